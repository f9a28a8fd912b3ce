"""A table's account of itself, put into words."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from lccmaint.records import layout
from lccmaint.records.account import Account, ColumnRead, Doubt, LeftOut
from lccmaint.records.headings import quoted
from lccmaint.records.options import listed
from lccmaint.records.selection import INCOMPLETE

if TYPE_CHECKING:
    from lccmaint.records.table import Table

_FIRST_ROWS = 5


def notes(table: "Table") -> list[str]:
    """What has been read, left out and assumed so far, in sentences for a report."""
    body, header = table.body, table.headers[0]
    form = header.grid.form
    if len(table.headers) > 1:
        form = f"the sheets {quoted(table.sheets)} of a workbook"
    rows = f"{len(table):,} {'row' if len(table) == 1 else 'rows'}"
    place = f"rows {header.top + 1} to" if header.end > header.top + 1 else "row"
    extent = f"the header in {place} {header.end}, and {rows} below it"
    if header.absent or len(table.headers) > 1:
        extent = rows + ", with no header" * header.absent
    used = ", ".join(
        quoted([table.heading(name)]) + (f" as {name}" if table.heading(name) != name else "")
        for name in _used(table)
    )
    notes = [f"{table.file} is read as {form}: {extent}.", f"Columns used: {used or 'none'}."]
    if table.unused:
        notes.append(f"Columns not used: {quoted(table.unused)}.")
    notes += body.notes + table.remarks
    if table.other_sheets:
        notes.append(f"Sheets not read: {quoted([h.grid.sheet for h in table.other_sheets])}.")
    if body.title:
        notes.append(f"Text above the header: {quoted([x.content for x in body.title], 3)}.")
    if remarks := [body.content(at) for at in np.flatnonzero(body.reasons == layout.REMARK)]:
        notes.append(f"Remarks among or under the rows: {quoted(remarks, 3)}.")
    if reasons := Counter(body.reasons[body.reasons != ""].tolist()):
        counts = "; ".join(f"{reason}: {count:,}" for reason, count in reasons.items())
        notes.append(f"Rows left out: {reasons.total():,} ({counts}).")
    accepted = [f"{d.finding}, which you have accepted." for d in _found(table, accepted=True)]
    return list(dict.fromkeys(notes + accepted))


def account(table: "Table") -> Account:
    """What has been read so far, what was left out, and what is in doubt."""
    body, used = table.body, _used(table)
    left = [
        LeftOut(body.sheets[at], int(body.rows[at]), body.reasons[at], body.content(at))
        for at in np.flatnonzero(body.reasons != "")
    ]
    columns = [ColumnRead.of(n, table.heading(n), *table.taken[n]) for n in used]
    whole = {name: values for name, (values, _) in table.taken.items()}
    first = [
        [
            ColumnRead.shown(whole[n][row] if len(whole[n]) == len(table) else table.cells(n)[row])
            for n in used
        ]
        for row in range(min(_FIRST_ROWS, len(table)))
    ]
    cautions = [doubt.in_words() for doubt in _found(table, accepted=False)]
    title = body.title if len(body.title) > 3 else []  # the notes quote a shorter one
    return Account(table.file, len(table), table.notes, cautions, columns, first, title + left)


def _used(table: "Table") -> list[str]:
    return sorted(table.taken, key=table.body.places.__getitem__)


def _found(table: "Table", *, accepted: bool) -> list[Doubt]:
    doubts = table.body.doubts + table.doubts
    skipped = sum(r.startswith(INCOMPLETE) for r in table.body.reasons[table.body.reasons != ""])
    if skipped > max(4, len(table) / 4):
        finding = f"{skipped:,} of {skipped + len(table):,} rows of {table.file} are incomplete"
        advice = "They were left out, which biases the result unless they are like the others."
        doubts.append(Doubt("incomplete", finding, advice))
    kinds = listed(table.options.accept)
    return [d for d in dict.fromkeys(doubts) if bool(d.kind and d.kind in kinds) == accepted]
