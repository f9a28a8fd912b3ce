"""A posterior as weighted points, and the mean cost of replacement over them.

The points are evenly spaced in the prior's normal score z, where the prior is a standard normal
whatever its family. The trapezoidal rule then converges very fast. The range of z is narrowed to
where the posterior lies, so a thousand observations are resolved as well as none.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.interpolate import make_interp_spline

from lccmaint.core.checks import FloatArray, Function, amount, positive_amount
from lccmaint.core.discounting import annuity, discount, refuse_absurd
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.policy import Cycle, IntervalPolicy
from lccmaint.errors import InputError

_FARTHEST = 30.0
_DEPTH = 22.0


def proper(prior: Any, name: str) -> Lifetime:
    """A prior on a positive parameter, refused unless it is a probability distribution."""
    try:
        return Lifetime(prior, name).single()
    except InputError as error:
        raise InputError(f"the prior for {name} is improper: {error}") from None


def posterior(
    prior: Lifetime, log_likelihood: Function, rows: int, points: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Points and their probabilities for several likelihoods, one a row, and each log evidence.

    The quantiles of a mixture jump between its modes, so each component has `points` of its own.
    """
    shares, parts = zip(*prior.components, strict=True)
    found = (_posterior(part, log_likelihood, rows, points) for part in parts)
    values, weights, evidence = map(np.array, zip(*found, strict=True))
    evidence += np.log(shares)[:, None]
    weights *= special.softmax(evidence, axis=0)[..., None]
    return np.hstack(list(values)), np.hstack(list(weights)), special.logsumexp(evidence, axis=0)


def _posterior(
    prior: Lifetime, log_likelihood: Function, rows: int, points: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    low, high = np.full(rows, -_FARTHEST), np.full(rows, _FARTHEST)
    for _ in range(60):
        scores = np.linspace(low, high, points, axis=1)
        tail = special.ndtr(-np.abs(scores))
        values = np.where(scores < 0, prior.ppf(tail), prior.isf(tail))
        with np.errstate(all="ignore"):
            heights = log_likelihood(values) - scores**2 / 2
        heights[~(np.isfinite(heights) & np.isfinite(values) & (values > 0))] = -1e300
        matters = heights >= heights.max(axis=1, keepdims=True) - _DEPTH
        step = (high - low) / (points - 1)
        start = np.maximum(np.where(matters, scores, np.inf).min(axis=1) - step, low)
        end = np.minimum(np.where(matters, scores, -np.inf).max(axis=1) + step, high)
        if ((end - start > 0.8 * (high - low)) | (step < 1e-9)).all():
            break
        low, high = start, end
    weights = special.softmax(heights, axis=1)
    return values, weights, special.logsumexp(heights, axis=1) + np.log(step)


def require_overlap(prior: Lifetime, weights: FloatArray) -> None:
    """Refuse a posterior that is pressed against the end of its prior's range."""
    weights = weights.reshape(-1, weights.shape[-1] // len(prior.components))
    if max(weights[..., 0].sum(), weights[..., -1].sum()) > 1e-6:
        raise InputError(
            "the data are all but impossible under the prior: check the units, or widen the prior"
        )


@dataclass(frozen=True)
class Candidates:
    """Lifetimes of one family that differ in one parameter, with the probability of each.

    `failures(times, parameters)` is the expected number of failures by each time. A candidate's
    failures come near its `life`, within a relative spread of about 1 / `sharpness`.
    """

    failures: Callable[[FloatArray, FloatArray], FloatArray]
    parameters: FloatArray
    weights: FloatArray
    life: FloatArray
    sharpness: FloatArray


class UncertainReplacement(IntervalPolicy):
    """Age or block replacement whose `cost_rate` is the mean over the candidate lifetimes.

    With N(t) the expected failures by time t (the distribution function for age replacement, the
    renewal function for block), the discounted failures are e^(−rk) N(k) + r ∫ e^(−rt) N(t) dt.
    Thousands of candidates share one grid of times, which makes the mean quick.
    """

    def __init__(
        self,
        families: Sequence[Candidates],
        block: bool,
        preventive_cost: float,
        failure_cost: float,
        discount_rate: float,
    ) -> None:
        super().__init__(amount("discount_rate", discount_rate))
        self.preventive_cost = positive_amount("preventive_cost", preventive_cost)
        self.failure_cost = amount("failure_cost", failure_cost)
        self.block = block
        self._log_times = _resolving(families)
        worth = sum(each.weights @ discount(self._r, each.life) for each in families)
        refuse_absurd(self.discount_rate, float(worth))
        mean = np.zeros(len(self._log_times))
        for family in families:
            if (likely := family.weights > 1e-10).any():
                failures = family.failures(self._grid()[:, None], family.parameters[likely])
                mean += self._rates(failures, block) @ family.weights[likely]
        # The cost rate grows as 1 / interval at one end and levels off at the other.
        self._mean = make_interp_spline(
            self._log_times, mean / (1 + self._middle / self._grid()), 7
        )

    @property
    def _middle(self) -> float:
        return float(np.exp(self._log_times[[0, -1]].mean()))

    def _rates(self, failures: FloatArray, block: bool) -> FloatArray:
        times = self._grid()[:, None]
        worth = discount(self._r, times)

        def integral(heights: FloatArray) -> FloatArray:
            curve = make_interp_spline(self._log_times, heights * worth * times, 7)
            return curve.antiderivative()(self._log_times) + heights[0] * times[0]

        failed = worth * failures + (self._r * integral(failures).clip(0) if self._r else 0)
        surviving = np.ones(1) if block else 1 - failures
        length = annuity(self._r, times) if block else integral(surviving)
        return (self.failure_cost * failed + self.preventive_cost * worth * surviving) / length

    def _cycle(self, interval: FloatArray) -> Cycle:
        log_time = np.log(interval).clip(*self._log_times[[0, -1]])
        return Cycle(self._mean(log_time).clip(0) * (1 + self._middle / interval), 1.0)

    def _never(self) -> float:
        return max(float(self._mean(self._log_times[-1])), 0.0)

    def _grid(self) -> FloatArray:
        return np.exp(self._log_times)


def _resolving(families: Sequence[Candidates]) -> FloatArray:
    """Log times over 21 decades, closest where the likely candidates fail."""
    weights = np.concatenate([family.weights for family in families])
    life = np.concatenate([family.life for family in families])[weights > 0]
    sharpness = np.concatenate([family.sharpness for family in families])[weights > 0]
    weights = weights[weights > 0]
    if (weights / life)[weights < 1e-8].sum() > 1e-3 * (weights / life).sum():
        raise InputError(
            "the prior gives so much weight to very short lives that the mean cost is unbounded or "
            "is decided by them alone: keep it away from zero, or add observations"
        )
    likely = weights > 1e-3 * weights.max()
    centre = np.log(life[likely])
    fine = weights @ np.log(life) + np.linspace(-24, 24, 4801)
    outside = np.maximum(np.maximum(centre.min() - fine, fine - centre.max()), 0)
    steps = np.cumsum(5 + 5 * sharpness[likely].max() / (1 + (outside / 0.8) ** 2)) / 100
    return np.interp(np.linspace(steps[0], steps[-1], int(steps[-1])), steps, fine)
