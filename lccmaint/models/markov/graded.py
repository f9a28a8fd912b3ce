"""Inspection of graded assets, where the cost of a repair depends on the grade it is found in.

With such costs a limit is no longer the whole policy: it can pay to repair a fair asset, and yet
to let a poor one run on. Past the limit, each grade is therefore repaired only if that costs less
than carrying on. Carrying on costs C − g L, with C and L the rest of the cycle's discounted cost
and length, and g the policy's own cost rate. No grade leads back, so one pass from the worst grade
to the best decides them all, and passes are repeated with the new g until none changes.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from lccmaint.core.checks import FloatArray, amount, non_negative, positive, single, whole_number
from lccmaint.core.display import MONEY, Table
from lccmaint.core.plotting import Axes, axes
from lccmaint.errors import InputError
from lccmaint.models.control_limit import ControlLimit
from lccmaint.models.markov.inspection import MarkovInspection
from lccmaint.models.net_cost import minimise_net

_MOST_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class YearlyBudget(Table):
    """Expected spending in each `year`, undiscounted. The `backlog` is due at once, beside it."""

    backlog: float = field(metadata=MONEY)
    long_run: float = field(metadata=MONEY)
    year: Any
    inspections: FloatArray = field(metadata=MONEY)
    repairs: FloatArray = field(metadata=MONEY)
    failures: FloatArray = field(metadata=MONEY)
    total: FloatArray = field(metadata=MONEY)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each year's spending by kind, and the long-run average.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        """
        ax, below = axes(ax, "Year", "Expected spending"), np.zeros(self.year.size)
        for kind, hatch in (("repairs", ""), ("failures", "////"), ("inspections", "....")):
            spent = getattr(self, kind)
            ax.bar(self.year, spent, bottom=below, label=kind.title(), hatch=hatch, ec="w", lw=0)
            below = below + spent
        ax.axhline(self.long_run, color="black", ls=":", lw=1, label="Long-run average")
        ax.locator_params(axis="x", integer=True)
        return ax


class GradedInspection(MarkovInspection):
    """`MarkovInspection` with a preventive cost for each grade, and the budget of a whole stock.

    Every repair makes the asset as good as new. With one cost, the two models agree.

    Parameters
    ----------
    rates : dict
        ``rates[grade][worse_grade]``, from new to failed, such as `RatingFit.rates`.
    inspection_cost : float
    preventive_cost : float or dict
        One amount, or one for each grade before failure. The best grades may be left out, and
        then cost as much as the first that is given.
    failure_cost : float
        Cost of reaching the last grade, with the repair.
    downtime_cost : float, optional
        If given, a failure shows only at an inspection, and costs this per unit of time until then.
    discount_rate : float, optional
        Real effective rate per unit of time.

    Examples
    --------
    >>> import lccmaint as lm
    >>> rates = {"new": {"fair": 0.1}, "fair": {"poor": 0.2}, "poor": {"failed": 0.1}, "failed": {}}
    >>> road = lm.GradedInspection(
    ...     rates, inspection_cost=0.2, preventive_cost={"fair": 10, "poor": 95}, failure_cost=100
    ... )
    >>> best = road.optimum()
    >>> round(best.interval, 2), road.repaired(best.interval, best.limit)
    (0.58, ('fair',))
    """

    def __init__(
        self,
        rates: Mapping[Any, Mapping[Any, float]],
        *,
        inspection_cost: float,
        preventive_cost: float | Mapping[Any, float],
        failure_cost: float,
        downtime_cost: float | None = None,
        discount_rate: float = 0.0,
    ) -> None:
        prices = _prices(preventive_cost, list(rates)[:-1])
        super().__init__(
            rates,
            inspection_cost=inspection_cost,
            preventive_cost=min(prices, default=0),
            failure_cost=failure_cost,
            downtime_cost=downtime_cost,
            discount_rate=discount_rate,
        )
        self.preventive_costs = dict(zip(self.states, prices, strict=False))
        self._extra = np.array(prices) - self.preventive_cost

    def repaired(self, interval: float, limit: Any) -> tuple[Any, ...]:
        """The grades in which an inspection leads to a repair: `limit`, and worse ones that pay.

        Parameters
        ----------
        interval : float
        limit : grade
        """
        self.cost_rate(interval, limit)  # checks both
        if interval == np.inf:
            return ()
        chosen = self._plans(np.array([interval], float))[1][0, self.states.index(limit)]
        return tuple(grade for grade, repair in zip(self.states, chosen, strict=False) if repair)

    def optimum_at(self, limit: Any) -> ControlLimit:
        """The best interval for one limit.

        At the best grade and with free inspection, that is the best age to replace at, unseen.

        Parameters
        ----------
        limit : grade
        """
        grid = np.geomspace(0.01 / self._fastest, 40 * self._longest_life, 100)
        gross = self._r * self.preventive_cost
        best = minimise_net(
            lambda k: self.cost_rate(k, limit), grid, never=self._never, gross=gross
        )
        return ControlLimit(best.interval, limit, best.cost_rate)._discounted(self._r)

    def budget(self, interval: float, limit: Any, stock: ArrayLike, years: int) -> YearlyBudget:
        """The expected spending on a stock of assets under a policy.

        Assets that have failed, or are in a grade to be repaired, are the backlog and are put
        right at once. The next inspections are spread evenly over the first interval.

        Parameters
        ----------
        interval : float
            Infinite, for no inspections.
        limit : grade
        stock : array
            Today's number of assets in each grade.
        years : int
        """
        interval = single("interval", positive("interval", interval, infinite=True))
        today, years = non_negative("stock", stock), whole_number("years", years)
        if today.shape != (len(self.states),):
            raise InputError(f"stock must have a number for each of the {len(self.states)} grades")
        repaired = self.repaired(interval, limit)
        due = np.array([grade in repaired for grade in self.states[:-1]] + [True])
        prices = np.append(self._extra + self.preventive_cost, self.failure_cost) * due
        # A policy that renews even the best grade looks at no ratings, and has no backlog of them.
        late = due & (np.arange(due.size) == due.size - 1) if due[0] else due
        if interval == np.inf and self.downtime_cost is not None:
            late = np.zeros_like(due)
        start = today * ~late
        start[0] += today @ late
        spent = np.diff(self._spend(interval, due, prices, start, years), axis=1)
        long_run = today.sum() * self._long_run(interval, due, prices)
        backlog = float(today * late @ prices)
        return YearlyBudget(
            backlog, long_run, np.arange(years) + 1, *np.vstack([spent, spent.sum(axis=0)])
        )

    def _shown(self) -> dict[str, Any]:
        return super()._shown() | {"preventive_cost": self.preventive_costs}

    def _cost_rates(self, intervals: FloatArray) -> FloatArray:
        return self._plans(intervals)[0]

    def _plans(self, intervals: FloatArray) -> tuple[FloatArray, Any]:
        """By interval and limit, the cost rate and whether each grade is repaired."""
        leaving, one = self._one_interval(intervals)
        size, own = self._extra.size, np.stack([one.cost, one.length])
        limits = np.arange(size + 1)
        repair = np.tile(np.arange(size) >= limits[:, None], (intervals.size, 1, 1))
        rest, rates = np.zeros((2, *repair.shape)), None
        for _ in range(100):
            before = repair.copy()
            for grade in reversed(range(size)):
                later = np.einsum(
                    "tj,ktlj->ktl", -leaving[:, grade, grade + 1 :], rest[..., grade + 1 :]
                )
                ahead = own[:, :, grade, None] + later
                kept = ahead / leaving[:, grade, grade, None]
                if rates is not None:
                    free = (limits > 0) & (limits < grade)
                    repair[:, free, grade] = (self._extra[grade] <= kept[0] - rates * kept[1])[
                        :, free
                    ]
                done = np.array([self._extra[grade], 0])[:, None, None]
                rest[..., grade] = np.where(repair[..., grade], done, kept)
            cost, length = ahead + (1 - leaving[:, 0, :1]) * rest[..., 0]
            settled = not self._extra.any() or (rates is not None and (repair == before).all())
            rates = np.maximum(self.preventive_cost + cost, 0) / length
            if settled:
                break
        return np.asarray(rates), repair

    def _moves(self, time: float) -> tuple[FloatArray, FloatArray]:
        """The transition matrix over a time, and the time spent failed from each grade."""
        generator = self._augmented + np.diag(np.append(np.full(len(self.states), self._r), 0))
        moved = linalg.expm(generator * time)[:-1]
        return moved[:, :-1], moved[:, -1]

    def _long_run(self, interval: float, due: Any, prices: FloatArray) -> float:
        """One asset's undiscounted cost per unit of time."""
        if interval == np.inf and self.downtime_cost is not None:
            return self.downtime_cost
        interval = min(interval, np.inf if self.downtime_cost else 110 * self._longest_life)
        moved, down = self._moves(interval)
        inspected = 1 - moved[:, -1] * (self.downtime_cost is None)
        cost = moved @ prices + self.inspection_cost * inspected + (self.downtime_cost or 0) * down
        length = interval - down * (self.downtime_cost is None)
        starts = np.linalg.inv(np.eye(due.size) - moved * ~due)[0]
        return float(starts @ cost / (starts @ length))

    def _spend(
        self, interval: float, due: Any, prices: FloatArray, start: FloatArray, years: int
    ) -> FloatArray:
        """Spending on inspections, repairs and failures, from today up to each whole year."""
        step = max(min(0.1, self._longest_life / 100), years / _MOST_STEPS)
        inspects = interval < 1000 * years
        phases = int(np.ceil(interval / step)) if inspects else 1
        step = interval / phases if inspects else step
        steps = int(np.ceil(years / step)) + 1
        # A row for each step since the last inspection. Those too far from the next are pooled.
        rows = min(phases, steps + 1)
        stock = np.outer(np.append(phases - rows + 1, np.ones(rows - 1)), start) / phases
        found, between = np.zeros((steps + 1, due.size)), np.zeros(steps + 1)
        # With a first step of half the length, inspections fall in the middle of their periods.
        for now, (moved, down) in enumerate(
            [self._moves(step / 2)] + [self._moves(step)] * (steps - 1), 1
        ):
            between[now] = (self.downtime_cost or 0) * (stock @ down).sum()
            stock, failed = stock @ moved, 0.0
            if self.downtime_cost is None:
                failed = stock[:, -1].sum()
                stock[:, -1] = 0
            if inspects:
                found[now], stock = stock[-1], np.roll(stock, 1, axis=0)
                stock[0] *= ~due
                stock[0, 0] += found[now] @ due
            # On average a failure is renewed halfway through the step.
            again = failed / 2 * moved[0]
            between[now] += (failed + again[-1]) * self.failure_cost
            stock[0, 0] += failed / 2 + again[-1]
            stock[min(1, rows - 1), :-1] += again[:-1]
        times, ends = step * np.arange(steps + 1), np.arange(years + 1)
        seen = np.array([np.interp(ends, times, each) for each in found.cumsum(axis=0).T])
        failures = prices[-1] * seen[-1] + np.interp(
            ends, (times - step / 2).clip(0), between.cumsum()
        )
        return np.array(
            [self.inspection_cost * seen.sum(axis=0), prices[:-1] @ seen[:-1], failures]
        )


def _prices(cost: float | Mapping[Any, float], grades: list[Any]) -> list[float]:
    """The preventive cost in each grade before failure."""
    if not isinstance(cost, Mapping):
        return [amount("preventive_cost", cost)] * len(grades)
    given = [grade for grade in grades if grade in cost]
    if not cost or len(given) < len(cost) or given != grades[-len(given) :]:
        raise InputError(
            f"preventive_cost must have an amount for each of {', '.join(map(str, grades))}, and "
            "for nothing else; only the best grades may be left out"
        )
    return [amount("preventive_cost", cost.get(grade, cost[given[0]])) for grade in grades]
