"""The keys that say how to read a table, and the lifetime that is fitted to records."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, Keys, parameter
from lccmaint.report.schemas.fields import DataFile, Date, Positive, Text

if TYPE_CHECKING:
    from lccmaint.fitting.lifetime import LifetimeFit
    from lccmaint.records.lifetimes import Records
    from lccmaint.records.table import ReadOptions
    from lccmaint.report.document import Report


class TableOptions(Keys):
    """What settles a doubt about a CSV, TSV or xlsx file. Most files need none of these."""

    columns: dict[Text, Text | None] | None = parameter(
        None, "The file's heading for each of our column names; null leaves a column unread"
    )
    sheet: Text | None = parameter(None, "Sheet of a workbook")
    encoding: Text | None = parameter(None, "Code page of a text file, such as cp1251")
    delimiter: str | None = parameter(None, "Character between cells, or tab")
    decimal: Literal[".", ","] | None = parameter(None, "Decimal mark")
    date_format: Text | None = parameter(
        None, "day-first, month-first, serial, or a pattern such as %d/%m/%y"
    )

    @model_serializer(mode="wrap")
    def _file_first(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        keys = dump(self)
        return {key: keys[key] for key in ("records", "file") if key in keys} | keys

    def in_words(self, currency: str = "") -> str:
        """The file's name. The notes on reading it say what the options did."""
        return next(value.name for _, value in self if isinstance(value, Path))

    def read_options(self) -> "ReadOptions":
        """These keys, as `read_table` takes them."""
        from lccmaint.records.table import ReadOptions

        given = {key: getattr(self, key) for key in TableOptions.model_fields}
        return ReadOptions(**{key: value for key, value in given.items() if value is not None})


class AgeOptions(TableOptions):
    """A table that holds ages."""

    unit: Text | None = parameter(None, "Unit of the ages, such as hours, if no heading names it")
    usage_per_year: Positive | None = parameter(
        None, "Hours, kilometres or cycles that one asset runs in a year"
    )


class RecordsLifetime(AgeOptions):
    """A lifetime fitted to a file of records."""

    records: DataFile = parameter(REQUIRED, "File with one row for each life, ended or not")
    distribution: Literal["weibull", "lognormal", "gamma", "normal", "exponential", "best"] = (
        parameter("weibull", "Family to fit; best takes the lowest AIC")
    )
    events: dict[Text, Literal["failed", "censored", "left", "interval"]] | None = parameter(
        None, "The meaning of the file's own event words"
    )
    all_failed: bool | None = parameter(
        None, "The file has no event column: every row is a failure"
    )
    as_of: Date | None = parameter(None, "Day on which dated records end")

    def in_words(self, currency: str = "") -> str:
        family = "Best distribution" if self.distribution == "best" else self.distribution.title()
        return f"{family} fitted to {self.records.name}"

    def read(self) -> "Records":
        """The records, in years."""
        return self._fitted[0]

    def fit(self) -> "LifetimeFit":
        """The fit of the chosen family."""
        return self._fitted[1]

    def build(self, report: "Report | None" = None) -> Any:
        """The frozen SciPy distribution. With a report, also say what was read and fitted."""
        if report is not None:
            from lccmaint.report.fitting import describe_fit

            describe_fit(report, self.records.name, self.read(), self.fit())
        return self.fit().lifetime

    @cached_property
    def _fitted(self) -> tuple["Records", "LifetimeFit"]:
        from lccmaint.fitting.lifetime import fit_sample
        from lccmaint.records.lifetimes import load_records

        records = load_records(
            self.records,
            self.read_options(),
            events=self.events,
            all_failed=bool(self.all_failed),
            as_of=self.as_of,
            unit=self.unit,
            usage_per_year=self.usage_per_year,
            yearly=True,
        )
        try:
            return records, fit_sample(records.sample, self.distribution)
        except InputError as error:
            raise InputError(f"{self.records.name}: {error}.") from None
