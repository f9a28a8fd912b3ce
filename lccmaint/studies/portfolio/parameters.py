"""Parameters of the portfolio: an asset register, its classes and a budget."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.cash_flows import either
from lccmaint.report.schemas.fields import Count, DataFile, Date, Money, Positive, Rate, Text, Whole
from lccmaint.report.schemas.lifetime import Lifetime
from lccmaint.report.schemas.records import CovariateLifetime
from lccmaint.report.schemas.table_options import AgeOptions, reads_data
from lccmaint.report.schemas.words import value_in_words

if TYPE_CHECKING:
    from lccmaint.records.register import Register

Budget: Any = either(Money, listed=Annotated[list[Money], Field(min_length=1)])


class RegisterFile(AgeOptions):
    """The register, and how to read it."""

    file: DataFile = parameter(REQUIRED, "File with one row for each asset")


class AssetClass(Keys):
    """What the assets of a class share."""

    lifetime: Lifetime = parameter(REQUIRED, "A distribution, or records to fit one to", "years")
    preventive_cost: Positive | None = parameter(
        None, "Cost of a planned replacement, where the register has none", "money"
    )
    failure_cost: Positive | None = parameter(
        None, "Cost of a failure with its replacement, where the register has none", "money"
    )

    @field_validator("lifetime", mode="wrap")
    @classmethod
    def _with_covariates(cls, value: Any, otherwise: Any, info: ValidationInfo) -> Any:
        if isinstance(value, Mapping) and "records" in value:
            return CovariateLifetime.model_validate(value, context=info.context)
        return otherwise(value)

    def typical_life(self) -> Any:
        """The frozen distribution; with covariates, that of the typical unit in the records."""
        if self.has_covariates:
            return self.lifetime.fitted().at().lifetime
        return self.lifetime.build()

    def in_words(self, currency: str = "") -> str:
        costs = {"planned": self.preventive_cost, "failure": self.failure_cost}
        parts = [f"{k} {value_in_words(x, 'money', currency)}" for k, x in costs.items() if x]
        return "; ".join([self.lifetime.in_words(currency), *parts])

    @property
    def has_covariates(self) -> bool:
        """Whether each asset's lifetime follows from its own columns in the register."""
        return bool(getattr(self.lifetime, "covariates", None))


class Parameters(Study):
    title: Text = parameter("Replacement programme", "Title of the report")
    asset_register: RegisterFile = parameter(REQUIRED, "Asset register; with how to read it")
    classes: dict[Text, AssetClass] = parameter({}, "Lifetime and costs of each class")
    as_of: Date | None = parameter(None, "Start of the forecast; the day on which the ages hold")
    discount_rate: Rate = parameter(0, "Real discount rate", "a year")
    horizon: Annotated[Count, Field(le=100)] = parameter(30, "Length of the forecast", "years")
    budget: Budget | None = parameter(
        None, "Budget for planned replacements; one amount, or one for each year", "money a year"
    )
    budget_years: Count | None = parameter(
        None, "Period for which one amount holds; 10 if left out", "years"
    )
    top: Annotated[Count, Field(le=200)] = parameter(
        12, "Assets listed in the report", role="setting"
    )
    seed: Whole = parameter(1, "Seed of the simulation", role="setting")

    @field_validator("asset_register", mode="before")
    @classmethod
    def _file_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value

    @model_validator(mode="after")
    def _budget_period(self) -> Self:
        if self.budget is None and self.budget_years is not None:
            raise InputError("budget_years needs a budget")
        if isinstance(self.budget, list) and self.budget_years not in (None, len(self.budget)):
            raise InputError(
                f"budget lists {len(self.budget)} years, but budget_years is {self.budget_years}"
            )
        if len(self.budgets()) > self.horizon:
            raise InputError(
                f"the budget covers {len(self.budgets())} years, but horizon is {self.horizon}"
            )
        return self

    def budgets(self) -> list[float]:
        """The budget of each year of its period."""
        if self.budget is None or isinstance(self.budget, list):
            return self.budget or []
        return [self.budget] * min(self.budget_years or min(10, self.horizon), 1000)

    def years(self) -> Any:
        """The forecast's years, each named after the calendar year in which most of it lies."""
        import numpy as np

        first = self.as_of.year + (self.as_of.month > 6) if self.as_of else 1
        return first + np.arange(self.horizon)

    @property
    def covariates(self) -> dict[str, list[str]]:
        """The covariates of each class that has some."""
        return {k: x.lifetime.covariates for k, x in self.classes.items() if x.has_covariates}

    @reads_data("asset_register", "classes", "currency", "as_of")
    def read_register(self) -> "Register":
        """The assets, each with its lifetime, age in years and costs."""
        from lccmaint.records import register

        classes = {
            name: register.AssetClass(each.typical_life(), each.preventive_cost, each.failure_cost)
            for name, each in self.classes.items()
        }
        found = register.read_register(
            self.asset_register.file,
            self.asset_register.read_options(),
            classes,
            currency=self.currency,
            as_of=self.as_of,
            unit=self.asset_register.unit,
            usage_per_year=self.asset_register.usage_per_year,
            extra=self.covariates,
        )
        lifetimes = dict(found.lifetimes)
        for name in self.covariates:
            if (rows := found.group == name).any():
                lifetimes[name] = _lifetimes(found, rows, self.classes[name].lifetime)
        return dataclasses.replace(found, lifetimes=lifetimes)


def _lifetimes(register: Any, rows: Any, lifetime: CovariateLifetime) -> Any:
    """These rows' lifetimes. Refuses a value of a covariate that the fit cannot use."""
    import numpy as np

    fit, file = lifetime.fitted(), lifetime.records.name
    for key in lifetime.covariates:
        wanted, good = fit.design.check(key, register.extra[key])
        register.table.require(good | ~rows, key, f"should be {wanted}, as in {file}")
    with np.errstate(all="ignore"):
        lives = fit.lifetimes(register.extra[rows])
        ratio = lives.median() / fit.at().lifetime.median()
    believable = np.full(rows.size, True)
    believable[rows] = (ratio > 1e-4) & (ratio < 1e4)
    register.table.require(
        believable,
        "id",
        f"would live over 10,000 times longer or shorter than the typical unit in {file}. Check "
        f"that {', '.join(lifetime.covariates)} has the same unit in both files",
    )
    return lives
