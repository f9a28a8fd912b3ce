"""The linear programme of a Markov decision process, solved by HiGHS.

The unknown x(i, a) is the share of time spent in state i taking action a. From a starting
distribution β, discounted shares satisfy

    Σ_a x(j, a) − α Σ x(i, a) P_ij(a) = (1 − α) β_j.

Long-run shares satisfy the same with α = 1. A second flow y carries β to them, so that a closed
class counts only as far as it can be reached (Hordijk and Kallenberg's form):

    Σ_a x(j, a) + Σ_a y(j, a) − Σ y(i, a) P_ij(a) = β_j.
"""

from collections.abc import Iterator

import numpy as np
from scipy import optimize, sparse

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.models.markov.iteration import Choices, least_mean

_WIDE = 1e6
_MOST = 1e12  # HiGHS refuses coefficients that are much larger


def best_shares(
    choices: Choices,
    start: FloatArray,
    prices: FloatArray,
    cap: tuple[FloatArray, float] | None = None,
) -> tuple[FloatArray, FloatArray]:
    """The shares x of least total price, and the weight that their policy gives each row.

    `cap` is a second set of prices and the most that they may total.
    """
    rows, states = choices.transitions.shape
    leaving = sparse.csr_array((np.ones(rows), (choices.state, np.arange(rows))))
    balance = leaving - choices.factor * choices.transitions.T
    # HiGHS has absolute tolerances, so every quantity is brought near one.
    supply = start * states
    if choices.factor < 1:
        equations, total = balance, states / (1 - choices.factor)
    else:
        equations = sparse.block_array([[balance, None], [leaving, balance]])
        supply, total = np.concatenate([np.zeros(states), supply]), states
    padding = (0, equations.shape[1] - rows)
    capped, ceiling = cap or (prices, np.inf)
    wide = any(x.max() > _WIDE * x.min() for x in map(_sizes, (prices, capped)))
    for unit, cap_unit, method in _attempts(choices, start, prices, capped, ceiling):
        objective, limit = (
            np.pad((x / size).clip(-_MOST, _MOST), padding)
            for x, size in ((prices, unit), (capped, cap_unit))
        )
        limits = {"A_ub": [limit], "b_ub": [ceiling / cap_unit * total]} if cap else {}
        solved = optimize.linprog(objective, A_eq=equations, b_eq=supply, method=method, **limits)
        if not solved.success:
            continue
        flows = np.maximum(solved.x, 0)
        shares = flows[:rows] / total
        if cap and wide:
            # The solver's tolerances can hide the smaller prices, so test its plan by duality.
            weight = -solved.ineqlin.marginals[0] * unit / cap_unit
            bound = least_mean(choices, start, prices + weight * capped) - weight * ceiling
            if (
                _excess(shares, capped, ceiling) > 1e-6
                or abs(_excess(shares, prices, bound)) > 1e-6
            ):
                continue
        visited = (leaving @ shares)[choices.state] > 0
        return shares, np.where(visited, shares, flows[-rows:])
    raise InputError(
        "the linear programme cannot be solved accurately, because the costs or probabilities "
        "span too many orders of magnitude. To forbid an action, leave it out instead of giving "
        "it a huge cost"
    )


def _attempts(
    choices: Choices, start: FloatArray, prices: FloatArray, capped: FloatArray, ceiling: float
) -> Iterator[tuple[float, float, str]]:
    """Units for the two sets of prices, and a solver: typical sizes, then those of the answer."""
    typical = float(np.median(_sizes(prices))), float(np.median(_sizes(capped)))
    yield *typical, "highs-ds"
    yield *typical, "highs-ipm"
    sizes = _sizes(prices)
    least = abs(least_mean(choices, start, prices)) or sizes.min()
    for unit in least, np.sqrt(least * sizes.max()), sizes.max():
        yield unit, abs(ceiling) or typical[1], "highs-ds"


def _excess(shares: FloatArray, prices: FloatArray, bound: float) -> float:
    """How far the total price lies above `bound`, relative to its size."""
    return float((shares @ prices - bound) / (shares @ np.abs(prices) + _sizes(prices).min()))


def _sizes(prices: FloatArray) -> FloatArray:
    return np.abs(prices[prices != 0]) if prices.any() else np.ones(1)
