"""Condition ratings from a table: a row for each rating, or a column for each year."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.records import doubts
from lccmaint.records.account import warn
from lccmaint.records.ages import AGE_HEADINGS, as_date, holds_dates, time_unit, years_between
from lccmaint.records.cells import YEAR
from lccmaint.records.grades import Grades, Ratings, grade_codes, grade_names, in_order
from lccmaint.records.headings import quoted
from lccmaint.records.rows import ASSET, asset_ids, by_row
from lccmaint.records.table import Column, ReadOptions, Table, read_table
from lccmaint.records.units import word

_TIMES = ("year", "date", "inspected", "inspection date", "inspection year", "survey date")
_GRADES = (
    "rating", "condition", "state", "score", "index", "condition grade", "condition rating",
    "condition state", "condition index", "condition score", "bci", "pci",
)  # fmt: skip
_COLUMNS = (
    ASSET,
    Column("time", (*AGE_HEADINGS, *_TIMES), required=False),
    Column("grade", _GRADES, required=False),
)
_YEAR_IN = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_EPOCH = np.datetime64("2000-01-01")


def read_ratings(
    path: str | PathLike[str],
    grades: Grades,
    *,
    as_of: date | str | None = None,
    year_columns: str | None = None,
    unit: str | None = None,
    usage_per_year: float | None = None,
    **options: Any,
) -> Ratings:
    """Read condition ratings from a CSV file or a workbook. Times become years.

    Parameters
    ----------
    path : path
        A table with the columns ``id``, ``time`` (an age, a year or a date) and ``grade``, or with
        ``id`` and a column for each year. An empty grade means that no rating was made.
    grades : list or dict
        The grades, best first. For an index, a dict of each grade's lower bound.
    as_of : date, optional
        Today's date, which becomes `Ratings.today`.
    year_columns : str, optional
        The word beside the year in the headings of the ratings, if other columns have years too.
    unit : str, optional
        The unit of ages, if no heading names it.
    usage_per_year : float, optional
        Hours, kilometres or cycles that one asset runs in a year.
    **options
        The options of every table, such as `columns`, `sheet`, `where` and `missing`.

    Returns
    -------
    Ratings

    Examples
    --------
    >>> import lccmaint as lm
    >>> from lccmaint.shipped import PARAMS
    >>> file = PARAMS / "examples" / "culvert_ratings_simulated.csv"
    >>> lm.read_ratings(file, ["good", "fair", "poor", "failed"]).assets
    120
    """
    ratings = load_ratings(
        path,
        ReadOptions(**options),
        grades,
        as_of=as_date(as_of),
        year_columns=year_columns,
        unit=unit,
        usage_per_year=usage_per_year,
    )
    warn(ratings.account)
    return ratings


def load_ratings(
    path: str | PathLike[str],
    options: ReadOptions,
    grades: Grades,
    *,
    as_of: date | None = None,
    year_columns: str | None = None,
    unit: str | None = None,
    usage_per_year: float | None = None,
) -> Ratings:
    """As `read_ratings`."""
    names = np.array(grade_names(grades), object)

    def read(table: Table) -> Ratings:
        ids = asset_ids(table)
        if "time" in table and "grade" in table:
            rated = table.cells("grade").filled
            times, dated = _times(table, rated, unit, usage_per_year)
            columns = {"grade": times}
            if not rated.all():
                table.note(f"Rows without a rating, which are left out: {np.sum(~rated):,}.")
        else:
            years = _year_columns(table, year_columns)
            columns, dated = {name: np.full(ids.size, x) for name, x in years.items()}, True
            table.note(f"Each column from {min(years.values()):.0f} on holds one year's ratings.")
        time = np.concatenate(list(columns.values()))
        values, codes = map(
            np.hstack, zip(*(_grades(table, c, grades) for c in columns), strict=True)
        )
        given = np.flatnonzero(codes >= 0)
        if not given.size:
            raise InputError(f"{table.file} holds no ratings.")
        index, assets = pd.factorize(ids)
        asset = index[given % ids.size]

        def require(valid: Any, problem: str) -> None:
            cells = np.ones(codes.size, bool)
            cells[given] = valid
            for name, column in zip(columns, cells.reshape(len(columns), -1), strict=True):
                table.require(column, name, problem)

        if again := given.size - in_order(asset, time[given], codes[given], require).size:
            table.note(f"Ratings that repeat another of the same date, counted once: {again:,}.")
        ratings = Ratings(time[given], assets[asset], names[codes[given]], list(names))
        if unrated := assets.size - ratings.assets:
            table.note(f"Assets without any rating, which are left out: {unrated:,}.")
        if isinstance(grades, Mapping):
            _doubt_the_index(table, values[given])
        doubts.status(table, "every asset counts in the stock")
        ratings.today = _today(table, ratings, as_of, dated)
        ratings.account = table.account
        return ratings

    table = read_table(path, _COLUMNS, options)
    if "time" not in table or "grade" not in table:
        table = read_table(path, _COLUMNS, options, others=True)
    return table.interpret(read)


def _grades(table: Table, name: str, grades: Grades) -> tuple[FloatArray, Any]:
    """A column's values if they are an index, and its positions in `grades`, -1 where empty."""
    rated = table.cells(name).filled
    index = isinstance(grades, Mapping)
    values = table.numbers(name, np.nan) if index else table.text(name)

    def require(valid: Any, problem: str) -> None:
        cells = np.ones(rated.size, bool)
        cells[rated] = valid
        table.require(cells, name, problem)

    codes = np.full(rated.size, -1)
    codes[rated] = grade_codes(values[rated], grades, require)
    return values if index else codes, codes


def _times(
    table: Table, rated: Any, unit: str | None, usage: float | None
) -> tuple[FloatArray, bool]:
    """Each row's time in years, and whether that is a calendar time and not an age."""
    texts, require = table.text("time"), by_row(table, "time")
    require((texts != "") | ~rated, "should be the age, year or date of the rating")
    first = list(texts[rated][:50])
    in_words = any(holds_dates([text]) and not YEAR.fullmatch(text) for text in first)
    named = "date" in word(table.heading("time")).split() and not holds_dates(first)
    if in_words or named or table.options.date_format:
        (dates,) = table.dates("time")
        return _calendar(dates.astype("datetime64[D]")), True
    times = table.numbers("time", np.nan)
    in_years = unit is None and usage is None and table.unit("time") in (None, "years")
    if in_years and rated.any() and 1800 < np.median(times[rated]) < 2100:
        require((np.abs(times - 1950) < 150) | ~rated, "is not a calendar year, as the others are")
        table.note("The times are calendar years.")
        return times + 0.5 * (times[rated] % 1 == 0).all(), True
    require(~(times < 0), "is a negative age")
    return time_unit(table, {"time": times}, unit, usage, yearly=True).convert(times), False


def _calendar(dates: Any) -> FloatArray:
    return 2000 + years_between(_EPOCH, dates)


def _year_columns(table: Table, wanted: str | None) -> dict[str, float]:
    """The headings that name a year, with the middle of each year."""
    groups: dict[str, dict[str, float]] = {}
    for heading in table.others:
        if len(years := _YEAR_IN.findall(heading)) == 1:
            beside = re.sub(r"[\W\d_]", "", heading.casefold())
            groups.setdefault(beside, {})[heading] = int(years[0]) + 0.5
    if wanted is not None:
        found = [groups[key] for key in groups if key == re.sub(r"[\W\d_]", "", wanted.casefold())]
    else:
        found = [group for group in groups.values() if len(group) > 1]
    if not found:
        absent = "grade" if "time" in table else "time"
        raise table.missing(absent, "Or give the ratings a column for each year, such as 2019.")
    if len(found) > 1:
        raise InputError(
            f"{table.file} has more than one column for each year, such as "
            f"{quoted([next(iter(group)) for group in found])}. Set `year_columns` to the word "
            "beside the year in the headings of the ratings."
        )
    return found[0]


def _doubt_the_index(table: Table, values: FloatArray) -> None:
    """A stand-in for no rating would pass for the best or the worst grade."""
    usual = np.quantile(values, 0.9)
    zeros, low = np.sum(values == 0), np.sum((values > 0) & (values <= usual / 4))
    if zeros >= max(3, 3 * low) and np.unique(values).size > 15:
        table.caution(
            f"In {table.file}, {zeros:,} ratings are exactly 0, and few are near it",
            "If 0 stands for no rating, set `missing: [0]`: it makes the decline look too fast.",
            "outliers",
        )
    if values.max() > 5 * usual > 0 and values.max() > 3 * np.unique(values)[-2:][0]:
        table.caution(
            f"In {table.file}, the rating {values.max():g} lies far above all others",
            "If it stands for no rating, list it under `missing`.",
            "outliers",
        )


def _today(table: Table, ratings: Ratings, as_of: date | None, dated: bool) -> float | None:
    last = float(ratings.latest_time.max())
    if as_of is not None:
        if not dated:
            raise InputError(f"{table.file} gives ages and not dates, so `as_of` cannot be used.")
        today = float(_calendar(np.datetime64(as_of)))
        if today < last - (0.51 if last % 1 == 0.5 else 0):
            raise InputError(f"{table.file} has ratings after `as_of`, {as_of}.")
        return max(today, last)
    if dated and ratings.pairs:
        long = 2 * np.quantile(ratings.gap, 0.75)
        if (stale := np.sum(ratings.latest_time < last - long)) > ratings.assets / 10:
            table.caution(
                f"In {table.file}, {stale:,} assets were last rated over {long:.2g} years before "
                "the latest rating",
                "They count as still in that grade. Set `as_of` to let them deteriorate up to "
                "today, or leave out those that are no longer in service.",
                "status",
            )
    return None
