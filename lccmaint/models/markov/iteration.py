"""Policy improvement for a Markov decision process held as sparse arrays.

With a discount factor α < 1 the present value of a policy solves V = c + α P V. Without
discounting its gain g (the long-run cost per period) and bias h solve g = P g and
g + h = c + P h. The gain is a vector, because a policy may split the states into closed classes:
one that keeps a good bridge good and abandons a failed one does.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError

Indices = NDArray[np.intp]

_TIE = 1e-12
_MOST_IMPROVEMENTS = 20_000
_MOST_SLIGHT_IMPROVEMENTS = 20
_MOST_FILL = 30
_TOO_RARE = (
    "the long-run cost depends on transitions too rare to tell from rounding error: set "
    "probabilities below 1e-10 to zero, or give a discount_rate"
)


@dataclass(frozen=True)
class Choices:
    """One row for each action that is open in a state, sorted by state."""

    state: Indices
    first: Indices
    costs: FloatArray
    transitions: sparse.csr_array
    factor: float

    def least(self, prices: FloatArray) -> FloatArray:
        """The least price in each state."""
        least = prices[self.first]
        np.minimum.at(least, self.state, prices)
        return least

    def cheapest(self, prices: FloatArray) -> Indices:
        """The first row of least price in each state."""
        rows = np.flatnonzero(prices == self.least(prices)[self.state])
        return rows[np.diff(self.state[rows], prepend=-1) > 0]

    def mean(self, gain: FloatArray, bias: FloatArray) -> FloatArray:
        """The (discounted) mean per period from each state."""
        return gain + (1 - self.factor) * bias

    def prices(self, values: FloatArray) -> FloatArray:
        """The cost of taking each row now, when the next state is worth `values`."""
        prices = self.transitions @ (self.factor * values)
        prices += self.costs
        return prices


def solve(matrix: sparse.csr_array, right: FloatArray, in_order: bool = False) -> FloatArray:
    """Solve a sparse system, keeping the digits of small entries that stand beside huge ones.

    `in_order` says that the matrix is diagonally dominant and needs no reordering.
    """
    once = partial(_solve_once, matrix)
    if in_order:
        options = {"permc_spec": "NATURAL", "diag_pivot_thresh": 0, "relax": 1, "panel_size": 1}
        once = linalg.splu(matrix.tocsc(), **options).solve
    found = once(right)
    if np.abs(found).max() > 1e6 * np.abs(found).min():
        found += once(right - matrix @ found)
    return found


def _solve_once(matrix: sparse.csr_array, right: FloatArray) -> FloatArray:
    """Iteratively where the factors would fill in, and otherwise directly."""
    size = len(right)
    if size > 500:
        sample = matrix[:: size // 100].tocoo()
        jump = sample.col - sample.row * (size // 100)
        # Little fill comes of short jumps, jumps of a fixed length, or jumps to a common state.
        scattered = (abs(jump) > 2 * np.sqrt(size)) & _lone(jump) & _lone(sample.col)
        if scattered.sum() > 40 and right.any():
            unit = np.abs(right).max()
            found = linalg.bicgstab(matrix, right / unit, rtol=1e-15, maxiter=1000)[0] * unit
            if np.abs(matrix @ found - right).max() <= 1e-13 * np.abs(found).max():
                return found
    try:
        return linalg.splu(matrix.tocsc(), relax=1, panel_size=1).solve(right)
    except RuntimeError as error:  # The matrix is singular.
        raise InputError(_TOO_RARE) from error


def _lone(values: Indices) -> NDArray[np.bool_]:
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[which] == 1


def evaluate(
    chain: sparse.csr_array, costs: FloatArray, factor: float
) -> tuple[FloatArray, FloatArray]:
    """Gain and bias of a Markov chain with costs; if discounted, zero and the present value."""
    size = len(costs)
    gain, bias = np.zeros(size), np.zeros(size)
    if factor < 1:
        return gain, _present_values(chain, costs, factor)

    flow = _flow(chain, factor)
    count, group = csgraph.connected_components(chain, connection="strong")
    source, target = chain.nonzero()
    leaks = np.zeros(count, dtype=bool)
    leaks[group[source[group[source] != group[target]]]] = True
    closed, passing = np.flatnonzero(~leaks[group]), np.flatnonzero(leaks[group])

    # The bias is zero in one state of each closed class, whose column then carries the gain.
    # It is the cheapest, because measured from a ruinous state all others would look alike.
    member = np.unique(group[closed], return_inverse=True)[1]
    by_cost = np.argsort(np.abs(costs[closed]), kind="stable")
    anchors = by_cost[np.unique(member[by_cost], return_index=True)[1]]
    free = np.ones(len(closed))
    free[anchors] = 0
    gains = sparse.csr_array(
        (np.ones(len(closed)), (np.arange(len(closed)), anchors[member])), shape=(len(closed),) * 2
    )
    found = solve(flow[closed][:, closed] @ sparse.diags_array(free) + gains, costs[closed])
    gain[closed], bias[closed] = found[anchors[member]], found * free

    if len(passing):
        onward, among = chain[passing], flow[passing][:, passing]
        gain[passing] = gain[closed[0]] if len(anchors) == 1 else solve(among, onward @ gain)
        bias[passing] = solve(among, costs[passing] - gain[passing] + onward @ bias)
    return gain, bias


def _present_values(chain: sparse.csr_array, costs: FloatArray, factor: float) -> FloatArray:
    """Solve V = c + α P V, using the fact that deterioration runs mostly one way."""
    # No move leads to the states far past a replacement limit, so they need no equation.
    is_reached = np.zeros(len(costs), dtype=bool)
    is_reached[chain.indices] = True
    # Sorted by their strongly connected components, the others form a block triangular system.
    group = csgraph.connected_components(chain, connection="strong")[1]
    states, values = np.flatnonzero(is_reached), np.zeros(len(costs))
    states = states[np.argsort(group[states], kind="stable")]
    rows = chain[states]
    # At worst, an entry fills in across the whole of the block that it leads to.
    in_order = np.bincount(group)[group][rows.indices].sum() <= _MOST_FILL * rows.nnz
    if not in_order:
        states.sort()
        rows = chain[states]
    values[states] = solve(_flow(rows[:, states], factor), costs[states], in_order)
    return np.where(is_reached, values, costs + chain @ (factor * values))


def _flow(chain: sparse.csr_array, factor: float) -> sparse.csr_array:
    return sparse.eye_array(chain.shape[0], format="csr") - factor * chain


def require_settled(costs: FloatArray, bias: FloatArray) -> None:
    """Refuse a chain whose long run begins only after some 1e10 periods: its gain is noise."""
    if not np.abs(bias).max() <= 1e10 * np.abs(costs).max():
        raise InputError(_TOO_RARE)


def improve(
    choices: Choices, policy: Indices | None = None
) -> tuple[Indices, FloatArray, FloatArray, int]:
    """Improve a policy until no action is better: its rows, gain, bias and number of changes."""
    if policy is None and choices.factor == 1:
        # A far-sighted discounted optimum is quick to find, and is nearly the undiscounted one.
        policy = improve(replace(choices, factor=1 - 1e-5))[0]
    elif policy is None:
        policy = _look_ahead(choices, np.zeros(len(choices.first)))
    tried, slight = set(), 0
    for improvements in range(_MOST_IMPROVEMENTS):
        gain, bias = evaluate(choices.transitions[policy], choices.costs[policy], choices.factor)
        prices = choices.prices(bias)
        if np.ptp(gain) > 0:
            # Reaching a cheaper closed class outranks any saving on the way.
            ahead = choices.transitions @ gain
            least = choices.least(ahead)[choices.state]
            prices[ahead > least + _TIE * np.abs(gain).max()] = np.inf
        best = choices.cheapest(prices)
        saving = prices[policy] - prices[best]
        better = saving > _TIE * (np.abs(bias).max() + np.abs(gain).max())
        if better.any():
            # Each policy is better than the last, unless rounding error has misled the test.
            if (mark := hash(policy.tobytes())) in tried:
                raise InputError(_TOO_RARE)
            tried.add(mark)
        elif (slight := slight + 1) <= _MOST_SLIGHT_IMPROVEMENTS:
            # One ruinous state must not hide the savings in others, so judge each by its own
            # size. That may be rounding error too, hence the limit.
            better = saving > 10 * _TIE * (np.abs(prices[best]) + np.abs(gain))
        if not better.any():
            require_settled(choices.costs[policy], bias)
            return policy, gain, bias, improvements
        outranked = np.isinf(prices[policy])
        if choices.factor < 1:
            policy = _look_ahead(choices, prices[best])
        else:
            policy = np.where(outranked if outranked.any() else better, best, policy)
    raise RuntimeError(f"policy improvement did not converge in {_MOST_IMPROVEMENTS:,} steps")


def least_mean(choices: Choices, start: FloatArray, prices: FloatArray) -> float:
    """The least (discounted) mean price per period, from these shares of the states."""
    _, gain, bias, _ = improve(replace(choices, costs=prices))
    return float(start @ choices.mean(gain, bias))


def _look_ahead(choices: Choices, values: FloatArray) -> Indices:
    """The greedy policy after a few steps of value iteration, which save whole solves."""
    # In a small process a step costs next to nothing beside the overhead of a solve.
    for _ in range(8 if len(values) < 1000 else 4):
        values = choices.least(choices.prices(values))
    return choices.cheapest(choices.prices(values))
