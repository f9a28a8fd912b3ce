"""The figures of the portfolio."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from lccmaint.core.checks import FloatArray
from lccmaint.models.portfolio.budget import Plan
from lccmaint.models.portfolio.forecast import Forecast
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, INK, ORANGE, SKY, drawing


def _by_year(report: Report, years: Any, label: str, height: float = 2.3) -> Any:
    ax = report.axes("Year", label, height=height)
    ax.set_xlim(years[0] - 0.7, years[-1] + 0.7)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    return ax


@drawing
def spending(
    report: Report, years: Any, forecast: Forecast, band: Any, simulated: FloatArray | None = None
) -> Any:
    """Expected spending as stacked bars, with its 90 % range."""
    ax = _by_year(report, years, "Spending ({currency})")
    failures = forecast.corrective_spending
    ax.bar(years, failures, color=ORANGE, label="After failure")
    ax.bar(years, forecast.preventive_spending, bottom=failures, color=SKY, label="Planned")
    ax.vlines(years, *band, color=INK, lw=0.9, label="90 % range")
    if simulated is not None:
        ax.plot(years, simulated, "o", ms=2.8, color=INK, label="Simulated mean")
    return ax


@drawing
def replacements(report: Report, years: Any, forecast: Forecast) -> Any:
    """Expected numbers of replacements."""
    ax = _by_year(report, years, "Replacements", height=2.2)
    ax.plot(years, forecast.preventive, "o-", ms=2.5, color=BLUE, label="Planned")
    ax.plot(years, forecast.corrective, "s--", ms=2.5, color=ORANGE, label="After failure")
    ax.set_ylim(bottom=0)
    return ax


@drawing
def budget(report: Report, years: Any, plan: Plan, budgets: list[float]) -> Any:
    """What the optimal ages ask for and what the plan spends, against the limit."""
    ax = _by_year(report, years, "Planned spending ({currency})", height=2.4)
    ax.bar(years - 0.2, plan.unlimited_spending, 0.4, color=SKY, label="Without a limit")
    ax.bar(years + 0.2, plan.spending, 0.4, color=BLUE, label="The plan")
    edges = np.append(years, years[-1] + 1) - 0.5
    ax.stairs(budgets, edges, baseline=None, color=ORANGE, ls="--", lw=1.4, label="Budget")
    return ax
