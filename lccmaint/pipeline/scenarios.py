"""One parameter file, many runs: ``--set``, a `sweep`, and a table of `scenarios`."""

import dataclasses
import itertools
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from lccmaint.errors import InputError
from lccmaint.pipeline.job import sha256
from lccmaint.report import yamlfile
from lccmaint.report.schemas.base import Study, refuse_unknown
from lccmaint.report.schemas.fields import find_file, read_share
from lccmaint.report.schemas.records_file import RecordsFile
from lccmaint.report.yamlfile import Unquoted

if TYPE_CHECKING:
    from lccmaint.records.account import Account
    from lccmaint.records.table import Table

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


def expand(sweep: Any, scenarios: Any, folder: Path) -> dict[str, dict[str, Any]]:
    """Each scenario's label and changes: every row of the table with every point of the sweep."""
    rows = [{}] if scenarios is None else _rows(scenarios, folder)
    if sweep is not None and not (isinstance(sweep, dict) and sweep):
        raise InputError("sweep: must give keys their values, such as {discount_rate: [2%, 4%]}")
    axes = {key: _axis(key, values) for key, values in (sweep or {}).items()}
    _limit(len(rows) * math.prod(map(len, axes.values())))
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


def read_scenarios(value: Any, folder: Path, schema: type[Study]) -> tuple[Any, "Account | None"]:
    """The key `scenarios` as `expand` takes it and, if it names a table, the account of that."""
    return value, None


def folder_name(stem: str, label: str) -> str:
    """A name that is safe on every system and stays put when other scenarios come and go."""
    slug = re.sub(r"[^\w.]+", "-", label.replace("%", "pc"), flags=re.ASCII).strip("-.")
    if len(slug) > 70 or not re.fullmatch(r"[\w.%]+(,? [\w.%]+)*", label, re.ASCII):
        slug = f"{slug[:60]}-{sha256(label.encode())[:8]}".lstrip("-")
    return f"{stem}--{slug}"


def _limit(count: int | Decimal) -> None:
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
    _limit(count)
    scale, sign = (100, "%") if "%" in values["to"] else (1, "")
    return [Unquoted(f"{(scale * (start + n * step)).normalize():f}{sign}") for n in range(count)]


def _rows(scenarios: Any, folder: Path) -> list[dict[str, Any]]:
    if isinstance(scenarios, str) or (isinstance(scenarios, dict) and "file" in scenarios):
        scenarios = _read_rows(scenarios, folder)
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


class _TableKey(Study):
    scenarios: RecordsFile


def _read_rows(value: Any, folder: Path) -> list[dict[str, Any]]:
    """One scenario a row, one key a column. An empty cell leaves its key as it is."""
    from lccmaint.records.table import read_table

    source = _TableKey.read({"scenarios": value}, lambda name: find_file(name, folder)).scenarios
    table = read_table(source.file, (), dataclasses.replace(source.read_options(), columns={}))
    _limit(len(table))
    headings: dict[str, str | None] = {
        re.sub(r"\s+", "_", heading.lower()): heading for heading in table.names
    }
    if len(headings) < len(table.names):
        raise InputError(f"{source.file.name}: two columns name the same key; keep one")
    for key, heading in (source.columns or {}).items():
        if heading is not None and heading not in table:
            raise InputError(f"scenarios.columns: {source.file.name} has no column {heading!r}")
        headings = {k: h for k, h in headings.items() if h != heading} | {key: heading}
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for key, heading in headings.items():
        if heading is None:
            continue
        words = key == "name" or key in Study.model_fields
        cells = table.text(heading) if words else _plain_numbers(table, heading)
        for number, row, cell in zip(table.rows, rows, cells, strict=True):
            try:
                row |= {key: cell if words else read_value(cell)} if cell else {}
            except InputError as error:
                raise InputError(f"{source.file.name}, row {number}: {error}") from None
    return rows


def _plain_numbers(table: "Table", heading: str) -> list[str]:
    """A column's cells, with 1.250,5 and the like written as a parameter file would."""
    cells = [re.sub(r"^(\d+),(\d\d? ?%)$", r"\1.\2", cell) for cell in table.text(heading)]
    if not all(re.fullmatch(r"[-+\d\s.,'’$€£¥₹]*", cell) for cell in cells):
        return cells
    return [
        "" if math.isnan(number) else repr(number).removesuffix(".0")
        for number in table.numbers(heading, empty=math.nan).tolist()
    ]
