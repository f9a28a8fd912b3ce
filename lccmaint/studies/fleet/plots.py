"""Notebook 05's figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray, Function
from lccmaint.models.fleet.simulation import FleetSimulation
from lccmaint.models.fleet.usage import Usage
from lccmaint.records.usage import UsageRecords
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, GREY, INK, ORANGE, SKY, drawing, focus, mark


def whole_years(*axes: Any) -> None:
    for ax in axes:
        ax.xaxis.get_major_locator().set_params(integer=True)


def timeline(ax: Any, run: FleetSimulation, names: list[str]) -> None:
    """Each request as a line that falls past busy vehicles to the one that takes it."""
    for rank in range(len(names)):
        jobs = np.column_stack([run.arrival, run.job_length])[run.vehicle == rank]
        ax.broken_barh(jobs, (rank - 0.25, 0.5), fc=SKY, ec="white", label="Busy")
    lost = run.vehicle < 0
    row = np.where(lost, len(names), run.vehicle)
    ax.vlines(run.arrival, -0.7, row, color=GREY, lw=0.7, ls=":")
    ax.plot(run.arrival[~lost], row[~lost], "v", color=INK, ls="", label="Request taken")
    ax.plot(run.arrival[lost], row[lost], "x", color=ORANGE, ls="", label="Request rejected")
    ax.set_yticks(range(len(names) + 1), [*names, "Rejected"])
    ax.set(xlim=(-0.1, run.arrival[-1] + 0.3), ylim=(len(names) + 0.5, -0.7))
    ax.grid(False)


def chord(ax: Any, curve: Function, usages: FloatArray, title: str) -> None:
    """A cost curve, with the mean cost of two unequal usages against that of equal ones."""
    usage, mean = np.linspace(0, usages.sum(), 60), usages.mean(keepdims=True)
    ax.plot(usage, curve(usage), color=BLUE)
    ax.plot(usages, curve(usages), ".--", color=GREY, lw=1)
    ax.plot(mean, curve(mean), "o", ms=8, mfc="white", color=INK, ls="", label="Random")
    ax.plot(
        mean, curve(usages).mean(), "s", color=ORANGE, ls="", label="Newest first, mean of the two"
    )
    ax.set_title(title)


def lives(ax: Any, usage: Usage, title: str = "", *, levelled: bool = False) -> None:
    """Cumulative usage of two vehicles from new, against the random practice."""
    ages = np.append(0, usage.ages)
    totals = np.pad(usage.cumulative, ((0, 0), (1, 0)))
    for total, name, colour, marker in zip(totals, "AB", (BLUE, ORANGE), "os", strict=True):
        size = 6 if name == "A" else 3.5  # A stays visible where B lies on top of it.
        ax.plot(ages, total, marker=marker, ms=size, color=colour, ls="-", label=f"Vehicle {name}")
        if levelled:
            ax.plot(
                ages[[0, -1]], total[[0, -1]], color=colour, ls=":", label=f"{name}, level usage"
            )
    ax.plot(ages[[0, -1]], [0, totals[:, -1].mean()], color=GREY, ls="--", label="Random")
    ax.set_title(title)
    whole_years(ax)


def usage_by_age(ax: Any, curves: dict[str, Usage], mean_usage: float) -> None:
    for (label, usage), marker in zip(curves.items(), "os", strict=False):
        ax.plot(usage.ages, usage.mean(usage.annual), marker=marker, label=label)
    ax.axhline(mean_usage, color=GREY, ls=":", label="Mean usage required")
    ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    whole_years(ax)


@drawing
def by_standard(
    report: Report, ages: FloatArray, curves: Mapping[str, FloatArray], best: Any = None
) -> Any:
    ax = report.axes("Age standard (years)", "EAC ({currency} a year)", height=2.3)
    for name, curve in curves.items():
        ax.plot(ages, curve, marker=".", label=name if len(curves) > 1 else None)
    least = min(curve.min() for curve in curves.values())
    reach = (max(map(np.median, curves.values())) - least) / (abs(least) or 1)
    focus(ax, list(curves.values()), factor=1 + (0.3 if least > 0 else 0) + 2 * reach)
    if best:
        label = report.text("{x.age_standard:years}, {x.annual_cost:~money}", x=best)
        mark(ax, best.age_standard, best.annual_cost, label)
    whole_years(ax)
    return ax


@drawing
def observed_usage(report: Report, model: Usage | None, records: UsageRecords | None) -> Any:
    ax = report.axes("Age (years)", height=2.3)
    unit = (records and records.unit) or report.parameters.usage_unit
    ax.set_ylabel(f"Usage ({unit} a year)")
    if records:
        ax.plot("age", "mean", "o", data=records.by_age, ls="", label="Mean of the records")
    if model:
        label = report.text("Model, standard of {x:years}", x=model.ages.size)
        ax.plot(model.ages, model.mean(model.annual), "--", marker=".", label=label)
    ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    whole_years(ax)
    return ax


@drawing
def requests(report: Report, run: FleetSimulation) -> None:
    ax = report.axes("Time (mean job lengths)", height=2.2)
    timeline(ax, run, ["New", "New", "Old"])
    caption = "An old vehicle works only when all newer ones are busy (the thesis's Figure 2)."
    report.figure("requests", ax, caption)


@drawing
def simulated(report: Report, formula: FloatArray, runs: Mapping[str, FleetSimulation]) -> Any:
    ranks = np.arange(1, formula.size + 1)
    axes = report.axes("Rank, from the newest", "Time busy (%)", columns=2, height=3.1, sharey=True)
    for ax, heading in zip(axes, ["Poisson requests", "Other requests, newest first"], strict=True):
        ax.plot(ranks, 100 * formula, color=GREY, ls="-", label="Formula, newest first")
        ax.set_title(heading)
    axes[0].axhline(100 * formula.mean(), color=GREY, ls=":", label="Formula, random")
    for n, (name, run) in enumerate(list(runs.items())[:4]):
        axes[n // 2].plot(ranks, 100 * run.utilisation, "os^x"[n], ms=3, color=f"C{n}", label=name)
    axes[0].set_ylim(bottom=0)
    whole_years(*axes)
    return ax


@drawing
def cut_short(report: Report, longest: Usage, cut: Usage, correct: Usage) -> Any:
    axes = report.axes("Age (years)", columns=2, sharey=True)
    axes[0].set_ylabel(f"Usage ({report.parameters.usage_unit} a year)")
    for ax, short, heading in zip(
        axes, [cut, correct], ["Cut short", "Worked out again"], strict=True
    ):
        curves = {report.text("Standard of {x:years}", x=u.ages.size): u for u in (longest, short)}
        usage_by_age(ax, curves, longest.mean(longest.annual).mean())
        ax.set_title(heading)
    return ax


@drawing
def cost_shapes(report: Report, usages: FloatArray) -> None:
    axes = report.axes("Annual usage", "Cost (relative)", columns=3, height=2.6, sharey=True)
    top = usages.sum()
    chord(axes[0], lambda u: (u / top) ** 3, usages, "Convex")
    chord(axes[1], lambda u: 1 - (1 - u / top) ** 3, usages, "Concave")
    chord(axes[2], lambda u: u / top, usages, "Linear")
    caption = "Three shapes of cost, and what each practice pays (the thesis's Figures 3 to 5)."
    report.figure("cost_shapes", axes[0], caption)


@drawing
def two_vehicles(report: Report, even: Usage, uneven: Usage) -> Any:
    axes = report.axes("Age (years)", "Cumulative usage", columns=3, sharey=True)
    lives(axes[0], even, "Even ages")
    lives(axes[1], uneven, "Uneven ages")
    lives(axes[2], uneven, "With the level lives", levelled=True)
    return axes[0]


@drawing
def capped_cost(report: Report, usage: Usage, extra: FloatArray) -> Any:
    left, right = report.axes("Age (years)", "Cumulative usage", columns=2)
    lives(left, usage)
    left.axhline(report.parameters.pair_cost_cap, color=GREY, ls=":", label="Cap")
    right.bar(usage.ages, extra, color=GREY)
    right.set_ylabel("Extra cost, discounted")
    whole_years(right)
    return left
