"""The tables and sentences of notebook 10."""

from collections.abc import Mapping

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.models.cashflow.keep_or_replace import KeepOrReplace, Plan
from lccmaint.models.cashflow.tables import Columns
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.formats import decimals_for
from lccmaint.report.quantities import Quantity
from lccmaint.studies.keep_or_replace import workbook
from lccmaint.studies.keep_or_replace.first_page import answer, difference

__all__ = ["answer"]

MOST_LISTED = 8
TITLES = {
    "life": "Age",
    "year": "Year",
    "running_cost": "Running cost",
    "resale": "Resale",
    "failure_chance": "Chance of failure",
    "marginal_cost": "Marginal cost",
    "equivalent_annual_cost": "EAC",
    "purchase": "Purchase",
    "failure": "Failure losses",
    "later_cycles": "Later cycles",
    "total": "Total",
    "discount_factor": "Discount factor",
    "present_value": "Present value",
    "extra_cost": "Extra cost",
}
FORMATS = {
    "life": "count",
    "year": "count",
    "failure_chance": "percent.2",
    "discount_factor": "number.4",
}


def inputs(report: Report) -> None:
    p = report.parameters
    report.inputs()
    lifetimes = [asset.lifetime for asset in (p.new, p.existing) if asset and asset.lifetime]
    for lifetime in {each.model_dump_json(): each for each in lifetimes}.values():
        common.caution_on_lifetime(report, lifetime.build(report))


def economic_life(report: Report, model: KeepOrReplace, table: Columns) -> None:
    _table(
        report, "new_asset", table, "The new asset by age, at today's prices.", model.economic_life
    )
    words = "The least EAC is {m.annual_cost:money} a year, at a life of {m.economic_life:years}."
    if model.economic_life == model.new.years:
        words += " That is the longest life allowed."
    report.say(words, m=model)
    report.record(annual_cost_by_life=table["equivalent_annual_cost"])


def agreement(report: Report, by_hand: FloatArray, table: Columns) -> None:
    common.agreement(report, by_hand, table["equivalent_annual_cost"])


def marginal_costs(report: Report, table: Columns | None) -> None:
    if report.section(table is not None) and table is not None:
        caption = "The existing asset by further year, at today's prices."
        _table(report, "existing_asset", table, caption)
        report.record(marginal_costs=table["marginal_cost"])


def plans(report: Report, best: Plan, textbook: Plan) -> None:
    rows = [
        {"Plan": name}
        | ({} if plan.keep_years is None else {"Keep the existing asset for": plan.keep_years})
        | {"Buy in years": _listed(plan.purchase_years), "Lives (years)": _listed(plan.lives)}
        | {"Present value": plan.present_value}
        for name, plan in (("Best", best), ("Textbook rule", textbook))
    ]
    formats = {"Present value": "money", "Keep the existing asset for": "years"}
    formats = {title: each for title, each in formats.items() if title in rows[0]}
    report.table("plans", rows, "Both plans, as they run if nothing fails first.", formats)
    if words := difference(report, best, textbook):
        report.say("The textbook rule {words}", words=words)
    else:
        report.say("Here the textbook rule costs no more than the best plan.")
    for name, plan in (("plan", best), ("textbook", textbook)):
        keys = {key: getattr(plan, key) for key in ("keep_years", "purchase_years", "lives")}
        report.record(**{name: keys | {"present_value": Quantity(plan.present_value, "money")}})


def timing(report: Report, table: Columns) -> None:
    caption = "The first replacement in each year, with all later ones at their best."
    _table(report, "first_replacement", table, caption, around=int(table["extra_cost"].argmin()))
    report.record(
        extra_cost_by_year=dict(zip(table["year"].tolist(), table["extra_cost"], strict=True))
    )


def cash_flows(report: Report, model: KeepOrReplace, best: Plan, table: Columns) -> None:
    workbook.add(report, model, best)
    if not report.section(bool(np.isfinite(best.present_value))):
        return
    caption = "The best plan's expected payments, with escalation. Income is negative."
    if "later_cycles" in table.columns:
        caption += " Later cycles is the value of a purchase in that year and of all that follows."
    _table(report, "cash_flows", table, caption)
    total = table["present_value"].sum()
    report.say("The present values add up to {total:money} in all.", total=total)


def sensitivity(
    report: Report, cases: Mapping[tuple[str, float], tuple[KeepOrReplace, Plan]]
) -> None:
    names = {"price": "Price", "new_running": "New asset's running cost", "rate": "Discount rate"}
    names["old_running"] = "Existing asset's running cost"
    results = {
        case: ({"Keep for": plan.keep_years} if x.existing else {})
        | {"Economic life": x.economic_life, "EAC": x.annual_cost}
        | {"Present value": plan.present_value}
        for case, (x, plan) in cases.items()
    }
    formats = {
        key: "money" if key in ("EAC", "Present value") else "years" for key in results["", 1]
    }
    caption = "The answer with one input scaled."
    report.record(sensitivity=common.sensitivity_table(report, results, names, caption, formats))


def _table(report: Report, name: str, table: Columns, caption: str, around: int = 0) -> None:
    """The columns that hold anything. A long table is cut to the rows `around` one."""
    always = "year", "extra_cost"
    keys = [
        k for k, x in table.columns.items() if k in always or (x.any() and np.isfinite(x).all())
    ]
    columns = {TITLES[key]: table[key] for key in keys}
    # One precision for all, since an expected cost can be a tiny fraction of a unit.
    money = f"money.{decimals_for([report.parameters.new.price / 10], 'money')}"
    formats = {TITLES[key]: FORMATS.get(key, money) for key in keys}
    count = len(table[keys[0]])
    if count > common.MOST_ROWS:
        first = int(np.clip(around - common.MOST_ROWS // 2, 0, count - common.MOST_ROWS))
        report.export(f"{name}_in_full", columns)
        columns = {title: x[first : first + common.MOST_ROWS] for title, x in columns.items()}
        caption += f" Only some rows are printed; tables/{name}_in_full.csv has all {count:,}."
    report.table(name, columns, caption, formats)


def _listed(years: tuple[int, ...]) -> str:
    return ", ".join(map(str, years[:MOST_LISTED])) + ", …" * (len(years) > MOST_LISTED) or "none"
