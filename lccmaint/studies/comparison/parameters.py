"""The report that closes a sweep. The pipeline writes these keys; users give only `compare`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from lccmaint.errors import InputError
from lccmaint.report.export import flatten
from lccmaint.report.schemas.base import REQUIRED, Keys, Study, parameter, refuse_unknown
from lccmaint.report.schemas.fields import ReportName, Text


class Case(Keys):
    label: Text
    report: ReportName
    name: Text = ""  # if it is a named scenario
    words: Text = ""  # the label, as a reader sees it
    inputs: list[Text] = parameter([], "The value of each varied key, in words")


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
    labels: dict[Text, Text] = parameter({}, "What each varied key means")
    shared: dict[str, str] = parameter({}, "The given inputs that do not vary, in words")
    cautions: list[str] = parameter([], "Doubts about the table of scenarios")
    notes: list[str] = parameter([], "How the table of scenarios was read")
    left_out: list[dict[str, Any]] = parameter([], "Its rows that were left out")

    def reports_needed(self) -> list[str]:
        return [case.report for case in self.cases]

    def unused(self) -> set[str]:
        """Wording that the report shows already."""
        return {"cases", "labels", "shared", "cautions", "notes", "left_out"}


def refuse_unknown_results(keys: Sequence[str], stored: Iterable[Mapping[str, Any]]) -> None:
    """Each key must be a result in one of these results.json, at least."""
    known = {key: None for each in stored for key in flatten(each["results"])}
    choices = sorted((key for key in known if "[" not in key), key=lambda k: "headline." not in k)
    try:
        refuse_unknown([key for key in keys if key not in known], choices, "result")
    except InputError as error:
        raise InputError(f"compare: {error}") from None
