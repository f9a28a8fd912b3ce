"""The cost of an overhaul schedule, and the global search over schedules (paper 4).

At equal intervals each number of overhauls leaves one unknown, the replacement age. At free
intervals the saving is a sum of terms that each involve neighbouring overhauls only, so dynamic
programming finds the best schedule on a grid of times, for every number of overhauls and every
replacement age at once. The best few are then freed from the grid.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from lccmaint.core.checks import FloatArray, Function
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.search import minimise
from lccmaint.models.overhaul.improvement import Since

_GRID_STEPS = 256
_STARTS = 4


class Schedule(NamedTuple):
    cost_rate: float
    age: float
    times: tuple[float, ...]


def equal_times(age: FloatArray, overhauls: int) -> FloatArray:
    """t_i = i T / (n + 1), along a new last axis (equation 8)."""
    return np.multiply.outer(age, np.arange(1, overhauls + 1) / (overhauls + 1))


@dataclass(frozen=True)
class Cycle:
    """One life of the equipment. Overhaul times run along the last axis of `times`."""

    operating_cost_until: Function
    replacement_cost: float
    overhaul_cost: float
    improvement: Function
    since: Since
    r: float

    def reductions(self, times: FloatArray) -> FloatArray:
        """How far the operating cost lies below h(t), from each overhaul to the next."""
        if self.since == "replacement":
            return self.improvement(times)
        return np.cumsum(self.improvement(np.diff(times, prepend=0.0)), axis=-1)

    def cost_rate(self, age: FloatArray, times: FloatArray) -> FloatArray:
        events = np.concatenate([times, age[..., np.newaxis]], axis=-1)
        worth = discount(self.r, times)
        saving = self.reductions(times) * worth * annuity(self.r, np.diff(events))
        return self._rate(age, (saving - self.overhaul_cost * worth).sum(axis=-1))

    def best_equal(self, ages: FloatArray, counts: range) -> Schedule:
        """The best schedule at equal intervals; of equal costs, that with the fewest overhauls."""
        best = Schedule(np.inf, np.inf, ())
        for count in counts:

            def cost(age: FloatArray, count: int = count) -> FloatArray:
                return self.cost_rate(age, equal_times(age, count))

            rough = cost(ages)
            if np.min(rough[1:] - 3 * np.abs(np.diff(rough))) > best.cost_rate:
                continue
            found = minimise(cost, ages, bounded=True)
            times = equal_times(np.array(found.interval), count)
            best = _better(best, Schedule(found.cost_rate, found.interval, tuple(times.tolist())))
        return best

    def best_free(self, ages: FloatArray, counts: range) -> Schedule:
        """The best schedule at any intervals."""
        best = self.best_equal(ages, counts)
        rough: dict[int, Schedule] = {}
        # Halving the horizon gives every replacement age at least half of some grid's steps.
        for horizon in ages[-1] / 2.0 ** np.arange(np.log2(ages[-1] / ages[0])):
            for schedule in self._on_grid(horizon, counts):
                if (count := len(schedule.times)) in counts:
                    rough[count] = min(schedule, rough.get(count, schedule))
        starts = [best, *sorted(rough.values())[:_STARTS]]
        for start in starts:
            best = _better(best, self._freed(start, ages))

        # The grid can misjudge near-equal counts, so go on while a neighbouring count is better.
        for step in (-1, 1):
            while (count := len(best.times) + step) in counts and count:
                marks = [0.0, *best.times, best.age]
                at = np.linspace(0, len(marks) - 1, count + 2)[1:-1]
                times = np.interp(at, np.arange(len(marks)), marks)
                neighbour = self._freed(Schedule(np.inf, best.age, tuple(times)), ages)
                if _better(best, neighbour) is best:
                    break
                best = neighbour
        return best

    def _rate(self, age: FloatArray, net_saving: FloatArray) -> FloatArray:
        spent = self.replacement_cost * discount(self.r, age) + self.operating_cost_until(age)
        return (spent - net_saving) / annuity(self.r, age)

    def _on_grid(self, horizon: float, counts: range) -> Iterator[Schedule]:
        """The best schedule on a grid up to `horizon`, with 1, 2, ... overhauls.

        `saving[i]` is the most that overhauls can save in a life of length `grid[i]`. Since
        overhaul, `grid[j]` is the life left after the first one, which is a shorter problem of
        the same kind. Since replacement, it is the age at the last one.
        """
        grid = np.linspace(0, horizon, _GRID_STEPS + 1)[1:]
        gap = np.abs(grid[:, np.newaxis] - grid)
        if self.since == "overhaul":
            carried = discount(self.r, gap)
            effect = self.improvement(np.append(0.0, grid))[np.rint(gap / grid[0]).astype(int)]
            gain = carried * (effect * annuity(self.r, grid) - self.overhaul_cost)
        else:
            carried = np.ones_like(gap)
            gain = self.improvement(grid) * annuity(self.r, gap) - self.overhaul_cost
            gain *= discount(self.r, grid)
        gain[np.triu_indices(grid.size)] = -np.inf

        saving, choices = np.zeros(grid.size), []
        without, length = self._rate(grid, saving), annuity(self.r, grid)
        for _ in range(min(counts[-1], grid.size - 1)):
            options = carried * saving
            options += gain
            choices.append(options.argmax(axis=1))
            fewer, saving = saving, options[np.arange(grid.size), choices[-1]]
            if 0 in counts and np.all(saving <= fewer):
                return  # One more overhaul helps no life, so no further one will.
            rates = without - saving / length
            path = [int(rates.argmin())]
            for choice in reversed(choices):
                path.append(choice[path[-1]])
            age, marks = grid[path[0]], grid[path[1:]]
            times = age - marks if self.since == "overhaul" else marks[::-1]
            yield Schedule(rates[path[0]], age, tuple(times))

    def _freed(self, start: Schedule, ages: FloatArray) -> Schedule:
        """The local optimum below `start`."""
        if not start.times:
            return start
        moved = self._descend(start, ages[0], ages[-1])
        # A jump in the operating cost puts a corner in the age, where a gradient stalls.
        shares = np.array(moved.times) / moved.age
        nearby = np.clip(moved.age * np.geomspace(1 / 1.1, 1.1, 9), ages[0], ages[-1])
        age = minimise(
            lambda t: self.cost_rate(t, np.outer(t, shares)), nearby, bounded=True
        ).interval
        return self._descend(Schedule(np.inf, age, tuple(age * shares)), age, age)

    def _descend(self, start: Schedule, youngest: float, oldest: float) -> Schedule:
        """Descend in the intervals, as weights that share out the life, and in the age."""

        def unpack(x: FloatArray) -> tuple[FloatArray, FloatArray]:
            age = np.clip(x[..., -1] * start.age, youngest, oldest)
            marks = np.cumsum(x[..., :-1], axis=-1)
            return age, marks[..., :-1] / marks[..., -1:] * age[..., np.newaxis]

        weights = np.diff([0.0, *start.times, start.age]) * (len(start.times) + 1) / start.age
        x = np.append(weights, 1.0)
        step, scale = 1e-5, self.replacement_cost / float(annuity(self.r, start.age))
        probes = step * np.vstack([np.zeros(x.size), np.eye(x.size), -np.eye(x.size)])

        def cost_and_slope(x: FloatArray) -> tuple[float, FloatArray]:
            costs = self.cost_rate(*unpack(x + probes)) / scale
            return costs[0], (costs[1 : x.size + 1] - costs[x.size + 1 :]) / (2 * step)

        bounds = [(step, np.inf)] * weights.size + [(youngest / start.age, oldest / start.age)]
        options = {"ftol": 1e-15, "gtol": 1e-9, "maxiter": 200}
        found = minimize(
            cost_and_slope, x, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        age, times = unpack(found.x)
        return Schedule(float(self.cost_rate(age, times)), float(age), tuple(times.tolist()))


def _better(best: Schedule, rival: Schedule) -> Schedule:
    return rival if rival.cost_rate + 1e-13 * abs(rival.cost_rate) < best.cost_rate else best
