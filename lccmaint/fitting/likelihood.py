"""The log-likelihood of lifetime records under five families, and its maximum.

A failure at t adds ln f(t), a unit still running ln S(t), and a failure between l and u adds
ln(S(l) - S(u)). Late entry at e subtracts ln S(e).

Ages are divided by a typical failure age, and x is the logarithm of that ratio. Every family is
searched over θ = (a, ln b), where a sets the share failed at the typical age and b the steepness:
the Weibull and lognormal are functions of a + b x. In these coordinates the likelihood is close
to quadratic, in any unit and however heavy the censoring.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from lccmaint.core.checks import FloatArray
from lccmaint.core.families import FREEZE
from lccmaint.records.sample import Sample

Term = Callable[[FloatArray, float, float], FloatArray]
Points = tuple[FloatArray, FloatArray]
_MOST_POINTS = 20_000


@dataclass(frozen=True)
class Family:
    """ln S and the log density of x as functions of (x, a, b), and the way back to parameters."""

    log_survival: Term
    log_density: Term
    parameters: Callable[[Any, Any, float], dict[str, Any]]
    freeze: Callable[..., Any]


def _log_normal_density(z: FloatArray) -> FloatArray:
    return -0.5 * z * z - 0.5 * np.log(2 * np.pi)


def _gamma_rate(a: Any, b: Any) -> Any:
    """The rate at which the gamma of shape b² has the share Φ(a) failed by the age 1."""
    tail = special.ndtr(-np.abs(a))
    rate = np.where(a < 0, special.gammaincinv(b * b, tail), special.gammainccinv(b * b, tail))
    return np.where(rate > 1e-250, rate, np.nan)


def _gamma_log_survival(x: FloatArray, a: float, b: float) -> FloatArray:
    shape, ratio = b * b, _gamma_rate(a, b) * np.exp(x)
    early, result = ratio < shape + 1, np.empty_like(ratio)
    result[early] = np.log1p(-special.gammainc(shape, ratio[early]))
    result[~early] = np.log(special.gammaincc(shape, ratio[~early]))
    far = ratio[underflow := np.isinf(result) & ~early]
    result[underflow] = shape * np.log(far) - far - special.gammaln(shape) - np.log(far - shape + 1)
    return result


def _gamma_log_density(x: FloatArray, a: float, b: float) -> FloatArray:
    shape, y = b * b, x + np.log(_gamma_rate(a, b) / (b * b))
    if shape > 1e4:  # Stirling's series, as the terms below would cancel
        constant = 0.5 * np.log(shape / (2 * np.pi)) - 1 / (12 * shape)
    else:
        constant = shape * np.log(shape) - shape - special.gammaln(shape)
    return constant + shape * (y - np.expm1(y))


def _weibull_log_survival(x: FloatArray, a: float, b: float) -> FloatArray:
    return -np.exp(a + b * x)


def _weibull_log_density(x: FloatArray, a: float, b: float) -> FloatArray:
    z = a + b * x
    return np.log(b) + z - np.exp(z)


FAMILIES = {
    "weibull": Family(
        _weibull_log_survival,
        _weibull_log_density,
        lambda a, b, unit: {"shape": b, "scale": unit * np.exp(-a / b)},
        FREEZE["weibull"],
    ),
    "lognormal": Family(
        lambda x, a, b: special.log_ndtr(-a - b * x),
        lambda x, a, b: np.log(b) + _log_normal_density(a + b * x),
        lambda a, b, unit: {"sigma": 1 / b, "median": unit * np.exp(-a / b)},
        FREEZE["lognormal"],
    ),
    "gamma": Family(
        _gamma_log_survival,
        _gamma_log_density,
        lambda a, b, unit: {"shape": b * b, "scale": unit / _gamma_rate(a, b)},
        FREEZE["gamma"],
    ),
    "normal": Family(
        lambda x, a, b: special.log_ndtr(-a - b * np.expm1(x)),
        lambda x, a, b: np.log(b) + x + _log_normal_density(a + b * np.expm1(x)),
        lambda a, b, unit: {"mean": unit * (1 - a / b), "sd": unit / b},
        FREEZE["normal"],
    ),
    "exponential": Family(
        _weibull_log_survival,
        _weibull_log_density,
        lambda a, b, unit: {"mean": unit * np.exp(-a)},
        FREEZE["exponential"],
    ),
}


class Likelihood:
    """The terms of a sample's log-likelihood, as points and their weights."""

    def __init__(self, sample: Sample, *, condensed: bool = False) -> None:
        lower, upper, count = sample.lower, sample.upper, sample.count
        failed, between = sample.failed, sample.between
        typical = (lower[failed] + upper[failed]) / 2
        self.unit = float(np.exp(np.average(np.log(typical), weights=count[failed])))
        self.failures = sample.failures
        self.exact = True

        def points(chosen: Any, *ages: FloatArray) -> Points:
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

    def __call__(self, family: Family, theta: FloatArray) -> float:
        """The log-likelihood; minus infinity where it cannot be computed."""
        with np.errstate(all="ignore"):
            a, b = theta[0], np.exp(theta[1]) if theta.size > 1 else 1.0

            def log_survival(x: FloatArray) -> FloatArray:
                return family.log_survival(x, a, b)

            total = family.log_density(self._known[0][0], a, b) @ self._known[1]
            total += log_survival(self._running[0][0]) @ self._running[1]
            total -= log_survival(self._entered[0][0]) @ self._entered[1]
            total += np.log(-np.expm1(log_survival(self._before[0][0]))) @ self._before[1]
            start, end = map(log_survival, self._between[0])
            total += (start + np.log(-np.expm1(end - start))) @ self._between[1]
        return float(total - self._change_of_variable) if np.isfinite(total) else -np.inf

    def maximise(self, name: str) -> tuple[FloatArray, FloatArray] | None:
        """θ at the maximum and a square root of its covariance, or None if there is no maximum.

        Newton's method, with differences taken along the axes of the curvature found so far.
        SciPy's minimisers take several times as many evaluations, and report success on a plateau.
        """
        family = FAMILIES[name]

        def mean(theta: FloatArray) -> float:
            return self(family, theta) / self.failures

        theta = max(self._starts(name), key=mean)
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

    def _starts(self, name: str) -> list[FloatArray]:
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

        if name == "exponential":
            return [np.array([offset(0.0)])]
        log_b = optimize.minimize_scalar(
            lambda log_b: -(log_b + offset(log_b) + np.exp(log_b) * centre),
            bounds=(-4, 10),
            options={"xatol": 0.01},
        ).x
        a = offset(log_b)
        if name == "weibull":
            return [np.array([a, log_b])]
        # The same share failed at the typical age, with several spreads.
        z = special.ndtri(np.clip(-np.expm1(-np.exp(min(a, 3))), 1e-100, 0.999))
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
