"""Kernels forked from a process that has already imported what their notebooks need.

This module is light, so that those imports can start before anything else is loaded.
"""

import atexit
import contextlib
import functools
import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from lccmaint.pipeline import launcher
from lccmaint.pipeline.job import Job, StudyError, cell_text

# The system libraries of macOS do not survive a fork.
CAN_FORK = sys.platform == "linux"
# -P: a kernel runs in inputs/, and nothing there may be imported unasked.
COMMAND = [sys.executable, "-P", launcher.__file__]
# One thread and one hash seed, so that sums come out the same whatever --jobs is.
SETTINGS = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONHASHSEED", "PYTHONUTF8"],
    "1",
)
READ_AT_START = ("PYTHON", "MPL", "MATPLOTLIB", "NPY_", "LANG", "LC_", "TZ", "HOME", "XDG_")
# A word in a notebook, and what it is worth importing for it.
STACK = {
    "numpy": "numpy",
    "scipy": "scipy.stats",
    "pandas": "pandas",
    "matplotlib": "matplotlib.figure",
    "lccmaint": "lccmaint.Report",
}
FOR_A_BATCH = ["scipy.stats", "pandas", "IPython.extensions.storemagic"]

_servers: dict[Any, "Server"] = {}
_lock = threading.Lock()


def environment() -> dict[str, str]:
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("LCCMAINT_")}
    # A relative entry would mean inputs/ to the kernel.
    if entries := inherited.get("PYTHONPATH"):
        inherited["PYTHONPATH"] = os.pathsep.join(
            str(Path(entry).resolve()) for entry in entries.split(os.pathsep)
        )
    inherited["MPLBACKEND"] = inherited.get("MPLBACKEND") or launcher.INLINE
    return inherited | SETTINGS


class Server:
    """Our end of a `launcher`. It ends, and kills its kernels, when this process does."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path(__file__).parent,  # where there is no matplotlibrc
            env=environment(),
            start_new_session=True,
        )
        self._turn = threading.Lock()
        self._loaded: set[str] = set()
        self.used = False

    def load(self, names: list[str]) -> None:
        if new := [name for name in names if name not in self._loaded]:
            self._loaded.update(new)
            self.ask("load", new)

    def ask(self, *request: Any) -> int | None:
        """The answer, or None if the request has none or the server is gone."""
        assert self.process.stdin and self.process.stdout
        with self._turn, contextlib.suppress(OSError, ValueError):
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
            self.process.stdin.flush()
            return None if request[0] == "load" else int(self.process.stdout.readline())
        return None

    def stop(self) -> None:
        self.process.kill()
        with self._turn, contextlib.suppress(OSError), self.process:
            pass


class Forked:
    """A forked kernel, with the methods of a `subprocess.Popen` that a kernel manager uses."""

    def __init__(self, server: Server, *details: Any) -> None:
        if (pid := server.ask("fork", *details)) is None:
            raise StudyError("the kernel died before the first cell")
        self.pid, self._server = pid, server
        self.returncode: int | None = None
        self._waiting = threading.Lock()

    def poll(self) -> int | None:
        # The server leaves it a zombie until we wait, so the id cannot pass to another process.
        with contextlib.suppress(OSError):
            if Path(f"/proc/{self.pid}/stat").read_bytes().rpartition(b")")[2].split()[0] != b"Z":
                return self.returncode
        return self.wait()

    def wait(self) -> int:
        with self._waiting:
            if self.returncode is None:
                status = self._server.ask("wait", self.pid)
                self.returncode = -9 if status is None else status
            return self.returncode

    def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, 9)


def server_for(job: Job, *, batch: bool = False) -> Server:
    """A server that is importing for this job. `batch` says that more jobs will follow.

    Our own notebooks share one. A user's could tell what else was imported, so what its server
    holds depends on that notebook alone.
    """
    names = _imports(job.source, job.own)
    with _lock:
        server = _server(tuple(names) if job.own else None)
        if not job.own and (batch or server.used):
            names = [*names, *FOR_A_BATCH, f"{launcher.WARM_UP}{job.notebook}"]
        server.load(names)
    return server


def start_early() -> None:
    """Begin the imports that our own notebooks share, before it is known which will run."""
    if CAN_FORK:
        with _lock:
            _server(None).load([STACK["lccmaint"], STACK["scipy"]])


def _server(kind: tuple[str, ...] | None) -> Server:
    settings = sorted(item for item in environment().items() if item[0].startswith(READ_AT_START))
    key = (kind, *settings)
    if key not in _servers or _servers[key].process.poll() is not None:
        _servers[key] = Server()
    return _servers[key]


@functools.lru_cache(maxsize=32)
def _imports(notebook: bytes, own: bool) -> list[str]:
    code = cell_text(notebook, "code")
    if own and "environ" in code:  # it may set a variable that an import reads
        return []
    names = [module for word, module in STACK.items() if re.search(rf"(from|import) {word}", code)]
    if not own:
        for module, parts in re.findall(r"^from (lccmaint\S*) import ([\w, ]+)", code, re.M):
            names += [f"{module}.{part.split()[0]}" for part in parts.split(",")]
        names += [f"lccmaint.{name}" for name in re.findall(r"\blm\.(\w+)", code)]
    return list(dict.fromkeys(names))


@atexit.register
def stop_servers() -> None:
    for key in list(_servers):
        if server := _servers.pop(key, None):
            server.stop()
