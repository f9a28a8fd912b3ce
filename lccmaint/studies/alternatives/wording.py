"""The tables and sentences of notebook 09."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lccmaint.models.cashflow.alternatives import Alternatives
from lccmaint.models.cashflow.measures import Measures, Payback
from lccmaint.models.cashflow.montecarlo import Draws
from lccmaint.models.cashflow.sensitivity import HIGHEST_RATE, Input, Switch
from lccmaint.models.cashflow.tables import Columns
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.formats import decimals_for
from lccmaint.report.quantities import Quantity
from lccmaint.report.reading import show_reading
from lccmaint.studies.alternatives import workbook
from lccmaint.studies.alternatives.first_page import answer, label, near

__all__ = ["answer"]

MOST_ITEMS, MOST_SWITCHES, MOST_YEARS, MOST_COLUMNS = 60, 12, 60, 4
STEEP = 0.15  # a real escalation beyond it, over the whole period, is probably a slip


def inputs(report: Report) -> None:
    p = report.parameters
    report.inputs()
    if table := p.read_items():
        show_reading(report, table)
    items = [item for option in p.all_options().values() for item in option.values()]
    for lifetime in {
        x.lifetime.model_dump_json(): x.lifetime for x in items if x.lifetime
    }.values():
        common.caution_on_lifetime(report, lifetime.build(report))
    if idle := [name for name in p.prices or () if all(item.price != name for item in items)]:
        report.warn(
            "**No item uses the shared price {names}.** Name it as an item's `price`.", names=idle
        )


def items(report: Report, model: Alternatives, breakdown: Columns) -> None:
    p = report.parameters
    given = [p.all_options()[entry.option][entry.name] for entry in model.entries]
    columns = {"Option": breakdown["option"], "Item": breakdown["item"]}
    columns["Cost"] = [item.in_words(p.currency) for item in given]
    columns |= {"Kind": breakdown["kind"], "Residual credit": 0.0 - breakdown["residual_value"]}
    columns["Present value"] = breakdown["present_value"]
    caption = "Each item's present value, net of the discounted credit for its residual value."
    if len(given) > MOST_ITEMS:
        report.export("items_in_full", columns)
        largest = np.sort(np.argsort(-np.abs(breakdown["present_value"]))[:MOST_ITEMS])
        columns = {title: [values[n] for n in largest] for title, values in columns.items()}
        caption += f" These are the {MOST_ITEMS} largest; tables/items_in_full.csv has all."
    report.table("items", columns, caption, {"Residual credit": "money", "Present value": "money"})
    _cautions(report, model)
    workbook.add(report, model)


def cash_flows(report: Report, model: Alternatives, flows: Mapping[str, Columns]) -> None:
    names, base = shown(model, MOST_COLUMNS), flows[model.options[0]]
    columns = {"Year": base["year"], "Discount factor": model.discount_factors}
    columns |= {f"Cost: {name}": flows[name]["cost"] for name in names}
    caption = "Costs by year in constant prices, with the last year net of residual values."
    rival = next((x for x in (model.cheapest, *names) if x != model.options[0]), None)
    if rival is not None:
        columns["Cumulative saving"] = base["cumulative"] - flows[rival]["cumulative"]
        caption += " The saving is that of {rival} on the base case, in present value."
    # One precision for all, since an expected cost can be a tiny fraction of a unit.
    places = decimals_for([max(np.abs(x["cost"]).max() for x in flows.values()) / 10], "money")
    formats = dict.fromkeys(columns, f"money.{places}") | {
        "Year": "count",
        "Discount factor": "number.4",
    }
    if base["year"].size > MOST_YEARS + 1:
        rows = np.union1d(np.arange(11), np.linspace(0, model.study_period, 41).round()).astype(int)
        columns = {title: values[rows] for title, values in columns.items()}
        caption += " Only some years are printed."
    caption += " tables/cash_flows_in_full.csv has every option and year."
    report.table("cash_flows", columns, caption, formats, rival=rival)
    full = {"option": [name for name in flows for _ in base["year"]]}
    full |= {key: np.concatenate([x[key] for x in flows.values()]).tolist() for key in base.columns}
    report.export("cash_flows_in_full", full)


def categories(report: Report, model: Alternatives, breakdown: Columns) -> dict[str, Any]:
    """Show the present value by category, and return it with a value for each option."""
    totals: dict[str, Any] = {name: np.zeros(len(model.options)) for name in breakdown["category"]}
    residual = np.zeros(len(model.options))
    keys = "option", "category", "costs", "residual_value"
    for option, category, costs, left in zip(*(breakdown[key] for key in keys), strict=True):
        totals[category][model.options.index(option)] += costs
        residual[model.options.index(option)] += left
    if residual.any():
        totals["Residual value"] = totals.get("Residual value", 0) + residual
    report.record(
        categories={k: dict(zip(model.options, x, strict=True)) for k, x in totals.items()}
    )
    names = shown(model, MOST_COLUMNS + 1)
    columns: dict[str, Any] = {"Category of cost": [*totals, "Life-cycle cost"]}
    for name in names:
        values = [each[model.options.index(name)] for each in totals.values()]
        columns[name] = [*values, sum(values)]
    caption = "Present value by category."
    if len(names) < len(model.options):
        caption += " The base case and the cheapest options are shown; results.json has all."
    report.table("categories", columns, caption, dict.fromkeys(names, "money"))
    return totals


def measures(report: Report, found: Mapping[str, Measures]) -> None:
    report.record(
        options={
            name: {key: value for key, value in vars(each).items() if key != "option"}
            | {"life_cycle_cost": Quantity(each.life_cycle_cost, "money", f"LCC of {name}")}
            for name, each in found.items()
        }
    )
    base, *others = found.values()
    rows = [
        {"Option": x.option, "LCC": x.life_cycle_cost, "EAC": x.equivalent_annual_cost}
        | {"Net savings": x.net_savings, "SIR": x.sir, "AIRR": x.airr}
        | {"Simple payback": None if x is base else _years(x.simple_payback)}
        | {"Discounted payback": None if x is base else _years(x.discounted_payback)}
        for x in found.values()
    ]
    formats = dict.fromkeys(["LCC", "EAC", "Net savings"], "money") | {
        "SIR": "number.2",
        "AIRR": "percent.2",
    }
    report.table(
        "measures", rows, "Each option against the base case, {x}.", formats, x=base.option
    )
    remarks = {
        "For {names}, the SIR and AIRR are undefined: there is no added investment.": [
            x.option for x in others if np.isnan(x.sir)
        ],
        "For {names}, the AIRR is undefined: there are no operating savings.": [
            x.option for x in others if x.sir <= 0
        ],
        "For {names}, a payback is later reversed: from the year shown, further costs put the "
        "option behind the base case again. Go by the net savings.": [
            x.option
            for x in others
            if x.simple_payback.reversed_in or x.discounted_payback.reversed_in
        ],
    }
    for words, names in remarks.items():
        if names:
            report.say(words, names=names)


def replacements(report: Report, table: Columns) -> None:
    if not report.section(bool(table["item"])):
        return
    titles = {"option": "Option", "item": "Item", "replace_at": "Replace at", "planned": "Planned"}
    titles |= {"failures": "Failures", "failures_sd": "SD of failures", "cost_sd": "SD of cost"}
    formats = dict.fromkeys(["Planned", "Failures", "SD of failures"], "number.2")
    formats |= {"Replace at": "years", "SD of cost": "money"}
    caption = (
        "Expected planned replacements and failures within the study period, with the standard "
        "deviation (SD) of the failures and of the item's present value."
    )
    report.table("replacements", {titles[key]: table[key] for key in titles}, caption, formats)
    report.record(replacements=table.to_frame().to_dict("records"))


def switching_values(report: Report, model: Alternatives, switches: Sequence[Switch]) -> None:
    if not report.section(len(model.options) > 1):
        return
    report.record(
        switching_values=[
            vars(x.input) | {"given": x.given, "value": x.value, "cheapest": x.cheapest}
            for x in switches
        ]
    )
    if top := near(switches)[:MOST_SWITCHES]:
        rows = [
            {"Input": label(x.input), "As given": x.given, "Switching value": x.value}
            | {"Change": x.value / x.given - 1 if x.given else None, "Then cheapest": x.cheapest}
            for x in top
        ]
        formats: dict[str, Any] = {"Change": "percent.0"}
        formats |= dict.fromkeys(["As given", "Switching value"], tuple(unit(x.input) for x in top))
        caption = "The value at which {best} stops being cheapest, with all else as given."
        caption += " Bands of rates move together." * (model.real_rates.size > 1)
        caption += " results.json has the more distant ones." * (len(top) < len(switches))
        report.table("switching_values", rows, caption, formats, best=model.cheapest)
    steady = {
        "discount_rate": report.text("real discount rate from 0 to {x:percent.0}", x=HIGHEST_RATE),
        "study_period": f"study period from 1 to {model.longest_period} years, once residual "
        "values are credited",
    }
    for key, words in steady.items():
        if all(each.input.key != key for each in switches):
            report.say("{name} is cheapest at every {words}.", name=model.cheapest, words=words)


def monte_carlo(report: Report, drawn: Draws | None) -> None:
    if not report.section(drawn is not None) or drawn is None:
        return
    frame = drawn.to_frame()
    report.record(monte_carlo=frame.set_index("option").to_dict("index"))
    frame.columns = (
        "Option",
        "Chance of being cheapest",
        "Mean",
        "SD",
        "5th percentile",
        "95th percentile",
    )
    formats = dict.fromkeys(frame.columns[2:], "money") | {frame.columns[1]: "percent.1"}
    caption = (
        "The LCC over {n:count} draws. A chance's standard error is at most {error:percent.1}."
    )
    count = drawn.costs.shape[1]
    report.table("monte_carlo", frame, caption, formats, n=count, error=0.5 / count**0.5)


def shown(model: Alternatives, most: int) -> list[str]:
    """The base case and the cheapest others, in their own order."""
    costs = model.life_cycle_costs()
    chosen = {model.options[0], *sorted(model.options[1:], key=costs.__getitem__)[: most - 1]}
    return [name for name in model.options if name in chosen]


def unit(of: Input) -> str:
    units = {"discount_rate": "percent.2", "study_period": "years", "quantity": "number"}
    return units.get(of.key, "number" if of.key == "price" else "money")


def _years(payback: Payback) -> str:
    words = {0: "at once", np.inf: "never"}.get(payback.year, f"year {payback.year:.0f}")
    return words + f", reversed in year {payback.reversed_in}" * bool(payback.reversed_in)


def _cautions(report: Report, model: Alternatives) -> None:
    years, found = model.study_period, dict[str, list[str]]()
    for entry in model.entries:
        item, rates = entry.item, entry.escalation
        doubts = {
            "**Real prices rise by more than 15 % a year for {names}.** Check the escalation: "
            "0.5 means 50 %.": rates[np.minimum(np.arange(years), rates.size - 1)].mean() > STEEP,
            "**Nothing is paid for {names}:** the first payment would fall after the study "
            "period.": (item.start or item.every or 0) > years,
        }
        for words in filter(doubts.__getitem__, doubts):
            found.setdefault(words, []).append(f"{entry.option}: {entry.name}")
    for words, names in found.items():
        report.warn(words, names=names[:5] + [f"{len(names) - 5} more"] * (len(names) > 5))
    costs = {(x.entry, x.key): x.amount.likely for x in model.streams}
    for entry in model.entries:
        if entry.item.lifetime is not None:
            common.caution_on_costs(
                report, costs[entry, "preventive_cost"], costs[entry, "failure_cost"]
            )
