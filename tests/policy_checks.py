"""What the tests of the review's models have in common."""

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import stats

RATES = st.sampled_from([0, 0.05, 0.6])
LIFETIMES = st.one_of(
    st.floats(0.6, 25).map(lambda shape: stats.weibull_min(shape, scale=10)),
    st.floats(0.5, 60).map(lambda shape: stats.gamma(shape, scale=10 / shape)),
    st.floats(0.05, 1).map(lambda sigma: stats.lognorm(sigma, scale=10)),
    st.floats(0, 9).map(lambda start: stats.uniform(start, 10 - start)),
)


def decades(low, high):
    return st.floats(np.log10(low), np.log10(high)).map(lambda power: 10**power)


def assert_simulated(estimate, cost_rate):
    assert estimate.standard_error < 0.02 * cost_rate
    assert estimate.cost_rate == pytest.approx(cost_rate, abs=4 * estimate.standard_error)


def assert_global_optimum(policy, points=1500):
    best = policy.optimum()
    dense = policy.cost_rate(np.append(np.geomspace(0.02, 300, points), np.inf))
    assert best.cost_rate <= dense.min() * (1 + 1e-8)
    assert policy.cost_rate(best.interval) == pytest.approx(best.cost_rate, rel=1e-8)
