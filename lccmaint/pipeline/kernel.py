"""A private kernel: this Python, no user's start-up files, and never left running."""

import contextlib
import os
import subprocess
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from queue import Empty
from typing import Any

import psutil
import zmq
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from jupyter_core.utils import ensure_event_loop, run_sync

from lccmaint.pipeline import forks

ARGUMENTS = [
    *("-f", "{connection_file}"),
    "--log-level=ERROR",
    "--InteractiveShellApp.ignore_cwd=True",
    "--InteractiveShellApp.exec_PYTHONSTARTUP=False",
    "--HistoryManager.enabled=False",
    "--colors=nocolor",
]
IMPORT_HERE = "--InteractiveShellApp.exec_lines=__import__('sys').path.insert(0, '')"
SOCKET_PATH_LIMIT = 90

running: set["Kernel"] = set()
interrupted = threading.Event()


class Client(AsyncKernelClient):
    """Without the pauses of Jupyter's own, which take longer than a short notebook."""

    def start_channels(self, *channels: Any, **named: Any) -> None:
        self.context.setsockopt(zmq.RECONNECT_IVL, 10)
        super().start_channels(stdin=False, hb=False, control=False)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Until the kernel answers on both channels. papermill skips what is left in them."""
        while await self.is_alive():
            self.kernel_info()
            with contextlib.suppress(Empty):
                await self.shell_channel.get_msg(timeout=1)
                await self.iopub_channel.get_msg(timeout=0.02)
                return
        raise RuntimeError("the kernel died")


class Forking(LocalProvisioner):
    server: forks.Server

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        details = (str(options["cwd"]), options["env"], options["stdout"].name)
        process: Any = forks.Forked(self.server, cmd[len(forks.COMMAND) :], *details)
        self.process = process
        return self.connection_info


class Kernel(AsyncKernelManager):
    timed_out = False
    study = ""
    progress = ""  # where in its notebook it is

    @property
    def kernel_spec(self) -> KernelSpec:
        """Not looked up by name, which would let JUPYTER_PATH swap in another Python."""
        argv = [*forks.COMMAND, *ARGUMENTS]
        return KernelSpec(argv=argv, language="python", display_name="Python 3")

    @property
    def process(self) -> Any:
        return getattr(self.provisioner, "process", None)

    def kill(self) -> None:
        """Safe from any thread. papermill then finds the kernel dead and returns."""
        if self.process and self.process.poll() is None:
            with contextlib.suppress(psutil.Error):
                for child in psutil.Process(self.process.pid).children(recursive=True):
                    child.kill()
            self.process.kill()

    def time_out(self) -> None:
        self.timed_out = True
        self.kill()


def interrupt_all() -> None:
    interrupted.set()
    for kernel in list(running):
        kernel.kill()


@contextlib.contextmanager
def start_kernel(
    scratch: Path,
    variables: Mapping[str, str],
    timeout: float,
    server: forks.Server | None,
    *,
    modules: bool = False,
) -> Iterator[Kernel]:
    """A kernel that works in ``scratch/inputs`` and logs to ``scratch/kernel.log``.

    Only with `modules` can it import from there.
    """
    ensure_event_loop(prefer_selector_loop=True)  # ZeroMQ warns of Windows' default loop
    kernel = Kernel(connection_file=str(scratch / "kernel.json"), kernel_name="python3")
    kernel.client_factory = Client
    if os.name == "posix" and len(os.fsencode(scratch)) < SOCKET_PATH_LIMIT:
        kernel.transport, kernel.ip = "ipc", str(scratch / "k")
    if server:
        kernel.provisioner = Forking(kernel_spec=kernel.kernel_spec, parent=kernel)
        kernel.provisioner.server, server.used = server, True
    environment = forks.environment() | {"IPYTHONDIR": str(scratch / "ipython"), **variables}
    timer = threading.Timer(timeout, kernel.time_out)
    with (scratch / "kernel.log").open("ab") as log:
        try:
            run_sync(kernel.start_kernel)(
                extra_arguments=[IMPORT_HERE] if modules else [],
                cwd=scratch / "inputs",
                env=environment,
                stdout=log,
                stderr=subprocess.STDOUT,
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
            if kernel.process:
                kernel.process.wait()
            run_sync(kernel.cleanup_resources)()
