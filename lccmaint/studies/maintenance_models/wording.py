"""Notebook 03's sentences and tables on each model. Its first page is in `answer`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.models.cross_check import CrossCheck
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.studies.maintenance_models import plots
from lccmaint.studies.maintenance_models.answer import answer
from lccmaint.studies.maintenance_models.findings import (
    KINDS,
    LEAVE,
    OURS,
    Findings,
    annual_cost,
    evidence_row,
    summary_of,
)

__all__ = ["Findings", "answer"]

EXAMPLES = {
    "delay_time": "invented defects of a small installation",
    "group": "invented parts of a hydraulic drive",
    "shocks": "invented impacts on a fender",
    "decision_process": "an invented bridge deck, with simulated surveys",
    "markov_inspection": "invented grades of a cylinder",
    "bayesian_lifetime": "cycles simulated from a shape of 3 and a scale of 20 years, and a "
    "pessimistic prior",
    "bayesian_rate": "readings simulated from a cylinder that wears faster than the prior expects",
}
ON_THE_ASSET = (
    *("age", "block", "minimal_repair", "opportunity_age", "opportunity_block", "condition"),
    *("condition_hidden", "periodic", "sequential", "inspect_and_replace"),
)


def inputs(report: Report) -> None:
    p = report.parameters
    shared = [key for key in type(p).model_fields if key in p.rests_on() - EXAMPLES.keys()]
    report.inputs(*(key for key in shared if getattr(p, key) is not None))


def subject(report: Report, key: str) -> None:
    """The inputs of a section that has its own."""
    p = report.parameters
    if key not in p.changed():
        report.say("*The inputs of this section are an example: {words}.*", words=EXAMPLES[key])
    if key not in ("group", "decision_process", "markov_inspection"):  # these get a table
        report.say("{words}.", words=_capital(getattr(p, key).in_words(p.currency)))


def lifetime(report: Report, life: Any) -> None:
    common.caution_on_lifetime(report, life)


def optima(found: Findings, name: str, *keys: str) -> None:
    """The one table that presents policies: each one's best decision and cost, at each rate."""
    rows = [
        {"Policy": found[key].label, "Discount rate": rate}
        | {"Best decision": _decision(found, key, criterion)}
        | {"EAC": annual_cost(found.solved[key, criterion][1])}
        for key in found.among(*keys)
        for criterion, rate in reversed(found.rates.items())
        if (key, criterion) in found.solved
    ]
    if rows:
        caption = "The best decision under each policy, and its equivalent annual cost."
        found.report.table(name, rows, caption, {"Discount rate": "percent", "EAC": "money"})


def table_step(span: float) -> float:
    """A round step of which twenty cover `span`: one year for a usual life."""
    steps = 10 ** np.floor(np.log10(span / 20)) * np.array([1, 2, 5, 10])
    return float(steps[steps >= span / 20][0])


def by_year(report: Report, ages: FloatArray, *parts: FloatArray, package: FloatArray) -> None:
    surviving, cost, length, annual = parts
    columns = {"Planned age": ages, "Reliability": surviving, "Cycle length": length}
    columns |= {"Cycle cost": cost, "EAC by hand": annual, "The package": package}
    formats = dict(zip(columns, ["years", "number.4", "years", *["money"] * 3], strict=True))
    caption = "Age replacement by hand. The cycle's length and cost are discounted."
    common.table_by_year(report, "by_year", columns, caption, formats)
    common.agreement(report, annual, package)


def replacement(found: Findings, median: float) -> None:
    keys = found.among("age", "block", "minimal_repair")
    optima(found, "replacement", *keys)
    ax = plots.cost_curves(found, *keys, reach=2.6 * median)
    found.report.figure("replacement", ax, "The cost of each interval. A ring marks any optimum.")
    if "minimal_repair" in found:
        cost = found.model("minimal_repair").failure_cost
        found.report.say("A failure with a minimal repair is priced at {cost:money}.", cost=cost)


def inspection(found: Findings, life: Any) -> None:
    report = found.report
    optima(found, "inspection", "periodic", "sequential", "inspect_and_replace")
    if "sequential" not in found or not found.acts("periodic"):
        return
    if len(times := found.best("sequential").times) > 1:
        saving = 1 - found.cost("sequential") / found.cost("periodic")
        report.say(
            "The best schedule costs {x:percent} less than the best equal spacing.", x=saving
        )
        report.export("inspection_schedule", {"Age (years)": times})
    caption = "Left: the cost of equal spacing. Right: the best schedule, and the best spacing."
    report.figure("inspection", plots.inspections(found, life), caption)


def own_schedule(report: Report, cost_rate: float, cost: float) -> None:
    ages = report.parameters.inspection_ages
    report.say(
        "Your schedule, at the ages {ages:years}, costs {x:money} a year.", ages=ages, x=cost
    )
    report.record(own_schedule_cost_rate=cost_rate)


def delay_time(found: Findings, median: float) -> None:
    subject(found.report, "delay_time")
    optima(found, "delay_time", "delay_time")
    ax = plots.cost_curves(found, "delay_time", reach=3 * median)
    found.report.figure("delay_time", ax, "The cost of inspecting for defects.")


def opportunity(found: Findings, median: float) -> None:
    keys, report = found.among("opportunity_age", "opportunity_block"), found.report
    optima(found, "opportunity", *keys)
    ax = plots.cost_curves(found, *keys, reach=1.6 * median, x="Threshold")
    caption = "The cost of each threshold, with a mean wait of {wait:years} for an opportunity."
    report.figure("opportunity", ax, caption, wait=1 / report.parameters.opportunity_rate)


def group(found: Findings, alone: Mapping[str, Any]) -> None:
    """`alone` holds each component's best block replacement, if it pays its own set-up."""
    report, given = found.report, found.report.parameters.group
    plan, ages = found.best("group"), found.best("separately").ages
    subject(report, "group")
    rows = [
        {"Component": name, "Life": part.lifetime.in_words()}
        | {"Planned": part.preventive_cost, "Failure": part.failure_cost}
        | {"In the group": plan.interval * plan.multiples[name], "Age, if alone": ages[name]}
        for name, part in given.components.items()
    ]
    formats = dict(zip(rows[0], ["", "", "money", "money", "years", "years"], strict=True))
    caption = "The components, their costs and their best intervals. A visit costs {x:money}."
    report.table("components", rows, caption, formats, x=given.setup_cost)
    optima(found, "group", "group", "separately")
    report.record(group_separate_cost_rate=sum(best.cost_rate for best in alone.values()))
    if plan.interval < np.inf:
        caption = "Planned replacements in the group, and on a calendar for each component alone."
        report.figure("group", plots.visits(report, plan, alone, plan.interval), caption)


def surface(found: Findings, key: str) -> None:
    caption = (
        "{label}: the cost over both decisions, with failures noticed at once. A valley can lie "
        "wherever a whole number of intervals fits in a life, so a local search may stop in the "
        "wrong one."
    )
    name = "surface" if key == "condition" else key
    found.report.figure(name, plots.surface(found, key), caption, label=found[key].label)


def sample_path(found: Findings, interval: float, limit: float, check: CrossCheck) -> None:
    report, model = found.report, found.model("condition")
    found.checks["Condition-based, as drawn", found.criterion] = check
    policy = {"interval": interval, "limit": limit, "cost_rate": check.formula}
    report.record(own_condition_policy=policy)
    caption = (
        "A simulated path, after the review's Figure 2: inspection every {interval:years} with a "
        "limit of {limit:number}, which costs {cost:money} a year."
    )
    ax = plots.sample_path(report, model, interval, limit)
    report.figure("path", ax, caption, cost=model.equivalent_annual_cost(interval, limit), **policy)


def inspection_price(report: Report, by_price: Mapping[float, Any]) -> None:
    rows = [{"inspection": price} | summary_of(best) for price, best in by_price.items()]
    report.record(inspection_price=rows)
    caption = "The optimum if an inspection had another price. It can jump between valleys."
    costs = [annual_cost(best) for best in by_price.values()]
    table(report, "inspection_price", rows, costs, caption, inspection="money", interval="years")


def grades(found: Findings) -> None:
    report, rates = found.report, found.report.parameters.markov_inspection
    subject(report, "markov_inspection")
    rows = [
        {"From": state, "To": to, "Rate (a year)": rate}
        for state, row in rates.items()
        for to, rate in row.items()
    ]
    report.table("grades", rows, "The rates of deterioration.")
    key = "markov_inspection"
    optima(found, key, key, f"{key}_age", f"{key}_hidden")
    stay = 1 / sum(next(iter(rates.values())).values())
    caption = "The cost of each interval and limit, with failures noticed at once."
    report.figure(key, plots.limits(found, key, stay), caption)


def table(
    report: Report,
    name: str,
    rows: Sequence[Mapping[str, Any]],
    costs: Sequence[float],
    caption: str,
    **formats: str,
) -> None:
    """Rows as they are recorded, with the EAC in place of the review's cost rate."""
    keys = [k for k in rows[0] if k != "cost_rate" and any(row[k] is not None for row in rows)]
    titles = {key: key.replace("_", " ").capitalize() for key in keys}
    columns = {title: [row[key] for row in rows] for key, title in titles.items()}
    specs = {title: formats.get(key, "") for key, title in titles.items()} | {"EAC": "money"}
    report.table(name, columns | {"EAC": costs}, "{words}", specs, words=caption)


def side_by_side(found: Findings) -> None:
    report, keys = found.report, found.among(*ON_THE_ASSET)
    rows = [{"policy": found[key].label} | summary_of(found.best(key)) for key in keys]
    shown = [(found[key].label, _decision(found, key), found.cost(key)) for key in keys]
    for key in found.among("age", "opportunity_age")[:1]:
        model, never = found.model(key), {"policy": "Run to failure", "interval": np.inf}
        rows.insert(0, never | {"limit": None, "cost_rate": model.cost_rate(np.inf)})
        shown.insert(
            0, ("Run to failure", "Replace only on failure", model.equivalent_annual_cost(np.inf))
        )
    report.record(comparison=rows)
    if report.section(len(keys) > 1):
        columns = dict(
            zip(["Policy", "Best decision", "EAC"], zip(*shown, strict=True), strict=True)
        )
        caption = "Each policy at its best, on the same asset."
        if any(found[key].never == LEAVE for key in keys):
            caption += " Those for hidden failures compete only with each other."
        formats = {"EAC": "money"}
        if report.parameters.discount_rate:
            columns["Cost rate"] = tuple(row["cost_rate"] for row in rows)
            formats["Cost rate"] = "money"
            caption += " The review's cost rate is a little below the EAC, as it is paid earlier."
        report.table("comparison", columns, caption, formats)


def sensitivity(report: Report, cases: Mapping[tuple[str, float], Any]) -> None:
    results = {case: {"Best age": x.interval, "EAC": annual_cost(x)} for case, x in cases.items()}
    names = {"failure": "Cost of a failure", "rate": "Discount rate"}
    caption, formats = (
        "Age replacement with one input scaled.",
        {"Best age": "years", "EAC": "money"},
    )
    report.record(sensitivity=common.sensitivity_table(report, results, names, caption, formats))


def simulation(found: Findings) -> None:
    report = found.report
    ours = [KINDS[key].label for key in (*OURS, "bayesian_transitions")]
    checks = dict(sorted(found.checks.items(), key=lambda item: item[0][0] in ours))
    report.record(simulation=[evidence_row(*case, check) for case, check in checks.items()])
    rows = []
    for (label, criterion), check in found.checks.items():
        rate = found.rates[criterion]
        annual = rate / np.log1p(rate) if rate else 1
        rows.append(
            {"Policy": label, "Discount rate": rate, "Interval": check.interval}
            | {"Formula": annual * check.formula, "Simulated": annual * check.simulated}
            | {"Gap": check.gap, "Agree": check.agrees}
        )
    formats = dict(
        zip(rows[0], ["", "percent", "years", "money", "money", "number.1"], strict=False)
    )
    caption = "Equivalent annual costs by formula and by simulation, at the interval shown."
    report.table("simulation", rows, caption, formats)
    if doubtful := sorted({label for (label, _), check in checks.items() if not check.agrees}):
        report.warn(
            "**Formula and simulation do not agree for: {doubtful}.** A simulation misses events "
            "that are very rare or very slow to come, but check these costs before you use them.",
            doubtful=doubtful,
        )


def _decision(found: Findings, key: str, criterion: str = "") -> str:
    """As a table gives it: that no inspection pays is a finding, and no advice."""
    words = found.advice(key, criterion)
    return "No inspection pays at this cost of downtime" if words == LEAVE else _capital(words)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
