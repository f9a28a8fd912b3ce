"""Block replacement: renew at every failure, and also at the times k, 2k, 3k, ...

With M_r(k) the expected number of discounted failures in (0, k] and a(k) = (1 - e^(-rk)) / r,

    cost rate = (c_F M_r(k) + c_P e^(-rk)) / a(k),

as in section 3.2 of Mazzuchi, van Noortwijk and Kallen.
"""

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.policy import Cycle
from lccmaint.core.quadrature import Antiderivative, gauss
from lccmaint.core.renewal import RenewalFunction
from lccmaint.core.search import Optimum, minimise
from lccmaint.models.age import AgeReplacement
from lccmaint.models.replacement import ReplacementPolicy


class BlockReplacement(ReplacementPolicy):
    """Block replacement: replace at every failure, and also at fixed intervals whatever the age.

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
    >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
    >>> lm.BlockReplacement(stats.weibull_min(3, scale=14), **costs).optimum()
    Optimum(interval=7.7296, cost_rate=2228.9, equivalent_annual_cost=2273.2)
    """

    def _tabulate(self) -> RenewalFunction:
        return RenewalFunction(self._life)

    def _cycle(self, interval: FloatArray) -> Cycle:
        self._tables.check(interval, self._r)
        return self._estimate(interval)

    def _estimate(self, interval: FloatArray) -> Cycle:
        failures, planned = self._tables.discounted(self._r, interval), discount(self._r, interval)
        cost = self.failure_cost * failures + self.preventive_cost * planned
        return Cycle(cost, annuity(self._r, interval))

    def _by_age(self) -> AgeReplacement:
        return AgeReplacement(
            self._life,
            preventive_cost=self.preventive_cost,
            failure_cost=self.failure_cost,
            discount_rate=np.expm1(self._r),
        )

    def _never(self) -> float:
        return self._by_age()._never()

    def _grid(self) -> FloatArray:
        """Intervals up to the longest that could be best."""
        life, grid = self._life, self._life.grid()
        end = np.clip(life.isf(1e-6), 8 * life.median, 512 * life.median)
        # M(k) >= k/mean - 1, so no interval saves more than (c_F - c_P) / k on never replacing.
        saving = self._never() - self._estimate(grid[grid <= life.median]).cost_rate.min()
        if saving > 0:
            end = min(end, 1.01 * (self.failure_cost - self.preventive_cost) / saving)
        return life.block_grid(end)

    def _search_one(self) -> Optimum:
        # No policy beats the best age, so where that is "never" the same holds here.
        by_age = self._by_age().optimum()
        if by_age.interval == np.inf:
            return by_age
        grid = self._grid()

        def cost(interval: FloatArray) -> FloatArray:
            rates = self._estimate(np.minimum(interval, grid[-1])).cost_rate
            return np.where(interval > grid[-1], np.inf, rates)

        best = minimise(cost, grid, never=self._never())
        if best.interval < np.inf:
            self._tables.check(best.interval, self._r)
        return best

    def _variance(self, interval: float) -> float:
        """Blocks are independent, and in each only Y, the discounted failures, is random.

        E[Y²] = M_2r(k) + 2 ∫ e^(-2rs) M_r(k - s) dM(s): each failure with itself, and with
        every later one.
        """
        life, r, renewals = self._life, self._r, self._tables
        if r * (interval - life.median) > 45:
            return self._by_age()._variance(np.inf)
        renewals.check(interval, r)
        # Later failures put steps and corners into M where the lifetime itself has none.
        knots = np.union1d(renewals.knots(interval, r), renewals.knots(interval, 2 * r))
        knots = Antiderivative(lambda s: discount(r, s) * renewals(s), knots).knots
        knots = np.union1d(knots, interval - knots)
        times, chances = life.outcomes(interval, knots)
        later, widths = gauss(knots[:-1], knots[1:])
        repeats = widths * renewals.repeats(later, derivative=1)
        # M is known better than its slope, so each panel gets exactly its own rise.
        missing = np.diff(renewals.repeats(knots)) - repeats.sum(axis=0)
        weights = np.append(chances, repeats + missing * gauss(0.0, 1.0)[1][:, None])
        times = np.append(times, later)
        pairs = weights @ (discount(2 * r, times) * renewals.discounted(r, interval - times))
        square = renewals.discounted(2 * r, interval) + 2 * pairs
        variance = max(square - renewals.discounted(r, interval) ** 2, 0.0)
        return self.failure_cost**2 * variance / -np.expm1(-2 * r * interval)
