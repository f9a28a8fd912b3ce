import numpy as np
import pytest
import yaml
from scipy import optimize

from lccmaint.errors import InputError
from lccmaint.shipped import PARAMS
from lccmaint.studies.cost_variance.parameters import Parameters

PAPER = "35,807", "6,787", "13 years", "1.81", "NLG", "cylinder", "fifty"
QUICK = {"histories": 2000, "dike": None}


def test_the_papers_cylinder_and_floods(run_notebook):
    run = run_notebook("cost_variance")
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
    assert list(run.names["mean"]) == [*range(1, 76), np.inf]
    assert results["sd_rate_range"] == pytest.approx([1.045, 2.275], abs=0.005)

    # One statement differs: at 51 years, only the first three replacements have fallen due.
    others = [(c["id"], c["verdict"]) for c in run.claims if c["verdict"] != "reproduced"]
    assert others == [("horizon.mean", "differs")]
    assert run.names["reached"][0.05][0][51:53] == pytest.approx([0.851, 0.921], abs=0.001)

    tail = results["percentiles"]
    assert tail["Normal budget"][-1] < 0.75 * tail["Simulated budget"][-1]
    covered = tail["Futures that the normal budget covers"][-1]
    assert covered + 0.01 < results["normal_coverage_at_low_rate"] < 0.99

    searched = optimize.minimize_scalar(
        lambda x: 8e6 + 12e6 * x + 0.01 * 2 ** (-x / 0.3) * 5e8 / 0.05, bounds=(0, 5)
    )
    assert results["dike"]["rise"] == pytest.approx(searched.x, abs=1e-4)
    assert results["dike"]["present_value"] == pytest.approx(searched.fun)


def test_the_example_keeps_nothing_of_the_paper(run_notebook):
    values = yaml.safe_load((PARAMS / "examples" / "transformer_budget.yaml").read_bytes())
    run = run_notebook(values.pop("notebook"), **values | QUICK)
    assert run.claims == []
    assert [word for word in PAPER if word in run.text] == []
    assert "dike" not in run.results
    assert run.results["headline"]["interval"] == pytest.approx(
        run.results["continuous"]["interval"], abs=1
    )


def test_a_constant_hazard_runs_to_failure_at_the_closed_form(run_notebook):
    dike = {"flood_probability": "0.1%", "flood_cost": 1e6, "halving_height": 1}
    run = run_notebook(
        "cost_variance",
        lifetime={"distribution": "exponential", "mean": 8},
        histories=2000,
        dike=dike | {"cost_per_metre": 1e6},
    )
    chance = -np.expm1(-1 / 8)
    assert run.results["headline"]["interval"] is None
    assert run.results["headline"]["present_value"] == pytest.approx(chance * 100_000 / 0.05)
    assert "Run to failure" in run.text
    assert "Leave the dike as it is" in run.text


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"lifetime": {"distribution": "weibull", "shape": 3, "scale": 4}}, "coarse"),
        ({"lifetime": {"distribution": "weibull", "shape": 3, "scale": 20_000}}, "in years"),
        (
            {"lifetime": {"distribution": "normal", "mean": 20, "sd": 2}, "max_interval": 9},
            "Raise max_interval",
        ),
    ],
)
def test_ages_that_miss_the_optimum_are_flagged(run_notebook, values, warning):
    run = run_notebook("cost_variance", **values | QUICK, discount_rate=0.3)
    assert any(warning in text for text in run.results["warnings"])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"discount_rate": 0}, "infinite without discounting"),
        ({"confidence": "99.99%"}, "histories: must be at least 500000"),
        ({"dike": {"flood_cost": 1}}, "flood_probability: is required"),
    ],
)
def test_mistakes_are_caught_before_a_run(values, message):
    with pytest.raises(InputError, match=message):
        Parameters.read(values)
