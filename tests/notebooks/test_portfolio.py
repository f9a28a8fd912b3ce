import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from pytest import approx
from scipy import stats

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
    assert run.text.startswith("**No planned replacement pays:**")
    assert "the limit costs nothing" in run.text
    assert run.results["headline"]["mean_spending"] == approx(2 * 20 / 4, rel=1e-4)


def test_a_year_with_hardly_a_chance_of_failure_has_no_band(study):
    assert "(nine times in ten it is just 100)" in study("a,fan,9\n").text


def test_a_budget_too_small_warns_of_the_backlog_and_of_successors(study):
    results = study("a,fan,14\nb,fan,40\n", budget=[60] * 6).results
    assert results["plan"]["spending"] == [0] * 6
    assert (results["plan"]["waiting"], results["plan"]["waiting_cost"]) == (2, 200)
    assert [warning[:26] for warning in results["warnings"]] == [
        "The plan leaves a backlog.",
        "The plan will need revisin",
        "Some assets are older than",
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
