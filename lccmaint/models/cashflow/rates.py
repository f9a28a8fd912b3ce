"""Rates that may change from year to year, and what they compound to.

A price index and a discount factor are the same thing: the product of 1 + rate over the years
that have passed, or its reciprocal. Part of a year compounds at that year's rate.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError

Rates = float | Sequence[float] | Mapping[int, float]
"""One rate, a list for years 1, 2, ... whose last entry holds on, or {first year: rate}."""

MOST_YEARS = 1000


def by_year(name: str, rates: Rates, inflation: float = 0.0) -> FloatArray:
    """The checked rates of years 1, 2, ..., as far as they change, net of any inflation."""
    if isinstance(rates, Mapping):
        starts = sorted(checks.whole_number(f"a first year of {name}", year) for year in rates)
        if not starts or starts[0] != 1 or starts[-1] > MOST_YEARS:
            raise InputError(
                f"{name}: the first band must start in year 1, and none after year {MOST_YEARS:,}"
            )
        bands = checks.finite(name, [rates[year] for year in sorted(rates)])
        values = np.repeat(bands, np.diff(starts, append=starts[-1] + 1))
    else:
        values = np.atleast_1d(checks.finite(name, rates))
    if values.ndim != 1 or not values.size or np.any(values <= -1):
        raise InputError(f"{name} must be a rate above -100 %, or a list of such rates by year")
    return (values - inflation) / (1 + inflation)


def real_rates(
    name: str, real: Rates | None, nominal: Rates | None, inflation: float | None
) -> FloatArray:
    """Real rates from whichever was given: 1 + nominal = (1 + real)(1 + inflation)."""
    if nominal is None:
        return by_year(name, 0.0 if real is None else real)
    if real is not None:
        raise InputError(f"give {name} or nominal_{name}, not both")
    if inflation is None:
        raise InputError(f"nominal_{name} needs the rate of inflation: give inflation")
    return by_year(f"nominal_{name}", nominal, inflation)


def compound(rates: FloatArray, times: ArrayLike) -> FloatArray:
    """What one unit at time 0 grows to by each time."""
    steps, years = np.log1p(rates), np.arange(rates.size + 1)
    with np.errstate(over="ignore"):
        if rates.size == 1:
            return np.exp(steps[0] * np.asarray(times))
        listed = np.interp(np.asarray(times), years, np.append(0.0, np.cumsum(steps)))
        return np.exp(listed + steps[-1] * np.maximum(np.subtract(times, rates.size), 0))


def years_of(name: str, value: ArrayLike) -> int:
    """A checked whole number of years."""
    years = checks.whole_number(name, value)
    if years > MOST_YEARS:
        raise InputError(f"{name} must be at most {MOST_YEARS:,} years, not {years:,}")
    return years
