"""The comparison's first page and tables."""

import math
from typing import Any

from lccmaint.report.document import Report
from lccmaint.report.formats import is_number, show
from lccmaint.report.schemas.words import lowered
from lccmaint.studies.comparison.scenarios import Comparison, Result

MOST_CAUTIONS = 3  # on page 1
MOST_VALUES = 6
MOST_INPUT_COLUMNS = 4


def answer(report: Report, found: Comparison, chart: Any) -> None:
    p, cost = report.parameters, found.cost
    report.record(
        scenarios=[case.label for case in p.cases],
        inputs={key: each.values for key, each in found.inputs.items()},
        compared={key: each.values for key, each in found.results.items()},
    )
    ranges = [
        _range(report, each) for each in found.results.values() if each.numbers and each != cost
    ]
    with report.first_page():
        if cost:
            _name_the_cheapest(report, found, cost)
            if ranges:
                report.say("Across the scenarios: {ranges}.", ranges="; ".join(ranges[:4]))
        else:
            words = "**Scenarios compared: {count}.**" + " {ranges}." * bool(ranges)
            text = "; ".join(ranges[:4])
            report.answer(words, count=len(found.names), ranges=text[:1].upper() + text[1:])
            if ranges:
                report.say(
                    "No scenario is named as the cheapest, because they record no common cost to "
                    "rank them by."
                )
        if chart is not None:
            caption = "{label} of each scenario." + " The cheapest is marked." * bool(cost)
            report.figure("comparison", chart, caption, label=leading(found)[0].label)
        _what_varies(report, found)
    _cautions(report, found)


def leading(found: Comparison) -> list[Result]:
    """The results that can be drawn, with the one for page 1 first."""
    others = (each for each in found.results.values() if each != found.cost)
    results = [*filter(None, [found.cost]), *others]
    return [each for each in results if any(map(math.isfinite, each.numbers))]


def _name_the_cheapest(report: Report, found: Comparison, cost: Result) -> None:
    cheapest, dearest = found.with_cost(min), found.with_cost(max)
    low, high = cost.values[cheapest[0]], cost.values[dearest[0]]
    label = report.parameters.cases[cheapest[0]].label
    report.record(cheapest={"scenario": label, "cost": low, "ties": len(cheapest) - 1})
    # Rounded only while that still tells them apart.
    spec = (
        f"~{cost.unit}" if show(low, f"~{cost.unit}") != show(high, f"~{cost.unit}") else cost.unit
    )
    values = {"count": len(found.names), "what": lowered(cost.label), "ties": len(cheapest) - 1}
    values |= {"low": _show(report, low, spec), "high": _show(report, high, spec)}
    values |= {"cheapest": found.names[cheapest[0]], "dearest": found.names[dearest[0]]}
    if len(found.names) == 1:
        words = "There is one scenario, **{cheapest}**. Its {what} is **{low}**."
    elif len(cheapest) == len(found.names):
        words = "**All {count:count} scenarios cost the same:** their {what} is **{low}**."
    else:
        verb = "is" if report.parameters.cases[cheapest[0]].name else "is that with"
        words = f"The cheapest of the {{count:count}} scenarios {verb} **{{cheapest}}**"
        words += ", tied with {ties:count} more" * (len(cheapest) > 1)
        words += ". Its {what} is **{low}**"
        words += ", against {high} for the dearest ({dearest})." if dearest != cheapest else "."
    report.answer(words, **values)
    if advice := found.answers[cheapest[0]]:
        report.say("The report on “{name}” says: {advice}", name=values["cheapest"], advice=advice)
    if unpriced := len(found.names) - len(cost.numbers):
        report.warn("**{n} of the scenarios have no finite cost**, and are not ranked.", n=unpriced)
    if "discount_rate" in found.inputs:
        report.say(
            "The discount rate varies, so part of each difference lies in how future costs are "
            "weighed, and not in what is spent."
        )


def _show(report: Report, value: float, spec: str) -> str:
    return show(value, spec, report.parameters.currency)


def _range(report: Report, result: Result) -> str:
    spec = result.unit if result.unit in ("number", "count") else f"~{result.unit}"
    low, high = (_show(report, pick(result.numbers), spec) for pick in (min, max))
    return f"{lowered(result.label)} {low if low == high else f'from {low} to {high}'}"


def _what_varies(report: Report, found: Comparison) -> None:
    rows = []
    for each in found.inputs.values():
        words = list(dict.fromkeys(each.words))
        text = "; ".join(words)
        if len(words) > MOST_VALUES or len(text) > 160:
            text = f"{len(words):,} values"
            if all(map(is_number, each.values)):
                ordered = sorted(zip(each.values, each.words, strict=True))
                text += f", from {ordered[0][1]} to {ordered[-1][1]}"
        rows.append({"Varied input": each.label, "Values": text})
    if 0 < len(rows) <= MOST_VALUES:
        report.table("varied", rows, "")


def _cautions(report: Report, found: Comparison) -> None:
    for text in report.parameters.cautions:
        report.warn("{text}", text=text)
    if not found.results:
        report.warn("**The notebook records no results**, so only the inputs can be compared.")
    ordered = sorted(found.cautions.items(), key=lambda item: -len(item[1]))
    for text, names in ordered[:MOST_CAUTIONS]:
        report.warn("**In {where}:** {text}", where=_where(found, names), text=text)
    if rest := {name: 0 for _, names in ordered[MOST_CAUTIONS:] for name in names}:
        report.warn(
            "**There are more cautions in {where}.** Read them in the scenarios' own reports.",
            where=_where(found, list(rest)),
        )


def _where(found: Comparison, names: list[str]) -> str:
    if len(names) == 1:
        return f"the scenario “{names[0]}”"
    return "every scenario" if len(names) == len(found.names) else f"{len(names):,} scenarios"


def scenarios_table(report: Report, found: Comparison) -> None:
    named = [case.name for case in report.parameters.cases]
    few = 0 < len(found.inputs) <= MOST_INPUT_COLUMNS
    columns: dict[str, Any] = {}
    if any(named) or not few:
        columns["Scenario"] = named if few else found.names
    formats = {}

    def heading(label: str, key: str) -> str:
        return f"{label} [{key}]" if label in columns else label

    for key, varied in found.inputs.items() if few else ():
        columns[heading(varied.label, key)] = varied.words
    for key, result in found.results.items():
        columns[name := heading(result.label, key)], formats[name] = result.values, result.unit
    warned = {name for names in found.cautions.values() for name in names}
    if 0 < len(warned) < len(found.names):
        columns["Cautions"] = [name in warned for name in found.names]
    report.table("scenarios", columns, "The scenarios and their results.", formats)
    # For a spreadsheet: plain numbers, under the keys of the parameter file.
    plain = {
        key: [v if is_number(v) else w for v, w in zip(i.values, i.words, strict=True)]
        for key, i in found.inputs.items()
    }
    results = {name: columns[name] for name in formats}
    labels = [case.label for case in report.parameters.cases]
    report.export("comparison", {"Scenario": labels} | plain | results)


def shared_inputs(report: Report) -> None:
    p = report.parameters
    if report.section(bool(p.shared or p.notes)):
        if p.shared:
            columns = {"Input": list(p.shared), "Value": list(p.shared.values())}
            caption = "Given inputs that are the same in every scenario."
            report.table("shared_inputs", columns, caption)
        if p.notes:
            report.say("{notes}", notes=" ".join(p.notes))
        if p.left_out:
            report.export("left_out", p.left_out)
            report.say("The rows left out are listed in `tables/left_out.csv`.")
