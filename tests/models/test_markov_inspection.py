import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from policy_checks import RATES, assert_simulated, decades
from scipy import stats

from lccmaint import AgeReplacement, MarkovInspection, PeriodicInspection
from lccmaint.errors import InputError
from lccmaint.models.simulated import Simulator

COSTS = {"inspection_cost": 500, "preventive_cost": 30_000, "failure_cost": 100_000}


def in_turn(*rates):
    return {state: {state + 1: rate} for state, rate in enumerate(rates)} | {len(rates): {}}


@pytest.mark.parametrize("rate", [0, 0.05])
def test_the_extreme_limits_are_simpler_policies_on_an_erlang_life(rate):
    life, intervals = stats.gamma(3, scale=5), [0.01, 2, 30, 1e5, np.inf]
    hidden = {"downtime_cost": 20_000, "discount_rate": rate}
    age = AgeReplacement(life, preventive_cost=30_500, failure_cost=100_000, discount_rate=rate)
    periodic = PeriodicInspection(life, inspection_cost=500, failure_cost=100_000, **hidden)
    at_once = MarkovInspection(in_turn(0.2, 0.2, 0.2), **COSTS, discount_rate=rate)
    found = MarkovInspection(in_turn(0.2, 0.2, 0.2), **COSTS, **hidden)
    assert at_once.cost_rate(intervals, 0) == pytest.approx(age.cost_rate(intervals))
    assert found.cost_rate(intervals, 3) == pytest.approx(periodic.cost_rate(intervals))


@pytest.mark.parametrize("downtime_cost", [None, 20_000])
def test_against_simulation(downtime_cost):
    rates = in_turn(0.3, 0.2, 0.5) | {0: {1: 0.3, 3: 0.02}}
    policy = MarkovInspection(rates, **COSTS, downtime_cost=downtime_cost, discount_rate=0.05)
    for limit in range(4):
        assert_simulated(
            Simulator().markov_inspection(policy, 2, limit), policy.cost_rate(2, limit)
        )


@settings(max_examples=10)
@given(st.lists(decades(0.05, 3), min_size=1, max_size=5), st.sampled_from([None, 5e4]), RATES)
def test_the_optimum_is_global_in_any_unit(rates, downtime_cost, rate):
    def policy(unit):
        return MarkovInspection(
            in_turn(*np.divide(rates, unit)),
            **COSTS,
            downtime_cost=downtime_cost and downtime_cost / unit,
            discount_rate=np.expm1(np.log1p(rate) / unit),
        )

    best, intervals = policy(1e9).optimum(), np.append(np.geomspace(0.01, 300, 400), np.inf)
    dense = min(policy(1).cost_rate(intervals, limit).min() for limit in range(len(rates) + 1))
    assert dense * (1 - 1e-3) <= best.cost_rate * 1e9 <= dense * (1 + 1e-8)


def test_a_ruinous_failure_keeps_its_digits():
    # Renewal from state 1 fails only by three moves in an interval, with chance 0.012 τ³ / 6.
    policy = MarkovInspection(in_turn(0.2, 0.2, 0.3), **COSTS | {"failure_cost": 1e18})
    best = policy.optimum()
    assert best.limit == 1
    assert best.interval == pytest.approx((500 / (2 * 0.002e18)) ** (1 / 3), rel=1e-4)


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({"new": {}}, "at least two states"),
        ({"new": {"old": 1}, "failed": {}}, "'new' leads to 'old'"),
        (in_turn(1, 0), "1 is never left"),
        ([[0, 1], [0, 0]], "rates must be a dict"),
        ({"new": 0.2, "failed": {}}, r"rates\['new'\] must be a dict"),
        (in_turn(-1), "zero or more"),
    ],
)
def test_bad_rates(rates, message):
    with pytest.raises(InputError, match=message):
        MarkovInspection(rates, **COSTS)


@pytest.mark.parametrize("second", [0.1 + 0.2, 0.3 + 1e-13])
def test_rates_that_differ_only_by_rounding(second):
    intervals = [5, 20, 60]
    life = stats.gamma(2, scale=1 / 0.3)
    age = AgeReplacement(life, preventive_cost=30_500, failure_cost=100_000)
    found = MarkovInspection(in_turn(0.3, second), **COSTS).cost_rate(intervals, 0)
    assert found == pytest.approx(age.cost_rate(intervals), rel=1e-11)


def test_a_tiny_discount_rate_gives_the_average_cost():
    average, nearly = (
        MarkovInspection(in_turn(0.1, 1e4), **COSTS, downtime_cost=20_000, discount_rate=rate)
        for rate in (0, 1e-15)
    )
    assert nearly.cost_rate([5, 60], 1) == pytest.approx(average.cost_rate([5, 60], 1), rel=1e-11)
    assert nearly.optimum().interval == pytest.approx(average.optimum().interval)
