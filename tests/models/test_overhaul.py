import dataclasses
import doctest
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import integrate, optimize

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.models.overhaul import model as module
from lccmaint.models.overhaul.conditions import first_order_conditions
from lccmaint.models.overhaul.model import NegativeOperatingCostWarning

LINE = lm.LinearImprovement(4000)
S_OVERHAUL = lm.SShapedImprovement(12_000, 7.29, 1.1)
S_REPLACEMENT = lm.SShapedImprovement(20_000, 5.8, 0.89)


def machine(improvement=LINE, since="overhaul", cost=(4000, 8000), **changes):
    arguments = {"replacement_cost": 70_000, "overhaul_cost": 5000 if improvement else None}
    return lm.Overhaul(cost, improvement=improvement, since=since, **arguments | changes)


def by_quadrature(cost, improvement, since, rate, age, times):
    """The cost rate, from the cash flow itself."""
    marks, shift = [0, *times, age], 0
    total = 70_000 / (1 + rate) ** age + sum(5000 / (1 + rate) ** t for t in times)
    for i, (start, end) in enumerate(itertools.pairwise(marks)):
        if i:
            shift = (
                shift + improvement(start - marks[i - 1])
                if since == "overhaul"
                else improvement(start)
            )
        total += integrate.quad(lambda t, s=shift: (cost(t) - s) / (1 + rate) ** t, start, end)[0]
    return total / integrate.quad(lambda t: (1 + rate) ** -t, 0, age)[0]


def test_the_docstring_example_runs():
    assert doctest.testmod(module) == (0, 3)


@pytest.mark.parametrize(
    ("improvement", "since", "spacing", "times", "age", "cost"),
    [
        (LINE, "overhaul", "free", [1.458, 2.915, 4.373], 5.831, 33_154.8),
        (S_OVERHAUL, "overhaul", "equal", [2.488], 4.977, 35_234.7),
        (S_OVERHAUL, "overhaul", "free", [2.637], 4.904, 35_194.3),
        (LINE, "replacement", "free", [1.458, 2.915, 4.373], 5.831, 33_154.8),
        (S_REPLACEMENT, "replacement", "equal", [1.852, 3.704], 5.556, 33_059.7),
        (S_REPLACEMENT, "replacement", "free", [2.190, 3.550], 5.559, 32_834.2),
    ],
)
def test_the_six_models_and_their_conditions(improvement, since, spacing, times, age, cost):
    model = machine(improvement, since)
    best = model.optimum(spacing=spacing)
    assert [*best.overhaul_times, best.replacement_age] == pytest.approx([*times, age], abs=5e-4)
    assert best.cost_rate == pytest.approx(cost, abs=0.05)
    assert not best.at_edge
    assert not best.negative_operating_cost
    # Equal intervals are not the free optimum, and the conditions must notice.
    assert all(c.holds for c in first_order_conditions(model, best)) == (spacing == "free")


def test_equations_21_and_22_hold_for_two_overhauls():
    model = machine(S_OVERHAUL)
    conditions = first_order_conditions(model, model.optimum(overhauls=2))
    assert [(c.equation, c.holds) for c in conditions] == [("19, 21", True), ("19, 22", True)]


def test_the_printed_schedule_of_model_3_fails_equation_20():
    model = machine(S_OVERHAUL)
    printed = replace(model.optimum(spacing="equal"), replacement_age=5.0, overhaul_times=(2.125,))
    (condition,) = first_order_conditions(model, printed)
    assert not condition.holds
    assert condition.left / condition.right == pytest.approx(2.875 * 8.019 * math.exp(-2.3375))


def test_the_linear_conditions_fail_away_from_the_optimum():
    wrong = replace(machine().optimum(spacing="equal"), replacement_age=9.0, overhaul_times=(2.0,))
    assert not any(c.holds for c in first_order_conditions(machine(), wrong))


@given(st.floats(1e-3, 1e6), st.floats(1e-2, 1e8), st.floats(0.01, 2))
def test_replacement_only_agrees_with_the_closed_form_and_equation_35(slope, price, decay):
    plain = math.sqrt(2 * price / slope)
    best = lm.Overhaul([0, slope], replacement_cost=price).optimum()
    assert (best.replacement_age, best.cost_rate) == pytest.approx((plain, slope * plain), rel=1e-6)
    r = min(decay / plain, 5)
    model = lm.Overhaul([0, slope], replacement_cost=price, discount_rate=math.expm1(r))
    x = r * model.optimum().replacement_age
    assert x + math.expm1(-x) == pytest.approx(price * r**2 / slope, rel=1e-5)


@given(
    st.lists(st.floats(0.1, 3), min_size=1, max_size=5),
    st.sampled_from(["overhaul", "replacement"]),
    st.floats(0, 0.5),
)
def test_any_schedule_costs_what_its_cash_flow_does(gaps, since, rate):
    def cost(t):
        return 9000 + 7000 * math.pow(t, 1.3)

    *times, age = np.cumsum(gaps)
    ours = machine(S_OVERHAUL, since, cost, discount_rate=rate).cost_rate(age, times)
    assert ours == pytest.approx(by_quadrature(cost, S_OVERHAUL, since, rate, age, times), rel=1e-7)


@given(st.lists(st.floats(0.1, 3), min_size=1, max_size=6), st.floats(0, 0.5))
def test_models_1_and_4_agree_on_every_schedule(gaps, rate):
    *times, age = np.cumsum(gaps)
    first, fourth = (
        machine(LINE, since, discount_rate=rate) for since in ("overhaul", "replacement")
    )
    assert first.cost_rate(age, times) == pytest.approx(fourth.cost_rate(age, times), rel=1e-12)


@pytest.mark.filterwarnings("ignore::lccmaint.models.overhaul.model.NegativeOperatingCostWarning")
@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from(["overhaul", "replacement"]))
def test_no_schedule_found_by_evolution_beats_ours(seed, since):
    rng = np.random.default_rng(seed)
    steps = [lm.SShapedImprovement(*rng.uniform([2e3, 5, 1], [15e3, 500, 5])) for _ in range(2)]
    table = dict(enumerate(4000 + np.cumsum(rng.exponential(6000, 15))))
    rate = rng.choice([0, 0.12])
    model = machine(lambda t: steps[0](t) + steps[1](t), since, table, discount_rate=rate)
    best = model.optimum(max_overhauls=3)
    cycle = model._cycle(14)
    for count in range(4):
        found = optimize.differential_evolution(
            lambda x: cycle.cost_rate(x[0], np.sort(x[1:] * x[0], axis=0).T),
            [(0.5, 14)] + [(0, 1)] * count,
            vectorized=True,
            updating="deferred",
            polish=False,
            tol=1e-7,
            rng=1,
        )
        assert best.cost_rate <= found.fun + 1e-3
    assert model.cost_rate(best.replacement_age, best.overhaul_times) == pytest.approx(
        best.cost_rate
    )


def test_the_farther_of_two_valleys_is_found():
    spike = {0: 1000, 3: 1000, 3.5: 60_000, 4: 1000, 30: 1000, 31: 90_000}
    assert 30 < machine(None, cost=spike).optimum().replacement_age < 31


@pytest.mark.parametrize("beyond", [90_000, math.inf])
def test_replacement_comes_at_a_jump_in_cost(beyond):
    best = machine(None, cost=lambda t: 4000 if t < 7 else beyond).optimum()
    assert (best.replacement_age, best.cost_rate) == pytest.approx((7, 14_000))


def test_a_table_a_polynomial_and_a_function_agree():
    forms = {40: 324_000, 0: 4000}, [4000, 8000], lambda t: 4000 + 8000 * float(t)
    costs = [machine(cost=form).optimum(spacing="equal").cost_rate for form in forms]
    assert costs == pytest.approx([33_154.7594742] * 3, rel=1e-10)


@pytest.mark.parametrize(("time", "money"), [(8760, 1e-6), (1e-3, 1e9)])
def test_results_do_not_depend_on_units(time, money):
    scaled = lm.Overhaul(
        [4000 * money / time, 8000 * money / time**2],
        replacement_cost=70_000 * money,
        overhaul_cost=5000 * money,
        improvement=lm.SShapedImprovement(12_000 * money / time, 7.29, 1.1 / time),
    ).optimum()
    assert scaled.overhaul_times[0] / time == pytest.approx(2.6367, abs=1e-4)
    assert scaled.cost_rate * time / money == pytest.approx(35_194.2827, abs=1e-3)


@pytest.mark.parametrize("rate", [0, 0.1])
@pytest.mark.parametrize("cost", [[4000], {0: 4000, 9: 4000}, lambda t: 4000])
def test_a_cost_that_never_rises_means_never_replace(cost, rate):
    best = machine(cost=cost, discount_rate=rate).optimum()
    assert (best.replacement_age, best.overhauls, best.at_edge) == (math.inf, 0, False)
    assert best.cost_rate == pytest.approx(4000)


def test_a_cost_that_rises_too_little_means_never_replace():
    best = machine(None, cost=lambda t: -5000 * np.expm1(-t), discount_rate=0.1).optimum()
    assert best.replacement_age == math.inf
    assert best.cost_rate == pytest.approx(5000 / (1 + math.log(1.1)))


@pytest.mark.parametrize(
    ("model", "limits", "age"),
    [
        (machine(), {"max_age": 3}, 3),
        (machine(cost={0: 4000, 3: 28_000}), {}, 3),
        (machine(None, cost=lambda t: max(t - 20, 0)), {"max_age": 10}, 10),
        (machine(), {"max_overhauls": 1}, 5),
    ],
)
def test_an_optimum_on_an_edge_is_flagged(model, limits, age):
    best = model.optimum(**limits)
    assert best.at_edge
    assert best.replacement_age == pytest.approx(age)


def test_cheap_overhauls_come_in_the_number_that_equation_12_gives():
    best = machine(overhaul_cost=50).optimum()
    assert abs(best.overhauls + 1 - best.replacement_age * math.sqrt(40)) < 1
    assert not best.at_edge


def test_ignoring_the_discount_costs_a_tenth_of_what_our_copy_reads():
    def section_4(r):
        return machine(cost=(0, 8000), discount_rate=math.expm1(r))

    plain, best = (section_4(r).optimum(spacing="equal", overhauls=2) for r in (0, 0.1))
    ignoring = section_4(0.1).cost_rate(plain.replacement_age, overhauls=2)
    assert ignoring / best.cost_rate - 1 == pytest.approx(0.0029, abs=5e-5)


def test_a_cost_net_of_income_is_not_blamed_on_the_overhauls():
    best = machine(cost=(4000 - 90_000, 8000)).optimum()
    assert best.cost_rate == pytest.approx(33_154.8 - 90_000, abs=0.05)
    assert not best.negative_operating_cost


def test_a_negative_operating_cost_is_warned_of():
    model = machine(lm.LinearImprovement(11_000))
    with pytest.warns(NegativeOperatingCostWarning, match="from age 2, down to -2,000"):
        model.cost_rate(4, [2])
    with pytest.warns(NegativeOperatingCostWarning):
        assert model.optimum(spacing="equal", max_age=10).negative_operating_cost
    assert model.operating_cost([1, 2, 3], [2]) == pytest.approx([12_000, -2000, 6000])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: machine(replacement_cost=0), "replacement_cost"),
        (lambda: machine(overhaul_cost=None), "both overhaul_cost and improvement"),
        (lambda: machine(since="new"), "since"),
        (lambda: machine(cost="8000 * t"), "operating_cost"),
        (lambda: machine(cost={1: 5}), "2 or more ages"),
        (lambda: machine(cost={0: 1, 5: 9}).optimum(max_age=6), "table ends at age 5"),
        (lambda: machine(cost={0: 1, 5: 9}).cost_rate(6), "table ends at age 5"),
        (lambda: machine(cost=[4000, 8000, -100]).optimum(), "give a max_age"),
        (lambda: machine(cost=lambda t: 9 - np.sqrt(9 - t)).optimum(), "give a max_age"),
        (lambda: machine().optimum(spacing="even"), "spacing"),
        (lambda: machine().cost_rate(5, [3, 2]), "increase"),
        (lambda: machine().cost_rate(5, [6]), "before the replacement"),
        (lambda: machine().cost_rate(5, 2), "overhauls=n"),
        (lambda: machine(None).cost_rate(5, overhauls=2), "needs an improvement"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_conditions_16_and_17_hold_at_the_equal_optimum_and_not_beside_it():
    model = lm.Overhaul(
        [4000, 8000],
        replacement_cost=700_000,
        overhaul_cost=5000,
        improvement=lm.SShapedImprovement(12_000, 7.29, 1.1),
    )
    best = model.optimum(spacing="equal", max_overhauls=15)
    assert [c.equation for c in model.conditions(best, "equal") if c.holds] == ["16", "17"]
    crowded = model.optimum(spacing="equal", overhauls=best.overhauls + 3)
    assert [c.equation for c in model.conditions(crowded, "equal") if c.holds] == ["16"]
    late = dataclasses.replace(best, replacement_age=1.02 * best.replacement_age)
    assert not model.conditions(late, "equal")[0].holds


def test_the_annual_cost_repays_one_life_and_is_ringed_in_the_plot():
    model = lm.Overhaul([900], replacement_cost=1000, discount_rate=0.1)
    worth = 900 * (1 - 1.1**-4) / np.log(1.1) + 1000 * 1.1**-4
    assert model.equivalent_annual_cost(4) == pytest.approx(worth * 0.1 / (1 - 1.1**-4))
    model = lm.Overhaul([900, 80], replacement_cost=1000, discount_rate=0.1)
    best, ring = model.optimum(), model.plot(Figure().subplots()).lines[1].get_xydata()[0]
    assert ring == pytest.approx([best.replacement_age, model.equivalent_annual_cost(ring[0])])
    assert "operating_cost=[900, 80]" in repr(model)
