"""What nbval and the tests share: the published reports, built once."""

import functools
import os
import subprocess
import sys

import pytest

from lccmaint.report.blocks import REPORTS_FOLDER

# pytest-xdist already uses every core. The kernels of nbval inherit this.
os.environ.setdefault("OMP_NUM_THREADS", "1")


@functools.cache
def build_published(base):
    """Each worker asks for the same folder. The second waits, and finds the reports unchanged."""
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    command = [sys.executable, "-m", "lccmaint", "run", "--out", "published"]
    done = subprocess.run(command, cwd=base, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return base / "published"


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    return build_published(tmp_path_factory.getbasetemp())


def pytest_collectstart(collector):
    if collector.path.suffix == ".ipynb":
        # A figure's output carries a digest of its curves, and that is compared.
        collector.skip_compare += ("image/svg+xml", "image/png")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.path.suffix == ".ipynb" and "reserve_answer(" in item.cell.source:
        # nbval does not follow updates to an output. The cell that writes the answer is compared.
        item.options["check"] = False
    if item.path.name == "06_summary.ipynb":
        base = item.config._tmp_path_factory.getbasetemp()
        os.environ[REPORTS_FOLDER] = str(build_published(base))
    else:
        os.environ.pop(REPORTS_FOLDER, None)
