import shutil

import pytest
from studies import DOUBLE, numbers, write, write_notebook

# `mode` makes the small study misbehave. One that waits first leaves its process id in a file.
FAULTS = """
import os, pathlib, time
if mode == "raise":
    1 / 0
if mode == "die":
    os._exit(1)
if mode.startswith("wait "):
    sign = pathlib.Path(mode[5:])
    if not sign.exists():
        sign.with_suffix(".new").write_text(str(os.getpid()))
        sign.with_suffix(".new").rename(sign)
        while sign.exists():
            time.sleep(0.05)
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)


@pytest.fixture(scope="session")
def small_study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    write_notebook(folder / "small.ipynb", FAULTS, DOUBLE)
    write(folder / "study.yaml", "notebook: small.ipynb\nprice: 21\n")
    numbers(folder / "study.yaml", "--out", folder / "reports")
    return folder


@pytest.fixture
def report(small_study, tmp_path):
    """small.ipynb and study.yaml in the working folder, and the report made from them."""
    shutil.copytree(small_study, tmp_path, dirs_exist_ok=True)
    return tmp_path / "reports" / "study"
