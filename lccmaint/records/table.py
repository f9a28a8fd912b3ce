"""The one reader behind every table that we take.

A file gives the same result as its clean twin, or an error that names the file, the row, the
column and the key that settles the doubt. Whatever is skipped or assumed goes in `Table.notes`.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import compress, islice
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lccmaint.errors import InputError
from lccmaint.records import cells
from lccmaint.records.account import Account, ColumnRead
from lccmaint.records.files import UNDECODED, Cell, open_grids
from lccmaint.records.headings import (
    ENCODING_ADVICE,
    Column,
    Header,
    find_header,
    missing_column,
    quoted,
)

__all__ = ["Column", "ReadOptions", "Table", "read_table"]

_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|sum|summe|gesamt|totaal|average)( \d+)?"
    r"|avg|mean|median|mittelwert|(min|max)imum|st ?dev"
)
# What spreadsheets and databases show for an empty date: day 0 or 1 of their calendars.
_NO_DATE = np.arange("1899-12-30", "1900-01-02", dtype="datetime64[D]")
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class ReadOptions:
    """What settles a doubt about a file.

    `columns` maps our names to the file's headings, or to None for a column to be left unread.
    """

    columns: Mapping[str, str | None] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    missing: Any = ()
    skip_incomplete: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'`decimal` must be "." or ",", not {self.decimal!r}.')
        form = self.date_format
        if form not in (None, "day-first", "month-first", "serial") and "%" not in str(form):
            raise InputError(
                "`date_format` must be day-first, month-first, serial or a pattern such as "
                f'"%d/%m/%y", not {form!r}.'
            )


class Table:
    """The wanted columns of a file, to be taken as text, numbers or dates."""

    def __init__(
        self, file: str, header: Header, numeric: Sequence[str], options: ReadOptions
    ) -> None:
        self.file = file
        self.names = list(header.places)
        self._header, self._options = header, options
        self._numeric = [name for name in numeric if name in header.places]
        rows, columns = _read_rows(file, header)
        self.rows = np.array(rows)
        # Each distinct cell is parsed once: a column is its distinct cells and an index into them.
        self._columns = {name: _distinct(column) for name, column in columns.items()}
        self._used: set[str] = set()
        self._remarks: list[str] = []
        self._cautions: list[str] = []

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    @property
    def unused(self) -> list[str]:
        """The headings of the columns that have not been taken so far."""
        used = {self._header.places[name] for name in self._used}
        return [h for place, h in enumerate(self._header.headings) if h and place not in used]

    @property
    def notes(self) -> list[str]:
        """What has been read, skipped and assumed so far, in sentences for a report."""
        header = self._header
        used = ", ".join(
            repr(self.heading(name)) + (f" as {name}" if self.heading(name) != name else "")
            for name in sorted(self._used, key=header.places.__getitem__)
        )
        notes = [
            f"{self.file} is read as {header.grid.form}: the header in row {header.row}, and "
            f"{len(self):,} {'row' if len(self) == 1 else 'rows'} below it.",
            f"Columns used: {used or 'none'}.",
        ]
        if self.unused:
            notes.append(f"Columns not used: {quoted(self.unused)}.")
        if blank := self.rows[-1] - header.row - len(self):
            notes.append(f"Empty rows skipped: {blank:,}.")
        return notes + self._remarks

    @property
    def account(self) -> Account:
        """What has been read so far."""
        used = [name for name in self.names if name in self._used]
        columns = [ColumnRead(name, self.heading(name), "") for name in used]
        first = [list(row) for row in zip(*(self.text(name)[:5] for name in used), strict=True)]
        return Account(self.file, len(self), self.notes, self._cautions, columns, first, [])

    def caution(self, sentences: str) -> None:
        """Record a doubt that could change the answer. Its first sentence is shown in bold."""
        self._cautions.append(sentences)

    def interpret(self, read: Callable[["Table"], Any]) -> Any:
        """The result of ``read(table)``."""
        return read(self)

    @property
    def title(self) -> str:
        """The text above the header."""
        rows = self._header.grid.head[: self._header.row - 1]
        return " ".join(cell for row in rows for cell in _filled(row))

    def glimpses(self) -> list[tuple[str, list[str]]]:
        """The heading and the first cells of each column that was not asked for."""
        header = self._header
        rows = [row for row in header.grid.head[header.row :] if _filled(row)]
        return [
            (heading, [str(row[place]).strip() if place < len(row) else "" for row in rows])
            for place, heading in enumerate(header.headings)
            if heading and place not in header.places.values()
        ]

    def refuse_lookalike(
        self, name: str, meaning: str, resembles: Callable[[str, list[str]], Any]
    ) -> None:
        """Refuse to go on without the column `name` if an unknown one may be it.

        `resembles` takes a heading, as a word, and the first cells below it.
        """
        if name in self or name in self._options.columns:
            return
        for heading, texts in self.glimpses():
            if resembles(cells.word(heading), texts):
                raise InputError(
                    f"{self.file}, row {self._header.row}: the column {quoted([heading])} may hold "
                    f"{meaning}, which would change the result. If so, set "
                    f"`columns: {{{name}: {quoted([heading])}}}`; if not, "
                    f"`columns: {{{name}: null}}`."
                )

    def heading(self, name: str) -> str:
        """The column's heading as typed."""
        return self._header.headings[self._header.places[name]]

    def unit(self, name: str) -> str | None:
        """The unit that the column's heading names, if any."""
        return cells.unit_in(self.heading(name))

    def missing(self, name: str, advice: str = "") -> InputError:
        """The error for a column that turns out to be needed."""
        error = missing_column(f"{self.file}, row {self._header.row}", self._header.headings, name)
        return InputError(f"{error} {advice}".strip())

    def require(self, valid: ArrayLike, name: str, problem: str) -> None:
        """Refuse the first row that is not `valid`. The `problem` follows the quoted cell."""
        bad = np.flatnonzero(~np.asarray(valid, dtype=bool))
        if bad.size:
            index, distinct = self._columns[name]
            text = str(distinct[index[bad[0]]])
            more = f" The same goes for {bad.size - 1:,} more of the rows." if bad.size > 1 else ""
            raise InputError(
                f"{self.file}, row {self.rows[bad[0]]}, column {self.heading(name)!r}: "
                f"{quoted([text]) if text else 'the empty cell'} {problem}.{more}"
            )

    def require_unique(self, name: str, advice: str = "Give each row its own") -> None:
        """Refuse a value that stands in two rows."""
        text = self.text(name)
        repeated = pd.Index(text).duplicated() & (text != "")
        if repeated.any():
            first = self.rows[np.argmax(text == text[np.argmax(repeated)])]
            self.require(~repeated, name, f"is repeated: row {first} has it too. {advice}")

    def text(self, name: str) -> NDArray[Any]:
        """The cells as trimmed text, so that 007 and =A1 stay what they are."""
        self._used.add(name)
        index, distinct = self._columns[name]
        texts = list(map(str, distinct))
        if not "".join(texts).isascii():
            texts = [unicodedata.normalize("NFC", text).replace("\xa0", " ") for text in texts]
            readable = np.array([not UNDECODED.search(text) for text in texts])
            self.require(readable[index], name, ENCODING_ADVICE)
        return np.array(texts, dtype=object)[index]

    def numbers(self, name: str, empty: float | None = None) -> NDArray[np.float64]:
        """The cells as finite numbers. An empty cell is `empty`, or an error without it."""
        self._used.add(name)
        index, distinct = self._columns[name]
        texts = self._number_texts(name)
        decimal = self._decimal_mark(name, texts)
        values = cells.to_numbers(texts, decimal)
        if self._header.grid.sheet is not None:
            values = np.fmax(values, [c if isinstance(c, float) else np.nan for c in distinct])
        valid = np.isfinite(values)
        if empty is not None and (blank := np.array(distinct, dtype=object) == "").any():
            values[blank], valid[blank] = empty, True
        if not valid.all():
            first = texts[index[np.argmin(valid[index])]]
            problem = "is not a number"
            if UNDECODED.search(first):
                problem = ENCODING_ADVICE
            elif _reads_as(first) not in ([], [decimal], list(cells.NUMBER)):
                problem += (
                    f" with a decimal {_MARK_NAMES[decimal]}. Use one mark, and see `decimal`"
                )
            elif re.fullmatch(r"[\d.,\s]+[^\W\d]+", first):
                problem += ". Put the unit in the heading, and the bare number in the cell"
            self.require(valid[index], name, problem)
        return values[index]

    def amounts(self, name: str, currency: str, empty: float | None = None) -> NDArray[np.float64]:
        """As `numbers`, for money. The column may not be marked with another scale or currency."""
        values = self.numbers(name, empty)
        scale, sign = cells.money_unit(self.heading(name))
        typed = "".join(map(str, self._columns[name][1]))
        cell_sign = next((each for each in "$€£¥₹" if each in typed), "")
        our_scale, our_sign = cells.money_unit(currency)
        signs = {sign, cell_sign, our_sign} - {""}
        if len(signs) > 1 or (scale != our_scale and (scale or sign)):
            raise InputError(
                f"{self.file}, column {self.heading(name)!r} is marked with another unit of money "
                f"than the study's `currency`, which is {quoted([currency]) or 'not set'}. Nothing "
                "is converted: give every amount in one unit, and write that unit as `currency`."
            )
        return values

    def dates(self, *names: str, latest: date | None = None) -> list[NDArray[np.datetime64]]:
        """Each column as dates, NaT where empty. The columns share one order of day and month.

        A bare year is its 1 July. No date may lie after `latest`, the as-of date.
        """
        columns = [pd.factorize(self.text(name)) for name in names]
        form = self._options.date_format
        if form is None:
            orders = (cells.date_order(text) for _, texts in columns for text in texts)
            if form := next(filter(None, orders), None):
                self.note(f"Dates are read {form}, as the form of some of them shows.")
        last = datetime.combine(latest or date.max, time.max)
        result = []
        for name, (index, texts) in zip(names, columns, strict=True):
            moments: list[datetime | None] = []
            for code, text in enumerate(map(cells.tidy_number, texts)):
                try:
                    if form != "serial" and cells.YEAR.fullmatch(text):
                        self.note("A year without a day is read as 1 July of that year.")
                        middle = datetime(int(text[:4]), 7, 1)
                        in_last_year = middle > last and middle.year == last.year
                        moments.append(datetime.combine(last, time.min) if in_last_year else middle)
                    else:
                        moments.append(cells.to_date(text, form) if text else None)
                except ValueError as error:
                    self.require(index != code, name, str(error))
            values = pd.DatetimeIndex(moments, dtype="datetime64[us]").to_numpy()[index]
            self.require(~(values > np.datetime64(last)), name, f"is after `as_of`, {latest}")
            self.require(
                ~np.isin(values.astype("datetime64[D]"), _NO_DATE)
                & ~(values < np.datetime64("1600"))
                & ~(values >= np.datetime64("2100")),
                name,
                "looks like a slip, or a stand-in for no date. Leave the cell empty where there is "
                "none, and write a bare year where only that is known",
            )
            result.append(values)
        return result

    def note(self, sentence: str) -> None:
        """Add to the notes."""
        if sentence not in self._remarks:
            self._remarks.append(sentence)

    def _number_texts(self, name: str) -> list[str]:
        """The distinct cells, tidied and without a currency sign. A true number gives ""."""
        distinct = self._columns[name][1]
        texts = [cell if isinstance(cell, str) else "" for cell in distinct]
        if (joined := "".join(texts)).isascii() and "$" not in joined:
            return texts
        texts = list(map(cells.tidy_number, texts))
        signs = [sign for sign in "$€£¥₹" if sign in joined]
        if len(signs) > 1:
            raise InputError(
                f"{self.file}, column {self.heading(name)!r} mixes {' and '.join(signs)}. "
                "Convert the amounts to one currency."
            )
        if not signs:
            return texts
        self.note(f"Amounts in {self.heading(name)!r} are marked {signs[0]}, and not converted.")
        return [cells.CURRENCY.sub("", text) for text in texts]

    def _decimal_mark(self, name: str, texts: list[str]) -> str:
        """From the option, or else the first number that can only be read in one way."""
        mark = self._options.decimal or _evident_mark(texts)
        if mark is None:
            doubtful = [
                _reads_as(text) == [".", ","] and bool(re.search("[.,]", text)) for text in texts
            ]
            if not any(doubtful):
                return "."
            others = {_evident_mark(self._number_texts(other)) for other in self._numeric} - {None}
            commas = self._header.grid.delimiter == "," and len(self._header.headings) > 1
            if len(others) == 1:
                mark = others.pop()
            elif commas and "," not in "".join(texts) and not others:
                mark = "."  # where the comma is the decimal mark, it does not separate cells
            else:
                self.require(
                    ~np.array(doubtful)[self._columns[name][0]],
                    name,
                    'could hold a decimal mark or a thousands separator. Set `decimal: "."` if '
                    'the file writes a half as 0.5, or `decimal: ","` if as 0,5',
                )
        if mark == ",":
            self.note("Numbers are read with a decimal comma.")
        return str(mark)


def read_table(
    path: str | PathLike[str], columns: Sequence[Column] = (), options: ReadOptions | None = None
) -> Table:
    """Read `columns` from a CSV, TSV or xlsx file or, with none named, every column it has."""
    path, options = Path(path), options or ReadOptions()
    grids = open_grids(
        path, sheet=options.sheet, encoding=options.encoding, delimiter=options.delimiter
    )
    header = find_header(path.name, grids, columns, options.columns)
    return Table(path.name, header, [c.name for c in columns if c.numeric], options)


def _read_rows(file: str, header: Header) -> tuple[list[int], dict[str, list[Cell]]]:
    """The numbers of the rows that are not empty, and their cells in the wanted columns."""
    width = max(place for place, heading in enumerate(header.headings) if heading) + 1
    columns: dict[str, list[Cell]] = {name: [] for name in header.places}
    numbers: list[int] = []
    last: list[list[Cell]] = []
    rows, start = islice(header.grid.rows(), header.row, None), header.row + 1
    while batch := list(islice(rows, 250)):
        kept: Sequence[int] = range(start, start := start + len(batch))
        # A batch of full rows, the usual case, needs no look at each one.
        if set(map(len, batch)) != {width} or not all(str(row[0]).strip() for row in batch):
            filled = ["".join(map(str, row)).strip() for row in batch]
            kept, batch = list(compress(kept, filled)), list(compress(batch, filled))
            for number, row in zip(kept, batch, strict=True):
                if header.grid.delimiter and len(row) > width and _filled(row[width:]):
                    raise InputError(
                        f"{file}, row {number} has more cells than the header in row {header.row}. "
                        f"Put quotation marks round a cell that holds {header.grid.delimiter!r}, "
                        "or set `delimiter`."
                    )
                row += [""] * (width - len(row))
        numbers += kept
        last = (last + batch[-5:])[-5:]
        for name, place in header.places.items():
            columns[name] += map(itemgetter(place), batch)
    if not numbers:
        raise InputError(f"{file} has no rows below its header in row {header.row}.")
    for number, row in zip(numbers[-5:], last, strict=True):
        if _TOTAL.fullmatch(cells.word(label := _filled(row)[0])):
            raise InputError(
                f"{file}, row {number}: {label!r} looks like a row of totals, which would count "
                "as a record. Delete the row."
            )
    return numbers, columns


def _filled(row: list[Cell]) -> list[str]:
    return [text for cell in row if (text := str(cell).strip())]


def _distinct(column: list[Cell]) -> tuple[NDArray[np.intp], list[Cell]]:
    # The last cell keeps pandas from hashing the texts as UTF-8, which undecoded bytes are not.
    index, distinct = pd.factorize(np.array([*column, None], dtype=object))
    return index[:-1], [cell.strip() if isinstance(cell, str) else cell for cell in distinct]


def _reads_as(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    return [mark for mark, pattern in cells.NUMBER.items() if pattern.fullmatch(text)]


def _evident_mark(texts: list[str]) -> str | None:
    readings = (_reads_as(text) for text in texts if "." in text or "," in text)
    return next((marks[0] for marks in readings if len(marks) == 1), None)
