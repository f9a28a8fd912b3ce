"""What an overhaul takes off the operating cost, and how to fit that to observations (paper 4).

    linear      g(t) = b t                     (equations 3 and 25)
    S-shaped    g(t) = m exp(-α e^(-β t))      (equations 13 and 28)

Measured since the last overhaul, each overhaul lowers the cost by g(t_i - t_(i-1)). Measured since
replacement, it brings the whole reduction up to g(t_i), so the drop seen is g(t_i) - g(t_(i-1)),
or g(t_1) at the first.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result
from lccmaint.errors import InputError

Since = Literal["overhaul", "replacement"]


def checked_since(since: Since) -> Since:
    if since not in ("overhaul", "replacement"):
        raise InputError(f"since must be 'overhaul' or 'replacement', not {since!r}")
    return since


def cost_drop(
    improvement: Callable[[FloatArray], FloatArray],
    age: FloatArray,
    previous_age: FloatArray,
    since: Since,
) -> FloatArray:
    """The fall in operating cost at an overhaul. `previous_age` is 0 for the first of a life."""
    if since == "overhaul":
        return improvement(age - previous_age)
    return improvement(age) - np.where(previous_age > 0, improvement(previous_age), 0.0)


@dataclass(frozen=True)
class LinearImprovement(Result):
    """An overhaul whose effect grows in proportion to the time waited: g(t) = b t.

    Parameters
    ----------
    slope : float
        b: the fall in the cost per unit of time, for each unit of time waited.

    Examples
    --------
    >>> float(LinearImprovement(4000)(1.5))
    6000.0
    """

    slope: float

    def __post_init__(self) -> None:
        checks.amount("slope", self.slope)

    def __call__(self, time: ArrayLike) -> FloatArray:
        return np.multiply(self.slope, time)

    @classmethod
    def fit(cls, ages: ArrayLike, effects: ArrayLike, previous_ages: ArrayLike = 0.0) -> Self:
        """Least squares through the origin. A line fits the same on either clock.

        Parameters
        ----------
        ages : array
            The age at each observed overhaul.
        effects : array
            The drop in operating cost at each.
        previous_ages : array, optional
            The age at the overhaul before it: 0 for the first of a life.
        """
        age, effect, previous = _observations(ages, effects, previous_ages, least=1)
        gap = age - previous
        return cls(max(float(gap @ effect / (gap @ gap)), 0.0))


@dataclass(frozen=True)
class SShapedImprovement(Result):
    """An overhaul whose effect rises slowly, then fast, and levels off: g(t) = m exp(-α e^(-β t)).

    Parameters
    ----------
    ceiling : float
        m: the greatest fall in the cost per unit of time.
    displacement : float
        α: the larger, the later the rise. The curve is steepest at t = ln(α) / β.
    growth_rate : float
        β: the speed of the rise, per unit of time.

    Examples
    --------
    >>> SShapedImprovement(12_000, 7.29, 1.1)([1, 3, 10]).round()
    array([ 1060.,  9171., 11999.])
    """

    ceiling: float
    displacement: float
    growth_rate: float

    def __post_init__(self) -> None:
        for field in fields(self):
            checks.positive_amount(field.name, getattr(self, field.name))

    def __call__(self, time: ArrayLike) -> FloatArray:
        decay = np.exp(np.multiply(-self.growth_rate, time))
        return self.ceiling * np.exp(-self.displacement * decay)

    @classmethod
    def fit(
        cls,
        ages: ArrayLike,
        effects: ArrayLike,
        previous_ages: ArrayLike = 0.0,
        *,
        since: Since = "overhaul",
    ) -> Self:
        """The least-squares curve through observed overhauls.

        Observations that never level off do not fix the ceiling; the curve then holds only over
        the times that they cover.

        Parameters
        ----------
        ages : array
            The age at each observed overhaul.
        effects : array
            The drop in operating cost at each.
        previous_ages : array, optional
            The age at the overhaul before it: 0 for the first of a life.
        since : {"overhaul", "replacement"}, optional
            The event from which the curve's time is counted.
        """
        age, effect, previous = _observations(ages, effects, previous_ages, least=3)
        clock = age - previous if checked_since(since) == "overhaul" else np.append(age, previous)
        if np.unique((clock[clock > 0] / clock.max()).round(9)).size < 3:
            raise InputError("an S-shaped improvement needs overhauls at three different times")

        def curve(logs: FloatArray) -> tuple[Self, FloatArray]:
            """The best curve of this α and β, whose ceiling is a linear fit, and its errors."""
            alpha, beta = math.exp(logs[0]), math.exp(logs[1]) / float(clock.max())
            shape = cost_drop(cls(1.0, alpha, beta), age, previous, since)
            ceiling = max(float(shape @ effect) / max(float(shape @ shape), 1e-300), 1e-300)
            return cls(ceiling, alpha, beta), (ceiling * shape - effect) / effect.max()

        # The sum of squares has flats and side valleys, so start from the best few of a grid.
        bounds = np.log([[1e-2, 1e-1], [1e8, 1e3]])
        grid = np.stack(
            np.meshgrid(*np.linspace(bounds[0], bounds[1], 21)[1:-1].T), axis=-1
        ).reshape(-1, 2)
        starts = grid[np.argsort([np.square(curve(logs)[1]).sum() for logs in grid])[:5]]
        fits = [
            least_squares(lambda logs: curve(logs)[1], x, bounds=bounds, xtol=1e-12, gtol=1e-12)
            for x in starts
        ]
        return curve(min(fits, key=lambda fit: fit.cost).x)[0]


def _observations(
    ages: ArrayLike, effects: ArrayLike, previous_ages: ArrayLike, least: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    age, effect = checks.positive("ages", ages), checks.finite("effects", effects)
    previous = checks.non_negative("previous_ages", previous_ages)
    if age.ndim != 1 or effect.shape != age.shape or previous.shape not in ((), age.shape):
        raise InputError("ages, effects and previous_ages must be flat lists of one length")
    if age.size < least:
        raise InputError(f"this curve needs {least} or more observed effects, not {age.size}")
    if np.any(previous >= age):
        raise InputError("each of previous_ages must be less than the age that follows it")
    if effect.max() <= 0:
        raise InputError("no overhaul lowered the cost: give effects as positive reductions")
    return age, effect, np.broadcast_to(previous, age.shape)
