"""Notebook 02: cost and risk by interval, the tail of the cost, the horizon and the dike."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter
from scipy import stats

from lccmaint.core.checks import FloatArray
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, GREY, INK, drawing, focus, mark

Curve = Mapping[float, float]
"""A value for each interval, in order; the last interval is infinite."""


@drawing
def answer(report: Report, curve: Any) -> Axes:
    """The expected cost by planned age, in a band of one standard deviation."""
    ax = report.axes("Planned age (years)", "Present value ({currency})", height=2.3)
    ages, mean, sd = curve.interval, curve.present_value, curve.present_value_sd
    band = (mean - sd).clip(0)[:-1], (mean + sd)[:-1]
    ax.plot(ages[:-1], mean[:-1], label="Expected cost")
    ax.fill_between(ages[:-1], *band, color=BLUE, alpha=0.15, lw=0, label="± 1 standard deviation")
    ax.axhline(mean[-1], color=GREY, lw=1, ls=":", label="Running to failure")
    best = curve.cheapest()
    ax.set_xlim(0, min(ages[-2], 3 * best))
    ax.set_ylim(0, max(_headroom(mean) * mean.min(), curve.mean[best] + 1.3 * curve.sd[best]) or 1)
    words = report.text("{k:~years}, {x:~money}", k=best, x=curve.mean[best])
    mark(ax, best, curve.mean[best], words, below=curve.mean[best] > 0.25 * ax.get_ylim()[1])
    return ax


@drawing
def by_interval(report: Report, curve: Curve, marked: float, label: str, *, valley: bool) -> Axes:
    ax = report.axes("Planned age k (years)", label, height=2.9)
    intervals, values = list(curve)[:-1], list(curve.values())
    ax.plot(intervals, values[:-1], marker="o" if len(intervals) <= 100 else "", ms=2.5)
    ax.axhline(values[-1], color=GREY, lw=1, ls=":", label="Running to failure")
    ax.set_xlim(0, intervals[-1])
    ax.xaxis.set_major_locator(MaxNLocator(integer=intervals[0] == 1, steps=[1, 2, 5, 10]))
    if valley:
        focus(ax, values, _headroom(values))
    else:
        ax.set_ylim(0, 1.18 * max(values) or 1)
    words = report.text("{k:years}, {value:money}", k=marked, value=curve[marked])
    mark(ax, marked, curve[marked], words, below=valley)
    return ax


@drawing
def cost_against_risk(report: Report, mean: Curve, sd: Curve, best: float, careful: float) -> Axes:
    ax = report.axes("Standard deviation ({currency})", "Expected cost ({currency})")
    ax.plot(list(sd.values()), list(mean.values()), marker="o" if len(sd) <= 101 else "", ms=3)
    choices = {best: ("Cheapest", "o"), np.inf: ("Running to failure", "^")}
    choices.setdefault(careful, ("Risk-averse", "s"))
    top = mean[best] + max(1.4 * (max(mean[k] for k in choices) - mean[best]), 0.1 * mean[best])
    shown = [sd[k] for k in mean if mean[k] <= top]
    if (span := max(shown) - min(shown)) > 1e-6 * max(shown):
        ax.set_xlim(min(shown) - span / 20, max(shown) + span / 20)
    ax.set_ylim(mean[best] - (top - mean[best]) / 10, top or 1)
    for k, (name, marker) in choices.items():
        label = report.text("{name}: {k:years}", name=name, k=k) if k < np.inf else name
        ax.plot(sd[k], mean[k], marker, ls="", ms=7, mfc="white", mew=1.3, color=INK, label=label)
    return ax


@drawing
def overrun(report: Report, costs: FloatArray, mean: float, sd: float, budget: float) -> Axes:
    """The chance that each budget falls short, simulated and by the normal approximation."""
    ax = report.axes("Budget, as a present value ({currency})", "Probability of a shortfall")
    rarest = min(max(20 / costs.size, 1e-3), (1 - report.parameters.confidence) / 2)
    top = max(np.quantile(costs, 1 - rarest), mean + 3.2 * sd, 1.001 * mean)
    budgets = np.linspace(min(costs.min(), mean - 2 * sd, 0.999 * mean), top, 300)
    exceeds = 1 - np.searchsorted(np.sort(costs), budgets, side="right") / costs.size
    ax.plot(budgets, exceeds, label="Simulated")
    if sd > 0:
        ax.plot(budgets, stats.norm.sf(budgets, mean, sd), label="Normal approximation")
    ax.set_ylim(rarest, 1.3)
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter(FuncFormatter(lambda chance, _: f"{100 * chance:g} %"))
    mark(ax, budget, 1 - report.parameters.confidence, report.text("{x:money}", x=budget))
    return ax


@drawing
def horizon_shares(report: Report, mean: FloatArray, sd: FloatArray) -> Axes:
    """Shares of the unbounded values, for the horizons 0, 1, 2, ..."""
    ax = report.axes("Horizon (years)", "Share of the unbounded value")
    horizon = report.parameters.horizon
    end = max(int(np.searchsorted(mean, 0.995)), int(1.3 * horizon), 4) + 1
    ax.plot(mean[:end], drawstyle="steps-post", label="Expected cost")
    ax.plot(sd[:end], drawstyle="steps-post", label="Standard deviation")
    ax.margins(x=0)
    ax.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    words = report.text("{n:years}, {x:percent.0}", n=horizon, x=mean[horizon])
    mark(ax, horizon, mean[horizon], words, below=mean[horizon] > 0.2)
    return ax


@drawing
def dike_costs(
    report: Report, rises: FloatArray, building: FloatArray, floods: FloatArray, best: int
) -> Axes:
    ax = report.axes("Rise of the dike (m)", "Present value ({currency})", height=2.3)
    total = building + floods
    # The fixed cost falls due with the first centimetre, so the curves start after zero.
    for values, label in ((total, "Total"), (building, "Building"), (floods, "Expected floods")):
        ax.plot(rises[1:], values[1:], label=label)
    ax.set(xlim=(0, rises[-1]), ylim=(0, min(1.1 * total.max(), 3 * total[1:].min())))
    words = report.text("{x:.2f} m, {y:~money}", x=rises[best], y=total[best])
    mark(ax, rises[best], total[best], words)
    return ax


@drawing
def dike(report: Report, designs: Any) -> Axes:
    floods = designs.present_value - designs.building_cost
    best = designs.present_value.argmin()
    return dike_costs(report, designs.rise, designs.building_cost, floods, best)


@drawing
def resistance(report: Report, designs: Any, best: Any) -> Axes:
    ax = report.axes("Initial resistance", "Present value ({currency})", height=2.4)
    total, price = designs.present_value, designs.price
    for values, label in (
        (total, "Total"),
        (price, "First purchase"),
        (total - price, "Later costs"),
    ):
        ax.plot(designs.resistance, values, label=label)
    ax.set(xlim=(0, designs.resistance[-1]), ylim=(0, 1.7 * best.present_value))
    words = report.text("{best.resistance:~number}, {best.present_value:~money}", best=best)
    mark(ax, best.resistance, best.present_value, words)
    return ax


def _headroom(costs: Any) -> float:
    """How many times the least cost an axis must reach, to show running to failure too."""
    return float(np.clip(1.4 * costs[-1] / (min(costs) or 1), 2, 8))
