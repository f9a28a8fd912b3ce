import numpy as np
import pytest
from hypothesis import given
from policy_checks import LIFETIMES, RATES, assert_global_optimum, assert_simulated, decades
from scipy import stats

from lccmaint import DelayTime
from lccmaint.models.simulated import Simulator

COSTS = {"inspection_cost": 500, "failure_cost": 10_000}


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_the_reference_optimum_in_any_unit_of_time(unit):
    best = DelayTime(stats.expon(scale=2 * unit), defect_rate=0.5 / unit, **COSTS).optimum()
    assert best.interval / unit == pytest.approx(0.71072, abs=5e-6)
    assert best.cost_rate * unit == pytest.approx(1495.400, abs=5e-4)


def test_an_exponential_delay_has_a_closed_form():
    intervals = np.array([1e-4, 1, 500])
    expected = (500 + 5000 * (intervals + 2 * np.expm1(-intervals / 2))) / intervals
    policy = DelayTime(stats.expon(scale=2), defect_rate=0.5, **COSTS)
    assert policy.cost_rate(intervals) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("rate", [0, 0.2])
def test_against_simulation(rate):
    delay = stats.weibull_min(0.7, scale=2)
    policy = DelayTime(delay, defect_rate=0.5, **COSTS, repair_cost=2000, discount_rate=rate)
    assert_simulated(Simulator().delay_time(policy, 3), policy.cost_rate(3))


@given(LIFETIMES, decades(0.003, 10), decades(10, 20_000), RATES)
def test_the_optimum_is_global(delay, defects, repair, rate):
    policy = DelayTime(delay, defect_rate=defects, **COSTS, repair_cost=repair, discount_rate=rate)
    assert_global_optimum(policy)


def test_rare_defects_are_not_worth_looking_for():
    best = DelayTime(stats.expon(scale=2), defect_rate=0.02, **COSTS).optimum()
    assert (best.interval, best.cost_rate) == (np.inf, pytest.approx(200))


@pytest.mark.parametrize("least", [0, 4])
def test_free_inspection_comes_as_often_as_the_shortest_delay(least):
    delay = stats.lognorm(1, loc=least)
    best = DelayTime(delay, defect_rate=1, inspection_cost=0, failure_cost=10).optimum()
    assert (best.interval, best.cost_rate) == (least, 0)
