"""Columns of dates: the order of day and month, stand-ins for no date, and years shown as days."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lccmaint.records import cells
from lccmaint.records.headings import quoted
from lccmaint.records.numbers import missing_advice
from lccmaint.records.options import listed

if TYPE_CHECKING:
    from lccmaint.records.table import Table

# What spreadsheets and databases show for an empty date: day 0 or 1 of their calendars.
_NO_DATE = np.arange("1899-12-30", "1900-01-02", dtype="datetime64[D]")
_NO_DATE = np.append(_NO_DATE, np.datetime64("1753-01-01"))
_EPOCHS = np.array(["1800", "1901", "1904", "1970"], "datetime64[us]")
_NO_DIGITS = "is not a date"


def read(
    table: "Table", names: Sequence[str], latest: date | None, needed: Collection[str]
) -> list[Any]:
    """Each column's dates, as `Table.dates` describes them."""
    form = table.options.date_format
    if form in (None, "years"):
        orders = (cells.date_order(text) for name in names for text in table.cells(name).texts)
        if form := next(filter(None, orders), None):
            table.note(f"Dates are read {form}, as the form of some of them shows.")
    last = datetime.combine(latest or date.max, time.max)
    found = [_column(table, name, form, last, needed=name in needed) for name in names]
    _restore_years(table, names, found, last)
    for name, values in zip(names, found, strict=True):
        table.require(~(values > np.datetime64(last)), name, f"is after `as_of`, {latest}")
        _doubt_epochs(table, name, values)
    return found


def _column(table: "Table", name: str, form: str | None, last: datetime, *, needed: bool) -> Any:
    column = table.cells(name)
    moments: list[datetime | None] = [None] * len(column.values)
    problems = np.full(len(moments), "", dtype=object)
    for code, text in enumerate(map(cells.tidy_number, column.texts)):
        try:
            if form != "serial" and cells.YEAR.fullmatch(text):
                moments[code] = _middle(int(text[:4]), last)
            elif text:
                moments[code] = cells.to_date(text, form)
        except ValueError as error:
            blank = cells.PLACEHOLDER.fullmatch(text) or not any(c in text for c in "123456789")
            problems[code] = _NO_DIGITS if blank else str(error)
    if form != "serial" and any(map(cells.YEAR.fullmatch, column.texts)):
        table.note("A year without a day is read as 1 July of that year.")
    values = pd.DatetimeIndex(moments, dtype="datetime64[us]").to_numpy()[column.index]
    days = values.astype("datetime64[D]")
    for text in listed(table.options.missing):  # however the file spells that day
        if text[4:8:3] == "--" and (day := pd.to_datetime(text, errors="coerce")) is not pd.NaT:
            values[days == np.datetime64(day.date())] = np.datetime64("NaT")
    problems = problems[column.index]
    stand_in = (
        np.isin(days, _NO_DATE) | (days < np.datetime64("1600")) | (days >= np.datetime64("2100"))
    )
    problems[stand_in & ~np.isnat(values)] = "looks like a typing error, or a stand-in for no date"
    wanted = "should be the date of installation" if name == "installed" else "should be a date"
    if needed:
        problems[np.isnat(values) & (problems == "")] = wanted
    if (bad := problems != "").any():
        problem = problems[np.argmax(bad)]
        no_date = stand_in | (problems == _NO_DIGITS) | (problems == wanted)
        alike = problems == problem
        if no_date[alike].all() and not needed:
            problem += missing_advice(column, alike)
        table.require(~alike, name, problem, lacking=no_date & needed)
    return values


def _doubt_epochs(table: "Table", name: str, values: Any) -> None:
    """The first day of a computer's calendar, among dates that fall on any day of the year."""
    epoch = np.isin(values, _EPOCHS)
    others = values[~epoch & ~np.isnat(values)]
    if epoch.any() and others.size > 2 and (others == others.astype("datetime64[Y]")).mean() < 0.1:
        day = str(values[epoch][0])[:10]
        table.caution(
            f"In {table.file}, {quoted([table.heading(name)])} is {day} in {epoch.sum():,} of the "
            "rows, a day that often stands for no date",
            f"If so here, set `missing: [{day}]` and `skip_incomplete: true`.",
            "dates",
        )


def _middle(year: int, last: datetime) -> datetime:
    middle = datetime(year, 7, 1)
    return datetime.combine(last, time.min) if middle > last and year == last.year else middle


def _restore_years(table: "Table", names: Sequence[str], found: list[Any], last: datetime) -> None:
    """A year typed into a cell that is formatted as a date shows as a day in 1905."""
    day_zero, form = np.datetime64(cells.DAY_ZERO), table.options.date_format or ""
    counts = [(values - day_zero) / np.timedelta64(1, "D") for values in found]
    newest = min(last.year, 2060)
    astray = [(count >= 1850) & (count <= newest) & (count % 1 == 0) for count in counts]
    if "%" in form or not any(rows.any() for rows in astray):
        return
    others = np.concatenate([values[~rows] for values, rows in zip(found, astray, strict=True)])
    years = others[~np.isnat(others)].astype("datetime64[Y]").astype(int) + 1970
    distance = np.abs(years - 1905).min(initial=999)
    for name, values, count, rows in zip(names, found, counts, astray, strict=True):
        # A bare 1905 is what it says.
        rows &= ~table.cells(name).test(lambda cell: cells.YEAR.fullmatch(str(cell)))
        if not rows.any() or (distance < 15 and form != "years"):
            continue
        first = int(np.argmax(rows))
        more = f", as with {rows.sum() - 1:,} more of the rows" * bool(rows.sum() > 1)
        finding = (
            f"In {table.file}, {table.locate(first)} has {values[first].astype('datetime64[D]')} "
            f"under {quoted([table.heading(name)])}, which is how a date cell shows the year "
            f"{count[first]:.0f}{more}"
        )
        plausible = count[rows].min() > years.min(initial=9999) - 30 or not years.size
        if form == "years" or (table.sheets and distance > 50 and plausible):
            values[rows] = [np.datetime64(_middle(int(year), last)) for year in count[rows]]
            if form == "years":
                table.note(f"{finding}. Such dates are read as years.")
                continue
            advice = 'It was read as that year. If 1905 is right, set `date_format: "%Y-%m-%d"`.'
        else:
            advice = "It was read as 1905. To read such dates as years, set `date_format: years`."
        table.caution(finding, advice, "dates")
