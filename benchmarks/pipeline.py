"""The command line as a user runs it: wall time, cores kept busy, and total memory."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from lccmaint.shipped import PARAMS, notebook_path

BIN = Path(sys.executable).parent
STUDY = "discounted_replacement"

Command = list[str | Path]


@dataclass(frozen=True, order=True)
class Usage:
    seconds: float
    cores: float
    megabytes: float


def watch(folder: Path, *commands: Command) -> Usage:
    """Run the commands one after another, and sample their processes every 100 ms."""
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    environment["PYTHONPATH"] = str(folder)
    start, before, peak = time.perf_counter(), _children_cpu(), 0
    cpu: dict[int, float] = {}
    for command in commands:
        with TemporaryFile("w+") as log:
            main = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            while main.poll() is None:
                memory = 0
                with suppress(psutil.Error):
                    for process in [main, *main.children(recursive=True)]:
                        cpu[process.pid] = sum(process.cpu_times()[:2])
                        memory += process.memory_info().rss
                peak = max(peak, memory)
                with suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
                    main.wait(0.1)
            if main.returncode:
                log.seek(0)
                raise SystemExit(f"{' '.join(map(str, command))} failed:\n{log.read()}")
    seconds = time.perf_counter() - start
    # Sampling misses a process's last moments, and the kernel's count misses any orphan.
    return Usage(seconds, max(sum(cpu.values()), _children_cpu() - before) / seconds, peak / 1e6)


def _children_cpu() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def runs() -> Iterator[tuple[str, Usage, str, bool | None]]:
    """Each piece of work, what it took, its target, and whether that is met."""
    with TemporaryDirectory() as name:
        folder, ours = Path(name), [BIN / "lccmaint", "run"]
        study = PARAMS / "published" / f"{STUDY}.yaml"
        # JupyterLab brings a slow optional import that lccmaint skips. To be fair, so do these.
        (folder / "sitecustomize.py").write_text("import sys; sys.modules['rfc3987_syntax'] = None")
        stock = (
            [BIN / "papermill", notebook_path(STUDY), "stock.ipynb", "-f", study],
            [BIN / "jupyter", "nbconvert", "--to", "html", "stock.ipynb"],
        )
        pairs = [
            (watch(folder, *stock), watch(folder, [*ours, study, "--force", "--out", "one"]))
            for _ in range(3)
        ]
        theirs, one = map(min, zip(*pairs, strict=True))
        yield "One study to HTML: stock papermill, then nbconvert", theirs, "", None
        yield "One study to HTML and PDF", one, "no slower", one <= theirs
        every = watch(folder, ours)
        yield "All published reports", every, "under a minute", every.seconds < 60
        yield "The same again, with nothing to do", watch(folder, ours), "", None

        def sweep(count: int) -> Usage:
            costs = [50_000 + 1000 * n for n in range(count)]
            file = folder / f"sweep{count}.yaml"
            file.write_text(f"notebook: {STUDY}\nsweep:\n  failure_cost: {costs}\n")
            return watch(folder, [*ours, file, "--format", "none", "--out", file.stem])

        small = sweep(20)
        yield "A sweep of 20 scenarios, `--format none`", small, "", None
        large = sweep(200)
        met = large.seconds < 11 * small.seconds and large.megabytes < 1.5 * small.megabytes
        met &= large.cores > 0.8 * min(os.cpu_count() or 1, 2)
        target = "linear time, level memory, two cores busy"
        yield "A sweep of 200 scenarios, `--format none`", large, target, met
