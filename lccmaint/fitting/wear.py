"""A stationary gamma process, fitted to inspection readings.

Over a span Δt an asset deteriorates by Δx, gamma distributed with mean μΔt and variance σ²Δt. Both
methods give μ = ΣΔx / ΣΔt. The likelihood's shape rate c = (μ/σ)² solves
ΣΔt (ln(cΔt) - ψ(cΔt)) = ΣΔt ln(μΔt / Δx), which needs every Δx above zero. The method of moments
does not: σ² = Σ(Δx - μΔt)² / (ΣΔt - ΣΔt² / ΣΔt).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from lccmaint.core.checks import finite, non_negative
from lccmaint.core.processes import GammaProcess
from lccmaint.errors import InputError
from lccmaint.records.readings import NEEDS_MOMENTS, increments


@dataclass(frozen=True)
class GammaProcessFit:
    """A fitted process. The method of moments has no `log_likelihood`."""

    mean_rate: float
    sd_rate: float
    log_likelihood: float | None
    increments: int

    @property
    def process(self) -> GammaProcess:
        """The process, as `ConditionBased` takes it."""
        return GammaProcess(mean_rate=self.mean_rate, sd_rate=self.sd_rate)


def fit_gamma_process(
    time: ArrayLike, level: ArrayLike, asset: ArrayLike | None = None, *, method: str = "likelihood"
) -> GammaProcessFit:
    """Fit a gamma process to the deterioration `level` that each `asset` had at the age `time`.

    Rows may come in any order. An asset without a reading at age 0 starts from level 0.
    `method` is likelihood or moments.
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
        return GammaProcessFit(mean, float(np.sqrt(variance)), None, span.size)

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
    return GammaProcessFit(mean, fitted.sd_rate, log_likelihood, span.size)
