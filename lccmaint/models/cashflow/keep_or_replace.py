"""How long to keep an existing asset, and each of the new ones that follow it.

At constant prices every new asset repeats the first. Its economic life is the age with the least
equivalent annual cost (EAC), and the existing asset is worth keeping while its marginal costs
stay below that EAC. When prices drift apart, or there is a horizon, cycles no longer repeat. With
F(t) today's value of all costs from a purchase in year t onwards, and C(t, n) that of one asset
bought then and kept for n years,

    F(t) = min over n of C(t, n) + F(t + n).

A failure ends the asset's service at the end of that year, so with a lifetime the right side is
an expectation. Without a horizon the recursion starts so far out that the rest hardly counts, and
values that rest as identical cycles.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.display import MONEY, TIME, Result
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve
from lccmaint.errors import InputError
from lccmaint.models.cashflow.assets import Existing, New, Service, checked_escalation
from lccmaint.models.cashflow.items import named, record
from lccmaint.models.cashflow.rates import years_of
from lccmaint.models.cashflow.sensitivity import cheapest
from lccmaint.models.cashflow.tables import Columns

SHOWN_YEARS = 60  # how far a plan without a horizon is listed
_MOST_YEARS = 4000


@dataclass(frozen=True)
class Plan(Result):
    """A sequence of replacements, and its expected present value.

    The existing asset is kept for `keep_years`, which is None if there is none. New assets are
    bought in the `purchase_years` and kept for the `lives`, unless one fails first. Without a
    horizon those lists end after about 60 years, and the present value covers all time.
    """

    keep_years: int | None = field(metadata=TIME)
    purchase_years: tuple[int, ...]
    lives: tuple[int, ...]
    present_value: float = field(metadata=MONEY)
    life_by_year: NDArray[np.int_] = field(repr=False, compare=False)
    """The planned life of an asset bought in each year, whatever has failed before."""
    value_by_year: FloatArray = field(repr=False, compare=False)
    """Today's value of all costs from a purchase in each year onwards."""


class KeepOrReplace(Fixed):
    """Keep an existing asset for some more years, or replace it now: the defender and challenger.

    Amounts are at today's prices. Running costs, resale values and failures fall at the end of a
    year. The last entry of a list holds on.

    Parameters
    ----------
    new : mapping
        The new asset: its ``price``, and its ``running_cost`` and ``resale`` value as lists by age.
        ``max_life`` defaults to the length of the longest list. With a ``lifetime``, a frozen
        SciPy distribution, it may fail. It then brings no resale value, and ``failure_cost`` is
        the whole cost, including the asset that replaces it.
    existing : mapping, optional
        The asset in service, with the same keys by further year. In place of a price it has the
        ``value`` that selling today would bring, a ``repair_now`` that is paid only if it is kept,
        and its ``age``, on which the risk of failure is conditioned.
    discount_rate : float
        The real effective rate per year.
    escalation : mapping, optional
        Real yearly changes of the ``price``, which resale values and failure costs follow, and of
        the ``running_cost``. Without a horizon they must be below the discount rate.
    horizon : int, optional
        The year in which the need ends and the asset in service is sold. By default it never does.

    Attributes
    ----------
    economic_life : int
        The new asset's life with the least equivalent annual cost (EAC) at today's prices.
    annual_cost : float
        That EAC, which includes the purchase.

    Examples
    --------
    >>> machine = KeepOrReplace(
    ...     {"price": 13_000, "running_cost": [2500, 2700, 3000, 3500, 4500],
    ...      "resale": [9000, 8000, 6000, 2000, 0]},
    ...     {"value": 3000, "running_cost": [4000, 5000, 6500], "resale": [2000, 1500, 1000]},
    ...     discount_rate=0.10,
    ... )
    >>> machine.economic_life, round(machine.annual_cost, 2), machine.optimum().keep_years
    (3, 6132.33, 2)
    """

    def __init__(
        self,
        new: Mapping[str, Any],
        existing: Mapping[str, Any] | None = None,
        *,
        discount_rate: float,
        escalation: Mapping[str, float] | None = None,
        horizon: int | None = None,
    ) -> None:
        self.discount_rate = rate = checks.amount("discount_rate", discount_rate)
        self.horizon = None if horizon is None else years_of("horizon", horizon)
        self.escalation = drift = checked_escalation(escalation, rate, self.horizon)
        with named("new"):
            self.new = record(New, new)
            self._new = Service.of(self.new, self.new.price, 0.0, self.new.price)
        with named("existing"):
            self.existing = old = None if existing is None else record(Existing, existing)
            self._old: Service | None = None
            if old:
                outlay = old.value + old.repair_now
                self._old = Service.of(old, outlay, old.age or 0, self.new.price)
        self._annual = self._annual_costs(self._new)
        self.economic_life = cheapest(self._annual) + 1
        self.annual_cost = float(self._annual[self.economic_life - 1])

        ratios = (1 + np.array([drift.price, drift.running_cost])) / (1 + rate)
        self._averaged = not (rate or self.horizon or drift.price or drift.running_cost)
        longest = max(self.new.years, old.years if old else 0)
        self._listed = self.horizon or max(SHOWN_YEARS, (old.years if old else 0) + 1)
        fading = 0 if ratios[0] == ratios[1] or self.horizon else -28 / np.log(ratios.max())
        self._last = self.horizon or self._listed + longest + int(min(fading, _MOST_YEARS))
        years = np.arange((self.horizon or self._last + longest) + 1)
        self._priced, self._run = ratios[:, np.newaxis] ** years
        if max(self._priced[-1], self._run[-1]) > 1e100:
            raise InputError("escalation compounds beyond any meaningful amount by the horizon")

    def annual_costs(self) -> Columns:
        """The new asset's marginal cost and EAC for each life, at today's prices."""
        return self._by_year(self._new, "life")

    def marginal_costs(self) -> Columns:
        """What each further year of the existing asset costs, and the EAC up to then.

        Both are at today's prices. The first year includes any repair that is due now.
        """
        if self._old is None:
            raise InputError("marginal costs are those of an existing asset, and none is given")
        return self._by_year(self._old, "year")

    def optimum(self) -> Plan:
        """The plan with the least expected present value, by dynamic programming.

        With neither discounting nor a horizon that value is infinite, and the plan is the one
        with the least long-run cost.
        """
        return self._best

    def textbook(self) -> Plan:
        """The plan from comparing EACs at today's prices, valued at the prices that will hold.

        It keeps the existing asset for the years whose marginal costs fall furthest short of the
        new asset's least EAC in present value, and each new asset for its economic life.
        """
        keep = None
        if old := self._old:
            excess = self._weights(old) * (
                old.marginal_costs(self.discount_rate) - self.annual_cost
            )
            keep = cheapest(self.annual_cost + np.append(0.0, np.cumsum(excess)))
            keep = min(keep, self.horizon or keep)
        return self._plan(*self._solve(self.economic_life), keep)

    def first_replacement(self) -> Columns:
        """The cost of acting early or late: the present value by year of the first replacement.

        That is the replacement of the existing asset or, without one, of the first new asset. All
        later ones are at their best. `extra_cost` is the excess over the best plan.
        """
        costs = self._first(self._best.value_by_year)
        years = np.arange(costs.size) + (self._old is None)
        worth = np.full(costs.size, np.inf) if self._averaged else costs
        return Columns({"year": years, "present_value": worth, "extra_cost": costs - costs.min()})

    def cash_flows(self, plan: Plan | None = None) -> Columns:
        """A plan's expected payments by year, with escalation, and their present values.

        Without a horizon, `later_cycles` stands for each purchase after the years that the plan
        lists, and for all that follows it.

        Parameters
        ----------
        plan : Plan, optional
            By default the optimum.
        """
        plan = plan or self._best
        size = self._listed + (1 if self.horizon else self.new.years)
        bought, running, failures, resale = np.zeros((4, size))

        def serve(asset: Service, start: int, years: int, chance: float) -> None:
            span = slice(start + 1, start + years + 1)
            running[span] += chance * (asset.starts * asset.running)[:years]
            failures[span] += chance * asset.fails[:years] * asset.loss
            resale[start + years] -= chance * asset.survives[years - 1] * asset.resale[years - 1]
            bought[span] += chance * asset.ends(years)

        if self._old and self.existing and plan.keep_years:
            serve(self._old, 0, plan.keep_years, 1.0)
            running[0] = self.existing.repair_now
        else:
            bought[0], resale[0] = 1, -self.existing.value if self.existing else 0
        for year in range(self._listed):
            serve(self._new, year, plan.life_by_year[year], bought[year])
        years = np.arange(size)
        factors, listed = (1 + self.discount_rate) ** -years.astype(float), years < self._listed
        prices, wages = self._priced[:size] / factors, self._run[:size] / factors
        flows = {
            "purchase": bought * listed * self.new.price * prices,
            "running_cost": running * wages,
        }
        flows |= {"failure": failures * prices, "resale": resale * prices}
        if not (self.horizon or self._averaged):
            flows["later_cycles"] = bought * ~listed * plan.value_by_year[:size] / factors
        total = np.sum(list(flows.values()), axis=0)
        flows |= {"total": total, "discount_factor": factors, "present_value": total * factors}
        end = max(np.flatnonzero(bought).max() + 1, self._listed)
        return Columns({"year": years[:end]} | {key: x[:end] for key, x in flows.items()})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the new asset's EAC by life, with the economic life ringed.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current axes.
        """
        lives, best = np.arange(1, self.new.years + 1), (self.economic_life, self.annual_cost)
        return cost_curve(axes(ax, "Life (years)", EAC), lives, self._annual, best)

    @cached_property
    def _best(self) -> Plan:
        lives, values = self._solve()
        return self._plan(lives, values, cheapest(self._first(values)) if self._old else None)

    def _solve(self, life: int | None = None) -> tuple[NDArray[np.int_], FloatArray]:
        """The best life and F(t) for a purchase in each year, or those of one fixed `life`."""
        lives, values = np.zeros(self._last, int), self._repeating(life)
        for year in reversed(range(self._last)):
            costs = self._purchase(year, values)
            fixed = life or (self.economic_life if self._averaged else None)
            lives[year] = min(fixed, costs.size) if fixed else cheapest(costs) + 1
            values[year] = costs[lives[year] - 1]
        return lives, values

    def _purchase(self, year: int, values: FloatArray) -> FloatArray:
        """C(t, n) + F(t + n), for each life n."""
        later = (x[year + 1 :] for x in (self._priced, self._run, values))
        return self.new.price * self._priced[year] + self._new.costs(*later)

    def _repeating(self, life: int | None) -> FloatArray:
        """F(t) for identical cycles from each year on, of this life or of the best one."""
        new, years = self._new, np.arange(self._priced.size)
        if self.horizon or self._averaged:
            # Undiscounted, only differences of F count: each year sooner costs one more EAC.
            return (self._last - years) * self.annual_cost * self._averaged
        priced, run = self._priced[1:], self._run[1:]
        nothing = np.zeros(priced.size)
        capital = (new.outlay + new.costs(priced, nothing, nothing)) / (
            1 - new.costs(nothing, nothing, priced)
        )
        running = new.costs(nothing, run, nothing) / (1 - new.costs(nothing, nothing, run))
        chosen = slice(life - 1, life) if life else slice(None)
        return (np.outer(self._priced, capital[chosen]) + np.outer(self._run, running[chosen])).min(
            axis=1
        )

    def _first(self, values: FloatArray) -> FloatArray:
        """The present value for each year of the first replacement."""
        if self._old is None or self.existing is None:
            return self._purchase(0, values)
        kept = self._old.costs(self._priced[1:], self._run[1:], values[1:])
        return np.append(values[0] - self.existing.value, self.existing.repair_now + kept)

    def _plan(self, lives: NDArray[np.int_], values: FloatArray, keep: int | None) -> Plan:
        purchases, year = [], keep or 0
        while year < self._listed:
            purchases.append(year)
            year += int(lives[year])
        worth = values[0] if keep is None else self._first(values)[keep]
        worth = np.inf if self._averaged else float(worth)
        return Plan(keep, tuple(purchases), tuple(lives[purchases].tolist()), worth, lives, values)

    def _weights(self, asset: Service) -> FloatArray:
        """Each year's discount factor, times the chance that the asset starts that year."""
        return asset.starts / (1 + self.discount_rate) ** np.arange(1.0, asset.starts.size + 1)

    def _annual_costs(self, asset: Service) -> FloatArray:
        weights = self._weights(asset)
        return np.cumsum(weights * asset.marginal_costs(self.discount_rate)) / np.cumsum(weights)

    def _by_year(self, asset: Service, name: str) -> Columns:
        return Columns(
            {
                name: np.arange(1, asset.running.size + 1),
                "running_cost": asset.running.copy(),
                "resale": asset.resale.copy(),
                "failure_chance": asset.hazard,
                "marginal_cost": asset.marginal_costs(self.discount_rate),
                "equivalent_annual_cost": self._annual_costs(asset),
            }
        )
