import numpy as np
import pytest
from references import AWKWARD, COSTS, WEIBULL, quad
from scipy import stats

import lccmaint as lm


@pytest.mark.parametrize(
    ("rate", "interval", "cost"), [(0, 12.07539, 3827.644), (0.05, 13.02470, 2989.420)]
)
def test_reference_optima(rate, interval, cost):
    best = lm.AgeReplacement(WEIBULL, **COSTS, discount_rate=rate).optimum()
    assert (best.interval, best.cost_rate) == pytest.approx((interval, cost), rel=1e-6)


def test_reference_present_value():
    policy = lm.AgeReplacement(WEIBULL, **COSTS, discount_rate=0.05)
    assert policy.present_value(13.0247) == pytest.approx(61_270.95, rel=1e-6)
    assert policy.present_value_sd(13.0247) == pytest.approx(28_727.69, rel=1e-6)


@pytest.mark.parametrize("life", AWKWARD.values(), ids=AWKWARD)
def test_the_cost_against_adaptive_quadrature(life):
    r, age = np.log(1.05), 15.02
    length = quad(lambda t: np.exp(-r * t) * (1 - life.cdf(t)), 0, age, [2, 5, 12, 14.5])
    planned = np.exp(-r * age) * life.sf(age)
    exact = (100e3 * (1 - r * length - planned) + 30e3 * planned) / length
    ours = lm.AgeReplacement(life, **COSTS, discount_rate=0.05).cost_rate(age)
    assert ours == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(("failure_cost", "valley"), [(5, (15, 20)), (30, (3, 4))])
def test_the_deeper_of_two_valleys_wins(failure_cost, valley):
    policy = lm.AgeReplacement(AWKWARD["two modes"], preventive_cost=1, failure_cost=failure_cost)
    assert valley[0] < policy.optimum().interval < valley[1]


@pytest.mark.parametrize("life", [WEIBULL, stats.beta(0.5, 0.5, scale=20)])
@pytest.mark.parametrize("failure_cost", [0, 0.4, 1])
def test_a_failure_no_dearer_than_prevention_means_never(life, failure_cost):
    for policy in lm.AgeReplacement, lm.BlockReplacement:
        best = policy(life, preventive_cost=1, failure_cost=failure_cost).optimum()
        assert best.interval == np.inf
        assert best.cost_rate == pytest.approx(failure_cost / life.mean(), rel=1e-9)


def assert_as_one_by_one(policy, lifetimes):
    best = policy.optimum()
    _, failure_costs, rates = np.broadcast_arrays(
        best.interval, policy.failure_cost, policy.discount_rate
    )
    for n, life in enumerate(lifetimes):
        one = lm.AgeReplacement(
            life, preventive_cost=1, failure_cost=failure_costs[n], discount_rate=rates[n]
        )
        least = one.optimum().cost_rate
        assert best.cost_rate[n] == pytest.approx(least, rel=1e-8, abs=1e-25)
        assert one.cost_rate(best.interval[n]) == pytest.approx(least, rel=1e-8, abs=1e-25)


@pytest.mark.parametrize("life", AWKWARD.values(), ids=AWKWARD)
def test_many_assets_with_one_lifetime(life):
    costs = np.geomspace(0.8, 1e5, 9)
    policy = lm.AgeReplacement(life, preventive_cost=1, failure_cost=costs, discount_rate=0.03)
    assert_as_one_by_one(policy, [life] * costs.size)


@pytest.mark.parametrize(
    ("family", "low", "high"),
    [
        (stats.weibull_min, 0.5, 40),
        (stats.gamma, 0.5, 300),
        (stats.lognorm, 0.05, 2),
        (stats.fisk, 1.2, 20),
        (stats.invgauss, 0.1, 1),
    ],
)
def test_many_assets_with_a_lifetime_each(family, low, high):
    generator, size = np.random.default_rng(3), 5 if family is stats.invgauss else 30
    shapes, scales, costs = (
        np.exp(generator.uniform(*np.log(ends), size))
        for ends in ((low, high), (0.1, 100), (0.8, 1e3))
    )
    policy = lm.AgeReplacement(
        family(shapes, scale=scales),
        preventive_cost=1,
        failure_cost=costs,
        discount_rate=generator.choice([0, 0.05], size),
    )
    lifetimes = [family(a, scale=b) for a, b in zip(shapes, scales, strict=True)]
    assert_as_one_by_one(policy, lifetimes)


@pytest.mark.filterwarnings("error")
def test_lifetimes_whose_median_underflows():
    shapes = np.array([1e-4, 0.01])
    best = lm.AgeReplacement(stats.gamma(shapes), preventive_cost=1, failure_cost=5).optimum()
    assert best.cost_rate == pytest.approx(5 / shapes, rel=1e-9)
