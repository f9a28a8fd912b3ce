"""A replacement age for each unit from its covariates, and what that saves over one age for all."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Table
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import Axes, axes
from lccmaint.errors import InputError
from lccmaint.fitting.covariates import CovariateFit
from lccmaint.models.age import AgeReplacement
from lccmaint.models.portfolio.single_age import best_single_age

_MOST_BARS, _MOST_POINTS = 10, 500


@dataclass(frozen=True, eq=False, init=False)
class OwnAges(Table):
    """Age replacement for each group of units in the records that have the same covariates.

    Parameters
    ----------
    fit : CovariateFit
        What `fit_lifetime` returned when given covariates.
    **costs : float
        The keyword arguments of `AgeReplacement`.

    Attributes
    ----------
    groups : DataFrame
        The covariates of each group, the shortest life first.
    units, failures : array
        The numbers in each group.
    policy : AgeReplacement
        The policy, with one lifetime for each group.
    best : Optimum
        Each group's own best age and its cost.

    Examples
    --------
    >>> import lccmaint as lm
    >>> site = {"site": ["inland"] * 4 + ["coast"] * 4}
    >>> fit = lm.fit_lifetime([8, 12, 14, 18, 4, 6, 7, 9], covariates=site)
    >>> own = lm.OwnAges(fit, preventive_cost=1000, failure_cost=5000)
    >>> own.best.interval.round(1), round(own.one_age, 1)
    (array([3.9, 7.8]), 4.6)
    >>> round(own.annual_cost(own.one_age) - own.annual_cost())
    35
    """

    fit: CovariateFit
    groups: Any
    units: FloatArray
    failures: FloatArray
    policy: AgeReplacement
    best: Any

    def __init__(self, fit: CovariateFit, **costs: float) -> None:
        if not isinstance(fit, CovariateFit):
            raise InputError("fit must have covariates: without them, use AgeDecision")
        table, sample = fit.design.table, fit.sample
        group = table.groupby(list(table), sort=False).ngroup().to_numpy()
        groups = table.iloc[np.unique(group, return_index=True)[1]]
        order = np.argsort(fit.lifetimes(groups).median(), kind="stable")
        groups = groups.iloc[order].reset_index(drop=True)
        policy = AgeReplacement(fit.lifetimes(groups), **costs)
        units, failures = (np.bincount(group, sample.count * x)[order] for x in (1, sample.failed))
        vars(self).update(fit=fit, groups=groups, units=units, failures=failures)
        vars(self).update(policy=policy, best=policy.optimum())

    @cached_property
    def one_age(self) -> float:
        """The single age for all units with the least mean cost; infinite if none pays."""
        policy = self.policy
        planned, unplanned = self.units * policy.preventive_cost, self.units * policy.failure_cost
        return best_single_age(Lifetime(policy.lifetime), planned, unplanned, policy.discount_rate)

    def annual_cost(self, age: float | None = None) -> float:
        """The mean equivalent annual cost (EAC) of a unit.

        Parameters
        ----------
        age : float, optional
            One replacement age for all. If left out, each group has its own best age.
        """
        own = self.best.equivalent_annual_cost
        costs = own if age is None else np.maximum(self.policy.equivalent_annual_cost(age), own)
        return float(np.average(costs, weights=self.units))

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw each group's best age: as bars, or against the number that matters most.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. It is returned.
        """
        ages, design = self.best.interval, self.fit.design
        if ages.size <= _MOST_BARS:
            ax, rows = axes(ax, "Best age", ""), np.arange(ages.size)
            bars = ax.barh(
                rows, np.where(np.isinf(ages), 0, ages), 0.6, alpha=0.45, label="Own age"
            )
            ax.bar_label(bars, [f" {x:.3g}" if x < np.inf else " run to failure" for x in ages])
            ax.set_yticks(rows, [self.label(row) for row in rows])
            ax.grid(axis="y", visible=False)
            ax.set_xlim(left=0)
            line: Any = ax.axvline
        else:
            effect = dict(zip(design.names, design.scale, strict=True))
            numbers = [name for name in self.groups if name not in design.levels]
            key = max(numbers, key=lambda n: effect[n] * abs(self.fit.coefficients[n]), default="")
            x = self.groups[key].to_numpy() if key else self.fit.lifetimes(self.groups).median()
            ax = axes(ax, key or "Median life", "Best age")
            shown = np.unique(np.linspace(0, ages.size - 1, _MOST_POINTS).astype(int))
            kind = next((name for name, all_ in design.levels.items() if len(all_) <= 5), None)
            kinds = self.groups[kind].to_numpy()[shown] if kind else np.full(shown.size, "")
            for level, marker in zip(np.unique(kinds), "os^Dv", strict=False):
                rows = shown[kinds == level]
                label = f"{kind} {level}" if kind else "Own best age"
                ax.plot(x[rows], ages[rows], marker, ms=3, ls="", label=label)
            ax.set_ylim(bottom=0)
            line = ax.axhline
        if self.one_age < np.inf:
            line(self.one_age, color="0.3", ls="--", lw=1.2, label="Best single age for all")
        return ax

    def examples(self) -> dict[int, dict[str, Any]]:
        """The covariates of all groups if they are few, or else of five that span their lives."""
        rows = np.arange(self.units.size)
        if rows.size > _MOST_BARS:
            totals = np.cumsum(self.units)
            rows = np.unique(np.searchsorted(totals, np.linspace(0, totals[-1], 5)))
        return self.groups.iloc[rows].to_dict("index")

    def label(self, row: int) -> str:
        """A group's covariates in words, such as ``load 0.8, site north``.

        Parameters
        ----------
        row : int
            The group's position.
        """
        return self.fit.design.in_words(self.groups.iloc[row])

    def _shown(self) -> dict[str, Any]:
        return {"annual_cost": self.annual_cost(), "one_age": self.one_age}

    def _columns(self) -> dict[str, Any]:
        results = {"units": self.units, "failures": self.failures}
        results |= {"optimal_age": self.best.interval}
        results |= {"equivalent_annual_cost": self.best.equivalent_annual_cost}
        names = {name: f"{name} (covariate)" if name in results else name for name in self.groups}
        return {names[name]: x.to_numpy() for name, x in self.groups.items()} | results
