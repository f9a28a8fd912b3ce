"""The repairs of a group of assets, and the ages over which each asset was observed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, non_negative, positive_amount
from lccmaint.core.display import Table
from lccmaint.core.fixed import Fixed
from lccmaint.errors import InputError
from lccmaint.records.account import Account

EVENTS = ("repair", "start", "end", "removed")
REPAIR, START, END, REMOVED = range(4)
Require = Callable[[Any, str], None]
"""Takes a truth value for each row, and what is wrong with a row that is false."""


class RepairHistory(Fixed, Table):
    """Work orders as the fits take them. `read_work_orders` builds one from a file.

    An asset is observed from new, or from its ``start`` row, up to its ``end`` row. Without one,
    it is observed up to `end`, or else up to its last repair. Rows may come in any order.

    Parameters
    ----------
    time : array
        The asset's age in each row. It sets the unit of time.
    asset : array, optional
        The asset of each row. Left out, all rows belong to one asset.
    event : array, optional
        ``repair`` (or 1), ``end`` (or 0), ``start``, or ``removed`` for the end of an asset that
        has left service. Left out, every row is a repair.
    cost : array, optional
        The cost of each repair; NaN where it is not known.
    end : float, optional
        The age up to which assets without an ``end`` row were observed.

    Attributes
    ----------
    ids, start, end, in_service, ends_at_repair : array
        One entry for each asset.
    asset, time, cost : array
        One entry for each repair, by asset and age. `asset` is a position in `ids`.

    Examples
    --------
    >>> import lccmaint as lm
    >>> history = lm.RepairHistory([2.0, 3.5, 4.0, 5.0], ["A", "A", "A", "B"], [1, 1, 0, 0])
    >>> history.assets, history.repairs, history.end.tolist()
    (2, 2, [4.0, 5.0])
    """

    account: Account
    """How the file was read, if the history came from one."""
    unit: Any
    """The file's unit of age, likewise."""

    def __init__(
        self,
        time: ArrayLike,
        asset: ArrayLike | None = None,
        event: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        *,
        end: float | None = None,
    ) -> None:
        ages = non_negative("time", time)
        index, self.ids = name_assets(asset, time=ages, event=event, cost=cost)
        kind = np.zeros(ages.size, int) if event is None else _kinds(np.asarray(event))
        require = by_position(index, self.ids, "time", ages)
        limit = np.nan if end is None else positive_amount("end", end)
        start, stop = windows(index, ages, kind, limit, require)

        rows = np.flatnonzero(kind == REPAIR)
        rows = rows[np.lexsort((ages[rows], index[rows]))]
        self.asset, self.time = index[rows], ages[rows]
        self.cost = None if cost is None else _costs(cost, kind == REPAIR)[rows]
        latest = start.copy()
        latest[self.asset] = self.time
        self.ends_at_repair = np.isnan(stop)
        self.end = np.where(self.ends_at_repair, latest, stop)
        # A repair on the first day of observation lies inside it.
        start[self.asset[self.time == start[self.asset]]] *= 1 - 1e-9
        self.start = start
        self.in_service = np.bincount(index[kind == REMOVED], minlength=self.assets) == 0

    @property
    def assets(self) -> int:
        """The number of assets, with those that were never repaired."""
        return len(self.ids)

    @property
    def repairs(self) -> int:
        """The number of repairs."""
        return self.time.size

    def _shown(self) -> dict[str, Any]:
        return {"assets": self.assets, "repairs": self.repairs}

    def _columns(self) -> dict[str, Any]:
        repairs = np.bincount(self.asset, minlength=self.assets)
        columns = {"id": self.ids, "start": self.start, "end": self.end, "repairs": repairs}
        return columns | {"in_service": self.in_service}


def name_assets(asset: ArrayLike | None, **columns: Any) -> tuple[Any, Any]:
    """Each row's position among the distinct assets, and those assets."""
    shapes = {np.shape(each) for each in (asset, *columns.values()) if each is not None}
    if len(shapes) > 1 or len(shape := shapes.pop()) != 1 or not shape[0]:
        raise InputError(f"asset, {', '.join(columns)} must be flat lists of one length, not empty")
    index, ids = pd.factorize(np.ones(shape, int) if asset is None else np.asarray(asset))
    if (index < 0).any():
        raise InputError(f"asset is missing (at position {index.argmin()})")
    return index, ids


def by_position(index: Any, ids: Any, name: str, values: Any) -> Require:
    """Refuses a row of arrays, by its position and asset."""

    def require(valid: Any, problem: str) -> None:
        if not valid.all():
            at = valid.argmin()
            raise InputError(
                f"position {at}, asset {ids[index[at]]}: {name} {values[at]} {problem}"
            )

    return require


def windows(
    index: Any, ages: FloatArray, kind: Any, end: float, require: Require
) -> tuple[FloatArray, FloatArray]:
    """The age at which each asset's observation starts, and that at which it ends, or NaN."""
    start, stop = np.zeros(index.max() + 1), np.full(index.max() + 1, end)
    ends, repair = (kind == END) | (kind == REMOVED), kind == REPAIR
    for bound, rows, name in ((start, kind == START, "start"), (stop, ends, "end")):
        bound[index[rows][::-1]] = ages[rows][::-1]
        require(
            ~rows | (ages == bound[index]),
            f"is a second {name} of this asset's observation. Give a new asset a new id",
        )
    require(
        ~repair | ~(ages > stop[index]), "is a repair after the end of this asset's observation"
    )
    require(~(repair | ends) | (ages >= start[index]), "is before this asset's observation starts")
    require((kind != START) | ~(ages > stop[index]), "is after the end of this asset's observation")
    require(
        ~repair | (ages > 0),
        "is a repair at age zero. Give its true age, or leave out work done on installation",
    )
    return start, stop


def _kinds(event: Any) -> Any:
    index, words = pd.factorize(event, use_na_sentinel=False)
    known = {name: code for code, name in enumerate(EVENTS)} | {1: REPAIR, 0: END}
    kind = np.array([known.get(each, -1) for each in words])[index]
    if (kind < 0).any():
        raise InputError(
            f"event must be {', '.join(EVENTS)}, 1 or 0, not {event[kind.argmin()]} "
            f"(at position {kind.argmin()})"
        )
    return kind


def _costs(cost: Any, repair: Any) -> FloatArray:
    unknown = pd.isna(np.asarray(cost)) | ~repair
    return np.where(unknown, np.nan, non_negative("cost", np.where(unknown, 0, cost)))
