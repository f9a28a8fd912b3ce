import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from policy_checks import RATES, assert_simulated, decades
from scipy import integrate, special

from lccmaint import AgeReplacement, ConditionBased, GammaProcess, ShockProcess
from lccmaint.errors import InputError
from lccmaint.models.simulated import Simulator

WEAR = GammaProcess(mean_rate=100 / 15, sd_rate=1.81)
SHOCKS = ShockProcess(shock_rate=0.4, mean_damage=15, sd_damage=8)
COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000}


def cylinder(process=WEAR, **changes):
    return ConditionBased(
        process, **COSTS | {"failure_level": 100, "inspection_cost": 500} | changes
    )


def test_the_reference_costs():
    assert cylinder().cost_rate(2, 80) == pytest.approx(2556.281, abs=5e-4)
    assert cylinder(downtime_cost=20_000).cost_rate(2, 80) == pytest.approx(2556.467, abs=5e-4)
    valleys = cylinder().cost_rate([2.27, 4.36, 6.43], [80.8, 67.0, 53.7])
    assert valleys == pytest.approx([2513.0, 2506.0, 2495.2], abs=0.06)


def test_the_deepest_valley_is_age_replacement_until_inspections_are_cheap():
    best = cylinder().optimum()
    assert (best.interval, best.limit) == (pytest.approx(12.76, abs=0.005), 0)
    assert best.cost_rate == pytest.approx(2464.6, abs=0.05)
    best = cylinder(inspection_cost=100).optimum()
    assert best.interval == pytest.approx(0.99, abs=0.005)
    assert (best.limit, best.cost_rate) == pytest.approx((89.7, 2270.2), abs=0.05)


@pytest.mark.parametrize(("time", "level"), [(1e-6, 1e9), (1e9, 1e-6)])
def test_units_do_not_matter(time, level):
    process = GammaProcess(mean_rate=100 / 15 * level / time, sd_rate=1.81 * level / time**0.5)
    best = cylinder(process, failure_level=100 * level, inspection_cost=100).optimum()
    found = best.interval / time, best.limit / level, best.cost_rate * time
    assert found == pytest.approx((0.99, 89.7, 2270.2), rel=3e-3)


@pytest.mark.parametrize("rate", [0, 0.05, 50])
@pytest.mark.parametrize("sd_rate", [0.4, 1.81, 40])
def test_a_limit_of_zero_is_age_replacement(sd_rate, rate):
    process = GammaProcess(mean_rate=100 / 15, sd_rate=sd_rate)
    age = AgeReplacement(process.first_passage(100), **COSTS, discount_rate=rate)
    ages = [0.01, 1, 14, 30, 1e6, np.inf]
    policy = cylinder(process, inspection_cost=0, discount_rate=rate)
    assert policy.cost_rate(ages, 0) == pytest.approx(age.cost_rate(ages), rel=1e-7, abs=1e-6)


@pytest.mark.parametrize(("sd_rate", "limit"), [(1.81, 85), (12, 60), (40, 99.9), (40, 0.001)])
def test_against_the_sums_of_equation_6(sd_rate, limit):
    process, interval = GammaProcess(mean_rate=100 / 15, sd_rate=sd_rate), 3
    shape, scale = process.shape_rate * interval, process.scale
    shapes = shape * np.arange(1, 300)

    def starts(level):
        return 1 + special.gammainc(shapes, level / scale).sum()

    # Condition on the last increment: a failure needs a start within that distance of 100.
    increment = process.increment(interval)
    late = integrate.quad(lambda y: increment.pdf(y) * starts(100 - y), 100 - limit, 100, limit=200)
    failure = starts(limit) * increment.sf(100 - limit) - late[0]
    expected = (500 * starts(limit) + 30_000 + 70_000 * failure) / (interval * starts(limit))
    found = cylinder(process, downtime_cost=0).cost_rate(interval, limit)
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("process", [GammaProcess(mean_rate=7, sd_rate=9), SHOCKS])
@pytest.mark.parametrize("downtime_cost", [None, 20_000])
@pytest.mark.parametrize("rate", [0, 0.08])
def test_against_simulation(process, downtime_cost, rate):
    policy = cylinder(process, downtime_cost=downtime_cost, discount_rate=rate)
    for interval, limit in (3, 70), (2, 0), (2, 1e-3), (5, 100):
        estimate = Simulator(20_000).condition_based(policy, interval, limit)
        assert estimate.cost_rate == pytest.approx(
            policy.cost_rate(interval, limit), abs=4 * estimate.standard_error, rel=1e-3
        )
    assert_simulated(estimate, policy.cost_rate(interval, limit))


@settings(max_examples=8)
@given(st.booleans(), decades(0.15, 4), decades(20, 8000), st.sampled_from([None, 3e4]), RATES)
def test_the_optimum_is_global(shocks, spread, inspection_cost, downtime_cost, rate):
    process = GammaProcess(mean_rate=7, sd_rate=7 * spread)
    if shocks:
        process = ShockProcess(shock_rate=0.5, mean_damage=14, sd_damage=14 * spread)
    policy = cylinder(
        process, inspection_cost=inspection_cost, downtime_cost=downtime_cost, discount_rate=rate
    )
    best = policy.optimum()
    dense = policy.cost_rate(np.geomspace(0.1, 80, 250)[:, None], np.linspace(0, 100, 101))
    assert best.cost_rate <= dense.min() * (1 + 1e-7)
    assert policy.cost_rate(best.interval, best.limit) == pytest.approx(best.cost_rate, rel=1e-7)


def test_never_inspect_when_failure_costs_no_more_than_prevention():
    process = ShockProcess(shock_rate=0.5, mean_damage=20, sd_damage=20)
    best = cylinder(process, failure_cost=30_000).optimum()
    # Exponential damage passes the level after 1 + level / mean shocks on average.
    assert (best.interval, best.cost_rate) == (np.inf, pytest.approx(30_000 / 12, rel=1e-7))


@pytest.mark.parametrize("changes", [{"failure_cost": 0}, {"downtime_cost": 0}])
def test_never_inspect_when_failure_is_free(changes):
    best = cylinder(**changes).optimum()
    assert (best.interval, best.cost_rate) == (np.inf, 0)


def test_a_failure_that_is_discounted_away_costs_what_running_to_failure_does():
    never = AgeReplacement(WEAR.first_passage(100), **COSTS, discount_rate=9).cost_rate(np.inf)
    best = cylinder(discount_rate=9).optimum()
    assert (best.interval, best.cost_rate) == (np.inf, pytest.approx(never, rel=1e-5, abs=0))


def test_bad_input():
    with pytest.raises(InputError, match="limit 120 is above failure_level 100"):
        cylinder().cost_rate(2, 120)
    with pytest.raises(InputError, match="process must be"):
        cylinder(WEAR.first_passage(100))
    with pytest.raises(InputError, match="too little spread"):
        cylinder(GammaProcess(mean_rate=7, sd_rate=0.001))
    with pytest.raises(InputError, match="inspection_cost"):
        cylinder(inspection_cost=0).optimum()
    with pytest.raises(InputError, match="discount_rate"):
        cylinder().present_value(2, 80)


def test_an_almost_certain_process_is_replaced_by_age():
    """One look that changes nothing: the same policy as age replacement, at the extra cost."""
    wear, costs = GammaProcess(mean_rate=100 / 15, sd_rate=0.3), {"failure_cost": 100_000}
    best = ConditionBased(
        wear, failure_level=100, inspection_cost=100, preventive_cost=30_000, **costs
    ).optimum()
    by_age = AgeReplacement(wear.first_passage(100), preventive_cost=30_100, **costs).optimum()
    assert best.limit == 0
    assert (best.interval, best.cost_rate) == pytest.approx((by_age.interval, by_age.cost_rate))
