"""Covariates, failure modes and a known shape, against likelihoods written with SciPy alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pytest import approx
from scipy import integrate, optimize, stats

import lccmaint as lm
from lccmaint.core.families import FREEZE

COSTS = {"preventive_cost": 1, "failure_cost": 5, "discount_rate": 0.04}
HALF = stats.chi2(1).ppf(0.95) / 2


def records(size=240, seed=1):
    """Late entry, censoring, failures in intervals and counted rows, with two covariates."""
    random = np.random.default_rng(seed)
    load, site = random.uniform(0, 2, size), random.choice(["east", "north", "west"], size)
    scale = 12 * np.exp(-0.5 * load + 0.4 * (site == "north"))
    entry = random.uniform(-4, 4, size).clip(0)
    life = scale * ((entry / scale) ** 3 + random.exponential(size=size)) ** (1 / 3)
    end = entry + random.uniform(2, 14, size)
    event = np.where(life < end, 1 + (random.random(size) < 0.2), 0)
    time = np.where(event == 2, np.maximum(np.floor(life), entry), np.minimum(life, end))
    columns = {"time": time, "event": event, "entry": entry, "count": random.integers(0, 3, size)}
    upper = np.where(event == 2, np.ceil(life), np.nan)
    return pd.DataFrame(columns | {"upper": upper, "load": load, "site": site})


def log_likelihood(data, life, factor=1.0):
    time, entry, upper = (data[name].to_numpy() / factor for name in ("time", "entry", "upper"))
    with np.errstate(all="ignore"):
        exact, between = life.logpdf(time) - np.log(factor), life.sf(time) - life.sf(upper)
        terms = np.choose(data.event, [life.logsf(time), exact, np.log(between)])
    return (terms - np.where(entry > 0, life.logsf(entry), 0)) @ data["count"]


def slopes(function, point, step=1e-5):
    return optimize.approx_fprime(point, function, step) / 2 + (
        optimize.approx_fprime(point, function, -step) / 2
    )


@pytest.mark.parametrize("family", [name for name in FREEZE if name != "normal"])
def test_covariates_maximise_the_likelihood_of_every_family(family):
    data = records()
    fit = lm.fit_lifetime(data, covariates=["load", "site"], distribution=family)
    matrix = np.column_stack([data.load, data.site == "north", data.site == "west"])

    def height(x):
        return log_likelihood(data, FREEZE[family](*np.exp(x[3:])), np.exp(matrix @ x[:3]))

    found = np.r_[list(fit.coefficients.values()), np.log(list(fit.parameters.values()))]
    assert fit.log_likelihood == approx(height(found), abs=1e-8)
    assert slopes(height, found) == approx(0, abs=1e-3)
    if family == "weibull":
        curvature = optimize.approx_fprime(found, lambda x: slopes(height, x, 1e-4), 1e-5)
        covariance, effects = np.linalg.inv(-curvature), fit.effects()
        assert effects.standard_error.tolist() == approx(np.sqrt(np.diag(covariance))[:3], 1e-3)
        shape = fit.parameters["shape"]
        along = -shape * np.array([1, 0, 0, found[0], 0])
        upper = -shape * found[0] + 1.959964 * np.sqrt(along @ covariance @ along)
        assert effects.hazard_ratio_upper["load"] == approx(np.exp(upper), rel=1e-3)
        along = np.array([1.5, 1, 0, 0, 1])
        scales = np.exp(along @ found + [-1.96, 1.96] * np.sqrt([along @ covariance @ along]))
        unit = fit.at({"load": 1.5, "site": "North"})
        assert unit.confidence_intervals()["scale"] == approx(scales, rel=1e-3)


@pytest.mark.parametrize("family", ["loglogistic", "gompertz"])
def test_families_by_name_are_no_candidates_for_best(family):
    data = records()
    fit = lm.fit_lifetime(data, distribution=family.title().replace("gl", "g-l"))
    found = np.log(list(fit.parameters.values()))
    assert fit.log_likelihood == approx(log_likelihood(data, fit.lifetime))
    height = lambda x: log_likelihood(data, FREEZE[family](*np.exp(x)))  # noqa: E731
    assert slopes(height, found) == approx(0, abs=1e-3)
    lives = fit.lifetime.rvs(2000, random_state=1)
    assert lm.fit_lifetime(lives, distribution="best").distribution != family


@given(st.floats(-9, 9), st.floats(-1e4, 1e4), st.floats(-6, 6))
def test_the_scale_of_a_covariate_or_of_time_does_not_matter(power, offset, time_power):
    data = records(60).dropna(axis=1).query("event < 2")
    plain = lm.fit_lifetime(data, covariates="load")
    data[["time", "entry"]] *= 10**time_power
    load = (data.load + offset) * 10**power
    scaled = lm.fit_lifetime(data, covariates=load)
    assert scaled.coefficients["load"] * 10**power == approx(plain.coefficients["load"], 1e-6)
    assert scaled.lifetimes().median() == approx(plain.lifetimes().median() * 10**time_power, 1e-6)


def test_the_insulator_strings(field_data):
    data = pd.read_csv(field_data / "insulator_strings.csv")
    fit = lm.fit_lifetime(
        data.time, event=data.event, entry=data.entry, covariates=data.iloc[:, 3:]
    )
    assert fit.log_likelihood == approx(-12108.46133, abs=1e-5)
    assert fit.parameters == approx({"shape": 2.174278, "scale": 50.7063}, rel=1e-6)
    assert list(fit.coefficients.values()) == approx([-2.028557, 1.375774, -1.768808], abs=1e-6)
    assert fit.hazard_ratios["pHCl"] == approx(np.exp(2.174278 * 2.028557), rel=1e-5)
    pooled, own = lm.pooled_fit(fit), lm.OwnAges(fit, **COSTS)
    assert pooled.log_likelihood == approx(-12703.85571, abs=1e-5)
    age = lm.AgeReplacement(pooled.lifetime, **COSTS).optimum().interval
    assert own.annual_cost(age) / own.annual_cost() == approx(1.072, abs=5e-4)
    assert not fit.goodness_of_fit().poor


def test_own_ages_and_the_best_single_age():
    data = records().query("count > 0")
    fit = lm.fit_lifetime(data, covariates=["load", "site"])
    own, policy = lm.OwnAges(fit, **COSTS), lm.AgeReplacement(fit.lifetimes(data), **COSTS)
    best = optimize.minimize_scalar(
        lambda age: np.average(policy.equivalent_annual_cost(age), weights=data["count"]),
        bounds=(1, 20),
    )
    assert own.one_age == approx(best.x, rel=2e-3)
    assert own.annual_cost(own.one_age) == approx(best.fun, rel=1e-5)
    assert own.annual_cost() < 0.99 * best.fun
    assert own.to_frame().units.sum() == data["count"].sum()
    assert len(own.plot(Figure().subplots()).lines) == 4


def test_device_g(field_data):
    data = pd.read_csv(field_data / "device_g.csv")
    fit = lm.fit_lifetime(data.kilocycles, modes=data["mode"].replace("Suspended", None))
    assert list(fit.parameters.values()) == approx([0.67099, 449.469, 4.33728, 340.384], rel=1e-5)
    assert (fit.mttf, fit.lifetime.mean()) == approx((196.01, 196.01), abs=0.005)
    costs = {"preventive_cost": 1, "failure_cost": 5}
    policy = lm.AgeReplacement(fit.lifetime, **costs)
    assert round(policy.optimum().interval) == 228
    assert round(1 - policy.optimum().cost_rate / policy.cost_rate(np.inf), 2) == 0.18
    assert lm.AgeReplacement(lm.pooled_fit(fit).lifetime, **costs).optimum().interval == np.inf


def two_modes(size=120):
    random = np.random.default_rng(3)
    lives = np.array([40 * random.weibull(0.6, size), 10 * random.weibull(6, size), [12] * size])
    return lives.min(axis=0), np.array(["shock", "wear", ""])[lives.argmin(axis=0)]


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "normal", "loglogistic"])
def test_modes_multiply_their_survival(family):
    time, modes = two_modes()
    fit = lm.fit_lifetime(time, modes=modes, distribution=family)
    shock, wear = (
        lm.fit_lifetime(time, modes == mode, distribution=family).lifetime for mode in fit.modes
    )
    life, ages = fit.lifetime, np.array([0.01, 3, 9, 14])

    @np.errstate(divide="ignore")
    def survival(t):
        return shock.sf(t) * wear.sf(t) / (shock.sf(0) * wear.sf(0))

    assert life.sf(ages) == approx(survival(ages))
    assert life.pdf(ages) == approx((survival(ages - 1e-6) - survival(ages + 1e-6)) / 2e-6, 1e-5)
    assert life.isf(survival(ages)) == approx(ages)
    assert fit.mttf == approx(integrate.quad(survival, 0, np.inf)[0])
    worn = integrate.quad(lambda t: wear.pdf(t) / wear.sf(t) * survival(t), 0, 8)[0]
    assert fit.shares(8)["wear"] == approx(worn, rel=1e-5)


def test_the_interval_of_the_best_age_under_two_modes_is_the_range_over_the_region():
    time, modes = two_modes()
    fit, grid = lm.fit_lifetime(time, modes=modes), np.linspace(0, 15, 3001)[1:]

    def height(x):
        shapes, scales = np.exp(x.reshape(2, 2, 1).swapaxes(0, 1))
        log_hazard = np.log(shapes / time) + shapes * np.log(time / scales)
        failed = modes == np.array([["shock"], ["wear"]])
        return np.sum(failed * log_hazard - (time / scales) ** shapes)

    def best_age(x):
        shapes, scales = np.exp(x.reshape(2, 2, 1).swapaxes(0, 1))
        parts = (grid / scales) ** shapes
        survival, hazard = np.exp(-parts.sum(0)), (shapes * parts / grid).sum(0)
        length = integrate.cumulative_trapezoid(np.r_[1, survival], np.r_[0, grid])
        return np.interp(0.25, (hazard * length - 1 + survival)[600:], grid[600:])

    top = np.log(list(fit.parameters.values()))
    region = {"type": "ineq", "fun": lambda x: height(x) - height(top) + HALF}
    found = [
        optimize.minimize(lambda x, s=s: s * best_age(x), top, constraints=region, tol=1e-9).x
        for s in (0.02, -0.02)  # a gentle slope keeps the first steps near the region
    ]
    assert [region["fun"](x) for x in found] == approx([0, 0], abs=1e-4)
    ends = [best_age(x) for x in found]
    decision = lm.AgeDecision(fit, preventive_cost=1, failure_cost=5)
    assert decision.age_interval() == approx(ends, rel=0.005)


def test_a_mode_with_one_failure_has_a_constant_rate_unless_its_shape_is_known():
    time, modes = [2, 5, 6, 7, 9], ["flood", "wear", "Wear", "wear", None]
    fit = lm.fit_lifetime(time, modes=modes)
    assert fit.modes["flood"].parameters == approx({"shape": 1, "scale": sum(time)})
    assert lm.fit_lifetime(time, modes=modes, shape={"flood": 2}).known == ("flood shape",)


def test_a_known_shape_has_the_closed_form():
    time = np.array([6, 7.5, 4, 8, 5])
    fit = lm.fit_lifetime(time, [0, 1, 0, 0, 0], shape=2.5)
    assert fit.parameters == approx({"shape": 2.5, "scale": 12.1177}, abs=5e-5)
    assert fit.aic == approx(2 - 2 * fit.log_likelihood)
    expected = np.sum((time[:, None] / fit.confidence_intervals()["scale"]) ** 2.5, axis=0)
    assert expected - 1 - np.log(expected) == approx([HALF, HALF])
    assert fit.to_frame().loc["B10 life", "estimate"] == approx(fit.lifetime.ppf(0.1))
    both = lm.fit_lifetime(records(), covariates="load", shape=3)
    assert both.hazard_ratios["load"] == approx(np.exp(-3 * both.coefficients["load"]))


def test_the_chi_square_test_rejects_a_bathtub_and_seldom_the_right_family():
    time, modes = two_modes(300)
    single = lm.fit_lifetime(time, modes != "")
    assert all(each.goodness_of_fit().poor for each in lm.compare_families(single))
    assert not lm.fit_lifetime(time, modes=modes).goodness_of_fit().poor
    right = (records(150, seed).assign(count=1) for seed in range(60))
    tests = [lm.fit_lifetime(data, covariates=["load", "site"]).goodness_of_fit() for data in right]
    assert sum(test.p_value < 0.1 for test in tests) <= 10
    assert tests[0].expected.sum() == approx(tests[0].observed.sum(), rel=1e-4)


def test_a_weibull_is_a_straight_line_on_its_plot():
    lives = stats.weibull_min(3, scale=10).ppf((np.arange(50) + 0.5) / 50)
    fit = lm.fit_lifetime(lives)
    ages, heights = fit.plot(Figure().subplots()).lines[0].get_data()
    assert heights == approx(3 * np.log(ages / 10))
    assert "B10 life" in repr(fit)
    assert "MTTF" in fit._repr_html_()


DATA = records().query("count > 0")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"covariates": DATA[["load", "site"]].assign(kw=DATA.load * 7 + 1)},
            "load and kw are col",
        ),
        ({"covariates": {"c": DATA.load * 40, "f": (DATA.load * 72 + 32).round(1)}}, "c and f are"),
        ({"covariates": DATA[["site"]].assign(n=DATA.site == "north")}, "site and n are collinear"),
        ({"covariates": {"make": np.where(DATA.event, "a", "b")}}, "make = b has no failures"),
        ({"covariates": {"coated": 1.0 * (DATA.event == 0)}}, "coated = 1 has no failures"),
        ({"covariates": {"x": DATA.load * (DATA.event == 0)}}, "x does not vary among the units"),
        ({"covariates": {"x": np.ones(len(DATA))}}, "x is 1 in every record"),
        ({"covariates": {"x": DATA.load.shift()}}, r"x is missing \(at position 0\)"),
        (
            {"covariates": {"x": DATA.load.where(DATA.load < 1, np.inf)}},
            "x must be a finite number",
        ),
        ({"covariates": {"x": [1, 2]}}, "covariates has 2 rows"),
        ({"covariates": ["lod"]}, "without a column called lod"),
        ({"covariates": "load", "modes": "site"}, "cannot be fitted together"),
        ({"modes": [""] * len(DATA)}, "no mode for a failure"),
        ({"modes": "site", "shape": {"south": 2}}, "names the mode south"),
        ({"shape": 2, "distribution": "best"}, "known Weibull shape"),
        ({"shape": -1}, "shape must be greater than zero"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.fit_lifetime(DATA, **arguments)


def test_a_fit_with_covariates_has_no_one_lifetime():
    fit = lm.fit_lifetime(DATA, covariates="site")
    with pytest.raises(lm.InputError, match="depends on site"):
        _ = fit.lifetime
    with pytest.raises(lm.InputError, match="one of east, north, west, not south"):
        fit.at({"site": "south"})
    assert "site: north" in repr(fit)
