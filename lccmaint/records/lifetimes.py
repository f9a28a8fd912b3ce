"""Lifetime records from a table: ages, ages between two inspections, or dates."""

import dataclasses
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.records import ages, doubts
from lccmaint.records.account import Accounted, DataWarning
from lccmaint.records.ages import AGE_HEADINGS, COUNT, ID, INSTALLED, REMOVED, TimeUnit
from lccmaint.records.cells import YEAR
from lccmaint.records.events import doubt_all_failed, kinds_of, kinds_of_modes
from lccmaint.records.extra import read_with_extra, values_of
from lccmaint.records.files import MAX_ROWS
from lccmaint.records.sample import FAILED, FAILED_BETWEEN, RUNNING, Sample
from lccmaint.records.table import Column, ReadOptions, Table
from lccmaint.records.units import word

Lives = tuple[FloatArray, FloatArray, FloatArray]  # lower, upper and entry, as in `Sample`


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
_ENTRY_HEADING = re.compile(
    r"entry|entered|truncat|^start$|(observed|watched|monitored) (from|since)"
)
_REMOVAL_HEADING = re.compile(r"replac|remov|retir|decomm|dispos|withdr|out of|\b(sold|exit|end)")
_OPEN_END = re.compile(r"(?i)\+?(inf(inity|inite)?|∞)")


@dataclass(frozen=True, eq=False)
class Records(Accounted):
    """The sample in a file of records, the file's unit of time, and notes on the reading.

    `extra` holds the further columns that were asked for, and `modes` each failure's mode. Both
    have a row for each row of the sample.
    """

    sample: Sample
    unit: TimeUnit
    notes: list[str]
    table: Any = None
    extra: pd.DataFrame = field(default_factory=pd.DataFrame)
    modes: Any = None


class _Shared(tuple):
    """pandas copies `attrs` deeply at every step, which a long list would make slow."""

    def __deepcopy__(self, memo: Any) -> "_Shared":
        return self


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
    """Read lifetime records from a CSV file or a workbook, with one row for each unit.

    Parameters
    ----------
    path : path
        A file with ages and events, or with dates of installation and failure.
    events : mapping, optional
        The meaning of the file's own event words: failed, censored, left or interval.
    all_failed : bool
        The file has no event column, and every row is a failure.
    as_of : date, optional
        The day on which dated records end.
    unit : str, optional
        The unit of the ages, if the file does not name it.
    usage_per_year : float, optional
        Converts the ages to years. Without it they keep the file's unit; dates give years.
    **options
        Those of every table: columns, sheet, where, missing, skip_incomplete, accept, encoding,
        delimiter, decimal and date_format.

    Returns
    -------
    pandas.DataFrame
        The columns time, event and entry. `event` is 1 for a failure at `time` and 0 for a unit
        still running. For a failure between inspections it is 2, and a column `upper` ends the
        interval. `attrs` holds the `unit`, the `notes`, the `cautions` and the rows `left_out`.

    Warns
    -----
    DataWarning
        For each doubt about the file that could change the result.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from lccmaint.shipped import PARAMS
    >>> records = lm.read_records(PARAMS / "examples" / "pump_lives.csv", as_of="2025-12-31")
    >>> len(records), records.attrs["unit"], records.attrs["cautions"]
    (134, 'years', [])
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
    account = records.account
    frame.attrs = {
        "unit": "years" if records.unit.per_year else records.unit.name,
        "notes": account.notes,
        "cautions": account.cautions,
        "left_out": _Shared(account.left_out),
    }
    for caution in account.cautions:
        warnings.warn(caution, DataWarning, stacklevel=2)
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
    extra: Sequence[str] = (),
    modes: str | None = None,
    **keys: Any,
) -> Records:
    """As `read_records`, with counted rows kept and the cautions in the `account`.

    `yearly` demands ages in years. `extra` are the headings of further columns to read, and
    `modes` is that of the column which names each failure's mode.
    """
    wanted = [*extra, *filter(None, [modes])]
    table = read_with_extra(path, _COLUMNS, wanted, dataclasses.replace(options, **keys))
    reading = _Reading(
        events or {}, all_failed, ages.as_date(as_of), unit, usage_per_year, yearly, extra, modes
    )
    return table.interpret(reading.records)


@dataclass(frozen=True)
class _Reading:
    """The arguments of `load_records`, and the steps that need them."""

    events: Mapping[Any, str]
    all_failed: bool
    as_of: date | None
    unit: str | None
    usage_per_year: float | None
    yearly: bool
    extra: Sequence[str]
    modes: str | None

    def records(self, table: Table) -> Records:
        everyone = np.ones(len(table), dtype=bool)
        extra = pd.DataFrame({name: values_of(table, name, everyone) for name in self.extra})
        modes = table.text(self.modes) if self.modes else None
        if "id" in table:
            table.text("id")
        count = table.numbers("count") if "count" in table else np.ones(len(table))
        if "count" in table:
            table.require(
                (count >= 0) & (count % 1 == 0), "count", "is not a whole number of units"
            )
        by_age = _rows_by_age(table)
        if by_age.all():
            lives = self.from_ages(table)
            found = self.time_unit(table, lives, yearly=self.yearly)
            lower, upper, entry = map(found.convert, lives)
        else:
            (lower, upper, entry), found = self.from_dates(table, by_age), TimeUnit("years")
        table.refuse_lookalike("count", "the number of units in a row", ages.looks_like_counts)
        failed = np.isfinite(upper)
        if modes is not None:
            table.require(
                (modes != "") | ~failed, str(self.modes), "should name the failure's mode"
            )
            modes = np.where(failed, modes, "")[count > 0]

        exits = np.where(failed, (lower + upper) / 2, lower)
        if "id" in table and "count" not in table:
            advice = "If the rows are separate lives, set `columns: {id: null}`"
            table.require_unique("id", f"{advice}. {doubts.HISTORY_ADVICE}")
        single = (count <= 1).all() and (upper[failed] == lower[failed]).all()
        if single:
            doubts.repair_history(table, exits, failed)
        doubts.groups(table, exits, failed, entry, count)
        doubts.far_ages(table, exits)
        doubts.twin_columns(table)
        if isinstance(table.options.sheet, str) and len(set(failed)) == 1:
            table.doubt_sheets()  # the failures and the survivors may have a sheet each
        sample = Sample.checked(lower, None, entry, upper, count)
        extra = extra[count > 0].reset_index(drop=True) if self.extra else extra
        return Records(sample, found, table.notes, table, extra, modes)

    def time_unit(self, table: Table, lives: Lives, *, yearly: bool) -> TimeUnit:
        lower, upper, entry = lives
        columns = {"time": lower, "upper": np.where(np.isinf(upper), 0, upper), "entry": entry}
        present = {name: values for name, values in columns.items() if name in table}
        return ages.time_unit(table, present, self.unit, self.usage_per_year, yearly)

    def kinds(self, table: Table, names: Sequence[str]) -> Any:
        """Each row's event by these columns or, without any, by its mode. None if neither tells."""
        if sources := [name for name in names if name in table and name != self.modes]:
            return kinds_of(table, sources, self.events)
        return kinds_of_modes(table, self.modes, self.events) if self.modes else None

    def from_ages(self, table: Table) -> Lives:
        bounded = "upper" in table
        time = table.numbers("time", np.nan if bounded else None)
        upper = np.full(len(table), np.nan)
        if bounded:
            closed = ~table.cells("upper").test(lambda cell: _OPEN_END.fullmatch(str(cell)))
            upper[closed] = table.part(closed).numbers("upper", np.nan)
            table.record("upper", upper)
        entry = table.numbers("entry", 0.0) if "entry" in table else np.zeros(len(table))
        for name, values in (("time", time), ("upper", upper), ("entry", entry)):
            table.require(~(values < 0), name, "is a negative age")
        if "observed_from" in table:
            raise InputError(
                f"{table.file} has ages, so it needs `entry` as an age and not the date "
                f"{table.heading('observed_from')!r}. For dates, set `columns: {{installed: ...}}`."
            )
        table.refuse_lookalike("entry", "the age at which observation began", _looks_like_entries)

        kind = self.kinds(table, ("event", "censored", "failed"))
        if kind is None and bounded:
            cases = [np.isnan(upper), np.isnan(time), upper == time]
            kind = np.select(cases, ["censored", "left", "failed"], "interval")
        elif kind is None:
            if (table.unused or len(table.sheets) > 1) and not self.all_failed:
                by_sheet = " If the sheets' names tell, that is `columns: {event: sheet}`."
                advice = "If every record is a failure, set `all_failed: true`."
                raise table.missing(
                    "event", (by_sheet * (len(table.sheets) > 1) + " " + advice).strip()
                )
            kind = np.full(len(table), "failed")
            table.note("There is no event column, so every record counts as a failure.")
            doubt_all_failed(table)

        left, running = kind == "left", kind == "censored"
        table.require(~np.isnan(time) | (left & ~np.isnan(upper)), "time", "is not a number")
        if bounded:
            table.require(~(upper < time), "upper", "is less than the lower age")
            table.require(
                (kind != "interval") | (upper >= time), "upper", "should end the interval"
            )
            table.require(
                ~(running & (upper > time)),
                "upper",
                "ends an interval, but the unit has not failed",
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
        table.require(
            entry <= np.where(left, upper, lower), "entry", "is an entry after the exit age"
        )
        table.require(
            upper > 0,
            "time",
            "is a failure at age zero, which no lifetime allows. Give the age by which it had "
            "failed, with the event `left`",
            lacking=True,
        )
        return lower, upper, entry

    def from_dates(self, table: Table, by_age: Any) -> Lives:
        """Ages in years from dates. The rows `by_age` state their age instead."""
        if not by_age.any() and (
            self.usage_per_year or word(self.unit or "year") not in ("year", "years")
        ):
            raise InputError(
                f"{table.file}: dates give ages in years. Remove `unit` and `usage_per_year`."
            )
        names = [n for n in ("installed", "failed", "removed", "observed_from") if n in table]
        flags = ["event", "censored"]
        if "failed" in table and ("removed" in table or by_age.any()) and _holds_flags(table):
            flags.append("failed")
            names.remove("failed")
        kind = (
            self.kinds(table, flags)
            if "failed" not in names or any(f in table for f in flags)
            else None
        )
        if "failed" not in table and (kind is None or not ("removed" in table or by_age.any())):
            raise table.missing("failed", "It holds the date of failure, and is empty otherwise.")
        table.refuse_lookalike(
            "removed", "the date on which a unit left service", _looks_like_removals
        )
        if "entry" not in table:
            meaning = "the date on which observation began"
            table.refuse_lookalike("observed_from", meaning, _looks_like_entries)
        needed = () if by_age.any() else ("installed",)
        dates = dict(zip(names, table.dates(*names, latest=self.as_of, needed=needed), strict=True))
        installed = np.where(by_age, np.datetime64("NaT"), dates["installed"])
        table.require(
            ~np.isnat(installed) | by_age, "installed", "should be the date of installation"
        )
        never = np.full(len(table), np.datetime64("NaT", "us"))
        failure, removal, watched = (
            ages.years_between(installed, dates.get(name, never))
            for name in ("failed", "removed", "observed_from")
        )
        _require_order(table, failure, removal)
        lower, failed = np.fmin(failure, removal), ~np.isnat(dates.get("failed", never))
        if by_age.any():
            lower[by_age] = self.stated_ages(table.part(by_age), flagged=kind is not None)
        if kind is not None:
            source = next((name for name in flags if name in table), str(self.modes))
            table.require(np.isin(kind, ("failed", "censored")), source, "needs ages, not dates")
            dated = (kind != "failed") | ~np.isnan(lower)
            table.require(dated, source, "has no date of failure", lacking=True)
            table.require((kind == "failed") | ~failed, source, "contradicts the date of failure")
            failed = kind == "failed"
        table.require(
            ~failed | (lower > 0),
            "installed",
            "is also when the unit failed, and no lifetime allows a failure at age zero",
            lacking=True,
        )
        if (running := np.isnan(lower)).any():
            if self.as_of is None:
                table.require(
                    ~running,
                    names[1] if names[1:] else "installed",
                    "means that the unit is still running. Set `as_of` to the date on which the "
                    "records end, such as `as_of: 2025-12-31`",
                    lacking=False,
                )
            lower[running] = ages.years_between(installed, np.datetime64(self.as_of))[running].clip(
                0
            )
            if kind is None:
                doubts.status(
                    table, "each unit without a date of failure counts as running", running
                )
        if "entry" in table:
            entry, name = table.numbers("entry", 0.0), "entry"
            table.require(entry >= 0, name, "is a negative age")
            if table.unit(name) not in (None, "years"):
                raise InputError(
                    f"{table.file}: beside dates, {table.heading(name)!r} must be in years."
                )
        else:
            entry, name = np.fmax(watched, 0), "observed_from"
        table.require(entry <= lower, name, "is an entry after the exit")
        table.note(
            "Ages are the years from installation to failure or removal"
            + (f", or else to {self.as_of}." if self.as_of else ".")
        )
        return lower, np.where(failed, lower, np.inf), entry

    def stated_ages(self, part: Table, *, flagged: bool) -> FloatArray:
        """The ages in years of the rows that give one in a table of dates."""
        time = part.numbers("time")
        part.require(time >= 0, "time", "is a negative age")
        part.note(f"Rows that give an age in place of dates: {len(part):,}.")
        if not flagged and (unknown := ~part.cells("failed").filled).any():
            part.caution(
                f"In {part.file}, {unknown.sum():,} of the rows, from "
                f"{part.locate(int(np.argmax(unknown)))}, give an age but no dates, and "
                "count as still running",
                "If some of them failed, add an `event` column.",
                "status",
            )
        return ages.time_unit(part, {"time": time}, self.unit, self.usage_per_year, True).convert(
            time
        )


def _rows_by_age(table: Table) -> Any:
    """Which rows are read by their age. Where a row has dates too, its age may be that of today."""
    if "installed" not in table:
        if "time" not in table:
            raise table.missing("time", "For dates instead of ages, name `installed` and `failed`.")
        return np.ones(len(table), dtype=bool)
    if "time" not in table:
        return np.zeros(len(table), dtype=bool)
    aged, dated = table.cells("time").filled, table.cells("installed").filled
    flagged = any(name in table for name in ("event", "censored", "failed"))
    ended = _has_failure_dates(table) or (
        flagged and "removed" in table and ages.holds_dates(table.cells("removed").texts)
    )
    mapped = table.options.columns
    if not mapped.get("time") and (
        mapped.get("installed") or (ended and table.unit("time") in (None, "years"))
    ):
        return aged & ~dated
    return aged | ~dated if flagged and "upper" not in table else np.ones(len(table), dtype=bool)


def _has_failure_dates(table: Table) -> bool:
    texts = table.cells("failed").texts if "failed" in table else ()
    return any(sum(map(str.isdigit, text)) >= 4 for text in texts)


def _holds_flags(table: Table) -> bool:
    """A column headed "failed" holds either dates or yes and no."""
    return bool(table.cells("failed").filled.any()) and not _has_failure_dates(table)


def _require_order(table: Table, failure: FloatArray, removal: FloatArray) -> None:
    """No end before the installation. Where a bare year is the cause, say so."""
    for name, age in (("failed", failure), ("removed", removal)):
        if (age < 0).any():
            years = [
                table.cells(n).test(lambda cell: YEAR.fullmatch(str(cell)))
                for n in (name, "installed")
            ]
            table.require(
                ~((age < 0) & (age > -0.51) & (years[0] | years[1])),
                name,
                "is before the installation, because a bare year is taken as 1 July. Write the "
                "full date, or your best estimate of it",
                lacking=True,
            )
            table.require(~(age < 0), name, "is before the installation")
    table.require(~(removal < failure), "removed", "is before the failure")


def _looks_like_entries(heading: str, texts: list[str]) -> bool:
    return bool(_ENTRY_HEADING.search(heading)) and any(text[:1].isdigit() for text in texts)


def _looks_like_removals(heading: str, texts: list[str]) -> bool:
    """Dates under such a heading, or dates that only some of the units have."""
    return ages.holds_dates(texts) and ("" in texts or bool(_REMOVAL_HEADING.search(heading)))
