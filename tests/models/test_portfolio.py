"""The portfolio against closed forms, a simulation of its own here, and brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pytest import approx
from scipy import integrate, stats

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.models.portfolio import budget as portfolio_budget

WEIBULL = stats.weibull_min(3, scale=10)
COSTS = {"preventive_cost": 1.0, "failure_cost": 5.0}


def futures(life, age, wait, interval, years, runs):
    """Planned replacements and failures of one asset by run and year, with lives by rejection."""
    generator = np.random.default_rng(7)

    def lives_beyond(age):
        lives = np.full(runs, -1.0)
        while (short := lives <= age).any():
            lives[short] = life.rvs(short.sum(), random_state=generator)
        return lives

    counts = np.zeros((2, runs, years + 1))
    now, left = np.zeros(runs), lives_beyond(age) - age
    while now.min() < years:
        now += np.minimum(left, wait)
        counts[(left < wait).astype(int), np.arange(runs), np.minimum(now, years).astype(int)] += 1
        left, wait = lives_beyond(0), interval
    return counts[..., :years]


@pytest.mark.parametrize(
    ("life", "age", "wait"),
    [
        (WEIBULL, 0, None),
        (WEIBULL, 9, None),  # overdue
        (WEIBULL, 9, 3.0),  # deferred to the first day of a year
        (WEIBULL, 4, np.inf),
        (stats.weibull_min(2.5, scale=0.8), 0.1, None),  # several lives in a year
        (stats.weibull_min(0.6, scale=4), 0, None),  # an infinite density, and no optimal age
        (stats.lognorm(0.3, scale=6), 2, None),
        (stats.gamma(4, scale=1), 1, None),
        (stats.norm(4, 2), 1, None),  # some of it below zero
        (stats.norm(5, 0.05), 1, 6.5),  # almost certain
        (stats.uniform(2, 3), 1.5, None),
    ],
)
def test_the_forecast_matches_a_simulation(life, age, wait):
    years, runs = 12, 40_000
    portfolio = lm.Portfolio(life, age=age, **COSTS, discount_rate=0.05)
    interval = lm.AgeReplacement(life, **COSTS, discount_rate=0.05).optimum().interval
    assert portfolio.optimum().interval == approx([interval], rel=1e-5)
    forecast = portfolio.forecast(years, next_replacement=wait)
    wait = max(interval - age, 0) if wait is None else wait
    planned, failed = futures(life, age, wait, portfolio.optimum().interval[0], years, runs)
    spending = planned + 5 * failed
    for expected, drawn in [
        (forecast.preventive, planned),
        (forecast.corrective, failed),
        (forecast.spending, spending),
        (forecast.spending_sd**2, (spending - spending.mean(axis=0)) ** 2),
    ]:
        error = drawn.std(axis=0) / np.sqrt(runs) + max(drawn.max(), 1) / runs
        assert np.abs((expected - drawn.mean(axis=0)) / error).max() < 4


def test_constant_hazard_gives_poisson_failures():
    portfolio = lm.Portfolio(stats.expon(scale=4), age=[0, 3, 50], **COSTS)
    forecast = portfolio.forecast(20)
    assert np.isinf(portfolio.due()).all()
    assert forecast.preventive == approx(0, abs=1e-9)
    assert forecast.corrective == approx(3 / 4, rel=1e-4)
    assert forecast.spending_sd == approx(5 * np.sqrt(3 / 4), rel=1e-3)


@given(st.floats(1.5, 4), st.floats(0.5, 4), st.floats(0, 6), st.floats(2, 6))
@settings(max_examples=10)
def test_spending_settles_at_the_long_run_cost(shape, scale, age, failure_cost):
    portfolio = lm.Portfolio(
        stats.weibull_min(shape, scale=scale), age=age, preventive_cost=1, failure_cost=failure_cost
    )
    late = portfolio.forecast(300).spending[200:].mean()
    assert late == approx(portfolio.optimum().cost_rate[0], rel=3e-3)


def test_classes_and_own_lifetimes_add_up_asset_by_asset():
    lives = [stats.weibull_min(2, scale=7), stats.norm(12, 2), stats.weibull_min(4, scale=0.9)]
    ages, prices = [3, 20, 0.2], np.array([1.0, 2, 3])
    together = lm.Portfolio(
        {"own": stats.weibull_min([2, 4], scale=[7, 0.9]), "shared": lives[1], "unused": WEIBULL},
        asset_class=["own", "shared", "own"],
        age=ages,
        preventive_cost=prices,
        failure_cost=4 * prices,
    )
    alone = [
        lm.Portfolio(life, age=age, preventive_cost=price, failure_cost=4 * price)
        for life, age, price in zip(lives, ages, prices, strict=True)
    ]
    forecast, parts = together.forecast(15), [each.forecast(15) for each in alone]
    assert together.due() == approx([each.due()[0] for each in alone], rel=1e-4)
    assert forecast.spending == approx(sum(part.spending for part in parts), rel=1e-4)
    assert forecast.spending_sd**2 == approx(sum(part.spending_sd**2 for part in parts), rel=1e-3)


def test_the_band_holds_nine_years_in_ten():
    portfolio = lm.Portfolio(WEIBULL, age=np.linspace(0, 8, 150), **COSTS)
    forecast, spending = portfolio.forecast(15), portfolio.simulate(15, 2000, seed=1)
    low, high = forecast.band(0.9)
    assert spending.mean(axis=0) == approx(forecast.spending, rel=0.02)
    assert np.mean((low <= spending) & (spending <= high)) == approx(0.9, abs=0.015)


def test_an_asset_older_than_its_lifetime_allows_is_replaced_or_fails_at_once():
    portfolio = lm.Portfolio(WEIBULL, age=500, **COSTS)
    assert portfolio.due() < 0
    assert portfolio.forecast(1).preventive == approx([1])
    assert portfolio.forecast(1, next_replacement=0.5).corrective == approx([1], abs=2e-3)


def cost_of_waiting(life, age, wait, preventive, failure, rate):
    """The present value of all costs if today's unit is replaced after `wait` years at most."""
    policy = lm.AgeReplacement(
        life, preventive_cost=preventive, failure_cost=failure, discount_rate=rate
    )
    later = policy.present_value(policy.optimum().interval)
    waits = np.atleast_1d(wait)
    failing = [
        integrate.quad(lambda t: life.pdf(age + t) * (1 + rate) ** -t, 0, w)[0] for w in waits
    ]
    lasting = life.sf(age + waits) * (1 + rate) ** -waits
    return ((failure + later) * np.array(failing) + (preventive + later) * lasting) / life.sf(age)


def test_a_survivor_whose_hazard_has_fallen_is_left_to_fail():
    life, ages = stats.lognorm(0.7, scale=10), [8, 20, 40, 90]
    portfolio = lm.Portfolio(life, age=ages, preventive_cost=1, failure_cost=5, discount_rate=0.03)
    assert portfolio.optimum().interval.max() < 8
    now, never = np.transpose([cost_of_waiting(life, a, [0, np.inf], 1, 5, 0.03) for a in ages])
    assert (never < now).tolist() == np.isinf(portfolio.due()).tolist()
    assert 0 < np.isinf(portfolio.due()).sum() < 4
    assert portfolio.plan(10, 5).spending[0] == (now < never).sum()


def small_register(seed, size):
    generator = np.random.default_rng(seed)
    life = stats.weibull_min(3, scale=generator.choice([5, 10]))
    price = generator.integers(2, 10, size).astype(float)
    costs = {"preventive_cost": price, "failure_cost": price * generator.uniform(3, 6, size)}
    age = generator.uniform(0.3, 0.8, size) * life.median()
    return life, lm.Portfolio(life, age=age, **costs, discount_rate=0.05)


def planned_spending(first, interval, price, years):
    dates = np.arange(first, years, interval)
    return price * np.bincount(dates.astype(int), minlength=years)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_the_plan_and_its_bound_against_brute_force(seed, monkeypatch):
    years, (life, portfolio) = 4, small_register(seed, 5)
    budget = np.array([9.0, 12, 6, 10])
    assets = list(
        zip(
            portfolio.age,
            portfolio.optimum().interval,
            portfolio.preventive_cost,
            portfolio.failure_cost,
            strict=True,
        )
    )
    options = []
    for age, interval, price, failure in assets:
        due = max(interval - age, 0)
        times = [np.clip(due, year, year + 1 - 1 / 365.25) for year in range(years)]
        times = [*times, max(due, years)]
        *costs, least = cost_of_waiting(life, age, [*times, due], price, failure, 0.05)
        options.append(
            {
                time: (cost - least, planned_spending(time, interval, price, years))
                for time, cost in zip(times, costs, strict=True)
            }
        )
    best = min(
        sum(cost for cost, _ in choice)
        for choice in itertools.product(*(each.values() for each in options))
        if (sum(spending for _, spending in choice) <= budget).all()
    )
    assert best > 0

    searched = portfolio.plan(budget, years)
    assert searched.extra_cost == approx(best, rel=1e-4)
    assert searched.least_extra_cost == approx(best, rel=1e-3)
    monkeypatch.setattr(portfolio_budget, "_SMALL", 0)  # as for a large register
    rounded = portfolio.plan(budget, years)
    assert 0 < rounded.least_extra_cost <= best * (1 + 1e-5) <= rounded.extra_cost * (1 + 2e-5)
    for plan in (searched, rounded):
        chosen = [
            each[min(each, key=lambda option, time=time: abs(option - time))]
            for each, time in zip(options, plan.next_replacement, strict=True)
        ]
        assert plan.extra_cost == approx(sum(cost for cost, _ in chosen), rel=1e-5)
        assert plan.spending == approx(sum(spending for _, spending in chosen))
        assert (plan.spending <= budget).all()


def test_a_large_plan_fits_and_is_close_to_its_bound():
    portfolio = small_register(1, 2000)[1]
    plan = portfolio.plan(2200, 8)
    columns = plan.next_replacement, portfolio.optimum().interval, portfolio.preventive_cost
    spending = sum(planned_spending(*asset, 8) for asset in zip(*columns, strict=True))
    assert plan.spending == approx(spending)
    assert spending.max() <= 2200 < plan.unlimited_spending.max()
    assert plan.least_extra_cost <= plan.extra_cost < 1.01 * plan.least_extra_cost


def test_an_ample_budget_costs_nothing_and_none_defers_everything():
    portfolio = small_register(2, 30)[1]
    ample, none = portfolio.plan(1e6, 5), portfolio.plan(0, 5)
    assert ample.extra_cost == 0
    assert ample.next_replacement == approx(portfolio.due().clip(0))
    assert not none.spending.any()
    assert none.next_replacement.min() == 5
    assert none.least_extra_cost == approx(none.extra_cost)


def test_a_budget_with_nothing_due():
    plan = lm.Portfolio(stats.expon(scale=5), age=[1, 2], **COSTS).plan(3, 4)
    assert (plan.extra_cost, plan.spending.tolist()) == (0, [0] * 4)


def test_the_cost_of_a_limit_is_continuous_at_a_zero_rate():
    plans = [
        lm.Portfolio(WEIBULL, age=[6, 7, 8], **COSTS, discount_rate=rate).plan(1, 3)
        for rate in (0, 1e-6)
    ]
    assert plans[0].extra_cost == approx(plans[1].extra_cost, rel=1e-4)
    assert plans[0].extra_cost > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"age": [1, -2]}, "age must be zero or more"),
        ({"age": []}, "one age for each asset"),
        ({"failure_cost": [1, 2, 3]}, "failure_cost has 3 values"),
        ({"preventive_cost": 0}, "preventive_cost must be greater"),
        ({"asset_class": ["a", "b"]}, "go together"),
        ({"lifetime": {"a": WEIBULL}, "asset_class": ["a", "b"]}, "the class 'b'"),
        ({"lifetime": stats.weibull_min([2, 3, 4])}, "for 2 assets"),
        ({"lifetime": stats.weibull_min(3, scale=1e-3)}, "Is its lifetime in years"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        lm.Portfolio(**{"lifetime": WEIBULL, "age": [1, 2], **COSTS} | changes).forecast(5)


@pytest.mark.parametrize(("spread", "error"), [(0, 1e-5), (30, 2e-3)])
def test_a_large_class_is_the_sum_of_its_parts(spread, error, monkeypatch):
    """Assets that differ only in price are solved once, and many kinds on coarser steps."""
    monkeypatch.setattr("lccmaint.models.portfolio.model.LARGE", 2000)

    def forecast(rows, scale=28.0):
        life, price = stats.weibull_min(3, scale=scale), 1 + rows % 7
        ages = 9.3 + spread * rows / 2000
        costs = {"preventive_cost": price, "failure_cost": 4 * price}
        assets = lm.Portfolio(life, age=ages, **costs, coarse=True)
        return assets.forecast(30)

    whole = forecast(np.arange(2000))
    halves = [forecast(np.arange(start, 2000, 2), np.full(1000, 28.0)) for start in (0, 1)]
    assert whole.corrective == approx(sum(x.corrective for x in halves), rel=error)
    assert whole.spending == approx(sum(x.spending for x in halves), rel=error)
    assert whole.spending_sd == approx(np.hypot(*(x.spending_sd for x in halves)), rel=error)


def test_results_are_tables_and_plots():
    life = stats.weibull_min(3, scale=10)
    assets = lm.Portfolio(
        life, age=[2, 6, 9], preventive_cost=1, failure_cost=5, discount_rate=0.04
    )
    forecast, plan = assets.forecast(3), assets.plan(1, 3)
    policy = lm.AgeReplacement(life, preventive_cost=1, failure_cost=5, discount_rate=0.04)
    least = policy.optimum().equivalent_annual_cost
    assert assets.to_frame().equivalent_annual_cost.tolist() == approx([least] * 3)
    assert assets.optimum().equivalent_annual_cost == approx(least)
    assert assets.single_ages() == approx(policy.optimum().interval, rel=1e-5)
    assert forecast.to_frame().spending.tolist() == forecast.spending.tolist()
    assert plan.to_frame().to_numpy().tolist() == [[1, 1, 2], [2, 1, 0], [3, 0, 0]]
    assert "extra_cost" in repr(plan)
    drawn = [each.plot(Figure().subplots()).patches for each in (assets, forecast, plan)]
    heights = [sum(bar.get_height() for bar in bars) for bars in drawn]
    assert heights == approx([3, forecast.spending.sum(), 4])
