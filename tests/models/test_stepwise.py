import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.models.stepwise import METHODS, widen

AGE, BLOCK = lm.StepwiseAgeReplacement, lm.StepwiseBlockReplacement
CYLINDER = stats.norm(15, 1.5)
COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000, "initial_cost": 30_000}
RATES = st.sampled_from([0, 1e-9, 0.02, 0.05, 0.3])


def build(kind, lifetime=CYLINDER, **changes):
    return kind(lifetime, **COSTS | {"discount_rate": 0.05} | changes)


def upkeep(age):
    return 900 + 40 * age**2


def ledger(chance, interval, rate, step, *, block, running=lambda age: 0):
    """The annual cost, by following the chance of each age and adding up each step's payments."""
    ages, total = {0: 1.0}, COSTS["initial_cost"]
    for n in range(1, round(22 / math.log1p(rate) / step)):
        later, paid = {0: 0.0}, 0.0
        for age, share in ages.items():
            failed = share * chance[age] / (1 - sum(chance[:age]))
            paid += share * step * running((age + 0.5) * step) + failed * COSTS["failure_cost"]
            later[0] += failed
            if n % interval == 0 if block else age + 1 == interval:
                paid += (share if block else share - failed) * COSTS["preventive_cost"]
                later[0] += share - failed
            else:
                later[age + 1] = share - failed
        ages, total = later, total + paid / (1 + rate) ** (n * step)
    return rate * total


@pytest.mark.parametrize(
    ("kind", "method", "present_value"),
    [
        (AGE, "ending", 71_716.4),
        (AGE, "beginning", 71_733.9),
        (AGE, "formula", 71_717.2),
        (BLOCK, "ending", 73_376.5),
        (BLOCK, "beginning", 73_376.5),
        (BLOCK, "formula", 71_992.4),  # The paper prints 73,197.
    ],
)
def test_tables_1_and_2(kind, method, present_value):
    best = build(kind).optimum(method)
    assert best.interval == 12
    assert best.annual_cost / 0.05 == pytest.approx(present_value, abs=0.05)


def test_one_mix_of_the_two_discount_factors_gives_the_third_row_of_table_2():
    years = np.arange(1.0, 13)
    renewals = sum(stats.norm(15 * k, 1.5 * k**0.5).pdf(years) for k in range(1, 11))
    worth = {"yearly": 1.05**-years, "continuous": np.exp(-0.05 * years)}
    values = {
        (a, b, c, d): 30_000
        + 100_000 * (renewals @ worth[a]) / (1 - worth[b][-1])
        + 30_000 * worth[c][-1] / (1 - worth[d][-1])
        for a, b, c, d in itertools.product(worth, repeat=4)
    }
    near = {mix: round(value) for mix, value in values.items() if abs(value - 73_197) < 50}
    assert near == {("continuous", "continuous", "yearly", "yearly"): 73_197}
    for method, factor in [("ending", "yearly"), ("formula", "continuous")]:
        ours = build(BLOCK).optimum(method).annual_cost / 0.05
        assert ours == pytest.approx(values[(factor,) * 4], rel=1e-8)


@given(st.floats(0.6, 2), st.integers(1, 9), st.floats(0.1, 0.5), st.sampled_from([1, 2]))
def test_equation_17_equals_a_ledger_of_every_payment(shape, interval, rate, steps):
    life = stats.weibull_min(shape, scale=5)
    model = build(AGE, life, discount_rate=rate, steps_per_year=steps, operating_cost=upkeep)
    assert not model.sampled
    chance = np.diff(life.cdf(np.arange(interval + 1) / steps)).tolist()
    expected = ledger(chance, interval, rate, 1 / steps, block=False, running=upkeep)
    assert model.steps("formula").annual_cost[interval - 1] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("interval", [3, 12, 17, 40])
def test_block_replacement_equals_a_ledger_of_every_payment(interval):
    life = stats.norm(15, 2.5)
    model = build(BLOCK, life, discount_rate=0.1, operating_cost=upkeep)
    # The ledger divides by the chance of being alive, so it must not reach zero.
    chance = (life.pdf(np.arange(1, interval + 1)) * (1 - 1e-12)).tolist()
    expected = ledger(chance, interval, 0.1, 1, block=True, running=upkeep)
    for method in ("ending", "beginning"):
        assert model.steps(method).annual_cost[interval - 1] == pytest.approx(expected, rel=1e-6)


@given(st.integers(8, 20), st.floats(0.01, 0.2), st.floats(0, 1e5))
def test_the_two_alternatives_follow_equations_6_to_15(interval, i, initial):
    f = {t: CYLINDER.pdf(t) for t in range(1, interval + 1)}
    left = 1 - sum(f.values())
    length = sum(t * f[t] for t in f) + interval * left
    recovery = i * (1 + i) ** length / ((1 + i) ** length - 1)
    failures = sum(100_000 * f[t] / (1 + i) ** t for t in f)
    expected = {
        "ending": recovery * (failures + 30_000 * left / (1 + i) ** interval) + i * initial,
        "beginning": recovery * (failures + 30_000 * left) + i * (initial - 30_000 * left),
    }
    model = build(AGE, discount_rate=i, initial_cost=initial)
    for method, cost in expected.items():
        assert model.steps(method).annual_cost[interval - 1] == pytest.approx(cost)


@pytest.mark.parametrize("kind", [AGE, BLOCK])
@pytest.mark.parametrize("rate", [0, 1e-12])
def test_without_discounting_the_methods_are_equations_5_and_18(kind, rate):
    years = np.arange(1, 13)
    f = CYLINDER.pdf(years)
    expected = {
        AGE: (100_000 * f.sum() + 30_000 * (1 - f.sum())) / (years @ f + 12 * (1 - f.sum())),
        BLOCK: (30_000 + 100_000 * f.sum()) / 12,
    }
    model = build(kind, discount_rate=rate)
    assert [model.steps(m).annual_cost[11] for m in METHODS] == pytest.approx([expected[kind]] * 3)


@pytest.mark.parametrize(
    "life", [CYLINDER, stats.weibull_min(3, scale=20), stats.lognorm(0.3, scale=9)]
)
@pytest.mark.parametrize(
    ("kind", "exact", "method"),
    [(AGE, lm.AgeReplacement, "formula"), (BLOCK, lm.BlockReplacement, "ending")],
)
def test_fine_steps_approach_continuous_time(life, kind, exact, method):
    fine, best = build(kind, life, steps_per_year=100).optimum(method), build(exact, life).optimum()
    assert fine.interval == pytest.approx(best.interval, abs=0.02)
    assert fine.annual_cost == pytest.approx(best.cost_rate * 0.05 / math.log(1.05), rel=1e-3)


@pytest.mark.parametrize(("mean", "total"), [(15, 3.9894), (15.5, 0.0)])
def test_samples_that_do_not_sum_to_one_give_way_to_differences(mean, total):
    model = build(AGE, stats.norm(mean, 0.1))
    assert not model.sampled
    assert model.sample_sum == pytest.approx(total, abs=1e-4)
    assert model.failure_chance.sum() == pytest.approx(1)
    last = math.ceil(mean) - 1
    best = model.optimum()
    assert (best.interval, best.annual_cost) == pytest.approx((last, 1500 / (1 - 1.05**-last)))


@given(RATES, st.floats(2, 40))
def test_a_life_without_memory_is_run_to_failure(rate, mean):
    models = [build(kind, stats.expon(scale=mean), discount_rate=rate) for kind in (AGE, BLOCK)]
    age, block = models[0].optimum("formula"), models[1].optimum("ending")
    assert age.interval == block.interval == math.inf
    assert age.annual_cost == pytest.approx(30_000 * rate - 100_000 * math.expm1(-1 / mean))
    assert block.annual_cost == pytest.approx(30_000 * rate + 100_000 / mean, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_running_to_failure_counts_the_lives_that_outlast_the_grid(method):
    life = stats.lognorm(2.5, scale=10)
    best = build(AGE, life, discount_rate=0, operating_cost=lambda age: 70).optimum(method)
    assert best.interval == math.inf
    # A failure is booked at the end of its year, half a year late on average.
    assert best.annual_cost == pytest.approx(100_000 / (life.mean() + 0.5) + 70, rel=1e-3)


@given(st.floats(2, 8), st.floats(0.5, 0.99), st.sampled_from([AGE, BLOCK]))
def test_a_minimum_reliability_is_truly_kept(shape, reliability, kind):
    life = stats.weibull_min(shape, scale=30)
    model = build(kind, life, failure_cost=31_000, minimum_reliability=reliability)
    assert life.sf(model.optimum().interval) >= reliability


@given(st.floats(1e-6, 1e6), RATES, st.sampled_from(METHODS))
def test_the_unit_of_money_changes_nothing(unit, rate, method):
    scaled = {key: unit * cost for key, cost in COSTS.items()}
    one = build(AGE, discount_rate=rate).optimum(method)
    other = build(AGE, discount_rate=rate, **scaled).optimum(method)
    assert (other.interval, other.annual_cost / unit) == pytest.approx(
        (one.interval, one.annual_cost)
    )


def test_an_operating_cost_may_take_one_age_at_a_time():
    one = build(AGE, operating_cost=lambda age: 500 if age > 4 else 0).optimum()
    assert one == build(AGE, operating_cost=lambda age: 500 * (age > 4)).optimum()


@pytest.mark.parametrize("life", [CYLINDER, stats.weibull_min(3, scale=20)])
def test_a_wider_life_keeps_its_mean(life):
    wider = widen(life, 2)
    assert (wider.mean(), wider.std()) == pytest.approx((life.mean(), 2 * life.std()))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"failure_cost": -1}, "failure_cost"),
        ({"discount_rate": math.nan}, "discount_rate"),
        ({"steps_per_year": 0.5}, "steps_per_year"),
        ({"operating_cost": 500}, "operating_cost must be a function"),
        ({"operating_cost": lambda age: np.log(5 - age)}, "operating_cost"),
        ({"minimum_reliability": 1}, "minimum_reliability must be below 1"),
        ({"lifetime": stats.expon(), "minimum_reliability": 0.9}, "raise steps_per_year"),
        ({"lifetime": stats.norm(1e6, 1e5)}, "not in hours"),
        ({"lifetime": stats.norm([5, 6], 1)}, "one distribution"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        build(AGE, **changes).optimum()


@pytest.mark.parametrize("kind", [AGE, BLOCK])
def test_an_unknown_method_is_named(kind):
    with pytest.raises(InputError, match="method must be one of"):
        build(kind).optimum("end")
