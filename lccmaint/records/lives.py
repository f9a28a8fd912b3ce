"""From a table's ages, intervals or dates to the ages at which each life began and ended."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.records import ages, doubts
from lccmaint.records.ages import TimeUnit
from lccmaint.records.cells import YEAR
from lccmaint.records.events import doubt_all_failed, kinds_of, kinds_of_modes
from lccmaint.records.table import Table
from lccmaint.records.units import word

Lives = tuple[FloatArray, FloatArray, FloatArray]  # lower, upper and entry, as in `Sample`
_ENTRY_HEADING = re.compile(
    r"entry|entered|truncat|^start$|(observed|watched|monitored) (from|since)"
)
_REMOVAL_HEADING = re.compile(r"replac|remov|retir|decomm|dispos|withdr|out of|\b(sold|exit|end)")
_OPEN_END = re.compile(r"(?i)\+?(inf(inity|inite)?|∞)")


@dataclass(frozen=True)
class LifeReader:
    """How a table's rows become lives. The fields are arguments of `load_records`."""

    events: Mapping[Any, str]
    all_failed: bool
    as_of: date | None
    unit: str | None
    usage_per_year: float | None
    yearly: bool
    modes: str | None

    def lives(self, table: Table) -> tuple[Lives, TimeUnit]:
        """Each row's life, and the unit of the file's ages."""
        by_age = _rows_by_age(table)
        if not by_age.all():
            return self.from_dates(table, by_age), TimeUnit("years")
        lives = self.from_ages(table)
        found = self.time_unit(table, lives)
        lower, upper, entry = map(found.convert, lives)
        return (lower, upper, entry), found

    def time_unit(self, table: Table, lives: Lives) -> TimeUnit:
        lower, upper, entry = lives
        columns = {"time": lower, "upper": np.where(np.isinf(upper), 0, upper), "entry": entry}
        present = {name: values for name, values in columns.items() if name in table}
        return ages.time_unit(table, present, self.unit, self.usage_per_year, self.yearly)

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
            so_far = ages.years_between(installed[running], np.datetime64(self.as_of))
            lower[running] = so_far.clip(0)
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
        found = ages.time_unit(part, {"time": time}, self.unit, self.usage_per_year, yearly=True)
        return found.convert(time)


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
