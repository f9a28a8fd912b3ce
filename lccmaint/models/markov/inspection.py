"""Periodic inspection of a process with a few condition states (review, section 3.5.2).

The asset worsens from state to state in continuous time with generator G, and the last state
is failure. Over an interval τ it moves by e^(Gτ). With A the states better than the limit, the
discounted numbers of intervals started in each are the first row of (I − e^(−rτ) e^(Gτ)_AA)^(−1).
They weigh the cost and length of one interval, as set out in `control_limit`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from lccmaint.core.checks import FloatArray, plain, positive
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.policy import Cycle
from lccmaint.core.search import Optimum
from lccmaint.errors import InputError
from lccmaint.models.control_limit import ControlLimit, ControlLimitPolicy
from lccmaint.models.named import by_move
from lccmaint.models.net_cost import minimise_net


class MarkovInspection(ControlLimitPolicy):
    """Periodic inspection of condition grades that worsen as a continuous-time Markov chain.

    Parameters
    ----------
    rates : dict
        ``rates[state][worse_state]`` is the rate of that transition per unit of time. The states
        run from new to failed.
    inspection_cost : float
        Cost of one inspection.
    preventive_cost : float
        Cost of a replacement before failure.
    failure_cost : float
        Total cost of a corrective replacement, including the new asset.
    downtime_cost : float, optional
        If given, a failure stays hidden until the next inspection, at this cost per unit of time.
        Otherwise it is noticed at once.
    discount_rate : float, optional
        Real effective rate per unit of time, such as 0.04.

    Examples
    --------
    >>> import lccmaint as lm
    >>> rates = {"new": {"worn": 0.2}, "worn": {"failed": 0.5}, "failed": {}}
    >>> costs = dict(inspection_cost=100, preventive_cost=3000, failure_cost=20_000)
    >>> best = lm.MarkovInspection(rates, **costs).optimum()
    >>> round(best.interval, 2), best.limit, round(best.equivalent_annual_cost)
    (0.39, 'worn', 1137)
    """

    def __init__(
        self,
        rates: Mapping[Any, Mapping[Any, float]],
        *,
        inspection_cost: float,
        preventive_cost: float,
        failure_cost: float,
        downtime_cost: float | None = None,
        discount_rate: float = 0.0,
    ) -> None:
        super().__init__(
            inspection_cost, preventive_cost, failure_cost, downtime_cost, discount_rate
        )
        self.rates = by_move("rates", rates)
        self.states = tuple(rates)
        if len(self.states) < 2:
            raise InputError("rates needs at least two states, from new to failed")
        moves = np.zeros((len(self.states),) * 2)
        for index, (state, row) in enumerate(self.rates.items()):
            for target, rate in row.items():
                if target not in self.states[index + 1 :]:
                    raise InputError(f"rates: {state!r} leads to {target!r}, not to a later state")
                moves[index, self.states.index(target)] = rate
            if state != self.states[-1] and not moves[index].any():
                raise InputError(f"rates: {state!r} is never left; only the last state is failure")
        generator, size = moves - np.diag(moves.sum(axis=1)), len(moves)
        # The exponential of this matrix holds W in its last column, with no subtraction.
        self._augmented = np.pad(generator - self._r * np.eye(size), (0, 1))
        self._augmented[-2, -1] = 1
        self._fastest = moves.sum(axis=1).max()
        self._longest_life = np.linalg.solve(-generator[:-1, :-1], np.ones(size - 1)).max()
        uptime, failure = np.linalg.solve(
            -self._augmented[:-2, :-2], np.column_stack([np.ones(size - 1), moves[:-1, -1]])
        )[0]
        self._never = self._uninspected(float(uptime), float(failure))

    def cost_rate(self, interval: ArrayLike, limit: Any) -> FloatArray:
        """ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.

        Parameters
        ----------
        interval : float or array
            Time between inspections; infinite for never.
        limit : state
            Replace when an inspection finds this state or worse.

        Returns
        -------
        float or array
        """
        interval = positive("interval", interval, infinite=True)
        if limit not in self.states:
            raise InputError(f"limit must be one of the states {self.states}, not {limit!r}")
        rates, is_finite = np.full(interval.shape, self._never), np.isfinite(interval)
        if is_finite.any():
            rates[is_finite] = self._cost_rates(interval[is_finite])[:, self.states.index(limit)]
        return plain(rates)

    def optimum(self) -> ControlLimit:
        """The interval and limit state that are best together.

        Returns
        -------
        ControlLimit
        """
        best = Optimum(np.inf, self._never)
        if self._may_pay():
            start, end = 0.01 / self._fastest, 40 * self._longest_life
            count = int(4 * np.sqrt(len(self.states)) * np.log(end / start))
            grid = np.geomspace(start, end, count)
            best = minimise_net(
                self._least_cost_rate,
                grid,
                never=self._never,
                gross=self._r * self.preventive_cost,
            )
        limit = (
            -1 if best.interval == np.inf else self._cost_rates(np.array([best.interval])).argmin()
        )
        return ControlLimit(best.interval, self.states[limit], best.cost_rate)._discounted(self._r)

    def _least_cost_rate(self, intervals: FloatArray) -> FloatArray:
        return self._cost_rates(intervals).min(axis=1)

    def _one_interval(self, intervals: FloatArray) -> tuple[FloatArray, Cycle]:
        """For each interval, I less the discounted moves, and what it adds from each state."""
        # By then failure is certain or discounted away, to rounding error, whatever the rates.
        end = 1 / max(1 / (110 * self._longest_life), self._r / 100)
        within = np.minimum(intervals, end)[:, None]
        interval = within if self.downtime_cost is None else intervals[:, None]
        exponent = within[..., None] * self._augmented
        exponent[:, -2, -1] = 1  # W in units of the interval, so that the unit of time is no matter
        moved = _exponentials(exponent)[:, :-2]
        down = within * moved[..., -1] + discount(self._r, end) * annuity(
            self._r, interval - within
        )
        one = self._interval(interval, moved[..., -2] / discount(self._r, within), down)
        leaving, states = -moved[..., :-2], np.arange(len(self.states) - 1)
        leaving[:, states, states] = -np.expm1(exponent[:, states, states])
        return leaving, one

    def _cost_rates(self, intervals: FloatArray) -> FloatArray:
        """A row for each interval and a column for each limit."""
        leaving, one = self._one_interval(intervals)
        # No state leads back, so its number of starts is the same for every limit beyond it.
        starts = np.linalg.inv(leaving)[:, 0]
        cost, length = (
            np.column_stack([part[:, 0], np.cumsum(starts * part, axis=1)])
            for part in map(np.asarray, (one.cost, one.length))
        )
        return np.maximum(self.preventive_cost + cost, 0) / length


def _exponentials(matrices: FloatArray) -> FloatArray:
    """The exponential of each triangular matrix in a stack, by scaling and squaring.

    While it squares such a matrix, SciPy divides by differences of neighbours on the diagonal,
    which leaves no digits where two states are left at almost the same rate. Here it is given
    only matrices so small that it need not square them.
    """
    halvings = np.maximum(np.frexp(np.abs(matrices).sum(axis=1).max(axis=1))[1] + 1, 0)
    powers = linalg.expm(np.ldexp(matrices, -halvings[:, None, None]))
    diagonal = np.arange(matrices.shape[1])
    for left in reversed(range(halvings.max())):
        going = halvings > left
        squares = powers[going] @ powers[going]
        # An exact diagonal keeps rounding error from doubling with each square.
        squares[:, diagonal, diagonal] = np.exp(matrices[going][:, diagonal, diagonal] * 0.5**left)
        powers[going] = squares
    return powers
