"""Notebook 01: the five steps, the cash-flow diagrams and the cost curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lccmaint.core.checks import FloatArray
from lccmaint.models.stepwise import METHODS, Steps
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, GREY, INK, ORANGE, PALE, drawing, focus, mark
from lccmaint.studies.discounted_replacement.wording import HEADINGS

STEPS = (
    ("Find the cash flows\nthat repeat", ""),
    ("Present value\nof one cycle", "(P/F, i, t)"),
    ("Annual cost over\nthe cycle's length", "(A/P, i, L)"),
    ("Annual cost of the\nfirst purchase", "I₀ · i"),
    ("Add the two, and\ntake the least", "EAC"),
)
MOST_POINTS = 240
Found = Sequence[Steps]  # one for each method


@drawing
def five_steps(report: Report) -> Axes:
    ax = report.axes(height=1.15)
    ax.set(xlim=(-0.5, 4.5), ylim=(0, 1))
    ax.set_axis_off()
    for place, (words, factor) in enumerate(STEPS):
        ax.fill_between([place - 0.44, place + 0.44], 0, 1, color=PALE, lw=0)
        ax.text(
            place,
            0.84,
            f"Step {place + 1}",
            ha="center",
            va="center",
            color=BLUE,
            weight="semibold",
        )
        ax.text(place, 0.5, words, ha="center", va="center", size=9)
        ax.text(place, 0.15, factor, ha="center", va="center", color=GREY)
    ax.plot(np.arange(4) + 0.5, [0.5] * 4, ">", color=INK, ls="")
    return ax


def cash_flows(report: Report, model: Any, interval: float, method: str | None) -> Axes:
    """Three cycles of expected payments. What `method` repeats in the second is shaded."""
    count = model.index(interval) + 1
    block = hasattr(model, "failures")
    failures = model.failure_cost * (model.failures if block else model.failure_chance)[:count]
    planned = model.preventive_cost * (1 if block else model.reliability[count - 1])
    length = model.times[count - 1]
    # On a fine grid, neighbouring steps share one bar.
    ends = np.unique(np.ceil(np.linspace(0, count, min(count, 30) + 1)[1:]).astype(int))
    amounts = np.add.reduceat(failures, np.append(0, ends[:-1]))
    times = (model.times[ends - 1] + length * np.arange(3)[:, None]).ravel()
    starts = length * (np.arange(3) + (method != "beginning"))
    rest = model.initial_cost - (planned if method == "beginning" else 0)

    ax = report.axes("Time (years)", "Cost ({currency})", height=1.9)
    shift = length / 70
    bars: dict[str, Any] = {"linestyles": "-", "lw": 3}
    ax.vlines(times - shift, 0, np.tile(amounts, 3), ORANGE, label="Failures", ls="-", lw=2)
    ax.vlines(starts + shift, 0, planned, BLUE, label="Planned replacement", **bars)
    if rest:
        label = "Rest of first purchase" if method == "beginning" else "First purchase"
        ax.vlines(-2 * shift, 0, rest, GREY, label=label, **bars)
    if method:
        left = length + (0 if method == "beginning" else 3 * shift)
        ax.axvspan(left, left + length, color=PALE, lw=0, zorder=0, label="One cycle")
    ax.set_xticks(
        length * np.arange(4), [report.text("{t:number}", t=length * n) for n in range(4)]
    )
    ax.set_xlim(-0.1 * length, 3.1 * length)
    ax.set_ylim(bottom=min(0, rest))
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return ax


def by_step(report: Report, model: Any, values: FloatArray, end: float, label: str) -> Axes:
    ax = report.axes("Time (years)", label, height=1.9)
    _curve(ax, model, values, end)
    ax.set_ylim(bottom=0)
    return ax


def ages_to_show(life: Any, best: float) -> FloatArray:
    """Ages that take in the valley of the cost, and its rise towards running to failure."""
    end = min(life.isf(0.005), 4 * life.median())
    end = np.clip(end, 1.3 * best, 4 * best) if np.isfinite(best) else end
    return np.linspace(0, end, 121)[1:]


@drawing
def policies(
    report: Report,
    ages: FloatArray,
    by_age: FloatArray,
    by_calendar: FloatArray | None,
    best: tuple[float, float],
    never: float,
    longest: float = np.inf,
) -> Axes:
    ax = report.axes("Replacement age or interval (years)", "EAC ({currency} a year)", height=2.3)
    ax.plot(ages, by_age, label="Replace by age")
    if by_calendar is not None:
        ax.plot(ages, by_calendar, label="Replace by calendar")
    reach = 1.1 * never / best[1]
    if reach < 6:
        ax.axhline(never, color=GREY, ls=":", lw=1.2, label="Run to failure")
    ax.set_xlim(0, ages[-1])
    _shade_unreliable(ax, longest)
    focus(ax, [*by_age, best[1], never], factor=max(2, reach) if reach < 6 else 3)
    mark(ax, *best, report.text("{x[0]:~years}, {x[1]:~money}", x=best), below=True)
    return ax


@drawing
def age_cycles(report: Report, model: Any, interval: float) -> None:
    captions = {
        None: "Expected replacement costs of three cycles of {interval:years}.",
        "ending": "Alternative 1: a cycle ends with the planned replacement.",
        "beginning": "Alternative 2: a cycle begins with the planned replacement.",
    }
    for method, caption in captions.items():
        name = f"age_cycle_{method}" if method else "age_cash_flows"
        report.figure(name, cash_flows(report, model, interval, method), caption, interval=interval)


@drawing
def block_cycles(report: Report, life: Any, model: Any, interval: float) -> None:
    caption = "Block replacement every {interval:years}, in alternative {number}."
    for number, method in enumerate(METHODS[:2], 1):
        ax = cash_flows(report, model, interval, method)
        report.figure(f"block_cycle_{method}", ax, caption, interval=interval, number=number)
    ax = by_step(report, model, model.failures, 6 * life.median(), "h(t)")
    report.figure("renewal_density", ax, "Renewal density: expected failures in each step.")


@drawing
def age_costs(report: Report, life: Any, model: Any, steps: Found, optima: Found) -> None:
    end = min(life.isf(0.001), 3 * life.median()) * 1.25
    ax = by_step(report, model, model.failure_chance, end, "f(t)")
    report.figure("density", ax, "Probability of failing in each step.")
    _costs(report, "age", model, steps, optima, end)


@drawing
def block_costs(report: Report, life: Any, model: Any, steps: Found, optima: Found) -> None:
    _costs(report, "block", model, steps, optima, 3.2 * life.median())


def _costs(
    report: Report, policy: str, model: Any, steps: Found, optima: Found, end: float
) -> None:
    for method, name, each, best in zip(METHODS, HEADINGS[policy], steps, optima, strict=True):
        ax = cost_by_interval(report, model, each, best, end)
        caption = "EAC of {policy} replacement by {which}."
        report.figure(f"{policy}_{method}", ax, caption, policy=policy, which=name.lower())


def cost_by_interval(report: Report, model: Any, steps: Steps, best: Steps, end: float) -> Axes:
    ax = report.axes("Interval T (years)", "EAC ({currency} a year)", height=2.1)
    end = max(end, 1.3 * best.interval) if np.isfinite(best.interval) else end
    shown = _curve(ax, model, steps.annual_cost, end)
    focus(ax, np.append(shown, best.annual_cost), factor=2)
    if model.minimum_reliability:
        reliable = model.times[model.reliability >= model.minimum_reliability]
        _shade_unreliable(ax, reliable[-1] + model.step / 2)
    label = report.text("{best.interval:years}, {best.annual_cost:money}", best=best)
    # The axes are short, and the label needs more room under the valley than `focus` leaves.
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom - 0.2 * (top - bottom), top)
    mark(ax, best.interval, best.annual_cost, label, below=True)
    return ax


def _shade_unreliable(ax: Axes, start: float) -> None:
    if start < (right := ax.get_xlim()[1]):
        ax.axvspan(start, right, color=PALE, lw=0, label="Below the minimum reliability")


def _curve(ax: Axes, model: Any, values: FloatArray, end: float) -> FloatArray:
    count = max(model.index(end) + 1, 6)
    chosen = slice(0, count, -(-count // MOST_POINTS))
    ax.plot(model.times[chosen], values[chosen], marker="o" if count <= 70 else "", ms=3)
    ax.set_xlim(0, model.times[count - 1])
    return values[chosen]
