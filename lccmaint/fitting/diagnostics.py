"""Whether a fitted lifetime suits its records: a chi-square test, and the Weibull plot.

Under the right lifetime, the failures expected in a band of age are the cumulative hazard that all
units collect while they are observed in it. That holds with censoring and left truncation. A
failure in an interval is shared among the bands that it may have fallen in.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Table
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.plotting import axes
from lccmaint.records.sample import Sample

_MOST_POINTS = 150
_PERCENTS = 1e-4, 1e-3, 0.01, 0.1, 0.3, 1, 3, 10, 30, 63.2, 90, 99, 99.99


@dataclass(frozen=True, eq=False)
class GoodnessOfFit(Table):
    """Failures `observed` and `expected` in the bands of age that start at `ages`.

    `p_value` is NaN if there are too few bands to test. `misfit` is the typical relative error in
    the failure rate that chance does not explain.
    """

    ages: FloatArray
    observed: FloatArray
    expected: FloatArray
    p_value: float
    misfit: float

    @property
    def poor(self) -> bool:
        """Whether the misfit is both significant at 1 % and large enough to matter, over 20 %."""
        return self.p_value < 0.01 and self.misfit > 0.2


@np.errstate(all="ignore")
def goodness_of_fit(sample: Sample, lifetime: Any, estimated: int) -> GoodnessOfFit:
    """Compare bands of about equal failures. `estimated` parameters cost degrees of freedom."""
    life, failed, count = Lifetime(lifetime), sample.failed, sample.count
    ages, index = np.unique(sample.upper[failed], return_inverse=True)
    shares = np.cumsum(np.bincount(index, count[failed])) / sample.failures
    bands = min(sample.failures // 5, 10)
    cuts = np.unique(np.searchsorted(shares, np.arange(1, bands) / max(bands, 1) - 1e-9))
    cuts = cuts[cuts < ages.size - 1]
    # A band ends at an inspection, or else halfway between two ages, as those may be rounded.
    edges = ages[cuts] if sample.between.any() else (ages[cuts] + ages[cuts + 1]) / 2

    entry, lower = (life.cumulative_hazard(age) for age in (sample.entry, sample.lower))
    width = np.where(sample.between, life.cumulative_hazard(sample.upper) - lower, 0)
    spread = width > 0
    totals: list[Any] = [(0.0, 0.0)]
    for edge, hazard in zip(
        [*edges, np.inf], [*life.cumulative_hazard(edges), np.inf], strict=True
    ):
        into = np.clip(hazard - lower, 0, np.minimum(width, 700))
        share = np.where(
            spread, np.expm1(-into) / np.expm1(-width), failed & (sample.upper <= edge)
        )
        within = np.where(spread, share - into / np.expm1(width), 0)
        totals.append((count @ share, count @ (np.clip(hazard, entry, lower) - entry + within)))
    observed, expected = np.diff(totals, axis=0).T.clip(1e-300)
    deviance = 2 * np.sum(special.xlogy(observed, observed / expected) - observed + expected)
    # The fit used the ages themselves, so the bands lose less than one degree for each parameter.
    freedom = observed.size - (estimated + 1) / 2
    p_value = float(special.chdtrc(freedom, deviance)) if observed.size > estimated else np.nan
    misfit = float(np.sqrt(max(deviance - freedom, 0) / sample.failures))
    return GoodnessOfFit(np.append(0.0, edges), observed, expected, p_value, misfit)


def plotting_positions(sample: Sample, lifetime: Any) -> tuple[FloatArray, FloatArray]:
    """Ages with a failure, and the estimated share failed: the middle of each Kaplan-Meier step.

    The records say nothing of ages before the first entry, so there the fit stands in for them.
    """
    ages, after = sample.survival()
    before = np.append(1.0, after[:-1])
    surviving = after if sample.between.any() else (before + after) / 2
    failed = 1 - surviving * Lifetime(lifetime).sf(sample.entry.min())
    shown = (before - after > 1e-9) & (failed < 1 - 1e-6) & (ages > 0)
    return ages[shown], failed[shown]


def probability_plot(
    ax: Any, sample: Sample, lifetime: Any, band: Any, name: str, level: float
) -> Any:
    """ln H against ln t, on which a Weibull is a straight line with its shape as the slope."""
    ax = axes(ax, "Age", "Failed (%)")
    life = Lifetime(lifetime)
    ages, failed = plotting_positions(sample, lifetime)
    heights = np.log(-np.log1p(-failed))
    # Thin out where the points crowd, and keep the sparse early failures.
    place = (heights - heights[:1]) / max(np.ptp(heights) if heights.size else 0, 1e-9)
    shown = np.unique(np.floor(place * _MOST_POINTS), return_index=True)[1]
    t = np.geomspace(0.7 * np.min(ages, initial=sample.oldest / 2), 1.3 * sample.oldest, 100)
    with np.errstate(divide="ignore"):
        line = np.log(life.cumulative_hazard(t)).clip(-99, 99)
        limits = np.log(Lifetime(band).cumulative_hazard(t[:, None])).clip(-99, 99)
    estimate = "Turnbull" if sample.between.any() else "Kaplan–Meier"
    ax.plot(ages[shown], heights[shown], "o", ms=3, color="0.15", label=estimate, zorder=3)
    (drawn,) = ax.plot(t, line, "-", label=f"Fitted {name}")
    label = f"{100 * level:g} % confidence band"
    colour = drawn.get_color()
    ax.fill_between(t, limits.min(1), limits.max(1), color=colour, alpha=0.13, lw=0, label=label)
    ax.set_xscale("log")
    ax.set_yticks(np.log(-np.log1p(-np.array(_PERCENTS) / 100)), [f"{p:g}" for p in _PERCENTS])
    low, high = np.min(heights, initial=-2.5) - 0.7, np.max(heights, initial=line[-1].clip(max=1))
    ax.set(xlim=(t[0], t[-1]), ylim=(low, max(high, low + 2) + 0.4))
    return ax
