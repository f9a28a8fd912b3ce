"""The PDF and the web page, from a user's own notebook that shows one of everything."""

import os
import shlex
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader
from studies import contents, lccmaint, pdf_text, process, stored, write, write_notebook

TITLE = "Gate <b>#7</b> $5 & @north"
NAME = r"""*a* _b_ `c` $x$ [d](e) <i> #f(1) \g -- ... -5 "h" {price} // ~ &amp;"""
FORMATS = "html,pdf,docx,xlsx"
PAGES = [f"report.{kind}" for kind in FORMATS.split(",")]
CELLS = [
    "import lccmaint as lm, pandas as pd\nreport = lm.Report(globals())  # remark in code",
    "md:## The answer",
    'report.answer("Replace {name} for **{price:money}**.")\nreport.record(price=price)',
    r"md:## Method" "\n\n" r"$$ C = \int_0^T e^{-rt}\,dt \tag{4} $$",
    'report.table("long", [{"Row": f"row{n}", "Name": name} for n in range(120)], "Of {name}")',
    'ax = report.axes("Age", "{name}")\nax.plot([0, 1e6])\nreport.figure("line", ax, "Line.")',
    'pd.DataFrame({"from pandas": ["<td>"]})',
    "md:## Left out\n\nunwanted words",
    "_ = report.section(False)",
    "md:## More\n\n<script>alert(1)</script> ![picture](https://example.invalid/x.png)",
    "import warnings\nwarnings.warn('mind this')",
]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rendered")
    write_notebook(folder / "own.ipynb", *CELLS, parameters="price = 1234.5\nname = ''\nseed = 7")
    text = f"notebook: own.ipynb\ntitle: {TITLE}\nname: '{NAME}'\nauthor: Zoë\ndate: 2025-03-31"
    write(folder / "my study.yaml", text)
    lccmaint("run", folder / "my study.yaml", "--out", folder, "--jobs=2", f"--format={FORMATS}")
    return folder / "my study"


@pytest.fixture(scope="module")
def page(made):
    return BeautifulSoup((made / "report.html").read_bytes(), "html.parser")


def test_users_text_comes_out_as_typed(made, page):
    assert page.h1.text == page.title.text == TITLE
    assert page.select_one(".answer").text.strip() == f"Replace {NAME} for 1,234."
    assert NAME in [cell.text for cell in page.select("td")]
    assert NAME in [label.text for label in page.select("svg text")]
    text = pdf_text(made / "report.pdf")
    for wanted in (TITLE, "Zoë", f"Replace {NAME} for", f"Table 1. Of {NAME}", "<td>"):
        assert wanted in text


def test_the_page_is_one_file_that_fetches_and_runs_nothing(made, page):
    assert not page.select("script, link, iframe, object, [src]")
    links = {link["href"] for link in page.select("[href]") if link["href"][0] != "#"}
    assert links == {*PAGES[1:], "results.json", "tables/long.csv", "../index.html"}
    assert all((made / link).is_file() for link in links)
    assert page.select_one("meta[name=viewport]")
    assert page.select_one("math msubsup") and page.select_one(".tag").text == "(4)"


def test_the_pdf_is_pdf_a_with_vector_figures_and_whole_tables(made):
    pdf = PdfReader(made / "report.pdf")
    assert b"<pdfaid:part>2</pdfaid:part>" in pdf.xmp_metadata.stream.get_data()
    assert not any(len(each.images) for each in pdf.pages)
    texts = [each.extract_text() for each in pdf.pages]
    assert "The answer" in texts[0] and "Contents" in texts[0]
    assert sum("row" in text for text in texts) >= 3
    fingerprint = stored(made, "manifest.json")["fingerprint"][:12]
    for number, text in enumerate(texts, 1):
        assert fingerprint in text and f"Page {number} of {len(texts)}" in text


def test_what_is_shown_and_what_is_left_out(made, page):
    for text in (page.main.text, pdf_text(made / "report.pdf")):
        assert "UserWarning: mind this" in text and "Provenance" in text
        assert stored(made, "manifest.json")["inputs"]["inputs/my study.yaml"] in text
        assert not any(word in text for word in ("remark in code", "Left out", "unwanted"))
    assert "∫" in pdf_text(made / "report.pdf")
    assert stored(made, "manifest.json")["seeds"] == {"seed": 7}


def test_the_printed_command_gives_the_same_bytes_elsewhere(made, tmp_path):
    """In another folder, time zone and locale, and with another --jobs."""
    moved = tmp_path / "Büro" / "copy"
    for name, content in contents(made).items():
        (moved / name).parent.mkdir(parents=True, exist_ok=True)
        (moved / name).write_bytes(content)
    words = shlex.split(stored(made, "manifest.json")["command"])
    foreign = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "TZ": "Asia/Tokyo"}
    with process("-m", *words, "--jobs=1", cwd=moved, env=os.environ | foreign) as run:
        errors = run.communicate()[1]
    assert run.returncode == 0, errors
    again = moved.parent / "rerun" / made.name
    for name in (*PAGES, "results.json"):
        assert (again / name).read_bytes() == (made / name).read_bytes(), name


def test_show_code_and_a_script_that_our_fonts_lack():
    write_notebook("own.ipynb", "price  # remark in code", "print('shown')  # folded away")
    notebook = nbformat.read("own.ipynb", 4)
    notebook.cells[-1].metadata["jupyter"] = {"source_hidden": True}
    nbformat.write(notebook, "own.ipynb")
    result = lccmaint("run", "own.ipynb", "--show-code", "--set=title=水門")
    assert "letters" in result.stderr
    text = pdf_text("reports/own/report.pdf")
    assert "remark in code" in text and ("水" in text or "[U+6C34]" in text)
    assert "shown" in text and "folded away" not in text
    assert "<h1>水門</h1>" in Path("reports/own/report.html").read_text(encoding="utf-8")


def test_the_users_jupyter_settings_do_not_reach_the_kernel(monkeypatch, tmp_path):
    write(
        "jupyter/kernels/python3/kernel.json", '{"argv": ["no-such-python"], "language": "python"}'
    )
    write("ipython/profile_default/startup/start.py", "tampered = True")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    write_notebook("own.ipynb", "assert 'tampered' not in globals()")
    assert "results.json" in lccmaint("run", "own.ipynb", "--format=none").stdout
