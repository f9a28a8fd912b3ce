"""Marginal costs, annual costs and the plan's cash flows as live formulas in report.xlsx."""

import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lccmaint.models.cashflow.keep_or_replace import KeepOrReplace, Plan
from lccmaint.report.document import Report
from lccmaint.report.formulas import (
    IF,
    MATCH,
    MIN,
    SUM,
    SUMPRODUCT,
    Column,
    Formula,
    literal,
)
from lccmaint.report.workbook import Book, Sheet, Table, wanted, workbook

ASSET_NOTE = (
    "At today's prices. The longest life is fixed, and the chances of survival come from the "
    "lifetime in the report: run the study again to change those."
)
PLAN_NOTE = "Expected payments by year, with escalation. "
FOLLOWS = "The plan follows the inputs, since at constant prices the textbook rule is the best."
STAYS = (
    "The years to keep and the planned lives are the report's, from dynamic programming. You can "
    "type others. After a change of input this values the same plan, which may no longer be the "
    "best: run the study again to find that."
)


@dataclass(frozen=True)
class _Asset:
    """An asset's columns, with a row for each year of service."""

    table: Table
    running: Column
    resale: Column
    survives: Column
    starts: Column
    marginal: Column
    weight: Column
    loss: Any


def add(report: Report, model: KeepOrReplace, best: Plan) -> None:
    if not wanted():
        return
    p = report.parameters
    with workbook(report) as book:
        sheet = book.sheet("New asset", ASSET_NOTE)
        new = _asset(book, sheet, p, "new", model.annual_costs(), book.input("new", "price"))
        annual = new.table.column(
            "EAC",
            lambda n, _: (
                SUMPRODUCT(new.weight[: n + 1], new.marginal[: n + 1]) / SUM(new.weight[: n + 1])
            ),
            "money",
        )
        least = sheet.value("Least EAC", MIN(annual), "money", reported=model.annual_cost)
        life = sheet.value(
            "Economic life", MATCH(least, annual, 0), "count", reported=model.economic_life
        )
        old, keep = None, None
        if p.existing:
            old, keep = _existing(book, p, model, least)
        if np.isfinite(best.present_value):
            steady = not (p.horizon or p.escalation)
            sheet = book.sheet("Plan", PLAN_NOTE + (FOLLOWS if steady else STAYS))
            if old:
                keep = sheet.value(
                    "Years to keep the existing asset", keep if steady else best.keep_years, "count"
                )
            lives = [life if steady else n for n in best.life_by_year.tolist()]
            worth = _plan(book, sheet, p, new, old, keep, lives)
            sheet.value("Present value", worth, "money", reported=best.present_value)


def _asset(book: Book, sheet: Sheet, p: Any, key: str, by_year: Any, outlay: Formula) -> _Asset:
    given, rate, count = getattr(p, key), book.input("discount_rate"), len(by_year["resale"])

    def listed(name: str) -> list[Any]:
        if isinstance(values := getattr(given, name), list):
            return [book.input(key, name, min(n, len(values) - 1)) for n in range(count)]
        return [0 if values is None else book.input(key, name)] * count

    loss: Any = 0
    if given.lifetime:
        cost, price = book.input(key, "failure_cost"), book.input("new", "price")
        loss = sheet.value(
            "Loss at a failure, beyond the price", IF(cost < price, cost, cost - price), "money"
        )
    table = sheet.table("By year of service")
    year = table.column("Year", range(1, count + 1), "count")
    running = table.column("Running cost", listed("running_cost"), "money")
    resale = table.column("Resale", listed("resale"), "money")
    hazard = table.column("Chance of failure", by_year["failure_chance"], "percent.2")
    survives = table.column(
        "Survives it",
        lambda n, above: (1 - hazard[n]) * above[-1] if n else 1 - hazard[n],
        "number.4",
    )
    starts = table.column("Starts it", [1, *survives[:-1]], "number.4")
    marginal = table.column(
        "Marginal cost",
        lambda n, _: (
            (resale[n - 1] if n else outlay) * (1 + rate)
            - (1 - hazard[n]) * resale[n]
            + running[n]
            + hazard[n] * loss
        ),
        "money",
    )
    factor = table.column("Discount factor", [(1 + rate) ** -t for t in year], "number.4")
    weight = table.column(
        "Weight", [a * b for a, b in zip(starts, factor, strict=True)], "number.4"
    )
    return _Asset(table, running, resale, survives, starts, marginal, weight, loss)


def _existing(book: Book, p: Any, model: KeepOrReplace, least: Formula) -> tuple[_Asset, Formula]:
    sheet = book.sheet("Existing asset", ASSET_NOTE)
    outlay = book.input("existing", "value") + book.input("existing", "repair_now")
    old = _asset(book, sheet, p, "existing", model.marginal_costs(), outlay)
    excess = old.table.column(
        "Cumulative excess over the least EAC",
        lambda n, above: old.weight[n] * (old.marginal[n] - least) + (above[-1] if n else 0),
        "money",
    )
    keep = IF(MIN(excess) < 0, MATCH(MIN(excess), excess, 0), 0)
    return old, sheet.value("Years to keep, by the textbook rule", keep, "count")


def _plan(
    book: Book, sheet: Sheet, p: Any, new: _Asset, old: _Asset | None, keep: Any, lives: list[Any]
) -> Formula:
    """A row a year. Each flow adds up the earlier purchases, by the chance that they are in use."""
    rate, price, longest = book.input("discount_rate"), book.input("new", "price"), len(new.running)
    drift = [
        book.input("escalation", key) if p.escalation else 0 for key in ("price", "running_cost")
    ]
    last = len(lives)  # New assets are bought in the years before this one.
    count = last + (1 if p.horizon else longest)

    table = sheet.table("Cash flows")
    ages = sheet.table("A new asset by age, oldest first, for lining up with earlier purchases")
    back = range(longest - 1, -1, -1)
    age = ages.column("Age", [n + 1 for n in back], "count")
    runs = ages.column(
        "Expected running cost", [new.starts[n] * new.running[n] for n in back], "money"
    )
    fails = ages.column("Fails", [new.starts[n] - new.survives[n] for n in back], "number.4")
    lasts = ages.column("Survives", [new.survives[n] for n in back], "number.4")
    sells = ages.column("Expected resale", [new.survives[n] * new.resale[n] for n in back], "money")

    year = table.column("Year", range(count), "count")
    planned = table.column(
        "Planned life if bought now", [*lives, *[None] * (count - last)], "count"
    )
    leaves = table.column(
        "Planned end", [year[t] + planned[t] if t < last else None for t in range(count)], "count"
    )

    def flow(t: int, bought: Column, sign: str, by_age: Column, of_old: Any) -> Any:
        """Year t's flow from assets whose planned end is then (=), or no sooner (>=)."""
        first, stop = max(t - longest, 0), min(t, last)
        total: Any = 0
        if first < stop:
            serving = _compared(leaves[first:stop], sign, year[t])
            total = SUMPRODUCT(
                bought[first:stop], serving, by_age[longest - t + first : longest - t + stop]
            )
        if old and 0 < t <= len(old.running):
            total = total + IF(
                keep == year[t] if sign == "=" else keep >= year[t], of_old(t - 1), 0
            )
        return total

    def old_fails(n: int) -> Any:
        return old and old.starts[n] - old.survives[n]

    def replaced(t: int, above: Column) -> Any:
        if not t:
            return IF(keep == 0, 1, 0) if old else 1
        return flow(t, above, ">=", fails, old_fails) + flow(
            t, above, "=", lasts, lambda n: old and old.survives[n]
        )

    bought = table.column("Chance of a replacement", replaced, "number.4")
    prices, wages = (
        table.column(name, [(1 + rate) ** t for t in year], "number.4")
        for name, rate in zip(
            ("Price index", "Running cost index"), map(literal, drift), strict=True
        )
    )
    today = (
        [
            IF(keep > 0, book.input("existing", "repair_now"), 0),
            IF(keep > 0, 0, -book.input("existing", "value")),
        ]
        if old
        else [0, 0]
    )
    later = range(1, count)
    flows = {
        "Purchase": [bought[t] * price * prices[t] if t < last else 0 for t in range(count)],
        "Running cost and repair": [today[0]]
        + [
            wages[t] * flow(t, bought, ">=", runs, lambda n: old and old.starts[n] * old.running[n])
            for t in later
        ],
        "Resale": [today[1]]
        + [
            -prices[t]
            * flow(t, bought, "=", sells, lambda n: old and old.survives[n] * old.resale[n])
            for t in later
        ],
    }
    if p.new.lifetime or (old and p.existing.lifetime):
        losses = ages.column("Expected loss", [cell * new.loss for cell in fails], "money")
        flows["Failure losses"] = [0] + [
            prices[t] * flow(t, bought, ">=", losses, lambda n: old and old_fails(n) * old.loss)
            for t in later
        ]
    if not p.horizon:
        # Identical cycles from here on: one cycle's worth over one less its discount factor.
        tails = []
        for name, change in zip(("price", "running cost"), drift, strict=True):
            worth = ages.column(
                f"Worth of 1 that follows the {name}",
                [((1 + change) / (1 + rate)) ** a for a in age],
                "number.4",
            )
            upto, at = (_compared(age, sign, planned[last - 1]) for sign in ("<=", "="))
            cycle = SUMPRODUCT(worth, upto, runs)
            if name == "price":
                cycle = (
                    price + new.loss * SUMPRODUCT(worth, upto, fails) - SUMPRODUCT(worth, at, sells)
                )
            endless = cycle / (1 - SUMPRODUCT(worth, upto, fails) - SUMPRODUCT(worth, at, lasts))
            tails.append(
                sheet.value(f"Endless cycles: costs that follow the {name}", endless, "money")
            )
        flows["Later cycles"] = [0] * last + [
            bought[t] * (tails[0] * prices[t] + tails[1] * wages[t]) for t in range(last, count)
        ]
    columns = [table.column(name, cells, "money") for name, cells in flows.items()]
    total = table.column(
        "Total", [SUM(Column(list(row))) for row in zip(*columns, strict=True)], "money"
    )
    factor = table.column("Discount factor", [(1 + rate) ** -t for t in year], "number.4")
    return SUM(
        table.column("Present value", [a * b for a, b in zip(total, factor, strict=True)], "money")
    )


def _compared(cells: Column, sign: str, cell: Formula) -> Formula:
    """A range of ones and zeros, for SUMPRODUCT."""
    test = {"=": operator.eq, ">=": operator.ge, "<=": operator.le}[sign]
    values = [int(test(each.value, cell.value)) for each in cells]
    return Formula(["(", *literal(cells).parts, sign, *cell.parts, ")*1"], values)
