"""Costs that the user gives as a Python function, which may or may not accept arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError


def elementwise(name: str, function: Callable[..., Any]) -> Callable[..., FloatArray]:
    """The function made to take arrays. A NaN is refused; an overflow or a pole is infinite."""
    if not callable(function):
        raise InputError(f"{name} must be a function, not {function!r:.60}")

    def one(*numbers: float) -> float:
        try:
            return function(*numbers)
        except ArithmeticError:
            return np.inf

    def many(*arguments: ArrayLike) -> FloatArray:
        arrays = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in arguments))
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(function(*(a.flatten() for a in arrays)), dtype=float)
            except (TypeError, ValueError, ArithmeticError):  # It takes one number at a time.
                values = None
            if values is None or values.shape != (arrays[0].size,):
                values = np.vectorize(one, otypes=[float])(*arrays)
        values = values.reshape(arrays[0].shape)
        if (bad := np.isnan(values)).any():
            where = ", ".join(f"{a[bad][0]:g}" for a in arrays)
            raise InputError(f"{name}({where}) is not a number")
        return values

    return many


def rises(values: FloatArray) -> bool:
    """Whether a curve sampled along the last axis ever goes up by more than rounding."""
    lowest = np.minimum.accumulate(values, axis=-1)
    with np.errstate(invalid="ignore"):
        return bool(np.any(values > lowest + 1e-12 * np.abs(lowest)))
