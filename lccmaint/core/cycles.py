"""Mean and variance of the cost of any renewal process, in discrete or continuous time.

A cycle has a random length T and ends with a cost c. With α = 1/(1 + i), the discounted cost K
over an unbounded horizon satisfies K = α^T (c + K'), where K' is an independent copy. Hence

    k = E[K] = E[α^T c] / (1 - E[α^T]),
    Var K = E[(α^T (c + k) - k)²] / (1 - E[α^2T]).

The second is equations 10 and 11 of van Noortwijk, *Cost-based criteria for obtaining optimal
design decisions*, rearranged as a mean of squares. Both are computed per unit of time, so they
pass smoothly into the long-run averages (equations 2 and 7) as the rate tends to zero.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray, amount, non_negative, plain, positive, single
from lccmaint.core.discounting import annual, annuity, discount, require_discounting
from lccmaint.core.display import MONEY, Table
from lccmaint.core.fixed import Fixed
from lccmaint.core.horizon import Outcomes, continuous_moments, stepwise_moments
from lccmaint.core.lifetime import Lifetime, chances_between
from lccmaint.core.plotting import Axes, axes
from lccmaint.core.policy import Cycle
from lccmaint.core.quadrature import Antiderivative
from lccmaint.core.rounding import distribution
from lccmaint.core.simulation import simulate_costs
from lccmaint.errors import InputError

MOST_STEPS = 10_000_000


@dataclass(frozen=True)
class Moments(Table):
    """The mean and variance of a cost. Both are arrays where the horizon was an array.

    Attributes
    ----------
    mean, variance : float or array
    """

    mean: FloatArray = field(metadata=MONEY)
    variance: FloatArray
    _also = ("sd",)

    @property
    def sd(self) -> FloatArray:
        """The standard deviation."""
        return plain(np.sqrt(self.variance))


class _Renewal(Fixed, ABC):
    """What follows from a cycle's outcomes, whichever way time is counted."""

    _cycle: Outcomes
    _unit_costs = False
    notes: tuple[str, ...] = ()

    def __init__(self, discount_rate: float, initial_cost: float) -> None:
        self.discount_rate = amount("discount_rate", discount_rate)
        self.initial_cost = amount("initial_cost", initial_cost)
        self._r = float(np.log1p(self.discount_rate))

    @classmethod
    def from_cycles(
        cls,
        lengths: ArrayLike,
        costs: ArrayLike,
        *,
        discount_rate: float = 0.0,
        initial_cost: float = 0.0,
    ) -> Self:
        """The process that draws its cycles from a simulated or observed sample.

        Parameters
        ----------
        lengths : array
            The length of each cycle.
        costs : float or array
            Paid at the end of each cycle, so compound any earlier cost forward at the same rate.
        discount_rate, initial_cost : float, optional
            As for the class.

        Examples
        --------
        >>> import lccmaint as lm
        >>> lm.DiscreteRenewal.from_cycles([8, 12], [900, 300]).average_cost()
        60.0
        """
        lengths, costs = cls._checked_lengths(lengths), non_negative("costs", costs)
        if lengths.ndim != 1 or not lengths.size or costs.shape not in ((), lengths.shape):
            raise InputError("lengths and costs must be flat lists with one entry for each cycle")
        process = cls.__new__(cls)
        _Renewal.__init__(process, discount_rate, initial_cost)
        equal = np.full(lengths.size, 1 / lengths.size)
        process._cycle = Outcomes(lengths, equal, np.broadcast_to(costs, lengths.shape))
        return process

    def average_cost(self) -> float:
        """Long-run undiscounted cost per unit of time, E[c] / E[T] (equation 2)."""
        return self._cost_rate(0.0)

    def average_variance(self) -> float:
        """Long-run undiscounted variance of cost per unit of time (equation 7)."""
        return self._variance_rate(0.0)

    def present_value(self) -> float:
        """Expected present value (NPV) of all costs, with any initial cost (equations 4 and 13)."""
        require_discounting(self.discount_rate)
        return self.initial_cost + self._cost_rate(self._r) / self._r

    def present_value_variance(self) -> float:
        """Variance of the present value over an unbounded horizon (equations 10 and 11)."""
        require_discounting(self.discount_rate)
        return self._variance_rate(self._r) / (2 * self._r)

    def present_value_sd(self) -> float:
        """Standard deviation of the present value over an unbounded horizon."""
        return float(np.sqrt(self.present_value_variance()))

    def equivalent_annual_cost(self) -> float:
        """The equivalent annual cost (EAC): the discount rate times `present_value`."""
        return float(annual(self._cost_rate(self._r) + self._r * self.initial_cost, self._r))

    def equivalent_average_cost(self) -> float:
        """The paper's level cost with the same present value; the average cost at a zero rate.

        With α = 1 / (1 + discount_rate), it is the present value times 1 - α in discrete time, and
        times -ln α in continuous time (equations 5 and 14).
        """
        return self._level(self._r) * (self._cost_rate(self._r) + self._r * self.initial_cost)

    def equivalent_average_variance(self) -> float:
        """The variance times 1 - α² in discrete time, or -ln α² (equations 12 and 15)."""
        return self._level(2 * self._r) * self._variance_rate(self._r)

    def renewal_count(self) -> Self:
        """The same process at a cost of 1 per renewal, which counts renewals (equation 8)."""
        counter = copy(self)
        vars(counter).update(initial_cost=0.0, _unit_costs=True)
        counter._cycle = replace(self._cycle, costs=np.ones(self._cycle.costs.size))
        return counter

    def over_horizon(self, horizon: ArrayLike) -> Moments:
        """Mean and variance of the discounted cost up to a horizon (equations 1, 3, 6 and 9).

        Parameters
        ----------
        horizon : float or array
            A renewal exactly at the horizon counts, and so does any initial cost.

        Returns
        -------
        Moments
        """
        mean, variance = self._bounded(non_negative("horizon", horizon))
        return Moments(plain(self.initial_cost + mean), plain(variance))

    def simulate(self, histories: int, *, horizon: float = np.inf, seed: int = 0) -> FloatArray:
        """Monte Carlo simulation of the discounted cost, with any initial cost.

        Parameters
        ----------
        histories : int
            How many to simulate.
        horizon : float, optional
            Where each history ends; unbounded by default.
        seed : int, optional
            The same seed gives the same histories.

        Returns
        -------
        array
            The present value of each history.
        """
        horizon = single("horizon", non_negative("horizon", horizon, infinite=True))
        if horizon == np.inf:
            require_discounting(self.discount_rate)
        return self.initial_cost + simulate_costs(
            self._draw,
            r=self._r,
            horizon=horizon,
            histories=checks.whole_number("histories", histories),
            seed=checks.whole_number("seed", seed, least=0),
        )

    def plot(self, ax: Axes | None = None, horizon: float | None = None) -> Axes:
        """Plot the mean discounted cost against the horizon, with one standard deviation shaded.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.
        horizon : float, optional
            The last horizon; five median cycles by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        if horizon is None:
            lengths, chances = self._cycle.lengths, self._cycle.probabilities
            horizon = 5 * np.quantile(lengths, 0.5, weights=chances, method="inverted_cdf")
        times = self._times_to(checks.positive_amount("horizon", horizon))
        ax, cost = axes(ax, "Horizon", "Discounted cost so far"), self.over_horizon(times)
        (line,) = ax.plot(times, cost.mean, label="Mean ± one standard deviation")
        band = np.maximum(cost.mean - cost.sd, 0), cost.mean + cost.sd
        ax.fill_between(times, *band, color=line.get_color(), alpha=0.2, linewidth=0)
        return ax

    def _times_to(self, horizon: float) -> FloatArray:
        """Horizons at which to draw the cost."""
        return np.linspace(0, horizon, 60)

    def _shown(self) -> dict[str, Any]:
        cycle = self._cycle
        means = {"mean_length": cycle.lengths, "mean_cost": cycle.costs}
        return {key: cycle.probabilities @ x for key, x in means.items()} | super()._shown()

    def _cost_rate(self, r: float) -> float:
        lengths, costs = self._cycle.lengths, self._cycle.costs
        cycle = Cycle(self._mean(discount(r, lengths) * costs), self._mean(annuity(r, lengths)))
        return float(cycle.cost_rate)

    def _variance_rate(self, r: float) -> float:
        """2r Var K, in which (1 - α^T) k is the cost rate times the cycle's discounted length."""
        lengths, costs = self._cycle.lengths, self._cycle.costs
        surprise = discount(r, lengths) * costs - self._cost_rate(r) * annuity(r, lengths)
        if np.ptp(lengths) == 0 and np.ptp(costs) == 0:
            return 0.0
        return self._mean(surprise**2) / self._mean(annuity(2 * r, lengths))

    def _mean(self, values: FloatArray) -> float:
        return float(self._cycle.probabilities @ values)

    def _draw(
        self, shape: tuple[int, int], generator: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        drawn = generator.choice(self._cycle.lengths.size, shape, p=self._cycle.probabilities)
        return self._cycle.lengths[drawn], self._cycle.costs[drawn]

    @staticmethod
    def _checked_lengths(lengths: ArrayLike) -> FloatArray:
        return positive("lengths", lengths)

    @abstractmethod
    def _level(self, r: float) -> float:
        """What turns a continuous flow of cost into this kind of time's level payment."""

    @abstractmethod
    def _bounded(self, horizon: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Mean and variance at each horizon."""


class DiscreteRenewal(_Renewal):
    """A renewal process in whole steps, with the mean and variance of its cost.

    The equation numbers in its methods are those of van Noortwijk's paper on cost-based criteria.

    Parameters
    ----------
    probabilities : array
        The probability that a cycle ends in step 1, 2, and so on.
    costs : float or array
        The cost of a cycle that ends in each step, paid at the end of that step.
    discount_rate : float, optional
        Real effective rate per step.
    initial_cost : float, optional
        Paid once at time 0, such as the first purchase.

    Attributes
    ----------
    notes : tuple of str
        Says so if the probabilities missed a sum of 1 by rounding, and were rescaled.

    Examples
    --------
    >>> import lccmaint as lm
    >>> seal = lm.DiscreteRenewal([0.1, 0.3, 0.6], [900, 900, 300], discount_rate=0.05)
    >>> round(seal.present_value()), round(seal.present_value_sd())
    (4251, 856)
    >>> round(seal.equivalent_annual_cost(), 1)
    212.5
    >>> seal.over_horizon([5, 20])
    Moments
      mean  variance      sd
    873.31    301440  549.03
      2623    630260  793.89
    >>> round(seal.simulate(10_000, seed=1).mean().item(), -2)
    4300.0
    """

    def __init__(
        self,
        probabilities: ArrayLike,
        costs: ArrayLike,
        *,
        discount_rate: float = 0.0,
        initial_cost: float = 0.0,
    ) -> None:
        super().__init__(discount_rate, initial_cost)
        chances, self.notes = distribution("probabilities", probabilities)
        costs = non_negative("costs", costs)
        if costs.shape not in ((), chances.shape):
            raise InputError(
                f"costs must be one number or one for each of the {chances.size} probabilities"
            )
        steps = np.flatnonzero(chances)
        self._cycle = Outcomes(
            (steps + 1).astype(float), chances[steps], np.broadcast_to(costs, chances.shape)[steps]
        )

    @classmethod
    def age_replacement(
        cls,
        lifetime: Any,
        interval: int,
        *,
        preventive_cost: float,
        failure_cost: float,
        discount_rate: float = 0.0,
        initial_cost: float = 0.0,
    ) -> Self:
        """Age replacement in whole steps, failing in step i with probability F(i) - F(i - 1).

        Parameters
        ----------
        lifetime : scipy.stats distribution
            Time to failure, in steps.
        interval : int
            The replacement age, in steps.
        preventive_cost, failure_cost, discount_rate, initial_cost : float
            As for `AgeReplacement`.

        Examples
        --------
        >>> import lccmaint as lm
        >>> from scipy import stats
        >>> costs = dict(preventive_cost=12_000, failure_cost=48_000, discount_rate=0.04)
        >>> pump = lm.DiscreteRenewal.age_replacement(stats.weibull_min(3, scale=14), 8, **costs)
        >>> round(pump.present_value()), round(pump.present_value_sd())
        (52295, 17692)
        """
        steps = np.arange(_steps("interval", checks.whole_number("interval", interval)) + 1.0)
        life = Lifetime(lifetime).single()
        surviving = life.sf(steps)
        failing = chances_between(life.cdf(steps), surviving)
        costs = [
            amount("failure_cost", failure_cost),
            amount("preventive_cost", preventive_cost),
        ]
        # The last step has two outcomes. One average cost for it would understate the variance.
        chances = np.append(failing, surviving[-1])
        process = cls([1.0], 0.0, discount_rate=discount_rate, initial_cost=initial_cost)
        process._cycle = Outcomes(
            np.append(steps[1:], steps[-1])[chances > 0],
            chances[chances > 0] / chances.sum(),
            np.repeat(costs, [failing.size, 1])[chances > 0],
        )
        return process

    @staticmethod
    def _checked_lengths(lengths: ArrayLike) -> FloatArray:
        lengths = positive("lengths", lengths)
        if np.any(lengths % 1):
            raise InputError("lengths must be whole numbers of steps; use ContinuousRenewal")
        return lengths

    def _times_to(self, horizon: float) -> FloatArray:
        return np.unique(np.linspace(0, horizon, 1000).round())

    def _level(self, r: float) -> float:
        return float(annuity(r, 1.0))

    def _bounded(self, horizon: FloatArray) -> tuple[FloatArray, FloatArray]:
        if np.any(horizon % 1):
            raise InputError("horizon must be a whole number of steps")
        steps = _steps("horizon", int(horizon.max(initial=0)))
        mean, variance = stepwise_moments(self._cycle, self._r, steps)
        return mean[horizon.astype(int)], variance[horizon.astype(int)]


class ContinuousRenewal(_Renewal):
    """A renewal process in continuous time, with the mean and variance of its cost.

    The equation numbers in its methods are those of van Noortwijk's paper on cost-based criteria.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        The length of a cycle. It sets the unit of time.
    cost : float or callable
        Paid at the end of a cycle. A function gets an array of cycle lengths.
    age_limit : float, optional
        A cycle that would last longer ends at this age.
    cost_at_limit : float, optional
        The cost of such a cycle, if it differs from `cost`.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.
    initial_cost : float, optional
        Paid once at time 0, such as the first purchase.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> floods = lm.ContinuousRenewal(stats.expon(scale=100), 1_000_000, discount_rate=0.05)
    >>> round(floods.present_value()), round(floods.present_value_sd())
    (204959, 320124)
    >>> round(floods.renewal_count().average_cost(), 4)  # floods a year
    0.01
    """

    _lifetime: Lifetime | None = None

    def __init__(
        self,
        lifetime: Any,
        cost: float | Callable[[FloatArray], ArrayLike],
        *,
        age_limit: float = np.inf,
        cost_at_limit: float | None = None,
        discount_rate: float = 0.0,
        initial_cost: float = 0.0,
    ) -> None:
        super().__init__(discount_rate, initial_cost)
        self._lifetime = life = Lifetime(lifetime).single()
        self._cost = cost if callable(cost) else amount("cost", cost)
        self._limit = single("age_limit", positive("age_limit", age_limit, infinite=True))
        self._cost_at_limit = cost_at_limit
        if cost_at_limit is not None:
            amount("cost_at_limit", cost_at_limit)
        # A heavy tail still adds to E[T²] long after its probability has become negligible.
        far = life.knots[-1] * np.exp(np.arange(1.0, 200.0))
        far = far[life.sf(far) * (far / life.median) ** 2 > 1e-16]
        self._tail = far[-1] / np.e if far.size and far[-1] < self._limit else np.inf
        knots = np.minimum(np.union1d(life.discounted_knots(2 * self._r), far), self._limit)
        if callable(cost):
            knots = Antiderivative(lambda t: self._price(t) * life.sf(t), knots).knots
        self._knots = np.union1d(knots, life.discounted_knots(self._r))
        self._cycle = self._outcomes(life, np.empty(0))

    def _shown(self) -> dict[str, Any]:
        if self._lifetime is None or self._unit_costs:
            return super()._shown()
        shown = {"lifetime": self._lifetime.frozen, "cost": self._cost}
        if self._limit < np.inf:
            shown["age_limit"] = self._limit
            if self._cost_at_limit is not None:
                shown["cost_at_limit"] = self._cost_at_limit
        return shown | Fixed._shown(self)

    def _price(self, lengths: FloatArray) -> FloatArray:
        if self._unit_costs:
            return np.ones(lengths.shape)
        if not callable(self._cost):
            return np.full(lengths.shape, self._cost)
        costs = non_negative("cost", self._cost(np.maximum(lengths, 1e-300).ravel()))
        if costs.shape not in ((), (lengths.size,)):
            raise InputError("cost must return one number for each length it is given")
        return np.broadcast_to(costs, lengths.size).reshape(lengths.shape)

    def _ended(self, lives: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The length and cost of the cycles that these lives give."""
        lengths = np.minimum(lives, self._limit)
        costs = self._price(lengths)
        if self._cost_at_limit is None or self._unit_costs:
            return lengths, costs
        return lengths, np.where(lives > self._limit, self._cost_at_limit, costs)

    def _outcomes(self, life: Lifetime, knots: FloatArray) -> Outcomes:
        lives, chances = life.outcomes(self._limit, np.append(self._knots, knots))
        lives, chances = np.append(lives, np.inf), np.append(chances, life.sf(self._limit))
        lengths, costs = self._ended(lives[chances > 0])
        return Outcomes(lengths, chances[chances > 0], costs)

    def _mean(self, values: FloatArray) -> float:
        total = super()._mean(values)
        if self._lifetime is not None:
            far = self._cycle.lengths > self._tail
            if self._cycle.probabilities[far] @ values[far] > 1e-10 * total:
                raise InputError(
                    "lifetime has so heavy a tail that this long-run moment is infinite, or too "
                    "nearly so to compute; discount it or give an age_limit"
                )
        return total

    def _draw(
        self, shape: tuple[int, int], generator: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        if self._lifetime is None:
            drawn = generator.integers(self._cycle.lengths.size, size=shape)
            return self._cycle.lengths[drawn], self._cycle.costs[drawn]
        return self._ended(self._lifetime.sample(shape, generator))

    def _level(self, r: float) -> float:
        return 1.0

    def _bounded(self, horizon: FloatArray) -> tuple[FloatArray, FloatArray]:
        life, lengths = self._lifetime, self._cycle.lengths

        def outcomes(knots: FloatArray) -> Outcomes:
            return self._cycle if life is None else self._outcomes(life, knots)

        if life is None:  # A sample's own error leaves no use for more digits.
            limit, detail = float(lengths.max()), float(lengths.mean()) / 8
            tolerance = 0.01 / lengths.size**0.5
        else:
            limit, detail, tolerance = self._limit, life.spread / 2, 1e-10
        moments = [
            continuous_moments(
                outcomes, self._r, float(end), limit=limit, detail=detail, tolerance=tolerance
            )
            for end in horizon.flat
        ]
        mean, variance = np.reshape(moments, (-1, 2)).T
        return mean.reshape(horizon.shape), variance.reshape(horizon.shape)


def _steps(name: str, count: int) -> int:
    if count > MOST_STEPS:
        raise InputError(f"{name} must be at most {MOST_STEPS:,} steps; choose a longer step")
    return count
