from pathlib import Path

import numpy as np
import pytest
from scipy import optimize
from spread import seeds

from lccmaint.errors import InputError
from lccmaint.report import yamlfile
from lccmaint.report.formats import show
from lccmaint.shipped import PARAMS
from lccmaint.studies.cost_variance.parameters import Parameters

KEY = "cost_variance"
CASES = Path(__file__).parents[1] / "cases" / "answers"
PAPER = "35,807", "6,787", "13 years", "1.81", "NLG", "cylinder", "fifty"
DIKE = {"flood_probability": "0.1%", "flood_cost": 1e6, "halving_height": 1, "cost_per_metre": 1e6}


@pytest.fixture
def run(run_notebook, monkeypatch):
    """Run a parameter file or the values given, without drawing."""
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")

    def study(path=None, **values):
        values = (yamlfile.load(path.read_text("utf-8")) if path else {}) | values
        return run_notebook(values.pop("notebook", KEY), **values)

    return study


def test_the_papers_cylinder_and_floods(run_notebook):
    run = run_notebook(KEY, solutions=True)
    results = run.results
    assert results["cylinder"] == pytest.approx(
        {
            "interval": 13,
            "present_value": 35_807.37,
            "present_value_sd": 6_787.23,
            "equivalent_average_cost": 35_807.37 * 0.05 / 1.05,
        },
        abs=0.005,
    )
    assert results["greatest_sd"]["present_value_sd"] == pytest.approx(20_196.32, abs=0.005)
    assert results["sd_rate_range"] == pytest.approx([1.045, 2.275], abs=0.005)
    assert {claim["verdict"] for claim in run.claims} == {"reproduced"}
    assert [claim["id"] for claim in run.claims if claim["basis"] != "check"] == [
        "cylinder.least_cost",
        "cylinder.greatest_sd",
    ]
    assert "warnings" not in results and "dike" not in run.first_page.lower()
    assert "by hand and the package agree" in run.text
    # At this cost of a failure, whole years are too coarse.
    assert run.names["band"](200_000).texts[0].get_text().startswith("12.5"), "the slider"
    assert run.names["total"][30] == pytest.approx(run.names["package"]), "the last exercise"
    assert results["horizon"][2]["Share of the mean"] == pytest.approx(0.851, abs=0.001)

    tail = results["percentiles"]
    assert tail["Normal budget"][-1] < 0.75 * tail["Simulated budget"][-1]
    covered = tail["Futures that the normal budget covers"][-1]
    assert covered + 0.01 < results["normal_coverage_at_low_rate"] < 0.99

    searched = optimize.minimize_scalar(
        lambda x: 8e6 + 12e6 * x + 0.01 * 2 ** (-x / 0.3) * 5e8 / 0.05, bounds=(0, 5)
    )
    assert results["dike"]["rise"] == pytest.approx(searched.x, abs=1e-4)
    assert results["dike"]["present_value"] == pytest.approx(searched.fun)

    row, random = results["normal_limit"][1], np.random.default_rng(0)
    lives = np.ceil(run.names["life"].rvs((2000, 670), random_state=random))
    counts = (lives.cumsum(axis=1) <= row["Horizon"]).sum(axis=1)
    assert counts.mean() == pytest.approx(row["Exact mean"], abs=0.15)
    assert counts.var() == pytest.approx(row["Exact variance"], rel=0.12)


def test_the_example_keeps_nothing_of_the_paper(run):
    study = run(PARAMS / "examples" / "transformer_budget.yaml", histories=2000)
    assert study.claims == []
    assert [word for word in PAPER if word in study.text] == []
    assert not {"dike", "resistance", "warnings"} & study.results.keys()
    assert "first purchase included" in study.first_page


def test_a_dike_alone(run):
    study = run(CASES / "dike-only.yaml")
    assert study.results["headline"]["rise"] == pytest.approx(2.1068, abs=5e-5)
    assert study.answer.startswith("Raise the dike by 2.11 m")
    assert study.results.keys() == {"headline", "dike", "flood", "poisson"}
    assert [word for word in PAPER if word in study.text] == []


def test_a_short_life_is_priced_in_continuous_time(run):
    results = run(CASES / "short-life.yaml", histories=1000).results
    assert results["headline"]["interval"] == pytest.approx(0.214, abs=5e-4)
    assert results["headline"]["present_value"] == pytest.approx(24_244, abs=0.5)
    assert results["run_to_failure"]["present_value"] == pytest.approx(57_008, abs=0.5)
    assert "dike" not in results


def test_every_table_is_for_the_recommended_policy(run):
    study = run(CASES / "cheap-failure-02.yaml")
    assert study.answer.startswith("Run to failure")
    assert "planned age of" not in study.text
    cost = study.results["headline"]["present_value"]
    assert study.results["simulation"]["Mean"][0] == pytest.approx(cost)


def test_an_asset_and_a_dike_with_a_forgotten_cost(run):
    life = {"distribution": "exponential", "mean": 8}
    study = run(lifetime=life, preventive_cost=900, discount_rate=0.05, histories=1000, dike=DIKE)
    chance = -np.expm1(-1 / 8)
    assert study.results["headline"]["present_value"] == pytest.approx(chance * 100_000 / 0.05)
    assert "Run to failure" in study.answer and "Leave the dike as it is" in study.answer
    (caution,) = study.results["warnings"]
    assert caution.count(" = ") == 1 and "failure_cost = 100,000" in caution


def test_a_design_of_ones_own_is_on_the_first_page(run):
    study = run(resistance_cost=200, histories=1000, horizon=None, risk_aversion=None)
    resistance = study.results["headline"]["resistance"]
    assert f"choose a resistance of {resistance:.0f}" in study.answer


def test_a_long_tail_costs_only_the_undiscounted_variance(run):
    life = {"distribution": "lognormal", "median": 1, "sigma": 0.914}
    study = run(lifetime=life, preventive_cost=90_000, discount_rate=0.19, histories=1000)
    assert study.answer.startswith("Run to failure") and "Average cost a year" in study.text


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"lifetime": {"distribution": "weibull", "shape": 3, "scale": 20_000}}, "in years"),
        ({"lifetime": {"distribution": "normal", "mean": 20, "sd": 2}, "max_interval": 9}, "added"),
        ({"lifetime": {"distribution": "exponential", "mean": 1e-4}}, "normal approximation"),
    ],
)
def test_cautions(run, values, warning):
    assert any(warning in text for text in run(**values, histories=1000).results["warnings"])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"discount_rate": 0}, "infinite without discounting"),
        ({"confidence": "99.99%"}, "histories: must be at least 500000"),
        ({"dike": {"flood_cost": 1}}, "flood_probability: is required"),
        ({"lifetime": None, "dike": None}, "lifetime: is required"),
        ({"failure_cost": None, "preventive_cost": 5}, "failure_cost: is required"),
        ({"resistance_cost": 301}, "cannot exceed it"),
    ],
)
def test_mistakes_are_caught_before_a_run(values, message):
    with pytest.raises(InputError, match=message):
        Parameters.read(values)


def spread_inputs(random):
    scale, shape = 10 ** random.uniform(-1.5, 2.6), 10 ** random.uniform(-0.2, 1)
    lives = [
        {"distribution": "weibull", "shape": shape, "scale": scale},
        {"distribution": "lognormal", "median": scale, "sigma": 1 / shape},
        {"distribution": "normal", "mean": scale, "sd": scale / (1 + shape)},
        {"distribution": "gamma_process", "mean_rate": 1 / scale, "failure_level": 1}
        | {"sd_rate": scale**-0.5 / (1 + shape)},
    ]
    planned = 10 ** random.uniform(1, 7)
    return {
        "lifetime": lives[random.integers(4)],
        "preventive_cost": planned,
        "failure_cost": planned * 10 ** random.uniform(-0.4, 2),
        "initial_cost": planned * int(random.integers(2)),
        "discount_rate": 10 ** random.uniform(-2.3, -0.7),
        "histories": 1000,
    }


@pytest.mark.parametrize("seed", seeds(4))
def test_the_first_page_is_right_for_any_input(run, seed):
    random = np.random.default_rng(seed)
    given = spread_inputs(random)
    study, rate = run(**given), given["discount_rate"]
    results, headline = study.results, study.results["headline"]
    age, cost = headline["interval"] or np.inf, headline["present_value"]

    advice = f"Replace at an age of {show(age, '~years')}" if age < np.inf else "Run to failure"
    assert study.answer.startswith(advice.replace("\xa0", " "))
    assert headline["annual_cost"] == pytest.approx(rate * cost)
    for key in "annual_cost", "present_value", "present_value_sd", "budget":
        assert any(show(headline[key], x) in study.answer for x in ("~money", "money", "money.2"))
    assert ("purchase included" in study.first_page) == bool(given["initial_cost"])
    assert not [word for word in ("rests on", "NLG", "dike", "nan") if word in study.first_page]

    never = results["run_to_failure"]["present_value"]
    assert cost <= min(never, *study.names["curve"].mean.values()) * (1 + 1e-8)
    assert ("against" in study.answer) == (age < np.inf and cost <= 0.999 * never)
    assert ("in continuous time it is best" in study.first_page) == results["whole_years"]
    exact = study.names["risk"].continuous
    assert (
        exact.present_value(age)
        <= 1.011 * results["continuous"]["present_value"] + 1e-6 * given["failure_cost"]
    )

    lives = study.names["life"].rvs(200_000, random_state=random)
    lives = np.ceil(lives[lives > 0]) if results["whole_years"] else lives[lives > 0]
    worth = (1 + rate) ** -np.minimum(lives, age)
    paid = worth * np.where(lives <= age, given["failure_cost"], given["preventive_cost"])
    simulated = paid.mean() / (1 - worth.mean())
    error = (paid + simulated * worth).std() / lives.size**0.5 + given["failure_cost"] / lives.size
    assert abs(given["initial_cost"] + simulated - cost) <= 5 * error / (1 - worth.mean())
