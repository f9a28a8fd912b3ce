"""The operating cost h(t) of equipment that is never overhauled, and the ages worth searching."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.quadrature import Antiderivative
from lccmaint.core.search import NEGLIGIBLE
from lccmaint.errors import InputError
from lccmaint.models.user_functions import elementwise, rises

CostCurve = Callable[[Any], Any] | Sequence[float] | Mapping[float, float]

# Wide enough for any unit of time, and 3 % apart.
_SURVEY = np.geomspace(1e-9, 1e15, 1900)
# How far the search reaches to either side of the best age without overhauls.
_REACH = 256.0
# Beyond this many times 1/r, discounting leaves nothing that could move an optimum.
_FADED = 20.0


@dataclass(frozen=True)
class AgeRange:
    """The replacement ages to try, and the cost of never replacing: infinite if not an option."""

    ages: FloatArray
    never: float


class OperatingCost:
    """A function of age, polynomial coefficients from the constant up, or a table {age: cost}.

    A table is joined by straight lines. It is level before its first age, and says nothing
    beyond its last.
    """

    def __init__(self, curve: CostCurve) -> None:
        self._function: Callable[[Any], Any]
        self.knots, self.last_age = np.empty(0), np.inf
        if isinstance(curve, Mapping):
            ages = checks.non_negative("the ages of operating_cost", list(curve))
            costs = checks.finite("operating_cost", list(curve.values()))
            if ages.size < 2 or costs.shape != ages.shape:
                raise InputError("an operating_cost table needs one cost at each of 2 or more ages")
            self.knots, costs = np.sort(ages), costs[ages.argsort()]
            self.last_age = float(ages.max())
            self._function = lambda age: np.interp(age, self.knots, costs)
        elif callable(curve):
            self._function = elementwise("operating_cost", curve)
        else:
            coefficients = np.atleast_1d(checks.finite("operating_cost", curve))
            if coefficients.ndim != 1 or not coefficients.size:
                raise InputError(
                    "operating_cost must be a function, a flat list of coefficients or a table "
                    "{age: cost}"
                )
            self._function = lambda age: np.polyval(coefficients[::-1], age)

    def __call__(self, age: ArrayLike) -> FloatArray:
        with np.errstate(over="ignore"):
            return self._function(age)

    def require_known(self, name: str, age: float) -> None:
        if age > self.last_age:
            raise InputError(
                f"{name} is {age:g}, but the operating_cost table ends at age {self.last_age:g}"
            )

    def integral(self, r: float, upper: float) -> Antiderivative:
        """The discounted operating cost from age 0 to any age up to `upper`."""
        if np.isinf(self(upper)):
            raise InputError(f"operating_cost is infinite at age {upper:g}")
        knots = np.concatenate([[0], upper * np.geomspace(1e-9, 1, 240), self.knots])
        return Antiderivative(lambda t: self(t) * discount(r, t), knots[knots <= upper])

    def age_range(self, replacement_cost: float, r: float, max_age: float | None) -> AgeRange:
        """Where to search, from a rough survey of the cost without overhauls."""
        limit = self.last_age
        if max_age is not None:
            limit = checks.positive_amount("max_age", max_age)
            self.require_known("max_age", limit)
        ages, costs = self._survey(limit)
        if not self._rises(limit) and not self._rises(self.last_age):
            return AgeRange(np.empty(0), self._never(r))
        if limit == np.inf and costs[-1] < min(costs[-2], 0):
            raise InputError(
                "operating_cost turns down and falls without limit beyond age "
                f"{ages[costs.argmax()]:.3g}; give a max_age up to which it holds"
            )

        length = annuity(r, ages)
        spent = np.cumsum(costs * np.diff(length, prepend=0))
        rate = (replacement_cost * discount(r, ages) + spent) / length
        centre, never = ages[rate.argmin()], np.inf
        endless = limit == np.inf and ages[-1] == _SURVEY[-1]
        if endless and rate.min() >= rate[-1] - NEGLIGIBLE * abs(rate[-1]):
            # Replacement alone never pays, so look for overhauls where the cost does its rising.
            climb = np.cumsum(np.maximum(np.diff(costs), 0))
            centre, never = ages[1 + np.searchsorted(climb, climb[-1] / 2)], self._never(r)
        last = min(ages[-1], limit if limit < np.inf else centre * _REACH)
        last = min(last, _FADED / r) if r else last
        # An age at which the cost is a billion times too high would only blunt the quadrature.
        absurd = (ages > centre) & (costs > 1e9 * (abs(rate.min()) + replacement_cost / centre))
        last = ages[absurd].min(initial=last)
        first = min(centre, last) / _REACH
        grid = np.geomspace(first, last, int(24 * np.log2(last / first)))
        return AgeRange(np.union1d(grid, self.knots.clip(first, last)), never)

    def _rises(self, limit: float) -> bool:
        ages, costs = self._survey(limit)
        return rises(costs) or ages[-1] < min(limit, _SURVEY[-1])

    def _survey(self, limit: float) -> tuple[FloatArray, FloatArray]:
        """Ages up to the limit or to where the cost overflows, and the cost at each."""
        ages = _SURVEY if limit == np.inf else _SURVEY * (limit / _SURVEY[-1])
        ages = np.union1d(
            ages[:-1], [limit if limit < np.inf else ages[-1], *self.knots[self.knots > 0]]
        )
        ages = ages[ages <= limit]
        try:
            costs = self(ages)
        except ValueError as error:
            raise InputError(f"{error}; give a max_age up to which operating_cost holds") from error
        usable = np.logical_and.accumulate(costs < 1e250)
        if usable.sum() < 2:
            raise InputError("operating_cost is infinite from the start")
        if not usable.all():  # End on the wall itself, where the best age may well be.
            low, high = ages[usable][-1], ages[~usable][0]
            while low < (middle := (low + high) / 2) < high:
                low, high = (middle, high) if self(middle) < 1e250 else (low, middle)
            ages = np.union1d(ages[usable], low)
            costs = self(ages)
        return ages, costs

    def _never(self, r: float) -> float:
        """The cost rate of keeping the equipment for ever. A falling cost stops at zero."""
        floor = min(0.0, float(self(_SURVEY[0])))
        if not r:
            return max(float(self(_SURVEY[-1])), floor)
        floored = OperatingCost(lambda age: np.maximum(self(age), floor))
        return r * float(floored.integral(r, 3 * _FADED / r).values[-1])
