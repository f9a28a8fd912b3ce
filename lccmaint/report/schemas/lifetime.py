"""The `lifetime` key: a named distribution, or records to fit one to."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    PlainValidator,
    SerializeAsAny,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from lccmaint.errors import InputError
from lccmaint.records.units import CALENDAR_UNITS_PER_YEAR, UNITS, word
from lccmaint.report.schemas.base import Keys, refuse_unknown
from lccmaint.report.schemas.fields import Positive, Text, read_number
from lccmaint.report.schemas.measures import in_years, split
from lccmaint.report.schemas.records import RecordsLifetime
from lccmaint.report.schemas.words import typed

if TYPE_CHECKING:
    from lccmaint.report.document import Report

FORMS: dict[str, list[tuple[str, ...]]] = {
    "normal": [("mean", "sd")],
    "weibull": [("shape", "scale")],
    "lognormal": [("mean", "sd"), ("median", "sigma")],
    "gamma": [("shape", "scale"), ("mean", "sd")],
    "loglogistic": [("shape", "scale")],
    "gompertz": [("shape", "scale")],
    "exponential": [("mean",), ("scale",)],
    "gamma_process": [("mean_rate", "sd_rate", "failure_level")],
}
TIMES = ("mean", "sd", "scale", "median")
WORDS = {"shape": "shape {}", "sigma": "sigma {}", "sd": "standard deviation {} years"}


class Distribution(Keys):
    """A lifetime in years. `mean` and `sd` are always the life's own, never its logarithm's."""

    distribution: Text
    mean: Positive | None = None
    sd: Positive | None = None
    shape: Positive | None = None
    scale: Positive | None = None
    median: Positive | None = None
    sigma: Positive | None = None
    mean_rate: Positive | None = None
    sd_rate: Positive | None = None
    failure_level: Positive | None = None

    @field_validator("distribution")
    @classmethod
    def _known(cls, name: str) -> str:
        name = re.sub(r"(?<=^log)[-_ ]", "", name.lower()).replace(" ", "_")
        refuse_unknown([name], FORMS, "distribution")
        return name

    @model_validator(mode="before")
    @classmethod
    def _in_years(cls, values: Any) -> Any:
        """Times may be in months or days, or in hours or kilometres with `usage_per_year`."""
        if not isinstance(values, Mapping):
            return values
        values = dict(values)
        usage, unit = values.pop("usage_per_year", None), values.pop("unit", None)
        times = {key: values[key] for key in TIMES if key in values}
        if unit is not None:
            refuse_unknown([UNITS.get(word(str(unit)), unit)], set(UNITS.values()), "unit")
            times = {
                k: v if split(v)[1] else f"{read_number(v):.15e} {unit}" for k, v in times.items()
            }
        units = {UNITS.get(word(split(value)[1])) for value in times.values()}
        used = sorted(filter(None, units - CALENDAR_UNITS_PER_YEAR.keys()))
        if (usage is not None or unit is not None) and not times:
            raise InputError("`unit` and `usage_per_year` convert only " + ", ".join(TIMES))
        if usage is None and used:
            raise InputError(
                f"the lifetime is in {used[0]}, but rates and costs are by the year. Add "
                f"`usage_per_year`, the {used[0]} that one asset runs in a year"
            )
        if usage is not None:
            number, mark = split(usage)
            if len({*units, *([UNITS.get(word(mark))] if mark and used else [])}) > 1:
                raise InputError(
                    "with `usage_per_year`, give every time in one unit, such as hours"
                )
            if not used and units != {None}:
                raise InputError("the lifetime is in calendar time: remove `usage_per_year`")
            if (usage := read_number(number if word(mark) in UNITS else usage)) <= 0:
                raise InputError(f"usage_per_year must be greater than 0; got {usage:g}")
            if not used:  # bare numbers are in the unit of usage, as ages in records are
                return values | {key: read_number(value) / usage for key, value in times.items()}
        elif None in units and len(units - {"years"}) > 1:
            raise InputError(f"give a unit to each of {' and '.join(times)}, or to neither")
        return values | {key: in_years(value, usage) for key, value in times.items()}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = self._given().keys() - {"distribution"}
        forms = FORMS[self.distribution]
        if given not in map(set, forms):
            wanted = ", or ".join(" and ".join(form) for form in forms)
            got = " and ".join(sorted(given)) or "nothing"
            raise InputError(f"a {self.distribution} lifetime takes {wanted}; got {got}")
        return self

    @model_serializer
    def _given(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None}

    def in_words(self, currency: str = "") -> str:
        given = {k: typed(v) for k, v in self._given().items() if k != "distribution"}
        if self.distribution == "gamma_process":
            return (
                "Gamma process: wear of {mean_rate} a year (standard deviation {sd_rate}), "
                "failure at {failure_level}"
            ).format(**given)
        parts = (WORDS.get(key, key + " {} years").format(text) for key, text in given.items())
        name = self.distribution.capitalize().replace("Loglogistic", "Log-logistic")
        return f"{name}: {', '.join(parts)}"

    def build(self, report: "Report | None" = None) -> Any:
        """The frozen SciPy distribution."""
        from scipy import stats

        from lccmaint.core.families import FREEZE
        from lccmaint.core.processes import GammaProcess

        match self._given():
            case {"distribution": "lognormal", "mean": mean, "sd": sd}:
                variance = math.log1p((sd / mean) ** 2)
                return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
            case {"distribution": "gamma", "mean": mean, "sd": sd}:
                return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
            case {"mean_rate": mean, "sd_rate": sd, "failure_level": level}:
                return GammaProcess(mean_rate=mean, sd_rate=sd).first_passage(level)
            case {"distribution": "exponential"}:
                return stats.expon(scale=self.mean or self.scale)
            case given:
                return FREEZE[given.pop("distribution")](**given)


def _either(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, Mapping) and "records" in value:
        return RecordsLifetime.model_validate(value, context=info.context)
    if isinstance(value, Mapping):
        refuse_unknown(value, [*Distribution.model_fields, "unit", "usage_per_year", "records"])
    elif not isinstance(value, Distribution):
        raise InputError(
            "must be a distribution, such as {distribution: weibull, shape: 3, scale: 20}, "
            f"or {{records: FILE}}; got {'nothing' if value is None else value}"
        )
    return Distribution.model_validate(value)


Lifetime = Annotated[Any, PlainValidator(_either), SerializeAsAny()]
