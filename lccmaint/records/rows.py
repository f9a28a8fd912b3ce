"""What tables with many rows for each asset share: its id, and errors that name it."""

from typing import Any

from lccmaint.errors import InputError
from lccmaint.records.ages import ID
from lccmaint.records.cells import word
from lccmaint.records.headings import quoted
from lccmaint.records.history import Require
from lccmaint.records.table import Column, ReadOptions, Table

_THINGS = (
    "asset", "unit", "equipment", "machine", "vehicle", "engine", "system", "bridge", "structure",
    "section", "segment", "pipe",
)  # fmt: skip
_HEADINGS = (f"{thing} {kind}".strip() for thing in _THINGS for kind in ("", "id", "no", "number"))
ASSET = Column("id", (*ID.aliases, *_HEADINGS), numeric=False)


def asset_ids(table: Table, options: ReadOptions) -> Any:
    """The asset of each row. A column that only numbers the rows must not pass for it."""
    ids = table.text("id")
    table.require(ids != "", "id", "should name the asset")
    for heading, texts in table.glimpses():
        repeats = word(heading) in ASSET.aliases and len(set(texts)) < len(texts)
        if repeats and "id" not in options.columns and len(set(ids)) == ids.size:
            raise InputError(
                f"{table.file}: the column {table.heading('id')!r} differs in every row, so "
                f"{quoted([heading])} may be the one that names the asset. Choose with "
                "`columns: {id: HEADING}`."
            )
    return ids


def by_row(table: Table, name: str, ids: Any) -> Require:
    """Refuses a cell of the column `name`, by its row and its asset."""

    def require(valid: Any, problem: str) -> None:
        if not valid.all():
            table.require(valid, name, f"(asset {quoted([ids[valid.argmin()]])}) {problem}")

    return require
