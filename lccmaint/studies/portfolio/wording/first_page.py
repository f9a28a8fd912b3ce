"""Page 1: what is overdue, what the coming years cost, and what the budget changes."""

import numpy as np

from lccmaint.models.portfolio import Portfolio
from lccmaint.models.portfolio.budget import Plan
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity
from lccmaint.studies.portfolio import plots
from lccmaint.studies.portfolio.wording.spending import Outlook, moves

MAIN_INPUTS = "asset_register", "as_of", "discount_rate", "budget"


def answer(
    report: Report, portfolio: Portfolio, free: Outlook, plan: Plan | None, limited: Outlook | None
) -> None:
    """`free` has every asset replaced when due, and `limited` follows the plan."""
    p, due, spending = report.parameters, portfolio.due(), free.forecast.spending
    overdue, (low, high) = due <= 0, free.band
    backlog = portfolio.preventive_cost[overdue].sum()
    cost = portfolio.optimum().equivalent_annual_cost.sum()
    never = max(portfolio.equivalent_annual_cost(np.inf).sum(), cost)
    headline = {
        "overdue": Quantity(overdue.sum(), "count", "Assets overdue"),
        "overdue_cost": Quantity(backlog, "money", "Cost of replacing them"),
        "first_year_spending": Quantity(spending[0], "money", "Spending in the first year"),
        "mean_spending": Quantity(spending.mean(), "money", "Mean yearly spending"),
        "annual_cost": Quantity(cost, "money", "Equivalent annual cost", objective=not plan),
    }
    if overdue.any():
        words = (
            "**Overdue: {h[overdue].value:count} of {size:count} assets**, at a replacement cost "
            "of {h[overdue_cost].value:~money}. With that spent at once and the rest replaced at "
            "their best ages, "
        )
    elif np.isinf(due).all():
        words = "**No planned replacement pays:** every asset should run to failure. Then "
    else:
        words = "**No asset is overdue.** With each replaced at its best age, "
    words += "expected spending is **{h[first_year_spending].value:~money} in the first year** "
    if low[0] < high[0]:
        words += "(90 % range {low:~money} to {high:~money})"
    else:
        words += "(nine times in ten it is just {low:~money})"
    if p.horizon > 1:
        words += " and {h[mean_spending].value:~money} a year on average over {p.horizon:years}"
    words += "."
    moved = moves(due, plan) if plan else {}
    if plan and limited:
        first = limited.forecast.spending[0]
        headline["first_year_with_plan"] = Quantity(first, "money", "First year under the plan")
        headline["cost_of_limit"] = Quantity(plan.extra_cost, "money", "Cost of the limit", True)
        words += "\n\n" + _budget(moved)
    report.record(headline=headline, assets=due.size)

    notes = "Counted from new, the assets cost {cost:~money} a year at their best ages"
    notes += ", against {never:~money} if all ran to failure." if never > 1.001 * cost else "."
    if saving := report.results.get("saving_over_one_age"):
        notes += " Ages that follow the covariates save {saving:~money} a year over one age for "
        notes += "each class."
    notes += " {basis} Yearly spending is not discounted. Every asset is listed in "
    notes += "tables/assets.xlsx."
    basis = common.annual_cost_basis(report, p.discount_rate, first_purchase=False)
    values = {"size": due.size, "low": low[0], "high": high[0], "period": len(p.budgets())}
    shown = limited if limited and any(moved.values()) else free
    caption = "Expected spending by year, "
    caption += "with every asset replaced when due." if shown is free else "under the plan."
    with report.first_page(*MAIN_INPUTS):
        report.answer(words, h=headline, p=p, **values, **moved)
        report.say(notes, cost=cost, never=never, saving=saving, basis=basis)
        report.figure(
            "answer", plots.spending(report, p.years(), shown.forecast, shown.band), caption
        )


def _budget(moved: dict[str, int]) -> str:
    if not any(moved.values()):
        return (
            "The budget covers the planned replacements in every year of its period, so **the "
            "limit costs nothing**."
        )
    steps = ["defers {later:count}"] * bool(moved["later"])
    steps += ["brings forward {earlier:count}"] * bool(moved["earlier"])
    return (
        "To keep planned replacements within the budget for {period:years}, the plan "
        f"{' and '.join(steps)} of them. The first year then takes "
        "{h[first_year_with_plan].value:~money}, including failures, which are paid for outside "
        "the budget. **The limit costs {h[cost_of_limit].value:~money}** in expected present value."
    )
