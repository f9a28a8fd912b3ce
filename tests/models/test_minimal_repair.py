import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from policy_checks import decades
from references import COSTS, WEIBULL, assert_moments
from scipy import special, stats

import lccmaint as lm


@pytest.mark.parametrize(
    ("rate", "interval", "cost"), [(0, 10.62659, 4234.662), (0.05, 11.35464, 3371.089)]
)
def test_reference_optima(rate, interval, cost):
    best = lm.MinimalRepair(WEIBULL, **COSTS, discount_rate=rate).optimum()
    assert (best.interval, best.cost_rate) == pytest.approx((interval, cost), rel=1e-6)


@given(st.floats(1.02, 30), decades(1e-6, 1e9), decades(1e-4, 1e4))
def test_the_weibull_optimum_has_a_closed_form_however_cheap_a_repair(shape, scale, repair):
    life = stats.weibull_min(shape, scale=scale)
    best = lm.MinimalRepair(life, preventive_cost=1, failure_cost=repair).optimum()
    interval = scale * (repair * (shape - 1)) ** (-1 / shape)
    assert best.interval / interval == pytest.approx(1, rel=1e-5)
    assert best.cost_rate * interval == pytest.approx(shape / (shape - 1), rel=1e-9)


@pytest.mark.parametrize("shape", [0.4, 3, 12])
def test_the_present_value_against_the_incomplete_gamma_function(shape):
    k, r = np.array([0.3, 11, 400, np.inf]), np.log(1.05)
    repairs = special.gamma(shape + 1) * special.gammainc(shape, r * k) / (20 * r) ** shape
    exact = (100e3 * repairs + 30e3 / 1.05**k) / (1 - 1.05**-k)
    policy = lm.MinimalRepair(stats.weibull_min(shape, scale=20), **COSTS, discount_rate=0.05)
    assert policy.present_value(k) == pytest.approx(exact, rel=1e-9)


def test_never_replacing_costs_the_limit_of_the_hazard():
    lives = WEIBULL, stats.gamma(3, scale=4), stats.lognorm(0.5), stats.uniform()
    rates = [lm.MinimalRepair(life, **COSTS).cost_rate(np.inf) for life in lives]
    assert rates == pytest.approx([np.inf, 25_000, 0, np.inf])


def test_the_spread_against_simulated_repairs():
    arrivals = np.random.default_rng(1).exponential(size=(30_000, 4, 14)).cumsum(axis=-1)
    ages = 20 * arrivals ** (1 / 3)
    repairs = np.where(ages < 25, 1.15**-ages, 0).sum(axis=-1)
    totals = (100e3 * repairs + 30e3 / 1.15**25) @ 1.15 ** (-25 * np.arange(4))
    policy = lm.MinimalRepair(WEIBULL, **COSTS, discount_rate=0.15)
    assert_moments(totals, policy.present_value(25), policy.present_value_sd(25))
