"""The jobs that a peer also does. Each side imports its library only when it is set up."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from measure import SCALES, Job
from scipy import sparse, stats

import lccmaint as lm

RATE = 0.05
R = float(np.log1p(RATE))
BATCH, BATCHES = 1000, 10
CHECKED = 25


@dataclass(frozen=True)
class Contest:
    """`error(answer, scale)` is against an exact answer. The peer does `peer_share` of the work."""

    peer_name: str
    ours: Callable[[int], Job]
    peer: Callable[[int], Job]
    error: Callable[[Any, int], float]
    times_as_fast: float
    most_error: float = np.inf
    most_megabytes: float = np.inf
    peer_share: Callable[[int], float] = lambda scale: 1.0
    scales: tuple[int, ...] = SCALES


def assets(count: int, own_lifetimes: bool) -> tuple[Any, Any, Any, Any]:
    """Shapes, scales, planned costs and failure costs. A longer list starts with the shorter."""
    shape, scale, planned, ratio = np.random.default_rng(1).random((count, 4)).T
    planned = 10_000 + 40_000 * planned
    life = (2 + 3 * shape, 10 + 30 * scale) if own_lifetimes else (3.0, 20.0)
    return *life, planned, planned * (2 + 8 * ratio)


def our_ages(shape: Any, scale: Any, planned: Any, failure: Any) -> Any:
    return (
        lm.AgeReplacement(
            stats.weibull_min(shape, scale=scale),
            preventive_cost=planned,
            failure_cost=failure,
            discount_rate=RATE,
        )
        .optimum()
        .cost_rate
    )


def relife_ages(shape: Any, scale: Any, planned: Any, failure: Any) -> Any:
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    policy = AgeReplacementPolicy(Weibull(shape, 1 / scale))
    costs = {"cp": planned, "cf": failure, "discounting_rate": R}
    return policy.asymptotic_expected_equivalent_annual_cost(
        ar=policy.compute_optimal_ar(**costs), **costs
    )


def sample(*columns: Any) -> list[tuple[float, ...]]:
    """The first few assets, each with the cost found for it, to check against the exact one."""
    return list(islice(np.broadcast(*columns), CHECKED))


def one_by_one(solve: Callable[..., Any], scale: int) -> Job:
    cases = sample(*assets(scale, own_lifetimes=False))
    return lambda: [(*case, solve(*case)) for case in cases]


def all_at_once(own_lifetimes: bool, scale: int) -> Job:
    arguments = assets(100_000 * scale, own_lifetimes)
    return lambda: sample(*arguments, our_ages(*arguments))


def in_batches(scale: int) -> Job:
    """The first ten batches on which ReLife neither raises nor warns.

    Its Weibull takes one shape, so its time with one lifetime stands for both jobs.
    """
    shape, life, *costs = assets(100_000, own_lifetimes=False)
    batches = []
    for each in np.reshape(costs, (2, -1, BATCH)).swapaxes(0, 1):
        with suppress(ValueError, RuntimeError, Warning), warnings.catch_warnings(action="error"):
            relife_ages(shape, life, *each)
            batches.append((shape, life, *each))
        if len(batches) == BATCHES:
            return lambda: [sample(*batch, relife_ages(*batch)) for batch in batches].pop()
    raise RuntimeError("ReLife solves too few batches to be timed")


@cache
def least_cost(shape: float, scale: float, planned: float, failure: float) -> float:
    from exact import WeibullAge

    return planned * WeibullAge(shape, scale, failure / planned, R).least


def age_error(answer: list[tuple[float, ...]], scale: int) -> float:
    return max(abs(cost / least_cost(*case) - 1) for *case, cost in answer)


def renewal_times(scale: int) -> Any:
    return np.linspace(0, 100 * scale, 16_000 * scale)


def our_renewals(shape: float, scale: int) -> Job:
    life, times = stats.gamma(shape, scale=2), renewal_times(scale)
    return lambda: lm.renewal_function(life, times)


def relife_renewals(shape: float, scale: int) -> Job:
    from relife.lifetime_models import Gamma
    from relife.stochastic_processes import RenewalProcess

    process, times = RenewalProcess(Gamma(shape, 0.5)), renewal_times(scale)
    return lambda: process.renewal_function(times[-1], times.size)[1]


def renewal_error(shape: float, answer: Any, scale: int) -> float:
    from exact import gamma_renewals

    checked = np.append(np.arange(200), np.arange(answer.size - 1, 200, -answer.size // 2000))
    return np.abs(answer[checked] - gamma_renewals(shape, 2, renewal_times(scale)[checked])).max()


def records(scale: int) -> tuple[Any, Any, Any]:
    """Simulated Weibull lives: half entered late, and about half are censored."""
    generator, size = np.random.default_rng(2), 12_000 * scale
    entry = generator.uniform(-15, 15, size).clip(0)
    life = 20 * ((entry / 20) ** 3 + generator.exponential(size=size)) ** (1 / 3)
    end = entry + generator.uniform(1, 28, size)
    return np.minimum(life, end), life < end, entry


def our_fit(scale: int) -> Job:
    data = records(scale)
    return lambda: np.array(itemgetter("shape", "scale")(lm.fit_lifetime(*data).parameters))


def relife_fit(scale: int) -> Job:
    from relife.lifetime_models import Weibull

    data = records(scale)
    return lambda: Weibull().fit(*data).get_params() ** [1, -1]


def lifelines_fit(scale: int) -> Job:
    from lifelines import WeibullFitter

    time, event, entry = records(scale)
    return lambda: WeibullFitter().fit(time, event, entry=entry).params_.to_numpy()[::-1]


def fit_error(answer: Any, scale: int) -> float:
    from exact import weibull_fit

    return np.abs(answer / weibull_fit(*records(scale)) - 1).max()


def decision_process(scale: int) -> tuple[Any, ...]:
    from jobs_review import wear_process

    return wear_process(10_000 * scale)


def our_decisions(scale: int) -> Job:
    arrays = decision_process(scale)
    return lambda: (
        lm.MarkovDecisionProcess.from_arrays(*arrays, discount_rate=RATE).optimum().present_value
    )


def quantecon_decisions(scale: int) -> Job:
    from quantecon.markov import DiscreteDP

    states, actions, costs, transitions = decision_process(scale)
    arguments = -costs, sparse.csr_matrix(transitions), 1 / (1 + RATE), states, actions
    return lambda: -DiscreteDP(*arguments).solve("policy_iteration").v


def decision_error(answer: Any, scale: int) -> float:
    from exact import decision_values

    exact = decision_values(*decision_process(scale)[2:], 1 / (1 + RATE), answer)
    return np.abs(answer - exact).max() / exact.max()


def _assets(own_lifetimes: bool, **targets: float) -> Contest:
    return Contest(
        "ReLife",
        partial(all_at_once, own_lifetimes),
        in_batches,
        age_error,
        most_error=1e-8,
        peer_share=lambda scale: BATCH * BATCHES / (100_000 * scale),
        **targets,
    )


def _decisions(size: int, times_as_fast: float) -> Contest:
    """A process of `size` times 10,000 states."""
    return Contest(
        "QuantEcon",
        lambda _: our_decisions(size),
        lambda _: quantecon_decisions(size),
        lambda answer, _: decision_error(answer, size),
        times_as_fast,
        scales=(1,),
    )


def _renewals(shape: float, times_as_fast: float, most_error: float) -> Contest:
    sides = (partial(side, shape) for side in (our_renewals, relife_renewals, renewal_error))
    return Contest("ReLife", *sides, times_as_fast, most_error)


JOBS = {
    "Optimal age and its cost, one asset": Contest(
        "ReLife",
        partial(one_by_one, our_ages),
        partial(one_by_one, relife_ages),
        age_error,
        times_as_fast=5,
    ),
    "100,000 assets, one lifetime": _assets(False, times_as_fast=50),
    "100,000 assets, a Weibull each": _assets(True, times_as_fast=15, most_megabytes=500),
    "Renewal function, gamma shape 8": _renewals(8, 20, 1e-8),
    "Renewal function, gamma shape 0.7": _renewals(0.7, 1, 1e-7),
    "Weibull fit, 12,000 records": Contest("ReLife", our_fit, relife_fit, fit_error, 2),
    "The same Weibull fit": Contest("lifelines", our_fit, lifelines_fit, fit_error, 2, scales=(1,)),
    "Decision process, 10,000 states": _decisions(1, 2),
    "Decision process, 100,000 states": _decisions(10, 2),
}
