"""Age standards for a fleet whose usage depends on them (paper 5).

Every vehicle is replaced at the age L. With the price p, the salvage s_L, and the cost m(u, U) of a
period with usage u that ends at the cumulative usage U, the annual equivalent cost per vehicle is

    AEC/V = [p - α^L s_L + (1/N) Σ_i Σ_j α^j (m(u_ij, U_ij) - R(u_ij))] (A/P, i, L),

with α = 1/(1 + i), over vehicles i and ages j = 1 .. L (equations 13, 14, 23 and 24). Under the
random practice u_ij is the mean usage. Under newest first it depends on how many vehicles are
newer, and so on L itself.

AEC/V discounts each vehicle's costs to its own purchase. A cost that depends on the year's usage
alone, such as fuel, adds up to the same bill in every calendar year, yet AEC/V weighs it more
when young vehicles do the work. *Levelling* spreads that part, m(u, 0) - R(u), evenly over
the ages.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.discounting import capital_recovery, present_worth
from lccmaint.core.display import MONEY, TIME, Result
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve
from lccmaint.errors import InputError
from lccmaint.models.fleet import usage as fleet_usage
from lccmaint.models.fleet.usage import Demand, Usage
from lccmaint.models.user_functions import elementwise, rises

Practice = Literal["newest_first", "random"]

# The ages at which a vehicle that is never replaced is costed: each of 200, then ever fewer.
_ENDLESS_LIFE = np.append(np.arange(1.0, 200), np.geomspace(200, 1e9, 60).round())


@dataclass(frozen=True)
class FleetOptimum(Result):
    """The best age standard and its annual equivalent cost per vehicle."""

    age_standard: float = field(metadata=TIME)
    """A whole number of periods, or infinity for "never replace"."""
    annual_cost: float = field(metadata=MONEY)
    at_edge: bool
    """The best of the allowed ages is the first or the last, so a better one may lie outside."""


class Fleet(Fixed):
    """`size` identical vehicles that share one stream of requests and are replaced at one age.

    Parameters
    ----------
    size : int
        Number of vehicles.
    purchase_price : float
        Price of a new vehicle.
    operating_cost : callable
        ``operating_cost(usage, cumulative_usage)``, paid at the end of each period.
    offered_load, mean_usage, full_time_usage : float, optional
        Give any two: the request rate times the mean job length (λ/μ), the usage per period of
        the average vehicle, and that of a vehicle which is never idle.
    usage_by_rank : array_like, optional
        In place of those, the usage of each vehicle, newest first.
    salvage, cost_by_age : float, array_like or callable, optional
        Salvage value, and further cost per period. A list starts at age 1, and its last entry
        applies to all later ages.
    revenue : callable, optional
        ``revenue(usage)``, received at the end of each period.
    discount_rate : float, optional
        Effective rate per period.
    fractional_cohorts : bool, optional
        Give every age the same number of vehicles, fractions allowed, as the thesis's Table 11
        does. Otherwise whole vehicles are spread over the ages as evenly as possible.
    levelled : bool, optional
        Count costs and revenue that depend on annual usage alone as the level yearly bill that
        they are for the fleet, and not by each vehicle's age as AEC/V does.

    Examples
    --------
    >>> import lccmaint as lm
    >>> fleet = lm.Fleet(20, offered_load=15.25, mean_usage=14_487, purchase_price=10_000,
    ...                  operating_cost=lambda u, total: 0.005 * u**0.5 * total**0.7,
    ...                  discount_rate=0.1)
    >>> fleet.optimum().age_standard, fleet.optimum(practice="random").age_standard
    (11, 13)
    """

    def __init__(
        self,
        size: int,
        *,
        purchase_price: float,
        operating_cost: Callable[[Any, Any], Any],
        offered_load: float | None = None,
        mean_usage: float | None = None,
        full_time_usage: float | None = None,
        usage_by_rank: ArrayLike | None = None,
        salvage: ArrayLike | Callable[[Any], Any] = 0.0,
        cost_by_age: ArrayLike | Callable[[Any], Any] = 0.0,
        revenue: Callable[[Any], Any] | None = None,
        discount_rate: float = 0.0,
        fractional_cohorts: bool = False,
        levelled: bool = False,
    ) -> None:
        self.fractional_cohorts, self.levelled = bool(fractional_cohorts), bool(levelled)
        self.size = checks.whole_number("size", size)
        self.purchase_price = checks.amount("purchase_price", purchase_price)
        self.discount_rate = checks.amount("discount_rate", discount_rate)
        self._operating_cost = elementwise("operating_cost", operating_cost)
        self._revenue = np.zeros_like if revenue is None else elementwise("revenue", revenue)
        self._salvage = _by_age("salvage", salvage)
        self._cost_by_age = _by_age("cost_by_age", cost_by_age)

        self._demand: Demand | None = None
        stated = offered_load, mean_usage, full_time_usage
        if usage_by_rank is None:
            self._demand = fleet_usage.solve_demand(self.size, *stated)
            usage_by_rank = self._demand.utilisation * self._demand.full_time_usage
        elif any(value is not None for value in stated):
            raise InputError(
                "usage_by_rank replaces offered_load, mean_usage and full_time_usage; "
                "give it alone or leave it out"
            )
        self.usage_by_rank = checks.non_negative("usage_by_rank", usage_by_rank)
        if self.usage_by_rank.shape != (self.size,):
            raise InputError(f"usage_by_rank must list one usage for each of {self.size} vehicles")
        self.mean_usage = float(self.usage_by_rank.mean())

    @property
    def demand(self) -> Demand:
        """The load, the full-time usage and the share of requests that find no vehicle."""
        if self._demand is None:
            raise InputError("a fleet given by usage_by_rank has no known demand")
        return self._demand

    def usage(
        self,
        age_standard: int,
        *,
        practice: Practice = "newest_first",
        cohorts: ArrayLike | None = None,
    ) -> Usage:
        """Expected usage by cohort and age, when each vehicle is replaced at `age_standard`.

        Parameters
        ----------
        age_standard : int
            The age at which each vehicle is replaced.
        practice : {"newest_first", "random"}, optional
            Which free vehicle a crew takes.
        cohorts : array_like, optional
            Vehicles of each age from 1 to the standard. If left out, the ages are spread evenly.
        """
        life = checks.whole_number("age_standard", age_standard)
        ranks = self._ranks(practice)
        if cohorts is None and self.fractional_cohorts and practice == "newest_first":
            return fleet_usage.equal_cohorts(self.size, self.demand, life)
        if cohorts is None:
            counts = fleet_usage.even_cohorts(self.size, life)
        else:
            counts = fleet_usage.checked_cohorts(cohorts, self.size, life)
        return fleet_usage.newest_first(ranks, counts)

    def running_cost(self, usage: Usage) -> FloatArray:
        """The mean vehicle's operating cost less its revenue, at each age.

        Parameters
        ----------
        usage : Usage
            What `usage` returns.
        """
        costs = self._net_cost(usage.annual, usage.cumulative, usage.ages)
        if not np.isfinite(costs).all():
            age = usage.ages[~np.isfinite(costs).all(axis=0)][0]
            raise InputError(f"operating_cost, cost_by_age or revenue is infinite at age {age}")
        return usage.mean(costs)

    def life_cost(self, usage: Usage) -> float:
        """The present value of the mean vehicle's life-cycle cost, when it is bought.

        Parameters
        ----------
        usage : Usage
            What `usage` returns.
        """
        worth = present_worth(self.discount_rate, usage.ages)
        running = self.running_cost(usage)
        if self.levelled:
            yearly = self._operating_cost(usage.annual, 0 * usage.annual)
            yearly = usage.mean(yearly - self._revenue(usage.annual))
            running = running - yearly + yearly.mean()
        return self._capital(worth.size) + float(worth @ running)

    def usage_bill(self, usage: Usage) -> float:
        """What the whole fleet pays for its usage in an average period, net of revenue.

        Parameters
        ----------
        usage : Usage
            What `usage` returns.
        """
        return self.size * float(np.mean(self.running_cost(usage) - self._cost_by_age(usage.ages)))

    def annual_cost(
        self,
        age_standard: ArrayLike,
        *,
        practice: Practice = "newest_first",
        cohorts: ArrayLike | None = None,
    ) -> Any:
        """The annual equivalent cost per vehicle (AEC/V), with the first purchase.

        Parameters
        ----------
        age_standard : int
            The age at which each vehicle is replaced.
        practice : {"newest_first", "random"}, optional
            Which free vehicle a crew takes.
        cohorts : array_like, optional
            Vehicles of each age from 1 to the standard. If left out, the ages are spread evenly.
        """
        return self._annualised(
            age_standard, lambda life: self.usage(life, practice=practice, cohorts=cohorts)
        )

    equivalent_annual_cost = annual_cost

    def static_annual_cost(self, age_standard: ArrayLike, *, usage_from: int) -> Any:
        """The shortcut that misleads: AEC/V from the first years of a longer standard's usage.

        Those years are the busiest, so this charges for work that nobody asks of the fleet.

        Parameters
        ----------
        age_standard : int or array_like
            The age at which each vehicle is replaced.
        usage_from : int
            The longer standard.
        """
        observed = self.usage(checks.whole_number("usage_from", usage_from))
        return self._annualised(age_standard, observed.first)

    def optimum(
        self, *, practice: Practice = "newest_first", max_age: int = 40, min_age: int = 1
    ) -> FleetOptimum:
        """The age standard with the least annual cost, or "never replace".

        Parameters
        ----------
        practice : {"newest_first", "random"}, optional
            Which free vehicle a crew takes.
        max_age, min_age : int, optional
            The longest and the shortest standard allowed.
        """
        first = checks.whole_number("min_age", min_age)
        last = checks.whole_number("max_age", max_age, least=first)
        costs = self.annual_cost(np.arange(first, last + 1), practice=practice)
        best, cost = last - int(costs[::-1].argmin()), float(costs.min())
        if not self._wears(practice, last):
            # AEC/V discounts a vehicle's busy years least, which alone can make a standard look
            # best. So the standard must also beat "never" on the fleet's level yearly outlay.
            outlay = float(self.running_cost(self.usage(best, practice=practice)).mean())
            outlay += float(self._capital(best) * capital_recovery(self.discount_rate, best))
            never = self._never(practice)
            if never <= max(cost, outlay) + 1e-12 * abs(never):
                return FleetOptimum(np.inf, never, at_edge=False)
        return FleetOptimum(best, cost, at_edge=best in (first, last))

    def plot(
        self,
        ax: Axes | None = None,
        *,
        practice: Practice = "newest_first",
        max_age: int = 40,
        min_age: int = 1,
    ) -> Axes:
        """Draw the annual cost against the age standard, with the optimum marked.

        Parameters
        ----------
        practice : {"newest_first", "random"}, optional
            Which free vehicle a crew takes.
        max_age, min_age : int, optional
            The longest and the shortest standard allowed.
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes if left out.
        """
        best = self.optimum(practice=practice, max_age=max_age, min_age=min_age)
        ages = np.arange(min_age, max_age + 1)
        costs, ax = self.annual_cost(ages, practice=practice), axes(ax, "Age standard", EAC)
        label = practice.replace("_", " ").capitalize()
        return cost_curve(ax, ages, costs, (best.age_standard, best.annual_cost), label=label)

    def _ranks(self, practice: Practice) -> FloatArray:
        if practice not in ("newest_first", "random"):
            raise InputError(f"practice must be 'newest_first' or 'random', not {practice!r}")
        return np.full(self.size, self.mean_usage) if practice == "random" else self.usage_by_rank

    def _net_cost(self, annual: FloatArray, cumulative: FloatArray, ages: ArrayLike) -> FloatArray:
        costs = self._operating_cost(annual, cumulative) + self._cost_by_age(ages)
        return costs - self._revenue(annual)

    def _capital(self, life: int) -> float:
        salvage = float(self._salvage(life))
        if not -np.inf < salvage <= self.purchase_price:
            raise InputError(
                f"salvage at age {life} is {salvage:,g}; it must be finite and no more than the "
                f"purchase_price of {self.purchase_price:,g}"
            )
        return self.purchase_price - salvage * float(present_worth(self.discount_rate, life))

    def _annualised(self, age_standard: ArrayLike, usage: Callable[[int], Usage]) -> Any:
        lives = checks.positive("age_standard", age_standard)
        costs = [self.life_cost(usage(checks.whole_number("age_standard", x))) for x in lives.flat]
        recovery = capital_recovery(self.discount_rate, lives)
        return checks.plain(np.reshape(costs, lives.shape) * recovery)

    def _endless_costs(self, annual: FloatArray, ages: FloatArray) -> FloatArray:
        return self._net_cost(annual[:, np.newaxis], np.outer(annual, ages), ages)

    def _wears(self, practice: Practice, max_age: int) -> bool:
        """Whether the cost of a steady usage ever rises with age."""
        annual = np.quantile(self._ranks(practice), np.linspace(0, 1, 9))
        # The allowed ages come first: a function that rises there is never asked about others.
        spans = np.arange(1.0, max_age + 1), _ENDLESS_LIFE
        return any(rises(self._endless_costs(annual, ages)) for ages in spans)

    def _never(self, practice: Practice) -> float:
        """The annual cost per vehicle when each keeps its rank for ever."""
        annual, vehicles = np.unique(self._ranks(practice), return_counts=True)
        weights = -np.diff(present_worth(self.discount_rate, _ENDLESS_LIFE - 1), append=0.0)
        running = self._endless_costs(annual, _ENDLESS_LIFE) @ weights
        return self.discount_rate * self.purchase_price + float(running @ vehicles) / self.size


def _by_age(name: str, value: ArrayLike | Callable[[Any], Any]) -> Callable[[Any], Any]:
    if callable(value):
        # Whole numbers, so that the function may look its answer up in a list or a dict.
        return elementwise(name, np.vectorize(lambda age: value(int(age)), otypes=[float]))
    listed = np.atleast_1d(checks.finite(name, value))
    if listed.ndim != 1 or not listed.size:
        raise InputError(f"{name} must be a number, a function of age or a flat list from age 1")
    return lambda age: np.interp(age, np.arange(1, listed.size + 1), listed)
