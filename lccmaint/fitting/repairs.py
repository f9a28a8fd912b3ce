"""Maximum-likelihood models of repeated repairs: minimal repair, renewal and Kijima I.

Failures come at the Weibull hazard h of a virtual age, which after a repair at age x is qx. A
stretch from the virtual age u to v adds H(u) − H(v) to the log-likelihood, and ln h(v) for each
repair that ends it. At q = 1 this is the power-law (Crow-AMSAA) process, and at q = 0 a renewal
process. The best scale has a closed form, and the likelihood is then concave in the shape.

Repairs of one asset at one age share the virtual age at which it was stopped. Where observation
begins on an old asset, its virtual age is unknown up to its first repair, unless q = 1. The other
models, and comparisons between models, leave that stretch out.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from lccmaint.core.checks import FloatArray, confidence_level, non_negative, plain
from lccmaint.core.display import TIME, Table
from lccmaint.core.plotting import Axes
from lccmaint.errors import InputError
from lccmaint.fitting.mean_cumulative import mean_cumulative
from lccmaint.models.imperfect_repair import ImperfectRepair, repair_count
from lccmaint.records.history import RepairHistory

MODELS = {"minimal": "as bad as old", "kijima": "in between", "renewal": "as good as new"}
LEAST_REPAIRS = 3
MANY_ASSETS = 10  # from here on, differences between assets widen the confidence intervals
SHAPES = 0.05, 50.0
_MOST_TIES = 0.1
_TRIED = 0.0, 0.001, 0.01, 0.05, 0.15, 0.35, 0.65, 1.0


class Stretches:
    """The spans of age between repairs, each with the repairs that end it."""

    def __init__(self, history: RepairHistory, *, known_only: bool) -> None:
        new = np.diff(history.asset, prepend=-1) != 0
        stops = np.flatnonzero(new | (np.diff(history.time, prepend=0) != 0))
        asset, time = history.asset[stops], history.time[stops]
        latest = np.zeros(history.assets)
        latest[asset] = time
        asset = np.append(asset, np.arange(history.assets))
        previous = np.append(np.where(new[stops], 0, np.roll(time, 1)), latest)
        begin, end = np.maximum(previous, history.start[asset]), np.append(time, history.end)
        repairs = np.append(np.diff(stops, append=history.repairs), np.zeros(history.assets))
        kept = (end > begin) & ((previous == begin) | (not known_only))
        self.asset, self.previous, self.repairs = asset[kept], previous[kept], repairs[kept]
        self.begin, self.end = begin[kept], end[kept]
        self.total = self.repairs.sum()
        self.best = cache(self._best)
        self._shape = 1.0

    def virtual(self, age: FloatArray, q: float) -> FloatArray:
        """The virtual age at an age within each stretch."""
        return age - self.previous + q * self.previous

    def _logs(self, q: float, unit: float) -> tuple[FloatArray, FloatArray]:
        first, last = (self.virtual(age, q) / unit for age in (self.begin, self.end))
        return np.log(first, out=np.full(first.size, -1e6), where=first > 0), np.log(last)

    def _best(self, q: float) -> tuple[float, float, float]:
        """The greatest log-likelihood at this q, with its shape and scale."""
        unit = self.virtual(self.end, q).max()
        first, last = self._logs(q, unit)
        centre, shape = self.repairs @ last / self.total, self._shape
        for _ in range(100):
            low, high = np.exp(shape * first), np.exp(shape * last)
            exposure = high.sum() - low.sum()
            low, high = low * first, high * last
            mean = (high.sum() - low.sum()) / exposure
            variance = (high @ last - low @ first) / exposure - mean**2
            step = (1 / shape + centre - mean) / max(1 / shape**2 + variance, 1e-12)
            step = float(np.clip(np.clip(shape + step, shape / 2, shape * 2), *SHAPES)) - shape
            shape += step
            if abs(step) < 3e-5 * shape:  # so short a step needs no further pass over the records
                exposure *= np.exp(mean * step + variance * step**2 / 2)
                break
        self._shape, rate = shape, self.total / exposure
        height = self.total * (np.log(rate * shape / unit) + (shape - 1) * centre - 1)
        return float(height), shape, float(unit * rate ** (-1 / shape))

    def best_q(self) -> float:
        """The q of the greatest likelihood."""
        at = int(np.argmax([self.best(q)[0] for q in _TRIED]))
        low, high = _TRIED[max(at - 1, 0)], _TRIED[min(at + 1, len(_TRIED) - 1)]
        edge = _TRIED[at]
        if edge == 1 and self.best(1 - 1e-4)[0] <= self.best(1.0)[0]:
            return edge
        found = optimize.minimize_scalar(
            lambda q: -self.best(q)[0], bounds=(low, high), options={"xatol": 1e-6 * high}
        )
        inside = -found.fun > self.best(edge)[0] + 1e-9 and found.x > 1e-7
        return float(found.x) if inside else edge

    def scores(self, shape: float, scale: float, q: float) -> FloatArray:
        """Each stretch's derivatives by ln shape, ln scale and ln q."""
        first, last = self._logs(q, scale)
        low, high = np.exp(shape * first), np.exp(shape * last)
        by_shape = self.repairs * (1 + shape * last) - shape * (high * last - low * first)
        # Where q or the previous repair's age is zero, so is the whole term.
        by_q = (self.repairs * (shape - 1) - shape * high) * q * self.previous / scale
        by_q = by_q * np.exp(-last) + shape * low * (self.previous > 0)
        return np.array([by_shape, shape * (high - low - self.repairs), by_q])


@dataclass(frozen=True, eq=False)
class RepairFit(Table):
    """A fitted model of repairs. The first failure is Weibull with this `shape` and `scale`."""

    model: str
    shape: float
    scale: float = field(metadata=TIME)
    q: float
    log_likelihood: float
    history: RepairHistory = field(repr=False)
    _stretches: Stretches = field(repr=False)
    _spread: FloatArray = field(repr=False)  # a square root of the covariance of the logarithms

    def confidence_intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Wald intervals for the logarithms of shape and scale, and q's profile likelihood one.

        With ten assets or more, the first two allow for differences between assets.

        Parameters
        ----------
        level : float, optional
        """
        reach = special.ndtri(0.5 + confidence_level(level) / 2)
        factors = np.exp((reach * np.linalg.norm(self._spread, axis=1)).clip(max=300))
        intervals = {
            name: (float(value / factor), float(value * factor))
            for name, value, factor in zip(("shape", "scale"), (self.shape, self.scale), factors)  # noqa: B905
        }
        if self.model != "kijima":
            return intervals

        def excess(q: float) -> float:
            return self._stretches.best(q)[0] - self.log_likelihood + reach**2 / 2

        def limit(edge: float, guess: float) -> float:
            inner = self.q
            for outer in (min(guess, 1.0), edge):
                if excess(outer) < 0:
                    return optimize.brentq(excess, inner, outer, rtol=1e-4)
                inner = outer
            return edge

        wider = factors[2] ** 1.2  # than the Wald interval, which mostly brackets the root closely
        return intervals | {"q": (limit(0.0, self.q / wider), limit(1.0, self.q * wider))}

    def expected_repairs(self, age: ArrayLike) -> FloatArray:
        """The expected number of repairs from new up to `age`.

        Parameters
        ----------
        age : float or array
        """
        return plain(repair_count(self.shape, self.q)(non_negative("age", age) / self.scale)[0])

    def policy(self, **costs: Any) -> ImperfectRepair:
        """Replacement at a fixed age under this model.

        Parameters
        ----------
        **costs
            `replacement_cost`, `repair_cost` and the other arguments of `ImperfectRepair`.
        """
        return ImperfectRepair(self.shape, self.scale, self.q, **costs)

    def plot(self, ax: Axes | None = None, level: float = 0.95) -> Axes:
        """Draw the fitted number of repairs over the observed one.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        level : float, optional
            Confidence level of the band round the observed number.
        """
        ax = mean_cumulative(self.history, level=level).plot(ax)
        ages = np.linspace(0, self.history.end.max(), 400)
        counts = observed_only(self.history, ages, np.diff(self.expected_repairs(ages)))
        ax.plot(ages, counts, label=f"Fitted, {MODELS[self.model]}")
        return ax

    def _nearby(self, step: float) -> list[RepairFit]:
        """The fits that lie `step` standard errors away, along each independent direction."""
        values = np.array([self.shape, self.scale, self.q]) * np.exp(step * self._spread.T)
        return [
            dataclasses.replace(self, shape=float(np.clip(b, *SHAPES)), scale=s, q=min(q, 1.0))
            for b, s, q in values
        ]

    def _columns(self) -> dict[str, Any]:
        intervals = self.confidence_intervals()
        lower, upper = zip(*intervals.values(), strict=True)
        estimates = [getattr(self, name) for name in intervals]
        return {"parameter": list(intervals), "estimate": estimates, "lower": lower, "upper": upper}


def observed_only(history: RepairHistory, ages: FloatArray, steps: FloatArray) -> FloatArray:
    """The running sum of `steps` between `ages`, where some asset was observed, as in the MCF."""
    middles = (ages[1:] + ages[:-1]) / 2
    entered, left = (np.searchsorted(np.sort(x), middles) for x in (history.start, history.end))
    return np.append(0, np.cumsum(steps * (entered > left)))


def fit_repairs(history: RepairHistory, model: str = "minimal") -> RepairFit:
    """Fit a model of repeated repairs by maximum likelihood.

    Parameters
    ----------
    history : RepairHistory
    model : {"minimal", "kijima", "renewal"}
        ``minimal`` leaves the asset as bad as old: the power-law or Crow-AMSAA process, with
        ``(age / scale) ** shape`` repairs expected. ``renewal`` makes it as good as new.
        ``kijima`` estimates where it lies in between. `compare_repairs` chooses among them.

    Returns
    -------
    RepairFit

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_repairs(lm.RepairHistory([5, 7, 8, 9, 9.5], end=10))
    >>> round(fit.shape, 2), round(fit.expected_repairs(10), 2)
    (3.5, 5.0)
    """
    if model not in MODELS:
        raise InputError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    return _fit(history, Stretches(history, known_only=model != "minimal"), model)


def _fit(history: RepairHistory, stretches: Stretches, model: str) -> RepairFit:
    if stretches.total < LEAST_REPAIRS:
        which = "" if stretches.total == history.repairs else " that follow a known repair"
        raise InputError(
            f"a fit needs {LEAST_REPAIRS} or more repairs{which}, not {stretches.total:.0f}"
        )
    q = stretches.best_q() if model == "kijima" else float(model == "minimal")
    height, shape, scale = stretches.best(q)
    if model == "minimal" and shape >= SHAPES[1]:
        raise InputError(
            "nearly all repairs are at the end of observation, so their trend cannot be estimated. "
            "Check that the times are ages, and give the age at which each observation ended"
        )
    point, free = np.array([shape, scale, q]), 3 if 0 < q < 1 else 2
    scores = stretches.scores(*point)[:free]
    moved = [stretches.scores(*point * np.exp(1e-6 * axis))[:free] for axis in np.eye(3)[:free]]
    information = np.array([(scores - each).sum(axis=1) for each in moved]) / 1e-6
    spread = np.zeros((3, free))
    spread[:free] = covariance_root(information, scores, stretches.asset)
    return RepairFit(model, shape, scale, q, height, history, stretches, spread)


def covariance_root(information: FloatArray, scores: FloatArray, asset: Any) -> FloatArray:
    """A root of the inverse information, widened wherever the sandwich estimate by asset is."""
    bends, turn = np.linalg.eigh((information + information.T) / 2)
    root = turn / np.sqrt(np.maximum(np.abs(bends), 1e-4))
    assets = np.count_nonzero(np.bincount(asset))
    if assets < MANY_ASSETS:
        return root
    totals = root.T @ np.array([np.bincount(asset, each) for each in scores])
    excess, turn = np.linalg.eigh(totals @ totals.T * assets / (assets - 1))
    return root @ turn * np.sqrt(excess.clip(1))


@dataclass(frozen=True, eq=False)
class RepairComparison(Table):
    """The models of repair side by side.

    Attributes
    ----------
    supported : str
        ``minimal``, ``kijima`` or ``renewal``; ``undecided`` if neither extreme is rejected; or
        ``clustered`` if repairs grow more frequent with age but also follow one another closely.
    best : RepairFit
        The supported model, or minimal repair in the last two cases.
    fits, log_likelihoods, p_values : dict
        By model. The last two rest on the same repairs for all, and each p-value is that of the
        likelihood ratio against Kijima I. Records too sparse or coarse have only minimal repair.
    """

    supported: str
    best: RepairFit = field(repr=False)
    fits: dict[str, RepairFit] = field(repr=False)
    log_likelihoods: dict[str, float] = field(repr=False)
    p_values: dict[str, float] = field(repr=False)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the observed number of repairs and the best model's.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        """
        return self.best.plot(ax)

    def _columns(self) -> dict[str, Any]:
        columns = {
            name: [getattr(fit, name) for fit in self.fits.values()]
            for name in ("model", "shape", "scale", "q")
        }
        columns["log_likelihood"] = list(self.log_likelihoods.values())
        return columns | {"p_value": [self.p_values.get(name, np.nan) for name in self.fits]}


def compare_repairs(history: RepairHistory, *, level: float = 0.95) -> RepairComparison:
    """Whether a repair leaves an asset as good as new, as bad as old, or in between.

    Each extreme is tested against Kijima I by its likelihood ratio. If one of them stands, it is
    supported, and if both are rejected, Kijima I is.

    Parameters
    ----------
    history : RepairHistory
    level : float, optional
        A model is rejected at a p-value below ``1 - level``.

    Returns
    -------
    RepairComparison

    Examples
    --------
    >>> import lccmaint as lm
    >>> import numpy as np
    >>> from scipy import stats
    >>> ages = np.cumsum(stats.weibull_min(3).rvs(60, random_state=1))  # each gap a new life
    >>> lm.compare_repairs(lm.RepairHistory(ages)).supported
    'renewal'
    """
    level, whole = confidence_level(level), Stretches(history, known_only=False)
    minimal = _fit(history, whole, "minimal")
    known = Stretches(history, known_only=True) if history.start.any() else whole
    # Coarse ages hide the short gaps, which would pass for the effect of a repair.
    coarse = np.count_nonzero(whole.repairs) < (1 - _MOST_TIES) * whole.total
    if coarse or known.total < 2 * LEAST_REPAIRS:
        heights = {"minimal": minimal.log_likelihood}
        return RepairComparison("undecided", minimal, {"minimal": minimal}, heights, {})
    fits = {"minimal": minimal} | {m: _fit(history, known, m) for m in ("kijima", "renewal")}
    heights = {name: known.best(fit.q)[0] for name, fit in fits.items()}
    p_values = {
        name: float(special.chdtrc(1, 2 * max(heights["kijima"] - heights[name], 0)))
        for name in ("minimal", "renewal")
    }
    standing = [name for name, p_value in p_values.items() if p_value >= 1 - level]
    supported = "undecided" if len(standing) == 2 else standing[0] if standing else "kijima"
    best = fits.get(supported, minimal)
    # Repeat visits, or a few bad assets, give short gaps that must not hide a rising rate.
    if best.shape <= 1 < minimal.confidence_intervals(level)["shape"][0]:
        supported, best = "clustered", minimal
    return RepairComparison(supported, best, fits, heights, p_values)
