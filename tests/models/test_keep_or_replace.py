import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lccmaint as lm
from lccmaint.models.cashflow.keep_or_replace import KeepOrReplace

NEW = {"price": 13_000, "running_cost": [2500, 2700, 3000, 3500, 4500]}
NEW["resale"] = [9000, 8000, 6000, 2000, 0]
OLD = {"value": 3000, "repair_now": 400, "running_cost": [3500, 5000], "resale": [2000, 900, 500]}


def test_the_published_economic_life():
    model = KeepOrReplace(NEW, discount_rate=0.1)
    assert model.annual_costs()["equivalent_annual_cost"] == pytest.approx(
        [7800.00, 6276.19, 6132.33, 6556.30, 6579.84], abs=0.005
    )
    assert (model.economic_life, model.optimum().keep_years) == (3, None)
    assert model.optimum().present_value == pytest.approx(
        lm.capitalised_worth(model.annual_cost, 0.1)
    )


def test_the_published_defender_is_kept_one_year():
    new = {"price": 30_000, "running_cost": 16_000, "resale": 2000, "max_life": 12}
    old = {"value": 4000, "running_cost": [19_860, 24_825, 29_790], "resale": [3000, 2500, 2000]}
    model = KeepOrReplace(new, old, discount_rate=0.15)
    assert model.annual_cost == pytest.approx(21_465.46, abs=0.005)
    assert model.marginal_costs()["marginal_cost"] == pytest.approx([21_460, 25_775, 30_665])
    assert model.optimum().keep_years == model.textbook().keep_years == 1
    early, _, late, _ = model.first_replacement()["extra_cost"]
    assert [early, late] == pytest.approx([5.46 / 1.15, 4309.54 / 1.15**2], abs=0.01)


def sequences(years):
    if not years:
        yield ()
    for first in range(1, min(years, 5) + 1):
        yield from ((first, *rest) for rest in sequences(years - first))


def worth(keep, lives, rate, prices, wages):
    """The present value of one plan, payment by payment."""
    p, w = (1 + prices) / (1 + rate), (1 + wages) / (1 + rate)
    total = 400 - OLD["resale"][keep - 1] * p**keep if keep else -3000
    total += sum(cost * w**t for t, cost in enumerate([3500, 5000, 5000][:keep], 1))
    year = keep
    for life in lives:
        total += 13_000 * p**year - NEW["resale"][life - 1] * p ** (year + life)
        total += sum(cost * w**t for t, cost in enumerate(NEW["running_cost"][:life], year + 1))
        year += life
    return total


@given(st.integers(1, 10), st.floats(0, 0.2), st.floats(-0.15, 0.25), st.floats(-0.15, 0.25))
def test_no_enumerated_plan_is_cheaper(horizon, rate, prices, wages):
    drift = {"price": prices, "running_cost": wages}
    model = KeepOrReplace(NEW, OLD, discount_rate=rate, escalation=drift, horizon=horizon)
    by_keep = [
        min(worth(keep, lives, rate, prices, wages) for lives in sequences(horizon - keep))
        for keep in range(min(3, horizon) + 1)
    ]
    assert model.first_replacement()["present_value"] == pytest.approx(by_keep)
    assert model.optimum().present_value == pytest.approx(min(by_keep))
    for plan in (model.optimum(), model.textbook()):
        expected = worth(plan.keep_years, plan.lives, rate, prices, wages)
        assert plan.present_value == pytest.approx(expected)
        assert model.cash_flows(plan)["present_value"].sum() == pytest.approx(expected)


@pytest.mark.parametrize(
    "drift", [{}, {"price": 0.06, "running_cost": -0.02}, {"running_cost": 0.07}]
)
def test_no_horizon_is_the_limit_of_a_long_one(drift):
    endless, long = (
        KeepOrReplace(NEW, OLD, discount_rate=0.1, escalation=drift, horizon=h) for h in (None, 900)
    )
    for ask in (KeepOrReplace.optimum, KeepOrReplace.textbook):
        plan = ask(endless)
        assert plan.present_value == pytest.approx(ask(long).present_value, rel=1e-9)
        assert plan.lives == ask(long).lives[: len(plan.lives)]
        assert endless.cash_flows(plan)["present_value"].sum() == pytest.approx(plan.present_value)
    differs = endless.optimum().lives != endless.textbook().lives
    assert differs == (drift == {"running_cost": 0.07})


def test_without_discounting_the_long_run_average_decides():
    model = KeepOrReplace(NEW, OLD, discount_rate=0)
    assert (model.economic_life, model.annual_cost) == (3, pytest.approx(15_200 / 3))
    assert (model.optimum().keep_years, model.optimum().present_value) == (1, np.inf)
    assert model.first_replacement()["extra_cost"][0] == pytest.approx(15_200 / 3 - 4900)


def test_failures_converge_to_age_replacement():
    life, costs = stats.norm(15, 1.5), {"preventive_cost": 30_000, "failure_cost": 100_000}
    new = {"price": 30_000, "lifetime": life, "failure_cost": 100_000, "max_life": 30}
    plan = KeepOrReplace(new, discount_rate=0.05).optimum()
    costs |= {"discount_rate": 0.05, "initial_cost": 30_000}
    yearly = lm.DiscreteRenewal.age_replacement(life, 12, **costs)
    assert (plan.lives[0], plan.present_value) == (12, pytest.approx(yearly.present_value()))
    continuous = lm.AgeReplacement(life, **costs).present_value(12)
    assert plan.present_value == pytest.approx(continuous, rel=0.002)


def test_failure_risk_agrees_with_a_simulation_from_the_present_age():
    new = NEW | {"lifetime": stats.weibull_min(2, scale=9), "failure_cost": 17_000}
    old = OLD | {"lifetime": stats.weibull_min(3, scale=25), "failure_cost": 15_000, "age": 18}
    drift = {"price": 0.02, "running_cost": -0.1}
    model = KeepOrReplace(
        new, old | {"repair_now": 0}, discount_rate=0.06, escalation=drift, horizon=12
    )
    plan, generator = model.optimum(), np.random.default_rng(1)
    p, w, totals = 1.02 / 1.06, 0.9 / 1.06, []
    assert plan.keep_years
    aged = 25 * generator.weibull(3, 30_000)
    for life in aged[aged > 18] - 18:
        year, total, planned = 0, 0.0, plan.keep_years
        running, resale, loss = [3500, 5000, 5000], OLD["resale"], 2000
        while True:
            served = min(planned, int(life) + 1)
            total += sum(cost * w**t for t, cost in enumerate(running[:served], year + 1))
            year += served
            total += (loss if life < planned else -resale[planned - 1]) * p**year
            if year == 12:
                break
            total += 13_000 * p**year
            life, planned = 9 * generator.weibull(2), plan.life_by_year[year]
            running, resale, loss = NEW["running_cost"], NEW["resale"], 4000
        totals.append(total)
    assert plan.present_value == pytest.approx(np.mean(totals), abs=4 * stats.sem(totals))
    assert model.cash_flows()["present_value"].sum() == pytest.approx(plan.present_value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"escalation": {"running_cost": 0.1}}, "escalation.running_cost of 10 % is not below"),
        ({"new": {"price": 1, "running_cost": 5}}, "new: needs a max_life"),
        ({"new": NEW | {"failure_cost": 5}}, "new: give both lifetime and failure_cost"),
        (
            {"new": NEW | {"lifetime": stats.expon(), "failure_cost": 5}},
            "cannot be below its price",
        ),
        ({"existing": OLD | {"lifetime": stats.expon(), "failure_cost": 2e4}}, "present age"),
        (
            {"existing": OLD | {"lifetime": stats.uniform(0, 9), "failure_cost": 2e4, "age": 9}},
            "existing: by this lifetime no asset reaches",
        ),
    ],
)
def test_a_mistake_names_its_place(change, message):
    with pytest.raises(lm.InputError, match=message):
        KeepOrReplace(**{"new": NEW, "discount_rate": 0.1} | change)
