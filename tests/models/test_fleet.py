import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.models.fleet import model as module
from lccmaint.models.fleet.practices import cheaper_practice, cost_per_usage, pair_cohorts
from lccmaint.models.fleet.simulation import simulate_fleet
from lccmaint.models.fleet.usage import erlang_loss, even_cohorts


def repairs(usage, cumulative):
    return 0.005 * usage**0.5 * cumulative**0.7


def sedans(size=20, **changes):
    arguments = {
        "offered_load": 15.25,
        "mean_usage": 14_487,
        "purchase_price": 10_000,
        "operating_cost": repairs,
        "discount_rate": 0.1,
    }
    return lm.Fleet(size, **arguments | changes)


def pair(cost=repairs):
    return lm.Fleet(
        2, usage_by_rank=[7, 3], purchase_price=0, operating_cost=cost, discount_rate=0.1
    )


@pytest.mark.parametrize(("size", "load"), [(20, 15.25), (300, 2.0), (300, 1e7)])
def test_utilisation_equals_equations_3_and_4_in_exact_arithmetic(size, load):
    terms = [Fraction(load) ** n / math.factorial(n) for n in range(size + 1)]
    blocked = np.array(terms) / np.cumsum(terms)
    expected = (-np.diff(blocked) * Fraction(load)).astype(float)
    utilisation, rejected = erlang_loss(size, load)
    assert utilisation == pytest.approx(expected, rel=1e-12, abs=1e-300)
    assert rejected == pytest.approx(float(blocked[-1]), rel=1e-12)


@pytest.mark.parametrize("load", [1e-3, 3800, 5000, 1e6])
def test_five_thousand_vehicles_carry_what_is_not_rejected(load):
    utilisation, rejected = erlang_loss(5000, load)
    assert utilisation.sum() == pytest.approx(load * (1 - rejected), rel=1e-11)
    assert np.all(np.diff(utilisation) <= 0)
    assert 0 <= utilisation[-1] < utilisation[0] < 1


@given(st.integers(1, 200), st.floats(1e-6, 0.999999))
def test_any_two_of_load_mean_and_full_time_usage_give_the_third(size, busy):
    by_usage = sedans(size, offered_load=None, mean_usage=busy * 2000, full_time_usage=2000)
    load = by_usage.demand.offered_load
    by_load = sedans(size, offered_load=load, mean_usage=None, full_time_usage=2000)
    assert by_load.mean_usage == pytest.approx(busy * 2000, rel=1e-10)


def test_the_thesis_example():
    fleet = sedans()
    assert fleet.demand.full_time_usage == pytest.approx(20_000, abs=1)
    assert fleet.usage_by_rank[[0, 9, 19]].round().tolist() == [18_769, 16_196, 5_804]
    newest, random = fleet.optimum(max_age=20), fleet.optimum(max_age=20, practice="random")
    assert (newest.age_standard, random.age_standard, newest.at_edge) == (11, 13, False)
    assert (newest.annual_cost, random.annual_cost) == pytest.approx((3153, 2996), abs=1)
    assert fleet.static_annual_cost([10, 20], usage_from=20) == pytest.approx([3446, 3358], abs=1)


@given(st.lists(st.integers(0, 4), min_size=1, max_size=7).filter(any), st.floats(0, 0.3))
def test_annual_cost_equals_following_each_vehicle_year_by_year(cohorts, rate):
    life, size = len(cohorts), sum(cohorts)
    fleet = sedans(
        size,
        offered_load=0.7 * size,
        discount_rate=rate,
        salvage=lambda age: 6000 / age,
        cost_by_age=[100, 300],
        revenue=lambda usage: 3 * math.sqrt(usage),
    )
    ages = [age for age, count in enumerate(cohorts, 1) for _ in range(count)]
    lives = [{} for _ in ages]
    for _ in range(life):
        ranked = sorted(ages)
        for vehicle, age in zip(lives, ages, strict=True):
            vehicle[age] = fleet.usage_by_rank[np.equal(ranked, age)].mean()
        ages = [age % life + 1 for age in ages]
    total = size * (10_000 - 6000 / life / (1 + rate) ** life)
    for vehicle in lives:
        for age, usage in vehicle.items():
            cost = repairs(usage, sum(vehicle[j] for j in range(1, age + 1)))
            total += (cost + (100 if age == 1 else 300) - 3 * usage**0.5) / (1 + rate) ** age
    expected = total / size / sum((1 + rate) ** -age for age in range(1, life + 1))
    assert fleet.annual_cost(life, cohorts=cohorts) == pytest.approx(expected, rel=1e-10)


@given(st.integers(1, 300), st.integers(1, 40))
def test_every_standard_does_the_same_work_with_cohorts_spread_evenly(size, life):
    cohorts = even_cohorts(size, life)
    assert cohorts.sum() == size
    assert np.abs(cohorts.cumsum() - size * np.arange(1, life + 1) / life).max() < 1
    usage = sedans(size).usage(life)
    assert usage.mean(usage.annual).mean() == pytest.approx(14_487)


def test_results_do_not_depend_on_the_units_of_usage_and_money():
    scaled = sedans(
        mean_usage=14.487,
        purchase_price=1e-2,
        operating_cost=lambda u, c: repairs(u * 1e3, c * 1e3) / 1e6,
    )
    assert scaled.optimum().annual_cost * 1e6 == pytest.approx(sedans().optimum().annual_cost)


@pytest.mark.parametrize("practice", ["newest_first", "random"])
@pytest.mark.parametrize(("rate", "price"), [(0, 10_000), (0.1, 10_000), (0.1, 100)])
@pytest.mark.parametrize("earns", [0, 0.5])
def test_a_cost_that_never_rises_means_never_replace(practice, rate, price, earns):
    fleet = sedans(
        operating_cost=lambda usage, _: 0.1 * usage,
        revenue=lambda usage: earns * usage,
        discount_rate=rate,
        purchase_price=price,
    )
    best = fleet.optimum(practice=practice)
    assert (best.age_standard, best.at_edge) == (math.inf, False)
    assert best.annual_cost == pytest.approx(rate * price + (0.1 - earns) * 14_487)


def test_buying_all_at_once_can_beat_never_when_uneven_usage_is_dear():
    best = sedans(operating_cost=lambda usage, _: usage**2, purchase_price=1).optimum()
    assert (best.age_standard, best.at_edge) == (1, True)


def test_an_optimum_on_an_edge_is_flagged():
    assert sedans().optimum(max_age=8) == module.FleetOptimum(8, sedans().annual_cost(8), True)
    assert sedans().optimum(min_age=15).at_edge
    rises_later = sedans(operating_cost=lambda _, total: 9000 if total > 500_000 else 100)
    best = rises_later.optimum(max_age=10)
    assert (best.age_standard, best.at_edge) == (10, True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sedans(offered_load=None, full_time_usage=14_487), "cannot deliver"),
        (lambda: sedans(full_time_usage=20_000), "give two of"),
        (lambda: sedans(offered_load=None), "got mean_usage"),
        (lambda: sedans(2.5), "size must be a whole number"),
        (lambda: sedans(usage_by_rank=[1] * 20), "give it alone"),
        (lambda: sedans(operating_cost=5), "operating_cost must be a function"),
        (lambda: sedans(operating_cost=lambda u, c: (u - c) ** 0.5).optimum(), "not a number"),
        (lambda: sedans(operating_cost=lambda u, c: math.exp(c)).optimum(), "infinite at age 1"),
        (lambda: sedans(salvage=[12_000, 1]).optimum(), "salvage at age 1"),
        (lambda: sedans().annual_cost(2, cohorts=[9, 9]), "add up to 18 vehicles"),
        (lambda: sedans().annual_cost(3, cohorts=[10, 10]), "lists 2 ages"),
        (lambda: sedans().annual_cost(2, cohorts=[9.5, 10.5]), "whole numbers"),
        (lambda: sedans().annual_cost(2.5), "age_standard"),
        (lambda: sedans().annual_cost(2, practice="oldest"), "practice"),
        (lambda: sedans().static_annual_cost(21, usage_from=20), "usage_from is 20"),
        (lambda: pair().demand, "no known demand"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_newest_first_can_win_with_a_concave_cost_and_uneven_ages():
    fleet = pair(lambda _, total: min(total, 50))
    costs = [
        fleet.life_cost(fleet.usage(13, cohorts=pair_cohorts(13, 1), practice=practice))
        for practice in ("newest_first", "random")
    ]
    assert costs == pytest.approx([192.511, 193.119], abs=5e-4)


@pytest.mark.parametrize(
    ("basis", "even", "expected"),
    [
        ("annual", False, ["random", "equal", "newest first"]),
        ("cumulative", True, ["random", "random", "random"]),
        ("cumulative", False, ["random", "random", "depends"]),
    ],
)
def test_table_12(basis, even, expected):
    usages = [
        pair().usage(life, cohorts=pair_cohorts(life, life // 2 if even else 1))
        for life in range(4, 21, 2)
    ]
    shapes = "convex", "linear", "concave"
    assert [cheaper_practice(usages, basis, shape, 0.1) for shape in shapes] == expected


def test_cost_per_mile_changes_with_the_number_of_lives_counted():
    criteria = cost_per_usage(sedans(), 20)
    life = sedans().annual_cost(20) * (1 - 1.1**-20) / 0.1
    assert criteria.one_life[-1] == pytest.approx(life / 289_740)
    assert criteria.two_lives[-1] == pytest.approx((life + life / 1.1**20) / 579_480)
    assert criteria.equal_horizon[-1] == pytest.approx(sedans().annual_cost(20) / 14_487)


@pytest.mark.parametrize("job_cv", [0, 1, 1.5])
def test_simulated_newest_first_agrees_with_erlang_whatever_the_jobs(job_cv):
    run = simulate_fleet([1] * 20, 15.25, job_cv=job_cv)
    utilisation, rejected = erlang_loss(20, 15.25)
    assert np.all(np.abs(run.utilisation - utilisation) < 4 * run.standard_error)
    assert run.standard_error.max() < 0.03
    assert run.rejected_share == pytest.approx(rejected, abs=0.005)


def test_simulated_vehicles_of_one_cohort_share_its_work():
    utilisation, _ = erlang_loss(6, 4)
    assert simulate_fleet([6], 4).utilisation == pytest.approx([utilisation.mean()] * 6, abs=0.02)
    expected = np.repeat([utilisation[:2].mean(), utilisation[2:].mean()], [2, 4])
    assert simulate_fleet([2, 0, 4], 4).utilisation == pytest.approx(expected, abs=0.02)


def test_clockwork_requests_agree_with_the_closed_form_for_one_vehicle():
    # A request is lost when the last job outlasts one gap.
    run = simulate_fleet([1], 2.0, arrival_cv=0)
    assert run.rejected_share == pytest.approx(math.exp(-0.5), abs=0.005)


def test_the_simulation_follows_its_seed():
    runs = [simulate_fleet([2, 1], 2, requests=200, seed=seed).vehicle for seed in (1, 1, 2)]
    assert runs[0].tolist() == runs[1].tolist() != runs[2].tolist()


@pytest.mark.parametrize(("size", "load"), [(20, 15.25), (20, 1e5), (5000, 2e4), (1000, 10)])
def test_fractional_cohorts_are_the_whole_ones_where_the_standard_divides_the_fleet(size, load):
    given = {"offered_load": load, "mean_usage": 1, "purchase_price": 1, "operating_cost": max}
    whole, equal = (lm.Fleet(size, **given, fractional_cohorts=x).usage(10) for x in (False, True))
    assert equal.annual[0] == pytest.approx(whole.annual[0], abs=1e-8)


def test_fractional_cohorts_against_erlangs_integral():
    """1 / B(n, a) is the integral of e^(-s) (1 + s/a)^n, for any real n."""
    given = {"offered_load": 15.25, "full_time_usage": 1, "purchase_price": 1}
    usage = lm.Fleet(20, **given, operating_cost=max, fractional_cohorts=True).usage(11).annual[0]
    lost = [
        1 / integrate.quad(lambda s, n=n: np.exp(-s) * (1 + s / 15.25) ** n, 0, 300)[0]
        for n in np.linspace(0, 20, 12)
    ]
    assert usage == pytest.approx(-15.25 * np.diff(lost) * 11 / 20)
