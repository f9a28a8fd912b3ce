"""What Jupyter shows of a user's notebook is shown, or marked as missing. No kernel runs here."""

import base64
import dataclasses
import io
import os
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbformat import v4
from PIL import Image
from studies import pdf_text, write, write_notebook

from lccmaint.pipeline import pandoc, provenance
from lccmaint.pipeline.cells import WIDGET, WIDGET_STATE
from lccmaint.pipeline.job import Options, StudyError
from lccmaint.pipeline.pages import make_pages
from lccmaint.pipeline.plan import plan
from lccmaint.pipeline.widths import SMALLEST, fitted
from lccmaint.report.blocks import MIME


def picture(kind="png"):
    content = io.BytesIO()
    Image.new("RGB", (40, 20), "red").save(content, kind)
    return content.getvalue()


def shown(*bundles):
    outputs = [v4.new_output("display_data", data) for data in bundles]
    return v4.new_code_cell(outputs=outputs)


def printed(name, text):
    return v4.new_code_cell(outputs=[v4.new_output("stream", name=name, text=text)])


@pytest.fixture
def job():
    write_notebook("own.ipynb")
    job = plan([Path("own.ipynb")], {}).jobs[0]
    return dataclasses.replace(job, inputs=job.inputs | {"my site.gif": picture("gif")})


@pytest.fixture
def render(job):
    def run(*cells, **metadata):
        cells = [v4.new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
        notebook = v4.new_notebook(cells=cells, metadata=metadata)
        pages, notes = make_pages(notebook, job, Options(("html", "pdf", "docx")), {})
        page = BeautifulSoup(pages["report.html"], "html.parser")
        pdf = pdf_text(io.BytesIO(pages["report.pdf"]))
        return SimpleNamespace(main=page.main, texts=[page.main.text, pdf], notes=notes)

    return run


def test_formulas_as_mathjax_takes_them(render):
    made = render(
        r"From $5 to $10, `$a$` <b>and</b> $ x^2 $, \\(y_1\\) $\newcommand{\E}{\mathbb{E}}$",
        r"$\E[X]$ $C_{\rm f} {a \over b} \cap \ominus$",
        "\\begin{align}\na &= b_1 \\\\\nc &= d_2\n\\end{align}\n\n$$\nx = a\n+ b \\tag{7}\n$$",
    )
    assert not made.notes and len(made.main.select("math")) == 6 and not made.main.select("li")
    assert all("From $5 to $10, $a$ and" in text and "𝔼" in text for text in made.texts)
    assert made.main.select("mtable") and made.main.select("mfrac") and "(7)" in made.texts[1]


def test_html_pictures_and_printed_text(render):
    frame = pd.DataFrame({"site": ["A", "A"], "cost": [1.5, 2.5]})
    attached = v4.new_markdown_cell('![plan](attachment:p.png) <img src="my%20site.gif" width=8>')
    attached.attachments = {"p.png": {"image/png": base64.b64encode(picture()).decode()}}
    made = render(
        attached,
        "## 1. Costs\n\n<!-- a\n# remark -->\n\nkept",
        shown({"text/html": "<h3>KEY</h3><p>AROUND</p><table><tr><td>cell</td></tr></table>END"}),
        shown({"text/html": frame.style.set_caption("CAPTION").highlight_max("cost").to_html()}),
        shown({"text/html": frame.groupby("site").agg({"cost": ["min", "max"]}).to_html()}),
        printed("stdout", "abc\b\bd\n\x1b[31mstep 1\rstep 2"),
        printed("stderr", "WARNING:root:gaps\n\r100%|██| 3/3 [00:00<00:00, 9.1it/s]\n"),
    )
    wanted = ["kept", "KEY", "AROUND", "cell", "END", "CAPTION", "ad", "WARNING:root:gaps"]
    for text in made.texts:
        assert all(word in text for word in [*wanted, "1 Costs", "cost / max", "step 2"])
        assert not any(word in text for word in ("remark", "step 1", "it/s"))
    assert [image["src"][:15] for image in made.main.select("img")] == ["data:image/png;"] * 2
    assert made.main.select_one("td[style*=background]").text == "2.500000" and not made.notes


def test_what_cannot_be_shown_is_marked_and_nothing_runs(render):
    write("page.html", "FROM A FILE")
    active = (
        '<div onclick="a()">words <a href="javascript:a()">link</a><img src="x" onerror="a()">'
        '<script>a()</script><iframe src="page.html"></iframe><style>*{color:red}</style>'
        '<table onclick="a()"><tr onclick="a()"><td onclick="a()"><img src="y"></td></tr></table>'
        '<svg width="9" height="9" onload="a()"><script>a()</script></svg></div>'
    )
    inside = {"outputs": [{"output_type": "stream", "name": "stdout", "text": "INSIDE"}]}
    widgets = {
        "box": {"model_name": "VBoxModel", "state": {"children": ["IPY_MODEL_a", "IPY_MODEL_b"]}},
        "a": {"model_name": "IntSliderModel", "state": {"value": 3}},
        "b": {"model_name": "OutputModel", "state": inside},
    }
    made = render(
        active,
        r"$\nosuchthing{x}$",
        shown({"text/html": active}, {"application/vnd.plotly.v1+json": {}}),
        shown({WIDGET: {"model_id": "box"}}, {"image/png": "AAAA"}, {"image/svg+xml": "<svg><a"}),
        widgets={WIDGET_STATE: {"state": widgets}},
    )
    assert not made.main.select("script, iframe, style, svg, a, [onclick], [onerror], [onload]")
    for text in made.texts:
        assert "cannot show all" in text and "FROM A FILE" not in text
        for words in ("a script", "embedded page", "interactive chart", "IntSlider, 3", "INSIDE"):
            assert words in text
        assert r"\nosuchthing{x}" in text and "words link" in " ".join(text.split())
    assert "Not shown: a part that cannot be typeset" in made.texts[1] and len(made.notes) == 3


def test_a_caution_outlives_a_dropped_section(render):
    caution = {MIME: {"kind": "warning"}, "text/markdown": "mind this"}
    made = render("## Dike\n\nunwanted", shown(caution, {MIME: {"kind": "omit"}}))
    assert "mind this" in made.texts[0] and "unwanted" not in made.texts[0]


def test_a_wide_table_is_cut_into_legible_parts():
    row = ["name", *(f"3,660\xa0(≠\xa03,599.{n})" for n in range(20))]
    columns = list(map(str, range(21)))
    parts = fitted({"columns": columns, "rows": [row], "align": ["right"] * 21, "label": "Table 1"})
    assert len(parts) == 3 and all(part["scale"] >= SMALLEST for part in parts)
    assert all(part["rows"][0][0] == "name" for part in parts)
    cells = [cell for part in parts for cell in part["rows"][0][1:]]
    assert cells == [cell.replace("\xa0(", "\n(") for cell in row[1:]]


@pytest.mark.skipif(os.name != "posix", reason="needs links and scripts")
def test_a_pandoc_on_path_stands_in_for_one_that_cannot_run(job, monkeypatch, request, tmp_path):
    real = pandoc.bundled()
    request.addfinalizer(pandoc.find.cache_clear)
    pandoc.find.cache_clear()
    for name, text in [("intel", "not a program"), ("old/pandoc", "#!/bin/sh\necho pandoc 2.19")]:
        write(name, text)
        Path(name).chmod(0o755)
    monkeypatch.setattr(pandoc, "bundled", lambda: tmp_path / "intel")
    monkeypatch.setenv("PATH", str(tmp_path / "old"))
    with pytest.raises(StudyError, match=r"is 2\.19.*brew install pandoc"):
        pandoc.find()
    assert provenance.manifest(job, Options(formats=()), {})["pandoc"] == ""
    (tmp_path / "pandoc").symlink_to(real)
    monkeypatch.setenv("PATH", f"{tmp_path / 'old'}:{tmp_path}")
    assert provenance.manifest(job, Options(), {})["pandoc"].endswith("(on PATH)")
