"""Mean and variance of a renewal process's discounted cost K(n) over a bounded horizon (0, n].

Conditioning on the first renewal, at time i with cost c, gives K(n) = α^i (c + K(n - i)) if
i <= n and 0 otherwise. Its first two moments are equations 3 and 9 of van Noortwijk, and
equations 1 and 6 at α = 1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from lccmaint.core.checks import FloatArray
from lccmaint.core.renewal import WORST_ERROR, sum_convolutions
from lccmaint.errors import InputError

_MOST_CELLS = 2**16
_STENCIL = 6


@dataclass(frozen=True)
class Outcomes:
    """The ways a cycle can end: each length, its probability, and the cost paid at its end."""

    lengths: FloatArray
    probabilities: FloatArray
    costs: FloatArray


def stepwise_moments(cycle: Outcomes, r: float, steps: int) -> tuple[FloatArray, FloatArray]:
    """Mean and variance for each horizon 0, 1, ..., steps, when lengths are whole numbers.

    The variance is built from squared deviations, by the law of total variance, so it cannot
    lose its digits or its sign as E[K²] - E[K]² does.
    """
    # Every cycle that outlasts the horizon is one outcome.
    length = np.minimum(cycle.lengths, steps + 1).astype(int)
    chance = np.bincount(length, cycle.probabilities)
    cost = np.bincount(length, cycle.probabilities * cycle.costs) / np.where(chance > 0, chance, 1)
    scatter = np.bincount(length, cycle.probabilities * (cycle.costs - cost[length]) ** 2)
    factor = np.exp(-r * np.arange(chance.size))
    outlasts = np.append(np.cumsum(chance[::-1])[::-1][1:], 0.0)
    mean, variance = np.zeros(steps + 1), np.zeros(steps + 1)
    for n in range(1, steps + 1):
        last = min(n, chance.size - 1)
        i, rest = slice(last, 0, -1), slice(n - last, n)
        given = factor[i] * (cost[i] + mean[rest])
        mean[n] = chance[i] @ given
        within = factor[i] ** 2 @ (scatter[i] + chance[i] * variance[rest])
        variance[n] = within + chance[i] @ (given - mean[n]) ** 2 + outlasts[last] * mean[n] ** 2
    return mean, variance


def continuous_moments(
    outcomes: Callable[[FloatArray], Outcomes],
    r: float,
    horizon: float,
    *,
    limit: float,
    detail: float,
    tolerance: float,
) -> tuple[float, float]:
    """Mean and variance at one horizon, from ever finer lattices with extrapolation.

    `outcomes` gives the cycle with quadrature panels that break at the given times. `limit` is
    the one length that may have a probability of its own, and `detail` a step that shows the
    shape of the rest.
    """
    if horizon == 0:
        return 0.0, 0.0
    period = min(limit, 2 * horizon)
    cells = int(np.ceil(period / min(period / 32, max(detail, 8 * horizon / _MOST_CELLS))))
    levels: list[FloatArray] = []
    error = np.inf
    while error > tolerance and cells * horizon / period <= 2 * _MOST_CELLS:
        levels.append(_on_lattice(outcomes, r, horizon, period, cells))
        cells *= 2
        if len(levels) > 2:
            rough, best = (levels[i] + (levels[i] - levels[i - 1]) / 3 for i in (-2, -1))
            error = np.max(np.abs(best - rough) / np.maximum(best, 1e-300))
    if error > max(tolerance, WORST_ERROR) or period / cells > detail:
        raise InputError(
            f"the cost over horizon {horizon:g} cannot be found to {WORST_ERROR:g}: the horizon "
            "spans too many cycles, or the cycle is too irregular there; simulate it instead"
        )
    return max(best[0], 0.0), max(best[1] - best[0] ** 2, 0.0)


def _on_lattice(
    outcomes: Callable[[FloatArray], Outcomes], r: float, horizon: float, period: float, cells: int
) -> FloatArray:
    """E[K] and E[K²] with each length shared between its two neighbours on a lattice."""
    step = period / cells
    # The cost jumps at each multiple of the period, so interpolate between two of them only.
    start = int(horizon / period + 1e-12) * cells
    first = int(np.clip(horizon / step - _STENCIL / 2, start + 1, start + cells - _STENCIL - 1))
    size = first + _STENCIL
    cycle = outcomes(np.linspace(0, step * size, size + 1))
    position = np.minimum(cycle.lengths / step, size)
    below, share = position.astype(int), position % 1
    factor = np.exp(-r * cycle.lengths)

    def lattice(value: FloatArray) -> FloatArray:
        weights = cycle.probabilities * value
        lower = np.bincount(below, weights * (1 - share), size)[:size]
        return np.add(lower, np.bincount(below + 1, weights * share, size)[:size], dtype=float)

    paid = factor * cycle.costs
    mean = sum_convolutions(lattice(paid), lattice(factor))
    padded = fft.next_fast_len(2 * size)
    cross = fft.irfft(fft.rfft(lattice(factor * paid), padded) * fft.rfft(mean, padded), padded)
    square = sum_convolutions(lattice(paid**2) + 2 * cross[:size], lattice(factor**2))
    # A running total on the lattice stands for the middle of the cell that follows.
    offsets = np.arange(first, size) + 0.5 - horizon / step
    totals = np.cumsum([mean, square], axis=1)[:, first:]
    return np.polynomial.polynomial.polyfit(offsets, totals.T, _STENCIL - 1)[0]
