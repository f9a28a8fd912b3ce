"""Lifetimes that depend on covariates: the accelerated failure time (AFT) model.

A unit with the covariates z lives e^(β·z) times as long as one whose covariates are all zero, so
S(t | z) = S₀(t e^(-β·z)). A category enters as one indicator for each level but the first. For a
Weibull of shape k this is also a proportional-hazards model, with the hazard ratios e^(-kβ).

Each term of the log-likelihood depends on two numbers only, its unit's log scale and the log shape.
Their derivatives therefore give the whole gradient and Hessian, and Newton's method converges in a
few steps. It works on standardised covariates, so their scale does not matter. Confidence
intervals are Wald intervals.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from lccmaint.core.checks import FloatArray, confidence_level
from lccmaint.core.plotting import Axes
from lccmaint.errors import InputError
from lccmaint.fitting.design import Design
from lccmaint.fitting.families import FAMILIES
from lccmaint.fitting.fitted import LifetimeFit, named
from lccmaint.fitting.likelihood import Likelihood


@dataclass(frozen=True, eq=False)
class CovariateFit(LifetimeFit):
    """An accelerated failure time model, as `fit_lifetime` returns it when given covariates.

    Attributes
    ----------
    parameters : dict
        The lifetime where every number is zero and every category is at its first level.
    coefficients : dict
        The change in the logarithm of life for one unit of each number, or for each other level.
    hazard_ratios : dict or None
        The factors on the failure rate, for a Weibull or an exponential.

    Examples
    --------
    >>> import lccmaint as lm
    >>> site = {"site": ["inland"] * 4 + ["coast"] * 4}
    >>> fit = lm.fit_lifetime([8, 12, 14, 18, 4, 6, 7, 9], covariates=site)
    >>> round(fit.time_ratios["site: inland"], 2)
    2.0
    >>> round(fit.at({"site": "coast"}).mttf, 1)
    6.5
    """

    design: Design = field(kw_only=True)

    @property
    def lifetime(self) -> Any:
        """Refused, as there is no one lifetime: see `lifetimes` and `at`."""
        raise InputError(
            f"this lifetime depends on {', '.join(self.design.table)}. Use fit.lifetimes(table) "
            "for many units, or fit.at({name: value}).lifetime for one"
        )

    @property
    def coefficients(self) -> dict[str, float]:
        """The coefficients on the logarithm of life."""
        values = self._theta[1 : self._size] / self.design.scale
        return dict(zip(self.design.names, values.tolist(), strict=True))

    @property
    def time_ratios(self) -> dict[str, float]:
        """The factors on life, e^β."""
        return self.effects()["time_ratio"].to_dict()

    @property
    def hazard_ratios(self) -> dict[str, float] | None:
        """The factors on the failure rate; None unless the hazards are proportional."""
        effects = self.effects()
        return effects["hazard_ratio"].to_dict() if "hazard_ratio" in effects else None

    @cached_property
    def typical(self) -> dict[str, Any]:
        """The covariates of the unit in the records whose fitted life is the median."""
        order = np.argsort(self._shifts, kind="stable")
        row = order[np.searchsorted(np.cumsum(self.sample.count[order]), self.sample.units / 2)]
        return self.design.table.iloc[[row]].to_dict("records")[0]

    def lifetimes(self, covariates: Any = None) -> Any:
        """The lifetimes of many units, as one frozen distribution of arrays.

        Parameters
        ----------
        covariates : DataFrame or mapping, optional
            One row for each unit; the records themselves if left out.
        """
        matrix = self.design.matrix if covariates is None else self.design.encode(covariates)
        shift = matrix @ self._theta[: self._size]
        return self._freeze(self._parameters_at(shift, self._theta[self._size :]))

    def at(self, covariates: Any = None) -> LifetimeFit:
        """The fit for one unit. Its `sample` has every record's ages converted to such a unit's.

        Parameters
        ----------
        covariates : mapping, optional
            The unit's value of each covariate; those of the `typical` unit if left out.
        """
        covariates = self.typical if covariates is None else covariates
        matrix = self.design.encode(covariates)
        if len(matrix) != 1:
            raise InputError(f"at takes one unit's covariates, not {len(matrix)}: see lifetimes")
        weights = np.eye(self._theta.size)[self._size - 1 :]
        weights[0, : self._size] = matrix[0]
        theta, root = weights @ self._theta, weights @ self._spread
        return _UnitFit(
            self.distribution,
            self._parameters_at(theta[0], theta[1:]),
            self.log_likelihood,
            self.sample.scaled(np.exp(theta[0] - self._shifts)),
            self._likelihood,
            theta,
            np.linalg.cholesky(root @ root.T).astype(float),
            whole=self,
        )

    @np.errstate(over="ignore")
    def effects(self, level: float = 0.95) -> pd.DataFrame:
        """Each coefficient with its standard error and p-value, and its ratios with intervals.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        reach = special.ndtri(0.5 + confidence_level(level) / 2)
        beta = np.array(list(self.coefficients.values()))
        root = self._spread[1 : self._size] / self.design.scale[:, None]
        error = np.linalg.norm(root, axis=1)
        table = {"coefficient": beta, "standard_error": error}
        table["p_value"] = 2 * special.ndtr(-np.abs(beta / error))
        logarithms = {"time_ratio": (beta, error)}
        if self.distribution in ("weibull", "exponential"):
            shape = self.parameters.get("shape", 1.0)
            root = root + np.outer(beta, self._spread[self._size :].sum(axis=0))
            logarithms["hazard_ratio"] = -shape * beta, shape * np.linalg.norm(root, axis=1)
        for name, (value, sd) in logarithms.items():
            for suffix, side in (("", 0), ("_lower", -1), ("_upper", 1)):
                table[name + suffix] = np.exp(value + side * reach * sd)
        return pd.DataFrame(table, index=self.design.names)

    def confidence_intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """The interval of each parameter and each coefficient.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        effects, zero = self.effects(level), self.at(self.design.origin)
        margin = special.ndtri(0.5 + level / 2) * effects["standard_error"]
        return zero.confidence_intervals(level) | {
            name: (value - margin[name], value + margin[name])
            for name, value in self.coefficients.items()
        }

    def goodness_of_fit(self) -> Any:
        """The chi-square test, with all ages converted to those of the typical unit."""
        return self.at().goodness_of_fit()

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """The parameters and coefficients, each with the limits of its confidence interval.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        limits = self.confidence_intervals(level)
        rows = {k: (v, *limits[k]) for k, v in (self.parameters | self.coefficients).items()}
        table = pd.DataFrame(rows, index=["estimate", "lower", "upper"]).T
        return table.join(self.effects(level).filter(regex="ratio$"))

    def plot(self, ax: "Axes | None" = None, level: float = 0.95) -> Axes:
        """Draw the Weibull probability plot of the typical unit.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. It is returned.
        level : float, optional
            The confidence level of the band.
        """
        return self.at().plot(ax, level)

    def _edge(self, level: float) -> Any:
        return self.lifetime  # a region belongs to one unit's lifetime, so this refuses

    @property
    def _size(self) -> int:
        return self.design.matrix.shape[1]

    @cached_property
    def _shifts(self) -> FloatArray:
        return self.design.matrix @ self._theta[: self._size]

    def _parameters_at(self, shift: Any, log_b: FloatArray) -> dict[str, Any]:
        return named(self.distribution, self._likelihood, 0.0, log_b, shift)


@dataclass(frozen=True, eq=False)
class _UnitFit(LifetimeFit):
    """One unit's lifetime. θ is its log scale and log shape, and its region the Wald ellipse."""

    whole: CovariateFit = field(kw_only=True)

    @property
    def aic(self) -> float:
        return self.whole.aic

    def _height(self, theta: FloatArray) -> float:
        away = np.linalg.solve(self._spread, theta - self._theta)
        return -float(away @ away) / 2

    def _named(self, theta: FloatArray) -> dict[str, Any]:
        return self.whole._parameters_at(theta[0], theta[1:])


def fit_covariates(name: str, likelihood: Likelihood, design: Design) -> CovariateFit | None:
    """The fit of one family, or None if its likelihood has no maximum."""
    family, matrix = FAMILIES[name], design.matrix[likelihood.rows]
    size, weights = matrix.shape[1], likelihood.weights

    def terms(shift: FloatArray, log_b: FloatArray) -> FloatArray:
        return likelihood.terms(family, 0.0, likelihood.steepness(log_b), shift)

    def state(theta: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        values = terms(matrix @ theta[:size], theta[size:])
        return likelihood.total(values), theta, values

    @np.errstate(all="ignore")
    def derivatives(theta: FloatArray, here: FloatArray) -> tuple[FloatArray, FloatArray]:
        shift, log_b, h = matrix @ theta[:size], theta[size:], 5e-5
        step = h / max(likelihood.steepness(log_b), 1)
        ahead, behind = terms(shift + step, log_b), terms(shift - step, log_b)
        along = ahead + behind - 2 * here
        slope = (weights * (ahead - behind)) @ matrix / (2 * step)
        curvature = (matrix.T * (weights * along)) @ matrix / step**2
        if not log_b.size:
            return slope, curvature
        up, down = terms(shift, log_b + h), terms(shift, log_b - h)
        across = up + down - 2 * here
        both = terms(shift + step, log_b + h) + terms(shift - step, log_b - h) - 2 * here
        mixed = (weights * (both - along - across)) @ matrix / (2 * step * h)
        return np.append(slope, weights @ (up - down) / (2 * h)), np.block(
            [[curvature, mixed[:, None]], [mixed, weights @ across / h**2]]
        )

    starts = [
        np.r_[-start[0] / likelihood.steepness(start[1:]), np.zeros(size - 1), start[1:]]
        for start in likelihood.starts(name)
    ]
    height, theta, here = max(map(state, starts), key=lambda found: found[0])
    for _ in range(150):
        slope, curvature = derivatives(theta, here)
        if not np.isfinite(curvature).all() or np.abs(theta[size:]).sum() > 12:
            return None
        bends, turn = np.linalg.eigh(-curvature)
        root = turn / np.sqrt(np.maximum(np.abs(bends), 1e-6))
        step = root @ (slope @ root)
        if slope @ step < 1e-7:
            break
        step /= max(1.0, np.abs(step[size:]).sum(), np.abs(step).max() / 3)
        for _ in range(40):
            if (reached := state(theta + step))[0] >= height - 1e-13 * abs(height):
                break
            step /= 2
        else:
            return None
        height, theta, here = reached
    else:
        return None
    if bends.min() < 1e-3:  # as good as flat in some direction
        return None
    height, theta, _ = state(theta + step)
    shift = design.encode(design.origin)[0] @ theta[:size]
    values = named(name, likelihood, 0.0, theta[size:], shift)
    return CovariateFit(name, values, height, design.sample, likelihood, theta, root, design=design)
