"""The doubt that a fit leaves in the decision, against a grid over the parameters."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import lccmaint as lm
from lccmaint.fitting.decision import AgeDecision

COSTS = {"preventive_cost": 1.0, "failure_cost": 5.0, "discount_rate": 0.0}
LIVES = 10 * np.random.default_rng(1).weibull(3, 30)
TIME, FAILED = np.minimum(LIVES, 11), LIVES < 11


def cost(age, shape, scale):
    hazard = (age / scale) ** shape
    length = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    return (5 - 4 * np.exp(-hazard)) / length


@pytest.fixture(scope="module")
def decision():
    return AgeDecision(lm.fit_lifetime(TIME, FAILED), 0.95, **COSTS)


def test_the_intervals_are_the_ranges_over_all_lifetimes_that_the_records_allow(decision):
    shape, scale = (x.ravel() for x in np.meshgrid(np.linspace(1, 6, 300), np.linspace(7, 14, 300)))
    life = stats.weibull_min(shape, scale=scale)
    height = life.logpdf(TIME[FAILED, None]).sum(0) + life.logsf(TIME[~FAILED, None]).sum(0)
    allowed = height > height.max() - stats.chi2(1).ppf(0.95) / 2
    shape, scale, ages = shape[allowed], scale[allowed], np.linspace(3, 9, 301)
    costs, chosen = cost(ages[:, None], shape, scale), cost(decision.best.interval, shape, scale)
    optima, savings = ages[costs.argmin(axis=0)], cost(np.inf, shape, scale) - chosen
    assert decision.age_interval() == approx((optima.min(), optima.max()), rel=0.01)
    assert decision.saving_interval() == approx((savings.min(), savings.max()), rel=0.02)
    assert decision.worst_regret() == approx((chosen / costs.min(axis=0)).max() - 1, rel=0.05)
    low, high = decision.cost_band(ages[::100])
    assert low == approx(costs[::100].min(axis=1), rel=0.01)
    assert high == approx(costs[::100].max(axis=1), rel=0.01)


def test_the_range_within_one_percent(decision):
    younger, older = decision.near_optimal()
    assert younger < decision.best.interval < older
    ends = cost(np.array([younger, older]), **decision.fit.parameters)
    assert ends == approx(1.01 * decision.best.cost_rate)


def test_swings(decision):
    swings = decision.swings(cost_share=0.25, rate_step=0.02)
    widths = [abs(swing.costs[1] - swing.costs[0]) for swing in swings]
    assert widths == sorted(widths, reverse=True)
    named = {swing.name: swing for swing in swings}
    assert named["shape"].values == approx(decision.fit.confidence_intervals()["shape"])
    assert named["discount_rate"].values == (0, 0.02)
    dearer = lm.AgeReplacement(decision.fit.lifetime, preventive_cost=1, failure_cost=6.25)
    assert named["failure_cost"].ages[1] == approx(dearer.optimum().interval)


def test_a_falling_hazard_leaves_no_age_that_pays():
    fit = lm.fit_lifetime(np.random.default_rng(2).weibull(0.6, 200))
    decision = AgeDecision(fit, **COSTS)
    assert decision.age_interval() == (np.inf, np.inf)
    assert decision.near_optimal()[1] == np.inf
    assert decision.worst_regret() == approx(0, abs=1e-8)


def test_simulated_costs_have_the_moments_of_discounted_poisson_failures():
    fit = lm.fit_lifetime([2, 6], distribution="exponential")
    costs = AgeDecision(fit, **COSTS | {"discount_rate": 0.05}).simulate(np.inf, 30, seed=1)
    r = np.log(1.05)
    assert costs.mean() == approx(5 / 4 * -np.expm1(-30 * r) / r, rel=0.01)
    assert costs.var() == approx(25 / 4 * -np.expm1(-60 * r) / (2 * r), rel=0.04)
