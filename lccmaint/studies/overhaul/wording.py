"""The sentences, tables and claims of notebook 04's method."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.models.overhaul.conditions import Condition
from lccmaint.models.overhaul.fits import ImprovementFits
from lccmaint.models.overhaul.model import NegativeOperatingCostWarning, OverhaulOptimum
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.reading import show_reading
from lccmaint.studies.overhaul.first_page import Optima, answer, plan
from lccmaint.studies.overhaul.parameters import LINEAR, MODELS
from lccmaint.studies.overhaul.records import Observed

__all__ = ["MODELS", "answer", "plan"]

NOT_CREDIBLE = "A dash marks a schedule that would make the operating cost negative."
PRINTED = 1, 2, 3, 5, 6


def quiet_warnings() -> None:
    """Silence the model's warning on a negative operating cost, which the report words itself."""
    warnings.filterwarnings("ignore", category=NegativeOperatingCostWarning)


def replacement_only(report: Report, alone: OverhaulOptimum) -> None:
    if report.parameters.operating_cost.table:
        report.say(
            "The table of operating costs is joined by straight lines, and held level before its "
            "first age. No replacement age beyond its last is considered."
        )
    words = "The best policy of this kind is to {advice}, at an EAC of {cost:money} a year."
    report.say(words, advice=plan(report, alone), cost=alone.equivalent_annual_cost)


def improvements(
    report: Report, curves: Mapping[str, Any], seen: Observed | None, fits: ImprovementFits | None
) -> None:
    report.record(improvement={form: vars(curve) for form, curve in curves.items()})
    if not report.section(bool(curves)):
        return
    rows: list[dict[str, Any]] = [
        {"Model": number, "Improvement": "linear" if form == LINEAR else "S-shaped"}
        | {"Measured since": since, "Intervals": "equal or free" if form == LINEAR else spacing}
        for number, (form, since, spacing) in MODELS.items()
    ]
    report.table("models", rows, "The six models, numbered as in the paper's Table 1.")
    if not (seen and fits):
        return
    show_reading(report, seen)
    rows = [
        {"Improvement": form, "Residual error": fits.errors[form]}
        | {"Constants": ", ".join(_constant(report, *each) for each in vars(curve).items())}
        for form, curve in curves.items()
    ]
    caption = "Least-squares fits. The least residual standard error is the best fit."
    report.table("fits", rows, caption, {"Residual error": "money"})
    report.record(residual_error=fits.errors)
    for form, reason in fits.unfitted.items():
        report.warn("**No curve was fitted that is {form}:** {reason}.", form=form, reason=reason)


def optima(report: Report, best: Optima) -> None:
    if not report.section(len(best) > 1):
        return
    rows = [
        {"Model": _name(number), "Overhauls": each.overhauls, "At (years)": _times(each)}
        | {"Replace at": each.replacement_age, "EAC": each.equivalent_annual_cost}
        for number, each in best.items()
    ]
    caption = "The optimum of each model."
    if len(best) > 3:
        caption += " The curves are rival assumptions: choose by the evidence, and not by cost."
    _schedules(report, "optima", rows, list(best.values()), caption)


def by_year(
    report: Report,
    middles: FloatArray,
    running: FloatArray,
    saved: FloatArray,
    worth: FloatArray,
    payments: tuple[FloatArray, FloatArray],
) -> None:
    """The slices of a life, and the single payments and their times, added up by year."""
    times, paid = payments
    years, row = np.unique(np.ceil(np.append(middles, times) * (1 - 1e-6)), return_inverse=True)
    flows, single = row[: middles.size], row[middles.size :]
    columns = {"Year": years, "Operating cost": np.bincount(flows, running, years.size)}
    columns["Saved by overhauls"] = np.bincount(flows, saved, years.size)
    columns["Overhauls and replacement"] = np.bincount(single, paid, years.size)
    columns["Present value"] = np.bincount(row, worth, years.size)
    formats = dict.fromkeys(columns, "money") | {"Year": "count"}
    caption = "One life of {age:years}, year by year."
    common.table_by_year(report, "by_year", columns, report.text(caption, age=times[-1]), formats)


def agreement(report: Report, by_hand: float, package: float) -> None:
    report.say("Spread over the life, these give an EAC of {cost:money} a year.", cost=by_hand)
    common.agreement(report, by_hand, package)


def coincidence(report: Report, first: Sequence[float], fourth: Sequence[float]) -> None:
    same = np.allclose(first, fourth, rtol=1e-9, atol=0)
    report.say(
        "Each model was solved on its own and costed on {tried} random schedules. The costs "
        "{outcome} to nine digits.",
        tried=len(first) - 1,
        outcome="agree" if same else "do not agree",
    )
    report.claim("models_1_and_4", same)
    report.record(models_1_and_4_coincide=same)


def conditions(report: Report, found: Mapping[tuple[int, int], Sequence[Condition]]) -> None:
    """`found` has the conditions by model and number of overhauls."""
    order = sorted(found, key=lambda case: (case[0] == 2, case))
    rows = [
        {"Model": number, "Overhauls": count, "Equation": each.equation, "For": each.unknown}
        | {"Left side": each.left, "Right side": each.right, "Holds": each.holds}
        for number, count in order
        for each in found[number, count][-6:]
    ]
    if not report.section(bool(rows)):
        return
    caption = (
        "The conditions at our undiscounted optima, at most six for each. Equations 12 and 17 "
        "treat n as a real number: their right side is that number, and n must be next to it."
    )
    formats = dict.fromkeys(["Left side", "Right side"], ("number",) * len(rows))
    report.table("conditions", rows, caption, formats)
    if not all(row["Holds"] for row in rows):
        report.say(
            "A condition need not hold where an overhaul that does not pay is forced in, where a "
            "limit holds the number of overhauls, or at a corner of the operating cost."
        )
    for number in {number for number, _ in found}:
        holds = all(row["Holds"] for row in rows if row["Model"] == number)
        report.claim(f"conditions.model{number}", holds)
    report.record(conditions=rows)


def discounted(
    report: Report, rate: float, best: Optima, plain: Optima, ignoring: Mapping[int, float]
) -> None:
    """`ignoring` is the discounted cost rate of each undiscounted optimum that ever replaces."""
    if not report.section(bool(ignoring)):
        return
    rows: list[dict[str, Any]] = [
        {"Model": _name(n), "Overhauls": best[n].overhauls, "Replace at": best[n].replacement_age}
        | {"At r = 0": plain[n].replacement_age, "Cost a year": best[n].cost_rate}
        | {"Loss if ignored": max(cost - best[n].cost_rate, 0)}
        for n, cost in ignoring.items()
    ]
    report.record(discounting={"rate": rate, "optima": rows})
    rows = [
        {key: row[key] for key in list(row)[:4]}
        | {"EAC": best[n].equivalent_annual_cost}
        | {"Loss if ignored": row["Loss if ignored"] * rate / np.log1p(rate)}
        for n, row in zip(ignoring, rows, strict=True)
    ]
    caption = report.text(
        "The optima at a discount rate of {i:percent.2}, which is r = {r:percent.2}. The loss is "
        "the extra EAC of keeping to the undiscounted schedule.",
        i=rate,
        r=np.log1p(rate),
    )
    _schedules(report, "discounted", rows, [best[n] for n in ignoring], caption)


def equation_35(report: Report, left: float, right: float) -> None:
    report.say(
        "For replacement only and a cost that rises by $a$ a year, the paper's equation 35 is "
        "$rT + e^{{-rT}} = 1 + S r^2 / a$. At our optimum its sides are {sides:number.6}.",
        sides=(left, right),
    )
    report.record(equation_35=(left, right))


def two_overhauls(
    report: Report, plain: OverhaulOptimum, best: OverhaulOptimum, ignoring: float
) -> None:
    if plain.at_edge or best.at_edge or best.negative_operating_cost or not best.cost_rate:
        return
    ratio = best.replacement_age / plain.replacement_age
    penalty = max(ignoring - best.cost_rate, 0) / abs(best.cost_rate)
    report.say(
        "With two overhauls, discounting makes the best life {ratio:number.3} times as long. "
        "Ignoring it adds {penalty:percent.2} to the cost.",
        ratio=ratio,
        penalty=penalty,
    )
    report.claim("discounting.ratio", ratio)
    report.claim("discounting.penalty", 100 * penalty)
    report.record(two_overhauls={"life_ratio": ratio, "cost_of_ignoring_discount": penalty})


def sensitivity(report: Report, cases: Mapping[tuple[str, float], OverhaulOptimum]) -> None:
    names = {
        ("overhaul", 0.5): "Overhauls at half the price",
        ("overhaul", 2): "Overhauls at twice the price",
        ("replacement", 0.75): "Replacement a quarter cheaper",
        ("replacement", 1.25): "Replacement a quarter dearer",
        ("replacement", 2): "Replacement at twice the price",
        ("effect", 0.75): "Improvement a quarter smaller",
    }
    results = {
        case: {"Overhauls": each.overhauls, "Replace at": each.replacement_age}
        | {"EAC": each.equivalent_annual_cost, "At a limit": each.at_edge}
        for case, each in cases.items()
    }
    caption = "The best schedule with one input scaled."
    if rejected := [case for case, each in cases.items() if each.negative_operating_cost]:
        results |= {case: dict.fromkeys(results[case]) for case in rejected}
        caption += f" {NOT_CREDIBLE}"
    formats = {"Replace at": "years", "EAC": "money"}
    rows = common.sensitivity_table(report, results, names, caption, formats)
    report.record(
        sensitivity=[
            {"Case": row["Case"], "Overhauls": each.overhauls, "Replace at": each.replacement_age}
            | {"Cost a year": each.cost_rate, "At an edge": each.at_edge, "EAC": row["EAC"]}
            for row, each in zip(rows, cases.values(), strict=True)
        ]
    )


def claims(report: Report, best: Optima) -> dict[int, tuple[float, list[float]]]:
    """Judge the paper's Table 2 and its remarks on it. Returns the schedules that it prints."""
    printed: dict[int, Any] = {}
    if report.applies("table2"):
        for number in PRINTED:
            ours, name = best[number], f"table2.model{number}"
            report.claim(f"{name}.overhauls", ours.overhauls)
            report.claim(f"{name}.cost", ours.cost_rate)
            marks = [*report.claim(f"{name}.age", ours.replacement_age)]
            for n, time in enumerate(ours.overhaul_times, 1):
                marks += report.claim(f"{name}.times.{n}", time)
            printed[number] = marks[0].published, [mark.published for mark in marks[1:]]
        line, curved = best[1], [best[number] for number in PRINTED[1:]]
        gaps = np.diff([0, *line.overhaul_times, line.replacement_age])
        report.claim("equal_is_best", np.allclose(gaps, gaps.mean(), rtol=1e-5))
        cheaper = all(best[n + 1].cost_rate < best[n].cost_rate for n in (2, 5))
        report.claim("free_is_cheaper", cheaper)
        later = all(each.overhaul_times[0] > line.overhaul_times[0] for each in curved)
        fewer = all(each.overhauls < line.overhauls for each in curved)
        shorter = all(each.replacement_age < line.replacement_age for each in curved)
        report.claim("s_shape", later and fewer and shorter)
    report.claims()
    return printed


def printed_schedules(report: Report, best: Optima, costs: Mapping[int, float]) -> None:
    if costs:
        rows = [
            {"Model": n, "Printed schedule": cost, "Our optimum": best[n].cost_rate}
            | {"Excess": cost / best[n].cost_rate - 1}
            for n, cost in costs.items()
        ]
        formats = {"Printed schedule": "money.1", "Our optimum": "money.1", "Excess": "percent.3"}
        caption = "The cost a year of the printed times, by our formulas."
        report.table("printed_schedules", rows, caption, formats)
        report.record(printed_schedules=rows)


def _schedules(
    report: Report,
    name: str,
    rows: list[dict[str, Any]],
    found: Sequence[OverhaulOptimum],
    caption: str,
) -> None:
    """A table of schedules, which shows no figures for one that the report rejects."""
    if any(each.negative_operating_cost for each in found):
        caption += f" {NOT_CREDIBLE}"
    rows = [
        dict.fromkeys(row) | {"Model": row["Model"]} if each.negative_operating_cost else row
        for row, each in zip(rows, found, strict=True)
    ]
    formats = {"Replace at": "years.3", "At r = 0": "years.3", "EAC": "money"}
    formats |= {"Loss if ignored": "money.1"}
    formats = {title: each for title, each in formats.items() if title in rows[0]}
    report.table(name, rows, "{words}", formats, words=caption)


def _name(number: int) -> str:
    return str(number or "Replacement only")


def _times(optimum: OverhaulOptimum) -> str | None:
    times = ", ".join(f"{time:,.3f}" for time in optimum.overhaul_times[:6])
    return times + ", …" * (optimum.overhauls > 6) or None


def _constant(report: Report, name: str, value: float) -> str:
    return report.text("{name} {value:number}", name=name.replace("_", " "), value=value)
