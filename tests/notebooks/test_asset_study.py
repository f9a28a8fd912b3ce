import re

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import integrate, stats
from spread import seeds

import lccmaint as lm
from lccmaint.core.families import FREEZE
from lccmaint.errors import InputError
from lccmaint.report.fitting import warn_of_weak_fit
from lccmaint.report.schemas import schema_for
from lccmaint.shipped import PARAMS

COSTS = {"preventive_cost": 100, "failure_cost": 900}
RELEASED = "interval", "cost_rate", "saving"


@pytest.fixture
def study(run_notebook, tmp_path):
    def run(records, lifetime=(), **parameters):
        (tmp_path / "lives.csv").write_text(records)
        lifetime = {"records": "lives.csv", **dict(lifetime)}
        return run_notebook("asset_study", lifetime=lifetime, **COSTS | parameters)

    return run


def weibull_records(shape, scale, size, end=np.inf):
    lives = stats.weibull_min(shape, scale=scale).ppf((np.arange(size) + 0.5) / size)
    return "age,event\n" + "".join(f"{min(x, end):.6f},{int(x < end)}\n" for x in lives)


def test_the_example_against_quadrature(run_notebook):
    given = yaml.safe_load((PARAMS / "examples" / "pump_study.yaml").read_bytes())
    given["lifetime"]["records"] = "example:pump_lives.csv"
    given["readings"]["file"] = "example:pump_readings.csv"
    run = run_notebook(given.pop("notebook"), **given)
    results, fitted = run.results, run.results["fit"]["parameters"]
    life = stats.weibull_min(fitted["shape"], scale=fitted["scale"])

    def cost(age):
        failing, serving = (
            integrate.quad(lambda t, f=f: f(t) * 1.04**-t, 0, age)[0] for f in (life.pdf, life.sf)
        )
        return (48_000 * failing + 12_000 * life.sf(age) * 1.04**-age) / serving

    age, least, saving = (results["headline"][key] for key in RELEASED)
    assert least == approx(cost(age))
    assert least < min(cost(age - 0.01), cost(age + 0.01))
    assert (saving, results["saving_over_current"]) == approx((cost(80) - least, cost(15) - least))
    assert [cost(end) for end in results["within_one_percent"]] == approx([1.01 * least] * 2)
    assert results["optimal_age_interval"][0] < age < results["optimal_age_interval"][1]
    wear = results["condition"]["wear"]  # simulated with both at 0.05
    assert (wear["mean_rate"], wear["sd_rate"]) == approx((0.05, 0.05), rel=0.15)
    assert results["headline"]["annual_cost"] == approx(0.04 / np.log(1.04) * least)
    assert run.answer.startswith("Inspect every 1.9")
    assert "replace at an age of 7.9 years**. That costs **€2,074 a year" in run.first_page
    assert "For all 70 assets, the best age saves €54,500 a year over today's" in run.first_page
    assert "with the first purchase excluded" in run.first_page
    assert results["headline"]["least_annual_cost"] < results["headline"]["annual_cost"]
    assert "warnings" not in results


def test_hours_become_years_and_nothing_of_the_example_stays(study):
    records = weibull_records(4, 400_000, 60).replace("age", "hours")
    run = study(records, {"usage_per_year": 8000}, currency="CHF")
    assert run.results["fit"]["parameters"] == approx({"shape": 4, "scale": 50}, rel=0.02)
    assert f"({round(8000 * run.results['headline']['interval'], -3):,.0f} hours)" in run.text
    assert run.results["spread_years"] == 100
    assert not any(word in run.text for word in ("€", "pump", "oday", "provisional"))


def test_thin_records_are_called_so(study):
    run = study("age,event\n3,1\n8,1\n5,0\n")
    assert "This is provisional" in run.text
    assert "too thin to rely on" in run.results["warnings"][0]
    assert "do not settle whether" in run.results["warnings"][1]
    assert run.results["optimal_age_interval"][1] is None


def test_an_optimum_beyond_the_oldest_age(study):
    run = study(weibull_records(3, 20, 3000, end=5))
    assert run.results["headline"]["interval"] > run.results["records"]["oldest_age"] == 5
    assert "beyond the oldest age observed**, 5 years" in run.text


def test_early_failures_mean_running_to_failure(study):
    run = study(weibull_records(0.6, 5, 80), current_interval=4)
    never = 900 / run.names["fit"].lifetime.mean()
    assert list(run.results["headline"].values()) == [None, approx(never), 0, approx(never)]
    assert run.answer.startswith("Run to failure:")
    assert run.results["saving_over_current"] > 0


def test_a_family_that_fits_clearly_better_is_named(study):
    run = study(weibull_records(3, 10, 40), {"distribution": "exponential"})
    assert "Weibull distribution fits clearly better than the exponential" in run.text


def test_an_exponential_needs_no_other_family_to_converge(study):
    run = study("age,event\n5,1\n5,1\n2,0\n", {"distribution": "exponential"})
    assert run.results["fit"]["parameters"] == approx({"mean": 6})
    assert "do not determine them: Weibull, lognormal, gamma and normal" in run.text


def test_readings_that_contradict_the_records_are_not_recommended(study):
    readings = {"file": "example:pump_readings.csv", "columns": {"level": "clearance (mm)"}}
    readings |= {"new_level": 0.3, "failure_level": 0.9, "inspection_cost": 1}
    run = study(weibull_records(3, 4, 40), readings=readings)
    assert run.results["condition"]["gain"] > 0.1
    assert "Inspect every" not in run.text
    assert "readings and the records disagree" in run.text


def test_failures_between_inspections(run_notebook, field_data):
    lifetime = {"records": str(field_data / "heatexchanger.csv")}
    run = run_notebook("asset_study", lifetime=lifetime, **COSTS)
    assert run.results["fit"]["parameters"] == approx({"shape": 1.34552, "scale": 23.6199}, 1e-5)
    assert list(run.results["records"]["kinds"].values()) == [7, 4, 289, 300]
    assert "Turnbull" in run.text


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ("age,event\n3,0\n4,0", "lives.csv: the records hold no failures"),
        ("age,event\n3,1\n4,0", "lives.csv: the records hold a single failure"),
        ("age,event\n3,1\n3,1", "lives.csv: the Weibull fit does not converge"),
        ("km,event\n3,1\n4,1", "`usage_per_year`"),
    ],
)
def test_records_that_give_no_answer(study, records, message):
    with pytest.raises(InputError, match=message):
        study(records)


def test_another_notebook_takes_records_for_its_lifetime(run_notebook, tmp_path):
    (tmp_path / "lives.csv").write_text(weibull_records(3, 10, 40))
    fitted = run_notebook("discounted_replacement", lifetime={"records": "lives.csv"})
    (fit,) = fitted.results["fitted_lifetimes"]
    lifetime = {key: fit[key] for key in ("distribution", "shape", "scale")}
    stated = run_notebook("discounted_replacement", lifetime=lifetime)
    assert fitted.results["headline"] == approx(stated.results["headline"])
    assert (fit["shape"], fit["scale"]) == approx((3, 10), rel=0.03)
    assert "Of 40 units, 40 failed" in fitted.text


@pytest.mark.parametrize(
    ("notebook", "given", "message"),
    [
        ("asset_study", {"lifetime": {"distribution": "weibull"}}, "write {records: FILE}"),
        ("asset_study", {"current_interval": 20_000}, "current_interval: is in years"),
        ("discounted_replacement", {"lifetime": "lives.csv"}, "or {records: FILE}"),
        ("discounted_replacement", {"lifetime": {"record": "lives.csv"}}, "did you mean records"),
    ],
)
def test_bad_parameters(notebook, given, message):
    with pytest.raises(InputError, match=message):
        schema_for(notebook).read(COSTS | given)


def test_an_exponential_fit_is_no_evidence_against_planned_replacement(study):
    run = study(weibull_records(1.5, 20, 200, end=4), {"distribution": "exponential"})
    assert "confidence, no planned age pays" not in run.text
    assert "provisional" in run.text


def test_failures_alone_and_swapped_costs_are_pointed_out(study):
    run = study(weibull_records(3, 10, 12), preventive_cost=900, failure_cost=100)
    assert "Every unit in the records has failed" in run.text
    assert "A failure costs less than a planned replacement" in run.text


@pytest.mark.parametrize("family", ["lognormal", "normal"])
def test_early_failures_among_old_survivors(study, family):
    """The lognormal's tail is then so heavy that its long-run cost is nothing."""
    run = study("age,event\n.01,1\n.02,1\n.5,1\n3,1\n" + "40,0\n" * 30, {"distribution": family})
    assert run.results["families"]["lognormal"]["optimum"]["cost_rate"] == approx(0)
    assert "provisional" in run.text


def test_the_same_pump_has_the_same_eac_in_notebook_01(run_notebook, monkeypatch):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    given = {"preventive_cost": 12_000, "failure_cost": 48_000, "discount_rate": 0.04}
    given["lifetime"] = {"records": "example:pump_lives.csv", "as_of": "2025-12-31"}
    ours = run_notebook("asset_study", solutions=True, **given).results["headline"]
    theirs = run_notebook("discounted_replacement", **given).results
    assert ours["annual_cost"] == approx(theirs["annual_cost_without_first_purchase"])


def test_a_known_shape_needs_one_failure(study):
    run = study("years,event\n6,0\n7.5,1\n4,0\n8,0\n5,0\n", {"shape": 2.5})
    assert run.results["fit"]["parameters"] == approx({"shape": 2.5, "scale": 12.1177}, abs=5e-5)
    assert "1 failure among 5 units" in run.first_page
    assert "provisional" in run.answer


def test_a_known_shape_that_the_records_reject(study):
    run = study(weibull_records(5, 10, 40), {"shape": 2})
    assert "better than the Weibull of the given shape" in run.first_page


def test_no_family_fits_a_mixture(study):
    run = study(weibull_records(6, 2, 60) + weibull_records(6, 12, 60).partition("\n")[2])
    assert "No distribution fits lives.csv" in run.first_page
    assert "provisional" in run.answer


def random_study(seed):
    """Records and costs, with lives from weeks to a century and every kind of fit in turn."""
    random = np.random.default_rng(seed)
    size, kind = (
        int(random.choice([25, 80, 300])),
        ("plain", "shape", "covariates", "modes")[seed % 4],
    )
    scale, shape = np.exp(random.uniform(np.log(0.05), np.log(70))), random.choice([0.7, 1.3, 3, 8])
    load, site = random.uniform(-1, 1, size).round(2), random.choice(["east", "west"], size)
    effect = (kind == "covariates") * (0.4 * load * (seed % 8 < 4) + 0.5 * (site == "west"))
    wear, shock = np.exp(effect) * random.weibull(shape, size), 3 * random.weibull(0.8, size)
    ends = scale * np.array(
        [wear, np.where(kind == "modes", shock, 9), random.uniform(0.5, 2.5, size)]
    )
    causes = np.array(["wear", "shock", ""])[ends.argmin(axis=0)]
    rows = zip(ends.min(axis=0), causes, load, site, strict=True)
    text = "".join(f"{t:.6g},{int(bool(c))},{c},{x},{s}\n" for t, c, x, s in rows)
    lifetime = {"distribution": str(random.choice([*FREEZE, "best"][:: 1 if shape > 2 else 7]))}
    lifetime |= {
        "plain": {},
        "shape": {"shape": float(shape), "distribution": "weibull"},
        "covariates": {"covariates": ["site", "load"][: 1 + (seed % 8 < 4)]},
        "modes": {"modes": "cause", "distribution": str(random.choice(["weibull", "best"]))},
    }[kind]
    given = {"preventive_cost": float(np.round(10 ** random.uniform(1, 6)))}
    given["failure_cost"] = given["preventive_cost"] * random.choice([0.8, 1.2, 3, 10, 100])
    given |= {"discount_rate": random.choice([0, 0.03, 0.12]), "assets": random.choice([1, 500])}
    given["current_interval"] = random.choice([None, float(f"{scale:.2g}")])
    return "age (years),event,cause,load,site\n" + text, lifetime, given


def simulated_eac(life, age, preventive_cost, failure_cost, discount_rate, **_):
    """Renewal reward over stratified lives. Rows are lives, and columns any groups."""
    lives = life.isf(life.sf(0) * (np.arange(20_000)[:, None] + 0.5) / 20_000)
    ends, r = np.minimum(lives, age), np.log1p(discount_rate)
    costs = np.where(lives < age, failure_cost, preventive_cost) * np.exp(-r * ends)
    spans = -np.expm1(-r * ends) / discount_rate if r else ends
    return costs.mean(axis=0) / spans.mean(axis=0)


def check_page_one(study, seed):
    records, lifetime, given = random_study(seed)
    run = study(records, lifetime, **given)
    results, headline, own = run.results, run.results["headline"], run.names["own"]
    age, cost = headline["interval"] or np.inf, headline["annual_cost"]
    said = re.search(r"costs \*\*([\d,.]+) a year", run.first_page)[1]
    assert float(said.replace(",", "")) == approx(cost, rel=0.006)
    assert not re.search(r"\b(nan|inf|None)\b|[{}]|never years", run.text)
    if own is None:
        said = re.search(r"an age of ([\d,.]+)", run.answer)
        assert (float(said[1]) if said else np.inf) == approx(age, rel=0.05)
        rivals = [row["EAC"] for row in results["policies"]]
        simulated = simulated_eac(run.names["life"], age, **given)[0]
    else:
        rivals = [row["Mean EAC"] for row in results["one_age"]]
        assert rivals[1] <= min(rivals[1:]) * (1 + 1e-4)  # the best single age is so
        assert headline["saving_over_one_age"] == approx(rivals[1] - cost)
        simulated = simulated_eac(own.policy.lifetime, own.best.interval, **given)
        simulated = np.average(simulated, weights=own.units)
    assert min(rivals) >= cost * (1 - 1e-7)
    assert simulated == approx(cost, rel=0.02)
    youngest, oldest = (end or np.inf for end in results["optimal_age_interval"])
    assert youngest <= age <= oldest
    if "cannot rule out" in run.first_page:
        assert youngest <= given["current_interval"] <= oldest
    if "below 0.1 %" in run.first_page:
        assert results["run_to_failure_annual_cost"] < 1.0011 * cost
    assert "by hand and the package" in run.text
    gap = re.search(r"the package differ by ([\d.]+)", run.text)
    assert not gap or float(gap[1]) < 0.05
    return run


@pytest.mark.parametrize("seed", seeds(7))
def test_page_one_is_right_for_widely_spread_inputs(study, monkeypatch, seed):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    check_page_one(study, seed)


def test_covariates_give_each_group_its_age(run_notebook):
    lifetime = {"records": "example:fan_lives.csv", "covariates": ["site"]}
    run = run_notebook("asset_study", lifetime=lifetime, **COSTS)
    coast, inland = (group["Best age"] for group in run.results["groups"])
    assert f"{coast:.1f} years for site coast; {inland:.1f} years for site inland" in run.first_page
    assert inland / coast == approx(np.exp(run.results["fit"]["coefficients"]["site: inland"]))
    assert coast < run.results["headline"]["one_age"] < inland
    assert "Hazard ratio" in run.text


def test_device_g_has_two_modes_in_any_notebook(run_notebook, field_data):
    lifetime = {"records": str(field_data / "device_g.csv"), "modes": "mode"}
    given = {"lifetime": lifetime | {"unit": "cycles", "usage_per_year": 20}, "discount_rate": 0}
    given |= {"preventive_cost": 1, "failure_cost": 5}
    run = run_notebook("asset_study", **given)
    assert round(20 * run.results["headline"]["interval"]) == 228
    assert run.results["pooled"]["interval"] is None
    assert "would say to run to failure. That costs 22.1 % more" in run.text
    other = run_notebook("discounted_replacement", **given).results["headline"]
    assert other["interval"] == approx(run.results["headline"]["interval"], rel=1e-5)


@pytest.mark.parametrize(
    ("notebook", "keys", "message"),
    [
        ("discounted_replacement", {"covariates": ["load"]}, "cannot use covariates"),
        ("asset_study", {"covariates": ["load"], "modes": "site"}, "cannot be fitted together"),
        ("asset_study", {"covariates": "load", "categorical": "site"}, "not among the covariates"),
        ("asset_study", {"shape": 2, "distribution": "gamma"}, "a known Weibull shape"),
    ],
)
def test_keys_that_cannot_be_honoured_are_refused(notebook, keys, message):
    lifetime = {"records": "example:fan_lives.csv", **keys}
    with pytest.raises(InputError, match=message):
        schema_for(notebook).read(COSTS | {"lifetime": lifetime})


def test_a_mode_that_sounds_like_a_survivor_is_questioned():
    report = lm.Report({})
    fit = lm.fit_lifetime([3, 5, 6, 8, 9], modes=["wear", "OK", "wear", "OK", "wear"])
    warn_of_weak_fit(report, "lives.csv", fit)
    assert "do not sound like failures: OK" in report.results["warnings"][1]
