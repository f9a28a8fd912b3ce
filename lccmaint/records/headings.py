"""Finding the header, which may take two rows or be absent, and the wanted columns in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from lccmaint.errors import InputError
from lccmaint.records.cells import PLACEHOLDER, holds_values, is_value, shape
from lccmaint.records.files import UNDECODED, Grid, letters_of
from lccmaint.records.units import UNITS, word

ENCODING_ADVICE = (
    "is not UTF-8 text. Save the file as CSV UTF-8, or name its code page, as in `encoding: cp1251`"
)
_EVENT_WORDS = ("failed", "failure", "censored", "suspended", "running", "operating")
_UNIT_WITH_DIGITS = re.compile(r"^[(\[].*[^\d\s.,].*[)\]]$|^(0/1|1/0)$|^[01] ?=|^\D*(?<!\d)000s?$")
Mapped = Mapping[str, str | None]
Row = list[str]


@dataclass(frozen=True)
class Column:
    """A column to look for.

    Parameters
    ----------
    name : str
        Our name for it.
    aliases : tuple of str
        Other headings that mean the same.
    required : bool
        Whether the file must have it.
    numeric : bool
        Whether it holds numbers.
    blank : bool
        Whether a required column may have empty cells, so that `skip_incomplete` keeps their rows.
    """

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    numeric: bool = True
    blank: bool = False


@dataclass(frozen=True)
class Header:
    """The header of one grid: the rows from `top` up to but not including `end`, counted from 0.

    `above` is the text over each heading, and `matches` the places that each name could have.
    """

    grid: Grid
    top: int
    end: int
    headings: list[str]
    above: list[str]
    matches: dict[str, list[int]]
    width: int

    @property
    def absent(self) -> bool:
        return self.top == self.end


def find_header(grid: Grid, columns: Sequence[Column], mapped: Mapped) -> Header | None:
    """The first row that names most of the columns or, if none is named, the first widest row."""
    size = max(map(len, grid.head), default=0)
    rows = [[_heading(cell) for cell in row] + [""] * (size - len(row)) for row in grid.head]
    filled = [index for index, row in enumerate(rows) if re.search(r"\w", "".join(row))]
    if not filled:
        return None

    def named(names: Sequence[Sequence[str]]) -> int:
        return len(_matches(names, columns, mapped))

    # Only words count towards the width, so that decimal commas do not pass for separators.
    widths = [sum(bool(re.match(r"\W*[^\W\d]", cell)) for cell in row) for row in rows]
    counts = [named([[cell] for cell in row]) for row in rows]
    for index, row in enumerate(rows[1:], 1):  # "12.5, failed" is a record, though it has a name
        if counts[index] == 1 and widths[index] < sum(map(bool, row)) <= max(widths[:index]):
            counts[index] = 0
    best = max(filled, key=lambda index: (counts[index], widths[index]))
    # A slightly wider row further down is data, which must not be skipped as if it were a title.
    alike = (i for i in filled if counts[i] == counts[best] and 2 * widths[i] > widths[best])
    top = next(alike, best)

    def below(index: int) -> list[Row]:
        return [rows[i] for i in filled if i > index][:40]

    # A title over a table without a header has fewer cells than the records.
    alone = sum(map(bool, rows[top])) == 1 and not counts[top] and not any(map(is_value, rows[top]))
    if alone and any(sum(map(bool, row)) > 1 for row in below(top)[:1]) and grid.delimiter != ",":
        top = filled[filled.index(top) + 1]
    chosen = rows[top]
    while _is_record(rows[top], below(top) or [rows[i] for i in filled[-2:-1]], columns, mapped):
        before = filled[filled.index(top) - 1]
        if before >= top or 2 * sum(map(bool, rows[before])) <= sum(map(bool, rows[top])):
            # An earlier release had such columns named by their first cells.
            matches = _matches([[cell] for cell in chosen], (), mapped, by_letter=True)
            width = max(place for row in below(top - 1) for place in range(size) if row[place]) + 1
            headings = [f"column {letters_of(place)}" for place in range(width)]
            return Header(grid, top, top, headings, [""] * size, matches, 0)
        top = before

    names, end, width = [[cell] for cell in rows[top]], top + 1, widths[top]
    if end < len(rows) and _continues_header(rows[end], below(end), columns):
        names, end = _joined(_spread(grid, top, rows, fill=True), rows[end], columns), end + 1
        if end < len(rows) and _continues_header(rows[end], below(end), columns):
            units = _joined([each[0] for each in names], rows[end], ())
            names, end = [[u[0], *each] for u, each in zip(units, names, strict=True)], end + 1
    above = [""] * size
    if top:
        first = next(place for place, each in enumerate(names) if each[0])
        upper = _spread(grid, top - 1, rows, fill=True)
        both = [
            [f"{over} {own[0]}".strip(), *(f"{each} {over}" for each in own), *own]
            for over, own in zip(upper, names, strict=True)
        ]
        if any(rows[top - 1][first + 1 :]):  # not a title
            above = _spread(grid, top - 1, rows, fill=False)
            if named(both) > named(names):
                names, top = both, top - 1
    matches = _matches(names, columns, mapped, by_letter=True)
    return Header(grid, top, end, [each[0] for each in names], above, matches, width)


def missing_column(
    where: str, headings: Sequence[str], name: str, heading: str | None = None
) -> InputError:
    """The error for a column that the header lacks."""
    if UNDECODED.search("".join(headings)):
        return InputError(f"{where}: the header {ENCODING_ADVICE}.")
    if headings[0] == "column A":
        return InputError(
            f"{where} is a record, so the table has no header. Name each column by its letter, as "
            f"in `columns: {{{name}: column A}}`."
        )
    return InputError(
        f"{where}: there is no column {heading or name!r} among {quoted(headings)}. "
        f"Name the right one with `columns: {{{name}: HEADING}}`."
    )


def quoted(texts: Sequence[str | None], most: int = 30) -> str:
    """A file's own words in a message: quoted, cut short, and with ? for what was not decoded."""
    words = [repr(legible(text, 60)) for text in texts if text]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" * (len(words) > most))


def legible(text: str, most: int) -> str:
    """The text on one line of at most so many characters."""
    text = " ".join(UNDECODED.sub("?", text).split())
    return text if len(text) <= most else text[: most - 1] + "…"


def typed(*texts: str) -> str:
    """A file's own words as a parameter file would have them, ready to be copied."""
    plain = re.compile(r"(?!null$)\w[\w ./-]*(?<! )", re.IGNORECASE)
    words = (legible(text, 300) for text in texts)
    return ", ".join(t if plain.fullmatch(t) else "'" + t.replace("'", "''") + "'" for t in words)


def _heading(cell: object) -> str:
    return " ".join(str(cell).split())


def _holds_values(rows: Sequence[Row], place: int) -> bool:
    return holds_values([row[place] for row in rows])


def _recurs(cell: str, rows: Sequence[Row], place: int) -> bool:
    """Whether the column has this cell again, or another id like it."""
    pattern = shape(cell)
    return any(row[place] == cell or "9" in pattern == shape(row[place]) for row in rows)


def _is_record(row: Row, below: Sequence[Row], columns: Sequence[Column], mapped: Mapped) -> bool:
    """Whether the row is like those below it, with no word that only a header would have."""
    values = [cell for cell in row if is_value(cell)]
    years = [int(cell) for cell in values if re.fullmatch(r"(19|20)\d\d", cell)]
    if not values or not below or (len(years) == len(values) > 2 and years == sorted(set(years))):
        return False
    known = {at for places in _matches([[c] for c in row], columns, {}).values() for at in places}
    words = [p for p, cell in enumerate(row) if cell and not is_value(cell)]
    known -= {place for place in words if word(row[place]) in _EVENT_WORDS}
    known |= {
        p for p in words if row[p] in mapped.values() and not set(values) & {*mapped.values()}
    }
    return not any(
        (place in known or _holds_values(below, place))
        and not _recurs(row[place], below, place)
        and not PLACEHOLDER.fullmatch(row[place])
        for place in words
    )


def _continues_header(row: Row, below: Sequence[Row], columns: Sequence[Column]) -> bool:
    """Whether the row under the header holds units or the headings' second halves."""
    cells = {p: cell for p, cell in enumerate(row) if cell and not PLACEHOLDER.fullmatch(cell)}
    over_values = [place for place in cells if _holds_values(below, place)]
    if list(cells) == [0] and len(row) > 1 and word(row[0]) not in UNITS:
        return False  # the heading of a section
    named = 0 in cells and 0 not in over_values and not _matches([row[:1]], columns, {})
    if named and any(shape(other[0]) == shape(row[0]) for other in below):
        return False  # a record with a word in place of each number
    return bool(over_values) and not any(
        (re.search(r"\d", cell) and not _UNIT_WITH_DIGITS.search(cell))
        or _recurs(cell, below, place)
        for place, cell in cells.items()
    )


def _spread(grid: Grid, index: int, rows: Sequence[Row], *, fill: bool) -> Row:
    """The row, with a merged cell in each of its columns. Without merging, `fill` infers them."""
    row, under = list(rows[index]), rows[index + 1]
    spans = [(left, right) for (top, left), (_, right) in grid.merged if top == index]
    for left, right in spans:
        for place in range(left + 1, min(right + 1, len(row))):
            row[place] = row[left]
    for place in range(1, len(row)) if fill and not spans else ():
        if not row[place] and under[place] and under[place - 1]:
            row[place] = row[place - 1]
    return row


def _joined(upper: Row, lower: Row, columns: Sequence[Column]) -> list[list[str]]:
    """For each column of a header in two rows, its heading and the other names that it goes by."""
    known = {spelling for column in columns for spelling in _spellings(column)}
    names = []
    for over, under in zip(upper, lower, strict=True):
        if not over or not under or PLACEHOLDER.fullmatch(under):
            names.append([over or under])
        elif upper.count(over) > 1:
            names.append([f"{over} {under}", f"{under} {over}", under])
        elif (
            under[0].isalpha()
            and word(under) not in UNITS
            and _without_unit(f"{over} {under}") in known
        ):
            names.append([f"{over} {under}", over])
        else:
            bare = re.sub(r"[()\[\]]", "", under)
            names.append([f"{over} ({bare})", over, *[under] * (word(bare) not in UNITS)])
    return names


def _matches(
    names: Sequence[Sequence[str]],
    columns: Sequence[Column],
    mapped: Mapped,
    *,
    by_letter: bool = False,
) -> dict[str, list[int]]:
    """For each column found, the places that match it best. A place may go by several names."""
    cells = [(place, name) for place, each in enumerate(names) for name in each if name.strip()]
    matches = {}
    for name, heading in mapped.items():
        if heading is not None:
            heading = _heading(heading)
            matches[name] = (
                [place for place, text in cells if text == heading]
                or [place for place, text in cells if word(text) == word(heading)]
                or [place for place, text in cells if _without_unit(text) == _key(heading)]
                or [
                    place
                    for place in range(len(names) * by_letter)
                    if word(heading) == f"column {letters_of(place).lower()}"
                ]
            )
    taken = {place for places in matches.values() for place in places}
    free = [(place, _key(text), _without_unit(text)) for place, text in cells if place not in taken]
    spelt = {spelling for _, *both in free for spelling in both}
    for column in columns:
        if column.name not in mapped and not spelt.isdisjoint(spellings := _spellings(column)):
            own = _key(column.name)
            matches[column.name] = [place for place, key, _ in free if key == own] or [
                place for place, key, bare in free if key in spellings or bare in spellings
            ]
    return {name: sorted(set(places)) for name, places in matches.items() if places}


def _key(text: str) -> str:
    return word(text).replace(" ", "")


@cache
def _spellings(column: Column) -> frozenset[str]:
    return frozenset(map(_key, (column.name, *column.aliases)))


@lru_cache(maxsize=4096)
def _without_unit(heading: str) -> str:
    words = word(re.sub(r"[(\[].*[)\]]|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)).split()
    if len(words) > 1 and words[-1] in UNITS:
        words = words[: -2 if words[-2] == "in" else -1]
    return "".join(words)
