import numpy as np
import pytest
from hypothesis import given, settings
from policy_checks import LIFETIMES, RATES, assert_global_optimum, assert_simulated, decades
from scipy import stats

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.models.simulated import Simulator

COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000}
WEIBULL = stats.weibull_min(3, scale=20)
BOTH = pytest.mark.parametrize(
    "model", [lm.OpportunityAgeReplacement, lm.OpportunityBlockReplacement]
)


@pytest.mark.parametrize("rate", [0, 0.05])
def test_constant_opportunities_give_the_plain_policies(rate):
    for waiting, plain in (
        (lm.OpportunityAgeReplacement, lm.AgeReplacement),
        (lm.OpportunityBlockReplacement, lm.BlockReplacement),
    ):
        found = waiting(WEIBULL, opportunity_rate=1e9, **COSTS, discount_rate=rate).optimum()
        expected = plain(WEIBULL, **COSTS, discount_rate=rate).optimum()
        assert found.interval == pytest.approx(expected.interval, rel=1e-5)
        assert found.cost_rate == pytest.approx(expected.cost_rate, rel=1e-8)


@pytest.mark.parametrize("opportunities", [1e-4, 0.3, 50])
def test_an_erlang_life_has_a_closed_form(opportunities):
    # M(t) = t/2 - 1/4 + exp(-2t)/4, and S(t) = (1 + t) exp(-t).
    k, rate, life = np.array([0, 0.7, 9]), opportunities, stats.gamma(2)
    failures = (k + 1 / rate) / 2 - 1 / 4 + np.exp(-2 * k) / 4 * rate / (rate + 2)
    block = lm.OpportunityBlockReplacement(life, opportunity_rate=rate, **COSTS)
    assert block.cost_rate(k) == pytest.approx((3e4 + 1e5 * failures) / (k + 1 / rate), rel=1e-8)
    wait = np.exp(-k) * (1 + k + 1 / (1 + rate)) / (1 + rate)
    expected = (1e5 - 7e4 * rate * wait) / (2 - (2 + k) * np.exp(-k) + wait)
    age = lm.OpportunityAgeReplacement(life, opportunity_rate=rate, **COSTS)
    assert age.cost_rate(k) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("rate", [0, 0.1])
def test_against_simulation(rate):
    arguments = {"opportunity_rate": 0.15, **COSTS, "discount_rate": rate}
    age = lm.OpportunityAgeReplacement(WEIBULL, **arguments)
    block = lm.OpportunityBlockReplacement(WEIBULL, **arguments)
    assert_simulated(Simulator().age(age, 8), age.cost_rate(8))
    assert_simulated(Simulator().block(block, 8), block.cost_rate(8))


@BOTH
@settings(max_examples=10)
@given(LIFETIMES, decades(0.02, 20), decades(1e3, 9e4), RATES)
def test_the_optimum_is_global(model, life, opportunities, cost, rate):
    costs = {"preventive_cost": cost, "failure_cost": 1e5, "discount_rate": rate}
    assert_global_optimum(model(life, opportunity_rate=opportunities, **costs), points=500)


@BOTH
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_units_do_not_matter(model, unit):
    expected = model(WEIBULL, opportunity_rate=1, **COSTS).optimum()
    found = model(
        stats.weibull_min(3, scale=20 * unit), opportunity_rate=1 / unit, **COSTS
    ).optimum()
    assert found.interval / unit == pytest.approx(expected.interval, rel=1e-5)


@BOTH
def test_the_ends_of_the_range(model):
    cheap = model(WEIBULL, opportunity_rate=0.02, preventive_cost=0, failure_cost=1e5)
    assert cheap.optimum().interval == pytest.approx(0, abs=0.01)
    never = model(stats.expon(scale=20), opportunity_rate=1, **COSTS).optimum()
    assert (never.interval, never.cost_rate) == (np.inf, pytest.approx(5000))
    with pytest.raises(InputError, match="opportunity_rate"):
        model(WEIBULL, opportunity_rate=0, **COSTS)


@BOTH
def test_a_rare_failure_keeps_its_digits(model):
    # Free replacement at every stop fails only if none comes in a whole life: E[exp(-3 T)].
    best = model(
        stats.norm(10, 0.01), opportunity_rate=3, preventive_cost=0, failure_cost=1e5
    ).optimum()
    assert best.interval == 0
    assert best.cost_rate == pytest.approx(3e5 * np.exp(-30 + 0.03**2 / 2), rel=1e-8, abs=0)
