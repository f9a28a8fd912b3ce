"""The lifetime that is fitted to records."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import REQUIRED, parameter
from lccmaint.report.schemas.fields import DataFile, Date, Positive, Text
from lccmaint.report.schemas.table_options import AgeOptions, TableOptions, reads_data
from lccmaint.report.schemas.words import value_in_words

if TYPE_CHECKING:
    from lccmaint.fitting.lifetime import LifetimeFit
    from lccmaint.records.lifetimes import Records
    from lccmaint.report.document import Report


__all__ = ["AgeOptions", "CovariateLifetime", "RecordsLifetime", "TableOptions"]

Family = Annotated[
    Literal[
        "weibull", "lognormal", "gamma", "normal", "exponential", "loglogistic", "gompertz", "best"
    ],
    BeforeValidator(lambda name: "".join(filter(str.isalnum, str(name).lower()))),
]
Shape = Annotated[
    Annotated[Positive, Tag("one")] | Annotated[dict[Text, Positive], Tag("each")],
    Discriminator(lambda value: "each" if isinstance(value, Mapping) else "one"),
]
Headings = Annotated[list[Text], BeforeValidator(lambda x: [x] if isinstance(x, str) else x)]
ONE_LIFETIME = (
    "this notebook prices one lifetime, so it cannot use covariates. Use the notebook asset_study "
    "or portfolio, or pick one group of records with `where`"
)


class RecordsLifetime(AgeOptions):
    """A lifetime fitted to a file of records."""

    records: DataFile = parameter(REQUIRED, "File with one row for each life, ended or not")
    distribution: Family = parameter(
        "weibull", "Family to fit; best takes the lowest AIC among the first five"
    )
    shape: Shape | None = parameter(
        None, "Known Weibull shape; with modes it may be given for some, as in {wear: 4}"
    )
    modes: Text | None = parameter(None, "Column that names each failure's mode")
    events: dict[Text, Literal["failed", "censored", "left", "interval"]] | None = parameter(
        None, "The meaning of the file's own event words"
    )
    all_failed: bool | None = parameter(
        None, "The file has no event column: every row is a failure"
    )
    as_of: Date | None = parameter(None, "Day on which dated records end")

    @model_validator(mode="wrap")
    @classmethod
    def _covariates_are_used(cls, keys: Any, validate: Any) -> Any:
        if isinstance(keys, Mapping) and "covariates" in keys.keys() - cls.model_fields.keys():
            raise InputError(ONE_LIFETIME)
        return validate(keys)

    @model_validator(mode="after")
    def _shape_fits(self) -> Self:
        if self.shape is not None and self.distribution != "weibull":
            raise InputError(
                f"shape is a known Weibull shape, so distribution cannot be {self.distribution}"
            )
        if isinstance(self.shape, dict) and not self.modes:
            raise InputError("shape must be one number, as `modes` is not given")
        return self

    def in_words(self, currency: str = "") -> str:
        names = {"best": "Best distribution", "loglogistic": "Log-logistic"}
        words = names.get(self.distribution, self.distribution.title())
        if self.shape:
            words += f" of known shape ({value_in_words(self.shape, '', '')})"
        words += f" fitted to {self.records.name}"
        if self.modes:
            words += f", for each failure mode in the column {self.modes}"
        return words + (f", by {', '.join(self._extra)}" if self._extra else "")

    @reads_data()
    def read(self) -> "Records":
        """The records, in years."""
        return self._fitted[0]

    def model(self) -> dict[str, Any]:
        """What `fit_lifetime` takes beside the sample."""
        return self._model(self.read())

    def fit(self) -> "LifetimeFit":
        """The fit, which is one lifetime."""
        if self._extra:
            raise InputError(ONE_LIFETIME)
        return self._fitted[1]

    def build(self, report: "Report | None" = None) -> Any:
        """The frozen SciPy distribution. With a report, also say what was read and fitted."""
        fit = self.fit()
        if report is not None:
            from lccmaint.report.fitting import describe_fit

            describe_fit(report, self.records.name, self.read(), fit)
        return fit.lifetime

    @property
    def _extra(self) -> list[str]:
        return []

    def _model(self, records: "Records") -> dict[str, Any]:
        modes = records.modes if self.modes else None
        return {"distribution": self.distribution, "shape": self.shape, "modes": modes}

    @cached_property
    def _fitted(self) -> tuple["Records", Any]:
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
            extra=self._extra,
            modes=self.modes,
        )
        try:
            return records, fit_sample(records.sample, **self._model(records))
        except InputError as error:
            raise InputError(f"{self.records.name}: {error}.") from None


class CovariateLifetime(RecordsLifetime):
    """A lifetime fitted to a file of records, which may depend on covariates."""

    covariates: Headings = parameter([], "Columns that the life depends on; numbers or categories")
    categorical: Headings = parameter([], "Covariates whose numbers are codes for categories")

    @model_validator(mode="after")
    def _covariates_fit(self) -> Self:
        if self.covariates and self.modes:
            raise InputError("covariates and modes cannot be fitted together: choose one")
        if len({name.casefold() for name in self.covariates}) < len(self.covariates):
            raise InputError("covariates names a column twice")
        if stray := [name for name in self.categorical if name not in self.covariates]:
            raise InputError(f"categorical names {stray[0]}, which is not among the covariates")
        return self

    def fitted(self) -> Any:
        """The fit, which with covariates is a `CovariateFit`."""
        return self._fitted[1]

    @property
    def _extra(self) -> list[str]:
        return self.covariates

    def _model(self, records: "Records") -> dict[str, Any]:
        if not self.covariates:
            return super()._model(records)
        table = records.extra.astype(dict.fromkeys(self.categorical, "category"))
        return super()._model(records) | {"covariates": table}
