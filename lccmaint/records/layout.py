"""Rows under a header that are not records: remarks, the header again, or a second table.

They are told by their form, so that the file's language does not matter. `totals` finds the rest.
"""

import re
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lccmaint.records.account import Doubt
from lccmaint.records.cells import LETTERS, PLACEHOLDER, Cells, holds_values, is_value, shape
from lccmaint.records.headings import quoted

if TYPE_CHECKING:
    from lccmaint.records.body import Body

REMARK, TOTAL = "a remark", "a total or an average"
LAST_ROWS = 5
_MARKED = re.compile(r"^[*#†‡¹²³※]|^\(?\d\) |:( |$)|：")  # as only a remark or a label is
_LIKE_AN_ID = re.compile(r"[^\s:]*\d[^\s:]*")


class Layout:
    """The form of one sheet's rows. It gives those that are not records their reason.

    `data` are the wanted columns of numbers or dates, and a row is `valued` if it has one there.
    """

    def __init__(self, where: str, body: "Body") -> None:
        self.where, self.body, self.size = where, body, len(body.rows)
        self.columns = [source.cells for source in body.columns]
        self.wanted = sorted(set(body.places.values())) or list(range(len(self.columns)))
        self.values = [p for p, column in enumerate(self.columns) if holds_values(_sample(column))]
        self.data = [place for place in self.wanted if place in self.values]
        self.valued = np.zeros(self.size, dtype=bool)
        for place in self.data:
            rest = self.columns[place].take(~self.valued)
            plain = not LETTERS.search("".join(rest.texts))
            self.valued[~self.valued] = rest.test(_has_digit if plain else is_value)
        if not self.data:
            count = np.sum([column.filled for column in self.columns], axis=0)
            self.valued = count >= min(2, count.max())
        steps = np.diff(body.rows, prepend=body.rows[0])
        double_spaced = self.size > 4 and (steps > 1).mean() > 0.7
        self.after_gap = steps > 1 + double_spaced

    def cells(self, row: Any) -> dict[int, str]:
        """The row's filled cells, by place."""
        return {p: text for p, column in enumerate(self.columns) if (text := column[row])}

    def lead(self, row: int) -> tuple[int, str]:
        """The row's first filled cell, and its place."""
        return next((p, text) for p, column in enumerate(self.columns) if (text := column[row]))

    def leave_out(self, rows: Any, reason: str) -> None:
        self.body.reasons[rows], self.valued[rows] = reason, False

    def doubt(self, kind: str, rows: list[int], finding: str, advice: str) -> None:
        """Add a doubt about these rows, if there are any."""
        if rows:
            first = f"row {self.body.rows[rows[0]]} ({quoted([self.body.content(rows[0])])})"
            more = f", as with {len(rows) - 1:,} more like it" * (len(rows) > 1)
            finding = f"In {self.where}, {first} {finding}{more}"
            self.body.doubts.append(Doubt(kind, finding, advice))

    def find_repeated_headers(self) -> None:
        """A report that was printed to a file has its header on each page."""
        headings = [source.heading for source in self.body.columns]
        first = next((place for place in self.wanted if headings[place]), 0)
        for row in np.flatnonzero(
            self.columns[first].test(({headings[first]} - {""}).__contains__)
        ):
            texts = {place: text for place, text in self.cells(row).items() if place in self.wanted}
            enough = len(texts) >= min(2, len(self.wanted))
            if enough and all(text == headings[place] for place, text in texts.items()):
                self.leave_out(row, "the header again")

    def find_remarks(self, *, sparse: bool) -> None:
        """Text among or under the records. In a `sparse` table a name alone may be a record."""
        if not self.valued.any():
            return
        reasons, footer = self.body.reasons, self._footer()
        sure = self.valued & (np.arange(self.size) < footer)
        records = _Records(self.columns, sure if sure.any() else self.valued)
        last = np.flatnonzero(self.valued)[-1]
        closed = last + 1 < self.size and reasons[last + 1] == TOTAL
        headings: list[int] = []
        for row in np.flatnonzero(~sure & (reasons == "")).tolist():
            texts, (place, lead) = self.cells(row), self.lead(row)
            marked, alone = bool(_MARKED.search(lead)), len(texts) == 1
            set_off = self.after_gap[row] or (row > 0 and reasons[row - 1] == REMARK)
            if len(self.columns) > 1 and not re.search(r"[^\W_]", "".join(texts.values())):
                reasons[row] = "a rule, with no letter or digit"
                continue
            beyond = alone and row > last and (closed or (sparse and set_off))
            if records.have_like(texts, by_shape=not beyond):
                continue
            if self.valued[row]:
                if not sparse and not is_value(lead) and (marked or self.after_gap[footer]):
                    self._judge_footer(row, marked, records.all_have_more(texts))
            elif sparse and not (marked or set_off):
                if len(lead.split()) > 3 and row > last:
                    advice = "If it is a remark, put an empty row above it."
                    self.doubt("layout", [row], "has only a name, and was kept", advice)
            elif place in self.data and not (marked or set_off or " " in lead):
                continue  # a word in place of a number
            elif row > last or alone or (marked and not set_off):
                reasons[row] = REMARK
                headings += [row] * bool(row < last or (sparse and not marked))
            elif set_off and texts.keys() & self.data:
                self.leave_out(np.flatnonzero(reasons[row:] == "") + row, "in another table")
                advice = "If its rows are records too, give it the same header."
                self.doubt("layout", [row], "starts another table, which was left out", advice)
                break
        advice = "If it heads rows of another kind, mark them in a column and choose with `where`."
        self.doubt("layout", headings, "holds only text, and was left out", advice)

    def _footer(self) -> int:
        """Where the last few rows start that are set off or marked, or else the last row."""
        first = max(self.size - 2 * LAST_ROWS, 1)
        start = np.flatnonzero(self.after_gap).max(initial=0)
        start = start if start >= first else self.size - 1
        while start > first and _MARKED.search(self.lead(start - 1)[1]):
            start -= 1
        return int(start)

    def _judge_footer(self, row: int, marked: bool, lacking: bool) -> None:
        """A row under the table with a value in it, such as the date of the export."""
        finding = "stands apart under the table, and was "
        if marked or lacking:
            self.body.reasons[row] = REMARK
        if lacking and not marked:
            self.doubt("layout", [row], finding + "left out", "If it is a record, move it up.")
        elif not marked:
            advice = "If it is a remark, end its first cell with a colon."
            self.doubt("layout", [row], finding + "read as a record", advice)


class _Records:
    """The rows that surely are records, to tell whether another row is like them."""

    def __init__(self, columns: list[Cells], rows: Any) -> None:
        self._all, self._rows = columns, rows
        self._texts: dict[int, set[str]] = {}

    @cached_property
    def _columns(self) -> list[Cells]:
        return [column.take(self._rows) for column in self._all]

    def have_like(self, texts: dict[int, str], *, by_shape: bool) -> bool:
        """Whether the row starts as a record does, or shares a word with one."""
        place, lead = next(iter(texts.items()))
        if (PLACEHOLDER.fullmatch(lead) and " " not in lead) or _LIKE_AN_ID.fullmatch(lead):
            return True
        if by_shape and shape(lead) in self._columns[place].shapes.values:
            return True
        for other in texts.keys() - self._texts.keys():
            self._texts[other] = set(self._columns[other].texts)
        return any(text in self._texts[p] and not is_value(text) for p, text in texts.items())

    def all_have_more(self, texts: dict[int, str]) -> bool:
        """Whether the row lacks a cell that every record has."""
        return any(p not in texts and c.filled.all() for p, c in enumerate(self._columns))


def _sample(column: Cells) -> list[str]:
    rows = np.flatnonzero(column.filled)
    return [column[row] for row in rows[:: len(rows) // 50 + 1]]


def _has_digit(cell: Any) -> bool:
    return isinstance(cell, float) or cell[:1].isdigit() or bool(re.search(r"\d", cell))
