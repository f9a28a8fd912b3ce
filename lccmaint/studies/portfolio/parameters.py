"""Parameters of the portfolio: an asset register, its classes and a budget."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.fields import Count, DataFile, Date, Money, Positive, Rate, Text, Whole
from lccmaint.report.schemas.lifetime import Lifetime
from lccmaint.report.schemas.records import AgeOptions

if TYPE_CHECKING:
    from lccmaint.records.register import Register

Budget = Annotated[
    Annotated[Money, Tag("one")] | Annotated[list[Money], Field(min_length=1), Tag("each")],
    Discriminator(lambda value: "each" if isinstance(value, list | tuple) else "one"),
]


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


class Parameters(Study):
    title: Text = parameter("Replacement programme", "Title of the report")
    asset_register: RegisterFile = parameter(REQUIRED, "Asset register, and how to read it")
    classes: dict[Text, AssetClass] = parameter({}, "Lifetime and costs of each class")
    as_of: Date | None = parameter(None, "Day on which the ages hold and the forecast starts")
    discount_rate: Rate = parameter(0, "Real discount rate", "a year")
    horizon: Annotated[Count, Field(le=100)] = parameter(30, "Length of the forecast", "years")
    budget: Budget | None = parameter(
        None, "Limit on planned replacements: one amount, or one for each year", "money a year"
    )
    budget_years: Count | None = parameter(
        None, "Period for which one amount holds; 10 if left out", "years"
    )
    top: Annotated[Count, Field(le=200)] = parameter(12, "Assets listed in the report")
    seed: Whole = parameter(1, "Seed of the simulation")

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

    def read_register(self) -> "Register":
        """The assets, each with its lifetime, age in years and costs."""
        from lccmaint.records import register

        classes = {
            name: register.AssetClass(
                each.lifetime.build(), each.preventive_cost, each.failure_cost
            )
            for name, each in self.classes.items()
        }
        return register.read_register(
            self.asset_register.file,
            self.asset_register.read_options(),
            classes,
            currency=self.currency,
            as_of=self.as_of,
            unit=self.asset_register.unit,
            usage_per_year=self.asset_register.usage_per_year,
        )
