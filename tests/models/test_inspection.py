import numpy as np
import pytest
from hypothesis import given, settings
from policy_checks import LIFETIMES, RATES, assert_global_optimum, assert_simulated, decades
from scipy import optimize, stats

from lccmaint import PeriodicInspection, SequentialInspection
from lccmaint.errors import InputError
from lccmaint.models.simulated import Simulator

WEIBULL = stats.weibull_min(3, scale=20)
COSTS = {"inspection_cost": 500, "failure_cost": 100_000, "downtime_cost": 20_000}


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_the_reference_optimum_in_any_unit_of_time(unit):
    life, costs = stats.weibull_min(3, scale=20 * unit), COSTS | {"downtime_cost": 20_000 / unit}
    best = PeriodicInspection(life, **costs).optimum()
    assert best.interval / unit == pytest.approx(1.14948, abs=5e-6)
    assert best.cost_rate * unit == pytest.approx(6483.193, abs=5e-4)
    schedule = SequentialInspection(life, **costs).optimum()
    in_years = SequentialInspection(WEIBULL, **COSTS).cost_rate(schedule.times / unit)
    assert in_years == pytest.approx(schedule.cost_rate * unit)
    assert in_years == pytest.approx(6319.087, abs=5e-4)


@pytest.mark.parametrize("interval", [1e-7, 1e-2, 3, 1e4])
def test_an_exponential_life_has_a_closed_form(interval):
    inspections = -1 / np.expm1(-interval / 10)
    length = interval * inspections
    expected = (500 * inspections + 20_000 * (length - 10) + 100_000) / length
    policy = PeriodicInspection(stats.expon(scale=10), **COSTS)
    assert policy.cost_rate(interval) == pytest.approx(expected, rel=1e-10)


def test_a_long_tail_matches_the_plain_sum():
    life = stats.lognorm(1.2, scale=10)
    inspections = life.sf(0.5 * np.arange(400_000)).sum()
    expected = 500 * inspections + 20_000 * (inspections / 2 - life.mean()) + 100_000
    found = PeriodicInspection(life, **COSTS).cost_rate(0.5)
    assert found == pytest.approx(expected / (inspections / 2), rel=1e-8)


@pytest.mark.parametrize("rate", [0, 0.05])
def test_against_simulation(rate):
    policy = SequentialInspection(WEIBULL, **COSTS, discount_rate=rate)
    for times in [3.0], [8, 12, 15, 17]:
        assert_simulated(Simulator().inspection(policy, times), policy.cost_rate(times))
    periodic = PeriodicInspection(WEIBULL, **COSTS, discount_rate=rate)
    assert policy.cost_rate([3, 6]) == pytest.approx(periodic.cost_rate(3), rel=1e-12)


@settings(max_examples=12)
@given(LIFETIMES, decades(30, 30_000), RATES)
def test_the_optima_are_global(life, inspection_cost, rate):
    costs = COSTS | {"inspection_cost": inspection_cost, "discount_rate": rate}
    policy, periodic = SequentialInspection(life, **costs), PeriodicInspection(life, **costs)
    assert_global_optimum(periodic, points=600)
    best = policy.optimum()
    assert best.cost_rate <= periodic.optimum().cost_rate
    assert policy.cost_rate(best.times) == pytest.approx(best.cost_rate)
    gaps, random = np.diff(best.times, prepend=0), np.random.default_rng(0)
    for size in np.geomspace(1e-3, 0.5, 20):
        other = np.cumsum(gaps * random.lognormal(0, size, len(gaps)))
        assert policy.cost_rate(other) >= best.cost_rate * (1 - 1e-8)


def test_the_best_schedule_obeys_the_recursion_of_barlow_and_proschan():
    best = SequentialInspection(WEIBULL, **COSTS).optimum()
    ages = np.append(0, best.times[:20])
    next_gaps = np.diff(WEIBULL.cdf(ages)) / WEIBULL.pdf(ages[1:]) - 500 / (20_000 - best.cost_rate)
    assert np.diff(best.times[:21]) == pytest.approx(next_gaps, rel=1e-3)


def test_a_bounded_life_against_every_number_of_inspections():
    policy = SequentialInspection(stats.uniform(0, 20), **COSTS | {"inspection_cost": 8000})

    def cost(logs):
        return policy.cost_rate(20 * np.cumsum(np.exp(logs)) / np.exp(logs).sum())

    least = min(optimize.minimize(cost, np.zeros(count)).fun for count in range(4, 9))
    assert policy.optimum().cost_rate == pytest.approx(least, rel=1e-7)


@pytest.mark.parametrize("unit", [1e-6, 10])
def test_the_number_of_inspections_is_not_left_to_the_grid(unit):
    costs = {"inspection_cost": 250, "failure_cost": 1e5, "downtime_cost": 3e5 / unit}
    best = SequentialInspection(stats.uniform(0.9 * unit, 0.1 * unit), **costs).optimum()
    assert len(best.times) == 12
    assert best.cost_rate * unit == pytest.approx(107_573.2075, abs=1e-4)


def test_a_failure_that_is_discounted_away_is_not_looked_for():
    best = PeriodicInspection(
        stats.weibull_min(3, scale=2e5), **COSTS, discount_rate=0.05
    ).optimum()
    assert best.interval == np.inf
    assert best.cost_rate == pytest.approx(20_000 * 6 / (np.log(1.05) * 2e5) ** 3, rel=1e-3)


def test_without_ageing_the_best_schedule_is_periodic():
    policy = SequentialInspection(stats.expon(scale=20), **COSTS)
    periodic = PeriodicInspection(stats.expon(scale=20), **COSTS)
    assert policy.optimum().times == pytest.approx([periodic.optimum().interval])


def test_inspection_does_not_pay_when_downtime_is_cheaper_than_renewal():
    policy = SequentialInspection(WEIBULL, **COSTS | {"downtime_cost": 1000})
    assert (
        PeriodicInspection(WEIBULL, **COSTS | {"downtime_cost": 1000}).optimum().interval == np.inf
    )
    assert (len(policy.optimum().times), policy.optimum().cost_rate) == (0, 1000)


def test_free_inspection_and_renewal_leave_no_downtime():
    best = PeriodicInspection(WEIBULL, inspection_cost=0, failure_cost=0, downtime_cost=2).optimum()
    assert (best.interval, best.cost_rate) == (0, 0)


def test_bad_input():
    with pytest.raises(InputError, match="increasing"):
        SequentialInspection(WEIBULL, **COSTS).cost_rate([2, 1])
    with pytest.raises(InputError, match="downtime_cost"):
        PeriodicInspection(WEIBULL, **COSTS | {"downtime_cost": -1})
    with pytest.raises(InputError, match="no finite mean"):
        PeriodicInspection(stats.lomax(0.8), **COSTS)
