"""What a repair history shows without a model: its mean cumulative function and its trend.

The mean cumulative function (MCF) adds, at each age s, the repairs or costs d(s) over the Y(s)
assets under observation. Its variance is Lawless and Nadeau's, the sum over the assets of
(Σ (dᵢ(s) − d(s) / Y(s)) / Y(s))², which holds whatever the process of repairs.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lccmaint.core.checks import FloatArray, confidence_level, non_negative
from lccmaint.core.display import TIME, Table
from lccmaint.core.plotting import Axes, axes
from lccmaint.errors import InputError
from lccmaint.records.history import RepairHistory

FEW_ASSETS = 5  # with fewer, the scatter between assets says too little about the variance
_MOST_POINTS = 400


@dataclass(frozen=True, eq=False)
class MeanCumulative(Table):
    """The MCF at each `age`, with a pointwise confidence band from `lower` to `upper`."""

    of: str
    age: FloatArray = field(metadata=TIME)
    observed: Any
    mean: FloatArray
    standard_error: FloatArray
    lower: FloatArray
    upper: FloatArray
    _end: float = 0.0  # the greatest age observed

    def at(self, age: ArrayLike) -> MeanCumulative:
        """The step function at other ages; `observed` is then as at the last repair before.

        Parameters
        ----------
        age : float or array
        """
        ages = np.atleast_1d(non_negative("age", age))
        steps = np.searchsorted(self.age, ages * (1 + 1e-12), side="right")
        columns = self.observed, self.mean, self.standard_error, self.lower, self.upper
        at: list[Any] = [np.append(0, each)[steps] for each in columns]
        return MeanCumulative(self.of, ages, *at)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the MCF and its band.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        """
        ax = axes(ax, "Age", f"Cumulative {self.of} per asset")
        few = self.age.size <= _MOST_POINTS
        end = max(self._end, self.age[-1])
        shown = self.at([0, *self.age, end] if few else np.linspace(0, end, _MOST_POINTS))
        (line,) = ax.step(shown.age, shown.mean, where="post", label="Observed (MCF)")
        band: dict[str, Any] = {"color": line.get_color(), "alpha": 0.15, "lw": 0}
        ax.fill_between(shown.age, shown.lower, shown.upper, step="post", **band)
        return ax


def mean_cumulative(
    history: RepairHistory, of: str = "repairs", *, level: float = 0.95
) -> MeanCumulative:
    """The mean cumulative function (MCF): repairs or costs per asset, up to each age.

    Standard errors are Lawless and Nadeau's. With fewer than five assets they are those of a
    Poisson process. Ages at which no asset was observed add nothing.

    Parameters
    ----------
    history : RepairHistory
    of : {"repairs", "cost"}
        What to add up. A cost that is not known counts as the mean of the others.
    level : float
        Confidence level of the band, which is symmetric on a logarithmic scale.

    Returns
    -------
    MeanCumulative

    Examples
    --------
    >>> import lccmaint as lm
    >>> history = lm.RepairHistory([1, 3, 4, 2, 2.5], list("AAABB"), [1, 1, 0, 1, 0])
    >>> lm.mean_cumulative(history).mean.tolist()
    [0.5, 1.0, 2.0]
    """
    if of not in ("repairs", "cost"):
        raise InputError(f"of must be repairs or cost, not {of!r}")
    amounts = np.ones(history.repairs)
    if of == "cost":
        known = known_costs(history)
        amounts = np.nan_to_num(known, nan=float(np.nanmean(known)))
    ages, step = np.unique(history.time, return_inverse=True)
    enters, leaves = (np.searchsorted(ages, x, side="right") for x in (history.start, history.end))

    def running(place: Any, values: Any = None) -> FloatArray:
        return np.bincount(place, values, minlength=ages.size + 1)[:-1].cumsum()

    observed = running(enters) - running(leaves)
    share = amounts / observed[step]
    mean, variance = running(step, share), running(step, share**2)
    if history.assets >= FEW_ASSETS:
        # An asset's residual is its own sum less a drift common to all, so its square is
        # tracked through the sums of own and own² over the assets under observation.
        drift = np.append(0, running(step, share / observed[step]))
        total = np.bincount(history.asset, share, minlength=history.assets)
        first, last = drift[enters], drift[enters] + total
        own = (first - (total.cumsum() - total))[history.asset] + share.cumsum()
        sums = running(enters, first) + mean - running(leaves, last)
        squares = running(enters, first**2) + running(step, share * (2 * own - share))
        squares += running(leaves, (last - drift[leaves]) ** 2 - last**2)
        variance = (squares - 2 * drift[1:] * sums + observed * drift[1:] ** 2).clip(0)
    error = np.sqrt(variance)
    reach = special.ndtri(0.5 + confidence_level(level) / 2)
    factor = np.exp(reach * error / np.where(mean > 0, mean, 1))
    band = mean / factor, mean * factor
    return MeanCumulative(of, ages, observed, mean, error, *band, history.end.max())


def known_costs(history: RepairHistory) -> FloatArray:
    """The costs of the repairs, of which some must be known."""
    if history.cost is None or not (history.cost > 0).any():
        raise InputError("the history has no costs of repairs")
    return history.cost


@dataclass(frozen=True)
class TrendTest(Table):
    """Laplace's statistic, which is positive if repairs grow more frequent, and its p-value."""

    statistic: float
    p_value: float


def trend_test(history: RepairHistory) -> TrendTest:
    """Laplace's two-sided test of a constant rate of repairs within each asset.

    At a constant rate, an asset's repairs are spread evenly over the ages at which it was
    observed, and the statistic is standard normal. A repair that ends observation is left out.

    Parameters
    ----------
    history : RepairHistory

    Returns
    -------
    TrendTest

    Examples
    --------
    >>> import lccmaint as lm
    >>> test = lm.trend_test(lm.RepairHistory([5, 7, 8, 9, 9.5], end=10))
    >>> round(test.statistic, 2), round(test.p_value, 3)
    (2.09, 0.036)
    """
    asset = history.asset
    kept = ~(history.ends_at_repair[asset] & (np.diff(asset, append=-1) != 0))
    start, end = history.start[asset[kept]], history.end[asset[kept]]
    spread = np.sqrt(np.sum((end - start) ** 2) / 12)
    statistic = np.sum(history.time[kept] - (start + end) / 2) / spread if spread else 0.0
    return TrendTest(float(statistic), float(2 * special.ndtr(-abs(statistic))))
