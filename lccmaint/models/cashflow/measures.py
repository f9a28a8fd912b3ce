"""An option against the base case, by the definitions of NIST's BLCC program."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import MONEY, PERCENT, TIME, Result

ROUNDING = 1e-11  # a difference this small, beside the costs themselves, is no difference


@dataclass(frozen=True)
class Payback(Result):
    """When cumulative savings first cover the added outlay.

    `year` is 0 if the option starts out cheaper, and infinite if the savings never cover the
    outlay within the study period. `reversed_in` is the first later year in which the option is
    behind again, if there is one, and `regained_in` the year from which it then stays ahead.
    """

    year: float = field(metadata=TIME)
    reversed_in: int | None = field(default=None, metadata=TIME)
    regained_in: int | None = field(default=None, metadata=TIME)

    @classmethod
    def of(cls, base: FloatArray, option: FloatArray) -> Payback:
        """The payback of two series of costs by year.

        Parameters
        ----------
        base, option : array
            Costs in years 0, 1, ...
        """
        savings = np.cumsum(base - option)
        noise = ROUNDING * np.cumsum(np.abs(base) + np.abs(option))
        behind, differs = savings < -noise, np.abs(savings) > noise
        first = int(differs.argmax())
        if behind[first:].all():
            return cls(np.inf)
        year = first + int(behind[first:].argmin()) if behind[first] else 0
        if not (later := (year + np.flatnonzero(behind[year:])).tolist()):
            return cls(year)
        return cls(year, later[0], None if behind[-1] else later[-1] + 1)


@dataclass(frozen=True)
class Measures(Result):
    """One option's life-cycle cost, and how it compares with the base case.

    Investment includes replacements, and is net of residual values. The savings-to-investment
    ratio `sir` is NaN unless the option adds investment. The adjusted internal rate of return
    `airr` is NaN unless that ratio is above zero.
    """

    option: str
    life_cycle_cost: float = field(metadata=MONEY)
    equivalent_annual_cost: float = field(metadata=MONEY)
    net_savings: float = field(metadata=MONEY)
    added_investment: float = field(metadata=MONEY)
    operating_savings: float = field(metadata=MONEY)
    sir: float
    airr: float = field(metadata=PERCENT)
    simple_payback: Payback
    discounted_payback: Payback
