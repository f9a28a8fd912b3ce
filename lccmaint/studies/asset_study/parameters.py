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
from lccmaint.report.schemas.records import AgeOptions, RecordsLifetime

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

    def reading_at(self, deterioration: Any) -> Any:
        """What the instrument shows after this much deterioration."""
        return self.new_level + (1 if self.failure_level > self.new_level else -1) * deterioration


class Parameters(Study):
    title: Text = parameter("Asset study", "Title of the report")
    lifetime: RecordsLifetime = parameter(REQUIRED, "Records of lives, and how to read them")
    preventive_cost: Positive = parameter(REQUIRED, "Cost of a planned replacement", "money")
    failure_cost: Positive = parameter(REQUIRED, "Cost of a failure, with its replacement", "money")
    discount_rate: Rate = parameter(0, "Real discount rate", "a year")
    current_interval: Positive | None = parameter(None, "Replacement age used today", "years")
    assets: Count = parameter(1, "Assets in service, for the total saving")
    readings: ReadingsFile | None = parameter(None, "Inspection readings, and how to read them")
    confidence: Annotated[Probability, Field(ge=0.5, le=0.999)] = parameter(
        0.95, "Confidence level of the intervals"
    )
    horizon: Annotated[Count, Field(le=500)] | None = parameter(
        None, "Period for the spread of cost; about three lives if left out", "years"
    )
    seed: Whole = parameter(1, "Seed of the simulation")

    @field_validator("lifetime", mode="before")
    @classmethod
    def _from_records(cls, value: Any) -> Any:
        if not isinstance(value, Mapping) or "records" not in value:
            raise InputError(
                "this study fits the lifetime, so write {records: FILE}. For a known "
                "distribution use the notebook discounted_replacement"
            )
        return value

    @field_validator("current_interval")
    @classmethod
    def _in_years(cls, age: float | None) -> float | None:
        if age is not None and age > 200:
            raise InputError(f"is in years, whatever the unit of the records; got {age:g}")
        return age
