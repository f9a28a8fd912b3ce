"""Checks for arguments that give something for each named state, action or component."""

from collections.abc import Mapping
from typing import Any

from lccmaint.core.checks import amount
from lccmaint.errors import InputError


def by_name(name: str, value: Any) -> dict[Any, Any]:
    """A copy of a mapping."""
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a dict with an entry for each name, not {value!r:.60}")
    return dict(value)


def by_move(name: str, value: Any) -> dict[Any, dict[Any, float]]:
    """`value[state][next_state]`, each a number that is zero or more."""
    return {
        state: {
            to: amount(f"{name}[{state!r}][{to!r}]", number)
            for to, number in by_name(f"{name}[{state!r}]", row).items()
        }
        for state, row in by_name(name, value).items()
    }
