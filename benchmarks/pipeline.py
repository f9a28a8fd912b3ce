"""The command line as a user runs it: wall time, cores kept busy, and total memory."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from lccmaint.shipped import PARAMS, notebook_path

BIN = Path(sys.executable).parent
STUDY = "discounted_replacement"
CASES = 60
STOCK_CASES = 8  # each is a process of its own, so their time is in proportion to their number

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
    start, peak, cpu = time.perf_counter(), 0, 0.0
    for command in commands:
        with TemporaryFile("w+") as log:
            main = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            used = 0.0
            while main.poll() is None:
                with suppress(psutil.Error):
                    tree = [main, *main.children(recursive=True)]
                    # With the time of the children that each has waited for.
                    used = max(used, sum(sum(process.cpu_times()[:4]) for process in tree))
                    peak = max(peak, sum(process.memory_info().rss for process in tree))
                with suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
                    main.wait(0.1)
            cpu += used
            if main.returncode:
                log.seek(0)
                raise SystemExit(f"{' '.join(map(str, command))} failed:\n{log.read()}")
    seconds = time.perf_counter() - start
    return Usage(seconds, cpu / seconds, peak / 1e6)


def two_at_a_time(folder: Path, commands: list[Command]) -> Usage:
    with ThreadPoolExecutor(2) as pool:
        start = time.perf_counter()
        halves = list(pool.map(lambda half: watch(folder, *half), [commands[::2], commands[1::2]]))
    seconds = time.perf_counter() - start
    cores = sum(half.seconds * half.cores for half in halves) / seconds
    return Usage(seconds, cores, sum(half.megabytes for half in halves))


def runs() -> Iterator[tuple[str, Usage, str, bool | None]]:
    """Each piece of work, what it took, its target, and whether that is met."""
    with TemporaryDirectory() as name:
        folder, ours = Path(name), [BIN / "lccmaint", "run"]
        study = PARAMS / "published" / f"{STUDY}.yaml"
        # JupyterLab brings a slow optional import that lccmaint skips. To be fair, so do these.
        (folder / "sitecustomize.py").write_text("import sys; sys.modules['rfc3987_syntax'] = None")
        stock = (
            [BIN / "papermill", notebook_path(STUDY), "stock.ipynb", "-f", study],
            [sys.executable, "-m", "nbconvert", "--to", "html", "stock.ipynb"],
        )
        pairs = [
            (watch(folder, *stock), watch(folder, [*ours, study, "--force", "--out", "one"]))
            for _ in range(3)
        ]
        theirs, one = map(min, zip(*pairs, strict=True))
        yield "One study to HTML: stock papermill, then nbconvert", theirs, "", None
        gain = theirs.seconds / one.seconds
        yield f"One study to HTML and PDF: {gain:.1f} times as fast", one, "2 times", gain >= 2
        every = watch(folder, ours)
        yield "All published reports", every, "under a minute", every.seconds < 60
        yield "The same again, with nothing to do", watch(folder, ours), "", None

        costs = [50_000 + 1000 * n for n in range(200)]

        def sweep(count: int) -> Usage:
            file = folder / f"sweep{count}.yaml"
            file.write_text(f"notebook: {STUDY}\nsweep:\n  failure_cost: {costs[:count]}\n")
            return watch(
                folder, [*ours, file, "--format", "none", "--jobs", "2", "--out", file.stem]
            )

        each: list[Command] = [
            [BIN / "papermill", notebook_path(STUDY), f"{x}.ipynb", "-p", "failure_cost", str(x)]
            for x in costs[:STOCK_CASES]
        ]
        theirs = two_at_a_time(folder, each)
        yield f"{STOCK_CASES} scenarios: stock papermill, two at a time", theirs, "", None
        small = sweep(CASES)
        gain = (theirs.seconds / STOCK_CASES) / (small.seconds / CASES)
        work = f"A sweep of {CASES} scenarios, `--format none`: {gain:.1f} times as fast for each"
        yield work, small, "8 times", gain >= 8
        large = sweep(200)
        met = large.seconds / 200 < 1.1 * small.seconds / CASES
        met &= large.megabytes < 1.5 * small.megabytes
        met &= large.cores > 0.8 * min(os.cpu_count() or 1, 2)
        target = "linear time, level memory, two cores busy"
        yield "A sweep of 200 scenarios, `--format none`", large, target, met
