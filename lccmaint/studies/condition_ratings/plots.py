"""Notebook 12's figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lccmaint.core.checks import FloatArray
from lccmaint.fitting.ratings import ConditionForecast, RatingFit
from lccmaint.models.control_limit import ControlLimit
from lccmaint.models.markov.graded import YearlyBudget
from lccmaint.report.document import Report
from lccmaint.report.figures import GREY, drawing, focus, mark

MOST_CURVES = 3


def intervals_to_show(fit: RatingFit, best: ControlLimit) -> FloatArray:
    end = 4 * best.interval if best.interval < np.inf else fit.mean_times.sum()
    return end * np.linspace(0.02, 1, 120)


@drawing
def from_new(report: Report, fit: RatingFit) -> None:
    ax = fit.plot(report.axes("Age (years)", "Probability of the grade", height=2.4))
    report.figure("from_new", ax, "The grade of an asset that is never repaired, by age.")


@drawing
def forecast(report: Report, found: ConditionForecast) -> Axes:
    return found.plot(report.axes("Years from today", "Assets", height=2.5))


@drawing
def policies(
    report: Report,
    intervals: FloatArray,
    by_limit: Mapping[Any, FloatArray],
    best: ControlLimit,
    unseen: FloatArray,
    never: float,
) -> Axes:
    ax = report.axes("Inspection interval or age (years)", "EAC ({currency} a year)", height=2.5)
    cheapest = sorted(by_limit, key=lambda grade: by_limit[grade].min())[:MOST_CURVES]
    curves = {f"Repair from {grade}": x for grade, x in by_limit.items() if grade in cheapest}
    curves["Renew by age"] = unseen
    cost = best.equivalent_annual_cost
    factor = float(np.clip(1.15 * never / cost, 1.5, 3))
    factor = max(factor, 1.3 * min(curve.min() for curve in curves.values()) / cost)
    for label, curve in curves.items():
        if curve.min() < 0.85 * factor * cost:  # else it would show as a stub at the top
            ax.plot(intervals, curve, label=label)
    if never < factor * cost:
        ax.axhline(never, color=GREY, ls=":", lw=1.2, label="Run to failure")
    ax.set_xlim(0, intervals[-1])
    focus(ax, np.hstack([*by_limit.values(), unseen, cost, never]), factor)
    label = report.text("{x:~years}, {cost:~money}", x=best.interval, cost=cost)
    mark(ax, best.interval, cost, label, below=True)
    return ax


@drawing
def budget(report: Report, found: YearlyBudget) -> None:
    ax = found.plot(report.axes("Year", "Expected spending ({currency})", height=2.4))
    report.figure("budget", ax, "The yearly budget, without the backlog.")
