"""Expected replacements and spending by year, and the variance of that spending.

Until it fails, an asset is replaced at the known times d, d + T, d + 2T, ..., and passes each full
life with the chance q = S(T). So the time to the next failure has a closed form: G_a from today,
and G from new. Failures alone are then a delayed renewal process without atoms,

    Φ(t) = G_a(t) + ∫ Φ(t - x) dG(x),

which is solved on a grid by the FFT. The planned replacements are those of the first chain, counted
exactly in the year in which they fall, and Σ qⁿ Φ(t - nT) more that follow a failure.

Every replacement is a renewal. If K(u) is the expected spending in u years from new, a year's
spending C has E[C²] = Σ E[cost²] + 2 ∫ K(year's end - s) dE[spending](s). Variances add up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft, special

from lccmaint.core.checks import FloatArray, confidence_level
from lccmaint.core.display import Table
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import Axes, axes
from lccmaint.core.quadrature import gauss
from lccmaint.errors import InputError

_NEVER = 1e9  # stands in for an infinite time, so that remainders stay finite
_MOST_STEPS = 2048


@dataclass(frozen=True, eq=False)
class Forecast(Table):
    """Expected replacements and spending, as `Portfolio.forecast` returns them.

    Attributes
    ----------
    preventive, corrective : array
        The expected numbers of planned replacements and of failures in each year.
    preventive_spending, corrective_spending, spending : array
        What they cost, and the sum.
    spending_sd : array
        The standard deviation of each year's spending.
    """

    preventive: FloatArray
    corrective: FloatArray
    preventive_spending: FloatArray
    corrective_spending: FloatArray
    spending_sd: FloatArray

    @property
    def spending(self) -> FloatArray:
        """The expected spending."""
        return self.preventive_spending + self.corrective_spending

    def band(self, level: float = 0.9) -> tuple[FloatArray, FloatArray]:
        """Limits that hold a year's spending with a given probability, if the lifetimes are right.

        They come from the gamma distribution with the same mean and variance.

        Parameters
        ----------
        level : float, optional
            That probability.
        """
        level = confidence_level(level)
        spread = np.maximum(self.spending_sd / np.maximum(self.spending, 1e-300), 1e-6)
        low, high = (
            self.spending * special.gammaincinv(spread**-2, share) * spread**2
            for share in ((1 - level) / 2, (1 + level) / 2)
        )
        return low, np.maximum(high, self.spending)

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw the expected spending as stacked bars, with its 90 % range.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. It is returned.
        """
        ax, years = axes(ax, "Year", "Spending"), self._columns()["year"]
        ax.bar(years, self.corrective_spending, label="After failure")
        ax.bar(years, self.preventive_spending, bottom=self.corrective_spending, label="Planned")
        ax.vlines(years, *self.band(), color="0.15", lw=0.9, label="90 % range")
        return ax

    def _columns(self) -> dict[str, Any]:
        years = {"year": np.arange(1, self.spending.size + 1)}
        return years | super()._columns() | {"spending": self.spending}


@dataclass(frozen=True, eq=False)
class Assets:
    """Assets of one family, as columns. `first` is the time to the next planned replacement."""

    life: Lifetime
    index: Any
    age: FloatArray
    first: FloatArray
    interval: FloatArray
    preventive_cost: FloatArray
    failure_cost: FloatArray

    def parts(self, chosen: Any, size: int) -> Iterator["Assets"]:
        """The chosen assets, `size` at a time."""
        rows, size = np.flatnonzero(np.broadcast_to(chosen, self.index.shape)), max(size, 1)
        columns = self.age, self.first, self.interval, self.preventive_cost, self.failure_cost
        for start in range(0, rows.size, size):
            part = rows[start : start + size]
            life = self.life.take(self.age.shape, part[:, None])
            yield Assets(life, self.index[part], *(column[part] for column in columns))

    def kinds(self) -> tuple[Any, Any]:
        """Which assets stand for all that differ from them only in price, and their weights.

        The weights are for the rows of `expected_by_year`, which go as 1, 1, price, price, price².
        """
        size, price = self.index.size, self.preventive_cost.ravel()
        first = kind = np.arange(size)
        if not self.life.shape:
            ratio = self.failure_cost / self.preventive_cost
            keys = np.hstack([self.age, self.first, ratio]).round(10)
            first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)[1:]
        leader = first[kind.ravel()]
        relative = price / price[leader]
        weights = np.array([np.bincount(leader, relative**k, size) for k in (0, 0, 1, 1, 2)])
        return weights[0] > 0, weights

    def still_running(self, time: FloatArray) -> FloatArray:
        """The chance that today's unit lasts this much longer. One past all hope fails at once."""
        share = self.life.sf(self.age + time) / np.maximum(self.life.sf(self.age), 1e-300)
        return np.where(time > 0, share, 1.0)

    def unfailed(self, time: FloatArray) -> FloatArray:
        """1 - G_a: the chance of no failure by then, through any planned replacements."""
        lives = np.maximum(np.floor((time - self.first) / self.interval), -1)
        renewed = lives >= 0
        age = np.where(renewed, time - self.first - lives * self.interval, self.age + time)
        passed = self.still_running(self.first) * self.life.sf(self.interval) ** lives.clip(0)
        today = 1 / np.maximum(self.life.sf(self.age), 1e-300)
        return self.life.sf(age) * np.where(renewed, passed, today)

    def simulate(self, years: int, runs: int, generator: np.random.Generator) -> FloatArray:
        """The spending by run and year, drawn life by life."""
        run, asset = np.divmod(np.arange(runs * self.age.size), self.age.size)
        now, age, wait = np.zeros(run.size), self.age[asset, 0], self.first[asset, 0]
        spending = np.zeros(runs * years)
        while run.size:
            life = self.life.take(self.age.shape, asset)
            chance = (1 - generator.random(run.size)) * life.sf(age)
            left = np.maximum(life.isf(np.maximum(chance, 1e-300)) - age, 0)
            cost = np.where(
                left < wait, self.failure_cost[asset, 0], self.preventive_cost[asset, 0]
            )
            now = now + np.minimum(left, wait)
            within = now < years
            run, asset, now = run[within], asset[within], now[within]
            spending += np.bincount(run * years + now.astype(int), cost[within], spending.size)
            age, wait = np.zeros(run.size), self.interval[asset, 0]
        return spending.reshape(runs, years)


def steps_per_year(assets: Assets, many: bool = False) -> Any:
    """For each asset, a power of two that resolves its lifetime and its replacement age.

    Among `many` assets fewer steps do: where a date falls within its step then averages out.
    """
    low, median, high = (assets.life.ppf(share) for share in (0.25, 0.5, 0.75))
    shortest = np.minimum(median, assets.interval)
    if (shortest < 16 / _MOST_STEPS).any():
        raise InputError(
            f"the asset at position {assets.index[shortest.argmin()]} would be replaced every "
            f"{shortest.min():.2g} years, too often to forecast. Is its lifetime in years?"
        )
    needed = np.ceil(np.log2((12 if many else 24) / np.minimum(shortest, high - low)))
    return np.clip(2**needed, 2 if many else 8, _MOST_STEPS).astype(int).ravel()


def expected_by_year(assets: Assets, years: int, steps: int) -> FloatArray:
    """Planned replacements, failures, their spending and its variance, by asset and year."""
    first, interval = np.minimum(assets.first, _NEVER), np.minimum(assets.interval, _NEVER)
    assets = replace(assets, first=first, interval=interval)
    new = replace(assets, age=np.zeros_like(first), first=interval)
    planned_cost, failure_cost = assets.preventive_cost, assets.failure_cost
    failures, follow_ups = (
        x.reshape(-1, years, steps) for x in _by_step(assets, new, years * steps, steps)
    )
    early_failures, early_follow_ups = _by_step(new, new, steps, steps)
    # K at each step of a year, without and with the chain of planned replacements from new.
    sequel = np.cumsum(failure_cost * early_failures + planned_cost * early_follow_ups, axis=1)
    sequel = np.pad(sequel, ((0, 0), (1, 0)))
    mid_sequel = (sequel[:, 1:] + sequel[:, :-1]) / 2

    passes, reached = assets.life.sf(interval), assets.still_running(first)
    ends = np.arange(1, years + 1)
    dates = np.ceil((np.arange(years + 1) - first) / interval).clip(0)  # before each year's end
    chain, earlier, products = np.zeros((3, first.size, years))
    for nth in range(int(np.ceil(1 / interval.min()))):
        lives = dates[:, :-1] + nth
        chance = np.where(lives < dates[:, 1:], reached * passes**lives, 0)
        place = np.clip(ends - first - lives * interval, 0, 1) * steps
        step = np.minimum(place.astype(int), steps - 1)
        below, above = (np.take_along_axis(sequel, step + k, axis=1) for k in (0, 1))
        products += planned_cost * chance * (below + (above - below) * (place - step))
        chain += chance
        earlier += chance * nth  # this replacement implies the chain's earlier ones of the year
        within = np.clip(np.arange(1, steps + 1) - (nth + 1) * interval * steps, 0, 1)
        mid_sequel += planned_cost * passes ** (nth + 1) * within
    flow = failure_cost[..., None] * failures + planned_cost[..., None] * follow_ups
    products += planned_cost**2 * earlier + np.einsum("ays,as->ay", flow, mid_sequel[:, ::-1])

    preventive, corrective = chain + follow_ups.sum(axis=2), failures.sum(axis=2)
    planned, unplanned = planned_cost * preventive, failure_cost * corrective
    square = planned_cost * planned + failure_cost * unplanned + 2 * products
    variance = square - (planned + unplanned) ** 2
    return np.array([preventive, corrective, planned, unplanned, variance])


def _by_step(assets: Assets, new: Assets, size: int, steps: int) -> tuple[FloatArray, FloatArray]:
    """Expected failures in each of `size` steps, and planned replacements that follow a failure."""
    grid = np.arange(size)
    first_failure = -np.diff(assets.unfailed((grid + 1) / steps), prepend=1.0)
    # Taking Φ as linear within a step puts the differences of G's step averages on the grid.
    average = new.unfailed((grid + 0.5) / steps)
    nodes, weights = gauss(0.0, 1.0, 6)
    average[:, 0] = new.unfailed(nodes**2 / steps) @ (2 * nodes * weights)
    next_failure = -np.diff(average, prepend=1.0)
    full_life = new.life.sf(new.interval) * (1 - np.abs(grid - new.interval * steps)).clip(0)

    # Damping keeps what lies beyond the horizon from wrapping round the transform.
    length = fft.next_fast_len(2 * size, real=True)
    damping = 1e-10 ** (grid / length)
    start, gap, life = (
        fft.rfft(x * damping, length) for x in (first_failure, next_failure, full_life)
    )
    failures = start / (1 - gap)
    follow_ups = failures * life / (1 - life)
    failures, follow_ups = (fft.irfft(x, length)[:, :size] for x in (failures, follow_ups))
    return failures / damping, follow_ups / damping
