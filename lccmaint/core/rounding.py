"""Probabilities that miss a sum of one only because they were rounded.

A row is taken to be rounded to as many decimals, or as many significant digits, as its longest
entry shows, and to at least two. Each entry may then be off by half of its last place.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lccmaint.core.checks import FloatArray, non_negative
from lccmaint.errors import InputError

EXACT = 1e-9
"""A sum this close to one needs no remark."""
_MOST_MISSED = 0.02


def rounding_explains(probabilities: ArrayLike) -> bool:
    """Whether one row of probabilities sums to one, or could have before it was rounded."""
    row = np.asarray(probabilities, dtype=float)
    if not (row >= 0).all() or not row.any():
        return False
    row = row[row > 0]
    miss = abs(row.sum() - 1)
    return bool(miss <= EXACT or rows_explained(row, np.zeros(1, dtype=int))[0])


def rows_explained(values: FloatArray, starts: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The same test for many rows of positive `values`, each of which begins at one of `starts`."""
    counts = np.diff(starts, append=len(values))
    values = np.minimum(values, 2.0)
    miss = np.abs(np.add.reduceat(values, starts) - 1)
    # The place of the first digit. A 1 was rounded up from 0.99...
    first = np.minimum(np.floor(np.log10(np.maximum(values, 1e-200)) + 1e-12), -1)
    digits = np.full(len(values), 12)
    for count in range(11, 0, -1):
        scaled = values * 10.0 ** (count - 1 - first)
        digits[np.abs(scaled - scaled.round()) <= 1e-14 * scaled] = count
    decimals = np.maximum.reduceat(digits - 1 - first, starts).clip(2)
    digits = np.maximum.reduceat(digits, starts).clip(2)
    by_decimals = counts * 10.0**-decimals / 2
    by_digits = np.add.reduceat(10.0**first, starts) * 10.0 ** (1 - digits) / 2
    # Only a tie in every entry reaches the bound. That is credible of 0.666 and 0.333, which
    # were cut short, but 0.5 and 0.49 are more likely a slip.
    slack = np.where(digits > 2, 1 + 1e-5, 1 - 1e-5)
    single = np.logical_and.reduceat(values.astype(np.float32) == values, starts)
    allowed = np.maximum(np.maximum(by_decimals, by_digits) * slack, 1.2e-7 * single)
    return miss <= np.minimum(allowed, _MOST_MISSED + EXACT)


def rescaled_note(what: str, total: float) -> str:
    """The sentence that tells a reader of a rescaled row."""
    return (
        f"{what} sum to {total:.10g}, which rounding can explain. They were rescaled to sum to 1."
    )


def distribution(name: str, value: ArrayLike) -> tuple[FloatArray, tuple[str, ...]]:
    """Probabilities rescaled to sum to one, with a note if that changed them noticeably."""
    chances = non_negative(name, value)
    if chances.ndim != 1:
        raise InputError(f"{name} must be a flat list of probabilities")
    total = float(chances.sum())
    if not rounding_explains(chances):
        raise InputError(f"{name} must sum to one, but the sum is {total:.12g}")
    notes = (rescaled_note(f"The {name}", total),) if abs(total - 1) > EXACT else ()
    return chances / total, notes
