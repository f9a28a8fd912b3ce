"""Notebook 04's answer and its cautions."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from lccmaint.models.overhaul.model import OverhaulOptimum
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity
from lccmaint.studies.overhaul.parameters import CURVES, FREE, MODELS, SINCE_NEW
from lccmaint.studies.overhaul.records import Observed

Optima = Mapping[int, OverhaulOptimum]


def answer(report: Report, best: Optima, lead: int, seen: Observed | None, chart: Axes) -> None:
    """Page 1, for the model numbered `lead`. Model 0 is the machine without overhauls."""
    p, chosen = report.parameters, best[lead]
    cost = chosen.equivalent_annual_cost
    report.record(
        headline={
            "replacement_age": Quantity(chosen.replacement_age, "years", "Best replacement age"),
            "overhauls": Quantity(chosen.overhauls, "count", "Overhauls in a life"),
            "cost_rate": Quantity(chosen.cost_rate, "money", "The paper's cost rate"),
            "annual_cost": Quantity(cost, "money", "Equivalent annual cost", objective=True),
        },
        headline_model=lead,
        optima={f"model_{n}" if n else "replacement_only": each for n, each in best.items()},
    )
    advice, form = plan(report, chosen), MODELS[lead].form if lead else ""
    words = "**{advice}.** This costs **{cost:~money} a year**"
    if chosen.replacement_age == np.inf:
        words += ": the operating cost does not rise enough for a replacement to pay."
    elif chosen.overhauls:
        words += ", against {alone:~money} without overhauls, if their effect is {form}."
    else:
        words += ". No overhaul pays for itself, if its effect is {form}." if lead else "."
    notes = [common.annual_cost_basis(report, p.discount_rate, first_purchase=False)]
    notes += ["The answer uses the curve that fits the records best."] * bool(
        seen and lead and len(best) > 3
    )
    notes += [*_limits(report, chosen), *_rivals(report, best, lead)]
    used = [p.curve_keys()[form]] if lead and not seen else ["overhaul_records"] * bool(lead)
    inputs = "operating_cost", "replacement_cost", *["overhaul_cost"] * bool(lead), *used
    caption = "Equivalent annual cost by replacement age"
    with report.first_page(*inputs):
        report.answer(
            words,
            advice=advice[0].upper() + advice[1:],
            cost=cost,
            alone=best[0].equivalent_annual_cost,
            form=form,
        )
        report.say("{notes}", notes=" ".join(notes))
        report.figure(
            "answer", chart, caption + ", with overhauls at equal intervals" * bool(lead) + "."
        )
    _cautions(report, best, lead, seen)


def plan(report: Report, optimum: OverhaulOptimum) -> str:
    """A schedule as an instruction."""
    times = optimum.overhaul_times
    if optimum.replacement_age == np.inf:
        return "never replace"
    words = "replace at {age:~years}, without overhauls"
    if len(times) > 4:
        words = "overhaul {count} times, first at {times[0]:~years}, and replace at {age:~years}"
    elif times:
        words = "overhaul at {times:~years}, and replace at {age:~years}"
    return report.text(words, times=times, count=len(times), age=optimum.replacement_age)


def _rivals(report: Report, best: Optima, lead: int) -> list[str]:
    """What the other forms of improvement would advise. They are assumptions, not choices."""
    return [
        report.text(
            "If the effect is {form} instead: {advice}.", form=form, advice=plan(report, best[n])
        )
        for form, n in FREE.items()
        if n in best and n != lead and not best[n].negative_operating_cost
        if best[n].overhauls + best[lead].overhauls
    ]


def _limits(report: Report, chosen: OverhaulOptimum) -> list[str]:
    """A limit that the user set is a remark. Any other that binds is a caution."""
    p = report.parameters
    if not chosen.at_edge:
        return []
    oldest = p.max_age or max(p.operating_cost.table or [np.inf])
    by_age = chosen.replacement_age >= oldest * (1 - 1e-6)
    by_count = 0 < chosen.overhauls == p.max_overhauls
    if by_age and not p.max_age:
        report.warn(
            "**The best age is the last in the table of operating costs.** A longer life may cost "
            "less: extend the table."
        )
    elif not by_age and not (by_count and "max_overhauls" in p.model_fields_set):
        report.warn(
            "**The schedule is at the edge of what was searched**, in age or in the number of "
            "overhauls, so a cheaper one may lie beyond. Set `max_age` and `max_overhauls` to what "
            "the machine allows."
        )
    notes = ["The age is the greatest allowed."] * bool(by_age and p.max_age)
    return notes + ["The number of overhauls is the greatest allowed."] * by_count


def _cautions(report: Report, best: Optima, lead: int, seen: Observed | None) -> None:
    p, chosen = report.parameters, best[lead]
    if rejected := [f for f, n in FREE.items() if n in best and best[n].negative_operating_cost]:
        report.warn(
            "**An improvement that is {forms} would make the operating cost negative.** That is "
            "not credible, so the answer {instead}. Check the improvement against the operating "
            "cost, or limit `max_age` or `max_overhauls`.",
            forms=" or ".join(rejected),
            instead="does not use it" if lead else "leaves overhauls out",
        )
    priced = p.overhaul_cost and p.max_overhauls and "overhaul_cost" in p.model_fields_set
    if priced and len(best) == 1 and any(getattr(p, key) for key in CURVES):
        report.warn(
            "**Overhauls are left out, because their effect is not given.** The paper's curves "
            "describe another machine. To weigh overhauls, give `linear_improvement`, an S-shaped "
            "curve or `overhaul_records`."
        )
    if common.LONGEST_LIFE < chosen.replacement_age < np.inf:
        report.warn(
            "**The best life is {age:~years}.** Check that ages are in years, and that the "
            "operating cost is per year.",
            age=chosen.replacement_age,
        )
    if seen and chosen.overhauls:
        needed, known = np.array(chosen.overhaul_times), seen.ages
        if MODELS[lead].form != SINCE_NEW:
            needed, known = np.diff(needed, prepend=0), known - seen.previous_ages
        if needed.max() > known.max() or needed.min() < known.min():
            report.warn(
                "**The schedule uses the fitted curve outside the times observed**, which run "
                "from {low:~years} to {high:~years}.",
                low=known.min(),
                high=known.max(),
            )
