import re

import numpy as np
import pytest
from spread import seeds

from lccmaint.errors import InputError
from lccmaint.report.formats import show
from lccmaint.studies.fleet.parameters import Parameters

THESIS = "14,487", "15.25", "22.5", "3,152", "192.511", "$"


def test_the_thesis_reproduces(run_notebook):
    run = run_notebook("fleet", solutions=True)
    missed = {c["id"]: c["computed"] for c in run.claims if c["verdict"] != "reproduced"}
    assert missed == pytest.approx({"table8.cumulative.11": 193_069.34}, abs=0.005)
    low, high = run.results["implied_usage_at_11"]
    assert low < 193_070 < high
    assert run.results["implied_load"] == pytest.approx([15.2488, 15.2503], abs=5e-5)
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
    assert run.results["newest_first"]["age_standard"] == 20
    assert run.results["headline"] == {
        "age_standard": 11,
        "annual_cost": pytest.approx(3152.4 - 2 * 14_487, abs=0.05),
        "at_edge": False,
    }
    assert "It would choose 20 years" in run.first_page


def test_a_concave_cost_gives_newest_first_the_lower_bill(run_notebook):
    costs = {"operating_cost": {"coefficient": 0.5, "usage_power": 0.95}}
    run = run_notebook("fleet", **costs, cost_by_age=list(range(0, 4000, 200)))
    bill = run.results["usage_bill"]
    assert (bill["newest_first"], bill["random"]) == pytest.approx((89_548, 89_728), abs=1)
    assert "lower yearly usage bill" in run.answer and "more" not in run.answer


def test_the_thesis_cost_is_named_and_can_be_left_out(run_notebook):
    van = {"size": 1, "purchase_price": 40_000, "discount_rate": 0.08, "max_age": 12}
    van["salvage"] = [1000 * x for x in (30, 23, 18, 14, 11, 9, 7.5, 6, 5, 4, 3.5, 3)]
    van["cost_by_age"] = [100 * x for x in (20, 24, 29, 35, 42, 50, 59, 69, 80, 92, 105, 119)]
    assert "operating_cost = $0.005 × usage^0.5" in run_notebook("fleet", **van).first_page
    run = run_notebook("fleet", **van, operating_cost=[])
    assert list(run.results["headline"].values())[:2] == pytest.approx([9, 10_159.41], abs=0.005)
    assert not run.claims and "warnings" not in run.results and "14,487" not in run.text


def yearly_cost(size, standard, usage_by_rank, price, rate, fuel, wear):
    """Follow each vehicle through the calendar: fuel as the fleet pays it, wear by its age."""
    age = np.repeat(np.arange(standard), np.diff(size * np.arange(standard + 1) // standard))
    odometer, bills, worn = np.zeros(size), [], 0
    for year in range(2 * standard):
        usage = np.empty(size)
        for each in set(age):
            usage[age == each] = usage_by_rank[(age < each).sum() : (age <= each).sum()].mean()
        odometer = odometer * (age > 0) + usage
        if year >= standard:
            bills.append(fuel(usage).mean())
            worn += np.mean(wear * usage * odometer / (1 + rate) ** (age + 1))
        age = (age + 1) % standard
    annuity = ((1 + rate) ** -np.arange(1.0, standard + 1)).sum()
    return np.mean(bills) + (price + worn) / annuity


@pytest.mark.parametrize("seed", seeds(4))
def test_the_first_page_is_true_for_widely_spread_inputs(run_notebook, monkeypatch, seed):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1" * (seed % 3))
    rng = np.random.default_rng(seed)
    size, rate = int(rng.choice([1, 2, 3, 17, 500])), rng.choice([0, 0.03, 0.15])
    price, mean = 10 ** rng.uniform(3, 6), 10 ** rng.uniform(2, 5)
    power, wear = rng.choice([0.6, 1, 1.5]), price / mean**2 * 10 ** rng.uniform(-2.5, -0.5)
    factor = price / mean**power * rng.choice([0, 0.05, 1])
    terms = [{"coefficient": factor, "usage_power": power}]
    terms += [{"coefficient": wear, "usage_power": 1, "cumulative_power": 1}]
    given = {"size": size, "mean_usage": mean, "full_time_usage": mean / rng.uniform(0.2, 0.95)}
    run = run_notebook(
        "fleet", **given, purchase_price=price, discount_rate=rate, operating_cost=terms, max_age=25
    )
    standard, cost, _ = run.results["headline"].values()
    ranks = run.names["fleet"].usage_by_rank
    real = [
        yearly_cost(size, n, ranks, price, rate, lambda u: factor * u**power, wear)
        for n in range(1, 26)
    ]
    assert real[standard - 1] <= min(real) * 1.0011
    assert f"Replace at {standard} year" in run.answer
    assert " ".join(show(cost, "~money", "$").split()) in run.answer
    # The cost is the real one, or else page 1 gives the real one beside the thesis's measure.
    if cost != pytest.approx(real[standard - 1], rel=1.1e-3):
        assert f"this standard costs {show(real[standard - 1], '~money', '$')}" in run.first_page
    if bill := run.results.get("usage_bill"):
        extra = bill["newest_first"] - bill["random"]
        assert ("higher" not in run.answer or extra > 0) and (
            "lower" not in run.answer or extra < 0
        )
    assert not run.claims and "concave_case" not in run.results
    assert not re.search(r"\b(nan|inf|None)\b|differ by", run.text)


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
    assert "at the edge" in run.first_page
    assert "counterexample" not in run.text


def test_a_cost_that_never_rises_gives_never_replace(run_notebook):
    run = run_notebook("fleet", size=1, operating_cost={"coefficient": 700}, max_age=1)
    assert run.results["headline"] == {
        "age_standard": None,
        "annual_cost": pytest.approx(0.1 * 10_000 + 700),
        "at_edge": False,
    }
    assert "Never replace" in run.text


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
