"""Spreadsheet formulas, written as Python arithmetic.

A `Formula` carries its text and its value together. A workbook can therefore show numbers in a
viewer that does not recalculate, and no user's text is ever parsed as a formula.

>>> half = (1 + literal(3)) / -literal(8)
>>> half.value, half.text()
(-0.5, '(1+3)/(-8)')
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

# How tightly each kind of formula binds, which decides where brackets go.
COMPARISON, SUM_OF, PRODUCT, POWER, ATOM = range(5)


def _operator(
    sign: str, rank: int, compute: Callable[[Any, Any], Any], *, swapped: bool = False
) -> Callable[["Formula", Any], "Formula"]:
    def apply(self: "Formula", other: Any) -> "Formula":
        left, right = (literal(other), self) if swapped else (self, literal(other))
        parts = [*left.within(rank + (rank == POWER)), sign, *right.within(rank + 1)]
        failed = left.value != left.value or right.value != right.value  # NaN is an error
        value = math.nan if failed else _attempt(compute, left.value, right.value)
        return Formula(parts, value, rank)

    return apply


class Formula:
    """Takes ``+ - * / **`` and comparisons, with numbers or other formulas."""

    def __init__(self, parts: Sequence[Any], value: Any, rank: int = ATOM) -> None:
        self.parts, self.value, self.rank = parts, value, rank

    __array_ufunc__ = None  # a NumPy number on the left leaves the work to us
    __add__ = _operator("+", SUM_OF, operator.add)
    __radd__ = _operator("+", SUM_OF, operator.add, swapped=True)
    __sub__ = _operator("-", SUM_OF, operator.sub)
    __rsub__ = _operator("-", SUM_OF, operator.sub, swapped=True)
    __mul__ = _operator("*", PRODUCT, operator.mul)
    __rmul__ = _operator("*", PRODUCT, operator.mul, swapped=True)
    __truediv__ = _operator("/", PRODUCT, operator.truediv)
    __rtruediv__ = _operator("/", PRODUCT, operator.truediv, swapped=True)
    __pow__ = _operator("^", POWER, math.pow)
    __rpow__ = _operator("^", POWER, math.pow, swapped=True)
    __lt__ = _operator("<", COMPARISON, operator.lt)
    __le__ = _operator("<=", COMPARISON, operator.le)
    __gt__ = _operator(">", COMPARISON, operator.gt)
    __ge__ = _operator(">=", COMPARISON, operator.ge)
    __eq__ = _operator("=", COMPARISON, operator.eq)  # type: ignore[assignment]
    __ne__ = _operator("<>", COMPARISON, operator.ne)  # type: ignore[assignment]

    def __neg__(self) -> "Formula":
        # A spreadsheet reads -2^2 as 4, so a sign never stands bare beside another operator.
        return Formula(["-", *self.within(ATOM)], _attempt(operator.neg, self.value), SUM_OF)

    def __bool__(self) -> bool:
        raise TypeError("a formula is decided in the workbook: use IF, or its .value")

    def within(self, rank: int) -> Sequence[Any]:
        return self.parts if self.rank >= rank else ["(", *self.parts, ")"]

    def text(self, address: Callable[[Any], str] = str) -> str:
        """The formula as typed. `address` names the cells that it refers to."""
        return "".join(part if isinstance(part, str) else address(part) for part in self.parts)


class Column(Sequence[Formula]):
    """Cells below one another. A slice of them is a range too."""

    def __init__(self, cells: list[Formula]) -> None:
        self.cells = cells

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[Formula]:
        return iter(self.cells)

    def __getitem__(self, place: Any) -> Any:
        found = self.cells[place]
        return Column(found) if isinstance(place, slice) else found


def literal(value: Any) -> Formula:
    """A number, a text, a truth value or a `Column`, as part of a formula."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, Formula):
        return value
    if isinstance(value, Column):
        ends = [(value[0].parts[0], value[-1].parts[0])] if value else ["0"]
        return Formula(ends, [cell.value for cell in value])
    if isinstance(value, str):
        return Formula(['"{}"'.format(value.replace('"', '""'))], value)
    if not math.isfinite(value):
        return Formula(["NA()"], math.nan)
    return Formula([repr(value).upper().removesuffix(".0")], value, SUM_OF if value < 0 else ATOM)


def _attempt(compute: Callable[..., Any], *values: Any) -> Any:
    """The branch of an IF that is not taken may well divide by zero."""
    try:
        return compute(*values)
    except (ArithmeticError, ValueError, TypeError, IndexError):
        return math.nan


def function(name: str, compute: Callable[..., Any]) -> Callable[..., Formula]:
    """A spreadsheet function, and the Python that gives its value. A `Column` arrives as a list."""

    def call(*arguments: Any) -> Formula:
        formulas = list(map(literal, arguments))
        parts = [part for each in formulas for part in (",", *each.parts)][1:]
        value = _attempt(compute, *(each.value for each in formulas))
        return Formula([f"{name}(", *parts, ")"], value)

    return call


def _numbers(values: Sequence[Any]) -> list[Any]:
    """A function of a range passes over its texts and empty cells."""
    flat = (item for value in values for item in (value if isinstance(value, list) else [value]))
    return [item for item in flat if isinstance(item, int | float)]


SUM = function("SUM", lambda *values: math.fsum(_numbers(values)))
MIN = function("MIN", lambda *values: min(_numbers(values), default=0))
SUMPRODUCT = function(
    "SUMPRODUCT", lambda *columns: math.fsum(map(math.prod, zip(*columns, strict=True)))
)
IF = function(
    "IF", lambda test, then, otherwise: test if test != test else then if test else otherwise
)
AND = function("AND", lambda *values: all(values))
ABS = function("ABS", abs)
INT = function("INT", math.floor)
MOD = function("MOD", operator.mod)
EXP = function("EXP", math.exp)
LN = function("LN", math.log)
INDEX = function("INDEX", lambda column, place: column[int(place) - 1])
# MATCH(value, column, 0): the place of the first equal cell, counted from 1.
MATCH = function("MATCH", lambda value, column, _: column.index(value) + 1)
