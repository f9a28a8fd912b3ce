"""The options that choose a table's rows: `where` and `skip_incomplete`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lccmaint.errors import InputError
from lccmaint.records import cells, layout
from lccmaint.records.headings import Column, legible, quoted
from lccmaint.records.options import listed
from lccmaint.records.totals import UNPROVEN
from lccmaint.records.units import word

if TYPE_CHECKING:
    from lccmaint.records.table import Table

SKIP = "To leave such rows out, set `skip_incomplete: true`"
INCOMPLETE = "incomplete"


def select(table: "Table", columns: Sequence[Column]) -> None:
    """Require the wanted columns, and leave out the rows that the options rule out."""
    options = table.options
    for column in columns:
        if column.name not in table and (column.required or options.columns.get(column.name)):
            raise table.missing(column.name)
    if not len(table):
        raise InputError(
            f"{table.file} has no rows below its header in row {table.headers[0].end}."
        )
    for key, values in options.where.items():
        _keep_where(table, str(key), listed(values))
    if (totals := table.body.reasons[table.positions] == UNPROVEN).any():
        if not options.skip_incomplete:
            row = int(np.argmax(totals))
            label = table.body.content(table.positions[row]).partition(" | ")[0]
            raise InputError(
                f"{table.file}, {table.locate(row)}: {label!r} looks like a row of totals, "
                f"which would count as a record. {SKIP}."
            )
        table.leave_out(totals, layout.TOTAL)
    for column in columns if options.skip_incomplete else ():
        if column.required and not column.blank:
            empty = ~table.cells(column.name).filled
            leave_out_incomplete(table, empty, table.heading(column.name))
    if options.sheet is None:
        table.doubt_sheets()


def leave_out_incomplete(table: "Table", rows: Any, heading: str) -> None:
    """Go on without the rows marked, which lack a value under this heading."""
    table.leave_out(rows, f"{INCOMPLETE} under {legible(heading, 40)!r}")


def _keep_where(table: "Table", key: str, values: list[str]) -> None:
    headings = [source.heading for source in table.body.columns]
    found = [place for place, heading in enumerate(headings) if word(heading) == word(key)]
    if (place := found[0] if found else table.body.places.get(key)) is None:
        raise InputError(
            f"{table.file}: `where` names {key!r}, but the columns are {quoted(headings)}."
        )
    column = table.cells_at(place)
    absent = [value for value in values if not any(map(cells.matcher([value]), column.values))]
    if absent:
        lacks = f"has {quoted(absent) or 'an empty cell'} in the column {quoted([headings[place]])}"
        holds = f"It holds {quoted(sorted(set(column.texts)), 12)}."
        if len(absent) == len(values):
            raise InputError(f"{table.file}: `where` keeps nothing, as no row {lacks}. {holds}")
        table.caution(f"No row of {table.file} {lacks}, which `where` asks for", holds, "where")
    table.filters.add(place)
    kept = quoted([value or "nothing" for value in values])
    table.note(f"Only rows with {kept} in {quoted([headings[place]])} are kept.")
    table.leave_out(~column.test(cells.matcher(values)), "not chosen by where")
