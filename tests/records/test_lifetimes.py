from datetime import date

import numpy as np
import pytest
from pytest import approx

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.records.lifetimes import load_records
from lccmaint.records.table import ReadOptions

TWIN = {"time": [5, 7.5, 9], "event": [1, 0, 1], "entry": [0, 0, 0]}


def with_events(heading, yes, no):
    return f"Age;{heading}\n5;{yes}\n7,5;{no}\n9;{yes}\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (with_events("event", "failed", "censored"), {}),
        (with_events("EVENT", " Failure ", "Right-censored"), {}),
        (with_events("Status", "F", "S"), {}),
        (with_events("event", "1", "0"), {}),
        (with_events("event", "1,0", "0,0"), {}),
        (with_events("Failed?", "YES", "no"), {}),
        (with_events("Censored", "0", "1"), {}),
        (with_events("suspended", "no", "yes"), {}),
        (with_events("status", "2", "1"), {"events": {2: "failed", 1: "censored"}}),
        (with_events("Failed", "x", ""), {"events": {"x": "failed", "": "censored"}}),
        (
            with_events("Zustand", "DEFEKT", "läuft"),
            {"columns": {"event": "Zustand"}, "events": {"defekt": "failed", "läuft": "censored"}},
        ),
        ([["time", "failed"], [5, True], [7.5, False], [9, True]], {}),
        ("time,event,entry,count\n5,1,,1\n6,1,0,0\n7.5,0,,1\n9,1,0,1", {}),
        ("id,installed,age,failed\na,2001-01-01,5,yes\nb,2002-01-01,7.5,no\nc,,9,yes", {}),
    ],
)
def test_forms_of_ages(save, content, options):
    assert lm.read_records(save(content), **options).to_dict("list") == TWIN


@pytest.mark.parametrize(
    "content",
    [
        "installed,failed,removed\n2000-01-01,2004-01-01,\n2004-01-01,,2012-01-01\n2008-01-01,,",
        "Install date;Failure date;Retired\n1.1.2000;1.1.2004;\n1.1.2004;;1.1.2012\n1.1.2008;;",
        "installed,end date,state\n2000-01-01,2004-01-01,F\n2004-01-01,2012-01-01,S\n2008-01-01,,S",
        "installed,removed,failed\n2000-01-01,2004-01-01,yes\n"
        "2004-01-01,2012-01-01,no\n2008-01-01,,no",
        [
            ["installed", "age", "failed", "removed"],  # the age is that of today, and not at exit
            [date(2000, 1, 1), 20, date(2004, 1, 1), date(2004, 3, 1)],
            [date(2004, 1, 1), 16, None, date(2012, 1, 1)],
            [date(2008, 1, 1), 12],
        ],
    ],
)
def test_forms_of_dates(save, content):
    records = lm.read_records(save(content), as_of="2020-01-01")
    assert records.to_dict("list") == {"time": [4, 8, 12], "event": [1, 0, 0], "entry": [0, 0, 0]}
    with pytest.raises(InputError, match=r"row 4.*Set `as_of`"):
        lm.read_records(save(content))


def test_watching_that_began_after_installation(save):
    path = save("installed,failed,observed_from\n2000,2012,2004\n2008,2012,2004")
    assert lm.read_records(path).entry.tolist() == [4, 0]


@pytest.mark.parametrize(
    "content",
    [
        "lower,upper,count\n,2,1\n2,4,2\n5,5,1\n6,,1",
        "lower,upper,event,count\n2,2,Left,1\n2,4,Interval,2\n5,,failed,1\n6,6,Right,1",
    ],
)
def test_failures_between_inspections(save, content):
    expected = [[0, 2, 2, 5, 6], [2, 2, 2, 1, 0], [0] * 5, [2, 4, 4, np.nan, np.nan]]
    np.testing.assert_array_equal(lm.read_records(save(content)).T, expected)


def test_a_bare_list_is_failures_but_an_unread_column_may_hold_the_events(save):
    assert lm.read_records(save("age\n5\n7")).event.tolist() == [1, 1]
    path = save("age,result\n5,ok\n7,failed")
    with pytest.raises(InputError, match=r"row 1: there is no column 'event'.*all_failed"):
        lm.read_records(path)
    assert lm.read_records(path, all_failed=True).event.tolist() == [1, 1]


def in_years(path, **keys):
    return load_records(path, ReadOptions(), yearly=True, **keys).sample.lower[0]


@pytest.mark.parametrize(
    ("heading", "keys", "years"),
    [
        ("age", {}, 120),
        ("Age (months)", {}, 10),
        ("age", {"unit": "days"}, 120 / 365.25),
        ("Operating hours", {"usage_per_year": 60}, 2),
        ("age_km", {"usage_per_year": 40}, 3),
        ("Age (1000 km)", {"unit": "thousand km", "usage_per_year": 40}, 3),
        ("Age (estimated)", {"unit": "years"}, 120),
    ],
)
def test_units(save, heading, keys, years):
    assert in_years(save(f"{heading},event\n120,1"), **keys) == approx(years)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("hours,event\n120,1", {}, "ages are in hours.*`usage_per_year`"),
        ("age,event\n120,1", {"unit": "km"}, "ages are in kilometres.*`usage_per_year`"),
        ("age,event\n12000,1", {}, "row 2.*too great for an age in years"),
        ("Age (quarters),event\n12,1", {}, "not one that we know"),
        ("Age (1000 km),event\n12,1", {"usage_per_year": 20_000}, "not one that we know"),
        ("Age (years),event\n12,1", {"usage_per_year": 8000}, "in years already"),
        ("Age (days),event,Entry (years)\n120,1,0.1", {}, "different units"),
        ("installed,failed\n2001,2005", {"usage_per_year": 8000}, "dates give ages in years"),
    ],
)
def test_units_are_never_mixed(save, content, keys, message):
    with pytest.raises(InputError, match=message):
        in_years(save(content), **keys)


def test_python_callers_keep_the_unit_of_the_file(save):
    records = lm.read_records(save("hours,event\n12000,1"))
    assert (records.time[0], records.attrs["unit"]) == (12_000, "hours")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("age,event\n5,1\n-2,1", "row 3, column 'age': '-2' is a negative age"),
        ("age,event\n0,1", "row 2.*failure at age zero"),
        ("age,event,entry\n5,1,6", "row 2, column 'entry': '6' is an entry after the exit"),
        ("id,age,event\na,5,1\nb,5,1\na,6,0", "row 4, column 'id': 'a' is repeated: row 2"),
        ("age,event\n5,scrapped", "'scrapped' is not a known event.*`events"),
        ("age,event\n5,-1", "not a known event"),
        ("age,event\n5,failed?", "not a known event"),
        ("age,event\n5,1\n6,", "row 3.*the empty cell is not a known event"),
        ("age,event,count\n5,1,1.5", "not a whole number"),
        ("age,event,count\n5,1,1e9", "the limit is"),
        ("age,event\n5,interval", "no column 'upper'"),
        ("lower,upper\n5,4", "less than the lower age"),
        ("lower,upper,event\n4,5,censored", "the unit has not failed"),
        ("Alter,Zustand\n5,failed", "row 1: there is no column 'time' among 'Alter', 'Zustand'"),
        ("installed,failed\n2005-01-01,2004-01-01", "before the installation"),
        ("installed,failed\n2005-01-01,2031-01-01", "is after `as_of`"),
        ("installed,failed\n,2004-01-01", "should be the date of installation"),
        ("installed,failed,status\n2005-01-01,,failed", "has no date of failure"),
        ("installed,failed,status\n2005-01-01,2006-01-01,running", "contradicts"),
        ("installed,failed,observed_from\n2001,2003,2004", "entry after the exit"),
    ],
)
def test_bad_records(save, content, message):
    with pytest.raises(InputError, match=message):
        lm.read_records(save(content), as_of="2025-12-31")


@pytest.mark.parametrize("heading", ["Censoring", "In service", "Survived", "Working"])
def test_yes_is_not_taken_for_failed_under_a_heading_that_says_otherwise(save, heading):
    path, columns = save(with_events(heading, "no", "yes")), {"event": heading}
    with pytest.raises(InputError, match="not a known event"):
        lm.read_records(path, columns=columns)
    records = lm.read_records(path, columns=columns, events={"no": "failed", "yes": "censored"})
    assert records.to_dict("list") == TWIN


@pytest.mark.parametrize(
    ("content", "name", "heading", "times"),
    [
        ("age,event,Frequency\n5,1,2\n6,0,1", "count", "Frequency", [5, 5, 6]),
        ("age,event,Number\n5,1,2\n6,0,1", "count", "Number", [5, 5, 6]),
        ("start,time,event\n3,5,1\n0,6,0", "entry", "start", [5, 6]),
        ("installed,failed,Replaced\n2000,,2004", "removed", "Replaced", [4]),
        ("installed,failed,Ausbau\n2000,2008,\n2000,,2004", "removed", "Ausbau", [8, 4]),
        ("installed,failed,Watched since\n2000,2008,2004", "observed_from", "Watched since", [8]),
    ],
)
def test_an_unknown_column_that_would_change_the_fit_is_asked_about(
    save, content, name, heading, times
):
    path = save(content)
    with pytest.raises(InputError, match=f"row 1: the column '{heading}'.*{name}: null"):
        lm.read_records(path, as_of="2025-12-31")
    assert lm.read_records(path, columns={name: heading}).time.tolist() == times
    unread = lm.read_records(path, columns={name: None}, as_of="2025-12-31")
    assert f"Columns not used: '{heading}'." in unread.attrs["notes"]


def test_harmless_columns_are_not_asked_about(save):
    path = save(
        "No.,installed,failed,Repair bill,Last seen,Entered by\n"
        "1,2000,2004,2000,2004-07-01,AB\n2,2000,2008,,2008-07-01,CD\n3,2000,2008,350,2008-07-01,"
    )
    assert lm.read_records(path).time.tolist() == [4, 8, 8]


def test_dates_of_removal_come_before_the_age_of_today(save):
    path = save("age,installed,removed,status\n25,2000,2004,failed\n25,2000,2008,censored")
    assert lm.read_records(path).time.tolist() == [4, 8]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("Ages in months\nage,event\n50,1", {}, "above the header names months"),
        ("age,unit,event\n50,months,1\n6,years,1", {}, "'unit' names months and years"),
        ("age,UoM,event\n50,hrs,1\n60,hrs,1", {}, "'UoM' names hours"),
        ("age,status,failed\n5,active,no\n6,active,yes", {}, "row 3.*contradicts.*'status'"),
        ("id,age\na,5\nb,7\nMean,16\nNote,", {}, "row 4: 'Mean' looks like a row of totals"),
        ("installed,failed\n2000-01-01,9999-12-31", {}, "stand-in for no date"),
        ("installed,failed\n1900-01-01,2004-01-01", {}, "stand-in for no date"),
        ("installed,failed\n0200-01-01,2004-01-01", {}, "looks like a typing error"),
        ("installed,failed\n2000,40000", {"date_format": "serial"}, "a year or a day count"),
    ],
)
def test_what_would_be_misread_is_refused(save, content, keys, message):
    with pytest.raises(InputError, match=message):
        lm.read_records(save(content), **keys)
