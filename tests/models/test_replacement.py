"""What holds for age replacement, block replacement and minimal repair alike."""

import numpy as np
import pytest
from hypothesis import given, settings
from policy_checks import LIFETIMES, RATES, assert_global_optimum, decades
from references import AWKWARD, COSTS, WEIBULL
from scipy import stats

import lccmaint as lm

pytestmark = [
    pytest.mark.parametrize("policy", [lm.AgeReplacement, lm.BlockReplacement, lm.MinimalRepair]),
    pytest.mark.filterwarnings("error"),
]


@settings(max_examples=15)
@given(life=LIFETIMES, ratio=decades(0.5, 1000), rate=RATES)
def test_no_interval_beats_the_optimum(policy, life, ratio, rate):
    assert_global_optimum(policy(life, preventive_cost=1, failure_cost=ratio, discount_rate=rate))


@pytest.mark.parametrize("life", AWKWARD.values(), ids=AWKWARD)
def test_awkward_lifetimes(policy, life):
    assert_global_optimum(policy(life, preventive_cost=1, failure_cost=8, discount_rate=0.05))


@pytest.mark.parametrize(("time", "money"), [(1e-6, 1e9), (1e9, 1e-6)])
@pytest.mark.parametrize("r", [0, 1e-4])
def test_units_do_not_matter(policy, time, money, r):
    def best(time, money):
        return policy(
            stats.weibull_min(3, scale=20 * time),
            preventive_cost=3 * money,
            failure_cost=10 * money,
            discount_rate=np.expm1(r / time),
        ).optimum()

    scaled, plain = best(time, money), best(1, 1)
    assert scaled.interval / time == pytest.approx(plain.interval, rel=1e-6)
    assert scaled.cost_rate * time / money == pytest.approx(plain.cost_rate, rel=1e-9)


@pytest.mark.parametrize("rate", [0, 0.05])
def test_a_hazard_that_does_not_rise_means_never(policy, rate):
    constant = policy(stats.expon(scale=8), **COSTS, discount_rate=rate).optimum()
    assert (constant.interval, constant.cost_rate) == pytest.approx((np.inf, 12_500), rel=1e-9)
    falling = policy(stats.gamma(0.5, scale=8), **COSTS, discount_rate=rate).optimum()
    assert falling.interval == np.inf
    assert 0 < falling.cost_rate < np.inf


def test_free_replacement_keeps_the_asset_new(policy):
    best = policy(WEIBULL, preventive_cost=0, failure_cost=1).optimum()
    assert (best.interval, best.cost_rate) == (0, 0)


def test_a_vanishing_rate_gives_the_average_cost(policy):
    rates = policy(WEIBULL, **COSTS, discount_rate=[0, 1e-13]).cost_rate(11)
    assert rates[1] == pytest.approx(rates[0], rel=1e-10)


def test_the_first_purchase_adds_to_the_present_value_alone(policy):
    both = policy(WEIBULL, **COSTS, discount_rate=0.05, initial_cost=[0, 700])
    best = both.optimum()
    assert np.diff(both.present_value(9)) == pytest.approx([700])
    assert np.diff(best.cost_rate) == pytest.approx([700 * np.log(1.05)])
    assert np.ptp(best.interval) == np.ptp(both.present_value_sd(9)) == 0


def test_arrays_are_the_same_as_one_at_a_time(policy):
    def answers(shape, failure_cost, rate, interval):
        life = stats.weibull_min(shape, scale=20)
        one = policy(life, preventive_cost=1, failure_cost=failure_cost, discount_rate=rate)
        best = one.optimum()
        return (
            best.interval,
            best.cost_rate,
            one.cost_rate(interval),
            one.present_value_sd(interval),
        )

    arguments = [[1], [3]], [2, 9], [[0.02], [0.1]], [7, np.inf]
    assert np.array(answers(*arguments)) == pytest.approx(
        np.array(np.vectorize(answers)(*arguments)), rel=1e-5
    )


def test_bad_input_names_its_cause(policy):
    with pytest.raises(ValueError, match="failure_cost must be zero or more"):
        policy(WEIBULL, preventive_cost=1, failure_cost=-1)
    with pytest.raises(ValueError, match=r"preventive_cost has shape \(2,\)"):
        policy(WEIBULL, preventive_cost=[1, 2], failure_cost=[3, 4, 5])
    with pytest.raises(ValueError, match="interval must be greater than zero"):
        policy(WEIBULL, **COSTS).cost_rate(0)
    for method in ("present_value", "present_value_sd"):
        with pytest.raises(ValueError, match="discount_rate must be greater than zero"):
            getattr(policy(WEIBULL, **COSTS), method)(10)
