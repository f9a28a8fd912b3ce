"""A file gives what its clean twin gives, or a message with the cause and the key."""

import codecs
import csv
import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lccmaint.errors import InputError
from lccmaint.records import files
from lccmaint.records.table import Column, ReadOptions, read_table

COLUMNS = [Column("id", numeric=False), Column("age", ("hours",)), Column("unit_cost")]
CLEAN = "id,age,unit_cost\nPümpe 1,12500.5,1200\n007,8,0.25\n=A1,3.5,1234567\n"
TWIN = (["Pümpe 1", "007", "=A1"], [12500.5, 8, 3.5], [1200, 0.25, 1234567])
SEMICOLONS = CLEAN.replace(",", ";")
ROWS = [["id", "age", "unit_cost"], ["Pümpe 1", 12500.5, 1200], ["007", 8, 0.25]]


def read(path, **options):
    table = read_table(path, COLUMNS, ReadOptions(**options))
    return table.text("id").tolist(), *(table.numbers(n).tolist() for n in ("age", "unit_cost"))


def grouped(group, point):
    text = SEMICOLONS.replace("12500", "12_500").replace("1200", "1_200")
    return text.replace("1234567", "1_234_567").replace(".", point).replace("_", group)


def with_cell(text):
    return CLEAN.replace("12500.5", text)


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{f"{code} unmarked": CLEAN.encode(code) for code in ("utf-16-le", "utf-16-be")},
    "two marks": codecs.BOM_UTF8 * 2 + CLEAN.encode(),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.strip(),
    "end-of-file mark": CLEAN + "\x1a",
    "null padding": CLEAN + "\0\0\0",
    "tabs": CLEAN.replace(",", "\t"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": SEMICOLONS,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": with_cell('"12500,5"')
    .replace("0.25", '"0,25"')
    .replace("3.5", '"3,5"'),
    **{
        f"thousands {group!r}": grouped(group, point).replace(f"unit{group}", "unit_")
        for group, point in [",.", ".,", " ,", "\xa0,", "\u202f,", "'.", "’."]
    },
    "lakhs": CLEAN.replace("1234567", '"12,34,567"'),
    "exponent": with_cell("1.25005E+04"),
    "plus sign": with_cell("+12500.5"),
    "full-width digits": with_cell("１２５００．５"),
    "no leading zero": CLEAN.replace("0.25", ".25"),
    "currency": CLEAN.replace("1200", "€ 1200").replace("0.25", "0.25€"),
    "all quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.splitlines()),
    "padded": CLEAN.replace(",", " , "),
    "no-break spaces": CLEAN.replace(",", "\xa0,").replace(" ", "\xa0"),
    "title": "Pumps, by age\nExported 2025-01-03,,\n\n" + CLEAN,
    "comment": "# simulated\n" + CLEAN,
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "letter case": CLEAN.replace("id,age,unit_cost", "ID,Age,UNIT COST"),
    "units in headings": CLEAN.replace("age,unit_cost", 'Age in hours,"Unit cost\n(€)"'),
    "alias": CLEAN.replace("age", "Hours"),
    "other order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "other columns": CLEAN.replace("\n", ',"a note, on\ntwo lines"\n'),
    "unread column in a code page": CLEAN.encode().replace(b"\n", ",насос\n".encode("cp1251")),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_text_file(save, form):
    assert read(save(FORMS[form])) == TWIN


@pytest.mark.parametrize(
    ("content", "message", "key", "expected"),
    [
        ('id,age,unit_cost\na,"1,234",1', "row 2, column 'age'.*`decimal", {"decimal": "."}, 1234),
        ("id;age;unit_cost\na;1,234;1", "row 2, column 'age'.*`decimal", {"decimal": ","}, 1.234),
        ("id;age;unit_cost\na;1.234;1", "'1.234' could hold", {"decimal": ","}, 1234),
        ("id,age,unit_cost\nнасос,2,1".encode("cp1251"), "encoding", {"encoding": "cp1251"}, 2),
        ("id,age,unit_cost\nポンプ,2,1".encode("cp932"), "encoding", {"encoding": "cp932"}, 2),
        ("id,Alter,unit_cost\na,2,1", "among.*'Alter'.*`columns", {"columns": {"age": "alter"}}, 2),
        ("id,age (h),hours,unit_cost\na,2,3,1", "could each", {"columns": {"age": "hours"}}, 3),
        ("id:age:unit_cost\na:2:1", "no column", {"delimiter": ":"}, 2),
        ({"A": ROWS, "B": ROWS[::2]}, "'A', 'B' could each.*`sheet`", {"sheet": "b"}, 8),
    ],
)
def test_a_doubt_names_the_key_that_settles_it(save, content, message, key, expected):
    with pytest.raises(InputError, match=message):
        read(save(content))
    assert read(save(content), **key)[1] == [expected]


def test_another_number_shows_the_decimal_mark(save):
    assert read(save("id;age;unit_cost\na;1,234;0,5"))[1] == [1.234]
    assert read(save("id;age;unit_cost\na;1,234;0.5"))[1] == [1234]
    assert read(save("id,age,unit_cost\na,1.234,5"))[1] == [1.234]


def test_a_single_column_has_no_separator_to_show_the_decimal_mark(save):
    with pytest.raises(InputError, match="could hold a decimal mark"):
        read_table(save("age\n1.234\n12.500\n"), [Column("age")]).numbers("age")


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "1e999", "n/a", "#DIV/0!", "about 5", "5 h", "5%", "1_0", "10³", "-", ""]
)
def test_what_is_not_a_number_is_refused_with_file_row_and_column(save, cell):
    with pytest.raises(InputError, match=r"^table.csv, row 4, column 'age': .* is not a number"):
        read(save("Title\n\n" + with_cell(cell)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (",,\n,,\n", "is empty"),
        ("id,age,unit_cost\n\n", "no rows below its header"),
        (CLEAN + "Total,5,6\n", "row 5: 'Total' looks like a row of totals"),
        (with_cell("12,500.5"), "row 2 has more cells than the header"),
        (with_cell('"12500.5'), "row 2: a quotation mark opens"),
        (SEMICOLONS.replace("3.5", "3,5"), "row 4.*not a number with a decimal point"),
        (CLEAN.replace("1200", "$1200").replace("0.25", "£1"), r"mixes \$ and £"),
        (CLEAN.encode("utf-16")[:-1], "not valid UTF-16"),
        (b"%PDF-1.7\n", "is not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "locked with a password"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_bad_files(save, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimal": ";"}, "`decimal` must be"),
        ({"date_format": "dd/mm"}, "`date_format` must be"),
        ({"encoding": "klingon"}, "'klingon' is unknown"),
        ({"delimiter": "::"}, "one character"),
        ({"sheet": "Data"}, "has no sheets"),
        ({"columns": {"Alter": "age"}}, "Its keys are our names"),
    ],
)
def test_bad_options(save, options, message):
    with pytest.raises(InputError, match=message):
        read(save(CLEAN), **options)


def test_a_file_that_is_missing_or_held_by_another_program(save, tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "absent.csv")
    path = save(ROWS)
    monkeypatch.setattr(Path, "read_bytes", refuse)
    with pytest.raises(InputError, match="another program has it locked"):
        read(path)


@pytest.mark.parametrize(
    ("limit", "content"),
    [("MAX_BYTES", CLEAN), ("MAX_ROWS", CLEAN), ("MAX_ROWS", ROWS), ("MAX_UNPACKED_BYTES", ROWS)],
)
def test_limits(save, monkeypatch, limit, content):
    monkeypatch.setattr(files, limit, 2)
    with pytest.raises(InputError, match="the limit"):
        read(save(content))


def test_the_notes_say_what_was_read_and_what_was_not(save):
    path = save("Pumps\nID;Hours;unit_cost;Site\na;1,5;2;x\n\nb;2;3;y\n")
    table = read_table(path, COLUMNS)
    assert (table.text("id").tolist(), table.numbers("age").tolist()) == (["a", "b"], [1.5, 2])
    assert table.notes == [
        "table.csv is read as text separated by semicolons (UTF-8): the header in row 2, "
        "and 2 rows below it.",
        "Columns used: 'ID' as id, 'Hours' as age.",
        "Columns not used: 'unit_cost', 'Site'.",
        "Empty rows skipped: 1.",
        "Numbers are read with a decimal comma.",
        "Text above the header: 'Pumps'.",
    ]


def test_a_workbook_with_a_cover_sheet_a_title_and_numbers_stored_as_text(save):
    rows = [
        ["Pumps"],
        [],
        ROWS[0],
        ["Pümpe 1", "12,500.5", 1200],
        [],
        [7, 8, 0.25],
        [0, 3.5, 1234567],
    ]
    path = save({"Read me": [["About these data"]], "Data": rows})
    book = openpyxl.load_workbook(path)
    book["Data"]["A6"].number_format = "000"
    book["Data"]["A7"] = "=A1"
    book["Data"]["A7"].data_type = "s"
    book.save(path)
    assert read(path) == TWIN
    assert read(save(path.read_bytes(), "misnamed.csv")) == TWIN


def repacked(path, old, new):
    source, content = zipfile.ZipFile(io.BytesIO(path.read_bytes())), io.BytesIO()
    assert old in source.read("xl/worksheets/sheet1.xml")
    with zipfile.ZipFile(content, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    path.write_bytes(content.getvalue())
    return path


def test_a_formula_gives_its_stored_result_and_never_an_empty_cell(save):
    path = save([ROWS[0], ["a", "=2*4", 1]])
    with pytest.raises(InputError, match=r"row 2, column 'age': '=2\*4' is not a number"):
        read(path)
    assert read(repacked(path, b"</f><v />", b"</f><v>8</v>"))[1] == [8]


def test_a_workbook_that_understates_its_size_or_is_corrupt(save):
    assert read(repacked(save(ROWS), b'ref="A1:C3"', b'ref="A1:A2"'))[1] == [12500.5, 8]
    with pytest.raises(InputError, match="damaged"):
        read(repacked(save(ROWS), b"</sheetData>", b"<row"))
    with pytest.raises(InputError, match="damaged"):
        read(save(CLEAN, "table.xlsx"))


def dates(save, *cells, **options):
    content = "id;day\n" + "".join(f"x;{cell}\n" for cell in cells)
    table = read_table(save(content), [Column("day")], ReadOptions(**options))
    return table.dates("day")[0].astype("datetime64[D]").tolist()


@pytest.mark.parametrize(
    ("cells", "date_format"),
    [
        (("2020-04-03", "2021-12-25"), None),
        (("2020/4/3", "20211225"), None),
        (("2020-04-03T08:30:00Z", "2021-12-25 00:00:00"), None),
        (("03/04/2020", "25/12/2021"), None),
        (("4/3/2020 1:05 PM", "12/25/2021 12:00:00 AM"), None),
        (("03.04.2020", "25.12.2021"), None),
        (("3 April 2020", "25-Dec-2021"), None),
        (("Apr 3, 2020", "December 25, 2021"), None),
        (("43924", "44555.5"), "serial"),
        (("03/04/20", "25/12/21"), "%d/%m/%y"),
    ],
)
def test_forms_of_dates(save, cells, date_format):
    expected = [date(2020, 4, 3), date(2021, 12, 25), None]
    assert dates(save, *cells, "", date_format=date_format) == expected


def test_a_date_that_could_be_either(save):
    with pytest.raises(InputError, match=r"row 2, column 'day': '03/04/2020' .*`date_format"):
        dates(save, "03/04/2020")
    assert dates(save, "03/04/2020", date_format="day-first") == [date(2020, 4, 3)]
    assert dates(save, "03/04/2020", date_format="month-first") == [date(2020, 3, 4)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("25/12/2021", "12/25/2021"), "row 3.*not a date when read day-first"),
        (("43924",), "`date_format: serial`"),
        (("03/04/20",), "four-digit year"),
        (("2021-02-30",), "is not a date"),
        (("n/a",), "Leave the cell empty"),
    ],
)
def test_bad_dates(save, cells, message):
    with pytest.raises(InputError, match=message):
        dates(save, *cells)


def test_true_dates_and_bare_years_in_a_workbook(save):
    table = read_table(save([["day"], [datetime(2020, 4, 3)], [1998]]), [Column("day")])
    assert np.array_equal(table.dates("day")[0], np.array(["2020-04-03", "1998-07-01"], "M8[us]"))
    assert "1 July" in table.notes[-1]


@given(
    numbers=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=6),
    marks=st.sampled_from([".", ",", ".,", ",.", ", "]),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_a_spreadsheet_writes_is_read_back(
    tmp_path_factory, numbers, marks, delimiter, encoding
):
    values, text = [number / 100 for number in numbers], io.StringIO()
    local = str.maketrans({".": marks[0], ",": marks[1:]})
    rows = [['é; "x", y', f"{value:,.2f}".translate(local), 1] for value in values]
    csv.writer(text, delimiter=delimiter).writerows([ROWS[0], *rows])
    path = tmp_path_factory.mktemp("forms") / "table.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    assert read(path)[:2] == (['é; "x", y'] * len(values), values)
