"""Inspection readings from a table: the asset, its age and the level of deterioration."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.records import doubts
from lccmaint.records.account import Accounted
from lccmaint.records.ages import AGE_HEADINGS, ID, time_unit
from lccmaint.records.table import Column, ReadOptions, Table, read_table

_COLUMNS = (
    Column("id", ID.aliases, numeric=False),
    Column("time", AGE_HEADINGS),
    Column("level", ("reading", "deterioration", "degradation", "wear", "increase", "value")),
)
NEEDS_MOMENTS = (
    "a gamma process always grows, so its likelihood needs every reading to be worse than the one "
    "before. For rounded or noisy readings set `method` to moments"
)


@dataclass(frozen=True, eq=False)
class Readings(Accounted):
    """Deterioration since new of each `asset` at the ages `time`, in years."""

    time: FloatArray
    level: FloatArray
    asset: Any
    notes: list[str]
    table: Any = None


def read_readings(
    path: str | PathLike[str],
    options: ReadOptions,
    *,
    failure_level: float,
    new_level: float = 0.0,
    method: str = "likelihood",
    unit: str | None = None,
    usage_per_year: float | None = None,
    **keys: Any,
) -> Readings:
    """Readings that move from `new_level` towards `failure_level`, be that up or down."""

    def read(table: Table) -> Readings:
        assets, ages = table.text("id"), table.numbers("time")
        table.require(assets != "", "id", "should name the asset")
        table.require(ages >= 0, "time", "is a negative age")
        levels = (table.numbers("level") - new_level) * np.sign(failure_level - new_level)
        span, rise, repeated = increments(ages, levels, assets)
        table.require(~repeated, "time", "is repeated for this asset")
        new = ages == 0
        if new.any() and abs(levels[new].mean()) > abs(failure_level - new_level) / 10:
            mean = table.numbers("level")[new].mean()
            raise InputError(
                f"{table.file}: the readings at age 0 average {mean:.4g}, "
                f"but `new_level` is {new_level:g}. Set it to the reading of a new asset."
            )
        if method == "likelihood":
            problem = "is no nearer to failure than the reading before it, or than `new_level`"
            table.require((span == 0) | (rise > 0), "level", f"{problem}: {NEEDS_MOMENTS}")
        doubts.twin_columns(table)
        found = time_unit(table, {"time": ages}, unit, usage_per_year, yearly=True)
        return Readings(found.convert(ages), levels, assets, table.notes, table)

    return read_table(path, _COLUMNS, options, **keys).interpret(read)


def increments(
    ages: FloatArray, levels: FloatArray, assets: Any
) -> tuple[FloatArray, FloatArray, Any]:
    """For each row, the time and growth since its asset's last reading, and whether it repeats."""
    frame = pd.DataFrame({"age": ages, "level": levels}).sort_values("age", kind="stable")
    before = frame.groupby(assets[frame.index], sort=False).shift()
    change = (frame - before.fillna(0.0)).sort_index()
    repeated = (frame["age"] == before["age"]).sort_index()
    return change["age"].to_numpy(), change["level"].to_numpy(), repeated.to_numpy()
