"""The size targets of the renewal core and the replacement policies."""

from collections.abc import Callable

import numpy as np
from scipy import stats

import lccmaint as lm

COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000, "discount_rate": 0.05}


def cylinder() -> lm.DiscreteRenewal:
    life = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81).first_passage(100)
    return lm.DiscreteRenewal.age_replacement(life, 13, **COSTS)


def long_horizon(scale: int) -> Callable[[], object]:
    process = cylinder()
    return lambda: process.over_horizon(10_000 * scale)


def long_horizon_of_long_cycles(scale: int) -> Callable[[], object]:
    waits = stats.geom.pmf(np.arange(1, 4000), 0.01)
    return lambda: lm.DiscreteRenewal(waits, 1e6).over_horizon(10_000 * scale)


def histories(scale: int) -> Callable[[], object]:
    process = cylinder()
    return lambda: process.simulate(1_000_000 * scale)


def block_optimum(scale: int) -> Callable[[], object]:
    """At ten times the size, the lifetime is ten times as narrow."""
    return lambda: lm.BlockReplacement(stats.norm(15, 1.5 / scale), **COSTS).optimum()


JOBS: dict[str, tuple[str, Callable[[int], Callable[[], object]]]] = {
    "Mean and variance over 10,000 steps, the cylinder": ("about a second", long_horizon),
    "The same for cycles of up to 4,000 steps": ("about a second", long_horizon_of_long_cycles),
    "A million simulated cost histories": ("under 1 GB", histories),
    "Best block interval, discounted": ("", block_optimum),
}
