"""Unrounded numbers on their way out: strict JSON, and CSV and xlsx in which text stays text."""

import csv
import dataclasses
import datetime
import io
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lccmaint.report.xlsx import Grid, workbook_bytes

Columns = Mapping[str, Sequence[Any]]
_FORMULA = re.compile(r"\s*[=+\-@]")


def plain(value: Any) -> Any:
    """Lists, dicts and Python's own scalars. Infinity ("never") and NaN become None."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        # Not by getattr, since a result may refuse to give a value that does not exist.
        value = {f.name: vars(value).get(f.name, f.default) for f in dataclasses.fields(value)}
    elif hasattr(value, "columns"):
        value = value.to_dict("list")
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime.date):
        return value.isoformat()
    if value is None or isinstance(value, str | int):
        return value
    raise TypeError(f"a {type(value).__name__} cannot be stored as a result")


def json_bytes(value: Any) -> bytes:
    return (json.dumps(plain(value), indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _rows(columns: Columns) -> Iterator[Sequence[Any]]:
    yield list(columns)
    yield from zip(*(map(_cell, values) for values in columns.values()), strict=True)


def _cell(value: Any) -> Any:
    if type(value) in (str, int) or (type(value) is float and math.isfinite(value)):
        return value  # nearly every cell of a long list
    if isinstance(value, float) and math.isinf(value):
        return "inf" if value > 0 else "minus inf"
    return None if str(value) in ("<NA>", "NaT") else plain(value)


def csv_bytes(columns: Columns) -> bytes:
    """UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text, is_formula = io.TextIOWrapper(io.BytesIO(), "utf-8", newline=""), _FORMULA.match
    csv.writer(text, lineterminator="\r\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and is_formula(cell) else cell for cell in row]
        for row in _rows(columns)
    )
    content = text.detach().getvalue()
    # Excel reads UTF-8 only after a byte-order mark, and ASCII needs none.
    return content if content.isascii() else b"\xef\xbb\xbf" + content


def xlsx_bytes(columns: Columns) -> bytes:
    """A workbook of one sheet, in which every text is a text cell."""
    widths = [max(14, len(name) + 2) for name in columns]
    return workbook_bytes([Grid("Sheet", _rows(columns), widths, frozen=1)])


def flatten(value: Any, key: str = "") -> dict[str, Any]:
    """Nested results as single values under keys such as ``age.costs[3]``."""
    if isinstance(value, dict):
        parts = [(f"{key}.{name}" if key else name, item) for name, item in value.items()]
    elif isinstance(value, list):
        parts = [(f"{key}[{number}]", item) for number, item in enumerate(value)]
    else:
        return {key: value}
    return {name: leaf for path, item in parts for name, leaf in flatten(item, path).items()}
