import pytest

from lccmaint.errors import InputError
from lccmaint.studies.fleet.parameters import Parameters

THESIS = "14,487", "15.25", "22.5", "3,152", "192.511", "10,000 | 20,000", "$"


def test_the_thesis_reproduces(run_notebook):
    run = run_notebook("fleet")
    missed = {c["id"]: c["computed"] for c in run.claims if c["verdict"] != "reproduced"}
    assert missed == pytest.approx(
        {
            "table8.cumulative.11": 193_069.34,
            "table11.uneven_cost.11": 3152.40,
            "table11.uneven_cost.15": 3212.31,
            "table11.uneven_cost.18": 3296.47,
            "table11.uneven_cost.19": 3326.97,
        },
        abs=0.005,
    )
    assert "failed" not in {claim["verdict"] for claim in run.claims}
    assert len(run.claims) == 319
    assert run.results["headline"]["age_standard"] == 11
    concave = run.results["concave_case"]
    assert (concave["newest_first"], concave["random"]) == pytest.approx(
        (192.511, 193.119), abs=5e-4
    )
    agree = [case["Agrees"] for case in run.results["simulation"]["cases"][1:]]
    assert agree == [True, True, False, False, True]
    assert "warnings" not in run.results
    assert [figure for figure in THESIS if figure not in run.text] == []


def test_a_fare_that_no_standard_can_change_is_not_left_to_choose_the_standard(run_notebook):
    run = run_notebook("fleet", currency="€", revenue={"coefficient": 2})
    assert run.results["headline"]["age_standard"] == 20
    assert run.results["newest_first_levelled"] == {
        "age_standard": 11,
        "annual_cost": pytest.approx(3152.4 - 2 * 14_487, abs=0.05),
        "at_edge": False,
    }
    _, borrowed, criterion = run.results["warnings"]
    assert "purchase_price, operating_cost and load_per_vehicle" in borrowed
    assert "comes from the criterion" in criterion


def test_a_year_has_only_so_many_hours(run_notebook):
    with pytest.raises(InputError, match=r"cannot deliver.*11,044 hours"):
        run_notebook("fleet", usage_unit="hours", mean_usage=8000)


def test_real_bus_records_and_a_large_fleet_leave_nothing_of_the_thesis(run_notebook, field_data):
    run = run_notebook(
        "fleet",
        currency="€",
        size=4800,
        mean_usage=33_000,
        full_time_usage=52_000,
        purchase_price=420_000,
        operating_cost=[{"coefficient": 3e-6, "usage_power": 1, "cumulative_power": 1}],
        revenue={"coefficient": 0.2},
        discount_rate="3%",
        max_age=8,
        cohorts=[4000, 0, 800],
        usage_records=str(field_data / "bus_usage.csv"),
        pair_usage=[9, 8],
    )
    observed = run.results["observed_usage"]
    means = dict(zip(observed["age"], observed["mean"], strict=True))
    assert (means[1], means[13]) == pytest.approx((46_671, 12_204), abs=0.5)
    assert run.claims == []
    assert [figure for figure in THESIS if figure in run.text] == []
    assert "not from records" not in run.text
    assert "Model, standard of 3 years" in run.text
    assert run.results["headline"]["at_edge"]
    assert "at the edge" in run.results["warnings"][0]
    assert "counterexample" not in run.text


def test_a_cost_that_never_rises_gives_never_replace(run_notebook):
    run = run_notebook("fleet", size=1, operating_cost={"coefficient": 700}, max_age=1)
    assert run.results["headline"] == {
        "age_standard": None,
        "annual_cost": pytest.approx(0.1 * 10_000 + 700),
        "at_edge": False,
    }
    assert "Never replace" in run.text
    assert "from the model, not from records" in run.text


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"full_time_usage": 12_000}, "cannot deliver"),
        ({"cohorts": [5, 5]}, "add up to 10 vehicles"),
        ({"offered_load": 9, "full_time_usage": 30_000}, "mean_usage: null"),
        ({"offered_load": 9, "load_per_vehicle": 0.5}, "load_per_vehicle"),
        ({"min_age": 21}, "above max_age"),
        ({"salvage": 10_001}, "salvage"),
        ({"pair_usage": [3, 7]}, "pair_usage"),
    ],
)
def test_mistakes_are_caught_before_a_run(values, message):
    with pytest.raises(InputError, match=message):
        Parameters.read(values)
