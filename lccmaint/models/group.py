"""Group replacement of components that share a set-up cost (review, section 3.4).

A crew visits every T at a set-up cost S, and replaces component i at every m_i-th visit. With
C_i the component's own block replacement cost rate and a(T) = (1 − e^(−rT)) / r,

    cost rate = S e^(−rT) / a(T) + Σ_i C_i(m_i T).

Given T each component chooses its multiple alone, so the search is over T only. The set-up is
paid at every visit, even one at which nothing is due, and a failure's cost includes its own.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, plain, positive, positive_amount, whole_number
from lccmaint.core.discounting import annual, annuity, discount, require_discounting
from lccmaint.core.display import MONEY, TIME
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve, intervals_around
from lccmaint.core.search import NEGLIGIBLE, Optimum, Priced, minimise
from lccmaint.errors import InputError
from lccmaint.models.block import BlockReplacement
from lccmaint.models.named import by_name

_MOST_WAVES = 40


@dataclass(frozen=True)
class GroupPlan(Priced):
    """The best plan for a group of components.

    Attributes
    ----------
    interval : float
        Time between visits; infinite if all components should run to failure.
    multiples : dict
        For each component, the visits from one replacement to the next; infinite for never.
    cost_rate : float
        ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.
    """

    interval: float = field(metadata=TIME)
    multiples: Mapping[str, float]
    cost_rate: float = field(metadata=MONEY)

    def _columns(self) -> dict[str, Any]:
        multiples = np.array(list(self.multiples.values()))
        return {
            "component": list(self.multiples),
            "multiple": multiples,
            "replaced_every": multiples * self.interval,
        }


class GroupReplacement(Fixed):
    """Group replacement: components share the set-up cost of a visit at fixed intervals.

    Parameters
    ----------
    components : dict of BlockReplacement
        By name, all with the same discount rate. Their preventive costs exclude the set-up.
    setup_cost : float
        Cost of one visit.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> def part(scale):
    ...     life = stats.weibull_min(4, scale=scale)
    ...     return lm.BlockReplacement(life, preventive_cost=100, failure_cost=900)
    >>> station = lm.GroupReplacement({"seal": part(5), "motor": part(16)}, setup_cost=80)
    >>> plan = station.optimum()
    >>> round(plan.interval, 2), plan.multiples, round(plan.equivalent_annual_cost)
    (2.55, {'seal': 1.0, 'motor': 3.0}, 113)
    >>> round(sum(best.equivalent_annual_cost for best in station.separately().values()))
    123
    """

    def __init__(self, components: Mapping[str, BlockReplacement], *, setup_cost: float) -> None:
        self.components = by_name("components", components)
        self.setup_cost = positive_amount("setup_cost", setup_cost)
        for name, part in self.components.items():
            if not isinstance(part, BlockReplacement) or part._shape or part.initial_cost:
                raise InputError(
                    f"component {name!r} must be one BlockReplacement, with no initial_cost"
                )
        rates = {part.discount_rate for part in self.components.values()}
        if len(rates) != 1:
            raise InputError("components needs at least one entry, and one discount_rate for all")
        self.discount_rate = rates.pop()
        self._r = np.log1p(self.discount_rate)

    def cost_rate(
        self, interval: ArrayLike, multiples: Mapping[str, float] | None = None
    ) -> FloatArray:
        """ln(1 + discount_rate) times the present value, or the long-run average at a zero rate.

        Parameters
        ----------
        interval : float or array
            Time between visits.
        multiples : dict, optional
            For each component, the visits from one replacement to the next, or infinity to run it
            to failure. By default each takes its best.

        Returns
        -------
        float or array
        """
        interval = positive("interval", interval, infinite=True)
        if multiples is None:
            spans = {name: self._best_multiple(name, interval)[0] for name in self.components}
        elif by_name("multiples", multiples).keys() != self.components.keys():
            raise InputError(f"multiples must name exactly the components {list(self.components)}")
        else:
            spans = {name: np.array(multiple) for name, multiple in multiples.items()}
            for name in spans:
                if spans[name].ndim or spans[name] != np.inf:
                    whole_number(f"multiples[{name!r}]", multiples[name])
        rates = (part.cost_rate(spans[name] * interval) for name, part in self.components.items())
        return plain(self._visits(interval) + sum(rates))

    def present_value(
        self, interval: ArrayLike, multiples: Mapping[str, float] | None = None
    ) -> FloatArray:
        """The expected present value (NPV) of all future costs. It needs a rate above zero.

        Parameters
        ----------
        interval : float or array
            Time between visits.
        multiples : dict, optional
            For each component, the visits from one replacement to the next, or infinity to run it
            to failure. By default each takes its best.

        Returns
        -------
        float or array
        """
        require_discounting(self.discount_rate)
        return plain(self.cost_rate(interval, multiples) / self._r)

    def equivalent_annual_cost(
        self, interval: ArrayLike, multiples: Mapping[str, float] | None = None
    ) -> FloatArray:
        """The equivalent annual cost (EAC): the discount rate times the present value.

        Parameters
        ----------
        interval : float or array
            Time between visits.
        multiples : dict, optional
            For each component, the visits from one replacement to the next, or infinity to run it
            to failure. By default each takes its best.

        Returns
        -------
        float or array
        """
        return annual(self.cost_rate(interval, multiples), self._r)

    def optimum(self) -> GroupPlan:
        """The interval and multiples that are best together.

        Returns
        -------
        GroupPlan
        """
        never = float(self.cost_rate(np.inf))
        saving = never - sum(best.cost_rate for best in self._without_setup.values())
        best = Optimum(np.inf, never)
        if saving > NEGLIGIBLE * never:
            lives = [part._life for part in self.components.values()]
            # More frequent visits would cost more than replacement can save.
            start = self.setup_cost / (saving + self._r * self.setup_cost)
            end = max(2 * start, *(6 * life.median for life in lives))
            step = np.clip(min(life.spread / life.median for life in lives) / 10, 5e-4, 5e-3)
            grid = np.geomspace(start, end, int(np.log(end / start) / step))
            best = minimise(self._estimate, grid, never=never, bounded=True)
        multiples = {
            name: float(self._best_multiple(name, np.array(best.interval))[0])
            for name in self.components
        }
        cost_rate = float(self.cost_rate(best.interval))
        return GroupPlan(best.interval, multiples, cost_rate)._discounted(self._r)

    def separately(self) -> dict[str, Optimum]:
        """Each component's optimum if it has its own visits and pays the set-up alone.

        Returns
        -------
        dict of Optimum
        """
        return {
            name: BlockReplacement(
                part._life,
                preventive_cost=part.preventive_cost + self.setup_cost,
                failure_cost=part.failure_cost,
                discount_rate=self.discount_rate,
            ).optimum()
            for name, part in self.components.items()
        }

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the EAC against the interval between visits, with the best multiples for each.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        best = self.optimum()
        life = min(part._life.median for part in self.components.values())
        x = intervals_around(best.interval, life)
        return cost_curve(
            axes(ax, "Interval between visits", EAC),
            x,
            self.equivalent_annual_cost(x),
            (best.interval, best.equivalent_annual_cost),
            float(self.equivalent_annual_cost(np.inf)),
            label=type(self).__name__,
        )

    @cached_property
    def _without_setup(self) -> dict[str, Optimum]:
        return {name: part.optimum() for name, part in self.components.items()}

    def _visits(self, interval: FloatArray) -> FloatArray:
        return self.setup_cost * discount(self._r, interval) / annuity(self._r, interval)

    def _estimate(self, interval: FloatArray) -> FloatArray:
        """The cost rate without the check on its error, which a search needs only at its end."""
        rates = (self._best_multiple(name, interval)[1] for name in self.components)
        return self._visits(interval) + sum(rates)

    @cached_property
    def _valleys(self) -> dict[str, FloatArray]:
        """The intervals at which each component's own cost has a minimum below never's."""
        found = {}
        for name, part in self.components.items():
            life, best = part._life, self._without_setup[name].interval
            found[name] = np.array([best] * (best < np.inf))
            if best < np.inf and life.spread < life.median / 2:
                # A narrow life has a valley just before each wave of failures, until they blur.
                waves = np.clip((life.median / life.spread) ** 2 / 2, 4, _MOST_WAVES)
                count = int(min(8 * waves * life.median / life.spread, 50_000))
                spans = np.linspace(best, waves * life.median, count)
                rates = part._estimate(spans).cost_rate
                lowest = (rates[1:-1] < rates[:-2]) & (rates[1:-1] <= rates[2:])
                later = spans[1:-1][lowest & (rates[1:-1] < part.cost_rate(np.inf))]
                found[name] = np.append(best, later)
        return found

    def _best_multiple(self, name: str, interval: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Try never, and the multiples on either side of each of the component's own valleys."""
        below = np.floor(np.divide.outer(self._valleys[name], interval))
        multiples = np.concatenate([np.full((1, *interval.shape), np.inf), below, below + 1])
        multiples = np.maximum(multiples, 1)
        part, spans = self.components[name], multiples * interval
        rates = np.full(spans.shape, part.cost_rate(np.inf))
        if (planned := spans < np.inf).any():
            distinct, each = np.unique(spans[planned], return_inverse=True)
            rates[planned] = part._estimate(distinct).cost_rate[each]
        best = rates.argmin(axis=0)[None]
        return np.take_along_axis(multiples, best, axis=0)[0], rates.min(axis=0)
