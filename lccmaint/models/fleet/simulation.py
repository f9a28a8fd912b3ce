"""A discrete-event simulation of a fleet that turns requests away when every vehicle is busy.

Each request goes to an idle vehicle of the newest cohort that has one, drawn at random within the
cohort. A fleet of one cohort is therefore the random practice. Time is counted in mean job
lengths, so the rate of requests is the offered load λ/μ.

The simulation shares no code with Erlang's formula, which it is there to check.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result

BATCHES = 20


@dataclass(frozen=True)
class FleetSimulation(Result):
    """What happened to each request after the warm-up, and what that means for each cohort."""

    arrival: FloatArray
    job_length: FloatArray
    vehicle: NDArray[np.intp]
    """The rank of the vehicle that took the request, from 0 for the newest; -1 if none could."""
    utilisation: FloatArray
    """The share of the time that a vehicle is busy, by rank."""
    standard_error: FloatArray
    """Of `utilisation`, from batch means."""

    @property
    def rejected_share(self) -> float:
        return float(np.mean(self.vehicle < 0))


def simulate_fleet(
    cohorts: Sequence[int],
    offered_load: float,
    *,
    requests: int = 100_000,
    arrival_cv: float = 1.0,
    job_cv: float = 1.0,
    warm_up: float = 15.0,
    seed: int = 0,
) -> FleetSimulation:
    """Simulate a fleet in which each request takes the newest idle vehicle, or is lost.

    Parameters
    ----------
    cohorts : sequence of int
        Vehicles of each age, newest first. A single cohort is the random practice.
    offered_load : float
        The request rate times the mean job length.
    requests : int, optional
        Requests to count.
    arrival_cv, job_cv : float, optional
        Coefficients of variation of the gamma-distributed gaps between requests and job lengths:
        1 is exponential, 0 is regular, and more than 1 is bursty.
    warm_up : float, optional
        Mean job lengths to simulate before counting starts. The fleet starts idle.
    seed : int, optional
        Seed of the random numbers.

    Returns
    -------
    FleetSimulation
        Each request's fate, and each vehicle's `utilisation` with its standard error.

    Examples
    --------
    >>> import lccmaint as lm
    >>> lm.simulate_fleet([1, 1], offered_load=1, requests=20_000).utilisation.round(1)
    array([0.5, 0.3])
    """
    sizes = [checks.whole_number("cohorts", size, least=0) for size in cohorts]
    vehicles = checks.whole_number("the sum of cohorts", sum(sizes), least=1)
    load = checks.positive_amount("offered_load", offered_load)
    requests = checks.whole_number("requests", requests, least=BATCHES)
    skipped = int(checks.amount("warm_up", warm_up) * load)
    rng = np.random.default_rng(seed)
    arrival = np.cumsum(_draw(rng, "arrival_cv", arrival_cv, skipped + requests)) / load
    length = _draw(rng, "job_cv", job_cv, arrival.size)
    vehicle = _dispatch(sizes, arrival, length, rng.random(arrival.size))[skipped:]
    arrival, length = arrival[skipped:], length[skipped:]

    batches = np.array_split(np.arange(requests), BATCHES)
    work = np.array([np.bincount(vehicle[b] + 1, length[b], vehicles + 1)[1:] for b in batches])
    # Work per request times the known rate of requests; the error covers what that leaves out.
    busy = work * load * BATCHES / requests
    error = busy.std(axis=0, ddof=1) / np.sqrt(BATCHES)
    return FleetSimulation(arrival - arrival[0], length, vehicle, busy.mean(axis=0), error)


def _draw(rng: np.random.Generator, name: str, cv: float, count: int) -> FloatArray:
    """Gamma variates of mean 1."""
    variance = checks.amount(name, cv) ** 2
    return rng.gamma(1 / variance, variance, count) if variance else np.ones(count)


def _dispatch(
    sizes: list[int], arrival: FloatArray, length: FloatArray, lot: FloatArray
) -> NDArray[np.intp]:
    ends = np.cumsum(sizes).tolist()
    idle = [list(range(end - size, end)) for size, end in zip(sizes, ends, strict=True)]
    available = [cohort for cohort, size in enumerate(sizes) if size]  # a heap, newest on top
    busy: list[tuple[float, int, int]] = []  # a heap of (end of job, cohort, vehicle)
    taken = []
    for now, job, draw in zip(arrival.tolist(), length.tolist(), lot.tolist(), strict=True):
        while busy and busy[0][0] <= now:
            _, cohort, vehicle = heapq.heappop(busy)
            if not idle[cohort]:
                heapq.heappush(available, cohort)
            idle[cohort].append(vehicle)
        if not available:
            taken.append(-1)
            continue
        cohort = available[0]
        pool = idle[cohort]
        chosen = int(draw * len(pool))
        pool[chosen], pool[-1] = pool[-1], pool[chosen]
        taken.append(pool.pop())
        if not pool:
            heapq.heappop(available)
        heapq.heappush(busy, (now + job, cohort, taken[-1]))
    return np.array(taken, dtype=np.intp)
