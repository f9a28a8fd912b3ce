"""The forecast, its check by simulation, and the plan within the budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.models.portfolio import Portfolio
from lccmaint.models.portfolio.budget import Plan
from lccmaint.models.portfolio.forecast import Forecast
from lccmaint.models.portfolio.model import LARGE
from lccmaint.report.document import Report
from lccmaint.studies.portfolio import plots

ENOUGH_HISTORIES = 500  # for the 5th and 95th percentiles
YEARS_PRINTED = 15


@dataclass(frozen=True, eq=False)
class Outlook:
    """A forecast, and simulated histories of the same spending."""

    forecast: Forecast
    futures: Any = ()

    @property
    def band(self) -> Any:
        """Each year's 90 % range: from the histories if they are enough, else from the variance."""
        if len(self.futures) >= ENOUGH_HISTORIES:
            return np.quantile(self.futures, [0.05, 0.95], axis=0)
        return self.forecast.band(0.9)


def histories(portfolio: Portfolio, forecast: Forecast) -> int:
    """As many histories as are quick to draw."""
    events = portfolio.age.size + forecast.preventive.sum() + forecast.corrective.sum()
    most = 4e6 if portfolio.age.size < LARGE else 1.5e6  # many assets average out by themselves
    return int(np.clip(most // events, 2, 2000))


def forecast(report: Report, outlook: Outlook) -> None:
    years, forecast, (low, high) = report.parameters.years(), outlook.forecast, outlook.band
    chart = plots.spending(report, years, forecast, (low, high), outlook.futures.mean(axis=0))
    report.figure("spending", chart, "Expected spending, with every asset replaced when due.")
    chart = plots.replacements(report, years, forecast)
    report.figure("replacements", chart, "Expected replacements by year.")
    table = pd.DataFrame(
        {"Year": years, "Planned": forecast.preventive, "Failures": forecast.corrective}
        | {"Planned cost": forecast.preventive_spending}
        | {"Failure cost": forecast.corrective_spending, "Total": forecast.spending}
        | {"Band from": low, "Band to": high}
    )
    formats = {"Year": "d", "Planned": "number.1", "Failures": "number.1"}
    formats |= dict.fromkeys(table.columns[3:], _money(high))
    caption = "Expected replacements and spending, with the 90 % range as a band. Every year of "
    caption += "the forecast is in tables/years.xlsx."
    report.table("forecast", table.head(YEARS_PRINTED), caption, formats)
    report.export("years", table)
    report.record(forecast=forecast, first_year=years[0], spending_band=[low, high])


def check(report: Report, outlook: Outlook, dearest_failure: float) -> None:
    forecast, futures, (low, high) = outlook.forecast, outlook.futures, outlook.band
    runs, simulated = len(futures), futures.mean(axis=0)
    # One failure more or less is no evidence, however small the year's variance.
    error = forecast.spending_sd / np.sqrt(runs) + dearest_failure / runs
    found = {"runs": runs, "expected": forecast.spending.sum(), "simulated": simulated.sum()}
    found["largest_gap"] = np.max(np.abs(simulated - forecast.spending) / error)
    words = (
        "Over {horizon:years} the forecast expects {expected:money}, and the mean of {runs:count} "
        "simulated histories is {simulated:money}. The largest gap in any year is "
        "{largest_gap:number.1} standard errors; up to about 3 is chance. "
    )
    if runs >= ENOUGH_HISTORIES:
        words += "The 90 % range runs from the 5th to the 95th percentile of these histories."
    else:
        found["within_band"] = np.mean((futures >= low) & (futures <= high))
        words += (
            "The 90 % range is that of a gamma distribution with each year's mean and variance, "
            "and it holds {within_band:percent.0} of the simulated years."
        )
    report.say(words, horizon=report.parameters.horizon, **found)
    if found["largest_gap"] > 5:
        report.warn(
            "**The forecast and the simulation disagree** by more than chance explains. Do not "
            "rely on the single years."
        )
    report.record(simulation=found)


def moves(due: FloatArray, plan: Plan) -> dict[str, int]:
    """How many assets the plan moves to a later and to an earlier year."""
    planned, wanted = np.floor(plan.next_replacement), np.floor(np.maximum(due, 0))
    return {"later": int((planned > wanted).sum()), "earlier": int((planned < wanted).sum())}


def budget(
    report: Report, portfolio: Portfolio, plan: Plan, free: Forecast, limited: Forecast
) -> None:
    budgets, due = report.parameters.budgets(), portfolio.due()
    period, gap = len(budgets), plan.extra_cost - plan.least_extra_cost
    years = report.parameters.years()[:period]
    waiting = (due < period) & (plan.next_replacement >= period)
    outcome: dict[str, Any] = {"extra_cost": plan.extra_cost, **moves(due, plan)}
    outcome |= {"least_extra_cost": plan.least_extra_cost, "gap": gap}
    outcome |= {"extra_failures": (limited.corrective - free.corrective)[:period].sum()}
    outcome |= {"waiting": waiting.sum(), "waiting_cost": portfolio.preventive_cost[waiting].sum()}
    words = "The best ages fit the budget as they are."
    if outcome["later"] or outcome["earlier"]:
        words = (
            "The limit costs {extra_cost:money}, and changes the expected number of failures in "
            "the {period:years} by {extra_failures:+,.1f}. "
        ) + (
            "No plan of this kind is cheaper by as much as 0.1 %."
            if gap <= 5e-4 * plan.extra_cost
            else "No plan of this kind costs less than {least_extra_cost:money}, so a better one "
            "could gain {gap:money} ({share:percent.1}) at most."
        )
    report.say(words, period=period, share=gap / (plan.extra_cost or 1), **outcome)
    chart = plots.budget(report, years, plan, budgets)
    report.figure("budget", chart, "Planned replacements at full price, against the budget.")
    table = {"Year": years, "Budget": budgets, "Without a limit": plan.unlimited_spending}
    table |= {"The plan": plan.spending, "Expected, planned": limited.preventive_spending[:period]}
    table |= {"Expected, failures": limited.corrective_spending[:period]}
    caption = (
        "The plan by year. Expected planned spending differs from the plan, because an asset that "
        "fails first is not replaced on its date, and its successor has a date of its own."
    )
    formats = {"Year": "d"} | dict.fromkeys(list(table)[1:], _money(free.spending))
    report.table("plan", table, caption, formats)
    spending = {"spending": plan.spending, "unlimited_spending": plan.unlimited_spending}
    report.record(plan=outcome | spending, forecast_with_plan=limited)

    if waiting.any():
        report.warn(
            "**The plan leaves a backlog.** It finds no room in the budget's {period:years} for "
            "{waiting:count} of the assets due. Replacing them afterwards would cost "
            "{waiting_cost:~money}, less what fails first.",
            period=period,
            **outcome,
        )
    excess = (limited.preventive_spending[:period] - budgets).max()
    if excess > 0.01 * max(budgets) + 1e-6:
        report.warn(
            "**The plan will need revising.** The successors of assets that fail will fall due "
            "themselves, and would take planned spending up to {excess:~money} over a year's "
            "budget. Keeping to the budget then costs more than is stated here.",
            excess=excess,
        )


def _money(amounts: FloatArray) -> str:
    return "money.0" if amounts.max() > 1000 else "money.2"
