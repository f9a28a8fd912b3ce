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

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy import fft, stats

from lccmaint.core.checks import FloatArray, Function, amount, finite, positive, whole_number
from lccmaint.core.discounting import annuity, capital_recovery, discount, present_worth
from lccmaint.core.display import MONEY, TIME, Table
from lccmaint.core.distributions import as_frozen
from lccmaint.core.fixed import Fixed
from lccmaint.core.lifetime import Lifetime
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
    """The paper's steps 2 to 5, at each interval of the grid or at one."""

    interval: Any = field(metadata=TIME)
    cycle_present_value: Any = field(metadata=MONEY)
    cycle_length: Any = field(metadata=TIME)
    recovery_factor: Any
    cycle_annual_cost: Any = field(metadata=MONEY)
    investment_annual_cost: Any = field(metadata=MONEY)
    annual_cost: Any = field(metadata=MONEY)

    def at(self, index: int) -> "Steps":
        """The values at one place on the grid, such as a model's `index(interval)`."""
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
    def steps(self, method: Method) -> Steps:
        """Every intermediate value, at each of `times` as the interval.

        `method` is "ending" or "beginning", for where a cycle has its planned replacement, or
        "formula" for the renewal formula.
        """

    @abstractmethod
    def _never(self, method: Method) -> float:
        """The annual cost of running to failure."""

    def optimum(self, method: Method = "formula") -> Steps:
        """The `steps(method)` of the cheapest reliable enough interval; infinite if none pays."""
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

    def index(self, interval: float) -> int:
        """The place in `times` of an interval; the last, for never."""
        return int(np.clip(np.round(interval / self.step), 1, self.times.size)) - 1

    def _annualise(
        self, value: FloatArray, length: FloatArray, factor: FloatArray, rest: Any
    ) -> Steps:
        """Steps 3 to 5. `rest` is what the cycles leave of the first purchase."""
        investment = np.broadcast_to(rest * self.discount_rate, value.shape)
        cycle = factor * value
        return Steps(self.times, value, length, factor, cycle, investment, cycle + investment)


class StepwiseAgeReplacement(_Stepwise):
    """Replace at failure or at age T, costed in whole steps (paper 1, equations 5 to 17).

    Time is in years, cut into `steps_per_year`. `operating_cost` is any function of age, in money
    a year. At least the share `minimum_reliability` must survive to T. The other arguments are
    those of `AgeReplacement`, as single numbers.

    `times` holds the end of each `step`, `failure_chance` the chance of failing in it, and
    `reliability` that of surviving it. `sampled` says whether those chances are samples of the
    density, which they are if their `sample_sum` is near one.
    """

    def steps(self, method: Method) -> Steps:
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
    """Replace one asset at each failure and every T years (paper 1, equations 18 to 29).

    The arguments and attributes are those of `StepwiseAgeReplacement`.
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

    def steps(self, method: Method) -> Steps:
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
    """A life with the same mean and `factor` times the spread: normal if it was, or else gamma."""
    lifetime, factor = as_frozen(lifetime), positive("factor", factor)
    mean, sd = lifetime.mean(), factor * lifetime.std()
    if lifetime.dist.name == "norm":
        return stats.norm(mean, sd)
    return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)


def _checked(method: Method) -> Method:
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}; got {method!r}")
    return method
