"""The stationary gamma process, and the time at which it first passes a level.

Deterioration X(t) has independent gamma increments with mean μt and variance σ²t, that is, shape
(μ/σ)² t and scale σ²/μ. It never falls, so it has passed the level y by time t exactly when
X(t) >= y, and the lifetime has F(t) = Q(shape, y / scale), the upper incomplete gamma ratio.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, special, stats

from lccmaint.core.checks import FloatArray, positive, positive_amount
from lccmaint.core.display import Result


@dataclass(frozen=True, kw_only=True)
class GammaProcess(Result):
    """The stationary gamma process: deterioration that grows by independent random increments.

    Parameters
    ----------
    mean_rate : float
        Mean deterioration μ over one unit of time.
    sd_rate : float
        Its standard deviation σ.

    Examples
    --------
    >>> import lccmaint as lm
    >>> wear = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81)
    >>> print(wear.increment(3).mean().round(1))
    20.0
    >>> print(wear.first_passage(100).ppf([0.1, 0.5]).round(1))  # B10 life and median
    [13.7 15. ]
    """

    mean_rate: float
    sd_rate: float

    def __post_init__(self) -> None:
        for name in ("mean_rate", "sd_rate"):
            object.__setattr__(self, name, positive_amount(name, getattr(self, name)))

    @property
    def shape_rate(self) -> float:
        """The gamma shape gained per unit of time, (μ/σ)²."""
        return (self.mean_rate / self.sd_rate) ** 2

    @property
    def scale(self) -> float:
        """The gamma scale, σ²/μ."""
        return self.sd_rate**2 / self.mean_rate

    def increment(self, duration: ArrayLike) -> Any:
        """The deterioration over a period.

        Parameters
        ----------
        duration : float or array

        Returns
        -------
        frozen scipy.stats distribution
        """
        return stats.gamma(self.shape_rate * positive("duration", duration), scale=self.scale)

    def first_passage(self, level: ArrayLike) -> Any:
        """The time at which deterioration first reaches a level, for use as a lifetime.

        Parameters
        ----------
        level : float or array
            The failure level, counted from 0 for a new asset.

        Returns
        -------
        frozen scipy.stats distribution
        """
        return _first_passage(positive("level", level) / self.scale, scale=1 / self.shape_rate)


def gamma_tail(shape: ArrayLike, level: ArrayLike) -> FloatArray:
    """Q(shape, level), skipping the entries that Chernoff's bound puts within 1e-27 of 0 or 1."""
    gap = np.sqrt(shape) - np.sqrt(level)
    tail, near = (gap > 0).astype(float), np.abs(gap) < 8
    tail[near] = special.gammaincc(*(np.broadcast_to(x, gap.shape)[near] for x in (shape, level)))
    return tail


class _FirstPassage(stats.rv_continuous):
    """First passage of the process with unit shape rate and unit scale."""

    def _cdf(self, time: FloatArray, level: FloatArray) -> FloatArray:
        return special.gammaincc(time, level)

    def _sf(self, time: FloatArray, level: FloatArray) -> FloatArray:
        return special.gammainc(time, level)

    def _pdf(self, time: FloatArray, level: FloatArray) -> FloatArray:
        # The derivative in the shape has no closed form. Differences of the smaller tail, at a
        # step matched to how fast that tail changes, give about eleven digits.
        time, level = np.broadcast_arrays(np.maximum(time, 1e-30), level)
        pace = np.abs(np.log(level / (time + 1))) + 1 / np.sqrt(1 + level)
        step = np.minimum(2e-3 / pace, time / 4)
        near = time + np.multiply.outer([-2, -1, 1, 2], step)
        early = time < level + 1 / (1 + np.abs(np.log(level)))
        tail = np.empty_like(near)
        tail[:, early] = self._cdf(near[:, early], level[early])
        tail[:, ~early] = -self._sf(near[:, ~early], level[~early])
        return np.maximum((tail[0] - tail[3] + 8 * (tail[2] - tail[1])) / (12 * step), 0)

    def _logsf(self, time: FloatArray, level: FloatArray) -> FloatArray:
        time, level = np.broadcast_arrays(time, level)
        with np.errstate(divide="ignore"):
            result = np.array(np.log(self._sf(time, level)))
        far = result < -600
        t, y = time[far], level[far]
        series = special.hyp1f1(1, t + 1, y)
        result[far] = t * np.log(y) - y - special.gammaln(t + 1) + np.log(series)
        return result

    def _ppf(self, probability: FloatArray, level: FloatArray) -> FloatArray:
        return _time_at(special.logit(probability), level)

    def _isf(self, probability: FloatArray, level: FloatArray) -> FloatArray:
        return _time_at(-special.logit(probability), level)


_first_passage = _FirstPassage(a=0.0, name="gamma_process", shapes="level")


def _time_at(log_odds: FloatArray, level: FloatArray) -> FloatArray:
    log_odds, level = np.broadcast_arrays(log_odds, level)
    times = np.empty(level.shape)
    for each in np.unique(level):
        curve, chosen = _quantile_curve(float(each)), level == each
        wanted = log_odds[chosen]
        # Below the table the probability is proportional to time.
        below = np.minimum(wanted - curve.x[0], 0)
        times[chosen] = np.exp(curve(np.clip(wanted, curve.x[0], curve.x[-1])) + below)
    return times


@lru_cache(maxsize=64)
def _quantile_curve(level: float) -> Any:
    """Log time against the log odds of failure, tabulated so that sampling is fast."""

    def tabulate(times: FloatArray) -> tuple[FloatArray, FloatArray]:
        with np.errstate(divide="ignore"):
            odds = np.log(special.gammaincc(times, level)) - np.log(special.gammainc(times, level))
        odds, first = np.unique(odds, return_index=True)
        usable = np.abs(odds) < 700
        return odds[usable], np.log(times[first][usable])

    bulk = level + np.sqrt(level) * np.linspace(-40, 40, 161)
    odds, log_times = tabulate(np.append(np.geomspace(1e-20, 2 * level + 500, 600), bulk[bulk > 0]))
    spread = np.sinh(np.linspace(np.arcsinh(odds[0]), np.arcsinh(odds[-1]), 3000))
    return interpolate.CubicSpline(*tabulate(np.exp(np.interp(spread, odds, log_times))))
