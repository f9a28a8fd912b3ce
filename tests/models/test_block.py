import numpy as np
import pytest
from references import COSTS, WEIBULL, assert_moments, gamma_renewals
from scipy import special, stats

import lccmaint as lm

GAMMA = stats.gamma(8, scale=2)


@pytest.mark.parametrize(
    ("rate", "interval", "cost"), [(0, 9.15155, 4294.173), (0.05, 9.71306, 3458.676)]
)
def test_reference_optima(rate, interval, cost):
    best = lm.BlockReplacement(GAMMA, **COSTS, discount_rate=rate).optimum()
    assert (best.interval, best.cost_rate) == pytest.approx((interval, cost), rel=1e-6)


@pytest.mark.parametrize("shape", [0.5, 8])
def test_the_present_value_against_the_gamma_series(shape):
    k = np.array([0.2, 9, 70])
    exact = (100e3 * gamma_renewals(shape, 2, k, np.log(1.05)) + 30e3 / 1.05**k) / (1 - 1.05**-k)
    policy = lm.BlockReplacement(stats.gamma(shape, scale=2), **COSTS, discount_rate=0.05)
    assert policy.present_value(k) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("failure_cost", [1.02, 1.2, 50])
def test_a_narrow_lifetime_has_many_valleys(failure_cost):
    k, n = np.linspace(1, 100, 50_000), np.arange(1, 9)
    failures = special.ndtr((k[:, None] - 15 * n) / (0.1 * np.sqrt(n))).sum(axis=1)
    exact = (1 + failure_cost * failures) / k
    assert np.sum((exact[1:-1] < exact[:-2]) & (exact[1:-1] < exact[2:])) == 6
    policy = lm.BlockReplacement(stats.norm(15, 0.1), preventive_cost=1, failure_cost=failure_cost)
    least = min(exact.min(), failure_cost / 15)
    assert policy.optimum().cost_rate == pytest.approx(least, rel=1e-6)


def test_poisson_failures_have_the_same_spread_at_any_interval():
    policy = lm.BlockReplacement(stats.expon(scale=8), **COSTS, discount_rate=0.05)
    exact = 100e3 / np.sqrt(8 * 2 * np.log(1.05))
    assert policy.present_value_sd([0.5, 30, np.inf]) == pytest.approx([exact] * 3, rel=1e-8)


@pytest.mark.parametrize(("life", "interval"), [(WEIBULL, 35), (stats.gamma(0.6, scale=20), 11)])
def test_the_spread_against_simulated_blocks(life, interval):
    starts = interval * np.arange(80 // interval + 1)
    times = life.rvs((20_000, starts.size, 12), random_state=2).cumsum(axis=-1)
    failures = np.where(times < interval, 1.2**-times, 0).sum(axis=-1)
    totals = (100e3 * failures + 30e3 / 1.2**interval) @ 1.2**-starts
    policy = lm.BlockReplacement(life, **COSTS, discount_rate=0.2)
    assert_moments(totals, policy.present_value(interval), policy.present_value_sd(interval))


@pytest.mark.parametrize(
    ("life", "transform"),
    [
        (stats.uniform(5, 5), lambda r: (np.exp(-5 * r) - np.exp(-10 * r)) / (5 * r)),
        (stats.gamma(0.5, 5, 10), lambda r: np.exp(-5 * r) / np.sqrt(1 + 10 * r)),
        (stats.gamma(1e4, scale=1e-3), lambda r: np.exp(-1e4 * np.log1p(r * 1e-3))),
    ],
)
def test_a_long_block_has_the_spread_of_running_to_failure(life, transform):
    once, twice = transform(np.log(1.1)), transform(2 * np.log(1.1))
    exact = 100e3 * np.sqrt((twice - once**2) / (1 - twice)) / (1 - once)
    policy = lm.BlockReplacement(life, **COSTS, discount_rate=0.1)
    assert policy.present_value_sd([300, np.inf]) == pytest.approx([exact] * 2, rel=1e-7)
