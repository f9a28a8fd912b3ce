"""Any continuous SciPy distribution, as a lifetime T.

A life is positive. A distribution with mass below zero, such as the normal, is conditioned on
T > 0: its survival function is S(t) / S(0). Grids and quadrature panels come from the quantiles,
so nothing depends on the unit of time.
"""

import warnings
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import laguerre
from numpy.typing import ArrayLike
from scipy import special, stats

from lccmaint.core.checks import FloatArray, common_shape, finite, pick
from lccmaint.core.discounting import discount
from lccmaint.core.display import brief
from lccmaint.core.distributions import as_frozen
from lccmaint.core.quadrature import Antiderivative, gauss, integrate
from lccmaint.errors import InputError

# Tail probabilities from one half down to 2e-16, closer together where most of the mass is.
_TAILS = special.expit(-np.concatenate([np.arange(0, 4, 0.5), np.arange(4, 37, 2.0)]))
_LAGUERRE = laguerre.laggauss(8)
# Families whose hooks are plain formulas. Others may expect flat arrays of equal length.
_BROADCASTING = {"weibull_min", "gamma", "expon", "norm"}
# Families whose F and S keep their digits in both tails. In others each backs up the other.
_SOUND = _BROADCASTING | {"lognorm", "gamma_process"}


class Lifetime:
    """A checked lifetime whose methods take arrays and broadcast against its parameters.

    Knots, grids and integrals need a single lifetime: see `single` and `take`.
    """

    lower: Any
    upper: Any
    _kept: Any

    def __init__(self, frozen: Any, name: str = "lifetime") -> None:
        if isinstance(frozen, Lifetime):
            vars(self).update(vars(frozen), name=name)
            return
        frozen = as_frozen(frozen, name)
        self.frozen, self.name, self._family = frozen, name, frozen.dist
        keys = [*(self._family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = {"loc": 0, "scale": 1} | dict(zip(keys, frozen.args, strict=False)) | frozen.kwds
        values = {key: np.array(given[key], dtype=float) for key in keys}
        self.shape = common_shape(**{f"{name}'s {key}": v.shape for key, v in values.items()})
        finite(f"{name}'s loc and scale", values["loc"] + values["scale"])
        self._place(list(values.values()))
        if np.isnan(self.upper).any():
            raise InputError(f"{name} has parameters that {self.family} does not allow")
        if np.any(self._kept < 1e-6):
            raise InputError(f"{name} has almost no probability of a positive value")

    def __repr__(self) -> str:
        return brief(self.frozen)

    @cached_property
    def frozen(self) -> Any:
        """The SciPy distribution."""
        return self._family(*self._parameters)

    @property
    def family(self) -> str:
        """SciPy's name for the kind of distribution."""
        return self._family.name

    @property
    def components(self) -> list[tuple[float, "Lifetime"]]:
        """The weight and lifetime of each part of a mixture; of any other, just itself."""
        if not hasattr(self._family, "components"):
            return [(1.0, self)]
        parts = zip(self._family.source.weights, self._family.components, strict=True)
        kept = [(weight * part.sf(0) / self._kept, part) for weight, part in parts]
        return [(weight, Lifetime(part, self.name)) for weight, part in kept if weight > 0]

    def single(self) -> "Lifetime":
        """This lifetime, refused if its parameters are arrays."""
        if self.shape:
            raise InputError(f"{self.name} must be one distribution, not an array of them")
        return self

    def take(self, shape: tuple[int, ...], index: Any) -> "Lifetime":
        """The lifetimes at a flat index, after the parameters are broadcast to `shape`."""
        if not self.shape:
            return self
        part = copy(self)
        for name in ("_parameters", "_ends"):
            setattr(part, name, [pick(value, shape, index) for value in getattr(self, name)])
        for name in ("lower", "upper", "_lost", "_kept"):
            setattr(part, name, pick(getattr(self, name), shape, index))
        part.shape = np.shape(index)
        vars(part).pop("frozen", None)
        return part

    def cases(
        self, r: ArrayLike, shape: tuple[int, ...]
    ) -> Iterator[tuple["Lifetime", float, Any]]:
        """Each pair of a single lifetime and rate, with the flat positions it has in `shape`."""
        own = np.broadcast_shapes(self.shape, np.shape(r))
        count, rates = int(np.prod(own)), np.broadcast_to(r, own)
        case = np.broadcast_to(np.arange(count).reshape(own), shape).ravel()
        if case.size:
            for i, index in enumerate(np.argsort(case, kind="stable").reshape(count, -1)):
                yield self.take(own, i), float(rates.flat[i]), index

    def cdf(self, time: ArrayLike) -> FloatArray:
        """F(t), the probability of failing by time t."""
        failed = self._at("cdf", time, 0.0, 1.0)
        if self.family not in _SOUND and np.isnan(failed).any():
            failed = np.where(np.isnan(failed), -np.expm1(self._log_tail(time)), failed)
        if not self._cut:
            return failed
        failed = np.clip((failed - self._lost) / self._kept, 0, 1)
        # Just after zero that subtraction has no digits left, and the density is level.
        early = (failed < 1e-5 * self._lost) & np.greater(time, 0)
        return (
            np.where(early, np.multiply(time, self.pdf(np.divide(time, 2))), failed)
            if early.any()
            else failed
        )

    def sf(self, time: ArrayLike) -> FloatArray:
        """S(t) = 1 - F(t)."""
        surviving = self._at("sf", time, 1.0, 0.0)
        if self.family not in _SOUND:
            failed = self._at("cdf", time, 0.0, 1.0)
            surviving = np.where(failed < 0.5, 1 - failed, surviving)
            if (lost := np.isnan(surviving) | (surviving < 1e-6) & self._tail_is_blunt).any():
                surviving = np.where(lost, np.exp(self._log_tail(time)), surviving)
        return np.minimum(surviving / self._kept, 1) if self._cut else surviving

    def pdf(self, time: ArrayLike) -> FloatArray:
        """The density f(t); at the start of the support, its limit from the right."""
        density = self._at("pdf", time, 0.0, 0.0) / (self._parameters[-1] * self._kept)
        return np.where(np.less(time, 0), 0.0, density) if self._cut else density

    def ppf(self, probability: ArrayLike) -> FloatArray:
        """The time by which this share has failed, for a share strictly between 0 and 1."""
        return self._quantile("ppf", self._lost + self._kept * np.asarray(probability))

    def isf(self, probability: ArrayLike) -> FloatArray:
        """The time that this share survives, for a share strictly between 0 and 1."""
        return self._quantile("isf", self._kept * np.asarray(probability))

    def hazard(self, time: ArrayLike) -> FloatArray:
        """The failure rate f(t) / S(t), where S(t) is above zero."""
        with np.errstate(all="ignore"):
            return self.pdf(time) / self.sf(time)

    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        """H(t) = -ln S(t), also far beyond the time at which S underflows."""
        with np.errstate(all="ignore"):
            failed, surviving = self.cdf(time), self.sf(time)
            total = np.where(failed < 0.5, -np.log1p(-failed), -np.log(surviving))
            if (underflow := (surviving < 1e-300) & np.less(time, self.upper)).any():
                log_sf = self._at("logsf", time, 0.0, -np.inf)
                log_sf = np.where(np.isfinite(log_sf), log_sf, self._log_tail(time))
                total = np.where(underflow, np.log(self._kept) - log_sf, total)
        return total

    def sample(self, size: int | tuple[int, ...], generator: np.random.Generator) -> FloatArray:
        """Random lives."""
        if len(self.components) > 1:  # A mixture's quantiles are slow to find.
            weights, parts = zip(*self.components, strict=True)
            lives = [part.sample(size, generator) for part in parts]
            return np.take_along_axis(
                np.array(lives), generator.choice(len(parts), size, p=weights)[None], 0
            )[0]
        if self._cut:
            return self.isf(1 - generator.random(size))
        return self._family.rvs(*self._parameters, size=size, random_state=generator)

    @cached_property
    def median(self) -> float:
        """The natural unit of time."""
        return float(self.single().ppf(0.5))

    @cached_property
    def spread(self) -> float:
        """The interquartile range."""
        return float(np.ptp(self.single().ppf([0.25, 0.75])))

    @cached_property
    def mean(self) -> float:
        """The expected life, which a heavy enough tail makes infinite."""
        end = self.knots[-1]
        body = float(Antiderivative(self.sf, self.knots).values[-1])
        surviving = float(self.sf(end))
        if surviving * end < 1e-13 * body or np.isfinite(self.upper):
            return body
        # A heavy tail adds to the mean long after its probability has become negligible.
        far = end * np.exp(np.arange(200.0))
        far = far[(self.sf(far) > 1e-100) | (far == end)]
        body += float(integrate(self.sf, far[:-1], far[1:]).sum())
        end, surviving = far[-1], float(self.sf(far[-1]))
        # What still lies beyond matters only if it falls as a power of time.
        power = end * float(self.pdf(end)) / surviving
        return body + end * surviving / (power - 1) if power > 1 + 1e-9 else np.inf

    @cached_property
    def knots(self) -> FloatArray:
        """Times from 0 to where 2e-16 survive, between which the distribution is smooth."""
        self.single()
        times = np.concatenate([self.ppf(_TAILS), self.isf(_TAILS[1:])])
        # Some families give up on extreme quantiles and return a wild guess.
        times = np.append(times[self.sf(times) > 1e-20], self.upper)
        ages = np.unique(times[np.isfinite(times)] - self.lower)
        ages = ages[ages > 1e-200 * self.median]
        # Skewed lifetimes have quantiles that are decades apart.
        filled = subdivide(ages, np.ceil(np.log(ages[1:] / ages[:-1])).astype(int))
        return np.unique(np.concatenate([[0.0, self.lower], self.lower + filled]))

    def discounted_knots(self, r: float) -> FloatArray:
        """The knots, with more where e^(-rt) changes, out to where it has vanished."""
        if r == 0:
            return self.knots
        start, end = min(0.5 / r, self.knots[-1]), 50 / max(r, 1e-200)
        return np.union1d(self.knots, np.geomspace(start, end, 2 + int(2 * np.log(end / start))))

    def grid(self) -> FloatArray:
        """Positive intervals that resolve the lifetime, from which to start a search."""
        knots = np.union1d(self.knots[1:], self.median * 2.0 ** np.arange(-10, 0))
        knots = knots[knots > 1e-30 * self.median]
        return np.unique(subdivide(knots, 3))

    def block_grid(self, end: Any, per_spread: int = 8, most: int = 4000) -> FloatArray:
        """The grid up to `end`, with even steps added that resolve the waves of later failures."""
        count, grid = int(np.clip(per_spread * end / self.spread, 64, most)), self.grid()
        return np.union1d(grid[grid < end], np.linspace(0, end, count)[1:])

    def discounted_survival(self, r: float) -> Antiderivative:
        """A(t), the integral of e^(-ru) S(u) over (0, t): the discounted time in service."""
        return Antiderivative(lambda t: discount(r, t) * self.sf(t), self.discounted_knots(r))

    def outcomes(
        self, upper: float = np.inf, knots: ArrayLike = ()
    ) -> tuple[FloatArray, FloatArray]:
        """Times t and probabilities p such that the sum of p g(t) is E[g(T); T <= upper].

        `knots` adds times at which g bends or jumps. Each panel carries exactly its probability,
        so a density that is infinite at a point does no harm.
        """
        edges = np.union1d(self.smooth_knots, knots)
        edges = np.unique(np.clip(edges, 0, upper))
        mass = chances_between(self.cdf(edges), self.sf(edges))
        times, widths = gauss(edges[:-1], edges[1:])
        weights = widths * np.nan_to_num(self.pdf(times), posinf=0.0)
        weights = np.where(weights.sum(axis=0) > 0, weights, widths + np.finfo(float).tiny)
        return times.T.ravel(), (weights / weights.sum(axis=0) * mass).T.ravel()

    @cached_property
    def smooth_knots(self) -> FloatArray:
        """The knots, with more wherever the density turns out to bend or jump."""
        return Antiderivative(self.sf, self.knots).knots

    def _place(self, parameters: list[Any]) -> None:
        """Adopt the shapes, loc and scale, and find how much probability lies below zero."""
        self._parameters = parameters
        # Most families have the same ends for all parameters, and one number is quicker.
        self._ends = [_shared(end) for end in self._family.support(*parameters[:-2])]
        lower, self.upper = self._family.support(*parameters)
        self.lower = np.maximum(lower, 0.0)
        self._cut = bool(np.any(lower < 0))
        self._lost = self._at("cdf", 0.0, 0.0, 1.0) if self._cut else np.float64(0)
        self._kept = self._at("sf", 0.0, 1.0, 0.0) if self._cut else np.float64(1)

    def _standard(self, method: str, x: FloatArray) -> FloatArray:
        """A method of the family at loc 0 and scale 1, for arguments inside its domain.

        SciPy's public methods spend most of their time checking and copying, so this calls the
        hook that SciPy documents for subclasses, unless the family replaces the public method.
        """
        replaced = getattr(type(self._family), method) is not getattr(stats.rv_continuous, method)
        shapes = self._parameters[:-2]
        if self.family not in _BROADCASTING:
            x, *shapes = np.broadcast_arrays(x, *shapes)
            flat = [np.ravel(value) for value in (x, *shapes)]
            hook = getattr(self._family, method if replaced else f"_{method}")
            return np.reshape(hook(*flat), x.shape) if x.size else x
        return getattr(self._family, f"_{method}")(x, *shapes)

    def _at(self, method: str, time: ArrayLike, before: float, after: float) -> FloatArray:
        """A function of time, with its values before and after the support."""
        loc, scale = self._parameters[-2:]
        start, end = self._ends
        with np.errstate(all="ignore"):
            x = (time - loc if loc.any() else time) / scale
            inside = ((x >= start) if "pdf" in method else (x > start)) & (x < end)
            if inside.all():
                return self._standard(method, x)
            within = np.clip(0.0, start + np.minimum(1, (end - start) / 2), end - 1e-3)
            values = self._standard(method, np.where(inside, x, within))
            return np.where(inside, values, np.where(x >= end, after, before))

    def _quantile(self, method: str, probability: FloatArray) -> FloatArray:
        loc, scale = self._parameters[-2:]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            times = loc + scale * self._standard(method, probability)
        return np.clip(times, self.lower, self.upper)

    @cached_property
    def _tail_is_blunt(self) -> bool:
        """Whether SciPy takes S as 1 - F, which leaves no digits far out in an endless tail."""
        if np.isfinite(self.upper).any():
            return False
        return not np.all(self._at("sf", self._quantile("isf", np.array(1e-20)), 1.0, 0.0) > 0)

    def _log_tail(self, time: ArrayLike) -> FloatArray:
        """ln S(t) far out, by Gauss-Laguerre: there the density of ln T is nearly exponential."""

        def log_density(shift: ArrayLike) -> FloatArray:
            later = np.multiply(time, np.exp(shift))
            return self._at("logpdf", later, -np.inf, -np.inf) + np.log(
                later / self._parameters[-1]
            )

        with np.errstate(all="ignore"):
            here = log_density(0.0)
            decay = (here - log_density(1e-7)) / 1e-7
            ratio = sum(
                weight * np.exp(log_density(node / decay) - here + node)
                for node, weight in zip(*_LAGUERRE, strict=True)
            )
            # Once the logarithm is huge, the ratio is rounding noise and no longer matters.
            result = here + np.log(np.where(here > -1e9, ratio, 1) / decay)
        return np.where(np.isnan(result), -np.inf, result)


def _shared(values: ArrayLike) -> Any:
    """The one value that all entries have, or else the array."""
    values = np.asarray(values)
    return values.flat[0] if values.size and np.all(values == values.flat[0]) else values


def chances_between(below: FloatArray, above: FloatArray) -> FloatArray:
    """The probability between rising points, from whichever of F and S there has more digits."""
    return np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)).clip(0)


def subdivide(points: FloatArray, parts: Any) -> FloatArray:
    """Positive points, with each gap cut into that many geometric parts."""
    parts = np.broadcast_to(parts, points.size - 1)
    gap = np.repeat(np.arange(parts.size), parts)
    share = (np.arange(gap.size) - np.repeat(np.cumsum(parts) - parts, parts)) / parts[gap]
    return np.append(points[gap] * (points[gap + 1] / points[gap]) ** share, points[-1])
