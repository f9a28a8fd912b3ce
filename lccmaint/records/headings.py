"""Finding the header row, and the wanted columns in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lccmaint.errors import InputError
from lccmaint.records.cells import UNITS, word
from lccmaint.records.files import UNDECODED, Cell, Grid

ENCODING_ADVICE = (
    "is not UTF-8 text. Save the file as CSV UTF-8, or name its code page, as in `encoding: cp1251`"
)


@dataclass(frozen=True)
class Column:
    """A column to look for: our name for it, and other headings that mean the same."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    numeric: bool = True
    blank: bool = False


@dataclass(frozen=True)
class Header:
    """Where a table starts: the grid, the row's number, and each found column's place in it."""

    grid: Grid
    row: int
    headings: list[str]
    places: dict[str, int]


def find_header(
    file: str, grids: Sequence[Grid], columns: Sequence[Column], mapped: Mapping[str, str | None]
) -> Header:
    """The first row that names most of the columns or, if none is named, the first widest row."""
    names = [column.name for column in columns]
    if unknown := [name for name in mapped if name not in names]:
        raise InputError(
            f"`columns` has the key {unknown[0]!r}. Its keys are our names ({', '.join(names)}), "
            "and its values are the file's headings."
        )
    found = [header for grid in grids if (header := _best_row(grid, columns, mapped))]
    if not found:
        raise InputError(f"{file} is empty.")
    score, grid, row, headings = max(found, key=lambda header: header[0])
    rivals = [other.sheet for (named, _), other, _, _ in found if named == score[0]]
    if grid.sheet is not None and len(rivals) > 1 and (score[0] or not columns):
        raise InputError(
            f"{file}: the sheets {quoted(rivals)} could each be the table. Choose with `sheet`."
        )
    where = f"{file}, row {row}"
    if not columns:
        columns = [Column(heading) for heading in headings if heading]
        matches = {c.name: [i for i, h in enumerate(headings) if h == c.name] for c in columns}
    else:
        matches = _matches(headings, columns, mapped)
    for column in columns:
        name, places = column.name, matches.get(column.name, [])
        if len(places) > 1:
            raise InputError(
                f"{where}: the columns {quoted([headings[i] for i in places])} could each be "
                f"`{name}`. Rename one, or choose with `columns: {{{name}: HEADING}}`."
            )
        if not places and (column.required or mapped.get(name)):
            raise missing_column(where, headings, name, mapped.get(name))
    return Header(grid, row, headings, {name: places[0] for name, places in matches.items()})


def missing_column(
    where: str, headings: Sequence[str], name: str, heading: str | None = None
) -> InputError:
    """The error for a column that the header lacks."""
    if UNDECODED.search("".join(headings)):
        return InputError(f"{where}: the header {ENCODING_ADVICE}.")
    return InputError(
        f"{where}: there is no column {heading or name!r} among {quoted(headings)}. "
        f"Name the right one with `columns: {{{name}: HEADING}}`."
    )


def quoted(texts: Sequence[str | None]) -> str:
    """A file's own words in a message: quoted, cut short, and with ? for what was not decoded."""
    words = [repr(UNDECODED.sub("?", text[:60])) for text in texts if text]
    return ", ".join(words[:30]) + (f" and {len(words) - 30:,} more" if len(words) > 30 else "")


def _best_row(
    grid: Grid, columns: Sequence[Column], mapped: Mapping[str, str | None]
) -> tuple[tuple[int, int], Grid, int, list[str]] | None:
    rows = [[_heading(cell) for cell in row] for row in grid.head]
    # Only words count towards the width, so that decimal commas do not pass for separators.
    widths = [sum(bool(re.match(r"\W*[^\W\d]", cell)) for cell in row) for row in rows]
    named = [len(_matches(row, columns, mapped)) for row in rows]
    for index, row in enumerate(rows[1:], 1):  # "12.5, failed" is a record, though it has a name
        if named[index] == 1 and widths[index] < sum(map(bool, row)) <= max(widths[:index]):
            named[index] = 0
    filled = [index for index, row in enumerate(rows) if re.search(r"\w", "".join(row))]
    if not filled:
        return None
    best = max(filled, key=lambda index: (named[index], widths[index]))
    # A slightly wider row further down is data, which must not be skipped as if it were a title.
    alike = (i for i in filled if named[i] == named[best] and 2 * widths[i] > widths[best])
    best = next(alike, best)
    return (named[best], widths[best]), grid, best + 1, rows[best]


def _heading(cell: Cell) -> str:
    return " ".join(str(cell).split())


def _matches(
    headings: Sequence[str], columns: Sequence[Column], mapped: Mapping[str, str | None]
) -> dict[str, list[int]]:
    """For each column found, the places that match it best."""
    keys = {place: word(heading) for place, heading in enumerate(headings) if heading}
    bare = {place: _without_unit(headings[place]) for place in keys}
    matches = {}
    for name, heading in mapped.items():
        if heading is None:
            continue
        exact = [place for place in keys if headings[place] == _heading(heading)]
        matches[name] = exact or [place for place in keys if keys[place] == word(str(heading))]
    free = [place for place in keys if not any(place in taken for taken in matches.values())]
    for column in columns:
        if column.name not in mapped:
            own = {word(column.name).replace(" ", "")}
            spellings = own | {word(alias).replace(" ", "") for alias in column.aliases}
            matches[column.name] = [p for p in free if keys[p].replace(" ", "") in own] or [
                p for p in free if {keys[p].replace(" ", ""), bare[p]} & spellings
            ]
    return {name: places for name, places in matches.items() if places}


def _without_unit(heading: str) -> str:
    words = word(re.sub(r"[(\[].*[)\]]", "", heading)).split()
    if len(words) > 1 and words[-1] in UNITS:
        words = words[: -2 if words[-2] == "in" else -1]
    return "".join(words)
