"""The one replacement age that costs least for assets whose lifetimes and costs differ."""

from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.search import minimise
from lccmaint.models.age import AgeReplacement

_BINS = 64


def best_single_age(
    life: Lifetime, preventive_cost: FloatArray, failure_cost: FloatArray, discount_rate: float
) -> float:
    """The age with the least total cost rate; infinite if none pays.

    The cost rate is linear in the costs, so assets with one lifetime act as one asset. Many
    lifetimes are put in narrow bins by their median, which suits lives that differ in scale.
    """
    scale = np.broadcast_to(np.log(life.ppf(0.5)), preventive_cost.shape)
    place = np.unique(scale, return_inverse=True)[1]
    if place.max() >= _BINS:
        place = np.digitize(scale, np.linspace(scale.min(), scale.max(), _BINS))
    policies, grids = [], [np.geomspace(np.exp(scale.min()) / 20, 3 * np.exp(scale.max()), 200)]
    for members in (np.flatnonzero(place == each) for each in np.unique(place)):
        middle = members[np.abs(scale[members] - scale[members].mean()).argmin()]
        chosen = life.take(scale.shape, middle)
        planned, unplanned = preventive_cost[members].sum(), failure_cost[members].sum()
        costs = {"preventive_cost": planned, "failure_cost": unplanned}
        policies.append(AgeReplacement(chosen, **costs, discount_rate=discount_rate))
        grids[2:] = [chosen.grid()]  # the shortest life's, and the longest's

    def cost(ages: Any) -> Any:
        return sum(policy.cost_rate(ages) for policy in policies)

    return float(minimise(cost, np.unique(np.hstack(grids)), never=cost(np.inf)).interval)
