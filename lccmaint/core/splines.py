"""Splines of degree 7 through many columns of values at the same points.

`make_interp_spline` factorises its matrix at every call and solves one column at a time, which
is most of the work when there are thousands of columns.
"""

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, make_interp_spline
from scipy.sparse import linalg

from lccmaint.core.checks import FloatArray

DEGREE = 7


class Splines:
    """Interpolation at fixed `points`. Values and coefficients run along the first axis."""

    def __init__(self, points: FloatArray) -> None:
        self.points = points
        self._knots = make_interp_spline(points, points, DEGREE).t
        # The matrix is banded and totally positive, so it needs no pivoting.
        matrix = self.design(points).tocsc()
        self._factors = linalg.splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0)

    def design(self, x: FloatArray, integral: bool = False) -> sparse.csr_array:
        """The matrix that turns coefficients, or those of an integral, into values at `x`."""
        return BSpline.design_matrix(x, self._padded(integral), DEGREE + integral, extrapolate=True)

    def fit(self, values: FloatArray) -> FloatArray:
        """The coefficients of the splines through these values."""
        columns = values.reshape(len(values), -1)
        return np.ascontiguousarray(self._factors.solve(columns)).reshape(values.shape)

    def integral(self, coefficients: FloatArray) -> FloatArray:
        """The coefficients of the integrals from the first point."""
        widths = (self._knots[DEGREE + 1 :] - self._knots[: -DEGREE - 1]) / (DEGREE + 1)
        sums = np.zeros((len(widths) + 1, *coefficients.shape[1:]))
        np.multiply(coefficients.T, widths, out=sums[1:].T)
        return np.cumsum(sums, axis=0, out=sums)

    def curve(self, coefficients: FloatArray) -> BSpline:
        """The splines, or their integrals, with these coefficients."""
        integral = len(coefficients) > len(self.points)
        return BSpline.construct_fast(self._padded(integral), coefficients, DEGREE + integral)

    def _padded(self, integral: bool) -> FloatArray:
        return np.pad(self._knots, 1, mode="edge") if integral else self._knots
