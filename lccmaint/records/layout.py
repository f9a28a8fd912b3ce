"""Rows under a header that are no records: totals, remarks, the header again, a second table.

They are told by their form and by arithmetic, so that the file's language does not matter.
"""

import re
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from lccmaint.records import cells
from lccmaint.records.account import Doubt
from lccmaint.records.cells import PLACEHOLDER, Cells, is_value, shape
from lccmaint.records.headings import quoted, typed
from lccmaint.records.units import word

if TYPE_CHECKING:
    from lccmaint.records.body import Body

TOTAL, REMARK, UNPROVEN = "a total or an average", "a remark", "named as a total"
_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|gesamt|totaal|average)( \d+)?"
    r"|avg|mean|median|mittelwert|(min|max)imum|st ?dev"
)
_MARKED_REMARK = re.compile(r"^[*#†‡¹²³※]|^\(?\d\) |[:：]( |$)|：")
_PLAIN = str.maketrans("012345678", "9" * 9)
_MOST_CANDIDATES = 20_000
_LAST_ROWS = 5


def set_aside(where: str, body: "Body", *, sparse: bool) -> None:
    """Give each row that is no record its reason, and add the doubts about them."""
    layout = _Layout(where, body)
    layout.find_repeated_headers()
    if not sparse:
        layout.find_totals()
    layout.find_remarks(sparse=sparse)
    for row in np.flatnonzero(body.reasons == "")[-_LAST_ROWS:]:
        if layout.is_named_total(row) and not (
            sparse and "total" not in layout.lead(row)[1].lower()
        ):
            body.reasons[row] = UNPROVEN if layout.valued[row] else TOTAL


class _Layout:
    def __init__(self, where: str, body: "Body") -> None:
        self.where, self.body = where, body
        self.columns = [source.cells for source in body.columns]
        self.size = len(body.rows)
        self.wanted = sorted(set(body.places.values())) or list(range(len(self.columns)))
        self.values = [p for p, column in enumerate(self.columns) if _holds_values(column)]
        self.data = [place for place in self.wanted if place in self.values]
        self.valued = np.zeros(self.size, dtype=bool)
        for place in self.data:
            rest = self.columns[place].take(~self.valued)
            plain = not cells.LETTERS.search("".join(rest.texts))
            self.valued[~self.valued] = rest.test(_has_digit if plain else is_value)
        if not self.data:
            count = np.sum([column.filled for column in self.columns], axis=0)
            self.valued = count >= min(2, count.max())
        self.after_gap = np.diff(body.rows, prepend=body.rows[0]) > 1
        if self.size > 4 and self.after_gap.mean() > 0.7:  # the whole table is double-spaced
            self.after_gap = np.diff(body.rows, prepend=body.rows[0]) > 2

    def cells(self, row: int) -> dict[int, str]:
        return {p: text for p, column in enumerate(self.columns) if (text := column[row])}

    def lead(self, row: int) -> tuple[int, str]:
        return next((p, text) for p, column in enumerate(self.columns) if (text := column[row]))

    def is_named_total(self, row: int) -> bool:
        place, text = self.lead(row)
        index = self.columns[place].index
        # A grade such as Average is shared by many rows.
        return bool(_TOTAL.fullmatch(word(text))) and 3 * (index == index[row]).sum() <= max(
            3, self.size
        )

    def doubt(self, kind: str, rows: Any, finding: str, advice: str) -> None:
        first = f"row {self.body.rows[rows[0]]} ({quoted([self.body.content(rows[0])])})"
        more = f" and {len(rows) - 1:,} more like it" * (len(rows) > 1)
        self.body.doubts.append(Doubt(kind, f"In {self.where}, {first}{more} {finding}", advice))

    def find_repeated_headers(self) -> None:
        same = np.ones(self.size, dtype=bool)
        for place in self.wanted:
            if (heading := self.body.columns[place].heading) and same.any():
                same &= self.columns[place].test({heading}.__contains__)
        if not same.all():
            self.body.reasons[same], self.valued[same] = "the header again", False

    def find_totals(self) -> None:
        """Rows that stand apart from the records and equal the sum or the mean of others."""
        apart = self._apart()
        last = np.flatnonzero(self.valued)[-1:].tolist()
        candidates = sorted({*apart, *last})
        # A column that is not read speaks only for a row that stands apart.
        places = self.values if apart else self.data
        numbers = {p: n for p in places if (n := _Numbers.of(self.columns[p], candidates, apart))}
        if not numbers or len(candidates) > _MOST_CANDIDATES:
            return
        breaks = np.maximum.accumulate(np.where(self.after_gap, np.arange(self.size), 0))
        found: dict[int, tuple[str, int]] = {}
        start = 0
        for row, following in zip(candidates, [*candidates[1:], self.size], strict=True):
            blocks = {(0, row), (start, row), (breaks[max(row - 1, 0)], row), (0, self.size)}
            blocks.add((row + 1, following))
            read = [p for p in numbers if p in self.data and self.columns[p][row]]
            matches = [
                m for p in read or numbers for b in blocks if (m := numbers[p].match(row, *b))
            ]
            if matches:
                found[row] = max(matches)
            if row + 1 != following and (matches or not self.valued[row]):
                start = row + 1
        kinds, proven = Counter(apart.values()), Counter(apart.get(row) for row in found)
        unnamed = []
        for row, (kind, size) in found.items():
            certain = kind == "sum" and size >= 4
            at_an_end = row == 0 or row >= self.size - _LAST_ROWS
            if self.is_named_total(row):
                self.body.reasons[row] = TOTAL
            elif row in apart:
                alike = kinds[apart[row]]
                if certain or (proven[apart[row]] == alike and (alike > 1 or at_an_end)):
                    unnamed.append(row)
            elif certain and size > 4 and len(self.cells(row)) == 1:
                unnamed.append(row)
            elif size >= 4 and kind != "mean":
                place = next(p for p in numbers if self.columns[p][row])
                self.doubt(
                    "totals",
                    [row],
                    f"equals the {kind.split()[-1]} of the rows above, but was read as a record",
                    f"If it is none, set `missing: [{typed(self.columns[place][row])}]` and "
                    "`skip_incomplete: true`.",
                )
        if unnamed:
            self.body.reasons[unnamed] = TOTAL
            self.doubt(
                "totals",
                unnamed,
                "equals the sum or the mean of other rows, and was left out",
                "If it is a record, fill it in like the others.",
            )
        self.valued[self.body.reasons != ""] = False

    def _apart(self) -> dict[int, Any]:
        """The rows that lack a label which the records have, or have one of another form."""
        marks: dict[int, Any] = {}
        for place, column in enumerate(self.columns):
            if place and place not in self.wanted:
                continue
            if place in self.values:
                odd = (
                    ~column.filled
                    if place == 0 or place == self.body.places.get("id")
                    else np.zeros(self.size, bool)
                )
                if cells.LETTERS.search("".join(column.texts)):
                    odd = odd | (column.filled & ~column.test(is_value)) if place == 0 else odd
                labels = Cells(column.index, column.values)
            else:
                codes: dict[str, int] = {}
                rough = "\0".join(column.texts).translate(_PLAIN).split("\0")
                shapes = {text: codes.setdefault(shape(text), len(codes)) for text in set(rough)}
                index = np.fromiter(map(shapes.__getitem__, rough), int, len(rough))[column.index]
                labels, usual = Cells(index, list(codes)), np.bincount(index).argmax()
                numbered = "9" in labels.texts[usual] and (
                    place == 0 or place == self.body.places.get("id")
                )
                odd = index != usual if numbered else ~column.filled
                if not labels.texts[usual]:
                    odd = column.filled if place == 0 else odd
            if 2 * odd.sum() <= self.size:
                for row in np.flatnonzero(odd).tolist():
                    marks[row] = (*marks.get(row, ()), place, shape(labels[row]))
        first = next((c for p, c in enumerate(self.columns) if c.filled.any()), self.columns[0])
        if len(first.values) < 1000 and (named := first.test(_names_total)).sum() * 3 <= self.size:
            marks = dict.fromkeys(np.flatnonzero(named).tolist(), TOTAL) | marks
        return marks

    def find_remarks(self, *, sparse: bool) -> None:
        """Text among or under the records, and any table that follows it."""
        reasons = self.body.reasons
        last = np.flatnonzero(self.valued).max(initial=-1)
        tail = np.flatnonzero(self.after_gap).max(initial=0) or self.size - 1
        tail = tail if self.size - tail <= 2 * _LAST_ROWS else self.size - 1
        for row in range(tail - 1, max(tail - 2 * _LAST_ROWS, 0), -1):
            if not _MARKED_REMARK.search(self.lead(row)[1]):
                break
            tail = row
        records = self.valued & (np.arange(self.size) < max(tail, 1))
        if not records.any():
            records = self.valued
        known = _Known([column.take(records) for column in self.columns]) if records.any() else None
        between, valued = [], []
        for row in np.flatnonzero((~self.valued | ~records) & (reasons == "")) if known else ():
            texts = self.cells(row)
            place, lead = self.lead(row)
            marked, set_off = (
                _MARKED_REMARK.search(lead),
                self.after_gap[min(row, tail) if row > last else row],
            )
            set_off = set_off or self.after_gap[row] or (row > 0 and reasons[row - 1] == REMARK)
            closed = row > last and (TOTAL in reasons[max(last, 0) : row] or (sparse and set_off))
            if known is None or known.has_like(texts, by_shape=not (closed and len(texts) == 1)):
                continue
            if self.valued[row]:
                lacking = any(
                    p not in texts and c.filled.all() for p, c in enumerate(known.columns)
                )
                if sparse or is_value(lead) or not (marked or self.after_gap[tail]):
                    continue
                if marked or lacking:
                    reasons[row] = REMARK
                if not marked:
                    valued.append(row)
            elif sparse and not (marked or set_off):
                if len(lead.split()) > 4 and row > last:
                    advice = "If it is a remark, put an empty row above it."
                    self.doubt("layout", [row], "has only a name, and was kept", advice)
            elif place in self.data and not (marked or set_off or len(lead.split()) > 1):
                continue  # a word in place of a number
            elif row > last:
                reasons[row] = REMARK
                if sparse and not marked:
                    between.append(row)
            elif len(texts) > 1 and set_off and set(texts) & set(self.data) and row + 1 < self.size:
                rest = np.flatnonzero(reasons[row:] == "") + row
                reasons[rest] = "in another table"
                advice = "If its rows are records too, give it the same header."
                self.doubt("layout", [row], "starts another table, which was left out", advice)
                return
            elif len(texts) == 1 or marked:
                reasons[row] = REMARK
                between.append(row)
        if between:
            self.doubt(
                "layout",
                between,
                "holds only text, and was left out",
                "If it heads rows of another kind, such as units out of service, mark them in a "
                "column and choose with `where`.",
            )
        for left in (True, False):
            if rows := [row for row in valued if bool(reasons[row]) == left]:
                self.doubt(
                    "layout",
                    rows,
                    "stands apart under the table, and was "
                    + ("left out" if left else "read as a record"),
                    "If it is a record, move it up to the others."
                    if left
                    else "If it is a remark, end its first cell with a colon.",
                )


class _Known:
    """The cells of the records, to tell whether another row is like them."""

    def __init__(self, columns: list[Cells]) -> None:
        self.columns = columns
        self._texts: dict[int, set[str]] = {}
        self._shapes: dict[int, set[str]] = {}

    def has_like(self, texts: dict[int, str], *, by_shape: bool) -> bool:
        place, lead = next(iter(texts.items()))
        if (PLACEHOLDER.fullmatch(lead) and " " not in lead) or re.fullmatch(
            r"[^\s:]*\d[^\s:]*", lead
        ):
            return True
        if place not in self._shapes:
            rough = "\0".join(self.columns[place].texts).translate(_PLAIN).split("\0")
            self._shapes[place] = set(map(shape, set(rough)))
        if by_shape and shape(lead) in self._shapes[place]:
            return True
        for p in texts.keys() - self._texts.keys():
            self._texts[p] = set(self.columns[p].texts)
        return any(text in self._texts[p] and not is_value(text) for p, text in texts.items())


class _Numbers:
    """A column's numbers, with running sums over the rows that do not stand apart."""

    def __init__(self, column: Cells, values: Any, apart: Any) -> None:
        self.column, self.values = column, values
        counted = np.isfinite(values)
        counted[list(apart)] = False
        self.counted = counted
        self.sums = np.append(0, np.cumsum(np.where(counted, values, 0)))
        self.counts = np.append(0, np.cumsum(counted))

    @classmethod
    def of(cls, column: Cells, candidates: list[int], apart: Any) -> "_Numbers | None":
        """None for a column of dates or flags, or with no number in the rows in question."""
        texts = column.take(candidates).texts
        if len(column.values) < 4 or not any(cells.reads_as(cells.split_mark(t)[0]) for t in texts):
            return None
        texts = cells.bare_numbers(column.values)[0]
        values = cells.to_numbers(texts, cells.evident_mark(texts) or ".")
        values = np.fmax(values, [c if isinstance(c, float) else np.nan for c in column.values])
        return cls(column, values[column.index], apart)

    def match(self, row: int, start: int, end: int) -> tuple[str, int] | None:
        """Whether the row's number is the sum or the mean of the block, and the block's size."""
        value, own = self.values[row], start <= row < end and self.counted[row]
        size = int(self.counts[end] - self.counts[start] - own)
        total = self.sums[end] - self.sums[start] - (value if own else 0)
        if size < 2 or not value > 0:
            return None
        decimals = len(f"{value:.9g}".partition(".")[2])
        rounding = 0.51 * 10.0**-decimals
        if abs(value - total) <= min(rounding, value / 200) + value * 1e-9:
            return "sum", size
        if abs(value - total / size) <= (rounding if decimals else 0) + value * 1e-9:
            neighbours = self.values[max(row - 20, 0) : row]
            finer = all(len(f"{v:.9g}".partition(".")[2]) < decimals for v in neighbours)
            return "precise mean" if finer else "mean", size
        return None


def _holds_values(column: Cells) -> bool:
    rows = np.flatnonzero(column.filled)
    sample = [column[row] for row in rows[:: len(rows) // 50 + 1]]
    return bool(sample) and 2 * sum(map(is_value, sample)) >= len(sample)


def _has_digit(cell: Any) -> bool:
    return isinstance(cell, float) or cell[:1].isdigit() or bool(re.search(r"\d", cell))


def _names_total(cell: Any) -> bool:
    return bool(_TOTAL.fullmatch(word(str(cell))))
