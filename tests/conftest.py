import json
import os
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
from hypothesis import settings

from lccmaint.report.blocks import MIME, SOLUTION
from lccmaint.report.given import INJECTED
from lccmaint.shipped import notebook_path

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def field_data():
    """The folder of other people's data, which is not part of the project."""
    folder = os.environ.get("LCCMAINT_FIELD_DATA")
    if not folder:
        pytest.skip("LCCMAINT_FIELD_DATA does not name the folder of field data")
    return Path(folder)


@pytest.fixture
def save(tmp_path):
    """Write text or bytes as a CSV file, and rows or {sheet: rows} as a workbook."""

    def write(content, name=None):
        if isinstance(content, str | bytes):
            path = tmp_path / (name or "table.csv")
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return path
        book, path = openpyxl.Workbook(), tmp_path / (name or "table.xlsx")
        book.remove(book.active)
        for title, rows in (content if isinstance(content, dict) else {"Data": content}).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return write


@pytest.fixture
def run_notebook(monkeypatch, tmp_path):
    """Run a shipped notebook's cells in this process, which is far quicker than a kernel.

    Returns its variables (`names`), each part of results.json (`results`, `claims`, `answer`,
    `units`), the words of page 1 with the cautions (`first_page`) and all that a report would
    show (`text`). Relative paths start at `tmp_path`, and the files that it stores are in
    `tmp_path / "out"`. `key` may be the path of a notebook, and `solutions` also runs those.
    """

    def run(key, /, solutions=False, **parameters):
        shown = []
        (tmp_path / "out").mkdir(exist_ok=True)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("LCCMAINT_OUTPUT", str(tmp_path / "out"))
        monkeypatch.setattr("lccmaint.report.writer.display", lambda data, **_: shown.append(data))
        # Labels matter to these tests, and laying a figure out is most of a notebook's time.
        monkeypatch.setattr("lccmaint.report.figures.as_svg", labels_of)
        names, path = {}, key if isinstance(key, Path) else notebook_path(key)
        for cell in json.loads(path.read_bytes())["cells"]:
            tags = cell["metadata"].get("tags", ())
            if cell["cell_type"] == "code" and (solutions or SOLUTION not in tags):
                exec("".join(cell["source"]), names)
                if "parameters" in tags:
                    names |= parameters
                    if parameters:
                        names["In"] = [INJECTED + "\n".join(f"{key} = ..." for key in parameters)]
        stored = json.loads((tmp_path / "out" / "results.json").read_bytes())
        shown = [data for data in shown if data[MIME]["kind"] != "place"]
        first = [d for d in shown if d[MIME].get("first_page") or d[MIME]["kind"] == "warning"]
        return SimpleNamespace(names=names, text=words(shown), first_page=words(first), **stored)

    return run


def words(outputs):
    text = "\n".join(data.get("image/svg+xml", data["text/plain"]) for data in outputs)
    return text.replace("\xa0", " ")


def labels_of(figure):
    from matplotlib.text import Text

    return " ".join(text.get_text() for text in figure.findobj(Text))
