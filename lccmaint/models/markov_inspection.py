"""Periodic inspection of a process with a few condition states (review, section 3.5.2).

The asset worsens from state to state in continuous time with generator G, and the last state
is failure. Over an interval τ it moves by e^(Gτ). With A the states better than the limit, the
discounted numbers of intervals started in each are the first row of (I − e^(−rτ) e^(Gτ)_AA)^(−1).
They weigh the cost and length of one interval, as set out in `control_limit`.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from lccmaint.core.checks import FloatArray, amount, plain, positive
from lccmaint.core.discounting import annuity, discount, require_discounting
from lccmaint.core.search import NEGLIGIBLE, minimise
from lccmaint.errors import InputError
from lccmaint.models.control_limit import ControlLimit, ControlLimitPolicy


class MarkovInspection(ControlLimitPolicy):
    """Inspect at an interval, and renew from a limit state on.

    `rates[state][worse_state]` is the rate of that move per unit of time. The states run from
    new to failed: {"new": {"worn": 0.2}, "worn": {"failed": 0.5}, "failed": {}}. A failure is
    noticed at once, unless `downtime_cost` is given: it then waits for the next inspection.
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
        self.rates = {state: dict(row) for state, row in rates.items()}
        self.states = tuple(rates)
        if len(self.states) < 2:
            raise InputError("rates needs at least two states, from new to failed")
        moves = np.zeros((len(self.states),) * 2)
        for index, (state, row) in enumerate(rates.items()):
            for target, rate in row.items():
                if target not in self.states[index + 1 :]:
                    raise InputError(f"rates: {state!r} leads to {target!r}, not to a later state")
                moves[index, self.states.index(target)] = amount(f"rates[{state!r}]", rate)
            if state != self.states[-1] and not moves[index].any():
                raise InputError(f"rates: {state!r} is never left; only the last state is failure")
        self._working = (moves - np.diag(moves.sum(axis=1)))[:-1, :-1]
        ones = np.ones(len(self._working))
        self._uptime = np.linalg.solve(np.diag(self._r * ones) - self._working, ones)
        self._longest_life = np.linalg.solve(-self._working, ones).max()
        self._never = self._uninspected(float(self._uptime[0]))

    def cost_rate(self, interval: ArrayLike, limit: Any) -> FloatArray:
        """r times the present value when an asset found in state `limit` or worse is renewed."""
        interval = positive("interval", interval, infinite=True)
        if limit not in self.states:
            raise InputError(f"limit must be one of the states {self.states}, not {limit!r}")
        rates, is_finite = np.full(interval.shape, self._never), np.isfinite(interval)
        if is_finite.any():
            rates[is_finite] = self._cost_rate(self.states.index(limit), interval[is_finite])
        return plain(rates)

    def present_value(self, interval: ArrayLike, limit: Any) -> FloatArray:
        """Expected discounted cost over an unbounded horizon, without the first purchase."""
        require_discounting(self.discount_rate)
        return plain(self.cost_rate(interval, limit) / self._r)

    def optimum(self) -> ControlLimit:
        """The interval and limit state that are best together."""
        self._require_costly_inspection()
        start, end = 0.01 / -self._working.min(), 40 * self._longest_life
        grid = np.geomspace(start, end, int(4 * np.sqrt(len(self.states)) * np.log(end / start)))
        best = ControlLimit(np.inf, self.states[-1], self._never)
        for index, state in enumerate(self.states):
            found = minimise(partial(self._cost_rate, index), grid, never=self._never)
            if found.cost_rate < best.cost_rate * (1 - NEGLIGIBLE):
                best = ControlLimit(found.interval, state, found.cost_rate)
        return best

    def _cost_rate(self, kept: int, intervals: FloatArray) -> FloatArray:
        # By 110 mean lives failure is certain to rounding error, whatever the rates.
        within = np.minimum(intervals, 110 * self._longest_life)[:, None]
        interval = within if self.downtime_cost is None else intervals[:, None]
        moves = linalg.expm(within[..., None] * self._working)
        discounted = discount(self._r, within)[..., None] * moves
        uptime = self._uptime - discounted @ self._uptime
        one = self._interval(interval, 1 - moves.sum(axis=-1), annuity(self._r, interval) - uptime)
        discounted[..., kept:] = 0
        starts = np.linalg.inv(np.eye(len(self._working)) - discounted)[:, 0]
        cost = self.preventive_cost + (starts * one.cost).sum(axis=-1)
        return cost / (starts * one.length).sum(axis=-1)
