from datetime import date

import pytest
from pytest import approx
from scipy import stats

from lccmaint.errors import InputError
from lccmaint.records.register import AssetClass, read_register
from lccmaint.records.table import ReadOptions

CLASSES = {
    "flow meter": AssetClass(stats.expon(scale=9), 5, 6),
    "Ventil groß": AssetClass(stats.norm(30, 5)),
}
HEADER = "id,class,age,preventive_cost,failure_cost\n"


def read(path, **keys):
    return read_register(path, ReadOptions(), CLASSES, **keys)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (HEADER + "007,flow meter,4,,\n=A1,Ventil groß,8,1200.5,48000", {}),
        (
            "Register\nAsset ID;Name;Type;Age (months);Replacement cost (€);Corrective cost\n"
            "007;Inlet;FLOW_METER;48;;\n"
            "=A1;Outlet;ventil gross;96;1.200,50 €;48.000".encode("cp1252"),
            {},
        ),
        (
            "tag\tcategory\thours\tpreventive\tcorrective\n"
            "007\tFlow Meter\t8 000\t5\t6\n=A1\tVentil groß\t16 000\t1200.5\t48,000",
            {"usage_per_year": 2000},
        ),
        (
            HEADER.replace("age", "installed")
            + "007,flow meter,2020-01-01\n=A1,Ventil groß,2016-01-01,1200.5,48000",
            {"as_of": date(2024, 1, 1)},
        ),
    ],
)
def test_forms_of_a_register(save, content, keys):
    register = read(save(content), **keys)
    assert register.id.tolist() == ["007", "=A1"]
    assert register.asset_class.tolist() == register.group.tolist() == list(CLASSES)
    assert register.age.tolist() == [4, 8]
    assert register.preventive_cost.tolist() == [5, 1200.5]
    assert register.failure_cost.tolist() == [6, 48_000]


def test_a_row_may_have_a_lifetime_of_its_own(save):
    register = read(
        save(
            "id,class,age,preventive_cost,failure_cost,distribution,shape,scale,mean,sd\n"
            "a,crane,1,2,9,Weibull,1,20,,\nb,flow meter,1,,,,,,,\n"
            "c,,1,2,9,normal,,,12,2\nd,flow meter,1,,,weibull,1,7,,"
        )
    )
    assert register.group.tolist() == [
        "(own weibull)",
        "flow meter",
        "(own normal)",
        "(own weibull)",
    ]
    assert register.lifetimes["(own weibull)"].mean() == approx([20, 7])
    assert register.lifetimes["(own normal)"].std() == approx([2])
    assert "Assets that take their class's failure_cost: 2." in register.notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "a,flow meter,1\na,flow meter,2", "row 3, column 'id': 'a' is repeated: row 2"),
        (HEADER + ",flow meter,1", "should name the asset"),
        (HEADER + "a,crane,1,2,3", "row 2, column 'class': 'crane' is an unknown class"),
        (HEADER + "a,flow meter,-1", "is a negative age"),
        (HEADER + "a,flow meter,", "the empty cell is not a number"),
        (HEADER + "a,flow meter,1,0,3", "not a cost above zero"),
        (HEADER + "a,Ventil groß,1,2,", "no `failure_cost` of its class"),
        ("id,class,age\na,Ventil groß,1", "no column 'preventive_cost'"),
        ("id,age\na,1", "no column 'class'"),
        ("id,class\na,flow meter", "no column 'age'"),
        ("id,class,installed\na,flow meter,2020-01-01", "Set `as_of`"),
        ("id,class,hours\na,flow meter,100", "`usage_per_year`"),
        ("id,age,distribution\na,1,beta", "is not one of weibull"),
        ("id,age,distribution,shape\na,1,weibull,2", "no column 'scale'"),
        ("id,age,distribution,mean,sd\na,1,exponential,2,1", "not a parameter of the row's"),
        ("id,age,distribution,mean (hours)\na,1,exponential,2", "must be in years"),
    ],
)
def test_bad_registers(save, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content))


@pytest.mark.parametrize(
    ("heading", "cell", "currency", "message"),
    [
        ("Replacement cost (k€)", "12", "€", "another unit of money"),
        ("Replacement cost (£m)", "12", "", "another unit of money"),
        ("Replacement cost (€)", "12", "k€", "another unit of money"),
        ("Replacement cost (USD)", "12", "€", "another unit of money"),
        ("Replacement cost", "$12", "EUR", "another unit of money"),
        ("Unit cost", "12", "€", "may hold each asset's own preventive_cost"),
        ("Cost of failure", "12", "€", "may hold each asset's own failure_cost"),
        ("Qty", "40", "€", "a row is one asset"),
        ("No. of valves", "40", "€", "may hold the number of assets"),
        ("Retired", "2020-01-01", "€", "has left service"),
    ],
)
def test_a_column_that_would_change_the_spending(save, heading, cell, currency, message):
    with pytest.raises(InputError, match=message):
        read(save(f"id,class,age,{heading}\na,flow meter,1,{cell}"), currency=currency)


def test_amounts_in_the_unit_of_the_study_are_taken_as_they_are(save):
    path = save("id,class,age,Replacement cost (€000),Qty,Cost centre\na,flow meter,1,12,1,4711")
    assert read(path, currency="kEUR").preventive_cost.tolist() == [12]
