import re

import numpy as np
import pandas as pd
import pytest
from histories import inspection_policy_cost, ratings
from spread import seeds

import lccmaint as lm
from lccmaint.report.formats import show

KEY = "condition_ratings"
COSTS = {"inspection_cost": 800, "preventive_cost": 60_000, "failure_cost": 400_000}
BOUNDS = {"very good": 90, "good": 80, "fair": 70, "poor": 60, "very poor": 0}


@pytest.fixture
def run(run_notebook, tmp_path, monkeypatch):
    def study(columns, draw=False, **keys):
        monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "" if draw else "1")
        pd.DataFrame(columns).to_csv(tmp_path / "ratings.csv", index=False)
        return run_notebook(KEY, **{"ratings": "ratings.csv", "grades": [0, 1, 2, 3]} | keys)

    return study


def said(value, spec):
    return " ".join(show(value, spec).split())


def test_the_example_finds_how_it_was_simulated(run_notebook):
    found = run_notebook(KEY, solutions=True)
    for stay, (low, high) in zip(
        [14, 12, 8], found.results["confidence_intervals"].values(), strict=True
    ):
        assert low < 1 / stay < high
    assert "warnings" not in found.results and "agree to six" in found.text
    assert f"leaves out {found.results['improved']} of the" in found.first_page


def test_ontario(run_notebook, monkeypatch, field_data):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    file = {"file": str(field_data / "ontario_bridges.csv"), "missing": [0]}
    found = run_notebook(KEY, ratings=file, grades=BOUNDS, discount_rate=0.03, **COSTS)
    assert "1,441 of the 14,448 pairs" in found.first_page
    (caution,) = found.results["warnings"]
    assert "fits the grade “very good” poorly" in caution and "231" in caution and "407" in caution
    known = lm.MarkovInspection(found.names["fit"].rates, discount_rate=0.03, **COSTS).optimum()
    headline = found.results["headline"]
    assert (headline["interval"], headline["grade"]) == (
        pytest.approx(known.interval, 1e-4),
        known.limit,
    )


def test_without_costs_the_report_ends_with_the_forecast(run):
    found = run(ratings(1, [6, 10, 4], 100, 4, (1, 5)), draw=True)
    headline = found.results["headline"]
    assert "annual_cost" not in headline and said(headline["mean_life"], "~years") in found.answer
    assert found.text.count("not part of this study") == 3


def test_no_policy_rests_on_a_failure_that_was_never_seen(run):
    found = run(ratings(1, [6, 10], 100, 4, (1, 5)), **COSTS)
    assert "annual_cost" not in found.results["headline"]
    assert "no policy can be priced" in found.first_page


def test_dear_inspection_loses_to_a_fixed_age(run):
    found = run(ratings(1, [8, 8, 8], 200, 4, (1, 5)), **COSTS | {"inspection_cost": 50_000})
    assert found.results["headline"]["policy"] == "renew by age" and "Renew each" in found.answer


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"failure_cost": 9}, "inspection_cost and preventive_cost must be given"),
        (COSTS | {"preventive_cost": [1, 2]}, "must list 3 amounts"),
        (COSTS | {"preventive_cost": {1: 5}}, "amount above zero for 2"),
        (COSTS | {"preventive_cost": {2: 5, 3: 9}}, "failure_cost is its whole cost"),
        (COSTS | {"preventive_cost": {2: 5, 7: 9}}, "unknown grade"),
    ],
)
def test_costs_that_do_not_go_together(run, keys, message):
    with pytest.raises(lm.InputError, match=message):
        run(ratings(1, [6, 10, 4], 10, 4, (1, 5)), **keys)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_first_page_is_true_for_widely_spread_inputs(run, seed):
    rng = np.random.default_rng(seed)
    life, size = 10 ** rng.uniform(-1, 1.9), rng.choice([1, 2, 3, 6])
    stays = life * rng.uniform(0.5, 1.5, size) / size
    columns = ratings(seed, stays, rng.choice([150, 500]), 5, (life / 30, life / 5))
    price, rate = 10 ** rng.uniform(1, 7), rng.choice([0, 0.03, 0.2])
    prices = price * np.cumprod(rng.uniform(1, 3, size)) if seed % 2 else np.full(size, price)
    costs = {"inspection_cost": price * rng.choice([0.002, 0.05, 1]), "discount_rate": rate}
    costs["failure_cost"] = prices[-1] * rng.choice([0.7, 1.2, 5, 50])
    if not seed % 4:
        costs["downtime_cost"] = costs["failure_cost"] / life * rng.choice([3, 30])
    keys = {
        "grades": list(range(size + 1)),
        "preventive_cost": prices.tolist() if seed % 2 else price,
    }
    found = run(columns, draw=not seed % 3, **keys, **costs)

    headline, policy = found.results["headline"], found.results["headline"]["policy"]
    interval, annual = headline["interval"], headline["annual_cost"]
    assert f"costs {said(annual, '~money')} a year" in found.answer
    assert f"Budget {said(headline['yearly_budget'], '~money')} a year" in found.answer
    assert (said(interval, "~years") if interval else "Run to failure") in found.answer
    assert not re.search(r"\b(nan|inf|None)\b|differ by [1-9]", found.text)
    rivals = [row["EAC"] for row in (*found.results["policies"], found.results["sensitivity"][0])]
    assert min(rivals) == pytest.approx(annual, rel=1e-6)
    repaired = {int(grade): prices[int(grade)] for grade in found.results["repaired_grades"]}
    costs["inspection_cost"] *= policy == "inspect"
    fitted = found.names["fit"].mean_times
    simulated = inspection_policy_cost(fitted, costs, interval or 1e4 * life, repaired, 20_000)
    assert annual == pytest.approx(simulated, rel=0.06)
