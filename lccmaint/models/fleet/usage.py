"""How much each vehicle of a fleet is used when crews take the newest one that is free.

Requests arrive at random and are lost when all vehicles are busy. With the offered load a = λ/μ,
the newest n vehicles are a loss system of their own, and turn away the share (paper 5, equation 3)

    B_n = a B_(n-1) / (n + a B_(n-1)),    B_0 = 1.

The vehicle of rank n is busy for the share u_n = a (B_(n-1) - B_n) of the time (equation 4).
Vehicles of one age share the usage of the ranks that they fill.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special
from scipy.optimize import brentq

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result, Table
from lccmaint.errors import InputError


@dataclass(frozen=True)
class Demand(Result):
    """The work asked of a fleet, and how newest first spreads it."""

    offered_load: float
    """Vehicles that would be busy on average if no request were lost: λ/μ."""
    mean_usage: float
    """Usage of the average vehicle in a period: q."""
    full_time_usage: float
    """Usage in a period of a vehicle that is never idle."""
    rejected_share: float
    utilisation: FloatArray
    """By rank, newest first."""


@dataclass(frozen=True)
class Usage(Table):
    """The life of a vehicle: a row for each cohort that has vehicles, a column for each age."""

    vehicles: NDArray[np.int64]
    annual: FloatArray

    @property
    def ages(self) -> NDArray[np.int64]:
        return np.arange(1, self.annual.shape[1] + 1)

    @property
    def cumulative(self) -> FloatArray:
        return np.cumsum(self.annual, axis=1)

    def mean(self, values: FloatArray) -> FloatArray:
        """By age, the mean over all vehicles of something known by cohort and age."""
        return np.average(values, axis=0, weights=self.vehicles)

    def _columns(self) -> dict[str, ArrayLike]:
        annual, cumulative = self.mean(self.annual), self.mean(self.cumulative)
        return {"age": self.ages, "annual": annual, "cumulative": cumulative}

    def first(self, periods: int) -> "Usage":
        """The same lives, cut short."""
        if periods > self.ages.size:
            raise InputError(f"usage_from is {self.ages.size}, so no age_standard can be {periods}")
        return Usage(self.vehicles, self.annual[:, :periods])


def erlang_loss(size: int, offered_load: float) -> tuple[FloatArray, float]:
    """The utilisation of each rank (4), and the share of requests that the fleet rejects (3).

    Equation 4 subtracts near-equal numbers. With I_n for the mean number of idle vehicles among
    the newest n, it is u_n = B_n (1 + I_(n-1)), and no step subtracts at all.
    """
    utilisation = np.empty(size)
    overflow, idle = offered_load, 0.0
    for rank in range(1, size + 1):
        rejected = overflow / (rank + overflow)
        utilisation[rank - 1] = rejected * (1 + idle)
        idle = rank * (1 + idle) / (rank + overflow)
        overflow = offered_load * rejected
    return utilisation, overflow / offered_load


def equal_cohorts(size: int, demand: Demand, age_standard: int) -> Usage:
    """Newest first with size / L vehicles of each age, which need not be a whole number.

    Erlang's formula at a real n is B(n, a) = a^n e^(-a) / Γ(n + 1, a).
    """
    n, a = np.linspace(0, size, age_standard + 1), demand.offered_load
    tail = special.gammaincc(n + 1, a)
    normal = tail > 1e-250
    rejected = np.empty(n.size)
    rejected[normal] = np.exp(n * np.log(a) - a - special.gammaln(n + 1))[normal] / tail[normal]
    # Far below the load that underflows, and 1/B = 1 + n/a + n(n - 1)/a² + ... falls off quickly.
    ratios = (n[~normal, np.newaxis] - np.arange(min(400, a / 2))) / a
    rejected[~normal] = 1 / (1 + np.cumprod(ratios, axis=1).sum(axis=1))
    busy = np.maximum(-np.diff(rejected), 0) * a * age_standard / size
    return Usage(np.array([size]), demand.full_time_usage * busy[np.newaxis])


def solve_demand(
    size: int, offered_load: float | None, mean_usage: float | None, full_time_usage: float | None
) -> Demand:
    """Find the third of the three from any two: q = full-time usage × mean utilisation."""
    stated = {
        "offered_load": offered_load,
        "mean_usage": mean_usage,
        "full_time_usage": full_time_usage,
    }
    given = {
        name: checks.positive_amount(name, value)
        for name, value in stated.items()
        if value is not None
    }
    if len(given) != 2:
        raise InputError(
            "give two of offered_load, mean_usage and full_time_usage, which fix the third; "
            f"got {', '.join(given) or 'none'}"
        )
    load = given.get("offered_load") or _load_for(
        size, given["mean_usage"], given["full_time_usage"]
    )
    utilisation, rejected = erlang_loss(size, load)
    busy = float(utilisation.mean())
    full_time = given.get("full_time_usage") or given["mean_usage"] / busy
    return Demand(load, given.get("mean_usage", full_time * busy), full_time, rejected, utilisation)


def _load_for(size: int, mean_usage: float, full_time_usage: float) -> float:
    busy = mean_usage / full_time_usage
    if busy >= 1 - 1e-12:
        raise InputError(
            f"the fleet cannot deliver a mean_usage of {mean_usage:,.10g}: it must be less than "
            f"full_time_usage, the {full_time_usage:,.10g} of a vehicle that is never idle"
        )
    # The fleet carries no more than is offered, and no less than vehicles that each had a share
    # of the requests to themselves. The factors keep the root off the ends.
    low, high = size * busy / 2, 2 * size * busy / (1 - busy)
    log_load = brentq(
        lambda x: erlang_loss(size, np.exp(x).item())[0].mean() / busy - 1,
        np.log(low),
        np.log(high),
        xtol=1e-14,
    )
    return float(np.exp(log_load))


def even_cohorts(size: int, age_standard: int) -> NDArray[np.int64]:
    """Vehicles of each age, with the larger cohorts spaced as evenly as whole vehicles allow."""
    return np.diff(size * np.arange(age_standard + 1, dtype=np.int64) // age_standard)


def checked_cohorts(cohorts: ArrayLike, size: int, age_standard: int) -> NDArray[np.int64]:
    counts = checks.non_negative("cohorts", cohorts)
    if counts.ndim != 1 or np.any(counts % 1):
        raise InputError("cohorts must list whole numbers of vehicles, one for each age")
    if counts.size != age_standard:
        raise InputError(
            f"cohorts lists {counts.size} ages, but the age standard is {age_standard}; "
            "write 0 for an age that has no vehicles"
        )
    if counts.sum() != size:
        raise InputError(f"cohorts add up to {counts.sum():,.0f} vehicles; the fleet has {size:,}")
    return counts.astype(np.int64)


def newest_first(usage_by_rank: FloatArray, cohorts: NDArray[np.int64]) -> Usage:
    """Follow each cohort through its life, as later purchases push it down the ranks."""
    present = np.flatnonzero(cohorts)
    vehicles = cohorts[present, np.newaxis]
    # Each year, the cohort that stood one more place ahead in the list is bought anew.
    bought = cohorts[(present[:, np.newaxis] - np.arange(cohorts.size)) % cohorts.size]
    last_rank = np.cumsum(bought, axis=1)
    # Summed from the least used, so that an almost idle rank is not lost in rounding.
    from_rank = np.append(np.cumsum(usage_by_rank[::-1])[::-1], 0.0)
    annual = (from_rank[last_rank - vehicles] - from_rank[last_rank]) / vehicles
    return Usage(cohorts[present], annual)
