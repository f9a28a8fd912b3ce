"""Age replacement: renew at failure, or at age k if that comes first.

With survival function S, a cycle's discounted length is A(k) = ∫ e^(-rt) S(t) dt and its
discounted chance of failure is D(k) = ∫ e^(-rt) dF(t), both over (0, k). So

    cost rate = (c_F D(k) + c_P e^(-rk) S(k)) / A(k),

which is equation 4 of Mazzuchi, van Noortwijk and Kallen at r = 0, and r times their equation 5.
"""

from __future__ import annotations

import numpy as np

from lccmaint.core.checks import FloatArray, pick
from lccmaint.core.cycles import ContinuousRenewal
from lccmaint.core.discounting import discount
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.policy import Cycle
from lccmaint.core.quadrature import Antiderivative
from lccmaint.core.search import NEGLIGIBLE, Optimum
from lccmaint.models import age_batch
from lccmaint.models.replacement import ReplacementPolicy


class AgeReplacement(ReplacementPolicy):
    """Age replacement: replace at failure or at a planned age, whichever comes first.

    Arrays of costs, rates or distribution parameters describe many assets at once.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure. It sets the unit of time.
    preventive_cost : float or array
        Cost of a planned replacement.
    failure_cost : float or array
        Total cost of a corrective replacement, including the new asset.
    discount_rate : float or array, optional
        Real effective rate per unit of time, such as 0.04.
    initial_cost : float or array, optional
        Paid once at time 0, such as the first purchase.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> life = stats.weibull_min(3, scale=14)
    >>> pump = lm.AgeReplacement(
    ...     life, preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04
    ... )
    >>> pump.optimum()
    Optimum(interval=8.0639, cost_rate=2088.7, equivalent_annual_cost=2130.2)

    Several assets at once. The first should run to failure.

    >>> pumps = lm.AgeReplacement(life, preventive_cost=12_000, failure_cost=[1e4, 5e4, 1e6])
    >>> pumps.optimum().interval.round(2)
    array([ inf, 7.62, 2.55])
    """

    def _tabulate(self) -> _Integrals:
        return _Integrals(self._life, self._r)

    def _cycle(self, interval: FloatArray) -> Cycle:
        return self._priced(interval, *self._tables(interval))

    def _priced(self, interval: FloatArray, failures: FloatArray, length: FloatArray) -> Cycle:
        planned = discount(self._r, interval) * self._life.sf(interval)
        return Cycle(self.failure_cost * failures + self.preventive_cost * planned, length)

    def _never(self) -> float:
        return self.failure_cost * self._tables.failure_rate()

    def _grid(self) -> FloatArray:
        return self._life.grid()

    def _search_one(self) -> Optimum:
        if self.failure_cost <= self.preventive_cost:
            return Optimum(np.inf, self._never())
        return super()._search_one()

    def _variance(self, interval: float) -> float:
        return ContinuousRenewal(
            self._life,
            self.failure_cost,
            age_limit=interval,
            cost_at_limit=self.preventive_cost,
            discount_rate=self.discount_rate,
        ).present_value_variance()

    def _cost_rate(self, interval: FloatArray) -> FloatArray:
        if self._one_case:
            return super()._cost_rate(interval)
        shape = self._broadcast(interval=interval.shape)
        intervals = np.broadcast_to(interval, shape).ravel()
        rates = np.empty(intervals.size)
        for index in age_batch.blocks(intervals.size):
            part, ages = self._take(shape, index), intervals[index]
            integrals = age_batch.integrals(part._life, part._r, ages)
            rates[index] = part._priced(ages, *integrals).cost_rate
        for i in np.flatnonzero(np.isnan(rates)):
            rates[i] = self._take(shape, i)._cost_rate(np.array(intervals[i]))
        return rates.reshape(shape)

    def _search_many(self) -> tuple[FloatArray, FloatArray]:
        shape = self._shape
        preventive = np.broadcast_to(self.preventive_cost, shape).ravel()
        extra = np.broadcast_to(self.failure_cost, shape).ravel() - preventive
        ratio = np.divide(preventive, extra, out=np.full(extra.size, np.inf), where=extra > 0)
        if self._one_case:
            intervals, levels = age_batch.invert_condition(self._life, self._r, self._tables, ratio)
        else:
            intervals, levels = super()._search_many()
            for index in age_batch.blocks(ratio.size, age_batch.SOLVED_AT_ONCE):
                life, r = self._life.take(shape, index), pick(self._r, shape, index)
                intervals[index], levels[index] = age_batch.solve_condition(life, r, ratio[index])
        rates = extra * levels
        self._prefer_never(intervals, rates)
        return intervals, rates

    def _prefer_never(self, intervals: FloatArray, rates: FloatArray) -> None:
        """Put running to failure in place of each local minimum that does not beat it."""
        doubtful = np.flatnonzero(~np.isnan(intervals))
        if self._one_case:
            never = pick(self._never(), self._shape, doubtful)
        else:
            part = self._take(self._shape, doubtful)
            doubtful = doubtful[age_batch.may_not_pay(part._life, part._r, intervals[doubtful])]
            never = self._take(self._shape, doubtful)._cost_rate(np.full(doubtful.size, np.inf))
        loses = ~(rates[doubtful] < never * (1 - NEGLIGIBLE))
        intervals[doubtful[loses]] = np.inf
        rates[doubtful[loses]] = np.broadcast_to(never, loses.shape)[loses]


class _Integrals:
    """D(k) and A(k) for one lifetime and rate."""

    def __init__(self, life: Lifetime, r: float) -> None:
        self.life, self.r = life, r
        self.length = life.discounted_survival(r)
        # D is integrated by parts, because F is bounded where the density need not be.
        knots = self.length.knots if r else [0.0, 1.0]
        self._failed = Antiderivative(lambda t: r * np.exp(-r * t) * life.cdf(t), knots)

    def __call__(self, ages: FloatArray) -> tuple[FloatArray, FloatArray]:
        failures = self.life.cdf(ages)
        if self.r:
            failures = np.exp(-self.r * ages) * failures + self._failed(ages)
        return failures, self.length(ages)

    def failure_rate(self) -> float:
        """D / A at an infinite age: the cost rate of running to failure at a cost of one."""
        if self.r:
            return self._failed.values[-1] / self.length.values[-1]
        return 1 / self.life.mean
