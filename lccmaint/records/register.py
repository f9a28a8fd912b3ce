"""An asset register from a table: id, class or lifetime, age or installation date, and costs."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.core.families import FREEZE, PARAMETERS
from lccmaint.errors import InputError
from lccmaint.records.account import Account
from lccmaint.records.ages import (
    AGE_HEADINGS,
    COUNT,
    ID,
    INSTALLED,
    REMOVED,
    holds_dates,
    looks_like_counts,
    time_unit,
    years_between,
)
from lccmaint.records.cells import word
from lccmaint.records.table import Column, ReadOptions, Table, read_table

_COSTS = {
    "preventive_cost": ("replacement cost", "planned cost", "preventive"),
    "failure_cost": ("corrective cost", "unplanned cost", "corrective"),
}
_COLUMNS = (
    Column("id", ID.aliases, numeric=False),
    Column("class", ("asset class", "type", "asset type", "category"), False, numeric=False),
    Column("age", tuple(set(AGE_HEADINGS) - {"life", "lifetime"}), required=False),
    INSTALLED,
    COUNT,
    REMOVED,
    *(Column(name, aliases, required=False) for name, aliases in _COSTS.items()),
    Column("distribution", required=False, numeric=False),
    *(Column(name, required=False) for name in sorted(set().union(*PARAMETERS.values()))),
)


@dataclass(frozen=True)
class AssetClass:
    """A lifetime in years, and the costs for assets whose row states none."""

    lifetime: Any
    preventive_cost: float | None = None
    failure_cost: float | None = None


@dataclass(frozen=True, eq=False)
class Register:
    """One value for each asset, but for `lifetimes`, which maps each `group` to its lifetime.

    An asset's group is its class, unless its row has a lifetime of its own.
    """

    id: Any
    asset_class: Any
    group: Any
    lifetimes: dict[str, Any]
    age: FloatArray
    preventive_cost: FloatArray
    failure_cost: FloatArray
    notes: list[str]
    table: Table | None = None

    @property
    def account(self) -> Account:
        """What was read, what was left out, and what is in doubt."""
        assert self.table is not None
        return self.table.account


def read_register(
    path: str | PathLike[str],
    options: ReadOptions,
    classes: Mapping[str, AssetClass],
    *,
    currency: str = "",
    as_of: date | None = None,
    unit: str | None = None,
    usage_per_year: float | None = None,
    extra: Sequence[Column] = (),
) -> Register:
    """Read a register. What a row leaves empty comes from its class."""
    table = read_table(path, (*_COLUMNS, *extra), options)
    ids = table.text("id")
    table.require(ids != "", "id", "should name the asset")
    table.require_unique("id")
    _require_one_asset_a_row(table)
    age = _ages(table, bool(options.columns.get("installed")), as_of, unit, usage_per_year)
    group, lifetimes = _own_lifetimes(table)
    labels = _classes(table, classes, needed=group == "")
    group = np.where(group == "", labels, group)
    lifetimes |= {name: entry.lifetime for name, entry in classes.items()}

    costs = []
    for name in _COSTS:
        defaults = {label: getattr(entry, name) for label, entry in classes.items()}
        default = np.array([defaults.get(label) for label in labels], dtype=float)
        if name not in table and np.isnan(default).any():
            raise table.missing(name, f"Or give every class its `{name}`.")
        table.refuse_lookalike(name, f"each asset's own {name}", partial(_looks_like_costs, name))
        given = table.amounts(name, currency, np.nan) if name in table else default * np.nan
        costs.append(np.where(np.isnan(given), default, given))
        table.require(~np.isnan(costs[-1]), name, f"has no `{name}` of its class to fall back on")
        table.require(costs[-1] > 0, name, "is not a cost above zero")
        if filled := np.isnan(given).sum():
            table.note(f"Assets that take their class's {name}: {filled:,}.")
    labels = np.where(labels == "", group, labels)
    return Register(ids, labels, group, lifetimes, age, costs[0], costs[1], table.notes, table)


def _require_one_asset_a_row(table: Table) -> None:
    table.refuse_lookalike("count", "the number of assets in a row", looks_like_counts)
    if "count" in table:
        table.require(
            table.numbers("count", 1) == 1,
            "count",
            "is not 1, and a row is one asset. Give each asset a row or, if the row is replaced "
            "as one at the costs stated, set `columns: {count: null}`",
        )
    if "removed" in table:
        index, texts = pd.factorize(table.text("removed"))
        gone = [holds_dates([text]) or word(text) in ("yes", "y", "true", "1") for text in texts]
        table.require(
            ~np.array(gone)[index],
            "removed",
            "says that the asset has left service. Delete the row, or set "
            "`columns: {removed: null}` to count it",
        )


def _looks_like_costs(name: str, heading: str, texts: list[str]) -> bool:
    words = set(heading.split())
    return (
        bool(words & {"cost", "costs", "price", "kosten"} or "replacement value" in heading)
        and not words & {"centre", "center", "code", "annual", "yearly", "operating", "running"}
        and bool(re.search("fail|unplanned|corrective|breakdown", heading))
        == (name == "failure_cost")
        and any(re.search(r"\d", text) for text in texts)
    )


def _ages(
    table: Table, dated: bool, as_of: date | None, unit: str | None, usage_per_year: float | None
) -> FloatArray:
    if "age" in table and not dated:
        age = table.numbers("age")
        table.require(age >= 0, "age", "is a negative age")
        return time_unit(table, {"age": age}, unit, usage_per_year, yearly=True).convert(age)
    if "installed" not in table:
        raise table.missing("age", "For a date instead of an age, name `installed`.")
    if as_of is None:
        raise InputError(
            f"{table.file} has dates of installation. Set `as_of` to the day on which the "
            "forecast starts, such as `as_of: 2026-01-01`."
        )
    (installed,) = table.dates("installed", latest=as_of)
    table.require(~np.isnat(installed), "installed", "should be the date of installation")
    table.note(f"Ages are the years from installation to {as_of}.")
    return years_between(installed, np.datetime64(as_of)).clip(0)


def _own_lifetimes(table: Table) -> tuple[Any, dict[str, Any]]:
    """For each row with a lifetime of its own the name of its group, and the groups' lifetimes."""
    blank = np.full(len(table), "", dtype=object)
    index, texts = pd.factorize(table.text("distribution") if "distribution" in table else blank)
    family = np.array([word(text).replace(" ", "") for text in texts], dtype=object)[index]
    table.require(
        np.isin(family, ["", *FREEZE]), "distribution", f"is not one of {', '.join(FREEZE)}"
    )
    values = {}
    for name in sorted(set().union(*PARAMETERS.values()) & set(table.names)):
        if table.unit(name) not in (None, "years"):
            raise InputError(f"{table.file}: the column {table.heading(name)!r} must be in years.")
        values[name] = table.numbers(name, np.nan)
        wanted = np.isin(family, [key for key, names in PARAMETERS.items() if name in names])
        table.require(~wanted | (values[name] > 0), name, "should be a number above zero")
        table.require(
            wanted | np.isnan(values[name]),
            name,
            "is not a parameter of the row's `distribution`. The parameters are "
            + "; ".join(f"{key}: {', '.join(names)}" for key, names in PARAMETERS.items()),
        )
    group, lifetimes = blank, {}
    for key, names in PARAMETERS.items():
        if (rows := family == key).any():
            if absent := [name for name in names if name not in values]:
                raise table.missing(absent[0], f"A {key} lifetime needs {' and '.join(names)}.")
            group[rows] = label = f"(own {key})"
            lifetimes[label] = FREEZE[key](*(values[name][rows] for name in names))
    if lifetimes:
        table.note(f"Assets with a lifetime of their own: {(group != '').sum():,}.")
    return group, lifetimes


def _classes(table: Table, classes: Mapping[str, AssetClass], needed: Any) -> Any:
    """Each row's class, spelt as in `classes`. A row with its own lifetime may have any."""
    if "class" not in table:
        if needed.any() and len(classes) != 1:
            raise table.missing("class", "Or give every row a `distribution` and its parameters.")
        return np.full(len(table), next(iter(classes)) if len(classes) == 1 else "", dtype=object)

    def key(name: str) -> str:  # case and spacing do not matter, but A+ is not A-
        return "".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())

    spelt = {key(name): name for name in classes}
    if len(spelt) < len(classes):
        raise InputError("`classes` has two names that differ only in case or spacing.")
    index, texts = pd.factorize(table.text("class"))
    table.require(
        np.array([key(text) in spelt for text in texts])[index] | ~needed,
        "class",
        f"is an unknown class. `classes` has {', '.join(map(repr, classes)) or 'none'}",
    )
    return np.array([spelt.get(key(text), text) for text in texts], dtype=object)[index]
