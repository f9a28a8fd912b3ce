"""The fits against published values and a likelihood written out with SciPy's distributions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import lccmaint as lm
from lccmaint.errors import InputError

FROZEN = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda sigma, median: stats.lognorm(sigma, scale=median),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "normal": stats.norm,
    "exponential": lambda mean: stats.expon(scale=mean),
}


def mixed_records(seed, size=80, life=None):
    """Late entry, counted rows and every kind of censoring."""
    life, generator = life or stats.weibull_min(2.5, scale=10), np.random.default_rng(seed)
    entry = life.median() * generator.uniform(-0.6, 0.6, size).clip(0)
    age = life.isf(generator.random(size) * life.sf(entry))
    end = entry + life.median() * generator.uniform(0.2, 2, size)
    event = np.where(age > end, 0, generator.integers(1, 3, size))
    before = np.maximum(age - life.median() * generator.uniform(0.05, 1, size), entry)
    return pd.DataFrame(
        {
            "time": np.choose(event, [end, age, before]),
            "event": event,
            "entry": entry,
            "upper": np.where(event == 2, age * generator.uniform(1, 1.2, size), np.nan),
            "count": generator.integers(1, 4, size),
        }
    )


def log_likelihood(life, records):
    time, event, entry, upper, count = records.to_numpy().T
    surviving = np.where(time > 0, life.sf(time), 1)
    chance = np.choose(event.astype(int), [surviving, life.pdf(time), surviving - life.sf(upper)])
    return count @ np.log(chance / np.where(entry > 0, life.sf(entry), 1))


@pytest.mark.parametrize(
    ("name", "shape", "scale", "height"),
    [
        ("shockabsorber", 3.16047, 27_718.7, -123.9954),
        ("bearingcage", 2.03532, 11_792.2, -76.4369),
        ("heatexchanger", 1.34552, 23.6199, -54.4147),
        ("power_transformer", 3.46597, 81.4432, -1698.2428),
    ],
)
def test_field_data(field_data, name, shape, scale, height):
    fit = lm.fit_lifetime(lm.read_records(field_data / f"{name}.csv"))
    assert [float(f"{value:.6g}") for value in fit.parameters.values()] == [shape, scale]
    assert round(fit.log_likelihood, 4) == height


def test_ignoring_late_entry_biases_the_shape(field_data):
    records = lm.read_records(field_data / "power_transformer.csv")
    assert round(lm.fit_lifetime(records.time, records.event).parameters["shape"], 3) == 4.119


def test_five_failures_and_a_hundred_survivors():
    counted = lm.fit_lifetime([1, 2, 3, 4, 5, 6], [1] * 5 + [0], count=[1] * 5 + [100])
    listed = lm.fit_lifetime([1, 2, 3, 4, 5] + [6] * 100, [1] * 5 + [0] * 100)
    for fit in (counted, listed):
        assert [float(f"{value:.6g}") for value in fit.parameters.values()] == [1.21554, 71.8322]


@pytest.mark.parametrize("family", FROZEN)
def test_the_maximum_is_that_of_a_plain_search(family):
    records = mixed_records(1)
    fit = lm.fit_lifetime(records, distribution=family)
    found = optimize.minimize(
        lambda logs: -log_likelihood(FROZEN[family](*np.exp(logs)), records),
        np.log(list(fit.parameters.values())) + 0.2,
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-9},
    )
    assert list(fit.parameters.values()) == approx(np.exp(found.x), rel=1e-5)
    assert fit.log_likelihood == approx(-found.fun, abs=1e-7)
    assert fit.log_likelihood == approx(log_likelihood(fit.lifetime, records), abs=1e-8)
    assert fit.aic == approx(2 * found.x.size + 2 * found.fun)


def test_closed_forms():
    ages = np.array([3.0, 5, 6, 9, 14])
    normal, lognormal = (lm.fit_lifetime(ages, distribution=d) for d in ("normal", "lognormal"))
    assert normal.parameters == approx({"mean": ages.mean(), "sd": ages.std()})
    assert lognormal.parameters == approx(
        {"sigma": np.log(ages).std(), "median": stats.gmean(ages)}
    )
    exponential = lm.fit_lifetime(ages, [1, 0, 1, 1, 0], [0, 1, 2, 0, 4], "exponential")
    assert exponential.parameters == approx({"mean": (ages.sum() - 7) / 3})


@settings(max_examples=12)
@given(st.sampled_from(list(FROZEN)), st.integers(0, 999), st.floats(-6, 9))
def test_the_unit_of_time_does_not_matter(family, seed, power):
    records, unit = mixed_records(seed, 40), 10**power
    scaled = records * [unit, 1, unit, unit, 1]
    first, second = (lm.fit_lifetime(r, distribution=family).lifetime for r in (records, scaled))
    assert second.ppf([0.2, 0.9]) / unit == approx(first.ppf([0.2, 0.9]), rel=1e-5)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "normal"])
def test_each_limit_is_where_the_profile_has_dropped_by_half_chi_squared(family):
    records = mixed_records(2, 25)
    fit = lm.fit_lifetime(records, distribution=family)
    for place, limits in enumerate(fit.confidence_intervals(0.9).values()):
        other = list(fit.parameters.values())[1 - place]
        for limit in limits:
            profile = optimize.minimize_scalar(
                lambda log, limit=limit, place=place: (
                    -log_likelihood(FROZEN[family](*np.roll([limit, np.exp(log)], place)), records)
                ),
                bounds=np.log(other) + np.array([-1, 1]),
            )
            drop = fit.log_likelihood + profile.fun
            assert drop == approx(stats.chi2(1).ppf(0.9) / 2, rel=0.01)


@pytest.mark.parametrize(
    ("family", "life"),
    [("weibull", stats.weibull_min(4, scale=9)), ("lognormal", stats.lognorm(0.9, scale=9))],
)
def test_best_finds_the_family(family, life):
    fit = lm.fit_lifetime(mixed_records(3, 1500, life), distribution="best")
    assert fit.distribution == family


def test_a_large_sample_is_condensed_without_moving_the_maximum():
    records = mixed_records(4, 90_000)
    fit = lm.fit_lifetime(records)
    assert not fit._likelihood.exact
    assert fit.log_likelihood == approx(log_likelihood(fit.lifetime, records), abs=1e-5)
    for nudge in ([1e-4, 0], [-1e-4, 0], [0, 1e-4], [0, -1e-4]):
        life = FROZEN["weibull"](*np.exp(nudge) * list(fit.parameters.values()))
        assert log_likelihood(life, records) < fit.log_likelihood


def test_kaplan_meier_with_late_entry():
    # At risk: 3 at the age 2, then 3 at 4 (one has entered, one has failed), then 1 at 6.
    sample = lm.fit_lifetime([2, 4, 5, 6], [1, 1, 0, 1], [0, 0, 0, 3]).sample
    survival = dict(zip(*sample.survival(), strict=True))
    assert [survival[age] for age in (0, 2, 4, 5, 6)] == approx([1, 2 / 3, 4 / 9, 4 / 9, 0])


def test_the_estimates_without_a_distribution_match_scipy_and_isotonic_regression():
    generator = np.random.default_rng(5)
    life, seen = generator.weibull(2, 200) * 5, generator.integers(1, 9, 200).astype(float)
    time, failed = np.minimum(life, seen).round(1) + 0.1, life < seen
    ages, shares = lm.fit_lifetime(time, failed).sample.survival()
    expected = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf.evaluate(ages)
    assert shares == approx(expected)

    # With one inspection each, Turnbull's estimate is the isotonic fit to the shares failed.
    fit = lm.fit_lifetime(np.where(failed, 0, seen), upper=np.where(failed, seen, np.inf))
    by_age = pd.Series(failed).groupby(seen)
    expected = optimize.isotonic_regression(by_age.mean(), weights=by_age.size()).x
    assert fit.sample.survival()[1][1:] == approx(1 - expected, abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": [1, 2, 3], "event": [0, 0, 0]}, "no failures among 3"),
        ({"time": [1, 2, 3], "event": [0, 1, 0]}, "a single failure"),
        ({"time": [1, 2, 3], "entry": [0, 2.5, 0]}, "entry must not be after.*position 1"),
        ({"time": [1, 2, 3], "entry": [1, 2, 3], "distribution": "normal"}, "no unit was observed"),
        ({"time": [1, -2, 3]}, "time must be zero or more"),
        ({"time": [1, np.nan, 3]}, "time must be finite"),
        ({"time": [0, 2, 3]}, "above zero for a failure"),
        ({"time": []}, "flat list"),
        ({"time": [1, 2, 3], "event": [1, 1]}, "event has 2 values"),
        ({"time": [1, 2, 3], "event": [1, 1, 3]}, "event must be"),
        ({"time": [1, 2, 3], "event": [1, 1, 2]}, "upper is needed"),
        ({"time": [1, 2, 3], "upper": [2, 1, 4]}, "upper must not be less"),
        ({"time": [1, 2, 3], "count": [1, 0.5, 1]}, "whole number"),
        ({"time": [1, 2, 3], "distribution": "beta"}, "distribution must be"),
        ({"time": pd.DataFrame({"age": [1, 2]})}, "without a column called time"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        lm.fit_lifetime(**arguments)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "normal", "best"])
@pytest.mark.parametrize(
    "records",
    [
        {"time": [5, 5, 5]},
        {"time": [5, 5, 3], "event": [1, 1, 0]},
        {"time": [2, 2, 2], "upper": [4, 4, 4]},
        {"time": [1, 2, 3], "upper": [5, 6, 7]},
        {"time": [0, 4], "upper": [4, np.inf], "count": [3, 9]},
        {"time": [0, 0, 0], "upper": [4, 5, 6]},
    ],
)
def test_a_likelihood_without_a_maximum_gives_no_number(records, family):
    with pytest.raises(InputError, match="does not converge"):
        lm.fit_lifetime(**records, distribution=family)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "gamma", "normal"])
def test_rounding_noise_does_not_move_the_confidence_region(distribution):
    """Another processor adds such noise, and an auditor's rerun must still agree."""
    lives = 10 * np.random.default_rng(3).weibull(3, 60)
    first, second = (
        lm.fit_lifetime(np.minimum(lives, 11) * nudge, lives < 11, distribution=distribution)
        for nudge in (1, 1 + 1e-12)
    )
    for name, edge in first.plausible_parameters().items():
        assert second.plausible_parameters()[name] == approx(edge, rel=2e-7)
