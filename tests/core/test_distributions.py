"""SciPy's newer distribution objects give what their classic twins give."""

import numpy as np
import pytest
from references import COSTS, TwoModes
from scipy import stats

import lccmaint as lm

Normal, Weibull = stats.Normal, stats.make_distribution(stats.weibull_min)
MODES = stats.Mixture([Normal(mu=4.0, sigma=0.3), Normal(mu=20.0, sigma=1.0)], weights=[0.3, 0.7])
TWINS = {
    "normal": (Normal(mu=15, sigma=2), stats.norm(15, 2)),
    "shifted and scaled": (14 * Weibull(c=3) + 1, stats.weibull_min(3, 1, 14)),
    "reflected": (30 - Normal(mu=15, sigma=2), stats.norm(15, 2)),
    "exponentiated": (stats.exp(Normal(mu=2, sigma=0.3)), stats.lognorm(0.3, scale=np.exp(2))),
    "truncated": (
        2 * stats.truncate(Normal(mu=5, sigma=2), lb=1),
        stats.truncnorm(-2, np.inf, 10, 4),
    ),
    "mixture": (MODES, TwoModes()()),
}


@pytest.mark.parametrize("name", TWINS)
def test_each_gives_the_numbers_of_its_twin(name):
    def answers(life):
        return [
            lm.AgeReplacement(life, **COSTS, discount_rate=0.05).optimum().cost_rate,
            lm.ContinuousRenewal(life, 1).average_variance(),
            lm.StepwiseAgeReplacement(life, **COSTS).optimum().annual_cost,
            lm.renewal_function(life, 25),
        ]

    new, classic = TWINS[name]
    assert answers(new) == pytest.approx(answers(classic), rel=1e-8)


def test_arrays_of_parameters():
    new, classic = Weibull(c=[2, 3]) * np.array([10, 14]), stats.weibull_min([2, 3], scale=[10, 14])
    ages = [lm.AgeReplacement(life, **COSTS).optimum().interval for life in (new, classic)]
    assert ages[0] == pytest.approx(ages[1])


def test_a_mixture_is_sampled_from_the_seed_and_prints_as_itself():
    cycles = lm.ContinuousRenewal(MODES, 1, discount_rate=0.1)
    assert cycles.simulate(20_000).mean() == pytest.approx(cycles.present_value(), rel=0.03)
    assert (cycles.simulate(5, seed=2) == cycles.simulate(5, seed=2)).all()
    assert "Mixture([Normal(mu=4" in repr(cycles)


def test_a_prior_with_two_modes_agrees_with_a_plain_sum():
    prior = stats.Mixture([Normal(mu=8, sigma=0.5), Normal(mu=16, sigma=1)], weights=[0.6, 0.4])
    belief = lm.WeibullBelief(shape=stats.Uniform(a=2, b=4), scale=prior).update([9.0, 12.0])
    shape, scale = np.linspace(2.005, 3.995, 200)[:, None], np.linspace(4, 24, 400)
    life = stats.weibull_min(shape, scale=scale)
    weights = prior.pdf(scale) * life.pdf(9) * life.pdf(12)
    assert belief.mean_scale == pytest.approx((weights * scale).sum() / weights.sum(), rel=1e-4)


@pytest.mark.parametrize(
    ("life", "message"),
    [
        (Normal, "not Normal"),
        (Normal(mu=15, sigma=-1), "does not allow"),
        (stats.exp(Normal(mu=[1, 2], sigma=1)), "build one model for each"),
    ],
)
def test_what_cannot_serve_is_refused(life, message):
    with pytest.raises(lm.InputError, match=message):
        lm.AgeReplacement(life, **COSTS)
