"""The idea behind most policies: a cycle of random length T and cost that repeats for ever.

With C the cycle's cost discounted to its start at the continuous rate r,

    present value = E[C] / (1 - E[e^(-rT)]) = E[C] / (r E[a(T)]),    a(t) = (1 - e^(-rt)) / r.

So the cost per unit of time, r times the present value, is E[C] / E[a(T)]: a cycle's discounted
cost over its discounted length. At r = 0 that is the renewal-reward theorem, with no special
case. A policy says what its cycle is; the criteria and the optimum follow here.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, non_negative, plain, positive
from lccmaint.core.discounting import annual, require_discounting
from lccmaint.core.fixed import Fixed
from lccmaint.core.search import Optimum, minimise


@dataclass(frozen=True)
class Cycle:
    """A cycle's expected discounted cost, E[C], and expected discounted length, E[a(T)]."""

    cost: FloatArray | float
    length: FloatArray | float

    @property
    def cost_rate(self) -> FloatArray:
        """The equivalent cost per unit of time."""
        return np.divide(self.cost, self.length)


class IntervalPolicy(Fixed, ABC):
    """A policy whose one decision is an interval."""

    def __init__(self, discount_rate: ArrayLike = 0.0, initial_cost: ArrayLike = 0.0) -> None:
        self.discount_rate = plain(non_negative("discount_rate", discount_rate))
        self.initial_cost = plain(non_negative("initial_cost", initial_cost))
        self._r = plain(np.log1p(self.discount_rate))

    def cost_rate(self, interval: ArrayLike) -> FloatArray:
        """The cost per unit of time of acting at this `interval`; if infinite, of never acting.

        It is r times the present value, with r = ln(1 + discount_rate), and the long-run average
        cost at a zero rate.
        """
        interval = positive("interval", interval, infinite=True)
        return plain(self._cost_rate(interval) + self._r * self.initial_cost)

    def present_value(self, interval: ArrayLike) -> FloatArray:
        """Expected discounted cost for ever of this `interval`, with any initial cost."""
        require_discounting(self.discount_rate)
        return plain(self.cost_rate(interval) / self._r)

    def equivalent_annual_cost(self, interval: ArrayLike) -> FloatArray:
        """The equivalent annual cost (EAC) of this `interval`, with any initial cost.

        It is the discount rate times the present value, and the long-run average at a zero rate.
        """
        return annual(self.cost_rate(interval), self._r)

    def optimum(self) -> Optimum:
        """The interval with the least cost, which is infinite if no finite one pays."""
        best = self._search()
        cost_rate = plain(best.cost_rate + self._r * self.initial_cost)
        return Optimum(plain(best.interval), cost_rate)._discounted(self._r)

    @abstractmethod
    def _cycle(self, interval: FloatArray) -> Cycle:
        """The cycle at each of a flat array of finite, positive intervals."""

    @abstractmethod
    def _never(self) -> float:
        """The cost rate at an infinite interval, which may itself be infinite."""

    @abstractmethod
    def _grid(self) -> FloatArray:
        """Positive intervals that show every valley of the cost."""

    def _cost_rate(self, interval: FloatArray) -> FloatArray:
        rates, is_finite = np.empty(interval.shape), np.isfinite(interval)
        if is_finite.any():
            rates[is_finite] = self._cycle(interval[is_finite]).cost_rate
        if not is_finite.all():
            rates[~is_finite] = self._never()
        return rates

    def _search(self) -> Optimum:
        return minimise(lambda k: self._cycle(k).cost_rate, self._grid(), never=self._never())
