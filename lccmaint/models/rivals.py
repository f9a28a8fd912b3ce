"""Simple policies that the review's models leave out, and that are often cheaper than they are.

The review's inspection for hidden failures renews only after a failure, its condition-based
policies always pay to inspect, and its groups always share their visits.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, amount, plain, positive, whole_number
from lccmaint.core.discounting import annual, annuity, discount, require_discounting
from lccmaint.core.display import COUNT, MONEY, TIME
from lccmaint.core.fixed import Fixed
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve, intervals_around
from lccmaint.core.policy import Cycle, IntervalPolicy
from lccmaint.core.search import NEGLIGIBLE, Optimum, Priced
from lccmaint.errors import InputError
from lccmaint.models.age import AgeReplacement
from lccmaint.models.condition import ConditionBased
from lccmaint.models.group import GroupReplacement
from lccmaint.models.inspection import PeriodicInspection
from lccmaint.models.markov.graded import GradedInspection
from lccmaint.models.markov.inspection import MarkovInspection
from lccmaint.models.net_cost import minimise_net

_COUNTS = (1, 2, 3, 4, 6, 9, 14, 22, 35, 60, 100, 200)


@dataclass(frozen=True)
class InspectedAge(Priced):
    """The best replacement age, and the number of evenly spaced inspections up to it."""

    interval: float = field(metadata=TIME)
    inspections: int = field(metadata=COUNT)
    cost_rate: float = field(metadata=MONEY)


class InspectAndReplace(Fixed):
    """Inspect for a hidden failure, and replace at the last inspection whatever it shows.

    The inspections are evenly spaced, and the last falls at the replacement age. One that finds a
    failure renews the asset early. With a single inspection, this is age replacement of an asset
    whose failure stays hidden.

    Parameters
    ----------
    lifetime : frozen scipy.stats distribution
        Time to failure. It sets the unit of time.
    inspection_cost : float
        Cost of each inspection, including the last.
    preventive_cost, failure_cost : float
        Cost of replacing an asset that is found working, and one that is found failed.
    downtime_cost : float
        Cost of each unit of time spent failed.
    discount_rate : float, optional
        Effective rate per unit of time.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> valve = lm.InspectAndReplace(stats.norm(15, 1.5), inspection_cost=500,
    ...     preventive_cost=30_000, failure_cost=100_000, downtime_cost=20_000, discount_rate=0.05)
    >>> best = valve.optimum()
    >>> round(best.interval, 2), best.inspections, round(best.cost_rate)
    (12.13, 1, 1981)
    """

    def __init__(
        self,
        lifetime: Any,
        *,
        inspection_cost: float,
        preventive_cost: float,
        failure_cost: float,
        downtime_cost: float,
        discount_rate: float = 0.0,
    ) -> None:
        self.lifetime, self._life = lifetime, Lifetime(lifetime).single()
        self.inspection_cost = amount("inspection_cost", inspection_cost)
        self.preventive_cost = amount("preventive_cost", preventive_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self.downtime_cost = amount("downtime_cost", downtime_cost)
        self.discount_rate = amount("discount_rate", discount_rate)
        self._r = float(np.log1p(self.discount_rate))
        self._service = self._life.discounted_survival(self._r)
        prices = {"inspection_cost": 0, "failure_cost": 0, "downtime_cost": self.downtime_cost}
        unattended = PeriodicInspection(self._life, **prices, discount_rate=self.discount_rate)
        self._never = float(unattended.cost_rate(np.inf))

    def cost_rate(self, interval: ArrayLike, inspections: int = 1) -> FloatArray:
        """The cost per unit of time: ln(1 + discount_rate) times the present value.

        Parameters
        ----------
        interval : float or array
            The replacement age. If it is infinite, the asset is never looked at.
        inspections : int, optional
            The number of inspections up to that age.
        """
        ages = positive("interval", interval, infinite=True)
        rates, finite = np.full(ages.shape, self._never), np.isfinite(ages)
        rates[finite] = self._rates(ages[finite], whole_number("inspections", inspections))
        return plain(rates)

    def present_value(self, interval: ArrayLike, inspections: int = 1) -> FloatArray:
        """The expected discounted cost over an unbounded horizon.

        Parameters
        ----------
        interval, inspections
            As for `cost_rate`.
        """
        require_discounting(self.discount_rate)
        return plain(self.cost_rate(interval, inspections) / self._r)

    def equivalent_annual_cost(self, interval: ArrayLike, inspections: int = 1) -> FloatArray:
        """The discount rate times the present value, or the long-run average at a zero rate.

        Parameters
        ----------
        interval, inspections
            As for `cost_rate`.
        """
        return annual(self.cost_rate(interval, inspections), self._r)

    def optimum(self) -> InspectedAge:
        """The age and the number of inspections, up to 200, that are best together."""
        found = {count: self._best_age(count) for count in _COUNTS}
        while True:
            least = min(each.cost_rate for each in found.values())
            counts = sorted(found)
            best = next(n for n in counts if found[n].cost_rate <= least * (1 + NEGLIGIBLE))
            at = counts.index(best)
            halfway = {(best + other) // 2 for other in counts[max(at - 1, 0) : at + 2]}
            if halfway <= found.keys():
                result = InspectedAge(found[best].interval, best, found[best].cost_rate)
                return result._discounted(self._r)
            found |= {count: self._best_age(count) for count in halfway - found.keys()}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the EAC against the replacement age, with the best number of inspections.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        best = self.optimum()
        ages = intervals_around(best.interval, self._life.median)
        costs = self.equivalent_annual_cost(ages, best.inspections)
        point = best.interval, best.equivalent_annual_cost
        return cost_curve(axes(ax, "Replacement age", EAC), ages, costs, point)

    def _best_age(self, count: int) -> Optimum:
        gross = self._r * self.failure_cost + self.downtime_cost
        grid = self._life.grid()
        return minimise_net(lambda k: self._rates(k, count), grid, never=self._never, gross=gross)

    def _rates(self, ages: FloatArray, count: int) -> FloatArray:
        times = np.outer(np.arange(count + 1) / count, ages)
        worth, working = discount(self._r, times), self._life.sf(times)
        found = np.diff(self._life.cdf(times), axis=0)
        length = (working * worth)[:-1].sum(axis=0) * annuity(self._r, ages / count)
        cost = (
            self.inspection_cost * (working[:-1] * worth[1:]).sum(axis=0)
            + self.failure_cost * (found * worth[1:]).sum(axis=0)
            + self.preventive_cost * working[-1] * worth[-1]
            + self.downtime_cost * np.maximum(length - self._service(ages), 0)
        )
        return cost / length


class WithoutInspection(IntervalPolicy):
    """The asset of a condition-based policy, replaced by age and never inspected.

    Parameters
    ----------
    policy : ConditionBased or MarkovInspection
        Gives the deterioration and the costs. Its failures must be noticed at once.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> grades = {"new": {"worn": 0.2}, "worn": {"failed": 0.2}, "failed": {}}
    >>> costs = {"preventive_cost": 1000, "failure_cost": 20_000}
    >>> inspected = lm.MarkovInspection(grades, inspection_cost=500, **costs)
    >>> round(lm.WithoutInspection(inspected).optimum().interval, 2)
    2.06
    >>> round(lm.AgeReplacement(stats.gamma(2, scale=5), **costs).optimum().interval, 2)
    2.06
    """

    def __init__(self, policy: ConditionBased | MarkovInspection) -> None:
        if policy.downtime_cost is not None:
            raise InputError("policy must have no downtime_cost: a hidden failure needs inspection")
        super().__init__(policy.discount_rate)
        self.policy = policy
        costs: dict[str, Any] = {"inspection_cost": 0, "discount_rate": policy.discount_rate}
        costs |= {"preventive_cost": policy.preventive_cost, "failure_cost": policy.failure_cost}
        # A free inspection at which the asset is always renewed is no inspection.
        self._free: Any
        if isinstance(policy, MarkovInspection):
            kind = MarkovInspection
            if isinstance(policy, GradedInspection):
                kind, costs["preventive_cost"] = GradedInspection, policy.preventive_costs
            self._free, self._limit = kind(policy.rates, **costs), policy.states[0]
        else:
            level = policy.failure_level
            self._free, self._limit = (
                ConditionBased(policy.process, failure_level=level, **costs),
                0,
            )

    def _cycle(self, interval: FloatArray) -> Cycle:
        return Cycle(self._free.cost_rate(interval, self._limit), 1.0)

    def _never(self) -> float:
        return float(self._free.cost_rate(np.inf, self._limit))

    def _grid(self) -> FloatArray:
        policy = self.policy
        if isinstance(policy, MarkovInspection):
            stays = [1 / sum(row.values()) for row in list(policy.rates.values())[:-1]]
            return np.geomspace(min(stays) / 1000, 20 * sum(stays), 120)
        mean, sd = policy.process.mean_rate, policy.process.sd_rate
        return (policy.failure_level / mean + (sd / mean) ** 2) * np.geomspace(1e-3, 6, 60)

    def _search(self) -> Optimum:
        never = self._never()
        if self.policy.failure_cost <= self.policy.preventive_cost:
            return Optimum(np.inf, never)
        # The cost comes from tables, whose error must not pass for a saving.
        blur = 1e-7 * never + 1e-10 * self._r * self.policy.preventive_cost

        def cost(ages: FloatArray) -> FloatArray:
            rates = self._cost_rate(ages)
            return np.where(abs(rates - never) < blur, never, rates)

        gross = 10 * self._r * self.policy.preventive_cost
        return minimise_net(cost, self._grid(), never=never, gross=gross)


@dataclass(frozen=True)
class SeparateAges(Priced):
    """Each component's best replacement age, and the cost of them all."""

    ages: Mapping[str, float]
    cost_rate: float = field(metadata=MONEY)


class SeparateReplacement(Fixed):
    """The components of a group, each replaced at its own best age and paying its own set-up.

    Parameters
    ----------
    group : GroupReplacement
        Gives the components and the set-up cost.

    Attributes
    ----------
    components : dict of AgeReplacement
        Each component's policy, by name.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> life = stats.weibull_min(3, scale=8)
    >>> seal = lm.BlockReplacement(life, preventive_cost=1500, failure_cost=25_000)
    >>> group = lm.GroupReplacement({"seal": seal}, setup_cost=4000)
    >>> lm.SeparateReplacement(group).optimum().cost_rate < group.optimum().cost_rate
    True
    """

    def __init__(self, group: GroupReplacement) -> None:
        self.group, self.discount_rate = group, group.discount_rate
        self.components = {
            name: AgeReplacement(
                part.lifetime,
                preventive_cost=part.preventive_cost + group.setup_cost,
                failure_cost=part.failure_cost,
                discount_rate=group.discount_rate,
            )
            for name, part in group.components.items()
        }

    def optimum(self) -> SeparateAges:
        """The best age of each component, which is infinite where running to failure is best."""
        best = {name: part.optimum() for name, part in self.components.items()}
        ages = {name: each.interval for name, each in best.items()}
        total = float(sum(each.cost_rate for each in best.values()))
        return SeparateAges(ages, total)._discounted(np.log1p(self.discount_rate))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot each component's EAC against its replacement age.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax = axes(ax, "Replacement age", EAC)
        for part in self.components.values():
            part.plot(ax)
        return ax
