"""Notebook 10: annual and marginal costs, and the cost of acting early or late."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lccmaint.models.cashflow.keep_or_replace import KeepOrReplace
from lccmaint.models.cashflow.tables import Columns
from lccmaint.report.document import Report
from lccmaint.report.figures import BLUE, GREY, ORANGE, drawing, focus, mark

MOST_BARS = 21


@drawing
def annual_costs(report: Report, model: KeepOrReplace, table: Columns) -> Axes:
    ax = _by_year(report, "Life (years)", "Cost ({currency} a year)")
    lives, annual = table["life"], table["equivalent_annual_cost"]
    ax.plot(lives, annual, marker="." * (lives.size < 40), label="Equivalent annual cost (EAC)")
    ax.plot(lives, table["marginal_cost"], color=GREY, label="Marginal cost of that year")
    focus(ax, annual)
    bottom, top = ax.get_ylim()
    ax.set_ylim(max(min(bottom, table["marginal_cost"].min()), 2 * bottom - top), top)
    life = model.economic_life
    mark(ax, life, model.annual_cost, report.text("{life:years}", life=life))
    return ax


@drawing
def marginal_costs(report: Report, model: KeepOrReplace, table: Columns | None) -> None:
    if table is None:
        return
    ax = _by_year(report, "Further year", "Cost ({currency} a year)")
    ax.bar(
        table["year"],
        table["marginal_cost"],
        0.6,
        color=BLUE,
        label="Existing asset: marginal cost",
    )
    ax.axhline(model.annual_cost, color=ORANGE, ls="--", label="New asset: least EAC")
    caption = "A year of the existing asset beside an average year of a new one, at today's prices."
    report.figure("marginal_costs", ax, caption)


@drawing
def timing(report: Report, table: Columns) -> Axes:
    best = int(table["extra_cost"].argmin())
    shown = slice(max(best - MOST_BARS // 2, 0), best + MOST_BARS // 2 + 1)
    ax = _by_year(report, "Years until the existing asset is replaced", "Extra cost ({currency})")
    ax.bar(table["year"][shown], table["extra_cost"][shown], 0.6, color=BLUE)
    ax.set_ylim(bottom=0)
    mark(ax, table["year"][best], 0, "Best")
    return ax


def _by_year(report: Report, x: str, y: str) -> Axes:
    ax = report.axes(x, y, height=2.3)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return ax
