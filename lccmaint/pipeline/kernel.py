"""A private kernel: this Python, no user's start-up files, and never left running."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path

import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

ARGUMENTS = [
    # -P and ignore_cwd: the kernel runs in inputs/, and nothing there may be imported.
    *(sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"),
    "--InteractiveShellApp.ignore_cwd=True",
    "--InteractiveShellApp.exec_PYTHONSTARTUP=False",
    "--HistoryManager.enabled=False",
    "--colors=nocolor",
]
# One thread and one hash seed, so that sums come out the same whatever --jobs is.
SETTINGS = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONHASHSEED", "PYTHONUTF8"],
    "1",
)
SOCKET_PATH_LIMIT = 90

running: set["Kernel"] = set()
interrupted = threading.Event()


class Kernel(AsyncKernelManager):
    timed_out = False

    @property
    def kernel_spec(self) -> KernelSpec:
        """Not looked up by name, which would let JUPYTER_PATH swap in another Python."""
        return KernelSpec(argv=ARGUMENTS, language="python", display_name="Python 3")

    def kill(self) -> None:
        """Safe from any thread. papermill then finds the kernel dead and returns."""
        process = getattr(self.provisioner, "process", None)
        if process and process.poll() is None:
            with contextlib.suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.kill()

    def time_out(self) -> None:
        self.timed_out = True
        self.kill()


def interrupt_all() -> None:
    interrupted.set()
    for kernel in list(running):
        kernel.kill()


@contextlib.contextmanager
def start_kernel(
    scratch: Path, folder: Path, variables: Mapping[str, str], timeout: float
) -> Iterator[Kernel]:
    """A kernel that works in `folder` and logs to ``scratch/kernel.log``."""
    kernel = Kernel(connection_file=str(scratch / "kernel.json"), kernel_name="python3")
    if os.name == "posix" and len(os.fsencode(scratch)) < SOCKET_PATH_LIMIT:
        kernel.transport, kernel.ip = "ipc", str(scratch / "k")
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("LCCMAINT_")}
    # A relative entry would mean inputs/ to the kernel.
    if entries := inherited.get("PYTHONPATH"):
        inherited["PYTHONPATH"] = os.pathsep.join(
            str(Path(e).resolve()) for e in entries.split(os.pathsep)
        )
    environment = inherited | SETTINGS | {"IPYTHONDIR": str(scratch / "ipython"), **variables}
    timer = threading.Timer(timeout, kernel.time_out)
    with (scratch / "kernel.log").open("wb") as log:
        try:
            run_sync(kernel.start_kernel)(
                cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT
            )
            running.add(kernel)
            if interrupted.is_set():
                kernel.kill()
            timer.start()
            yield kernel
        finally:
            timer.cancel()
            running.discard(kernel)
            kernel.kill()
            if process := getattr(kernel.provisioner, "process", None):
                process.wait()
            run_sync(kernel.cleanup_resources)()
