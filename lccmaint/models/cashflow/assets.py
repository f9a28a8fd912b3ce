"""The two assets of a keep-or-replace decision, and what each does year by year."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result
from lccmaint.errors import InputError
from lccmaint.models.cashflow.items import named, record
from lccmaint.models.cashflow.rates import by_year, years_of


@dataclass(frozen=True, kw_only=True)
class Asset(Result):
    """What the new and the existing asset share. Lists go by year; the last entry holds on."""

    running_cost: Any = None
    resale: Any = 0.0
    max_life: int | None = None
    lifetime: Any = None
    failure_cost: float | None = None

    def __post_init__(self) -> None:
        if (self.lifetime is None) != (self.failure_cost is None):
            raise InputError("give both lifetime and failure_cost, or neither")
        if self.running_cost is None and self.lifetime is None:
            raise InputError("needs a running_cost, or a lifetime and a failure_cost")
        self.by_year("running_cost"), self.by_year("resale")

    @property
    def years(self) -> int:
        """The most years that it can serve: `max_life`, or the length of the longest list."""
        if self.max_life is not None:
            return years_of("max_life", self.max_life)
        if not (lists := [x for x in (self.running_cost, self.resale) if np.ndim(x)]):
            raise InputError("needs a max_life, or a running_cost or resale that is a list by year")
        return years_of("the longest list", max(map(np.size, lists)))

    def by_year(self, key: str) -> FloatArray:
        """The list under this key, as long as `years`."""
        values = np.atleast_1d(checks.finite(key, 0 if (x := getattr(self, key)) is None else x))
        if values.ndim != 1 or not values.size:
            raise InputError(f"{key} must be one amount, or a list of amounts by year")
        return values[np.minimum(np.arange(self.years), values.size - 1)]


@dataclass(frozen=True)
class New(Asset):
    """The challenger, whose lists go by age."""

    price: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.amount("price", self.price)


@dataclass(frozen=True)
class Existing(Asset):
    """The defender, whose lists go by further year."""

    age: float | None = None
    value: float = 0.0
    repair_now: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.single("value", checks.finite("value", self.value))
        checks.amount("repair_now", self.repair_now)
        if self.age is not None:
            checks.amount("age", self.age)
        elif self.lifetime is not None:
            raise InputError("lifetime needs the asset's present age")


@dataclass(frozen=True)
class Escalation(Result):
    """Real yearly price changes. Resale values and failure costs follow the price."""

    price: float = 0.0
    running_cost: float = 0.0


def checked_escalation(
    rates: Mapping[str, float] | None, discount_rate: float, horizon: int | None
) -> Escalation:
    """The escalation, refused if costs would grow too fast to have a present value."""
    with named("escalation"):
        drift = record(Escalation, rates or {})
    for key, value in vars(drift).items():
        rate = checks.single(f"escalation.{key}", by_year(f"escalation.{key}", value).squeeze())
        if rate >= discount_rate and not horizon and any(vars(drift).values()):
            raise InputError(
                f"escalation.{key} of {100 * rate:.4g} % is not below the discount rate of "
                f"{100 * discount_rate:.4g} %, so costs for ever have no present value: "
                "give a horizon"
            )
    return drift


@dataclass(frozen=True, eq=False)
class Service:
    """An asset's years 1, 2, ... from now, at today's prices.

    `survives` is the chance of completing each year, and `loss` what a failure costs beyond the
    price of the new asset that follows it.
    """

    outlay: float
    running: FloatArray
    resale: FloatArray
    survives: FloatArray
    loss: float

    @classmethod
    def of(cls, asset: Asset, outlay: float, age: float, price: float) -> Service:
        survives, loss = np.ones(asset.years), 0.0
        if asset.failure_cost is not None:
            from lccmaint.core.lifetime import Lifetime  # SciPy is slow to load for a mere check.

            if (loss := checks.amount("failure_cost", asset.failure_cost) - price) < 0:
                raise InputError(
                    "failure_cost is the whole cost of a failure, including the new asset, and "
                    f"cannot be below its price of {price:,.12g}"
                )
            ages = age + np.arange(asset.years + 1.0)
            hazard = Lifetime(asset.lifetime).single().cumulative_hazard(ages)
            if not np.isfinite(hazard[0]):
                raise InputError(f"by this lifetime no asset reaches the age of {age:g} years")
            survives = np.exp(hazard[0] - hazard[1:])
        return cls(outlay, asset.by_year("running_cost"), asset.by_year("resale"), survives, loss)

    @property
    def starts(self) -> FloatArray:
        """The chance of being in service at the start of each year."""
        return np.append(1.0, self.survives[:-1])

    @property
    def fails(self) -> FloatArray:
        """The chance of failing in each year."""
        return self.starts - self.survives

    @property
    def hazard(self) -> FloatArray:
        """The chance of failing in each year, for an asset that starts it."""
        starts = self.starts
        return np.divide(self.fails, starts, out=np.ones(starts.size), where=starts > 0)

    def marginal_costs(self, rate: float) -> FloatArray:
        """What each further year costs at its end: interest, lost value, running and failure."""
        opening, hazard = np.append(self.outlay, self.resale[:-1]), self.hazard
        return opening * (1 + rate) - (1 - hazard) * self.resale + self.running + hazard * self.loss

    def costs(self, priced: FloatArray, run: FloatArray, after: FloatArray) -> FloatArray:
        """The present value of planning to keep it for 1, 2, ... years, without the outlay.

        For the end of each year, `priced` and `run` are today's worth of a unit that follows the
        price or the running cost, and `after` that of all that follows a replacement then.
        """
        n = min(self.running.size, priced.size)
        priced, run, after = priced[:n], run[:n], after[:n]
        failing = self.fails[:n] * (self.loss * priced + after)
        serving = np.cumsum(self.starts[:n] * self.running[:n] * run + failing)
        return serving + self.survives[:n] * (after - self.resale[:n] * priced)

    def ends(self, years: int) -> FloatArray:
        """The chance that it leaves service at the end of each year, if planned for so many."""
        return np.append(self.fails[: years - 1], self.starts[years - 1])
