import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import integrate, stats

import lccmaint as lm
from lccmaint.models.cross_check import cross_check
from lccmaint.models.rivals import InspectAndReplace, SeparateReplacement, WithoutInspection

COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000}
HIDDEN = {"inspection_cost": 500, "downtime_cost": 20_000}
WEIBULL = stats.weibull_min(3, scale=20)


def by_quadrature(age, count, rate):
    """Condition on the time of failure, and add up that one cycle's payments."""
    r, visits = np.log1p(rate), age * np.arange(1, count + 1) / count

    def cycle(failure):
        seen = visits[: np.searchsorted(visits, failure) + 1]
        end = seen[-1]
        down = max(np.exp(-r * failure) - np.exp(-r * end), 0) / r
        renewal = (100_000 if failure <= end else 30_000) * np.exp(-r * end)
        cost = 500 * np.exp(-r * seen).sum() + 20_000 * down + renewal
        return np.array([cost, -np.expm1(-r * end) / r])

    inside = integrate.quad_vec(lambda t: cycle(t) * WEIBULL.pdf(t), 0, age, points=visits)[0]
    return np.divide(*(inside + cycle(np.inf) * WEIBULL.sf(age)))


@pytest.mark.parametrize(("age", "count"), [(12, 1), (12, 4), (31.5, 7)])
def test_inspect_and_replace_against_quadrature(age, count):
    policy = InspectAndReplace(WEIBULL, **COSTS, **HIDDEN, discount_rate=0.05)
    assert policy.cost_rate(age, count) == pytest.approx(by_quadrature(age, count, 0.05), rel=1e-8)


def test_one_inspection_is_a_control_limit_of_zero_and_many_are_periodic_inspection():
    wear = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81)
    policy = InspectAndReplace(wear.first_passage(100), **COSTS, **HIDDEN)
    at_zero = lm.ConditionBased(wear, failure_level=100, **COSTS, **HIDDEN).cost_rate(14, 0)
    periodic = lm.PeriodicInspection(policy.lifetime, failure_cost=100_000, **HIDDEN)
    assert policy.cost_rate(14) == pytest.approx(at_zero, rel=1e-7)
    assert policy.cost_rate(80, 40) == pytest.approx(periodic.cost_rate(2), rel=1e-9)


@given(st.floats(1.2, 8), st.floats(1, 4), st.floats(3.5, 6), st.sampled_from([0, 0.02, 0.1]))
def test_no_age_and_count_on_a_grid_beats_the_optimum(shape, inspection, downtime, rate):
    prices = {"inspection_cost": 10**inspection, "downtime_cost": 10**downtime}
    life = stats.weibull_min(shape, scale=20)
    policy = InspectAndReplace(life, **COSTS, **prices, discount_rate=rate)
    ages = np.linspace(1, 60, 60)
    least = min(policy.cost_rate(ages, count).min() for count in (1, 2, 3, 5, 8, 17, 40))
    assert policy.optimum().cost_rate <= least * (1 + 1e-8)


@pytest.mark.parametrize("rate", [0, 0.05])
def test_without_inspection_is_age_replacement_of_the_time_to_failure(rate):
    costs = COSTS | {"discount_rate": rate}
    wear = lm.GammaProcess(mean_rate=5, sd_rate=4)
    grades = {n: {n + 1: 0.3} for n in range(4)} | {4: {}}
    for inspected, life in (
        (
            lm.ConditionBased(wear, failure_level=90, inspection_cost=9, **costs),
            wear.first_passage(90),
        ),
        (lm.MarkovInspection(grades, inspection_cost=9, **costs), stats.gamma(4, scale=1 / 0.3)),
    ):
        ours, theirs = (
            WithoutInspection(inspected).optimum(),
            lm.AgeReplacement(life, **costs).optimum(),
        )
        assert ours.interval == pytest.approx(theirs.interval, rel=1e-4)
        assert ours.cost_rate == pytest.approx(theirs.cost_rate, rel=1e-7)


def test_without_ageing_or_with_hidden_failures_there_is_no_age():
    sudden = {"new": {"failed": 0.1}, "failed": {}}
    best = WithoutInspection(lm.MarkovInspection(sudden, inspection_cost=1, **COSTS)).optimum()
    assert (best.interval, best.cost_rate) == (np.inf, pytest.approx(10_000))
    with pytest.raises(lm.InputError, match="no downtime_cost"):
        WithoutInspection(lm.MarkovInspection(sudden, **HIDDEN, **COSTS))


def test_replacement_by_age_pays_the_cost_of_the_grade_that_it_finds():
    grades = {"new": {"worn": 0.2}, "worn": {"failed": 0.2}, "failed": {}}
    graded = lm.GradedInspection(
        grades, inspection_cost=9, preventive_cost={"new": 100, "worn": 400}, failure_cost=5000
    )
    new, worn = stats.poisson.pmf([0, 1], 0.2 * 3)
    length = integrate.quad(stats.gamma(2, scale=5).sf, 0, 3)[0]
    expected = (100 * new + 400 * worn + 5000 * (1 - new - worn)) / length
    assert WithoutInspection(graded).cost_rate(3) == pytest.approx(expected)
    for policy in graded, WithoutInspection(graded):
        with pytest.raises(lm.InputError, match="differs from grade to grade"):
            cross_check(policy)


def test_a_cross_check_asks_for_the_options_of_a_decision_process():
    options = {"up": {"wait": (1.0, {"up": 1.0})}}
    with pytest.raises(lm.InputError, match="give the options"):
        cross_check(lm.MarkovDecisionProcess(options))


def test_separate_components_pay_their_own_set_up():
    part = lm.BlockReplacement(WEIBULL, preventive_cost=26_000, failure_cost=100_000)
    apart = SeparateReplacement(lm.GroupReplacement({"a": part, "b": part}, setup_cost=4000))
    assert apart.optimum().ages == pytest.approx({"a": 12.07539, "b": 12.07539})
    assert apart.optimum().cost_rate == pytest.approx(2 * 3827.644)
    assert cross_check(apart).agrees


def test_a_cross_check_catches_a_wrong_formula():
    class Wrong(lm.AgeReplacement):
        def cost_rate(self, interval):
            return 1.05 * super().cost_rate(interval)

    assert cross_check(lm.AgeReplacement(WEIBULL, **COSTS)).agrees
    assert not cross_check(Wrong(WEIBULL, **COSTS)).agrees


def test_the_plots_ring_the_optimum():
    part = lm.BlockReplacement(WEIBULL, **COSTS)
    apart = SeparateReplacement(lm.GroupReplacement({"a": part}, setup_cost=4000))
    for model in apart, InspectAndReplace(WEIBULL, **COSTS, **HIDDEN):
        ring = model.plot(Figure().subplots()).lines[1]
        assert ring.get_ydata()[0] == pytest.approx(model.optimum().cost_rate)
