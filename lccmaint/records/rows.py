"""What tables with many rows for each asset share: its id, and errors that name it."""

from typing import Any

import pandas as pd

from lccmaint.errors import InputError
from lccmaint.records.ages import ID
from lccmaint.records.headings import quoted
from lccmaint.records.history import Require
from lccmaint.records.table import Column, Table
from lccmaint.records.units import word

_THINGS = (
    "asset", "unit", "equipment", "machine", "vehicle", "engine", "system", "bridge", "structure",
    "section", "segment", "pipe",
)  # fmt: skip
_HEADINGS = (f"{thing} {kind}".strip() for thing in _THINGS for kind in ("", "id", "no", "number"))
ASSET = Column("id", (*ID.aliases, *_HEADINGS), numeric=False)


def asset_ids(table: Table) -> Any:
    """The asset of each row. A column that only numbers the rows must not pass for it."""
    ids = table.text("id")
    table.require(ids != "", "id", "should name the asset")
    table.subject = "id"
    spelt: dict[str, str] = {}
    for text in pd.unique(ids):
        if (other := spelt.setdefault("".join(text.casefold().split()), text)) != text:
            finding = f"In {table.file}, {quoted([other])} and {quoted([text])} count as two assets"
            table.caution(finding, "If they are one, spell them alike.", "groups")
            break
    for heading, texts in table.glimpses():
        repeats = word(heading) in ASSET.aliases and len(set(texts)) < len(texts)
        if repeats and "id" not in table.options.columns and len(set(ids)) == ids.size:
            raise InputError(
                f"{table.file}: the column {table.heading('id')!r} differs in every row, so "
                f"{quoted([heading])} may be the one that names the asset. Choose with "
                "`columns: {id: HEADING}`."
            )
    return ids


def by_row(table: Table, name: str) -> Require:
    """Refuses cells of the column `name`."""
    return lambda valid, problem: table.require(valid, name, problem)
