"""Age and block replacement in continuous time, with paper 1's extensions.

An operating cost c(u) at age u adds to a cycle's discounted cost. With g(u) = e^(-ru) S(u) c(u),

    age:    G(k) = ∫ g(u) du,        block:    G(k) + ∫ g(u) M_r(k - u) du,

both over (0, k), since each replacement in a block starts the same costs again. A minimum
reliability caps the interval.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from lccmaint.core.checks import FloatArray, Function, amount
from lccmaint.core.discounting import discount
from lccmaint.core.policy import Cycle, IntervalPolicy
from lccmaint.core.quadrature import Antiderivative, gauss
from lccmaint.core.search import Optimum, minimise
from lccmaint.errors import InputError
from lccmaint.models.age import AgeReplacement
from lccmaint.models.block import BlockReplacement
from lccmaint.models.replacement import ReplacementPolicy

_SURVIVING = special.expit(np.r_[-27, -20, -14, -10, -7:-3, -3:4:0.75, 4, 6, 9, 13])


class ExtendedReplacement(IntervalPolicy):
    """Age or block replacement with an operating cost, a minimum reliability, or both.

    Parameters
    ----------
    policy : AgeReplacement or BlockReplacement
        For a single asset.
    operating_cost : callable, optional
        Cost per unit of time, as a function of an array of ages.
    minimum_reliability : float, optional
        The least probability of surviving to the planned replacement.

    Attributes
    ----------
    longest : float
        The longest interval that meets `minimum_reliability`.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
    >>> pump = lm.AgeReplacement(stats.weibull_min(3, scale=14), **costs)
    >>> lm.ExtendedReplacement(pump, operating_cost=lambda age: 200 * age).optimum()
    Optimum(interval=6.8972, cost_rate=2781.1, equivalent_annual_cost=2836.4)
    >>> round(lm.ExtendedReplacement(pump, minimum_reliability=0.95).optimum().interval, 2)
    5.2
    """

    def __init__(
        self,
        policy: ReplacementPolicy,
        *,
        operating_cost: Function | None = None,
        minimum_reliability: float = 0.0,
    ) -> None:
        if not isinstance(policy, AgeReplacement | BlockReplacement):
            raise InputError(
                f"policy must be an AgeReplacement or BlockReplacement, not {type(policy).__name__}"
            )
        super().__init__(policy.discount_rate, policy.initial_cost)
        if amount("minimum_reliability", minimum_reliability) >= 1:
            raise InputError("minimum_reliability must be below 1")
        self.policy, self._life = policy, policy._life.single()
        self.operating_cost, self.minimum_reliability = operating_cost, minimum_reliability
        self.longest = float(self._life.isf(minimum_reliability)) if minimum_reliability else np.inf
        self._running = Antiderivative(self._density, self._life.discounted_knots(self._r))

    def _density(self, age: FloatArray) -> FloatArray:
        cost = self.operating_cost(age) if self.operating_cost else 0.0
        return discount(self._r, age) * self._life.sf(age) * cost

    def _cycle(self, interval: FloatArray) -> Cycle:
        cycle, running = self.policy._cycle(interval), self._running(interval)
        if self.operating_cost and isinstance(self.policy, BlockReplacement):
            life, renewals = self._life, self.policy._tables
            # Panels follow both the fall of S(u) and the rise of M(k - u).
            marks = np.append(0.0, life.isf(_SURVIVING))[:, None] + 0 * interval
            cuts = [marks, interval - marks]
            if life.spread < life.median / 4:  # M climbs in steps, the nth around n lives.
                last = np.floor(interval / life.mean)
                for n in np.maximum(last + np.array([[-1], [0], [1]]), 1):
                    cuts.append(interval - n * life.mean - np.sqrt(n) * (marks[1::2] - life.mean))
            edges = np.sort(np.clip(np.vstack(cuts), 0, interval), axis=0)
            ages, weights = gauss(edges[:-1], edges[1:], order=6)
            later = renewals.discounted(self._r, np.maximum(interval - ages, 0).ravel())
            # Only M's departure from M(k) is left to these panels, so that their error fades as
            # k grows and cannot pass for a saving on running to failure.
            whole = renewals.discounted(self._r, interval)
            short = weights * self._density(ages) * (whole - later.reshape(ages.shape))
            running = running * (1 + whole) - short.sum(axis=(0, 1))
        return Cycle(cycle.cost + running, cycle.length)

    def _never(self) -> float:
        length = self._life.discounted_survival(self._r).values[-1]
        return self.policy._never() + self._running.values[-1] / length

    def _grid(self) -> FloatArray:
        life = self._life
        if not isinstance(self.policy, BlockReplacement):
            return life.grid()
        end = np.clip(life.isf(1e-6), 8 * life.median, 64 * life.median)
        return life.block_grid(end, per_spread=4, most=600)

    def _search(self) -> Optimum:
        if not self.operating_cost:
            best = self.policy._search()
            if best.interval <= self.longest:
                return best
        grid = self._grid()
        end = min(grid[-1], self.longest)
        grid = np.concatenate([end * np.logspace(-6, -1, 11), grid[grid < end], [end]])
        never = self._never() if self.longest == np.inf else np.inf
        return minimise(lambda k: self._cycle(k).cost_rate, grid, never=never, bounded=True)


Extended = ExtendedReplacement  # the name by which the first release's notebooks import it
