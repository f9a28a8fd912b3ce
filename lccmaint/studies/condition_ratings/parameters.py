"""Parameters of the condition ratings study."""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Study, parameter, refuse_unknown
from lccmaint.report.schemas.cash_flows import either
from lccmaint.report.schemas.fields import (
    Count,
    Date,
    Money,
    Number,
    Positive,
    Probability,
    Rate,
    Text,
)
from lccmaint.report.schemas.records_file import RecordsFile
from lccmaint.report.schemas.table_options import AgeOptions, reads_data

if TYPE_CHECKING:
    from lccmaint.records.grades import Ratings

COSTS = "inspection_cost", "preventive_cost", "failure_cost"
GradeList: Any = either(list[Text], group=dict[Text, Number])
CostByGrade: Any = either(Positive, listed=list[Money], group=dict[Text, Money])


class RatingsFile(RecordsFile, AgeOptions):
    """``bridges.csv``, or the file with the options for reading it."""

    year_columns: Text | None = parameter(
        None, "The word beside the year in the ratings' headings, if other columns have years too"
    )


class Parameters(Study):
    title: Text = parameter("Condition ratings", "Title of the report")
    ratings: RatingsFile = parameter(
        REQUIRED, "Ratings; id, time (an age, a year or a date) and grade, or a column a year"
    )
    grades: GradeList = parameter(
        REQUIRED, "Grades, best first; or an index's lower bounds, as in {good: 80, poor: 0}"
    )
    inspection_cost: Positive | None = parameter(None, "Cost of an inspection", "money")
    preventive_cost: CostByGrade | None = parameter(
        None, "Cost of a repair to as good as new; one amount, or one for each grade", "money"
    )
    failure_cost: Positive | None = parameter(
        None, "Cost of a failure, with its repair; the last grade is failure", "money"
    )
    downtime_cost: Positive | None = parameter(
        None, "Cost of an unnoticed failure; if only an inspection shows it", "money a year"
    )
    discount_rate: Rate = parameter(0, "Real discount rate", "a year")
    current_interval: Positive | None = parameter(None, "Inspection interval used today", "years")
    as_of: Date | None = parameter(
        None, "Day on which the forecast starts; without it, the latest ratings count as today's"
    )
    horizon: Annotated[Count, Field(le=200)] = parameter(
        20, "Period of the forecast", "years", role="setting"
    )
    confidence: Annotated[Probability, Field(ge=0.5, le=0.999)] = parameter(
        0.95, "Confidence level of the intervals", role="setting"
    )

    @model_validator(mode="after")
    def _costs_go_together(self) -> Self:
        absent = [key for key in COSTS if getattr(self, key) is None]
        wanted = len(absent) < len(COSTS) or self.downtime_cost is not None or self.current_interval
        if absent and wanted:
            raise InputError(f"{' and '.join(absent)} must be given too, to price a policy")
        if len(self.grades) < 2:
            raise InputError("grades must name two or more grades, best first")
        self._repair_costs()
        return self

    def costs(self) -> dict[str, Any]:
        """The costs as `GradedInspection` takes them; empty if the study has none."""
        if self.failure_cost is None:
            return {}
        keys = *COSTS, "downtime_cost", "discount_rate"
        return {key: getattr(self, key) for key in keys} | {"preventive_cost": self._repair_costs()}

    def _repair_costs(self) -> Any:
        cost, (*sound, failed) = self.preventive_cost, self.grades
        if isinstance(cost, list):
            if len(cost) not in (len(sound), len(sound) + 1):
                raise InputError(
                    f"preventive_cost must list {len(sound)} amounts, for {', '.join(sound)}; or "
                    f"name the grades, as in {{{sound[-1]}: 60000}}"
                )
            cost = dict(zip(self.grades, cost, strict=False))
        if not isinstance(cost, Mapping):
            return cost
        refuse_unknown(cost, list(self.grades), "grade in preventive_cost")
        if cost.get(failed, self.failure_cost) != self.failure_cost:
            raise InputError(
                f"preventive_cost: the last grade, {failed}, is failure, and failure_cost is its "
                "whole cost. Leave it out here"
            )
        # A best grade at no cost means that nothing is done there, not that renewal is free.
        given = {grade: cost[grade] for grade in sound if cost.get(grade)}
        for better, worse in pairwise([None, *sound]):
            if worse not in given and (better in given or worse == sound[-1]):
                raise InputError(
                    f"preventive_cost needs an amount above zero for {worse}; only the best "
                    "grades may be left out"
                )
        return given

    def unused(self) -> set[str]:
        return set() if self.failure_cost else {"discount_rate"}

    @reads_data("ratings", "grades", "as_of")
    def read_ratings(self) -> "Ratings":
        """The ratings, with times in years."""
        return self._ratings

    @cached_property
    def _ratings(self) -> "Ratings":
        from lccmaint.fitting.ratings import departures
        from lccmaint.records.ratings import load_ratings

        file = self.ratings
        ratings = load_ratings(
            file.file,
            file.read_options(),
            self.grades,
            as_of=self.as_of,
            year_columns=file.year_columns,
            unit=file.unit,
            usage_per_year=file.usage_per_year,
        )
        try:
            departures(ratings)  # so that `lccmaint check` finds ratings too thin to fit
        except InputError as error:
            raise InputError(f"{file.file.name}: {error}.") from None
        return ratings
