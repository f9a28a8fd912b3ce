import json

import numpy as np
import pytest
import yaml
from spread import seeds
from spreadsheets import recalculate
from studies import lccmaint, write

from lccmaint.errors import InputError
from lccmaint.studies.keep_or_replace.parameters import Parameters

SAMPLE = yaml.safe_load("""
discount_rate: 8%
new: {price: 30000, running_cost: [4000, 4400, 5000], resale: [21000, 16000, 12000], max_life: 15}
existing: {age: 18, value: 4000, repair_now: 2500, running_cost: [7000, 8200], resale: [3000, 2000],
  max_life: 6}
escalation: {price: 1%, running_cost: 3%}
horizon: 60
""")
RISK = {"lifetime": {"distribution": "weibull", "shape": 3, "scale": 28}, "failure_cost": 45_000}


def by_recursion(keep, rate=0.08):
    """The sample's present value, from a search forwards that shares no code with the model."""
    p, w, later = 1.01 / (1 + rate), 1.03 / (1 + rate), {60: 0.0}

    def served(start, years, running, resale):
        costs = sum(running[min(n, len(running) - 1)] * w ** (start + n + 1) for n in range(years))
        sale = resale[min(years, len(resale)) - 1] * p ** (start + years)
        return costs - sale + later[start + years]

    for t in range(59, -1, -1):
        lives = range(1, min(15, 60 - t) + 1)
        lists = [4000, 4400, 5000], [21_000, 16_000, 12_000]
        later[t] = 30_000 * p**t + min(served(t, n, *lists) for n in lives)
    return 2500 + served(0, keep, [7000, 8200], [3000, 2000]) if keep else later[0] - 4000


def test_the_sample_of_the_design(run_notebook):
    run = run_notebook("keep_or_replace", solutions=True, **SAMPLE)
    costs, v = [by_recursion(keep) for keep in range(7)], 1.08 ** -np.arange(1.0, 16)
    annual = (30_000 + v @ [4000, 4400, *[5000] * 13] - 12_000 * v[-1]) / v.sum()
    assert list(run.results["headline"].values()) == pytest.approx(
        [np.argmin(costs), 15, annual, min(costs)]
    )
    assert run.answer.startswith("Replace the existing asset now.")
    assert "warnings" not in run.results
    assert run.names["dearer"].optimum().lives != run.names["dearer"].textbook().lives


OLD = SAMPLE["existing"] | RISK | {"running_cost": [3000, 5000, 9000]}
RISKY = SAMPLE | {"new": SAMPLE["new"] | RISK, "existing": OLD, "horizon": None}


def test_the_workbook_follows_its_inputs(tmp_path, run_notebook, monkeypatch):
    given = RISKY | {"escalation": None}
    write(file := tmp_path / "steady.yaml", yaml.safe_dump({"notebook": "keep_or_replace"} | given))
    lccmaint("run", file, "--out", tmp_path, "--format", "xlsx")
    changes = {"discount_rate": 0.15, "existing.running_cost[2]": 4000}
    same, changed = recalculate(tmp_path / "steady" / "report.xlsx", {}, changes)
    assert same["Plan"]["Present value"][2] == same["New asset"]["Least EAC"][2] == "agrees"

    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    given |= {"existing": OLD | {"running_cost": [3000, 5000, 4000]}, "discount_rate": 0.15}
    keep, plan, new = "Years to keep the existing asset", changed["Plan"], changed["New asset"]
    live = [plan[keep][0], new["Economic life"][0], new["Least EAC"][0], plan["Present value"][0]]
    again = run_notebook("keep_or_replace", **given).results["headline"]
    assert live == pytest.approx(list(again.values()))
    assert live[0] != same["Plan"][keep][0]


@pytest.mark.parametrize("more", [{"horizon": 20}, {"discount_rate": 0.5, "existing": None}])
def test_the_formulas_agree_when_prices_drift(run_notebook, tmp_path, more):
    run_notebook("keep_or_replace", **RISKY | more)
    sheets = json.loads((tmp_path / "out" / "workbook" / "formulas.json").read_bytes())["sheets"]
    cells = [cell[0] for sheet in sheets for row in sheet["rows"] for cell in row]
    assert (cells.count("agrees"), cells.count("differs")) == (3, 0)


def test_without_an_existing_asset_the_answer_is_the_economic_life(run_notebook):
    new = {"price": 13_000, "running_cost": [2500, 2700, 3000], "resale": [9000, 8000, 6000]}
    run = run_notebook("keep_or_replace", discount_rate="10%", new=new)
    assert run.answer.startswith("The economic life is 3 years, at a cost of 6,132 a year.")
    assert run.results["headline"]["keep_years"] is None
    assert "last year of the new asset's lists" in run.results["warnings"][0]


def test_a_tiny_marginal_cost_leaves_the_economic_life_in_view(run_notebook):
    new = {"price": 44_000, "max_life": 80, **RISK}
    run = run_notebook("keep_or_replace", discount_rate=0, new=new)
    bottom, top = run.names["chart"].get_ylim()
    assert bottom < run.results["headline"]["annual_cost"] < top
    assert "in effect, it runs to failure" in run.first_page


def test_a_failure_cost_below_the_price_is_added_to_it(run_notebook, monkeypatch):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    whole, part = (
        run_notebook(
            "keep_or_replace", **SAMPLE | {"new": SAMPLE["new"] | RISK | {"failure_cost": x}}
        )
        for x in (45_000, 15_000)
    )
    assert whole.results["headline"] == part.results["headline"]
    assert "warnings" not in whole.results
    assert "45,000" in part.results["warnings"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"horizon": None, "discount_rate": "3%"}, "escalation.running_cost of 3 % is not below"),
        ({"new": {"running_cost": [1]}}, "new.price: is required"),
        ({"new": {"price": 5, "running_cost": 1}}, "new: needs a max_life"),
        ({"existing": {"running_cost": [1], **RISK}}, "existing: lifetime needs .* age"),
    ],
)
def test_bad_input_is_refused_before_a_run(change, message):
    with pytest.raises(InputError, match=message):
        Parameters.read(SAMPLE | change)


def spread_inputs(seed):
    generator = np.random.default_rng(seed)
    price, rate = 10 ** generator.uniform(1, 7), [0, 0.02, 0.08, 0.3][generator.integers(4)]
    horizon = int(200 ** generator.uniform()) if generator.integers(2) else None

    def asset(worth):
        ages = np.arange(1, 2 + int(60 ** generator.uniform()))
        keys = {"running_cost": (price * generator.uniform(0, 0.04) * (3 + ages)).tolist()}
        keys["resale"] = (worth * generator.uniform(0.3, 0.95) ** ages).tolist()
        life = {"distribution": "weibull", "shape": 3, "scale": 10 ** generator.uniform(-1, 2.3)}
        risk = {"lifetime": life, "failure_cost": price * generator.uniform(1, 4)}
        return keys | (risk if generator.integers(2) else {})

    given = {"discount_rate": rate, "horizon": horizon, "new": asset(price) | {"price": price}}
    if seed % 4:
        given["existing"] = asset(price / 9) | {
            "age": 12,
            "value": price / 9,
            "repair_now": price / 50,
        }
    if seed % 3 and (horizon or rate):
        drift = generator.uniform(-0.04, 0.06 if horizon else 0.9 * rate, 2).tolist()
        given["escalation"] = dict(zip(["price", "running_cost"], drift, strict=True))
    return given


@pytest.mark.parametrize("seed", seeds(6))
def test_page_one_is_the_cheapest_plan(run_notebook, monkeypatch, seed):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    run = run_notebook("keep_or_replace", **spread_inputs(seed))
    results, text = run.results, run.names["report"].text
    keep, life, annual, worth = results["headline"].values()
    assert annual == pytest.approx(min(results["annual_cost_by_life"]))
    for words in (text("{x:~money} a year", x=annual), text("{x:years}", x=life)):
        assert words.replace("\xa0", " ") in run.answer
    assert ("Replace the existing asset now" in run.answer) == (keep == 0)
    assert (f"for {keep} more year" in run.answer) == bool(keep)
    assert keep is None or results["extra_cost_by_year"][str(keep)] == pytest.approx(
        0, abs=1e-9 * annual
    )
    assert "agree to six significant digits" in run.text
    if worth is not None:
        flows = run.names["model"].cash_flows()
        assert flows["present_value"].sum() == pytest.approx(worth)
        excess = results["textbook"]["present_value"] / worth - 1
        assert excess > -1e-9
        assert ("textbook" in run.first_page) == (excess > 1e-9)
