"""Gauss-Legendre quadrature on panels, for integrands that take and return arrays.

SciPy's adaptive rules give one integral a call. A cost curve needs the integral up to each of
many limits, so `Antiderivative` settles the panels once and then answers any number of limits.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, Function
from lccmaint.errors import InputError

ORDER = 10
_TOLERANCE = 1e-12
_MOST_HALVINGS = 80
_MOST_PANELS = 20_000


def gauss(lower: ArrayLike, upper: ArrayLike, order: int = ORDER) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights for each panel (lower, upper), along a new first axis."""
    nodes, weights = _gauss_rule(order)
    width = np.subtract(upper, lower)
    return np.multiply.outer(nodes, width) + np.asarray(lower), np.multiply.outer(weights, width)


def integrate(
    function: Function, lower: ArrayLike, upper: ArrayLike, order: int = ORDER
) -> FloatArray:
    """The integral over each panel (lower, upper) by one Gauss rule, with no error control."""
    nodes, weights = gauss(lower, upper, order)
    return (function(nodes) * weights).sum(axis=0)


class Antiderivative:
    """The integral of a function from the first knot to any limit, to about twelve digits.

    The knots say where the function changes. A panel between them is halved until a Gauss and
    a Lobatto rule agree on it; the Lobatto rule samples the ends, so no jump hides there. The
    function counts as zero beyond the last knot.
    """

    def __init__(self, function: Function, knots: ArrayLike) -> None:
        self.function = function
        self.knots, panels = _settle(function, np.unique(np.asarray(knots, dtype=float)))
        self.values = np.concatenate([[0.0], np.cumsum(panels)])

    def __call__(self, upper: ArrayLike) -> FloatArray:
        upper = np.clip(upper, self.knots[0], self.knots[-1])
        panel = np.searchsorted(self.knots, upper, side="right") - 1
        start = self.knots[panel]
        with np.errstate(invalid="ignore"):  # An empty panel may sit on a singularity.
            rest = integrate(self.function, start, upper)
        return self.values[panel] + np.where(upper > start, rest, 0.0)


def _settle(function: Function, knots: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Refined knots, and the integral between each and the next."""
    lower, upper = knots[:-1], knots[1:]
    value, error, height = _estimate(function, lower, upper)
    # Judged against the integral so far, so that early limits keep their digits too.
    allowed = _TOLERANCE * np.cumsum(np.abs(value))
    starts, values = [], []
    for halvings in range(_MOST_HALVINGS + 1):
        rough = error > allowed + 1e-14 * height * (upper - lower)
        rough &= upper - lower > 1e-15 * np.abs(upper)
        if halvings == _MOST_HALVINGS or rough.sum() > _MOST_PANELS:
            if error[rough].sum() > 1e4 * allowed.max():
                raise InputError(
                    f"an integral does not converge near {lower[error.argmax()]:g}: the lifetime "
                    "or cost is too irregular there"
                )
            rough[:] = False
        starts.append(lower[~rough])
        values.append(value[~rough])
        if not rough.any():
            break
        middle = (lower[rough] + upper[rough]) / 2
        lower, upper = np.append(lower[rough], middle), np.append(middle, upper[rough])
        allowed = np.tile(allowed[rough], 2)
        value, error, _ = _estimate(function, lower, upper)
    order = np.argsort(np.concatenate(starts))
    return np.append(np.concatenate(starts)[order], knots[-1]), np.concatenate(values)[order]


def _estimate(
    function: Function, lower: FloatArray, upper: FloatArray
) -> tuple[FloatArray, FloatArray, float]:
    """Each panel's integral, its error, and the function's greatest height."""
    (nodes, weights), (check_nodes, check_weights) = _gauss_rule(ORDER), _lobatto_rule(ORDER + 1)
    width = upper - lower
    with np.errstate(divide="ignore", invalid="ignore"):
        heights = function(lower + np.outer(np.append(nodes, check_nodes), width))
    if np.isnan(heights[:ORDER]).any():
        where = lower[np.isnan(heights[:ORDER]).any(axis=0)][0]
        raise InputError(f"the lifetime or cost is not a number near {where:g}")
    heights = np.where(np.isfinite(heights), heights, 0.0)
    value = weights @ heights[:ORDER] * width
    error = np.abs(check_weights @ heights[ORDER:] * width - value)
    return value, error, np.abs(heights[:ORDER]).max(initial=0.0)


@cache
def _gauss_rule(order: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


@cache
def _lobatto_rule(order: int) -> tuple[FloatArray, FloatArray]:
    polynomial = legendre.Legendre.basis(order - 1)
    nodes = np.concatenate([[-1.0], polynomial.deriv().roots().real, [1.0]])
    return (nodes + 1) / 2, 1 / (order * (order - 1) * polynomial(nodes) ** 2)
