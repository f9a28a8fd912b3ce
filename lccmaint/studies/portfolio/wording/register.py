"""The register, its classes, and what is due."""

from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.models.portfolio import Portfolio
from lccmaint.models.portfolio.budget import Plan
from lccmaint.records.register import Register
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.fitting import describe_fit
from lccmaint.report.reading import show_reading

MOST_CLASSES = 25


def inputs(report: Report, register: Register) -> None:
    """The parameters, the reading of the register, and each class's lifetime."""
    p, present = report.parameters, set(register.group)
    keys = "asset_register", "as_of", "discount_rate", "horizon", "budget", "budget_years", "seed"
    report.inputs(*[key for key in keys if getattr(p, key) is not None])
    show_reading(report, register)
    words = "Year 1 is the twelve months from today."
    if p.as_of:
        words = "The forecast runs in periods of twelve months from {p.as_of}, of which the first "
        words += "is called {first:d}."
    report.say(words, p=p, first=p.years()[0])
    report.record(notes=register.notes)
    used = {name: each for name, each in p.classes.items() if name in present}
    rows = [
        {"Class": name, "Lifetime": each.lifetime.in_words()}
        | {"Median life": np.median(register.lifetimes[name].median())}
        | {"Planned cost": each.preventive_cost, "Failure cost": each.failure_cost}
        for name, each in used.items()
    ]
    if rows:
        formats = {"Median life": "years", "Planned cost": "money", "Failure cost": "money"}
        caption = "The classes. Their costs apply where the register has none."
        report.table("classes", rows, caption, formats)
    for name, each in used.items():
        if each.has_covariates:
            life = each.lifetime
            describe_fit(report, life.records.name, life.read(), life.fitted())
            _warn_of_extrapolation(report, register, name, life.fitted().design)
        else:
            each.lifetime.build(report)
    _warn_of_lifetimes(report, register, present)


def _warn_of_extrapolation(report: Report, register: Register, name: str, design: Any) -> None:
    for key in (key for key in design.table if key not in design.levels):
        seen, values = design.table[key], register.extra[key][register.group == name].astype(float)
        margin = 0.1 * (seen.max() - seen.min())
        if outside := (~values.between(seen.min() - margin, seen.max() + margin)).sum():
            report.warn(
                "**The life of {outside:count} of the assets in class {name} is extrapolated:** "
                "their {key} lies well outside that of the failure records, {low:number} to "
                "{high:number}. Check that both files use the same unit.",
                outside=outside,
                name=name,
                key=key,
                low=seen.min(),
                high=seen.max(),
            )


def _warn_of_lifetimes(report: Report, register: Register, present: set[str]) -> None:
    lives = {name: life for name, life in register.lifetimes.items() if name in present}
    medians = {name: life.median() for name, life in lives.items()}
    fitted = {name for name, each in report.parameters.classes.items() if each.has_covariates}
    if ageless := [
        name
        for name, median in medians.items()
        if (np.median if name in fitted else np.max)(median) > common.LONGEST_LIFE
    ]:
        report.warn(
            "**The median life is over {limit} years** for {ageless}. A lifetime in hours, days or "
            "kilometres must be converted to years.",
            limit=common.LONGEST_LIFE,
            ageless=ageless,
        )
    if cut := [name for name, life in lives.items() if np.max(life.cdf(0)) > 0.01]:
        report.warn(
            "**The lifetime of {cut} is negative with a probability above 1 %.** The distribution "
            "is truncated at zero, which lengthens the mean life.",
            cut=cut,
        )
    if inverted := (register.failure_cost < register.preventive_cost).sum():
        report.warn(
            "**A failure costs less than a planned replacement** for {inverted:count} of the "
            "assets. The cost of a failure should include its replacement.",
            inverted=inverted,
        )


def totals(report: Report, register: Register, portfolio: Portfolio, never: FloatArray) -> None:
    """Counts and EACs by class. `never` is each asset's EAC if it runs to failure."""
    due, best = portfolio.due(), portfolio.optimum()
    each = {"Class": register.asset_class, "Assets": 1, "Overdue": due <= 0}
    each |= {"Left to fail": np.isinf(due), "EAC at the best ages": best.equivalent_annual_cost}
    each |= {"EAC if run to failure": never}
    sums = pd.DataFrame(each).groupby("Class").sum()
    sums = sums.sort_values("EAC at the best ages", ascending=False)
    table = pd.concat([sums.head(MOST_CLASSES), sums.sum().to_frame("All assets").T])
    table = table.reset_index(names="Class")
    caption = "Totals by class" + f", for the {MOST_CLASSES} dearest" * (len(sums) > MOST_CLASSES)
    caption += ". The EAC is that of new assets, so it differs from the forecast."
    report.table("totals", table, caption, dict.fromkeys(table.columns[-2:], "money"))
    # results.json also keeps the first release's columns, which are continuous cost rates.
    rate = report.parameters.discount_rate
    rates = table.iloc[:, -2:].to_numpy().T * (np.log1p(rate) / rate if rate else 1)
    report.record(
        by_class=table.assign(**{"Best cost a year": rates[0], "If all run to failure": rates[1]})
    )
    if outliers := (portfolio.survival() < 0.001).sum():
        report.warn(
            "**Some assets are older than their lifetime allows.** For {outliers:count} of the "
            "assets, the chance of reaching their present age is below 1 in 1,000. Check those "
            "ages, and the lifetime.",
            outliers=outliers,
        )


def covariates(
    report: Report, register: Register, portfolio: Portfolio, single: FloatArray, costs: FloatArray
) -> None:
    """Own ages against each class's `single` age, at which the assets have these EACs."""
    best: Any = portfolio.optimum()
    rows = []
    for name, each in report.parameters.classes.items():
        if each.has_covariates and (members := register.group == name).any():
            own, ages = best.equivalent_annual_cost[members].sum(), best.interval[members]
            one = max(costs[members].sum(), own)
            rows.append(
                {"Class": name, "Own ages from": ages.min(), "To": ages.max(), "EAC": own}
                | {"Best single age": single[members][0], "EAC at that age": one}
                | {"Saving": one - own}
            )
    if not rows:
        report.say("No asset in the register belongs to a class with covariates.")
        return
    kinds = "", "years", "years", "money", "years", "money", "money"
    caption = "Each asset's own age against one age for its class. Own ages also follow any "
    caption += "differences in the assets' costs."
    report.table("one_age", rows, caption, dict(zip(rows[0], kinds, strict=True)))
    report.record(one_age=rows, saving_over_one_age=sum(row["Saving"] for row in rows))


def assets(report: Report, register: Register, portfolio: Portfolio, plan: Plan | None) -> None:
    """The most urgent assets, and the list of all."""
    p, due, best = report.parameters, portfolio.due(), portfolio.optimum()

    def year_of(wait: FloatArray) -> Any:
        years = np.where(wait < 1e6, p.years()[0] + np.floor(np.maximum(wait, 0)), np.nan)
        return pd.array(years, dtype="Int64")

    states = np.array(["not yet due", "overdue", "run to failure"], dtype=object)
    status = states[(due <= 0) + 2 * np.isinf(due)]
    columns = {"id": register.id, "class": register.asset_class, "status": status}
    columns |= {"age": register.age, "optimal_age": best.interval, "years_to_due": due}
    columns |= {"due_year": year_of(due)}
    columns |= {"planned_year": year_of(plan.next_replacement)} if plan else {}
    columns |= {"preventive_cost": register.preventive_cost, "failure_cost": register.failure_cost}
    columns |= {"cost_rate": best.cost_rate, "annual_cost": best.equivalent_annual_cost}
    order = np.argsort(due, kind="stable")
    top = pd.DataFrame({key: x[order[: p.top]] for key, x in columns.items()})
    for key in ("optimal_age", "years_to_due"):
        columns[key] = np.where(np.isinf(columns[key]), np.nan, columns[key])
    report.export("assets", {key: x[order] for key, x in columns.items()})

    names = {"id": "Asset", "class": "Class", "due_year": "Due", "planned_year": "Planned"}
    names |= {"age": "Age", "optimal_age": "Best age", "preventive_cost": "Cost"}
    table = top[[key for key in names if key in top]].rename(columns=names)
    table["Due"] = table["Due"].astype(object).mask(top["status"] != "not yet due", top["status"])
    formats = {"Age": "years", "Best age": "years", "Due": "d", "Cost": "money"}
    formats |= {"Planned": "d"} if plan else {}
    caption = "The first {shown:count} of {size:count} assets to fall due. All are in "
    caption += "tables/assets.xlsx and tables/assets.csv."
    report.table("most_urgent", table, caption, formats, shown=len(table), size=due.size)
    report.record(most_urgent=top[["id", "optimal_age", "years_to_due"]])
