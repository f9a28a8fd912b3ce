"""Calls a function in a fresh process, ours or the peers', and measures time and memory there."""

import importlib
import os
import pickle
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

HERE = Path(__file__).resolve().parent
SCALES = 1, 10
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")

Job = Callable[[], Any]


def call(python: Path, module: str, function: str, *arguments: Any) -> Any:
    """What `module.function(*arguments)` returns under that interpreter."""
    with TemporaryDirectory() as folder:
        file = Path(folder, "call")
        file.write_bytes(pickle.dumps((module, function, arguments)))
        environment = (
            os.environ | ONE_THREAD | {"MPLBACKEND": "agg", "PYTHONPATH": str(HERE.parent)}
        )
        subprocess.run([python, HERE / "measure.py", file], env=environment, check=True)
        return pickle.loads(file.read_bytes())


def measure(module: str, name: str, side: str | None = None) -> list[dict[str, Any]]:
    """At each scale: the least CPU time, the process's peak memory, and one side's answer."""
    entry = importlib.import_module(module).JOBS[name]
    setup = getattr(entry, side) if side else entry[1]
    results = []
    for scale in getattr(entry, "scales", SCALES):
        job = setup(scale)
        if scale == SCALES[0]:
            job()  # Imports and compilation happen here.
        times: list[float] = []
        while sum(times) < 1 and len(times) < 200:
            answer, start = None, time.process_time()
            answer = job()
            times.append(time.process_time() - start)
        results.append(
            {"seconds": min(times), "megabytes": peak_memory(), "answer": answer if side else None}
        )
    return results


def peak_memory() -> float:
    """Megabytes. On Linux, getrusage would also count the process that started this one."""
    if (status := Path("/proc/self/status")).is_file():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    file = Path(sys.argv[1])
    module, function, arguments = pickle.loads(file.read_bytes())
    file.write_bytes(pickle.dumps(getattr(importlib.import_module(module), function)(*arguments)))
