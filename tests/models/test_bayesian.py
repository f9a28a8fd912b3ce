import numpy as np
import pytest
from hypothesis import given, settings
from policy_checks import RATES, assert_global_optimum, assert_simulated, decades
from scipy import special, stats

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.models.simulated import Simulator

COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000}
PRIOR = {"shape": stats.uniform(1.5, 3), "scale": stats.lognorm(0.4, scale=20)}
DATA = {"failures": [7.0, 11.5, 9.0], "survivals": [12.0, 12.0, 10.0, 14.0]}


def brute_posterior(points):
    nodes, weights = np.polynomial.legendre.leggauss(points)
    shape, scale = (3 + 1.5 * nodes)[:, None], 20 * np.exp(0.8 + 1.8 * nodes)
    mass = np.outer(weights, weights * scale * PRIOR["scale"].pdf(scale))
    life = stats.weibull_min(shape, scale=scale)
    for age in DATA["failures"]:
        mass = mass * life.pdf(age)
    for age in DATA["survivals"]:
        mass = mass * life.sf(age)
    return shape, scale, mass / mass.sum()


@pytest.mark.parametrize("rate", [0, 0.05])
def test_the_posterior_and_its_mean_cost_against_a_plain_double_integral(rate):
    belief = lm.WeibullBelief(**PRIOR).update(**DATA)
    shape, scale, mass = brute_posterior(60)
    assert belief.mean_shape == pytest.approx((shape * mass).sum(), rel=1e-5)
    assert belief.mean_scale == pytest.approx((scale * mass).sum(), rel=1e-5)
    known = lm.AgeReplacement(stats.weibull_min(shape, scale=scale), **COSTS, discount_rate=rate)
    found = belief.age_replacement(**COSTS, discount_rate=rate).cost_rate(9)
    assert found == pytest.approx((known.cost_rate(9) * mass).sum(), rel=1e-5)


def test_the_mean_cost_of_block_replacement_against_a_plain_double_integral():
    shape, scale, mass = brute_posterior(30)
    failures = [lm.renewal_function(stats.weibull_min(each), 9 / scale) for each in shape[:, 0]]
    found = lm.WeibullBelief(**PRIOR).update(**DATA).block_replacement(**COSTS).cost_rate(9)
    assert found == pytest.approx((30_000 + 100_000 * (failures * mass).sum()) / 9, rel=1e-4)


@pytest.mark.parametrize(("unit", "rate"), [(1e-6, 0), (1, 0.05), (1e9, 0)])
def test_a_sure_belief_gives_the_classical_optima(unit, rate):
    belief = lm.WeibullBelief(shape=stats.norm(3, 1e-5), scale=stats.lognorm(1e-5, scale=20 * unit))
    life, costs = stats.weibull_min(3, scale=20 * unit), COSTS | {"discount_rate": rate}
    for found, expected in (
        (belief.age_replacement(**costs), lm.AgeReplacement(life, **costs)),
        (belief.block_replacement(**costs), lm.BlockReplacement(life, **costs)),
    ):
        intervals = unit * np.array([1e-14, 0.1, 12, 50, 1e4, np.inf])
        assert found.cost_rate(intervals) == pytest.approx(
            expected.cost_rate(intervals), rel=1e-6, abs=0
        )
        assert found.optimum().interval == pytest.approx(expected.optimum().interval, rel=1e-4)


def test_updating_in_steps_is_updating_at_once_and_leaves_the_prior_alone():
    prior = lm.WeibullBelief(**PRIOR)
    stepwise = prior.update(failures=DATA["failures"]).update(survivals=DATA["survivals"])
    assert stepwise.mean_scale == prior.update(**DATA).mean_scale
    assert (prior.mean_shape, prior.mean_scale) == pytest.approx((3, PRIOR["scale"].mean()), 1e-5)


def test_much_heavily_censored_data_overrules_a_distant_prior():
    lives = stats.weibull_min(4, scale=300).rvs(100_000, random_state=1)
    failures, survivals = lives[lives < 120], np.full((lives >= 120).sum(), 120.0)
    belief = lm.WeibullBelief(**PRIOR).update(failures, survivals)
    assert (belief.mean_shape, belief.mean_scale) == pytest.approx((4, 300), rel=0.06)


@settings(max_examples=6)
@given(decades(0.7, 6), decades(0.05, 0.6), decades(1e3, 2e5), RATES)
def test_the_optimum_is_global(shape, doubt, cost, rate):
    belief = lm.WeibullBelief(
        shape=stats.lognorm(0.2, scale=shape), scale=stats.lognorm(doubt, scale=10)
    )
    assert_global_optimum(
        belief.age_replacement(preventive_cost=cost, failure_cost=1e5, discount_rate=rate)
    )


@settings(max_examples=6)
@given(decades(0.05, 3), decades(0.02, 0.6), RATES)
def test_the_optimum_under_an_uncertain_rate_is_global(variation, doubt, rate):
    belief = lm.GammaRateBelief(mean_rate=stats.lognorm(doubt, scale=8), variation=variation)
    assert_global_optimum(belief.age_replacement(failure_level=100, **COSTS, discount_rate=rate))


def test_block_replacement_under_a_prior_that_reaches_down_to_shape_zero():
    belief = lm.WeibullBelief(shape=stats.norm(3, 1), scale=PRIOR["scale"]).update(**DATA)
    policy = belief.block_replacement(**COSTS)
    assert_global_optimum(policy)
    assert_simulated(
        Simulator().weibull_belief(policy, 9, belief=belief, block=True), policy.cost_rate(9)
    )


def test_never_replace_what_surely_does_not_age():
    belief = lm.WeibullBelief(shape=stats.uniform(0.7, 0.3), scale=PRIOR["scale"])
    assert belief.age_replacement(**COSTS).optimum().interval == np.inf
    assert belief.block_replacement(**COSTS).optimum().interval == np.inf


def test_exact_readings_are_conjugate_to_an_inverse_gamma_prior():
    prior = lm.GammaRateBelief(mean_rate=stats.invgamma(6, scale=30), variation=0.5)
    belief = prior.update([1, 3], [9, 25]).update([2], [13])
    exact = stats.invgamma(6 + 4 * 5, scale=30 + 4 * 38)
    assert (belief.mean_rate, belief.mean_rate_sd) == pytest.approx((exact.mean(), exact.std()))
    assert belief.process.sd_rate == pytest.approx(0.5 * exact.mean())
    assert prior.mean_rate == pytest.approx(6)

    scores, weights = special.roots_hermitenorm(12)
    lives = [
        lm.GammaProcess(mean_rate=m, sd_rate=m / 2).first_passage(100)
        for m in exact.ppf(special.ndtr(scores))
    ]
    rates = [lm.AgeReplacement(life, **COSTS, discount_rate=0.05).cost_rate(10) for life in lives]
    policy = belief.age_replacement(failure_level=100, **COSTS, discount_rate=0.05)
    assert policy.cost_rate(10) == pytest.approx(np.average(rates, weights=weights), rel=2e-3)


@pytest.mark.parametrize(("variation", "error"), [(0.3, 4), (1.5, 3)])
def test_noisy_readings_against_weighted_draws(variation, error):
    prior, random = stats.lognorm(0.4, scale=6), np.random.default_rng(0)
    times, readings = np.array([0.5, 2, 3]), np.array([-1, 19, 18])
    rates = prior.rvs(400_000, random_state=random)
    steps = random.gamma(np.diff(times, prepend=0) / variation**2, size=(len(rates), 3))
    levels = steps.cumsum(axis=1) * rates[:, None] * variation**2
    weights = np.exp(-(((levels - readings) / error) ** 2).sum(axis=1) / 2)
    weights /= weights.sum()
    mean = weights @ rates
    belief = lm.GammaRateBelief(mean_rate=prior, variation=variation, measurement_sd=error)
    belief = belief.update(times, readings)
    assert belief.mean_rate == pytest.approx(mean, abs=4 * np.linalg.norm(weights * (rates - mean)))
    assert belief.mean_rate_sd == pytest.approx(np.sqrt(weights @ (rates - mean) ** 2), rel=0.03)


def test_a_tiny_measurement_error_is_none():
    means = [
        lm.GammaRateBelief(
            mean_rate=stats.lognorm(0.4, scale=6), variation=0.3, measurement_sd=error
        )
        .update([2, 4], [17, 30])
        .mean_rate
        for error in (0, 1e-4)
    ]
    assert means[0] == pytest.approx(means[1], rel=1e-8)


def test_dirichlet_updating_adds_the_counts():
    prior = lm.TransitionBelief({"good": {"good": 1, "poor": 1}, "poor": {"poor": 1}})
    belief = prior.update({"good": {"good": 7, "poor": 1}})
    assert belief.probabilities == {"good": {"good": 0.8, "poor": 0.2}, "poor": {"poor": 1}}
    assert prior.credible_interval("good", "poor") == pytest.approx((0.05, 0.95))
    assert belief.credible_interval("poor", "poor") == (1, 1)


def rate_belief(error=0):
    return lm.GammaRateBelief(mean_rate=PRIOR["scale"], variation=0.3, measurement_sd=error)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: lm.WeibullBelief(**PRIOR | {"scale": stats.uniform(0, np.inf)}),
            "scale is improper",
        ),
        (lambda: lm.WeibullBelief(**PRIOR | {"shape": stats.gamma(0)}), "shape is improper"),
        (lambda: lm.WeibullBelief(**PRIOR).update([-1]), "failures"),
        (lambda: lm.WeibullBelief(**PRIOR).update([1e9] * 500).mean_scale, "all but impossible"),
        (
            lambda: lm.WeibullBelief(**PRIOR | {"scale": stats.uniform(0, 50)}).age_replacement(
                **COSTS
            ),
            "unbounded",
        ),
        (lambda: rate_belief().update([1, 2], [5, 4]), "must rise"),
        (lambda: rate_belief().update([2, 1], [4, 5]), "increasing"),
        (lambda: rate_belief(0.1).update([1, 2], [50, 4]), "reading 4 at time 2"),
        (lambda: lm.TransitionBelief({"good": {"good": 0}}), "'good' is improper"),
        (lambda: lm.TransitionBelief({"a": {"a": 1}}).update({"a": {"b": 1}}), "from 'a' to 'b'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("rate", [0.3, 0.95])
def test_heavy_discounting_leaves_the_optimum_of_a_known_life(rate):
    costs = {"preventive_cost": 3, "failure_cost": 10, "discount_rate": rate}
    belief = lm.GammaRateBelief(mean_rate=stats.lognorm(1e-5), variation=0.27)
    best = belief.age_replacement(failure_level=100, **costs).optimum()
    known = lm.AgeReplacement(belief.process.first_passage(100), **costs).optimum()
    assert best.interval == pytest.approx(known.interval, rel=1e-3)
    assert best.cost_rate == pytest.approx(known.cost_rate, rel=1e-5, abs=0)


def test_an_absurd_rate_is_refused():
    with pytest.raises(lm.InputError, match="means 5,000% per unit of time"):
        lm.WeibullBelief(**PRIOR).age_replacement(
            preventive_cost=3, failure_cost=10, discount_rate=50
        )
    with pytest.raises(lm.InputError, match="as a fraction"):
        lm.PeriodicInspection(
            stats.norm(15, 1.5), inspection_cost=1, failure_cost=9, downtime_cost=9, discount_rate=5
        )
