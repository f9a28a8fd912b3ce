"""The global search for the best interval, shared by every policy.

The caller supplies a grid that resolves its cost curve, usually from the lifetime's quantiles.
Every valley on the grid that could hold the least cost is then narrowed, and the winner is set
against never acting at all. Each test is relative, so units of time and money do not matter.
"""

from copy import copy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, Function
from lccmaint.core.discounting import annual
from lccmaint.core.display import MONEY, TIME, Table
from lccmaint.errors import InputError

NEGLIGIBLE = 1e-9
"""A relative saving too small to count: an interval must beat "never" by more."""

_STEPS = np.arange(1, 8) / 8
_VALLEYS_AT_ONCE = 8
_DECADES_BEYOND = 36
_MOST_ROUNDS = 300


class Priced(Table):
    """A result with a `cost_rate`, which also knows the discount rate of the policy it is for."""

    cost_rate: Any
    _r: Any
    _also = ("equivalent_annual_cost",)

    @property
    def equivalent_annual_cost(self) -> Any:
        """The equivalent annual cost (EAC): the discount rate times the present value.

        At a zero rate it is the long-run average cost.
        """
        return annual(self.cost_rate, self._r)

    def _discounted(self, r: Any) -> Self:
        """This result, for a policy with the continuous rate r."""
        result = copy(self)
        object.__setattr__(result, "_r", r)
        return result


@dataclass(frozen=True)
class Optimum(Priced):
    """The best interval and its cost. Both are arrays where the inputs were arrays.

    Attributes
    ----------
    interval : float or array
        Infinite where no finite interval pays, and zero where the action is free and more often
        is always better. The cost is then the limit.
    cost_rate : float or array
        ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.
    """

    interval: float = field(metadata=TIME)
    cost_rate: float = field(metadata=MONEY)


def minimise(
    cost: Function, grid: ArrayLike, *, never: float = np.inf, bounded: bool = False
) -> Optimum:
    """The least of `cost`, a function of a flat array of intervals.

    `never` is the cost of an infinite interval. Unless `bounded`, the search follows a cost that
    is still falling at either end of the grid. Of equal costs the longest interval wins.
    """
    curve = _Curve(cost, np.unique(np.asarray(grid, dtype=float)))
    falls_to_zero = not bounded and curve.follow(0)
    falls_for_ever = not bounded and curve.follow(-1, never)
    for _ in range(_MOST_ROUNDS):
        if not (points := curve.narrower()).size:
            break
        curve.add(points)
    else:
        raise InputError(
            "could not find the minimum: the cost has too many local minima, or too much noise"
        )
    best = curve.best()
    interval, least = curve.vertex(best)
    if never < np.inf and least >= never - NEGLIGIBLE * abs(never):
        return Optimum(np.inf, float(never))
    if not np.isfinite(least):
        raise InputError("no interval has a finite cost")
    if falls_for_ever and best == curve.x.size - 1:
        return Optimum(np.inf, least)
    if falls_to_zero and curve.y[0] - least <= 1e-13 * abs(least) and curve.y[0] > 0:
        return Optimum(0.0, least)
    return Optimum(interval, least)


class _Curve:
    """The costs evaluated so far, in order of interval."""

    def __init__(self, cost: Function, grid: FloatArray) -> None:
        self.cost = cost
        self.x, self.y = np.empty(0), np.empty(0)
        self.add(grid)

    def add(self, points: FloatArray) -> None:
        costs = self.cost(points)
        if np.isnan(costs).any():
            raise InputError(f"the cost is not a number at {points[np.isnan(costs)][0]:g}")
        self.x, order = np.unique(np.append(self.x, points), return_index=True)
        self.y = np.append(self.y, costs)[order]

    def best(self) -> int:
        return self.y.size - 1 - int(self.y[::-1].argmin())

    def follow(self, end: int, limit: float = np.inf) -> bool:
        """Extend one end while the cost falls towards it. True if it never turns up again."""
        outward = 10.0 ** (np.arange(1, 13) / (-6 if end == 0 else 6))
        for _ in range(_DECADES_BEYOND // 2):
            last, inner = self.y[end], self.y[1 if end == 0 else -2]
            if last > inner + 1e-13 * abs(inner) or last == np.inf:
                return False
            if abs(last - limit) <= NEGLIGIBLE * abs(last) or self.x[end] < 1e-290:
                break
            self.add(self.x[end] * outward)
            if abs(self.y[end] - last) <= 1e-13 * abs(last):
                break
        return True

    def narrower(self) -> FloatArray:
        """New points in the valleys that are still unresolved and could hold the least cost."""
        x, y = np.pad(self.x, 1, mode="edge"), np.pad(self.y, 1, mode="edge")
        at = 1 + np.flatnonzero((self.y <= y[:-2]) & (self.y <= y[2:]) & np.isfinite(self.y))
        left, right = x[at] - x[at - 1], x[at + 1] - x[at]
        with np.errstate(divide="ignore", invalid="ignore"):
            # A convex valley stays above each of its sides, produced across the other side.
            rises = y[at - 1] - y[at], y[at + 1] - y[at]
            depth = np.fmax(rises[0] * right / left, rises[1] * left / right)
        depth = np.fmax(depth, np.maximum(*rises))
        is_open = (depth > NEGLIGIBLE * np.abs(y[at])) & (left + right > 1e-13 * np.abs(x[at]))
        is_open &= (y[at] - 4 * depth <= self.y.min()) & (left + right > 1e-16 * abs(x[1]))
        if self.x[0] == 0:  # No relative width can be reached at zero.
            is_open &= (x[at] > 0) | (right > 1e-18 * self.x[-1])
        at = at[is_open][np.argsort(y[at[is_open]])[:_VALLEYS_AT_ONCE]]
        sides = np.append(at - 1, at)
        return np.setdiff1d(x[sides] + np.outer(_STEPS, x[sides + 1] - x[sides]), self.x)

    def vertex(self, at: int) -> tuple[float, float]:
        """The foot of the parabola through a valley, which is sharper than comparing costs."""
        x, y = float(self.x[at]), float(self.y[at])
        if 0 < at < self.x.size - 1 and np.isfinite(self.y[at - 1 : at + 2]).all():
            (left, right), (down, up) = self.x[[at - 1, at + 1]] - x, self.y[[at - 1, at + 1]] - y
            if down == up == 0:
                return x, y
            skew = 1 / (1 - right / left * down / up) if up else 0.0
            foot = x + (skew * left + (1 - skew) * right) / 2
            if (cost := float(self.cost(np.array([foot]))[0])) <= y + 1e-14 * abs(y):
                return float(foot), cost
        return x, y
