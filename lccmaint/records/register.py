"""An asset register from a table: id, class or lifetime, age or installation date, and costs."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.core.families import FREEZE, PARAMETERS
from lccmaint.errors import InputError
from lccmaint.records import ages, doubts
from lccmaint.records.account import Accounted
from lccmaint.records.ages import AGE_HEADINGS, COUNT, ID, INSTALLED, REMOVED, TimeUnit
from lccmaint.records.events import YES
from lccmaint.records.extra import read_with_extra, values_of
from lccmaint.records.headings import typed
from lccmaint.records.table import Column, ReadOptions, Table
from lccmaint.records.units import word

_COSTS = {
    "preventive_cost": ("replacement cost", "planned cost", "preventive"),
    "failure_cost": ("corrective cost", "unplanned cost", "corrective"),
}
_COLUMNS = (
    Column("id", ID.aliases, numeric=False),
    Column("class", ("asset class", "type", "asset type", "category"), False, numeric=False),
    Column("age", tuple(h for h in AGE_HEADINGS if h not in ("life", "lifetime")), required=False),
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
class Register(Accounted):
    """One value for each asset, but for `lifetimes`, which maps each `group` to its lifetime.

    An asset's group is its class, unless its row has a lifetime of its own. `extra` holds the
    further columns that were asked for.
    """

    id: Any
    asset_class: Any
    group: Any
    lifetimes: dict[str, Any]
    age: FloatArray
    preventive_cost: FloatArray
    failure_cost: FloatArray
    notes: list[str]
    table: Any = None
    extra: pd.DataFrame = field(default_factory=pd.DataFrame)


def read_register(
    path: str | PathLike[str],
    options: ReadOptions,
    classes: Mapping[str, AssetClass],
    *,
    currency: str = "",
    as_of: date | None = None,
    unit: str | None = None,
    usage_per_year: float | None = None,
    extra: Mapping[str, Sequence[str]] | None = None,
    **keys: Any,
) -> Register:
    """Read a register. What a row leaves empty comes from its class.

    `extra` gives, for a class, the headings of further columns that its assets must have.
    """
    needs = extra or {}
    wanted = list(dict.fromkeys(name for names in needs.values() for name in names))

    def read(table: Table) -> Register:
        ids = table.text("id")
        table.require(ids != "", "id", "should name the asset")
        table.require_unique("id")
        _require_one_asset_a_row(table)
        age, found = _ages(table, as_of, unit, usage_per_year)
        group, lifetimes = _own_lifetimes(table)
        labels = _classes(table, classes, needed=group == "")
        group = np.where(group == "", labels, group)
        further = {
            name: values_of(table, name, np.isin(group, [c for c in needs if name in needs[c]]))
            for name in wanted
        }
        costs = _costs(table, classes, labels, currency)
        doubts.status(table, "every row counts as an asset in service")
        doubts.removal_dates(table)
        doubts.twin_columns(table)
        _doubt_ages(table, age, group, classes, assumed=found.assumed)
        lifetimes |= {name: entry.lifetime for name, entry in classes.items()}
        labels = np.where(labels == "", group, labels)
        return Register(
            ids,
            labels,
            group,
            lifetimes,
            age,
            costs[0],
            costs[1],
            table.notes,
            table,
            pd.DataFrame(further),
        )

    return read_with_extra(path, _COLUMNS, wanted, replace(options, **keys)).interpret(read)


def _costs(
    table: Table, classes: Mapping[str, AssetClass], labels: Any, currency: str
) -> list[FloatArray]:
    """Each asset's planned and failure cost: its own, or else that of its class."""
    index, names = pd.factorize(labels)
    costs = {}
    for name in _COSTS:
        default = np.array([getattr(classes.get(n), name, None) for n in names], dtype=float)[index]
        if name not in table and np.isnan(default).any():
            raise table.missing(name, f"Or give every class its `{name}`.")
        table.refuse_lookalike(name, f"each asset's own {name}", partial(_looks_like_costs, name))
        given = table.amounts(name, currency, np.nan) if name in table else default * np.nan
        costs[name] = cost = np.where(np.isnan(given), default, given)
        table.require(~np.isnan(cost), name, f"has no `{name}` of its class to fall back on")
        table.require(
            cost > 0,
            name,
            "is not a cost above zero"
            + ". If 0 stands for an unknown cost, set `missing: [0]`" * bool((cost == 0).any()),
        )
        if name in table:
            doubts.costs_out_of_scale(table, name, given, default, index)
        if filled := np.isnan(given).sum():
            table.note(f"Assets that take their class's {name}: {filled:,}.")
    # A user who has said which column holds a cost, or that none does, has seen the others.
    for name in _COSTS if not _COSTS.keys() & table.options.columns.keys() else ():
        if name not in table and doubts.unread_money(table, name, costs[name]):
            break
    return list(costs.values())


def _require_one_asset_a_row(table: Table) -> None:
    table.refuse_lookalike("count", "the number of assets in a row", ages.looks_like_counts)
    if "count" in table:
        table.require(
            table.numbers("count", 1) == 1,
            "count",
            "is not 1, and a row is one asset. Give each asset a row or, if the row is replaced "
            "as one at the costs stated, set `columns: {count: null}`",
        )
    if "removed" not in table:
        return
    table.text("removed")
    column = table.cells("removed")
    gone = column.test(lambda cell: word(str(cell)) in YES)
    if (dated := column.test(lambda cell: ages.holds_dates([str(cell)]))).any():
        gone[dated] = ~np.isnat(table.part(dated).dates("removed")[0])
    staying = typed(*list(dict.fromkeys(column.take(~gone).texts))[:6] or [""])
    table.require(
        ~gone,
        "removed",
        f"says that the asset has left service. To leave it out, set "
        f"`where: {{{typed(table.heading('removed'))}: [{staying}]}}`; to count it, "
        "`columns: {removed: null}`",
    )


def _doubt_ages(
    table: Table, age: FloatArray, group: Any, classes: Mapping[str, AssetClass], *, assumed: bool
) -> None:
    """Ages at which assets of their class would long have failed. The unit may be `assumed`."""
    index, names = pd.factorize(group)
    medians = [np.max(classes[n].lifetime.median()) if n in classes else np.inf for n in names]
    lives = age / np.array(medians)[index]
    if assumed and (typical := np.median(lives)) > 3:
        sign = f"half of them are over {typical:,.0f} times the median life of their class"
        ages.doubt_years(table, "age", sign)
    elif lives[np.argmax(age)] > 2:
        doubts.far_ages(table, age)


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
    table: Table, as_of: date | None, unit: str | None, usage_per_year: float | None
) -> tuple[FloatArray, TimeUnit]:
    """Each row's age in years, from its age or its date of installation, whichever it has."""
    if "age" not in table and "installed" not in table:
        raise table.missing("age", "For a date instead of an age, name `installed`.")
    nobody = np.zeros(len(table), dtype=bool)
    aged, dated = (table.cells(n).filled if n in table else nobody for n in ("age", "installed"))
    if "age" not in table or table.options.columns.get("installed"):
        by_date = dated | ~aged
    else:
        by_date = dated & ~aged
    misplaced = ~by_date & table.cells("age").test(ages.is_date) if "age" in table else nobody
    age, found = np.empty(len(table)), TimeUnit("years")
    for name, rows in (("installed", by_date), ("age", misplaced)):
        if rows.any():
            if as_of is None:
                raise InputError(
                    f"{table.file} has dates of installation. Set `as_of` to the day on which the "
                    "forecast starts, such as `as_of: 2026-01-01`."
                )
            (installed,) = table.part(rows).dates(name, latest=as_of, needed=[name])
            table.part(rows).require(
                (installed > np.datetime64("1901")) | (name == "installed"),
                name,
                "is how a cell that is formatted as a date shows an age. Format it as a number",
            )
            age[rows] = ages.years_between(installed, np.datetime64(as_of)).clip(0)
            table.note(f"Ages are the years from installation to {as_of}.")
    if (stated := ~by_date & ~misplaced).any():
        part = table.part(stated)
        values = part.numbers("age")
        part.require(values >= 0, "age", "is a negative age")
        found = ages.time_unit(part, {"age": values}, unit, usage_per_year, yearly=True)
        age[stated] = found.convert(values)
        if not stated.all():
            table.note(f"Assets with an age: {stated.sum():,}; with a date: {(~stated).sum():,}.")
    return age, found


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
    known = [text for text in texts if key(text) in spelt]
    where = f"`where: {{{typed(table.heading('class'))}: [{typed(*known)}]}}`"
    table.require(
        np.array([key(text) in spelt for text in texts])[index] | ~needed,
        "class",
        f"is an unknown class. `classes` has {', '.join(map(repr, classes)) or 'none'}"
        + f". Add it there, or leave its assets out with {where}" * bool(known),
    )
    return np.array([spelt.get(key(text), text) for text in texts], dtype=object)[index]
