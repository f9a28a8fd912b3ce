"""The whole portfolio report for 100,000 assets

`lccmaint run` to HTML and PDF, for a simulated register of five classes in which every asset has
its own age and costs, with a 30-year forecast and a 10-year budget. CPU time covers the command and
its kernel, and memory is the peak of the largest process. If LCCMAINT_RELEASE names the `lccmaint`
command of version 0.1.0, that runs the same study. The target is a third of its time.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from jobs_records import assets
from measure import ONE_THREAD

STUDY = """
notebook: portfolio
asset_register: register.csv
classes:
  pump: {lifetime: {distribution: weibull, shape: 3.3, scale: 13.6}}
  valve: {lifetime: {distribution: gamma, shape: 9, scale: 3}}
  switchgear: {lifetime: {distribution: normal, mean: 35, sd: 7}}
  cable: {lifetime: {distribution: lognormal, median: 45, sigma: 0.4}}
  meter: {lifetime: {distribution: exponential, mean: 14}}
discount_rate: 4%
budget: 80000000
"""


def run(command: list[str], size: int) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes."""
    with TemporaryDirectory() as folder:
        assets(size).to_csv(Path(folder, "register.csv"), index=False)
        Path(folder, "study.yaml").write_text(STUDY)
        quiet = subprocess.DEVNULL
        # Another version must not find this one on the path.
        env = os.environ | ONE_THREAD | {"PYTHONPATH": ""}
        start = time.perf_counter()
        process = subprocess.Popen(
            [*command, "run", "study.yaml"], cwd=folder, env=env, stdout=quiet
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode or not Path(folder, "reports/study/report.pdf").is_file():
            raise RuntimeError(f"{command[0]} made no report")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return wall, usage.ru_utime + usage.ru_stime, kilobytes / 1024


def table(size: int = 100_000) -> str:
    commands = {"this version": [sys.executable, "-m", "lccmaint"]}
    if release := os.environ.get("LCCMAINT_RELEASE"):
        commands["0.1.0"] = [release]
    found = {name: run(command, size) for name, command in commands.items()}
    rows = [
        "| {} | {:.1f} s | {:.1f} s | {:,.0f} MB |".format(name, *x) for name, x in found.items()
    ]
    return "\n".join(
        ["| | wall time | CPU time | peak memory |", "| --- | --- | --- | --- |", *rows]
    )
