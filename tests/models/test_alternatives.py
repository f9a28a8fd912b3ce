import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lccmaint as lm
from lccmaint.models.cashflow.alternatives import Alternatives
from lccmaint.models.cashflow.items import CostItem, Range

CHANGES = np.array([-147, -69, -46, 62, 92, 99, 53, -15, -38, -45, -76, -80, -8, -15, -66]) / 1e4
WEIBULL = stats.weibull_min(3, scale=12)
COMPRESSOR = {"lifetime": WEIBULL, "preventive_cost": 3000, "failure_cost": 9000}


def cost(item, years, rate=0.035, **study):
    study = Alternatives({"A": {"x": item}}, study_period=years, discount_rate=rate, **study)
    return study.life_cycle_costs()["A"]


def heating(years=40, rate=0.035, unit=42_000, fuel=4000):
    boiler = {
        "Boiler": {"amount": 20_000, "life": 15},
        "Fuel": {"amount": fuel, "every": 1, "escalation": 0.02},
    }
    pump = {"Unit": {"amount": unit, "life": 20}, "Power": {"amount": 3600, "every": 1}}
    pump["Compressor"] = COMPRESSOR | {"replace_at": 8}
    return Alternatives({"Gas": boiler, "Pump": pump}, study_period=years, discount_rate=rate)


def test_the_heat_pump_of_blcc():
    def option(outlay, residual, kwh, upkeep, repair, year):
        return {
            "Unit": CostItem(outlay, residual_value=residual),
            "Power": CostItem(quantity=kwh, price="Electricity", every=1),
            "Upkeep": CostItem(upkeep, every=1),
            "Repair": CostItem(repair, year=year),
        }

    old = option(1500, 450, 15_000, 50, 200, 10)
    old["Replacement"] = CostItem(600, year=10, kind="investment")
    study = Alternatives(
        {"Existing": old, "Heat pump": option(3000, 750, 10_250, 100, 600, 8)},
        prices={"Electricity": {"amount": 0.08, "escalation": CHANGES}},
        study_period=15,
        discount_rate=0.03,
    )
    costs, best = study.life_cycle_costs(), study.measures()
    assert costs == pytest.approx({"Existing": 16_536.83, "Heat pump": 13_843.93}, abs=0.005)
    assert (round(best.net_savings), round(best.sir, 2)) == (2693, 4.13)
    assert round(100 * best.airr, 2) == 13.21
    assert (best.simple_payback.year, best.discounted_payback.year) == (5, 6)
    assert best.equivalent_annual_cost == pytest.approx(
        costs["Heat pump"] * lm.capital_recovery(0.03, 15)
    )


def test_the_published_mid_year_factor_and_declining_rates():
    item = {"amount": 1, "every": 1, "start": 2, "escalation": 0.02}
    assert round(cost(item, 21, 0.03, timing="mid_year"), 3) == 17.993
    bands = {1: 0.035, 31: 0.03, 76: 0.025, 126: 0.02, 201: 0.015, 301: 0.01}
    factors = [cost({"amount": 1, "year": year}, 100, bands) for year in (30, 50, 100)]
    assert factors == pytest.approx([0.356278, 0.197263, 0.050818], abs=5e-7)


@given(
    years=st.integers(2, 60),
    step=st.integers(1, 70),
    first=st.integers(0, 1),
    rate=st.floats(0, 0.2),
    growth=st.floats(-0.1, 0.25),
    mid=st.booleans(),
)
def test_items_agree_with_a_loop_over_the_years(years, step, first, rate, growth, mid):
    ratio, timing = (1 + growth) / (1 + rate), "mid_year" if mid else "end_of_year"
    paid = [t - 0.5 * (mid and step == 1) for t in range(1, years + 1) if t % step == 0]
    item = {"amount": 7, "escalation": growth}
    assert cost(item | {"every": step}, years, rate, timing=timing) == pytest.approx(
        sum(7 * ratio**t for t in paid)
    )
    bought = range(first, years, step)
    left = (bought[-1] + step - years) / step * (1 + growth) ** bought[-1] / (1 + rate) ** years
    assert cost(item | {"life": step, "year": first}, years, rate, timing=timing) == pytest.approx(
        7 * (sum(ratio**t for t in bought) - left)
    )


def test_nominal_rates_agree_with_discounting_current_prices():
    item = {"amount": 100, "every": 1, "nominal_escalation": 0.04}
    study = Alternatives(
        {"A": {"x": item}}, study_period=20, nominal_discount_rate=0.06, inflation=0.025
    )
    current = 100 * 1.04 ** np.arange(1, 21)
    assert study.cash_flows()["nominal_cost"][1:] == pytest.approx(current)
    assert study.life_cycle_costs()["A"] == pytest.approx(current @ 1.06 ** -np.arange(1.0, 21))


def test_a_stated_residual_replaces_the_straight_line():
    item = {"amount": 100, "life": 8, "escalation": 0.1}
    paid = 100 + 100 * 1.1**8
    assert cost(item | {"residual_value": 0}, 10, 0) == pytest.approx(paid)
    assert cost(item | {"residual_value": 5}, 10, 0) == pytest.approx(paid - 5 * 1.1**10)
    assert cost(item | {"residual_share": 0.1}, 10, 0) == pytest.approx(paid - 10 * 1.1**8)


def test_undefined_measures_and_reversed_paybacks():
    options = {
        "Base": {"Buy": {"amount": 50}, "Run": {"amount": 100, "every": 1}},
        "Reverses": {"Buy": {"amount": 250}, "Mend": {"amount": 900, "year": 5}},
        "No outlay": {"Run": {"amount": 120, "every": 1}},
        "Never": {"Buy": {"amount": 60}, "Run": {"amount": 110, "every": 1}},
    }
    study = Alternatives(options, study_period=10, discount_rate=0.05)
    reverses, free, never = map(study.measures, list(options)[1:])
    assert vars(reverses.simple_payback) == {"year": 2, "reversed_in": 5, "regained_in": None}
    assert reverses.discounted_payback.year == 3
    assert (free.simple_payback.year, free.simple_payback.reversed_in) == (0, 3)
    assert np.isnan([free.sir, free.airr, never.airr]).all()
    assert never.sir < 0
    assert never.discounted_payback.year == np.inf


@pytest.mark.parametrize("age", [6.0, 7.3, np.inf])
def test_replacements_agree_with_the_renewal_core(age):
    item = COMPRESSOR | {"replace_at": age, "amount": 0, "residual_value": 0}
    study = Alternatives({"A": {"x": item}}, study_period=25, discount_rate=0.04)
    cycle = {"age_limit": age, "cost_at_limit": 3000, "discount_rate": 0.04}
    moments = lm.ContinuousRenewal(WEIBULL, 9000, **cycle).over_horizon(25)
    counts = lm.ContinuousRenewal(WEIBULL, 1, age_limit=age, cost_at_limit=0).over_horizon(25)
    table = study.replacements()
    assert study.life_cycle_costs()["A"] == pytest.approx(moments.mean, rel=2e-5)
    assert [table[key][0] for key in ("cost_sd", "failures", "failures_sd")] == pytest.approx(
        [moments.sd, counts.mean, counts.sd], rel=2e-4
    )


def test_a_random_life_agrees_with_an_independent_simulation():
    item = COMPRESSOR | {"replace_at": 9.5, "amount": 5000, "year": 2, "escalation": 0.03}
    study = Alternatives({"A": {"x": item}}, study_period=14, discount_rate={1: 0.06, 8: 0.02})

    def factor(t):
        return 1.06 ** -np.minimum(t, 7) * 1.02 ** -np.maximum(t - 7, 0)

    lives = 12 * np.random.default_rng(5).weibull(3, (200_000, 8))
    ends = 2 + np.minimum(lives, 9.5).cumsum(axis=1)
    paid = (np.where(lives < 9.5, 9000, 3000) * 1.03**ends * factor(ends) * (ends < 14)).sum(axis=1)
    last = np.where(ends < 14, ends, 2).max(axis=1)
    ages = np.linspace(0, 9.5, 20_001)
    alive = np.exp(-((ages / 12) ** 3))
    left = (alive[::-1].cumsum()[::-1] - alive / 2 - alive[-1] / 2) / alive
    share = np.interp(14 - last, ages, left / left[0])
    totals = paid + 5000 * 1.03**2 * factor(2)
    totals -= np.where(last > 2, 3000, 5000) * 1.03**last * share * factor(14)
    error = 4 * totals.std() / totals.size**0.5
    assert study.life_cycle_costs()["A"] == pytest.approx(totals.mean(), abs=error)
    assert study.replacements()["cost_sd"][0] == pytest.approx(totals.std(), rel=0.01)
    drawn = study.simulate(200_000).costs[0]
    assert drawn.mean() == pytest.approx(totals.mean(), abs=1.5 * error)
    assert drawn.std() == pytest.approx(totals.std(), rel=0.01)


@pytest.mark.parametrize("years", [10, 30, 40])
def test_a_life_that_is_all_but_certain_costs_what_a_fixed_one_does(years):
    fixed = cost({"amount": 800, "life": 15, "escalation": 0.02}, years)
    item = {"preventive_cost": 800, "failure_cost": 800, "escalation": 0.02}
    assert cost(item | {"lifetime": stats.norm(15, 0.004)}, years) == pytest.approx(fixed, rel=1e-4)
    sturdy = {"lifetime": stats.norm(90, 1), "replace_at": 15}
    assert cost(item | sturdy, years) == pytest.approx(fixed)


def test_a_long_period_converges_to_age_replacement_and_capitalised_worth():
    policy = lm.AgeReplacement(**COMPRESSOR, discount_rate=0.05, initial_cost=3000)
    worth = policy.present_value(policy.optimum().interval)
    assert cost(COMPRESSOR, 400, 0.05) == pytest.approx(worth, rel=1e-5)
    annual = 30_000 * lm.capital_recovery(0.05, 12)
    fixed = cost({"amount": 30_000, "life": 12}, 400, 0.05)
    assert fixed == pytest.approx(lm.capitalised_worth(annual, 0.05))


def test_the_tables_add_up_to_the_life_cycle_cost():
    study = heating()
    items = study.breakdown().to_frame().groupby("option")["present_value"].sum()
    for name, total in study.life_cycle_costs().items():
        assert [items[name], study.cash_flows(name)["cumulative"][-1]] == pytest.approx([total] * 2)


def test_the_winner_changes_at_each_switching_value():
    study, seen = heating(), set()
    arguments = {"discount_rate": "rate", "study_period": "years", "Unit": "unit", "Fuel": "fuel"}
    for switch in study.switching_values():
        if key := arguments.get(switch.input.item or switch.input.key):
            seen.add(key)
            step = np.sign(switch.value - switch.given) * (1 if key == "years" else 1e-5)
            beyond = switch.value + step * (key != "years")
            assert heating(**{key: beyond}).cheapest == switch.cheapest != study.cheapest
            assert heating(**{key: switch.value - step}).cheapest == study.cheapest
    assert seen == set(arguments.values())


def test_the_tornado_agrees_with_solving_again():
    def lead(**changes):
        costs = heating(**changes).life_cycle_costs()
        return costs["Gas"] - costs["Pump"]

    swings = {swing.input.item: swing for swing in heating().tornado()}
    assert next(iter(swings)) == "Fuel"
    assert swings["Fuel"].at_low == pytest.approx(lead(fuel=3200))
    assert swings[None].at_high == pytest.approx(lead(rate=0.045))


def test_a_shared_price_is_drawn_once_for_all_options():
    def chances(price, **study):
        options = {
            name: {"x": {"quantity": n, "price": price}} for name, n in [("A", 10), ("B", 9)]
        }
        study = Alternatives(options, study_period=1, discount_rate=0, **study)
        return study.simulate(20_000).chance_cheapest["B"]

    assert chances("Gas", prices={"Gas": Range(1, 2, 4)}) == 1
    spread = stats.triang(1 / 3, 1, 3)
    exact = spread.expect(lambda x: spread.cdf(x / 0.9), epsabs=1e-4)
    assert chances(Range(1, 2, 4)) == pytest.approx(exact, abs=0.012)


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ({"amount": 1, "year": 11}, "year is 11, outside the study period"),
        ({"amount": 1, "every": 2, "until": 12}, "until is 12, outside"),
        ({"amount": 1, "every": 2, "year": 3}, "every and year contradict.*write start"),
        ({"amount": 1, "every": 2, "life": 3}, "every and life contradict"),
        ({"amount": 1, "until": 3}, "until needs every"),
        ({"amount": {"min": 3, "likely": 2, "max": 4}}, "amount: the range is out of order"),
        ({"amount": 1, "nominal_escalation": 0.02}, "nominal_escalation needs the rate of infl"),
        ({"quantity": 1, "price": "Gas"}, "the price Gas is not among"),
        ({"lifetime": WEIBULL, "failure_cost": 1}, "lifetime needs preventive_cost"),
        (COMPRESSOR | {"replace_at": 1e-5}, "it would be replaced about every"),
        ({"year": 1}, "needs an amount"),
        ({"cost": 1}, "unknown key cost"),
    ],
)
def test_a_mistake_names_its_item(item, message):
    with pytest.raises(lm.InputError, match=f"^A, x: {message}"):
        cost(item, 10)
