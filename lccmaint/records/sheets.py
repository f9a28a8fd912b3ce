"""Which of a file's grids hold the table, and what is said of the other sheets."""

import dataclasses
from collections.abc import Sequence

from lccmaint.errors import InputError
from lccmaint.records.account import Doubt
from lccmaint.records.cells import is_value, shape
from lccmaint.records.files import Grid, letters_of
from lccmaint.records.headings import Column, Header, Mapped, find_header, quoted, typed
from lccmaint.records.units import word


def choose(
    file: str, grids: Sequence[Grid], columns: Sequence[Column], mapped: Mapped, sheets: list[str]
) -> tuple[list[Header], list[Header]]:
    """The headers to read, and those of the sheets that are not read."""
    found = [header for grid in grids if (header := find_header(grid, columns, mapped))]
    if not found:
        raise InputError(f"{file} is empty.")
    if found[0].grid.delimiter:
        return [max(found, key=_merit)], []
    titles = {str(header.grid.sheet).strip().casefold(): header for header in found}
    visible = [header for header in found if not header.grid.hidden]
    if (not visible and not sheets) or any(sheet.casefold() not in titles for sheet in sheets):
        raise InputError(f"{file}: set `sheet` to one of its sheets, which are {_titles(found)}.")
    chosen = [titles[title] for title in dict.fromkeys(map(str.casefold, sheets))]
    if not chosen:
        chosen = [max(visible, key=_merit)]
        rivals = [h for h in visible if len(h.matches) == len(chosen[0].matches) and not h.absent]
        if len(rivals) > 1 and (chosen[0].matches or not columns):
            names = [str(header.grid.sheet) for header in rivals]
            raise InputError(
                f"{file}: the sheets {quoted(names)} could each be the table. Name one as `sheet`, "
                f"or read them as one with `sheet: [{typed(*names)}]`."
            )
    unread = [header for header in found if not any(header is each for each in chosen)]
    return [chosen[0], *(_like(chosen[0], header) for header in chosen[1:])], unread


def _like(first: Header, header: Header) -> Header:
    """A further sheet with no header, or none that we know, has its columns in the same order."""
    if (header.matches and not header.absent) or _pattern(header) != _pattern(first):
        return header
    headings = first.headings if header.absent else header.headings
    return dataclasses.replace(header, matches=first.matches, headings=headings)


def places_in(file: str, header: Header) -> dict[str, int]:
    """Each found column's one place."""
    for name, places in header.matches.items():
        if len(places) > 1:
            headings = [header.headings[place] for place in places]
            choice = headings[0] if len(set(headings)) > 1 else f"column {letters_of(places[0])}"
            raise InputError(
                f"{file}, row {header.top + 1}: the columns {quoted(headings)} could each be "
                f"`{name}`. Choose one, as in `columns: {{{name}: {typed(choice)}}}`."
            )
    return {name: places[0] for name, places in header.matches.items()}


def similar_sheets(file: str, read: Sequence[Header], unread: Sequence[Header]) -> Doubt | None:
    """The doubt about unread sheets whose columns are like those of the table."""
    ours = {word(heading) for header in read for heading in header.headings if heading}

    def similar(other: Header) -> bool:
        theirs = {word(heading) for heading in other.headings if heading}
        shared = max(len(ours & theirs), len(other.matches.keys() & read[0].matches.keys()))
        pattern = _pattern(other)
        alike = len(pattern) > 1 and pattern == _pattern(read[0])[: len(pattern)]
        alike &= len(pattern) >= len(ours) - 1 and (other.absent or len(other.grid.head) > 3)
        alike &= other.absent or "date" in pattern or any("9" in kind for kind in pattern)
        return any(pattern) and (shared > 1 or shared == len(ours) or alike)

    if not (alike := [str(header.grid.sheet) for header in unread if similar(header)]):
        return None
    names = [str(header.grid.sheet) for header in read]
    return Doubt(
        "sheets",
        f"Only {_titles(read)} of {file} was read, but {quoted(alike)} has similar columns",
        f"If its rows belong to the table, set `sheet: [{typed(*names, *alike)}]`.",
    )


def _titles(headers: Sequence[Header]) -> str:
    return quoted([header.grid.sheet for header in headers])


def _merit(header: Header) -> tuple[int, int, bool]:
    """Without a header, the separator is the one that gives each row the same several cells."""
    sizes = {len(row) for row in header.grid.head[header.top :] if row}
    even = header.absent and len(sizes) == 1 and min(sizes) > 1
    named = len(header.matches) if even or not header.absent or len(header.headings) == 1 else 0
    return named, max(header.width, 2 * even), even and header.grid.delimiter != ","


def _pattern(header: Header) -> list[str]:
    """What each cell of the first record holds: a date, a number, an id of some shape, or words."""
    first = next((row for row in header.grid.head[header.end :] if any(row)), [])
    cells = [str(cell) for cell in first if cell]
    return [
        "date"
        if cell[4:8:3] == "--"
        else "number"
        if is_value(cell)
        else shape(cell) * ("9" in shape(cell))
        for cell in cells
    ]
