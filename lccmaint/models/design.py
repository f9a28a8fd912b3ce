"""Design decisions: more strength today against less damage or maintenance later.

Both come from van Noortwijk, *Cost-based criteria for obtaining optimal design decisions*,
sections 6.1 and 6.3, and minimise the initial cost plus the expected discounted future cost.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, amount, non_negative, plain, positive, positive_amount
from lccmaint.core.discounting import require_discounting
from lccmaint.core.display import MONEY, TIME, Result
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import EAC, Axes, axes, cost_curve, intervals_around
from lccmaint.core.processes import GammaProcess
from lccmaint.core.search import minimise
from lccmaint.errors import InputError
from lccmaint.models.age import AgeReplacement


@dataclass(frozen=True)
class DikeDesign(Result):
    """A rise, the yearly probability of a flood after it, its cost, and that cost with the floods.

    The fields are arrays where the rise was an array.
    """

    rise: FloatArray
    flood_probability: FloatArray
    building_cost: FloatArray = field(metadata=MONEY)
    present_value: FloatArray = field(metadata=MONEY)
    present_value_sd: FloatArray = field(metadata=MONEY)
    equivalent_annual_cost: FloatArray = field(metadata=MONEY)


class Dike(Fixed):
    """A flood defence that can be raised today. A flood is paid for at the end of its year.

    Parameters
    ----------
    flood_probability : float
        Yearly probability of a flood at today's height.
    flood_cost : float
        Damage of one flood.
    halving_height : float
        The rise that halves the probability of a flood.
    cost_per_metre, fixed_cost : float
        Cost of each unit of rise, and of starting the works (zero by default).
    discount_rate : float
        Effective rate a year, above zero.

    Examples
    --------
    >>> import lccmaint as lm
    >>> dike = lm.Dike(flood_probability=0.01, flood_cost=2e8, halving_height=0.4,
    ...                cost_per_metre=3e6, discount_rate=0.03)
    >>> round(dike.optimum().rise, 4)
    2.1068
    """

    def __init__(
        self,
        *,
        flood_probability: float,
        flood_cost: float,
        halving_height: float,
        cost_per_metre: float,
        fixed_cost: float = 0.0,
        discount_rate: float,
    ) -> None:
        self.flood_probability = positive_amount("flood_probability", flood_probability)
        if self.flood_probability > 1:
            raise InputError(f"flood_probability must be at most 1, not {flood_probability!r}")
        self.flood_cost = positive_amount("flood_cost", flood_cost)
        self.halving_height = positive_amount("halving_height", halving_height)
        self.cost_per_metre = positive_amount("cost_per_metre", cost_per_metre)
        self.fixed_cost = amount("fixed_cost", fixed_cost)
        self.discount_rate = amount("discount_rate", discount_rate)
        require_discounting(self.discount_rate)

    def design(self, rise: ArrayLike) -> DikeDesign:
        """The costs of raising the dike.

        Parameters
        ----------
        rise : float or array
            The added height. Zero leaves the dike as it is, at no cost.
        """
        rise, i = non_negative("rise", rise), self.discount_rate
        chance = self.flood_probability * 0.5 ** (rise / self.halving_height)
        building = np.where(rise > 0, self.fixed_cost + self.cost_per_metre * rise, 0.0)
        total = building + chance * self.flood_cost / i
        spread = self.flood_cost * np.sqrt(chance * (1 - chance) / (i * (2 + i)))
        return DikeDesign(*map(plain, (rise, chance, building, total, spread, i * total)))

    def optimum(self) -> DikeDesign:
        """The rise with the least total cost, which is zero if none saves what it costs."""
        today, height = self.design(0), self.halving_height
        gain = today.present_value * np.log(2) / (self.cost_per_metre * height)
        raised = self.design(max(height * np.log2(gain), 0))
        return raised if raised.present_value < today.present_value else today

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the EAC against the rise.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        best = self.optimum()
        rises = intervals_around(float(best.rise), self.halving_height)
        point = float(best.rise), float(best.equivalent_annual_cost)
        costs = self.design(rises).equivalent_annual_cost
        return cost_curve(axes(ax, "Rise", EAC), rises, costs, point)


@dataclass(frozen=True)
class ResistanceDesign(Result):
    """An initial resistance, its purchase price, its best replacement age and its total cost.

    The fields are arrays where the resistance was an array.
    """

    resistance: FloatArray
    price: FloatArray = field(metadata=MONEY)
    interval: FloatArray = field(metadata=TIME)
    present_value: FloatArray = field(metadata=MONEY)
    equivalent_annual_cost: FloatArray = field(metadata=MONEY)


class InitialResistance(Fixed):
    """How strong to build an asset that wears, when each design is replaced at its best age.

    The asset fails when its wear reaches its resistance. A stronger one lasts longer, and costs
    more at the first purchase and at every replacement. Time is continuous.

    Parameters
    ----------
    process : GammaProcess
        The wear.
    fixed_cost, resistance_cost : float
        An asset's price is the first, plus the second for each unit of resistance.
    failure_surcharge : float
        What a failure costs beyond the price of the new asset.
    discount_rate : float
        Effective rate per unit of time, above zero.

    Examples
    --------
    >>> import lccmaint as lm
    >>> wear = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81)
    >>> cylinder = lm.InitialResistance(wear, fixed_cost=15_000, resistance_cost=150,
    ...                                 failure_surcharge=70_000, discount_rate=0.05)
    >>> round(cylinder.optimum().resistance)
    162
    """

    def __init__(
        self,
        process: GammaProcess,
        *,
        fixed_cost: float,
        resistance_cost: float,
        failure_surcharge: float,
        discount_rate: float,
    ) -> None:
        self.process = process
        self.fixed_cost = amount("fixed_cost", fixed_cost)
        self.resistance_cost = positive_amount("resistance_cost", resistance_cost)
        self.failure_surcharge = amount("failure_surcharge", failure_surcharge)
        self.discount_rate = amount("discount_rate", discount_rate)
        require_discounting(self.discount_rate)

    def design(self, resistance: ArrayLike) -> ResistanceDesign:
        """The best replacement age of a design, and its cost with the first purchase.

        Parameters
        ----------
        resistance : float or array
            The wear at which the asset fails.
        """
        resistance = positive("resistance", resistance)
        price = self.fixed_cost + self.resistance_cost * resistance
        best = AgeReplacement(
            self.process.first_passage(resistance),
            preventive_cost=price,
            failure_cost=price + self.failure_surcharge,
            discount_rate=self.discount_rate,
            initial_cost=price,
        ).optimum()
        annual = best.equivalent_annual_cost
        values: tuple[ArrayLike, ...]
        values = resistance, price, best.interval, annual / self.discount_rate, annual
        return ResistanceDesign(*map(plain, values))

    def optimum(self) -> ResistanceDesign:
        """The resistance with the least total cost."""
        # Designs that last from days to many times the horizon that discounting sets.
        horizon = self.process.mean_rate / np.log1p(self.discount_rate)
        grid = np.geomspace(1e-4, 30, 16) * horizon
        best = minimise(lambda levels: self.design(levels).present_value, grid, bounded=True)
        return self.design(best.interval)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the EAC against the resistance.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        best = self.optimum()
        levels = best.resistance * np.geomspace(0.2, 2.5, 40)
        point = float(best.resistance), float(best.equivalent_annual_cost)
        costs = self.design(levels).equivalent_annual_cost
        return cost_curve(axes(ax, "Initial resistance", EAC), levels, costs, point)
