"""What every table of ages shares: the usual headings, the unit of time and the as-of date."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray, positive_amount
from lccmaint.errors import InputError
from lccmaint.records.cells import YEAR, reads_as
from lccmaint.records.headings import quoted
from lccmaint.records.table import Column, Table
from lccmaint.records.units import CALENDAR_UNITS_PER_YEAR, UNITS, odd_unit, unit_in, word

AGE_HEADINGS = (
    "time", "age", "duration", "life", "lifetime", "time to failure", "age at failure",
    "current age", "exit age", "operating", "running", "usage", "mileage", "years", "months",
    "weeks", "days", "hours", "km", "kilometres", "kilometers", "miles", "cycles",
    "kilohours", "kilocycles",
)  # fmt: skip
ID = Column(
    "id",
    ("asset", "asset id", "unit", "unit id", "tag", "serial", "serial number", "equipment id"),
    required=False,
    numeric=False,
)
INSTALLED = Column(
    "installed",
    (
        "installed on", "install date", "installation", "installation date", "date installed",
        "commissioned", "in service date", "start date", "year installed", "installation year",
    ),
    required=False,
    numeric=False,
)  # fmt: skip
REMOVED = Column(
    "removed",
    (
        "removed on", "removal date", "date removed", "retired", "end date", "decommissioned",
        "scrapped", "disposal date",
    ),
    required=False,
    numeric=False,
)  # fmt: skip
COUNT = Column("count", ("quantity", "qty", "number of units"), required=False)
_COUNT_HEADING = re.compile(
    r"n|no|nr|num|number|units|freq|frequency|anzahl|aantal|(number|no) (of|in) .*|.* count"
)
_DATE = re.compile(r"\d{1,4}([-/. ])\w{1,9}\1\d{2,4}(?!\d)")
_ALSO_WORDS = ("mi", "mo", "hr", "day", "week", "month", "cycle", "minute", "minutes")
_OLDEST_POSSIBLE, _OLDEST_USUAL = 200, 125


def as_date(value: date | str | None) -> date | None:
    """The as-of date, from a date or its ISO text."""
    if isinstance(value, datetime):
        return value.date()
    try:
        return value if value is None or isinstance(value, date) else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f"`as_of` must be a date such as 2025-12-31, not {value!r}.") from None


def holds_dates(texts: Iterable[str]) -> bool:
    """Whether some cells are filled, and they all look like dates or years."""
    filled = set(texts) - {""}
    return bool(filled) and all(YEAR.fullmatch(text) or _DATE.match(text) for text in filled)


def is_date(cell: Any) -> bool:
    """Whether a cell holds a date with its day."""
    return (
        isinstance(cell, str) and len(cell) > 7 and bool(_DATE.match(cell)) and not reads_as(cell)
    )


def looks_like_counts(heading: str, texts: list[str]) -> bool:
    """Whether a column may say how many units a row stands for. Row numbers do not."""
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    rising = all(before < after for before, after in pairwise(numbers))
    if rising and heading in ("no", "nr", "num", "number"):
        return False
    return bool(_COUNT_HEADING.fullmatch(heading)) and max(numbers, default=0) > 1


def years_between(start: Any, end: Any) -> FloatArray:
    """The time between dates, in years of 365.25 days."""
    return (end - start) / np.timedelta64(1, "D") / CALENDAR_UNITS_PER_YEAR["days"]


@dataclass(frozen=True)
class TimeUnit:
    """The unit of a file's ages and, if they are to become years, how many of it make a year."""

    name: str
    per_year: float | None = None
    assumed: bool = field(default=False, compare=False)

    def convert(self, ages: FloatArray) -> FloatArray:
        """The ages in years, or as they are if that was not asked for."""
        return ages / (self.per_year or 1)


def time_unit(
    table: Table,
    ages: Mapping[str, FloatArray],
    unit: str | None,
    usage_per_year: float | None,
    yearly: bool,
) -> TimeUnit:
    """The unit of the columns `ages`. The table's notes record where it came from.

    Ages are to become years if `usage_per_year` is given or `yearly` demands it.
    """
    headed = {found: table.heading(name) for name in ages if (found := table.unit(name))}
    if len(headed) > 1:
        raise InputError(
            f"{table.file}: the columns {' and '.join(map(repr, headed.values()))} are in "
            "different units. Convert them to one."
        )
    odd = [table.heading(name) for name in ages if odd_unit(table.heading(name))]
    assumed = unit is None and not headed
    if assumed and (elsewhere := _units_named_elsewhere(table)):
        place, units = next(iter(elsewhere.items()))
        example = f", as in `unit: {units[0]}`" * (len(units) == 1)
        raise InputError(
            f"{table.file}: {place} names {' and '.join(units)}, but the heading of the ages "
            f"has no unit. Give all ages in one unit, and state it with `unit`{example}."
        )
    if unit is not None:
        unit = UNITS.get(word(unit), unit)
        despite = "".join(f", despite the heading {h!r}" for u, h in headed.items() if u != unit)
        table.note(f"Ages are in {unit}, as stated{despite}.")
        for place, units in _units_named_elsewhere(table).items():
            if len(units) > 1:
                finding = f"In {table.file}, {place} names {' and '.join(units)}"
                table.caution(finding, f"All ages were read as {unit}.", "unit")
    elif odd and (yearly or usage_per_year is not None):
        raise InputError(
            f"{table.file}: the unit in the heading {odd[0]!r} is not one that we know. Name it "
            "with `unit` and, unless it is years, set `usage_per_year` in that same unit."
        )
    elif odd:
        unit = f"the unit of {odd[0]!r}"
    elif headed:
        (unit,) = headed
        source = (
            "the heading says" if unit_in(headed[unit]) else "their cells or the cell above show"
        )
        table.note(f"Ages are in {unit}, as {source}.")
    elif usage_per_year is not None:
        unit = "units of usage"
    else:
        unit = "years"
        for name, values in ages.items() if yearly else ():
            nines = np.isin(values, (999, 9999, 99_999)) & (np.nanmedian(values) < _OLDEST_POSSIBLE)
            table.require(~nines, name, "looks like a stand-in for no age", lacking=True)
            table.require(
                ~(values > _OLDEST_POSSIBLE),
                name,
                "is too great for an age in years. Correct it, or name the ages' unit, as in "
                "`unit: hours`",
            )
        table.note("Ages are taken to be in years, as no unit is stated.")
        _doubt_years(table, ages, yearly)
    for name in ages:
        table.record_unit(name, unit)

    per_year = CALENDAR_UNITS_PER_YEAR.get(unit)
    if usage_per_year is not None:
        if unit == "years":
            raise InputError(f"{table.file}: ages are in years already. Remove `usage_per_year`.")
        per_year = positive_amount("usage_per_year", usage_per_year)
    elif not yearly or unit == "years":
        return TimeUnit(unit, assumed=assumed)
    if per_year is None:
        raise InputError(
            f"{table.file}: ages are in {unit}, but rates and costs are by the year. Set "
            f"`usage_per_year` to the {unit} that one asset runs in a year."
        )
    table.note(f"Ages are converted to years at {per_year:,.6g} {unit} a year.")
    return TimeUnit(unit, per_year)


def _units_named_elsewhere(table: Table) -> dict[str, list[str]]:
    """The units other than years that a title or a column of units names, by place."""
    title = re.findall(r"(?:^(?=\w+$)|\bin |[(\[]|units?: ?)(\w{2,})", table.title.casefold())
    places = {"the text above the header": set(title) & UNITS.keys()}
    columns = {source.heading: source.cells.texts for source in table.unread()}
    if "id" in table and word(table.heading("id")) == "unit":
        columns[table.heading("id")] = table.cells("id").texts
    for heading, texts in columns.items():
        if len(texts) < 20 and (words := {word(text) for text in texts if text}) <= UNITS.keys():
            places[f"the column {quoted([heading])}"] = words if words - set("dhy") else set()
    units = {place: sorted({UNITS[each] for each in words}) for place, words in places.items()}
    return {place: names for place, names in units.items() if names not in ([], ["years"])}


def _doubt_years(table: Table, ages: Mapping[str, FloatArray], yearly: bool) -> None:
    """Signs that ages of no stated unit are not in years."""
    name, values = next(iter(ages.items()))
    source, oldest = table.source(name), np.nanmax(values, initial=0)
    signs = [f"their number format shows {quoted([mark])}" for mark in source.marks]
    for text in table.surroundings:
        # "Every 6 months" gives a period, and "Âge en mois" the unit.
        words = re.findall(r"(?<![\d-] )\b[^\W\d]{2,}\b", text.casefold())
        if {UNITS.get(each) for each in words if each not in _ALSO_WORDS} - {None, "years"}:
            signs.append(f"the file says {quoted([text])}")
    if source.above.isalpha() and sum(bool(s.above) for s in table.columns()) == 1:
        signs.append(f"{quoted([source.above])} stands above them")
    for other in table.unread():
        label = other.cells.texts[0]
        if (
            other.heading.startswith("column ")
            and len(set(other.cells.texts)) == 1
            and 0 < len(label) < 12
        ):
            signs.append(f"{quoted([label])} stands beside each")
    unknown = table.options.columns.get(name) and len(word(source.heading).split()) > 1
    if yearly and (oldest > _OLDEST_USUAL or (unknown and oldest > 40)):
        signs.append(f"they reach {oldest:,.4g}")
    if signs:
        doubt_years(table, name, signs[0])


def doubt_years(table: Table, name: str, sign: str) -> None:
    """Caution that the ages were taken as years in spite of this `sign`."""
    table.caution(
        f"The ages under {quoted([table.heading(name)])} in {table.file} were taken as years, "
        f"but {sign}",
        "State their unit, as in `unit: months`, or confirm it with `unit: years`.",
    )
