"""The lifetime families that records are fitted to, by the names of their parameters."""

import inspect
from collections.abc import Callable
from typing import Any

from scipy import stats

FREEZE: dict[str, Callable[..., Any]] = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda sigma, median: stats.lognorm(sigma, scale=median),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "exponential": lambda mean: stats.expon(scale=mean),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    # The hazard is (shape / scale) e^(t / scale).
    "gompertz": lambda shape, scale: stats.gompertz(shape, scale=scale),
}
PARAMETERS = {name: tuple(inspect.signature(freeze).parameters) for name, freeze in FREEZE.items()}
