"""papermill runs a notebook in our kernel, and a fault is put into words."""

import contextlib
import logging
import re
import signal
import sys
import tempfile
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager
from papermill.parameterize import parameterize_notebook

from lccmaint.pipeline.job import StudyError
from lccmaint.pipeline.kernel import Kernel
from lccmaint.report.blocks import INTERACTIVE, MIME
from lccmaint.report.formats import escape
from lccmaint.shipped import PACKAGE

# Every fault is reported once, by us.
QUIET = logging.getLogger("lccmaint.kernel")
QUIET.disabled = True
SKIP = "lccmaint-skip"
# The kernel is killed and not shut down, which would lose the end of a file that was left open.
CLOSE_FILES = "get_ipython().reset(new_session=False); __import__('gc').collect()"
WINDOWS_CRASH = 0xC000_0000


def execute(
    source: bytes,
    given: dict[str, Any],
    kernel: Kernel,
    scratch: Path,
    skipped: Collection[str] = (INTERACTIVE,),
    *,
    own: bool = False,
) -> NotebookNode:
    """Run all cells but those with a tag in `skipped`. `own` says that they are a user's."""
    notebook = nbformat.v4.upgrade(nbformat.v4.reads(source.decode("utf-8-sig")))
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python 3",
        "language": "python",
    }
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        if set(cell.metadata.setdefault("tags", [])) & set(skipped) and "outputs" in cell:
            cell.metadata.tags.append(SKIP)
            cell.outputs, cell.execution_count = [], None
    if given and any("parameters" in cell.metadata.tags for cell in notebook.cells):
        notebook = parameterize_notebook(notebook, given)
    manager = NotebookExecutionManager(notebook, progress_bar=False, autosave_cell_every=0)
    client = PapermillNotebookClient(
        manager,
        km=kernel,
        log=QUIET,
        record_timing=False,
        startup_timeout=300,
        skip_cells_with_tag=SKIP,
        on_cell_execute=lambda cell_index, **_: _note_progress(kernel, notebook, cell_index),
    )
    manager.notebook_start()
    stopped = None
    try:
        client.execute()
        if own and client.kc:
            client.wait_for_reply(client.kc.execute(CLOSE_FILES, silent=True))
    except (DeadKernelError, RuntimeError, TimeoutError) as error:
        stopped = error
    finally:
        if client.kc:
            with contextlib.suppress(RuntimeError):
                client.kc.stop_channels()
    hide_paths(notebook, scratch)
    _accept_early_exit(notebook)
    if fault := _fault(notebook, kernel, stopped, scratch, own):
        raise StudyError(*fault, as_bytes(notebook))
    return notebook


def add_cautions(notebook: NotebookNode, cautions: Iterable[str]) -> list[str]:
    """Show these, and any on an early exit, as `Report.warn` would. Returns them all."""
    cautions = list(cautions)
    if number := notebook.metadata.papermill.get("exited"):
        cautions.append(
            f"The notebook ended itself with sys.exit in cell {number}. Any code after that did "
            "not run."
        )
    cells = [cell for cell in _own_cells(notebook.cells) if cell.cell_type == "code"]
    for text in cautions:
        lead, stop, rest = text.partition(". ")
        markdown = f"**{escape(lead + stop.strip())}** {escape(rest)}"
        data = {MIME: {"kind": "warning"}, "text/plain": text, "text/markdown": markdown}
        cell = next((cell for cell in cells if cell.outputs), cells[0])
        cell.outputs.append(nbformat.v4.new_output("display_data", data))
    return cautions


def _note_progress(kernel: Kernel, notebook: NotebookNode, index: int) -> None:
    number = len(_own_cells(notebook.cells[: index + 1]))
    kernel.progress = f"cell {number} of {len(_own_cells(notebook.cells))}"
    for cell in reversed(notebook.cells[:index]):
        if cell.cell_type == "markdown" and (found := re.findall(r"(?m)^##+ (.+)", cell.source)):
            kernel.progress += f" ({found[-1][:60]})"
            break


def _accept_early_exit(notebook: NotebookNode) -> None:
    """As under papermill, ``sys.exit(0)`` ends a notebook and is no fault."""
    for number, cell in enumerate(_own_cells(notebook.cells), 1):
        endings = [(out.get("ename"), out.get("evalue")) for out in cell.get("outputs", ())]
        clean = {("SystemExit", status) for status in ("", "0", "None")} & set(endings)
        if clean and cell.metadata.papermill.status == "failed":
            cell.metadata.papermill.status = "completed"
            cell.outputs = [
                output
                for output in cell.outputs
                if output.output_type != "error" and "To exit: use" not in output.get("text", "")
            ]
            notebook.metadata.papermill.exited = number


def _own_cells(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Cells are counted as in the notebook's source, without the one that papermill adds."""
    return [cell for cell in cells if "injected-parameters" not in cell.metadata.tags]


def as_bytes(notebook: NotebookNode) -> bytes:
    """The notebook without papermill's timings, and with cell ids that do not change."""
    notebook.metadata.pop("papermill", None)
    for number, cell in enumerate(notebook.cells, 1):
        cell.id = f"cell-{number}"
        cell.metadata.pop("papermill", None)
        cell.metadata.tags = [tag for tag in cell.metadata.get("tags", ()) if tag != SKIP]
        if not cell.metadata.tags:
            cell.metadata.pop("tags", None)
    return (nbformat.v4.writes(notebook) + "\n").encode("utf-8", "replace")


def hide_paths(notebook: NotebookNode, scratch: Path) -> None:
    """Warnings and tracebacks name files of this machine, which a report must not."""
    folders = [
        scratch / "inputs",
        scratch,
        PACKAGE.parent,
        sys.prefix,
        sys.base_prefix,
        Path.home(),
    ]
    names = sorted(
        (str(folder) for folder in folders if len(str(folder)) > 3), key=len, reverse=True
    )
    cell_file = re.escape(tempfile.gettempdir()) + r".ipykernel_\d+.\d+\.py"
    pattern = re.compile("|".join([cell_file, *(rf"{re.escape(name)}(?!\w)" for name in names)]))
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        for key in output.keys() & {"text", "evalue"}:
            output[key] = pattern.sub("…", output[key])
        if "traceback" in output:
            output.traceback = [pattern.sub("…", line) for line in output.traceback]


def _cause_of_death(kernel: Kernel, scratch: Path, started: bool) -> str:
    """Going by the exit status. Once cells run, the log holds whatever they wrote earlier."""
    log = (scratch / "kernel.log").read_text(encoding="utf-8", errors="replace").strip()
    status = kernel.process.poll() if kernel.process else None
    if log and not started:
        return f": {log.splitlines()[-1]}"
    if status is None:
        return ": it stopped answering"
    if status == -9:
        return ": it was killed, most likely because memory ran out"
    if -signal.NSIG < status < 0:
        return f": {signal.strsignal(-status)}"
    if status >= WINDOWS_CRASH:
        return f": it crashed with the Windows code {status:#X}"
    return f": it exited with status {status}"


def _advice(error: NotebookNode) -> str:
    """For a user's notebook that looks for a file beside it."""
    if error.ename not in ("ModuleNotFoundError", "FileNotFoundError"):
        return ""
    name = re.search(r"'([^']+)'|^(\S+) not found", error.evalue)
    file = (name[1] or name[2]) if name else "FILE"
    install = ""
    if error.ename == "ModuleNotFoundError":
        file = file.partition(".")[0]
        install = f". If {file} is a library, install it beside lccmaint"
    return (
        f"{install}. The notebook runs in a copy of its inputs. If {file} is in its folder, name "
        f"it with `--set extra_files={file}`, or with `extra_files: [{file}]` in a parameter file"
    )


def _fault(
    notebook: NotebookNode, kernel: Kernel, stopped: Exception | None, scratch: Path, own: bool
) -> tuple[str, int] | None:
    """What went wrong, and the exit status for it."""
    cells = _own_cells(notebook.cells)
    reached = [n for n, cell in enumerate(cells) if cell.metadata.papermill.status != "pending"]
    where = "before the first cell"
    if reached:
        line = next(iter(cells[reached[-1]].source.strip().splitlines()), "")
        where = f"in cell {reached[-1] + 1} (`{line[:60]}`)"
    errors = [
        output
        for cell in notebook.cells
        if cell.metadata.papermill.status == "failed"
        for output in cell.outputs
        if output.output_type == "error"
    ]
    if errors and errors[-1].ename == "InputError":
        return errors[-1].evalue, 2
    if kernel.timed_out:
        message = f"timed out {where}, and was stopped; allow more seconds with --timeout"
    elif stopped:
        message = f"the kernel died {where}{_cause_of_death(kernel, scratch, bool(reached))}"
    elif any(cell.metadata.papermill.status == "failed" for cell in notebook.cells):
        cause = f"{errors[-1].ename}: {errors[-1].evalue}" if errors else "an error"
        message = f"{cause}, {where}{_advice(errors[-1]) if errors and own else ''}"
    else:
        return None
    return message, 1
