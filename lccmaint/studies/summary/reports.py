"""What the summary needs to know about the reports that it reads."""

from collections.abc import Mapping
from typing import Any

from lccmaint.report.chain import read_results
from lccmaint.shipped import PAPERS

Stored = Mapping[str, Any]
CYLINDER = list(PAPERS)[:3]
SHARED = ("preventive_cost", "failure_cost", "discount_rate")
EXTRAS = (
    "operating_cost", "operating_cost_growth", "salvage_value", "demolition_cost",
    "minimum_reliability",
)  # fmt: skip


def read_studies(names: list[str]) -> dict[str, Stored]:
    """Each report's results, under its paper's name if the report is named after its notebook."""
    studies = {name: read_results(name) for name in names}
    return {
        PAPERS.get(name, name) if name == study["notebook"] else name: study
        for name, study in studies.items()
    }


def cylinder_studies(studies: Mapping[str, Stored]) -> tuple[list[Stored], str]:
    """The studies of papers 1 to 3, or else none and the reason that they cannot be compared."""
    found = [[each for each in studies.values() if each["notebook"] == key] for key in CYLINDER]
    if any(len(each) != 1 for each in found):
        return [], "it takes exactly one report of each"
    chosen = [each[0] for each in found]
    one, two, three = inputs = [each["parameters"] for each in chosen]
    if unlike := [key for key in SHARED if any(each[key] != one[key] for each in inputs)]:
        return [], f"they differ in {' and '.join(unlike)}"
    if extras := [key for key in EXTRAS if one[key]]:
        return [], f"only the first has {' and '.join(extras)}"
    if any("records" in each["lifetime"] for each in inputs):
        return [], "a lifetime is fitted to records, which the summary does not read"
    if two["lifetime"] != three["lifetime"]:
        return [], "the second and the third differ in lifetime"
    if "age_interval" not in chosen[2]["results"]["headline"]:
        return [], "the third leaves out its section on replacement"
    return chosen, ""
