"""Each library's best interval and cost over a seeded range, judged in 30-digit arithmetic."""

import contextlib
import io
import warnings
from typing import Any

import numpy as np
from scipy import stats

import lccmaint as lm

CASES = 120
TOLERANCE = 1e-6
AGE, REPAIR = "Age replacement", "Minimal repair"
ENTRANTS = [
    (AGE, "lccmaint"),
    (AGE, "ReLife"),
    (AGE, "RePyability"),
    (AGE, "reliability"),
    (REPAIR, "lccmaint"),
    (REPAIR, "ReLife"),
]
UNDISCOUNTED_ONLY = "RePyability", "reliability"

Case = tuple[float, float, float, float]
"""Weibull shape and scale, the cost of a failure over the planned cost, and the continuous rate."""


def cases() -> list[Case]:
    """Log-uniform in every input; every other case is undiscounted."""
    low, high = np.log([0.7, 0.1, 1.2, 0.02]), np.log([12, 1e5, 200, 3])
    drawn = np.exp(np.random.default_rng(3).uniform(low, high, (CASES, 4))).tolist()
    return [(b, s, ratio, n % 2 * reach / s) for n, (b, s, ratio, reach) in enumerate(drawn)]


def ours(model: str, shape: float, scale: float, ratio: float, r: float) -> tuple[Any, Any]:
    best = (lm.AgeReplacement if model == AGE else lm.MinimalRepair)(
        stats.weibull_min(shape, scale=scale),
        preventive_cost=1,
        failure_cost=ratio,
        discount_rate=np.expm1(r),
    ).optimum()
    return best.interval, best.cost_rate


def relife(model: str, shape: float, scale: float, ratio: float, r: float) -> tuple[Any, Any]:
    from relife import policies
    from relife.lifetime_models import Weibull
    from relife.stochastic_processes import NonHomogeneousPoissonProcess

    life, costs = Weibull(shape, 1 / scale), {"cp": 1.0, "discounting_rate": r}
    if model == AGE:
        policy, costs["cf"] = policies.AgeReplacementPolicy(life), ratio
    else:
        process = NonHomogeneousPoissonProcess(life)
        policy, costs["cr"] = policies.NonHomogeneousPoissonAgeReplacementPolicy(process), ratio
    age = np.squeeze(policy.compute_optimal_ar(**costs))
    return age, policy.asymptotic_expected_equivalent_annual_cost(ar=age, **costs)


def repyability(model: str, shape: float, scale: float, ratio: float, r: float) -> tuple[Any, Any]:
    from repyability import NonRepairable
    from surpyval import Weibull

    unit = NonRepairable(Weibull.from_params([scale, shape]))
    unit.set_costs_planned_and_unplanned(1, ratio)
    best = unit.optimal_replacement_policy()
    return best.interval, best.cost_rate


def reliability(model: str, shape: float, scale: float, ratio: float, r: float) -> tuple[Any, Any]:
    from reliability.Repairable_systems import optimal_replacement_time

    quiet = dict.fromkeys(["show_time_plot", "show_ratio_plot", "print_results"], False)
    best = optimal_replacement_time(1, ratio, scale, shape, **quiet)
    return best.ORT, best.min_cost


def answers(own: bool) -> dict[tuple[str, str], dict[Case, tuple[float, float] | None]]:
    """Our answers or the peers', with None where a library gave up."""
    solvers = {"ReLife": relife, "RePyability": repyability, "reliability": reliability}
    solvers = {"lccmaint": ours} if own else solvers

    def attempt(library: str, model: str, case: Case) -> tuple[float, float] | None:
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                contextlib.redirect_stdout(io.StringIO()),
            ):
                interval, cost = (np.asarray(x).item() for x in solvers[library](model, *case))
        except (ArithmeticError, RuntimeError, ValueError):
            return None
        return (interval, cost) if interval > 0 and np.isfinite(cost) else None

    return {
        (model, library): {
            case: attempt(library, model, case)
            for case in cases()
            if not (case[3] and library in UNDISCOUNTED_ONLY)
        }
        for model, library in ENTRANTS
        if library in solvers
    }


def judge(found: dict[tuple[str, str], Any]) -> tuple[list[list[str]], list[list[str]], bool]:
    """A row for each entrant, a row for its worst case, and whether all our answers are right."""
    from exact import WeibullAge, WeibullRepair

    kinds = {AGE: WeibullAge, REPAIR: WeibullRepair}
    truth = {(model, case): kind(*case) for model, kind in kinds.items() for case in cases()}
    rows, worst_rows, sound = [], [], True
    for model, library in ENTRANTS:
        given = {case: answer for case, answer in found[model, library].items() if answer}
        errors = {}
        for case, (interval, cost) in given.items():
            exact = truth[model, case]
            unit = exact.least or 1 / exact.scale  # Falling repairs cost nothing in the long run.
            errors[case] = (
                (exact.cost(interval) - exact.least) / unit,
                abs(cost - exact.least) / unit,
            )
        tried = len(found[model, library])
        dearer = sum(loss > TOLERANCE for loss, _ in errors.values())
        right = sum(max(pair) <= TOLERANCE for pair in errors.values())
        worst = max(errors, key=lambda case: max(errors[case]))
        counts = tried, right, dearer, len(given) - right - dearer, tried - len(given)
        rows.append([model, library, *map(str, counts), f"{max(errors[worst]):.0e}"])
        if max(errors[worst]) > TOLERANCE:
            exact, (interval, cost) = truth[model, worst], given[worst]
            numbers = *worst, interval, cost, exact.cost(interval), exact.least
            worst_rows.append([model, library, *(f"{x:.4g}" for x in numbers)])
        sound &= library != "lccmaint" or right == tried
    return rows, worst_rows, sound
