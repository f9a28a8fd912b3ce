"""Lifetime records from a table: ages, ages between two inspections, or dates."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.errors import InputError
from lccmaint.records import ages, doubts
from lccmaint.records.account import Accounted, warn
from lccmaint.records.ages import AGE_HEADINGS, COUNT, ID, INSTALLED, REMOVED, TimeUnit
from lccmaint.records.extra import read_with_extra, values_of
from lccmaint.records.files import MAX_ROWS
from lccmaint.records.lives import LifeReader
from lccmaint.records.sample import FAILED, FAILED_BETWEEN, RUNNING, Sample
from lccmaint.records.table import Column, ReadOptions, Table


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
    warn(account)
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
    end = ages.as_date(as_of)
    reader = LifeReader(events or {}, all_failed, end, unit, usage_per_year, yearly, modes)
    return table.interpret(lambda table: _records(table, reader, extra))


def _records(table: Table, reader: LifeReader, wanted: Sequence[str]) -> Records:
    everyone = np.ones(len(table), dtype=bool)
    extra = pd.DataFrame({name: values_of(table, name, everyone) for name in wanted})
    modes = table.text(reader.modes) if reader.modes else None
    if "id" in table:
        table.text("id")
    count = table.numbers("count") if "count" in table else np.ones(len(table))
    if "count" in table:
        table.require((count >= 0) & (count % 1 == 0), "count", "is not a whole number of units")
    (lower, upper, entry), found = reader.lives(table)
    table.refuse_lookalike("count", "the number of units in a row", ages.looks_like_counts)
    failed = np.isfinite(upper)
    if modes is not None:
        table.require((modes != "") | ~failed, str(reader.modes), "should name the failure's mode")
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
    extra = extra[count > 0].reset_index(drop=True) if wanted else extra
    return Records(sample, found, table.notes, table, extra, modes)
