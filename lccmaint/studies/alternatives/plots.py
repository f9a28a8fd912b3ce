"""Notebook 09: cumulative costs, their breakdown, the tornado chart and the Monte Carlo."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lccmaint.models.cashflow.alternatives import Alternatives
from lccmaint.models.cashflow.montecarlo import Draws
from lccmaint.models.cashflow.sensitivity import Swing
from lccmaint.models.cashflow.tables import Columns
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, COLOURS, GREY, INK, ORANGE, drawing, mark
from lccmaint.studies.alternatives.first_page import label
from lccmaint.studies.alternatives.wording import shown, unit

MOST_LINES, MOST_BARS = 6, 8
HATCHES = "", "////", "", "....", "", "\\\\\\\\"


@drawing
def cumulative(report: Report, model: Alternatives, flows: Mapping[str, Columns]) -> Axes:
    """Each option's running total, ringed where the cheapest passes the base case for good."""
    ax = report.axes("Year", "Present value ({currency})", height=2.3)
    for name in shown(model, MOST_LINES):
        ax.plot(
            flows[name]["cumulative"], label=_short(name), lw=2.4 if name == model.cheapest else 1.4
        )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    payback = model.measures().discounted_payback
    if year := int(payback.regained_in or payback.year):
        worth = flows[model.cheapest]["cumulative"][year]
        mark(ax, year, worth, f"Crossover in year {year}", below=worth > np.mean(ax.get_ylim()))
    return ax


@drawing
def categories(report: Report, model: Alternatives, totals: Mapping[str, Any]) -> None:
    names = shown(model, MOST_LINES)
    places = [model.options.index(name) for name in names]
    parts = {name: values[places] for name, values in totals.items()}
    if len(parts) > len(COLOURS):
        small = sorted(parts, key=lambda name: -np.abs(parts[name]).sum())[len(COLOURS) - 1 :]
        rest = sum(parts.pop(name) for name in small)
        parts["All other categories"] = rest
    ax = _bars(report, "Present value ({currency})", [_short(name) for name in names])
    ends = np.zeros((2, len(names)))
    for (name, values), colour, hatch in zip(parts.items(), COLOURS, HATCHES, strict=False):
        side, rows = (values < 0).astype(int), np.arange(len(names))
        ax.barh(
            rows,
            values,
            0.6,
            ends[side, rows],
            color=colour,
            hatch=hatch,
            ec="white",
            label=_short(name),
        )
        ends[side, rows] += values
    ax.plot(
        ends.sum(axis=0), rows, "D", color=INK, mec="white", ms=6, ls="", label="Life-cycle cost"
    )
    report.figure("categories", ax, "Present value by category, with any credit left of zero.")


@drawing
def tornado(report: Report, model: Alternatives, swings: Sequence[Swing]) -> None:
    if not (top := swings[:MOST_BARS]):
        return
    costs = sorted(model.life_cycle_costs().items(), key=lambda x: (x[0] != model.cheapest, x[1]))
    centre, what = costs[0][1], "the life-cycle cost"
    if len(costs) > 1:
        centre, what = costs[1][1] - centre, f"the lead of {costs[0][0]} over {costs[1][0]}"
    spans = [f"{{x.low:{unit(x.input)}}} to {{x.high:{unit(x.input)}}}" for x in top]
    names = [
        f"{_short(label(x.input), 44)}\n{report.text(span, x=x)}"
        for x, span in zip(top, spans, strict=True)
    ]
    ax = _bars(report, f"{'Lead' if len(costs) > 1 else 'Life-cycle cost'} ({{currency}})", names)
    rows, ends = np.arange(len(top)), np.array([(x.at_low, x.at_high) for x in top]).T - centre
    ax.barh(rows, ends[0], 0.6, centre, color=BLUE, label="Input low")
    ax.barh(rows, ends[1], 0.6, centre, color=ORANGE, hatch="////", ec="white", label="Input high")
    ax.axvline(centre, color=INK, lw=0.8, ls="-")
    caption = "Tornado chart: {what}, with one input at either end of the span beside it."
    if len(costs) > 1 and centre + ends.min() < 0:
        ax.axvline(0, color=GREY, ls="--", lw=1)
        caption += " Left of zero the two change places."
    report.figure("tornado", ax, caption, what=what)


@drawing
def spread(report: Report, model: Alternatives, drawn: Draws | None) -> None:
    if drawn is None:
        return
    ax = report.axes("Life-cycle cost ({currency})", "Chance of costing less (%)", height=2.4)
    shares = np.linspace(0.5, 99.5, 100)
    for name in shown(model, MOST_LINES):
        costs = drawn.costs[drawn.options.index(name)]
        ax.plot(np.percentile(costs, shares), shares, label=_short(name))
    caption = (
        "The distribution of each life-cycle cost. Options that share a price rise and fall "
        "together, so curves can overlap even where one option always wins."
    )
    report.figure("monte_carlo", ax, caption)


def _bars(report: Report, x: str, names: Sequence[str]) -> Axes:
    ax = report.axes(x, height=0.9 + 0.34 * len(names))
    ax.set_yticks(range(len(names)), names, size=8)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.grid(axis="x")
    ax.grid(False, axis="y")
    ax.use_sticky_edges = False
    ax.xaxis.set_major_locator(MaxNLocator(6))
    return ax


def _short(name: str, width: int = 36) -> str:
    """matplotlib leaves a label that starts with an underscore out of the legend."""
    short = textwrap.shorten(name, width, placeholder="…")
    return (name[: width - 1] + "…" if short == "…" else short).lstrip("_")
