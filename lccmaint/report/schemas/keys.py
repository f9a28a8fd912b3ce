"""How a parameter is declared, and how a group of them refuses a key that it does not know."""

import difflib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from lccmaint.errors import InputError
from lccmaint.report.schemas import measures

REQUIRED: Any = ...
MOST_CHOICES = 13


def parameter(
    default: Any,
    meaning: str,
    unit: str = "",
    *,
    assumed: str = "",
    role: Literal["input", "neutral", "setting"] = "input",
) -> Any:
    """Declare a key.

    `assumed` gives the reason where the default is ours and not the paper's. The default of an
    ``input`` is borrowed from the paper, unless it is zero or empty. That of a ``neutral`` input,
    such as one asset, suits anyone. A ``setting``, such as a seed, says how to compute or what to
    show, and changing it does not make the study the user's own.
    """
    extra: dict[str, Any] = {"unit": unit, "assumed": assumed, "role": role}
    return Field(default, description=meaning, json_schema_extra=extra)


def refuse_unknown(names: Iterable[Any], known: Collection[str], kind: str = "key") -> None:
    """Raise InputError for names that are not known, with a suggestion if one is close."""
    problems = []
    for name in (str(name) for name in names if name not in known):
        if name.isdigit():
            hint = "if it is the end of a number, write a decimal point and not a comma"
        elif nearest := nearest_name(name.lower(), known):
            hint = f"did you mean {nearest}?"
        elif len(known) <= MOST_CHOICES:
            hint = f"choose from {', '.join(known)}"
        elif kind == "key":
            hint = "`lccmaint new` writes a file that lists the keys of a study"
        else:
            hint = f"choose one such as {', '.join(list(known)[:6])}"
        problems.append(f"unknown {kind} {name}: {hint}")
    if problems:
        raise InputError("; ".join(problems))


def nearest_name(name: str, known: Collection[str]) -> str | None:
    """A name that differs by a few letters, or the only one that this abbreviates."""
    close = difflib.get_close_matches(name, known, n=1, cutoff=0.8)
    longer = [each for each in known if len(name) > 3 and name in each]
    return close[0] if close else longer[0] if len(longer) == 1 else None


class Keys(BaseModel):
    """A group of keys. One that is not declared is an error, and a value may carry its unit."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        refuse_unknown(values, cls.model_fields)
        return {key: measures.convert(v, cls.declared(key)["unit"]) for key, v in values.items()}

    @model_validator(mode="wrap")
    @classmethod
    def _in_currency(cls, values: Any, validate: Callable[[Any], Any]) -> Any:
        """A study's currency holds for all the groups within it."""
        if "currency" not in cls.model_fields or not isinstance(values, Mapping):
            return validate(values)
        currency = values.get("currency", cls.model_fields["currency"].default)
        token = measures.CURRENCIES.set([str(currency)])
        try:
            return validate(values)
        finally:
            measures.CURRENCIES.reset(token)

    @classmethod
    def declared(cls, key: str) -> dict[str, Any]:
        """The key's meaning, unit, role, and reason for an assumed default."""
        field = cls.model_fields[key]
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        meaning = field.description or key.replace("_", " ").capitalize()
        return {"meaning": meaning, "unit": "", "assumed": "", "role": "input", **extra}

    def in_words(self, currency: str = "") -> str:
        """The group as a reader sees it. Override this where a list of its keys reads badly."""
        from lccmaint.report.schemas.words import group_in_words

        return group_in_words(self, currency)


def groups_in(value: Any, place: str = "") -> Iterator[tuple[str, Keys]]:
    """Every group of keys in use within a study, the innermost first, with its dotted place."""
    if isinstance(value, list | tuple):
        value = dict(enumerate(value, 1))
    if isinstance(value, Keys | Mapping):
        unused: set[str] = getattr(value, "unused", set)()
        for key, item in dict(value).items():
            if key not in unused:
                yield from groups_in(item, f"{place}{key}.")
    if isinstance(value, Keys):
        yield place, value
