"""Models and results print, display, plot and annualise alike."""

import dataclasses
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import lccmaint as lm
from lccmaint.core.display import brief

LIFE, RATE = stats.weibull_min(3, scale=14), 0.04
COSTS = {"preventive_cost": 12_000, "failure_cost": 48_000, "discount_rate": RATE}
HIDDEN = {"inspection_cost": 100, "failure_cost": 900, "downtime_cost": 2000, "discount_rate": RATE}
WEAR = lm.GammaProcess(mean_rate=7, sd_rate=5)
GRADES = {"new": {"worn": 0.2}, "worn": {"failed": 0.5}, "failed": {}}
NAME = "<b>$a_$</b>"
ROAD = {
    "good": {"wait": (0, {"good": 0.75, NAME: 0.25})},
    NAME: {"wait": (30, {NAME: 1}), NAME: (100, {"good": 1})},
}
BELIEF = lm.WeibullBelief(shape=stats.uniform(2, 2), scale=stats.uniform(10, 5)).update([9.0])
POLICIES = [
    lm.AgeReplacement(LIFE, **COSTS, initial_cost=500),
    lm.AgeReplacement(stats.expon(scale=9), **COSTS),
    lm.BlockReplacement(LIFE, **COSTS),
    lm.MinimalRepair(LIFE, **COSTS),
    lm.ExtendedReplacement(lm.AgeReplacement(LIFE, **COSTS), minimum_reliability=0.95),
    lm.OpportunityAgeReplacement(LIFE, opportunity_rate=1, **COSTS),
    lm.DelayTime(LIFE, defect_rate=2, inspection_cost=90, failure_cost=900, discount_rate=RATE),
    lm.PeriodicInspection(LIFE, **HIDDEN),
    lm.ConditionBased(WEAR, failure_level=100, inspection_cost=100, **COSTS),
    lm.MarkovInspection(GRADES, inspection_cost=100, **COSTS),
    lm.MarkovInspection(GRADES, inspection_cost=1e6, **COSTS),
    lm.GroupReplacement({NAME: lm.BlockReplacement(LIFE, **COSTS)}, setup_cost=500),
    BELIEF.age_replacement(**COSTS),
]
SEQUENTIAL = lm.SequentialInspection(LIFE, **HIDDEN)
STEPWISE = lm.StepwiseAgeReplacement(LIFE, **COSTS)
OTHERS = [
    SEQUENTIAL,
    STEPWISE,
    lm.StepwiseBlockReplacement(LIFE, **COSTS),
    lm.MarkovDecisionProcess(ROAD),
    lm.DiscreteRenewal.age_replacement(LIFE, 8, **COSTS),
    lm.ContinuousRenewal(stats.expon(scale=9), 100, discount_rate=RATE),
    BELIEF,
    lm.GammaRateBelief(mean_rate=stats.lognorm(0.3, scale=6), variation=0.3),
]


def each(models):
    return pytest.mark.parametrize("model", models, ids=lambda model: type(model).__name__)


def drawn(model):
    ax = Figure().subplots()
    assert model.plot(ax) is ax and ax.get_xlabel() and ax.get_ylabel()
    return ax


@each([*POLICIES, SEQUENTIAL])
def test_the_annual_cost_is_the_rate_times_the_present_value(model):
    best = model.optimum()
    decision = [getattr(best, field.name) for field in dataclasses.fields(best)][:-1]
    expected = pytest.approx(RATE * model.present_value(*decision))
    assert model.equivalent_annual_cost(*decision) == expected
    assert best.equivalent_annual_cost == expected
    assert pickle.loads(pickle.dumps(best)).equivalent_annual_cost == expected


def test_the_annual_cost_of_a_certain_cycle_is_the_sinking_fund_payment():
    payment = pytest.approx(100 * RATE / ((1 + RATE) ** 2 - 1))
    assert lm.DiscreteRenewal([0, 1], 100, discount_rate=RATE).equivalent_annual_cost() == payment
    turns = {0: {"go": (0, {1: 1})}, 1: {"go": (100 / (1 + RATE), {0: 1})}}
    process = lm.MarkovDecisionProcess(turns, discount_rate=RATE)
    assert process.equivalent_annual_cost({0: "go", 1: "go"})[0] == payment
    assert lm.DiscreteRenewal([0, 1], 100).equivalent_annual_cost() == 50


def test_a_stepwise_annual_cost_needs_a_whole_step():
    assert STEPWISE.equivalent_annual_cost(8) == STEPWISE.optimum().annual_cost
    with pytest.raises(lm.InputError, match="whole number of steps"):
        STEPWISE.equivalent_annual_cost(8.5)


@each(POLICIES)
def test_a_plot_shows_the_optimum_at_the_foot_of_its_curve(model):
    ax, best = drawn(model), model.optimum()
    least, (low, high) = best.equivalent_annual_cost, ax.get_ylim()
    assert low < least < high and ax.lines[0].get_ydata().min() < high
    assert ax.lines[0].get_ydata().min() >= least * (1 - 1e-7)
    if best.interval < np.inf:
        assert ax.lines[0].get_ydata().min() == pytest.approx(least, rel=1e-3)
        assert ax.lines[1].get_xydata().tolist() == [[best.interval, least]]


@each(OTHERS)
def test_the_other_models_plot(model):
    ax = drawn(model)
    assert np.isfinite(ax.lines[0].get_xydata()).all()
    if isinstance(model, lm.MarkovDecisionProcess):
        ax.figure.draw_without_rendering()  # A name is not read as mathematics.


def test_a_plot_of_many_assets_is_refused():
    with pytest.raises(lm.InputError, match="single asset"):
        lm.AgeReplacement(LIFE, preventive_cost=1, failure_cost=[2, 3]).plot(Figure().subplots())


@each([*POLICIES, *OTHERS, lm.TransitionBelief({NAME: {NAME: 1}}), WEAR])
def test_a_model_prints_briefly_and_names_stay_text(model):
    assert repr(model).startswith(f"{type(model).__name__}(")
    assert " at 0x" not in repr(model) and len(repr(model)) < 400
    assert NAME not in model._repr_html_()


def test_the_printed_form():
    pump = lm.AgeReplacement(stats.expon(scale=9), preventive_cost=1, failure_cost=20 / 3)
    assert repr(pump) == (
        "AgeReplacement(lifetime=expon(scale=9), preventive_cost=1, failure_cost=6.6667)"
    )
    assert repr(pump.optimum()) == (
        "Optimum(interval=inf, cost_rate=0.74074, equivalent_annual_cost=0.74074)"
    )
    assert brief(np.arange(1e5)) == "[0, 1, 2, ..., 99999] (100,000 values)"
    assert brief([1234567.8, 2e-7, True, None]) == "[1234600, 2e-07, True, None]"


def test_a_table_is_short_on_screen_and_whole_in_a_frame():
    steps = STEPWISE.steps()
    assert len(repr(steps).splitlines()) < 20 and steps._repr_html_().count("<tr>") < 20
    assert steps.to_frame().annual_cost.tolist() == steps.annual_cost.tolist()
    assert STEPWISE.optimum().to_frame().interval.tolist() == [8]
    policy = lm.MarkovDecisionProcess(ROAD).optimum()
    assert policy.to_frame().action.tolist() == ["wait", NAME]
    assert "&lt;b&gt;" in policy._repr_html_() and NAME not in policy._repr_html_()
