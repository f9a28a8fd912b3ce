"""Parameters in words, with their units: a reader never sees a dictionary."""

import typing
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from lccmaint.report.formats import SPACE, is_number, show
from lccmaint.report.schemas.fields import AS_PERCENT
from lccmaint.report.schemas.keys import Keys

MOST_ITEMS = 12


def label(group: Keys, key: str) -> str:
    """The key's meaning, without the remark on how to use it that follows a semicolon."""
    return group.declared(key)["meaning"].partition(";")[0]


def lowered(text: str) -> str:
    """A label as the middle of a sentence spells it."""
    proper = text[1:2].isupper() or text.startswith(("Weibull", "Monte Carlo", "Markov"))
    return text if proper else text[:1].lower() + text[1:]


def typed(value: float) -> str:
    """A number as it was typed, or to three digits if it is the result of a division."""
    exact = float(f"{value:.7g}") == float(f"{value:.13g}") or abs(value) >= 1000
    return f"{value if exact else float(f'{value:.3g}'):,.12g}".replace("-", "−")


def key_in_words(group: Keys, key: str, currency: str) -> str:
    field = type(group).model_fields[key]
    percent = _is_percent(field.annotation) or AS_PERCENT in field.metadata
    unit = group.declared(key)["unit"]
    return value_in_words(getattr(group, key), "%" if percent else unit, currency)


def group_in_words(group: Keys, currency: str) -> str:
    return "; ".join(
        f"{lowered(label(group, key))}: {key_in_words(group, key, currency)}"
        for key, value in group
        if value not in (None, [], {})
    )


def value_in_words(value: Any, unit: str, currency: str) -> str:
    """`unit` is as `parameter` takes it, or ``%`` for a share."""
    if isinstance(value, Keys):
        return value.in_words(currency)
    if isinstance(value, Mapping | list | tuple):
        pairs = value.items() if isinstance(value, Mapping) else ((None, each) for each in value)
        if isinstance(value, list | tuple) and len(value) == 1:
            return value_in_words(value[0], unit, currency)
        parts = [_item(name, item, unit, currency) for name, item in pairs]
        if len(parts) > MOST_ITEMS:
            parts = [*parts[:4], "…", f"{parts[-1]} ({len(parts):,} in all)"]
        return "; ".join(parts) or "none"
    if not is_number(value):
        return value.name if isinstance(value, PurePath) else show(value)
    if unit == "%":
        return f"{typed(100 * value)}{SPACE}%"
    if unit.startswith("money"):
        places = len(typed(value).partition(".")[2])
        amount = show(value, f"money.{places and max(2, min(places, 9))}", currency)
        return amount + unit.removeprefix("money")
    unit = unit.removesuffix("s") if value == 1 and unit.isalpha() else unit
    return f"{typed(value)} {unit}".rstrip()


def _item(name: Any, item: Any, unit: str, currency: str) -> str:
    text = value_in_words(item, unit, currency)
    name = typed(name) if is_number(name) else name
    if isinstance(item, Keys | Mapping | list | tuple):
        return f"({text})" if name is None else f"{name} ({text})"
    return text if name is None else f"{name}: {text}"


def _is_percent(kind: Any) -> bool:
    return kind is AS_PERCENT or any(map(_is_percent, typing.get_args(kind)))
