"""The one reader behind every table that we take.

A file gives the same result as its tidy twin, or an error that names the file, the row, the
column and the option that resolves it. `Table.account` tells what was read, assumed and left out.
"""

import copy
import dataclasses
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lccmaint.errors import InputError
from lccmaint.records import cells, dates, layout, money, numbers, sheets
from lccmaint.records.account import Account, ColumnRead, Doubt, LeftOut
from lccmaint.records.body import SHEET, Source, read_body, stack
from lccmaint.records.cells import Cells
from lccmaint.records.files import UNDECODED, open_grids
from lccmaint.records.headings import (
    ENCODING_ADVICE,
    Column,
    Header,
    legible,
    missing_column,
    quoted,
    typed,
)
from lccmaint.records.options import ReadOptions, listed
from lccmaint.records.totals import UNPROVEN
from lccmaint.records.units import UNITS, unit_in, word

__all__ = ["Column", "ReadOptions", "Table", "read_table"]

Result = TypeVar("Result")
_SKIP = "To leave such rows out, set `skip_incomplete: true`"
_WHERE, _INCOMPLETE = "not chosen by where", "incomplete"
_FIRST_ROWS, _MOST_PROBLEMS = 5, 12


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
        self.file, self.options, self.subject = file, options, None
        self._headers, self._unread = header, unread
        bodies = [read_body(file, h, self._places(h, others), sparse=sparse) for h in header]
        self._body = body = stack(file, bodies) if len(bodies) > 1 else bodies[0]
        for name, heading in options.columns.items():
            if len(bodies) > 1 and name not in body.places and word(str(heading)) == SHEET:
                body.places[name] = len(body.columns) - 1
        self.names = list(body.places)
        self.others = [name for name in self.names if not any(name in h.matches for h in header)]
        self.numeric = [name for name in (*numeric, *self.others) if name in body.places]
        self._taken: dict[str, tuple[Any, str]] = {}
        self._remarks: list[str] = []
        self._doubts: list[Doubt] = []
        self._filters: set[int] = set()
        self._select(np.flatnonzero(np.isin(body.reasons, ["", UNPROVEN])))

    def __len__(self) -> int:
        return len(self._at)

    def __contains__(self, name: str) -> bool:
        return name in self._body.places

    @property
    def rows(self) -> NDArray[Any]:
        """The number of each row in the file."""
        return self._body.rows[self._at]

    @property
    def unused(self) -> list[str]:
        """The headings of the columns that have not been taken so far."""
        return [source.heading for source in self.unread()]

    @property
    def title(self) -> str:
        """The text above the header."""
        return " ".join(line.content for line in self._body.title)

    @property
    def surroundings(self) -> list[str]:
        """All text around the table: titles, remarks, and sheets that hold only words."""
        body = self._body
        texts = [line.content for line in body.title]
        texts += map(body.content, np.flatnonzero(body.reasons == layout.REMARK)[:100])
        for rows in (header.grid.head for header in self._unread if not header.grid.hidden):
            if not any(cells.is_value(cell) for row in rows[1:] for cell in row[1:]):
                texts += [" ".join(map(str, row)).strip() for row in rows]
        return texts

    @property
    def sheets(self) -> list[str]:
        """The sheets that were read."""
        return [header.grid.sheet for header in self._headers if header.grid.sheet]

    @property
    def comma_separated(self) -> bool:
        """Whether commas separate several columns, and so are no decimal mark."""
        return self._headers[0].grid.delimiter == "," and len(self._body.columns) > 1

    @property
    def notes(self) -> list[str]:
        """What has been read, left out and assumed so far, in sentences for a report."""
        body, header = self._body, self._headers[0]
        form = header.grid.form
        if len(self._headers) > 1:
            form = f"the sheets {quoted(self.sheets)} of a workbook"
        rows = f"{len(self):,} {'row' if len(self) == 1 else 'rows'}"
        place = f"rows {header.top + 1} to" if header.end > header.top + 1 else "row"
        extent = f"the header in {place} {header.end}, and {rows} below it"
        if header.absent or len(self._headers) > 1:
            extent = rows + ", with no header" * header.absent
        used = ", ".join(
            quoted([self.heading(name)]) + (f" as {name}" if self.heading(name) != name else "")
            for name in self._used()
        )
        notes = [f"{self.file} is read as {form}: {extent}.", f"Columns used: {used or 'none'}."]
        if self.unused:
            notes.append(f"Columns not used: {quoted(self.unused)}.")
        if self._unread:
            notes.append(f"Sheets not read: {quoted([h.grid.sheet for h in self._unread])}.")
        if body.title:
            notes.append(f"Text above the header: {quoted([x.content for x in body.title], 3)}.")
        if remarks := [body.content(at) for at in np.flatnonzero(body.reasons == layout.REMARK)]:
            notes.append(f"Remarks among or under the rows: {quoted(remarks, 3)}.")
        if reasons := Counter(body.reasons[body.reasons != ""].tolist()):
            counts = "; ".join(f"{reason}: {count:,}" for reason, count in reasons.items())
            notes.append(f"Rows left out: {reasons.total():,} ({counts}).")
        accepted = [f"{d.finding}, which you have accepted." for d in self._found(accepted=True)]
        return list(dict.fromkeys(notes + body.notes + self._remarks + accepted))

    @property
    def account(self) -> Account:
        """What has been read so far, what was left out, and what is in doubt."""
        body, used = self._body, self._used()
        left = [
            LeftOut(body.sheets[at], int(body.rows[at]), body.reasons[at], body.content(at))
            for at in np.flatnonzero(body.reasons != "")
        ]
        columns = [ColumnRead.of(n, self.heading(n), *self._taken[n]) for n in used]
        whole = {name: values for name, (values, _) in self._taken.items()}
        first = [
            [
                ColumnRead.shown(
                    whole[n][row] if len(whole[n]) == len(self) else self.cells(n)[row]
                )
                for n in used
            ]
            for row in range(min(_FIRST_ROWS, len(self)))
        ]
        cautions = [doubt.in_words() for doubt in self._found(accepted=False)]
        title = body.title if len(body.title) > 3 else []  # the notes quote a shorter one
        return Account(self.file, len(self), self.notes, cautions, columns, first, title + left)

    def note(self, sentence: str) -> None:
        """Add to the notes."""
        self._remarks.append(sentence)

    def caution(self, finding: str, advice: str = "", kind: str = "") -> None:
        """Record a doubt that could change the answer. `accept` may name its `kind`."""
        self._doubts.append(Doubt(kind, finding.removesuffix("."), advice))

    def doubt_sheets(self) -> None:
        """Caution if a sheet that was not read has columns like the table's."""
        if doubt := sheets.similar_sheets(self.file, self._headers, self._unread):
            self._doubts.append(doubt)

    def heading(self, name: str) -> str:
        """The column's heading as typed."""
        return self.source(name).heading

    def source(self, name: str) -> Source:
        """The column as the file has it."""
        return self._body.columns[self._body.places[name]]

    def unit(self, name: str) -> str | None:
        """The unit that the column's heading names, or else its cells or the cell above it."""
        if found := unit_in(self.heading(name)):
            return found
        marks = {UNITS.get(word(mark)) for mark in numbers.marks(self, name)}
        return marks.pop() if len(marks) == 1 else unit_in(self.source(name).above)

    def columns(self) -> list[Source]:
        """All the columns of the file."""
        return self._body.columns

    def unread(self) -> list[Source]:
        """The columns that have not been taken so far, with the cells of the rows in use."""
        used = {self._body.places[name] for name in self._taken} | self._filters
        last = len(self._body.columns) - (len(self._headers) > 1)
        return [
            dataclasses.replace(source, cells=self._column(place))
            for place, source in enumerate(self._body.columns[:last])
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
        place = self._body.places[name]
        return self._body.columns[place].cells.take(self._at) if raw else self._column(place)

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
        self.record(name, self._taken[name][0], currency)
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
        self._taken[name] = values, unit
        return values

    def record_unit(self, name: str, unit: str) -> None:
        """Keep the unit of a column that has been taken."""
        if name in self._taken:
            self.record(name, self._taken[name][0], unit)

    def missing(self, name: str, advice: str = "") -> InputError:
        """The error for a column that turns out to be needed."""
        header = self._headers[0]
        where = f"{self.file}, row {header.top + 1}"
        error = missing_column(where, header.headings, name, self.options.columns.get(name))
        return InputError(f"{error} {advice}".strip())

    def locate(self, row: int) -> str:
        """The row as a message names it."""
        at = self._at[row]
        sheet = f"sheet {self._body.sheets[at]!r}, " * (len(self._headers) > 1)
        subject = self.cells(self.subject)[row] if self.subject else ""
        return f"{sheet}row {self._body.rows[at]}" + f" ({quoted([subject])})" * bool(subject)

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
        whole_column = lacks.all() and len(self) == len(self._body.rows)
        skippable = bool(lacks[first]) and not (whole_column or self.options.skip_incomplete)
        raise RowError(
            f"{self.file}, {self.locate(first)}, column {quoted([self.heading(name)])}: {cell} "
            f"{problem}.{more}" + f" {_SKIP}." * skippable,
            self._at[bad],
            self._at[lacks],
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
                    f"{self.file}, row {self._headers[0].top + 1}: the column {quoted([heading])} "
                    f"may hold {meaning}, which would change the result. If so, set "
                    f"`columns: {{{name}: {typed(heading)}}}`; if not, `columns: {{{name}: null}}`."
                )

    def interpret(self, read: Callable[["Table"], Result]) -> Result:
        """The result of ``read(table)``, or one error with all the problems that it finds.

        After a problem in some rows, `read` runs again without them. With `skip_incomplete`, the
        rows that only lack a value are no problem, and are left out.
        """
        problems: list[str] = []
        before = len(self._remarks), len(self._doubts)
        while len(problems) < _MOST_PROBLEMS:
            del self._remarks[before[0] :], self._doubts[before[1] :]
            try:
                result = read(self)
            except RowError as error:
                if self.options.skip_incomplete and len(error.lacking):
                    reason = f"{_INCOMPLETE}, {legible(error.heading, 40)} is missing"
                    self.leave_out(np.isin(self._at, error.lacking), reason)
                    continue
                problems.append(str(error))
                self._select(np.setdiff1d(self._at, error.rows))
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
        self._body.reasons[self._at[rows]] = reason
        self._select(self._at[~rows])

    def part(self, rows: Any) -> "Table":
        """The rows marked, as a table that shares this one's account."""
        part = copy.copy(self)
        part._select(self._at[rows])
        return part

    def _select(self, positions: Any) -> None:
        self._at = positions
        self._columns: dict[int, Cells] = {}

    def _column(self, place: int) -> Cells:
        if place not in self._columns:
            column = self._body.columns[place].cells.take(self._at)
            if marks := listed(self.options.missing):
                blank = cells.matcher(marks)
                column = Cells(column.index, ["" if blank(c) else c for c in column.values])
            self._columns[place] = column
        return self._columns[place]

    def _used(self) -> list[str]:
        return sorted(self._taken, key=self._body.places.__getitem__)

    def _found(self, *, accepted: bool) -> list[Doubt]:
        doubts = self._body.doubts + self._doubts
        skipped = sum(
            r.startswith(_INCOMPLETE) for r in self._body.reasons[self._body.reasons != ""]
        )
        if skipped > max(4, len(self) / 4):
            finding = f"{skipped:,} of {skipped + len(self):,} rows of {self.file} are incomplete"
            advice = "They were left out, which biases the result unless they are like the others."
            doubts.append(Doubt("incomplete", finding, advice))
        kinds = listed(self.options.accept)
        return [d for d in dict.fromkeys(doubts) if bool(d.kind and d.kind in kinds) == accepted]

    def _places(self, header: Header, others: bool) -> dict[str, int]:
        places = sheets.places_in(self.file, header)
        free = [(h, p) for p, h in enumerate(header.headings) if h and p not in places.values()]
        for heading, place in free if others else ():
            if places.setdefault(heading, place) != place and heading not in header.matches:
                raise InputError(f"{self.file}: two columns are headed {heading!r}. Rename one.")
        return places

    def _keep_where(self, key: str, values: list[str]) -> None:
        headings = [source.heading for source in self._body.columns]
        found = [place for place, heading in enumerate(headings) if word(heading) == word(key)]
        if (place := found[0] if found else self._body.places.get(key)) is None:
            raise InputError(
                f"{self.file}: `where` names {key!r}, but the columns are {quoted(headings)}."
            )
        column = self._column(place)
        absent = [value for value in values if not any(map(cells.matcher([value]), column.values))]
        if absent:
            lacks = (
                f"has {quoted(absent) or 'an empty cell'} in the column {quoted([headings[place]])}"
            )
            holds = f"It holds {quoted(sorted(set(column.texts)), 12)}."
            if len(absent) == len(values):
                raise InputError(f"{self.file}: `where` keeps nothing, as no row {lacks}. {holds}")
            self.caution(f"No row of {self.file} {lacks}, which `where` asks for", holds, "where")
        self._filters.add(place)
        kept = quoted([value or "nothing" for value in values])
        self.note(f"Only rows with {kept} in {quoted([headings[place]])} are kept.")
        self.leave_out(~column.test(cells.matcher(values)), _WHERE)

    def _apply_options(self, columns: Sequence[Column]) -> None:
        options = self.options
        for column in columns:
            if column.name not in self and (column.required or options.columns.get(column.name)):
                raise self.missing(column.name)
        if not len(self):
            raise InputError(
                f"{self.file} has no rows below its header in row {self._headers[0].end}."
            )
        for key, values in options.where.items():
            self._keep_where(str(key), listed(values))
        if (totals := self._body.reasons[self._at] == UNPROVEN).any():
            if not options.skip_incomplete:
                row = int(np.argmax(totals))
                label = self._body.content(self._at[row]).partition(" | ")[0]
                raise InputError(
                    f"{self.file}, {self.locate(row)}: {label!r} looks like a row of totals, "
                    f"which would count as a record. {_SKIP}."
                )
            self.leave_out(totals, layout.TOTAL)
        for column in columns if options.skip_incomplete else ():
            if column.required and not column.blank:
                empty = ~self.cells(column.name).filled
                self.leave_out(
                    empty, f"{_INCOMPLETE}, {legible(self.heading(column.name), 40)} is missing"
                )
        if options.sheet is None:
            self.doubt_sheets()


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
    table._apply_options(columns)
    return table
