"""The report that closes a sweep. The pipeline writes these keys; users give only `compare`."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter
from lccmaint.report.schemas.fields import ReportName, Text


class Case(Keys):
    label: Text
    report: ReportName


class Parameters(Study):
    title: Text = parameter("Scenarios", "Title of the report")
    cases: Annotated[list[Case], Field(min_length=1)] = parameter(
        REQUIRED, "Each scenario and its report"
    )
    varied: list[Text] = parameter([], "The keys that the scenarios change")
    compare: Annotated[
        list[Text],
        BeforeValidator(lambda keys: [keys] if isinstance(keys, str) else keys),
        Field(max_length=6),
    ] = parameter([], "Results to compare; the notebook's headline if left out")

    def reports_needed(self) -> list[str]:
        return [case.report for case in self.cases]
