"""Drawings of notebook 05 that are too long for a cell."""

from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray, Function
from lccmaint.models.fleet.simulation import FleetSimulation
from lccmaint.models.fleet.usage import Usage
from lccmaint.report.figures import BLUE, GREY, INK, ORANGE, SKY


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
