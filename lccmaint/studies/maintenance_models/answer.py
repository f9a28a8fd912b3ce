"""Notebook 03's first page: the cheapest policy in each situation that the study describes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lccmaint.report import common
from lccmaint.report.quantities import Quantity
from lccmaint.studies.maintenance_models import plots
from lccmaint.studies.maintenance_models.findings import (
    LEAVE,
    OURS,
    Findings,
    actions_in_words,
    summary_of,
)
from lccmaint.studies.maintenance_models.parameters import NEEDS

NOTICED, HIDDEN = "if a failure is noticed at once", "if a failure stays hidden until an inspection"
MAIN_INPUTS = (
    *("preventive_cost", "failure_cost", "minimal_repair_cost", "inspection_cost"),
    *("downtime_cost", "discount_rate"),
)
MOST_STATES = 8


@dataclass(frozen=True)
class Situation:
    """Policies that compete on like terms, simplest first, and what sets them apart from others."""

    subject: str
    keys: tuple[str, ...]
    condition: str = ""
    unplanned: str = "running to failure"


SITUATIONS = {
    "noticed": Situation("the asset", ("age", "block", "minimal_repair", "condition"), NOTICED),
    "waiting": Situation(
        "the asset",
        ("opportunity_age", "opportunity_block"),
        "if planned work must wait for an opportunity",
    ),
    "hidden": Situation(
        "the asset",
        ("periodic", "inspect_and_replace", "sequential", "condition_hidden"),
        HIDDEN,
        "",
    ),
    "delay_time": Situation("the defects", ("delay_time",), "", "never inspecting"),
    "group": Situation("the components", ("group", "separately")),
    "shocks": Situation("the asset under shocks", ("shocks_age", "shocks"), NOTICED),
    "shocks_hidden": Situation("the asset under shocks", ("shocks_hidden",), HIDDEN, ""),
    "bayesian_transitions": Situation(
        "the decision process", ("bayesian_transitions",), "given the surveys", ""
    ),
    "decision_process": Situation(
        "the decision process", ("decision_process",), "without the surveys", ""
    ),
    "markov_inspection": Situation(
        "the graded asset", ("markov_inspection_age", "markov_inspection"), NOTICED
    ),
    "markov_inspection_hidden": Situation(
        "the graded asset", ("markov_inspection_hidden",), HIDDEN, ""
    ),
    "bayesian_lifetime": Situation("the uncertain life", ("bayesian_age", "bayesian_block")),
    "bayesian_rate": Situation("the uncertain wear", ("bayesian_rate",)),
}


def answer(found: Findings) -> None:
    report, p = found.report, found.report.parameters
    rivals = _rivals(found)
    choice = {name: found.cheapest(keys) for name, keys in rivals.items()}
    unsafe = [name for name, key in choice.items() if _leaves_failed(found, key)]
    choice = {name: key for name, key in choice.items() if not (name in unsafe and p.borrowed())}
    words, values = "", {}
    for name, key in choice.items():
        values[name] = _facts(found, name, key, list(choice))
        words += _sentence(found, name, key, values[name]).replace("{x[", f"{{{name}[")
    report.record(headline=_headline(found, choice), optima=_optima(found))
    notes = [common.annual_cost_basis(report, p.discount_rate, first_purchase=False)]
    notes += _notes(found, choice)
    with report.first_page(*_main_inputs(p, list(rivals))):
        report.answer(
            words or "**These inputs support no advice:** see the caution below.", **values
        )
        report.say("{notes}", notes=" ".join(notes))
        if choice:
            _chart(found, {name: rivals[name] for name in choice}, choice)
    _cautions(found, withheld=bool(unsafe and p.borrowed()), advised=bool(unsafe))


def _rivals(found: Findings) -> dict[str, list[str]]:
    """The policies that compete in each situation of the first page."""
    p = found.report.parameters
    # A minimal repair is an option only if its cost is known.
    rivals = {
        name: [k for k in found.among(*each.keys) if k != "minimal_repair" or p.minimal_repair_cost]
        for name, each in SITUATIONS.items()
    }
    rivals = {name: keys for name, keys in rivals.items() if keys}
    if p.own:
        return rivals
    return {name: rivals[name] for name in ("noticed", "hidden") if name in rivals} or rivals


def _leaves_failed(found: Findings, key: str) -> bool:
    """Whether a hidden failure is never looked for, or only long after a life has ended."""
    if found[key].never != LEAVE:
        return False
    best, life = found.best(key), getattr(found.model(key), "lifetime", None)
    first = summary_of(best)["interval"] / getattr(best, "inspections", 1)
    return not found.acts(key) or (life is not None and first > 2 * life.isf(life.sf(0) / 4))


def _unplanned(found: Findings, name: str) -> float | None:
    """The EAC of doing nothing until a failure shows."""
    first = SITUATIONS[name].keys[0]
    if not SITUATIONS[name].unplanned or first not in found:
        return None
    return float(found.model(first).equivalent_annual_cost(np.inf))


def _facts(found: Findings, name: str, key: str, shown: list[str]) -> dict[str, Any]:
    """The values of one situation's sentence. It names only what sets the situation apart."""
    this, others = SITUATIONS[name], [SITUATIONS[other] for other in shown if other != name]
    lead = [f"for {this.subject}"] * any(other.subject != this.subject for other in others)
    kin = [other.condition for other in others if other.subject == this.subject]
    alone = not kin or (this.condition == NOTICED and HIDDEN not in kin)
    if not alone or name == "waiting" or this.condition == HIDDEN:
        lead.append(this.condition)
    start, advice = ", ".join(lead), found.advice(key)
    best, plans = found.best(key), found.plans
    return {
        "lead": start[:1].upper() + start[1:] + ", " * bool(start),
        "advice": advice if start else advice[:1].upper() + advice[1:],
        "cost": found.cost(key),
        "never": _unplanned(found, name),
        "start": getattr(best, "states", [""])[0],
    } | plans


def _sentence(found: Findings, name: str, key: str, facts: dict[str, Any]) -> str:
    words = "{x[lead]}**{x[advice]}**. This costs **{x[cost]:~money} a year**"
    never, unplanned = facts["never"], SITUATIONS[name].unplanned
    if facts["start"]:
        words += " for an asset that starts as {x[start]}"
    elif never is not None and found.acts(key):
        close = never - facts["cost"] < 1e-3 * never
        words += f", {'within 0.1 % of' if close else 'against {x[never]:~money} for'} {unplanned}"
        words = words if close else common.telling_apart(found.report, words, facts["cost"], never)
    elif never is not None and key != "minimal_repair":
        words += ", and nothing planned costs less"
    words += ". "
    if name == "decision_process" and "budget" in facts:
        words += (
            "The budget buys a mean condition of **{x[budget].condition:~number}**. Spent through "
            "the year, it is an EAC of {x[budget].equivalent_annual_cost:~money}. "
        )
    if name == "decision_process" and "floor" in facts:
        words += (
            "Keeping to the condition floor costs **{x[floor].equivalent_annual_cost:~money} a "
            "year**. "
        )
    return words


def _headline(found: Findings, choice: dict[str, str]) -> dict[str, Quantity]:
    headline: dict[str, Quantity] = {}
    for name, key in choice.items():
        prefix, of = (f"{name}_", f" ({name.replace('_', ' ')})") if headline else ("", "")
        best = found.best(key)
        label = found[key].label if found.acts(key) else found[key].never.capitalize()
        headline[f"{prefix}policy"] = Quantity(label, "", f"Cheapest policy{of}")
        if (interval := summary_of(best)["interval"]) is not None:
            headline[f"{prefix}interval"] = Quantity(interval, "years", f"Interval or age{of}")
        headline[f"{prefix}annual_cost"] = Quantity(found.cost(key), "money", f"EAC{of}", not of)
        rate = summary_of(best)["cost_rate"]
        headline[f"{key}_cost_rate"] = Quantity(rate, "money", f"{found[key].label}: cost rate")
        if hasattr(best, "actions") and found.report.parameters.discount_rate:
            value = best.present_value[0]
            headline[f"{prefix}present_value"] = Quantity(value, "money", f"Present value{of}")
    # The review's cost rates of the leading policies.
    advised = [key for name in choice for key in found.among(*SITUATIONS[name].keys)]
    leading = (
        found.among("age", "condition")
        or [key for key in found if key in advised and key not in OURS][:2]
    )
    units = {"interval": "years", "limit": "number", "cost_rate": "money"}
    for key in leading:
        for name, value in summary_of(found.best(key)).items():
            if isinstance(value, float):
                label = f"{found[key].label}: {name.replace('_', ' ')}"
                headline[f"{key}_{name}"] = Quantity(value, units[name], label)
    plans = found.plans if "decision_process" in choice else {}
    if plan := plans.get("budget"):
        headline["budget_condition"] = Quantity(plan.condition, "number", "Condition in the budget")
    if plan := plans.get("floor"):
        headline["floor_cost_rate"] = Quantity(plan.cost_rate, "money", "Cost rate above the floor")
    return headline


def _optima(found: Findings) -> dict[str, dict[str, Any]]:
    return {
        key: {name: best for (each, name), (_, best) in found.solved.items() if each == key}
        for key in found
    }


def _notes(found: Findings, choice: dict[str, str]) -> list[str]:
    report, p = found.report, found.report.parameters
    notes = [] if p.own else ["The review prints no example, so the inputs are ours."]
    if "minimal_repair" in found and not p.minimal_repair_cost:
        cost = found.cost("minimal_repair")
        if cost < found.cost(choice["noticed"]) * (1 - 1e-6):
            words = (
                "If a failure could be repaired without renewing the asset, at the same price, the "
                "cost would fall to {cost:~money} a year. Give minimal_repair_cost if it can."
            )
            notes.append(report.text(words, cost=cost))
    if p.own and p.downtime_cost is not None and not p.hidden and "noticed" in choice:
        notes.append(
            "Failures are taken to be noticed at once; give downtime_cost if they are not."
        )
    return notes


def _main_inputs(p: Any, situations: list[str]) -> list[str]:
    on_asset = [name for name in situations if SITUATIONS[name].subject == "the asset"]
    subjects = dict.fromkeys(keys[0] for keys in NEEDS.values())
    keys = ["lifetime"] if on_asset and not p.own else list(subjects)
    return [key for key in (*keys, *MAIN_INPUTS) if key not in p.unused()]


def _chart(found: Findings, rivals: dict[str, list[str]], choice: dict[str, str]) -> None:
    """The rivals for the first subject, or a decision process's cost from each state."""
    report, first = found.report, next(iter(choice))
    best = found.best(choice[first])
    if hasattr(best, "actions"):
        rows = list(zip(best.states, best.actions, best.equivalent_annual_cost, strict=True))
        step = -(-len(rows) // MOST_STATES)
        costs = {actions_in_words({state: action}): x for state, action, x in rows[::step]}
        caption = "The best action in each state, and the EAC of an asset that starts there."
        report.figure("answer", plots.bars(report, costs, list(costs)[:1]), caption)
        return
    names = [name for name in choice if SITUATIONS[name].subject == SITUATIONS[first].subject]
    costs, blue = {}, []
    if (never := _unplanned(found, first)) is not None:
        costs["Run to failure"] = never
    for name in names:
        # Beside the first situation's rivals there is room only for the winners of the others.
        for key in rivals[name] if name == first else [choice[name]]:
            distinct = found.acts(key) or found[key].never != "run to failure"
            label = found[key].label if distinct else "Run to failure"
            costs[label] = costs.get(label, found.cost(key))
            blue += [label] * (key == choice[name])
    caption = "The equivalent annual cost of each policy at its best. The advice is in blue."
    report.figure("answer", plots.bars(report, costs, blue), caption)


def _cautions(found: Findings, *, withheld: bool, advised: bool) -> None:
    report, p = found.report, found.report.parameters
    if withheld:
        report.warn(
            "**No advice is given for hidden failures.** On these defaults downtime is too cheap "
            "for timely inspection to pay. Give your own downtime_cost and the other inputs named."
        )
    elif advised:
        report.warn(
            "**Downtime is so cheap that a failed asset is hardly worth replacing.** Check that "
            "downtime_cost holds all that a year without the asset costs."
        )
    if "preventive_cost" not in p.unused() and p.preventive_cost:
        common.caution_on_costs(report, p.preventive_cost, p.failure_cost)
    if dropped := [name for name in p.sections or () if not p.runs(name)]:
        report.warn(
            "**Left out, although named in sections: {names}.** Built-in examples stay out of a "
            "study of your own. Give {keys} to include it.",
            names=dropped,
            keys=list(dict.fromkeys(NEEDS[name][0] for name in dropped)),
        )
    stray = [key for key in sorted(p.changed() & p.unused()) if getattr(p, key) is not None]
    if stray and not p.sections:
        report.warn("**No model in this study uses {keys}.**", keys=stray)
