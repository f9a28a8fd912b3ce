"""Notebook 12's first page."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lccmaint.fitting.ratings import ConditionForecast, RatingFit
from lccmaint.models.control_limit import ControlLimit
from lccmaint.models.markov.graded import GradedInspection, YearlyBudget
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.formats import show
from lccmaint.report.quantities import Quantity


def answer_without_policy(
    report: Report, fit: RatingFit, forecast: ConditionForecast, chart: Axes
) -> None:
    headline, words, values = _decline(report, fit, forecast)
    report.record(headline=headline)
    advice = " Add the costs of an inspection, a repair and a failure to find the best policy."
    with report.first_page("ratings", "grades"):
        report.answer("**" + words.replace("|", "**"), **values)
        report.say(_improved(fit) + advice * (not report.parameters.costs()), fit=fit)
        report.figure("answer", chart, "Expected condition of the stock if nothing is repaired.")


def answer(
    report: Report,
    fit: RatingFit,
    forecast: ConditionForecast,
    policy: GradedInspection,
    best: ControlLimit,
    budget: YearlyBudget,
    current: float | None,
    chart: Axes,
) -> None:
    """`current` is the least EAC at today's inspection interval, if one was given."""
    p = report.parameters
    decline, background, values = _decline(report, fit, forecast)
    repaired = policy.repaired(best.interval, best.limit)
    inspects = best.interval < np.inf and policy.inspection_cost > 0
    kind = "inspect" if inspects else "renew by age" if repaired else "run to failure"
    cost, yearly = best.equivalent_annual_cost, budget.total.mean()
    never = policy.equivalent_annual_cost(np.inf, best.limit)
    label = "Replacement age" if kind == "renew by age" else "Inspection interval"
    report.record(
        headline={
            "policy": kind,
            "interval": Quantity(best.interval, "years", label),
            "grade": best.limit if inspects else None,
            "annual_cost": Quantity(cost, "money", "Equivalent annual cost", objective=True),
            "yearly_budget": Quantity(yearly, "money", "Mean yearly budget"),
            "backlog": Quantity(budget.backlog, "money", "Backlog due now"),
        }
        | decline,
        repaired_grades=repaired,
        run_to_failure_annual_cost=Quantity(never, "money", "EAC of running to failure"),
    )
    words = _advice(kind, policy.states, repaired)
    words += " That costs {cost:~money} a year per asset"
    if current is not None:
        words += ", against {current:~money} at today's interval."
        report.record(current_annual_cost=Quantity(current, "money", "EAC at today's interval"))
    else:
        words += (
            "."
            if kind == "run to failure"
            else ", against {never:~money} without any planned work."
        )
    words += " Budget {yearly:~money} a year for the whole stock over the next {p.horizon:years}"
    words += ", plus {backlog:~money} for the work likely due now." if budget.backlog else "."
    values |= {"cost": cost, "never": never, "yearly": yearly, "backlog": budget.backlog}
    values |= {"best": best, "current": current, "repaired": "” or “".join(map(str, repaired))}
    basis = common.annual_cost_basis(report, p.discount_rate, first_purchase=False)
    noticed = " Reaching the grade “{last}” means a failure, which is noticed at once."
    keys = "ratings", "inspection_cost", "preventive_cost", "failure_cost", "downtime_cost"
    with report.first_page(*keys):
        report.answer(words, **values)
        notes = background.replace("|", "") + " " + _improved(fit)
        notes += noticed * (p.downtime_cost is None) + " {basis}"
        report.say(notes, basis=basis, **values)
        report.figure("answer", chart, "Cost per year of one asset, by interval and policy.")
    if kind == "run to failure" and p.downtime_cost is not None:
        report.warn(
            "**At a downtime cost of {x:money} a year, it is cheapest to leave a failed asset "
            "unrepaired.** Check that this cost covers all that its loss entails.",
            x=p.downtime_cost,
        )


def _advice(kind: str, grades: tuple[Any, ...], repaired: tuple[Any, ...]) -> str:
    if kind == "run to failure":
        return "**Run to failure: neither inspection nor planned renewal pays at these costs.**"
    if kind == "renew by age":
        return "**Renew each asset at an age of {best.interval:~years}: inspection does not pay.**"
    when = "“{repaired}”, but let one in a worse grade run on"
    if not repaired:
        when = "“{last}”"
    elif repaired == grades[-1 - len(repaired) : -1]:
        when = "“{best.limit}” or worse"
    elif repaired[-1] == grades[-2]:
        when = "“{repaired}”, but not one in between"
    return f"**Inspect every {{best.interval:~years}}, and repair an asset rated {when}.**"


def _decline(
    report: Report, fit: RatingFit, forecast: ConditionForecast
) -> tuple[dict[str, Any], str, dict[str, Any]]:
    """The headline, a template whose main clause ends at a bar, and its values."""
    p = report.parameters
    life, low, high = fit.mean_life(p.confidence)
    now, then = forecast.assets[[0, -1], -1]
    values = {"p": p, "fit": fit, "first": fit.grades[0], "last": fit.grades[-1], "life": life}
    values |= {
        "low": show(low, "~years", unit=False),
        "high": high,
        "now": now,
        "then": then,
        "n": fit.ratings.assets,
    }
    headline = {
        "mean_life": Quantity(life, "years", "Mean time from the best grade to the worst"),
        "worst_grade_at_horizon": Quantity(then, "number", "Assets in the worst grade, unrepaired"),
    }
    words = (
        "An asset takes {life:~years} on average to go from “{first}” to “{last}”| "
        "({p.confidence:percent} confidence interval {low} to {high:~years}). Without "
        "repairs, the expected number in “{last}” would go from {now:count} to {then:count} of "
        "{n:count} in {p.horizon:years}."
    )
    if life == np.inf:
        words = "No asset was seen to reach “{last}”, so the time that takes is not known.|"
        if fit.rate.size > 1:
            values |= {"before": fit.grades[-2], "sooner": fit.mean_times[:-1].sum()}
            words += " From “{first}” to “{before}” takes {sooner:~years} on average."
    return headline, words, values


def _improved(fit: RatingFit) -> str:
    if not fit.improved:
        return "No rating improves on the one before."
    return (
        "The fit leaves out {fit.improved:count} of the {fit.ratings.pairs:count} pairs of "
        "successive ratings, in which the grade improves."
    )
