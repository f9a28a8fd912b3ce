"""Paper 1's life-cycle costing of age and block replacement, on a grid of whole steps.

Failures and payments fall at the end of a step. For each interval T there are three ways to the
equivalent annual cost, EAC = i · present value:

- `ending`: a cycle ends with the planned replacement (the paper's alternative 1);
- `beginning`: a cycle begins with it (alternative 2);
- `formula`: the renewal formula from the literature (equation 17 or 29).

The paper takes the density at whole steps for the chance of failing in a step. That holds only
for a smooth, wide lifetime, so where the samples do not sum to one, differences of the
distribution function are used instead.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, stats

from lccmaint.core.checks import FloatArray, Function, amount, finite, plain, positive, whole_number
from lccmaint.core.discounting import annuity, capital_recovery, discount, present_worth
from lccmaint.core.display import MONEY, TIME, Table
from lccmaint.core.distributions import as_frozen
from lccmaint.core.fixed import Fixed
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve
from lccmaint.core.renewal import RenewalFunction
from lccmaint.errors import InputError
from lccmaint.models.user_functions import elementwise

Method = Literal["ending", "beginning", "formula"]
METHODS: tuple[Method, ...] = ("ending", "beginning", "formula")
SAMPLE_ERROR = 1e-4  # how far from one the sampled density may sum
MOST_STEPS = 400_000
WORTHWHILE = 1e-6  # a smaller saving on running to failure is within the grid's own error


@dataclass(frozen=True)
class Steps(Table):
    """The paper's steps 2 to 5, at each interval of the grid or at one.

    Attributes
    ----------
    interval : float or array
    cycle_present_value : float or array
        Expected present value of one cycle's costs.
    cycle_length : float or array
        Expected length of a cycle.
    recovery_factor : float or array
        The capital recovery factor that spreads that value over the cycle.
    cycle_annual_cost, investment_annual_cost : float or array
        The equivalent annual cost (EAC) of the cycles, and of the first purchase.
    annual_cost : float or array
        Their sum.
    """

    interval: Any = field(metadata=TIME)
    cycle_present_value: Any = field(metadata=MONEY)
    cycle_length: Any = field(metadata=TIME)
    recovery_factor: Any
    cycle_annual_cost: Any = field(metadata=MONEY)
    investment_annual_cost: Any = field(metadata=MONEY)
    annual_cost: Any = field(metadata=MONEY)

    def at(self, index: int) -> Steps:
        """The values at one interval.

        Parameters
        ----------
        index : int
            Its position, such as a model's ``index(interval)``.
        """
        return Steps(*(float(values[index]) for values in vars(self).values()))


class _Stepwise(Fixed, ABC):
    """The grid of steps, and what happens to a new asset in each."""

    def __init__(
        self,
        lifetime: Any,
        *,
        preventive_cost: float,
        failure_cost: float,
        discount_rate: float = 0.0,
        initial_cost: float = 0.0,
        operating_cost: Function | None = None,
        minimum_reliability: float = 0.0,
        steps_per_year: int = 1,
    ) -> None:
        self._life = life = Lifetime(lifetime).single()
        self.lifetime, self.operating_cost = life.frozen, operating_cost
        self.preventive_cost = amount("preventive_cost", preventive_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self.discount_rate = amount("discount_rate", discount_rate)
        self.initial_cost = amount("initial_cost", initial_cost)
        self.minimum_reliability = amount("minimum_reliability", minimum_reliability)
        if self.minimum_reliability >= 1:
            raise InputError("minimum_reliability must be below 1")
        self.steps_per_year = whole_number("steps_per_year", steps_per_year)
        self.step = 1 / self.steps_per_year
        if 8 * life.median > MOST_STEPS * self.step:
            raise InputError(
                f"lifetime: a median life of {life.median:,.0f} years is too long for a stepwise "
                "calculation. Give the life in years, not in hours or days, or lower steps_per_year"
            )
        horizon = np.clip(life.isf(1e-12), 8 * life.median, 200 * life.median)
        count = int(np.clip(np.ceil(horizon / self.step), 10, MOST_STEPS))
        self.times = np.arange(1, count + 1) / steps_per_year
        samples = life.pdf(self.times) * self.step
        self.sample_sum = float(samples.sum() + life.sf(self.times[-1]))
        self.sampled = abs(self.sample_sum - 1) <= SAMPLE_ERROR
        if self.sampled:
            self.failure_chance = samples / self.sample_sum
            # Summed from the far end, so that a small reliability keeps its digits.
            later = np.append(self.failure_chance[1:], life.sf(self.times[-1]) / self.sample_sum)
            self.reliability = np.cumsum(later[::-1])[::-1]
        else:
            self.failure_chance = np.diff(life.cdf(self.times), prepend=0.0)
            self.reliability = life.sf(self.times)
        self._alive = np.append(1.0, self.reliability[:-1])  # at the start of each step
        self._running = np.zeros(count)
        if operating_cost is not None:
            yearly = elementwise("operating_cost", operating_cost)(self.times - self.step / 2)
            self._running += self.step * finite("operating_cost", yearly)

    @abstractmethod
    def steps(self, method: Method = "formula") -> Steps:
        """Every intermediate value of the calculation, with each of `times` as the interval.

        Parameters
        ----------
        method : {"formula", "ending", "beginning"}, optional
            The renewal formula, or a cycle that ends or begins with its planned replacement.

        Returns
        -------
        Steps
            A table, which `to_frame` turns into a DataFrame.
        """

    @abstractmethod
    def _never(self, method: Method) -> float:
        """The annual cost of running to failure."""

    def optimum(self, method: Method = "formula") -> Steps:
        """The cheapest interval that meets the minimum reliability.

        Parameters
        ----------
        method : {"formula", "ending", "beginning"}, optional
            The renewal formula, or a cycle that ends or begins with its planned replacement.

        Returns
        -------
        Steps
            Its `interval` is infinite if no finite one pays.
        """
        steps = self.steps(method)
        allowed = np.flatnonzero(self.reliability >= self.minimum_reliability)
        if not allowed.size:
            raise InputError(
                f"minimum_reliability: only {self.reliability[0]:.6g} survive the first step of "
                f"this grid, which ends at age {self.step:.3g}. Ask for less, or raise "
                "steps_per_year"
            )
        best = steps.at(int(allowed[np.argmin(steps.annual_cost[allowed])]))
        never = self._never(method)
        if self.minimum_reliability or best.annual_cost < never - WORTHWHILE * abs(never):
            return best
        return Steps(np.inf, np.nan, np.nan, np.nan, np.nan, np.nan, never)

    def equivalent_annual_cost(self, interval: ArrayLike, method: Method = "formula") -> FloatArray:
        """The equivalent annual cost (EAC) of an interval, with any initial cost.

        Parameters
        ----------
        interval : float or array
            In years, and a whole number of steps. Infinite means run to failure.
        method : {"formula", "ending", "beginning"}, optional
            The renewal formula, or a cycle that ends or begins with its planned replacement.

        Returns
        -------
        float or array
        """
        interval = positive("interval", interval, infinite=True)
        is_never = interval == np.inf
        counts = np.where(is_never, 1, interval / self.step)
        places = np.round(counts)
        if np.any((np.abs(counts - places) > 1e-9 * counts) | (places > self.times.size)):
            raise InputError(
                f"interval must be a whole number of steps of {self.step:g} up to "
                f"{self.times[-1]:g}, or infinite"
            )
        costs = self.steps(method).annual_cost[places.astype(int) - 1]
        return plain(np.where(is_never, self._never(method), costs))

    def plot(self, ax: Axes | None = None, method: Method = "formula") -> Axes:
        """Plot the EAC against the interval, with the optimum ringed and run to failure dotted.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.
        method : {"formula", "ending", "beginning"}, optional
            The renewal formula, or a cycle that ends or begins with its planned replacement.

        Returns
        -------
        matplotlib.axes.Axes
        """
        steps, best = self.steps(method), self.optimum(method)
        end = 2.5 * (best.interval if best.interval < np.inf else self._life.median)
        shown = (self.times <= max(end, 5 * self.step)) & (
            self.reliability >= self.minimum_reliability
        )
        return cost_curve(
            axes(ax, "Interval (years)", EAC),
            self.times[shown],
            steps.annual_cost[shown],
            (best.interval, best.annual_cost),
            np.inf if self.minimum_reliability else self._never(method),
            label=f"{type(self).__name__}, {method}",
        )

    def index(self, interval: float) -> int:
        """The position in `times` of the nearest step, which is the last for never.

        Parameters
        ----------
        interval : float
        """
        return int(np.clip(np.round(interval / self.step), 1, self.times.size)) - 1

    def _annualise(
        self, value: FloatArray, length: FloatArray, factor: FloatArray, rest: Any
    ) -> Steps:
        """Steps 3 to 5. `rest` is what the cycles leave of the first purchase."""
        investment = np.broadcast_to(rest * self.discount_rate, value.shape)
        cycle = factor * value
        return Steps(self.times, value, length, factor, cycle, investment, cycle + investment)


class StepwiseAgeReplacement(_Stepwise):
    """Age replacement costed year by year (van den Boomen et al., equations 5 to 17).

    Use it to trace or teach that method. For a decision, `AgeReplacement` is more accurate.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure, in years.
    preventive_cost : float
        Cost of a planned replacement.
    failure_cost : float
        Total cost of a corrective replacement, including the new asset.
    discount_rate : float, optional
        Real effective rate per year, such as 0.04.
    initial_cost : float, optional
        Paid once at time 0, such as the first purchase.
    operating_cost : callable, optional
        Cost per year, as a function of age.
    minimum_reliability : float, optional
        The least probability of surviving to the planned replacement.
    steps_per_year : int, optional
        Failures and payments fall at the end of a step.

    Attributes
    ----------
    times, failure_chance, reliability : array
        The end of each step, the probability of failing in it, and that of surviving it.
    sampled : bool
        Whether those probabilities are samples of the density, as in the paper. They are if their
        `sample_sum` is near 1.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> costs = dict(preventive_cost=30_000, failure_cost=100_000, initial_cost=30_000)
    >>> cylinder = lm.StepwiseAgeReplacement(stats.norm(15, 1.5), **costs, discount_rate=0.05)
    >>> best = cylinder.optimum("ending")
    >>> best.interval, round(best.annual_cost)
    (12.0, 3586)
    >>> cylinder.steps("ending").to_frame().annual_cost[10:13].round().tolist()
    [3655.0, 3586.0, 3825.0]
    """

    def steps(self, method: Method = "formula") -> Steps:
        running = self._running * self._alive
        return self._steps(method, self.times, self.failure_chance, self.reliability, running)

    def _steps(
        self,
        method: Method,
        times: FloatArray,
        chance: FloatArray,
        survive: FloatArray,
        running: FloatArray,
    ) -> Steps:
        rate = self.discount_rate
        worth, planned = present_worth(rate, times), self.preventive_cost * survive
        value = np.cumsum(worth * (self.failure_cost * chance + running))
        length = np.cumsum(times * chance) + times * survive
        factor = capital_recovery(rate, length)
        if _checked(method) == "beginning":
            return self._annualise(value + planned, length, factor, self.initial_cost - planned)
        if method == "formula":
            # i / (1 - E[α^L]), in a form that holds at i = 0: each length is annualised by itself.
            spread = 1 / capital_recovery(rate, times)
            factor = 1 / (np.cumsum(spread * chance) + spread * survive)
        return self._annualise(value + worth * planned, length, factor, self.initial_cost)

    def _never(self, method: Method) -> float:
        """Lives that outlast the grid, as some do in a heavy tail, end at their mean age."""
        end, left = self.times[-1], self.reliability[-1]
        if left < 1e-11:
            return float(self.steps(method).annual_cost[-1])
        more = (self._life.mean - self._life.discounted_survival(0.0)(self.times[-1:])[0]) / left
        more = np.clip(more, self.step, 1e100)
        steps = self._steps(
            method,
            np.append(self.times, end + more),
            np.append(self.failure_chance, left),
            np.append(self.reliability, 0.0),
            np.append(self._running * self._alive, self._running[-1] * left * more / self.step),
        )
        return float(steps.annual_cost[-1])


class StepwiseBlockReplacement(_Stepwise):
    """Block replacement costed year by year (van den Boomen et al., equations 18 to 29).

    Use it to trace or teach that method. For a decision, `BlockReplacement` is more accurate.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure, in years.
    preventive_cost : float
        Cost of a planned replacement.
    failure_cost : float
        Total cost of a corrective replacement, including the new asset.
    discount_rate : float, optional
        Real effective rate per year, such as 0.04.
    initial_cost : float, optional
        Paid once at time 0, such as the first purchase.
    operating_cost : callable, optional
        Cost per year, as a function of age.
    minimum_reliability : float, optional
        The least probability of surviving to the planned replacement.
    steps_per_year : int, optional
        Failures and payments fall at the end of a step.

    Attributes
    ----------
    times, failure_chance, reliability : array
        The end of each step, the probability of failing in it, and that of surviving it.
    sampled : bool
        Whether those probabilities are samples of the density, as in the paper. They are if their
        `sample_sum` is near 1.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> costs = dict(preventive_cost=30_000, failure_cost=100_000, initial_cost=30_000)
    >>> cylinder = lm.StepwiseBlockReplacement(stats.norm(15, 1.5), **costs, discount_rate=0.05)
    >>> best = cylinder.optimum("ending")
    >>> best.interval, round(best.annual_cost)
    (12.0, 3669)
    >>> cylinder.equivalent_annual_cost([10, 14], "ending").round()
    array([3894., 4957.])
    """

    @cached_property
    def failures(self) -> FloatArray:
        """h(t): the expected failures in each step, those of replacements included."""
        renewals = RenewalFunction(self._life)
        if self.sampled:
            return renewals.density(self.times) * self.step
        return np.diff(renewals(self.times), prepend=0.0)

    @cached_property
    def _unplanned(self) -> FloatArray:
        """Each step's cost of failures and of operating an asset of uncertain age."""
        costs = self.failure_cost * self.failures
        if not self._running.any():
            return costs
        started = np.append(1.0, self.failures[:-1])
        size = 2 * started.size
        spectra = fft.rfft([started, self._alive, self._alive * self._running], size)
        ages, running = fft.irfft(spectra[0] * spectra[1:], size)[:, : started.size]
        return costs + running / ages

    def steps(self, method: Method = "formula") -> Steps:
        rate = self.discount_rate
        worth, factor = present_worth(rate, self.times), capital_recovery(rate, self.times)
        if _checked(method) == "formula":
            # Equation 29 puts i where the continuous rate ln(1 + i) belongs.
            worth, factor = discount(rate, self.times), 1 / annuity(rate, self.times)
        value, planned = np.cumsum(worth * self._unplanned), self.preventive_cost
        if method == "beginning":
            return self._annualise(value + planned, self.times, factor, self.initial_cost - planned)
        return self._annualise(value + worth * planned, self.times, factor, self.initial_cost)

    def _never(self, method: Method) -> float:
        """Past the grid's end, failures come at their long-run rate."""
        rate, end = self.discount_rate, self.times[-1]
        running = self._running @ self._alive / self._alive.sum() / self.step
        settled = self.failure_cost / self._life.mean + running
        r = rate if method == "formula" else np.log1p(rate)
        # The annual cost of paying 1 a year in instalments at the end of each step.
        level = rate * self.step / np.expm1(r * self.step) if rate else 1.0
        early = self.initial_cost + discount(r, self.times) @ self._unplanned
        return float(rate * early + discount(r, end) * settled * level)


def widen(lifetime: Any, factor: float) -> Any:
    """A lifetime with the same mean (MTTF) and a multiple of the standard deviation.

    Parameters
    ----------
    lifetime : scipy.stats distribution
    factor : float
        Above 1 for a wider distribution, and below 1 for a narrower one.

    Returns
    -------
    frozen scipy.stats distribution
        Normal if `lifetime` is normal, and otherwise gamma.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> print(lm.widen(stats.norm(15, 1.5), 2).std())
    3.0
    """
    lifetime = as_frozen(lifetime)
    mean, sd = lifetime.mean(), positive("factor", factor) * lifetime.std()
    if lifetime.dist.name == "norm":
        return stats.norm(mean, sd)
    return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)


def _checked(method: Method) -> Method:
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}; got {method!r}")
    return method
