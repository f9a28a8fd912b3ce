"""The idea behind most policies: a cycle of random length T and cost that repeats for ever.

With C the cycle's cost discounted to its start at the continuous rate r,

    present value = E[C] / (1 - E[e^(-rT)]) = E[C] / (r E[a(T)]),    a(t) = (1 - e^(-rt)) / r.

So the cost per unit of time, r times the present value, is E[C] / E[a(T)]: a cycle's discounted
cost over its discounted length. At r = 0 that is the renewal-reward theorem, with no special
case. A policy says what its cycle is; the criteria and the optimum follow here.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, non_negative, plain, positive
from lccmaint.core.discounting import annual, require_discounting
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve, intervals_around
from lccmaint.core.search import Optimum, minimise
from lccmaint.errors import InputError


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
        """The cost per unit of time of an interval, as a continuous flow.

        It is r times the present value, with r = ln(1 + discount_rate), and the long-run average
        cost at a zero rate.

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
        >>> pump.cost_rate([5, 8, float("inf")]).round()
        array([2509., 2089., 3099.])
        """
        interval = positive("interval", interval, infinite=True)
        return plain(self._cost_rate(interval) + self._r * self.initial_cost)

    def present_value(self, interval: ArrayLike) -> FloatArray:
        """The expected present value (NPV) of all future costs, with any initial cost.

        The horizon is unbounded, so the discount rate must be above zero.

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
        >>> round(pump.present_value(8))
        53258
        """
        require_discounting(self.discount_rate)
        return plain(self.cost_rate(interval) / self._r)

    def equivalent_annual_cost(self, interval: ArrayLike) -> FloatArray:
        """The equivalent annual cost (EAC) of an interval, with any initial cost.

        It is the discount rate times the present value, and the long-run average at a zero rate.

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
        >>> round(pump.equivalent_annual_cost(8))
        2130
        """
        return annual(self.cost_rate(interval), self._r)

    def optimum(self) -> Optimum:
        """The interval with the least cost, found by a global search.

        Returns
        -------
        Optimum
            Its `interval` is infinite if no finite one pays.

        Examples
        --------
        >>> import lccmaint as lm
        >>> from scipy import stats
        >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
        >>> pump = lm.AgeReplacement(stats.weibull_min(3, scale=14), **costs)
        >>> pump.optimum()
        Optimum(interval=8.0639, cost_rate=2088.7, equivalent_annual_cost=2130.2)
        """
        best = self._search()
        cost_rate = plain(best.cost_rate + self._r * self.initial_cost)
        return Optimum(plain(best.interval), cost_rate)._discounted(self._r)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the EAC against the interval, with the optimum ringed and never acting dotted.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import lccmaint as lm
        >>> from scipy import stats
        >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
        >>> pump = lm.AgeReplacement(stats.weibull_min(3, scale=14), **costs)
        >>> ax = pump.plot()
        """
        best, longest = self.optimum(), getattr(self, "longest", np.inf)
        if np.ndim(best.interval):
            raise InputError("plot needs a single asset, but this model has arrays of inputs")
        typical = self._life.median if hasattr(self, "_life") else np.median(self._grid())
        x = intervals_around(best.interval, float(typical), longest)
        return cost_curve(
            axes(ax, "Interval", EAC),
            x,
            self.equivalent_annual_cost(x),
            (best.interval, best.equivalent_annual_cost),
            float(self.equivalent_annual_cost(np.inf)) if longest == np.inf else np.inf,
            label=type(self).__name__,
        )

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
