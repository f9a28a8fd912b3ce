import csv
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from pytest import approx
from scipy import stats
from spread import seeds

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.report.schemas import schema_for
from lccmaint.shipped import PARAMS

CLASSES = {
    "fan": {
        "lifetime": {"distribution": "weibull", "shape": 3, "scale": 10},
        "preventive_cost": 100,
        "failure_cost": 500,
    },
    "lamp": {
        "lifetime": {"distribution": "exponential", "mean": 4},
        "preventive_cost": 10,
        "failure_cost": 20,
    },
}


@pytest.fixture
def study(run_notebook, tmp_path):
    def run(rows, **parameters):
        (tmp_path / "register.csv").write_text("id,class,age\n" + rows)
        given = {"asset_register": "register.csv", "classes": CLASSES, "horizon": 6}
        return run_notebook("portfolio", **given | parameters)

    return run


def test_the_example_and_its_list_agree(run_notebook, tmp_path):
    given = yaml.safe_load((PARAMS / "examples" / "waterworks_portfolio.yaml").read_bytes())
    given["asset_register"] = "example:waterworks_register.csv"
    given["classes"]["pump"]["lifetime"]["records"] = "example:pump_lives.csv"
    results = run_notebook(given.pop("notebook"), **given | {"horizon": 10}).results
    assets = pd.read_csv(tmp_path / "out/tables/assets.csv")
    overdue = assets[assets.age >= assets.optimal_age]
    assert len(assets) == 400
    assert overdue.index.tolist() == list(range(results["headline"]["overdue"]))
    assert overdue.preventive_cost.sum() == results["headline"]["overdue_cost"]
    valve = assets[assets["class"] == "valve"].iloc[0]
    policy = lm.AgeReplacement(
        stats.weibull_min(3, scale=30),
        **valve[["preventive_cost", "failure_cost"]],
        discount_rate=0.04,
    )
    assert valve.optimal_age == approx(policy.optimum().interval, rel=1e-5)
    plan = results["plan"]
    assert plan["spending"][0] == assets.preventive_cost[assets.planned_year == 2026].sum()
    assert max(plan["spending"]) <= 250_000 < plan["unlimited_spending"][0]
    assert 0.95 * plan["extra_cost"] < plan["least_extra_cost"] <= plan["extra_cost"]
    assert plan["later"] == (assets.planned_year > assets.due_year).sum()
    assert results["simulation"]["largest_gap"] < 4
    assert "warnings" not in results


def test_ids_stay_text_and_the_overdue_come_first(study, tmp_path):
    run = study("1e5,lamp,2\n007,fan,1.5\n=A1,fan,9\n", as_of="2030-01-01")
    rows = list(openpyxl.load_workbook(tmp_path / "out/tables/assets.xlsx").active)[1:]
    assert [(row[0].value, row[0].data_type, row[2].value, row[6].value) for row in rows] == [
        ("=A1", "s", "overdue", 2030),
        ("007", "s", "not yet due", 2033),  # the optimal age is 5.03
        ("1e5", "s", "run to failure", None),
    ]
    lines = (tmp_path / "out/tables/assets.csv").read_text().splitlines()
    assert [row[0] for row in csv.reader(lines)] == ["id", "'=A1", "007", "1e5"]
    assert "=A1 | fan | overdue" in run.text
    assert run.results["spending_band"][0][0] == 100  # the overdue asset is certain
    assert not any(word in run.text for word in ("€", "pump", "2026", "udget"))


def test_a_register_in_which_nothing_pays(study):
    run = study("a,lamp,1\nb,lamp,3\n", budget=50)
    assert run.answer.startswith("No planned replacement pays:")
    assert "the limit costs nothing" in run.text
    assert run.results["headline"]["mean_spending"] == approx(2 * 20 / 4, rel=1e-4)


def test_a_year_with_hardly_a_chance_of_failure_has_no_band(study):
    assert "(nine times in ten it is just 100)" in study("a,fan,9\n").text


def test_a_budget_too_small_warns_of_the_backlog_and_of_successors(study):
    results = study("a,fan,14\nb,fan,40\n", budget=[60] * 6).results
    assert results["plan"]["spending"] == [0] * 6
    assert (results["plan"]["waiting"], results["plan"]["waiting_cost"]) == (2, 200)
    assert [warning[:26] for warning in results["warnings"][-3:]] == [
        "Some assets are older than",
        "The plan leaves a backlog.",
        "The plan will need revisin",
    ]


def test_a_large_register_takes_its_band_from_the_variance(study):
    ages = np.random.default_rng(1).uniform(0, 5, 4000)
    run = study("".join(f"{n},fan,{age:.4f}\n" for n, age in enumerate(ages)))
    assert run.results["simulation"]["within_band"] == approx(0.9, abs=0.02)
    assert run.results["simulation"]["largest_gap"] < 4


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"budget_years": 5}, "budget_years needs a budget"),
        ({"budget": [1, 2], "budget_years": 3}, "budget lists 2 years"),
        ({"budget": 1, "budget_years": 40}, "covers 40 years, but horizon is 30"),
        ({"budget": -1}, "budget: must be at least 0"),
        ({"classes": {"fan": {}}}, "classes.fan.lifetime: is required"),
    ],
)
def test_bad_parameters(given, message):
    with pytest.raises(InputError, match=message):
        schema_for("portfolio").read({"asset_register": "example:waterworks_register.csv"} | given)


def test_a_sweep_of_budgets_has_something_to_compare(study):
    tight, ample = (study("a,fan,9\nb,fan,8", budget=x).results["headline"] for x in (100, 200))
    assert tight["cost_of_limit"] > ample["cost_of_limit"] == 0
    assert tight["first_year_with_plan"] != ample["first_year_with_plan"]


def test_a_life_in_hours_is_pointed_out(study):
    fan = CLASSES["fan"] | {"lifetime": {"distribution": "weibull", "shape": 3, "scale": 25_000}}
    assert "over 200 years for fan" in study("a,fan,2", classes={"fan": fan}).results["warnings"][0]


def check_page_one(study, folder, seed):
    random = np.random.default_rng(seed)
    size, rate = int(random.choice([1, 7, 60, 500])), float(random.choice([0, 0.03, 0.12]))
    scales, shapes = 10 ** random.uniform(-0.7, 2.2, 2), random.choice([0.7, 1.3, 3, 8], 2)
    prices = np.round(10 ** random.uniform(1, 6) * random.uniform(1, 3, 2))
    losses = prices * random.choice([0.8, 1.2, 3, 20], 2)
    kinds = random.integers(0, 2, size)
    ages = scales[kinds] * random.uniform(0, 1.2, size)
    classes = {
        f"c{k}": {"preventive_cost": prices[k], "failure_cost": losses[k]}
        | {"lifetime": {"distribution": "weibull", "shape": shapes[k], "scale": scales[k]}}
        for k in (0, 1)
    }
    budget = random.choice([None, *(prices / scales)[kinds].sum() * np.array([0.5, 1.5, 9])])
    rows = "".join(f"a{n},c{kinds[n]},{age:.5g}\n" for n, age in enumerate(ages))
    run = study(rows, classes=classes, discount_rate=rate, budget=budget, horizon=4)
    headline, listed = run.results["headline"], pd.read_csv(folder / "out/tables/assets.csv")

    def said(pattern):
        return float(
            re.search(pattern.format(r"([\d,]+(\.\d+)?)"), run.first_page)[1].replace(",", "")
        )

    assert not re.search(r"\b(nan|inf|None)\b|[{}]", run.text)
    assert said(r"{} in the first year") == approx(headline["first_year_spending"], 0.006, 1e-9)
    assert said("the assets cost {}") == approx(headline["annual_cost"], rel=0.006)
    assert headline["overdue"] == (listed.age >= listed.optimal_age).sum()
    assert ("Overdue:" in run.answer) == (headline["overdue"] > 0)
    assert run.results["by_class"]["EAC if run to failure"][-1] >= headline["annual_cost"] * 0.99999
    assert run.results["simulation"]["largest_gap"] < 5
    if budget:
        assert max(run.results["plan"]["spending"]) <= budget
        assert ("costs nothing" in run.answer) == (headline["cost_of_limit"] == 0)
    total, shares = 0, (np.arange(50_000) + 0.5) / 50_000
    for name, members in listed.groupby("class"):
        k, age = int(name[1]), members.optimal_age.fillna(np.inf).iloc[0]
        lives = scales[k] * (-np.log(shares)) ** (1 / shapes[k])
        ends = np.minimum(lives, age)
        cycle = np.mean(np.where(lives < age, losses[k], prices[k]) * (1 + rate) ** -ends)
        total += len(members) * cycle / np.mean((1 - (1 + rate) ** -ends) / rate if rate else ends)
    assert total == approx(headline["annual_cost"], rel=0.01)
    return run


@pytest.mark.parametrize("seed", seeds(4))
def test_page_one_is_right_for_widely_spread_inputs(study, tmp_path, monkeypatch, seed):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    check_page_one(study, tmp_path, seed)


@pytest.fixture
def fans(run_notebook, tmp_path):
    def run(rows, **more):
        (tmp_path / "fans.csv").write_text("id,class,age,load,site\nL,lamp,1,,\n" + rows)
        lifetime = {"records": "example:fan_lives.csv", "covariates": ["load", "site"]}
        classes = CLASSES | {"fan": CLASSES["fan"] | {"lifetime": lifetime}}
        given = {"asset_register": "fans.csv", "classes": classes, "horizon": 6}
        return run_notebook("portfolio", **given | more)

    return run


def test_the_register_supplies_each_assets_covariates(fans, tmp_path):
    run = fans("A,fan,2,50,inland\nB,fan,2,90,Coast\nC,fan,2,130,coast\n", solutions=True)
    (fit,) = run.results["fitted_lifetimes"]
    load, inland = fit["coefficients"].values()
    scales = fit["scale"] * np.exp(load * np.array([50, 90, 130]) + [inland, 0, 0])
    life = stats.weibull_min(fit["shape"], scale=scales)
    policy = lm.AgeReplacement(life, preventive_cost=100, failure_cost=500)
    listed = pd.read_csv(tmp_path / "out/tables/assets.csv", index_col="id")
    assert listed.optimal_age[["A", "B", "C"]].tolist() == approx(policy.optimum().interval, 1e-5)
    one_age = policy.cost_rate(np.linspace(2, 9, 701)[:, None]).sum(axis=1).min()
    saving = one_age - policy.optimum().cost_rate.sum()
    assert run.results["saving_over_one_age"] == approx(saving, rel=1e-4)
    assert "over one age for each class" in run.first_page
    assert "The life of 1 of the assets in class fan is extrapolated" in run.first_page


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,fan,2,50,hill", "row 3.*'hill' should be one of coast, inland"),
        ("A,fan,2,,coast", "row 3.*load"),
        ("A,fan,2,50000,coast", "row 3.*the same unit in both files"),
    ],
)
def test_covariates_that_the_fit_cannot_use(fans, row, message):
    with pytest.raises(InputError, match=message):
        fans(row)
