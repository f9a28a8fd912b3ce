"""Signs that work orders do not mean what they were read as. Each adds a caution to the table."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from lccmaint.core.checks import FloatArray
from lccmaint.records.ages import years_between
from lccmaint.records.headings import quoted
from lccmaint.records.history import RepairHistory
from lccmaint.records.table import Table

_TOO_MANY = 10  # repairs, beside a longer time with none


def costs(table: Table, cost: FloatArray) -> None:
    """Many repairs for nothing, or one that outweighs the rest. Other rows are NaN."""
    if (free := np.mean(cost[~np.isnan(cost)] == 0)) > 0.1:
        table.caution(
            f"In {table.file}, {100 * free:.0f} % of the repairs cost nothing",
            "If zero stands for a cost that was not recorded, leave those cells empty.",
            "costs",
        )
    if np.nanmax(cost) > max(50 * np.median(cost[cost > 0]), np.nansum(cost) / 4):
        table.caution(
            f"In {table.file}, {table.locate(int(np.nanargmax(cost)))} alone makes up "
            f"{100 * np.nanmax(cost) / np.nansum(cost):.0f} % of the cost of all repairs",
            "Check it for a typing error, a total, or the purchase of a new asset.",
            "outliers",
        )


def unordered(table: Table, ids: Any, ages: FloatArray) -> None:
    """Ages that go up and down within an asset may be the times between repairs, or of the work."""
    steps = pd.Series(ages).groupby(ids, sort=False).diff().dropna()
    if min((steps > 0).sum(), (steps < 0).sum()) >= max(2, steps.size / 4):
        table.caution(
            f"In {table.file}, {quoted([table.heading('time')])} goes up and down from one repair "
            "of an asset to the next",
            "It was read as the age since new. If it is the time between repairs, add it up first.",
            "dates",
        )


def late_beginning(table: Table, days: Any, since: Any, all_since: Any) -> None:
    """Records that begin late look like wear. Assets are observed `since`, by order and for all."""
    first = days.min()
    silent = years_between(all_since[all_since < first], first)
    if not silent.size or silent.max() < 1:
        return
    if np.sum((since < first) & (years_between(first, days) < silent.mean() / 4)) >= _TOO_MANY:
        table.caution(
            f"{table.file} has no repair in the {silent.max():.1f} years before {first}, and many "
            "soon after",
            "If earlier repairs were not recorded, the wear is overstated: set `records_from` to "
            "the day on which the records begin.",
            "dates",
        )


def early_end(table: Table, days: Any, as_of: date) -> None:
    """Records that end early hide wear. `days` are those of the assets still in service."""
    if not days.size:
        return
    silent = np.datetime64(as_of) - days.max()
    if silent > np.timedelta64(31, "D") and np.sum(days > days.max() - silent) > _TOO_MANY:
        table.caution(
            f"{table.file} has many repairs up to {days.max()}, and none from then to {as_of}",
            "If later repairs are missing, the wear is understated: set `as_of` to the day on "
            "which the records end.",
            "dates",
        )


def history(table: Table, found: RepairHistory) -> None:
    """Repairs that coincide, and assets whose observation has no end."""
    if tied := np.sum((np.diff(found.asset) == 0) & (np.diff(found.time) == 0)):
        table.note(f"Repairs at the same age as another of that asset, each counted: {tied:,}.")
    if tied > max(2, found.repairs / 10):
        table.caution(
            f"In {table.file}, {tied:,} repairs have the same asset and age as another",
            "Each was counted. If they are copies or lines of one order, merge them.",
            "history",
        )
    if unended := found.ends_at_repair.sum():
        table.caution(
            f"In {table.file}, there is no end row for {unended:,} of {found.assets:,} assets",
            "They count as observed up to their last repair. If they ran on without repair, the "
            "wear is overstated: add end rows, or set `observed_to`.",
            "history",
        )
