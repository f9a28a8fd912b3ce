"""What could change the answer raises a caution, and ordinary files raise none."""

from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from scipy import stats

from lccmaint.errors import InputError
from lccmaint.records.lifetimes import load_records
from lccmaint.records.register import AssetClass, read_register
from lccmaint.records.table import ReadOptions, read_table

CLASSES = {"pump": AssetClass(stats.weibull_min(3, scale=14), 1800, 2600)}
AGES = [9.4, 12.7, 6.6, 7.1, 10.9, 5.8, 8.2, 11.5]


def cautions(path, **keys):
    return load_records(path, ReadOptions(), yearly=True, **keys).account.cautions


def register(path, currency="€", **keys):
    today = date(2026, 1, 1)
    return read_register(path, ReadOptions(), CLASSES, currency=currency, as_of=today, **keys)


def text(head, rows):
    return "\n".join([head, *(",".join(map(str, row)) for row in rows)])


def formatted(path, column, number_format):
    book = openpyxl.load_workbook(path)
    for cell in book.active[column][1:]:
        cell.number_format = number_format
    book.save(path)
    return path


@pytest.mark.parametrize("slip", [12 * 9.1, 91])
def test_one_life_far_beyond_the_rest(save, advice, slip):
    path = save(text("age,event", [(age, 1) for age in [*AGES[:3], slip, *AGES[3:]]]))
    (caution,) = cautions(path)
    assert "row 5" in caution and not cautions(path, **advice(caution)[0])


@pytest.mark.parametrize(
    ("head", "factor", "keys"),
    [
        ("age,event", 12, {}),
        ("Ikä kuukausina,event", 6, {"columns": {"time": "Ikä kuukausina"}}),
        ("Âge en mois\nage,event", 1, {}),
        (",kk\nevent,age", 1, {}),
    ],
)
def test_ages_that_may_not_be_years(save, advice, head, factor, keys):
    rows = [(age * factor, 1)[:: -1 if head.endswith("age") else 1] for age in AGES]
    path = save(text(head, rows))
    (caution,) = cautions(path, **keys)
    assert "taken as years" in caution
    assert not any(cautions(path, **keys, **option) for option in advice(caution))


@pytest.mark.parametrize(
    ("number_format", "unit"), [('0.0 "months"', "months"), (r"0\ \h", "hours")]
)
def test_a_unit_in_the_number_format(save, number_format, unit):
    path = formatted(save([["age"], [9.5], [12]]), "A", number_format)
    assert load_records(path, ReadOptions()).unit.name == unit


def test_a_unit_in_every_cell(lives):
    records = lives("age\n18 months\n7.5 mo")
    assert (records.time.tolist(), records.attrs["unit"]) == ([18, 7.5], "months")
    with pytest.raises(InputError, match="mixes"):
        lives("age\n18 months\n2 years")


def test_a_flag_that_is_mapped_by_hand(lives, advice):
    content, columns = "age,Zensiert\n5,0\n6,0\n7,1", {"event": "Zensiert"}
    (caution,) = lives(content, columns=columns).attrs["cautions"]
    assert "1 of 3 rows failures" in caution
    for option, events in zip(advice(caution), ([1, 1, 0], [0, 0, 1]), strict=True):
        records = lives(content, columns=columns, **option)
        assert (records.event.tolist(), records.attrs["cautions"]) == (events, [])
    assert lives(content, columns=columns, events={0: "failed"}).event.tolist() == [1, 1, 0]


def test_an_unread_column_of_events(lives, advice):
    content = "age,Ausfall\n5,0\n6,1"
    (caution,) = lives(content, all_failed=True).attrs["cautions"]
    assert lives(content, **advice(caution)[0]).event.tolist() == [0, 1]
    content = "installed,failed,Einsatz\n2000,2004,\n2001,,in Betrieb\n2002,,verschrottet"
    assert "verschrottet" in lives(content).attrs["cautions"][0]


def test_a_year_in_a_date_cell(lives, advice):
    rows = [["installed", "failed"], [date(1905, 6, 26), date(2012, 7, 1)], [date(2001, 1, 1)]]
    records = lives(rows)
    assert records.time[0] == 8
    literal, accept = advice(records.attrs["cautions"][0])
    assert round(lives(rows, **literal).time[0]) == 107
    assert not lives(rows, **accept).attrs["cautions"]
    content = "installed,failed\n26/06/1905,01/07/2012\n01/01/2001,"
    records = lives(content)
    assert round(records.time[0]) == 107
    assert lives(content, **advice(records.attrs["cautions"][0])[0]).time[0] == 8


def test_stand_ins_for_an_unknown_age(save, advice):
    path = save("id,installed\na,1970-01-01\nb,2011-03-04\nc,2015-07-19\nd,2020-11-30")
    missing, skip, _ = advice(register(path).account.cautions[0])
    assert register(path, **missing, **skip).id.tolist() == ["b", "c", "d"]
    path = save("id,age\na,9999\nb,4\nc,6")
    with pytest.raises(InputError, match="stand-in for no age") as error:
        register(path)
    assert register(path, **advice(error.value)[0]).age.tolist() == [4, 6]
    with pytest.raises(InputError, match="Format it as a number"):
        register(formatted(save([["id", "age"], ["a", 12]]), "B", "yyyy-mm-dd"))


def test_a_register_with_ages_dates_and_removals_mixed(save, advice):
    path = save("id,age,Retired\na,4,no\nb,2018-01-01,\nc,9,2020-05-01\nd,9,yes")
    with pytest.raises(InputError, match="has left service") as error:
        register(path)
    assert register(path, **advice(error.value)[0]).age.tolist() == [4, 8]


def test_old_pipes_may_date_from_1905_and_before(save):
    days = [datetime(1890, 3, 2), date(1905, 6, 26), date(1911, 1, 5), date(1970, 3, 1)]
    found = register(save([["id", "installed"], *enumerate(days, 1)]))
    assert found.age.round().tolist() == [136, 121, 115, 56] and not found.account.cautions


def history(ends):
    rng = np.random.default_rng(1)
    rows = [(f"M-{n}", age, 1) for n in range(3) for age in np.sort(rng.uniform(0, 9, 4).round(1))]
    return rows + [(f"M-{n}", 10, 0) for n in range(3) if ends]


@pytest.mark.parametrize(
    "rows", [history(True), history(False), sorted(history(True), key=lambda r: r[1])]
)
def test_a_repair_history_is_no_list_of_lives(save, rows):
    (caution,) = cautions(save(text("Maszyna,age,event", rows)))
    assert "`notebook: repair_history`" in caution
    with pytest.raises(InputError, match=r"is repeated.*`notebook: repair_history`"):
        cautions(save(text("id,age,event", rows)))


def simulated(rng, size, scales):
    group = rng.integers(len(scales), size=size)
    life = rng.weibull(rng.uniform(1, 4), size) * np.take(scales, group) + 0.1
    end = rng.uniform(5, 30, size)
    rows = zip(
        np.take(["Nord", "Süd", "Ost"], group),
        np.minimum(life, end).round(1),
        1 * (life < end),
        strict=True,
    )
    return sorted(rows, key=lambda row: row[: size % 3])


def test_a_column_that_splits_the_lives(save, advice):
    path = save(text("Werk,age,event", simulated(np.random.default_rng(2), 90, [6, 16])))
    (caution,) = cautions(path)
    assert "'Süd' lasts longer than 'Nord'" in caution
    assert not any(cautions(path, **option) for option in advice(caution))
    assert not cautions(path, extra=["Werk"])


def test_simulated_files_of_like_lives_seldom_raise_a_caution(save):
    rng = np.random.default_rng(3)
    files = (text("Werk,age,event", simulated(rng, size, [12] * 3)) for size in range(8, 108))
    assert sum(bool(cautions(save(content))) for content in files) <= 1


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("shockabsorber", {"usage_per_year": 10_000}),
        ("bearingcage", {"usage_per_year": 1000}),
        ("heatexchanger", {}),
        ("power_transformer", {}),
        ("insulator_strings", {}),
    ],
)
def test_field_data_raises_no_caution(field_data, name, keys):
    assert not cautions(field_data / f"{name}.csv", **keys)


def test_no_row_of_field_data_is_left_out(field_data):
    for path in field_data.glob("*.csv"):
        assert len(read_table(path)) == len(path.read_bytes().splitlines()) - 1, path.name


@pytest.mark.parametrize(
    ("heading", "cells", "keys"),
    [
        ("LIFECYCLESTATUS", ["Active", "Active", "Abandoned"], {}),
        ("Bemerkung", ["", "", "stillgelegt"], {}),
        ("Ausbau", ["", "", "2021-04-01"], {"id": "Nr", "age": "Alter"}),
        ("STATUS", ["A", "A", "X"], {}),
        ("Állapot", ["üzemel", "üzemel", "leselejtezve"], {"id": "Azonosító", "age": "Kor"}),
    ],
)
def test_an_unread_status(save, advice, heading, cells, keys):
    head = f"{keys.get('id', 'id')},{keys.get('age', 'age')},{heading}"
    path = save(text(head, zip("abc", (3, 9, 20), cells, strict=True)))
    (caution,) = register(path, columns=keys).account.cautions
    found = register(path, columns=keys, **advice(caution)[0])
    assert (found.id.tolist(), found.account.cautions) == (["a", "b"], [])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("REPLACECOST", [12_345, 14_321]),
        ("Wiederbeschaffung", [2500, 3200]),
        ("Hinta (€)", [123_456, 99]),
        ("X", ["£12", "£14"]),
    ],
)
def test_unread_money_while_class_costs_stand_in(save, advice, heading, cells):
    path = save(text(f"id,age,{heading}", zip("ab", (3, 9), cells, strict=True)))
    (caution,) = register(path, "").account.cautions
    assert register(path, "", **advice(caution)[0]).preventive_cost[0] != 1800
    assert not register(path, "", **advice(caution)[1]).account.cautions


def test_ordinary_columns_of_a_register_raise_no_caution(save):
    head = "id,age,site,status,State,Diameter (mm),length,Built,Serial no,Cost centre,Remarks"
    rows = [
        (
            "a",
            3,
            "north",
            "Active",
            "NY",
            2000,
            1250.5,
            2001,
            4471,
            4700,
            "seal removed and refitted in May",
        ),
        ("b", 9, "east", "Standby", "NJ", 2500, 310, 2000, 9120, 4800, ""),
    ]
    assert not register(save(text(head, rows))).account.cautions


def test_costs_a_thousand_times_off(save):
    path = save("id,age,preventive_cost\na,3,1.9\nb,4,2100")
    assert "row 2 has 1.9 under 'preventive_cost'" in register(path).account.cautions[0]


def test_ages_that_the_class_could_not_reach(save):
    assert "taken as years" in register(save("id,age\na,70\nb,95")).account.cautions[0]


@pytest.mark.parametrize(
    ("head", "cell"),
    [
        ("id,age,Replacement cost (CHF)", 1500),
        ("id,age,Replacement cost [T€]", 1500),
        ("id,age,preventive_cost", "1500 zł"),
        (",,Costs in k€\nid,age,preventive_cost", 1500),
        (",,in thousands\nid,age,preventive_cost", 1500),
        ("id,age,preventive_cost\n,years,Mio. EUR", 1500),
    ],
)
def test_a_column_in_other_money_is_refused(save, advice, head, cell):
    path = save(f"{head}\nP1,3,{cell}\nP2,4,{cell}")
    with pytest.raises(InputError, match="another unit of money") as error:
        register(path)
    found = register(path, **advice(error.value)[0])
    assert (found.preventive_cost[0], found.account.cautions) == (1500, [])


@pytest.mark.parametrize(
    ("content", "currency"),
    [
        ("Alle Beträge in Tsd. EUR\nid,age,preventive_cost\nP1,3,1500", "k€"),
        ("id,age,preventive_cost\nP1,3,1500\n\nNote: amounts are in USD", "$"),
        ("id,age,preventive_cost,Währung\nP1,3,1500,CHF", "CHF"),
        ("id,age,preventive_cost (NGN)\nP1,3,1500", "NGN"),
        ("#,##0 [$CHF-807]", "CHF"),
        ('0 "k€"', "k€"),
    ],
)
def test_other_money_near_the_column_is_doubted(save, content, currency):
    rows = [["id", "age", "preventive_cost"], ["P1", 3, 1500]]
    path = save(content) if "\n" in content else formatted(save(rows), "C", content)
    assert "taken as €" in register(path).account.cautions[0]
    assert not register(path, currency).account.cautions


@pytest.mark.parametrize("title", ["CAD export, mars 2025, by Ron", "Mains in m, prices in €"])
def test_a_title_that_names_no_other_money(save, title):
    path = save(f"{title}\nid;age;preventive_cost\nP1;3;1500")
    assert not register(path).account.cautions


def test_a_format_that_only_shows_thousands_changes_nothing(save):
    rows = [["id", "age", "preventive_cost"], ["P1", 3, 1500]]
    assert not register(formatted(save(rows), "C", '#,##0.0,"k€"')).account.cautions
