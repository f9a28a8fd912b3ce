"""The linear programme of a Markov decision process, solved by HiGHS.

The unknown x(i, a) is the share of time spent in state i taking action a. From a starting
distribution β, discounted shares satisfy

    Σ_a x(j, a) − α Σ x(i, a) P_ij(a) = (1 − α) β_j.

Long-run shares satisfy the same with α = 1. A second flow y carries β to them, so that a closed
class counts only as far as it can be reached (Hordijk and Kallenberg's form):

    Σ_a x(j, a) + Σ_a y(j, a) − Σ y(i, a) P_ij(a) = β_j.
"""

import numpy as np
from scipy import optimize, sparse

from lccmaint.core.checks import FloatArray
from lccmaint.models.markov.iteration import Choices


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
    limits = {}
    if cap is not None:
        unit = _typical(cap[0])
        limits = {"A_ub": [np.pad(cap[0] / unit, padding)], "b_ub": [cap[1] / unit * total]}
    objective = np.pad(prices / _typical(prices), padding)
    for method in ("highs-ds", "highs-ipm"):
        solved = optimize.linprog(objective, A_eq=equations, b_eq=supply, method=method, **limits)
        if solved.success:
            break
    else:
        raise RuntimeError(f"the linear programme was not solved: {solved.message}")

    flows = np.maximum(solved.x, 0)
    shares = flows[:rows] / total
    visited = (leaving @ shares)[choices.state] > 0
    return shares, np.where(visited, shares, flows[-rows:])


def _typical(prices: FloatArray) -> float:
    return float(np.median(np.abs(prices[prices != 0]))) if prices.any() else 1.0
