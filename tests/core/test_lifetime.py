import mpmath as mp
import numpy as np
import pytest
from references import AWKWARD, quad
from scipy import stats

import lccmaint as lm
from lccmaint.core.lifetime import Lifetime

PROCESS = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81)


@pytest.mark.parametrize("frozen", AWKWARD.values(), ids=AWKWARD)
def test_a_lifetime_is_its_scipy_distribution(frozen):
    life, times = Lifetime(frozen), np.array([0.5, 4, 11, 14.9, 21])
    for method in ("cdf", "sf", "pdf"):
        assert getattr(life, method)(times) == pytest.approx(getattr(frozen, method)(times))
    lives, chances = life.outcomes()
    assert chances.sum() == pytest.approx(1, abs=1e-12)
    assert [life.mean, chances @ lives] == pytest.approx([frozen.mean()] * 2, rel=1e-7)


def test_probability_below_zero_is_cut_off():
    life, cut = Lifetime(stats.norm(2, 3)), stats.truncnorm(-2 / 3, np.inf, 2, 3)
    times = np.array([1e-3, 1, 9])
    assert life.cdf(times) == pytest.approx(cut.cdf(times), rel=1e-9)
    assert life.ppf(cut.cdf(times)) == pytest.approx(times, rel=1e-9)
    assert life.cdf(1e-14) == pytest.approx(1e-14 * cut.pdf(0), rel=1e-9, abs=0)
    assert life.mean == pytest.approx(cut.mean(), rel=1e-10)


def test_the_hazard_outlasts_the_underflow_of_survival():
    exact = -mp.log(mp.gammainc(2.5, 2000, regularized=True))
    assert Lifetime(stats.gamma(2.5)).cumulative_hazard(2000.0) == pytest.approx(float(exact))


@pytest.mark.parametrize(
    "life", [stats.lognorm(5), stats.lognorm(10), stats.weibull_min(0.05), stats.fisk(1.2)]
)
def test_a_mean_that_lies_far_out_in_the_tail(life):
    assert Lifetime(life).mean == pytest.approx(life.mean(), rel=1e-9)


def test_a_power_tail_has_its_mean_or_none():
    assert Lifetime(stats.pareto(1.1)).mean == pytest.approx(11, rel=1e-8)
    assert Lifetime(stats.pareto(0.9)).mean == np.inf


@pytest.mark.parametrize(
    ("frozen", "message"),
    [
        (15, "frozen continuous"),
        (stats.poisson(3), "frozen continuous"),
        (stats.weibull_min, "frozen continuous"),
        (stats.weibull_min(-1), "parameters that weibull_min does not allow"),
        (stats.norm(np.nan, 1), "must be finite"),
        (stats.norm(-50, 1), "almost no probability"),
    ],
)
def test_what_is_no_lifetime_is_refused(frozen, message):
    with pytest.raises(ValueError, match=message):
        Lifetime(frozen)


def test_first_passage_is_when_the_wear_reaches_the_level():
    wear = np.random.default_rng(0).gamma((100 / 15 / 1.81) ** 2, 1.81**2 * 0.15, (20, 50_000))
    failed = (wear.cumsum(axis=0) >= 100).mean(axis=1)
    assert PROCESS.first_passage(100).cdf(np.arange(1, 21)) == pytest.approx(failed, abs=0.008)
    assert PROCESS.increment(4).stats() == pytest.approx((400 / 15, 4 * 1.81**2))


@pytest.mark.parametrize("sd_rate", [0.3, 1.81, 40])
def test_first_passage_has_a_matching_density_and_quantiles(sd_rate):
    life = lm.GammaProcess(mean_rate=100 / 15, sd_rate=sd_rate).first_passage(100)
    shares = np.array([1e-9, 0.1, 0.5, 0.99])
    assert life.cdf(life.ppf(shares)) == pytest.approx(shares, rel=1e-7, abs=0)
    assert quad(life.pdf, *life.ppf([0.1, 0.99])) == pytest.approx(0.89, rel=1e-8)


def test_a_process_needs_positive_numbers():
    with pytest.raises(ValueError, match="sd_rate must be greater than zero"):
        lm.GammaProcess(mean_rate=1, sd_rate=0)
    with pytest.raises(ValueError, match="level must be greater than zero"):
        PROCESS.first_passage(-1)
