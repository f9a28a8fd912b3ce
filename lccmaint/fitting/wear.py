"""A stationary gamma process, fitted to inspection readings.

Over a span Δt an asset deteriorates by Δx, gamma distributed with mean μΔt and variance σ²Δt. Both
methods give μ = ΣΔx / ΣΔt. The likelihood's shape rate c = (μ/σ)² solves
ΣΔt (ln(cΔt) - ψ(cΔt)) = ΣΔt ln(μΔt / Δx), which needs every Δx above zero. The method of moments
does not: σ² = Σ(Δx - μΔt)² / (ΣΔt - ΣΔt² / ΣΔt).
"""

from __future__ import annotations

from dataclasses import InitVar, dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from lccmaint.core.checks import finite, non_negative
from lccmaint.core.display import Table
from lccmaint.core.plotting import Axes, axes
from lccmaint.core.processes import GammaProcess
from lccmaint.errors import InputError
from lccmaint.records.readings import NEEDS_MOMENTS, increments


@dataclass(frozen=True)
class GammaProcessFit(Table):
    """A fitted process. The method of moments has no `log_likelihood`."""

    mean_rate: float
    sd_rate: float
    log_likelihood: float | None
    increments: int
    readings: InitVar[Any] = ([1.0], [np.nan])  # no field, so that results stay small

    def __post_init__(self, readings: Any) -> None:
        vars(self)["readings"] = readings

    @property
    def process(self) -> GammaProcess:
        """The process, as `ConditionBased` takes it."""
        return GammaProcess(mean_rate=self.mean_rate, sd_rate=self.sd_rate)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the readings over the fitted mean and its 90 % range.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. It is returned.
        """
        ax, (ages, levels) = axes(ax, "Age", "Deterioration"), vars(self)["readings"]
        t = np.linspace(0, max(ages), 101)[1:]
        (line,) = ax.plot(t, self.mean_rate * t, label="Fitted mean")
        band = self.process.increment(t).ppf([[0.05], [0.95]])
        ax.fill_between(t, *band, color=line.get_color(), alpha=0.13, lw=0, label="90 % range")
        ax.plot(ages, levels, ".", color="0.15", label="Readings")
        return ax


def fit_gamma_process(
    time: ArrayLike, level: ArrayLike, asset: ArrayLike | None = None, *, method: str = "likelihood"
) -> GammaProcessFit:
    """Fit a stationary gamma process to inspection readings.

    Parameters
    ----------
    time : array
        The asset's age at each reading. Rows may come in any order.
    level : array
        Its deterioration since new. An asset without a reading at age 0 starts from level 0.
    asset : array, optional
        Which asset was read, if there are several.
    method : {"likelihood", "moments"}, optional
        The method of moments allows readings that stall or fall back.

    Returns
    -------
    GammaProcessFit
        The mean and standard deviation of the deterioration in one unit of time.

    Examples
    --------
    >>> import lccmaint as lm
    >>> wear = lm.fit_gamma_process(time=[1, 2, 3, 4], level=[0.8, 2.1, 2.9, 4.3])
    >>> round(wear.mean_rate, 3)
    1.075
    """
    if method not in ("likelihood", "moments"):
        raise InputError(f"method must be likelihood or moments, not {method!r}")
    ages, levels = non_negative("time", time), finite("level", level)
    assets = np.zeros(ages.shape) if asset is None else np.asarray(asset)
    if ages.ndim != 1 or not ages.shape == levels.shape == assets.shape:
        raise InputError("time, level and asset must be flat lists of one length")
    if pd.isna(assets).any():
        raise InputError(f"asset is missing (at position {pd.isna(assets).argmax()})")
    span, rise, repeated = increments(ages, levels, assets)
    if repeated.any():
        raise InputError(f"time is repeated for one asset (at position {repeated.argmax()})")
    if method == "likelihood" and (stalled := (span > 0) & (rise <= 0)).any():
        raise InputError(f"level does not rise at position {stalled.argmax()}: {NEEDS_MOMENTS}")
    span, rise = span[span > 0], rise[span > 0]
    if span.size < 3:
        raise InputError(f"a gamma process needs 3 or more readings after age 0, not {span.size}")
    mean = float(rise.sum() / span.sum())
    if mean <= 0:
        raise InputError("level must grow with time: it counts deterioration, from 0 when new")
    if np.abs(rise / (mean * span) - 1).max() < 1e-5:
        raise InputError("level grows at exactly one rate, so its spread cannot be estimated")
    if method == "moments":
        variance = np.sum((rise - mean * span) ** 2) / (span.sum() - span @ span / span.sum())
        return GammaProcessFit(mean, float(np.sqrt(variance)), None, span.size, (ages, levels))

    scatter = span @ np.log(mean * span / rise)
    # 1/(2s) < ln s - ψ(s) < 1/s brackets the root.
    least = span.size / (2 * scatter)
    ratio = optimize.brentq(
        lambda r: span @ (np.log(r * least * span) - special.digamma(r * least * span)) - scatter,
        0.5,
        2.5,
    )
    fitted = GammaProcess(mean_rate=mean, sd_rate=mean / np.sqrt(ratio * least))
    log_likelihood = float(fitted.increment(span).logpdf(rise).sum())
    return GammaProcessFit(mean, fitted.sd_rate, log_likelihood, span.size, (ages, levels))
