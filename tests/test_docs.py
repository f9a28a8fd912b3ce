"""Each page's blocks run in order, in an empty folder.

`file=NAME` after the language writes a file, and `cell=NAME` adds a cell to a notebook.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest
from studies import lccmaint, process, write

from lccmaint.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def run_command(line):
    match shlex.split(line, comments=True):
        case ["lccmaint", *words]:
            lccmaint(*words)
        case ["cd", folder]:
            os.chdir(folder)
        case ["papermill", *words]:
            own = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}
            with process("-m", "papermill", *words, env=own) as run:
                errors = run.communicate()[1]
            assert run.returncode == 0, errors
        case ["make", *words]:
            # These rewrite the checkout or are this very run, so make only plans them.
            if shutil.which("make"):
                subprocess.run(["make", "-n", *words], cwd=ROOT, check=True, capture_output=True)
        case _:
            pytest.fail(f"no way to run: {line}")


@each_page
def test_the_blocks_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    blocks = re.findall(r"(?ms)^```(\w*)([^\n]*)\n(.*?)^```", page.read_text(encoding="utf-8"))
    for language, info, body in blocks:
        options = dict(word.split("=") for word in info.split())
        if "file" in options:
            write(options["file"], body)
        elif path := options.get("cell"):
            notebook = nbformat.read(path, 4) if Path(path).exists() else nbformat.v4.new_notebook()
            tags = {"tags": options.get("tag", "").split()}
            notebook.cells.append(nbformat.v4.new_code_cell(body, metadata=tags))
            nbformat.write(notebook, path)
        elif language == "sh":
            for line in body.splitlines():
                run_command(line)
        elif language != "pycon":  # doctests, which test_docstrings.py runs
            assert language == "python", f"a block that nothing runs:\n{body}"
            exec(body, names)


@each_page
def test_the_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_parameter_reference_is_up_to_date():
    """If not, run `make docs`."""
    script = runpy.run_path(str(ROOT / "scripts" / "parameter_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"]()


def test_every_option_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for command in main.commands.values():
        for option in (word for each in command.params for word in each.opts if word[0] == "-"):
            assert f"`{option}" in manual
