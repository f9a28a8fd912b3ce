"""Parameters of notebook 05: age standards for a fleet."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.fields import (
    Count,
    Money,
    NonNegative,
    Number,
    Positive,
    Rate,
    Text,
    Whole,
)
from lccmaint.report.schemas.records_file import RecordsFile
from lccmaint.report.schemas.table_options import reads_data
from lccmaint.report.schemas.words import typed, value_in_words

if TYPE_CHECKING:
    from lccmaint.records.usage import UsageRecords

Listed = BeforeValidator(
    lambda value: value if isinstance(value, list | tuple) else [] if value is None else [value]
)
PAIR = {"pair_usage", "pair_age_standard", "pair_cost_cap"}
LOAD = {"full_time_usage", "offered_load", "load_per_vehicle"}
Power = Annotated[NonNegative, Field(le=10)]
Age = Annotated[Count, Field(le=100)]
ByAge = Annotated[list[Number], Listed, Field(min_length=1, max_length=100)]


class RevenueTerm(Keys):
    """coefficient × usage^usage_power."""

    coefficient: Number = parameter(REQUIRED, "Factor of the term")
    usage_power: Power = parameter(1, "Power of the year's usage")

    def in_words(self, currency: str = "") -> str:
        return _product(self.coefficient, currency, usage=self.usage_power)


class CostTerm(Keys):
    """coefficient × usage^usage_power × cumulative usage^cumulative_power."""

    coefficient: Number = parameter(REQUIRED, "Factor of the term")
    usage_power: Power = parameter(0, "Power of the year's usage")
    cumulative_power: Power = parameter(0, "Power of the usage since new")

    def in_words(self, currency: str = "") -> str:
        powers = {"usage": self.usage_power, "cumulative usage": self.cumulative_power}
        return _product(self.coefficient, currency, **powers)


def _product(coefficient: float, currency: str, **powers: float) -> str:
    factors = [name + f"^{typed(x)}" * (x != 1) for name, x in powers.items() if x]
    return " × ".join([value_in_words(coefficient, "money", currency), *factors])


class Parameters(Study):
    title: Text = parameter("State highway sedans", "Title of the report")
    currency: Text = parameter("$", "Sign or name of the money unit; a label, never converted")
    usage_unit: Text = parameter("miles", "Unit of usage; a label, never converted", role="neutral")
    size: Annotated[Count, Field(le=100_000)] = parameter(20, "Size of the fleet", "vehicles")
    mean_usage: Positive | None = parameter(14_487, "Usage of the average vehicle", "a year")
    full_time_usage: Positive | None = parameter(
        None, "Usage of a vehicle that is never idle", "a year"
    )
    offered_load: Positive | None = parameter(
        None, "Offered load; requests a year times the mean job in years", "vehicles"
    )
    load_per_vehicle: Positive = parameter(
        0.7625,
        "Offered load per vehicle; used if only the mean usage is given",
        assumed="The thesis prints no load. This one follows from its mean and full-time usage. "
        "For another fleet, give full_time_usage or offered_load.",
    )
    purchase_price: Money = parameter(10_000, "Price of a new vehicle", "money")
    salvage: ByAge = parameter(
        [0],
        "Salvage value by age; from age 1, and the last entry applies to later ages",
        "money",
        role="neutral",
    )
    operating_cost: Annotated[list[CostTerm], Listed, Field(max_length=20)] = parameter(
        [{"coefficient": 0.005, "usage_power": 0.5, "cumulative_power": 0.7}],
        "Operating and maintenance cost a year; a sum of terms, or [] for none",
    )
    cost_by_age: ByAge = parameter(
        [0],
        "Further cost by age; from age 1, and the last entry applies to later ages",
        "money a year",
        role="neutral",
    )
    revenue: Annotated[list[RevenueTerm], Listed, Field(max_length=20)] | None = parameter(
        None, "Revenue a year; a sum of terms"
    )
    discount_rate: Rate = parameter(0.1, "Effective discount rate", "a year")
    min_age: Age = parameter(1, "Shortest age standard allowed", "years", role="neutral")
    max_age: Age = parameter(20, "Longest age standard allowed", "years", role="neutral")
    fractional_cohorts: bool = parameter(
        False,
        "Equal cohorts with fractions of a vehicle; as in the thesis's Table 11",
        role="setting",
    )
    cohorts: Annotated[list[Whole], Field(min_length=1, max_length=100)] | None = parameter(
        None, "Vehicles of each age today, from 1 to the present standard", "vehicles"
    )
    usage_records: RecordsFile | None = parameter(
        None,
        "Usage records; a file with the columns age and usage, a row for each vehicle and year",
    )
    pair_usage: Annotated[list[Positive], Field(min_length=2, max_length=2)] | None = parameter(
        [7, 3],
        "Two-vehicle illustration: usage of the newer and of the older; null leaves it out",
        "a year",
        role="setting",
    )
    pair_age_standard: Annotated[Count, Field(ge=2, le=40)] = parameter(
        13, "Two-vehicle illustration: age standard of the concave case", "years", role="setting"
    )
    pair_cost_cap: Positive = parameter(
        50, "Two-vehicle illustration: cumulative usage at which cost stops rising", role="setting"
    )
    seed: Whole = parameter(1, "Seed of the simulation", role="setting")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        demand = self.demand()
        if len(demand) != 2:
            raise InputError(
                "give two of mean_usage, full_time_usage and offered_load, which fix the third"
                + "; to leave the mean usage out, write mean_usage: null" * (len(demand) > 2)
            )
        if not self.assumes_load and self.load_per_vehicle != self.default("load_per_vehicle"):
            raise InputError("load_per_vehicle cannot go with offered_load or full_time_usage")
        if demand.get("mean_usage", 0) >= demand.get("full_time_usage", float("inf")):
            raise InputError(
                f"the fleet cannot deliver a mean_usage of {self.mean_usage:,.10g}: it must be "
                f"less than full_time_usage, {self.full_time_usage:,.10g}"
            )
        if self.min_age > self.max_age:
            raise InputError(f"min_age, {self.min_age}, is above max_age, {self.max_age}")
        if self.cohorts and sum(self.cohorts) != self.size:
            raise InputError(
                f"cohorts add up to {sum(self.cohorts):,} vehicles, but size is {self.size:,}"
            )
        if max(self.salvage) > self.purchase_price:
            raise InputError("salvage must not exceed purchase_price")
        if self.pair_usage and self.pair_usage[0] <= self.pair_usage[1]:
            raise InputError("pair_usage must give the newer vehicle's usage first, and greater")
        return self

    @property
    def assumes_load(self) -> bool:
        return self.offered_load is None and self.full_time_usage is None

    @property
    def uses_usage(self) -> bool:
        """Whether any cost or revenue depends on usage."""
        terms = [*self.operating_cost, *(self.revenue or ())]
        return any(term.usage_power or getattr(term, "cumulative_power", 0) for term in terms)

    @property
    def ranked(self) -> bool:
        """Whether it matters which vehicle a crew takes."""
        return self.uses_usage and self.size > 1

    @property
    def illustrated(self) -> bool:
        """Whether to show the two vehicles: for the thesis, or if the study sets their keys."""
        return bool(self.pair_usage) and not (self.own and PAIR.isdisjoint(self.changed()))

    def unused(self) -> set[str]:
        keys = set() if self.illustrated else set(PAIR)
        keys |= set() if self.ranked else {"seed", "fractional_cohorts"}
        if not (self.ranked or self.usage_records):
            keys |= LOAD if self.mean_usage else set()
            keys |= set() if self.uses_usage else {"mean_usage", "usage_unit"}
        return keys - (self.model_fields_set if self.own else set())

    def rests_on(self) -> set[str]:
        keys = super().rests_on()
        keys -= set() if self.ranked and self.assumes_load else {"load_per_vehicle"}
        return keys - (set() if self.uses_usage else {"size", "mean_usage"})

    def at_age(self, key: str, ages: Any) -> Any:
        """The entries of `salvage` or `cost_by_age` at these ages."""
        import numpy as np

        return np.take(getattr(self, key), np.asarray(ages) - 1, mode="clip")

    @reads_data("usage_records")
    def read_usage(self) -> "UsageRecords | None":
        if not self.usage_records:
            return None
        from lccmaint.records.usage import COLUMNS, usage_by_age

        return self.usage_records.read(*COLUMNS).interpret(usage_by_age)

    def standard_today(self, records: "UsageRecords | None") -> int:
        """The standard behind the records, which the cohorts or the oldest vehicle show."""
        if not records:
            return self.max_age
        return len(self.cohorts) if self.cohorts else max(int(records.by_age["age"].max()), 1)

    def demand(self) -> dict[str, float]:
        """The arguments of `Fleet` that say how much it is used."""
        stated = {
            "offered_load": self.load_per_vehicle * self.size
            if self.assumes_load
            else self.offered_load,
            "mean_usage": self.mean_usage,
            "full_time_usage": self.full_time_usage,
        }
        return {key: value for key, value in stated.items() if value is not None}

    def borrowed_inputs(self) -> list[str]:
        """The keys that still describe the thesis's sedans, for the first release's notebook."""
        telling = "currency", "usage_unit", "mean_usage"
        if all(getattr(self, key) == self.default(key) for key in telling):
            return []
        keys = ["mean_usage", "purchase_price", "operating_cost"]
        keys += ["load_per_vehicle"] if self.assumes_load else []
        return [key for key in keys if getattr(self, key) == self.default(key)]

    def describe(self, given: Any) -> list[dict[str, Any]]:
        rows = super().describe(given)
        return [row for row in rows if self.assumes_load or row["key"] != "load_per_vehicle"]
