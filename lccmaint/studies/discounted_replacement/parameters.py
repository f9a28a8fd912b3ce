"""Notebook 01. The defaults are the cylinder of paper 1, section 3.4."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import Study, parameter
from lccmaint.report.schemas.fields import Count, Money, Positive, Probability, Rate, Text
from lccmaint.report.schemas.lifetime import Lifetime


class Parameters(Study):
    title: Text = parameter("Swing bridge cylinder", "Title of the report")
    currency: Text = parameter("€", "Sign or name of the money unit; a label, never converted")
    preventive_cost: Positive = parameter(30_000, "Cost of a planned replacement", "money")
    failure_cost: Positive = parameter(
        100_000, "Cost of a failure, including the replacement", "money"
    )
    discount_rate: Rate = parameter(0.05, "Real discount rate", "a year")
    lifetime: Lifetime = parameter(
        {"distribution": "normal", "mean": 15, "sd": 1.5}, "Lifetime distribution", "years"
    )
    assets: Count = parameter(1, "Number of identical assets", role="neutral")
    initial_cost: Money | None = parameter(
        None, "First purchase; the planned cost if left out", "money"
    )
    operating_cost: Money = parameter(0, "Operating cost of a new asset", "money a year")
    operating_cost_growth: Money = parameter(
        0, "Rise in operating cost with each year of age", "money a year"
    )
    salvage_value: Money = parameter(0, "Salvage value at a planned replacement", "money")
    demolition_cost: Money = parameter(0, "Demolition cost at every replacement", "money")
    minimum_reliability: Annotated[Probability, Field(lt=1)] = parameter(
        0, "Minimum reliability at the planned replacement"
    )
    steps_per_year: Annotated[Count, Field(le=52)] = parameter(
        1, "Steps per year of the stepwise calculation", role="setting"
    )

    def running_cost(self) -> Callable[[Any], Any] | None:
        """The operating cost per year as a function of age, if there is one."""
        if not (self.operating_cost or self.operating_cost_growth):
            return None
        return lambda age: self.operating_cost + self.operating_cost_growth * age

    def steps_within(self, longest: float) -> int:
        """The steps a year, or more if even the first would miss the minimum reliability."""
        return self.steps_per_year if longest * self.steps_per_year > 1 else math.ceil(4 / longest)

    @model_validator(mode="after")
    def _replacement_costs_something(self) -> Self:
        if self.salvage_value >= self.preventive_cost + self.demolition_cost:
            raise InputError(
                "salvage_value: must be less than preventive_cost plus demolition_cost, or "
                "replacing without pause would cost nothing"
            )
        return self
