"""Replacement that waits for an opportunity, such as a stop of the plant (review, section 3.4).

Opportunities come as a Poisson process with rate λ. A preventive replacement is made at the
first one after the threshold k, so at k + Y with Y exponential. Failures are replaced at once.
With ρ = λ + r, both policies need only the mean of a function over the discounted wait,

    [g](k) = ρ ∫ e^(−ρs) g(k + s) ds.

By age, the wait adds e^(−rk) [S](k) / ρ to the cycle's length, and λ times that is the
discounted chance of a preventive replacement. By block, it adds e^(−rk) / ρ to the length. It
adds e^(−rk) ([N](k) − N(k)) to the discounted failures, where N is the distribution function by
age and the renewal function by block.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import (
    FloatArray,
    Function,
    amount,
    non_negative,
    plain,
    positive_amount,
)
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.policy import Cycle, IntervalPolicy
from lccmaint.core.quadrature import integrate
from lccmaint.core.renewal import RenewalFunction
from lccmaint.core.search import NEGLIGIBLE, Optimum, minimise
from lccmaint.models.age import AgeReplacement

_WAITS = np.array([0, 2, 5, 10, 18, 36])


class _OpportunityPolicy(IntervalPolicy):
    def __init__(
        self,
        lifetime: Any,
        *,
        opportunity_rate: float,
        preventive_cost: float,
        failure_cost: float,
        discount_rate: float = 0.0,
    ) -> None:
        super().__init__(amount("discount_rate", discount_rate))
        self._life = Lifetime(lifetime).single()
        self.lifetime = self._life.frozen
        self.opportunity_rate = positive_amount("opportunity_rate", opportunity_rate)
        self.preventive_cost = amount("preventive_cost", preventive_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self._decay = self.opportunity_rate + self._r
        self._unhindered = AgeReplacement(
            self._life,
            preventive_cost=preventive_cost,
            failure_cost=failure_cost,
            discount_rate=discount_rate,
        )

    def cost_rate(self, interval: ArrayLike) -> FloatArray:
        """ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.

        Parameters
        ----------
        interval : float or array
            The threshold. 0 takes every opportunity, and infinity none.

        Returns
        -------
        float or array
        """
        interval = non_negative("interval", interval, infinite=True)
        self._check(interval[interval < np.inf])
        return plain(self._cost_rate(interval))

    def _check(self, interval: FloatArray) -> None:
        """Refuse thresholds whose cost cannot be found accurately."""

    def _never(self) -> float:
        return float(self._unhindered.cost_rate(np.inf))

    def _grid(self) -> FloatArray:
        return np.append(0.0, self._life.grid())

    def _search(self) -> Optimum:
        # No policy beats the best age, so where that is "never" the same holds here.
        if (by_age := self._unhindered.optimum()).interval == np.inf:
            return by_age
        best = minimise(self._cost_rate, self._grid(), never=self._never(), bounded=True)
        every = float(self._cost_rate(np.zeros(1))[0])
        if best.interval < np.inf and every <= best.cost_rate * (1 + NEGLIGIBLE):
            best = Optimum(0.0, every)
        return Optimum(best.interval, float(self.cost_rate(best.interval)))


class OpportunityAgeReplacement(_OpportunityPolicy):
    """Replace at failure, or at the first opportunity after the asset has reached a set age.

    An opportunity is a plant shutdown or the like. The policy's `interval` is the threshold age.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure. It sets the unit of time.
    opportunity_rate : float
        Mean number of opportunities per unit of time. They arrive as a Poisson process.
    preventive_cost : float
        Cost of a planned replacement.
    failure_cost : float
        Total cost of a corrective replacement, including the new asset.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> life = stats.weibull_min(3, scale=14)
    >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
    >>> lm.OpportunityAgeReplacement(life, opportunity_rate=1, **costs).optimum()
    Optimum(interval=7.1705, cost_rate=2114.5, equivalent_annual_cost=2156.5)
    """

    @cached_property
    def _tables(self) -> tuple[Function, ...]:
        """[S] and [F], since 1 − [S] has no digits left where failure is rare."""
        life = self._life
        return tuple(_after_wait(g, life.smooth_knots, self._decay) for g in (life.sf, life.cdf))

    def _cycle(self, interval: FloatArray) -> Cycle:
        failures, service = self._unhindered._tables(interval)
        surviving, failed = (table(interval) for table in self._tables)
        worth = discount(self._r, interval)
        waiting = worth * surviving / self._decay
        planned = self.opportunity_rate * waiting
        failures = failures + worth * (failed - self._life.cdf(interval))
        cost = self.preventive_cost * planned + self.failure_cost * failures
        return Cycle(cost, service + waiting)


class OpportunityBlockReplacement(_OpportunityPolicy):
    """Replace at failure, and at the first opportunity an interval after the last planned one.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure. It sets the unit of time.
    opportunity_rate : float
        Mean number of opportunities per unit of time. They arrive as a Poisson process.
    preventive_cost : float
        Cost of a planned replacement.
    failure_cost : float
        Total cost of a corrective replacement, including the new asset.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> life = stats.weibull_min(3, scale=14)
    >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
    >>> lm.OpportunityBlockReplacement(life, opportunity_rate=1, **costs).optimum()
    Optimum(interval=6.8531, cost_rate=2255.4, equivalent_annual_cost=2300.2)
    """

    @cached_property
    def _tables(self) -> tuple[RenewalFunction, Function]:
        renewals, end = RenewalFunction(self._life), self._grid()[-1]
        knots = np.union1d(renewals.knots(end, 0), renewals.knots(8 * end, 0))
        return renewals, _after_wait(renewals, knots, self._decay)

    def _check(self, interval: FloatArray) -> None:
        if interval.size:
            self._tables[0].check(interval + 1 / self._decay, self._r)

    def _cycle(self, interval: FloatArray) -> Cycle:
        renewals, renewals_after = self._tables
        worth = discount(self._r, interval)
        failures = renewals.discounted(self._r, interval)
        failures = failures + worth * (renewals_after(interval) - renewals(interval))
        planned = worth * self.opportunity_rate / self._decay
        return Cycle(
            self.preventive_cost * planned + self.failure_cost * failures,
            annuity(self._r, interval) + worth / self._decay,
        )

    def _grid(self) -> FloatArray:
        life = self._life
        end = np.clip(life.isf(1e-3), 6 * life.median, 60 * life.median)
        return np.append(0.0, life.block_grid(end))


def _after_wait(function: Function, knots: FloatArray, decay: float) -> Function:
    """[g] for a function that is smooth between the knots, built backwards from the last."""
    reach = 1 + _WAITS[-1] / decay / knots[-1]
    knots = np.union1d(knots, knots[-1] * np.geomspace(1, reach, 2 + int(2 * np.log(reach))))
    ends = np.append(knots[1:], np.inf)

    def within(start: FloatArray, end: FloatArray) -> FloatArray:
        edges = np.minimum(_WAITS[:, None], decay * (end - start))
        parts = integrate(lambda s: np.exp(-s) * function(start + s / decay), edges[:-1], edges[1:])
        return parts.sum(axis=0)

    values, carried = np.append(within(knots, ends), 0.0), np.exp(-decay * (ends - knots))
    for panel in reversed(range(len(knots))):
        values[panel] += carried[panel] * values[panel + 1]

    def mean(start: FloatArray) -> FloatArray:
        panel = np.searchsorted(knots, start, side="right") - 1
        return (
            within(start, ends[panel]) + np.exp(-decay * (ends[panel] - start)) * values[panel + 1]
        )

    return mean
