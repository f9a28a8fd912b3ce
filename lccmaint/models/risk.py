"""The risk of age replacement: the mean, spread and percentiles of its discounted cost.

Van Noortwijk, *Cost-based criteria for obtaining optimal design decisions*, section 6.3, counts
whole years. That allows at most one failure a year, so short lives need continuous time.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from lccmaint.core.checks import FloatArray, amount, confidence_level, whole_number
from lccmaint.core.cycles import ContinuousRenewal, DiscreteRenewal
from lccmaint.core.discounting import require_discounting
from lccmaint.core.display import MONEY, TIME, Result, Table
from lccmaint.core.fixed import Fixed
from lccmaint.core.lifetime import Lifetime
from lccmaint.models.age import AgeReplacement

MOST_AGES = 2000
_LONGEST_HISTORY = 50_000  # cycles
Renewal = DiscreteRenewal | ContinuousRenewal


@dataclass(frozen=True)
class RiskCurve(Table):
    """The mean and standard deviation of the discounted cost, by age. The last age is infinite."""

    interval: FloatArray = field(metadata=TIME)
    present_value: FloatArray = field(metadata=MONEY)
    present_value_sd: FloatArray = field(metadata=MONEY)

    @property
    def mean(self) -> dict[float, float]:
        """The expected cost, by age."""
        return dict(zip(self.interval.tolist(), self.present_value.tolist(), strict=True))

    @property
    def sd(self) -> dict[float, float]:
        """The standard deviation, by age."""
        return dict(zip(self.interval.tolist(), self.present_value_sd.tolist(), strict=True))

    def cheapest(self, risk_aversion: float = 0.0) -> float:
        """The age with the least mean plus `risk_aversion` standard deviations."""
        return self._least(self.present_value + risk_aversion * self.present_value_sd)

    def least_certain(self) -> float:
        """The age with the greatest standard deviation."""
        return self._least(-self.present_value_sd)

    def _least(self, values: FloatArray) -> float:
        """A tie goes to running to failure."""
        tie = np.isclose(values.min(), values[-1], rtol=1e-9, atol=0)
        age = np.inf if tie else float(self.interval[values.argmin()])
        return int(age) if age.is_integer() else age


@dataclass(frozen=True)
class Budget(Result):
    """The present value that suffices with this `confidence`, by two methods.

    `costs` holds the simulated histories. If there are none, `simulated` is None.
    """

    confidence: float
    normal: float = field(metadata=MONEY)
    simulated: float | None = field(metadata=MONEY)
    costs: FloatArray = field(repr=False)

    @property
    def amount(self) -> float:
        """The simulated percentile, or the normal approximation if there is none."""
        return self.normal if self.simulated is None else self.simulated

    def confidence_interval(self) -> tuple[float, float]:
        """95 % limits on the simulated percentile, from the binomial count of histories below."""
        if not self.costs.size:
            return np.nan, np.nan
        margin = 1.96 * np.sqrt(self.confidence * (1 - self.confidence) / self.costs.size)
        shares = self.confidence - margin, self.confidence + margin
        low, high = np.quantile(self.costs, np.clip(shares, 0, 1)).tolist()
        # Too few histories leave a side open.
        return low if shares[0] >= 0 else 0.0, high if shares[1] <= 1 else np.inf


class ReplacementRisk(Fixed):
    """The expected cost of age replacement and its spread, at every planned age.

    Parameters
    ----------
    lifetime : frozen scipy.stats distribution
        Time to failure, in years.
    preventive_cost, failure_cost : float
        Cost of a planned replacement, and of a failure with its replacement.
    discount_rate : float
        Effective rate a year, above zero.
    initial_cost : float, optional
        The first purchase, paid at time 0.
    whole_years : bool, optional
        Whether a failure is paid for and replaced at the end of its year. By default it is, unless
        that is too coarse: the median life or the best age is under four years, the best whole age
        costs over 1 % more than the best age, or whole years misstate its cost by over 10 %.

    Attributes
    ----------
    continuous : AgeReplacement
        The same policy in continuous time.

    Examples
    --------
    >>> import lccmaint as lm
    >>> life = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81).first_passage(100)
    >>> cylinder = lm.ReplacementRisk(life, preventive_cost=30_000, failure_cost=100_000,
    ...                               discount_rate=0.05)
    >>> curve = cylinder.curve()
    >>> curve.cheapest(), curve.least_certain(), round(curve.sd[13])
    (13, 15, 6787)
    """

    def __init__(
        self,
        lifetime: Any,
        *,
        preventive_cost: float,
        failure_cost: float,
        discount_rate: float,
        initial_cost: float = 0.0,
        whole_years: bool | None = None,
    ) -> None:
        self.lifetime, self._life = lifetime, Lifetime(lifetime).single()
        self.preventive_cost = amount("preventive_cost", preventive_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self.discount_rate = amount("discount_rate", discount_rate)
        self.initial_cost = amount("initial_cost", initial_cost)
        require_discounting(self.discount_rate)
        self._r = float(np.log1p(self.discount_rate))
        self._costs = {"preventive_cost": self.preventive_cost, "failure_cost": self.failure_cost}
        self._money = {"discount_rate": self.discount_rate, "initial_cost": self.initial_cost}
        self.continuous = AgeReplacement(self._life, **self._costs, **self._money)
        self.whole_years = not self._too_coarse() if whole_years is None else bool(whole_years)

    def at(self, age: float) -> Renewal:
        """The renewal process of one planned age.

        Parameters
        ----------
        age : float
            The planned age, which is infinite for running to failure.
        """
        if self.whole_years:
            return self._yearly(age)
        planned = self.preventive_cost
        return ContinuousRenewal(
            self._life, self.failure_cost, age_limit=age, cost_at_limit=planned, **self._money
        )

    def curve(self, longest: float | None = None) -> RiskCurve:
        """The mean and standard deviation at a range of ages, and of running to failure.

        Parameters
        ----------
        longest : float, optional
            The last finite age; about five median lives by default. The range always holds the
            cheapest age.
        """
        best = self._best if self._best < np.inf else 0
        if longest is None or longest < best:
            lives = max(5 * round(self._life.median), 10) if self.whole_years else 0
            longest = max(min(lives or 3 * self._life.median, 40 / self._r), 1.5 * best)
        if not self.whole_years:
            longest = min(longest, max(5 * self._life.median, 1.5 * best))
            grid = np.append(np.linspace(0, longest, 41), best * np.linspace(0, 1.5, 41))
            ages = np.union1d([float(f"{age:.3g}") for age in grid], best)[1:]
            cycles = [self.at(age) for age in [*ages, np.inf]]
        else:
            ages = np.arange(1.0, min(int(longest), MOST_AGES) + 1)
            # No asset reaches a later age, or discounting hides it.
            reach, never = min(self._oldest, 40 / self._r), self.at(np.inf)
            cycles = [*(self.at(age) if age < reach else never for age in ages), never]
        means = np.array([cycle.present_value() for cycle in cycles])
        spreads = np.array([cycle.present_value_sd() for cycle in cycles])
        return RiskCurve(np.append(ages, np.inf), means, spreads)

    def budget(
        self,
        age: float,
        confidence: float = 0.95,
        *,
        histories: int = 100_000,
        seed: int = 0,
        most_cycles: float = 3e7,
    ) -> Budget:
        """The present value that pays for all replacements with a given probability.

        Parameters
        ----------
        age : float
            The planned age, which is infinite for running to failure.
        confidence : float, optional
            The probability that the budget suffices.
        histories, seed : int, optional
            The number of Monte Carlo histories, and their seed.
        most_cycles : float, optional
            Fewer histories are simulated if they would hold more cycles than this, but at least
            1,000, and enough for 50 to exceed the budget. None is simulated if those would hold
            ten times as many.
        """
        cycle, confidence = self.at(age), confidence_level(confidence)
        normal = cycle.present_value() + special.ndtri(confidence) * cycle.present_value_sd()
        # A history ends when the discount factor is 1e-9, which is 21 times the mean wait 1 / r.
        each = 21 * max(cycle.renewal_count().present_value(), 0.1)
        needed = max(1000, round(50 / (1 - confidence)))
        count = min(whole_number("histories", histories), max(int(most_cycles / each), needed))
        if each > _LONGEST_HISTORY or count * each > 10 * most_cycles:
            return Budget(confidence, float(normal), None, np.empty(0))
        costs = cycle.simulate(count, seed=seed)
        return Budget(confidence, float(normal), float(np.quantile(costs, confidence)), costs)

    @cached_property
    def _best(self) -> float:
        return float(self.continuous.optimum().interval)

    @cached_property
    def _oldest(self) -> float:
        return float(np.ceil(min(float(self._life.isf(1e-15)), max(40 / self._r, 1e5))))

    def _yearly(self, age: float) -> DiscreteRenewal:
        last: Any = self._oldest if age == np.inf else age
        return DiscreteRenewal.age_replacement(self._life, last, **self._costs, **self._money)

    def _too_coarse(self) -> bool:
        if min(self._life.median, self._best) < 4 or MOST_AGES < self._best < np.inf:
            return True
        ages = {float(np.floor(self._best)), float(np.ceil(self._best)), np.inf}
        yearly, age = min((self._yearly(age).present_value(), age) for age in ages)
        true, least = self.continuous.present_value([age, self._best]) - self.initial_cost
        misstated = abs(yearly - self.initial_cost - true)
        trifle = 1e-6 * self.failure_cost
        return bool(true - least > 0.01 * least + trifle or misstated > 0.1 * true + trifle)
