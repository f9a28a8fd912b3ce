"""An item as streams of payments, each proportional to one of its amounts.

A life-cycle cost is linear in every amount. So a stream is worked out once, for one unit of money,
and then serves the cash-flow table, the switching values and each draw of the Monte Carlo.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.lifetime import Lifetime
from lccmaint.errors import InputError
from lccmaint.models.age import AgeReplacement
from lccmaint.models.cashflow.items import Entry, Range, as_range
from lccmaint.models.cashflow.rates import compound
from lccmaint.models.cashflow.renewals import OfTime, Renewals

_NONE = np.empty(0)
_ONE = Range(1.0, 1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Stream:
    """What one unit of the item's `key` pays at `times`, and its `residual` at each year's end.

    A purchase is `replacing` if it is not made at the very end of a study period.
    """

    entry: Entry
    key: str
    amount: Range
    times: FloatArray
    units: FloatArray
    residual: FloatArray
    replacing: bool = False

    @property
    def price(self) -> Range:
        return _ONE if self.key == "residual_value" else self.entry.price

    @property
    def likely(self) -> float:
        return self.amount.likely * self.price.likely

    def within(self, period: int) -> tuple[FloatArray, FloatArray]:
        """The times and payments of a study period, without the residual value."""
        inside = self.times < period if self.replacing else self.times <= period
        return self.times[inside], self.units[inside]

    def by_period(self, rates: FloatArray, factors: FloatArray) -> FloatArray:
        """The present value for each study period 0, 1, ..., whose discount `factors` are given."""
        due = np.floor(self.times) + 1 if self.replacing else np.ceil(self.times)
        worth = self.units / compound(rates, self.times)
        paid = np.bincount(due.astype(int), worth, factors.size)[: factors.size]
        return np.cumsum(paid) + self.residual * factors


def certain_streams(entry: Entry, years: int, mid_year: bool) -> list[Stream]:
    """The streams of an item without a lifetime, for study periods of up to so many years."""
    item, ends = entry.item, np.arange(years + 1)
    if item.amount is None and item.price is None:
        return _stated_residual(entry, years)
    first, residual = item.year or 0, np.zeros(years + 1)
    if item.every:
        times = np.arange(
            item.start or item.every, (item.until or years) + 1, item.every, dtype=float
        )
        times -= 0.5 * (mid_year and item.every == 1)
    else:
        times = np.arange(first, years + 1, item.life or years + 1, dtype=float)
    units = compound(entry.escalation, times)
    if item.life and item.residual_value is None:
        last = np.maximum(ends - first - 1, 0) // item.life
        share = 1 - (ends - times[last]) / item.life
        share = share if item.residual_share is None else item.residual_share
        residual -= units[last] * share * (ends > first)
    elif item.residual_share:
        residual -= units[0] * item.residual_share * (ends >= first)
    key = "amount" if item.price is None else "quantity"
    amount = _ONE if getattr(item, key) is None else as_range(key, getattr(item, key))
    stream = Stream(entry, key, amount, times, units, residual, bool(item.life))
    return [stream, *_stated_residual(entry, years)]


def _stated_residual(entry: Entry, years: int) -> list[Stream]:
    if entry.item.residual_value is None:
        return []
    ends = np.arange(years + 1)
    residual = -compound(entry.escalation, ends) * (ends >= (entry.item.year or 0))
    amount = as_range("residual_value", entry.item.residual_value)
    return [Stream(entry, "residual_value", amount, _NONE, _NONE, residual)]


class RandomItem:
    """An item with a lifetime, in a study `period` that may be stretched to so many `years`."""

    def __init__(self, entry: Entry, rates: FloatArray, period: int, years: int) -> None:
        item = entry.item
        self.entry, self._rates, self._period, self._start = entry, rates, period, item.year or 0
        self._span = period - self._start
        planned, failure = (
            as_range(k, getattr(item, k)) for k in ("preventive_cost", "failure_cost")
        )
        self._amounts = {"preventive_cost": planned, "failure_cost": failure}
        if item.amount is not None:
            self._amounts["amount"] = as_range("amount", item.amount)
        self._credited = item.residual_value is None
        life = Lifetime(item.lifetime).single()
        self.replace_at = item.replace_at or self._best_age(life, planned.likely, failure.likely)
        self._renewals = Renewals(life, self.replace_at, years - self._start)

    def streams(self) -> list[Stream]:
        renewals, start = self._renewals, self._start
        first, later = (
            np.pad(x, (start, 0)) * self._credited for x in renewals.left_over(self._index)
        )
        times = np.append(0.0, renewals.times)
        counts = [
            np.eye(1, times.size)[0],
            np.append(0, renewals.planned),
            np.append(0, renewals.failures),
        ]
        units, residuals = (
            np.array(counts) * self._index(times),
            np.array([-first, -later, 0 * later]),
        )
        paid, left = self._by_key(units), self._by_key(residuals)
        return [
            Stream(self.entry, key, amount, times + start, paid[key], left[key], replacing=True)
            for key, amount in self._amounts.items()
        ] + _stated_residual(self.entry, start + renewals.years)

    def counts(self) -> tuple[FloatArray, FloatArray]:
        """The expected failures and planned replacements in each year of the period."""
        renewals = self._renewals
        inside = renewals.times < self._span
        year = self._start + np.ceil(renewals.times[inside]).astype(int)
        failures, planned = (
            np.bincount(year, x[inside], self._period + 1).astype(float)
            for x in (renewals.failures, renewals.planned)
        )
        return failures, planned

    def cost_sd(self) -> float:
        """The standard deviation of the present value, at the likely prices."""
        prices = {key: amount.likely for key, amount in self._amounts.items()}
        planned, failure = prices["preventive_cost"], prices["failure_cost"]
        first = prices.get("amount", planned)
        return self._renewals.variance(self._span, *self._weights(), first, planned, failure) ** 0.5

    def failures_sd(self) -> float:
        """The standard deviation of the number of failures."""
        return self._renewals.variance(self._span, np.ones_like, np.zeros_like, 0, 0, 1) ** 0.5

    def simulate(self, draws: int, generator: np.random.Generator) -> dict[str, FloatArray]:
        """Random present values of one unit of each of its amounts."""
        return self._by_key(self._renewals.simulate(self._span, *self._weights(), draws, generator))

    def _by_key(self, rows: FloatArray) -> dict[str, FloatArray]:
        """Without an amount of its own, the first purchase is at the planned price."""
        first, planned, failure = rows
        if "amount" in self._amounts:
            return {"amount": first, "preventive_cost": planned, "failure_cost": failure}
        return {"preventive_cost": first + planned, "failure_cost": failure}

    def _index(self, times: FloatArray) -> FloatArray:
        return compound(self.entry.escalation, self._start + times)

    def _weights(self) -> tuple[OfTime, OfTime]:
        refund = self._credited / compound(self._rates, self._period)
        return (
            lambda t: self._index(t) / compound(self._rates, self._start + t),
            lambda t: self._index(t) * refund,
        )

    def _best_age(self, life: Lifetime, planned: float, failure: float) -> float:
        now, then = self._weights()[0](np.array([0.0, self._span]))
        rate = max((now / then) ** (1 / self._span) - 1, 0.0)
        policy = AgeReplacement(
            life, preventive_cost=planned, failure_cost=failure, discount_rate=rate
        )
        if not (age := policy.optimum().interval):
            raise InputError(
                "a planned replacement that costs nothing has no best age: give replace_at"
            )
        return age
