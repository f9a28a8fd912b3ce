"""An item that fails at random: its replacements within a study period, and their variance.

Each unit serves until it fails or reaches the planned age T. The chance u of a renewal at each
point of a fine lattice solves u = δ + p * u, where p is the distribution of one unit's service
and * convolves. The planned replacements at T, 2T, ... that no failure has preceded are kept
apart, at their exact times, so that each falls in its own year.

With A(a) the integral of the survival function S over (0, a), a unit of age a has the expected
remaining service (A(T) - A(a)) / S(a). As a share of a new unit's, A(T), that is what the end of
the study period credits. For a life that is certain it is the straight line 1 - a / T.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import fft

from lccmaint.core.checks import FloatArray
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.renewal import sum_convolutions
from lccmaint.errors import InputError

OfTime = Callable[[FloatArray], FloatArray]
_MOST_POINTS = 2**18


class Renewals:
    """The replacements of one item over so many `years`, from its first purchase at time 0."""

    def __init__(self, life: Lifetime, limit: float, years: int) -> None:
        self.life, self.limit, self.years = life, limit, years
        typical = min(life.median, limit)
        wanted = np.ceil(np.log2(max(16, 128 / min(life.spread, typical))))
        self.steps = steps = int(2 ** min(wanted, np.floor(np.log2(_MOST_POINTS / years))))
        if typical * steps < 4:
            raise InputError(
                f"it would be replaced about every {typical:.2g} years, which is too often to "
                "follow. Give the lifetime in years, or its yearly cost with every: 1"
            )
        size = years * steps + 1
        end, passing = size / steps, float(life.sf(limit))
        edges = np.arange(size + 1) / steps
        edges = edges[edges < life.knots[-1]]
        self._failing = _on_lattice(*life.outcomes(min(limit, end), edges), steps, size)
        self._passing = _on_lattice(np.array([limit]), np.array([passing]), steps, size)
        ending, first = self._failing + self._passing, np.eye(1, size)[0]
        self._renewing = sum_convolutions(first, ending)
        failures = _convolve(self._renewing, self._failing)
        planned = sum_convolutions(_convolve(failures, self._passing), self._passing)

        cycles = np.arange(1, int(years / limit) + 1)
        self._chain = np.round(cycles * limit, 9), passing**cycles
        self._middles = (np.arange(size - 1) + 0.5) / steps
        self.times = np.append(self._middles, self._chain[0])
        self.failures = np.append(_by_cell(failures), np.zeros(cycles.size))
        self.planned = np.append(_by_cell(planned), self._chain[1])

    def unused(self, age: FloatArray) -> FloatArray:
        """The expected share of a new unit's service that is left, if it has reached this age."""
        return np.interp(age, *self._unused)

    @cached_property
    def _unused(self) -> tuple[FloatArray, FloatArray]:
        oldest = min(self.limit, self.years, self.life.knots[-1])
        ages = np.append(np.arange(0, oldest, 0.5 / self.steps), oldest)
        service, alive = self.life.discounted_survival(0.0), self.life.sf(ages)
        whole = service(self.limit)
        shares = (1 - service(ages) / whole) / np.where(alive > 1e-12, alive, np.inf)
        # A unit that has proved itself can be better than new, but no more is credited than paid.
        return ages, shares.clip(0, 1)

    def left_over(self, index: OfTime) -> tuple[FloatArray, FloatArray]:
        """Expected credits at each year's end: for the first unit, and for any replacement."""
        ends, cells = np.arange(self.years + 1.0), self._middles.size

        def kept(age: FloatArray) -> FloatArray:
            share = np.zeros(age.shape)
            serving = (age > 0) & (age < min(self.limit, self.life.knots[-1]))
            share[serving] = self.life.sf(age[serving]) * self.unused(age[serving])
            return share

        bought = (self.failures + self.planned) * index(self.times)
        later = np.append(0.0, _convolve(bought[:cells], kept(self._middles)))[:: self.steps]
        later += kept(np.subtract.outer(ends, self._chain[0])) @ bought[cells:]
        return kept(ends) * index(ends[:1]), later

    def variance(
        self,
        years: int,
        worth: OfTime,
        credit: OfTime,
        first: float,
        planned: float,
        failure: float,
    ) -> float:
        """Variance of the present value of so many years, at these three prices.

        `worth` is today's value of a unit paid at a time, and `credit` that of its refund in full
        at the end. A lattice point at the very end is half inside, so both cases are averaged.
        """
        variances = []
        for size in (years * self.steps, years * self.steps + 1):
            times = np.arange(size) / self.steps
            fails, passes, renews = (
                x[:size] for x in (self._failing, self._passing, self._renewing)
            )
            paid, squares = (failure**n * fails + planned**n * passes for n in (1, 2))
            outlasts = (1 - np.cumsum(fails + passes))[::-1]
            weight, refund = worth(times), credit(times) * self.unused(years - times)
            one_cycle = _convolve(weight[::-1], paid)[::-1] - outlasts * planned * refund
            to_go = _convolve(one_cycle[::-1], renews)[::-1]
            mean = to_go[0] - outlasts[0] * (first - planned) * refund[0]
            square = (
                _convolve(renews, squares) @ weight**2
                + 2 * _convolve(renews, paid) @ (weight * to_go)
                + (renews * outlasts) @ (planned * refund) ** 2
                + outlasts[0] * (first**2 - planned**2) * refund[0] ** 2
            )
            variances.append(square - mean**2)
        return max(float(np.mean(variances)), 0.0)

    def simulate(
        self, years: int, worth: OfTime, credit: OfTime, draws: int, generator: np.random.Generator
    ) -> FloatArray:
        """Rows of random present values at unit prices: first purchase, planned, failures."""
        totals, bought = np.zeros((3, draws)), np.zeros(draws)
        running = np.arange(draws)
        while running.size:
            lives = self.life.sample(running.size, generator)
            ends = bought[running] + np.minimum(lives, self.limit)
            within = ends < years - 1e-9
            running, ends, failed = running[within], ends[within], lives[within] < self.limit
            totals[1 + failed, running] += worth(ends)
            bought[running] = ends
        totals[0] = worth(np.zeros(1))
        totals[(bought > 0).astype(int), np.arange(draws)] -= credit(bought) * self.unused(
            years - bought
        )
        return totals


def _on_lattice(times: FloatArray, chances: FloatArray, steps: int, size: int) -> FloatArray:
    """Each chance shared between the two nearest points, so that its mean time is kept."""
    place = np.minimum(times * steps, size)
    below, share = place.astype(int), place % 1
    lower = np.bincount(below, chances * (1 - share), size)[:size]
    return np.add(lower, np.bincount(below + 1, chances * share, size)[:size], dtype=float)


def _by_cell(at_points: FloatArray) -> FloatArray:
    """Half of what lies on a point goes to the cell on either side."""
    cells = (at_points[:-1] + at_points[1:]) / 2
    cells[0] += at_points[0] / 2
    return np.where(cells > 1e-13, cells, 0.0)  # Below that is the FFT's rounding error.


def _convolve(first: FloatArray, second: FloatArray) -> FloatArray:
    size = fft.next_fast_len(2 * first.size, real=True)
    return fft.irfft(fft.rfft(first, size) * fft.rfft(second, size), size)[: first.size]
