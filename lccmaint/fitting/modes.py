"""Competing failure modes: a unit fails by whichever of several independent modes comes first.

Each mode is fitted with the failures of the others as censored. The hazards add, so the survival
functions multiply, and the log-likelihood is the sum of the modes'.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, stats

from lccmaint.core.checks import FloatArray
from lccmaint.core.families import FREEZE, PARAMETERS
from lccmaint.core.lifetime import Lifetime
from lccmaint.fitting.fitted import LifetimeFit
from lccmaint.records.sample import Sample

_TURNS = 12


class CompetingModes(stats.rv_continuous):
    """The least of independent lives. Its shapes are the parameters of its `families` in turn."""

    def __init__(self, families: tuple[str, ...], **options: Any) -> None:
        self.families = families
        names = [f"{key}_{n}" for n, each in enumerate(families) for key in PARAMETERS[each]]
        super().__init__(**options | {"a": 0.0, "name": "competing", "shapes": ", ".join(names)})

    def _updated_ctor_param(self) -> dict[str, Any]:
        return super()._updated_ctor_param() | {"families": self.families}

    def _modes(self, values: tuple[Any, ...]) -> list[tuple[Any, list[Any], Any, Any]]:
        """Each mode's SciPy family, shapes, loc and scale. Freezing it would take far longer."""
        given, modes = iter(values), []
        for name in self.families:
            own = {key: next(given) for key in PARAMETERS[name]}
            loc = own.pop("mean") if name == "normal" else 0.0
            *shapes, scale = own.values()
            modes.append((_SCIPY[name], shapes, loc, scale))
        return modes

    def _argcheck(self, *values: Any) -> Any:
        valid = [
            family._argcheck(*shapes) & (scale > 0)
            for family, shapes, _, scale in self._modes(values)
        ]
        return np.all(np.broadcast_arrays(*valid), axis=0)

    @np.errstate(all="ignore")
    def _hazards(self, t: FloatArray, values: tuple[Any, ...]) -> tuple[Any, Any]:
        """The cumulative hazard and the hazard. A normal mode is conditioned on a positive life."""
        total: Any = 0.0
        rate: Any = 0.0
        for family, shapes, loc, scale in self._modes(values):
            x, *shapes = np.broadcast_arrays((t - loc) / scale, *shapes)
            log_sf = family._logsf(x, *shapes)
            total = total - log_sf + (family._logsf(-loc / scale) if np.any(loc) else 0.0)
            rate = rate + np.exp(family._logpdf(x, *shapes) - log_sf) / scale
        return total, rate

    def _logsf(self, t: FloatArray, *values: Any) -> FloatArray:
        return -self._hazards(t, values)[0]

    def _sf(self, t: FloatArray, *values: Any) -> FloatArray:
        return np.exp(self._logsf(t, *values))

    def _cdf(self, t: FloatArray, *values: Any) -> FloatArray:
        return -np.expm1(self._logsf(t, *values))

    def _pdf(self, t: FloatArray, *values: Any) -> FloatArray:
        total, rate = self._hazards(t, values)
        return np.where(total < 745, np.where(total < 745, rate, 0) * np.exp(-total), 0.0)

    def _ppf(self, share: FloatArray, *values: Any) -> FloatArray:
        return self._age(-np.log1p(-share), values)

    def _isf(self, share: FloatArray, *values: Any) -> FloatArray:
        return self._age(-np.log(share), values)

    @np.errstate(all="ignore")
    def _age(self, wanted: FloatArray, values: tuple[Any, ...]) -> FloatArray:
        """Where the cumulative hazard reaches `wanted`: Newton on log scales, kept in a bracket."""
        x = np.min(np.broadcast_arrays(*(np.log(m[3]) for m in self._modes(values))), axis=0)
        x = x + np.zeros(np.shape(wanted))
        low, high = np.full(x.shape, -700.0), np.full(x.shape, 700.0)
        done, step = np.full(x.shape, False), np.full(x.shape, np.inf)
        for _ in range(150):
            total, rate = self._hazards(np.exp(x), values)
            early = total < wanted
            low, high = np.where(early, x, low), np.where(early, high, x)
            newton = x - np.log(total / wanted) * total / (rate * np.exp(x))
            # Bisect where Newton leaves the bracket or has stopped gaining.
            gaining = (np.abs(newton - x) < 0.9 * step) | (high - low > 100)
            ahead = np.where((newton >= low) & (newton <= high) & gaining, newton, (low + high) / 2)
            step, x = np.abs(ahead - x), np.where(done, x, ahead)
            if (done := done | (step < 1e-11)).all():
                break
        return np.exp(x)

    def _munp(self, order: int, *values: Any) -> FloatArray:
        def moment(*each: float) -> float:
            life = Lifetime(self(*each))
            times, chances = life.outcomes()
            return life.mean if order == 1 else float(chances @ times**order)

        return np.vectorize(moment)(*values)


_SCIPY = {name: FREEZE[name](*[1.0] * len(keys)).dist for name, keys in PARAMETERS.items()}


@dataclass(frozen=True, eq=False)
class ModesFit(LifetimeFit):
    """Competing failure modes as one lifetime, as `fit_lifetime` returns them when given modes.

    Attributes
    ----------
    modes : dict
        Each mode's own fit.
    parameters : dict
        The parameters of all modes, under names such as ``wear shape``.

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_lifetime([1, 3, 12, 9, 10, 11], modes=["surge"] * 3 + ["wear"] * 3)
    >>> bool(fit.modes["surge"].parameters["shape"] < 1 < fit.modes["wear"].parameters["shape"])
    True
    """

    modes: dict[str, LifetimeFit] = field(kw_only=True)
    labels: Any = field(kw_only=True)

    @property
    def name(self) -> str:
        """The kind of model, as a sentence spells it."""
        names = " and ".join(dict.fromkeys(fit.name for fit in self.modes.values()))
        return f"{len(self.modes)}-mode {names}"

    @property
    def known(self) -> tuple[str, ...]:
        """The parameters that were given, and not estimated."""
        return tuple(f"{mode} {key}" for mode, fit in self.modes.items() for key in fit.known)

    def confidence_intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Each parameter's interval, which is that of its own mode's fit.

        Parameters
        ----------
        level : float, optional
            The confidence level.
        """
        return _flat({mode: fit.confidence_intervals(level) for mode, fit in self.modes.items()})

    def shares(self, age: float = np.inf) -> dict[str, float]:
        """The share of lives that each mode ends.

        Parameters
        ----------
        age : float, optional
            The age at which a unit that has not failed is replaced.
        """
        times, chances = Lifetime(self.lifetime).outcomes(age)
        hazards = np.array([Lifetime(fit.lifetime).hazard(times) for fit in self.modes.values()])
        parts = np.nan_to_num(hazards / hazards.sum(axis=0)) @ chances
        return dict(zip(self.modes, parts.tolist(), strict=True))

    @cached_property
    def _family(self) -> CompetingModes:
        return CompetingModes(tuple(fit.distribution for fit in self.modes.values()))

    def _freeze(self, parameters: dict[str, Any]) -> Any:
        return self._family(*parameters.values())

    def _parts(self, theta: FloatArray) -> Any:
        ends = np.cumsum([fit._theta.size for fit in self.modes.values()])[:-1]
        return zip(self.modes.items(), np.split(theta, ends), strict=True)

    def _height(self, theta: FloatArray) -> float:
        return sum(fit._height(part) for (_, fit), part in self._parts(theta))

    def _named(self, theta: FloatArray) -> dict[str, Any]:
        return _flat({mode: fit._named(part) for (mode, fit), part in self._parts(theta)})

    def _directions(self) -> FloatArray:
        """Rays along which the hazard and the cumulative hazard at a few ages change fastest.

        No few rays cover a region of many dimensions. But a cost, a quantile and an optimal age
        depend mostly on those two values near one age, so their extremes lie along these rays.
        """
        if self._theta.size < 3:
            return super()._directions()
        ages = self.lifetime.ppf([0.02, 0.1, 0.3, 0.6, 0.9])[:, None]
        nudged = self._theta[:, None] + 1e-5 * np.pad(self._spread, ((0, 0), (1, 0)))
        logs = np.log(self._family._hazards(ages, tuple(self._named(nudged).values())))
        gradients = (logs[..., 1:] - logs[..., :1]).transpose(1, 2, 0)
        turns = np.linspace(0, 2 * np.pi, _TURNS, False)
        circle = np.array([np.cos(turns), np.sin(turns)])
        own = self._spread.T / np.linalg.norm(self._spread, axis=1)
        return np.hstack([*(np.linalg.qr(plane).Q @ circle for plane in gradients), own, -own])


def combine(modes: dict[str, LifetimeFit], sample: Sample, labels: Any) -> ModesFit:
    """The lifetime of these fitted modes. `labels` holds each record's mode."""
    fits = list(modes.values())
    return ModesFit(
        " and ".join(dict.fromkeys(fit.distribution for fit in fits)),
        _flat({mode: fit.parameters for mode, fit in modes.items()}),
        sum(fit.log_likelihood for fit in fits),
        sample,
        fits[0]._likelihood,
        np.concatenate([fit._theta for fit in fits]),
        linalg.block_diag(*(fit._spread for fit in fits)),
        modes=modes,
        labels=labels,
    )


def _flat(by_mode: dict[str, dict[str, Any]]) -> dict[str, Any]:
    return {f"{mode} {key}": x for mode, values in by_mode.items() for key, x in values.items()}
