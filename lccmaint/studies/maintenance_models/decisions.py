"""Notebook 03's sentences and tables on decision processes, and on learning from data."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lccmaint.models.cross_check import CrossCheck
from lccmaint.report.document import Report
from lccmaint.studies.maintenance_models import plots
from lccmaint.studies.maintenance_models.findings import KINDS, Findings, annual_cost
from lccmaint.studies.maintenance_models.wording import optima, subject, table

PLANS = {"budget": "Within the budget", "floor": "Above the floor"}
Stage = tuple[Any, Any, Any]  # a belief, its policy of age replacement, and that policy's optimum


def stages(count: int, most: int = 9) -> list[int]:
    """Up to `most` numbers of observations, from none to all."""
    return np.unique(np.linspace(0, count, most).round().astype(int)).tolist()


def options(report: Report, notes: Sequence[str]) -> None:
    given = report.parameters.decision_process
    subject(report, "decision_process")
    rows = [
        {"State": state, "Condition": given.states[state].condition, "Action": action, "Cost": cost}
        | {"Next year": ", ".join(f"{to} {chance:g}" for to, chance in row.items())}
        for state, actions in given.options().items()
        for action, (cost, row) in actions.items()
    ]
    rows = [{key: x for key, x in row.items() if x is not None} for row in rows]
    report.table("options", rows, "The actions that are open in each state.", {"Cost": "money"})
    for note in notes:
        report.say("{note}", note=note)
    if notes:
        report.record(notes=notes)


def actions(found: Findings, programmed: Any) -> None:
    """`programmed` is the optimum by linear programming."""
    report, best = found.report, found.best("decision_process")
    columns = {"State": best.states, "Best action": best.actions}
    columns["EAC"], formats = best.equivalent_annual_cost, {"EAC": "money"}
    if report.parameters.discount_rate:
        columns["Present value"], formats["Present value"] = best.present_value, "money"
        if average := found.solved.get(("decision_process", "average")):
            columns["Best action without discounting"] = average[1].actions
    caption = "The best action in each state, and the cost of starting there."
    report.table("actions", columns, caption, formats)
    scale = np.abs(best.cost_rate).max()
    agree = np.allclose(programmed.cost_rate, best.cost_rate, rtol=1e-8, atol=1e-12 * scale)
    report.claim("two_methods", agree and not programmed.improvements)
    if not agree:
        report.warn("**Policy improvement and linear programming disagree** on the least cost.")
    elif programmed.improvements:
        report.say("The linear programme gives the same costs once its policy is improved.")
    else:
        report.say("Policy improvement and linear programming each give these costs.")
    report.record(constrained=found.plans)


def plan(found: Findings, key: str, best: Any, check: CrossCheck) -> None:
    report, given = found.report, found.report.parameters.decision_process
    found.plans[key] = best
    report.record(constrained=found.plans)
    steps = [
        report.text(
            "{action} if {state}" + " ({chance:percent.0} of the time)" * (chance < 1 - 1e-9),
            action=action,
            state=state,
            chance=chance,
        )
        for state, row in best.probabilities.items()
        for action, chance in row.items()
    ]
    report.say(
        "**{name}** of "
        + ("{given.budget:money}" if key == "budget" else "{given.condition_floor:number}")
        + ", the best plan has a cost rate of {best.cost_rate:money} a year (an EAC of "
        "{best.equivalent_annual_cost:money}) and a mean condition of {best.condition:number}: "
        "{steps}.",
        name=PLANS[key],
        given=given,
        best=best,
        steps=steps,
    )
    if best.needs_split:
        report.warn(
            "**The plan {name} works only for a network** that is first divided into groups, each "
            "of which is then always treated in its own way.",
            name=PLANS[key].lower(),
        )
    else:
        found.checks[KINDS[key].label, found.criterion] = check


def frontier(found: Findings, curve: Sequence[Any]) -> None:
    marked = {"Least cost": curve[0]} | {PLANS[key]: plan for key, plan in found.plans.items()}
    caption = "The best mean condition that each sum buys."
    caption += " The mean is discounted like the cost." * bool(
        found.report.parameters.discount_rate
    )
    found.report.figure(
        "frontier", plots.frontier(found.report, curve, marked, annual=True), caption
    )


def learning_lifetime(
    found: Findings, seen: Mapping[int, Stage], blocks: Mapping[int, Any]
) -> None:
    report = found.report
    cycles = report.parameters.bayesian_lifetime.observations
    subject(report, "bayesian_lifetime")
    last = [None] + [
        report.text("{how} {age:number}", how="failed at" if x.failed else "survived", age=x.age)
        for x in cycles
    ]
    rows = [
        {"cycles": n, "last_seen": last[n]}
        | {"mean_shape": belief.mean_shape, "mean_scale": belief.mean_scale}
        for n, (belief, _, _) in seen.items()
    ]
    scale, formats = (
        seen[max(seen)][0].mean_scale,
        {"mean_shape": "number.2", "mean_scale": "years"},
    )
    _learning(report, "learning_lifetime", seen, rows, "cycle", scale, formats)
    report.record(learning_block=blocks)
    if len(blocks) > 1:
        report.say(
            "After {seen:count} cycles, the best interval of block replacement is {best:years}.",
            seen=list(blocks),
            best=[best.interval for best in blocks.values()],
        )
    optima(found, "bayesian_lifetime", "bayesian_age", "bayesian_block")


def learning_rate(found: Findings, seen: Mapping[int, Stage]) -> None:
    report, gauge = found.report, found.report.parameters.bayesian_rate
    subject(report, "bayesian_rate")
    last = [{"age": None, "level": None}, *map(dict, gauge.readings)]
    rows = [
        {"readings": n, **last[n]}
        | {"mean_rate": belief.mean_rate, "uncertainty": belief.mean_rate_sd}
        for n, (belief, _, _) in seen.items()
    ]
    life = gauge.failure_level / rows[-1]["mean_rate"]
    _learning(report, "learning_rate", seen, rows, "reading", life, {"age": "years"})
    optima(found, "bayesian_rate", "bayesian_rate")


def learning_transitions(found: Findings, beliefs: Sequence[Any], best: Mapping[int, Any]) -> None:
    report, surveys = found.report, found.report.parameters.decision_process.surveys
    if not report.parameters.runs("decision_process"):
        options(report, found.model("bayesian_transitions").notes)
    rows = []
    for n, policy in best.items():
        moves = sum(sum(row.values()) for survey in surveys.moves[:n] for row in survey.values())
        pairs = zip(policy.actions, policy.states, strict=True)
        rows.append(
            {"surveys": n, "moves_seen": moves}
            | {"best_actions": ", ".join(map(" if ".join, pairs)), "cost_rate": policy.cost_rate[0]}
        )
    report.record(learning_transitions=rows)
    words = "The decision after each survey of “{s.action}”, with w = {s.prior_weight:number}."
    costs = [annual_cost(policy) for policy in best.values()]
    table(report, "learning_transitions", rows, costs, report.text(words, s=surveys))
    caption = "The mean probability of each surveyed move, with its 90 % credible interval."
    report.figure("learning_transitions", plots.transitions(report, beliefs), caption)


def _learning(
    report: Report,
    name: str,
    seen: Mapping[int, Stage],
    rows: list[dict[str, Any]],
    noun: str,
    life: float,
    formats: Mapping[str, str],
) -> None:
    """The table and the figure of age replacement as the data come in."""
    for row, (_, _, best) in zip(rows, seen.values(), strict=True):
        row |= {"best_age": best.interval, "cost_rate": best.cost_rate}
    report.record(**{name: rows})
    costs = [annual_cost(best) for _, _, best in seen.values()]
    caption = f"Age replacement as the {noun}s come in. Only the last row uses all the data."
    table(report, name, rows, costs, caption, best_age="years", **formats)
    shown = {"Prior" if n == 0 else f"After {n}": seen[n][1] for n in (0, max(seen))}
    ages = {n: best.interval for n, (_, _, best) in seen.items()}
    best = [seen[n][2] for n in dict.fromkeys((0, max(seen)))]
    ax = plots.learning(report, shown, best, ages, life, f"{noun.capitalize()}s seen", annual=True)
    report.figure(
        name, ax, f"The mean cost of age replacement, and the best age after each {noun}."
    )
