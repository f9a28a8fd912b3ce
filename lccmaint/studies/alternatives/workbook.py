"""Each option's cash flows as live formulas in report.xlsx: a column an item, and a row a year."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lccmaint.models.cashflow.alternatives import Alternatives
from lccmaint.models.cashflow.items import Entry
from lccmaint.models.cashflow.rates import compound
from lccmaint.models.cashflow.streams import Stream
from lccmaint.report.document import Report
from lccmaint.report.formulas import AND, IF, INDEX, INT, MATCH, MIN, MOD, SUM, Column, Formula
from lccmaint.report.workbook import Book, Sheet, wanted, workbook
from lccmaint.studies.alternatives.items import Range

NOTE = (
    "Discount factors and totals, from the sheet of each option. The study period, the timing and "
    "the first years of any bands are fixed: run the study again to change those."
)
OPTION_NOTE = (
    "Costs by year in constant prices. Items from a file are changed in the first table here, and "
    "others on the sheet Inputs. For an item that fails at random, the expected payments per unit "
    "of cost come from the renewal calculation: they do not follow a change in its lifetime, "
    "escalation or planned age. Interest carries a payment within a year to that year's end."
)
Lookup = Callable[..., Any]  # a key's input cell, or its value if it came from a file


def add(report: Report, model: Alternatives) -> None:
    if not wanted():
        return
    with workbook(report) as book:
        sheet = book.sheet("Life-cycle costs", NOTE)
        years = _Years(book, report.parameters, sheet)
        totals = [years.option(model, name) for name in model.options]
        for name, total in zip(model.options, totals, strict=True):
            ours = model.measures(name)
            sheet.value(f"LCC: {name}", total, "money", reported=ours.life_cycle_cost)
            annual = total / SUM(years.factor[1:])
            sheet.value(f"EAC: {name}", annual, "money", reported=ours.equivalent_annual_cost)
            sheet.value(
                f"Net savings: {name}", totals[0] - total, "money", reported=ours.net_savings
            )
        table = sheet.table("Options")
        names, costs = table.column("Option", model.options), table.column("LCC", totals, "money")
        sheet.value("Cheapest option", INDEX(names, MATCH(MIN(costs), costs, 0)))


@dataclass
class _Line:
    """One stream of an item: its terms by heading, and the real escalation of each year."""

    stream: Stream
    terms: dict[str, Any]
    escalation: list[Any] | None

    @property
    def name(self) -> str:
        key = self.stream.key
        return self.stream.entry.name + f": {key.replace('_', ' ')}" * (
            key not in ("amount", "quantity")
        )

    @property
    def random(self) -> bool:
        return self.stream.entry.item.lifetime is not None and self.stream.key != "residual_value"


class _Years:
    """The study's years, rates and discount factors, and the sheets that are built on them."""

    def __init__(self, book: Book, p: Any, sheet: Sheet) -> None:
        self.book, self.p, self.last = book, p, p.study_period
        table = sheet.table("Discount factors")
        table.column("Year", range(self.last + 1), "count")
        rates = self._rates(p, "discount_rate", book.input) or []
        self.rate = table.column("Real discount rate", [None, *rates], "percent.3")
        self.factor = table.column(
            "Discount factor",
            lambda n, above: above[-1] / (1 + self.rate[n]) if n else 1,
            "number.5",
        )

    def option(self, model: Alternatives, name: str) -> Formula:
        """Add the option's sheet, and return its life-cycle cost."""
        sheet = self.book.sheet(f"Cash flows {name}", OPTION_NOTE)
        if not (lines := [self._line(x) for x in model.streams if x.entry.option == name]):
            return sheet.value("Life-cycle cost", 0, "money")
        terms = sheet.table("Items")
        terms.column("Item", [line.name for line in lines])
        for key in dict.fromkeys(key for line in lines for key in line.terms):
            cells = terms.column(key, [line.terms.get(key) for line in lines])
            for line, cell in zip(lines, cells, strict=True):
                line.terms |= {key: cell} if key in line.terms else {}

        flows = sheet.table("Cash flows")
        year = flows.column("Year", range(self.last + 1), "count")
        details = self._details(sheet, lines, model)
        paid = [
            flows.column(line.name, self._payments(line, year, *detail), "money")
            for line, detail in zip(lines, details, strict=True)
        ]
        left = [
            self._residual(line, detail[0]) for line, detail in zip(lines, details, strict=True)
        ]
        credit = -SUM(terms.column("Residual value", left, "money"))
        paid.append(flows.column("Residual values", [*[0] * self.last, credit], "money"))
        total = flows.column(
            "Total", [SUM(Column(list(row))) for row in zip(*paid, strict=True)], "money"
        )
        early = [(cash, x[1]) for cash, x in zip(paid, details, strict=False) if x[1]]
        if early:
            interest = [
                sum(cash[n] * ((1 + self.rate[n]) ** lead[n] - 1) for cash, lead in early)
                if n
                else 0
                for n in range(self.last + 1)
            ]
            extra = flows.column("Interest to the year's end", interest, "money")
            total = Column([a + b for a, b in zip(total, extra, strict=True)])
        worth = flows.column(
            "Present value", [a * b for a, b in zip(total, self.factor, strict=True)], "money"
        )
        flows.column(
            "Cumulative", lambda n, above: worth[n] + above[-1] if n else worth[n], "money"
        )
        return sheet.value("Life-cycle cost", SUM(worth), "money")

    def _line(self, stream: Stream) -> _Line:
        entry = stream.entry
        item, find = self._source(entry)
        key = stream.key
        terms = {
            "Amount or quantity": 1 if getattr(item, key) is None else _likely(item, key, find)
        }
        priced, rates = item, find
        if entry.shared is not None:
            shared = self.p.prices[entry.shared]

            def of_price(*path: Any) -> Formula:
                return self.book.input("prices", entry.shared or "", *path)

            price = _likely(shared, "amount", of_price)
            if shared.escalation is not None or shared.nominal_escalation is not None:
                priced, rates = shared, of_price
        elif item.price is not None:
            price = _likely(item, "price", find)
        terms |= {"Price": price} if key == "quantity" else {}
        line = _Line(stream, terms, None)
        if not line.random:
            line.escalation = self._rates(priced, "escalation", rates)
            if line.escalation and not isinstance(line.escalation[0], Formula):
                terms["Real escalation"] = line.escalation[0]  # from a file, and so one rate
        if not line.random and key != "residual_value":
            keys = "year", "every", "start", "until", "life", "residual_share"
            terms |= {
                k.replace("_", " ").capitalize(): find(k)
                for k in keys
                if getattr(item, k) is not None
            }
        return line

    def _source(self, entry: Entry) -> tuple[Any, Lookup]:
        item = self.p.all_options()[entry.option][entry.name]
        if entry.name in (self.p.options or {}).get(entry.option, ()):
            return item, lambda *path: self.book.input("options", entry.option, entry.name, *path)
        return item, lambda key, *more: getattr(item, key).likely if more else getattr(item, key)

    def _rates(self, group: Any, key: str, find: Lookup) -> list[Any] | None:
        """The real rate of each year from 1, from one rate, a list or bands, real or nominal."""
        nominal = getattr(group, key) is None
        key = f"nominal_{key}" if nominal else key
        if (given := getattr(group, key)) is None:
            return None
        years = range(1, self.last + 1)
        if isinstance(given, dict):
            rates = [find(key, str(max(first for first in given if first <= n))) for n in years]
        elif isinstance(given, list):
            rates = [find(key, min(n, len(given)) - 1) for n in years]
        else:
            rates = [find(key)] * self.last
        return (
            [(1 + x) / (1 + self.book.input("inflation")) - 1 for x in rates] if nominal else rates
        )

    def _details(self, sheet: Sheet, lines: Sequence[_Line], model: Alternatives) -> list[Any]:
        """For each line: its price index or expected units by year, and how early it is paid."""
        table, details = None, []
        for line in lines:
            if not table and (line.random or line.escalation):
                table = sheet.table("Price indices, and expected payments per unit of cost")
                table.column("Year", range(self.last + 1), "count")
            index, early = None, None
            if "Real escalation" in line.terms:
                line.escalation = [line.terms["Real escalation"]] * self.last
            if table and line.random:
                units, lead = _by_year(line.stream, model)
                index = table.column(f"{line.name}, units", units, "number.5")
                early = table.column(f"{line.name}, years early", lead, "number.3")
            elif table and (rates := line.escalation):
                index = table.column(
                    line.name,
                    partial(_index, rates),
                    "number.4",
                )
            if self.p.timing == "mid_year" and "Every" in line.terms:
                early = Column([IF(line.terms["Every"] == 1, 0.5, 0)] * (self.last + 1))
            details.append((index, early))
        return details

    def _payments(self, line: _Line, year: Column, index: Any, early: Any) -> list[Any]:
        terms, cost = line.terms, _cost(line)
        if line.random:
            return [cost * units for units in index]
        if line.stream.key == "residual_value":
            return [0] * len(year)
        payments = []
        for n, t in enumerate(year):
            due = t == (first := terms.get("Year", 0))
            if "Every" in terms:
                first, step = terms.get("Start", terms["Every"]), terms["Every"]
                due = AND(t >= first, t <= terms.get("Until", self.last), MOD(t - first, step) == 0)
            elif "Life" in terms:
                due = AND(t >= first, t < self.last, MOD(t - first, terms["Life"]) == 0)
            amount = cost * index[n] if index else cost
            if early and line.escalation and n:
                amount = amount / (1 + line.escalation[n - 1]) ** early[n]
            payments.append(IF(due, amount, 0))
        return payments

    def _residual(self, line: _Line, index: Any) -> Any:
        terms, cost = line.terms, _cost(line)
        if line.random:
            return cost * -line.stream.residual[self.last]
        if line.stream.key == "residual_value":
            return cost * index[-1] if index else cost
        bought, share = terms.get("Year", 0), terms.get("Residual share")
        if "Life" in terms:
            bought = bought + terms["Life"] * INT((self.last - 1 - bought) / terms["Life"])
            share = 1 - (self.last - bought) / terms["Life"] if share is None else share
        if share is None or line.stream.entry.item.residual_value is not None:
            return 0
        return cost * share * INDEX(index, bought + 1) if index else cost * share


def _index(rates: Sequence[Any], year: int, above: Column) -> Any:
    return above[-1] * (1 + rates[year - 1]) if year else 1


def _cost(line: _Line) -> Formula:
    amount = line.terms["Amount or quantity"]
    return amount * line.terms["Price"] if "Price" in line.terms else amount


def _likely(group: Any, key: str, find: Lookup) -> Any:
    return find(key, "likely") if isinstance(getattr(group, key), Range) else find(key)


def _by_year(stream: Stream, model: Alternatives) -> tuple[Any, Any]:
    """Expected payments by year, and the time before the year's end that gives their worth."""
    times, units = stream.within(last := model.study_period)
    year = np.ceil(times).astype(int)
    r = np.diff(np.log(compound(model.real_rates, np.arange(last + 1))), prepend=0.0)
    r = np.where(r == 0, 1e-6, r)  # Without discounting, this gives their mean time.
    paid = np.bincount(year, units, last + 1)
    carried = np.bincount(year, units * np.exp(r[year] * (year - times)), last + 1)
    return paid, np.log(np.divide(carried, paid, out=np.ones(last + 1), where=paid > 0)) / r
