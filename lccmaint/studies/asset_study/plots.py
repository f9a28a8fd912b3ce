"""The figures of the asset study."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from lccmaint.core.checks import FloatArray
from lccmaint.core.lifetime import Lifetime
from lccmaint.fitting.decision import AgeDecision, Swing
from lccmaint.fitting.lifetime import LifetimeFit
from lccmaint.fitting.own_ages import OwnAges
from lccmaint.fitting.wear import GammaProcessFit
from lccmaint.records.readings import Readings
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, GREY, INK, ORANGE, PALE, SKY, drawing, mark
from lccmaint.report.fitting import in_years

MOST_PATHS = 40


def eac_factor(report: Report, rate: float | None = None) -> float:
    """The EAC of a cost rate of one: i / ln(1 + i)."""
    return float(
        special.exprel(np.log1p(report.parameters.discount_rate if rate is None else rate))
    )


@drawing
def probability(report: Report, fit: LifetimeFit, level: float) -> Any:
    return fit.plot(report.axes("Age (years)", height=2.5), level)


@drawing
def own_ages(report: Report, own: OwnAges) -> Any:
    ax = own.plot(report.axes(height=2.3))
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_label_text() in ("Best age", "Median life"):
            axis.set_label_text(f"{axis.get_label_text()} (years)")
    return ax


@drawing
def survival(report: Report, fit: LifetimeFit, others: Sequence[LifetimeFit], level: float) -> Any:
    """The fit and its confidence band, over the Kaplan-Meier or Turnbull estimate."""
    sample = fit.sample
    ages, shares = sample.survival()
    start = sample.entry.min()
    t = np.linspace(start, start + 1.1 * (sample.oldest - start), 150)

    def curve(lifetime: Any) -> FloatArray:  # of those that reach the first entry, as the estimate
        life = Lifetime(lifetime)
        return 100 * np.exp(life.cumulative_hazard(start) - life.cumulative_hazard(t[:, None]))

    ax = report.axes("Age (years)", "Surviving (%)", height=2.3)
    band = curve(fit.plausible_lifetimes(level))
    label = report.text("{level:percent} confidence band", level=level)
    ax.fill_between(t, band.min(axis=1), band.max(axis=1), color=PALE, lw=0, label=label)
    shown = np.unique(
        np.linspace(0, ages.size - 1, 60 if sample.between.any() else 500).astype(int)
    )
    if sample.between.any():
        ax.plot(ages[shown], 100 * shares[shown], "o", color=INK, label="Turnbull", zorder=4)
    else:
        ax.step(
            ages[shown],
            100 * shares[shown],
            "-",
            where="post",
            color=INK,
            lw=1,
            label="Kaplan–Meier",
        )
    ax.plot(t, curve(fit.lifetime), "-", color=BLUE, label=f"Fitted {fit.name}")
    for other in [each for each in others if each.distribution != fit.distribution][:1]:
        ax.plot(t, curve(other.lifetime), "--", color=ORANGE, lw=1.2, label=f"Fitted {other.name}")
    return ax


@drawing
def cost_curve(
    report: Report, decision: AgeDecision, today: float | None, *, eac: bool = False
) -> Any:
    """The cost rate or the `eac` against the replacement age."""
    factor = eac_factor(report) if eac else 1.0

    def cost(age: Any) -> Any:
        return factor * decision.policy.cost_rate(age)

    best, oldest = decision.best, decision.fit.sample.oldest
    life = Lifetime(decision.fit.lifetime)
    centre = best.interval if best.interval < np.inf else float(life.ppf(0.8))
    end = max(2.2 * centre, 1.1 * (today or 0))
    ages = np.union1d(np.linspace(end / 100, end, 70), np.linspace(0.2, 1.6, 30) * centre)
    never, least = cost(np.inf), factor * best.cost_rate
    name = "EAC" if eac else "Cost"
    ax = report.axes("Replacement age (years)", name + " ({currency} a year)", height=2.4)
    label = report.text("{x:percent} band", x=decision.level)
    ax.fill_between(ages, *factor * np.array(decision.cost_band(ages)), color=PALE, label=label)
    ax.plot(ages, cost(ages), "-", color=BLUE, label=name)
    ax.axhline(never, color=ORANGE, ls="--", lw=1.2, label="Run to failure")
    ax.set(xlim=(0, end), ylim=(0, min(max(1.3 * never, 2 * least), 5 * least) or None))
    if oldest < end:
        ax.axvline(oldest, color=GREY, ls=":", lw=1.2, label="Oldest seen")
    if best.interval < np.inf:
        younger, older = decision.near_optimal()
        flat = np.linspace(max(younger, ages[0]), min(older, end), 20)
        ax.plot(flat, cost(flat), "-", color=SKY, lw=6, zorder=1.5, label="Within 1 %")
        mark(ax, best.interval, least, report.text("{x:~years}", x=best.interval), below=True)
    if today and cost(today) < ax.get_ylim()[1]:
        mark(ax, today, cost(today), "Today")
    return ax


@drawing
def paths(report: Report, readings: Readings, wear: GammaProcessFit, limit: float | None) -> Any:
    """The readings of the first assets, against the fitted mean and the levels that matter."""
    settings = report.parameters.readings
    ax = report.axes("Age (years)", "Reading")
    for asset in list(dict.fromkeys(readings.asset))[:MOST_PATHS]:
        rows = np.flatnonzero(readings.asset == asset)
        rows = rows[np.argsort(readings.time[rows])][:: rows.size // 50 + 1]
        levels = settings.reading_at(readings.level[rows])
        ax.plot(readings.time[rows], levels, ".-", color=GREY, lw=0.6, ms=2.5, label="Readings")
    room = abs(settings.failure_level - settings.new_level)
    ends = np.array([0, min(room / wear.mean_rate, 3 * readings.time.max())])
    ax.plot(ends, settings.reading_at(wear.mean_rate * ends), "-", color=BLUE, label="Fitted mean")
    ax.axhline(settings.failure_level, color=ORANGE, ls="--", lw=1.2, label="Failure")
    if limit is not None:
        ax.axhline(limit, color=INK, ls="-.", lw=1.2, label="Replace from here")
    return ax


@drawing
def exceedance(report: Report, futures: Mapping[str, FloatArray]) -> Any:
    """For each policy, the chance that the cost is above each amount."""
    ax = report.axes(
        "Present value of the costs ({currency})", "Probability of more (%)", height=2.4
    )
    shares = np.linspace(0.002, 0.995, 200)
    for name, costs in futures.items():
        ax.plot(np.quantile(costs, shares), 100 * (1 - shares), label=name)
    ax.set(xlim=(0, None), ylim=(0, 102))
    return ax


@drawing
def tornado(
    report: Report, decision: AgeDecision, swings: Sequence[Swing], eac: bool = False
) -> Any:
    """Bars from the best estimate to each input's low and high case."""
    best, rows = decision.best, np.arange(len(swings))
    panels: Any = [("Least cost ({currency} a year)", best.cost_rate, [s.costs for s in swings])]
    if eac:
        rates = [s.values if s.name == "discount_rate" else (None, None) for s in swings]
        factors = np.array([[eac_factor(report, rate) for rate in pair] for pair in rates])
        costs = list(factors * [s.costs for s in swings])
        panels = [("Least EAC ({currency} a year)", best.equivalent_annual_cost, costs)]
    if best.interval < np.inf:
        panels.append(("Optimal age (years)", best.interval, [s.ages for s in swings]))
    axes = np.atleast_1d(
        report.axes(columns=len(panels), height=max(2.6, 0.3 * len(swings)), sharey=True)
    )
    for ax, (title, base, pairs) in zip(axes, panels, strict=True):
        ends = np.array(pairs)
        edge = base + 1.3 * max(np.abs(ends[np.isfinite(ends)] - base).max(initial=0), 0.01 * base)
        for side, (label, colour) in enumerate([("Input low", SKY), ("Input high", BLUE)]):
            widths = np.minimum(ends[:, side], edge) - base
            ax.barh(rows + 0.36 * (side - 0.5), widths, 0.36, base, color=colour, label=label)
            for row in rows[np.isinf(ends[:, side])]:
                ax.text(edge, row + 0.36 * (side - 0.5), " never", va="center", size=8)
        ax.axvline(base, color=INK, ls="-", lw=0.8)
        ax.set_xlabel(report.text(title))
        ax.locator_params(axis="x", nbins=4)
        ax.use_sticky_edges = False
        ax.grid(axis="y", visible=False)
    axes[0].set_yticks(rows, [_swing_label(report, swing) for swing in swings])
    axes[0].invert_yaxis()
    return axes[0]


def _swing_label(report: Report, swing: Swing) -> str:
    form = {"cost": "money", "rate": "percent"}.get(swing.name[-4:], "number")
    name = swing.name.replace("_", " ").capitalize() if form != "number" else swing.name
    name = name if " " in name else f"Fitted {name}"
    unit = " years" if form == "number" and in_years(swing.name) else ""
    low, high = (report.text(f"{{value:{form}}}", value=value) for value in swing.values)
    return f"{name}, {low} to {high}{unit}"
