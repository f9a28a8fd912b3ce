"""Which usage practice is cheaper (paper 5, Table 12), and why cost per mile misleads.

A rising convex curve is a constant plus a sum of ramps max(x - k, 0), and a rising concave one a
constant plus a sum of caps min(x, k). Cost is linear in the curve, and linear in k between the
usages that occur. Trying each such k therefore settles a whole shape of curve for a given fleet.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.discounting import capital_recovery, present_worth
from lccmaint.core.display import Table
from lccmaint.models.fleet.model import Fleet
from lccmaint.models.fleet.usage import Usage

Shape = Literal["convex", "linear", "concave"]
Basis = Literal["annual", "cumulative"]

_CURVES: dict[Shape, Callable[[FloatArray, FloatArray], FloatArray]] = {
    "convex": lambda x, bend: np.maximum(x - bend, 0),
    "linear": lambda x, bend: x + 0 * bend,
    "concave": np.minimum,
}


def newest_first_excess(
    usage: Usage, basis: Basis, shape: Shape, discount_rate: float
) -> FloatArray:
    """What newest first costs beyond random use, as a share of usage, for each ramp or cap.

    Costs of annual usage are summed over the fleet in one period (equations 7 to 9), and costs of
    cumulative usage are discounted over a life (equation 14).
    """
    level = np.full(usage.ages.size, usage.mean(usage.annual).mean())
    if basis == "annual":
        newest, random, weights = usage.annual, level, np.ones_like(level)
    else:
        newest, random = usage.cumulative, level.cumsum()
        weights = present_worth(discount_rate, usage.ages)
    bends = np.unique(np.concatenate([[0.0], newest.ravel(), random]))
    curve = _CURVES[shape]
    excess = curve(newest[..., np.newaxis], bends) - curve(random[:, np.newaxis], bends)
    return weights @ usage.mean(excess) / (weights @ random)


def cheaper_practice(
    usages: Iterable[Usage], basis: Basis, shape: Shape, discount_rate: float
) -> str:
    """The usage practice that never costs more, for every rising cost curve of a shape.

    Parameters
    ----------
    usages : iterable of Usage
        The fleets to try, from `Fleet.usage`.
    basis : {"annual", "cumulative"}
        The usage on which the cost depends.
    shape : {"convex", "linear", "concave"}
        The shape of the cost curve.
    discount_rate : float
        Effective rate per period.

    Returns
    -------
    str
        "random", "newest first", "equal" if neither ever wins, or "depends" if each sometimes does.

    Examples
    --------
    >>> import lccmaint as lm
    >>> pair = lm.Fleet(2, usage_by_rank=[7, 3], purchase_price=0, operating_cost=max)
    >>> lm.cheaper_practice([pair.usage(4)], "annual", "concave", 0.1)
    'newest first'
    """
    excess = np.concatenate([newest_first_excess(u, basis, shape, discount_rate) for u in usages])
    random_wins, newest_wins = excess.max() > 1e-12, excess.min() < -1e-12
    if random_wins and newest_wins:
        return "depends"
    return "random" if random_wins else "newest first" if newest_wins else "equal"


def pair_cohorts(age_standard: int, gap: int) -> list[int]:
    """The cohorts of two vehicles bought `gap` periods apart."""
    return np.bincount([0, gap], minlength=age_standard).tolist()


@dataclass(frozen=True)
class CostPerUsage(Table):
    """Three ways to divide cost by usage, for the age standards 1, 2, ..."""

    one_life: FloatArray
    """The present value of one life over its undiscounted usage."""
    two_lives: FloatArray
    """The same over two lives, which should change nothing and does."""
    equal_horizon: FloatArray
    """Annual equivalent cost over mean usage: fair between lives, but blind to idle capacity."""


def cost_per_usage(fleet: Fleet, usage_from: int) -> CostPerUsage:
    """The cost-per-mile criteria that the thesis criticises, on one curve of usage against age.

    Parameters
    ----------
    fleet : Fleet
        The fleet.
    usage_from : int
        The age standard that gives the curve, and the longest one priced.

    Returns
    -------
    CostPerUsage
        Each criterion for the standards from 1 to `usage_from`.

    Examples
    --------
    >>> import lccmaint as lm
    >>> pair = lm.Fleet(2, usage_by_rank=[7, 3], purchase_price=70, operating_cost=lambda u, U: 0)
    >>> lm.cost_per_usage(pair, 2).one_life
    array([10.,  7.])
    """
    observed = fleet.usage(usage_from)
    lives = observed.ages
    cost = np.array([fleet.life_cost(observed.first(life)) for life in lives])
    one_life = cost / observed.mean(observed.cumulative)
    return CostPerUsage(
        one_life,
        one_life * (1 + present_worth(fleet.discount_rate, lives)) / 2,
        one_life * lives * capital_recovery(fleet.discount_rate, lives),
    )
