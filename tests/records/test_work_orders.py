import datetime as dt

import numpy as np
import pytest

import lccmaint as lm
from lccmaint.records.account import DataWarning

pytestmark = pytest.mark.filterwarnings("error")
ORDERS = "id,time,event,cost\nA,2,repair,100\nA,3.5,repair,300\nA,4,end,\n"
ORDERS += "B,1,start,\nB,2.5,repair,\nB,6,removed,\nC,5,end,\n"
REGISTER = (
    "id,installed,removed,type\nA,2010-01-01,,van\nB,2020-01-01,2024-01-01,van\nC,2022-01-01,,car\n"
)
DATED = "id,date,type of asset\nA,2019-01-01,van\nB,2020-01-01,van\nB,2024-01-01,van\n"


def dated(save, orders=DATED, register=REGISTER, **keys):
    keys = {"asset_register": save(register, "assets.csv"), "as_of": "2025-12-31"} | keys
    return lm.read_work_orders(save(orders), **keys)


def test_orders_by_age(save):
    history = lm.read_work_orders(save(ORDERS))
    assert history.to_frame().to_dict("list") == {
        "id": ["A", "B", "C"],
        "start": [0, 1, 0],
        "end": [4, 6, 5],
        "repairs": [2, 1, 0],
        "in_service": [True, False, True],
    }
    assert history.cost == pytest.approx([100, 300, np.nan], nan_ok=True)


def test_own_words_an_entry_column_and_a_unit(save):
    text = "Machine;Hours;Type;Entry age\nM1;3000;Leak;1000\nM1;3500;PM;1000\nM2;900;PM;0\n"
    history = lm.read_work_orders(
        save(text), events={"leak": "repair", "PM": "ignore"}, observed_to=4000, usage_per_year=2000
    )
    assert (history.time.tolist(), history.start.tolist()) == ([1.5], [0.5, 0])
    assert history.end.tolist() == [2, 2]


def test_orders_by_date_take_in_the_first_and_last_day_and_unrepaired_assets(save):
    history = dated(save, records_from="2018-01-01")
    assert history.time == pytest.approx([9, 0, 4], abs=0.003) and history.time.all()
    assert history.start == pytest.approx([8, 0, 0]) and history.in_service.tolist() == [1, 0, 1]
    assert history.end == pytest.approx([16, 4, 4], abs=0.003)


def test_a_workbook_gives_the_same(save):
    rows = [
        ["id", "date"],
        *(
            [i, dt.date.fromisoformat(d)]
            for i, d, _ in (x.split(",") for x in DATED.splitlines()[1:])
        ),
    ]
    assert dated(save, rows).time == pytest.approx(dated(save).time)


def test_where_on_the_register_chooses_the_orders_too(save):
    from lccmaint.records.table import ReadOptions
    from lccmaint.records.work_orders import load_installed, load_work_orders

    register = load_installed(
        save(REGISTER, "a.csv"), ReadOptions(where={"id": ["B", "C"]}), "2025-12-31", None
    )
    history = load_work_orders(save(DATED), ReadOptions(), register)
    assert (history.ids.tolist(), history.repairs) == (["B", "C"], 2)
    assert [row.row for row in history.account.left_out] == [2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,4.5,repair,", r"row 9 \('A'\).*'4.5' is a repair after the end"),
        ("B,0.5,repair,", r"row 9 \('B'\).*before this asset's observation starts"),
        ("C,-1,repair,", r"row 9 \('C'\).*before installation"),
        ("C,0,repair,", r"row 9 \('C'\).*age zero"),
        ("A,7,end,", r"row 9 \('A'\).*second end"),
        ("A,1,service,", r"row 9 \('A'\).*'service' is not a known event.*`events"),
        ("A,1,replacement,", "'replacement' is not a known event"),
        ("A,1,repair,-5", r"row 9 \('A'\).*negative cost"),
        (",1,repair,5", "row 9.*should name the asset"),
    ],
)
def test_bad_orders_by_age_name_the_row_and_asset(save, row, message):
    with pytest.raises(lm.InputError, match=message):
        lm.read_work_orders(save(ORDERS + row))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("C,2021-12-31,car", r"row 5 \('C'\).*before this asset's installation"),
        ("B,2024-01-02,van", r"row 5 \('B'\).*after this asset's removal"),
        ("A,2026-01-01,van", r"row 5 \('A'\).*after `as_of`"),
        ("D,2021-01-01,van", r"row 5.*'D' is not in the register, assets.csv"),
        ("A,,van", r"row 5 \('A'\).*should be the date"),
    ],
)
def test_bad_orders_by_date_name_the_row_and_asset(save, row, message):
    with pytest.raises(lm.InputError, match=message):
        dated(save, DATED + row)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,asset,time\n1,A,2\n2,A,3\n", "may be the one that names the asset"),
        ("id,time,what\nA,2,repair\nA,3,end\n", "may hold the kind of each order"),
        ("id,time,count\nA,2,3\nA,3,1\n", "a row is one repair"),
        ("id,years\nA,2015\nA,2018\n", "Calendar years go in"),
        ("time\n2\n3\n", "id: null"),
        (DATED, "need an `asset_register`"),
    ],
)
def test_a_table_that_could_mean_something_else_is_refused(save, text, message):
    with pytest.raises(lm.InputError, match=message):
        lm.read_work_orders(save(text))


def test_doubts(save):
    def monthly(year):
        return "id,date\n" + "".join(f"A,{year}-{month:02}-01\n" for month in range(1, 13))

    with pytest.warns(DataWarning, match="no end row for 2 of 2 assets"):
        lm.read_work_orders(save("id,time\nA,1\nB,2\n"))
    with pytest.warns(DataWarning, match="set `records_from`"):
        dated(save, monthly(2025))
    with pytest.warns(DataWarning, match="none from then to 2025-12-31"):
        dated(save, monthly(2023), records_from="2023-01-01")
    with pytest.warns(DataWarning, match="time between repairs"):
        lm.read_work_orders(save("id,time\nA,5\nA,2\nA,4\nA,1\nA,3\n"), observed_to=15)
    with pytest.warns(DataWarning, match="Give the register the same `where`"):
        dated(save, where={"id": "B"})
    with pytest.warns(DataWarning, match=r"row 9 \('C'\) alone makes up"):
        lm.read_work_orders(save(ORDERS + "C,1,repair,900000"))
