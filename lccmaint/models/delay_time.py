"""The delay-time model (review, section 3.3).

Defects arise as a Poisson process with rate λ. Each becomes a failure after a delay with
distribution G, unless an inspection finds it first. Inspection every τ clears them all, so at a
time t after one, failures come at the rate λ G(t), and a cycle costs

    c_F λ ∫ e^(−rt) G(t) dt + e^(−rτ) [c_I + c_R λ ∫ (1 − G(t)) dt],    both over (0, τ).

The review has no discounting and no cost c_R of repairing a defect that was found in time.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray, amount
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.policy import Cycle, IntervalPolicy
from lccmaint.core.quadrature import Antiderivative
from lccmaint.core.search import Optimum


class DelayTime(IntervalPolicy):
    """The delay-time model: inspect at a fixed interval to find defects before they fail.

    Parameters
    ----------
    delay : scipy.stats distribution
        Time from when a defect can first be found until it causes a failure.
    defect_rate : float
        Mean number of new defects per unit of time.
    inspection_cost : float
        Cost of one inspection.
    failure_cost : float
        Cost of a defect that becomes a failure.
    repair_cost : float, optional
        Cost of repairing a defect that an inspection finds.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> line = lm.DelayTime(
    ...     stats.expon(scale=0.5), defect_rate=4, inspection_cost=200, failure_cost=3000
    ... )
    >>> line.optimum()
    Optimum(interval=0.14173, cost_rate=2962, equivalent_annual_cost=2962)
    """

    def __init__(
        self,
        delay: Any,
        *,
        defect_rate: float,
        inspection_cost: float,
        failure_cost: float,
        repair_cost: float = 0.0,
        discount_rate: float = 0.0,
    ) -> None:
        super().__init__(amount("discount_rate", discount_rate))
        self._life = Lifetime(delay, "delay").single()
        self.delay = self._life.frozen
        self.defect_rate = amount("defect_rate", defect_rate)
        self.inspection_cost = amount("inspection_cost", inspection_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self.repair_cost = amount("repair_cost", repair_cost)
        self._pending = self._life.discounted_survival(0)
        self._matured = Antiderivative(
            lambda t: discount(self._r, t) * self._life.cdf(t),
            self._life.discounted_knots(self._r),
        )

    def _cycle(self, interval: FloatArray) -> Cycle:
        end = self._matured.knots[-1]
        late = discount(self._r, end) * annuity(self._r, np.maximum(interval - end, 0))
        failures = self.defect_rate * (self._matured(interval) + late)
        visit = self.inspection_cost + self.repair_cost * self.defect_rate * self._pending(interval)
        cost = self.failure_cost * failures + discount(self._r, interval) * visit
        return Cycle(cost, annuity(self._r, interval))

    def _never(self) -> float:
        worth = self._r * self._matured.values[-1] if self._r else 1.0
        return self.failure_cost * self.defect_rate * float(worth)

    def _search(self) -> Optimum:
        if self.inspection_cost or self.repair_cost or not self._never():
            return super()._search()
        # Free inspection and repair prevent all failures if the interval is the least delay.
        return Optimum(float(self._life.lower), 0.0)

    def _grid(self) -> FloatArray:
        return self._life.grid()
