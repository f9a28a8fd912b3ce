import re

import numpy as np
import pandas as pd
import pytest
from histories import repair_policy_cost, work_orders
from spread import seeds

import lccmaint as lm
from lccmaint.report.formats import show

KEY = "repair_history"
ENDS = np.linspace(3, 12, 40)


@pytest.fixture
def run(run_notebook, tmp_path, monkeypatch):
    def study(columns, draw=False, **keys):
        monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "" if draw else "1")
        pd.DataFrame(columns).to_csv(tmp_path / "orders.csv", index=False)
        return run_notebook(KEY, **{"work_orders": "orders.csv"} | keys)

    return study


def said(value, spec):
    return " ".join(show(value, spec).split())


def test_the_example_finds_how_it_was_simulated(run_notebook):
    found = run_notebook(KEY, solutions=True)
    truth = lm.ImperfectRepair(
        2.4,
        2.4,
        0.4,
        replacement_cost=32_000,
        repair_cost=lambda t: 700 * np.exp(0.07 * t),
        discount_rate=0.04,
    )
    age = found.results["replacement_age"]
    assert age["lower"] < truth.optimum().interval < age["upper"]
    assert found.results["headline"]["repair_model"] == "kijima"
    assert "warnings" not in found.results and "agree to six" in found.text


@pytest.mark.parametrize(
    ("name", "options", "model", "advised", "caution"),
    [
        ("valve_seats", {}, "minimal", True, "beyond the records"),
        ("halfbeak", {"unit": "kilohours", "usage_per_year": 4}, "minimal", True, "poorly"),
        ("grampus", {"unit": "kilohours", "usage_per_year": 4}, "minimal", False, ""),
        ("machine_h", {"usage_per_year": 2000}, "kijima", True, "beyond the records"),
        ("crow_three_systems", {"usage_per_year": 100, "observed_to": 200}, "minimal", False, ""),
        ("offroad_engines_toledo", {"usage_per_year": 6000}, "kijima", True, "no end row"),
    ],
)
def test_field_data(run_notebook, monkeypatch, field_data, name, options, model, advised, caution):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    costs = {"replacement_cost": 60} | ({} if name == "machine_h" else {"repair_cost": 3})
    found = run_notebook(
        KEY, work_orders={"file": str(field_data / f"{name}.csv")} | options, **costs
    )
    headline, cautions = found.results["headline"], " ".join(found.results.get("warnings", []))
    assert (headline["repair_model"], headline["interval"] is not None) == (model, advised)
    assert caution in cautions and bool(caution) == bool(cautions)


def test_as_good_as_new_gets_no_age_though_the_power_law_sees_wear(run):
    found = run(work_orders(1, 3, 4, 0, ENDS), replacement_cost=5000, repair_cost=900)
    assert found.results["power_law"]["confidence_intervals"]["shape"][0] > 1
    assert found.results["headline"]["interval"] is None and "as good as new" in found.answer
    assert found.results["headline"]["annual_cost"] == pytest.approx(900 / 3.57, rel=0.1)


def test_a_bathtub_is_not_passed_off_as_no_wear(run):
    early, late = work_orders(2, 0.3, 0.2, 1, ENDS), work_orders(3, 6, 8, 1, ENDS)
    found = run({k: np.append(early[k], late[k]) for k in early}, replacement_cost=9, repair_cost=1)
    assert "fits the repairs poorly" in found.first_page


def test_a_cost_is_never_taken_from_the_example(run):
    with pytest.raises(lm.InputError, match="repair_cost is required"):
        run(work_orders(1, 2, 2, 1, ENDS), replacement_cost=9)
    with pytest.raises(lm.InputError, match="replacement_cost: is required"):
        run(work_orders(1, 2, 2, 1, ENDS), repair_cost=9)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_first_page_is_true_for_widely_spread_inputs(run, seed):
    rng = np.random.default_rng(seed)
    shape, q = rng.choice([0.6, 1, 1.5, 2.5, 5]), rng.choice([0, 0.05, 0.4, 1])
    span, assets = 10 ** rng.uniform(-1, 2), rng.choice([1, 3, 20, 500])
    ends = span * rng.uniform(0.5, 1, assets)
    each = max(40 / assets, 2)  # about as many repairs of each asset
    scale = span / max(each ** (1 / shape) * (q or 1) ** (1 / shape - 1) if q else each, 1)
    scale = max(scale, span / (3 * each)) if shape > 1 else scale
    price, growth, rate = (
        10 ** rng.uniform(0, 5),
        rng.choice([-1, 0, 0, 2]),
        rng.choice([0, 0.04, 0.2]),
    )
    cost = (lambda age: price * np.exp(growth * age / span)) if seed % 2 else None
    columns = work_orders(seed, shape, scale, q, ends, ends * rng.choice([0, 0, 0.4]), cost)
    replacement = price * rng.choice([0.5, 5, 60])
    keys = {"replacement_cost": replacement, "discount_rate": rate}
    found = run(columns, draw=not seed % 3, **keys, **({} if cost else {"repair_cost": price}))

    headline, fit = found.results["headline"], found.names["fit"]
    age, annual = headline["interval"], headline["annual_cost"]
    assert f"{said(annual, '~money')} a year" in found.answer
    assert f"costing {said(headline['cost_next_year'], '~money')}" in found.answer
    assert not re.search(r"\b(nan|inf|None)\b|differ by [1-9]", found.text)
    assert ("no evidence of wear" in found.answer) == (not headline["wear"])
    assert ("Stop repairing" in found.answer) == ((age or np.inf) <= 2 * ends.max())
    if age is None:
        return
    limits = found.results["replacement_age"]
    assert said(age, "~years") in found.answer and headline["wear"]
    assert limits["lower"] < age < (limits["upper"] or np.inf)
    assert headline["assets_past_age"] == np.sum(ends >= age)
    assert ("beyond the records" in found.first_page) == (age > ends.max())
    assert min(*found.names["true_costs"], limits["never"] or np.inf) >= annual * (1 - 1e-9)
    fitted = found.names["price"] if cost else lambda ages: price
    cycles = int(np.clip(2e5 / fit.expected_repairs(age), 20, 50_000))
    simulated = repair_policy_cost(
        fit.shape, fit.scale, fit.q, fitted, replacement, rate, age, cycles
    )
    assert annual == pytest.approx(simulated, rel=0.02)


def test_a_trend_in_cost_that_was_not_tested_is_not_denied(run):
    orders = {"id": "A", "time": [2, 5, 7, 8, 9], "cost": [100, 200, 400, 800, 1500]}
    assert "A repair costs 600 on average." in run(orders, replacement_cost=9000).text
