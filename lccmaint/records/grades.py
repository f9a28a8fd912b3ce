"""Condition ratings as the fit takes them: each asset's successive grades, and its latest."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, finite
from lccmaint.core.display import Table
from lccmaint.core.fixed import Fixed
from lccmaint.errors import InputError
from lccmaint.records.account import Account
from lccmaint.records.history import Require, by_position, name_assets

Grades = Sequence[Any] | Mapping[Any, float]
MOST_GRADES = 12


class Ratings(Fixed, Table):
    """Condition ratings of assets, at any intervals. `read_ratings` builds these from a file.

    Parameters
    ----------
    time : array
        When each rating was made: an age or a calendar year. It sets the unit of time.
    asset : array
        The asset of each rating. Rows may come in any order.
    grade : array
        The grade given, or the value of a condition index.
    grades : list or dict
        The grades, best first. For an index, a dict of each grade's lower bound.

    Attributes
    ----------
    asset, before, after, gap : array
        One entry for each pair of successive ratings. These are positions in `ids` and `grades`.
    ids, latest, latest_time : array
        One entry for each asset.

    Examples
    --------
    >>> import lccmaint as lm
    >>> ratings = lm.Ratings([0, 2, 5, 6], list("AAAA"), [91, 75, 52, 88], {"good": 80, "poor": 0})
    >>> ratings.pairs, ratings.improved, ratings.stock.tolist()
    (3, 1, [1, 0])
    """

    account: Account
    """How the file was read, if the ratings came from one."""
    today: float | None
    """The file's as-of date on the scale of `latest_time`, if one was given."""

    def __init__(self, time: ArrayLike, asset: ArrayLike, grade: ArrayLike, grades: Grades) -> None:
        times, values = finite("time", time), np.asarray(grade)
        index, self.ids = name_assets(asset, time=times, grade=values)
        self.grades = grade_names(grades)
        require = by_position(index, self.ids, "grade", values)
        codes = grade_codes(values, grades, require)
        order = in_order(index, times, codes, require)
        index, times, codes = index[order], times[order], codes[order]
        first = np.flatnonzero(np.diff(index) == 0)
        self.asset, self.before, self.after = index[first], codes[first], codes[first + 1]
        self.gap = times[first + 1] - times[first]
        last = np.diff(index, append=-1) != 0
        self.latest, self.latest_time = codes[last], times[last]

    @property
    def assets(self) -> int:
        """The number of assets, with those that were rated once."""
        return len(self.ids)

    @property
    def pairs(self) -> int:
        """The number of pairs of successive ratings."""
        return self.gap.size

    @property
    def improved(self) -> int:
        """The number of pairs in which the grade improves, which a fit leaves out."""
        return int(np.count_nonzero(self.after < self.before))

    @property
    def stock(self) -> Any:
        """The number of assets in each grade, by their latest ratings."""
        return np.bincount(self.latest, minlength=len(self.grades))

    @property
    def moves(self) -> Any:
        """The number of pairs from each grade (row) to each grade (column)."""
        size = len(self.grades)
        return np.bincount(self.before * size + self.after, minlength=size**2).reshape(size, size)

    def _shown(self) -> dict[str, Any]:
        return {"assets": self.assets, "pairs": self.pairs, "improved": self.improved}

    def _columns(self) -> dict[str, Any]:
        to = {f"to {grade}": x for grade, x in zip(self.grades, self.moves.T, strict=True)}
        return {"from": self.grades, **to}


def grade_names(grades: Grades) -> tuple[Any, ...]:
    """The grades, best first, once they are checked."""
    if isinstance(grades, str) or not 2 <= len(grades) <= MOST_GRADES:
        raise InputError(
            f"grades must name 2 to {MOST_GRADES} grades, best first. For an index or a finer "
            "scale, give each grade's lower bound, as in {good: 80, fair: 60, poor: 0}"
        )
    if len({_key(grade) for grade in grades}) < len(grades):
        raise InputError("grades names one grade twice")
    if isinstance(grades, Mapping):
        steps = np.diff(finite("grades", list(grades.values())))
        if not ((steps < 0).all() or (steps > 0).all()):
            raise InputError("grades must be in order, best first, each with its own lower bound")
    return tuple(grades)


def grade_codes(values: Any, grades: Grades, require: Require) -> Any:
    """The position in `grades` of each grade or value of the index."""
    if isinstance(grades, Mapping):
        bounds, values = np.array(list(grades.values()), float), finite("grade", values)
        require(values >= bounds.min(), f"is below the lowest bound in `grades`, {bounds.min():g}")
        order = np.argsort(bounds)
        return order[np.searchsorted(bounds[order], values, side="right") - 1]
    known = {_key(grade): code for code, grade in enumerate(grades)}
    index, distinct = pd.factorize(values, use_na_sentinel=False)
    codes = np.array([known.get(_key(each), -1) for each in distinct])[index]
    require(
        codes >= 0,
        f"is an unknown grade: `grades` has {', '.join(map(str, grades))}. List a stand-in for no "
        "rating under `missing`, and for an index give `grades` as lower bounds",
    )
    return codes


def in_order(index: Any, times: FloatArray, codes: Any, require: Require) -> Any:
    """The rows by asset and time, with a repeated rating taken once."""
    order = np.lexsort((times, index))
    again = np.append(False, (np.diff(index[order]) == 0) & (np.diff(times[order]) == 0))
    agrees = np.ones(index.size, bool)
    agrees[order] = ~again | (np.diff(codes[order], prepend=0) == 0)
    require(agrees, "differs from another grade of this asset on the same date. Keep one of them")
    return order[~again]


def _key(grade: Any) -> str:
    """Case and spacing do not matter and 2.0 is 2, but A+ is not A-."""
    text = unicodedata.normalize("NFKC", str(grade)).casefold().replace("_", " ")
    return re.sub(r"^0*(\d+?)([.,]0+)?$", r"\1", "".join(text.split()))
