"""SciPy's newer distribution objects, such as `stats.Normal`, as classic frozen distributions.

One that only shifts and scales a classic family becomes that family, and so gives the same
numbers at the same speed. Any other, such as a `Mixture`, is wrapped.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError


def as_frozen(distribution: Any, name: str = "lifetime") -> Any:
    """Any continuous SciPy distribution as a frozen `rv_continuous`."""
    if isinstance(distribution, stats.rv_continuous) and not distribution.numargs:
        return distribution()
    if isinstance(getattr(distribution, "dist", None), stats.rv_continuous):
        return distribution
    # SciPy does not export the base class of the newer objects.
    kinds = {kind.__name__ for kind in type(distribution).__mro__}
    if not kinds & {"ContinuousDistribution", "Mixture"}:
        raise InputError(
            f"{name} must be a frozen continuous scipy.stats distribution, such as "
            "stats.weibull_min(3, scale=20), or an object such as stats.Normal(mu=15, sigma=2), "
            "not "
            f"{getattr(distribution, '__name__', type(distribution).__name__)}"
        )
    if np.isnan(distribution.support()[0]).any():
        raise InputError(f"{name} has parameters that its distribution does not allow")
    family, shapes, loc, scale = _parts(distribution, name)
    if family is stats.norm:
        return family(loc, scale)
    frozen = family(*shapes, **({"loc": loc} if np.any(loc) else {}), scale=scale)
    if isinstance(family, _Wrapped):
        frozen.source = distribution  # It prints as this.
    return frozen


def _parts(distribution: Any, name: str) -> tuple[Any, list[Any], Any, Any]:
    """A classic family, with the shapes, loc and scale that make it this distribution."""
    kind = type(distribution)
    if kind in (stats.Normal, type(stats.Normal())):
        return stats.norm, [], distribution.mu, distribution.sigma
    if kind is stats.Uniform:
        return stats.uniform, [], distribution.a, distribution.b - distribution.a
    # These look inside SciPy's objects. Should that fail, the plain wrapper still serves.
    family = getattr(vars(kind).get("_pdf_formula"), "__self__", None)
    inner = getattr(distribution, "_dist", None)
    if isinstance(family, stats.rv_continuous):
        keys = (family.shapes or "").replace(",", " ").split()
        return family, [getattr(distribution, key) for key in keys], 0.0, 1.0
    if inner and kind.__name__ == "ShiftedScaledDistribution" and np.all(distribution.scale > 0):
        (family, shapes, loc, scale), by = _parts(inner, name), distribution.scale
        return family, shapes, distribution.loc + by * loc, by * scale
    lower, upper = distribution.support()
    if np.ndim(lower):
        raise InputError(
            f"{name} can have arrays of parameters only if it is a standard family, shifted or "
            "scaled; build one model for each of these distributions"
        )
    wrapper: type[_Wrapped] = _Mixture if kind is stats.Mixture else _Wrapped
    if inner and kind.__name__ == "TruncatedDistribution":
        wrapper = _Truncated
    return wrapper(distribution, a=float(lower), b=float(upper)), [], 0.0, 1.0


class _Wrapped(stats.rv_continuous):
    """A newer distribution object, the `source`, behind the classic interface."""

    def __init__(self, source: Any, **options: Any) -> None:
        super().__init__(**options | {"name": "wrapped"})
        self.source = source

    def _updated_ctor_param(self) -> dict[str, Any]:
        return super()._updated_ctor_param() | {"source": self.source}

    def _pdf(self, x: FloatArray) -> FloatArray:
        return self.source.pdf(x)

    def _logpdf(self, x: FloatArray) -> FloatArray:
        return self.source.logpdf(x)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return self.source.cdf(x)

    def _sf(self, x: FloatArray) -> FloatArray:
        return self.source.ccdf(x)

    def _ppf(self, q: FloatArray) -> FloatArray:
        return self.source.icdf(q)

    def _isf(self, q: FloatArray) -> FloatArray:
        return self.source.iccdf(q)

    def _stats(self) -> tuple[Any, Any, None, None]:
        return self.source.mean(), self.source.variance(), None, None

    def _rvs(self, size: Any = None, random_state: Any = None) -> FloatArray:
        seed = int.from_bytes(random_state.bytes(16))
        return self.source.sample(size or (), rng=np.random.default_rng(seed))


class _Truncated(_Wrapped):
    """SciPy integrates the density for each probability, which is a thousand times slower."""

    def _cdf(self, x: FloatArray) -> FloatArray:
        return self._between(self.a, x) / self._between(self.a, self.b)

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._between(x, self.b) / self._between(self.a, self.b)

    def _between(self, start: Any, end: Any) -> FloatArray:
        whole = self.source._dist
        below, above = whole.cdf(end), whole.ccdf(start)
        mass = np.where(below < above, below - whole.cdf(start), above - whole.ccdf(end))
        # Over a very short stretch the subtraction has no digits left, and the density is level.
        if (short := mass < 1e-5 * np.minimum(below, above)).any():
            with np.errstate(invalid="ignore"):
                mass = np.where(short, (end - start) * whole.pdf((start + end) / 2), mass)
        return mass


class _Mixture(_Wrapped):
    """Each component is converted too, in case it is truncated."""

    @cached_property
    def components(self) -> list[Any]:
        return [as_frozen(component) for component in self.source.components]

    def _cdf(self, x: FloatArray) -> FloatArray:
        return np.tensordot(self.source.weights, [each.cdf(x) for each in self.components], 1)

    def _sf(self, x: FloatArray) -> FloatArray:
        return np.tensordot(self.source.weights, [each.sf(x) for each in self.components], 1)
