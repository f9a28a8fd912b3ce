"""Notebook 02. The defaults are the cylinder of paper 2, section 6.3."""

from typing import Annotated, Any, Self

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
from lccmaint.report.schemas.words import key_in_words

LONGEST = 2000  # years
NEEDED = {"lifetime", "preventive_cost", "failure_cost"}
ASSET = NEEDED | {"initial_cost", "resistance_cost"}
SETTINGS = {"max_interval", "risk_aversion", "confidence", "horizon", "histories", "seed"}


class Dike(Keys):
    flood_probability: Annotated[Probability, Field(ge=1e-5, lt=1)] = parameter(
        REQUIRED, "Yearly probability of a flood at today's height"
    )
    flood_cost: Positive = parameter(REQUIRED, "Damage of a flood", "money")
    halving_height: Positive = parameter(
        REQUIRED, "Rise that halves the probability of a flood", "m"
    )
    cost_per_metre: Positive = parameter(REQUIRED, "Cost of each metre of rise", "money")
    fixed_cost: Money = parameter(0, "Cost of starting the works", "money")

    def in_words(self, currency: str = "") -> str:
        words = {key: key_in_words(self, key, currency) for key, _ in self}
        return (
            "Floods of {flood_cost} with a probability of {flood_probability} a year, halved by "
            "each {halving_height} of rise; {cost_per_metre} a metre"
            + (" and {fixed_cost} to start" if self.fixed_cost else "")
        ).format(**words)


class Parameters(Study):
    title: Text = parameter("Cost and risk of a swing bridge cylinder", "Title of the report")
    currency: Text = parameter("NLG", "Sign or name of the money unit; a label, never converted")
    preventive_cost: Positive | None = parameter(30_000, "Cost of a planned replacement", "money")
    failure_cost: Positive | None = parameter(
        100_000, "Cost of a failure, including the replacement", "money"
    )
    initial_cost: Money = parameter(0, "First purchase", "money")
    discount_rate: Rate = parameter(0.05, "Real discount rate", "a year")
    lifetime: Lifetime | None = parameter(
        {
            "distribution": "gamma_process",
            "mean_rate": 100 / 15,
            "sd_rate": 1.81,
            "failure_level": 100,
        },
        "Lifetime distribution; null leaves the asset out",
        "years",
        assumed="The paper says that the expected condition reaches the failure level after 15 "
        "years, but not how much the wear varies. We assume a standard deviation of 1.81 % of the "
        "failure level a year.",
    )
    resistance_cost: Positive | None = parameter(
        150,
        "Part of the planned cost for each unit of a gamma process's failure level; give it to "
        "find the best initial resistance",
        "money",
        assumed="The paper mentions the optimal initial resistance without an example. We suppose "
        "that half of the cylinder's price is proportional to its resistance.",
    )
    max_interval: Annotated[Count, Field(ge=2, le=LONGEST)] | None = parameter(
        None,
        "Longest planned age to show; about five median lives if left out",
        "years",
        role="setting",
    )
    risk_aversion: NonNegative = parameter(
        1, "Expected cost worth paying to remove one unit of standard deviation", role="setting"
    )
    confidence: Annotated[Probability, Field(ge=0.5, lt=1)] = parameter(
        0.95, "Probability that the budget must suffice", role="setting"
    )
    horizon: Annotated[Count, Field(le=LONGEST)] | None = parameter(
        50, "Bounded horizon to compare with the unbounded one", "years", role="setting"
    )
    histories: Annotated[Count, Field(ge=1000, le=10_000_000)] = parameter(
        100_000, "Monte Carlo histories; fewer are run if they would take long", role="setting"
    )
    seed: Whole = parameter(0, "Seed of the simulations", role="setting")
    dike: Dike | None = parameter(
        {
            "flood_probability": 0.01,
            "flood_cost": 500_000_000,
            "halving_height": 0.3,
            "cost_per_metre": 12_000_000,
            "fixed_cost": 8_000_000,
        },
        "Dike; the example stays out of a study with inputs of its own",
        assumed="The paper gives formulas for floods and no numbers, so these are invented.",
    )

    @property
    def sign(self) -> str:
        """The paper's guilders never pass for the user's money."""
        return "" if self.own and "currency" not in self.model_fields_set else self.currency

    @property
    def has_asset(self) -> bool:
        """Whether the study is about an asset that is replaced, and not only about a dike."""
        if any(getattr(self, key) is None for key in NEEDED):
            return False
        return not (self.own and self.has_dike) or bool(ASSET & self.model_fields_set)

    @property
    def has_dike(self) -> bool:
        no_asset = any(getattr(self, key) is None for key in NEEDED)
        return no_asset or self._wanted("dike")

    @property
    def has_wear(self) -> bool:
        return self.has_asset and getattr(self.lifetime, "mean_rate", None) is not None

    @property
    def has_resistance(self) -> bool:
        return self.has_wear and self._wanted("resistance_cost") and not self._against_resistance()

    def unused(self) -> set[str]:
        keys = set() if self.has_asset else ASSET | SETTINGS
        parts = {"dike": self.has_dike, "resistance_cost": self.has_resistance}
        return keys | {key for key, used in parts.items() if not used}

    def _wanted(self, key: str) -> bool:
        """A built-in example stays out of a user's own study."""
        return getattr(self, key) is not None and (not self.own or key in self.model_fields_set)

    def _against_resistance(self) -> str:
        level = getattr(self.lifetime, "failure_level", None)
        if not (level and self.resistance_cost and self.preventive_cost and self.failure_cost):
            return "needs a lifetime with distribution gamma_process"
        if self.resistance_cost * level > self.preventive_cost:
            return "times the failure_level is part of preventive_cost, so it cannot exceed it"
        if self.failure_cost < self.preventive_cost:
            return "needs a failure_cost that includes the replacement"
        return ""

    @field_validator("initial_cost", "risk_aversion", mode="before")
    @classmethod
    def _null_is_zero(cls, value: Any) -> Any:
        return 0 if value is None else value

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

    @model_validator(mode="after")
    def _describes_something(self) -> Self:
        changed = {key for key in ASSET & self.changed() if getattr(self, key) is not None}
        for key in sorted(NEEDED):
            if getattr(self, key) is None and (changed or self.dike is None):
                raise InputError(
                    f"{key}: is required for an asset, and may be null only for a dike alone"
                )
        if "resistance_cost" in changed and (problem := self._against_resistance()):
            raise InputError(f"resistance_cost: {problem}")
        return self
