"""The time value of money.

A rate i is effective per unit of time, so one unit due at time t is worth (1 + i)^-t = e^(-rt)
today, with the continuous rate r = ln(1 + i). Every factor is exact at a zero rate and loses no
digits near it.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lccmaint.core.checks import FloatArray, common_shape, finite, non_negative, plain, positive
from lccmaint.errors import InputError


def present_worth(rate: ArrayLike, periods: ArrayLike) -> FloatArray:
    """Present worth factor (P/F, i, n) = (1 + i)^-n: today's value of 1 due after n periods.

    Parameters
    ----------
    rate : float or array
        Effective discount rate i per period, zero or more.
    periods : float or array
        The number of periods n.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import lccmaint as lm
    >>> round(lm.present_worth(0.05, 10), 4)
    0.6139
    """
    r = continuous_rate(rate, "rate")
    periods = non_negative("periods", periods, infinite=True)
    common_shape(rate=r.shape, periods=periods.shape)
    return plain(discount(r, periods))


def capital_recovery(rate: ArrayLike, periods: ArrayLike) -> FloatArray:
    """Capital recovery factor (A/P, i, n) = i / (1 - (1 + i)^-n), which is 1/n at a zero rate.

    It turns a present value into a level payment at the end of each of n periods.

    Parameters
    ----------
    rate : float or array
        Effective discount rate i per period, zero or more.
    periods : float or array
        The number of periods n.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import lccmaint as lm
    >>> round(30_000 * lm.capital_recovery(0.05, 12))
    3385
    """
    r = continuous_rate(rate, "rate")
    periods = positive("periods", periods, infinite=True)
    common_shape(rate=r.shape, periods=periods.shape)
    return plain(np.exp(r) * annuity(r, 1.0) / annuity(r, periods))


def capitalised_worth(annual_cost: ArrayLike, rate: ArrayLike) -> FloatArray:
    """Capitalised cost A / i: today's value of a payment at the end of every period for ever.

    Parameters
    ----------
    annual_cost : float or array
        The payment A.
    rate : float or array
        Effective discount rate i per period, above zero.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import lccmaint as lm
    >>> lm.capitalised_worth(3000, 0.05)
    60000.0
    """
    cost, rate = finite("annual_cost", annual_cost), require_discounting(rate, "rate")
    common_shape(annual_cost=cost.shape, rate=rate.shape)
    return plain(cost / rate)


def continuous_rate(rate: ArrayLike, name: str = "discount_rate") -> FloatArray:
    """The checked continuous rate r = ln(1 + i)."""
    return np.log1p(non_negative(name, rate))


def require_discounting(rate: ArrayLike, name: str = "discount_rate") -> FloatArray:
    """The rate, refused if it is zero, for a sum over an unbounded horizon."""
    checked = non_negative(name, rate)
    if not checked.all():
        raise InputError(
            f"{name} must be greater than zero for a present value over an unbounded horizon, "
            "which is infinite without discounting; compare costs per unit of time instead"
        )
    return checked


def refuse_absurd(discount_rate: float, failure_worth: float) -> None:
    """Refuse a rate of 100 % or more at which a failure, worth this much today, is rounded away."""
    if discount_rate >= 1 and failure_worth < 1e-7:
        raise InputError(
            f"discount_rate {discount_rate:g} means {100 * discount_rate:,.6g}% per unit of time, "
            "which discounts a failure to almost nothing. Give the rate as a fraction, such as 0.05"
        )


def annual(cost_rate: ArrayLike, r: ArrayLike) -> FloatArray:
    """The equivalent annual cost, i times the present value, of a cost rate, r times it."""
    return plain(np.multiply(cost_rate, special.exprel(r)))


def discount(r: ArrayLike, time: ArrayLike) -> FloatArray:
    """e^(-rt) at a continuous rate. One at a zero rate, even for an infinite time."""
    return np.exp(-np.multiply(r, np.where(np.equal(r, 0), 0.0, time)))


def annuity(r: ArrayLike, time: ArrayLike) -> FloatArray:
    """Discounted length of (0, t] at a continuous rate: (1 - e^(-rt)) / r, or t at r = 0."""
    with np.errstate(invalid="ignore", divide="ignore"):
        exponent = np.multiply(r, time)
        # The comparison is false for the NaN of a zero rate times an infinite time.
        return np.where(exponent > 1e-17, -np.expm1(-exponent) / r, time)
