"""Parameters of notebook 04: overhaul and replacement."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.fields import NonNegative, Number, Positive, Rate, Text, Whole
from lccmaint.report.schemas.records_file import RecordsFile

CURVES = "linear_improvement", "s_curve_since_overhaul", "s_curve_since_replacement"


class OperatingCost(Keys):
    """The cost a year of equipment that is never overhauled: one of the two keys."""

    polynomial: Annotated[list[Number], Field(min_length=1, max_length=12)] | None = parameter(
        None, "Coefficients of 1, age, age² and so on"
    )
    table: Annotated[dict[NonNegative, Number], Field(min_length=2, max_length=500)] | None = (
        parameter(None, "Cost at each age, as {age: cost}, joined by straight lines")
    )

    @model_validator(mode="before")
    @classmethod
    def _list_alone(cls, value: Any) -> Any:
        return {"polynomial": value} if isinstance(value, list) else value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.polynomial is None) == (self.table is None):
            raise InputError("give either polynomial or table")
        return self


class Line(Keys):
    slope: Positive = parameter(REQUIRED, "b: the fall in yearly cost for each year waited")


class SCurve(Keys):
    ceiling: Positive = parameter(REQUIRED, "m: the greatest fall in yearly cost")
    displacement: Positive = parameter(REQUIRED, "α: the larger, the later the rise")
    growth_rate: Positive = parameter(REQUIRED, "β: the speed of the rise, a year")


class Parameters(Study):
    title: Text = parameter("Deteriorating equipment", "Title of the report")
    currency: Text = parameter("m.u.", "Sign or name of the money unit; a label, never converted")
    operating_cost: OperatingCost = parameter(
        {"polynomial": [4000, 8000]}, "Operating cost by age, without overhauls", "money a year"
    )
    replacement_cost: Positive = parameter(70_000, "Cost of a replacement", "money")
    overhaul_cost: Positive = parameter(5000, "Cost of an overhaul", "money")
    linear_improvement: Line | None = parameter(
        {"slope": 4000}, "Linear improvement", "money a year"
    )
    s_curve_since_overhaul: SCurve | None = parameter(
        {"ceiling": 12_000, "displacement": 7.29, "growth_rate": 1.1},
        "S-shaped improvement since overhaul",
        "money a year",
    )
    s_curve_since_replacement: SCurve | None = parameter(
        {"ceiling": 20_000, "displacement": 5.8, "growth_rate": 0.89},
        "S-shaped improvement since replacement",
        "money a year",
        assumed='Our copy of the paper reads ".58" for the displacement. Its printed costs '
        "need 5.8.",
    )
    overhaul_records: RecordsFile | None = parameter(
        None, "File of observed overhauls to fit the curves to: age, previous_age and effect"
    )
    discount_rate: Rate = parameter(0, "Effective discount rate", "a year")
    trial_discount_rate: Annotated[Rate, Field(gt=0)] = parameter(
        0.105170918, "Effective rate to try when the discount rate is 0", "a year"
    )
    max_age: Positive | None = parameter(None, "Greatest replacement age allowed", "years")
    max_overhauls: Annotated[Whole, Field(le=200)] = parameter(
        50, "Greatest number of overhauls in one life"
    )
    seed: Whole = parameter(0, "Seed of the random schedules that compare models 1 and 4")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        curves = [key for key in CURVES if getattr(self, key)]
        if not curves:
            raise InputError(f"keep at least one of {', '.join(CURVES)}")
        for key in curves if self.overhaul_records else ():
            if getattr(self, key) != self.default(key):
                raise InputError(
                    f"{key} would be replaced by the fit to overhaul_records: leave it out to "
                    "fit that curve, or write null to skip it"
                )
        table = self.operating_cost.table
        if table and self.max_age and self.max_age > max(table):
            raise InputError(
                f"max_age is {self.max_age:g}, but the operating_cost table ends at {max(table):g}"
            )
        return self

    def own_curves(self) -> list[str]:
        """The curves that differ from the paper's."""
        return [key for key in CURVES if getattr(self, key) not in (None, self.default(key))]

    def borrowed_curves(self) -> list[str]:
        """The curves that are still the paper's, though the operating cost is not."""
        if self.overhaul_records or self.operating_cost == self.default("operating_cost"):
            return []
        return [key for key in CURVES if getattr(self, key) == self.default(key)]

    def describe(self, given: Any) -> list[dict[str, Any]]:
        unused = [*CURVES] if self.overhaul_records else []
        unused += ["trial_discount_rate"] if self.discount_rate else []
        return [row for row in super().describe(given) if row["key"] not in unused]
