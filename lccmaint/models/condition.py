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

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse, special
from scipy.interpolate import BSpline

from lccmaint.core.checks import (
    FloatArray,
    common_shape,
    non_negative,
    plain,
    positive,
    positive_amount,
)
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.processes import GammaProcess, gamma_tail
from lccmaint.core.shocks import ShockProcess
from lccmaint.core.splines import Splines
from lccmaint.errors import InputError
from lccmaint.models.control_limit import ControlLimit, ControlLimitPolicy
from lccmaint.models.net_cost import minimise_net

_SHARPEST = 30_000
_MOST_INSPECTIONS = 1_000_000
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 8, 48
_MARGIN = 48  # levels, over which the end of a spline ceases to matter


class ConditionBased(ControlLimitPolicy):
    """Condition-based maintenance: inspect at an interval, and replace beyond a control limit.

    A limit of 0 replaces at every inspection, which is age replacement. A limit at the failure
    level never replaces preventively.

    Parameters
    ----------
    process : GammaProcess or ShockProcess
        Deterioration, counted up from 0 for a new asset.
    failure_level : float
        The deterioration at which the asset fails.
    inspection_cost : float
        Cost of one inspection.
    preventive_cost : float
        Cost of a replacement before failure.
    failure_cost : float
        Total cost of a corrective replacement, including the new asset.
    downtime_cost : float, optional
        If given, a failure stays hidden until the next inspection, at this cost per unit of time.
        Otherwise it is noticed at once.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.

    Examples
    --------
    >>> import lccmaint as lm
    >>> wear = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81)
    >>> costs = dict(inspection_cost=100, preventive_cost=30_000, failure_cost=100_000)
    >>> cylinder = lm.ConditionBased(wear, failure_level=100, **costs)
    >>> best = cylinder.optimum()
    >>> round(best.interval, 2), round(best.limit, 1), round(best.equivalent_annual_cost)
    (0.99, 89.7, 2270)
    >>> round(cylinder.best_limit(1.0), 1), round(cylinder.equivalent_annual_cost(1.0, 80))
    (89.6, 2493)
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
        self._longest_life = self.failure_level / process.mean_rate
        self._level_splines: dict[int, Splines] = {}
        if self.failure_level / process.scale > _SHARPEST:
            raise InputError(
                "the process has too little spread to compute: its variance-to-mean ratio, "
                f"{process.scale:g}, must be at least failure_level / {_SHARPEST:,}. Deterioration "
                "that is so nearly certain needs no inspection; use age replacement"
            )

    def cost_rate(self, interval: ArrayLike, limit: ArrayLike) -> FloatArray:
        """ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.

        Parameters
        ----------
        interval : float or array
            Time between inspections; infinite for never.
        limit : float or array
            Replace when an inspection finds this level or worse.

        Returns
        -------
        float or array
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
        for batch in _batches(distinct):
            at_once, cycles = self._cycles(distinct[batch], self._in_level())
            here = np.isin(interval, distinct[batch])
            which = np.searchsorted(distinct[batch], interval[here])
            odds = special.logit(limit[here] / self.failure_level).clip(*self._odds[[0, -1]])
            rates[here] = np.where(limit[here] > 0, _rates_at(cycles, odds, which), at_once[which])
        return plain(np.maximum(rates, 0))

    def best_limit(self, interval: ArrayLike) -> FloatArray:
        """The cheapest control limit for a given inspection interval.

        Parameters
        ----------
        interval : float or array

        Returns
        -------
        float or array
        """
        interval = positive("interval", interval)
        return plain(self._profile(interval.ravel())[0].reshape(interval.shape))

    def optimum(self) -> ControlLimit:
        """The interval and limit that are best together, found by a global search.

        Returns
        -------
        ControlLimit
        """
        never = ControlLimit(np.inf, self.failure_level, self._never)._discounted(self._r)
        if not self._may_pay():
            return never
        gross = self._r * self.preventive_cost
        blur = 1e-8 * self._never + 1e-11 * gross

        def cost(intervals: FloatArray) -> FloatArray:
            # Long intervals all cost the same as never, and the tables' error is not a valley.
            rates = self._least_cost_rate(intervals)
            return rates - np.clip(rates - self._never, -blur, blur)

        interval = minimise_net(cost, self._grid(), never=self._never, gross=10 * gross).interval
        if interval == np.inf:
            return never
        limit = float(self.best_limit(interval))
        cost_rate = float(self.cost_rate(interval, limit))
        return ControlLimit(interval, limit, cost_rate)._discounted(self._r)

    def _grid(self) -> FloatArray:
        """Intervals that show each valley of the cost.

        The valleys lie where a whole number of intervals fits in a life, and are as narrow as the
        life is certain. Between them the cost is smooth.
        """
        failed = self._in_time.design(self._times) @ self._tables[0][:, -1]
        marks = np.interp([1e-9, 0.16, 0.5, 0.84, 1 - 1e-6], failed, self._times)
        earliest, early, median, late, latest = marks
        spread = min((late - early) / (2 * median), 0.25)
        start, end = median * spread / 2, self._times[-1]
        grid = np.geomspace(start, end, int(3 * np.log(end / start) / spread))
        fits = np.floor(latest / grid) >= earliest / grid
        fits[:: max(int(0.15 / spread), 1)] = fits[-1] = True
        if self.downtime_cost is None:
            # No cycle outlasts a life, and each interval ends in an inspection or a failure.
            each = min(self.inspection_cost, self.failure_cost - self.preventive_cost)
            renewals = self._never * self.preventive_cost / self.failure_cost
            floor = renewals + each * discount(self._r, grid) / annuity(self._r, grid)
            known = self._profile(np.array([max(earliest, start), early / 2]))[1].min()
            fits &= (floor <= known) | (grid > early / 2)
        return grid[fits]

    def _least_cost_rate(self, intervals: FloatArray) -> FloatArray:
        return self._profile(intervals)[1]

    def _profile(self, intervals: FloatArray) -> FloatArray:
        """The best limit for each interval, and its cost rate."""
        found = np.empty((2, len(intervals)))
        for batch in _batches(intervals):
            splines = self._in_level(intervals[batch].max())
            at_once, cycles = self._cycles(intervals[batch], splines)
            odds, each = np.tile(splines.points, (len(batch), 1)), np.arange(len(batch))
            rates = np.divide(*np.moveaxis(cycles(splines.points), -1, 0)).T
            never = rates[:, -1]
            for _ in range(3):
                sides = (rates.argmin(axis=1) + np.array([[-1], [1]])).clip(0, odds.shape[1] - 1)
                odds = np.linspace(odds[each, sides[0]], odds[each, sides[1]], 41, axis=1)
                rates = _rates_at(cycles, odds, each[:, None])
            limit = self.failure_level * special.expit(odds[each, rates.argmin(axis=1)])
            least = rates.min(axis=1)
            # Where the cost is flat to an end of the range, that end is the plainer rule.
            for end, rate in (self.failure_level, never), (0, at_once):
                flat = rate <= least + 1e-8 * np.abs(least)
                limit, least = np.where(flat, end, limit), np.where(flat, rate, least)
            found[:, batch] = limit, least
        return found

    def _in_level(self, interval: float = np.inf) -> Splines:
        """Splines over the levels, from the first at which failure within `interval` is possible.

        Below it every interval costs the same, so the best limit is no lower.
        """
        within = np.array([min(interval, self._times[-1])])
        failing = (self._in_time.design(within) @ self._tables[0])[0, ::-1]
        first = max(int(np.argmax(np.abs(failing) > 1e-19)) // _MARGIN - 1, 0) * _MARGIN
        if first not in self._level_splines:
            self._level_splines[first] = Splines(self._odds[first:])
        return self._level_splines[first]

    def _cycles(self, intervals: FloatArray, splines: Splines) -> tuple[FloatArray, BSpline]:
        """For each interval, the cost rate at limit 0, and cost and length against the log odds."""
        (passed, discounted), end, count = self._tables, self._times[-1], len(splines.points)
        within = np.minimum(intervals, end)
        interval = within if self.downtime_cost is None else intervals
        beyond = discount(self._r, end) * annuity(self._r, interval - within)
        # The levels are symmetric, so the margin L − x is the same list reversed. A new asset's
        # margin comes first.
        margins = np.append(-1, np.arange(count)[::-1])
        failed = (self._in_time.design(within) @ passed)[:, margins].T
        down = (self._in_time.design(within, integral=True) @ discounted)[:, margins].T
        one = self._interval(interval, failed, down + beyond)
        parts = np.stack([one.cost, one.length], axis=-1)
        new, parts = parts[0], parts[1:]

        basis = self._inspections(interval)
        if 12 * basis.nnz * passed.shape[1] < len(interval) * len(passed) * count:
            reached = (basis @ passed)[:, -count:]
        else:  # Frequent inspections touch most of the table, and a dense product is quicker.
            reached = basis.toarray() @ passed[:, -count:]
        starts = 1 + basis.sum(axis=1) - reached.T
        density = splines.curve(splines.fit(starts))(splines.points, 1)
        total = splines.integral(splines.fit(parts * density[..., None]))
        renewal = np.array([self.preventive_cost, 0])
        total += parts[0] * starts[0, :, None] + renewal
        return np.divide(*(new + renewal).T), splines.curve(total)

    def _inspections(self, intervals: FloatArray) -> sparse.csr_array:
        """The discounted sum of each of the table's basis functions over all inspection times."""
        if self._times[-1] / intervals.min() > _MOST_INSPECTIONS:
            raise InputError(
                f"an interval of {intervals.min():g} means over {_MOST_INSPECTIONS:,} inspections "
                "in a long life; lengthen it, or raise inspection_cost if the optimum led here"
            )
        counts = np.maximum(np.ceil(self._times[-1] / intervals).astype(int) - 1, 0)
        if counts.sum() > _MOST_INSPECTIONS:  # too many to hold in memory at once
            return sparse.vstack([self._inspections(one) for one in intervals[:, None]], "csr")
        owner = np.repeat(np.arange(len(intervals)), counts)
        if not owner.size:
            return sparse.csr_array((len(intervals), len(self._times)))
        times = intervals[owner] * (1 + np.arange(owner.size) - (counts.cumsum() - counts)[owner])
        sums = sparse.csr_array(
            (discount(self._r, times), (owner, np.arange(owner.size))), (len(counts), owner.size)
        )
        return sums @ self._in_time.design(times)

    @cached_property
    def _never(self) -> float:
        end, down = self._times[-1], float(self._tables[1][-1, -1])
        failure = max(float(discount(self._r, end)) + self._r * down, 0)
        return self._uninspected(float(annuity(self._r, end)) - down, failure)

    @cached_property
    def _in_time(self) -> Splines:
        return Splines(self._times)

    @cached_property
    def _tables(self) -> tuple[FloatArray, FloatArray]:
        """P(X(t) >= x) at each level, and its discounted integral, as splines in time."""
        levels, splines = self.failure_level * special.expit(self._odds), self._in_time
        table = np.vstack([0 * levels, self._exceedance(self._times[1:], levels)])
        passed = discounted = splines.fit(table)
        if self._r:
            discounted = splines.fit(table * discount(self._r, self._times)[:, None])
        return passed, splines.integral(discounted)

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
        life = self._longest_life
        end = life + 10 * np.sqrt(life * unit) + 40 * unit
        first = 1e-4 * min(unit, 1 / getattr(self.process, "shock_rate", 1 / unit))
        times = np.geomspace(first / (1 + self._r * first * 1e2), end, 20_001)
        return np.append(0, _evenly(10 * np.sqrt(times / unit) + 6 * np.log(times), times))

    def _exceedance(self, times: FloatArray, levels: FloatArray) -> FloatArray:
        if isinstance(self.process, ShockProcess):
            return self.process.exceedance(times, levels)
        return gamma_tail(self.process.shape_rate * times[:, None], levels / self.process.scale)


def _evenly(steps: FloatArray, points: FloatArray) -> FloatArray:
    """Points one step apart, from a fine table of the number of steps to each."""
    return np.interp(np.linspace(steps[0], steps[-1], int(np.ptp(steps)) + 2), steps, points)


def _batches(intervals: FloatArray) -> Iterator[NDArray[np.intp]]:
    """Positions of intervals of similar length, few enough to be priced together."""
    order = np.argsort(intervals)
    while order.size:
        similar = np.searchsorted(intervals[order], 2 * intervals[order[0]], side="right")
        batch, order = np.split(order, [np.clip(similar, _FEWEST_AT_ONCE, _MOST_AT_ONCE)])
        yield batch


def _rates_at(cycles: BSpline, odds: FloatArray, which: NDArray[np.intp]) -> FloatArray:
    """Cost over length at each of `odds`, from the cycle that `which` names."""
    design = BSpline.design_matrix(odds.ravel(), cycles.t, cycles.k, extrapolate=True)
    shape = (*odds.shape, cycles.k + 1)
    terms = cycles.c[design.indices.reshape(shape), which[..., None]]
    return np.divide(*np.einsum("...k,...kj->j...", design.data.reshape(shape), terms))
