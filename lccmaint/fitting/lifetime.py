"""Maximum-likelihood lifetimes, with profile-likelihood confidence intervals.

The parameters that the records cannot reject at a confidence level are those whose log-likelihood
lies within χ²₁(level) / 2 of the maximum. The range of any quantity over that region is its
profile-likelihood interval, be it a parameter, a quantile or an optimal replacement age.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from lccmaint.core.checks import FloatArray, confidence_level
from lccmaint.errors import InputError
from lccmaint.fitting.likelihood import FAMILIES, Likelihood
from lccmaint.records.sample import Sample

_DIRECTIONS = 96
_FURTHEST = 8  # times the reach of the normal approximation; beyond it the region counts as open


@dataclass(frozen=True, eq=False)
class LifetimeFit:
    """A fitted distribution. `parameters` go by the names that a parameter file uses."""

    distribution: str
    parameters: dict[str, float]
    log_likelihood: float
    sample: Sample = field(repr=False)
    _likelihood: Likelihood = field(repr=False)
    _theta: FloatArray = field(repr=False)
    _spread: FloatArray = field(repr=False)
    _edges: dict[float, Any] = field(repr=False, default_factory=dict)

    @cached_property
    def lifetime(self) -> Any:
        """The frozen SciPy distribution."""
        return FAMILIES[self.distribution].freeze(**self.parameters)

    @property
    def aic(self) -> float:
        """Akaike's information criterion: lower is better, and under 2 apart is a tie."""
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    def confidence_intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Each parameter's interval. A side that the records leave open ends at 0 or infinity."""
        edge, is_open = self._edge(level)
        intervals = {}
        for name, values in edge.items():
            floor = -np.inf if (self.distribution, name) == ("normal", "mean") else 0.0
            low, high = values.argmin(), values.argmax()
            intervals[name] = (
                floor if is_open[low] else float(values[low]),
                np.inf if is_open[high] else float(values[high]),
            )
        return intervals

    def plausible_parameters(self, level: float = 0.95) -> dict[str, FloatArray]:
        """Arrays of the parameters round the edge of the confidence region."""
        edge = self._edge(level)[0]
        with np.errstate(all="ignore"):  # far along an open side, a lifetime may cease to be one
            lifetimes = FAMILIES[self.distribution].freeze(**edge)
            kept = lifetimes.sf(0)
            ages = lifetimes.isf(np.outer([0.5, 1e-6], kept))
            usable = (kept > 1e-5) & (np.abs(np.log(ages)) < 100).all(axis=0)
        return {name: values[usable] for name, values in edge.items()}

    def plausible_lifetimes(self, level: float = 0.95) -> Any:
        """The lifetimes that have those parameters, as one distribution of arrays."""
        return FAMILIES[self.distribution].freeze(**self.plausible_parameters(level))

    def _edge(self, level: float) -> tuple[dict[str, FloatArray], Any]:
        """Parameters where rays from the maximum leave the region, and which rays never do."""
        level = confidence_level(level)
        if level in self._edges:
            return self._edges[level]
        family, reach = FAMILIES[self.distribution], special.ndtri(0.5 + level / 2)
        top = self._likelihood(family, self._theta)

        def excess(length: float, ray: FloatArray) -> float:
            drop = top - self._likelihood(family, self._theta + length * ray)
            return float(np.sqrt(2 * np.clip(drop, 0, 1e3)) - reach)

        def leave(ray: FloatArray) -> float:
            for inner, outer in ((0, 1.25), (1.25, 2.5), (2.5, _FURTHEST)):
                if excess(outer, ray) > 0:
                    return optimize.brentq(excess, inner, outer, args=(ray,), xtol=1e-8)
            return _FURTHEST

        turns = np.linspace(0, 2 * np.pi, _DIRECTIONS if self._theta.size == 2 else 2, False)
        rays = reach * self._spread @ np.array([np.cos(turns), np.sin(turns)])[: self._theta.size]
        lengths = np.array([leave(ray) for ray in rays.T])
        edge = _parameters(
            self.distribution, self._theta[:, None] + lengths * rays, self._likelihood
        )
        self._edges[level] = edge, lengths == _FURTHEST
        return self._edges[level]


def fit_lifetime(
    time: ArrayLike | pd.DataFrame,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    distribution: str = "weibull",
    *,
    upper: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> LifetimeFit:
    """Fit a lifetime to ages, or to the table that `read_records` returns.

    `event` is 1 for a failure at `time` (the default), 0 for a unit still running then, and 2 for
    a failure between `time` and `upper`; a failure before `upper` has a `time` of 0. `entry` is
    the age at which watching began, and `count` the number of units in a row.

    `distribution` is weibull, lognormal, gamma, normal, exponential, or best for the lowest AIC.
    """
    columns = {"time": time, "event": event, "entry": entry, "upper": upper, "count": count}
    if isinstance(time, pd.DataFrame):
        if "time" not in time:
            raise InputError("time is a table without a column called time")
        columns |= {
            n: time[n] for n in columns if n in time and (n == "time" or columns[n] is None)
        }
    arguments: dict[str, Any] = columns
    return fit_sample(Sample.checked(**arguments), distribution)


def fit_sample(sample: Sample, distribution: str) -> LifetimeFit:
    """The fit of one family, or of the best."""
    if distribution != "best" and distribution not in FAMILIES:
        raise InputError(
            f"distribution must be {', '.join(FAMILIES)} or best, not {distribution!r}"
        )
    best = distribution == "best"
    fits = compare_fits(sample, tuple(FAMILIES) if best else (distribution,))
    # The exponential alone converges on nearly anything, which would not make it the best.
    if not fits or (best and [fit.distribution for fit in fits] == ["exponential"]):
        raise InputError(
            f"the {'' if best else distribution + ' '}fit does not converge: these records "
            "do not determine the distribution. That happens when the failures all fall at one "
            "age or in one interval, or all come just after entry"
        )
    return fits[0]


def compare_fits(sample: Sample, names: tuple[str, ...] = tuple(FAMILIES)) -> list[LifetimeFit]:
    """The fits that converge, lowest AIC first."""
    if sample.failures < 2:
        raise InputError(
            f"the records hold {'a single failure' if sample.failures else 'no failures'} among "
            f"{sample.units:,} units, and a lifetime cannot be fitted to fewer than two. "
            "Add records of similar assets, or state a lifetime from other sources"
        )
    if (np.where(sample.failed, sample.upper, sample.lower) == sample.entry).all():
        raise InputError("every entry equals its exit age, so no unit was watched for any time")
    likelihood = Likelihood(sample, condensed=True)
    exact = likelihood if likelihood.exact else Likelihood(sample)
    fits = []
    for name in names:
        if found := likelihood.maximise(name):
            theta, spread = found
            values = {key: float(v) for key, v in _parameters(name, theta, likelihood).items()}
            height = exact(FAMILIES[name], theta)
            fits.append(LifetimeFit(name, values, height, sample, likelihood, theta, spread))
    return sorted(fits, key=lambda fit: fit.aic)


def _parameters(name: str, theta: FloatArray, likelihood: Likelihood) -> dict[str, Any]:
    b = np.exp(theta[1]) if len(theta) > 1 else 1.0
    with np.errstate(over="ignore"):
        return FAMILIES[name].parameters(theta[0], b, likelihood.unit)
