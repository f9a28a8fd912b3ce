"""The paper's stepwise method as live formulas in report.xlsx, with a row for each step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lccmaint.models.stepwise import SAMPLE_ERROR, Steps
from lccmaint.report.document import Report
from lccmaint.report.formulas import (
    ABS,
    AND,
    EXP,
    IF,
    INDEX,
    MATCH,
    MIN,
    SUM,
    Column,
    Formula,
    function,
)
from lccmaint.report.workbook import Book, Sheet, Table, wanted, workbook

MOST_ROWS = 600  # a longer grid is cut off some way past the best interval
MOST_ROWS_CUT = 5000
STALE = "run the study again"


def _normal(time: float, mean: float, sd: float, cumulative: bool) -> float:
    z = (time - mean) / sd
    density = math.exp(-z * z / 2) / (sd * math.sqrt(2 * math.pi))
    return math.erfc(-z / math.sqrt(2)) / 2 if cumulative else density


def _weibull(time: float, shape: float, scale: float, cumulative: bool) -> float:
    hazard = (time / scale) ** shape
    return -math.expm1(-hazard) if cumulative else shape / time * hazard * math.exp(-hazard)


# The lifetimes that a spreadsheet has a function for, and the keys that it takes.
LIVES = {
    "normal": (function("NORMDIST", _normal), ("mean", "sd")),
    "weibull": (function("WEIBULL", _weibull), ("shape", "scale")),
}


@dataclass(frozen=True)
class _Costs:
    rate: Formula
    planned: Formula
    failure: Formula
    first: Formula
    operating: Formula
    growth: Formula
    least_reliability: Formula

    def recovery(self, periods: Formula) -> Formula:
        """Equation 2, and its limit without discounting."""
        return IF(self.rate == 0, 1 / periods, self.rate / (1 - (1 + self.rate) ** -periods))


def add(
    report: Report,
    age: Any,
    age_optima: Sequence[Steps],
    block: Any,
    block_optima: Sequence[Steps],
) -> None:
    """`age` and `block` are the stepwise models, each with its optimum by each method."""
    if not wanted():
        return
    rows = age.times.size
    if rows > MOST_ROWS:
        found = [each.interval for each in (*age_optima, *block_optima) if each.interval < np.inf]
        rows = int(np.clip(1.5 * age.index(max(found, default=0)), MOST_ROWS, MOST_ROWS_CUT))
        rows = min(rows, age.times.size)
    with workbook(report) as book:
        keys = _live_lifetime(report, age, rows)
        fixed = "The lifetime's probabilities are not live, and nor is the length of a step."
        note = (
            "The paper's stepwise method: each row prices replacement at the age in its first "
            "column. The report's answer is found in continuous time, so it differs a little. "
            + ("The grid of steps is not live." if keys else fixed)
        )
        sheet = book.sheet("Age replacement", note)
        costs = _costs(report, book, sheet)
        lifetime = [book.input("lifetime", key) for key in keys]
        table = sheet.table("Steps 2 to 5 at each age")
        time = table.column("Age t (years)", age.times[:rows], "number")
        if lifetime:
            life = LIVES[report.parameters.lifetime.distribution][0]
            chance = _chances(sheet, table, time, age.step, lambda t, c: life(t, *lifetime, c))
        else:
            chance = table.column("Failure probability f(t)", age.failure_chance[:rows], "number.6")
        reliability = table.column(
            "Reliability R(t)", lambda n, above: (above[-1] if n else 1) - chance[n], "number.6"
        )
        columns = _age(table, costs, time, chance, reliability, age.step)
        names = "alternative 1", "alternative 2", "equation 17"
        _optima(sheet, time, columns, names, age_optima)

        note = (
            "Each row prices replacement on a calendar with that interval. The expected failures "
            "h(t) and the mean age in service are not live, so another lifetime needs another run."
        )
        sheet = book.sheet("Block replacement", note)
        table = sheet.table("Steps 2 to 5 at each interval")
        time = table.column("Interval t (years)", block.times[:rows], "number")
        columns = _block(table, costs, time, reliability, block)
        same = AND(*(cell == cell.value for cell in lifetime)) if lifetime else None
        names = "alternative 1", "alternative 2", "equation 29"
        _optima(sheet, time, columns, names, block_optima, same)


def _live_lifetime(report: Report, age: Any, rows: int) -> tuple[str, ...]:
    """The keys of a lifetime that formulas can follow. Its density is summed over the grid."""
    name = getattr(report.parameters.lifetime, "distribution", "")
    given = name in LIVES and not hasattr(report.parameters.lifetime, "records")
    return LIVES[name][1] if given and rows == age.times.size else ()


def _costs(report: Report, book: Book, sheet: Sheet) -> _Costs:
    planned, demolition = book.input("preventive_cost"), book.input("demolition_cost")
    first = planned if report.parameters.initial_cost is None else book.input("initial_cost")
    net = planned + demolition - book.input("salvage_value")
    return _Costs(
        sheet.value("Real discount rate i", book.input("discount_rate"), "percent.2"),
        sheet.value("Planned replacement Cp", net, "money"),
        sheet.value("Failure Cf", book.input("failure_cost") + demolition, "money"),
        sheet.value("First purchase I0", first, "money"),
        *map(book.input, ("operating_cost", "operating_cost_growth", "minimum_reliability")),
    )


def _chances(sheet: Sheet, table: Table, time: Column, step: float, life: Any) -> Column:
    """The sampled density if it sums to one, and else differences of the distribution function."""
    lost = sheet.value("Probability of a life below zero, left out", life(0, True), "number.6")
    density = table.column("Density × step", [life(t, False) * step for t in time], "number.6")
    failed = table.column("Distribution F(t)", [life(t, True) for t in time], "number.6")
    total = (SUM(density) + 1 - failed[-1]) / (1 - lost)
    total = sheet.value("Sum of the sampled density", total, "number.6")
    sampled = sheet.value("Is that near enough to 1?", ABS(total - 1) <= SAMPLE_ERROR)

    def chance(n: int, _: Column) -> Formula:
        difference = failed[n] - (failed[n - 1] if n else lost)
        return IF(sampled, density[n] / total, difference) / (1 - lost)

    return table.column("Failure probability f(t)", chance, "number.6")


def _running_total(table: Table, heading: str, terms: Sequence[Formula], format: str) -> Column:
    return table.column(heading, lambda n, above: above[-1] + terms[n] if n else terms[n], format)


def _discounted(table: Table, cash: Column, factors: Sequence[Formula], how: str = "") -> Any:
    factor = table.column(f"Discount factor{how}", factors, "number.5")
    terms = [amount * each for amount, each in zip(cash, factor, strict=True)]
    return factor, _running_total(table, f"Present value so far{how}", terms, "money.2")


def _annual_costs(
    table: Table, costs: _Costs, reliability: Column, rules: dict[str, Any]
) -> list[Column]:
    """A column for each rule, empty where too few assets would reach the age."""
    allowed = table.column(
        "Reliable enough?",
        [each >= costs.least_reliability - 1e-12 for each in reliability],
    )
    return [
        table.column(name, [IF(ok, rule(n), "") for n, ok in enumerate(allowed)], "money.2")
        for name, rule in rules.items()
    ]


def _age(
    table: Table, c: _Costs, time: Column, chance: Column, reliability: Column, step: float
) -> list[Column]:
    rows = list(zip(time, chance, reliability, strict=True))
    amounts = [
        c.failure * f + (c.operating + c.growth * (t - step / 2)) * step * (r + f)
        for t, f, r in rows
    ]
    cash = table.column("Expected cost of failures and operation", amounts, "money.2")
    factor, value = _discounted(table, cash, [1 / (1 + c.rate) ** t for t in time])
    planned = table.column("Cp R(t)", [c.planned * r for r in reliability], "money.2")
    ending = table.column("P1", lambda n, _: value[n] + factor[n] * planned[n], "money.2")
    beginning = table.column("P2", lambda n, _: value[n] + planned[n], "money.2")
    lived = _running_total(table, "Sum of t f(t)", [t * f for t, f, _ in rows], "number.4")
    length = table.column(
        "Cycle length E(L)", lambda n, _: lived[n] + time[n] * reliability[n], "number.4"
    )
    recovery = table.column("Capital recovery (A/P)", map(c.recovery, length), "number.5")
    terms = [each * f for each, f in zip(factor, chance, strict=True)]
    renewed = _running_total(table, "Sum of discounted f(t)", terms, "number.6")

    def formula(n: int) -> Formula:
        endless = c.first + ending[n] / (1 - renewed[n] - factor[n] * reliability[n])
        return IF(c.rate == 0, ending[n] / length[n], c.rate * endless)

    rules = {
        "EAC, alternative 1": lambda n: recovery[n] * ending[n] + c.rate * c.first,
        "EAC, alternative 2": lambda n: (
            recovery[n] * beginning[n] + c.rate * (c.first - planned[n])
        ),
        "EAC, equation 17": formula,
    }
    return _annual_costs(table, c, reliability, rules)


def _block(table: Table, c: _Costs, time: Column, reliability: Column, block: Any) -> list[Column]:
    rows = len(time)
    started = np.append(1, block.failures[: rows - 1])
    alive, ages = np.append(1, block.reliability[: rows - 1]), block.times[:rows] - block.step / 2
    mean_ages = np.convolve(started, alive * ages)[:rows] / np.convolve(started, alive)[:rows]
    failures = table.column("Expected failures h(t)", block.failures[:rows], "number.6")
    mean_age = table.column("Mean age in service", mean_ages, "number.3")
    cash = table.column(
        "Expected cost of failures and operation",
        lambda n, _: c.failure * failures[n] + (c.operating + c.growth * mean_age[n]) * block.step,
        "money.2",
    )
    factor, value = _discounted(table, cash, [1 / (1 + c.rate) ** t for t in time])
    recovery = table.column("Capital recovery (A/P)", map(c.recovery, time), "number.5")
    steep, steep_value = _discounted(table, cash, [EXP(-c.rate * t) for t in time], ", by exp(−it)")

    def formula(n: int) -> Formula:
        cycle = steep_value[n] + c.planned * steep[n]
        return IF(c.rate == 0, cycle / time[n], c.rate * (c.first + cycle / (1 - steep[n])))

    rules = {
        "EAC, alternative 1": lambda n: (
            recovery[n] * (value[n] + c.planned * factor[n]) + c.rate * c.first
        ),
        "EAC, alternative 2": lambda n: (
            recovery[n] * (value[n] + c.planned) + c.rate * (c.first - c.planned)
        ),
        "EAC, equation 29": formula,
    }
    return _annual_costs(table, c, reliability, rules)


def _optima(
    sheet: Sheet,
    time: Column,
    columns: Sequence[Column],
    names: Sequence[str],
    optima: Sequence[Steps],
    valid: Formula | None = None,
) -> None:
    """The least EAC of each column, and its place. Running to failure is in no row."""
    for column, name, best in zip(columns, names, optima, strict=True):
        listed = best.interval <= time[-1].value
        where = "" if listed else ", in these rows; running to failure or waiting longer is as good"
        least, place = MIN(column), INDEX(time, MATCH(MIN(column), column, 0))
        if valid is not None:
            least, place = IF(valid, least, STALE), IF(valid, place, STALE)
        cost, interval = (best.annual_cost, best.interval) if listed else (None, None)
        sheet.value(f"Least EAC, {name}{where}", least, "money.2", reported=cost)
        sheet.value(f"Best interval (years), {name}{where}", place, reported=interval)
