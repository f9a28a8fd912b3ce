"""The renewal function M(t): the expected failures by time t when each is replaced by new.

M = F + F*F + F*F*F + ..., where * convolves. The first term is taken exactly. For the rest, the
lifetime's probability is shared between neighbouring points of a lattice so that its mean is
kept, and the FFT sums the series. The error falls as the square of the step, then as the power
2 + a if F(t) starts like t^a. Extrapolation removes both terms, and the step is halved until
two answers agree. Each factor of eight in time has a lattice of its own, which keeps early times
as accurate as late ones.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, interpolate, ndimage

from lccmaint.core.checks import FloatArray, common_shape, non_negative, plain
from lccmaint.core.discounting import continuous_rate, discount
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.quadrature import Antiderivative, integrate
from lccmaint.errors import InputError

TOLERANCE = 1e-9
"""The error aimed for, relative to M."""
WORST_ERROR = 1e-6
"""The error beyond which a result is refused, where the finest lattice misses the aim."""

_WINDOW = 8.0
_FEWEST_CELLS, _MOST_CELLS = 2**7, 2**17


def renewal_function(lifetime: Any, times: ArrayLike, discount_rate: ArrayLike = 0.0) -> FloatArray:
    """The renewal function M(t): the expected number of failures when each is replaced by new.

    The relative error is about 1e-9. A density with jumps may give up to 1e-6; beyond that, the
    result is refused.

    Parameters
    ----------
    lifetime : scipy.stats distribution
        Time to failure.
    times : float or array
        The ends t of the periods (0, t].
    discount_rate : float or array, optional
        If given, each failure is weighted by its discount factor.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> lm.renewal_function(stats.weibull_min(3, scale=20), [10, 50]).round(3)
    array([0.118, 2.368])
    """
    life, times = Lifetime(lifetime), non_negative("times", times)
    rates = continuous_rate(discount_rate)
    shape = common_shape(lifetime=life.shape, times=times.shape, discount_rate=rates.shape)
    times, result = np.broadcast_to(times, shape).ravel(), np.empty(shape)
    for one, r, index in life.cases(rates, shape):
        renewals = RenewalFunction(one)
        result.ravel()[index] = renewals.discounted(r, times[index])
        renewals.check(times[index], r)
    return plain(result)


def sum_convolutions(first: FloatArray, step: FloatArray) -> FloatArray:
    """The solution of x = first + step * x on a lattice, where * convolves."""
    # Damping makes what wraps round the FFT negligible, for a loss of three or four digits.
    damping = np.exp(-8 / first.size * np.arange(first.size))
    size = fft.next_fast_len(4 * first.size, real=True)
    bottom = np.fft.rfft(step * damping, size)
    top = bottom if first is step else np.fft.rfft(first * damping, size)
    return np.fft.irfft(top / (1 - bottom), size)[: first.size] / damping


@dataclass(frozen=True)
class _Window:
    """M - F over one range of time, and its estimated error at each node."""

    repeats: Any
    nodes: FloatArray
    error: FloatArray


class RenewalFunction:
    """M(t) for one lifetime, worked out as far as it is asked for and then remembered.

    Values are best estimates; `check` refuses times at which they are not good enough.
    """

    def __init__(self, lifetime: Lifetime) -> None:
        self.lifetime = lifetime.single()
        self._windows: dict[int, _Window] = {}
        self._integrals: dict[tuple[float, int], Antiderivative] = {}

    def __call__(self, times: ArrayLike) -> FloatArray:
        return self.lifetime.cdf(times) + self.repeats(times)

    def density(self, times: ArrayLike) -> FloatArray:
        """dM/dt."""
        return self.lifetime.pdf(times) + self.repeats(times, derivative=1)

    def repeats(self, times: ArrayLike, derivative: int = 0) -> FloatArray:
        """M - F, the expected failures after the first, or its derivative."""
        times = np.asarray(times, dtype=float)
        values = np.zeros(times.shape)
        for window, inside in self._split(times):
            values[inside] = window.repeats(times[inside], derivative)
        return np.maximum(values, 0)

    def discounted(self, r: float, times: ArrayLike) -> FloatArray:
        """The integral of e^(-rs) dM(s) over (0, t], for a continuous rate r."""
        if r == 0 or not np.any(times):
            return self(times)
        times = np.minimum(times, self._vanished(r))
        key = r, int(self._index(times.max()))
        if key not in self._integrals:
            knots = self.knots(self.lifetime.median * _WINDOW ** key[1], r)
            self._integrals[key] = Antiderivative(lambda s: discount(r, s) * self(s), knots)
        return discount(r, times) * self(times) + r * self._integrals[key](times)

    def knots(self, end: float, r: float) -> FloatArray:
        """Quadrature panels for M over (0, end), when it is discounted at r."""
        life, end = self.lifetime, min(end, self._vanished(r))
        count = int(np.clip(end / life.spread, 8, 1000))
        knots = [life.discounted_knots(r), life.smooth_knots, life.lower + life.knots]
        return np.unique(np.minimum(np.concatenate([*knots, np.linspace(0, end, count)]), end))

    def check(self, times: ArrayLike, r: float = 0.0) -> None:
        """Refuse times at which M is not known well enough, once discounted at r."""
        times = np.minimum(times, self._vanished(r))
        for window, inside in self._split(times):
            if window.error.max() <= WORST_ERROR:
                continue
            errors = np.interp(times[inside], window.nodes, window.error)
            if np.any(errors * discount(r, times[inside]) > WORST_ERROR):
                raise InputError(
                    f"the renewal function cannot be found to {WORST_ERROR:g} at time "
                    f"{times[inside][errors.argmax()]:g}: the lifetime is too narrow, too "
                    "heavy-tailed or too irregular for so late a time"
                )

    def _vanished(self, r: float) -> float:
        """The time after which discounted failures add nothing."""
        return self.lifetime.median + 45 / r if r > 1e-200 else np.inf

    def _index(self, times: ArrayLike) -> Any:
        """Window j ends at 8^j medians."""
        return np.ceil(np.log2(np.divide(times, self.lifetime.median)) / np.log2(_WINDOW))

    def _split(self, times: FloatArray) -> list[tuple[_Window, Any]]:
        """Each window that holds some of the times, and which those are."""
        late = times[times > self._quiet]
        if not late.size:
            return []
        first, last = self._index([late.min(), late.max()]).astype(int).tolist()
        ends = [self._quiet, *self.lifetime.median * _WINDOW ** np.arange(first, last), np.inf]
        parts = ((times > start) & (times <= end) for start, end in pairwise(ends))
        return [(self._window(j), inside) for j, inside in enumerate(parts, first) if inside.any()]

    @cached_property
    def _quiet(self) -> float:
        """Up to here a second failure is negligible, because M - F <= 2 F(t/2) M."""
        return max(2 * float(self.lifetime.ppf(TOLERANCE / 20)), 1e-290)

    @cached_property
    def _second_order(self) -> float:
        """The power 2 + a of the second error term, or the 4 of a smooth start."""
        early, earlier = self.lifetime.ppf([1e-7, 1e-8])
        power = np.log(10) / max(np.log(early / earlier), 1e-9) if earlier > 0 else 0.1
        return 4.0 if abs(power - 1) < 1e-3 else min(2 + power, 4.0)

    @cached_property
    def _cdf_integral(self) -> Antiderivative:
        return Antiderivative(self.lifetime.cdf, self.lifetime.knots)

    def _window(self, index: int) -> _Window:
        if index not in self._windows:
            line = self._asymptote(self._window(index - 1)) if index > 2 else None
            self._windows[index] = line or self._solve(self.lifetime.median * _WINDOW**index)
        return self._windows[index]

    def _asymptote(self, window: _Window) -> _Window | None:
        """The line t/mean + constant, if M has settled on it within this window."""
        late, slope = window.nodes[window.nodes.size // 2 :], 1 / self.lifetime.mean
        heights = window.repeats(late)
        if np.ptp(heights - slope * late) > TOLERANCE * heights[-1] or not slope:
            return None
        ends = late[-1] * np.array([1.0, _WINDOW])
        line = interpolate.make_interp_spline(ends, heights[-1] + slope * (ends - ends[0]), k=1)
        return _Window(line, np.linspace(ends[0], ends[1], 3), np.full(3, window.error[-1]))

    def _solve(self, end: float) -> _Window:
        """Halve the step until two extrapolated solutions agree on (end/8, end]."""
        life, cells = self.lifetime, _FEWEST_CELLS
        # Lattices too coarse to see a narrow lifetime would agree with each other, wrongly.
        needed = end / life.spread if life.spread < life.median / 2 else 0.0
        while cells < min(needed / 2, _MOST_CELLS / 8):
            cells *= 2
        failed, previous = self._cell_means(end, 8 * cells), None
        levels = [_repeats(failed.reshape(-1, merged).mean(axis=1)) for merged in (8, 4, 2, 1)]
        while True:
            if len(levels) < 3:
                levels.append(_repeats(self._cell_means(end, 4 * cells)))
            coarse, middle, fine = (levels[i][:: 2**i][: cells + 1] for i in range(3))
            rough, better = middle + (middle - coarse) / 3, fine + (fine - middle) / 3
            values = (better + (better - rough) / (2**self._second_order - 1))[cells // 9 :]
            nodes = np.linspace(0, end, cells + 1)[cells // 9 :]
            spline = interpolate.make_interp_spline(nodes, values, k=5, check_finite=False)
            if previous is not None:
                error = np.abs(previous(nodes) - values) / (life.cdf(end) + values[-1])
                if error.max() <= TOLERANCE or 4 * cells >= _MOST_CELLS:
                    error = ndimage.maximum_filter1d(error, 9) + (cells < needed)
                    return _Window(spline, nodes, error)
            previous, cells, levels = spline, 2 * cells, levels[1:]

    def _cell_means(self, end: float, cells: int) -> FloatArray:
        """The mean of F over each cell up to `end`, and over one coarsest cell more."""
        life, step = self.lifetime, end / cells
        edges = step * np.arange(cells + cells // _FEWEST_CELLS + 1)
        failed = integrate(life.cdf, edges[:-1], edges[1:], order=3) / step
        knots = self._cdf_integral.knots
        tight = np.append(np.diff(knots) < 8 * step, False)
        crowded = tight[np.searchsorted(knots, edges[:-1], side="right") - 1]
        crowded[(knots[knots < edges[-2]] / step).astype(int)] = True
        bounds = np.stack([edges[:-1][crowded], edges[1:][crowded]])
        areas = self._cdf_integral(bounds) + np.maximum(bounds - knots[-1], 0)
        failed[crowded] = (areas[1] - areas[0]) / step
        return failed


def _repeats(failed: FloatArray) -> FloatArray:
    """M - F at the points of a lattice, whose distribution function is F's cell means."""
    chances = np.diff(failed, prepend=0.0)
    cell_means = np.cumsum(sum_convolutions(chances, chances) - chances)
    return np.append(0.0, (cell_means[:-1] + cell_means[1:]) / 2)
