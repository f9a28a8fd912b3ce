"""Parameters of the asset study: one asset type, from the user's records."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Study, parameter
from lccmaint.report.schemas.fields import (
    Count,
    DataFile,
    Number,
    Positive,
    Probability,
    Rate,
    Text,
    Whole,
)
from lccmaint.report.schemas.records import CovariateLifetime
from lccmaint.report.schemas.table_options import AgeOptions, reads_data
from lccmaint.report.schemas.words import key_in_words, typed

if TYPE_CHECKING:
    from lccmaint.records.readings import Readings


class ReadingsFile(AgeOptions):
    """Inspection readings, and what it costs to inspect."""

    file: DataFile = parameter(REQUIRED, "File with the columns id, time and level")
    failure_level: Number = parameter(REQUIRED, "Reading at which the asset has failed")
    new_level: Number = parameter(0, "Reading of a new asset")
    inspection_cost: Positive = parameter(REQUIRED, "Cost of one inspection", "money")
    method: Literal["likelihood", "moments"] = parameter(
        "likelihood", "How to fit; moments allows readings that stall or fall back"
    )

    @model_validator(mode="after")
    def _room_to_wear(self) -> Self:
        if self.failure_level == self.new_level:
            raise InputError("failure_level must differ from new_level")
        return self

    @reads_data()
    def read(self) -> "Readings":
        """Deterioration since new, against age in years."""
        from lccmaint.records.readings import read_readings

        try:
            return read_readings(
                self.file,
                self.read_options(),
                failure_level=self.failure_level,
                new_level=self.new_level,
                method=self.method,
                unit=self.unit,
                usage_per_year=self.usage_per_year,
            )
        except InputError as error:
            raise InputError(f"readings: {error}") from None

    def in_words(self, currency: str = "") -> str:
        cost = key_in_words(self, "inspection_cost", currency)
        levels = f"{typed(self.new_level)} when new, failed at {typed(self.failure_level)}"
        return f"{self.file.name}: {levels}; {cost} an inspection"

    def reading_at(self, deterioration: Any) -> Any:
        """What the instrument shows after this much deterioration."""
        return self.new_level + (1 if self.failure_level > self.new_level else -1) * deterioration


class Parameters(Study):
    title: Text = parameter("Asset study", "Title of the report")
    lifetime: CovariateLifetime = parameter(REQUIRED, "Lifetime; the records, and how to fit them")
    preventive_cost: Positive = parameter(REQUIRED, "Cost of a planned replacement", "money")
    failure_cost: Positive = parameter(REQUIRED, "Cost of a failure, with its replacement", "money")
    discount_rate: Rate = parameter(0, "Real discount rate", "a year")
    current_interval: Positive | None = parameter(None, "Replacement age used today", "years")
    assets: Count = parameter(1, "Assets in service; for the total saving", role="neutral")
    readings: ReadingsFile | None = parameter(None, "Inspection readings; with how to read them")
    confidence: Annotated[Probability, Field(ge=0.5, le=0.999)] = parameter(
        0.95, "Confidence level of the intervals", role="setting"
    )
    horizon: Annotated[Count, Field(le=500)] | None = parameter(
        None,
        "Period for the spread of cost; about three lives if left out",
        "years",
        role="setting",
    )
    seed: Whole = parameter(1, "Seed of the simulation", role="setting")

    @field_validator("lifetime", mode="before")
    @classmethod
    def _from_records(cls, value: Any) -> Any:
        if not isinstance(value, Mapping) or "records" not in value:
            raise InputError(
                "this study fits the lifetime, so write {records: FILE}. For a known "
                "distribution use the notebook discounted_replacement"
            )
        return value

    @model_validator(mode="after")
    def _one_population_for_readings(self) -> Self:
        if self.readings and self.lifetime.covariates:
            raise InputError(
                "readings describe one kind of asset, so they cannot be combined with covariates. "
                "Leave one out, or pick one group of records with `where`"
            )
        return self

    @field_validator("current_interval")
    @classmethod
    def _in_years(cls, age: float | None) -> float | None:
        if age is not None and age > 200:
            raise InputError(f"is in years, whatever the unit of the records; got {age:g}")
        return age
