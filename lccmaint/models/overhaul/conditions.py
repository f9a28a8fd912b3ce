"""Paper 4's first-order conditions, as a check on an optimum that was found without them.

Each gives the two sides of an equation, which agree at an undiscounted optimum that lies on no
edge and at no jump of the operating cost.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result
from lccmaint.errors import InputError
from lccmaint.models.overhaul.improvement import LinearImprovement, SShapedImprovement
from lccmaint.models.overhaul.model import Overhaul, OverhaulOptimum, Spacing


@dataclass(frozen=True)
class Condition(Result):
    """One of the paper's equations, with the two sides evaluated."""

    equation: str
    unknown: str
    left: float
    right: float

    @property
    def holds(self) -> bool:
        # The paper treats n as real; a whole number can only be next to it.
        if self.unknown == "n":
            return abs(self.left - max(self.right, 0)) < 1
        return bool(np.isclose(self.left, self.right, rtol=1e-4, atol=0))


def first_order_conditions(
    model: Overhaul, best: OverhaulOptimum, spacing: Spacing = "free"
) -> list[Condition]:
    """The conditions that apply to the model's optimum at free or at equal intervals."""
    if model.discount_rate or best.at_edge or best.replacement_age == np.inf:
        raise InputError("the conditions are for an undiscounted optimum inside the allowed range")
    marks = np.array([0.0, *best.overhaul_times, best.replacement_age])
    if isinstance(model.improvement, LinearImprovement):
        return _linear(model, model.improvement.slope, marks)
    if isinstance(model.improvement, SShapedImprovement):
        if spacing == "equal":
            return _at_equal_intervals(model, model.improvement, marks)
        conditions = _since_overhaul if model.since == "overhaul" else _since_replacement
        return conditions(model.improvement, marks)
    raise InputError("the conditions are for a linear or an S-shaped improvement")


def _linear(model: Overhaul, slope: float, marks: FloatArray) -> list[Condition]:
    age, n = marks[-1], marks.size - 2
    without_overhauls = age * model.cost_rate(age)  # S + ∫h
    marginal = age * model.operating_cost(age) - slope * n / (n + 1) * age**2 / 2
    return [
        *(Condition("7", f"t{i}", marks[i], marks[[i - 1, i + 1]].mean()) for i in range(1, n + 1)),
        Condition("11", "T", marginal, without_overhauls + n * model.overhaul_cost),
        Condition("12", "n", n, age * np.sqrt(slope / (2 * model.overhaul_cost)) - 1),
    ]


def _at_equal_intervals(
    model: Overhaul, curve: SShapedImprovement, marks: FloatArray
) -> list[Condition]:
    """The derivatives of equation 15 by T and by n, which the paper numbers 16 and 17."""
    if model.since != "overhaul":
        raise InputError("the paper gives no conditions for its model 5")
    age, n = marks[-1], marks.size - 2
    growth = n / (n + 1) * age**2 / 2 * _slope(curve, age / (n + 1))
    spent = age * model.cost_rate(age) + n * model.overhaul_cost

    def one_more(count: FloatArray) -> FloatArray:
        """What a further overhaul saves, less its price, if their number may be any real one."""
        gap = age / (count + 1)
        saving = age / 2 * (curve(gap) - count * gap / (count + 1) * _slope(curve, gap))
        return saving - model.overhaul_cost

    counts = np.linspace(0, 4 * n + 8, 400)
    turns = np.flatnonzero(np.diff(np.sign(one_more(counts))) < 0)
    real = optimize.brentq(one_more, *counts[turns[0] : turns[0] + 2]) if turns.size else 0.0
    return [
        Condition("16", "T", age * model.operating_cost(age) - growth, spent),
        Condition("17", "n", n, real),
    ]


def _since_overhaul(curve: SShapedImprovement, marks: FloatArray) -> list[Condition]:
    """Delay gains on this overhaul what it loses in time and on the next: equation 19.

    Equation 20 is its case of one overhaul, and equations 21 and 22 its case of two.
    """
    gaps, n = np.diff(marks[:-1]), marks.size - 2
    gain = _slope(curve, gaps) * (marks[-1] - marks[1:-1])
    loss = curve(gaps) + np.append(gain[1:], 0.0)
    names = {1: ["19, 20"], 2: ["19, 21", "19, 22"]}.get(n, ["19"] * n)
    return [Condition(names[i], f"t{i + 1}", gain[i], loss[i]) for i in range(n)]


def _since_replacement(curve: SShapedImprovement, marks: FloatArray) -> list[Condition]:
    """The derivative of equation 31, which the paper numbers 32."""
    times = marks[1:-1]
    gain = _slope(curve, times) * np.diff(marks[1:])
    loss = np.diff(curve(times), prepend=0.0)
    return [Condition("32", f"t{i + 1}", gain[i], loss[i]) for i in range(times.size)]


def _slope(curve: SShapedImprovement, time: FloatArray) -> FloatArray:
    return curve(time) * curve.displacement * curve.growth_rate * np.exp(-curve.growth_rate * time)
