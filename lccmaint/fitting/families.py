"""The lifetime families, in the coordinates in which they are fitted.

Ages are divided by a typical failure age, and x is the logarithm of that ratio. In every family a
sets the share failed at the typical age and b the steepness: the Weibull, lognormal and
log-logistic are functions of a + b x. In θ = (a, ln b) the likelihood is close to quadratic, in
any unit and however heavy the censoring.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lccmaint.core.checks import FloatArray

Term = Callable[[FloatArray, float, float], FloatArray]
CANDIDATES = "weibull", "lognormal", "gamma", "normal", "exponential"
"""The families among which ``best`` chooses."""


@dataclass(frozen=True)
class Family:
    """ln S and the log density of x as functions of (x, a, b), and the way back to parameters."""

    log_survival: Term
    log_density: Term
    parameters: Callable[[Any, Any, float], dict[str, Any]]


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


def _gompertz_log_survival(x: FloatArray, a: float, b: float) -> FloatArray:
    u = np.exp(x)
    return -np.exp(a + b * (u - 1)) * np.expm1(-b * u) / np.expm1(-b)


def _gompertz_log_density(x: FloatArray, a: float, b: float) -> FloatArray:
    log_hazard = a + b * np.expm1(x) + np.log(-b / np.expm1(-b))
    return x + log_hazard + _gompertz_log_survival(x, a, b)


FAMILIES = {
    "weibull": Family(
        _weibull_log_survival,
        _weibull_log_density,
        lambda a, b, unit: {"shape": b, "scale": unit * np.exp(-a / b)},
    ),
    "lognormal": Family(
        lambda x, a, b: special.log_ndtr(-a - b * x),
        lambda x, a, b: np.log(b) + _log_normal_density(a + b * x),
        lambda a, b, unit: {"sigma": 1 / b, "median": unit * np.exp(-a / b)},
    ),
    "gamma": Family(
        _gamma_log_survival,
        _gamma_log_density,
        lambda a, b, unit: {"shape": b * b, "scale": unit / _gamma_rate(a, b)},
    ),
    "normal": Family(
        lambda x, a, b: special.log_ndtr(-a - b * np.expm1(x)),
        lambda x, a, b: np.log(b) + x + _log_normal_density(a + b * np.expm1(x)),
        lambda a, b, unit: {"mean": unit * (1 - a / b), "sd": unit / b},
    ),
    "exponential": Family(
        _weibull_log_survival,
        _weibull_log_density,
        lambda a, b, unit: {"mean": unit * np.exp(-a)},
    ),
    "loglogistic": Family(
        lambda x, a, b: special.log_expit(-a - b * x),
        lambda x, a, b: np.log(b) + a + b * x + 2 * special.log_expit(-a - b * x),
        lambda a, b, unit: {"shape": b, "scale": unit * np.exp(-a / b)},
    ),
    "gompertz": Family(
        _gompertz_log_survival,
        _gompertz_log_density,
        lambda a, b, unit: {"shape": np.exp(a - b) / -np.expm1(-b), "scale": unit / b},
    ),
}


def family_name(distribution: str) -> str:
    """The name as a sentence spells it."""
    spelt = {"weibull": "Weibull", "gompertz": "Gompertz", "loglogistic": "log-logistic"}
    return spelt.get(distribution, distribution)


def family_key(distribution: Any) -> str:
    """The key of a family, however its name is spelt."""
    return "".join(filter(str.isalpha, str(distribution).lower()))
