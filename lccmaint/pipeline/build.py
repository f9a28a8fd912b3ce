"""One job to the files of its report folder, in memory. It touches no output folder."""

import dataclasses
import importlib
import json
import tempfile
import threading
from pathlib import Path
from typing import Any

from lccmaint.pipeline import forks, provenance
from lccmaint.pipeline.job import Job, Options, StudyError, software_hash
from lccmaint.report.blocks import INTERACTIVE, NUMBERS_ONLY, OUTPUT_FOLDER, SOLUTION
from lccmaint.report.export import json_bytes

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
        server = forks.server_for(job) if forks.CAN_FORK else None
        # Imports are most of a short run, so ours go on beside those for the kernel.
        running = _load("execute")
        if options.formats:
            threading.Thread(target=_load, args=["pages"]).start()
        with _load("kernel").start_kernel(scratch, variables, options.timeout, server) as kernel:
            skipped = [INTERACTIVE] if options.show_code else [INTERACTIVE, SOLUTION]
            notebook = running.execute(job.source, job.given, kernel, scratch, skipped)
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
            pages, notes = _load("pages").make_pages(notebook, job, options, files)
        except StudyError as error:
            raise StudyError(error.message, notebook=files["notebook.ipynb"]) from None
        files |= pages
    attached = {"attach_inputs": True} if options.attach_inputs else {}
    files["manifest.json"] = json_bytes(provenance.manifest(job, options, files) | attached)
    return Built(files, notes)
