import numpy as np
import pytest
from histories import repair_ages, repair_policy_cost
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lccmaint as lm


@pytest.mark.parametrize("rate", [0, 0.05])
@pytest.mark.parametrize("shape", [0.7, 1, 1.2, 2.5])
def test_as_bad_as_old_is_minimal_repair(shape, rate):
    ours = lm.ImperfectRepair(shape, 3, replacement_cost=50, repair_cost=2, discount_rate=rate)
    life = stats.weibull_min(shape, scale=3)
    known = lm.MinimalRepair(life, preventive_cost=50, failure_cost=2, discount_rate=rate)
    ages = [0.5, 7, 90, np.inf]
    assert ours.cost_rate(ages) == pytest.approx(known.cost_rate(ages), rel=1e-8)
    assert ours.optimum().interval == pytest.approx(known.optimum().interval, rel=1e-5)


@pytest.mark.parametrize("repair_cost", [2, 500])
@pytest.mark.parametrize("rate", [0, 0.05])
@pytest.mark.parametrize("shape", [0.6, 3, 8])
def test_as_good_as_new_is_block_replacement(shape, rate, repair_cost):
    ours = lm.ImperfectRepair(
        shape, 3, 0, replacement_cost=50, repair_cost=repair_cost, discount_rate=rate
    )
    life = stats.weibull_min(shape, scale=3)
    known = lm.BlockReplacement(
        life, preventive_cost=50, failure_cost=repair_cost, discount_rate=rate
    )
    ages = [0.5, 4, 20, np.inf]
    assert ours.cost_rate(ages) == pytest.approx(known.cost_rate(ages), rel=5e-4)
    assert ours.optimum().interval == pytest.approx(known.optimum().interval, rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "q", "age"),
    [(0.5, 0.3, 200), (1.4, 0.7, 6), (3, 0.4, 12), (3, 0.01, 200), (8, 0.01, 150)],
)
def test_expected_repairs_against_simulation(shape, q, age):
    _, ages = repair_ages(np.random.default_rng(1), shape, 1, q, np.full(4000, age))
    model = lm.ImperfectRepair(shape, 1, q, replacement_cost=1, repair_cost=1)
    assert model.expected_repairs(age) == pytest.approx(ages.size / 4000, rel=0.01)


@pytest.mark.parametrize(("q", "rate"), [(0, 0), (0, 0.04), (0.4, 0), (0.4, 0.04), (1, 0.04)])
def test_the_best_age_with_a_rising_cost_against_simulation(q, rate):
    def price(age):
        return 700 * np.exp(0.07 * age)

    best = lm.ImperfectRepair(
        2.4, 2, q, replacement_cost=30_000, repair_cost=price, discount_rate=rate
    ).optimum()
    sooner, at, later = (
        repair_policy_cost(2.4, 2, q, price, 30_000, rate, best.interval * x)
        for x in (0.85, 1, 1.15)
    )
    assert best.equivalent_annual_cost == pytest.approx(at, rel=0.004)
    assert at < min(sooner, later)


@given(st.floats(1.2, 6), st.floats(0.02, 1), st.floats(1e-3, 1e4), st.floats(2, 1000))
def test_the_unit_of_time_does_not_matter_and_the_optimum_is_a_minimum(shape, q, scale, ratio):
    costs = {"replacement_cost": ratio, "repair_cost": 1}
    model = lm.ImperfectRepair(shape, scale, q, **costs)
    best = model.optimum()
    unit = lm.ImperfectRepair(shape, 1, q, **costs).optimum()
    assert best.interval == pytest.approx(scale * unit.interval, rel=1e-3)
    assert model.marginal_cost(best.interval) == pytest.approx(best.cost_rate, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"q": 1.2}, "q must lie between"),
        ({"shape": 80}, "shape"),
        ({"repair_cost": np.negative}, "repair_cost"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(lm.InputError, match=message):
        lm.ImperfectRepair(
            **{"shape": 2, "scale": 1, "replacement_cost": 9, "repair_cost": 1} | change
        )
