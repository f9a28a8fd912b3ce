"""Word, Excel and the title block, from notebook 01."""

import io
import zipfile
from pathlib import Path

import nbformat
import openpyxl
import pytest
from bs4 import BeautifulSoup
from PIL import Image
from pypdf import PdfReader
from scipy import stats
from spreadsheets import convert, recalculate, values
from studies import lccmaint, pdf_text, stored, write, write_notebook

import lccmaint as lm
from lccmaint.pipeline.job import Options, StudyError
from lccmaint.pipeline.pages import make_pages
from lccmaint.pipeline.plan import plan

TITLE = "=1+1 <b>*Pump*</b> & $x$"
STUDY = f"""
notebook: discounted_replacement
title: "{TITLE}"
organisation: North Water
logo: art/logo.png
prepared_by: Zoë
paper_size: US Letter
lifetime: {{distribution: weibull, shape: 4, scale: 4}}
preventive_cost: 12000
operating_cost_growth: 150
"""
METHODS = {"alternative 1": "ending", "alternative 2": "beginning", "equation": "formula"}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    write(folder / "pump.yaml", STUDY)
    (folder / "art").mkdir()
    Image.new("RGBA", (300, 100), "navy").save(folder / "art" / "logo.png")
    lccmaint("run", folder / "pump.yaml", "--out", folder, "--format=pdf,docx,xlsx")
    return folder / "pump"


def test_page_1_holds_the_title_block_and_all_of_the_answer(made):
    pdf = PdfReader(made / "report.pdf")
    first = " ".join(pdf.pages[0].extract_text().split())
    for words in (TITLE, "North Water", "Prepared by Zoë", "Approved by", "rests on", "Main input"):
        assert words in first
    assert "Real discount rate 5" in first and "Contents" in pdf.pages[1].extract_text()
    assert len(pdf.pages[0].images) == 1 and list(pdf.pages[0].mediabox) == [0, 0, 612, 792]
    assert "discount_rate 5 % default" in pdf_text(made / "report.pdf")


def test_the_word_file_is_made_of_words_own_parts(made, tmp_path):
    with zipfile.ZipFile(made / "report.docx") as archive:
        body = BeautifulSoup(archive.read("word/document.xml").partition(b"?>")[2], "html.parser")
        styles = archive.read("word/styles.xml").decode()
    used = {}
    for style in body.find_all("w:pstyle"):
        used.setdefault(style["w:val"], []).append(style.find_parent("w:p").text.strip())
    assert all(f'w:styleId="{name}"' in styles for name in used)
    assert used["Title"] == [TITLE] and used["Heading1"][0] == "The answer"
    assert "SEQ Table" in used["TableCaption"][0] and "SEQ Figure" in used["Caption"][1]
    assert len(body.find_all("m:omathpara")) > 10 and len(body.find_all("w:tbl")) > 10
    bases = [each.find("m:e").text for each in body.find_all("m:ssup")]
    assert "(1+i)" in bases and ")" not in bases  # LibreOffice cannot read a bracket alone
    assert len(body.find_all("w:drawing")) == 1 + len(list(made.glob("figures/*")))
    convert([made / "report.docx"], "txt", tmp_path)
    assert stored(made)["answer"][:20] in (tmp_path / "report.txt").read_text(encoding="utf-8")


def test_the_workbook_holds_typed_unrounded_numbers(made):
    book, cells = openpyxl.load_workbook(made / "report.xlsx"), values(made / "report.xlsx")
    assert (book["Answer"]["A1"].value, book["Answer"]["A1"].data_type) == (TITLE, "s")
    results = stored(made)["results"]
    assert cells["Answer"]["Equivalent annual cost"][0] == results["headline"]["annual_cost"]
    assert cells["Inputs"]["Real discount rate"][0] == 0.05
    sheet = next(sheet for sheet in book if sheet.title.endswith("age undiscounted"))
    cost = next(row[1] for row in sheet.iter_rows() if row[0].value.startswith("Cost per year"))
    assert cost.value != round(cost.value, 3) and cost.number_format == "\\€#,##0"
    assert sum(name.startswith("Table ") for name in cells) == len(list(made.glob("tables/*"))) - 1


def test_the_live_formulas_follow_their_inputs(made):
    changes = [
        {},
        {"discount_rate": 0.08, "failure_cost": 30_000, "salvage_value": 900, "operating_cost": 70},
        {"discount_rate": 0, "minimum_reliability": 0.99},
        {"lifetime.scale": 3.5, "lifetime.shape": 2},
    ]
    sheets = [values(made / "report.xlsx"), *recalculate(made / "report.xlsx", *changes)]
    for change, cells in zip([{}, *changes], sheets, strict=True):
        given = change.get
        life = stats.weibull_min(given("lifetime.shape", 4), scale=given("lifetime.scale", 4))
        for kind in ("Age", "Block"):
            rows = cells[f"{kind} replacement"]
            model = getattr(lm, f"Stepwise{kind}Replacement")(
                life,
                preventive_cost=12_000 - given("salvage_value", 0),
                failure_cost=given("failure_cost", 100_000),
                initial_cost=12_000,
                discount_rate=given("discount_rate", 0.05),
                operating_cost=lambda age, given=given: given("operating_cost", 0) + 150 * age,
                minimum_reliability=given("minimum_reliability", 0),
            )
            for name, method in METHODS.items():
                cost, interval = (row for key, row in rows.items() if f", {name}" in str(key))
                if kind == "Block" and "lifetime.scale" in change:
                    assert cost[0] == "run the study again"
                    continue
                best = model.optimum(method)
                assert (cost[0], interval[0]) == pytest.approx((best.annual_cost, best.interval))
                assert cost[2] == ("differs" if change else "agrees")


def test_users_text_stays_text_in_a_workbook_and_a_word_file():
    names = ["1001", "=A1", "007", "_x0041_", "a\x01b"]
    columns = {"Id": names, "Share": [1 / 3] * 5}
    table = f'report.table("t", {columns!r}, "T.", {{"Share": "percent"}})'
    listing = f'report.export("all", {{"Id": {names!r}, "Count": range(5)}})'
    write_notebook(
        "own.ipynb", "import lccmaint as lm\nreport = lm.Report(globals())", table, listing
    )
    lccmaint("run", "own.ipynb", "--format=docx,xlsx")
    book = openpyxl.load_workbook("reports/own/report.xlsx")
    for sheet in (book["Table 1 t"], book["All"]):
        cells = [row[0] for row in sheet.iter_rows(min_row=3)]
        assert [cell.value for cell in cells[:3]] == names[:3]
        assert {cell.data_type for cell in cells} == {"s"}
    share = book["Table 1 t"]["B3"]
    assert (share.value, share.number_format) == (1 / 3, "0.0%") and book["All"]["B4"].value == 1
    with zipfile.ZipFile(io.BytesIO(Path("reports/own/report.docx").read_bytes())) as archive:
        assert b">=A1<" in archive.read("word/document.xml")


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("logo: study.yaml", "must be a PNG, JPEG or SVG"),
        ("paper_size: A3", "must be A4 or letter"),
    ],
)
def test_a_title_block_that_cannot_be_made(line, wanted):
    write_notebook("own.ipynb", "pass")
    write("study.yaml", f"notebook: own.ipynb\n{line}")
    assert wanted in lccmaint("run", "study.yaml", status=2).stderr


def test_a_logo_that_is_no_picture():
    write("logo.png", "no picture")
    write("study.yaml", "notebook: discounted_replacement\nlogo: logo.png")
    job = plan([Path("study.yaml")], {}).jobs[0]
    with pytest.raises(StudyError, match=r"logo\.png cannot be read as a picture") as raised:
        make_pages(nbformat.v4.new_notebook(), job, Options(), {})
    assert raised.value.status == 2


def test_a_notebook_may_use_the_names_of_the_title_block():
    cell = "import lccmaint as lm\norganisation = object()\nlm.Report(globals())\nprint(logo + 1)"
    write_notebook("own.ipynb", cell, parameters="logo = 41\npaper_size = [210, 297]")
    lccmaint("run", "own.ipynb", "--format=pdf")
    assert " 42 " in pdf_text("reports/own/report.pdf")
