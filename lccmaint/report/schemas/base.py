"""What every schema shares: the title block, unknown keys, messages and the list of inputs."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, model_validator
from pydantic_core import ErrorDetails

from lccmaint.errors import InputError
from lccmaint.report.schemas.fields import Date, Text

REQUIRED: Any = ...


def parameter(default: Any, meaning: str, unit: str = "", *, assumed: str = "") -> Any:
    """Declare a key. `assumed` gives the reason where its default is ours and not the paper's."""
    return Field(default, description=meaning, json_schema_extra={"unit": unit, "assumed": assumed})


def refuse_unknown(names: Iterable[Any], known: Collection[str], kind: str = "key") -> None:
    """Raise InputError for names that are not known, with the nearest that is."""
    problems = []
    for name in (str(name) for name in names if name not in known):
        nearest = difflib.get_close_matches(name.lower(), known, n=1)
        hint = f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(known)}"
        if name.isdigit():
            hint = "if it is the end of a number, write a decimal point and not a comma"
        problems.append(f"unknown {kind} {name}: {hint}")
    if problems:
        raise InputError("; ".join(problems))


class Keys(BaseModel):
    """A group of keys. One that is not declared is an error."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            refuse_unknown(values, cls.model_fields)
        return values


class Study(Keys):
    """The keys of every notebook. They dress the report, and no result depends on them."""

    title: Text = parameter("Life-cycle cost study", "Title of the report")
    currency: Text = parameter("", "Sign or name of the money unit; a label, never converted")
    author: Text | None = parameter(None, "Author, for the title block")
    reviewer: Text | None = parameter(None, "Reviewer, for the title block")
    reference: Text | None = parameter(None, "Your project or file reference, for the title block")
    date: Date | None = parameter(None, "Date of the report; the day of the run if left out")

    @classmethod
    def read(cls, values: Mapping[str, Any], locate: Callable[[str], Path] | None = None) -> Self:
        """Validate, with one line a mistake. `locate` turns a data file's name into its path."""
        try:
            return cls.model_validate(values, context={"locate": locate} if locate else None)
        except ValidationError as error:
            lines = dict.fromkeys(_explain(each, values) for each in error.errors())
            raise InputError("\n".join(lines)) from None

    def reports_needed(self) -> list[str]:
        """The report folders whose results this study reads."""
        return []

    def changed(self) -> set[str]:
        """The keys, apart from those that dress the report, whose values are not the defaults."""
        keys = type(self).model_fields.keys() - Study.model_fields.keys()
        return {key for key in keys if getattr(self, key) != self.default(key)}

    def describe(self, given: Collection[str]) -> list[dict[str, Any]]:
        """Each key with its meaning, value and unit, and where the value came from."""
        rows = []
        for key, value in self.model_dump(mode="json").items():
            field = type(self).model_fields[key]
            extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
            unit = str(extra.get("unit", "")).replace("money", self.currency or "money")
            assumed = extra.get("assumed", "")
            if assumed and getattr(self, key) != self.default(key):
                assumed = ""
            origin = "assumed" if assumed else "given" if key in given else "default"
            rows.append(
                {"key": key, "meaning": field.description or key, "value": value, "unit": unit}
                | {"origin": origin, "reason": assumed}
            )
        return rows

    @classmethod
    def has_required_keys(cls) -> bool:
        """If so, the notebook's parameters cell is an example, of which a study takes nothing."""
        return any(field.is_required() for field in cls.model_fields.values())

    @classmethod
    def default(cls, key: str) -> Any:
        """The validated default, which for a paper's notebook is the paper's own input."""
        field = cls.model_fields[key]
        if field.is_required():
            return REQUIRED
        kind: Any = Annotated[field.annotation, *field.metadata, None]
        return TypeAdapter(kind).validate_python(field.get_default(call_default_factory=True))


def _explain(error: ErrorDetails, values: Any) -> str:
    # The location also holds pydantic's names for the branches of a union: keep only real keys.
    path = []
    for step in error["loc"]:
        if isinstance(values, Mapping) and step in values:
            path.append(f".{step}")
            values = values[step]
        elif isinstance(values, list | tuple) and isinstance(step, int) and step < len(values):
            path.append(f" (item {step + 1})")
            values = values[step]
    if error["type"] == "missing":
        path.append(f".{error['loc'][-1]}")
        problem = "is required"
    elif error["type"] == "value_error":
        problem = str(error["ctx"]["error"])
    else:
        wanted = error["msg"].replace("Input should", "must").replace("a valid", "a")
        wanted = wanted.replace("greater than or equal to", "at least")
        wanted = wanted.replace("less than or equal to", "at most")
        wanted = re.sub(r"dictionary( or instance of \w+)?", "group of keys, {key: value}", wanted)
        problem = f"{wanted}; got {'nothing' if error['input'] is None else error['input']}"
    return f"{''.join(path).lstrip('.')}: {problem}".removeprefix(": ")
