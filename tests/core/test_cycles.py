from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import WEIBULL, assert_moments, quad
from scipy import stats

import lccmaint as lm

CYLINDER = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81).first_passage(100)


def cylinder(interval, discount_rate=0.05):
    return lm.DiscreteRenewal.age_replacement(
        CYLINDER, interval, preventive_cost=30e3, failure_cost=100e3, discount_rate=discount_rate
    )


@pytest.mark.parametrize(
    ("interval", "mean", "sd"),
    [(1, 600_000, 0), (13, 35_807.37, 6787.23), (75, 88_410.45, 5322.36)],
)
def test_the_cylinder(interval, mean, sd):
    process = cylinder(interval)
    assert process.present_value() == pytest.approx(mean, abs=0.005)
    assert process.present_value_sd() == pytest.approx(sd, abs=0.005)


@given(
    st.lists(st.tuples(st.integers(1, 50), st.integers(0, 1000)), min_size=1, max_size=8),
    st.sampled_from([1e-14, 1e-7, 0.05, 3.0]),
)
def test_the_papers_equations_in_exact_fractions(outcomes, rate):
    weights, costs = zip(*outcomes, strict=True)
    chances, alpha = [Fraction(w, sum(weights)) for w in weights], 1 / (1 + Fraction(rate))

    def mean(f):
        return sum(p * f(i, c) for i, (p, c) in enumerate(zip(chances, costs, strict=True), 1))

    k = mean(lambda i, c: alpha**i * c) / (1 - mean(lambda i, c: alpha**i))
    square = mean(lambda i, c: alpha ** (2 * i) * (2 * k * c + c**2))
    variance = square / (1 - mean(lambda i, c: alpha ** (2 * i))) - k**2
    length, cost = mean(lambda i, c: i), mean(lambda i, c: c)
    long_run = mean(lambda i, c: (c * length - i * cost) ** 2) / length**3

    process = lm.DiscreteRenewal(
        [float(p) for p in chances], costs, discount_rate=rate, initial_cost=7
    )
    pairs = [
        (process.present_value(), 7 + k),
        (process.equivalent_average_cost(), (1 - alpha) * (7 + k)),
        (process.equivalent_average_variance(), (1 - alpha**2) * variance),
        (process.present_value_variance(), variance),
        (process.average_cost(), cost / length),
        (process.average_variance(), long_run),
        (process.renewal_count().average_cost(), 1 / length),
        (
            process.renewal_count().average_variance(),
            mean(lambda i, c: (i - length) ** 2) / length**3,
        ),
    ]
    for ours, exact in pairs:
        assert ours == pytest.approx(float(exact), rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("rate", [1e-12, 1e-4, 0.05, 5])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_poisson_failures(rate, scale):
    r = np.log1p(rate)
    process = lm.ContinuousRenewal(stats.expon(scale=scale), 3, discount_rate=rate)
    assert process.present_value() == pytest.approx(3 / scale / r, rel=1e-10, abs=0)
    assert process.present_value_variance() == pytest.approx(9 / scale / (2 * r), rel=1e-10, abs=0)
    assert process.average_variance() == pytest.approx(9 / scale, rel=1e-10, abs=0)


@pytest.mark.parametrize("shape", [0.2, 1.5, 400])
@pytest.mark.parametrize("rate", [1e-10, 0.05])
def test_gamma_cycles_against_their_transform_in_high_precision(shape, rate):
    with mp.workdps(60):
        once, twice = ((1 + n * mp.log1p(rate) * 10 / shape) ** -mp.mpf(shape) for n in (1, 2))
        variance = (twice - once**2) / (1 - twice) / (1 - once) ** 2
        expected = float(once / (1 - once)), float(variance)
    process = lm.ContinuousRenewal(stats.gamma(shape, scale=10 / shape), 1, discount_rate=rate)
    ours = process.present_value(), process.present_value_variance()
    assert ours == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("life", [WEIBULL, stats.weibull_min(0.6, scale=9), stats.lognorm(1, 0, 9)])
def test_a_cost_that_jumps_against_adaptive_quadrature(life):
    def cost(t):
        return 100 + 5 * t + 300 * (t > 7.3)

    def mean(f):
        inside = quad(lambda u: f(t := life.ppf(u), cost(t)), 0, life.cdf(25), [life.cdf(7.3)])
        return inside + life.sf(25) * f(25, 40)

    k = mean(lambda t, c: c / 1.05**t) / (1 - mean(lambda t, c: 1.05**-t))
    square = mean(lambda t, c: (2 * k * c + c**2) / 1.05 ** (2 * t))
    square /= 1 - mean(lambda t, c: 1.05 ** (-2 * t))
    process = lm.ContinuousRenewal(life, cost, age_limit=25, cost_at_limit=40, discount_rate=0.05)
    assert process.present_value() == pytest.approx(k, rel=1e-8)
    assert process.present_value_variance() == pytest.approx(square - k**2, rel=1e-8)


def test_at_a_zero_rate_the_equivalent_values_are_the_averages():
    for process in cylinder(14, 0), lm.ContinuousRenewal(WEIBULL, 5, initial_cost=100):
        assert process.equivalent_average_cost() == process.average_cost()
        assert process.equivalent_average_variance() == process.average_variance()


def test_a_heavy_tail_gives_the_moments_that_exist_and_refuses_the_rest():
    life = stats.pareto(3.5)
    assert lm.ContinuousRenewal(life, 1).average_variance() == pytest.approx(
        life.var() / life.mean() ** 3, rel=1e-8
    )
    with pytest.raises(ValueError, match="heavy a tail"):
        lm.ContinuousRenewal(stats.pareto(1.8), 1).average_variance()


def test_simulated_cycles_give_the_same_moments():
    lives = WEIBULL.rvs(200_000, random_state=1)
    sampled = lm.ContinuousRenewal.from_cycles(
        np.minimum(lives, 13.0247), np.where(lives < 13.0247, 100e3, 30e3), discount_rate=0.05
    )
    assert sampled.present_value() == pytest.approx(61_270.95, rel=0.005)
    assert sampled.present_value_sd() == pytest.approx(28_727.69, rel=0.01)
    assert lm.DiscreteRenewal.from_cycles([1, 3, 3, 3], [8, 2, 2, 2]).average_variance() == (
        pytest.approx(lm.DiscreteRenewal([0.25, 0, 0.75], [8, 0, 2]).average_variance())
    )


@pytest.mark.parametrize(
    "process",
    [
        cylinder(15),
        lm.ContinuousRenewal(stats.norm(4, 5), np.sqrt, discount_rate=0.2, initial_cost=3),
        lm.ContinuousRenewal(CYLINDER, 9, age_limit=14, cost_at_limit=2, discount_rate=0.1),
    ],
)
def test_simulated_histories_have_the_computed_moments(process):
    histories = process.simulate(20_000, seed=1)
    assert_moments(histories, process.present_value(), process.present_value_sd())
    bounded = process.over_horizon(30)
    assert_moments(process.simulate(70_000, horizon=30), bounded.mean, bounded.sd)


def test_a_seed_fixes_the_histories():
    first, again, other = (cylinder(15).simulate(50, seed=seed) for seed in (4, 4, 5))
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.DiscreteRenewal([0.5, 0.4], 1), "must sum to one, but the sum is 0.9"),
        (lambda: lm.DiscreteRenewal([1.5, -0.5], 1), "probabilities must be zero or more"),
        (lambda: lm.DiscreteRenewal([0.5, 0.5], [1, -1]), "costs must be zero or more"),
        (lambda: lm.DiscreteRenewal([0.5, 0.5], [1, 2, 3]), "one for each of the 2"),
        (lambda: lm.DiscreteRenewal.from_cycles([1.5], [1]), "whole numbers"),
        (lambda: lm.ContinuousRenewal.from_cycles([], []), "one entry for each cycle"),
        (lambda: lm.ContinuousRenewal(WEIBULL, -1), "cost must be zero or more"),
        (lambda: lm.ContinuousRenewal(WEIBULL, lambda t: 30 - t), "cost must be zero or more"),
        (lambda: cylinder(13, 0).present_value(), "discount_rate must be greater than zero"),
        (lambda: cylinder(13, 0).present_value_sd(), "discount_rate must be greater than zero"),
        (lambda: cylinder(13, 0).simulate(10), "discount_rate must be greater than zero"),
        (lambda: cylinder(13, 1e-9).simulate(10**6), "too many to simulate"),
        (lambda: cylinder(2.5), "interval must be a whole number"),
        (lambda: cylinder(13).over_horizon(2.5), "horizon must be a whole number"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
