"""The comparison of a sweep, its folders, and what the terminal says of it."""

import json
import math
from pathlib import Path

import pytest
from studies import numbers, write

from lccmaint.pipeline import terminal
from lccmaint.pipeline.plan import plan
from lccmaint.pipeline.sweeps import LONGEST_NAME

UNITS = {
    "headline.x": {"unit": "money", "label": "Yearly bill", "objective": True},
    "headline.cost": {"unit": "years", "label": "Best age", "objective": False},
}


@pytest.fixture
def compare(run_notebook):
    """The comparison of cases with these headlines, whose key names mislead on purpose."""

    def run(*headlines, units=UNITS, currencies="€" * 9, warnings=()):
        cases = []
        for n, headline in enumerate(headlines):
            results = {"headline": headline, "warnings": list(warnings[n : n + 1])}
            content = {"parameters": {"p": n, "currency": currencies[n]}, "results": results}
            write(f"results/c{n}.json", json.dumps(content | ({"units": units} if units else {})))
            cases.append({"label": f"case *{n}*", "report": f"c{n}", "name": f"case *{n}*"})
        return run_notebook("comparison", cases=cases, varied=["p"], currency="€")

    return run


def test_the_cheapest_case_is_named_by_its_objective(compare):
    done = compare({"x": 300, "cost": 1}, {"x": 200, "cost": None}, {"x": 900, "cost": 2})
    assert (
        "cheapest of the 3 scenarios is case *1*. Its yearly bill is €200, against €900"
        in done.answer
    )
    assert "best age from 1 year to never" in done.first_page
    assert done.results["cheapest"] == {"scenario": "case *1*", "cost": 200, "ties": 0}


def test_ties_and_missing_costs(compare):
    assert "All 2 scenarios cost the same" in compare({"x": 5}, {"x": math.nextafter(5, 6)}).answer
    assert "tied with 1 more" in compare({"x": 5}, {"x": 5}, {"x": 6}).answer
    assert "€100,001, against €100,002" in compare({"x": 100_002}, {"x": 100_001}).answer
    assert "1 of the scenarios" in compare({"x": None}, {"x": 5}, {"x": 6}).results["warnings"][0]


def test_nothing_is_guessed_from_names_or_ranked_across_currencies(compare):
    done = compare(
        {"annual_cost": 3, "interval": None}, {"annual_cost": 4, "interval": 2}, units=None
    )
    assert "Annual cost from 3 to 4; interval 2." in done.answer
    assert not any(word in done.text for word in ("€", "years", "never"))
    mixed = compare({"x": 3}, {"x": 4}, currencies="€$")
    assert "cheapest" not in mixed.results and "€" not in mixed.first_page


def test_the_cases_cautions_reach_page_1(compare):
    done = compare({"x": 1}, {"x": 2}, {"x": 3}, warnings=["Mind.", "Mind.", "Look."])
    assert done.results["warnings"] == [
        "In 2 scenarios: Mind.",
        "In the scenario “case *2*”: Look.",
    ]


def test_a_wrong_key_to_compare_stops_the_sweep_after_two_cases(report):
    text = (
        "notebook: small.ipynb\nsweep: {price: {from: 1, to: 50, step: 1}}\ncompare: headline.cots"
    )
    write("s.yaml", text)
    assert "headline.cots: did you mean headline.cost?" in numbers("s.yaml", status=2).stderr
    assert sorted(path.name for path in Path("reports").glob("s--*")) == [
        "s--price-1",
        "s--price-50",
    ]


def test_a_big_sweep_is_summed_up_and_a_shared_fault_said_once(report, monkeypatch):
    monkeypatch.setattr(terminal, "MOST_LISTED", 2)
    write("s.yaml", "notebook: small.ipynb\nsweep: {price: [1, 2], mode: [fine, raise]}")
    result = numbers("s.yaml", status=1)
    assert result.stdout == f"s: 2 scenarios -> {Path('reports/index.html')}\n"
    assert result.stderr.count("ZeroDivisionError") == 1 and "and 1 more scenario:" in result.stderr


def test_long_names_are_shortened_unless_the_report_is_there_already():
    keys = "{preventive_cost: [11000, 12000], failure_cost: [90000], discount_rate: [3.5%]}"
    write("north_gate_drive.yaml", f"notebook: discounted_replacement\nsweep: {keys}")
    old = "north_gate_drive--preventive_cost-12000-failure_cost-90000-discount_rate-3.5pc"
    Path("reports", old).mkdir(parents=True)
    new, kept, _ = plan([Path("north_gate_drive.yaml")], {}, Path("reports")).jobs
    assert new.name.startswith("north_gate_drive--11000-90000-3.5pc-")
    assert len(new.name) <= LONGEST_NAME and kept.name == old
    assert "cost of a planned replacement €11,000" in new.parameters["title"]
