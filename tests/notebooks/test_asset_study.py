import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import integrate, stats

from lccmaint.errors import InputError
from lccmaint.report.schemas import schema_for
from lccmaint.shipped import PARAMS

COSTS = {"preventive_cost": 100, "failure_cost": 900}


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

    age, least, saving = results["headline"].values()
    assert least == approx(cost(age))
    assert least < min(cost(age - 0.01), cost(age + 0.01))
    assert (saving, results["saving_over_current"]) == approx((cost(80) - least, cost(15) - least))
    assert [cost(end) for end in results["within_one_percent"]] == approx([1.01 * least] * 2)
    assert results["optimal_age_interval"][0] < age < results["optimal_age_interval"][1]
    wear = results["condition"]["wear"]  # simulated with both at 0.05
    assert (wear["mean_rate"], wear["sd_rate"]) == approx((0.05, 0.05), rel=0.15)
    assert run.text.startswith("**Replace at an age of 7.89 years**")
    assert f"For all 70 assets that is €{70 * (cost(15) - least):,.0f} a year" in run.text
    assert "inspect every" in run.text
    assert "warnings" not in results


def test_hours_become_years_and_nothing_of_the_example_stays(study):
    records = weibull_records(4, 400_000, 60).replace("age", "hours")
    run = study(records, {"usage_per_year": 8000}, currency="CHF")
    assert run.results["fit"]["parameters"] == approx({"shape": 4, "scale": 50}, rel=0.02)
    assert f"({8000 * run.results['headline']['interval']:,.0f} hours)" in run.text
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
    assert list(run.results["headline"].values()) == [None, approx(never), approx(0, abs=1e-6)]
    assert run.text.startswith("**Run to failure.**")
    assert run.results["saving_over_current"] > 0


def test_a_family_that_fits_clearly_better_is_named(study):
    run = study(weibull_records(3, 10, 40), {"distribution": "exponential"})
    assert "Weibull distribution fits clearly better than the exponential" in run.text


def test_an_exponential_needs_no_other_family_to_converge(study):
    run = study("age,event\n5,1\n5,1\n2,0\n", {"distribution": "exponential"})
    assert run.results["fit"]["parameters"] == approx({"mean": 6})
    assert "does not converge: weibull, lognormal, gamma and normal" in run.text


def test_readings_that_contradict_the_records_are_not_recommended(study):
    readings = {"file": "example:pump_readings.csv", "columns": {"level": "clearance (mm)"}}
    readings |= {"new_level": 0.3, "failure_level": 0.9, "inspection_cost": 1}
    run = study(weibull_records(3, 4, 40), readings=readings)
    assert run.results["condition"]["gain"] > 0.1
    assert "inspect every" not in run.text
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
