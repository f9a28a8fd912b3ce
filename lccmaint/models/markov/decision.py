"""Markov decision processes: what to do in each condition state (review, section 3.5.2).

At the start of each period the asset is seen in state i. An action a costs C(i, a) at once and
moves it to state j with probability P_ij(a). The least present value solves

    V(i) = min_a [ C(i, a) + α Σ_j P_ij(a) V(j) ],    α = 1 / (1 + discount rate).

Without discounting the long-run average cost per period is minimised instead.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lccmaint.core.checks import FloatArray, amount, finite, single
from lccmaint.core.discounting import require_discounting
from lccmaint.core.display import COUNT, MONEY
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes
from lccmaint.core.rounding import EXACT, rescaled_note, rounding_explains, rows_explained
from lccmaint.core.search import Priced
from lccmaint.errors import InputError
from lccmaint.models.markov.iteration import (
    Choices,
    Indices,
    evaluate,
    improve,
    least_mean,
    require_settled,
)
from lccmaint.models.markov.programme import best_shares
from lccmaint.models.named import by_name

_MOST_NOTES = 5

Name = Any
Outcome = tuple[float, Mapping[Name, float]]


@dataclass(frozen=True)
class MarkovPolicy(Priced):
    """An action for each state, and the cost of starting in that state.

    Attributes
    ----------
    states, actions : sequence
        The states, and the action to take in each.
    cost_rate : array
        ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.
    present_value : array
        Expected present value (NPV) of all future costs. At a zero discount rate there is none,
        and asking for it raises an `InputError`.
    improvements : int
        How many times policy improvement changed the policy.
    """

    states: Sequence[Name]
    actions: Sequence[Name]
    cost_rate: FloatArray = field(metadata=MONEY)
    present_value: FloatArray = field(metadata=MONEY)
    improvements: int = field(default=0, repr=False, metadata=COUNT)

    def __getattribute__(self, name: str) -> Any:
        # The field is kept, because stored results have it.
        if name == "present_value" and vars(self).get("_r") == 0:
            require_discounting(0.0)
        return super().__getattribute__(name)

    def _shown(self) -> dict[str, Any]:
        present_value = ["present_value"] * (vars(self).get("_r") != 0)
        names = "cost_rate", *present_value, "equivalent_annual_cost"
        return {name: getattr(self, name) for name in names if hasattr(self, name)}

    def _columns(self) -> dict[str, Any]:
        return {"state": self.states, "action": self.actions} | self._shown()

    def action(self, state: Name) -> Name:
        """The action to take in a state.

        Parameters
        ----------
        state : name
        """
        return self.actions[_position(self.states, state, "state")]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the EAC of starting in each state, marked by the action to take there.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ax, costs = axes(ax, "Starting state", EAC), self.equivalent_annual_cost
        for action, marker in zip(dict.fromkeys(self.actions), cycle("os^Dv")):
            states = [n for n, taken in enumerate(self.actions) if taken == action]
            ax.plot(states, costs[states], marker=marker, linestyle="", label=str(action))
        if len(self.states) <= 20:
            ax.set_xticks(range(len(self.states)), map(str, self.states), parse_math=False)
        for text in ax.legend(title="Action").get_texts():
            text.set_parse_math(False)
        return ax


@dataclass(frozen=True)
class ConstrainedPolicy(Priced):
    """The best plan under a constraint, which may have to mix two actions in a state.

    Attributes
    ----------
    cost_rate : float
        ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.
    condition : float
        The (discounted) mean condition score.
    shares : dict
        ``shares[state][action]`` is the share of (discounted) time, or of a large network.
    probabilities : dict
        ``probabilities[state][action]`` is the probability of the action in a state that is
        reached.
    needs_split : bool
        True if those probabilities alone do not lead from the start to the shares. The network
        must then be divided into groups that are treated differently from then on.
    """

    cost_rate: float = field(metadata=MONEY)
    condition: float
    shares: Mapping[Name, Mapping[Name, float]]
    probabilities: Mapping[Name, Mapping[Name, float]]
    needs_split: bool

    def _columns(self) -> dict[str, Any]:
        pairs = [(state, action) for state, row in self.probabilities.items() for action in row]
        return {
            "state": [state for state, _ in pairs],
            "action": [action for _, action in pairs],
            "probability": [self.probabilities[state][action] for state, action in pairs],
            "share": [self.shares.get(state, {}).get(action, 0.0) for state, action in pairs],
        }


class MarkovDecisionProcess(Fixed):
    """A Markov decision process (MDP): the best action in each condition state.

    For a large process, use `from_arrays`.

    Parameters
    ----------
    options : dict
        ``options[state][action]`` is a pair: the cost, paid at the start of the period, and a dict
        with the probability of each next state.
    discount_rate : float, optional
        Real effective rate per period. At zero, the long-run average cost is minimised.

    Attributes
    ----------
    notes : tuple of str
        Names the rows whose probabilities missed a sum of 1 by rounding, and were rescaled. A row
        that rounding cannot explain is refused.

    Examples
    --------
    >>> import lccmaint as lm
    >>> road = lm.MarkovDecisionProcess(
    ...     {
    ...         "good": {"wait": (0, {"good": 0.75, "poor": 0.25})},
    ...         "poor": {"wait": (30, {"poor": 1}), "resurface": (100, {"good": 1})},
    ...     },
    ...     discount_rate=0.03,
    ... )
    >>> road.optimum()
    MarkovPolicy
    state     action  cost_rate  present_value  equivalent_annual_cost
     good       wait     19.821         670.57                  20.117
     poor  resurface       22.2         751.04                  22.531
    >>> road.equivalent_annual_cost({"good": "wait", "poor": "wait"}).round(1)
    array([27.6, 30.9])
    >>> round(road.least_cost({"good": 1, "poor": 0}, floor=0.5).condition, 2)
    0.8
    """

    states: Sequence[Name]
    actions: Sequence[Name]

    def __init__(
        self, options: Mapping[Name, Mapping[Name, Outcome]], *, discount_rate: float = 0.0
    ) -> None:
        options = {
            state: by_name(f"the actions of state {state!r}", actions)
            for state, actions in by_name("options", options).items()
        }
        states = {state: index for index, state in enumerate(options)}
        actions: dict[Hashable, int] = {}
        state_of, action_of = [], []
        costs: list[float] = []
        moves = sparse.dok_array((sum(map(len, options.values())), len(states)))
        for state, open_actions in options.items():
            for action, outcome in open_actions.items():
                where = _where(state, action)
                try:
                    cost, row = outcome
                    cost, row = float(cost), {name: float(p) for name, p in row.items()}
                except (TypeError, ValueError, AttributeError):
                    raise InputError(
                        f"{where} must be a pair: a cost, and the probability of each next state"
                    ) from None
                for target, probability in row.items():
                    if target not in states:
                        raise InputError(f"{where} leads to {target!r}, which is not a state")
                    moves[len(costs), states[target]] = probability
                state_of.append(states[state])
                action_of.append(actions.setdefault(action, len(actions)))
                costs.append(cost)
        self._store(state_of, action_of, costs, moves, discount_rate, tuple(states), tuple(actions))

    @classmethod
    def from_arrays(
        cls,
        state_indices: ArrayLike,
        action_indices: ArrayLike,
        costs: ArrayLike,
        transitions: Any,
        *,
        discount_rate: float = 0.0,
        states: Sequence[Name] | None = None,
        actions: Sequence[Name] | None = None,
    ) -> Self:
        """A process from one row for each pair of a state and an action, in any order.

        Parameters
        ----------
        state_indices, action_indices : array of int
            The state and action of each row.
        costs : array
            The cost of each row.
        transitions : array or scipy.sparse matrix
            For each row, the probability of each next state.
        discount_rate : float, optional
            Real effective rate per period.
        states, actions : sequence, optional
            Names for the indices.

        Examples
        --------
        >>> import lccmaint as lm
        >>> moves = [[0.75, 0.25], [0, 1], [1, 0]]
        >>> road = lm.MarkovDecisionProcess.from_arrays([0, 1, 1], [0, 0, 1], [0, 30, 100], moves)
        >>> road.optimum().actions
        (0, 1)
        """
        process = cls.__new__(cls)
        process._store(
            state_indices, action_indices, costs, transitions, discount_rate, states, actions
        )
        return process

    def _store(
        self,
        state_indices: ArrayLike,
        action_indices: ArrayLike,
        costs: ArrayLike,
        transitions: Any,
        discount_rate: float,
        states: Sequence[Name] | None,
        actions: Sequence[Name] | None,
    ) -> None:
        self.discount_rate = amount("discount_rate", discount_rate)
        self._r = float(np.log1p(self.discount_rate))
        # Below this, 1 − α is too near rounding error to tell two actions apart.
        if 0 < self.discount_rate < 1e-8:
            raise InputError(f"discount_rate must be 0, or at least 1e-8, not {discount_rate!r}")
        moves = sparse.csr_array(transitions, dtype=float)
        if moves.ndim != 2 or 0 in moves.shape:
            raise InputError("a decision process needs at least one state with an action")
        rows, size = moves.shape
        # A copy of our own, with short indices because the search is bound by memory traffic.
        short = np.int32 if max(moves.nnz, size) < 2**31 else np.int64
        parts = moves.data.copy(), moves.indices.astype(short), moves.indptr.astype(short)
        moves = sparse.csr_array(parts, shape=moves.shape)
        state, action = np.array(state_indices), np.array(action_indices)
        try:
            cost = np.array(costs, dtype=float)
        except (TypeError, ValueError):
            raise InputError("costs must be numbers, one for each row") from None
        if not state.shape == action.shape == cost.shape == (rows,):
            raise InputError(
                "state_indices, action_indices and costs need one entry for each row of transitions"
            )
        self.states = range(size) if states is None else tuple(states)
        self.actions = range(int(action.max()) + 1) if actions is None else tuple(actions)
        if len(self.states) != size:
            raise InputError(f"states must name each of the {size} columns of transitions")
        for kind, index, names in (("state", state, self.states), ("action", action, self.actions)):
            if index.dtype.kind not in "iu" or index.min() < 0 or index.max() >= len(names):
                raise InputError(f"{kind}_indices must be whole numbers from 0 to {len(names) - 1}")
            if isinstance(names, tuple) and len(set(names)) < len(names):
                raise InputError(f"two of the {kind}s have the same name")

        state, action = state.astype(np.intp), action.astype(np.intp)
        key = state * len(self.actions) + action
        if (np.diff(key) < 0).any():
            order = np.argsort(key)
            key, state, action, cost, moves = (x[order] for x in (key, state, action, cost, moves))
        counts = np.bincount(state, minlength=size)
        if not counts.all():
            raise InputError(f"state {self.states[counts.argmin()]!r} has no action")
        moves.eliminate_zeros()
        totals = moves @ np.ones(size)
        negative = np.searchsorted(moves.indptr, np.flatnonzero(moves.data < 0), "right") - 1
        inexact = np.flatnonzero(~(abs(totals - 1) <= EXACT))
        rounded = inexact[(abs(totals[inexact] - 1) < 0.5) & ~np.isin(inexact, negative)]
        if rounded.size:
            part = moves[rounded]
            part.sum_duplicates()
            rounded = rounded[rows_explained(part.data, part.indptr[:-1])]
        for faulty, fault in (
            (np.flatnonzero(np.diff(key) == 0), "is given twice"),
            (np.flatnonzero(~np.isfinite(cost)), "has a cost that is not a finite number"),
            (negative, "has a negative probability"),
            (np.setdiff1d(inexact, rounded), "has probabilities that sum to {}, not 1"),
        ):
            for row in faulty[:1]:
                where = _where(self.states[state[row]], self.actions[action[row]])
                raise InputError(f"{where} {fault.format(f'{totals[row]:.10g}')}")
        moves.data /= np.repeat(totals, np.diff(moves.indptr))
        notes = []
        for row in rounded[:_MOST_NOTES]:
            where = _where(self.states[state[row]], self.actions[action[row]])
            notes.append(rescaled_note(f"The transition probabilities of {where}", totals[row]))
        if (more := len(rounded) - _MOST_NOTES) > 0:
            notes.append(f"Rescaled in the same way: {more:,} more of the {rows:,} rows.")
        self.notes = tuple(notes)

        self._action = action
        self._choices = Choices(
            state, np.cumsum(counts) - counts, cost, moves, 1 / (1 + self.discount_rate)
        )

    def optimum(
        self, method: Literal["policy_improvement", "linear_programming"] = "policy_improvement"
    ) -> MarkovPolicy:
        """The policy that is cheapest from every starting state.

        Parameters
        ----------
        method : {"policy_improvement", "linear_programming"}, optional
            Policy improvement (policy iteration) is far quicker on a large process. The linear
            programme's policy is put to the same test of optimality, and corrected if it fails.

        Returns
        -------
        MarkovPolicy
        """
        choices, policy = self._choices, None
        if method == "linear_programming":
            everywhere = np.full(len(self.states), 1 / len(self.states))
            policy = choices.cheapest(-best_shares(choices, everywhere, choices.costs)[1])
        elif method != "policy_improvement":
            raise InputError(
                f"method must be 'policy_improvement' or 'linear_programming', not {method!r}"
            )
        return self._policy(*improve(choices, policy))

    def equivalent_annual_cost(self, actions: Mapping[Name, Name]) -> FloatArray:
        """The equivalent annual cost (EAC) of a given policy, from each starting state.

        Parameters
        ----------
        actions : dict
            The action to take in each state.

        Returns
        -------
        array
        """
        return self.evaluate(actions).equivalent_annual_cost

    def evaluate(self, actions: Mapping[Name, Name]) -> MarkovPolicy:
        """The cost of a given policy.

        Parameters
        ----------
        actions : dict
            The action to take in each state.

        Returns
        -------
        MarkovPolicy
        """
        choices = self._choices
        taken = np.array(
            [_position(self.actions, name, "action") for name in self._each(actions, "actions")]
        )
        rows = choices.cheapest(1.0 * (self._action != taken[choices.state]))
        for state in np.flatnonzero(self._action[rows] != taken)[:1]:
            raise InputError(
                f"{_where(self.states[state], self.actions[taken[state]])} is not open to choose"
            )
        gain, bias = evaluate(choices.transitions[rows], choices.costs[rows], choices.factor)
        require_settled(choices.costs[rows], bias)
        return self._policy(rows, gain, bias)

    def best_condition(
        self, condition: Mapping[Name, float], budget: float, *, start: Name = None
    ) -> ConstrainedPolicy:
        """The best mean condition that a budget allows.

        Parameters
        ----------
        condition : dict
            A score for each state; higher is better.
        budget : float
            The highest allowed cost rate.
        start : state or dict, optional
            The starting state, or the share in each state; the first state by default.

        Returns
        -------
        ConstrainedPolicy
        """
        scores, begin = self._scores(condition), self._start(start)
        costs = self._visible_costs(begin)
        budget, least = (
            _bound("budget", budget),
            least_mean(self._choices, begin, self._choices.costs),
        )
        if not budget >= (least - 1e-9 * abs(least)) * self._annualising:
            raise InputError(
                f"budget {budget:,.10g} is infeasible: the least that would do is "
                f"{least * self._annualising:,.10g} a period"
            )
        ceiling = float(np.clip(budget / self._annualising, least, costs.max()))
        plan = self._constrained(begin, costs, scores, -scores, (costs, ceiling))
        most = -least_mean(self._choices, begin, -scores)
        if plan.condition < most - 1e-9 * abs(most):
            return plan
        # The budget does not bind, so spend no more than the best condition needs.
        return self.least_cost(condition, most, start=start)

    def least_cost(
        self, condition: Mapping[Name, float], floor: float, *, start: Name = None
    ) -> ConstrainedPolicy:
        """The cheapest plan that maintains a mean condition.

        Parameters
        ----------
        condition : dict
            A score for each state; higher is better.
        floor : float
            The lowest allowed mean score.
        start : state or dict, optional
            The starting state, or the share in each state; the first state by default.

        Returns
        -------
        ConstrainedPolicy
        """
        scores, begin = self._scores(condition), self._start(start)
        floor, most = _bound("floor", floor), -least_mean(self._choices, begin, -scores)
        if not floor <= most + 1e-9 * abs(most):
            raise InputError(
                f"floor {floor:,.10g} is infeasible: the best mean condition at any cost is "
                f"{most:,.10g}"
            )
        ceiling = -float(np.clip(floor, scores.min(), most))
        costs = self._visible_costs(begin)
        return self._constrained(begin, costs, scores, costs, (-scores, ceiling))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the optimal policy: the EAC of starting in each state, marked by its action.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self.optimum().plot(ax)

    def _shown(self) -> dict[str, Any]:
        return {"states": self.states, "actions": self.actions} | super()._shown()

    @property
    def _annualising(self) -> float:
        """r / (1 − α), which turns a discounted mean cost per period into a cost rate."""
        rate = self.discount_rate
        return float(np.log1p(rate) * (1 + rate) / rate) if rate else 1.0

    def _policy(
        self, rows: Indices, gain: FloatArray, bias: FloatArray, improvements: int = 0
    ) -> MarkovPolicy:
        actions = tuple(np.fromiter(self.actions, dtype=object)[self._action[rows]].tolist())
        if self.discount_rate:
            cost_rate, present_value = self._r * bias, bias
        else:
            cost_rate, present_value = gain, np.where(gain, np.copysign(np.inf, gain), np.nan)
        policy = MarkovPolicy(self.states, actions, cost_rate, present_value, improvements)
        return policy._discounted(self._r)

    def _visible_costs(self, start: FloatArray) -> FloatArray:
        """Costs that give every policy its true mean, even if rare transitions are dropped.

        HiGHS reads a probability below 1e-9 as zero, and would miss a rare disaster. Charging each
        action with the change that it brings in the state's value moves that cost to its cause.
        """
        choices = self._choices
        if choices.factor * choices.transitions.data.min() > 1e-8:
            return choices.costs
        values = improve(choices)[2]
        level = (1 - choices.factor) * (start @ values)
        return choices.prices(values) - values[choices.state] + level

    def _constrained(
        self,
        start: FloatArray,
        costs: FloatArray,
        scores: FloatArray,
        prices: FloatArray,
        cap: tuple[FloatArray, float],
    ) -> ConstrainedPolicy:
        choices = self._choices
        shares, weights = best_shares(choices, start, prices, cap)
        reached = np.add.reduceat(weights, choices.first)[choices.state] > 0
        weights = np.where(reached, weights, 1.0)
        chances = weights / np.add.reduceat(weights, choices.first)[choices.state]
        mixing = sparse.csr_array((chances, (choices.state, np.arange(len(chances)))))
        chain = mixing @ choices.transitions
        attained = all(
            abs(start @ choices.mean(*evaluate(chain, mixing @ x, choices.factor)) - shares @ x)
            <= 1e-5 * shares @ abs(x) + 1e-9 * abs(x).max()
            for x in (costs, scores)
        )
        return ConstrainedPolicy(
            cost_rate=float(shares @ costs) * self._annualising,
            condition=float(shares @ scores),
            shares=self._nested(shares),
            probabilities=self._nested(chances * reached),
            needs_split=not attained,
        )._discounted(self._r)

    def _nested(self, values: FloatArray) -> dict[Name, dict[Name, float]]:
        named: dict[Name, dict[Name, float]] = {}
        for row in np.flatnonzero(values):
            state, action = self.states[self._choices.state[row]], self.actions[self._action[row]]
            named.setdefault(state, {})[action] = float(values[row])
        return named

    def _each(self, values: Mapping[Name, Any], argument: str) -> list[Any]:
        values = by_name(argument, values)
        for state in self.states:
            if state not in values:
                raise InputError(f"{argument} has no entry for state {state!r}")
        if len(values) > len(self.states):
            for state in values:
                _position(self.states, state, f"{argument}: state")
        return [values[state] for state in self.states]

    def _scores(self, condition: Mapping[Name, float]) -> FloatArray:
        return finite("condition", self._each(condition, "condition"))[self._choices.state]

    def _start(self, start: Name) -> FloatArray:
        if not isinstance(start, Mapping):
            start = {self.states[0] if start is None else start: 1.0}
        shares = finite("start", self._each(dict.fromkeys(self.states, 0.0) | dict(start), "start"))
        if not rounding_explains(shares):
            raise InputError("start must be a state, or shares of the states that sum to 1")
        return shares / shares.sum()


def _bound(name: str, value: float) -> float:
    """One number, where infinity means no bound."""
    infinite = isinstance(value, float) and np.isinf(value)
    return value if infinite else single(name, finite(name, value))


def _where(state: Name, action: Name) -> str:
    return f"action {action!r} in state {state!r}"


def _position(names: Sequence[Name], name: Name, kind: str) -> int:
    if name not in names:
        raise InputError(f"{kind} {name!r} is unknown")
    return names.index(name)
