"""Each format gives the same table, with the errors, merged cells and formats that it holds."""

import io
import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest

from lccmaint.errors import InputError
from lccmaint.records import files
from lccmaint.records.table import read_table

# Saved by LibreOffice from one sheet, which `xlsb` below writes too.
STORED = Path(__file__).parent / "stored"


def record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128, value >> 7])

    return number(kind) + number(len(body)) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(far_cell=False):
    """No free program writes this format, so it is put together from its records."""

    def cell(column, value, style=0):
        head = struct.pack("<II", column, style)
        if isinstance(value, str):
            return record(3, head + b"\x2a") if value == "#N/A" else record(6, head + wide(value))
        return record(5, head + struct.pack("<d", value))

    rows = {
        0: cell(0, "id") + cell(1, "age") + cell(2, "site") + cell(3, "failed"),
        1: cell(0, 7, 1) + cell(1, 18.5, 2) + cell(2, "north") + cell(3, "#N/A"),
        2: cell(0, 8, 1) + cell(1, 24, 2) + cell(3, 43_924, 3),
    } | ({1_000_000: cell(16_000, 1)} if far_cell else {})
    sheet = record(129) + record(148, struct.pack("<4I", 0, 2, 0, 3)) + record(145)
    sheet += b"".join(record(0, struct.pack("<I21x", n)) + cells for n, cells in rows.items())
    sheet += record(146) + record(176, struct.pack("<4I", 1, 2, 2, 2)) + record(130)
    styles = record(615, struct.pack("<I", 2))
    styles += record(44, b"\xa4\0" + wide("000")) + record(44, b"\xa5\0" + wide('0.0 "months"'))
    styles += record(616) + record(617, struct.pack("<I", 4))
    styles += b"".join(record(47, struct.pack("<HH12x", 0, code)) for code in (0, 164, 165, 14))
    book = record(143) + record(156, bytes(8) + wide("r1") + wide("Data")) + record(144)
    link = '<Relationship Id="r1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    return packed(
        {
            "xl/workbook.bin": book + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/styles.bin": styles + record(618),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def packed(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def edited(kind, part, edit):
    with zipfile.ZipFile(STORED / f"sheet.{kind}") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert edit(parts[part]) != parts[part]
    return packed(parts | {part: edit(parts[part])})


SHEET = "xl/worksheets/sheet1.xml"
BOOKS = {kind: (STORED / f"sheet.{kind}").read_bytes() for kind in ("xlsx", "xls", "ods")}
BOOKS["xlsb"] = xlsb()
WRITERS = {
    "no addresses": edited("xlsx", SHEET, lambda xml: re.sub(rb' r="[A-D]?\d"', b"", xml)),
    "address last": edited(
        "xlsx", SHEET, lambda x: re.sub(rb'<c( r="\w+")( s="\d+")', rb"<c\2\1", x)
    ),
    "prefixes": edited(
        "xlsx",
        SHEET,
        lambda x: re.sub(rb"<(/?)(\w+[ />])", rb"<\1x:\2", x).replace(b"xmlns=", b"xmlns:x="),
    ),
}


@pytest.mark.parametrize("kind", BOOKS | WRITERS)
def test_every_format(save, kind):
    table = read_table(save((BOOKS | WRITERS)[kind], "book.xls"))
    assert table.text("id").tolist() == ["007", "008"]
    assert (table.numbers("age").tolist(), table.unit("age")) == ([18.5, 24], "months")
    assert table.text("site").tolist() == ["north", "north"]
    assert table.text("failed").tolist() == ["#N/A", "2020-04-03"]


@pytest.mark.parametrize("kind", BOOKS)
@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
def test_the_limits_hold_for_every_format(save, monkeypatch, kind, limit):
    monkeypatch.setattr(files, limit, 2)
    with pytest.raises(InputError, match="the limit"):
        read_table(save(BOOKS[kind]))


@pytest.mark.parametrize("kind", BOOKS)
def test_a_workbook_that_is_cut_short(save, kind):
    with pytest.raises(InputError, match="damaged"):
        read_table(save(BOOKS[kind][: len(BOOKS[kind]) // 2]))


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(save):
    path = save([["age"], [5]])
    book = openpyxl.load_workbook(path)
    book.create_sheet("Stray")["XFD1048576"] = 1
    book.save(path)
    assert len(read_table(path, sheet="Data")) == 1
    filled = b'table:number-columns-repeated="16000" office:value-type="string"'
    ods = edited(
        "ods",
        "content.xml",
        lambda xml: xml.replace(b'office:value-type="string"', filled, 1).replace(
            b"<table:table-row ", b'<table:table-row table:number-rows-repeated="999999" ', 1
        ),
    )
    for content in (path.read_bytes(), xlsb(far_cell=True), ods):
        with pytest.raises(InputError, match=r"spans .* the limit is"):
            read_table(save(content))


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("<html><body><table><tr><td>age</td></tr></table>", r"a web page \(HTML\)"),
        ("\ufeff\n<TABLE border=1>", r"a web page \(HTML\)"),
        ('<?xml version="1.0"?><Workbook>', "an XML file"),
    ],
)
def test_a_page_that_is_named_like_a_workbook(save, content, kind):
    with pytest.raises(InputError, match=f"export.xls is {kind}"):
        read_table(save(content, "export.xls"))
