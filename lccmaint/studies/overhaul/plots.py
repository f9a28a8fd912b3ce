"""Notebook 04: the improvement curves, the schedules and their costs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lccmaint.core.checks import FloatArray
from lccmaint.models.overhaul.model import Overhaul, OverhaulOptimum
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, GREY, INK, ORANGE, drawing, focus, mark
from lccmaint.studies.overhaul.first_page import Optima
from lccmaint.studies.overhaul.parameters import FREE, SINCE_NEW
from lccmaint.studies.overhaul.records import Observed

MOST_POINTS = 300


@drawing
def costs(
    report: Report, ages: FloatArray, curves: Mapping[int, FloatArray], best: OverhaulOptimum
) -> Axes:
    """The EAC by replacement age for each number of overhauls, with the optimum ringed."""
    ax = report.axes("Replacement age (years)", "EAC ({currency} a year)", height=2.3)
    for count, curve in curves.items():
        ax.plot(ages, curve, label=f"{count or 'No'} overhaul{'s' * (count != 1)}")
    life, least = best.replacement_age, best.equivalent_annual_cost
    if life == np.inf:
        ax.axhline(least, color=GREY, ls=":", label="Never replace")
    lowest = max(curve.min() for curve in curves.values())
    factor = 1.35 + (lowest - least) / abs(least) if least else 2.5
    focus(ax, [*np.ravel(list(curves.values())), least], factor=factor)
    mark(ax, life, least, report.text("{life:~years}", life=life), below=True)
    return ax


@drawing
def improvements(
    report: Report, curves: Mapping[str, Any], seen: Observed | None, life: float
) -> None:
    if not curves:
        return
    waited = np.linspace(0, seen.ages.max() if seen else life if life < np.inf else 10, 80)
    panels = _panels(report, "Improvement ({currency} a year)", len(curves))
    for ax, (form, curve) in zip(panels, curves.items(), strict=True):
        if seen:
            times, effects, before = seen.ages, seen.effects, seen.previous_ages
            if form == SINCE_NEW:
                effects = effects + np.where(before > 0, curve(before), 0)
            else:
                times = times - before
            ax.plot(times[:MOST_POINTS], effects[:MOST_POINTS], ".", color=GREY, label="Observed")
        ax.plot(waited, curve(waited), "-", color=BLUE)
        ax.set_title(form[0].upper() + form[1:])
    caption = "The fall in the yearly operating cost, by the time waited."
    if seen:
        caption = (
            "Curves fitted to {file}, with up to {most} of its overhauls. Since replacement, a "
            "point is the observed drop plus the fitted effect of earlier overhauls."
        )
    report.figure("improvement", ax, caption, file=seen and seen.account.file, most=MOST_POINTS)


@drawing
def schedules(report: Report, machines: Mapping[int, Overhaul], best: Optima) -> None:
    """Two lives of each form's best credible schedule."""
    credible = [n for n in FREE.values() if n in best and not best[n].negative_operating_cost]
    if shown := [n for n in credible if best[n].replacement_age < np.inf]:
        panels = _panels(report, "Operating cost ({currency} a year)", len(shown))
        for ax, number in zip(panels, shown, strict=True):
            two_lives(ax, machines[number], best[number], f"Model {number}")
        caption = "The operating cost over two lives, drawn as in the paper's Figure 1."
        report.figure("two_lives", ax, caption)


@drawing
def discounting(
    report: Report, rates: FloatArray, optima: Mapping[int, list[OverhaulOptimum]], number: int
) -> None:
    if not optima:
        return
    ax = report.axes("Continuous discount rate r (% a year)", "Best life, relative to r = 0")
    for count, found in optima.items():
        lives = np.ma.masked_invalid([np.nan if x.at_edge else x.replacement_age for x in found])
        ax.plot(100 * rates, lives / lives[0], label=f"{count or 'No'} overhauls")
    caption = "The best life in model {n} at equal intervals, drawn as in the paper's Figure 2."
    report.figure("discounting", ax, caption, n=number)


def _panels(report: Report, label: str, count: int) -> Any:
    return np.atleast_1d(report.axes("Time (years)", label, columns=count, sharey=True))


def two_lives(ax: Any, model: Overhaul, best: OverhaulOptimum, title: str) -> None:
    """The operating cost over two lives, with and without the overhauls."""
    life, times = best.replacement_age, np.array(best.overhaul_times)
    ages = np.union1d(np.linspace(0, life, 60), [*times, *np.nextafter(times, 0)])
    clock = np.append(ages, life + ages)
    without, overhauled = model.operating_cost(ages), model.operating_cost(ages, times)
    ax.plot(clock, np.tile(without, 2), color=GREY, ls=":", label="Without overhauls")
    if times.size:
        ax.plot(clock, np.tile(overhauled, 2), color=BLUE, ls="-", label="With overhauls")
        before = np.tile(model.operating_cost(np.nextafter(times, 0), times), 2)
        ax.plot(np.append(times, life + times), before, "v", color=ORANGE, ls="", label="Overhaul")
    ax.plot([life, 2 * life], overhauled[[-1, -1]], "s", color=INK, ls="", label="Replacement")
    ax.set_title(title)
