"""How a study adds sheets of live formulas to report.xlsx.

The kernel stores the sheets' cells, and the pipeline puts them into the workbook beside the sheet
of inputs that they refer to.

>>> from lccmaint import Report
>>> from lccmaint.report.formulas import SUM
>>> with workbook(Report({})) as book:
...     sheet = book.sheet("Cash flows", "A payment at the end of each year.")
...     rate = sheet.value("Discount rate", 0.25, "percent")  # or book.input("discount_rate")
...     table = sheet.table("By year")
...     year = table.column("Year", [1, 2], "count")
...     worth = table.column("Present value", [100 / (1 + rate) ** t for t in year], "money")
...     total = sheet.value("Total", SUM(worth), "money", reported=144)
>>> book.describe()["sheets"][0]["rows"][5][1]
Cell(value=144.0, format='#,##0', look='right', formula='SUM(B10:B11)')
"""

import contextlib
import dataclasses
import json
import os
import sys
import textwrap
from collections.abc import Callable, Container, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from lccmaint.report.blocks import NUMBERS_ONLY, OUTPUT_FOLDER
from lccmaint.report.formats import NAMED, decimals_for, is_number
from lccmaint.report.formulas import ABS, IF, Column, Formula
from lccmaint.report.xlsx import Cell, letters, sheet_name

if TYPE_CHECKING:
    from lccmaint.report.document import Report

# In the output folder, for the pipeline alone.
FORMULAS = "workbook/formulas.json"
# Set by the pipeline when it makes no workbook.
NO_WORKBOOK = "LCCMAINT_NO_WORKBOOK"
OWN_SHEETS = ("Answer", "Inputs", "Provenance")
NOTE_WIDTH = 120
TRUTH = '"TRUE";"TRUE";"FALSE"'  # or LibreOffice shows 1 and 0


@dataclasses.dataclass(eq=False)
class _Place:
    """A cell. Its row is known only once all of its sheet has been declared."""

    sheet: str
    column: int
    content: Any
    format: str
    row: int = 0
    fixed: bool = False

    @property
    def value(self) -> Any:
        value = self.content.value if isinstance(self.content, Formula) else self.content
        return value.item() if hasattr(value, "item") else value

    @property
    def name(self) -> str:
        return f"{'$' * self.fixed}{letters(self.column)}{'$' * self.fixed}{self.row}"


class Table:
    """Columns of equal length, added from left to right."""

    def __init__(self, sheet: str, caption: str) -> None:
        self._sheet, self.caption = sheet, caption
        self.columns: list[tuple[str, list[_Place]]] = []

    def column(
        self, heading: str, cells: Iterable[Any] | Callable[[int, Column], Any], format: str = ""
    ) -> Column:
        """Add numbers, texts or formulas, with a format of `Report` such as ``money``.

        For a column that refers to itself, such as a running total, give a function of the row's
        number from 0 and the cells above it.
        """
        places: list[_Place] = []
        made = Column([])
        if callable(cells):
            rule = cells
            cells = (rule(n, made) for n in range(len(self.columns[0][1])))
        for content in cells:
            places.append(_Place(self._sheet, len(self.columns), content, format))
            made.cells.append(Formula(places[-1:], places[-1].value))
        code = number_format([place.value for place in places], format)
        for place in places:
            place.format = code
        self.columns.append((heading, places))
        return made


class Sheet:
    """A title and a note, the single values, and then the tables."""

    def __init__(self, name: str, title: str, note: str) -> None:
        self.name, self._title, self._note = name, title, note
        self._values: list[list[Any]] = []
        self._tables: list[Table] = []

    def value(self, label: str, content: Any, format: str = "", *, reported: Any = None) -> Formula:
        """Add a single value. `reported` is the report's own, which is checked beside it."""
        place = _Place(self.name, 1, content, "", fixed=True)
        place.format = number_format([place.value], format)
        cell = Formula([place], place.value)
        row: list[Any] = [Cell(label, look="wrapped"), place]
        if reported is not None:
            row.append(_Place(self.name, 2, reported, place.format))
            other = Formula(row[-1:], row[-1].value)
            same = cell == other
            if is_number(other.value) and is_number(cell.value):
                same = ABS(cell - other) <= 1e-6 * ABS(other) + 1e-9
            row.append(_Place(self.name, 3, IF(same, "agrees", "differs"), "General"))
        self._values.append(row)
        return cell

    def table(self, caption: str) -> Table:
        """Add a table below those before it."""
        self._tables.append(Table(self.name, caption))
        return self._tables[-1]

    def lay_out(self) -> list[list[Any]]:
        rows: list[list[Any]] = [[Cell(self._title, look="title")]]
        rows += paragraph(self._note)
        if self._values:
            names = ["Quantity", "Value", "In the report", "Check"]
            rows += [[], headings(names[: max(map(len, self._values))]), *self._values]
        for table in self._tables:
            titles, columns = zip(*table.columns, strict=True)
            rows += [[], [Cell(table.caption, look="bold")], headings(titles)]
            rows += map(list, zip(*columns, strict=True))
        for number, row in enumerate(rows, 1):
            for place in row:
                if isinstance(place, _Place):
                    place.row = number
        return rows


class Book:
    """The sheets of formulas, and the inputs that they refer to."""

    def __init__(self, parameters: dict[str, Any]) -> None:
        self._parameters = parameters
        self._sheets: list[Sheet] = []
        self._inputs: list[list[Any]] = []

    def input(self, *path: str | int) -> Formula:
        """The cell of a parameter on the sheet Inputs, such as ``"new", "running_cost", 0``.

        The path leads through ``parameters`` as results.json has them, to a single value.
        """
        value: Any = self._parameters
        for key in path:
            value = value[key]
        if isinstance(value, dict | list) or value is None:
            raise TypeError(f"{path} is not a single value")
        if list(path) not in self._inputs:
            self._inputs.append(list(path))
        return Formula([self._inputs.index(list(path))], value)

    def sheet(self, title: str, note: str = "") -> Sheet:
        """Add a sheet. `note` says what it calculates, and what is not live."""
        name = sheet_name(title, [*OWN_SHEETS, *(sheet.name for sheet in self._sheets)])
        self._sheets.append(Sheet(name, title, note))
        return self._sheets[-1]

    def describe(self) -> dict[str, Any]:
        """Every cell. In a formula, ``{0}`` stands for the first of the `inputs`."""
        laid_out = {sheet.name: sheet.lay_out() for sheet in self._sheets}
        sheets = [
            {"name": name, "rows": [[_as_cell(each) for each in row] for row in rows]}
            for name, rows in laid_out.items()
        ]
        return {"inputs": self._inputs, "sheets": sheets}


def wanted() -> bool:
    """Whether a workbook is being made. If not, a study can spare itself the formulas."""
    spared = os.environ.get(NUMBERS_ONLY) or os.environ.get(NO_WORKBOOK)
    return bool(os.environ.get(OUTPUT_FOLDER)) and not spared


@contextlib.contextmanager
def workbook(report: "Report") -> Iterator[Book]:
    """Declare all of a study's sheets of formulas inside this block."""
    book = Book(report.parameters.model_dump(mode="json"))
    yield book
    if wanted():
        report._store(FORMULAS, json.dumps(book.describe()).encode())


def number_format(values: Iterable[Any], spec: str) -> str:
    """Excel's code for a format of `Report`."""
    if not spec or not (named := NAMED.fullmatch(spec)):
        return "General"
    places = int(named[2]) if named[2] else decimals_for(values, named[1])
    return f"#,##0{'.' * bool(places)}{'0' * places}{'%' * (named[1] == 'percent')}"


def paragraph(text: str, look: str = "") -> list[list[Any]]:
    """A row for each line, since a cell shows only so much."""
    return [[Cell(line, look=look)] for line in textwrap.wrap(text, NOTE_WIDTH)]


def headings(names: Iterable[str], right: Container[int] = range(1, sys.maxsize)) -> list[Cell]:
    """`right` holds the columns that are aligned right: all but the first, if left out."""
    looks = {False: "heading", True: "heading right"}
    return [Cell(name, look=looks[n in right]) for n, name in enumerate(names)]


def _as_cell(place: Any) -> Cell:
    if not isinstance(place, _Place):
        return place if isinstance(place, Cell) else Cell(place)

    def address(target: Any) -> str:
        if isinstance(target, int):
            return f"{{{target}}}"
        first, last = target if isinstance(target, tuple) else (target, None)
        sheet = "" if first.sheet == place.sheet else f"'{first.sheet}'!"
        return sheet + first.name + (f":{last.name}" if last else "")

    formula = place.content.text(address) if isinstance(place.content, Formula) else ""
    code = TRUTH if isinstance(place.value, bool) else place.format
    return Cell(place.value, code, "right" if place.column else "", formula)
