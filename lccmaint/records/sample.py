"""Lifetime records, and what they say about survival before any distribution is assumed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray, finite, non_negative
from lccmaint.errors import InputError

RUNNING, FAILED, FAILED_BETWEEN = 0, 1, 2
_MOST_AGES = 400


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows of `count` units, observed from the age `entry`, that fail between two ages.

    `upper` equals `lower` for a failure at a known age, and is infinite for a censored unit.
    """

    lower: FloatArray
    upper: FloatArray
    entry: FloatArray
    count: FloatArray

    @classmethod
    def checked(
        cls,
        time: ArrayLike,
        event: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        count: ArrayLike | None = None,
    ) -> "Sample":
        """The sample that the arguments of `fit_lifetime` describe."""
        lower = non_negative("time", time)
        if lower.ndim != 1 or not lower.size:
            raise InputError("time must be a flat list with one age for each record")

        def column(name: str, values: FloatArray) -> FloatArray:
            if values.ndim and values.shape != lower.shape:
                raise InputError(f"{name} has {values.size} values, but time has {lower.size}")
            return np.broadcast_to(values, lower.shape)

        given = column("upper", _optional_ages(upper))
        entries = column("entry", non_negative("entry", 0 if entry is None else entry))
        counts = column("count", non_negative("count", 1 if count is None else count))
        implied = FAILED if upper is None else np.isfinite(given)
        events = column("event", finite("event", implied if event is None else event))
        _require(
            np.isin(events, (RUNNING, FAILED, FAILED_BETWEEN)),
            "event must be 1 (failed), 0 (censored) or 2 (failed between time and upper)",
        )
        _require(
            np.isfinite(given) | (events != FAILED_BETWEEN),
            "upper is needed where event is 2, a failure between time and upper",
        )
        uppers = np.where(events == RUNNING, np.inf, np.where(np.isfinite(given), given, lower))
        _require(uppers >= lower, "upper must not be less than time")
        _require(
            entries <= lower, "entry must not be after time, the age at which observation ended"
        )
        _require(
            uppers > 0,
            "time must be above zero for a failure; or give upper, an age by which it had failed",
        )
        _require(counts % 1 == 0, "count must be a whole number")
        used = counts > 0
        return cls(lower[used], uppers[used], entries[used], counts[used])

    @property
    def failed(self) -> Any:
        """Which rows are failures."""
        return np.isfinite(self.upper)

    @property
    def units(self) -> int:
        """The number of units."""
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        """The number of units that failed."""
        return int(self.count[self.failed].sum())

    @property
    def between(self) -> Any:
        """Which rows are failures at an age that is known only to lie in an interval."""
        return self.failed & (self.upper > self.lower)

    @property
    def oldest(self) -> float:
        """The greatest age at which a unit was observed."""
        return float(np.where(self.failed, self.upper, self.lower).max())

    def scaled(self, factor: FloatArray) -> "Sample":
        """The same records, with each row's ages multiplied by its factor."""
        return Sample(self.lower * factor, self.upper * factor, self.entry * factor, self.count)

    def censored(self, rows: Any) -> "Sample":
        """The same records, with these rows' failures censored; one in an interval halfway."""
        lower = np.where(rows & self.between, (self.lower + self.upper) / 2, self.lower)
        return Sample(lower, np.where(rows, np.inf, self.upper), self.entry, self.count)

    def survival(self) -> tuple[FloatArray, FloatArray]:
        """Ages, and the estimated share that survives each of them.

        This is Turnbull's estimate, found by sharing each failure among the ages at which it may
        have happened and taking the product limit, until the two agree. Without intervals the first
        pass is the Kaplan-Meier estimate. With late entry it is conditional on the earliest entry.
        """
        failed, count = self.failed, self.count
        ages = np.unique(np.concatenate([self.lower, self.upper[failed], self.entry]))
        if self.between.any() and ages.size > _MOST_AGES:  # a finer grid would not show in a plot
            ages = np.unique(np.quantile(ages, np.linspace(0, 1, _MOST_AGES), method="nearest"))
        size = ages.size

        def tally(places: Any, weights: FloatArray) -> FloatArray:
            return np.bincount(places, weights, size + 1).astype(float)

        # Step j ends at ages[j]. A unit is at risk in the steps after its entry, up to its exit.
        lower, entry = np.searchsorted(ages, self.lower), np.searchsorted(ages, self.entry)
        last = np.searchsorted(ages, self.upper[failed])
        first = np.minimum(lower[failed] + 1, last)
        entry[failed] = np.minimum(entry[failed], first - 1)
        running = np.cumsum(tally(entry + 1, count) - tally(lower[~failed] + 1, count[~failed]))
        pairs, pair = np.unique(first * size + last, return_inverse=True)
        (first, last), weight = np.divmod(pairs, size), np.bincount(pair, count[failed])
        known = first == last
        certain = tally(last[known], weight[known])
        first, last, weight = first[~known], last[~known], weight[~known]

        hazard = np.full(size + 1, 1 / size)
        for _ in range(3000):
            capped = np.minimum(hazard, 1 - 1e-6)
            before = np.append(1.0, np.cumprod(1 - capped))
            share = weight / np.maximum(before[first] - before[last + 1], 1e-200)
            reach = np.cumsum(tally(first, share) - tally(last + 1, share)).clip(0)
            deaths = certain + reach * before[:-1] * capped
            at_risk = running - (np.cumsum(deaths) - deaths)
            previous, hazard = hazard, np.minimum(deaths / np.maximum(at_risk, 1e-9), 1)
            if np.abs(np.cumprod(1 - hazard) - np.cumprod(1 - previous)).max() < 1e-8:
                break
        return ages, np.cumprod(1 - hazard)[:size]


def _optional_ages(upper: ArrayLike | None) -> FloatArray:
    try:
        return np.asarray(np.nan if upper is None else upper, dtype=float)
    except (TypeError, ValueError):
        raise InputError("upper must be ages, with NaN or inf where there is none") from None


def _require(valid: Any, rule: str) -> None:
    if not valid.all():
        raise InputError(f"{rule} (at position {np.argmin(valid)})")
