"""Kinds of value for the cash-flow studies, where one key may take a number, a list or a group."""

from collections.abc import Mapping
from typing import Annotated, Any, Union

from pydantic import BeforeValidator, Discriminator, Field, Tag

from lccmaint.errors import InputError
from lccmaint.report.schemas.fields import AS_PERCENT, NUMBER, read_share
from lccmaint.report.schemas.keys import Keys

MOST_YEARS = 1000


def either(single: Any, *, listed: Any = None, group: Any = None, name: Any = None) -> Any:
    """The kind that the value's own form picks, so that a mistake gets one message."""
    kinds = {"(single)": single, "(list)": listed, "(group)": group, "(name)": name}
    kinds = {tag: kind for tag, kind in kinds.items() if kind is not None}

    def form(value: Any) -> str:
        tag = "(name)" if isinstance(value, str) and not NUMBER.fullmatch(value) else ""
        tag = "(group)" if isinstance(value, Mapping | Keys) else tag
        tag = "(list)" if isinstance(value, list | tuple) else tag
        return tag if tag in kinds else "(single)"

    tagged = tuple(Annotated[kind, Tag(tag)] for tag, kind in kinds.items())
    return Annotated[Union[tagged], Discriminator(form)]  # noqa: UP007 (built at run time)


def by_year(kind: Any) -> Any:
    """A list with an entry for each year."""
    return Annotated[list[kind], Field(min_length=1, max_length=MOST_YEARS)]


def _change(value: Any) -> float:
    change = read_share(value)
    if abs(change) >= 1 and "%" not in str(value):
        raise InputError(f"is {change:g} meant as {change:g} %? If so, write {change:g}%")
    if change <= -1:
        raise InputError(f"must be above -100 %; got {value}")
    return change


Change = Annotated[float, BeforeValidator(_change), AS_PERCENT]
"""A yearly price change, which may be negative."""
