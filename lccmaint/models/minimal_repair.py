"""Periodic replacement with minimal repair: a repair leaves the asset as old as it was.

Failures then form a Poisson process whose mean is the cumulative hazard H. With
H_r(k) = ∫ e^(-rt) dH(t) over (0, k) and a(k) = (1 - e^(-rk)) / r,

    cost rate = (c_F H_r(k) + c_P e^(-rk)) / a(k),

as in section 3.2 of Mazzuchi, van Noortwijk and Kallen.
"""

import numpy as np

from lccmaint.core.checks import FloatArray, plain
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.policy import Cycle
from lccmaint.core.quadrature import Antiderivative
from lccmaint.models.replacement import ReplacementPolicy


class MinimalRepair(ReplacementPolicy):
    """Periodic replacement with minimal repair: a repair leaves the asset "as bad as old".

    Repairs do not renew, so under a rising hazard some finite interval pays however cheap they
    are, unless discounting has made the saving negligible by then.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to the first failure. Its hazard rate is the rate of all later failures too.
    preventive_cost : float or array
        Cost of a planned replacement.
    failure_cost : float or array
        Cost of one repair.
    discount_rate : float or array, optional
        Real effective rate per unit of time, such as 0.04.
    initial_cost : float or array, optional
        Paid once at time 0, such as the first purchase.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> life = stats.weibull_min(3, scale=14)
    >>> lm.MinimalRepair(life, preventive_cost=12_000, failure_cost=2000).optimum()
    Optimum(interval=20.191, cost_rate=891.46, equivalent_annual_cost=891.46)
    """

    def _tabulate(self) -> "_Repairs":
        return _Repairs(self._life, self._r)

    def _cycle(self, interval: FloatArray) -> Cycle:
        planned = self.preventive_cost * discount(self._r, interval)
        return Cycle(self._priced(self._tables(interval)) + planned, annuity(self._r, interval))

    def _never(self) -> float:
        return plain(self._priced(self._tables.rate_for_ever()))

    def _priced(self, repairs: FloatArray | float) -> FloatArray:
        """Free repairs cost nothing, even infinitely many."""
        with np.errstate(over="ignore"):
            return np.asarray(self.failure_cost * np.where(self.failure_cost > 0, repairs, 0.0))

    def _grid(self) -> FloatArray:
        return self._life.grid()

    def _variance(self, interval: float) -> float:
        twice = 2 * self._r
        repairs = _Repairs(self._life, twice)(np.array(interval))
        return float(self.failure_cost * self._priced(repairs) / -np.expm1(-twice * interval))


class _Repairs:
    """H_r(k) for one lifetime and rate, integrated by parts because H is smoother than h."""

    def __init__(self, life: Lifetime, r: float) -> None:
        self.life, self.r = life, r
        if r:
            # A fast-growing H outlasts the usual reach of discounting.
            knots = np.union1d(life.discounted_knots(r), np.arange(50, 701, 10) / r)
            knots = knots[life.cumulative_hazard(knots) < 1e200]
            self._end, self._integral = knots[-1], Antiderivative(self._discounted, knots)

    def __call__(self, interval: FloatArray) -> FloatArray:
        if not self.r:
            return self.life.cumulative_hazard(interval)
        last = self._discounted(np.minimum(interval, self._end))
        total = last + self.r * self._integral(interval)
        # Past the end, repairs either add nothing or multiply faster than they are discounted.
        diverges = (interval > self._end) & (last > 1e-9 * total)
        return np.where(diverges | (interval >= self.life.upper) & self._bounded, np.inf, total)

    def rate_for_ever(self) -> float:
        """Repairs per unit of time with no replacement: r H_r(∞), or the limit of H(t) / t."""
        if self.r:
            return self.r * float(self(np.array(np.inf)))
        times = self.life.median * 4.0 ** np.arange(150)
        rates = self.life.cumulative_hazard(times) / times
        rates = rates[np.isfinite(rates)]
        if self._bounded or rates.size < 2 or rates[-1] > rates[-2] * (1 + 1e-10):
            return np.inf
        return 0.0 if rates[-1] < rates[-2] * (1 - 1e-10) else float(rates[-1])

    @property
    def _bounded(self) -> bool:
        return bool(np.isfinite(self.life.upper))

    def _discounted(self, time: FloatArray) -> FloatArray:
        return np.exp(-self.r * time) * self.life.cumulative_hazard(time)
