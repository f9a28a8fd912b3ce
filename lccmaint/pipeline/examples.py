"""The example values in a file that `new` wrote must not pass for the user's own."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline.notebooks import Notebook, declared_values
from lccmaint.report.formats import is_number, show_setting
from lccmaint.report.schemas.base import refuse_unknown
from lccmaint.report.schemas.fields import EXAMPLE, find_file

EXAMPLE_VALUES = "example_values"
MOST_NAMED = 8


def caution_on_examples(
    notebook: Notebook, keys: Sequence[str], given: Mapping[str, Any], inputs: Mapping[str, bytes]
) -> str:
    """Names the numbers, dates and files under `keys` that are still the notebook's example."""
    if not keys:
        return ""
    try:
        refuse_unknown(keys, notebook.schema.model_fields)
    except InputError as error:
        raise InputError(f"{EXAMPLE_VALUES}: {error}") from None
    example = notebook.schema.read(declared_values(notebook.source), Path)
    theirs = dict(_leaves(json.loads(example.model_dump_json(exclude_unset=True))))
    same = [
        f"{place} = {_briefly(value)}"
        for place, value in _leaves({key: given[key] for key in keys if key in given})
        if place in theirs and _is_left(theirs[place], value, inputs)
    ]
    if not same:
        return ""
    more = f"; and {len(same) - MOST_NAMED} more" * (len(same) > MOST_NAMED)
    return (
        "The answer rests on example values, not on your own figures. "
        f"Still the example's: {'; '.join(same[:MOST_NAMED])}{more}. Replace them, or take a key "
        f"out of {EXAMPLE_VALUES} if its value is right for you."
    )


def _briefly(value: Any) -> str:
    """A list by its first item, since semicolons separate the values that the caution names."""
    if isinstance(value, list):
        return f"[{_briefly(value[0])}{', …' * (len(value) > 1)}]"
    return show_setting(value)


def _leaves(value: Any, place: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict):
        yield place, value
        return
    for key, item in value.items():
        yield from _leaves(item, f"{place}.{key}".lstrip("."))


def _is_left(example: Any, value: Any, inputs: Mapping[str, bytes]) -> bool:
    """Words, 0 and 1 do not count: `weibull` or `every: 1` is as likely the user's own."""
    if isinstance(example, str) and example.startswith(EXAMPLE):
        return value == example or inputs.get(str(value)) == find_file(example, Path()).read_bytes()
    if example != value:
        return False
    if isinstance(value, list):
        return not all(isinstance(item, str) for item in value)
    return value not in (0, 1) if is_number(value) else str(value)[:4].isdigit()
