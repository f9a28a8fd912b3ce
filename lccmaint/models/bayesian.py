"""Beliefs about a model's parameters, updated by Bayes' rule (review, section 4).

A belief never changes: `update` returns a new one. The decisions it offers minimise the
**posterior mean of the cost rate**, E[C(k | parameters) | data]. With discounting that is r times
the expected present value of keeping to the interval k. It gives no credit for what a different
interval might teach, and it is not the cost rate of the average lifetime.
"""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal, special, stats

from lccmaint.core.checks import (
    FloatArray,
    amount,
    confidence_level,
    finite,
    positive,
    positive_amount,
)
from lccmaint.core.fixed import Fixed
from lccmaint.core.lifetime import Lifetime, chances_between
from lccmaint.core.plotting import Axes, axes
from lccmaint.core.processes import GammaProcess
from lccmaint.core.renewal import RenewalFunction
from lccmaint.errors import InputError
from lccmaint.models.named import by_move
from lccmaint.models.posterior import (
    Candidates,
    UncertainReplacement,
    posterior,
    proper,
    require_overlap,
)

_LEAST_BLOCK_SHAPE = 0.02


class WeibullBelief(Fixed):
    """A Weibull lifetime whose shape and scale are uncertain, for Bayesian updating.

    Parameters
    ----------
    shape, scale : scipy.stats distribution
        Independent priors, cut off at zero.

    Attributes
    ----------
    shape_prior, scale_prior : frozen scipy.stats distribution
    failures, survivals : array
        The ages observed so far.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> prior = lm.WeibullBelief(
    ...     shape=stats.lognorm(0.25, scale=4), scale=stats.lognorm(0.35, scale=12)
    ... )
    >>> belief = prior.update(failures=[9.4], survivals=[7.1, 7.7, 8.2])
    >>> round(belief.mean_shape, 1), round(belief.mean_scale, 1)
    (4.4, 12.5)
    >>> policy = belief.age_replacement(preventive_cost=30_000, failure_cost=100_000)
    >>> round(policy.optimum().interval, 1)
    7.2
    """

    def __init__(self, *, shape: Any, scale: Any) -> None:
        self._shape, self._scale = proper(shape, "shape"), proper(scale, "scale")
        self.shape_prior, self.scale_prior = self._shape.frozen, self._scale.frozen
        self.failures, self.survivals = np.empty(0), np.empty(0)

    def update(self, failures: ArrayLike = (), survivals: ArrayLike = ()) -> Self:
        """The posterior after more observations, as a new belief.

        Parameters
        ----------
        failures : array, optional
            Ages at failure.
        survivals : array, optional
            Right-censored ages, at which a unit was still working.

        Returns
        -------
        WeibullBelief
        """
        belief = type(self)(shape=self._shape, scale=self._scale)
        del belief.failures, belief.survivals  # Each can be set only once.
        belief.failures = np.append(self.failures, positive("failures", failures))
        belief.survivals = np.append(self.survivals, positive("survivals", survivals))
        return belief

    @property
    def mean_shape(self) -> float:
        """The posterior mean of the shape."""
        shapes, _, weights = self._posterior
        return float(shapes @ weights.sum(axis=1))

    @property
    def mean_scale(self) -> float:
        """The posterior mean of the scale."""
        _, scales, weights = self._posterior
        return float((scales * weights).sum())

    def age_replacement(
        self, *, preventive_cost: float, failure_cost: float, discount_rate: float = 0.0
    ) -> UncertainReplacement:
        """Age replacement, priced by the posterior mean of its cost.

        Parameters
        ----------
        preventive_cost, failure_cost, discount_rate : float
            As for `AgeReplacement`.

        Returns
        -------
        UncertainReplacement
        """
        return self._replacement(False, preventive_cost, failure_cost, discount_rate)

    def block_replacement(
        self, *, preventive_cost: float, failure_cost: float, discount_rate: float = 0.0
    ) -> UncertainReplacement:
        """Block replacement, priced by the posterior mean of its cost.

        Parameters
        ----------
        preventive_cost, failure_cost, discount_rate : float
            As for `BlockReplacement`.

        Returns
        -------
        UncertainReplacement
        """
        shapes, _, weights = self._posterior
        # A smaller shape is priced as the least, which fails about as often.
        if weights[shapes < _LEAST_BLOCK_SHAPE].sum() > 2e-4:
            raise InputError(
                f"block replacement needs a prior that keeps shape above {_LEAST_BLOCK_SHAPE}: "
                "below that, lives span too many decades for a renewal function"
            )
        return self._replacement(True, preventive_cost, failure_cost, discount_rate)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the posterior predictive survival curve of a new unit.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        shapes, scales, weights = self._posterior
        ages = np.linspace(0, 2.5 * np.exp(np.sum(weights * np.log(scales.clip(1e-300)))), 200)
        with np.errstate(all="ignore"):
            surviving = [
                np.nansum(weights * np.exp(-((t / scales) ** shapes[:, None]))) for t in ages
            ]
        ax = axes(ax, "Age", "Probability of survival")
        ax.plot(ages, surviving, label=f"Observations: {self.failures.size + self.survivals.size}")
        return ax

    def _shown(self) -> dict[str, Any]:
        seen = {"failures": self.failures, "survivals": self.survivals}
        priors = {"shape": self.shape_prior, "scale": self.scale_prior}
        return priors | {name: ages for name, ages in seen.items() if ages.size}

    def _replacement(self, block: bool, *prices: float) -> UncertainReplacement:
        def failures(shape: float, times: FloatArray, scales: FloatArray) -> FloatArray:
            if block:
                return self._renewals[shape](times / scales)
            return -np.expm1(-np.exp(np.minimum(shape * np.log(times / scales), 10)))

        candidates = [
            Candidates(
                partial(failures, shape), scales, weights, scales, np.full_like(scales, shape)
            )
            for shape, scales, weights in zip(*self._posterior, strict=True)
        ]
        return UncertainReplacement(candidates, block, *prices)

    @cached_property
    def _renewals(self) -> dict[float, RenewalFunction]:
        """The renewal function at scale one for each shape, which serves any costs."""
        return {
            shape: RenewalFunction(Lifetime(stats.weibull_min(max(shape, _LEAST_BLOCK_SHAPE))))
            for shape in self._posterior[0]
        }

    @cached_property
    def _posterior(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Shapes, the scales that are plausible with each, and the probability of each pair."""
        log_ages = np.log(np.append(self.failures, self.survivals))
        log_failures, count = np.log(self.failures).sum(), len(self.failures)

        def scales_given(shapes: FloatArray, points: int = 41) -> tuple[FloatArray, ...]:
            exposure = np.array([[special.logsumexp(shape * log_ages)] for shape in shapes])
            shape = shapes[:, None]

            def log_likelihood(scales: FloatArray) -> FloatArray:
                power = shape * np.log(scales)
                return (
                    count * (np.log(shape) - power)
                    + shape * log_failures
                    - np.exp(exposure - power)
                )

            return posterior(self._scale, log_likelihood, len(shapes), points)

        shapes, chances, _ = posterior(self._shape, lambda x: scales_given(x[0])[2][None], 1, 25)
        require_overlap(self._shape, chances)
        shapes, chances = shapes[chances > 0], chances[chances > 0]
        scales, given, _ = scales_given(shapes)
        require_overlap(self._scale, given * chances[:, None])
        # A cost changes over a step of 1 / shape in the log of the scale.
        steps = np.diff(np.log(scales.clip(1e-300))) * shapes[:, None]
        steps[:, 40::41] = 0  # between the components of a mixture
        widest = steps[given[:, 1:] * chances[:, None] > 1e-4].max()
        scales, given, _ = scales_given(shapes, int(41 * np.clip(widest / 0.6, 1, 20)))
        return shapes, scales, given * chances[:, None]


class GammaRateBelief(Fixed):
    """A gamma process whose mean rate is uncertain, for Bayesian updating.

    Parameters
    ----------
    mean_rate : scipy.stats distribution
        The prior, which is kept as `mean_rate_prior`.
    variation : float
        The known coefficient of variation of the deterioration over one unit of time.
    measurement_sd : float, optional
        Standard deviation of the independent normal error in each reading.

    Examples
    --------
    >>> import lccmaint as lm
    >>> from scipy import stats
    >>> prior = lm.GammaRateBelief(mean_rate=stats.lognorm(0.3, scale=6), variation=0.27)
    >>> belief = prior.update(times=[2, 5], readings=[15, 41])
    >>> round(belief.mean_rate, 1), round(belief.mean_rate_sd, 1)
    (7.9, 0.9)
    >>> costs = dict(preventive_cost=30_000, failure_cost=100_000)
    >>> round(belief.age_replacement(failure_level=100, **costs).optimum().interval, 1)
    9.7
    """

    def __init__(self, *, mean_rate: Any, variation: float, measurement_sd: float = 0.0) -> None:
        self._prior = proper(mean_rate, "mean_rate")
        self.mean_rate_prior = self._prior.frozen
        self.variation = positive_amount("variation", variation)
        self.measurement_sd = amount("measurement_sd", measurement_sd)
        self._evidence: tuple[tuple[float, FloatArray, FloatArray], ...] = ()

    def update(self, times: ArrayLike, readings: ArrayLike) -> Self:
        """The posterior after the readings of one more unit, as a new belief.

        Give all of a unit's readings in one call: each call starts from level 0 at age 0.

        Parameters
        ----------
        times : array
            Increasing ages at inspection.
        readings : array
            The deterioration measured at each.

        Returns
        -------
        GammaRateBelief
        """
        times, readings = positive("times", times), finite("readings", readings)
        if times.ndim != 1 or times.shape != readings.shape or (np.diff(times) <= 0).any():
            raise InputError("times must be a flat, increasing list with one of readings for each")
        belief = copy(self)
        belief.__dict__.pop("_posterior", None)
        if len(times):
            belief._evidence += ((times[-1], *self._last_level(times, readings)),)
        return belief

    @property
    def mean_rate(self) -> float:
        """The posterior mean of the rate of deterioration."""
        return float(np.dot(*self._posterior))

    @property
    def mean_rate_sd(self) -> float:
        """The posterior standard deviation of the mean rate."""
        rates, weights = self._posterior
        return float(np.sqrt(weights @ (rates - self.mean_rate) ** 2))

    @property
    def process(self) -> GammaProcess:
        """The process at the posterior mean, for a model that takes its rate as known."""
        return GammaProcess(mean_rate=self.mean_rate, sd_rate=self.variation * self.mean_rate)

    def age_replacement(
        self,
        *,
        failure_level: float,
        preventive_cost: float,
        failure_cost: float,
        discount_rate: float = 0.0,
    ) -> UncertainReplacement:
        """Age replacement, priced by the posterior mean of its cost.

        Parameters
        ----------
        failure_level : float
            The deterioration at which the asset fails.
        preventive_cost, failure_cost, discount_rate : float
            As for `AgeReplacement`.

        Returns
        -------
        UncertainReplacement
        """
        level = positive_amount("failure_level", failure_level)
        (rates, weights), unit = self._posterior, self.variation**2
        lives = level / rates
        candidates = Candidates(
            lambda times, life: special.gammaincc(times / unit, life / unit),
            lives,
            weights,
            lives + unit / 2,
            np.sqrt(1 + lives / unit),
        )
        return UncertainReplacement(
            [candidates], False, preventive_cost, failure_cost, discount_rate
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the posterior distribution function of the mean rate.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; pyplot's current axes by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        rates, weights = self._posterior
        order = rates.argsort()
        rates, below = rates[order], weights[order].cumsum() - weights[order] / 2
        shown = (below > 1e-4) & (below < 1 - 1e-4)
        ax = axes(ax, "Mean rate of deterioration", "Cumulative probability")
        ax.plot(rates[shown], below[shown], label=f"Units observed: {len(self._evidence)}")
        return ax

    def _shown(self) -> dict[str, Any]:
        shown = {"mean_rate": self.mean_rate_prior, "variation": self.variation}
        extras = {"measurement_sd": self.measurement_sd, "units_observed": len(self._evidence)}
        return shown | {name: value for name, value in extras.items() if value}

    @cached_property
    def _posterior(self) -> tuple[FloatArray, FloatArray]:
        def log_likelihood(rates: FloatArray) -> FloatArray:
            # Given the true levels, the rate enters only through the last of them.
            scale, total = rates * self.variation**2, np.zeros_like(rates)
            for time, levels, log_weights in self._evidence:
                total += special.logsumexp(log_weights - levels / scale[..., None], axis=-1)
                total -= time / self.variation**2 * np.log(scale)
            return total

        rates, weights, _ = posterior(self._prior, log_likelihood, 1, 301)
        require_overlap(self._prior, weights)
        return rates[weights > 0], weights[weights > 0]

    def _last_level(self, times: FloatArray, readings: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Possible true levels at the last inspection, and log weights that are free of the rate.

        The readings are filtered once, on a lattice, at a rate near the apparent one. Dividing
        out that rate's factor e^(−level / scale) leaves weights that serve for every rate.
        """
        error = self.measurement_sd
        if not error:
            if (np.diff(readings, prepend=0) < 0).any() or not readings[-1]:
                raise InputError("readings must rise from 0 unless there is a measurement_sd")
            return readings[-1:], np.zeros(1)
        shapes = np.diff(times, prepend=0) / self.variation**2
        scale = max(readings[-1], error) / shapes.sum()
        step = np.clip(scale * np.sqrt(shapes.min()) / 30, error / 300, error / 30)
        cells, weights = np.zeros(1), np.ones(1)
        for time, shape, reading in zip(times, shapes, readings, strict=True):
            low = max(cells[0], np.floor((reading - 10 * error) / step))
            onward = np.arange(low, max(low + 1, (reading + 10 * error) / step))
            jumps = np.arange(onward[0] - cells[-1], onward[-1] - cells[0] + 1)
            weights = signal.convolve(
                _rounded(jumps, shape, scale / step), weights, "valid", "direct"
            )
            weights *= np.exp(-(((onward * step - reading) / error) ** 2) / 2)
            if not weights.max() > 1e6 * max(weights[-1], weights[0] * (low > cells[0]), 1e-300):
                raise InputError(
                    f"the reading {reading:g} at time {time:g} is inconsistent with the others: "
                    "check it, or raise measurement_sd or variation"
                )
            cells, weights = onward, weights / weights.max()
        levels = cells[weights > 0] * step
        return levels, np.log(weights[weights > 0]) + levels / scale


def _rounded(cells: FloatArray, shape: float, scale: float) -> FloatArray:
    """A gamma variable's probability at consecutive whole numbers, rounded to keep its mean."""
    edges = np.arange(cells[0] - 1, cells[-1] + 2).clip(0)

    def between(shape: float) -> FloatArray:
        return chances_between(
            special.gammainc(shape, edges / scale), special.gammaincc(shape, edges / scale)
        )

    mass = between(shape)
    up = (shape * scale * between(shape + 1) - edges[:-1] * mass).clip(0, mass)
    return up[:-1] + (mass - up)[1:]


class TransitionBelief(Fixed):
    """Uncertain Markov transition probabilities, with a Dirichlet prior on each row.

    Parameters
    ----------
    counts : dict
        ``counts[state][next_state]`` is the prior's weight, as a number of imagined observations.
        A transition that is left out is impossible.

    Examples
    --------
    >>> import lccmaint as lm
    >>> belief = lm.TransitionBelief({"good": {"good": 8, "worn": 2}})
    >>> belief = belief.update({"good": {"good": 22, "worn": 8}})
    >>> belief.probabilities
    {'good': {'good': 0.75, 'worn': 0.25}}
    >>> [round(limit, 2) for limit in belief.credible_interval("good", "worn")]
    [0.15, 0.37]
    """

    def __init__(self, counts: Mapping[Any, Mapping[Any, float]]) -> None:
        self.counts = by_move("counts", counts)
        for state, row in self.counts.items():
            if not row or not all(row.values()):
                raise InputError(
                    f"the prior for state {state!r} is improper: it needs at least one move, and "
                    "a weight above zero for each"
                )

    def update(self, moves: Mapping[Any, Mapping[Any, float]]) -> Self:
        """The posterior after more observations, as a new belief.

        Parameters
        ----------
        moves : dict
            ``moves[state][next_state]`` is the number of such transitions observed.

        Returns
        -------
        TransitionBelief
        """
        counts = {state: dict(row) for state, row in self.counts.items()}
        for state, row in by_move("moves", moves).items():
            for to, seen in row.items():
                if seen:
                    self._require_possible(state, to)
                    counts[state][to] += seen
        return type(self)(counts)

    @property
    def probabilities(self) -> dict[Any, dict[Any, float]]:
        """The posterior mean of each row, which is also the forecast of the next move."""
        return {
            state: {to: count / sum(row.values()) for to, count in row.items()}
            for state, row in self.counts.items()
        }

    def credible_interval(self, state: Any, to: Any, level: float = 0.9) -> tuple[float, float]:
        """The central credible interval of one transition probability.

        Parameters
        ----------
        state, to : name
            Where the transition starts and ends.
        level : float, optional
            The probability that the interval holds.

        Returns
        -------
        tuple of float
        """
        self._require_possible(state, to)
        level = confidence_level(level)
        count = self.counts[state][to]
        others = sum(self.counts[state].values()) - count
        low, high = stats.beta.interval(level, count, others) if others else (1, 1)
        return float(low), float(high)

    def _require_possible(self, state: Any, to: Any) -> None:
        if to not in self.counts.get(state, ()):
            raise InputError(f"the prior gives no weight to a move from {state!r} to {to!r}")
