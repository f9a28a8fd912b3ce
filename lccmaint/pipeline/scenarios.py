"""One parameter file, many runs: ``--set``, a `sweep`, and a table of `scenarios`."""

import itertools
import math
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from lccmaint.errors import InputError
from lccmaint.report import yamlfile
from lccmaint.report.schemas.base import Study, refuse_unknown
from lccmaint.report.schemas.fields import read_share
from lccmaint.report.yamlfile import Unquoted

if TYPE_CHECKING:
    from lccmaint.records.account import Account

MOST_SCENARIOS = 1000


def read_value(text: str) -> Any:
    """A value from the command line or a table cell: YAML if bracketed or quoted, else as typed."""
    text = text.strip()
    return yamlfile.load(text) if text[:1] in "[{\"'" or text == "null" else Unquoted(text)


def read_settings(settings: tuple[str, ...]) -> dict[str, Any]:
    changes = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: write KEY=VALUE, such as discount_rate=4%")
        if key.strip() in changes:
            raise InputError(f"--set {key} is given twice; keep one")
        try:
            changes[key.strip()] = read_value(text)
        except InputError as error:
            raise InputError(f"--set {key}: {error}") from None
    return changes


def change(
    values: Mapping[str, Any], changes: Mapping[str, Any], schema: type[Study]
) -> dict[str, Any]:
    """The values with these changed. A key such as ``lifetime.mean`` reaches into a group."""

    def put(group: Any, path: list[str], value: Any, key: str) -> Any:
        if not path:
            return value
        if not isinstance(group, Mapping | None):
            raise InputError(f"{key}: {key.rpartition('.')[0]} is not a group of keys")
        group = group or {}
        return {**group, path[0]: put(group.get(path[0]), path[1:], value, key)}

    changed = dict(values)
    for key, value in changes.items():
        first, *rest = key.split(".")
        refuse_unknown([first], schema.model_fields)
        field = schema.model_fields[first]
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        if isinstance(default, BaseModel):
            default = default.model_dump(exclude_unset=True)
        changed[first] = put(changed.get(first, default), rest, value, key)
    return changed


def expand(sweep: Any, scenarios: Any) -> dict[str, dict[str, Any]]:
    """Each scenario's label and changes: every row of the table with every point of the sweep."""
    rows = [{}] if scenarios is None else _rows(scenarios)
    if sweep is not None and not (isinstance(sweep, dict) and sweep):
        raise InputError("sweep: must give keys their values, such as {discount_rate: [2%, 4%]}")
    axes = {key: _axis(key, values) for key, values in (sweep or {}).items()}
    limit_count(len(rows) * math.prod(map(len, axes.values())))
    expanded: dict[str, dict[str, Any]] = {}
    for number, row in enumerate(rows, 1):
        if both := row.keys() & axes.keys():
            raise InputError(f"{min(both)} is in both the sweep and the scenarios; keep one")
        name = [] if scenarios is None else [str(row.get("name") or f"scenario {number}")]
        for point in itertools.product(*map(enumerate, axes.values())):
            labels = [
                f"{key} {value if isinstance(value, str) else place + 1}"
                for key, (place, value) in zip(axes, point, strict=True)
            ]
            label = ", ".join(name + labels)
            if label in expanded:
                raise InputError(f"the scenario '{label}' is given twice")
            changes = {key: value for key, value in row.items() if key != "name"}
            expanded[label] = changes | {
                key: value for key, (_, value) in zip(axes, point, strict=True)
            }
    return expanded


def read_scenarios(value: Any, folder: Path, schema: Any) -> tuple[Any, "Account | None"]:
    """The key `scenarios` as `expand` takes it and, if it names a table, the account of that."""
    if not (isinstance(value, str) or (isinstance(value, dict) and "file" in value)):
        return value, None
    from lccmaint.pipeline.scenario_table import read_rows

    return read_rows(value, folder, schema)


def limit_count(count: int | Decimal) -> None:
    if count > MOST_SCENARIOS:
        raise InputError(
            f"{count:,} scenarios are more than the {MOST_SCENARIOS:,} that one file may hold: "
            "take fewer values, or use the Python interface, which takes arrays"
        )


def _axis(key: str, values: Any) -> list[Any]:
    if isinstance(values, list) and values:
        return values
    if not isinstance(values, dict) or values.keys() != {"from", "to", "step"}:
        raise InputError(f"sweep.{key}: must be a list of values, or {{from: 1, to: 5, step: 2}}")
    try:
        start, stop, step = (Decimal(repr(read_share(values[k]))) for k in ("from", "to", "step"))
    except InputError as error:
        raise InputError(f"sweep.{key}: {error}") from None
    if step <= 0 or stop < start:
        raise InputError(f"sweep.{key}: the step must be above 0, and `to` at least `from`")
    count = int((stop - start) / step) + 1
    limit_count(count)
    scale, sign = (100, "%") if "%" in values["to"] else (1, "")
    return [Unquoted(f"{(scale * (start + n * step)).normalize():f}{sign}") for n in range(count)]


def _rows(scenarios: Any) -> list[dict[str, Any]]:
    if not (
        isinstance(scenarios, list)
        and scenarios
        and all(isinstance(row, dict) for row in scenarios)
    ):
        raise InputError(
            "scenarios: must be a table's file name, or a list such as "
            "[{name: low, failure_cost: 5e4}]"
        )
    return scenarios
