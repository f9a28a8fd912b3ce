import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import WEIBULL, gamma_renewals
from scipy import special, stats

import lccmaint as lm


def every_history(chances, costs, alpha, years):
    """The probability and discounted cost of each way in which so many years can go."""
    yield sum(chances[years:]), 0.0
    for i, (p, c) in enumerate(zip(chances[:years], costs, strict=False), 1):
        for q, rest in every_history(chances, costs, alpha, years - i):
            yield p * q, alpha**i * (c + rest)


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 99)), min_size=1, max_size=9),
    st.sampled_from([0, 0.1]),
    st.integers(0, 7),
)
def test_steps_against_every_possible_history(outcomes, rate, years):
    weights, costs = np.transpose(outcomes)
    chances = weights / weights.sum()
    p, totals = np.transpose(list(every_history(chances, costs, 1 / (1 + rate), years)))
    ours = lm.DiscreteRenewal(chances, costs, discount_rate=rate).over_horizon(years)
    assert ours.mean == pytest.approx(p @ totals)
    assert ours.variance == pytest.approx(p @ (totals - p @ totals) ** 2)


def test_floods_over_ten_thousand_years_are_binomial():
    floods = lm.DiscreteRenewal(stats.geom.pmf(np.arange(1, 400), 0.1), 5, initial_cost=2)
    years = np.array([0, 1, 10_000])
    ours = floods.over_horizon(years)
    assert ours.mean == pytest.approx(2 + 0.5 * years, rel=1e-10)
    assert ours.variance == pytest.approx(25 * 0.09 * years, rel=1e-10)


def test_a_certain_cost_has_no_variance():
    certain = lm.DiscreteRenewal([0, 0, 1], 1e9, discount_rate=0.05)
    assert not certain.over_horizon(np.arange(200)).variance.any()


@pytest.mark.parametrize("shape", [0.7, 2, 8])
@pytest.mark.parametrize("horizon", [3, 41.7, 400])
def test_the_count_of_gamma_cycles(shape, horizon):
    n = np.arange(1, 1000)
    reached = special.gammainc(n * shape, horizon / 2)
    ours = (
        lm.ContinuousRenewal(stats.gamma(shape, scale=2), 9).renewal_count().over_horizon(horizon)
    )
    assert ours.mean == pytest.approx(reached.sum(), rel=1e-8, abs=0)
    assert ours.variance == pytest.approx((2 * n - 1) @ reached - reached.sum() ** 2, rel=1e-8)


def test_discounted_continuous_cycles():
    r = np.log(1.05)
    poisson = lm.ContinuousRenewal(stats.expon(scale=4), 3, discount_rate=0.05).over_horizon(20)
    assert poisson.variance == pytest.approx(9 / 4 * -np.expm1(-40 * r) / (2 * r), rel=1e-8)
    gamma = lm.ContinuousRenewal(stats.gamma(3, scale=2), 1, discount_rate=0.05).over_horizon(20)
    assert gamma.mean == pytest.approx(gamma_renewals(3, 2, 20, r), rel=1e-8)


def test_a_replacement_due_at_the_horizon_counts():
    planned = lm.ContinuousRenewal(stats.expon(scale=10), 0, age_limit=4, cost_at_limit=1)
    assert planned.over_horizon([3.999, 4]).mean == pytest.approx([0, np.exp(-0.4)], abs=1e-8)


def test_a_long_horizon_is_the_unbounded_one():
    process = lm.ContinuousRenewal(WEIBULL, 10, age_limit=13, cost_at_limit=3, discount_rate=0.1)
    bounded = process.over_horizon(300)
    assert bounded.mean == pytest.approx(process.present_value(), rel=1e-8)
    assert bounded.sd == pytest.approx(process.present_value_sd(), rel=1e-8)
