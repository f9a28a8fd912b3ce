"""Further columns that a study names, such as covariates."""

import dataclasses
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

import numpy as np

from lccmaint.records import cells
from lccmaint.records.table import Column, ReadOptions, Table, read_table


def read_with_extra(
    path: str | PathLike[str], columns: Sequence[Column], extra: Iterable[str], options: ReadOptions
) -> Table:
    """The table with these headings too. They go before any alias of our own columns."""
    ours, extra = {column.name for column in columns}, list(dict.fromkeys(extra))
    new = [name for name in extra if name not in ours]
    options = dataclasses.replace(options, columns={n: n for n in new} | dict(options.columns))
    table = read_table(path, [*columns, *(Column(name, blank=True) for name in new)], options)
    if absent := [name for name in extra if name not in table]:
        raise table.missing(absent[0])
    return table


def values_of(table: Table, name: str, needed: Any) -> Any:
    """Numbers if most cells are numbers, or else text. Only the rows `needed` must be filled."""
    column = table.cells(name)
    table.require(column.filled | ~needed, name, "should have a value")
    texts = cells.bare_numbers(column.values)[0]
    numeric = np.array([not text or bool(cells.reads_as(text)) for text in texts])[column.index]
    counted = column.filled & needed
    if 2 * numeric[counted].sum() <= counted.sum():
        return table.text(name)
    values = np.full(len(table), np.nan)
    values[needed] = table.part(needed).numbers(name)
    return table.record(name, values)
