"""`verify --rerun` on the pages, and on a PDF that carries its inputs."""

import hashlib
import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader, PdfWriter
from pypdf.generic import NameObject
from studies import lccmaint, stored, write, write_notebook

from lccmaint.pipeline import job, likeness, provenance, rerun

CELLS = [
    "import lccmaint as lm\nreport = lm.Report(globals())\ncost = price * int(open(data).read())",
    'report.answer("It costs {cost:money}.")\nreport.record(cost=cost)',
    'report.table("costs", {"Cost": [cost / 3]}, "Costs.")',
    'ax = report.axes()\nax.plot([0, cost])\nreport.figure("line", ax, "Line.")',
]
OUTPUTS = ["report.pdf", "report.html", "report.docx", "report.xlsx", "tables/costs.csv"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The same study at two prices, in every format."""
    folder = tmp_path_factory.mktemp("proof")
    write_notebook(folder / "own.ipynb", *CELLS, parameters="price = 10\ndata = 'count.txt'")
    write(folder / "count.txt", "7")
    for out, price in [("true", 100), ("other", 130)]:
        options = "--format=html,pdf,docx,xlsx", "--attach-inputs", f"--set=price={price}"
        lccmaint("run", folder / "own.ipynb", "--out", folder / out, *options)
    return folder


@pytest.fixture
def folder(made):
    shutil.copy(made / "own.ipynb", "trusted.ipynb")
    return shutil.copytree(made / "true" / "own", Path("report"))


def verify(path, status=0):
    return lccmaint("verify", path, "--rerun", "--notebook=trusted.ipynb", status=status)


def forge(folder, files=(), **keys):
    """Replace files or keys of the manifest, and make its hashes and fingerprint fit."""
    manifest = stored(folder, "manifest.json") | keys
    for name, content in dict(files).items():
        (folder / name).write_bytes(content)
        manifest["outputs"][name] = hashlib.sha256(content).hexdigest()
    inputs = {name.removeprefix("inputs/"): digest for name, digest in manifest["inputs"].items()}
    parts = inputs, manifest["notebook"]["sha256"], manifest["software"]
    write(
        folder / "manifest.json",
        json.dumps(manifest | {"fingerprint": job.fingerprint(*parts, False)}),
    )
    lccmaint("verify", folder)


def others(made):
    return {name: (made / "other" / "own" / name).read_bytes() for name in OUTPUTS}


def rewritten(path, change):
    writer, content = PdfWriter(clone_from=path), io.BytesIO()
    change(writer)
    writer.write(content)
    return content.getvalue()


def test_an_honest_folder_is_confirmed_despite_litter(folder):
    for name in (".DS_Store", "tables/Thumbs.db", "~$report.xlsx", ".~lock.report.docx#"):
        write(folder / name, "")
    shown = verify(folder).stdout
    assert "NOT" not in shown and all(name in shown.splitlines()[-1] for name in OUTPUTS)


def test_pages_swapped_along_with_their_hashes_fail(made, folder):
    forge(folder, others(made) | {"tables/more.csv": b"1"})
    lines = verify(folder, 1).stderr.splitlines()
    named = {line.split(": ")[1] for line in lines if line.startswith("does not show")}
    assert named == {*OUTPUTS, "tables/more.csv"}
    assert any("It costs 910" in line and "It costs 700" in line for line in lines)


def test_a_change_that_leaves_the_words_fails_too(folder):
    page = (folder / "report.html").read_bytes().replace(b'class="answer"', b"hidden")
    turned = rewritten(folder / "report.pdf", lambda pdf: pdf.pages[0].rotate(180))
    forge(folder, {"report.html": page, "report.pdf": turned})
    assert verify(folder, 1).stderr.count("but its drawings or its layout do not") == 2


def test_posing_as_another_release_confirms_no_page(made, folder):
    version = stored(folder, "manifest.json")["environment"] | {"lccmaint": "0.1.0"}
    forge(folder, others(made), environment=version)
    assert "does not show the recomputed results: report.pdf" in verify(folder, 1).stderr
    forge(folder, software="0" * 64)
    result = verify(folder, 1)
    assert "NOT confirmed: report.docx, report.html, report.pdf, report.xlsx" in result.stdout
    assert "report.pdf: it does not bear this run's fingerprint" in result.stderr


def test_another_machine_confirms_the_pages(folder, monkeypatch):
    for module in (provenance, rerun):
        monkeypatch.setattr(module, "environment", lambda: job.environment() | {"numpy": "9"})
    assert "NOT" not in verify(folder).stdout


def test_a_notebook_that_never_repeats_itself_is_no_forgery():
    write_notebook("trusted.ipynb", "import time\nprint(hex(time.time_ns()))")
    lccmaint("run", "trusted.ipynb", "--format=html")
    assert "NOT confirmed: report.html" in verify("reports/trusted").stdout


def test_last_digits_may_differ_inside_any_file():
    def packed(number):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("sheet.xml", f"<v>{number}</v>")
        return content.getvalue()

    def differs(number):
        return likeness.difference("a.xlsx", packed(number), packed(0.3), likeness.everything)

    assert not differs(0.1 + 0.2) and differs(0.30001) and differs(-0.3) and differs("0.3 ")


def test_a_pdf_is_verified_alone(made, folder):
    shutil.move(folder / "report.pdf", "sent.pdf")
    shutil.rmtree(folder)
    pdf = PdfReader("sent.pdf")
    assert b"<pdfaid:part>3</pdfaid:part>" in pdf.xmp_metadata.stream.get_data()
    assert pdf.attachments["inputs/count.txt"] == [b"7"]
    assert "pages have not been checked" in lccmaint("verify", "sent.pdf").stdout
    assert "runs no code" in lccmaint("verify", "sent.pdf", "--rerun", status=2).stderr
    assert "recomputed results: report.pdf." in verify("sent.pdf").stdout

    def other_pages(writer):
        page = PdfReader(made / "other" / "own" / "report.pdf").pages[0]
        for key in ("/Contents", "/Resources"):
            writer.pages[0][NameObject(key)] = page[key].clone(writer).indirect_reference

    Path("forged.pdf").write_bytes(rewritten("sent.pdf", other_pages))
    assert "does not show the recomputed results: report.pdf" in verify("forged.pdf", 1).stderr


@pytest.mark.parametrize(
    ("name", "status", "wanted"),
    [
        ("../outside.txt", 2, "never writes"),
        ("/outside.txt", 2, "never writes"),
        ("inputs\\..\\..\\outside.txt", 2, "never writes"),
        ("results.json", 2, "never writes"),
        ("report.pdf", 2, "cannot unpack"),
        ("inputs/more.py", 1, "extra: inputs/more.py"),
    ],
)
def test_a_strangers_attachments(folder, name, status, wanted):
    content = rewritten(folder / "report.pdf", lambda pdf: pdf.add_attachment(name, b"x"))
    Path("sent.pdf").write_bytes(content)
    assert wanted in lccmaint("verify", "sent.pdf", status=status).stderr


def test_a_file_that_cannot_be_verified(folder, monkeypatch):
    blank = PdfWriter()
    blank.add_blank_page(10, 10)
    blank.write("blank.pdf")
    Path("cut.pdf").write_bytes((folder / "report.pdf").read_bytes()[:2000])
    for path, wanted in [
        ("blank.pdf", "--attach-inputs"),
        ("cut.pdf", "cannot be read as a PDF"),
        (folder / "report.html", "neither a report folder nor a PDF"),
    ]:
        assert wanted in lccmaint("verify", path, status=2).stderr
    monkeypatch.setattr("lccmaint.pipeline.attached.MOST_FILES", 2)
    assert "than are allowed" in lccmaint("verify", folder / "report.pdf", status=2).stderr
