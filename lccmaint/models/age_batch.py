"""Age replacement for many assets at once, from the first-order condition.

With ρ = c_P / (c_F - c_P) and E = D + e^(-rk) S, the cost rate is (c_F - c_P) λ, where
λ = (D + ρ E) / A. It has a local minimum wherever φ = h A - D rises through ρ, with h the hazard.
Since φ' = h' A, φ rises exactly where the hazard does.

Each solver returns the best local minimum and its λ: an infinite age if there is none, and NaN
for an asset that it cannot settle, which then goes to the global search.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import interpolate, special

from lccmaint.core.checks import FloatArray, pick
from lccmaint.core.discounting import annuity, discount
from lccmaint.core.lifetime import Lifetime, subdivide
from lccmaint.core.quadrature import gauss

# Families whose hazard rises at most once, so that there is at most one local minimum.
_MONOTONE = {"weibull_min", "gamma", "erlang", "expon", "norm", "rayleigh", "uniform"}
_MONOTONE |= {"gumbel_l", "gompertz"}
_SIMPLE = _MONOTONE | {"lognorm", "fisk", "logistic", "gamma_process"}

_LOG_ODDS = np.array([-24, -16, -11, -8, -6, -4.5, -3.5, *np.arange(-2.5, 3), 4, 6, 9, 13, 18, 25])
_USUAL_LOG_ODDS = _LOG_ODDS[4:12]  # Most optima lie here, so this short table is tried first.
_BLOCK = 2048
SOLVED_AT_ONCE = 4 * _BLOCK  # Newton steps need fewer values for each asset than integrals do.
_LONGEST_STEP = 0.4

Tables = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
"""D and A at each age."""


def blocks(size: int, most: int = _BLOCK) -> list[Any]:
    """Flat indices in pieces small enough to stay in the processor's cache."""
    return [np.arange(start, min(start + most, size)) for start in range(0, size, most)]


def invert_condition(
    life: Lifetime, r: float, tables: Tables, ratio: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """One lifetime: tabulate φ once, and read each ρ off every stretch on which φ rises."""
    order = np.argsort(ratio)
    ratio = ratio[order]
    ages, condition, heights, slopes = _condition_table(life, r, tables, ratio)
    best, least = np.full(ratio.size, np.inf), np.full(ratio.size, np.inf)
    turns = np.flatnonzero(np.diff(np.diff(condition) > 0, prepend=False, append=False))
    for start, end in turns.reshape(-1, 2):
        rise, here = slice(start, end + 1), slice(*np.searchsorted(ratio, condition[[start, end]]))
        if here.start == here.stop:
            continue
        x, wanted = condition[rise], ratio[here]
        level = interpolate.CubicHermiteSpline(x, heights[rise], slopes[rise])(wanted)
        age = interpolate.PchipInterpolator(x, ages[rise])(wanted)
        best[here] = np.where(level < least[here], age, best[here])
        least[here] = np.minimum(level, least[here])
    best[ratio <= max(condition[0], 1e-12)] = np.nan
    intervals, levels = np.empty(ratio.size), np.empty(ratio.size)
    intervals[order], levels[order] = best, np.where(np.isfinite(best), least, np.nan)
    return intervals, levels


def solve_condition(life: Lifetime, r: Any, ratio: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A lifetime each: start from a rough table of φ, then take Newton steps on h A = D + ρ."""
    shape, levels = ratio.shape, np.full(ratio.size, np.nan)
    intervals = np.where(np.isinf(ratio), np.inf, np.nan)
    if life.family not in _SIMPLE:
        return intervals, levels
    with np.errstate(all="ignore"):
        age = _first_guess(life, r, ratio, _USUAL_LOG_ODDS)
        if (rare := np.flatnonzero(~np.isfinite(age) & np.isfinite(ratio))).size:
            age[rare] = _first_guess(
                life.take(shape, rare), pick(r, shape, rare), ratio[rare], _LOG_ODDS
            )
        intervals[np.isinf(age)] = np.inf
        index = np.flatnonzero(np.isfinite(age))
        age, known = age[index], np.full((2, index.size), np.nan)
        for _ in range(10):
            if not index.size:
                break
            part, rate = life.take(shape, index), pick(r, shape, index)
            missing = np.flatnonzero(np.isnan(known[1]))
            for new in (missing[piece] for piece in blocks(missing.size)):
                some = part.take(index.shape, new)
                known[:, new] = integrals(some, pick(rate, index.shape, new), age[new])
            failures, length = known
            near = np.outer([1, 1 + 1e-7], age)
            surviving = part.sf(near)
            ended = failures + discount(rate, age) * surviving[0]
            level = (failures + ratio[index] * ended) / length
            target = (failures + ratio[index]) / length
            hazard, later = part.pdf(near) / surviving
            slope = np.log(later / hazard) / 1e-7
            step = np.log(target / hazard) / slope
            last, age = age, age * np.exp(np.clip(step, -1, 1))
            # λ is stationary at the root, so its error is of the order of this step squared.
            done = (slope > 0) & (np.abs(step) * (1 + slope) < 2e-5)
            intervals[index[done]], levels[index[done]] = age[done], level[done]
            going = ~done & (slope > 0) & np.isfinite(step)
            if going.any():
                known += _between(part, rate, last, age)
                # Over a step that is long for how fast the lifetime changes, start afresh.
                pace = slope + last * (1 / (last - part.lower) + hazard + rate)
                known[:, ~(np.abs(step) * pace < _LONGEST_STEP)] = np.nan
            index, age, known = index[going], age[going], known[:, going]
    return intervals, levels


def may_not_pay(life: Lifetime, r: Any, ages: FloatArray) -> Any:
    """Where running to failure could match a local minimum that `solve_condition` found."""
    if life.family not in _MONOTONE:
        return np.full(ages.size, True)
    return (discount(r, ages) * life.sf(ages) < 1e-3) | np.isinf(ages)


@np.errstate(all="ignore")
def integrals(life: Lifetime, r: Any, ages: FloatArray) -> tuple[FloatArray, FloatArray]:
    """D and A for a lifetime each, by Gauss rules of rising order; NaN where none agree."""
    shape = ages.shape
    result = np.full((2, ages.size), np.nan)
    if life.family not in _SIMPLE:
        return result[0], result[1]
    start, middle, last = life.ppf(1e-30), life.ppf(0.5), life.isf(1e-16)
    end = np.minimum(ages, last)
    start = np.where(start < end / 4, life.lower, start).clip(max=end)
    # Nodes crowd towards the start, where F may have no derivative, and thin out in a long tail.
    unit = np.broadcast_to(np.maximum(middle - start, 1e-9 * middle), shape)
    reach = np.log1p((end - start) / unit)
    index, previous = np.arange(ages.size), np.full((2, ages.size), np.nan)
    for order in (14, 20, 32, 56, 100, 180, 300):
        nodes, weights = gauss(0.0, 1.0, order)
        rate = pick(r, shape, index)
        # In place, because new arrays of this size cost as much as the arithmetic.
        times = np.expm1(np.outer(nodes**2, reach[index]))
        density = times + 1
        times *= unit[index]
        times += start[index]
        failed = life.take(shape, index).cdf(times)
        times *= -rate
        density *= np.exp(times, out=times)
        failed *= density
        density -= failed
        sums = np.array([(2 * nodes * weights) @ x for x in (failed, density)])
        sums *= reach[index] * unit[index]
        agreed = (np.abs(sums - previous) <= 1e-9 * sums).all(axis=0)
        result[:, index[agreed]] = sums[:, agreed]
        index, previous = index[~agreed], sums[:, ~agreed]
        if not index.size:
            break
    length = annuity(r, start) + result[1]
    length[1e-16 * annuity(r, end) > 1e-10 * length] = np.nan
    return discount(r, end) * life.cdf(end) + r * result[0], length


def _between(life: Lifetime, r: Any, start: FloatArray, end: FloatArray) -> FloatArray:
    """What D and A gain from one age to another that is close to it."""
    times, weights = gauss(start, end, 4)
    times = np.vstack([times, start, end])
    worth = np.exp(-r * times)
    failed = worth * life.cdf(times)
    total, lost = (np.einsum("ij,ij->j", weights, x[:-2]) for x in (worth, failed))
    return np.array([failed[-1] - failed[-2] + r * lost, total - lost])


def _condition_table(life: Lifetime, r: float, tables: Tables, ratio: FloatArray) -> FloatArray:
    """Rows of ages, φ, the λ at ρ = φ and its slope in ρ, close enough for these sorted ρ."""

    def tabulate(ages: FloatArray) -> FloatArray:
        hazard = life.hazard(ages)
        ages, hazard = ages[np.isfinite(hazard)], hazard[np.isfinite(hazard)]
        failures, length = tables(ages)
        condition = np.clip(hazard * length - failures, -1, 1e100)
        condition[np.abs(condition) < 1e-14] = 0
        slope = (failures + discount(r, ages) * life.sf(ages)) / length
        return np.array([ages, condition, failures / length + condition * slope, slope])

    table = tabulate(np.unique(subdivide(np.union1d(life.grid(), life.smooth_knots[1:]), 4)))
    for _ in range(20):
        ages, condition, level, slope = table
        # The least λ is concave in ρ, so it lies between each cell's chord and its tangents.
        rise = np.diff(condition)
        rough = np.abs(rise * np.diff(slope)) > 1e-8 * np.abs(level[:-1])
        # Where it is smooth the trapezoid rule nearly holds, and a cubic does far better.
        defect = np.abs(np.diff(level) - rise * (slope[1:] + slope[:-1]) / 2)
        rough &= defect > 1e-8 * np.abs(level[:-1])
        # A cell beside a turn may hide a peak of φ.
        turn = np.pad(np.diff(rise > 0), 1)
        rough |= (turn[1:] | turn[:-1]) & (np.abs(rise) > 1e-6 * (1e-3 + np.abs(condition[1:])))
        used = np.diff(np.searchsorted(ratio, condition)) != 0
        rough &= (used | turn[1:] | turn[:-1]) & (np.diff(ages) > 1e-13 * ages[1:])
        if not rough.any():
            break
        inner = ages[:-1][rough] + np.outer(np.arange(1, 6) / 6, np.diff(ages)[rough])
        table = np.hstack([table, tabulate(inner.ravel())])
        table = table[:, table[0].argsort()]
    return table


def _first_guess(life: Lifetime, r: Any, ratio: FloatArray, odds: FloatArray) -> FloatArray:
    """Where a rough φ rises through ρ; infinite if it surely never does, NaN if unclear."""
    failed, surviving = special.expit(odds)[:, None], special.expit(-odds)[:, None]
    ages = np.broadcast_to(life.ppf(failed), (failed.size, ratio.size))
    hazard = life.pdf(ages) / surviving
    served = np.diff(annuity(r, ages), axis=0, prepend=0.0)
    served[1:] *= np.sqrt(surviving[1:] * surviving[:-1])
    running = np.tri(failed.size)  # A product sums down the rows faster than cumsum does.
    length = running @ served
    gains = np.diff(hazard, axis=0) * np.sqrt(length[1:] * length[:-1])
    condition = running @ np.vstack([hazard[0] * length[0] - failed[0], gains])
    above, column = (condition > ratio).argmax(axis=0), np.arange(ratio.size)
    low, high = np.maximum(condition[above - 1, column], 1e-300), condition[above, column]
    share = np.log(ratio / low) / np.log(high / low)
    guess = ages[above - 1, column] ** (1 - share) * ages[above, column] ** share
    # The rough φ is good to a third or so, and at the table's end no saving is left to make.
    never = (2 * condition[:-2].max(axis=0) < ratio) & (condition.max(axis=0) < ratio)
    never |= (condition[-2] < condition[-1]) & (condition[-1] < ratio)
    return np.where(above > 0, guess, np.where(never & (ratio > 0), np.inf, np.nan))
