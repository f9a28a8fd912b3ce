"""Notebook 02. The defaults are the cylinder of paper 2, section 6.3."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.fields import (
    Count,
    Money,
    NonNegative,
    Positive,
    Probability,
    Rate,
    Text,
    Whole,
)
from lccmaint.report.schemas.lifetime import Lifetime

LONGEST = 2000  # years


class Dike(Keys):
    flood_probability: Annotated[Probability, Field(ge=1e-5, lt=1)] = parameter(
        REQUIRED, "Chance of a flood at today's height", "a year"
    )
    flood_cost: Positive = parameter(REQUIRED, "Damage of a flood", "money")
    halving_height: Positive = parameter(REQUIRED, "Rise that halves the chance of a flood", "m")
    cost_per_metre: Positive = parameter(REQUIRED, "Cost of each metre of rise", "money")
    fixed_cost: Money = parameter(0, "Cost of starting the works", "money")


class Parameters(Study):
    title: Text = parameter("Cost and risk of a swing bridge cylinder", "Title of the report")
    currency: Text = parameter("NLG", "Sign or name of the money unit; a label, never converted")
    preventive_cost: Positive = parameter(30_000, "Cost of a planned replacement", "money")
    failure_cost: Positive = parameter(
        100_000, "Whole cost of a failure and its replacement", "money"
    )
    initial_cost: Money = parameter(0, "First purchase", "money")
    discount_rate: Rate = parameter(0.05, "Real discount rate", "a year")
    lifetime: Lifetime = parameter(
        {
            "distribution": "gamma_process",
            "mean_rate": 100 / 15,
            "sd_rate": 1.81,
            "failure_level": 100,
        },
        "Life of the asset",
        "years",
        assumed="The paper says that the expected condition reaches the failure level after 15 "
        "years, but not how much the wear varies. The standard deviation of 1.81 % of the "
        "failure level a year is ours.",
    )
    max_interval: Annotated[Count, Field(ge=2, le=LONGEST)] | None = parameter(
        None, "Longest planned age to compare; about five median lives if left out", "years"
    )
    risk_aversion: NonNegative = parameter(
        1, "Expected cost worth paying to remove one unit of standard deviation"
    )
    confidence: Annotated[Probability, Field(ge=0.5, lt=1)] = parameter(
        0.95, "Chance that the budget must suffice"
    )
    horizon: Annotated[Count, Field(le=LONGEST)] = parameter(
        50, "Bounded horizon to compare with the unbounded one", "years"
    )
    histories: Annotated[Count, Field(ge=1000, le=10_000_000)] = parameter(
        100_000, "Cost histories to simulate"
    )
    seed: Whole = parameter(0, "Seed of the simulations")
    dike: Dike | None = parameter(
        {
            "flood_probability": 0.01,
            "flood_cost": 500_000_000,
            "halving_height": 0.3,
            "cost_per_metre": 12_000_000,
            "fixed_cost": 8_000_000,
        },
        "The dike of the flood example, if there is one",
        assumed="The paper gives formulas for floods and no numbers, so these are invented.",
    )

    @field_validator("discount_rate")
    @classmethod
    def _discounts(cls, rate: float) -> float:
        if rate < 1e-3:
            raise InputError(
                "must be at least 0.1 %: this study is about present values over an unbounded "
                "horizon, which are infinite without discounting"
            )
        return rate

    @model_validator(mode="after")
    def _reach_the_tail(self) -> Self:
        if self.histories < (needed := round(50 / (1 - self.confidence))):
            raise InputError(
                f"histories: must be at least {needed} to find a budget at this confidence"
            )
        return self
