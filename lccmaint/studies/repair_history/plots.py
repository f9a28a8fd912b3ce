"""Notebook 11's figures."""

import numpy as np
from matplotlib.axes import Axes

from lccmaint.core.checks import FloatArray
from lccmaint.fitting.mean_cumulative import MeanCumulative
from lccmaint.fitting.repair_costs import RepairCosts
from lccmaint.fitting.repair_plan import ReplacementAge
from lccmaint.fitting.repairs import RepairFit
from lccmaint.report.document import Report
from lccmaint.report.figures import GREY, PALE, drawing, focus, mark

AGE = "Age (years)"


def ages_to_show(fit: RepairFit, best: ReplacementAge) -> FloatArray:
    centre = best.interval if best.interval < np.inf else fit.history.end.max()
    return centre * np.linspace(0.1, 2.5, 200)


@drawing
def mean_cumulative(report: Report, counts: MeanCumulative, costs: MeanCumulative | None) -> None:
    panels = np.atleast_1d(report.axes(AGE, "Repairs per asset", columns=1 + (costs is not None)))
    counts.plot(panels[0])
    if costs is not None:
        panels[1].set_ylabel(report.text("Cost per asset ({currency})"))
        costs.plot(panels[1])
    caption = "The mean cumulative function, with its {level:percent} confidence band."
    report.figure("mean_cumulative", panels[0], caption, level=report.parameters.confidence)


@drawing
def fitted(report: Report, fit: RepairFit) -> None:
    ax = fit.plot(report.axes(AGE, "Repairs per asset", height=2.4), report.parameters.confidence)
    report.figure("fit", ax, "Observed and fitted mean cumulative repairs.")


@drawing
def costs(report: Report, price: RepairCosts | float) -> None:
    if isinstance(price, RepairCosts):
        ax = price.plot(report.axes(AGE, "Cost of a repair ({currency})", height=2.4))
        ax.set_ylim(bottom=0)
        report.figure("repair_costs", ax, "Costs of repairs by age, and their fitted mean.")


@drawing
def answer(
    report: Report, fit: RepairFit, best: ReplacementAge, ages: FloatArray, annual: FloatArray
) -> Axes:
    """The cost by replacement age or, if no age is advised, the repairs so far."""
    if best.interval == np.inf:
        ax = report.axes(AGE, "Repairs per asset", height=2.5)
        return fit.plot(ax, report.parameters.confidence)
    ax = report.axes("Replacement age (years)", "EAC ({currency} a year)", height=2.5)
    ax.plot(ages, annual, label="Equivalent annual cost")
    ax.axvspan(best.lower, min(best.upper, ages[-1]), color=PALE, label="Confidence interval")
    if (oldest := fit.history.end.max()) < ages[-1]:
        ax.axvline(oldest, color=GREY, ls=":", lw=1.2, label="Greatest age observed")
    ax.set_xlim(0, ages[-1])
    focus(ax, annual, factor=2)
    label = report.text("{b.interval:~years}, {b.equivalent_annual_cost:~money}", b=best)
    mark(ax, best.interval, best.equivalent_annual_cost, label, below=True)
    return ax
