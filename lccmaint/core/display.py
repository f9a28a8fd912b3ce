"""How models and results print, and how they display in Jupyter.

Numbers show five significant digits, and long arrays and tables show only their ends. The values
themselves are never rounded. pandas is loaded only by `to_frame`.
"""

import dataclasses
import inspect
import numbers
import re
from collections.abc import Mapping
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

# Field metadata, as in ``interval: float = field(metadata=TIME)``. Reports read the unit.
TIME, MONEY, PERCENT, COUNT = ({"unit": unit} for unit in ("time", "money", "percent", "count"))

_WIDTH, _MOST_ITEMS, _MOST_ROWS = 88, 8, 20


class Shown:
    """Prints as ``Name(key=value, ...)``, and displays in Jupyter as a table.

    The keys are the constructor's arguments, read from the attributes of the same names. Those at
    their defaults are left out. Override `_shown` to show something else.
    """

    def _shown(self) -> dict[str, Any]:
        shown = {}
        for name, argument in inspect.signature(type(self).__init__).parameters.items():
            value, default = getattr(self, name, argument.default), argument.default
            if value is not default and not (np.isscalar(value) and value == default):
                shown[name] = value
        return shown

    def __repr__(self) -> str:
        name, items = type(self).__name__, _pairs(self._shown())
        line = f"{name}({', '.join(items)})"
        if len(line) <= _WIDTH:
            return line
        return f"{name}(\n" + "".join(f"    {item},\n" for item in items) + ")"

    def _repr_html_(self) -> str:
        return _html(type(self).__name__, self._shown(), [])


class Result(Shown):
    """The base of a frozen dataclass, which then shows its fields and the properties in `_also`.

    A field that is None, private or declared with ``repr=False`` is left out.
    """

    _also: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        # @dataclass writes its own __repr__ unless the class itself has one.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def _shown(self) -> dict[str, Any]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        names = [field.name for field in fields if field.repr and field.name[0] != "_"]
        values = {name: getattr(self, name, None) for name in (*names, *self._also)}
        return {name: value for name, value in values.items() if value is not None}


class Table(Result):
    """A result that is a table. Its columns are its arrays, unless `_columns` is overridden."""

    def _columns(self) -> dict[str, Any]:
        """Columns of equal length, by name. A field that they stand for needs no other display."""
        arrays = {key: x for key, x in self._shown().items() if isinstance(x, np.ndarray)}
        shape = next((x.shape for x in arrays.values()), ())
        return {key: x.ravel() for key, x in arrays.items() if shape and x.shape == shape}

    def to_frame(self) -> "pd.DataFrame":
        """The result as a pandas DataFrame, unrounded.

        Returns
        -------
        pandas.DataFrame
            The table as displayed, with all its rows. A single result gives one row.
        """
        return as_frame(self._columns() or [self._shown()])

    def _as_text(self) -> tuple[dict[str, Any], list[list[str]]]:
        """The single values, and the table as rows of text under a row of headings."""
        columns = self._columns()
        singles = {key: x for key, x in self._shown().items() if np.isscalar(x)}
        size = len(next(iter(columns.values())))
        chosen = range(size) if size <= _MOST_ROWS else [*range(10), None, *range(size - 5, size)]
        rows = [["..." if i is None else _cell(x[i]) for x in columns.values()] for i in chosen]
        if size > _MOST_ROWS:
            singles["rows"] = size
        return singles, [list(map(str, columns)), *rows]

    def __repr__(self) -> str:
        if not self._columns():
            return super().__repr__()
        singles, rows = self._as_text()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        title = type(self).__name__ + (f"({', '.join(_pairs(singles))})" if singles else "")
        return "\n".join([title, *("  ".join(map(str.rjust, row, widths)) for row in rows)])

    def _repr_html_(self) -> str:
        if not self._columns():
            return super()._repr_html_()
        return _html(type(self).__name__, *self._as_text())


def as_frame(data: Any) -> "pd.DataFrame":
    """Columns or rows as a DataFrame."""
    import pandas as pd

    return pd.DataFrame(data)


def brief(value: Any) -> str:
    """Any value on one short line, much as it would be typed."""
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        value = value.item()
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and abs(number) < 1e15:
            return str(int(number))
        return f"{float(f'{number:.5g}'):.15g}"
    if isinstance(value, Shown):
        return f"{type(value).__name__}({', '.join(_pairs(value._shown()))})"
    if isinstance(value, Mapping):
        items = [f"{brief(key)}: {brief(x)}" for key, x in islice(value.items(), _MOST_ITEMS)]
        more = [f"... ({len(value):,} entries)"] * (len(value) > _MOST_ITEMS)
        return "{" + ", ".join(items + more) + "}"
    if hasattr(value, "columns") or len(getattr(value, "shape", ())) > 1:
        return f"<{' x '.join(f'{size:,}' for size in value.shape)} {type(value).__name__}>"
    if isinstance(value, list | tuple | range) or hasattr(value, "tolist"):
        values = np.asarray(value) if hasattr(value, "tolist") else value
        if len(values) <= _MOST_ITEMS:
            return f"[{', '.join(map(brief, values))}]"
        first = ", ".join(map(brief, values[:3]))
        return f"[{first}, ..., {brief(values[-1])}] ({len(values):,} values)"
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # A frozen SciPy distribution.
        if hasattr(value, "source"):
            return brief(value.source)
        return f"{value.dist.name}({', '.join([*map(brief, value.args), *_pairs(value.kwds)])})"
    if inspect.isroutine(value):
        return f"<function {value.__name__.strip('<>')}>"
    if type(value).__repr__ is object.__repr__:
        return f"<{type(value).__name__}>"
    return repr(value) if isinstance(value, str) else _one_line(str(value))


def _one_line(text: str) -> str:
    return re.sub(r"(?<=[(\[]) |,? (?=[)\]])", "", " ".join(text.split()))


def _pairs(values: Mapping[str, Any]) -> list[str]:
    return [f"{key}={brief(value)}" for key, value in values.items()]


def _cell(value: Any) -> str:
    return str(value) if isinstance(value, str) else brief(value)


def _html(title: str, values: Mapping[str, Any], rows: list[list[str]]) -> str:
    def line(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    # The classes stop Jupyter from reading a name with dollar signs as mathematics.
    parts = [f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong>']
    if values:
        body = "".join(line([key, _cell(value)], "td") for key, value in values.items())
        parts.append(f"<table><tbody>{body}</tbody></table>")
    if rows:
        body = "".join(line(row, "td") for row in rows[1:])
        parts.append(f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>")
    return "".join(parts) + "</div>"
