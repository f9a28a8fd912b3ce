"""The mean cost of a repair, and its trend with age.

The logarithm of the mean is linear in the age, or in the logarithm of the age, whichever fits
better. The estimate is the quasi-likelihood one with a variance proportional to the mean, which
takes costs of zero and keeps the total cost. Its errors are sandwich estimates.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lccmaint.core.checks import FloatArray, confidence_level, non_negative, plain
from lccmaint.core.display import MONEY, TIME, Table
from lccmaint.core.plotting import Axes, axes
from lccmaint.fitting.mean_cumulative import known_costs
from lccmaint.fitting.repairs import covariance_root
from lccmaint.records.history import RepairHistory

_LEAST_COSTS = 6


@dataclass(frozen=True, eq=False)
class RepairCosts(Table):
    """The mean cost of a repair, as a function to call with ages.

    It is `cost` at `age`. From there it changes by ``(t / age) ** slope`` if the `form` is
    ``power``, by ``exp(slope * (t - age))`` if ``exponential``, and not at all if ``constant``.
    A falling cost stays level beyond the oldest repair, so that it cannot cancel all later wear.
    `p_value` is that of the test for a trend.
    """

    form: str
    cost: float = field(metadata=MONEY)
    age: float = field(metadata=TIME)
    slope: float
    p_value: float
    history: RepairHistory = field(repr=False)
    _spread: FloatArray = field(repr=False)
    _rivals: tuple[RepairCosts, ...] = ()  # other curves that the costs do not reject

    def __call__(self, age: ArrayLike) -> FloatArray:
        ages = non_negative("age", age)
        if self.slope < 0:
            ages = np.minimum(ages, self._oldest)
        if self.form == "power":
            return plain(self.cost * (ages / self.age) ** self.slope)
        return plain(self.cost * np.exp(np.minimum(self.slope * (ages - self.age), 400)))

    @cached_property
    def _oldest(self) -> float:
        return float(self.history.time.max())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the fitted cost over the costs of up to 400 of the repairs.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        """
        ax, every = axes(ax, "Age", "Cost of a repair"), -(-self.history.repairs // 400)
        costs = known_costs(self.history)[::every]
        ax.plot(self.history.time[::every], costs, ".", ls="", alpha=0.4, label="Repairs")
        ages = np.linspace(self.history.time.min(), self.history.time.max(), 100)
        ax.plot(ages, self(ages), ls="-", label="Fitted mean")
        return ax

    def _nearby(self, step: float) -> list[RepairCosts]:
        """The fits that lie `step` standard errors away, along each independent direction."""
        return [
            dataclasses.replace(self, cost=self.cost * np.exp(level), slope=self.slope + slope)
            for level, slope in step * self._spread.T
        ]


def fit_repair_costs(history: RepairHistory, *, level: float = 0.95) -> RepairCosts:
    """Fit the mean cost of a repair against age. It is constant unless a trend is significant.

    Parameters
    ----------
    history : RepairHistory
        With costs, all at the prices of one year.
    level : float, optional
        A trend counts at a p-value below ``1 - level``.

    Returns
    -------
    RepairCosts

    Examples
    --------
    >>> import lccmaint as lm
    >>> history = lm.RepairHistory([1, 2, 3, 4, 5, 6], cost=[110, 190, 310, 390, 510, 590])
    >>> costs = lm.fit_repair_costs(history)
    >>> costs.form, round(costs(8))
    ('power', 785)
    """
    level, known = confidence_level(level), ~np.isnan(known_costs(history))
    costs, ages, asset = known_costs(history)[known], history.time[known], history.asset[known]
    mean, age, ones = float(costs.mean()), float(ages.mean()), np.ones(costs.size)

    def curve(form: str, *terms: FloatArray) -> RepairCosts:
        (offset, *slope), spread = _regress(np.array([ones, *terms]), costs / mean, asset)
        cost = float(mean * np.exp(offset))
        if not slope:
            return RepairCosts(form, cost, age, 0.0, np.nan, history, np.vstack([spread, 0]))
        p_value = 2 * special.stdtr(costs.size - 2, -abs(slope[0]) / np.linalg.norm(spread[1]))
        unit = age if form == "exponential" else 1
        found = float(slope[0] / unit), float(p_value)
        return RepairCosts(form, cost, age, *found, history, spread / np.array([[1.0], [unit]]))

    def deviance(fit: RepairCosts) -> float:
        return float(2 * np.sum(fit(ages) - special.xlogy(costs, fit(ages))))

    constant = curve("constant")
    if costs.size < _LEAST_COSTS or not np.ptp(ages[costs > 0]) or np.ptp(costs) < 1e-9 * mean:
        return constant
    curves = [curve("exponential", ages / age - 1), curve("power", np.log(ages / age))]
    # A falling power would be infinite for a new asset.
    best, *others = sorted(curves[: 1 + (curves[1].slope > 0)], key=deviance)
    if best.p_value >= 1 - level:
        return dataclasses.replace(constant, p_value=best.p_value, _rivals=(best,))
    dispersion = np.sum((costs - best(ages)) ** 2 / best(ages)) / (costs.size - 2)
    limit = deviance(best) + dispersion * special.chdtri(1, 1 - level)
    return dataclasses.replace(best, _rivals=tuple(x for x in others if deviance(x) < limit))


def _regress(terms: FloatArray, costs: FloatArray, asset: Any) -> tuple[FloatArray, FloatArray]:
    """The coefficients of the logarithm of the mean, and a root of their covariance."""
    coefficients = np.zeros(len(terms))
    for _ in range(200):
        means = np.exp(coefficients @ terms)
        information, scores = terms * means @ terms.T, terms * (costs - means)
        step = np.linalg.solve(information, scores.sum(axis=1))
        if (size := np.abs(step @ terms).max()) < 1e-9:
            break
        coefficients += step / max(size / 2, 1)
    inverse = np.linalg.inv(information)
    # Dividing by one less the leverage keeps the error honest for a handful of repairs.
    leverage = means * (terms * (inverse @ terms)).sum(axis=0)
    influence = inverse @ scores / (1 - leverage).clip(0.01)
    covariance = influence @ influence.T + 1e-12 * np.eye(len(terms))
    precision = np.linalg.inv(covariance)
    spread = covariance_root(precision, precision @ influence, asset)
    return coefficients, spread
