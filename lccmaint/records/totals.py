"""Totals, subtotals and averages among a table's rows, found by arithmetic.

A record can equal a sum or a mean by chance. So a row is left out only if it also stands apart:
it is named as a total, lacks a label that the records have, or has one of another form.
"""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from lccmaint.records import cells
from lccmaint.records.cells import Cells
from lccmaint.records.headings import typed
from lccmaint.records.layout import LAST_ROWS, TOTAL, Layout
from lccmaint.records.units import word

UNPROVEN = "named as a total"
_NAME = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|gesamt|totaal|average)( \d+)?"
    r"|avg|mean|median|mittelwert|(min|max)imum|st ?dev"
)
_MOST_CANDIDATES = 20_000


class _Match(NamedTuple):
    """`strong` is a sum of four or more, or their mean with more decimals than they have."""

    strong: bool
    kind: str
    place: int


def find_totals(layout: Layout) -> None:
    """Leave out the rows that add up others, and doubt those that only may."""
    apart = _apart(layout)
    found = _matches(layout, apart)
    alike, proven = Counter(apart.values()), Counter(apart.get(row) for row in found)
    unnamed = []
    for row, match in found.items():
        if _is_named(layout, row):
            layout.leave_out(row, TOTAL)
        elif match.strong and (row in apart or len(layout.cells(row)) == 1):
            unnamed.append(row)  # under a bare list, nothing can stand apart
        elif row in apart and proven[apart[row]] == alike[apart[row]]:
            at_an_end = row == 0 or row >= layout.size - LAST_ROWS
            if (at_an_end or alike[apart[row]] > 1) and not _has_signs_of_a_record(layout, row):
                unnamed.append(row)
        elif match.strong:
            layout.doubt(
                "totals",
                [row],
                f"equals the {match.kind} of the rows above, but was read as a record",
                "If it is not a record, set "
                f"`missing: [{typed(layout.columns[match.place][row])}]` and "
                "`skip_incomplete: true`.",
            )
    layout.leave_out(unnamed, TOTAL)
    for row in range(max(layout.size - 2, 4), layout.size):
        if row in apart and layout.valued[row] and _is_statistic(layout, row):
            advice = "If it is not a record, end its first cell with a colon."
            layout.doubt("totals", [row], "may be a statistic, but was read as a record", advice)
    finding = "equals the sum or the mean of other rows, and was left out"
    layout.doubt("totals", unnamed, finding, "If it is a record, fill it in like the others.")


def mark_named_totals(layout: Layout, *, sparse: bool) -> None:
    """The last rows that are named as totals, though they equal no sum or mean."""
    for row in np.flatnonzero(layout.body.reasons == "")[-LAST_ROWS:]:
        # A scenario may well be called Average or Maximum.
        if _is_named(layout, row) and (not sparse or "total" in layout.lead(row)[1].lower()):
            layout.body.reasons[row] = UNPROVEN if layout.valued[row] else TOTAL


def _names_total(cell: Any) -> bool:
    return bool(_NAME.fullmatch(word(str(cell))))


def _is_named(layout: Layout, row: int) -> bool:
    """Whether the row starts with such a word. A grade such as Average is shared by many rows."""
    place, text = layout.lead(row)
    index, id_place = layout.columns[place].index, layout.body.places.get("id", place)
    if id_place != place and layout.columns[id_place][row] and len(layout.cells(row)) > 2:
        return False  # a record, perhaps made by Total
    return _names_total(text) and 3 * (index == index[row]).sum() <= max(3, layout.size)


def _has_signs_of_a_record(layout: Layout, row: int) -> bool:
    """A numbered label, or every cell filled and an event or a class that other rows have too."""
    place, lead = layout.lead(row)
    if place not in layout.values and re.search(r"\d", lead) and " " not in lead:
        return True
    columns = [layout.columns[p] for p in layout.wanted if p != layout.body.places.get("id")]
    shared = (len(c.values) < 5 and (c.index == c.index[row]).sum() > 2 for c in columns)
    return all(column[row] for column in columns) and any(shared)


def _is_statistic(layout: Layout, row: int) -> bool:
    """A word where the ids are numbered, beside the median or an extreme of the rows above."""
    place, lead = layout.lead(row)
    if place in layout.data or re.search(r"[\d:]", lead) or _has_signs_of_a_record(layout, row):
        return False
    for place in layout.data if not _names_total(lead) else ():
        values = cells.roughly(layout.columns[place].values)[layout.columns[place].index]
        above = values[:row][layout.valued[:row] & np.isfinite(values[:row])]
        if above.size > 3 and np.isclose(values[row], np.percentile(above, [0, 50, 100])).any():
            return True
    return False


def _apart(layout: Layout) -> dict[int, Any]:
    """The rows that stand apart, each with the way in which it does."""
    ways: dict[int, Any] = {}
    for place in sorted({0, *layout.wanted}):
        column, labels = layout.columns[place], place in (0, layout.body.places.get("id"))
        if place in layout.values and not labels and not _holds_flags(column):
            continue
        odd = ~column.filled
        if labels and place in layout.values:
            if cells.LETTERS.search("".join(column.texts)):
                odd = ~column.test(cells.is_value)
        elif labels:
            usual = np.bincount(column.shapes.index).argmax()
            if re.fullmatch("|.*9.*", column.shapes.texts[usual], re.DOTALL):  # empty, or numbered
                odd = column.shapes.index != usual
        for row in np.flatnonzero(odd).tolist() if 2 * odd.sum() <= layout.size else ():
            ways[row] = (*ways.get(row, ()), place, cells.shape(column[row]))
    first = next(column for column in layout.columns if column.filled.any())
    if len(first.values) < 1000 and 3 * (named := first.test(_names_total)).sum() <= layout.size:
        ways = dict.fromkeys(np.flatnonzero(named).tolist(), TOTAL) | ways
    footer = np.flatnonzero(layout.after_gap).max(initial=0)
    if footer >= max(layout.size - 3, 4) and layout.after_gap.sum() == 1:
        ways = dict.fromkeys(range(footer, layout.size), "set off") | ways
    for place in layout.data:
        ways = dict.fromkeys(_subtotals(layout.columns[place]), "subtotal") | ways
    return ways


def _subtotals(column: Cells) -> list[int]:
    """Rows that each sum those since the last such row, if they go on to the table's end."""
    size, start, total, grand = len(column.index), 0, 0.0, 0.0
    found: list[int] = []
    if size > _MOST_CANDIDATES or not _has_numbers(column, [size - 1]):
        return []
    for row, value in enumerate(np.nan_to_num(cells.roughly(column.values)[column.index]).tolist()):
        if row - start > 1 and abs(value - total) < 1e-9 * value:
            found.append(row)
            start, total, grand = row + 1, 0.0, grand + value
        elif len(found) > 1 and row == start and abs(value - grand) < 1e-9 * value:
            found.append(row)
        else:
            total += value
    return found if len(found) > 1 and start >= max(size - 2, 7) else []


def _holds_flags(column: Cells) -> bool:
    return len(column.values) < 5 and all(len(text) < 4 for text in column.texts)


def _matches(layout: Layout, apart: dict[int, Any]) -> dict[int, _Match]:
    """Those of the rows apart, and of the last rows of each block, that add up other rows."""
    ends = [*np.flatnonzero(layout.after_gap) - 1, *np.flatnonzero(layout.valued)[-3:]]
    candidates = sorted({*apart, *map(int, ends)})
    sums = {
        place: _Sums(place, layout.columns[place], list(apart))
        for place in (layout.values if apart else layout.data)
        if place != layout.body.places.get("id") and _has_numbers(layout.columns[place], candidates)
    }
    if not sums or len(candidates) > _MOST_CANDIDATES:
        return {}
    gaps = np.maximum.accumulate(np.where(layout.after_gap, np.arange(layout.size), 0))
    found: dict[int, _Match] = {}
    start = end = after = 0
    for row, following in zip(candidates, [*candidates[1:], layout.size], strict=True):
        if after < row:  # totals that follow one another, as a sum and a mean do, share a block
            start, end = after, row
        blocks = {(0, end), (start, end), (gaps[max(end - 1, 0)], end)}
        places = [place for place in sums if place in layout.data and layout.columns[place][row]]
        if row in apart:
            blocks |= {(0, layout.size), (row + 1, following)}
            places = places or list(sums)  # a total may have only a column that is not read
        matches = [m for p in places for block in blocks if (m := sums[p].match(row, *block))]
        if matches:
            found[row] = max(matches)
        if not layout.valued[row] or (matches and (row in apart or found[row].strong)):
            after = row + 1
    return found


def _has_numbers(column: Cells, rows: list[int]) -> bool:
    """Whether any of these rows has a number, in a column of more than flags."""
    numbers = (cells.split_mark(text)[0] for text in column.take(rows).texts)
    return len(column.values) > 3 and any(map(cells.reads_as, numbers))


class _Sums:
    """A column's numbers, with running sums over the rows that do not stand apart."""

    def __init__(self, place: int, column: Cells, apart: list[int]) -> None:
        self.place, self.values = place, cells.roughly(column.values)[column.index]
        counted = np.isfinite(self.values)
        counted[apart] = False
        self.sums = np.append(0, np.cumsum(np.where(counted, self.values, 0)))
        self.counts = np.append(0, np.cumsum(counted))

    def match(self, row: int, start: int, end: int) -> _Match | None:
        """Whether the row's number is the block's sum or mean, as far as its digits show."""
        value, size = self.values[row], int(self.counts[end] - self.counts[start])
        if size < 2 or not value > 0:
            return None
        total, decimals = self.sums[end] - self.sums[start], _decimals(value)
        rounding, noise = 0.51 * 10.0**-decimals, 1e-9 * value
        if abs(value - total) <= min(rounding, value / 200) + noise:
            return _Match(size >= 4, "sum", self.place)
        if abs(value - total / size) <= rounding * bool(decimals) + noise:
            others = self.values[max(end - 20, start) : end]
            finer = decimals > 1 + max(map(_decimals, others), default=9)
            return _Match(size >= 4 and finer, "mean", self.place)
        return None


def _decimals(value: float) -> int:
    return len(f"{value:.9g}".partition(".")[2])
