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

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.discounting import annual
from lccmaint.core.display import MONEY, TIME
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve
from lccmaint.core.search import NEGLIGIBLE, Priced
from lccmaint.errors import InputError
from lccmaint.models.overhaul.costs import CostCurve, OperatingCost
from lccmaint.models.overhaul.improvement import Since, checked_since
from lccmaint.models.overhaul.search import Cycle, equal_times
from lccmaint.models.user_functions import elementwise

Spacing = Literal["equal", "free"]


class NegativeOperatingCostWarning(UserWarning):
    """The assumed improvement takes more off the operating cost than there is."""


@dataclass(frozen=True)
class OverhaulOptimum(Priced):
    """The best schedule and its cost per unit of time."""

    replacement_age: float = field(metadata=TIME)
    """Infinite for "never replace"."""
    overhaul_times: tuple[float, ...]
    cost_rate: float = field(metadata=MONEY)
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

    The first machine is taken as already bought, so no cost includes it.

    Parameters
    ----------
    operating_cost : callable, list or mapping
        The cost per unit of time by age, without overhauls: a function, polynomial coefficients
        from the constant up, or a table ``{age: cost}``.
    replacement_cost : float
        The price of a new machine, paid at the end of each life.
    overhaul_cost : float, optional
        The price of one overhaul.
    improvement : callable, optional
        What an overhaul takes off the operating cost, such as `LinearImprovement`,
        `SShapedImprovement` or any function of time. Without one the equipment is only replaced.
    since : {"overhaul", "replacement"}, optional
        The event from which the improvement's time is counted.
    discount_rate : float, optional
        The effective rate i per unit of time. For the paper's continuous rate r, give e^r - 1.

    Examples
    --------
    >>> from lccmaint import LinearImprovement
    >>> best = Overhaul([4000, 8000], replacement_cost=70_000, overhaul_cost=5000,
    ...                 improvement=LinearImprovement(4000)).optimum()
    >>> best.overhauls, round(best.replacement_age, 3), round(best.equivalent_annual_cost)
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
        self._given, self._curve = operating_cost, OperatingCost(operating_cost)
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
        """The operating cost at each age, after the overhauls that have passed.

        Parameters
        ----------
        age : float or array
            Time since the last replacement.
        overhaul_times : list of float, optional
            The ages at which overhauls are made.
        """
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
        """The paper's cost q per unit of time: r times the present value, or the average at r = 0.

        Parameters
        ----------
        replacement_age : float or array
            The length of a life.
        overhaul_times : list of float, optional
            The ages at which overhauls are made.
        overhauls : int, optional
            In their place: a number of overhauls at equal intervals.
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

    def equivalent_annual_cost(
        self,
        replacement_age: ArrayLike,
        overhaul_times: ArrayLike | None = None,
        *,
        overhauls: int | None = None,
    ) -> Any:
        """The equivalent annual cost (EAC): i times the present value, or the average at i = 0.

        Parameters
        ----------
        replacement_age : float or array
            The length of a life.
        overhaul_times : list of float, optional
            The ages at which overhauls are made.
        overhauls : int, optional
            In their place: a number of overhauls at equal intervals.
        """
        return annual(self.cost_rate(replacement_age, overhaul_times, overhauls=overhauls), self._r)

    def optimum(
        self,
        *,
        spacing: Spacing = "free",
        overhauls: int | None = None,
        max_overhauls: int = 50,
        max_age: float | None = None,
    ) -> OverhaulOptimum:
        """The global optimum over the number of overhauls, their times and the replacement age.

        An operating cost that never rises leaves nothing to undo: the answer is then neither to
        replace nor to overhaul.

        Parameters
        ----------
        spacing : {"free", "equal"}, optional
            Whether the intervals between overhauls may differ.
        overhauls : int, optional
            A fixed number of overhauls.
        max_overhauls : int, optional
            The greatest number to try.
        max_age : float, optional
            The greatest replacement age. By default the search runs to the end of a table, or
            else to 256 times the best age without overhauls.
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
        )._discounted(self._r)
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
        return OverhaulOptimum(age, times, cost, at_edge, negative)._discounted(self._r)

    def plot(self, ax: Axes | None = None, **limits: Any) -> Axes:
        """Draw the EAC by replacement age at equal intervals, with the optimum ringed.

        There is a curve for the best number of overhauls, for its neighbours, and for none.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current axes.
        **limits
            Arguments of `optimum`.
        """
        best, ax = self.optimum(**limits), axes(ax, "Replacement age", EAC)
        ages, curves = self.cost_curves(best, **limits)
        for count, costs in curves.items():
            ring = best.replacement_age if count == best.overhauls else np.inf
            label = f"{count} overhaul{'s' * (count != 1)}"
            cost_curve(ax, ages, costs, (ring, best.equivalent_annual_cost), label=label)
        ax.legend()
        return ax

    def cost_curves(
        self, best: OverhaulOptimum, **limits: Any
    ) -> tuple[FloatArray, dict[int, FloatArray]]:
        """Replacement ages around an optimum, and their EACs for each number of overhauls.

        Parameters
        ----------
        best : OverhaulOptimum
            The schedule around which to look.
        **limits
            The arguments of `optimum` that gave it.
        """
        last = limits.get("max_age") or self._curve.last_age
        life = best.replacement_age if best.replacement_age < np.inf else min(last / 2, 20)
        ages = np.linspace(life / 4, min(2 * life, last), 120)
        most = min(best.overhauls + 1, limits.get("max_overhauls", 50)) * bool(self.improvement)
        counts = sorted({0, *range(max(best.overhauls - 2, 0), most + 1)})
        with warnings.catch_warnings(action="ignore", category=NegativeOperatingCostWarning):
            return ages, {n: self.equivalent_annual_cost(ages, overhauls=n) for n in counts}

    def conditions(self, best: OverhaulOptimum, spacing: Spacing = "free") -> list[Any]:
        """Both sides of the paper's first-order conditions, which the search does not use.

        Parameters
        ----------
        best : OverhaulOptimum
            An undiscounted optimum that is not at an edge.
        spacing : {"free", "equal"}, optional
            The spacing at which it is optimal.
        """
        from lccmaint.models.overhaul.conditions import first_order_conditions

        return first_order_conditions(self, best, spacing)

    def _shown(self) -> dict[str, Any]:
        return super()._shown() | {"operating_cost": self._given}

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
