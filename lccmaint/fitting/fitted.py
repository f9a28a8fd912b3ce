"""A fitted lifetime, with profile-likelihood confidence intervals.

The confidence region holds the parameters whose log-likelihood lies within χ²₁(level) / 2 of the
maximum. The range of any quantity over that region is its profile-likelihood interval, be it a
parameter, a quantile or an optimal replacement age.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from lccmaint.core.checks import FloatArray, confidence_level
from lccmaint.core.display import Table
from lccmaint.core.families import FREEZE
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import Axes
from lccmaint.errors import InputError
from lccmaint.fitting import diagnostics
from lccmaint.fitting.families import FAMILIES, family_name
from lccmaint.fitting.likelihood import Likelihood
from lccmaint.records.sample import Sample

_DIRECTIONS = 96
_FURTHEST = 8  # times the reach of the normal approximation; beyond it the region counts as open


@dataclass(frozen=True, eq=False)
class LifetimeFit(Table):
    """A distribution fitted to lifetime records, as `fit_lifetime` returns it.

    Attributes
    ----------
    distribution : str
        The family.
    parameters : dict
        The estimates, by the names that a parameter file uses.
    log_likelihood : float
        Its value at the maximum.
    lifetime : frozen scipy.stats distribution
        The fitted time to failure, as every policy takes it.
    mttf, b10 : float
        The mean time to failure, and the age by which 10 % have failed.

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_lifetime([4, 6, 7, 9, 10, 10], event=[1, 1, 1, 1, 0, 0])
    >>> round(fit.mttf, 1), round(fit.b10, 1)
    (8.4, 4.3)
    >>> list(fit.to_frame().index)
    ['shape', 'scale', 'MTTF', 'B10 life']
    """

    distribution: str
    parameters: dict[str, float]
    log_likelihood: float
    sample: Sample
    _likelihood: Likelihood
    _theta: FloatArray
    _spread: FloatArray
    _edges: dict[float, Any] = field(default_factory=dict)

    @cached_property
    def lifetime(self) -> Any:
        """The frozen SciPy distribution."""
        return self._freeze(self.parameters)

    @property
    def name(self) -> str:
        """The kind of model, as a sentence spells it."""
        return family_name(self.distribution)

    @property
    def known(self) -> tuple[str, ...]:
        """The parameters that were given, and not estimated."""
        return ("shape",) if self._likelihood.shape else ()

    @property
    def aic(self) -> float:
        """Akaike's information criterion: lower is better, and under 2 apart is a tie."""
        return 2 * self._theta.size - 2 * self.log_likelihood

    @property
    def mttf(self) -> float:
        """The mean time to failure."""
        return Lifetime(self.lifetime).mean

    @property
    def b10(self) -> float:
        """The B10 life: the age by which 10 % of units have failed."""
        return float(Lifetime(self.lifetime).ppf(0.1))

    def confidence_intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Each parameter's interval. A side that the records leave open ends at 0 or infinity.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        edge, is_open = self._edge(level)
        intervals = {}
        for name, values in edge.items():
            floor = -np.inf if (self.distribution, name) == ("normal", "mean") else 0.0
            intervals[name] = _range(values, is_open & (name not in self.known), floor)
        return intervals

    def plausible_parameters(self, level: float = 0.95) -> dict[str, FloatArray]:
        """Arrays of the parameters round the edge of the confidence region.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        usable = self._usable(level)
        return {name: values[usable] for name, values in self._edge(level)[0].items()}

    def plausible_lifetimes(self, level: float = 0.95) -> Any:
        """The lifetimes that have those parameters, as one distribution of arrays.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        return self._freeze(self.plausible_parameters(level))

    def goodness_of_fit(self) -> diagnostics.GoodnessOfFit:
        """A chi-square test of the failures observed against those expected, by band of age."""
        return diagnostics.goodness_of_fit(self.sample, self.lifetime, self._theta.size)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The parameters, MTTF and B10 life, each with the limits of its confidence interval.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        limits = self.confidence_intervals(level)
        rows = {name: (value, *limits[name]) for name, value in self.parameters.items()}
        lives, usable = Lifetime(self.plausible_lifetimes(level)), self._usable(level)
        # A ray is as good as open if it ends beside one that is no lifetime any more.
        is_open = (self._edge(level)[1] | ~np.roll(usable, 1) | ~np.roll(usable, -1))[usable]
        means = np.array([lives.take(lives.shape, each).mean for each in range(*lives.shape)])
        rows["MTTF"] = self.mttf, *_range(means, is_open)
        rows["B10 life"] = self.b10, *_range(lives.ppf(0.1), is_open)
        return pd.DataFrame(rows, index=["estimate", "lower", "upper"]).T

    def plot(self, ax: "Axes | None" = None, level: float = 0.95) -> Axes:
        """Draw the Weibull probability plot, with the fit and its confidence band.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. It is returned.
        level : float, optional
            The confidence level of the band.
        """
        band = self.plausible_lifetimes(level)
        return diagnostics.probability_plot(ax, self.sample, self.lifetime, band, self.name, level)

    def _shown(self) -> dict[str, Any]:
        counts = {"units": self.sample.units, "failures": self.sample.failures}
        return {"distribution": self.name, **counts, "log_likelihood": self.log_likelihood}

    def _columns(self) -> dict[str, Any]:
        return self._summary

    @cached_property
    def _summary(self) -> dict[str, Any]:
        table = self.to_frame().rename(columns={"lower": "lower 95 %", "upper": "upper 95 %"})
        return table.astype(object).where(table.notna(), "").reset_index(names="").to_dict("list")

    def _freeze(self, parameters: dict[str, Any]) -> Any:
        return FREEZE[self.distribution](**parameters)

    def _height(self, theta: FloatArray) -> float:
        return self._likelihood(FAMILIES[self.distribution], theta)

    def _named(self, theta: FloatArray) -> dict[str, Any]:
        return named(self.distribution, self._likelihood, theta[0], theta[1:])

    def _directions(self) -> FloatArray:
        """Unit vectors, as columns, in the coordinates in which the region is nearly a ball."""
        turns = np.linspace(0, 2 * np.pi, _DIRECTIONS if self._theta.size == 2 else 2, False)
        return np.array([np.cos(turns), np.sin(turns)])[: self._theta.size]

    def _edge(self, level: float) -> tuple[dict[str, FloatArray], Any]:
        """Parameters where rays from the maximum leave the region, and which rays never do."""
        level = confidence_level(level)
        if level not in self._edges:
            reach, top = special.ndtri(0.5 + level / 2), self._height(self._theta)

            def excess(length: float, ray: FloatArray) -> float:
                drop = top - self._height(self._theta + length * ray)
                return float(np.sqrt(2 * np.clip(drop, 0, 1e3)) - reach)

            rays = reach * self._spread @ self._directions()
            lengths = np.array([_leave(excess, ray) for ray in rays.T])
            edge = self._named(self._theta[:, None] + lengths * rays)
            self._edges[level] = edge, lengths == _FURTHEST
        return self._edges[level]

    @np.errstate(all="ignore")
    def _usable(self, level: float) -> Any:
        """Which points of the edge are lifetimes: far along an open side, one may cease to be."""
        lifetimes = self._freeze(self._edge(level)[0])
        kept = lifetimes.sf(0)
        ages = lifetimes.isf(np.outer([0.5, 1e-6], kept))
        usable = (kept > 1e-5) & (np.abs(np.log(ages)) < 100).all(axis=0)
        if not usable.any():
            raise InputError("these records set no limit on the lifetime: add more failures")
        return usable


@np.errstate(over="ignore", under="ignore")
def named(
    name: str, likelihood: Likelihood, a: Any, log_b: FloatArray, shift: Any = 0.0
) -> dict[str, Any]:
    """A family's parameters at (a, ln b), with the ages multiplied by e^shift."""
    unit = likelihood.unit * np.exp(shift)
    values = FAMILIES[name].parameters(a, likelihood.steepness(log_b), unit)
    arrays = np.broadcast_arrays(*values.values())
    return {key: x.copy() if x.ndim else float(x) for key, x in zip(values, arrays, strict=True)}


def _leave(excess: Callable[[float, FloatArray], float], ray: FloatArray) -> float:
    """The length at which a ray leaves the region."""
    for inner, outer in ((0, 1.25), (1.25, 2.5), (2.5, _FURTHEST)):
        if excess(outer, ray) > 0:
            return optimize.brentq(excess, inner, outer, args=(ray,), xtol=1e-8)
    return _FURTHEST


def _range(values: FloatArray, is_open: Any, floor: float = 0.0) -> tuple[float, float]:
    """The least and greatest value round the edge, or no limit where the region is open."""
    low, high = np.nanargmin(values), np.nanargmax(values)
    return (
        floor if is_open[low] else float(values[low]),
        np.inf if is_open[high] else float(values[high]),
    )
