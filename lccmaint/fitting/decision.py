"""From a fitted lifetime to a replacement age, with the doubt that the fit leaves.

Each lifetime on the edge of the fit's confidence region gets its own optimum. The range of those
optima is the profile-likelihood interval of the optimal age, and likewise for the saving.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize

from lccmaint.core.checks import FloatArray
from lccmaint.core.discounting import present_worth
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.search import Optimum
from lccmaint.fitting.lifetime import LifetimeFit
from lccmaint.models.age import AgeReplacement


@dataclass(frozen=True)
class Swing:
    """The optimal age and its cost when one input takes its low and its high value."""

    name: str
    values: tuple[float, float]
    ages: tuple[float, float]
    costs: tuple[float, float]


class AgeDecision:
    """Age replacement under a fitted lifetime, at a confidence `level`."""

    def __init__(self, fit: LifetimeFit, level: float = 0.95, **costs: float) -> None:
        """`costs` are the keyword arguments of `AgeReplacement`."""
        self.fit, self.level, self._costs = fit, level, costs
        self.policy = self._policy(fit.lifetime)
        self.best = self.policy.optimum()
        self._rivals = self._policy(fit.plausible_lifetimes(level))

    def age_interval(self) -> tuple[float, float]:
        """The confidence interval of the optimal age. Infinity means running to failure."""
        return _span(self._rival_optima.interval, self.best.interval)

    def saving_interval(self, other_age: float = np.inf) -> tuple[float, float]:
        """The confidence interval of what the recommended age saves a year over another."""
        savings = [
            policy.cost_rate(other_age) - policy.cost_rate(self.best.interval)
            for policy in (self._rivals, self.policy)
        ]
        return _span(*savings)

    def worst_regret(self) -> float:
        """The largest share by which the recommended age may cost more than the true best."""
        least = self._rival_optima.cost_rate
        excess = self._rivals.cost_rate(self.best.interval) - least
        # Thin records allow lives so long that their discounted cost is nothing.
        floor = 1e-6 * self.best.cost_rate or 1e-12 * self.policy.failure_cost
        return float(np.max(excess / np.maximum(least, floor), initial=0))

    def cost_band(self, ages: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The confidence limits of the cost at each age."""
        # One lifetime at a time, so that each is integrated once for all the ages.
        lives = Lifetime(self._rivals.lifetime)
        singles = (lives.take(lives.shape, index) for index in range(*lives.shape))
        costs = [self._policy(life).cost_rate(ages) for life in singles]
        return np.min(costs, axis=0), np.max(costs, axis=0)

    def near_optimal(self, margin: float = 0.01) -> tuple[float, float]:
        """The unbroken range of ages round the optimum that cost at most `margin` more."""
        limit, best = (1 + margin) * self.best.cost_rate, self.best.interval
        grid = Lifetime(self.fit.lifetime).grid()
        grid = np.union1d(grid, [best]) if best < np.inf else grid
        dear = np.flatnonzero(self.policy.cost_rate(grid) > limit)

        def crossing(step: int) -> float:
            if step + 1 == grid.size:
                return np.inf
            start, end = grid[step : step + 2]
            return optimize.brentq(
                lambda age: self.policy.cost_rate(age) - limit, start, end, xtol=1e-9 * start
            )

        younger, older = dear[grid[dear] < best], dear[grid[dear] > best]
        return (
            crossing(younger[-1]) if younger.size else 0.0,
            crossing(older[0] - 1) if older.size else np.inf,
        )

    def swings(self, cost_share: float, rate_step: float) -> list[Swing]:
        """Each cost and the rate moved alone, and each fitted parameter to its confidence limits.

        The widest swing in cost comes first.
        """
        found = []
        for name, value in self._costs.items():
            step = rate_step if name == "discount_rate" else cost_share * value
            values = max(value - step, 0.0), value + step
            low, high = (self._policy(self.fit.lifetime, **{name: v}).optimum() for v in values)
            ages, costs = (low.interval, high.interval), (low.cost_rate, high.cost_rate)
            found.append(Swing(name, values, ages, costs))
        optima: Any = self._rival_optima
        for name, edge in self.fit.plausible_parameters(self.level).items():
            ends = [edge.argmin(), edge.argmax()]
            found.append(
                Swing(name, *(tuple(x[ends]) for x in (edge, optima.interval, optima.cost_rate)))
            )
        return sorted(found, key=lambda swing: -abs(swing.costs[1] - swing.costs[0]))

    def simulate(self, age: float, years: float, seed: int) -> FloatArray:
        """Present values of one new asset's costs over `years`, in random futures."""
        life, generator = Lifetime(self.fit.lifetime), np.random.default_rng(seed)
        runs = int(np.clip(2e6 * min(age, life.median) / years, 500, 20_000))
        now, total, running = np.zeros(runs), np.zeros(runs), np.arange(runs)
        while running.size:
            lives = life.sample(running.size, generator)
            now[running] += np.minimum(lives, age)
            cost = np.where(lives < age, self.policy.failure_cost, self.policy.preventive_cost)
            within = now[running] <= years
            running = running[within]
            total[running] += cost[within] * present_worth(self.policy.discount_rate, now[running])
        return total

    @cached_property
    def _rival_optima(self) -> Optimum:
        return self._rivals.optimum()

    def _policy(self, lifetime: Any, **changes: float) -> AgeReplacement:
        return AgeReplacement(lifetime, **self._costs | changes)


def _span(values: Any, estimate: Any) -> tuple[float, float]:
    return float(np.min(values, initial=estimate)), float(np.max(values, initial=estimate))
