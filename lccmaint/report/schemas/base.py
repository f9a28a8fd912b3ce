"""What every study's schema shares: reading it, and telling the user's inputs from defaults."""

import functools
import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from lccmaint.errors import InputError
from lccmaint.report.schemas.keys import REQUIRED, Keys, parameter, refuse_unknown
from lccmaint.report.schemas.title_block import TitleBlock
from lccmaint.report.schemas.words import key_in_words

__all__ = ["REQUIRED", "Keys", "Study", "parameter", "refuse_unknown"]


class Study(TitleBlock):
    """A notebook's parameters. `model_fields_set` holds the keys that the user gave."""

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
        """The keys, apart from those of the title block, whose values are not the defaults."""
        keys = type(self).model_fields.keys() - Study.model_fields.keys()
        return {key for key in keys if getattr(self, key) != type(self).default(key)}

    @property
    def own(self) -> bool:
        """Whether the study has inputs of its own, and so is no reproduction of a paper."""
        return any(self.declared(key)["role"] != "setting" for key in self.changed())

    @property
    def sign(self) -> str:
        """The currency that the report shows."""
        return self.currency

    def unused(self) -> set[str]:
        """The keys that these inputs leave out of the run, such as a built-in example."""
        return set()

    def rests_on(self) -> set[str]:
        """The keys that the answer depends on."""
        return type(self).model_fields.keys() - Study.model_fields.keys() - self.unused()

    def borrowed(self) -> list[str]:
        """The keys for which a user's own study takes a paper's or an example's value."""
        if type(self).has_required_keys() or not self.own:
            return []
        left = self.rests_on() - self.model_fields_set
        return [
            key
            for key, value in self
            if key in left and value and self.declared(key)["role"] == "input"
        ]

    def borrowed_in_words(self) -> tuple[str, str] | None:
        """The caution on borrowed values, as its lead and its detail."""
        if not (keys := self.borrowed()):
            return None
        values = "; ".join(f"{key} = {key_in_words(self, key, self.sign)}" for key in keys)
        some, them = ("defaults", "them") if len(keys) > 1 else ("a default", "it")
        return (
            f"The answer rests on {some} from the paper or its example, not on your own figures:",
            f"{values}. Set {them} in your parameters.",
        )

    def describe(self, given: Collection[str]) -> list[dict[str, Any]]:
        """Each key with its meaning, value and unit, and where the value came from."""
        rows, unused = [], self.unused()
        for key, value in self.model_dump(mode="json").items():
            declared = self.declared(key)
            unit = declared["unit"].replace("money", self.sign or "money")
            assumed = declared["assumed"]
            if assumed and (key in unused or getattr(self, key) != type(self).default(key)):
                assumed = ""
            origin = "assumed" if assumed else "given" if key in given else "default"
            rows.append(
                {"key": key, "meaning": declared["meaning"], "value": value, "unit": unit}
                | {"words": key_in_words(self, key, self.sign), "used": key not in unused}
                | {"origin": origin, "reason": assumed}
            )
        return rows

    @classmethod
    def has_required_keys(cls) -> bool:
        """If so, the notebook's parameters cell is an example, of which a study takes nothing."""
        return any(field.is_required() for field in cls.model_fields.values())

    @classmethod
    @functools.cache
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
