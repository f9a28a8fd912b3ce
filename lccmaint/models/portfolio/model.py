"""A register of assets of any age, each under its own best age-replacement policy.

Time is in years from today, and year 1 runs from 0 up to 1. An asset of age a and optimal age T is
due in max(T - a, 0) years. Each later one is replaced on failure or at the age T.

Moving the next planned replacement to d years from now changes the present value by the change in

    V(d) = c_f - (c_f - c_p) e^(-rd) S(d) - (g + r c_f) ∫ e^(-rt) S(t) dt   over (0, d),

where S(t) is the chance of surviving t more years, and g the optimal cost rate: the cost of this
life, less what the same time costs under the best policy. It holds without discounting too.
Where the hazard falls again at great ages, V(∞) can be below V(0): such an asset is left to fail.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import laguerre
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, amount, non_negative, positive, whole_number
from lccmaint.core.discounting import annual, annuity, discount
from lccmaint.core.display import as_frame
from lccmaint.core.fixed import Fixed
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import Axes, axes
from lccmaint.core.quadrature import gauss
from lccmaint.core.search import Optimum
from lccmaint.errors import InputError
from lccmaint.models.age import AgeReplacement
from lccmaint.models.portfolio.budget import Plan, fit_to_budget
from lccmaint.models.portfolio.forecast import Assets, Forecast, expected_by_year, steps_per_year
from lccmaint.models.portfolio.single_age import best_single_age

_DAY = 1 / 365.25
_POINTS_AT_ONCE = 100_000
LARGE = 20_000  # assets in a register whose forecast may take coarser steps
_MANY = 1000  # kinds of asset that a class then needs


class Portfolio(Fixed):
    """A register of assets that fail independently, each replaced at its own best age.

    Parameters
    ----------
    lifetime : frozen scipy.stats distribution or mapping
        Time to failure in years; its parameters may be arrays. With `asset_class`, a mapping
        from each class to such a distribution, whose arrays run over the assets of that class.
    age : array
        Each asset's age today, in years.
    preventive_cost, failure_cost : float or array
        The cost of a planned replacement, and that of a failure with its replacement.
    discount_rate : float, optional
        The real rate per year.
    asset_class : array, optional
        Each asset's class.
    coarse : bool, optional
        Forecast a register of 20,000 assets or more on coarser time steps, which is faster and
        moves a year's spending by about 0.01 %.

    Examples
    --------
    >>> from scipy import stats
    >>> import lccmaint as lm
    >>> assets = lm.Portfolio(stats.weibull_min(3, scale=10), age=[2, 6, 9], preventive_cost=1000,
    ...                       failure_cost=5000, discount_rate=0.04)
    >>> assets.due().round(1)
    array([ 3.2, -0.8, -3.8])
    >>> assets.plan(budget=1000, years=5).next_replacement.round(1)
    array([3.2, 1. , 0. ])
    """

    def __init__(
        self,
        lifetime: Any,
        *,
        age: ArrayLike,
        preventive_cost: ArrayLike,
        failure_cost: ArrayLike,
        discount_rate: float = 0.0,
        asset_class: ArrayLike | None = None,
        coarse: bool = False,
    ) -> None:
        self.coarse = bool(coarse)
        self.age = np.atleast_1d(non_negative("age", age))
        if self.age.ndim != 1 or not self.age.size:
            raise InputError("age must be a flat list with one age for each asset")
        self.preventive_cost = self._each(
            "preventive_cost", positive("preventive_cost", preventive_cost)
        )
        self.failure_cost = self._each("failure_cost", positive("failure_cost", failure_cost))
        self.discount_rate = amount("discount_rate", discount_rate)
        self._r = float(np.log1p(self.discount_rate))
        if isinstance(lifetime, Mapping) != (asset_class is not None):
            raise InputError(
                "asset_class and a lifetime that maps classes to distributions go together"
            )
        classes = self._each("asset_class", np.asarray(0 if asset_class is None else asset_class))
        members: dict[Any, list[int]] = {}
        for index, name in enumerate(classes.tolist()):
            members.setdefault(name, []).append(index)
        lifetimes = {0: lifetime} if asset_class is None else lifetime
        self._groups = []
        for name, indices in members.items():
            if name not in lifetimes:
                raise InputError(f"asset_class has the class {name!r}, which lifetime lacks")
            life = Lifetime(lifetimes[name])
            if life.shape not in ((), (len(indices),)):
                raise InputError(f"lifetime has the shape {life.shape}, for {len(indices)} assets")
            self._groups.append((life, np.array(indices)))

    def optimum(self) -> Optimum:
        """Each asset's optimal age, infinite where it should run to failure, and its cost rate."""
        return deepcopy(self._optimum)

    def cost_rate(self, interval: ArrayLike) -> FloatArray:
        """Each asset's cost rate from new, as `AgeReplacement.cost_rate` gives it.

        Parameters
        ----------
        interval : float or array
            The replacement age: one for all, or one for each asset.
        """
        ages = self._each("interval", positive("interval", interval, infinite=True))
        rates = np.empty(self.age.size)
        for policy, members in self._policies:
            rates[members] = policy.cost_rate(ages[members])
        return rates

    def equivalent_annual_cost(self, interval: ArrayLike) -> FloatArray:
        """Each asset's equivalent annual cost (EAC) from new, without the first purchase.

        Parameters
        ----------
        interval : float or array
            The replacement age: one for all, or one for each asset.
        """
        return annual(self.cost_rate(interval), self._r)

    def single_ages(self) -> FloatArray:
        """For each asset, the one age that costs least if its whole class must share an age."""
        ages = np.empty(self.age.size)
        for life, members in self._groups:
            planned, unplanned = self.preventive_cost[members], self.failure_cost[members]
            ages[members] = best_single_age(life, planned, unplanned, self.discount_rate)
        return ages

    def to_frame(self) -> Any:
        """One row for each asset: its age, optimal age, years until due, costs and EAC."""
        best = self._optimum
        return as_frame(
            {"age": self.age, "optimal_age": best.interval, "years_to_due": self._due}
            | {"preventive_cost": self.preventive_cost, "failure_cost": self.failure_cost}
            | {"equivalent_annual_cost": annual(best.cost_rate, self._r)}
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw how many assets fall due in each year, the overdue to the left of zero.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. It is returned.
        """
        ax, due = axes(ax, "Years until due", "Assets"), self._due[np.isfinite(self._due)]
        first, last = np.floor(due.min(initial=0)), np.ceil(due.max(initial=1))
        ax.hist(due, min(int(last - first), 100), range=(first, last), rwidth=0.85)
        ax.axvline(0, color="0.3", ls=":")
        return ax

    def due(self) -> FloatArray:
        """Years until each asset is due: negative if overdue, infinite if it is left to fail."""
        return self._due.copy()

    def survival(self) -> FloatArray:
        """The share of such assets that live to each asset's age."""
        shares = np.empty(self.age.size)
        for life, members in self._groups:
            shares[members] = life.sf(self.age[members])
        return shares

    def forecast(self, years: int, *, next_replacement: ArrayLike | None = None) -> Forecast:
        """Expected replacements and spending by year, undiscounted.

        Parameters
        ----------
        years : int
            The length of the period.
        next_replacement : array, optional
            Years until each asset's next planned replacement, such as a plan's. If left out,
            each is replaced when due, and overdue assets at once.
        """
        years = whole_number("years", years)
        totals = np.zeros((5, years))
        for assets in self._assets(next_replacement):
            kinds, weights = assets.kinds()
            large = self.age.size >= LARGE and kinds.sum() >= _MANY
            steps = steps_per_year(assets, self.coarse and large)
            for each in np.unique(steps):
                for part in assets.parts(
                    kinds & (steps == each), _POINTS_AT_ONCE // (each * years)
                ):
                    rows = np.searchsorted(assets.index, part.index)
                    by_asset = expected_by_year(part, years, int(each))
                    totals += np.einsum("qay,qa->qy", by_asset, weights[:, rows])
        preventive, corrective, planned, unplanned, variance = totals.clip(0)
        return Forecast(preventive, corrective, planned, unplanned, np.sqrt(variance))

    def simulate(
        self,
        years: int,
        histories: int,
        *,
        seed: int = 0,
        next_replacement: ArrayLike | None = None,
    ) -> FloatArray:
        """The spending in Monte Carlo histories (rows), by year (columns).

        Parameters
        ----------
        years : int
            The length of the period.
        histories : int
            The number of histories.
        seed : int, optional
            The same seed gives the same histories.
        next_replacement : array, optional
            Years until each asset's next planned replacement, such as a plan's. If left out,
            each is replaced when due, and overdue assets at once.
        """
        years, histories = whole_number("years", years), whole_number("histories", histories)
        generator = np.random.default_rng(whole_number("seed", seed, least=0))
        return sum(
            (
                assets.simulate(years, histories, generator)
                for group in self._assets(next_replacement)
                for assets in group.parts(True, _POINTS_AT_ONCE // histories)
            ),
            np.zeros((histories, years)),
        )

    def plan(self, budget: ArrayLike, years: int) -> Plan:
        """Move next replacements to other years, so that planned spending fits a yearly budget.

        The budget pays for every planned replacement, repeats included, as if nothing failed
        first. Failures are paid for outside it. What does not fit waits until the period ends.

        Parameters
        ----------
        budget : float or array
            One amount, or one for each year.
        years : int
            The length of the period.
        """
        years, budgets = whole_number("years", years), non_negative("budget", budget)
        if budgets.shape not in ((), (years,)):
            raise InputError(f"budget must be one amount or {years}, one for each year")
        due = np.maximum(self.due(), 0)
        start = np.arange(years + 1)
        # The time nearest to the due date in each year, and the start of the year after.
        times = np.where(
            due[:, None] < start + 1, np.maximum(due[:, None], start), start + 1 - _DAY
        )
        costs = np.zeros(times.shape)
        for group in self._assets(None):
            for assets in group.parts(due[group.index] < years, _POINTS_AT_ONCE // (12 * years)):
                costs[assets.index] = self._relative_cost(assets, times[assets.index])
        return fit_to_budget(
            due,
            times,
            costs,
            self._optimum.interval,
            self.preventive_cost,
            np.broadcast_to(budgets, years),
        )

    def _shown(self) -> dict[str, Any]:
        counts = {"assets": self.age.size, "classes": len(self._groups)}
        return counts | {"discount_rate": self.discount_rate}

    def _relative_cost(self, assets: Assets, times: FloatArray) -> FloatArray:
        """V at the rising times of each row, less its least value."""

        def in_service(time: FloatArray) -> FloatArray:
            return discount(self._r, time) * assets.still_running(time)

        start = np.column_stack([np.zeros(len(times)), times[:, :-1]])
        # Nodes crowd towards the start of a panel, where a worn-out asset has all its life.
        nodes, weights = (x[:, None, None] for x in gauss(0.0, 1.0, 12))
        heights = in_service(start + (times - start) * nodes**3) * 3 * nodes**2 * weights
        service = np.cumsum(heights.sum(axis=0) * (times - start), axis=1)
        rate = self._optimum.cost_rate[assets.index, None] + self._r * assets.failure_cost
        cost = (assets.preventive_cost - assets.failure_cost) * in_service(times) - rate * service
        return cost - cost.min(axis=1, keepdims=True)

    @cached_property
    def _policies(self) -> list[tuple[AgeReplacement, Any]]:
        return [
            (
                AgeReplacement(
                    life,
                    preventive_cost=self.preventive_cost[members],
                    failure_cost=self.failure_cost[members],
                    discount_rate=self.discount_rate,
                ),
                members,
            )
            for life, members in self._groups
        ]

    @cached_property
    def _optimum(self) -> Any:
        ages: Any = np.empty(self.age.size)
        rates: Any = np.empty(self.age.size)
        for policy, members in self._policies:
            best = policy.optimum()
            ages[members], rates[members] = best.interval, best.cost_rate
        return Optimum(ages, rates)._discounted(self._r)

    @cached_property
    def _due(self) -> FloatArray:
        due = self._optimum.interval - self.age
        # The further cumulative hazard at which a unit fails is exponential, whatever its life.
        hazards, weights = (x[:, None] for x in laguerre.laggauss(24))
        for life, members in self._groups:
            late = np.flatnonzero(due[members] < 0)
            part, index = life.take(members.shape, late), members[late]
            age, failure_cost = self.age[index], self.failure_cost[index]
            ends = part.isf(np.maximum(part.sf(age) * np.exp(-hazards), 1e-300))
            service = (weights * annuity(self._r, np.maximum(ends - age, 0))).sum(axis=0)
            worth = (self._optimum.cost_rate[index] + self._r * failure_cost) * service
            due[index[worth > (1 + 1e-6) * (failure_cost - self.preventive_cost[index])]] = np.inf
        return due

    def _assets(self, next_replacement: ArrayLike | None) -> Iterator[Assets]:
        """The assets of each class, with the time of their next planned replacement."""
        first = np.maximum(self.due(), 0)
        if next_replacement is not None:
            given = non_negative("next_replacement", next_replacement, infinite=True)
            first = self._each("next_replacement", given)
        columns = self.age, first, self._optimum.interval, self.preventive_cost, self.failure_cost
        for life, members in self._groups:
            upright = life.take(members.shape, np.arange(members.size)[:, None])
            yield Assets(upright, members, *(column[members, None] for column in columns))

    def _each(self, name: str, values: Any) -> Any:
        if values.shape not in ((), self.age.shape):
            raise InputError(f"{name} has {values.size} values, but age has {self.age.size}")
        return np.broadcast_to(values, self.age.shape)
