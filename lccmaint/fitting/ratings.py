"""A continuous-time Markov chain, fitted to condition ratings at uneven intervals.

An asset leaves grade i for the next at the rate λᵢ, which makes up the generator Q. Two ratings a
time t apart add the logarithm of the (from, to) entry of exp(Qt) to the log-likelihood, so an
asset may pass several grades between them. Fisher scoring finds the maximum over ln λ.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from lccmaint.core.checks import FloatArray, confidence_level, non_negative, whole_number
from lccmaint.core.display import Table
from lccmaint.core.plotting import Axes, axes
from lccmaint.errors import InputError
from lccmaint.records.grades import Ratings

_MOST_GAPS = 200


def transitions(rates: Any, times: FloatArray) -> Any:
    """exp(Qt) for each time, and for each row of `rates` if it has several.

    Uniformisation and squaring add only positive terms. Unlike SciPy's `expm`, they keep the digits
    of a tiny probability, whose logarithm the likelihood needs, and take a complex step.
    """
    size, fastest = rates.shape[-1] + 1, max(rates.real.max(), 1e-300)
    share = np.append(rates, 0 * rates[..., :1], axis=-1)[..., None] / fastest
    jump = np.eye(size) * (1 - share) + np.eye(size, k=1) * share
    powers = [np.broadcast_to(np.eye(size), jump.shape)]
    for _ in range(size + 17):
        powers.append(powers[-1] @ jump)
    halvings = np.maximum(np.frexp(fastest * times)[1], 0)
    mean, n = np.ldexp(fastest * times, -halvings)[:, None], np.arange(len(powers))
    result = np.tensordot(np.exp(-mean) * mean**n / special.factorial(n), powers, 1)
    for done in range(halvings.max(initial=0)):
        result[halvings > done] = result[halvings > done] @ result[halvings > done]
    return result


class _Pairs:
    """The pairs that do not improve, counted by gap, first grade and second grade."""

    def __init__(self, ratings: Ratings) -> None:
        size, used = len(ratings.grades), ratings.after >= ratings.before
        cell = (ratings.before * size + ratings.after)[used]
        self.gaps, place = np.unique(ratings.gap[used], return_inverse=True)
        parts = [(place, np.ones(place.size))]
        if self.gaps.size > _MOST_GAPS:
            # Each pair is shared among four of a grid of gaps, as cubic interpolation weighs them.
            logs = np.log(ratings.gap[used] / self.gaps[0])
            self.gaps = np.geomspace(self.gaps[0], self.gaps[-1], _MOST_GAPS)
            x = logs / logs.max() * (_MOST_GAPS - 1)
            place = (x.astype(int) - 1).clip(0, _MOST_GAPS - 4)
            parts = [
                (place + k, np.prod([(x - place - j) / (k - j) for j in range(4) if j != k], 0))
                for k in range(4)
            ]
        cells = self.gaps.size * size**2
        counts = sum(np.bincount(at * size**2 + cell, part, cells) for at, part in parts)
        self.counts = np.reshape(counts, (-1, size, size))

    def log_likelihood(self, rates: FloatArray) -> float:
        return float(np.sum(self.counts * np.log(transitions(rates, self.gaps).clip(1e-300))))

    def derivatives(self, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The gradient by ln λ, and the expected information."""
        moved = transitions(rates * (1 + 1e-20j * np.eye(rates.size)), self.gaps).swapaxes(0, 1)
        chance = moved[0].real.clip(1e-300)
        slopes = (moved.imag * 1e20 / chance).reshape(rates.size, -1)
        expected = np.abs(self.counts.sum(axis=2, keepdims=True)) * chance
        return slopes @ self.counts.ravel(), slopes * expected.ravel() @ slopes.T


@dataclass(frozen=True, eq=False)
class Moves(Table):
    """Observed and expected pairs of ratings, with a row for the first grade of each pair.

    `p_value` is Pearson's. `worst` is the grade whose pairs the model places worst, and `misplaced`
    the share of them that it puts in another grade. The fit is `poor` if the differences are
    highly significant and that share is over 5 %.
    """

    grades: tuple[Any, ...]
    observed: Any
    expected: FloatArray
    p_value: float
    worst: Any
    misplaced: float
    poor: bool

    def _columns(self) -> dict[str, Any]:
        first, second = (each[:-1] for each in np.triu_indices(len(self.grades)))
        columns = {"from": [self.grades[i] for i in first], "to": [self.grades[j] for j in second]}
        counts = {
            "observed": self.observed[first, second],
            "expected": self.expected[first, second],
        }
        return columns | counts


@dataclass(frozen=True, eq=False)
class ConditionForecast(Table):
    """The expected number of `assets` in each grade (a column each) at each `year` from today."""

    grades: tuple[Any, ...]
    year: Any
    assets: FloatArray

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the grades as bands, with the worst at the bottom and darkest.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        """
        from matplotlib import colormaps

        ax = axes(ax, "Years from today", "Assets")
        shades = colormaps["cividis"](np.linspace(0.05, 0.95, len(self.grades)))
        labels = [f" {grade}" for grade in self.grades[::-1]]  # a leading _ would hide a label
        ax.stackplot(self.year, self.assets.T[::-1], labels=labels, colors=shades, lw=0)
        ax.margins(0)
        return ax

    def _columns(self) -> dict[str, Any]:
        return {"year": self.year, **dict(zip(self.grades, self.assets.T, strict=True))}


@dataclass(frozen=True, eq=False)
class RatingFit(Table):
    """A fitted Markov chain. `rate` is that of leaving each grade but the last for the next.

    `pairs` counts the pairs of successive ratings that were used, and `improved` those left out.
    """

    grades: tuple[Any, ...]
    rate: FloatArray
    log_likelihood: float
    pairs: int
    improved: int
    ratings: Ratings = field(repr=False)
    _pairs: _Pairs = field(repr=False)
    _covariance: FloatArray = field(repr=False)  # of ln λ

    @property
    def rates(self) -> dict[Any, dict[Any, float]]:
        """The rates as `MarkovInspection` and `GradedInspection` take them."""
        moves = zip(self.grades, self.grades[1:], self.rate.tolist(), strict=False)
        return {grade: {worse: rate} for grade, worse, rate in moves} | {self.grades[-1]: {}}

    @property
    def mean_times(self) -> FloatArray:
        """The mean time spent in each grade but the last; infinite in one that was never left."""
        with np.errstate(divide="ignore"):
            return 1 / self.rate

    def confidence_intervals(self, level: float = 0.95) -> dict[Any, tuple[float, float]]:
        """Each rate's Wald interval on a logarithmic scale, or a likelihood bound if it is zero.

        Parameters
        ----------
        level : float, optional
        """
        reach = special.ndtri(0.5 + confidence_level(level) / 2)
        factors = np.exp((reach * np.sqrt(np.diag(self._covariance))).clip(max=300))
        lower, upper = self.rate / factors, self.rate * factors

        def excess(log_rate: float) -> float:
            height = self._pairs.log_likelihood(np.append(self.rate[:-1], np.exp(log_rate)))
            return height - self.log_likelihood + reach**2 / 2

        if not self.rate[-1]:
            low, high = np.log([1e-12, 1e3]) - np.log(self._pairs.gaps[-1])
            upper[-1] = np.exp(optimize.brentq(excess, low, high)) if excess(high) < 0 else np.inf
        bounds = zip(lower.tolist(), upper.tolist(), strict=True)
        return dict(zip(self.grades, bounds, strict=False))

    def mean_life(self, level: float = 0.95) -> tuple[float, float, float]:
        """The mean time from the best grade to the worst, and its confidence limits.

        Parameters
        ----------
        level : float, optional
        """
        life = float(self.mean_times.sum())
        if life == np.inf:
            return life, np.nan, life
        error = np.sqrt(self.mean_times @ self._covariance @ self.mean_times) / life
        factor = float(np.exp(min(special.ndtri(0.5 + confidence_level(level) / 2) * error, 300)))
        return life, life / factor, life * factor

    def transition_matrix(self, time: ArrayLike) -> FloatArray:
        """The probability of each grade (column) this `time` after each grade (row).

        Parameters
        ----------
        time : float or array
        """
        times = non_negative("time", time)
        return transitions(self.rate, times.ravel()).reshape(*times.shape, len(self.grades), -1)

    def moves(self) -> Moves:
        """Observed against expected moves between grades, with a test of the fit."""
        observed, starts = (
            np.triu(self.ratings.moves),
            self._pairs.counts.sum(axis=2, keepdims=True),
        )
        expected = (starts * self.transition_matrix(self._pairs.gaps)).sum(axis=0).clip(0)
        statistic, freedom = 0.0, -np.count_nonzero(self.rate)
        for seen, due in zip(observed, expected, strict=True):
            cells = np.flatnonzero(due >= 5)  # a rarer move is pooled with its neighbour
            if cells.size > 1:
                seen, due = (np.add.reduceat(each, [0, *cells[1:]]) for each in (seen, due))
                statistic += np.sum((seen - due) ** 2 / due)
                freedom += cells.size - 1
        tested = ((expected >= 5).sum(axis=1) > 1).any()
        p_value = float(special.chdtrc(max(freedom, 1), statistic)) if tested else np.nan
        misses = np.abs(observed - expected).sum(axis=1) / 2
        totals = observed.sum(axis=1).clip(1)
        worst = int(np.argmax(misses**2 / totals))
        misplaced = float(misses[worst] / totals[worst])
        poor = p_value < 0.001 and misplaced > 0.05
        return Moves(self.grades, observed, expected, p_value, self.grades[worst], misplaced, poor)

    def stock(self, time: float | None = None) -> FloatArray:
        """The expected number of assets in each grade, from their latest ratings.

        Parameters
        ----------
        time : float, optional
            Each asset deteriorates from its latest rating up to this time. Left out, the latest
            ratings count as they are.
        """
        if time is None:
            return self.ratings.stock.astype(float)
        since, place = np.unique(time - self.ratings.latest_time, return_inverse=True)
        if since[0] < 0:
            raise InputError(f"time must not lie before the last rating, but it is {time:g}")
        counts = np.zeros((since.size, len(self.grades)))
        np.add.at(counts, (place, self.ratings.latest), 1)
        return np.einsum("ti,tij->j", counts, self.transition_matrix(since))

    def forecast(self, years: int = 20, stock: ArrayLike | None = None) -> ConditionForecast:
        """The expected condition of the stock in each coming year, if nothing is repaired.

        Parameters
        ----------
        years : int, optional
        stock : array, optional
            Today's number of assets in each grade. Left out, it is that of the latest ratings.
        """
        today = self.stock() if stock is None else non_negative("stock", stock)
        if today.shape != (len(self.grades),):
            raise InputError(f"stock must have a number for each of the {len(self.grades)} grades")
        year = np.arange(whole_number("years", years) + 1)
        return ConditionForecast(self.grades, year, today @ self.transition_matrix(year))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the probability of each grade against the time since the asset was new.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        """
        ax = axes(ax, "Age", "Probability of the grade")
        span = self.mean_times[self.rate > 0].sum() or self._pairs.gaps[-1]
        ages = np.linspace(0, 2 * span, 200)
        for grade, chance in zip(self.grades, self.transition_matrix(ages)[:, 0].T, strict=True):
            ax.plot(ages, chance, label=f" {grade}")
        return ax

    def _columns(self) -> dict[str, Any]:
        lower, upper = zip(*self.confidence_intervals().values(), strict=True)
        columns = {"grade": self.grades[:-1], "rate": self.rate, "lower": lower, "upper": upper}
        return columns | {"mean_time": self.mean_times}


def fit_ratings(ratings: Ratings) -> RatingFit:
    """Fit the rate at which assets leave each condition grade, by maximum likelihood.

    A pair of ratings that improves is taken to span a repair. It is counted and left out.

    Parameters
    ----------
    ratings : Ratings

    Returns
    -------
    RatingFit

    Examples
    --------
    >>> import lccmaint as lm
    >>> grade = ["good", "good", "poor", "good", "good", "good"]
    >>> fit = lm.fit_ratings(lm.Ratings([0, 2, 4] * 2, list("AAABBB"), grade, ["good", "poor"]))
    >>> fit.mean_times.round(2).tolist()
    [6.95]
    """
    grades = ratings.grades
    passed, pairs = departures(ratings), _Pairs(ratings)
    stays = np.einsum("t,tii->i", pairs.gaps, pairs.counts)[:-1]
    rates = passed / (stays + passed * ratings.gap.mean() / 2)
    free, height = np.ix_(rates > 0, rates > 0), pairs.log_likelihood(rates)
    for _ in range(500):
        slope, information = pairs.derivatives(rates)
        step = np.linalg.lstsq(information, slope)[0]
        if abs(slope @ step) < 1e-13:
            break
        step /= max(np.abs(step).max(), 1)
        while (reached := pairs.log_likelihood(rates * np.exp(step))) < height * (1 + 1e-14):
            step /= 2
        rates, gain, height = rates * np.exp(step), reached - height, reached
        if gain <= 0:
            break
    slope = pairs.derivatives(rates)[0]
    moved = [pairs.derivatives(rates * np.exp(1e-6 * axis))[0] for axis in np.eye(rates.size)]
    covariance = np.zeros((rates.size,) * 2)
    covariance[free] = np.linalg.inv(((slope - np.array(moved)) / 1e-6)[free])
    used = ratings.pairs - ratings.improved
    return RatingFit(grades, rates, height, used, ratings.improved, ratings, pairs, covariance)


def departures(ratings: Ratings) -> Any:
    """The pairs that leave each grade behind. Raises InputError if a rate cannot be estimated."""
    if ratings.pairs == ratings.improved:
        raise InputError(
            "every pair of ratings improves: check that `grades` has the best first"
            if ratings.pairs
            else "no asset was rated twice, so no change of grade can be measured"
        )
    grades, observed = ratings.grades, np.triu(ratings.moves)
    passed = np.array([observed[: i + 1, i + 1 :].sum() for i in range(len(grades) - 1)])
    merge = "Leave it out of `grades` if it is not in use, or else merge it with a neighbour"
    for at, grade in enumerate(grades[:-1]):
        if not observed[:, at].any():
            raise InputError(
                f"no asset was found to have stayed in or fallen to the grade {grade!r}, so the "
                f"time spent in it cannot be estimated. {merge}"
            )
        if not passed[at] and at < passed.size - 1:
            raise InputError(
                f"no asset was seen to fall below the grade {grade!r}, so the records say nothing "
                f"of the way from there to {grades[-1]!r}. Check that `grades` has the best first, "
                f"or merge the grades from {grades[at + 1]!r} on"
            )
    return passed
