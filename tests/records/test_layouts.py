"""Tables as people keep them: whatever is no record is left out, and is accounted for."""

from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.records.lifetimes import load_records
from lccmaint.records.table import Column, ReadOptions, read_table

AGES = [9.4, 12.7, 6.6, 7.1, 10.9, 5.8]
HEAD, ROWS = "id,age,event\n", [f"P{n},{age},{n % 2}\n" for n, age in enumerate(AGES)]
TIDY = HEAD + "".join(ROWS)
TOP, REST = HEAD + "".join(ROWS[:3]), "".join(ROWS[3:])


@pytest.mark.parametrize(
    ("content", "left_out", "doubt"),
    [
        (TIDY + "\nSource: CMMS export, March 2025,,\n", [9], None),
        (TIDY + "* estimated\n", [8], None),
        (TIDY + "出典：保全システム\n", [8], None),
        (TIDY + "\nVertraulich\nSeite 1 von 1\n", [9, 10], None),
        (TIDY + "Stand:,2025-03-01\n", [8], None),
        (TIDY + "\nExported on,2025-03-01\n", [9], "layout"),
        (TOP + HEAD + REST, [5], None),
        (TOP + "Bomba fuera de servicio\n" + REST, [5], "layout"),
        (HEAD + "Werk Nord\n" + "".join(ROWS), [2], "layout"),
        (TIDY + "\nSite,Failures\nNorth,2\nSouth,1\n", [9, 10, 11], "layout"),
        (TIDY + "Total,52.5,3\n", [8], None),
        (TIDY + "Total,52.5,\nAverage,8.75,\n", [8, 9], None),
        (TIDY + "Total\n", [8], None),
        (TIDY + ",52.5,\n", [8], "totals"),
        (TIDY + "Yhteensä,52.5,3\n", [8], "totals"),
        (TIDY + "Moyenne,8.8,0.5\n", [8], "totals"),
        (TIDY + "合計,52.5,\n平均,8.75,\n", [8, 9], "totals"),
        (HEAD + "Razem,52.5,3\n" + "".join(ROWS), [2], "totals"),
        (TOP + "Suma norte,28.7,\n" + REST + "Suma sur,23.8,\nSuma,52.5,\n", [5, 9, 10], "totals"),
        (TOP + ",9.57,\n" + REST + ",7.93,\n", [5, 9], "totals"),
    ],
)
def test_rows_that_are_no_records(lives, content, left_out, doubt):
    records = lives(content)
    assert records.time.tolist() == AGES
    assert [row.row for row in records.attrs["left_out"]] == left_out
    assert f"Rows left out: {len(left_out)}" in " ".join(records.attrs["notes"])
    assert [f"accept: [{doubt}]" in c for c in records.attrs["cautions"]] == [True] * bool(doubt)
    assert not lives(content, accept=doubt).attrs["cautions"]


@pytest.mark.parametrize(
    "content",
    [
        TIDY + "\nP-6b,3,1\n",
        TIDY + "Spare pump,3,1\n",
        TIDY + ",3,1\n",
        TIDY + "P-6b,8.8,1\n",
        TIDY + "Spare,8.8,1\n",
        "make,id,age,event\nKSB,P1,4,1\nWilo,P2,5,0\nTotal,P3,9,1\n",
        "id,installed,failed\n#0,1997,\n#1,1997,\n#2,2000,2019\n#3,1996,2008\n#4,1995,2013\n",
        TIDY + "P6,8.75,1\nP7,3,1\n",
        "id,age,event\nP1,5,1\nP2,7,1\nP3,12,1\n",
        "age,event\n1,1\n2,1\n3,1\n",
        "grade,age,event\nGood,4,1\nAverage,5,1\nPoor,9,0\nAverage,6,1\nAverage,6,0\n",
        TIDY.replace("\n", "\n\n"),
    ],
)
def test_records_that_only_look_odd_are_kept(lives, content):
    records = lives(content)
    assert len(records) == len(content.split()) - 1 - content.count("Spare ")
    assert not records.attrs["cautions"]


def test_a_sum_with_an_id_like_the_others_is_kept_until_the_user_says(lives, advice):
    content = TIDY + "P6,52.5,1\n"
    records = lives(content)
    missing, skip, _ = advice(records.attrs["cautions"][0])
    assert len(records) == 7 and lives(content, **missing, **skip).time.tolist() == AGES


def test_a_total_under_a_bare_list(lives):
    assert lives([["age"], *([age] for age in AGES), [sum(AGES)]]).time.tolist() == AGES
    assert lives("\n".join(map(str, ["age", *AGES, 3, 55.5, 7.9286]))).time.tolist() == [*AGES, 3]
    assert lives("age,event\n5,1\n6,0\n8,1\n19,\n4,1\n3,0\n7,").time.tolist() == [5, 6, 8, 4, 3]


@pytest.mark.parametrize("tail", ["S yht.,23.8", "S yht.,23.8\nKaikki,52.5"])
def test_subtotals_among_labels_that_are_all_words(lives, tail):
    north, south = (f"N,{age}\n" for age in AGES[:3]), (f"S,{age}\n" for age in AGES[3:])
    content = "".join(["site,age\n", *north, "N yht.,28.7\n", *south, tail])
    assert lives(content, all_failed=True).time.tolist() == AGES


def test_a_median_under_the_table_is_doubted(lives):
    content = "id,age\n" + "".join(f"P{n},{age}\n" for n, age in enumerate(AGES)) + "Mediana,8.25"
    assert "end its first cell with a colon" in lives(content).attrs["cautions"][0]
    records = lives(content.replace("Mediana", "Mediana:"))
    assert (records.time.tolist(), records.attrs["cautions"]) == (AGES, [])


def test_a_named_total_that_does_not_add_up(lives, advice):
    with pytest.raises(InputError, match="'Total' looks like a row of totals") as error:
        lives(TIDY + "Total,400,1\n")
    assert lives(TIDY + "Total,400,1\n", **advice(error.value)[0]).time.tolist() == AGES


@pytest.mark.parametrize("row", ["P6\n", "\nP6\n", "P6,,1\n", "P6,unbekannt,1\n", "Spare,?,1\n"])
def test_an_incomplete_record_is_not_taken_for_a_remark(lives, advice, row):
    with pytest.raises(InputError, match="is not a number") as error:
        lives(TIDY + row)
    records = lives(TIDY + row, **advice(error.value)[0])
    assert records.time.tolist() == AGES and "incomplete" in records.attrs["left_out"][0].reason


@given(
    ages=st.lists(st.integers(11, 300), min_size=6, max_size=30, unique=True),
    cut=st.integers(2, 4),
    label=st.sampled_from(["", "Σύνολο", "Toplam"]),
)
def test_every_row_is_used_or_listed(tmp_path_factory, ages, cut, label):
    rows = [f"P{n},{age / 10},1" for n, age in enumerate(ages)]
    rows.insert(cut, f"{label},{sum(ages[:cut]) / 10},")
    rows.append(f"{label},{sum(ages[cut:]) / 10},")
    path = tmp_path_factory.mktemp("totals") / "table.csv"
    path.write_text("\n".join([HEAD.strip(), *rows, "", "Note: simulated"]), encoding="utf-8")
    records = load_records(path, ReadOptions())
    assert records.sample.lower == approx([age / 10 for age in ages])
    listed = [row.row for row in records.account.left_out]
    assert listed == [cut + 2, len(rows) + 1, len(rows) + 3]


@pytest.mark.parametrize(
    "head",
    [
        "id,age,event\n,months,\n",
        "id,age,event\n-,[months],flag\n",
        "id,age,event\n,Monate,\n",
        ",months,\nid,age,event\n",
        "Asset,Age at,Event\nid,failure (months),\n",
        "id,AgeMonths,event\n",
    ],
)
def test_a_unit_beside_the_heading(lives, head):
    records = lives(head + "".join(ROWS))
    assert (records.time.tolist(), records.attrs["unit"]) == (AGES, "months")
    assert not records.attrs["cautions"]


@pytest.mark.parametrize(
    "head",
    [
        "id,Cost (€),\n,preventive,failure\n",
        ",Cost,\nid,preventive,failure\n",
        "id,preventive,failure\n,cost,cost\n",
    ],
)
def test_a_header_in_two_rows(save, head):
    columns = [Column("id"), Column("preventive_cost"), Column("failure_cost")]
    table = read_table(save(head + "P1,10,70\nP2,20,80\n"), columns)
    assert table.amounts("failure_cost", "€").tolist() == [70, 80]
    assert "the header in rows 1 to 2" in table.notes[0]


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("12,1\n19,0\n7,1\n", {"time": "column A", "event": "column B"}),
        ("12,1\n19,0\n7,1\n", {"time": "12", "event": "1"}),
        ("12,0;1\n19,0;0\n7,0;1\n", {"time": "column A", "event": "column B"}),
        ("P1,12,failed\nP2,19,running\nP3,7,failed\n", {"time": "12", "event": "failed"}),
        ("P1,12,F\nP2,19,running\nP3,7,failed\n", {"time": "column B", "event": "column C"}),
        ("Pumps\n12;1\n19;0\n7;1\n", {"time": "column A", "event": "column B"}),
        ("12\n19\n7\n", {"time": "column A"}),
    ],
)
def test_a_table_without_a_header_keeps_its_first_row(lives, content, columns):
    with pytest.raises(InputError, match=r"no header.*`columns: \{time: column A\}`"):
        lives(content)
    assert lives(content, columns=columns).time.tolist() == [12, 19, 7]


@pytest.mark.parametrize("years", [[2001, 2003], [2001, 2003, 2005], [2005, 2003, 2001]])
def test_years_as_headings_are_a_header(save, years):
    rows = [["id", *years], *([name, *[80] * len(years)] for name in ("Elm", "Oak"))]
    table = read_table(save(rows), [Column("id", numeric=False)], others=True)
    assert (table.others, len(table)) == (list(map(str, years)), 2)


def test_equal_headings_are_told_apart_by_letter(lives, advice):
    content = "age,event,,age\n5,1,,8\n6,1,,9\n"
    with pytest.raises(InputError, match="could each be") as error:
        lives(content)
    records = lives(content, **advice(error.value)[0])
    assert records.time.tolist() == [5, 6] and "'age' twice" in records.attrs["cautions"][0]


def test_records_above_the_header(lives):
    assert "above its header" in lives("".join(ROWS[:2]) + HEAD + REST).attrs["cautions"][0]


def test_a_column_without_a_heading_is_reported(lives):
    notes = lives([["age", "event"], [5, 1, "leak"], [6, 0]]).attrs["notes"]
    assert "Columns not used: 'column C'." in notes


def test_merged_cells_count_for_each_row(save):
    start, end = date(2000, 1, 1), date(2004, 1, 1)
    path = save([["id", "installed", "failed"], ["a", start, end], ["b", start], [], ["c", start]])
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("C2:C4")
    book.save(path)
    records = lm.read_records(path, as_of="2020-01-01")
    assert records.time.tolist() == [4, 4, 20] and "C2:C4" in " ".join(records.attrs["notes"])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("(3500)", -3500),
        ("3500-", -3500),
        ("(€3,500.50)", -3500.5),
        ("€ (3500)", -3500),
        ("-€3500", -3500),
        ("3.500,00- EUR", -3500),
        ("CHF 3'500.–", 3500),
        ("3500,-", 3500),
    ],
)
def test_amounts_as_accountants_write_them(save, cell, value):
    table = read_table(save(f"id;cost\na;{cell}\nb;7"), [Column("cost")])
    assert table.numbers("cost").tolist() == [value, 7]


@pytest.mark.parametrize(
    "cell", ["(3500", "3500)", "-3500-", "(-3500)", "3-5", "35 k€", "5 (est.)"]
)
def test_what_is_no_such_amount(save, cell):
    with pytest.raises(InputError, match="is not a number"):
        read_table(save(f"id;cost\na;{cell}\nb;7"), [Column("cost")]).numbers("cost")


@pytest.mark.parametrize(
    "cell",
    [
        "2004/01/01 00:00:00+00",
        "2004-01-01 01:00:00 +0100",
        "2004-01-01T00:00:00.000Z",
        "2004-01-01 00:00:00 UTC",
        "31.12.2003 19:00 GMT-05:00",
        "1/1/2004, 12:00:00 AM",
    ],
)
def test_timestamps_with_a_zone(lives, cell):
    assert lives(f"installed;failed\n2000-01-01;{cell}").time.tolist() == [4]


@pytest.mark.parametrize(
    "content",
    [
        "age,installed,failed,status\n4,,,failed\n,2000-01-01,2008-01-01,failed\n,2008-01-01,,active",
        "age,installed,status\n4,,failed\n8,,failed\n,2008-01-01,active",
        "age (months),installed,removed,failed\n48,,,yes\n,2000-01-01,2008-01-01,yes\n144,,,no",
    ],
)
def test_an_age_in_some_rows_and_dates_in_others(lives, content):
    records = lives(content)
    assert (records.time.tolist(), records.event.tolist()) == ([4, 8, 12], [1, 1, 0])
