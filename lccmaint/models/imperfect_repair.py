"""Periodic replacement with imperfect repair (Kijima's type I model).

A repair undoes the share 1 − q of the ageing since the one before, so after a repair at age x
the virtual age is qx. With the cumulative hazard H(v) = (v / scale)^shape, no further repair is
needed by age t with probability K(x, t) = exp(H(qx) − H(qx + t − x)). Every asset has either had
no repair or had a last one, so the expected number of repairs M solves

    1 = exp(−H(t)) + ∫ K(x, t) dM(x) over (0, t).

At q = 1, M is H, and at q = 0 it is the renewal function. With c(t) the cost of a repair and
a(T) = (1 − e^(−rT)) / r, replacing at age T has the

    cost rate = (∫ e^(−rt) c(t) dM(t) over (0, T) + c_P e^(−rT)) / a(T).
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, linalg

from lccmaint.core.checks import FloatArray, Function, amount, non_negative, plain, positive_amount
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.policy import Cycle, IntervalPolicy
from lccmaint.core.quadrature import Antiderivative
from lccmaint.core.search import Optimum
from lccmaint.errors import InputError

_ACCURACY = 1e-3  # of M where it is solved for; a smaller saving is no saving


class ImperfectRepair(IntervalPolicy):
    """Repair each failure, which leaves the asset between as good as new and as bad as old.

    The asset is replaced at a fixed age. ``q = 1`` is `MinimalRepair`, and ``q = 0`` is
    `BlockReplacement`. Unlike them, this takes a cost of repair that changes with age.

    Parameters
    ----------
    shape, scale : float
        The Weibull time to the first failure. `scale` sets the unit of time.
    q : float
        The share of the ageing since the last repair that a repair leaves in place, 0 to 1.
    replacement_cost : float
        Cost of a new asset.
    repair_cost : float or callable
        Cost of one repair, or a smooth function that gives it for an array of ages.
    discount_rate : float, optional
        Real effective rate per unit of time.
    initial_cost : float, optional
        The first purchase, if it is to count.

    Examples
    --------
    >>> import lccmaint as lm
    >>> engine = lm.ImperfectRepair(2.5, 3, q=0.4, replacement_cost=50_000, repair_cost=4_000)
    >>> round(engine.optimum().interval, 1), round(engine.expected_repairs(10), 1)
    (12.4, 7.4)
    """

    def __init__(
        self,
        shape: float,
        scale: float,
        q: float = 1.0,
        *,
        replacement_cost: float,
        repair_cost: float | Callable[[FloatArray], ArrayLike],
        discount_rate: float = 0.0,
        initial_cost: float = 0.0,
    ) -> None:
        super().__init__(
            amount("discount_rate", discount_rate), amount("initial_cost", initial_cost)
        )
        self.shape, self.scale = positive_amount("shape", shape), positive_amount("scale", scale)
        self.q = amount("q", q)
        if self.q > 1:
            raise InputError(
                f"q must lie between 0 (as good as new) and 1 (as bad as old), not {q}"
            )
        if not 0.05 <= self.shape <= 50:
            raise InputError(f"shape must lie between 0.05 and 50, not {shape:g}")
        self.replacement_cost = positive_amount("replacement_cost", replacement_cost)
        self.repair_cost = (
            repair_cost if callable(repair_cost) else amount("repair_cost", repair_cost)
        )
        self._count = repair_count(self.shape, self.q)
        first = self.scale * 1e-12 ** (1 / self.shape)
        last = (60 + 3 * self.shape) / self._r if self._r else np.inf
        last = min(last, self.scale * 1e12 ** (1 / np.clip(self.shape, 0.25, 1)))
        first = max(min(first, 1e-6 * last), 1e-250 * last)
        ages = np.geomspace(first, last, int(3 * max(self.shape, 2) * np.log(last / first)))
        with np.errstate(over="ignore", invalid="ignore"):
            self._ages = ages[np.minimum.accumulate(self._marginal(ages) < 1e150)]
        self._spent = Antiderivative(self._discounted, self._ages)

    def expected_repairs(self, age: ArrayLike) -> FloatArray:
        """The expected number of repairs from new up to `age`.

        Parameters
        ----------
        age : float or array
        """
        return plain(self._count(non_negative("age", age) / self.scale)[0])

    def marginal_cost(self, age: ArrayLike) -> FloatArray:
        """The expected cost of repairs per unit of time at `age`.

        Parameters
        ----------
        age : float or array
        """
        return plain(self._marginal(non_negative("age", age)))

    def _marginal(self, age: FloatArray) -> FloatArray:
        price: Any = self.repair_cost
        if callable(price):
            price = non_negative("repair_cost", price(age), infinite=True)
        return price * self._count(age / self.scale)[1] / self.scale

    def _discounted(self, age: FloatArray) -> FloatArray:
        return self._marginal(age) * discount(self._r, age)

    def _cycle(self, interval: FloatArray) -> Cycle:
        first, last = self._ages[[0, -1]]
        repairs = self._spent(interval.clip(first, last))
        if (beyond := interval > last).any():
            rest = self._never() * annuity(self._r, interval)
            repairs = np.where(beyond, rest, repairs)
        planned = self.replacement_cost * discount(self._r, interval)
        return Cycle(repairs + planned, annuity(self._r, interval))

    def _never(self) -> float:
        last = self._ages[-1]
        before, rate = self._discounted(np.array([last / 2, last]))
        if self._r:
            total = float(self._spent(np.array(last)))
            if rate * last <= 1e-9 * total:
                return self._r * total
            if self._r * last > 1:
                return np.inf
            before, rate = self._marginal(np.array([last / 2, last]))
        return np.inf if rate > before * (1 + 1e-9) else 0.0 if rate < before * (1 - 1e-9) else rate

    def _grid(self) -> FloatArray:
        return self._ages

    def _search(self) -> Optimum:
        best, never = super()._search(), self._never()
        if self.q < 1 and best.cost_rate > never * (1 - _ACCURACY):
            return Optimum(np.inf, never)
        return best


@functools.lru_cache(maxsize=64)
def repair_count(shape: float, q: float) -> Callable[[FloatArray], tuple[FloatArray, FloatArray]]:
    """M and its derivative as a function of the age, for a scale of one."""

    def power_law(age: FloatArray) -> tuple[FloatArray, FloatArray]:
        with np.errstate(divide="ignore", over="ignore"):
            return age**shape, shape * age ** (shape - 1)

    if q == 1 or shape == 1:
        return power_law
    ages = _grid(shape, q)
    solve = _equation(ages, shape, q)
    # Repairs are spread within each cell by the rate that the round before found.
    count = _interpolated(ages, solve(lambda x: (q * x + (1 - q) * x / (1 + x)) ** (shape - 1)), q)
    return _interpolated(ages, solve(lambda x: count(x)[1] + 1e-200), q)


def _grid(shape: float, q: float) -> FloatArray:
    """Ages up to about a million repairs: fine among the first few, and then ever coarser."""
    first, last = 1e-7 ** (1 / shape), 1e6 if shape > 1 else 1e9
    if q and shape > 1:
        last = min(last, 1e6 ** (1 / shape) * q ** (1 / shape - 1))
    logs = np.linspace(np.log(first), np.log(last), 2000)
    early = min(shape, 1) * logs
    density = 2 * min(shape, 1) + 8 * min(shape, 8) * np.exp(-(((early - 0.8) / 2.2) ** 2))
    if q:  # the rate climbs steeply as the virtual age comes to the scale
        density += 2 * min(shape, 20) * np.exp(-(((logs + np.log(q)) / 0.7) ** 2))
    place = np.cumsum(density)
    return np.exp(np.interp(np.linspace(place[0], place[-1], 300), place, logs))


def _equation(ages: FloatArray, shape: float, q: float) -> Callable[[Function], FloatArray]:
    """The solver of the integral equation at `ages`, given the form of the rate within cells."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    nodes, weights = (nodes + 1) / 2, weights / 2
    widths = np.diff(ages, prepend=0)

    def kernel(last: FloatArray, since: FloatArray) -> FloatArray:
        virtual = q * last
        with np.errstate(over="ignore", divide="ignore"):
            rest = -np.expm1(-shape * np.log1p(since / virtual))
            return np.exp(-((virtual + since) ** shape) * rest)

    row, cell = np.tril_indices(ages.size, -1)
    felt = kernel(ages[cell], ages[row] - ages[cell]) > 1e-16
    row, cell = row[felt], cell[felt]
    inner = ages[:, None] - widths[:, None] * nodes
    earlier = kernel(inner[cell], ages[row, None] - inner[cell])
    # Where repairs are frequent, K dies out within the latest cell: halve it again and again.
    halves = 0.5 ** np.arange(1, 51)[:, None]
    back, back_weights = (halves * (1 + nodes)).ravel(), (halves * weights).ravel()
    latest = ages[:, None] - widths[:, None] * back
    own = kernel(latest, widths[:, None] * back)

    def solve(rate: Function) -> FloatArray:
        spread, fine = rate(inner) * weights, rate(latest) * back_weights
        matrix = np.diag((own * fine).sum(axis=1) / fine.sum(axis=1))
        matrix[row, cell] = (earlier * spread[cell]).sum(axis=1) / spread.sum(axis=1)[cell]
        with np.errstate(over="ignore"):
            repaired = -np.expm1(-(ages**shape))
        return linalg.solve_triangular(matrix, repaired, lower=True).cumsum()

    return solve


def _interpolated(
    ages: FloatArray, counts: FloatArray, q: float
) -> Callable[[FloatArray], tuple[FloatArray, FloatArray]]:
    """A spline on logarithmic scales, which goes on as a power at both ends."""
    logs = np.log(ages)
    spline = interpolate.CubicSpline(logs, np.log(counts))

    def count(age: FloatArray) -> tuple[FloatArray, FloatArray]:
        x = np.log(np.maximum(age, 1e-300))
        inside = x.clip(logs[0], logs[-1])
        power = np.where((x > inside) & (q == 0), 1, spline(inside, 1).clip(0))
        with np.errstate(over="ignore"):
            log_count = spline(inside) + power * (x - inside)
            return np.where(age > 0, np.exp(log_count), 0), power * np.exp(log_count - x)

    return count
