"""The lifetime that is fitted to records."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, parameter
from lccmaint.report.schemas.fields import DataFile, Date, Text
from lccmaint.report.schemas.table_options import AgeOptions, TableOptions, reads_data

if TYPE_CHECKING:
    from lccmaint.fitting.lifetime import LifetimeFit
    from lccmaint.records.lifetimes import Records
    from lccmaint.report.document import Report


__all__ = ["AgeOptions", "RecordsLifetime", "TableOptions"]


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

    @reads_data()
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
