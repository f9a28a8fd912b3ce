"""Inspection for a failure that stays hidden until it is looked for (review, section 3.3).

Inspections fall at ages 0 < t_1 < t_2 < ..., and the first to find a failure renews the asset.
The gap that ends at t_j is lived through with probability S(t_(j−1)), so with a(t) the
discounted length of (0, t],

    inspections = Σ S(t_(j−1)) e^(−r t_j),     length = Σ S(t_(j−1)) [a(t_j) − a(t_(j−1))].

The downtime is the length less ∫ e^(−rt) S(t) dt, and the renewal is worth 1 − r · length. At
r = 0 these are the review's two sums, rearranged.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from lccmaint.core.checks import FloatArray, amount, positive
from lccmaint.core.discounting import annual, annuity, discount, refuse_absurd, require_discounting
from lccmaint.core.display import MONEY, TIME
from lccmaint.core.fixed import Fixed
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import Axes, axes
from lccmaint.core.policy import Cycle, IntervalPolicy
from lccmaint.core.search import NEGLIGIBLE, Optimum, Priced
from lccmaint.errors import InputError
from lccmaint.models.net_cost import minimise_net

_TERMS = 2000
_MOST_INSPECTIONS = 20_000


class _HiddenFailure(Fixed):
    """The asset and its costs, however the inspections are spaced."""

    def __init__(
        self,
        lifetime: Any,
        *,
        inspection_cost: float,
        failure_cost: float,
        downtime_cost: float,
        discount_rate: float = 0.0,
    ) -> None:
        self.discount_rate = amount("discount_rate", discount_rate)
        self.initial_cost, self._r = 0.0, float(np.log1p(self.discount_rate))
        self._life = Lifetime(lifetime).single()
        self.lifetime = self._life.frozen
        self.inspection_cost = amount("inspection_cost", inspection_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self.downtime_cost = amount("downtime_cost", downtime_cost)
        self._service = self._life.discounted_survival(self._r)
        self._uptime = float(self._service.values[-1]) if self._r else self._life.mean
        if self._uptime == np.inf:
            raise InputError("lifetime has no finite mean, so it needs a discount_rate above zero")
        refuse_absurd(self.discount_rate, 1 - self._r * self._uptime)

    def _price(self, inspections: FloatArray, length: FloatArray) -> Cycle:
        cost = (
            self.inspection_cost * inspections
            + self.downtime_cost * np.maximum(length - self._uptime, 0)
            + self.failure_cost * np.maximum(1 - self._r * length, 0)
        )
        return Cycle(cost, length)

    def _starts(self, age: float, interval: FloatArray) -> FloatArray:
        """The sum of e^(−rt) S(t) over t = age, age + interval, age + 2 interval, ..."""
        life, r = self._life, self._r
        # Until failure is possible the sum is geometric.
        safe = np.ceil(max(life.knots[1] - age, 0) / interval) * interval
        total = discount(r, age) * annuity(r, safe) / annuity(r, interval)
        first = age + safe
        needed = np.ceil((life.knots[-1] - first) / interval).clip(0)
        terms = np.minimum(needed, _TERMS).astype(int)
        owner = np.repeat(np.arange(len(interval)), terms)
        times = first[owner] + interval[owner] * (
            np.arange(len(owner)) - (terms.cumsum() - terms)[owner]
        )
        total += np.bincount(owner, discount(r, times) * life.sf(times), len(interval))
        # What is left then changes slowly from term to term: the Euler-Maclaurin formula.
        long = needed > _TERMS
        step, cut = interval[long], (first + _TERMS * interval)[long]
        edge = life.sf(cut) * (1 / 2 + r * step / 12) + life.pdf(cut) * step / 12
        total[long] += (self._uptime - self._service(cut)) / step + discount(r, cut) * edge
        return total

    def _never(self) -> float:
        return self.downtime_cost * max(1 - self._r * self._uptime, 0)


class PeriodicInspection(_HiddenFailure, IntervalPolicy):
    """Failure finding: inspect at a fixed interval for a hidden failure, and replace if found.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure. It sets the unit of time.
    inspection_cost : float
        Cost of one inspection.
    failure_cost : float
        Cost of the replacement when an inspection finds a failure.
    downtime_cost : float
        Cost per unit of time while a failure is undetected.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> costs = dict(inspection_cost=500, failure_cost=100_000, downtime_cost=20_000)
    >>> lm.PeriodicInspection(stats.weibull_min(3, scale=20), **costs).optimum()
    Optimum(interval=1.1495, cost_rate=6483.2, equivalent_annual_cost=6483.2)
    """

    def _cycle(self, interval: FloatArray) -> Cycle:
        starts = self._starts(0.0, interval)
        return self._price(
            starts * discount(self._r, interval), starts * annuity(self._r, interval)
        )

    def _search(self) -> Optimum:
        if self._never() and not self.inspection_cost and not self.failure_cost:
            return Optimum(0.0, 0.0)
        gross = self._r * self.failure_cost + self.downtime_cost
        return minimise_net(self._cost_rate, self._grid(), never=self._never(), gross=gross)

    def _grid(self) -> FloatArray:
        # There is a valley wherever a whole number of intervals ends just after most failures.
        life = self._life
        late = np.append(life.isf([0.9, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-5, 1e-8]), life.knots[-1])
        counts = np.arange(1, min(60 + 6 * life.median / (late[2] - late[0]), 3000))
        return np.append(life.grid(), np.outer(late[late < 10 * life.median], 1 / counts))


@dataclass(frozen=True)
class Schedule(Priced):
    """The best ages at which to inspect, and their cost.

    Attributes
    ----------
    times : array
        The ages, which continue at the last spacing. Empty if inspection never pays.
    cost_rate : float
        ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.
    """

    times: FloatArray = field(metadata=TIME)
    cost_rate: float = field(metadata=MONEY)

    def _columns(self) -> dict[str, Any]:
        return {
            "inspection": np.arange(1, len(self.times) + 1),
            "age": self.times,
            "interval": np.diff(self.times, prepend=0.0),
        }


class SequentialInspection(_HiddenFailure):
    """Failure finding at uneven intervals, which shorten as an asset wears out.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure. It sets the unit of time.
    inspection_cost : float
        Cost of one inspection.
    failure_cost : float
        Cost of the replacement when an inspection finds a failure.
    downtime_cost : float
        Cost per unit of time while a failure is undetected.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> costs = dict(inspection_cost=500, failure_cost=100_000, downtime_cost=20_000)
    >>> valve = lm.SequentialInspection(stats.weibull_min(3, scale=20), **costs)
    >>> valve.optimum().times[:3].round(1)
    array([6.3, 8.3, 9.9])
    >>> round(valve.equivalent_annual_cost([8, 11, 12]))
    6386
    """

    def cost_rate(self, times: ArrayLike) -> float:
        """ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.

        Parameters
        ----------
        times : array
            Increasing ages at which to inspect, continued at the last spacing. Empty means never.

        Returns
        -------
        float
        """
        ages = np.append(0.0, positive("times", times))
        if np.ndim(times) != 1 or (np.diff(ages) <= 0).any():
            raise InputError("times must be a flat list of increasing ages")
        if len(ages) == 1:
            return self._never()
        gaps = np.diff(ages)
        starts = discount(self._r, ages[:-1]) * self._life.sf(ages[:-1])
        starts[-1] += self._starts(ages[-1], gaps[-1:])[0]
        cycle = self._price(starts @ discount(self._r, gaps), starts @ annuity(self._r, gaps))
        return float(cycle.cost_rate)

    def present_value(self, times: ArrayLike) -> float:
        """The expected present value (NPV) of all future costs. It needs a rate above zero.

        Parameters
        ----------
        times : array
            Increasing ages at which to inspect, continued at the last spacing. Empty means never.

        Returns
        -------
        float
        """
        require_discounting(self.discount_rate)
        return self.cost_rate(times) / self._r

    def equivalent_annual_cost(self, times: ArrayLike) -> float:
        """The equivalent annual cost (EAC): the discount rate times the present value.

        Parameters
        ----------
        times : array
            Increasing ages at which to inspect, continued at the last spacing. Empty means never.

        Returns
        -------
        float
        """
        return float(annual(self.cost_rate(times), self._r))

    def optimum(self) -> Schedule:
        """The cheapest schedule.

        Returns
        -------
        Schedule
            It runs until survival, or the discount factor, has fallen to about 1e-8.
        """
        return self._search()._discounted(self._r)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the intervals of the best schedule against age.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax, times = axes(ax, "Age at inspection", "Time since the last one"), self.optimum().times
        ax.plot(times, np.diff(times, prepend=0.0), marker="o", label=type(self).__name__)
        if not times.size:
            ax.text(0.5, 0.5, "No inspection pays", ha="center", transform=ax.transAxes)
        ax.set_ylim(bottom=0)
        return ax

    def _search(self) -> Schedule:
        """The best schedule, by repeated shortest paths.

        A schedule beats the cost rate g if its cycle has cost − g · length < 0. That difference
        is a sum over the gaps, so its global minimum on a grid is a shortest path. Each round
        finds that path, moves its ages off the grid, and lowers g (Dinkelbach's method).
        """
        life = self._life
        positive("inspection_cost", self.inspection_cost)
        periodic = PeriodicInspection(
            life,
            inspection_cost=self.inspection_cost,
            failure_cost=self.failure_cost,
            downtime_cost=self.downtime_cost,
            discount_rate=self.discount_rate,
        ).optimum()
        best = Schedule(
            np.array([periodic.interval] * (periodic.interval < np.inf)), periodic.cost_rate
        )
        if self._never() < 1e-13 * (self._r * self.failure_cost + self.downtime_cost):
            return best  # Any saving would be rounding error.
        end = life.upper if life.upper < np.inf else life.isf(1e-8)
        end = float(min(end, 20 / self._r if self._r else np.inf))
        base = np.append(life.grid(), life.ppf(np.linspace(0, 1, 200)[1:-1]))
        ages, last = np.array([0.0, end]), np.inf
        for _ in range(50):
            delay_cost = self.downtime_cost - self._r * self.failure_cost - best.cost_rate
            if delay_cost <= self._r * self.inspection_cost:
                return best
            between = ages[:-1] + np.outer(np.arange(6) / 6, np.diff(ages))
            grid = np.unique(np.append(between, np.append(base[base < end], end)))
            path = self._shortest_path(grid, delay_cost)
            # The grid's rounding can favour one inspection too many or too few.
            counts = {
                max(len(path) + more, 2) for more in ((-1, 0, 1) if len(path) < 100 else (0,))
            }
            rivals = (self._shift(_respaced(path, count), delay_cost) for count in sorted(counts))
            ages = min(rivals, key=lambda each: self.cost_rate(each[1:]))
            if len(ages) > _MOST_INSPECTIONS:
                raise InputError(
                    f"the best schedule has over {_MOST_INSPECTIONS:,} inspections, because "
                    "inspection_cost is so low or the lifetime's tail so long; use periodic "
                    "inspection instead"
                )
            cost_rate = self.cost_rate(ages[1:])
            if cost_rate < best.cost_rate * (1 - NEGLIGIBLE):
                best = Schedule(ages[1:], cost_rate)
            if cost_rate >= last * (1 - NEGLIGIBLE):
                return best
            last = cost_rate
        raise RuntimeError("the search for the best inspection schedule did not converge")

    def _price_of_reaching(
        self, ages: FloatArray, delay_cost: float
    ) -> tuple[FloatArray, FloatArray]:
        """A gap from s to t costs S(s) times the first of these at t less the second at s."""
        waiting = delay_cost * annuity(self._r, ages)
        return self.inspection_cost * discount(self._r, ages) + waiting, waiting

    def _shortest_path(self, grid: FloatArray, delay_cost: float) -> FloatArray:
        arrive, leave = self._price_of_reaching(grid, delay_cost)
        surviving, ahead = self._life.sf(grid), np.zeros(len(grid))
        following = np.full(len(grid), len(grid) - 1)
        for here in range(len(grid) - 2, -1, -1):
            # A younger asset is never next inspected later than an older one.
            reach = slice(here + 1, following[here + 1] + 1)
            costs = surviving[here] * (arrive[reach] - leave[here]) + ahead[reach]
            choice = costs.argmin()
            following[here], ahead[here] = here + 1 + choice, costs[choice]
        path = [0]
        while path[-1] < len(grid) - 1:
            path.append(following[path[-1]])
        return grid[path]

    def _shift(self, ages: FloatArray, delay_cost: float) -> FloatArray:
        """Slide the inner ages downhill by damped Newton steps.

        Each gap resists a change of length like a spring, as stiff as the density of failure in
        it. That tridiagonal matrix is near the Hessian, and unlike it is always positive.
        """
        life, r = self._life, self._r

        def parts(times: FloatArray) -> tuple[FloatArray, FloatArray]:
            arrive, leave = self._price_of_reaching(times, delay_cost)
            return life.sf(times[:-1]), arrive[1:] - leave[:-1]

        for _ in range(40 if len(ages) > 2 else 0):
            (surviving, price), inner, gaps = parts(ages), ages[1:-1], np.diff(ages)
            density = life.pdf(inner)
            later = surviving[:-1] * (delay_cost - r * self.inspection_cost)
            slope = discount(r, inner) * (later - surviving[1:] * delay_cost) - density * price[1:]
            stiff = np.maximum(-np.diff(life.sf(ages)) / gaps, np.append(density, 0))
            stiff = delay_cost * discount(r, ages[1:]) * (stiff + 1e-9 * surviving / gaps)
            bands = [-stiff[:-1], stiff[:-1] + stiff[1:], -stiff[1:]]
            step = np.pad(linalg.solve_banded((1, 1), bands, -slope, check_finite=False), 1)
            step /= max(1, 2 * (-np.diff(step) / gaps).max())
            trials = (ages + step / 2**halvings for halvings in range(12))
            better = next((t for t in trials if np.dot(*parts(t)) < surviving @ price), None)
            if better is None:
                break
            ages = better
        return ages


def _respaced(ages: FloatArray, count: int) -> FloatArray:
    """So many ages in the same pattern, with the same first inspection and the same last."""
    if count < 3 or len(ages) < 3:
        return ages
    places = np.linspace(1, len(ages) - 1, count - 1)
    return np.append(0.0, np.interp(places, np.arange(len(ages)), ages))
