"""Whole cost histories of a renewal process, simulated a block at a time in bounded memory."""

from collections.abc import Callable

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError

Draw = Callable[[tuple[int, int], np.random.Generator], tuple[FloatArray, FloatArray]]
"""Random cycle lengths and costs, in arrays of a given shape."""

MOST_CYCLES = 1e10
_BLOCK = 2**16
_LAST_DISCOUNT_FACTOR = 1e-9


def simulate_costs(
    draw: Draw, *, r: float, horizon: float, histories: int, seed: int
) -> FloatArray:
    """Each history's cost over (0, horizon], discounted at the continuous rate r.

    A history also ends once the discount factor has fallen to 1e-9.
    """
    generator = np.random.default_rng(seed)
    end = min(horizon, -np.log(_LAST_DISCOUNT_FACTOR) / r) if r else horizon
    # Summed lengths carry rounding error, and a renewal due exactly at the horizon counts.
    end *= 1 + 1e-12
    typical = np.minimum(draw((1, 1000), generator)[0], end).mean()
    cycles = end / typical if end else 0.0
    if histories * max(cycles, 100) > MOST_CYCLES:
        raise InputError(
            f"{histories:,} histories of about {cycles:,.0f} cycles each are too many to "
            "simulate: ask for fewer histories or a shorter horizon"
        )
    totals = np.zeros(histories)
    for first in range(0, histories, _BLOCK):
        running = np.arange(first, min(first + _BLOCK, histories))
        clock = np.zeros(running.size)
        while running.size:
            depth = int(min(_BLOCK // running.size, cycles / 4 + 1))
            lengths, costs = draw((depth, running.size), generator)
            times = clock + lengths.cumsum(axis=0)
            totals[running] += np.where(times <= end, costs * np.exp(-r * times), 0).sum(axis=0)
            going = times[-1] <= end
            running, clock = running[going], times[-1, going]
    return totals
