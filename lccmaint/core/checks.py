"""Argument checks. Each returns the value as floats, or raises an InputError that names it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lccmaint.errors import InputError

FloatArray = NDArray[np.float64]
Function = Callable[[FloatArray], FloatArray]


def finite(name: str, value: ArrayLike) -> FloatArray:
    """Numbers of either sign."""
    return _require(name, value, np.isfinite, "finite")


def non_negative(name: str, value: ArrayLike, *, infinite: bool = False) -> FloatArray:
    """Numbers that are zero or more; infinity passes only if `infinite`."""
    return _require(
        name, value if infinite else finite(name, value), lambda x: x >= 0, "zero or more"
    )


def positive(name: str, value: ArrayLike, *, infinite: bool = False) -> FloatArray:
    """Numbers above zero; infinity passes only if `infinite`."""
    return _require(
        name, value if infinite else finite(name, value), lambda x: x > 0, "greater than zero"
    )


def single(name: str, value: FloatArray) -> float:
    """The one number in an array that another check returned."""
    if np.ndim(value):
        raise InputError(f"{name} must be a single number, not an array of shape {value.shape}")
    return float(value)


def amount(name: str, value: ArrayLike) -> float:
    """One number that is zero or more."""
    return single(name, non_negative(name, value))


def positive_amount(name: str, value: ArrayLike) -> float:
    """One number above zero."""
    return single(name, positive(name, value))


def confidence_level(level: ArrayLike) -> float:
    """The probability that an interval is to hold."""
    wanted = "between 0 and 1, such as 0.95"
    return single("level", _require("level", level, lambda x: (x > 0) & (x < 1), wanted))


def whole_number(name: str, value: ArrayLike, *, least: int = 1) -> int:
    """One integer that is `least` or more."""
    wanted = f"a whole number, {least} or more"
    number = _require(name, finite(name, value), lambda x: (x >= least) & (x % 1 == 0), wanted)
    return int(single(name, number))


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which the named arguments broadcast."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"the arrays do not broadcast together: {listed}") from None


def pick(value: ArrayLike, shape: tuple[int, ...], index: Any) -> Any:
    """The entries at a flat index once `value` is broadcast to `shape`; one number stays one."""
    own = value.shape if isinstance(value, np.ndarray | np.generic) else np.shape(value)
    if not own:
        return value
    whole = np.asarray(value) if own == shape else np.broadcast_to(value, shape)
    return whole[index] if whole.ndim == 1 else whole.flat[index]


def plain(value: ArrayLike) -> Any:
    """A result as the caller expects it: a float if it is one number, otherwise an array."""
    array = np.asarray(value, dtype=float)
    return array if array.ndim else float(array)


def _require(
    name: str, value: ArrayLike, holds: Callable[[FloatArray], Any], wanted: str
) -> FloatArray:
    try:
        # NumPy would read None as NaN, "5" as five and a date as a count of ticks.
        if value is None or np.asarray(value).dtype.kind not in "biufO":
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or numbers, not {value!r:.60}") from None
    if isinstance(value, np.ma.MaskedArray):  # What lies under the mask is no value.
        array[np.ma.getmaskarray(value)] = np.nan
    good = holds(array)
    if not good.all():
        first = np.flatnonzero(~good)[0]
        where = f" (at position {first})" if array.ndim else ""
        raise InputError(f"{name} must be {wanted}, not {array.flat[first]:g}{where}")
    return array
