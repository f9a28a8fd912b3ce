"""Small studies, and ways to run the command on them."""

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
from click.testing import CliRunner
from pypdf import PdfReader

from lccmaint.cli import main

# Stores a result as `Report` would, without the second that its imports take.
DOUBLE = """
import json, os, pathlib
stored = {"results": {"headline": {"cost": 2 * price}}, "claims": []}
pathlib.Path(os.environ["LCCMAINT_OUTPUT"], "results.json").write_text(json.dumps(stored))
print("twice the price is", 2 * price)
"""
# Prints what an earlier run of itself would have spoilt, and then spoils it.
SPOILER = """
import builtins, math, os, sys, types
import numpy as np
import pandas as pd
left = hasattr(builtins, "spoilt"), np.get_printoptions()["precision"]
print(math.pi, *left, pd.get_option("display.max_columns"), "spoilt" in sys.modules)
math.pi, builtins.spoilt, sys.modules["spoilt"] = 3, True, types.ModuleType("spoilt")
os.chdir("..")
np.set_printoptions(precision=2)
pd.set_option("display.max_columns", 3)
"""


def write_notebook(path, *cells, parameters="price = 10\nmode = ''"):
    """Cells are code, or Markdown if they start with `md:`."""
    new = nbformat.v4
    made = [
        new.new_markdown_cell("# A small study"),
        new.new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        *(
            new.new_markdown_cell(cell[3:]) if cell.startswith("md:") else new.new_code_cell(cell)
            for cell in map(str.strip, cells or [DOUBLE])
        ),
    ]
    nbformat.write(new.new_notebook(cells=made), str(path))


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def lccmaint(*words, status=0):
    """Run the command in this process, and check its exit status."""
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def numbers(*words, status=0):
    return lccmaint("run", *words, "--format", "none", status=status)


@contextlib.contextmanager
def process(*words, **options):
    """Another Python, which is killed with its children afterwards."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, *map(str, words)], **pipes | options) as running:
        try:
            yield running
        finally:
            with contextlib.suppress(psutil.Error):
                for child in psutil.Process(running.pid).children(recursive=True):
                    child.kill()
            running.kill()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stored(folder, name="results.json"):
    return json.loads(Path(folder, name).read_bytes())


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def same_bytes(folder):
    """All of a report but the manifest, which has the time of the run."""
    return {name: data for name, data in contents(folder).items() if name != "manifest.json"}


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
