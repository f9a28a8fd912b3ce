"""A table of scenarios: a row for each, and a column for each key that they change."""

import dataclasses
import math
import re
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline.scenarios import limit_count, read_value
from lccmaint.records import cells
from lccmaint.records.account import Account
from lccmaint.records.ages import is_date
from lccmaint.records.headings import quoted, typed
from lccmaint.records.table import Column, Table, read_table
from lccmaint.records.units import UNITS, is_money_unit, word
from lccmaint.report.schemas.base import Study
from lccmaint.report.schemas.fields import find_file
from lccmaint.report.schemas.keys import nearest_name
from lccmaint.report.schemas.records_file import RecordsFile

_NAME = Column("name", ("scenario", "scenario name", "case", "label"), False, numeric=False)
_BRACKETED = re.compile(r"\s*[(\[](.*)[)\]]")


class _TableKey(Study):
    scenarios: RecordsFile


def read_rows(value: Any, folder: Path, schema: Any) -> tuple[list[dict[str, Any]], Account]:
    """Each row's changes, and the account of the table. An empty cell leaves its key as it is."""
    source = _TableKey.read({"scenarios": value}, lambda name: find_file(name, folder)).scenarios
    options = source.read_options()
    mapped = {key: heading for key, heading in options.columns.items() if heading is not None}
    keys = dict.fromkeys([*mapped, *schema.model_fields])
    columns = [Column(key, required=False) for key in keys if key != "name"]
    options = dataclasses.replace(options, columns=mapped)
    table = read_table(source.file, [_NAME, *columns], options, others=True, sparse=True)
    limit_count(len(table))
    unread = {word(key) for key in (source.columns or {}).keys() - mapped.keys()}
    names = _keys(table, schema, unread)
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for key, name in names.items():
        words = key == "name" or key in Study.model_fields
        texts = table.text(name) if words else _values(table, name, _takes_unit(schema, key))
        for at, (row, text) in enumerate(zip(rows, texts, strict=True)):
            try:
                row |= {key: text if words else read_value(text)} if text else {}
            except InputError as error:
                raise InputError(f"{table.file}, {table.locate(at)}: {error}") from None
    return rows, table.account


def _keys(table: Table, schema: Any, unread: set[str]) -> dict[str, str]:
    """The table's column for each key. One that names no key holds the names, or remarks."""
    found: dict[str, str] = {}
    doubtful = []
    for name in table.names:
        heading = table.heading(name)
        key = (
            re.sub(r"\s+", "_", _BRACKETED.sub("", name).lower()) if name in table.others else name
        )
        if unread & {word(key), word(heading)}:
            continue
        texts = [text for text in table.cells(name).texts if text]
        is_key = key.partition(".")[0] in schema.model_fields or name not in table.others
        has_values = any((cells.is_value(t) and not is_date(t)) or t[0] in "[{" for t in texts)
        counts = texts == [str(number + 1) for number in range(len(table))]
        if is_key and found.setdefault(key, name) != name:
            raise InputError(f"{table.file}: two columns name the same key, {key}; keep one")
        if is_key or not texts or counts:
            continue
        near = nearest_name(key.partition(".")[0], schema.model_fields)
        ignore = f"`columns: {{{typed(heading)}: null}}`"
        if near and (has_values or key not in near):
            raise InputError(
                f"{table.file}: the column {quoted([heading])} is an unknown key: did you mean "
                f"{near}? If so, set `columns: {{{near}: {typed(heading)}}}`; if not, {ignore}."
            )
        if has_values:
            doubtful.append(heading)
            table.caution(
                f"The column {quoted([heading])} of {table.file} holds values but names no key, "
                "so the scenarios do not use it",
                f"Name its key with `columns: {{KEY: {typed(heading)}}}`, or set {ignore}.",
            )
        elif (
            "name" not in table
            and heading == table.columns()[0].heading
            and len(set(texts)) == len(table)
        ):
            found["name"] = name
    if not found.keys() - {"name"} and table.others:
        raise InputError(
            f"{table.file}: none of the columns {quoted(doubtful or table.others)} is a key of the "
            "study. Name each one's key, as in `columns: {KEY: HEADING}`."
        )
    return found


def _takes_unit(schema: Any, key: str) -> bool:
    """A user's own notebook declares no units."""
    return hasattr(schema, "declared") and ("." in key or bool(schema.declared(key)["unit"]))


def _values(table: Table, name: str, takes_unit: bool) -> list[str]:
    """A column's cells as a parameter file would have them: 1.250,5 under "(k€)" is 1250.5 k€."""
    texts = [re.sub(r"^(\d+),(\d\d? ?%)$", r"\1.\2", cell) for cell in table.text(name)]
    bare, marks = cells.bare_numbers([*texts])
    source = table.source(name)
    named = [*source.marks, *_BRACKETED.findall(source.heading), source.above.rpartition(" ")[2]]
    units = [
        u for u in named if u == "%" or (takes_unit and (is_money_unit(u) or word(u) in UNITS))
    ]
    words = [text for text in bare if not re.fullmatch(r"[-+\d\s.,'’]*", text)]
    stand_ins = all(
        cells.PLACEHOLDER.fullmatch(t) and t.lower() not in ("null", "none") for t in words
    )
    if len(set(marks) - {""}) > 1 or not stand_ins or len(words) == len(bare):
        return texts
    unit = max(marks) * takes_unit or max(units, default="")
    values = table.numbers(name, empty=math.nan).tolist()
    if unit == "%" and any(0 < value < 0.2 for value in values):
        raise InputError(
            f"{table.file}: the column {quoted([source.heading])} could hold per cents or "
            "fractions. Take the % out of the heading, and write 4% or 0.04."
        )
    # An exponent, since 42.375 beside a unit would be ambiguous again.
    plain = [repr(value).removesuffix(".0") for value in values]
    return [
        ""
        if text == "nan"
        else f"{text}{'e0' * bool(unit and '.' in text and 'e' not in text)} {unit}".strip()
        for text in plain
    ]
