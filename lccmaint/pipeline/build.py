"""One job to the files of its report folder, in memory. It touches no output folder."""

import dataclasses
import importlib
import json
import tempfile
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lccmaint.pipeline import provenance
from lccmaint.pipeline.job import Job, Options, StudyError, software_hash
from lccmaint.pipeline.kernel import start_kernel
from lccmaint.report.blocks import NUMBERS_ONLY, OUTPUT_FOLDER
from lccmaint.report.export import json_bytes

if TYPE_CHECKING:
    from nbformat import NotebookNode

# Two threads that import the same packages at once can each see the other's half-made modules.
IMPORTING = threading.Lock()


@dataclasses.dataclass(frozen=True)
class Built:
    files: dict[str, bytes]  # all but the inputs
    notes: list[str]


def _load(module: str) -> Any:
    with IMPORTING:
        return importlib.import_module(f"lccmaint.pipeline.{module}")


def build(job: Job, options: Options) -> Built:
    if job.software != software_hash():
        raise StudyError("the worker has another lccmaint than this machine; install the same one")
    options = dataclasses.replace(options, date=provenance.report_date(job, options))
    with tempfile.TemporaryDirectory(prefix="lccmaint-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        output = scratch / "output"
        output.mkdir()
        for place, content in job.inputs.items():
            (scratch / "inputs" / place).parent.mkdir(parents=True, exist_ok=True)
            (scratch / "inputs" / place).write_bytes(content)
        variables = {OUTPUT_FOLDER: str(output), NUMBERS_ONLY: "" if options.formats else "1"}
        # Imports are most of a short run: papermill loads while the kernel starts, and nbconvert
        # while it works.
        with start_kernel(scratch, scratch / "inputs", variables, options.timeout) as kernel:
            running = _load("execute")
            if options.formats:
                threading.Thread(target=_load, args=["render"]).start()
            notebook = running.execute(job.source, job.given, kernel, scratch)
        files = {
            path.relative_to(output).as_posix(): path.read_bytes()
            for path in sorted(output.rglob("*"))
            if path.is_file()
        }
    stored = json.loads(files.get("results.json", '{"results": {}, "claims": []}'))
    assumed = [row for row in job.described if row["reason"]]
    files["results.json"] = json_bytes(
        {"format": provenance.FORMAT, "notebook": job.notebook, "parameters": job.parameters}
        | stored
        | {
            "assumptions": [
                {key: row[key] for key in ("key", "meaning", "value", "unit", "reason")}
                for row in assumed
            ]
        }
    )
    files["notebook.ipynb"] = running.as_bytes(notebook)
    notes: list[str] = []
    if options.formats:
        try:
            pages, notes = _render(notebook, job, options)
        except StudyError as error:
            raise StudyError(error.message, notebook=files["notebook.ipynb"]) from None
        files |= pages
    files["manifest.json"] = json_bytes(provenance.manifest(job, options, files))
    return Built(files, notes)


def _render(
    notebook: "NotebookNode", job: Job, options: Options
) -> tuple[dict[str, bytes], list[str]]:
    render = _load("render")
    subject, blocks = _load("outline").outline(notebook, show_code=options.show_code)
    blocks += provenance.page(job, options)
    render.convert_markdown(blocks)
    report = provenance.front_matter(job, options, subject) | {"blocks": blocks}
    pages: dict[str, bytes] = {}
    notes = []
    if "html" in options.formats:
        page, _ = render.HtmlReport().from_notebook_node(notebook, {"report": report})
        pages["report.html"] = page.encode("utf-8", "replace")
    if "pdf" in options.formats:
        pages["report.pdf"], resources = render.PdfReport().from_notebook_node(
            notebook, {"report": report}
        )
        notes = resources["notes"]
    return pages, notes
