"""Lifetime records from a table: ages, ages between two inspections, or dates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.records.account import Account
from lccmaint.records.ages import (
    AGE_HEADINGS,
    COUNT,
    ID,
    INSTALLED,
    REMOVED,
    TimeUnit,
    as_date,
    holds_dates,
    looks_like_counts,
    time_unit,
    years_between,
)
from lccmaint.records.cells import word
from lccmaint.records.files import MAX_ROWS
from lccmaint.records.sample import FAILED, FAILED_BETWEEN, RUNNING, Sample
from lccmaint.records.table import Column, ReadOptions, Table, read_table


def _optional(name: str, aliases: str, numeric: bool = True) -> Column:
    return Column(name, tuple(aliases.split(", ")), required=False, numeric=numeric)


_COLUMNS = (
    ID,
    Column("time", (*AGE_HEADINGS, "lower", "lower age"), required=False),
    _optional("upper", "upper age"),
    _optional("entry", "entry age, age at entry, entry time, start age"),
    COUNT,
    _optional("event", "status, outcome, state", False),
    _optional("censored", "suspended, is censored", False),
    INSTALLED,
    _optional("failed", "failure, failed on, failure date, date failed, date of failure", False),
    REMOVED,
    _optional("observed_from", "entry date, records from", False),
)
_MEANINGS = {
    "failed": "failed, failure, fail, f, broken, exact",
    "censored": "censored, right, right censored, suspended, suspension, s, c, running, working, "
    "in service, operating, survived, active",
    "left": "left, left censored",
    "interval": "interval, interval censored",
}
_YES, _NO = ("1", "1 0", "1 00", "yes", "y", "true"), ("0", "0 0", "0 00", "no", "n", "false")
_SURVIVAL_HEADING = re.compile("cens|susp|running|service|activ|surviv|alive|working|operating")
_ENTRY_HEADING = re.compile(
    r"entry|entered|truncat|^start$|(observed|watched|monitored) (from|since)"
)
_REMOVAL_HEADING = re.compile(r"replac|remov|retir|decomm|dispos|withdr|out of|\b(sold|exit|end)")


@dataclass(frozen=True, eq=False)
class Records:
    """The sample in a file of records, the file's unit of time, and notes on the reading."""

    sample: Sample
    unit: TimeUnit
    notes: list[str]
    table: Table | None = None

    @property
    def account(self) -> Account:
        """What was read, what was left out, and what is in doubt."""
        assert self.table is not None
        return self.table.account


def read_records(
    path: str | PathLike[str],
    *,
    events: Mapping[Any, str] | None = None,
    all_failed: bool = False,
    as_of: date | str | None = None,
    unit: str | None = None,
    usage_per_year: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx file into the columns time, event and entry, one row a unit.

    `event` is 1 for a failure at `time` and 0 for a unit still running. If the file has failures
    between inspections, their `event` is 2 and a column `upper` ends the interval that `time`
    starts. Ages stay in the file's unit unless `usage_per_year` is given; dates give years. The
    table's `attrs` hold that `unit`, and `notes` on what was read.

    `events` maps the file's words to failed, censored, left or interval. `options` are those of
    every table: columns, sheet, encoding, delimiter, decimal and date_format.
    """
    records = load_records(
        path,
        ReadOptions(**options),
        events=events,
        all_failed=all_failed,
        as_of=as_of,
        unit=unit,
        usage_per_year=usage_per_year,
    )
    sample = records.sample
    if sample.units > 4 * MAX_ROWS:
        raise InputError(
            f"the counts add up to {sample.units:,} units, and the limit is {4 * MAX_ROWS:,}. "
            "Pass the rows to fit_lifetime with `count` instead."
        )
    event = np.select([sample.between, sample.failed], [FAILED_BETWEEN, FAILED], RUNNING)
    columns = {"time": sample.lower, "event": event, "entry": sample.entry}
    if sample.between.any():
        columns["upper"] = np.where(sample.between, sample.upper, np.nan)
    # Counted rows are written out, so that the three columns alone give the right fit.
    repeats = sample.count.astype(int)
    frame = pd.DataFrame({name: np.repeat(values, repeats) for name, values in columns.items()})
    frame.attrs = {
        "unit": "years" if records.unit.per_year else records.unit.name,
        "notes": records.notes,
    }
    return frame


def load_records(
    path: str | PathLike[str],
    options: ReadOptions,
    *,
    events: Mapping[Any, str] | None = None,
    all_failed: bool = False,
    as_of: date | str | None = None,
    unit: str | None = None,
    usage_per_year: float | None = None,
    yearly: bool = False,
    extra: Sequence[Column] = (),
) -> Records:
    """As `read_records`, with counted rows kept. `yearly` demands ages in years."""
    table = read_table(path, (*_COLUMNS, *extra), options)
    if "id" in table and "count" not in table:
        table.require_unique("id", "If the rows are separate lives, set `columns: {id: null}`")
    if "time" in table and not _prefers_dates(table, options):
        lower, upper, entry = _from_ages(table, events or {}, all_failed)
        ages = {"time": lower, "upper": np.where(np.isinf(upper), 0, upper), "entry": entry}
        present = {name: values for name, values in ages.items() if name in table}
        found = time_unit(table, present, unit, usage_per_year, yearly)
    elif "installed" in table:
        if usage_per_year is not None or word(unit or "years") not in ("year", "years"):
            raise InputError(
                f"{table.file}: dates give ages in years. Remove `unit` and `usage_per_year`."
            )
        lower, upper, entry = _from_dates(table, events or {}, as_date(as_of))
        found = TimeUnit("years")
    else:
        raise table.missing("time", "For dates instead of ages, name `installed` and `failed`.")
    table.refuse_lookalike("count", "the number of units in a row", looks_like_counts)
    count = table.numbers("count") if "count" in table else np.ones(len(table))
    if "count" in table:
        table.require((count >= 0) & (count % 1 == 0), "count", "is not a whole number of units")
    lower, upper, entry = map(found.convert, (lower, upper, entry))
    return Records(Sample.checked(lower, None, entry, upper, count), found, table.notes, table)


def _prefers_dates(table: Table, options: ReadOptions) -> bool:
    """Whether a file with ages is to be read by its dates: the ages may be those of today."""
    if options.columns.get("time") or "installed" not in table:
        return False
    ended = _has_failure_dates(table) or (
        "removed" in table
        and any(name in table for name in ("event", "censored", "failed"))
        and holds_dates(table.text("removed"))
    )
    return bool(options.columns.get("installed")) or (
        ended and table.unit("time") in (None, "years")
    )


def _has_failure_dates(table: Table) -> bool:
    """A column headed "failed" holds either dates or yes and no."""
    texts = set(table.text("failed")) if "failed" in table else ()
    return any(sum(map(str.isdigit, text)) >= 4 for text in texts)


def _from_ages(
    table: Table, events: Mapping[Any, str], all_failed: bool
) -> tuple[FloatArray, FloatArray, FloatArray]:
    bounded = "upper" in table
    time = table.numbers("time", np.nan if bounded else None)
    upper = table.numbers("upper", np.nan) if bounded else np.full(len(table), np.nan)
    entry = table.numbers("entry", 0.0) if "entry" in table else np.zeros(len(table))
    for name, values in (("time", time), ("upper", upper), ("entry", entry)):
        table.require(~(values < 0), name, "is a negative age")
    if "observed_from" in table:
        raise InputError(
            f"{table.file} has ages, so it needs `entry` as an age and not the date "
            f"{table.heading('observed_from')!r}. For dates, set `columns: {{installed: ...}}`."
        )

    table.refuse_lookalike("entry", "the age at which watching began", _looks_like_entries)

    if sources := [name for name in ("event", "censored", "failed") if name in table]:
        kind = _kinds(table, sources, events)
    elif bounded:
        cases = [np.isnan(upper), np.isnan(time), upper == time]
        kind = np.select(cases, ["censored", "left", "failed"], "interval")
    elif table.unused and not all_failed:
        raise table.missing("event", "If every record is a failure, set `all_failed: true`.")
    else:
        kind = np.full(len(table), "failed")
        table.note("There is no event column, so every record counts as a failure.")

    left, running = kind == "left", kind == "censored"
    table.require(~np.isnan(time) | (left & ~np.isnan(upper)), "time", "is not a number")
    if bounded:
        table.require(~(upper < time), "upper", "is less than the lower age")
        table.require((kind != "interval") | (upper >= time), "upper", "should end the interval")
        table.require(
            ~(running & (upper > time)), "upper", "ends an interval, but the unit has not failed"
        )
        table.require(
            ~(left & (time > entry) & (time < upper)),
            "time",
            "starts an interval, but the event says that the failure may have been earlier",
        )
    elif (kind == "interval").any():
        raise table.missing("upper", "A failure in an interval needs both its ends.")
    upper = np.where(running, np.inf, np.where(np.isnan(upper), time, upper))
    lower = np.where(left, entry, time)
    table.require(entry <= np.where(left, upper, lower), "entry", "is an entry after the exit age")
    table.require(
        upper > 0,
        "time",
        "is a failure at age zero, which no lifetime allows. Give the age by which it had "
        "failed, with the event `left`",
    )
    return lower, upper, entry


def _from_dates(
    table: Table, events: Mapping[Any, str], as_of: date | None
) -> tuple[FloatArray, FloatArray, FloatArray]:
    sources = [name for name in ("event", "censored") if name in table]
    names = [name for name in ("installed", "failed", "removed", "observed_from") if name in table]
    flagged = {"failed", "removed"} <= set(names) and any(table.text("failed"))
    if flagged and not _has_failure_dates(table):
        sources.append("failed")
        names.remove("failed")
    if "failed" not in table and not (sources and "removed" in table):
        raise table.missing("failed", "It holds the date of failure, and is empty otherwise.")
    table.refuse_lookalike("removed", "the date on which a unit left service", _looks_like_removals)
    if "entry" not in table:
        table.refuse_lookalike(
            "observed_from", "the date on which watching began", _looks_like_entries
        )
    dates = dict(zip(names, table.dates(*names, latest=as_of), strict=True))
    installed = dates.pop("installed")
    table.require(~np.isnat(installed), "installed", "should be the date of installation")
    ages = {name: years_between(installed, values) for name, values in dates.items()}
    failure, removal, watched = (
        ages.get(name, np.full(len(table), np.nan))
        for name in ("failed", "removed", "observed_from")
    )
    table.require(~(failure < 0), "failed", "is before the installation")
    table.require(~(removal < 0), "removed", "is before the installation")
    table.require(~(removal < failure), "removed", "is before the failure")
    lower, failed = np.fmin(failure, removal), ~np.isnan(failure)
    if sources:
        kind, source = _kinds(table, sources, events), sources[0]
        table.require(np.isin(kind, ("failed", "censored")), source, "needs ages, not dates")
        table.require((kind != "failed") | ~np.isnan(lower), source, "has no date of failure")
        table.require((kind == "failed") | ~failed, source, "contradicts the date of failure")
        failed = kind == "failed"
    table.require(
        ~failed | (lower > 0),
        "installed",
        "is also when the unit failed, and no lifetime allows a failure at age zero",
    )
    if as_of is None:
        table.require(
            ~np.isnan(lower),
            "failed" if "failed" in names else "removed",
            "means that the unit is still running. Set `as_of` to the date on which the records "
            "end, such as `as_of: 2025-12-31`",
        )
    else:
        today = years_between(installed, np.datetime64(as_of)).clip(0)
        lower = np.where(np.isnan(lower), today, lower)
    if "entry" in table:
        entry, name = table.numbers("entry", 0.0), "entry"
        table.require(entry >= 0, name, "is a negative age")
        table.require(
            np.full(len(table), table.unit(name) in (None, "years")), name, "must be in years"
        )
    else:
        entry, name = np.fmax(watched, 0), "observed_from"
    table.require(entry <= lower, name, "is an entry after the exit")
    table.note(
        "Ages are the years from installation to failure or removal"
        + (f", or else to {as_of}." if as_of else ".")
    )
    return lower, np.where(failed, lower, np.inf), entry


def _looks_like_entries(heading: str, texts: list[str]) -> bool:
    return bool(_ENTRY_HEADING.search(heading)) and any(text[:1].isdigit() for text in texts)


def _looks_like_removals(heading: str, texts: list[str]) -> bool:
    """Dates under such a heading, or dates that only some of the units have."""
    return holds_dates(texts) and ("" in texts or bool(_REMOVAL_HEADING.search(heading)))


def _kinds(table: Table, names: list[str], events: Mapping[Any, str]) -> Any:
    """Each row's meaning in the first column: failed, censored, left or interval."""
    name = names[0]
    index, texts, kinds = _read_events(table, name, events)
    table.require(
        (kinds != "")[index],
        name,
        "is not a known event. Write failed or censored, or give its meaning, as in "
        "`events: {scrapped: failed, sold: censored}`",
    )
    for other in names[1:]:
        rows, _, theirs = _read_events(table, other, {})
        table.require(
            (theirs == "")[rows] | ((theirs == "censored")[rows] == (kinds == "censored")[index]),
            other,
            f"contradicts the column {table.heading(name)!r}. Leave one of them unread, as in "
            f"`columns: {{{name}: null}}`",
        )
    read = [f"{text!r} as {kind}" for text, kind in zip(texts[:12], kinds[:12], strict=True)]
    table.note(f"Events are read so: {', '.join(read)}.")
    return kinds[index]


def _read_events(table: Table, name: str, events: Mapping[Any, str]) -> tuple[Any, Any, Any]:
    """An index into the column's distinct cells, those cells, and their meanings where known."""
    meanings = {key: kind for kind, words in _MEANINGS.items() for key in words.split(", ")}
    yes, no = ("censored", "failed") if name == "censored" else ("failed", "censored")
    # Under a heading such as "Censoring" or "In service", yes does not mean failed.
    if name != "event" or not _SURVIVAL_HEADING.search(word(table.heading(name))):
        meanings |= dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    for text, kind in events.items():
        if kind not in _MEANINGS:
            raise InputError(f"`events`: {text!r} must mean {', '.join(_MEANINGS)}, not {kind!r}.")
        key = _event_key(str(text))
        meanings |= dict.fromkeys(next((g for g in (_YES, _NO) if key in g), (key,)), kind)
    index, texts = pd.factorize(table.text(name))
    return index, texts, np.array([meanings.get(_event_key(text), "") for text in texts])


def _event_key(text: str) -> str:
    """The cell as a word. A sign or a question mark is part of its meaning: -1 is not 1."""
    return text if text.startswith(("-", "−", ".", ",")) or "?" in text else word(text)
