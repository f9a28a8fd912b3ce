"""Overhaul and replacement of equipment whose operating cost grows with age (paper 4).

The operating cost at age t is h(t). An overhaul costs C and shifts the rest of that curve down;
replacement at age T costs S and starts it again. With n overhauls that save G in a life, the cost
per unit of time is (equation 2)

    q = [S + ∫_0^T h(t) dt - G + n C] / T.

An improvement g measured since the last overhaul saves G = Σ g(t_i - t_(i-1)) (T - t_i), and one
measured since replacement saves G = Σ g(t_i) (t_(i+1) - t_i) (equations 4 and 24). With
discounting every payment is weighted by e^(-rt), and T in the divisor becomes ∫_0^T e^(-rt) dt
(equations 34 and 36).
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.fixed import Fixed
from lccmaint.core.search import NEGLIGIBLE
from lccmaint.errors import InputError
from lccmaint.models.overhaul.costs import CostCurve, OperatingCost
from lccmaint.models.overhaul.improvement import Since, checked_since
from lccmaint.models.overhaul.search import Cycle, equal_times
from lccmaint.models.user_functions import elementwise

Spacing = Literal["equal", "free"]


class NegativeOperatingCostWarning(UserWarning):
    """The assumed improvement takes more off the operating cost than there is."""


@dataclass(frozen=True)
class OverhaulOptimum:
    """The best schedule and its cost per unit of time."""

    replacement_age: float
    """Infinite for "never replace"."""
    overhaul_times: tuple[float, ...]
    cost_rate: float
    at_edge: bool
    """The age or the number of overhauls is the greatest searched, so more may be better."""
    negative_operating_cost: bool
    """The overhauls push the operating cost below zero, so the saving is not credible."""

    @property
    def overhauls(self) -> int:
        """The number of overhauls in a life."""
        return len(self.overhaul_times)


class Overhaul(Fixed):
    """Equipment that is overhauled some number of times and then replaced.

    A new machine costs `replacement_cost`, and each overhaul `overhaul_cost`.
    `operating_cost` is a function of age, a list of polynomial coefficients from the constant up,
    or a table {age: cost}. `improvement` is any function of the time `since` the last "overhaul"
    or "replacement"; without one the equipment is only replaced. `discount_rate` is the effective
    rate i: for the paper's continuous rate r, give e^r - 1.

    >>> from lccmaint import LinearImprovement
    >>> best = Overhaul([4000, 8000], replacement_cost=70_000, overhaul_cost=5000,
    ...                 improvement=LinearImprovement(4000)).optimum()
    >>> best.overhauls, round(best.replacement_age, 3), round(best.cost_rate)
    (3, 5.831, 33155)
    """

    def __init__(
        self,
        operating_cost: CostCurve,
        *,
        replacement_cost: float,
        overhaul_cost: float | None = None,
        improvement: Callable[[Any], Any] | None = None,
        since: Since = "overhaul",
        discount_rate: float = 0.0,
    ) -> None:
        if (overhaul_cost is None) != (improvement is None):
            raise InputError("give both overhaul_cost and improvement, or neither")
        self._curve = OperatingCost(operating_cost)
        self.replacement_cost = checks.positive_amount("replacement_cost", replacement_cost)
        price = 0.0 if overhaul_cost is None else overhaul_cost
        self.overhaul_cost = checks.amount("overhaul_cost", price)
        self.improvement = improvement
        self._effect = (
            np.zeros_like if improvement is None else elementwise("improvement", improvement)
        )
        self.since = checked_since(since)
        self.discount_rate = checks.amount("discount_rate", discount_rate)
        self._r = float(np.log1p(self.discount_rate))

    def operating_cost(self, age: ArrayLike, overhaul_times: ArrayLike = ()) -> Any:
        """The operating cost at each `age`, after the `overhaul_times` that have passed."""
        age = checks.non_negative("age", age)
        self._curve.require_known("age", age.max(initial=0.0))
        times = self._checked_times(overhaul_times, np.inf)
        shifts = np.append(0.0, self._cycle().reductions(times))
        return checks.plain(self._curve(age) - shifts[np.searchsorted(times, age, side="right")])

    def cost_rate(
        self,
        replacement_age: ArrayLike,
        overhaul_times: ArrayLike | None = None,
        *,
        overhauls: int | None = None,
    ) -> Any:
        """The cost q of a life with overhauls at `overhaul_times`, or so many equally spaced.

        With discounting it is the level flow of the same present value: r times that value.
        """
        age = checks.positive("replacement_age", replacement_age)
        self._curve.require_known("replacement_age", age.max())
        if overhaul_times is None:
            times = equal_times(age, self._checked_count("overhauls", overhauls or 0))
        elif overhauls is None:
            times = self._checked_times(overhaul_times, age.min()) + np.zeros((*age.shape, 1))
        else:
            raise InputError("give overhaul_times or a number of overhauls, not both")
        self._warn_if_negative(age, times)
        return checks.plain(self._cycle(age.max()).cost_rate(age, times))

    def optimum(
        self,
        *,
        spacing: Spacing = "free",
        overhauls: int | None = None,
        max_overhauls: int = 50,
        max_age: float | None = None,
    ) -> OverhaulOptimum:
        """The global optimum over the number of overhauls, their times and the replacement age.

        `spacing` is "equal" or "free". `overhauls` fixes the number, and `max_overhauls` caps it.
        Without a `max_age` the search runs to the end of a table, or else to 256 times the best
        age without overhauls. An operating cost that never rises leaves nothing to undo: the
        answer is then neither to replace nor to overhaul.
        """
        if spacing not in ("equal", "free"):
            raise InputError(f"spacing must be 'equal' or 'free', not {spacing!r}")
        most = checks.whole_number("max_overhauls", max_overhauls, least=0)
        if overhauls is None and self.improvement is not None:
            counts = range(most + 1)
        else:
            fixed = self._checked_count("overhauls", overhauls or 0)
            counts = range(fixed, fixed + 1)
        span = self._curve.age_range(self.replacement_cost, self._r, max_age)
        never = OverhaulOptimum(
            np.inf, (), span.never, at_edge=False, negative_operating_cost=False
        )
        if not span.ages.size:
            return never

        cycle = self._cycle(span.ages[-1])
        search = cycle.best_free if spacing == "free" and counts[-1] else cycle.best_equal
        cost, age, times = search(span.ages, counts)
        if cost + NEGLIGIBLE * abs(cost) >= span.never and 0 in counts:
            return never
        # Under discounting a distant age hardly matters, and the search may stop short of the edge.
        at_oldest = float(cycle.cost_rate(span.ages[-1], np.array(times)))
        at_edge = at_oldest <= cost + NEGLIGIBLE * abs(cost) or (len(times) == most > counts[0])
        negative = self._warn_if_negative(np.array(age), np.array(times))
        return OverhaulOptimum(age, times, cost, at_edge, negative)

    def _cycle(self, oldest: float = 0.0) -> Cycle:
        """The life cycle, able to cost any replacement age up to `oldest`."""
        r = self._r
        spent = self._curve.integral(r, oldest) if oldest else np.zeros_like
        return Cycle(spent, self.replacement_cost, self.overhaul_cost, self._effect, self.since, r)

    def _checked_count(self, name: str, overhauls: int) -> int:
        count = checks.whole_number(name, overhauls, least=0)
        if count and self.improvement is None:
            raise InputError(f"{name} needs an improvement and an overhaul_cost")
        return count

    def _checked_times(self, overhaul_times: ArrayLike, replacement_age: float) -> FloatArray:
        times = checks.positive("overhaul_times", overhaul_times)
        if times.ndim != 1 or np.any(np.diff(times, append=replacement_age) <= 0):
            raise InputError(
                "overhaul_times must be a list of ages that increase, all before the replacement; "
                "for a number of overhauls at equal intervals, write overhauls=n"
            )
        self._checked_count("overhaul_times", times.size)
        return times

    def _warn_if_negative(self, age: FloatArray, times: FloatArray) -> bool:
        gaps = np.diff(times, append=age[..., np.newaxis])
        ages = times[..., np.newaxis] + np.multiply.outer(gaps, np.linspace(0, 1, 65))
        ages = np.minimum(ages, age.max())
        before = self._curve(ages)
        after = before - self._cycle().reductions(times)[..., np.newaxis]
        # A cost that is net of income starts below zero, and may be brought back down to there.
        floor = np.minimum(before, min(float(self._curve(1e-9 * age.min())), 0.0))
        negative = after < floor - 1e-9 * np.abs(before)
        if negative.any():
            warnings.warn(
                f"the assumed improvement makes the operating cost negative from age "
                f"{ages[negative].min():.4g}, down to {after[negative].min():,.6g}",
                NegativeOperatingCostWarning,
                stacklevel=3,
            )
        return bool(negative.any())
