"""Notebook 03: the guide to the models, and a figure for each of them.

Costs are drawn as equivalent annual costs where `annual` is set, and otherwise as the review's
cost rates, as the first release's notebook asks for them.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lccmaint.core.checks import FloatArray
from lccmaint.core.discounting import annual as as_annual
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, GREY, INK, ORANGE, PALE, drawing, focus, mark
from lccmaint.studies.maintenance_models.findings import Findings

COST, EAC = "Cost rate ({currency} a year)", "EAC ({currency} a year)"
GUIDE = (
    "Does it age, and does\na failure cost more\nthan prevention?",
    {
        "no": (
            "Corrective: does a\nfailure show itself?",
            {"yes": "Run to failure", "no": "Inspection for hidden failures"},
        ),
        "yes": (
            "Preventive: can the\ncondition be seen?",
            {
                "no": (
                    "Time-based: what\nties the work down?",
                    {
                        "nothing": "Age, block or minimal repair",
                        "a stop": "Opportunity-based",
                        "a set-up": "Group replacement",
                    },
                ),
                "yes": (
                    "Condition-based:\nwhat is seen?",
                    {
                        "a defect": "Delay time",
                        "a level": "Gamma process or shocks",
                        "a grade": "Markov models",
                    },
                ),
            },
        ),
    },
)


@drawing
def guide(report: Report) -> Axes:
    ax = report.axes(height=2.7)
    ax.set(xlim=(-0.02, 4.3), ylim=(7.5, -0.5))
    ax.set_axis_off()
    rows, columns = iter(range(8)), (0, 1.1, 2.1, 3.3)

    def place(node: Any, depth: int) -> tuple[float, float]:
        """Draw a question or a model with all that follows it, and return where it is."""
        if isinstance(node, str):
            x, y = columns[-1], float(next(rows))
            ax.text(x + 0.03, y, node, va="center", color=BLUE)
            return x, y
        ends = {answer: place(branch, depth + 1) for answer, branch in node[1].items()}
        x, y = columns[depth], float(np.mean([end[1] for end in ends.values()]))
        ax.text(x, y, node[0], va="center", size=9, bbox={"fc": PALE, "ec": "none"})
        fork = x + (0.87 if depth == 0 else 0.8)
        for answer, (right, height) in ends.items():
            ax.plot([x, fork, fork, right], [y, y, height, height], "-", color=GREY, lw=0.8)
            ax.text(fork + 0.03, height - 0.05, answer, va="bottom", size=8.5, color=GREY)
        return x, y

    place(GUIDE, 0)
    return ax


@drawing
def cost_curves(policies: Findings, *keys: str, reach: float, x: str = "Interval") -> Axes:
    """Each policy's cost against its interval, out to `reach` and past every optimum."""
    ax = policies.report.axes(f"{x} (years)", _axis(policies.annual), height=2.4)
    costs = [_curve(ax, policies, key, _reach(policies, keys, reach)) for key in keys]
    never = _scale(policies) * policies.model(keys[0]).cost_rate(np.inf)
    _finish(ax, policies, keys, np.concatenate(costs), never)
    return ax


@drawing
def valley(report: Report, ages: FloatArray, costs: FloatArray, best: Any) -> Axes:
    ax = report.axes("Planned age (years)", EAC, height=2.4)
    ax.plot(ages, costs)
    focus(ax, costs, 3)
    label = report.text("{x.interval:years}, {x.equivalent_annual_cost:money}", x=best)
    mark(ax, best.interval, best.equivalent_annual_cost, label, below=True)
    return ax


@drawing
def inspections(policies: Findings, life: Any) -> Axes:
    left, right = policies.report.axes("", _axis(policies.annual), columns=2, height=2.5)
    periodic, ages = policies.best("periodic"), policies.best("sequential").times
    costs = _curve(left, policies, "periodic", _reach(policies, ["periodic"], life.median(), 4))
    _finish(left, policies, ["periodic"], costs, np.inf, factor=1.6)
    left.set_xlabel("Interval (years)")
    right.set(xlabel="Age at an inspection (years)", ylabel="Time since the last (years)")
    if len(ages):
        shown = max(np.searchsorted(ages, life.isf(1e-3)) + 1, 2)
        gaps, style = np.diff(ages, prepend=0)[:shown], "o" if shown < 60 else "-"
        right.plot(ages[:shown], gaps, style, color=ORANGE, label="Best schedule")
        if gaps.max() > 10 * gaps.min():
            right.set_yscale("log")
        right.set_xlim(left=0)
    if periodic.interval < np.inf:
        right.axhline(periodic.interval, color=BLUE, ls="-")
    return left


@drawing
def visits(report: Report, plan: Any, alone: Mapping[str, Any], reach: float) -> Axes:
    """When each component is replaced, in the group and on its own."""
    ax = report.axes("Time (years)", height=0.9 + 0.32 * len(alone))
    spans = [plan.interval * multiple for multiple in plan.multiples.values()]
    intervals = {"In the group": spans, "Alone": [best.interval for best in alone.values()]}
    end = 3.2 * max((span for span in spans if span < np.inf), default=reach)
    for (label, each), colour, style, shift in zip(
        intervals.items(), (BLUE, ORANGE), "ox", (-0.15, 0.15), strict=True
    ):
        points = [
            (span * n, row + shift)
            for row, span in enumerate(each)
            for n in range(1, min(int(end / span), 200) + 1)
        ]
        ax.plot(*np.reshape(points, (-1, 2)).T, style, color=colour, ms=5, label=label)
    ax.set_yticks(range(len(alone)), list(alone))
    ax.set(xlim=(0, end), ylim=(len(alone) - 0.5, -0.5))
    return ax


@drawing
def sample_path(report: Report, model: Any, interval: float, limit: float) -> Axes:
    """Three mean lives of one simulated gamma process under a control limit."""
    process, level = model.process, model.failure_level
    life = _mean_life(model)
    parts = int(np.clip(200 * interval / life, 1, 400))
    step, random = interval / parts, np.random.default_rng(1 + report.parameters.seed)
    count = min(int(3 * max(life, interval) / step), 6000)
    path, seen = [(0.0, 0.0)], []
    renewed: list[tuple[float, float]] = []
    failed: list[tuple[float, float]] = []
    wear, since = 0.0, 0
    for n, rise in enumerate(random.gamma(process.shape_rate * step, process.scale, count), 1):
        wear, since = wear + rise, since + 1
        path.append((n * step, min(wear, level)))
        inspected = since % parts == 0
        if wear >= level or (inspected and wear >= limit):
            (failed if wear >= level else renewed).append(path[-1])
            wear, since = 0.0, 0
            path.append((n * step, wear))
        elif inspected:
            seen.append(path[-1])
    ax = report.axes("Time (years)", "Deterioration", height=2.5)
    ax.axhspan(limit, level, color=PALE, lw=0, label="Marginal: past the limit")
    ax.axhline(level, color=INK, lw=1, ls="--", label="Failure level")
    ax.step(*np.transpose(path), where="post", lw=1.1, color=BLUE, ls="-")
    for points, style, colour, label in (
        (seen[:300], "o", BLUE, "Inspection"),
        (renewed, "s", ORANGE, "Renewal"),
        (failed, "X", INK, "Failure"),
    ):
        if points:
            ax.plot(*np.transpose(points), style, color=colour, label=label)
    ax.set(xlim=(0, count * step), ylim=(0, 1.06 * level))
    return ax


@drawing
def surface(policies: Findings, key: str) -> Axes:
    """The cost over interval and limit, above the floor of its valleys."""
    model, best = policies.model(key), policies.best(key)
    level = model.failure_level
    end = max(1.1 * _mean_life(model), _reach(policies, [key], 0, 1.2))
    intervals, limits = np.linspace(0, end, 221)[1:], np.linspace(0, level, 81)
    costs = model.cost_rate(intervals, limits[:, None])
    floor_limits = model.best_limit(intervals)
    floor = _scale(policies) * model.cost_rate(intervals, floor_limits)
    top, bottom = policies.report.axes(
        "Inspection interval (years)", rows=2, height=3.5, sharex=True, height_ratios=(3, 2)
    )
    steps = [0, 1, 2, 5, 10, 20, 50, 100]
    excess = 100 * np.maximum(costs / best.cost_rate - 1, 0) if best.cost_rate else 0 * costs
    shades = ["#0b3a5c", "#0b5a8c", "#3d7fab", "#6fa3c4", "#9fc2da", "#c6dbe9", "#e6eff5", "white"]
    bands = top.contourf(intervals, limits, excess, steps, colors=shades, extend="max")
    top.figure.colorbar(bands, ax=top, label="Above the least cost (%)", aspect=14)
    top.set_ylabel("Limit")
    top.grid(False)
    bottom.plot(intervals, floor)
    bottom.set(xlim=(0, end), ylabel=policies.report.text("At the best limit\n({currency} a year)"))
    focus(bottom, floor, 1.4)
    mark(top, best.interval, best.limit)
    _ring(bottom, policies, best)
    return top


@drawing
def limits(policies: Findings, key: str, reach: float) -> Axes:
    """The cost against the interval, for each limit state."""
    model, best = policies.model(key), policies.best(key)
    ax = policies.report.axes("Inspection interval (years)", _axis(policies.annual), height=2.4)
    intervals = np.linspace(0, _reach(policies, [key], reach), 201)[1:]
    at = model.states.index(best.limit)
    costs = []
    for state in model.states[max(at - 3, 0) : at + 3]:
        costs.append(_scale(policies) * model.cost_rate(intervals, state))
        ax.plot(intervals, costs[-1], label=f"Renew from {state}")
    ax.set_xlim(0, intervals[-1])
    _finish(ax, policies, [key], np.concatenate(costs), np.inf)
    return ax


@drawing
def frontier(
    report: Report, plans: Sequence[Any], marked: Mapping[str, Any], *, annual: bool = False
) -> Axes:
    ax, scale = report.axes(_axis(annual), "Mean condition", height=2.4), _factor(report, annual)
    ax.plot([scale * plan.cost_rate for plan in plans], [plan.condition for plan in plans])
    ax.margins(0.08, 0.3)
    for n, (label, plan) in enumerate(marked.items()):
        mark(ax, scale * plan.cost_rate, plan.condition, label, below=n % 2 == 0)
    return ax


@drawing
def learning(
    report: Report,
    models: Mapping[str, Any],
    optima: Sequence[Any],
    ages: Mapping[int, float],
    reach: float,
    x: str,
    *,
    annual: bool = False,
) -> Axes:
    """The mean cost curve at a few stages of learning, beside the best age at every stage."""
    left, right = report.axes("", _axis(annual), columns=2, height=2.5)
    scale = _factor(report, annual)
    end = 2 * max(best.interval if best.interval < np.inf else reach for best in optima)
    intervals = np.linspace(0, end, 151)[1:]
    costs = [scale * model.cost_rate(intervals) for model in models.values()]
    for label, curve in zip(models, costs, strict=True):
        left.plot(intervals, curve, label=label)
    least, most = min(b.cost_rate for b in optima), max(b.cost_rate for b in optima)
    focus(left, np.concatenate(costs), 1.8 * most / least if least else 2)
    left.set(xlim=(0, end), xlabel="Age at replacement (years)")
    for best in optima:
        mark(left, best.interval, scale * best.cost_rate)
    right.plot(list(ages), np.ma.masked_invalid(list(ages.values())), "o-", color=INK)
    right.set(xlabel=x, ylabel="Best age (years)")
    right.xaxis.set_major_locator(MaxNLocator(integer=True))
    return left


@drawing
def transitions(report: Report, beliefs: Sequence[Any]) -> Axes:
    """The probability of each move to another state, with its 90 % interval, survey by survey."""
    ax = report.axes("Surveys seen", "Probability of the move", height=2.3)
    first, last = beliefs[0].counts, beliefs[-1].counts
    moves = [(s, to) for s in first for to in first[s] if to != s and last[s] != first[s]][:6]
    for n, (state, to) in enumerate(moves):
        means = np.array([belief.probabilities[state][to] for belief in beliefs])
        low, high = np.transpose([belief.credible_interval(state, to) for belief in beliefs])
        places = np.arange(len(beliefs)) + 0.05 * (n - (len(moves) - 1) / 2)
        (line,) = ax.plot(places, means, marker="o", label=f"From {state} to {to}")
        ax.vlines(places, low, high, color=line.get_color(), lw=1, ls="-")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


@drawing
def side_by_side(report: Report, rows: Sequence[Mapping[str, Any]]) -> Axes:
    costs = {row["policy"]: row["cost_rate"] for row in rows}
    return bars(report, costs, [name for name in costs if "hidden" not in name], COST)


@drawing
def bars(report: Report, costs: Mapping[str, float], blue: Collection[str], x: str = EAC) -> Axes:
    """A labelled bar for each cost, grey unless it is named in `blue`."""
    ax = report.axes(x, height=0.6 + 0.24 * len(costs))
    colours = [BLUE if name in blue else GREY for name in costs]
    drawn = ax.barh(list(costs), list(costs.values()), 0.65, color=colours)
    ax.bar_label(drawn, [report.text("{x:money}", x=cost) for cost in costs.values()], padding=3)
    ax.margins(x=0.12)
    ax.invert_yaxis()
    ax.grid(False)
    return ax


def _mean_life(model: Any) -> float:
    """Roughly, with the overshoot of the failure level that an erratic process makes."""
    mean, sd = model.process.mean_rate, model.process.sd_rate
    return model.failure_level / mean + (sd / mean) ** 2 / 2


def _reach(policies: Findings, keys: Sequence[str], reach: float, times: float = 0) -> float:
    """So many `times` the longest optimum, if given; else `reach`, or far enough to show all."""
    found = [best for key in keys if 0 < (best := policies.best(key).interval) < np.inf]
    return times * max(found) if times and found else max([reach, *np.multiply(found, 1.5)])


def _curve(ax: Axes, policies: Findings, key: str, end: float) -> FloatArray:
    intervals = np.linspace(0, end, 301)[1:]
    costs = _scale(policies) * policies.model(key).cost_rate(intervals)
    ax.plot(intervals, np.ma.masked_invalid(costs), label=policies[key].label)
    ax.set_xlim(0, end)
    return costs


def _finish(
    ax: Axes,
    policies: Findings,
    keys: Sequence[str],
    costs: FloatArray,
    never: float,
    factor: float = 2.5,
) -> None:
    """Draw the cost of doing nothing, cut the axis, ring each optimum and label the least."""
    optima = sorted(map(policies.best, keys), key=lambda best: best.cost_rate)
    finite = [best.cost_rate for best in optima if best.interval < np.inf]
    shown = [costs.min(), *np.multiply(finite, _scale(policies))]
    if never < np.inf:
        ax.axhline(never, color=GREY, lw=1, ls=":", label="Never act")
        costs = np.append(costs, never)
    if least := costs.min():
        factor = max(factor, 1.3 * max([*shown, min(never, 5 * least) * (never < np.inf)]) / least)
    focus(ax, costs, factor)
    for best in optima:
        _ring(ax, policies, best, labelled=best is optima[0])


def _ring(ax: Axes, policies: Findings, best: Any, *, labelled: bool = True) -> None:
    cost = _scale(policies) * best.cost_rate
    label = policies.report.text("{k:years}, {cost:money}", k=best.interval, cost=cost)
    mark(ax, best.interval, cost, label * labelled, below=True)


def _axis(annual: bool) -> str:
    return EAC if annual else COST


def _scale(policies: Findings) -> float:
    return _factor(policies.report, policies.annual)


def _factor(report: Report, annual: bool) -> float:
    return float(as_annual(1, np.log1p(report.parameters.discount_rate))) if annual else 1.0
