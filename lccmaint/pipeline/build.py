"""One job to the files of its report folder, in memory. It touches no output folder."""

import dataclasses
import importlib
import json
import threading
from pathlib import Path
from typing import Any

from lccmaint.pipeline import forks, provenance
from lccmaint.pipeline.folder import is_plain_file, walk
from lccmaint.pipeline.job import Job, Options, StudyError, software_hash
from lccmaint.pipeline.own import is_code
from lccmaint.pipeline.scratch import scratch_folder
from lccmaint.report.blocks import INTERACTIVE, NUMBERS_ONLY, OUTPUT_FOLDER, SOLUTION
from lccmaint.report.export import json_bytes
from lccmaint.report.workbook import NO_WORKBOOK

# Two threads that import the same packages at once can each see the other's half-made modules.
IMPORTING = threading.Lock()
ONLY_FOR_PAGES = "workbook/"


@dataclasses.dataclass(frozen=True)
class Built:
    files: dict[str, bytes]  # all but the inputs
    notes: list[str]


def _load(module: str) -> Any:
    with IMPORTING:
        return importlib.import_module(f"lccmaint.pipeline.{module}")


def build(job: Job, options: Options) -> Built:
    if job.software != software_hash():
        raise StudyError("the worker has a different version of lccmaint; install the same one")
    options = dataclasses.replace(options, date=provenance.report_date(job, options))
    server = forks.server_for(job) if forks.CAN_FORK else None
    with scratch_folder() as scratch:
        for place, content in job.inputs.items():
            (scratch / "inputs" / place).parent.mkdir(parents=True, exist_ok=True)
            (scratch / "inputs" / place).write_bytes(content)
        variables = {OUTPUT_FOLDER: str(scratch / "output")}
        variables[NUMBERS_ONLY] = "" if options.formats else "1"
        variables[NO_WORKBOOK] = "" if "xlsx" in options.formats else "1"
        # Imports are most of a short run, so ours go on beside the kernel's: while its server
        # imports, or else while it starts.
        if server:
            _load_for(options)
        modules = job.own and any(is_code(name) for name in job.inputs if name != job.notebook)
        start = _load("kernel").start_kernel
        with start(scratch, variables, options.timeout, server, modules=modules) as kernel:
            kernel.study = job.name
            running = _load("execute") if server else _load_for(options)
            skipped = [INTERACTIVE] if options.show_code else [INTERACTIVE, SOLUTION]
            notebook = running.execute(job.source, job.given, kernel, scratch, skipped, own=job.own)
        files = _read_all(scratch / "output")
        files |= {
            f"files/{name}": content
            for name, content in _read_all(scratch / "inputs").items()
            if content != job.inputs.get(name)
        }
    cautions = running.add_cautions(notebook, job.cautions)
    files["results.json"] = _results(job, files.get("results.json"), cautions)
    files["notebook.ipynb"] = running.as_bytes(notebook)
    notes: list[str] = []
    if options.formats:
        try:
            pages, notes = _load("pages").make_pages(notebook, job, options, files)
        except StudyError as error:
            raise StudyError(error.message, error.status, files["notebook.ipynb"]) from None
        files |= pages
    files = {name: data for name, data in files.items() if not name.startswith(ONLY_FOR_PAGES)}
    files[provenance.MANIFEST] = json_bytes(provenance.manifest(job, options, files))
    return Built(files, notes)


def _load_for(options: Options) -> Any:
    running = _load("execute")
    if options.formats:
        threading.Thread(target=_load, args=["pages"]).start()
    return running


def _read_all(folder: Path) -> dict[str, bytes]:
    names = (name for name in walk(folder) if "__pycache__" not in name.split("/"))
    return {name: (folder / name).read_bytes() for name in names if is_plain_file(folder / name)}


def _results(job: Job, from_kernel: bytes | None, cautions: list[str]) -> bytes:
    stored = json.loads(from_kernel or '{"results": {}, "claims": []}')
    if cautions:
        stored["results"]["warnings"] = [*cautions, *stored["results"].get("warnings", ())]
    assumptions = [
        {key: row[key] for key in ("key", "meaning", "value", "words", "unit", "reason")}
        for row in job.described
        if row["reason"]
    ]
    head = {"format": provenance.FORMAT, "notebook": job.notebook, "parameters": job.parameters}
    return json_bytes(head | stored | {"assumptions": assumptions})
