"""Condition-based maintenance of a gamma or shock process (review, section 3.5.1).

Levels count deterioration X from 0 up to the failure level L. With inspections every τ, the
discounted number of intervals that start below the level x is

    U(x) = 1 + Σ_j e^(−rjτ) P(X(jτ) < x),

and an interval that starts at x fails with Q = P(X(τ) >= L − x). A cycle's cost and length are
the integrals of one interval's (see `control_limit`) against dU, from 0 to the limit.

All of this is linear in P(X(t) >= x), which is tabulated once as a spline in time. One running
integral over the levels then prices every limit for an interval, so the search over both
decisions is a search over the interval alone.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import BSpline, make_interp_spline

from lccmaint.core.checks import (
    FloatArray,
    common_shape,
    non_negative,
    plain,
    positive,
    positive_amount,
)
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.processes import GammaProcess
from lccmaint.core.shocks import ShockProcess
from lccmaint.errors import InputError
from lccmaint.models.control_limit import ControlLimit, ControlLimitPolicy
from lccmaint.models.net_cost import minimise_net

_DEGREE = 7
_SHARPEST = 30_000
_MOST_INSPECTIONS = 1_000_000
_BATCH = 100


class ConditionBased(ControlLimitPolicy):
    """Inspect at an interval, and renew when deterioration has reached a limit.

    The `process` fails at `failure_level`. Each inspection costs `inspection_cost`, and a renewal
    `preventive_cost` before failure or `failure_cost` after it. `discount_rate` is the effective
    rate per unit of time.

    A failure is noticed at once, unless `downtime_cost` is given: it then waits for the next
    inspection, at that cost per unit of time. A limit of 0 renews at every inspection, which is
    age replacement; a limit at the failure level never renews preventively.
    """

    def __init__(
        self,
        process: GammaProcess | ShockProcess,
        *,
        failure_level: float,
        inspection_cost: float,
        preventive_cost: float,
        failure_cost: float,
        downtime_cost: float | None = None,
        discount_rate: float = 0.0,
    ) -> None:
        super().__init__(
            inspection_cost, preventive_cost, failure_cost, downtime_cost, discount_rate
        )
        if not isinstance(process, GammaProcess | ShockProcess):
            raise InputError(
                f"process must be a GammaProcess or a ShockProcess, not {type(process).__name__}"
            )
        self.process = process
        self.failure_level = positive_amount("failure_level", failure_level)
        if self.failure_level / process.scale > _SHARPEST:
            raise InputError(
                "the process has too little spread to resolve: its variance over its mean, "
                f"{process.scale:g}, must be at least failure_level / {_SHARPEST:,}. Deterioration "
                "that is so nearly certain needs no inspection; use age replacement"
            )

    def cost_rate(self, interval: ArrayLike, limit: ArrayLike) -> FloatArray:
        """The cost of inspecting every `interval` and renewing from the level `limit` on.

        It is r times the present value, and the long-run average cost at a zero rate. The two
        arguments broadcast, and an infinite interval means never inspecting.
        """
        interval = positive("interval", interval, infinite=True)
        limit = non_negative("limit", limit)
        if (limit > self.failure_level).any():
            raise InputError(
                f"limit {limit.max():g} is above failure_level {self.failure_level:g}: levels "
                "count deterioration from 0, and renewal cannot wait beyond failure"
            )
        common_shape(interval=interval.shape, limit=limit.shape)
        interval, limit = np.broadcast_arrays(interval, limit)
        rates = np.full(interval.shape, self._never)
        distinct = np.unique(interval[np.isfinite(interval)])
        for each, (at_once, cycle) in zip(distinct, self._cycles(distinct), strict=True):
            here = interval == each
            odds = special.logit(limit[here] / self.failure_level).clip(*self._odds[[0, -1]])
            rates[here] = np.where(limit[here] > 0, np.divide(*cycle(odds).T), at_once)
        return plain(np.maximum(rates, 0))

    def best_limit(self, interval: ArrayLike) -> FloatArray:
        """The cheapest limit for each given inspection `interval`."""
        interval = positive("interval", interval)
        return plain(self._profile(interval.ravel())[0].reshape(interval.shape))

    def optimum(self) -> ControlLimit:
        """The interval and limit that are best together, over all the valleys of the cost."""
        never = ControlLimit(np.inf, self.failure_level, self._never)._discounted(self._r)
        if not self._may_pay():
            return never
        # The valleys lie where a whole number of intervals fits in a life, and are as narrow
        # as the life is certain.
        failed = self._tables[0](self._times)[:, -1]
        early, median, late = np.interp([0.16, 0.5, 0.84], failed, self._times)
        spread = min((late - early) / (2 * median), 0.25)
        start, end = median * spread / 2, self._times[-1]
        grid = np.geomspace(start, end, int(3 * np.log(end / start) / spread))
        gross = self._r * self.preventive_cost
        blur = 1e-8 * self._never + 1e-11 * gross

        def cost(intervals: FloatArray) -> FloatArray:
            # Long intervals all cost the same as never, and the tables' error is not a valley.
            rates = self._profile(intervals)[1]
            return rates - np.clip(rates - self._never, -blur, blur)

        interval = minimise_net(cost, grid, never=self._never, gross=10 * gross).interval
        if interval == np.inf:
            return never
        limit, cost_rate = self._profile(np.array([interval]))[:, 0].tolist()
        return ControlLimit(interval, limit, cost_rate)._discounted(self._r)

    def _profile(self, intervals: FloatArray) -> FloatArray:
        """The best limit for each interval, and its cost rate."""
        found = []
        for at_once, cycle in self._cycles(intervals):
            odds = self._odds
            for _ in range(4):
                rates = np.divide(*cycle(odds).T)
                best = rates.argmin()
                limit, least = self.failure_level * special.expit(odds[best]), rates[best]
                odds = np.linspace(odds[max(best - 1, 0)], odds[min(best + 1, len(odds) - 1)], 41)
            # Where the cost is flat to an end of the range, that end is the plainer rule.
            for end, rate in (self.failure_level, np.divide(*cycle(self._odds[-1]))), (0, at_once):
                if rate <= least + 1e-8 * abs(least):
                    limit, least = end, rate
            found.append((limit, least))
        return np.reshape(found, (-1, 2)).T

    def _cycles(self, intervals: FloatArray) -> Iterator[tuple[float, BSpline]]:
        """For each interval, the cost rate at limit 0, and cost and length against the log odds."""
        passed, passed_for = self._tables
        end = self._times[-1]
        for first in range(0, len(intervals), _BATCH):
            interval = intervals[first : first + _BATCH, None]
            if self.downtime_cost is None:
                interval = np.minimum(interval, end)
            within = np.minimum(interval, end)
            beyond = discount(self._r, end) * annuity(self._r, interval - within)
            # The levels are symmetric, so the margin L − x is the same list reversed.
            one = self._interval(
                interval, passed(within[:, 0])[:, ::-1], passed_for(within[:, 0])[:, ::-1] + beyond
            )
            parts = np.stack([np.transpose(one.cost), np.transpose(one.length)], axis=-1)
            basis = np.array([self._inspections(each) for each in interval[:, 0]])
            starts = 1 + basis.sum(axis=1) - (basis @ passed.c).T
            density = make_interp_spline(self._odds, starts, _DEGREE)(self._odds, 1)
            total = make_interp_spline(self._odds, parts * density[..., None], _DEGREE)
            total = total.antiderivative()
            renewal = np.array([self.preventive_cost, 0])
            for index, (new, atom) in enumerate(zip(parts[0], starts[0], strict=True)):
                coefficients = total.c[:, index] + new * atom + renewal
                yield np.divide(*(new + renewal)), BSpline(total.t, coefficients, total.k)

    def _inspections(self, interval: float) -> FloatArray:
        """The discounted sum of each of the table's basis functions over all inspection times."""
        passed, count = self._tables[0], self._times[-1] / interval
        if count > _MOST_INSPECTIONS:
            raise InputError(
                f"an interval of {interval:g} means over {_MOST_INSPECTIONS:,} inspections in a "
                "long life; lengthen it, or raise inspection_cost if the optimum led here"
            )
        if count <= 1:
            return np.zeros(len(passed.c))
        times = interval * np.arange(1, np.ceil(count))
        basis = BSpline.design_matrix(times, passed.t, _DEGREE, extrapolate=True)
        return discount(self._r, times) @ basis

    @cached_property
    def _never(self) -> float:
        end = self._times[-1]
        down = float(self._tables[1](end)[-1])
        failure = max(float(discount(self._r, end)) + self._r * down, 0)
        return self._uninspected(float(annuity(self._r, end)) - down, failure)

    @cached_property
    def _tables(self) -> tuple[BSpline, BSpline]:
        """P(X(t) >= x) at each level, and its discounted integral, as splines in time."""
        levels = self.failure_level * special.expit(self._odds)
        passed = np.vstack([0 * levels, self._exceedance(self._times[1:], levels)])
        discounted = passed * discount(self._r, self._times)[:, None]
        return (
            make_interp_spline(self._times, passed, _DEGREE),
            make_interp_spline(self._times, discounted, _DEGREE).antiderivative(),
        )

    @cached_property
    def _odds(self) -> FloatArray:
        """Levels x as ln(x / (L − x)), about five to each standard deviation of the process."""
        sharpness = self.failure_level / self.process.scale
        odds = np.linspace(-1, 1, 20_001) * (np.log1p(sharpness) + 28)
        steps = 10 * np.sqrt(sharpness) * np.arctan(np.exp(odds / 2)) + 3 * odds
        return _evenly(steps, odds)

    @cached_property
    def _times(self) -> FloatArray:
        """Times from 0 until failure is certain, spaced like the levels."""
        unit = (self.process.sd_rate / self.process.mean_rate) ** 2
        life = self.failure_level / self.process.mean_rate
        end = life + 10 * np.sqrt(life * unit) + 40 * unit
        first = 1e-4 * min(unit, 1 / getattr(self.process, "shock_rate", 1 / unit))
        times = np.geomspace(first / (1 + self._r * first * 1e2), end, 20_001)
        return np.append(0, _evenly(10 * np.sqrt(times / unit) + 6 * np.log(times), times))

    def _exceedance(self, times: FloatArray, levels: FloatArray) -> FloatArray:
        if isinstance(self.process, ShockProcess):
            return self.process.exceedance(times, levels)
        return self.process.increment(times[:, None]).sf(levels)


def _evenly(steps: FloatArray, points: FloatArray) -> FloatArray:
    """Points one step apart, from a fine table of the number of steps to each."""
    return np.interp(np.linspace(steps[0], steps[-1], int(np.ptp(steps)) + 2), steps, points)
