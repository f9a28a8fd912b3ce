"""What the condition-based policies have in common (review, section 3.5.1).

The asset is inspected every τ and renewed when it is found at or past a limit. Let Q be the
chance that it fails within an interval, and W = ∫ e^(−rs) Q(s) ds over the interval, both given
the condition at its start. That interval then adds to the cycle:

                  failure noticed at once     failure found at inspection
    length        a(τ) − W                    a(τ) = (1 − e^(−rτ)) / r
    failures      e^(−rτ) Q + r W             e^(−rτ) Q
    inspections   e^(−rτ) (1 − Q)             e^(−rτ)
    downtime      0                           W

A cycle ends in one renewal, worth 1 − r · length, which is preventive unless it is a failure.
Summing over the intervals that the asset starts below the limit gives the review's equation 6.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, amount, plain
from lccmaint.core.discounting import annual, annuity, discount, require_discounting
from lccmaint.core.display import MONEY, TIME
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve, intervals_around
from lccmaint.core.policy import Cycle
from lccmaint.core.search import Priced
from lccmaint.errors import InputError


@dataclass(frozen=True)
class ControlLimit(Priced):
    """The best inspection interval and control limit.

    Attributes
    ----------
    interval : float
        Infinite if inspection never pays.
    limit : float or state
        Replace when an inspection finds this condition or worse.
    cost_rate : float
        ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.
    """

    interval: float = field(metadata=TIME)
    limit: Any
    cost_rate: float = field(metadata=MONEY)


class ControlLimitPolicy(Fixed, ABC):
    """The costs of inspecting and renewing. Without `downtime_cost`, failures show at once."""

    _longest_life: float  # the mean life from the state in which it is longest

    def __init__(
        self,
        inspection_cost: float,
        preventive_cost: float,
        failure_cost: float,
        downtime_cost: float | None,
        discount_rate: float,
    ) -> None:
        self.inspection_cost = amount("inspection_cost", inspection_cost)
        self.preventive_cost = amount("preventive_cost", preventive_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self.downtime_cost = (
            None if downtime_cost is None else amount("downtime_cost", downtime_cost)
        )
        self.discount_rate = amount("discount_rate", discount_rate)
        self._r = float(np.log1p(self.discount_rate))

    @abstractmethod
    def cost_rate(self, interval: ArrayLike, limit: Any) -> FloatArray:
        """The cost per unit of time of an inspection `interval` and a control `limit`."""

    def present_value(self, interval: ArrayLike, limit: Any) -> FloatArray:
        """The expected present value (NPV) of all future costs. It needs a rate above zero.

        Parameters
        ----------
        interval : float or array
            Time between inspections; infinite for never.
        limit : float, array or state
            Replace when an inspection finds this condition or worse.

        Returns
        -------
        float or array
        """
        require_discounting(self.discount_rate)
        return plain(self.cost_rate(interval, limit) / self._r)

    def equivalent_annual_cost(self, interval: ArrayLike, limit: Any) -> FloatArray:
        """The equivalent annual cost (EAC): the discount rate times the present value.

        Parameters
        ----------
        interval : float or array
            Time between inspections; infinite for never.
        limit : float, array or state
            Replace when an inspection finds this condition or worse.

        Returns
        -------
        float or array
        """
        return annual(self.cost_rate(interval, limit), self._r)

    @abstractmethod
    def optimum(self) -> ControlLimit:
        """The inspection interval and control limit that are best together."""

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the EAC against the inspection interval, with the best limit for each.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        best = self.optimum()
        x = intervals_around(best.interval, self._longest_life)
        return cost_curve(
            axes(ax, "Inspection interval", EAC),
            x,
            annual(self._least_cost_rate(x), self._r),
            (best.interval, best.equivalent_annual_cost),
            float(self.equivalent_annual_cost(np.inf, best.limit)),
            label=type(self).__name__,
        )

    @abstractmethod
    def _least_cost_rate(self, intervals: FloatArray) -> FloatArray:
        """The cost rate of each interval, at the limit that is best for it."""

    def _interval(self, interval: FloatArray, failed: FloatArray, down: FloatArray) -> Cycle:
        """What one interval adds to the cycle, beyond the preventive cost, given Q and W."""
        worth, length = discount(self._r, interval), annuity(self._r, interval)
        extra = self.failure_cost - self.preventive_cost
        cost = worth * (self.inspection_cost + extra * failed)
        if self.downtime_cost is None:
            cost += extra * self._r * down - worth * self.inspection_cost * failed
            length = length - down
        else:
            cost += self.downtime_cost * down
            length = np.broadcast_to(length, cost.shape)
        return Cycle(cost - self.preventive_cost * self._r * length, length)

    def _uninspected(self, uptime: float, failure: float) -> float:
        """The cost rate without inspection, given one life's discounted length and failure."""
        if self.downtime_cost is None:
            return self.failure_cost * failure / uptime
        return self.downtime_cost * failure

    def _may_pay(self) -> bool:
        """False where the costs alone rule inspection out. Free inspection has no optimum."""
        if self.downtime_cost is None and self.failure_cost <= self.preventive_cost:
            return False
        if self.downtime_cost != 0 and not self.inspection_cost:
            raise InputError(
                "inspection_cost must be greater than zero for an optimum: free inspections "
                "would be continuous"
            )
        return self.downtime_cost != 0
