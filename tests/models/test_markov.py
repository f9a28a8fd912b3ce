import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from lccmaint import MarkovDecisionProcess
from lccmaint.errors import InputError
from lccmaint.models.simulated import Simulator

METHODS = ["policy_improvement", "linear_programming"]
RENEW = (6000, {0: 1})
MACHINE = {
    0: {"wait": (0, {1: 7 / 8, 2: 1 / 16, 3: 1 / 16})},
    1: {"wait": (1000, {1: 3 / 4, 2: 1 / 8, 3: 1 / 8}), "replace": RENEW},
    2: {"wait": (3000, {2: 1 / 2, 3: 1 / 2}), "overhaul": (4000, {1: 1}), "replace": RENEW},
    3: {"replace": RENEW},
}
ROAD = {
    "good": {"wait": (0, {"good": 0.75, "poor": 0.25})},
    "poor": {"wait": (0, {"poor": 1}), "resurface": (100, {"good": 1})},
}
GOOD = {"good": 1, "poor": 0}


@pytest.mark.parametrize("method", METHODS)
def test_the_four_state_machine(method):
    average = MarkovDecisionProcess(MACHINE).optimum(method)
    discounted = MarkovDecisionProcess(MACHINE, discount_rate=1 / 9).optimum(method)
    assert average.actions == discounted.actions == ("wait", "wait", "overhaul", "replace")
    assert average.action(2) == "overhaul"
    assert average.cost_rate == pytest.approx([5000 / 3] * 4)
    assert discounted.present_value == pytest.approx([14948.6, 16261.6, 18635.5, 19453.7], abs=0.05)
    assert discounted.cost_rate == pytest.approx(np.log(10 / 9) * discounted.present_value)


def test_the_linear_programme_needs_no_help():
    for rate in 0, 0.05:
        assert (
            MarkovDecisionProcess(MACHINE, discount_rate=rate)
            .optimum("linear_programming")
            .improvements
            == 0
        )


@given(st.integers(0, 10**6), st.sampled_from([0, 0.01, 0.5]), st.sampled_from([1e-6, 1, 1e9]))
def test_both_methods_match_every_policy_tried_in_turn(seed, rate, money):
    random = np.random.default_rng(seed)
    costs = random.uniform(-1, 5, (4, 3)) * money
    # So few moves that many policies have several closed classes, or cycle.
    moves = np.eye(4)[random.integers(4, size=(2, 4, 3))].mean(axis=0)
    moves[:, 0] = np.eye(4)[random.integers(4, size=4)]
    moves[3] = np.eye(4)[3]
    every = []
    for policy in itertools.product(range(3), repeat=4):
        chain, cost = moves[range(4), policy], costs[range(4), policy]
        if rate:
            every.append(np.log1p(rate) * np.linalg.solve(np.eye(4) - chain / (1 + rate), cost))
        else:
            every.append(np.linalg.matrix_power((chain + np.eye(4)) / 2, 2**12) @ cost)
    order = random.permutation(12)
    process = MarkovDecisionProcess.from_arrays(
        order // 3, order % 3, costs.ravel()[order], moves.reshape(12, 4)[order], discount_rate=rate
    )
    for method in METHODS:
        found = process.optimum(method).cost_rate
        assert found == pytest.approx(np.min(every, axis=0), abs=1e-9 * money)


@pytest.mark.parametrize("rate", [0, 0.02])
@pytest.mark.parametrize("scattered", [False, True])
def test_a_large_sparse_process_satisfies_the_optimality_equation(rate, scattered):
    size, random = 3000, np.random.default_rng(1)
    state, action = np.divmod(np.arange(2 * size), 2)
    targets = np.minimum((state * (1 - action))[:, None] + np.arange(4), size - 1)
    if scattered:
        targets = random.integers(size, size=targets.shape)
    moves = sparse.csr_array((np.full(8 * size, 0.25), (np.arange(8 * size) // 4, targets.ravel())))
    costs = np.where(action, 20.0, state / 100)
    best = MarkovDecisionProcess.from_arrays(
        state, action, costs, moves, discount_rate=rate
    ).optimum()
    if rate:
        values = best.present_value
        assert (costs + moves @ values / (1 + rate)).reshape(-1, 2).min(1) == pytest.approx(values)
    else:
        values = np.zeros(size)
        for _ in range(6000 if not scattered else 100):
            step = (costs + moves @ values).reshape(-1, 2).T.copy().min(0) - values
            values += step / 2
        assert step.min() - 1e-9 <= best.cost_rate[0] <= step.max() + 1e-9
        assert np.ptp(step) < 1e-3


def test_a_given_policy_with_two_closed_classes():
    options = {**ROAD, "good": {"hold": (7, {"good": 1})}}
    given = MarkovDecisionProcess(options).evaluate({"good": "hold", "poor": "wait"})
    assert given.cost_rate == pytest.approx([7, 0])


def test_the_two_constrained_forms_are_inverse_to_each_other():
    # Each unit of time in good condition takes a quarter of a resurfacing.
    road = MarkovDecisionProcess(ROAD)
    within, above = road.best_condition(GOOD, budget=10), road.least_cost(GOOD, floor=0.4)
    for plan in within, above:
        assert (plan.cost_rate, plan.condition) == pytest.approx((10, 0.4))
        assert plan.probabilities["poor"] == pytest.approx({"wait": 5 / 6, "resurface": 1 / 6})
        assert not plan.needs_split
    assert road.best_condition(GOOD, budget=np.inf).condition == pytest.approx(0.8)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.1]), st.floats(0.05, 0.95))
def test_the_best_condition_matches_every_mix_of_two_policies(seed, rate, place):
    random = np.random.default_rng(seed)
    costs, moves = random.uniform(0, 5, (3, 2)), random.dirichlet(np.ones(3), (3, 2))
    scores, points = random.random(3), []
    for policy in itertools.product(range(2), repeat=3):
        chain = moves[range(3), policy]
        shares = np.linalg.matrix_power(chain, 2**12)[0]
        if rate:
            shares = np.linalg.inv(np.eye(3) - chain / (1 + rate))[0]
        cost = shares @ costs[range(3), policy] * (np.log1p(rate) or 1)
        points.append((cost, shares @ scores / shares.sum()))
    budget = min(points)[0] + place * (max(points)[0] - min(points)[0])
    within = [point for point in points if point[0] <= budget]
    mixes = [
        np.interp(budget, *np.transpose([a, b])) for a in within for b in points if b[0] > budget
    ]
    process = MarkovDecisionProcess.from_arrays(
        np.arange(6) // 2, np.arange(6) % 2, costs.ravel(), moves.reshape(6, 3), discount_rate=rate
    )
    plan = process.best_condition(dict(enumerate(scores)), budget)
    assert plan.condition == pytest.approx(max(*mixes, *(point[1] for point in within)))
    assert process.least_cost(dict(enumerate(scores)), plan.condition).cost_rate == pytest.approx(
        plan.cost_rate
    )


def test_a_budget_beyond_need_is_not_spent():
    options = {**ROAD, "good": {"gild": (50, {"good": 0.75, "poor": 0.25}), **ROAD["good"]}}
    assert MarkovDecisionProcess(options).best_condition(GOOD, 1000).cost_rate == pytest.approx(20)


@pytest.mark.parametrize("rate", [0, 0.1])
def test_a_constrained_plan_costs_what_a_simulation_of_it_does(rate):
    process = MarkovDecisionProcess(MACHINE, discount_rate=rate)
    budget = 1.3 * process.optimum().cost_rate[0]
    plan = process.best_condition({0: 3, 1: 2, 2: 1, 3: 0}, budget)
    played = Simulator().decisions(MACHINE, plan.probabilities, rate)
    assert plan.cost_rate == pytest.approx(budget)
    assert played.cost_rate == pytest.approx(budget, abs=4 * played.standard_error)


def test_a_plan_that_divides_the_network_says_so():
    options = {
        "good": {"hold": (10, {"good": 1}), "wait": (0, {"poor": 1})},
        "poor": {"wait": (0, {"poor": 1})},
    }
    process = MarkovDecisionProcess(options)
    plan = process.best_condition(GOOD, budget=5)
    assert plan.condition == pytest.approx(0.5)
    assert plan.needs_split
    assert process.best_condition(GOOD, budget=5, start="poor").condition == 0


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        (
            (0, {"good": 0.7, "poor": 0.2}),
            "'wait' in state 'good' has probabilities that sum to 0.9",
        ),
        ((0, {"good": 1.5, "poor": -0.5}), "'wait' in state 'good' has a negative probability"),
        ((0, {"good": np.nan}), "sum to nan"),
        ((0, {"fair": 1}), "leads to 'fair', which is not a state"),
        ((np.nan, {"good": 1}), "cost that is not a finite number"),
        ({"good": 1}, "must be a pair"),
    ],
)
def test_a_bad_row_is_named(outcome, message):
    with pytest.raises(InputError, match=message):
        MarkovDecisionProcess({**ROAD, "good": {"wait": outcome}})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MarkovDecisionProcess({}), "at least one state"),
        (lambda: MarkovDecisionProcess({**ROAD, "good": {}}), "'good' has no action"),
        (lambda: MarkovDecisionProcess([ROAD]), "options must be a dict"),
        (lambda: MarkovDecisionProcess(ROAD).best_condition(GOOD, "9"), "budget must be a number"),
        (lambda: MarkovDecisionProcess(ROAD).least_cost([1, 0], 0), "condition must be a dict"),
        (lambda: MarkovDecisionProcess(ROAD, discount_rate=-0.1), "discount_rate"),
        (lambda: MarkovDecisionProcess(ROAD).optimum("guess"), "method"),
        (
            lambda: MarkovDecisionProcess(ROAD).evaluate(dict.fromkeys(ROAD, "resurface")),
            "not open",
        ),
        (lambda: MarkovDecisionProcess(ROAD).least_cost(GOOD, 0.9), "at any cost is 0.8"),
        (
            lambda: MarkovDecisionProcess(ROAD).least_cost({"good": 1}, 0),
            "no entry for state 'poor'",
        ),
        (lambda: MarkovDecisionProcess(ROAD).least_cost(GOOD, 0, start="new"), "'new' is unknown"),
        (lambda: MarkovDecisionProcess.from_arrays([0, 0], [0, 0], [1, 2], [[1], [1]]), "twice"),
        (lambda: MarkovDecisionProcess.from_arrays([1], [0], [1], [[1]]), "state_indices"),
        (
            lambda: MarkovDecisionProcess(MACHINE).best_condition(dict.fromkeys(MACHINE, 1), 1000),
            "the least that would do is 1,666.666667",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def risky(chance, rate):
    """Worn assets risk a disaster whose expected cost is 30, whatever its chance."""
    worn = {
        "wait": (60, {"worn": 1 - chance, "ruined": chance}),
        "renew": (300, {"good": 1}),
    }
    options = {
        "ruined": {"rebuild": (30 / chance, {"good": 1})},
        "good": {
            "wait": (0, {"good": 0.5, "worn": 0.5}),
            "paint": (55, {"good": 0.9, "worn": 0.1}),
        },
        "worn": worn,
    }
    return MarkovDecisionProcess(options, discount_rate=rate)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate", [0, 0.05])
def test_a_ruinous_state_does_not_hide_the_savings_in_others(rate, method):
    rare, rarer = risky(1e-8, rate).optimum(), risky(1e-14, rate).optimum(method)
    assert rarer.actions == rare.actions
    assert rarer.cost_rate[1:] == pytest.approx(rare.cost_rate[1:])


@pytest.mark.parametrize("chance", [1e-12, 1e-18])
def test_a_long_run_that_rests_on_rounding_error_is_refused(chance):
    leaking = {"wait": (0, {"good": 1 - chance, "poor": chance}), "hold": (0.5, {"good": 1})}
    process = MarkovDecisionProcess({"good": leaking, "poor": {"wait": (1, {"poor": 1})}})
    with pytest.raises(InputError, match="too rare"):
        process.optimum()
    with pytest.raises(InputError, match="too rare"):
        process.evaluate({"good": "wait", "poor": "wait"})


@pytest.mark.parametrize("rate", [0, 0.05])
def test_a_constrained_plan_counts_a_rare_disaster(rate):
    def plans(chance):
        process, scores = risky(chance, rate), {"good": 1, "worn": 0, "ruined": 0}
        cost = process.least_cost(scores, 0.5, start="worn").cost_rate
        return cost, process.best_condition(scores, cost, start="worn").condition

    assert plans(1e-12) == pytest.approx(plans(1e-7), rel=1e-5)


def test_there_is_no_present_value_without_discounting():
    best = MarkovDecisionProcess(ROAD).optimum()
    with pytest.raises(InputError, match="discount_rate must be greater than zero"):
        _ = best.present_value
    assert "present_value" not in best.to_frame()
    assert best.equivalent_annual_cost == pytest.approx(best.cost_rate)


def test_widely_spread_costs_give_the_right_plan_or_a_refusal():
    solved = 0
    for seed in range(24):
        random = np.random.default_rng(seed)
        moves = random.dirichlet(np.full(4, 0.2), 12).round(3)
        process = MarkovDecisionProcess.from_arrays(
            *np.divmod(np.arange(12), 3),
            10 ** random.uniform(0, 24, 12),
            moves / moves.sum(axis=1, keepdims=True),
            discount_rate=0.05 * (seed % 2),
        )
        least, scores = process.optimum().cost_rate[0], dict(enumerate(random.random(4)))
        assert process.optimum("linear_programming").cost_rate[0] == pytest.approx(least)
        try:
            assert process.least_cost(scores, 0).cost_rate == pytest.approx(least, rel=1e-5)
            assert process.best_condition(scores, 2 * least).cost_rate < 2.0001 * least
            solved += 1
        except InputError as error:
            assert "orders of magnitude" in str(error)
    assert solved >= 20
