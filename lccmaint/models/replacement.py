"""What age replacement, block replacement and minimal repair share: their arguments.

Costs, rates and the lifetime's parameters may be arrays. Each model is written for one lifetime
and one rate, and this class applies it to every element.
"""

from __future__ import annotations

from abc import abstractmethod
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, common_shape, non_negative, pick, plain, positive
from lccmaint.core.discounting import require_discounting
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.policy import IntervalPolicy
from lccmaint.core.search import NEGLIGIBLE, Optimum


class ReplacementPolicy(IntervalPolicy):
    """A lifetime, the cost of a planned replacement and the whole cost of a failure."""

    def __init__(
        self,
        lifetime: Any,
        *,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        discount_rate: ArrayLike = 0.0,
        initial_cost: ArrayLike = 0.0,
    ) -> None:
        super().__init__(discount_rate, initial_cost)
        self._life = Lifetime(lifetime)
        self.lifetime = lifetime if isinstance(lifetime, Lifetime) else self._life.frozen
        self.preventive_cost = plain(non_negative("preventive_cost", preventive_cost))
        self.failure_cost = plain(non_negative("failure_cost", failure_cost))
        self._shape = self._broadcast()

    def present_value_sd(self, interval: ArrayLike) -> FloatArray:
        """Standard deviation of the present value, which comes from the randomness of failures.

        Parameters
        ----------
        interval : float or array
            Infinite means never acting, as in run to failure.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import lccmaint as lm
        >>> from scipy import stats
        >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
        >>> pump = lm.AgeReplacement(stats.weibull_min(3, scale=14), **costs)
        >>> round(pump.present_value_sd(8))
        18629
        """
        require_discounting(self.discount_rate)
        interval = positive("interval", interval, infinite=True)
        shape = self._broadcast(interval=interval.shape)
        variances = [
            self._take(shape, i)._variance(float(k))
            for i, k in enumerate(np.broadcast_to(interval, shape).flat)
        ]
        return plain(np.sqrt(variances).reshape(shape))

    @abstractmethod
    def _variance(self, interval: float) -> float:
        """Variance of the discounted cost at one interval, which may be infinite."""

    @abstractmethod
    def _tabulate(self) -> Any:
        """Whatever depends on the lifetime and rate alone, and so serves any costs."""

    @cached_property
    def _tables(self) -> Any:
        return self._tabulate()

    @property
    def _one_case(self) -> bool:
        return not self._life.shape and not np.ndim(self._r)

    def _broadcast(self, **others: tuple[int, ...]) -> tuple[int, ...]:
        names = "preventive_cost", "failure_cost", "discount_rate", "initial_cost"
        shapes = {name: np.shape(getattr(self, name)) for name in names}
        return common_shape(lifetime=self._life.shape, **shapes, **others)

    def _take(self, shape: tuple[int, ...], index: Any) -> Self:
        """The policies at a flat index, once the arguments are broadcast to `shape`."""
        part = copy(self)
        for name in ("preventive_cost", "failure_cost", "discount_rate", "initial_cost", "_r"):
            vars(part)[name] = pick(getattr(self, name), shape, index)
        part._life = self._life.take(shape, index)
        part._shape = part._broadcast()
        if self._one_case:
            part._tables = self._tables
        return part

    def _cost_rate(self, interval: FloatArray) -> FloatArray:
        if not self._shape:
            return super()._cost_rate(interval)
        shape = self._broadcast(interval=interval.shape)
        intervals = np.broadcast_to(interval, shape).ravel()
        rates = np.empty(intervals.size)
        for life, r, index in self._life.cases(self._r, shape):
            is_finite = np.isfinite(intervals[index])
            for chosen, never in ((index[is_finite], False), (index[~is_finite], True)):
                if chosen.size:
                    part = self._take(shape, chosen)
                    part._life, part._r = life, r
                    rates[chosen] = (
                        part._never() if never else part._cycle(intervals[chosen]).cost_rate
                    )
        return rates.reshape(shape)

    def _search(self) -> Optimum:
        if not self._shape:
            return self._search_single()
        intervals, rates = self._search_many()
        for i in np.flatnonzero(np.isnan(intervals)):
            best = self._take(self._shape, i)._search_single()
            intervals[i], rates[i] = best.interval, best.cost_rate
        return Optimum(plain(intervals.reshape(self._shape)), plain(rates.reshape(self._shape)))

    def _search_single(self) -> Optimum:
        best = self._search_one()
        if self.preventive_cost > 0 or self.failure_cost == 0 or self._life.lower > 0:
            return best
        # Free replacement can keep the asset new, and then it fails at the hazard of age zero.
        new = self.failure_cost * float(self._life.pdf(0.0))
        margin = -NEGLIGIBLE if best.interval == np.inf else NEGLIGIBLE
        return Optimum(0.0, new) if new <= best.cost_rate * (1 + margin) else best

    def _search_one(self) -> Optimum:
        return super()._search()

    def _search_many(self) -> tuple[FloatArray, FloatArray]:
        """Flat intervals and cost rates, with NaN for those left to the search one by one."""
        size = int(np.prod(self._shape))
        return np.full(size, np.nan), np.full(size, np.nan)
