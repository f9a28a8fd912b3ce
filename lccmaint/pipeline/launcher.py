"""The program behind each kernel. It imports once, and then forks a fresh kernel for each study.

No notebook ever runs in the process that forks, so no study can leave anything to the next. With
arguments it is a single kernel instead, for the systems that cannot fork safely.

Requests are lines of JSON on standard input: ``["load", names]``, ``["fork", ...]``, which is
answered with a process id, and ``["wait", id]``, which is answered with an exit status.
"""

import contextlib
import gc
import json
import os
import pkgutil
import signal
import sys
import tempfile
import traceback
from typing import Any, NoReturn

WARM_UP = "warm up "
# The backend that ipykernel would choose, too late for a Matplotlib that is already imported.
INLINE = "module://matplotlib_inline.backend_inline"


def load_kernel() -> None:
    # Nobody attaches a debugger, and debugpy is slow to import.
    sys.modules["debugpy"] = None  # type: ignore[assignment]
    load(["ipykernel.kernelapp", "ipykernel.debugger", "tornado.platform.asyncio", "psutil"])
    load([f"IPython.core.{name}" for name in ("debugger", "oinspect", "completerlib", "logger")])
    del sys.modules["debugpy"]


def load(names: list[str]) -> None:
    """Import ahead of a notebook. What fails here fails again there, and is reported."""
    gc.disable()
    for name in names:
        with contextlib.suppress(Exception):
            if name.startswith(WARM_UP):
                warm_up(name.removeprefix(WARM_UP))
            else:
                pkgutil.resolve_name(name)
    if pandas := sys.modules.get("pandas"):
        # Imported outside a kernel, it has taken this for a terminal.
        pandas.set_option("display.max_columns", 20)
    gc.freeze()  # a collection in a kernel would otherwise copy every page of these modules
    gc.enable()


def warm_up(key: str) -> None:
    """Do once what each run would do first: find fonts and read its schema and claims."""
    import lccmaint
    from lccmaint.report import claims, figures
    from lccmaint.report.schemas import schema_for
    from lccmaint.shipped import study_folder

    load([f"lccmaint.{name}" for name in dir(lccmaint)])
    claims.read_paper(study_folder(key) / "published.yaml")
    figures.use_style()
    ax = figures.new_axes("x", "y", rows=1, columns=1, height=2)
    ax.plot([0, 1], label="line")
    figures.finish(ax.figure)
    figures.as_svg(ax.figure)
    schema = schema_for(key)
    schema.model_rebuild()
    for name in schema.model_fields:
        schema.default(name)


def run_kernel(arguments: list[str]) -> None:
    from ipykernel.iostream import OutStream
    from ipykernel.kernelapp import IPKernelApp

    flush = OutStream.flush

    def flush_if_written(stream: OutStream) -> None:
        """Each cell and each output flushes both streams, and waits for another thread to do so."""
        if getattr(stream, "_buffers", True):
            flush(stream)

    OutStream.flush = flush_if_written  # type: ignore[method-assign]
    sys.argv = ["ipykernel_launcher.py", *arguments]
    IPKernelApp.launch_instance()


def become_kernel(
    arguments: list[str], folder: str, environment: dict[str, str], log: str
) -> NoReturn:
    """In the child of a fork: take on all that a new process would have of its own."""
    try:
        os.setsid()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), 1)
        os.dup2(1, 2)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment, JPY_PARENT_PID=str(os.getppid()))
        tempfile.tempdir = None
        if random := sys.modules.get("numpy.random"):
            random.seed()
        run_kernel([*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"])
        os._exit(0)
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    os._exit(1)


def serve() -> None:
    # Whatever an import prints must not pass for an answer.
    answers, children = os.dup(1), set()
    os.dup2(2, 1)
    load_kernel()
    try:
        with open(0, "rb", closefd=False) as requests:
            for request in requests:
                kind, *details = json.loads(request)
                answer: Any = None
                if kind == "load":
                    load(*details)
                    continue
                if kind == "wait":
                    answer = os.waitstatus_to_exitcode(os.waitpid(details[0], 0)[1])
                    children.discard(details[0])
                elif answer := os.fork():
                    children.add(answer)
                else:
                    os.close(answers)
                    become_kernel(*details)
                os.write(answers, b"%d\n" % answer)
    finally:  # the run has ended, or was killed
        for child in children:
            with contextlib.suppress(OSError):
                os.killpg(child, signal.SIGKILL)
        os._exit(0)


if __name__ == "__main__":
    if sys.argv[1:]:
        load_kernel()
        run_kernel(sys.argv[1:])
    else:
        serve()
