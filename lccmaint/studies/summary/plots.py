"""Notebook 06's figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lccmaint.core.checks import FloatArray
from lccmaint.core.search import Optimum
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, INK, ORANGE, SKY, drawing, focus, mark

BARS = {
    "printed": ("Reproduced", BLUE, ""),
    "inferred": ("Reproduced with an inferred input", SKY, ""),
    "differs": ("Differs", ORANGE, "///"),
    "failed": ("Failed", INK, "xxx"),
}


@drawing
def verdicts(report: Report, studies: Mapping[str, Sequence[Mapping[str, Any]]]) -> Axes:
    ax = report.axes("Tables, figures and statements", height=0.9 + 0.27 * len(studies))
    kinds = [
        [item["basis"] if item["verdict"] == "reproduced" else item["verdict"] for item in items]
        for items in studies.values()
    ]
    left = np.zeros(len(studies))
    for kind, (label, colour, hatch) in BARS.items():
        if any(counts := [each.count(kind) for each in kinds]):
            style = {"color": colour, "hatch": hatch, "ec": "white", "label": label}
            ax.barh(range(len(studies)), counts, left=left, **style)
            left += counts
    ax.set_yticks(range(len(studies)), [name[:40] for name in studies])
    ax.set_xlim(0, left.max() + 0.5)
    ax.invert_yaxis()
    ax.grid(False)
    ax.locator_params(axis="x", integer=True)
    return ax


@drawing
def lifetimes(
    report: Report,
    lives: Sequence[Any],
    ages: FloatArray,
    costs: Sequence[FloatArray],
    optima: Sequence[Optimum],
) -> None:
    left, right = report.axes("Age (years)", columns=2)
    labels = "Lifetime of paper 1", "Lifetime of papers 2 and 3"
    for life, curve, best, label in zip(lives, costs, optima, labels, strict=True):
        left.plot(ages, life.pdf(ages), label=label)
        right.plot(ages, curve)
        mark(right, best.interval, best.equivalent_annual_cost)
    left.set_ylabel("Density of failure (per year)")
    right.set_ylabel(report.text("EAC ({currency} a year)"))
    focus(right, costs, 3)
    caption = "The two lifetimes, and the cost of replacing at each age. Rings mark the optima."
    report.figure("lifetimes", left, caption)
