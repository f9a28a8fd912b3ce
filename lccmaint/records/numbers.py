"""A column of numbers: its decimal mark, and the units typed beside them."""

import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from lccmaint.errors import InputError
from lccmaint.records import cells
from lccmaint.records.cells import Cells
from lccmaint.records.files import UNDECODED
from lccmaint.records.headings import ENCODING_ADVICE, quoted, typed
from lccmaint.records.units import UNITS, is_money_unit, money_unit, same_currency, unit_in, word

if TYPE_CHECKING:
    from lccmaint.records.table import Table

_MARK_NAMES = {".": "point", ",": "comma"}


def marks(table: "Table", name: str) -> set[str]:
    """The units that the column's cells carry, typed or by their number format."""
    return (set(cells.bare_numbers(table.cells(name).values)[1]) | table.source(name).marks) - {""}


def read(table: "Table", name: str, *, needed: bool) -> NDArray[np.float64]:
    """Each row's number, NaN where the cell is empty and not `needed`."""
    column = table.cells(name)
    texts, units = cells.bare_numbers(column.values)
    _require_one_unit(table, name, column, units)
    decimal = _decimal_mark(table, name, texts)
    values = cells.to_numbers(texts, decimal)
    if table.sheets:
        values = np.fmax(values, [c if isinstance(c, float) else np.nan for c in column.values])
    values = values[column.index]
    valid = np.isfinite(values) | (~column.filled & (not needed))
    if valid.all():
        return values
    wordless = ~column.test(lambda cell: re.search(r"\d", re.sub(r"^#.*", "", str(cell))))
    row = int(np.argmin(valid))
    first, problem = texts[column.index[row]], "is not a number"
    if UNDECODED.search(first):
        problem = ENCODING_ADVICE
    elif first.startswith("="):
        problem += ", but a formula without a result. Open the file and save it again"
    elif wordless[row] and not needed:
        problem += missing_advice(column, ~valid & wordless)
    elif cells.reads_as(first) not in ([], [decimal], list(cells.NUMBER)):
        problem += f" with a decimal {_MARK_NAMES[decimal]}. Use one mark, and see `decimal`"
    elif re.fullmatch(r"[\d.,\s]+[^\W\d]+", first):
        problem += ". Put the unit in the heading, and the bare number in the cell"
    alike = wordless == wordless[row]
    table.require(valid | ~alike, name, problem, lacking=wordless & needed)
    return values


def missing_advice(column: Cells, rows: NDArray[np.bool_]) -> str:
    """How to declare these rows' cells empty."""
    texts = list(dict.fromkeys(column.take(rows).texts))[:6]
    return f". Leave the cell empty where there is none, or set `missing: [{typed(*texts)}]`"


def _require_one_unit(table: "Table", name: str, column: Cells, units: list[str]) -> None:
    """A currency may be typed in only some cells. A unit of time or a scale must be in all."""
    found = sorted((set(units) | table.source(name).marks) - {""})
    currencies = [mark for mark in found if is_money_unit(mark)]
    times = {UNITS[word(mark)]: mark for mark in found if word(mark) in UNITS}
    scales = {money_unit(mark)[0] for mark in currencies}
    where = f"{table.file}, column {quoted([table.heading(name)])}"
    if len(scales) > 1 or not same_currency(*(money_unit(mark)[1] for mark in currencies)):
        raise InputError(f"{where} mixes {' and '.join(currencies)}. Convert them to one currency.")
    if len(times) > 1:
        raise InputError(f"{where} mixes {' and '.join(times)}. Convert them to one unit.")
    if currencies:
        heading = quoted([table.heading(name)])
        table.note(f"Amounts in {heading} are marked {currencies[0]}, and not converted.")
    headed = unit_in(table.heading(name))
    if any(units) and ((times and headed not in times) or any(scales)):
        marked = Cells(column.index, [*units]).filled
        if (column.test(cells.is_value) & ~marked).any() or (times and headed):
            problem = "is not a number in the unit of the other cells or the heading. Use one unit"
            table.require(~marked, name, problem)


def _decimal_mark(table: "Table", name: str, texts: list[str]) -> str:
    """From the option, or else the first number that can only be read in one way."""
    mark = table.options.decimal or cells.evident_mark(texts)
    if mark is None:
        doubtful = [("." in t or "," in t) and cells.reads_as(t) == [".", ","] for t in texts]
        if not any(doubtful):
            return "."
        columns = (cells.bare_numbers(table.cells(other).values)[0] for other in table.numeric)
        others = set(map(cells.evident_mark, columns)) - {None}
        if len(others) == 1:
            mark = others.pop()
        elif table.comma_separated and "," not in "".join(texts) and not others:
            mark = "."
        else:
            table.require(
                ~np.array(doubtful)[table.cells(name).index],
                name,
                'could hold a decimal mark or a thousands separator. Set `decimal: "."` if '
                'the file writes a half as 0.5, or `decimal: ","` if as 0,5',
            )
    if mark == ",":
        table.note("Numbers are read with a decimal comma.")
    return str(mark)
