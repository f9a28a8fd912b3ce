"""A repair history from a table of work orders, by age or by date."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray, positive_amount
from lccmaint.errors import InputError
from lccmaint.records import doubts, order_doubts
from lccmaint.records.account import warn
from lccmaint.records.ages import (
    AGE_HEADINGS,
    COUNT,
    INSTALLED,
    REMOVED,
    TimeUnit,
    as_date,
    holds_dates,
    time_unit,
    years_between,
)
from lccmaint.records.headings import quoted
from lccmaint.records.history import END, EVENTS, REPAIR, START, RepairHistory, windows
from lccmaint.records.rows import ASSET, asset_ids, by_row
from lccmaint.records.table import Column, ReadOptions, Table, read_table
from lccmaint.records.units import word

MEANINGS = (*EVENTS, "ignore")
_IGNORE = len(EVENTS)
_WORDS = {
    "repair": "repair, repaired, failure, failed, fault, breakdown, corrective, cm, report, "
    "action, replacement, 1, -1, true, yes",
    "start": "start, entry, begin, first seen",
    "end": "end, ended, censored, suspended, suspension, last seen, in service, 0, false, no",
    "removed": "removed, retired, scrapped, sold, decommissioned",
}
_DATES = (
    "year",
    "order date",
    "work order date",
    "repair date",
    "failure date",
    "reported",
    "completed",
)
_COLUMNS = (
    Column("id", ASSET.aliases, required=False, numeric=False),
    Column("time", (*AGE_HEADINGS, "odometer", "age at repair"), required=False),
    Column("date", _DATES, required=False, numeric=False),
    Column("event", ("type", "event type", "work type", "order type", "kind"), False, False),
    Column("cost", ("repair cost", "total cost", "actual cost", "costs", "amount"), required=False),
    Column("entry", ("entry age", "start age", "age at entry", "observed from"), required=False),
    COUNT,
)
_REGISTER = (
    Column("id", ASSET.aliases, numeric=False),
    Column("installed", INSTALLED.aliases, numeric=False),
    REMOVED,
)
_HALF_A_DAY = 0.5 / 365.25
Path = str | PathLike[str]


@dataclass(frozen=True, eq=False)
class Installed:
    """A register: each asset's dates, and the days between which its work orders were kept."""

    ids: Any
    installed: Any
    removed: Any
    records_from: date | None
    as_of: date
    account: Any
    left_out: Any  # the ids that `where` or `skip_incomplete` dropped
    unfiltered: set[str]  # the headings on which `where` does not choose


def read_work_orders(
    path: Path,
    *,
    asset_register: Path | None = None,
    as_of: date | str | None = None,
    records_from: date | str | None = None,
    observed_to: float | None = None,
    events: Mapping[Any, str] | None = None,
    currency: str = "",
    unit: str | None = None,
    usage_per_year: float | None = None,
    **options: Any,
) -> RepairHistory:
    """Read a repair history from a CSV file or a workbook.

    Parameters
    ----------
    path : path
        A table with the columns ``id`` and ``time`` (the age) or ``date``. It may also have
        ``event``, ``cost``, and ``entry``, the age at which the asset's records begin.
    asset_register : path, optional
        For dated orders, a table of all assets: ``id``, ``installed`` and perhaps ``removed``.
    as_of, records_from : date, optional
        The last and the first day that dated orders cover. Without the first, every asset's
        records go back to its installation.
    observed_to : float, optional
        The age, in the file's unit, up to which assets without an ``end`` row were observed.
    events : dict, optional
        What the file's own words mean: ``repair``, ``start``, ``end``, ``removed`` or ``ignore``.
    currency : str, optional
        The unit of money, if the file names one.
    unit : str, optional
        The unit of the ages, if no heading names it.
    usage_per_year : float, optional
        Converts ages to years. Otherwise they keep the file's unit, and dates give years.
    **options
        The options of every table, such as `columns`, `sheet`, `where` and `missing`.

    Returns
    -------
    RepairHistory

    Examples
    --------
    >>> import lccmaint as lm
    >>> from lccmaint.shipped import PARAMS
    >>> folder = PARAMS / "examples"
    >>> history = lm.read_work_orders(
    ...     folder / "van_orders_simulated.csv",
    ...     asset_register=folder / "van_register_simulated.csv",
    ...     as_of="2025-12-31",
    ...     records_from="2018-01-01",
    ... )
    >>> history.assets
    40
    """
    register, ours = None, ReadOptions(**options)
    if asset_register is not None:
        shared = {key: options[key] for key in ("date_format", "missing") if key in options}
        register = load_installed(asset_register, ReadOptions(**shared), as_of, records_from)
    elif as_of or records_from:
        raise InputError("`as_of` and `records_from` go with dated orders and an `asset_register`.")
    history = load_work_orders(
        path,
        ours,
        register,
        events=events,
        currency=currency,
        observed_to=observed_to,
        unit=unit,
        usage_per_year=usage_per_year,
    )
    warn(history.account)
    if register:
        warn(register.account)
    return history


def load_installed(
    path: Path, options: ReadOptions, as_of: date | str | None, records_from: date | str | None
) -> Installed:
    """Read the register that dated work orders need."""
    first, last = as_date(records_from), as_date(as_of)
    if last is None:
        raise InputError("Set `as_of` to the last day that the orders cover, such as 2025-12-31.")
    if first is not None and first >= last:
        raise InputError(f"`records_from`, {first}, must lie before `as_of`, {last}.")

    def read(table: Table) -> Installed:
        ids = table.text("id")
        table.require(ids != "", "id", "should name the asset")
        table.require_unique("id", "Give a new asset a new id")
        table.subject = "id"
        table.refuse_lookalike("removed", "the date of removal", _looks_like_removal)
        names = [name for name in ("installed", "removed") if name in table]
        installed, *rest = table.dates(*names, latest=last, needed=["installed"])
        removed = rest[0] if rest else np.full(ids.size, np.datetime64("NaT", "us"))
        table.require(~(removed < installed), "removed", "is before its installation")
        doubts.status(
            table, "every asset without a date of removal counts as in service", np.isnat(removed)
        )
        left_out = ids[:0]
        if table.account.left_out:
            whole = read_table(path, _REGISTER, replace(options, where={}, skip_incomplete=False))
            left_out = pd.Index(whole.text("id")).difference(ids)
        headings = {word(source.heading) for source in table.columns()}
        unfiltered = headings - {word(str(key)) for key in options.where}
        return Installed(ids, installed, removed, first, last, table.account, left_out, unfiltered)

    return read_table(path, _REGISTER, options).interpret(read)


def load_work_orders(
    path: Path,
    options: ReadOptions,
    register: Installed | None = None,
    *,
    events: Mapping[Any, str] | None = None,
    currency: str = "",
    observed_to: float | None = None,
    unit: str | None = None,
    usage_per_year: float | None = None,
    yearly: bool = False,
) -> RepairHistory:
    """As `read_work_orders`. If `yearly`, the ages must become years."""
    end = np.nan if observed_to is None else positive_amount("observed_to", observed_to)
    if register and (observed_to or usage_per_year or unit):
        raise InputError(
            "`observed_to`, `unit` and `usage_per_year` are for work orders by age. With an "
            "`asset_register`, ages come from the dates."
        )

    def read(table: Table) -> RepairHistory:
        if "id" not in table and "id" not in options.columns:
            raise table.missing("id", "If all orders are of one asset, set `columns: {id: null}`.")
        ids = asset_ids(table) if "id" in table else np.full(len(table), "1", object)
        if register and (dropped := pd.Index(ids).isin(register.left_out)).any():
            table.leave_out(dropped, "of an asset left out of the register")
            ids = ids[~dropped]
        if "count" in table:
            table.require(
                table.numbers("count", 1) == 1,
                "count",
                "is not 1, and a row is one repair. Give each repair a row, or set "
                "`columns: {count: null}` if this counts something else",
            )
        kind = _kinds(table, events or {})
        cost = _costs(table, kind, currency)
        if register:
            found, rows = TimeUnit("years"), _by_date(table, ids, kind, register)
        else:
            ages = _ages(table)
            doubts.far_ages(table, ages["time"], "time")
            found = time_unit(table, ages, unit, usage_per_year, yearly)
            table.require(
                ~(ages["time"] > 1000) | (found.name != "years"),
                "time",
                "is too great for an age in years. Calendar years go in the column `date`, with an "
                "`asset_register`",
            )
            if (kind == REPAIR).all():
                order_doubts.unordered(table, ids, ages["time"])
            rows = _by_age(table, ids, kind, ages, end)
        time, asset, event = (np.concatenate(each) for each in zip(*rows, strict=True))
        used = event != _IGNORE
        if cost is not None:
            cost = np.append(cost, np.zeros(time.size - cost.size))[used]
        words = np.array(EVENTS, object)[event[used]]
        limit = observed_to and float(found.convert(np.array(end)))
        history = RepairHistory(found.convert(time[used]), asset[used], words, cost, end=limit)
        order_doubts.history(table, history)
        history.unit, history.account = found, table.account
        return history

    # Beside a date, a column of hours or days is the time that the work took.
    wanted = [each for each in _COLUMNS if not (register and each.name in ("time", "entry"))]
    return read_table(path, wanted, options).interpret(read)


def _kinds(table: Table, events: Mapping[Any, str]) -> Any:
    """Each row's position in `MEANINGS`."""
    if wrong := [meaning for meaning in events.values() if meaning not in MEANINGS]:
        raise InputError(f"`events` takes {', '.join(MEANINGS)}; got {wrong[0]!r}.")
    table.refuse_lookalike("event", "the kind of each order", _looks_like_events)
    if "event" not in table:
        if events:
            raise table.missing("event")
        table.note("Every row counts as a repair, as there is no event column.")
        return np.zeros(len(table), int)
    index, texts = pd.factorize(table.text("event"))
    keys, own = list(map(_key, texts)), {_key(text): meaning for text, meaning in events.items()}
    known = {key: meaning for meaning, words in _WORDS.items() for key in words.split(", ")}
    repairs = {key for key in keys if (known | own).get(key) == "repair"}
    if len(repairs) > 1:  # beside another word for a repair, these may mean planned work
        known = {key: x for key, x in known.items() if key not in ("replacement", "action", "1")}
    known |= own
    kind = np.array([MEANINGS.index(known[key]) if key in known else -1 for key in keys])
    table.require(
        kind[index] >= 0,
        "event",
        f"is not a known event. Say whether it means {', '.join(MEANINGS[:-1])} or ignore, "
        "as in `events: {service: ignore}`. Set `columns: {event: null}` if every row is a repair",
    )
    counted = zip(texts, kind, np.bincount(index), strict=True)
    meanings = (f"{text!r} as {MEANINGS[k]} ({n:,})" for text, k, n in counted)
    table.note(f"Events are read as follows: {', '.join(meanings)}.")
    return kind[index]


def _key(text: Any) -> str:
    plain = str(text).strip().replace("−", "-").removesuffix(".0")
    return plain if plain.lstrip("-").isdecimal() else word(plain)


def _looks_like_events(heading: str, texts: list[str]) -> bool:
    telling = {"end", "censored", "preventive", "pm", "inspection", "planned", "scheduled"}
    return heading in ("censored", "censoring") or bool(telling & set(map(word, texts)))


def _looks_like_removal(heading: str, texts: list[str]) -> bool:
    return holds_dates(texts) and "" in texts


def _costs(table: Table, kind: Any, currency: str) -> FloatArray | None:
    if "cost" not in table:
        return None
    cost, repair = table.amounts("cost", currency, np.nan), kind == REPAIR
    table.require(
        ~(cost < 0) | ~repair,
        "cost",
        "is a negative cost. Set a credit against the order that it corrects",
    )
    if not (cost[repair] > 0).any():
        table.note("No repair has a cost above zero, so the costs are not used.")
        return None
    if unknown := np.isnan(cost[repair]).sum():
        table.note(f"Repairs without a cost, which count at the others' mean: {unknown:,}.")
    order_doubts.costs(table, np.where(repair, cost, np.nan))
    return cost


def _ages(table: Table) -> dict[str, FloatArray]:
    if "time" not in table:
        dated = "Dated orders need an `asset_register` (id, installed, removed) and `as_of`."
        if "date" in table:
            raise InputError(f"{table.file} has dates and no ages. {dated}")
        raise table.missing("time", dated)
    ages = {"time": table.numbers("time")}
    if "entry" in table:
        ages["entry"] = table.numbers("entry", np.nan)
    for name, values in ages.items():
        table.require(~(values < 0), name, "is a negative age: it lies before installation")
    return ages


def _by_age(
    table: Table, ids: Any, kind: Any, ages: dict[str, FloatArray], end: float
) -> list[tuple[Any, Any, Any]]:
    """The rows as (ages, assets, kinds), and then a start for each asset."""
    (index, assets), time = pd.factorize(ids), ages["time"]
    require = by_row(table, "time")
    start, _ = windows(index, time, kind, end, require)
    if "entry" in ages:
        given = ~np.isnan(entry := ages["entry"])
        start[index[given][::-1]] = entry[given][::-1]
        agrees = ~given | (entry == start[index])
        agrees &= (kind != START) | (time == start[index])
        table.require(agrees, "entry", "differs from this asset's entry age in another row")
        require((time >= start[index]) | (kind == _IGNORE), "is before this asset's entry age")
    return [(time, ids, kind), (start, assets, np.full(start.size, START))]


def _by_date(table: Table, ids: Any, kind: Any, register: Installed) -> list[tuple[Any, Any, Any]]:
    """The rows as (ages, assets, kinds), and then a start and an end for each asset."""
    if "date" not in table:
        raise table.missing("date", "For orders by age, remove `asset_register`.")
    for key in (key for key in table.options.where if word(str(key)) in register.unfiltered):
        table.caution(
            f"Only some orders of {table.file} are chosen by {quoted([str(key)])}, but all assets "
            f"of {register.account.file} count",
            "The others pass for assets that need no repair. Give the register the same `where`.",
            "where",
        )
    place = pd.Index(register.ids).get_indexer(ids)
    table.require(place >= 0, "id", f"is not in the register, {register.account.file}")
    (dates,) = table.dates("date", latest=register.as_of)
    require, repair = by_row(table, "date"), kind == REPAIR
    require(~np.isnat(dates) | (kind == _IGNORE), "should be the date of the order")
    day, installed, removed = (
        each.astype("datetime64[D]") for each in (dates, register.installed, register.removed)
    )
    require(~repair | (day >= installed[place]), "is a repair before this asset's installation")
    require(~repair | ~(day > removed[place]), "is a repair after this asset's removal")
    table.require(
        repair | (kind == _IGNORE),
        "event",
        "marks a start or an end, which the register gives for dated orders. Put it there, and "
        "list this word as ignore under `events`",
    )
    first = np.datetime64(register.records_from or installed.min(), "D")
    if (early := repair & (day < first)).any():
        table.note(f"Repairs left out, as they lie before `records_from`: {early.sum():,}.")
    if register.records_from is None:
        table.note("Each asset's records are taken to go back to its installation.")
    if (counted := repair & ~early).any():
        since = np.maximum(installed, first)
        order_doubts.late_beginning(table, day[counted], since[place[counted]], since)
        order_doubts.early_end(table, day[counted & np.isnat(removed[place])], register.as_of)
    # An order counts at noon, and observation takes in the whole of its first and last days.
    time = years_between(installed[place], day) + _HALF_A_DAY
    last = np.fmin(removed, np.datetime64(register.as_of))
    end = years_between(installed, last) + 2 * _HALF_A_DAY
    start = years_between(installed, first).clip(0, end)
    ends = np.where(np.isnat(removed), END, EVENTS.index("removed"))
    table.note(f"Ages are the years since installation. Observation ends on {register.as_of}.")
    return [
        (time, ids, np.where(early, _IGNORE, kind)),
        (start, register.ids, np.full(start.size, START)),
        (end, register.ids, ends),
    ]
