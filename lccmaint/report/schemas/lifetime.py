"""The `lifetime` key: a named distribution, or records to fit one to."""

import math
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
from lccmaint.report.schemas.base import Keys, refuse_unknown
from lccmaint.report.schemas.fields import Positive, Text
from lccmaint.report.schemas.records import RecordsLifetime
from lccmaint.report.schemas.words import typed

if TYPE_CHECKING:
    from lccmaint.report.document import Report

FORMS: dict[str, list[tuple[str, ...]]] = {
    "normal": [("mean", "sd")],
    "weibull": [("shape", "scale")],
    "lognormal": [("mean", "sd"), ("median", "sigma")],
    "gamma": [("shape", "scale"), ("mean", "sd")],
    "exponential": [("mean",), ("scale",)],
    "gamma_process": [("mean_rate", "sd_rate", "failure_level")],
}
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
        refuse_unknown([name.lower()], FORMS, "distribution")
        return name.lower()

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
        parts = (f"{WORDS.get(key, key + ' {} years').format(text)}" for key, text in given.items())
        return f"{self.distribution.capitalize()}: {', '.join(parts)}"

    def build(self, report: "Report | None" = None) -> Any:
        """The frozen SciPy distribution."""
        from scipy import stats

        from lccmaint.core.processes import GammaProcess

        match self._given():
            case {"distribution": "normal", "mean": mean, "sd": sd}:
                return stats.norm(mean, sd)
            case {"distribution": "weibull", "shape": shape, "scale": scale}:
                return stats.weibull_min(shape, scale=scale)
            case {"distribution": "lognormal", "mean": mean, "sd": sd}:
                variance = math.log1p((sd / mean) ** 2)
                return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
            case {"distribution": "lognormal", "median": median, "sigma": sigma}:
                return stats.lognorm(sigma, scale=median)
            case {"distribution": "gamma", "shape": shape, "scale": scale}:
                return stats.gamma(shape, scale=scale)
            case {"distribution": "gamma", "mean": mean, "sd": sd}:
                return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
            case {"mean_rate": mean, "sd_rate": sd, "failure_level": level}:
                return GammaProcess(mean_rate=mean, sd_rate=sd).first_passage(level)
            case _:
                return stats.expon(scale=self.mean or self.scale)


def _either(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, Mapping) and "records" in value:
        return RecordsLifetime.model_validate(value, context=info.context)
    if isinstance(value, Mapping):
        refuse_unknown(value, [*Distribution.model_fields, "records"])
    elif not isinstance(value, Distribution):
        raise InputError(
            "must be a distribution, such as {distribution: weibull, shape: 3, scale: 20}, "
            f"or {{records: FILE}}; got {'nothing' if value is None else value}"
        )
    return Distribution.model_validate(value)


Lifetime = Annotated[Any, PlainValidator(_either), SerializeAsAny()]
