"""Choosing rows and sheets without editing the export. Each message's advice is followed."""

from datetime import date

import numpy as np
import pytest

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.records.lifetimes import load_records
from lccmaint.records.table import ReadOptions

SITES = "Site,lot,age,event\nNorth,1,5,1\neast,2.0,6,0\nSouth,2,bad,?\n,1,8,1\n"
START, END = date(2000, 1, 1), date(2004, 1, 1)
SHEETS = {
    "Failed": [["id", "installed", "failed"], ["a", START, END]],
    "In service": [["Export"], ["Install date", "Tag"], [END, "b"]],
}


@pytest.mark.parametrize(
    ("where", "times"),
    [
        ({"site": "north"}, [5]),
        ({"Site": ["north", "East"]}, [5, 6]),
        ({"site": None}, [8]),
        ({"lot": 2, "site": ["east", "north"]}, [6]),
        ({"time": [5, 8]}, [5, 8]),
    ],
)
def test_where(lives, where, times):
    records = lives(SITES, where=where)
    assert records.time.tolist() == times
    assert len(records.attrs["left_out"]) == 4 - len(times)


def test_a_slip_in_where(lives):
    with pytest.raises(InputError, match=r"`where` names 'plant'.*'Site'"):
        lives(SITES, where={"plant": "north"})
    with pytest.raises(InputError, match=r"keeps nothing.*'North', 'South', 'east'"):
        lives(SITES, where={"site": "nord"})
    assert "'est'" in lives(SITES, where={"site": ["north", "est"]}).attrs["cautions"][0]


@pytest.mark.parametrize(
    "cell",
    ["N/A", "-", "läuft noch", "9999-12-31", "31/12/9999", "1900-01-01", "0000-00-00", "#N/A"],
)
def test_a_stand_in_for_no_failure_is_declared_and_never_skipped(lives, advice, cell):
    content = f"installed;failed\n2000-01-01;2004-01-01\n2008-01-01;{cell}"
    with pytest.raises(InputError, match=r"row 3.*`missing") as error:
        lives(content, skip_incomplete=True)
    assert lives(content, **advice(error.value)[0]).time.tolist() == [4, 12]


def test_missing_matches_a_day_however_it_is_spelt(lives):
    content = "installed;failed\n2000-01-01;2004-01-01\n2008-01-01;31.12.9999 23:59"
    assert lives(content, missing=date(9999, 12, 31)).time.tolist() == [4, 12]


def test_missing_zero_spares_the_flag(lives):
    records = lives("age,event\n5,1\n0.0,1\n6,0", missing=[0], skip_incomplete=True)
    assert records.event.tolist() == [1, 0]


@pytest.mark.parametrize("cell", ["", "unknown", "1900-01-01", "1899-12-30 00:00:00"])
def test_skip_incomplete(lives, advice, cell):
    content = f"id,installed,failed\na,2000-01-01,2004-01-01\nb,{cell},\nc,2008-01-01,"
    with pytest.raises(InputError, match="row 3") as error:
        lives(content)
    records = lives(content, **advice(error.value)[-1])
    assert records.time.tolist() == [4, 12]
    assert [(x.row, x.content[0]) for x in records.attrs["left_out"]] == [(3, "b")]


def test_skip_incomplete_hides_no_wrong_value_and_drops_no_survivor(lives):
    with pytest.raises(InputError, match="negative age"):
        lives("age,event\n5,1\n-1,1\n,1", skip_incomplete=True)
    with pytest.raises(InputError, match="`as_of`"):
        lives("installed,failed\n2000,2004\n2001,", skip_incomplete=True, as_of=None)
    many = lives("age,event\n5,1\n" + "6,\n" * 5, skip_incomplete=True)
    assert "5 of 6 rows" in many.attrs["cautions"][0]


def test_all_problems_come_at_once_with_true_counts(lives):
    rows = ["a,2000-13-01,", "b,2000-14-01,", "c,2005,2004", "d,2001,2031", "d,2001,", "d,2002,"]
    with pytest.raises(InputError) as error:
        lives("\n".join(["id,installed,failed", *rows]))
    lines = str(error.value).splitlines()
    assert [line.split(", ")[1] for line in lines] == ["row 2", "row 5", "row 4", "row 7"]
    assert ["1 more" in line for line in lines] == [True, False, False, False]


@pytest.mark.parametrize("keys", [{}, {"sheet": "failed"}])
def test_a_similar_sheet_is_doubted_and_can_be_joined(lives, advice, keys):
    (caution,) = lives(SHEETS, **keys).attrs["cautions"]
    records = lives(SHEETS, **advice(caution)[0])
    assert (records.time.tolist(), records.event.tolist()) == ([4, 16], [1, 0])
    assert not records.attrs["cautions"]


def test_other_sheets_are_only_named(lives):
    rows = [["age", "event"], [5, 1], [6, 0]]
    records = lives(
        {"Read me": [["Pumps, by age"]], "Prices": [["part", "€"], ["seal", 4]], "A": rows}
    )
    assert "Sheets not read: 'Read me', 'Prices'." in records.attrs["notes"]
    assert not records.attrs["cautions"]
    assert not lives({"Pumps": rows, "Valves": rows}, sheet="Pumps").attrs["cautions"]


@pytest.mark.parametrize("head", [[], [["Nr", "Alter", "Ausfall"]]])
def test_a_further_sheet_without_our_headings(lives, advice, head):
    more = [*head, ["Q1", 7, 1], ["Q2", 8, 0], ["Q3", 9, 0]]
    book = {"A": [["id", "age", "event"], ["P1", 5, 1]], "More": more}
    records = lives(book, **advice(lives(book).attrs["cautions"][0])[0])
    assert (records.time.tolist(), records.event.tolist()) == ([5, 7, 8, 9], [1, 1, 0, 0])


def test_the_names_of_the_sheets_may_be_the_events(lives, advice):
    book = {"Failed": [["age"], [5]], "In service": [["age"], [6]]}
    with pytest.raises(InputError, match="could each be the table") as first:
        lives(book)
    with pytest.raises(InputError, match="no column 'event'") as second:
        lives(book, **advice(first.value)[0])
    keys = advice(first.value)[0] | advice(second.value)[1]
    assert lives(book, **keys).event.tolist() == [1, 0]


def test_sheets_that_do_not_go_together(lives):
    book = {"A": [["age (months)", "event"], [5, 1]], "B": [["age", "event"], [6, 0]]}
    with pytest.raises(InputError, match="different units"):
        lives(book, sheet=["A", "B"])
    book = {
        "A": [["id", "age", "entry"], ["a", 5, 1]],
        "B": [["id", "age", "Eintritt"], ["a", 6, 2]],
    }
    keys = {"sheet": ["A", "B"], "all_failed": True}
    with pytest.raises(InputError, match=r"sheet 'B', row 2.*sheet 'A', row 2"):
        lives(book, **keys)
    assert "'Eintritt'" in lives(book, columns={"id": None}, **keys).attrs["cautions"][0]


def test_further_columns_and_modes(save):
    path = save("age,state,Load (kN),cause,count\n5,NY,1.5,wear,1\n6,NJ,2,,0\n7,NJ,3,none,2")
    records = load_records(path, ReadOptions(), extra=["load", "state"], modes="cause")
    assert records.extra.to_dict("list") == {"load": [1.5, 3], "state": ["NY", "NJ"]}
    assert (records.modes.tolist(), records.sample.failed.tolist()) == (["wear", ""], [1, 0])
    path = save("age,event,load\n5,1,1\n6,1,high\n7,1,3")
    with pytest.raises(InputError, match="row 3, column 'load'"):
        load_records(path, ReadOptions(), extra=["load"])
    records = load_records(path, ReadOptions(), extra=["load"], skip_incomplete=True)
    assert np.array_equal(records.extra["load"], [1, 3])


def test_python_callers_are_warned(save):
    with pytest.warns(lm.DataWarning, match="In service"):
        lm.read_records(save(SHEETS))
