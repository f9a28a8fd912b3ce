"""What an option's costs are made of, and which of their keys go together."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeVar

import numpy as np

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result
from lccmaint.errors import InputError
from lccmaint.models.cashflow.rates import Rates, real_rates

Record = TypeVar("Record")

# Each key, and the keys that contradict it.
_EXCLUDES = {
    "amount": ("quantity", "price"),
    "every": ("year", "life", "lifetime", "residual_value", "residual_share"),
    "lifetime": ("life", "quantity", "price", "residual_share"),
    "residual_value": ("residual_share",),
}
_NEEDS = {
    "quantity": ("price",),
    "start": ("every",),
    "until": ("every",),
    "lifetime": ("preventive_cost", "failure_cost"),
    "preventive_cost": ("lifetime",),
    "failure_cost": ("lifetime",),
    "replace_at": ("lifetime",),
}


@dataclass(frozen=True)
class Range(Result):
    """An uncertain amount, with a triangular distribution.

    It counts at its likely value everywhere but in the Monte Carlo simulation.

    Parameters
    ----------
    min, likely, max : float
        The least, the most likely and the greatest value.

    Examples
    --------
    >>> Range(38_000, 42_000, 55_000)
    Range(min=38000, likely=42000, max=55000)
    """

    min: float
    likely: float
    max: float

    def __post_init__(self) -> None:
        low, likely, high = (checks.single(k, checks.finite(k, x)) for k, x in vars(self).items())
        if not low <= likely <= high:
            raise InputError(
                f"the range is out of order: it needs min <= likely <= max, and has {low:,.12g}, "
                f"{likely:,.12g} and {high:,.12g}"
            )


Amount = float | Range | Mapping[str, float]


@dataclass(frozen=True)
class Price(Result):
    """A price that several items share, so that the Monte Carlo draws it once for all."""

    amount: Amount
    escalation: Rates | None = None
    nominal_escalation: Rates | None = None


@dataclass(frozen=True)
class CostItem(Result):
    """One cost of an option: one-off, recurring, life-limited, or failing at random.

    Amounts are at year-0 prices, and income is negative. Any amount may be a `Range`.

    Parameters
    ----------
    amount : float or Range
        What is paid each time. With a `lifetime` it is the first purchase, and defaults to
        `preventive_cost`.
    quantity, price : optional
        In place of `amount`: so many units at a price. The price is a number, or the name of one
        of the `prices` that the options share.
    year : int, optional
        When a one-off cost or the first purchase is paid; 0 if left out.
    every, start, until : int, optional
        Pay every so many years: first in year `start`, which defaults to `every`, and for the last
        time no later than year `until` or the end of the study period.
    life : int, optional
        Buy again every so many years, but not at the very end. The unused share of the last
        purchase is credited at the end, in a straight line, at the price that was paid.
    lifetime : frozen scipy.stats distribution, optional
        Time to failure in years. The unit in service at the end is credited with its expected
        remaining service as a share of a new unit's, at the planned price when it was bought.
    preventive_cost, failure_cost : float or Range, optional
        With a `lifetime`: a planned replacement, and the whole cost of one after a failure.
    replace_at : float, optional
        The planned replacement age; infinite to run to failure. By default it is the optimum of
        `AgeReplacement`, at the study's average discount rate net of the item's escalation.
    escalation, nominal_escalation : float or list, optional
        The yearly price change, net of inflation or including it. A list starts at year 1, and
        its last entry holds on. It compounds from year 0 to the time of payment.
    residual_value, residual_share : optional
        What the item brings at the end of the study period, in place of the straight-line credit:
        an amount, or a share of the price last paid.
    category : str, optional
        A heading for the breakdown. By default it follows `kind`.
    kind : {"investment", "operating"}, optional
        Its side of the savings-to-investment ratio. By default an item is an investment if it is
        paid once at year 0, or has a life, a lifetime or a residual value.

    Examples
    --------
    >>> CostItem(4000, every=1, escalation=0.02)
    CostItem(amount=4000, every=1, escalation=0.02)
    """

    amount: Amount | None = None
    _: KW_ONLY
    quantity: Amount | None = None
    price: Amount | str | None = None
    year: int | None = None
    every: int | None = None
    start: int | None = None
    until: int | None = None
    life: int | None = None
    lifetime: Any = None
    preventive_cost: Amount | None = None
    failure_cost: Amount | None = None
    replace_at: float | None = None
    escalation: Rates | None = None
    nominal_escalation: Rates | None = None
    residual_value: Amount | None = None
    residual_share: float | None = None
    category: str | None = None
    kind: Literal["investment", "operating"] | None = None

    def __post_init__(self) -> None:
        given = {key: value for key, value in vars(self).items() if value is not None}
        for key in given:
            if clash := [other for other in _EXCLUDES.get(key, ()) if other in given]:
                hint = "; for the year of the first payment, write start" * (clash == ["year"])
                raise InputError(f"{key} and {clash[0]} contradict each other: give one{hint}")
            if lacking := [other for other in _NEEDS.get(key, ()) if other not in given]:
                raise InputError(f"{key} needs {' and '.join(lacking)}")
        if given.keys().isdisjoint({"amount", "price", "lifetime", "residual_value"}):
            raise InputError("needs an amount, a quantity and a price, or a lifetime")
        for key, value in given.items():
            if key in ("year", "every", "start", "until", "life"):
                vars(self)[key] = checks.whole_number(key, value, least=int(key != "year"))
            elif key in ("preventive_cost", "failure_cost"):
                checks.amount(key, as_range(key, value).min)
            elif key in ("amount", "quantity", "residual_value"):
                as_range(key, value)
        if self.until is not None and self.until < (first := self.start or self.every or 0):
            raise InputError(f"until is year {self.until}, before the first payment in {first}")
        if self.replace_at is not None:
            age = checks.positive("replace_at", self.replace_at, infinite=True)
            checks.single("replace_at", age)
        if self.residual_share is not None:
            checks.amount("residual_share", self.residual_share)
        if self.kind not in (None, "investment", "operating"):
            raise InputError(f"kind must be investment or operating, not {self.kind}")


@dataclass(frozen=True, eq=False)
class Entry:
    """An item in its place in a study, with its price and real escalation looked up."""

    option: str
    name: str
    item: CostItem
    price: Range
    shared: str | None
    escalation: FloatArray

    @property
    def kind(self) -> str:
        item = self.item
        lasting = (item.life, item.lifetime, item.residual_value, item.residual_share)
        bought = any(x is not None for x in lasting) or not (item.every or item.year)
        return item.kind or ("investment" if bought else "operating")

    @property
    def category(self) -> str:
        return self.item.category or self.kind.capitalize()


def entries(
    options: Mapping[str, Mapping[str, Any]],
    prices: Mapping[str, Any],
    period: int,
    inflation: float | None,
) -> list[Entry]:
    """Every option's items, checked against the study. An error names the option and the item."""
    if not isinstance(options, Mapping) or not options:
        raise InputError("options must name at least one option, as {option: {item: costs}}")
    shared = {}
    for name, value in prices.items():
        with named(f"prices, {name}"):
            whole = isinstance(value, Price) or (isinstance(value, Mapping) and "min" not in value)
            price = record(Price, value) if whole else Price(value)
            shared[name] = as_range("amount", price.amount), _escalation(price, inflation)
    found = []
    for option, items in options.items():
        if not isinstance(items, Mapping):
            raise InputError(f"{option}: an option must name its items, as {{item: costs}}")
        for name, value in items.items():
            with named(f"{option}, {name}"):
                item = record(CostItem, value)
                _check_years(item, period)
                found.append(Entry(option, name, item, *_priced(item, shared, inflation)))
    return found


def as_range(name: str, value: Any) -> Range:
    """Any amount as a range, which for a plain number has no width."""
    if isinstance(value, Range | Mapping):
        with named(name):
            return record(Range, value)
    return Range(*[checks.single(name, checks.finite(name, value))] * 3)


def record(kind: type[Record], value: Any) -> Record:
    """An instance of the dataclass, from one or from a mapping of its fields."""
    if isinstance(value, kind):
        return value
    fields = {f.name: f.default for f in dataclasses.fields(kind)}  # type: ignore[arg-type]
    if not isinstance(value, Mapping):
        raise InputError(f"must be a group of keys, such as {{{next(iter(fields))}: ...}}")
    if unknown := [str(key) for key in value if key not in fields]:
        raise InputError(f"unknown key {unknown[0]}: choose from {', '.join(fields)}")
    if lacking := [k for k, x in fields.items() if x is dataclasses.MISSING and k not in value]:
        raise InputError(f"needs {' and '.join(lacking)}")
    return kind(**value)


@contextlib.contextmanager
def named(place: str) -> Iterator[None]:
    """Put the place in front of any complaint about the input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _escalation(of: CostItem | Price, inflation: float | None) -> FloatArray | None:
    if of.escalation is None and of.nominal_escalation is None:
        return None
    return real_rates("escalation", of.escalation, of.nominal_escalation, inflation)


def _priced(
    item: CostItem, shared: Mapping[str, tuple[Range, FloatArray | None]], inflation: float | None
) -> tuple[Range, str | None, FloatArray]:
    """The item's unit price, that price's name if it is shared, and the real escalation."""
    name, rates = None, _escalation(item, inflation)
    if isinstance(item.price, str):
        if (name := item.price) not in shared:
            known = ", ".join(shared) or "none is given"
            raise InputError(f"the price {name} is not among the prices ({known})")
        price, common = shared[name]
        if common is not None and rates is not None:
            raise InputError(f"the price {name} has an escalation already: give it in one place")
        rates = rates if common is None else common
    else:
        price = as_range("price", 1.0 if item.price is None else item.price)
    return price, name, np.zeros(1) if rates is None else rates


def _check_years(item: CostItem, period: int) -> None:
    for key in ("year", "start", "until"):
        if (year := getattr(item, key) or 0) > period:
            hint = "; count years from the start of the study, which is year 0" * (year > 1900)
            raise InputError(f"{key} is {year}, outside the study period of {period} years{hint}")
    if item.year == period and (item.life or item.lifetime is not None):
        raise InputError(f"it is bought in year {period}, when the study period ends")
