from itertools import combinations

import numpy as np
import pytest
from histories import inspection_cycles, inspection_policy_cost
from scipy import stats

import lccmaint as lm

STAYS = [10, 5, 12, 2]
RATES = {k: {k + 1: 1 / stay} for k, stay in enumerate(STAYS)} | {4: {}}
COSTS = {"inspection_cost": 0.4, "failure_cost": 100}
PRICES = {1: 10, 2: 85, 3: 88}


@pytest.mark.parametrize("downtime", [None, 30])
@pytest.mark.parametrize("rate", [0, 0.04])
def test_one_cost_gives_markov_inspection(rate, downtime):
    costs = COSTS | {"preventive_cost": 20, "discount_rate": rate, "downtime_cost": downtime}
    ours, known = lm.GradedInspection(RATES, **costs), lm.MarkovInspection(RATES, **costs)
    for limit in RATES:
        times = [0.3, 4, 60, np.inf]
        assert ours.cost_rate(times, limit) == pytest.approx(known.cost_rate(times, limit))
    assert ours.optimum().interval == pytest.approx(known.optimum().interval, rel=1e-5)


@pytest.mark.parametrize("downtime", [None, 30])
def test_no_other_set_of_grades_is_cheaper_in_simulation(downtime):
    costs = COSTS | {"discount_rate": 0.04, "downtime_cost": downtime}
    model = lm.GradedInspection(RATES, preventive_cost=PRICES, **costs)
    best = model.optimum()
    chosen = model.repaired(best.interval, best.limit)
    assert 1 in chosen and 2 not in chosen  # a limit alone would not be the best policy
    interval = 3.0  # long enough for assets to slip past the limit
    simulated = {
        grades: inspection_policy_cost(STAYS, costs, interval, {k: PRICES[k] for k in grades})
        for size in (1, 2, 3)
        for grades in combinations(PRICES, size)
    }
    ours = simulated[model.repaired(interval, 1)]
    assert model.equivalent_annual_cost(interval, 1) == pytest.approx(ours, rel=0.015)
    assert ours <= min(simulated.values()) * 1.002


def test_free_inspection_from_the_best_grade_is_age_replacement():
    rates = {k: {k + 1: 0.25} for k in range(4)} | {4: {}}
    costs = {"preventive_cost": 10, "failure_cost": 100, "discount_rate": 0.03}
    ours = lm.GradedInspection(rates, inspection_cost=0, **costs).optimum_at(0)
    known = lm.AgeReplacement(stats.gamma(4, scale=4), **costs).optimum()
    assert (ours.interval, ours.cost_rate) == pytest.approx((known.interval, known.cost_rate), 1e-5)


@pytest.mark.parametrize(
    ("interval", "limit", "downtime"),
    [(2.7, 2, None), (2.7, 2, 30), (26, 0, None), (np.inf, 4, None)],
)
def test_the_budget_against_a_simulated_stock(interval, limit, downtime):
    costs, years = COSTS | {"downtime_cost": downtime}, 12
    model = lm.GradedInspection(RATES, preventive_cost=20, **costs)
    stock = np.array([5, 8, 4, 2, 1]) * 10_000
    budget = model.budget(interval, limit, stock, years)

    generator, repaired = np.random.default_rng(2), dict.fromkeys(range(limit, 4), 20)
    grade = np.repeat(np.arange(5), stock)
    late = grade >= (limit or 4)
    assert budget.backlog == 20 * np.sum(late & (grade < 4)) + 100 * stock[4]
    grade, clock, spent = grade * ~late, np.zeros(grade.size), np.zeros(years)
    first = interval * generator.random(grade.size)
    while clock.size:
        arguments = STAYS, costs, interval, repaired, grade, first
        length, asset, when, amount = inspection_cycles(generator, *arguments)
        spent += np.histogram(clock[asset] + when, np.arange(years + 1), weights=amount)[0]
        clock = (clock + length)[clock + length < years]
        grade, first = np.zeros(clock.size, int), np.full(clock.size, interval)
    assert budget.total == pytest.approx(spent, rel=0.04)
    assert budget.total.sum() == pytest.approx(spent.sum(), rel=0.008)
    # Undiscounted, the cost rate is the long-run average, which is computed in another way.
    assert budget.long_run == pytest.approx(stock.sum() * model.cost_rate(interval, limit))


@pytest.mark.parametrize("prices", [{1: 10, 3: 50}, {1: 10, 2: 20}, {3: 10, 4: 20}, {}])
def test_only_the_best_grades_may_lack_a_cost(prices):
    with pytest.raises(lm.InputError, match="an amount for each of 0, 1, 2, 3"):
        lm.GradedInspection(RATES, preventive_cost=prices, **COSTS)
