"""Damage that comes in shocks: a compound Poisson process.

Shocks arrive at rate λ and each adds gamma-distributed damage with shape k and scale θ. The sum
of n of them is gamma with shape nk, so

    P(X(t) >= y) = Σ_n e^(−λt) (λt)^n / n! · Q(nk, y/θ),

with Q the upper incomplete gamma ratio.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from lccmaint.core.checks import FloatArray, non_negative, plain, positive, positive_amount
from lccmaint.core.display import Result
from lccmaint.core.processes import gamma_tail

_COUNTS_AT_ONCE = 512


@dataclass(frozen=True, kw_only=True)
class ShockProcess(Result):
    """Damage from random shocks: a compound Poisson process with gamma-distributed jumps.

    Parameters
    ----------
    shock_rate : float
        Mean number of shocks per unit of time.
    mean_damage, sd_damage : float
        Mean and standard deviation of one shock's damage. If they are equal, it is exponential.

    Examples
    --------
    >>> import lccmaint as lm
    >>> storms = lm.ShockProcess(shock_rate=2, mean_damage=3, sd_damage=3)
    >>> storms.exceedance([10, 15, 20], 100).round(3)
    array([0.028, 0.315, 0.764])
    """

    shock_rate: float
    mean_damage: float
    sd_damage: float

    def __post_init__(self) -> None:
        for name in ("shock_rate", "mean_damage", "sd_damage"):
            object.__setattr__(self, name, positive_amount(name, getattr(self, name)))

    @property
    def mean_rate(self) -> float:
        """The mean damage over one unit of time."""
        return self.shock_rate * self.mean_damage

    @property
    def sd_rate(self) -> float:
        """The standard deviation of the damage over one unit of time."""
        return float(np.sqrt(self.shock_rate) * np.hypot(self.mean_damage, self.sd_damage))

    @property
    def scale(self) -> float:
        """The gamma scale of one shock's damage, σ²/μ."""
        return self.sd_damage**2 / self.mean_damage

    def exceedance(self, times: ArrayLike, levels: ArrayLike) -> FloatArray:
        """The probability that the damage has reached a level by a time.

        Parameters
        ----------
        times, levels : float or array

        Returns
        -------
        float or array
            With the axes of `times` first, and then those of `levels`.
        """
        expected = self.shock_rate * non_negative("times", times)
        scaled = positive("levels", levels) / self.scale
        shape = self.mean_damage / self.scale
        # More shocks than this either do not come, or are sure to pass every level.
        most = (
            int(min(_far_above(expected.max(initial=0)), _far_above(scaled.max(initial=0)) / shape))
            + 1
        )
        means, levels = expected.ravel(), scaled.ravel()
        total = np.outer(stats.poisson.sf(most, means), gamma_tail(shape * most, levels))
        for first in range(1, most + 1, _COUNTS_AT_ONCE):
            counts = np.arange(first, min(first + _COUNTS_AT_ONCE, most + 1))
            likely = (first <= _far_above(means)) & (means <= _far_above(counts[-1]))
            chances = stats.poisson.pmf(counts, means[likely, None])
            total[likely] += chances @ gamma_tail(shape * counts[:, None], levels)
        return plain(total.reshape(expected.shape + scaled.shape))


def _far_above(mean: Any) -> Any:
    return mean + 10 * np.sqrt(mean) + 40
