"""The one reader behind every table that we take.

A file gives the same result as its tidy twin, or an error that names the file, the row, the
column and the option that resolves it. `Table.account` tells what was read, assumed and left out.
"""

import copy
import dataclasses
import unicodedata
from collections.abc import Callable, Collection, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lccmaint.errors import InputError
from lccmaint.records import cells, dates, layout, money, numbers, selection, sheets, summary
from lccmaint.records.account import Account, Doubt
from lccmaint.records.body import SHEET, Source, read_body, stack
from lccmaint.records.cells import Cells
from lccmaint.records.files import UNDECODED, open_grids
from lccmaint.records.headings import (
    ENCODING_ADVICE,
    Column,
    Header,
    missing_column,
    quoted,
    typed,
)
from lccmaint.records.options import ReadOptions, listed
from lccmaint.records.totals import UNPROVEN
from lccmaint.records.units import UNITS, unit_in, word

__all__ = ["Column", "ReadOptions", "Table", "read_table"]

Result = TypeVar("Result")
_MOST_PROBLEMS = 12


class RowError(InputError):
    """A problem in some rows. `lacking` are those of them that only lack a value."""

    def __init__(self, message: str, rows: Any = (), lacking: Any = (), heading: str = "") -> None:
        super().__init__(message)
        self.rows, self.lacking, self.heading = rows, lacking, heading


class Table:
    """The wanted columns of a file, to be taken as text, numbers or dates.

    Attributes
    ----------
    names : list of str
        The wanted columns that the file has.
    others : list of str
        The headings of its other columns, if those were asked for.
    subject : str or None
        The column, such as ``id``, whose cell a message gives beside a row's number.
    body, positions
        All the file's rows that are not empty, and the positions among them of those in use.
    """

    def __init__(
        self,
        file: str,
        header: Sequence[Header],
        numeric: Sequence[str],
        options: ReadOptions,
        *,
        unread: Sequence[Header] = (),
        others: bool = False,
        sparse: bool = False,
    ) -> None:
        self.file, self.options = file, options
        self.subject: str | None = None
        self.headers, self.other_sheets = header, unread
        bodies = [read_body(file, h, self._places(h, others), sparse=sparse) for h in header]
        self.body = body = stack(file, bodies) if len(bodies) > 1 else bodies[0]
        for name, heading in options.columns.items():
            if len(bodies) > 1 and name not in body.places and word(str(heading)) == SHEET:
                body.places[name] = len(body.columns) - 1
        self.names = list(body.places)
        self.others = [name for name in self.names if not any(name in h.matches for h in header)]
        self.numeric = [name for name in (*numeric, *self.others) if name in body.places]
        self.taken: dict[str, tuple[Any, str]] = {}
        self.remarks: list[str] = []
        self.doubts: list[Doubt] = []
        self.filters: set[int] = set()
        self._select(np.flatnonzero(np.isin(body.reasons, ["", UNPROVEN])))

    def __len__(self) -> int:
        return len(self.positions)

    def __contains__(self, name: str) -> bool:
        return name in self.body.places

    @property
    def rows(self) -> NDArray[Any]:
        """The number of each row in the file."""
        return self.body.rows[self.positions]

    @property
    def unused(self) -> list[str]:
        """The headings of the columns that have not been taken so far."""
        return [source.heading for source in self.unread()]

    @property
    def title(self) -> str:
        """The text above the header."""
        return " ".join(line.content for line in self.body.title)

    @property
    def surroundings(self) -> list[str]:
        """All text around the table: titles, remarks, and sheets that hold only words."""
        body = self.body
        texts = [line.content for line in body.title]
        texts += map(body.content, np.flatnonzero(body.reasons == layout.REMARK)[:100])
        for rows in (header.grid.head for header in self.other_sheets if not header.grid.hidden):
            if not any(cells.is_value(cell) for row in rows[1:] for cell in row[1:]):
                texts += [" ".join(map(str, row)).strip() for row in rows]
        return texts

    @property
    def sheets(self) -> list[str]:
        """The sheets that were read."""
        return [header.grid.sheet for header in self.headers if header.grid.sheet]

    @property
    def comma_separated(self) -> bool:
        """Whether commas separate several columns, and so are no decimal mark."""
        return self.headers[0].grid.delimiter == "," and len(self.body.columns) > 1

    @property
    def notes(self) -> list[str]:
        """What has been read, left out and assumed so far, in sentences for a report."""
        return summary.notes(self)

    @property
    def account(self) -> Account:
        """What has been read so far, what was left out, and what is in doubt."""
        return summary.account(self)

    def note(self, sentence: str) -> None:
        """Add to the notes."""
        self.remarks.append(sentence)

    def caution(self, finding: str, advice: str = "", kind: str = "") -> None:
        """Record a doubt that could change the answer. `accept` may name its `kind`."""
        self.doubts.append(Doubt(kind, finding.removesuffix("."), advice))

    def doubt_sheets(self) -> None:
        """Caution if a sheet that was not read has columns like the table's."""
        if doubt := sheets.similar_sheets(self.file, self.headers, self.other_sheets):
            self.doubts.append(doubt)

    def heading(self, name: str) -> str:
        """The column's heading as typed."""
        return self.source(name).heading

    def source(self, name: str) -> Source:
        """The column as the file has it."""
        return self.body.columns[self.body.places[name]]

    def unit(self, name: str) -> str | None:
        """The unit that the column's heading names, or else its cells or the cell above it."""
        if found := unit_in(self.heading(name)):
            return found
        marks = {UNITS.get(word(mark)) for mark in numbers.marks(self, name)}
        return marks.pop() if len(marks) == 1 else unit_in(self.source(name).above)

    def columns(self) -> list[Source]:
        """All the columns of the file."""
        return self.body.columns

    def unread(self) -> list[Source]:
        """The columns that have not been taken so far, with the cells of the rows in use."""
        used = {self.body.places[name] for name in self.taken} | self.filters
        last = len(self.body.columns) - (len(self.headers) > 1)
        return [
            dataclasses.replace(source, cells=self.cells_at(place))
            for place, source in enumerate(self.body.columns[:last])
            if source.heading and place not in used
        ]

    def glimpses(self) -> list[tuple[str, list[str]]]:
        """The heading and the first cells of each column that was not asked for."""
        asked = {self.heading(name) for name in self.names}
        return [
            (source.heading, [source.cells[row] for row in range(min(len(self), 100))])
            for source in self.unread()
            if source.heading not in asked
        ]

    def cells(self, name: str, *, raw: bool = False) -> Cells:
        """The column's cells, without counting it as used. `raw` ignores the option `missing`."""
        place = self.body.places[name]
        return self.body.columns[place].cells.take(self.positions) if raw else self.cells_at(place)

    def text(self, name: str) -> NDArray[Any]:
        """The cells as trimmed text, so that 007 and =A1 stay what they are."""
        column = self.cells(name)
        texts = column.texts
        if not "".join(texts).isascii():
            texts = [unicodedata.normalize("NFC", text).replace("\xa0", " ") for text in texts]
            self.require(
                ~Cells(column.index, [*texts]).test(UNDECODED.search), name, ENCODING_ADVICE
            )
        return self.record(name, np.array(texts, dtype=object)[column.index])

    def numbers(self, name: str, empty: float | None = None) -> NDArray[np.float64]:
        """The cells as finite numbers. An empty cell is `empty`, or an error without it."""
        values = self.record(name, numbers.read(self, name, needed=empty is None))
        return values if empty is None else np.where(np.isnan(values), empty, values)

    def amounts(self, name: str, currency: str, empty: float | None = None) -> NDArray[np.float64]:
        """As `numbers`, for money. The column may not be marked with another scale or currency."""
        values = self.numbers(name, empty)
        money.check_unit(self, name, currency)
        self.record(name, self.taken[name][0], currency)
        return values

    def dates(
        self, *names: str, latest: date | None = None, needed: Collection[str] = ()
    ) -> list[NDArray[np.datetime64]]:
        """Each column as dates, NaT where empty. The columns share one order of day and month.

        A bare year is its 1 July. No date may lie after `latest`, the as-of date. The columns
        that are `needed` must have a date in each row.
        """
        found = dates.read(self, names, latest, needed)
        return [self.record(name, values) for name, values in zip(names, found, strict=True)]

    def record(self, name: str, values: Any, unit: str = "") -> Any:
        """Count the column as used, and keep how it was understood. Returns the `values`."""
        self.taken[name] = values, unit
        return values

    def record_unit(self, name: str, unit: str) -> None:
        """Keep the unit of a column that has been taken."""
        if name in self.taken:
            self.record(name, self.taken[name][0], unit)

    def missing(self, name: str, advice: str = "") -> InputError:
        """The error for a column that turns out to be needed."""
        header = self.headers[0]
        where = f"{self.file}, row {header.top + 1}"
        error = missing_column(where, header.headings, name, self.options.columns.get(name))
        return InputError(f"{error} {advice}".strip())

    def locate(self, row: int) -> str:
        """The row as a message names it."""
        at = self.positions[row]
        sheet = f"sheet {self.body.sheets[at]!r}, " * (len(self.headers) > 1)
        subject = self.cells(self.subject)[row] if self.subject else ""
        return f"{sheet}row {self.body.rows[at]}" + f" ({quoted([subject])})" * bool(subject)

    def require(
        self, valid: ArrayLike, name: str, problem: str, *, lacking: ArrayLike | None = None
    ) -> None:
        """Refuse the rows that are not `valid`. The `problem` follows the first one's cell.

        `lacking` marks those that `skip_incomplete` may leave out: by default, the empty cells.
        """
        bad = ~np.asarray(valid, dtype=bool)
        if not bad.any():
            return
        column, first = self.cells(name), int(np.argmax(bad))
        lacks = bad & np.asarray(~column.filled if lacking is None else lacking)
        cell = quoted([column[first]]) or "the empty cell"
        more = f" The same goes for {bad.sum() - 1:,} more of the rows." * bool(bad.sum() > 1)
        whole_column = lacks.all() and len(self) == len(self.body.rows)
        skippable = bool(lacks[first]) and not (whole_column or self.options.skip_incomplete)
        raise RowError(
            f"{self.file}, {self.locate(first)}, column {quoted([self.heading(name)])}: {cell} "
            f"{problem}.{more}" + f" {selection.SKIP}." * skippable,
            self.positions[bad],
            self.positions[lacks],
            self.heading(name),
        )

    def require_unique(self, name: str, advice: str = "Give each row its own") -> None:
        """Refuse a value that stands in two rows."""
        text = self.text(name)
        repeated = pd.Index(text).duplicated() & (text != "")
        if repeated.any():
            first = self.locate(int(np.argmax(text == text[np.argmax(repeated)])))
            self.require(~repeated, name, f"is repeated: {first} has it too. {advice}")

    def refuse_lookalike(
        self, name: str, meaning: str, resembles: Callable[[str, list[str]], Any]
    ) -> None:
        """Refuse to go on without the column `name` if an unknown one may be it.

        `resembles` takes a heading, as a word, and the first cells below it.
        """
        if name in self or name in self.options.columns:
            return
        for heading, texts in self.glimpses():
            if resembles(word(heading), texts):
                raise InputError(
                    f"{self.file}, row {self.headers[0].top + 1}: the column {quoted([heading])} "
                    f"may hold {meaning}, which would change the result. If so, set "
                    f"`columns: {{{name}: {typed(heading)}}}`; if not, `columns: {{{name}: null}}`."
                )

    def interpret(self, read: Callable[["Table"], Result]) -> Result:
        """The result of ``read(table)``, or one error with all the problems that it finds.

        After a problem in some rows, `read` runs again without them. With `skip_incomplete`, the
        rows that only lack a value are no problem, and are left out.
        """
        problems: list[str] = []
        before = len(self.remarks), len(self.doubts)
        while len(problems) < _MOST_PROBLEMS:
            del self.remarks[before[0] :], self.doubts[before[1] :]
            try:
                result = read(self)
            except RowError as error:
                if self.options.skip_incomplete and len(error.lacking):
                    rows = np.isin(self.positions, error.lacking)
                    selection.leave_out_incomplete(self, rows, error.heading)
                    continue
                problems.append(str(error))
                self._select(np.setdiff1d(self.positions, error.rows))
                if len(self):
                    continue
            except InputError as error:
                problems.append(str(error))
            if not problems:
                return result
            break
        raise InputError("\n".join(problems))

    def leave_out(self, rows: Any, reason: str) -> None:
        """Go on without the rows marked, and list them with this reason."""
        if rows.all():
            raise InputError(f"{self.file} has no rows left: the last {len(self):,} are {reason}.")
        self.body.reasons[self.positions[rows]] = reason
        self._select(self.positions[~rows])

    def part(self, rows: Any) -> "Table":
        """The rows marked, as a table that shares this one's account."""
        part = copy.copy(self)
        part._select(self.positions[rows])
        return part

    def _select(self, positions: Any) -> None:
        self.positions = positions
        self._columns: dict[int, Cells] = {}

    def cells_at(self, place: int) -> Cells:
        """The cells in use of any column, empty where the option `missing` says so."""
        if place not in self._columns:
            column = self.body.columns[place].cells.take(self.positions)
            if marks := listed(self.options.missing):
                blank = cells.matcher(marks)
                column = Cells(column.index, ["" if blank(c) else c for c in column.values])
            self._columns[place] = column
        return self._columns[place]

    def _places(self, header: Header, others: bool) -> dict[str, int]:
        places = sheets.places_in(self.file, header)
        free = [(h, p) for p, h in enumerate(header.headings) if h and p not in places.values()]
        for heading, place in free if others else ():
            if places.setdefault(heading, place) != place and heading not in header.matches:
                raise InputError(f"{self.file}: two columns are headed {heading!r}. Rename one.")
        return places


def read_table(
    path: str | PathLike[str],
    columns: Sequence[Column] = (),
    options: ReadOptions | None = None,
    *,
    others: bool = False,
    sparse: bool = False,
    **keys: Any,
) -> Table:
    """Read a table from a text file or a workbook.

    Parameters
    ----------
    path : path
        A CSV, TSV, .xlsx, .xlsb, .xls or .ods file. Its content decides its type.
    columns : sequence of Column
        The columns to look for. With none, every column is given under its own heading.
    options : ReadOptions, optional
        How to read the file. Its fields may be given as keyword arguments instead.
    others : bool
        Also give the columns that were not asked for, each under its own heading.
    sparse : bool
        Whether a row may hold a name and nothing else. No row is then taken for a total.

    Examples
    --------
    >>> from lccmaint.records.table import Column, read_table
    >>> from lccmaint.shipped import PARAMS
    >>> path = PARAMS / "examples" / "waterworks_register.csv"
    >>> table = read_table(path, [Column("id", numeric=False)], where={"class": "pump"})
    >>> table.text("id")[0]
    'P-001'
    """
    path, options = Path(path), dataclasses.replace(options or ReadOptions(), **keys)
    names = [column.name for column in columns]
    if unknown := [name for name in options.columns if name not in names]:
        raise InputError(
            f"`columns` has the key {unknown[0]!r}. Its keys are our names ({', '.join(names)}), "
            "and its values are the file's headings."
        )
    wanted = [] if options.sheet is None else listed(options.sheet)
    grids = open_grids(
        path,
        sheets=[sheet.casefold() for sheet in wanted],
        encoding=options.encoding,
        delimiter=options.delimiter,
    )
    read, unread = sheets.choose(path.name, grids, columns, options.columns, wanted)
    numeric = [column.name for column in columns if column.numeric]
    others = others or not columns
    table = Table(path.name, read, numeric, options, unread=unread, others=others, sparse=sparse)
    selection.select(table, columns)
    return table
