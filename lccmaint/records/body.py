"""The rows under a header, from one sheet or several, and all that lies around them."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lccmaint.errors import InputError
from lccmaint.records import files, totals
from lccmaint.records.account import Doubt, LeftOut
from lccmaint.records.cells import Cell, Cells, is_value
from lccmaint.records.files import letters_of
from lccmaint.records.headings import Header, legible, quoted
from lccmaint.records.layout import Layout
from lccmaint.records.units import money_unit, unit_in, word

SHEET = "sheet"  # the column that names each row's sheet, when several are read


@dataclass
class Source:
    """A column of the file. `marks` are the units that its number formats show."""

    heading: str
    cells: Cells
    above: str = ""
    marks: set[str] = field(default_factory=set)
    merged: bool = False


@dataclass
class Body:
    """Every row that is not empty. A row's reason for being left out is empty if it is a record."""

    columns: list[Source]
    places: dict[str, int]
    rows: NDArray[Any]
    sheets: NDArray[Any]
    reasons: NDArray[Any]
    title: list[LeftOut]
    notes: list[str]
    doubts: list[Doubt]

    def content(self, position: Any) -> str:
        """The cells of one row."""
        return legible(
            " | ".join(filter(None, (c.cells[position] for c in self.columns[:20]))), 200
        )


def read_body(file: str, header: Header, places: dict[str, int], *, sparse: bool) -> Body:
    """The rows of one sheet. In a `sparse` table a record may consist of its name alone."""
    grid = header.grid
    where = file + (f", sheet {grid.sheet!r}" if grid.sheet else "")
    columns, overfull = _read_columns(file, header)
    filled = np.any([column.filled for column in columns], axis=0)
    kept = np.flatnonzero(filled)
    rows = kept + header.end + 1
    merged, notes = _fill_merged(columns, header, filled), []
    if merged:
        ranges = ", ".join(name for _, name in merged[:8]) + ", …" * (len(merged) > 8)
        notes.append(f"A merged cell counts for each row and column that it covers: {ranges}.")
    if kept.size and (blank := kept[-1] + 1 - kept.size):
        notes.append(f"Empty rows skipped: {blank:,}.")
    headings = header.headings + [""] * len(columns)
    above = header.above + [""] * len(columns)
    sources = [
        Source(headings[p], column.take(kept), above[p], merged=any(p == at for at, _ in merged))
        for p, column in enumerate(columns)
    ]
    title = [
        LeftOut(grid.sheet or "", number, "above the header", legible(" ".join(cells), 200))
        for number, row in enumerate(grid.head[: header.top], 1)
        if (cells := [str(cell) for cell in row if cell]) and not cells[0].startswith("sep=")
    ]
    sheets = np.full(kept.size, grid.sheet or "", dtype=object)
    reasons = np.full(kept.size, "", dtype=object)
    body = Body(sources, places, rows, sheets, reasons, title, notes, [])
    if kept.size:
        layout = Layout(where, body)
        layout.find_repeated_headers()
        if not sparse:
            totals.find_totals(layout)
        layout.find_remarks(sparse=sparse)
        totals.mark_named_totals(layout, sparse=sparse)
    records = rows[reasons == ""]
    if overfull := [number for number in overfull if reasons[np.searchsorted(rows, number)] == ""]:
        raise InputError(
            f"{file}, row {overfull[0]} has more cells than the header in row {header.end}. Put "
            f"quotation marks around a cell that holds {grid.delimiter!r}, or set `delimiter`."
        )
    for (place, mark), marked in grid.marks.items():
        if place < len(sources) and np.isin(np.add(marked, 1), records).any():
            sources[place].marks.add(mark)
    for place, source in enumerate(sources):
        if not source.heading and (
            source.cells.filled[reasons == ""].any() or place in places.values()
        ):
            source.heading = f"column {letters_of(place)}"
    _doubt_records_above(where, header, body)
    return body


def _read_columns(file: str, header: Header) -> tuple[list[Cells], Any]:
    """The columns under the header, and the numbers of the rows that have too many cells."""
    grid = header.grid
    if grid.delimiter:
        named = [place for place, heading in enumerate(header.headings) if heading]
        width = max(named + [places[-1] for places in header.matches.values()]) + 1
    else:
        width = max(map(len, grid.rows()))
    codes: list[Any] = [defaultdict(count().__next__) for _ in range(width)]
    indexes, overfull = [array("i") for _ in range(width)], []
    rows = islice(grid.rows(), header.end, None)
    while batch := list(islice(rows, 250)):
        if set(map(len, batch)) != {width}:
            for number, row in enumerate(batch, header.end + 1 + len(indexes[0])):
                if "".join(row[width:]).strip():
                    overfull.append(number)
                    row[width - 1 :] = [", ".join(row[width - 1 :])]
                row[width:] = []
                row += [""] * (width - len(row))
        for index, code, cells in zip(indexes, codes, zip(*batch, strict=True), strict=True):
            index.extend(map(code.__getitem__, cells))
    if (length := header.end + len(indexes[0])) > files.MAX_ROWS + bool(grid.delimiter):
        raise files.too_long(file, length)
    return [
        Cells(np.array(index, dtype=np.int32), list(map(grid.tidy, code)))
        for index, code in zip(indexes, codes, strict=True)
    ], overfull


def _fill_merged(columns: list[Cells], header: Header, filled: Any) -> list[tuple[int, str]]:
    """Give each row its merged cell. Returns the columns and the names of the ranges filled."""
    done = []
    for (top, left), (bottom, right) in sorted(header.grid.merged):
        first = top - header.end
        if not 0 <= first < len(filled) or left >= len(columns) or not columns[left][first]:
            continue
        value = columns[left].values[columns[left].index[first]]
        # Text across columns is a remark or a label, which belongs to the first of them.
        across = range(left, min(right + 1, len(columns)) if is_value(value) else left + 1)
        if len(across) > 1 or filled[first + 1 : bottom - header.end + 1].any():
            for place in across:
                columns[place].values.append(value)
                columns[place].index[first : bottom - header.end + 1] = (
                    len(columns[place].values) - 1
                )
            done.append((left, f"{letters_of(left)}{top + 1}:{letters_of(right)}{bottom + 1}"))
    columns[:] = [Cells(column.index, column.values) for column in columns]
    return done


def _doubt_records_above(where: str, header: Header, body: Body) -> None:
    """Rows above the header that are filled as its records are."""
    first = next(iter(np.flatnonzero(body.reasons == "")), None)
    if first is None:
        return
    values = {p for p, column in enumerate(body.columns) if is_value(column.cells[first])}
    alike = [
        number
        for number, row in enumerate(header.grid.head[: header.top], 1)
        if values and values == {p for p, cell in enumerate(row) if is_value(cell)}
        if sum(map(bool, row)) > min(2, len(body.columns) - 1) and not str(row[0]).endswith(":")
    ]
    if len(alike) > (len(values) == 1 and len(body.columns) < 3):
        body.doubts.append(
            Doubt(
                "layout",
                f"{where} has rows above its header that look like records, from row {alike[0]}",
                "They were left out. If they count, move them below the header.",
            )
        )


def stack(file: str, bodies: Sequence[Body]) -> Body:
    """Several sheets as one table. A column that a sheet lacks is empty in its rows."""
    keyed: list[dict[Any, Source]] = []
    for body in bodies:
        names = {place: (name,) for name, place in body.places.items()}
        keyed.append({names.get(p, word(c.heading)): c for p, c in enumerate(body.columns)})
    keys = list(dict.fromkeys(key for sheet in keyed for key in sheet))
    columns, notes, doubts = [], [], []
    for key in keys:
        found = [sheet[key] for sheet in keyed if key in sheet]
        units = {(unit_in(t), money_unit(t)) for c in found for t in [f"{c.heading} {c.above}"]}
        stated = units - {(None, ("", "")), ("years", ("", ""))}
        differ = len(stated) > 1 or any(unit or scale for unit, (scale, _) in stated)
        if isinstance(key, tuple) and len(units) > 1 and differ:
            raise InputError(
                f"{file}: the sheets give {key[0]} in different units, under "
                f"{quoted([c.heading for c in found])}. Use one unit, and name it on each."
            )
        indexes = []
        values: list[Cell] = []
        for body, sheet in zip(bodies, keyed, strict=True):
            cells = sheet[key].cells if key in sheet else Cells(0 * body.rows, [""])
            indexes.append(cells.index + len(values))
            values += cells.values
            if isinstance(key, tuple) and key not in sheet and len(body.rows):
                lacks = f"{body.sheets[0]!r} of {file} has no column {quoted([found[0].heading])}"
                notes.append(f"The sheet {lacks}, which counts as empty there.")
                own = [c.heading for k, c in sheet.items() if sum(k in s for s in keyed) == 1
                       if not isinstance(k, tuple) and is_value(c.cells[0])]  # fmt: skip
                if own:
                    advice = f"If {quoted(own)} holds the same, give it that heading."
                    doubts.append(Doubt("sheets", f"The sheet {lacks}", advice))
        marks = {mark for column in found for mark in column.marks}
        cells, merged = Cells(np.concatenate(indexes), values), any(c.merged for c in found)
        columns.append(Source(found[0].heading, cells, found[0].above, marks, merged))
    sheets = np.concatenate([body.sheets for body in bodies])
    titles, index = np.unique(sheets, return_inverse=True)
    columns.append(Source(SHEET, Cells(index, titles.tolist())))
    return Body(
        columns,
        {key[0]: place for place, key in enumerate(keys) if isinstance(key, tuple)},
        np.concatenate([body.rows for body in bodies]),
        sheets,
        np.concatenate([body.reasons for body in bodies]),
        [line for body in bodies for line in body.title],
        [note for body in bodies for note in body.notes] + notes,
        [doubt for body in bodies for doubt in body.doubts] + doubts,
    )
