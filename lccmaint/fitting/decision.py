"""From a fitted lifetime to a replacement age, with the uncertainty that the fit leaves.

Each lifetime on the edge of the fit's confidence region gets its own optimum. The range of those
optima is the profile-likelihood interval of the optimal age, and likewise for the saving.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat
from typing import Any

import numpy as np
from scipy import optimize

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result, Shown
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.search import Optimum
from lccmaint.core.simulation import simulate_costs
from lccmaint.fitting.lifetime import LifetimeFit
from lccmaint.models.age import AgeReplacement


@dataclass(frozen=True)
class Swing(Result):
    """The optimal age and its cost when one input takes its low and its high value."""

    name: str
    values: tuple[float, float]
    ages: tuple[float, float]
    costs: tuple[float, float]


class AgeDecision(Shown):
    """Age replacement under a fitted lifetime, with confidence intervals for the decision.

    Costs per unit of time are cost rates, as `AgeReplacement.cost_rate` gives them.

    Parameters
    ----------
    fit : LifetimeFit
        What `fit_lifetime` returned; with covariates, the fit for one unit from its `at`.
    level : float, optional
        The confidence level.
    **costs : float
        The keyword arguments of `AgeReplacement`.

    Attributes
    ----------
    policy : AgeReplacement
        The policy under the fitted lifetime.
    best : Optimum
        Its optimum.

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_lifetime([6, 7, 8, 9, 9, 10, 11, 11, 12, 14])
    >>> decision = lm.AgeDecision(fit, preventive_cost=1000, failure_cost=5000)
    >>> [round(age, 1) for age in (decision.best.interval, *decision.age_interval())]
    [6.0, 4.6, 7.3]
    """

    def __init__(self, fit: LifetimeFit, level: float = 0.95, **costs: float) -> None:
        self.fit, self.level, self._costs = fit, level, costs
        self.policy = self._policy(fit.lifetime)
        self.best = self.policy.optimum()
        self._rivals = self._policy(fit.plausible_lifetimes(level))

    def age_interval(self) -> tuple[float, float]:
        """The confidence interval of the optimal age. Infinity means running to failure."""
        return _span(self._rival_optima.interval, self.best.interval)

    def saving_interval(self, other_age: float = np.inf) -> tuple[float, float]:
        """The confidence interval of what the recommended age saves over another.

        Parameters
        ----------
        other_age : float, optional
            The age to compare with; running to failure if left out.
        """
        ages = np.array([other_age, self.best.interval])
        other, chosen = np.column_stack([self.policy.cost_rate(ages), *self._rival_costs(ages)])
        return _span(other - chosen, other[0] - chosen[0])

    def worst_regret(self) -> float:
        """The largest share by which the recommended age may cost more than the true best."""
        least = self._rival_optima.cost_rate
        excess = self._rival_costs(self.best.interval) - least
        # Thin records allow lives so long that their discounted cost is nothing.
        floor = 1e-6 * self.best.cost_rate or 1e-12 * self.policy.failure_cost
        return float(np.max(excess / np.maximum(least, floor), initial=0))

    def cost_band(self, ages: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The confidence limits of the cost.

        Parameters
        ----------
        ages : array
            Replacement ages.
        """
        costs = self._rival_costs(ages)
        return np.min(costs, axis=0), np.max(costs, axis=0)

    def near_optimal(self, margin: float = 0.01) -> tuple[float, float]:
        """The unbroken range of ages round the optimum that cost little more.

        Parameters
        ----------
        margin : float, optional
            The share by which they may cost more.
        """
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

        Parameters
        ----------
        cost_share : float
            The share by which each cost is lowered and raised.
        rate_step : float
            The amount by which the discount rate is lowered and raised.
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
            if name in self.fit.known:
                continue
            ends = [edge.argmin(), edge.argmax()]
            found.append(
                Swing(name, *(tuple(x[ends]) for x in (edge, optima.interval, optima.cost_rate)))
            )
        return sorted(found, key=lambda swing: -abs(swing.costs[1] - swing.costs[0]))

    def simulate(self, age: float, years: float, seed: int) -> FloatArray:
        """Present values of one new asset's costs in 500 to 20,000 Monte Carlo histories.

        Parameters
        ----------
        age : float
            The replacement age.
        years : float
            The length of a history.
        seed : int
            The same seed gives the same histories.
        """
        life, policy = Lifetime(self.fit.lifetime), self.policy
        # One cycle at a time, on a stream that the trial draw leaves alone: stored reports recur.
        streams = chain([np.random.default_rng(seed)], repeat(np.random.default_rng(seed)))

        def draw(shape: tuple[int, int], _: Any) -> tuple[FloatArray, FloatArray]:
            lives = life.sample((1, shape[1]), next(streams))
            costs = np.where(lives < age, policy.failure_cost, policy.preventive_cost)
            return np.minimum(lives, age), costs

        histories = int(np.clip(2e6 * min(age, life.median) / years, 500, 20_000))
        r = np.log1p(policy.discount_rate)
        return simulate_costs(draw, r=r, horizon=years, histories=histories, seed=seed)

    def _shown(self) -> dict[str, Any]:
        return {
            "interval": self.best.interval,
            "confidence_interval": self.age_interval(),
            "level": self.level,
            "equivalent_annual_cost": self.best.equivalent_annual_cost,
        }

    def _rival_costs(self, ages: Any) -> FloatArray:
        return np.array([policy.cost_rate(ages) for policy in self._each_rival])

    @cached_property
    def _each_rival(self) -> list[AgeReplacement]:
        """One lifetime at a time, so that each is integrated once for all ages."""
        lives = Lifetime(self._rivals.lifetime)
        return [self._policy(lives.take(lives.shape, index)) for index in range(*lives.shape)]

    @cached_property
    def _rival_optima(self) -> Optimum:
        return self._rivals.optimum()

    def _policy(self, lifetime: Any, **changes: float) -> AgeReplacement:
        return AgeReplacement(lifetime, **self._costs | changes)


def _span(values: Any, estimate: Any) -> tuple[float, float]:
    return float(np.min(values, initial=estimate)), float(np.max(values, initial=estimate))
