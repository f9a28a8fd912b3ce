import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.models.extended import Extended

WEIBULL = stats.weibull_min(3, scale=20)
KINDS = lm.AgeReplacement, lm.BlockReplacement


def policy(kind, life=WEIBULL, rate=0.05, **changes):
    costs = {"preventive_cost": 30_000, "failure_cost": 100_000, "initial_cost": 12_000}
    return kind(life, discount_rate=rate, **costs | changes)


def upkeep(age):
    return 1000 + 300 * age


@pytest.mark.parametrize("kind", KINDS)
def test_without_additions_it_is_the_policy_itself(kind):
    plain = policy(kind)
    assert Extended(plain).optimum() == plain.optimum()
    intervals = [2, 15, 70, math.inf]
    assert Extended(plain).cost_rate(intervals) == pytest.approx(plain.cost_rate(intervals))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rate", [0, 0.05])
@pytest.mark.parametrize("life", [WEIBULL, stats.norm(15, 0.1), stats.weibull_min(0.7, scale=9)])
def test_a_level_operating_cost_adds_just_itself(kind, rate, life):
    plain = policy(kind, life, rate)
    model, intervals = Extended(plain, operating_cost=lambda age: 777), [0.5, 14, 50, math.inf]
    assert model.cost_rate(intervals) - plain.cost_rate(intervals) == pytest.approx(777, rel=1e-5)
    assert model.optimum().interval == pytest.approx(plain.optimum().interval, rel=1e-5)


@given(st.floats(0.8, 6), st.floats(1, 40), st.sampled_from([0, 0.03, 0.4]))
def test_age_replacement_agrees_with_quadrature(shape, age, rate):
    def alive(t):
        return math.exp(-((t / 20) ** shape)) / (1 + rate) ** t

    def flow(t):
        return alive(t) * (upkeep(t) + 100_000 * shape / 20 * (t / 20) ** (shape - 1))

    cycle = integrate.quad(flow, 0, age)[0] + 30_000 * alive(age)
    expected = cycle / integrate.quad(alive, 0, age)[0] + math.log1p(rate) * 12_000
    plain = policy(lm.AgeReplacement, stats.weibull_min(shape, scale=20), rate)
    assert Extended(plain, operating_cost=upkeep).cost_rate(age) == pytest.approx(expected)


@pytest.mark.parametrize("interval", [12, 45])
def test_block_replacement_agrees_with_simulation(interval):
    r, lives = math.log(1.05), 20 * np.random.default_rng(0).weibull(3, (200_000, 9))
    ends = lives.cumsum(axis=1)
    starts = ends - lives
    served = np.clip(interval - starts, 0, lives)
    # The integral of (1000 + 300 u) e^(-ru) over each life's time in service.
    running = (upkeep(0) + 300 / r - (upkeep(served) + 300 / r) * np.exp(-r * served)) / r
    costs = (np.exp(-r * starts) * running).sum(axis=1) * r / -math.expm1(-r * interval)
    plain = policy(lm.BlockReplacement)
    added = Extended(plain, operating_cost=upkeep).cost_rate(interval) - plain.cost_rate(interval)
    assert added == pytest.approx(costs.mean(), abs=4 * costs.std() / math.sqrt(costs.size))


@pytest.mark.parametrize("kind", KINDS)
def test_a_rising_cost_alone_gives_the_square_root_rule(kind):
    lasting = policy(kind, stats.norm(1000, 10), rate=0)
    best = Extended(lasting, operating_cost=lambda age: 600 * age).optimum()
    assert (best.interval, best.cost_rate) == pytest.approx((10, 6000), rel=1e-5)


@settings(max_examples=12)
@given(st.sampled_from(KINDS), st.floats(1, 8), st.floats(0, 900), st.sampled_from([0, 0.6, 0.999]))
def test_no_allowed_interval_beats_the_optimum(kind, shape, growth, reliability):
    life = stats.weibull_min(shape, scale=20)
    model = Extended(
        policy(kind, life), operating_cost=lambda age: growth * age, minimum_reliability=reliability
    )
    best = model.optimum()
    intervals = np.linspace(0, min(life.isf(reliability), 80), 201)[1:]
    assert best.cost_rate <= model.cost_rate(intervals).min() * (1 + 1e-6)
    assert best.cost_rate == pytest.approx(model.cost_rate(best.interval))
    assert life.sf(best.interval) >= reliability - 1e-12


@pytest.mark.parametrize("kind", KINDS)
def test_a_minimum_reliability_forces_a_replacement_that_does_not_pay(kind):
    plain = policy(kind, stats.expon(scale=10))
    assert Extended(plain).optimum().interval == math.inf
    best = Extended(plain, minimum_reliability=0.9).optimum()
    assert best.interval == pytest.approx(-10 * math.log(0.9))


@pytest.mark.parametrize("reliability", [-0.1, 1, math.nan])
def test_an_impossible_reliability_is_named(reliability):
    with pytest.raises(InputError, match="minimum_reliability"):
        Extended(policy(lm.AgeReplacement), minimum_reliability=reliability)
