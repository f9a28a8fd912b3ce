"""The log-likelihood of lifetime records, and its maximum.

A failure at t adds ln f(t), a right-censored unit ln S(t), and a failure between l and u adds
ln(S(l) - S(u)). Left truncation at the entry age e subtracts ln S(e). The search runs over the
coordinates θ = (a, ln b) of `lccmaint.fitting.families`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special

from lccmaint.core.checks import FloatArray
from lccmaint.fitting.families import FAMILIES, Family
from lccmaint.records.sample import Sample

Points = tuple[FloatArray, FloatArray]
_MOST_POINTS = 20_000


class Likelihood:
    """The terms of a sample's log-likelihood, as points and their weights.

    Unless they are `condensed`, `rows` gives each term's row in the sample. A known Weibull `shape`
    leaves θ one coordinate, as the exponential has.
    """

    def __init__(
        self, sample: Sample, *, condensed: bool = False, shape: float | None = None
    ) -> None:
        lower, upper, count = sample.lower, sample.upper, sample.count
        failed, between = sample.failed, sample.between
        typical = (lower[failed] + upper[failed]) / 2
        self.unit = float(np.exp(np.average(np.log(typical), weights=count[failed])))
        self.failures = sample.failures
        self.exact, self.shape = True, shape
        rows = []

        def points(chosen: Any, *ages: FloatArray) -> Points:
            rows.append(np.flatnonzero(chosen))
            x, weight = np.log([age[chosen] / self.unit for age in ages]), count[chosen]
            if condensed:
                x, weight = _merge(x, weight)
            if condensed and weight.size > _MOST_POINTS:
                x, weight = _condense(x, weight)
                self.exact = False
            return x, weight

        self._known = points(failed & ~between, lower)
        self._running = points(~failed & (lower > 0), lower)
        self._entered = points(sample.entry > 0, sample.entry)
        self._before = points(between & (lower == 0), upper)
        (start, width), weight = points(between & (lower > 0), lower, upper - lower)
        self._between = np.array([start, np.logaddexp(start, width)]), weight
        (x,), weight = self._known
        self._change_of_variable = weight @ x + weight.sum() * np.log(self.unit)
        groups = self._known, self._running, self._entered, self._before, self._between
        self.rows = np.concatenate(rows)
        self.weights = np.concatenate([weight for _, weight in groups])
        self._x = [x for x, _ in groups]
        self._ends = np.cumsum([weight.size for _, weight in groups])[:-1]

    def __call__(self, family: Family, theta: FloatArray) -> float:
        """The log-likelihood; minus infinity where it cannot be computed."""
        return self.total(self.terms(family, theta[0], self.steepness(theta[1:])))

    def steepness(self, log_b: FloatArray) -> Any:
        """b, from the part of θ that holds its logarithm. That is empty if b is known."""
        return np.exp(np.minimum(log_b[0], 700)) if len(log_b) else self.shape or 1.0

    @np.errstate(all="ignore")
    def terms(
        self, family: Family, a: float, b: float, shift: FloatArray | None = None
    ) -> FloatArray:
        """Each term, unweighted. `shift` is the logarithm of a factor on each term's lifetime."""
        points = self._x
        if shift is not None:
            points = [x - by for x, by in zip(points, np.split(shift, self._ends), strict=True)]
        (known,), (running,), (entered,), (before,), between = points
        parts = [family.log_density(known, a, b), family.log_survival(running, a, b)]
        if entered.size:
            parts.append(-family.log_survival(entered, a, b))
        if before.size:
            parts.append(np.log(-np.expm1(family.log_survival(before, a, b))))
        if between.size:
            start, end = (family.log_survival(x, a, b) for x in between)
            parts.append(start + np.log(-np.expm1(end - start)))
        return np.concatenate(parts)

    @np.errstate(all="ignore")
    def total(self, terms: FloatArray) -> float:
        """The log-likelihood that the terms add up to."""
        total = terms @ self.weights
        return float(total - self._change_of_variable) if np.isfinite(total) else -np.inf

    def maximise(self, name: str) -> tuple[FloatArray, FloatArray] | None:
        """θ at the maximum and a square root of its covariance, or None if there is no maximum.

        Newton's method, with differences taken along the axes of the curvature found so far.
        SciPy's minimisers take several times as many evaluations, and report success on a plateau.
        """
        family = FAMILIES[name]

        def mean(theta: FloatArray) -> float:
            return self(family, theta) / self.failures

        theta = max(self.starts(name), key=mean)
        axes, height = np.eye(theta.size), mean(theta)
        for _ in range(200):
            slope, curvature = _derivatives(mean, theta, height, axes)
            if not np.isfinite(curvature).all() or np.abs(theta[1:]).sum() > 15:
                return None
            bends, turn = np.linalg.eigh(-curvature)
            stretch = turn / np.sqrt(np.maximum(np.abs(bends), 1e-4))
            axes, slope = axes @ stretch, slope @ stretch
            if np.abs(axes[-1]).max() > 300:  # as good as flat in some direction
                return None
            step = axes @ slope
            if slope @ slope < 1e-11 and bends.min() > 0.1:
                # Rounding decides how the axes are turned, but not their triangular root.
                root = np.linalg.qr(axes.T).R.T
                spread = root * np.sign(np.diag(root)) / np.sqrt(self.failures)
                return (theta + step, spread) if np.linalg.norm(spread[-1]) < 10 else None
            step /= max(1.0, np.abs(step[1:]).sum())
            for _ in range(40):
                if (reached := mean(theta + step)) >= height - 1e-13:
                    break
                step /= 2
            else:
                return None
            theta, height = theta + step, reached
        return None

    def starts(self, name: str) -> list[FloatArray]:
        """Guesses from the Weibull fit to midpoints, whose best a follows from b in closed form."""
        middles = [self._before[0][0] - np.log(2), self._between[0].mean(axis=0)]
        failed = np.concatenate([self._known[0][0], *middles])
        weight = np.concatenate([self._known[1], self._before[1], self._between[1]])
        x = np.concatenate([failed, self._running[0][0], self._entered[0][0]])
        signed = np.concatenate([weight, self._running[1], -self._entered[1]])
        top, centre = x.max(), np.average(failed, weights=weight)

        def offset(log_b: float) -> float:
            b = np.exp(log_b)
            exposure = max(signed @ np.exp(b * (x - top)), 1e-300)
            return float(np.log(self.failures / exposure) - b * top)

        if name == "exponential" or self.shape:
            return [np.array([offset(np.log(self.shape or 1.0))])]
        log_b = optimize.minimize_scalar(
            lambda log_b: -(log_b + offset(log_b) + np.exp(log_b) * centre),
            bounds=(-4, 10),
            options={"xatol": 0.01},
        ).x
        a = offset(log_b)
        if name == "weibull":
            return [np.array([a, log_b])]
        # The same share failed at the typical age, with several spreads.
        share = np.clip(-np.expm1(-np.exp(min(a, 3))), 1e-100, 0.999)
        z = {"gompertz": a, "loglogistic": special.logit(share)}.get(name, special.ndtri(share))
        return [np.array([z, log_b - wider]) for wider in (0, 0.5, 1, 2, 4, 8)]


def _derivatives(
    function: Callable[[FloatArray], float], theta: FloatArray, height: float, axes: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The gradient and Hessian along the columns of `axes`, by central differences."""
    size = 2e-4
    steps = size * axes.T
    ahead, behind = (np.array([function(theta + sign * s) for s in steps]) for sign in (1, -1))
    with np.errstate(invalid="ignore"):
        bend = np.diag(ahead + behind - 2 * height)
        if theta.size == 2:
            both = function(theta + steps.sum(axis=0)) + function(theta - steps.sum(axis=0))
            bend[0, 1] = bend[1, 0] = (both - 2 * height - np.trace(bend)) / 2
        return (ahead - behind) / (2 * size), bend / size**2


def _merge(x: FloatArray, weight: FloatArray) -> Points:
    """Equal points as one."""
    key = x[0] if len(x) == 1 else x[0] + 1j * x[1]
    distinct, index = np.unique(key, return_inverse=True)
    total = np.bincount(index, weight).astype(float)
    return np.array([distinct.real, distinct.imag][: len(x)]), total


def _condense(x: FloatArray, weight: FloatArray) -> Points:
    """A few points for each small cell, with the same weight, mean and covariance as its many.

    The sum of a smooth function over them is then right to the third order in the cell's size.
    """
    cell = np.zeros(weight.size, dtype=int)
    for values, parts in zip(x, [1000] if len(x) == 1 else [100, 16], strict=True):
        shares = np.linspace(0, 1, parts)
        edges = np.union1d(np.quantile(values, shares), values.min() + np.ptp(values) * shares)
        cell = cell * (edges.size + 1) + np.searchsorted(edges, values)
    cell = np.unique(cell, return_inverse=True)[1]
    total = np.bincount(cell, weight)
    mean = np.array([np.bincount(cell, weight * values) / total for values in x])
    away = x - mean[:, cell]
    covariance = np.array([[np.bincount(cell, weight * u * v) / total for u in away] for v in away])
    variances, directions = np.linalg.eigh(covariance.T)
    arms = (directions * np.sqrt(len(x) * variances.clip(0))[:, None, :]).T
    points = np.hstack([mean + sign * arm for arm in arms for sign in (1, -1)])
    return points, np.tile(total, 2 * len(x)) / (2 * len(x))
