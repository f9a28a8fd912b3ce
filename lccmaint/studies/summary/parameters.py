"""Notebook 06. It has no inputs of its own, only the reports that it reads."""

from typing import Annotated

from pydantic import Field, field_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import Study, parameter
from lccmaint.report.schemas.fields import ReportName, Text
from lccmaint.shipped import PAPERS
from lccmaint.studies.summary.reports import Stored, read_studies


class Parameters(Study):
    title: Text = parameter("Five papers on life-cycle cost", "Title of the report")
    reports: Annotated[list[ReportName], Field(min_length=1, max_length=50)] = parameter(
        list(PAPERS), "Report folders to sum up, in the same output folder", role="setting"
    )

    @field_validator("reports")
    @classmethod
    def _each_once(cls, names: list[str]) -> list[str]:
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"{twice[0]} is given twice; keep one")
        return names

    def read_reports(self) -> dict[str, Stored]:
        return read_studies(self.reports)

    def reports_needed(self) -> list[str]:
        return self.reports
