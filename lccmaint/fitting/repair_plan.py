"""From a fitted repair history to a decision: the replacement age, and the repairs to come.

At the best age T, the expected cost of repairs per unit of time has risen to the policy's own
cost rate, with the first purchase. The confidence interval of T holds the ages at which the
logarithm of that ratio does not differ significantly from zero, by the delta method. Like
Fieller's interval, it stays open above where the records allow that replacement never pays.
It spans every curve of the cost of a repair that the records do not reject.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special, stats

from lccmaint.core.checks import FloatArray, amount, confidence_level, positive_amount
from lccmaint.core.discounting import annual, continuous_rate
from lccmaint.core.display import MONEY, TIME, Table
from lccmaint.errors import InputError
from lccmaint.fitting.repair_costs import RepairCosts
from lccmaint.fitting.repairs import MANY_ASSETS, RepairFit

_STEP = 0.02  # standard errors, for derivatives
_SIMULATED = 1_000_000  # repairs, in a forecast


@dataclass(frozen=True)
class ReplacementAge(Table):
    """The age at which to replace, with its confidence interval; infinite if none is advised.

    `more_often` and `dearer` say whether repairs grow significantly more frequent and more costly.
    `never` is the equivalent annual cost of repairing for ever. Both costs exclude the first
    purchase. Without wear, they are those of a constant rate of repairs.
    """

    interval: float = field(metadata=TIME)
    lower: float = field(metadata=TIME)
    upper: float = field(metadata=TIME)
    equivalent_annual_cost: float = field(metadata=MONEY)
    never: float = field(metadata=MONEY)
    more_often: bool
    dearer: bool


def replacement_age(
    fit: RepairFit,
    *,
    replacement_cost: float,
    repair_cost: float | RepairCosts,
    discount_rate: float = 0.0,
    level: float = 0.95,
) -> ReplacementAge:
    """The age at which to stop repairing and replace. Without evidence of wear there is none.

    Parameters
    ----------
    fit : RepairFit
        Such as ``compare_repairs(history).best``.
    replacement_cost : float
    repair_cost : float or RepairCosts
        One amount, or the result of `fit_repair_costs`, whose uncertainty then counts too.
    discount_rate : float, optional
        Real effective rate per unit of time.
    level : float, optional
        Confidence level of the interval, and of the evidence of wear.

    Returns
    -------
    ReplacementAge

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_repairs(lm.RepairHistory([5, 7, 8, 9, 9.5], end=10))
    >>> best = lm.replacement_age(fit, replacement_cost=9_000, repair_cost=1_000)
    >>> round(best.lower, 1), round(best.interval, 1), round(best.upper, 1)
    (6.9, 9.1, 21.6)
    """
    costs = {"replacement_cost": replacement_cost, "discount_rate": discount_rate}
    policy = fit.policy(repair_cost=repair_cost, **costs)
    r = float(continuous_rate(discount_rate))
    more_often = fit.q > 0 and fit.confidence_intervals(level)["shape"][0] > 1
    dearer = isinstance(repair_cost, RepairCosts) and repair_cost.slope > 0
    if not (more_often or dearer):
        history, price = fit.history, _price(repair_cost)
        cost = float(annual(price(history.time).sum() / (history.end - history.start).sum(), r))
        if fit.q == 0 and fit.shape > 1:
            mean = float(price(history.time).mean())
            cost = float(fit.policy(repair_cost=mean, **costs).equivalent_annual_cost(np.inf))
        return ReplacementAge(np.inf, np.nan, np.nan, cost, cost, False, False)

    best, never = policy.optimum(), float(policy.equivalent_annual_cost(np.inf))
    if best.interval == np.inf:
        return ReplacementAge(np.inf, np.nan, np.nan, never, never, more_often, dearer)
    curves = [repair_cost, *getattr(repair_cost, "_rivals", ())]
    lower, upper = zip(*(_limits(fit, each, costs, level) for each in curves), strict=True)
    cost = best.equivalent_annual_cost
    return ReplacementAge(best.interval, min(lower), max(upper), cost, never, more_often, dearer)


def _limits(
    fit: RepairFit, repair_cost: Any, costs: dict[str, float], level: float
) -> tuple[float, float]:
    """The confidence limits of the best age, for one curve of the cost of a repair."""
    best = fit.policy(repair_cost=repair_cost, **costs).optimum().interval
    if best == np.inf:
        return best, best
    ages = best * np.geomspace(0.01, 100, 801)

    def excess(fit: RepairFit, repair_cost: Any) -> FloatArray:
        policy = fit.policy(
            repair_cost=repair_cost, initial_cost=costs["replacement_cost"], **costs
        )
        return np.log(policy.marginal_cost(ages) / policy.cost_rate(ages))

    nearby = [(each, repair_cost) for each in fit._nearby(_STEP)]
    if isinstance(repair_cost, RepairCosts):
        nearby += [(fit, each) for each in repair_cost._nearby(_STEP)]
    with np.errstate(all="ignore"):  # far from the optimum, a cost may be zero or infinite
        centre = excess(fit, repair_cost)
        error = np.linalg.norm([excess(*each) - centre for each in nearby], axis=0) / _STEP
        scores = np.abs(centre / error) / special.ndtri(0.5 + confidence_level(level) / 2)
    scores[400] = 0
    lower = _first_rejected(ages[400::-1], scores[400::-1], 0.0)
    return lower, _first_rejected(ages[400:], scores[400:], np.inf)


def _first_rejected(ages: FloatArray, scores: FloatArray, otherwise: float) -> float:
    """The age at which the scores first pass one."""
    at = int(np.argmax(scores > 1))
    return float(np.interp(1, scores[at - 1 : at + 1], ages[at - 1 : at + 1])) if at else otherwise


def _price(repair_cost: float | RepairCosts) -> Any:
    if callable(repair_cost):
        return repair_cost
    cost = amount("repair_cost", repair_cost)
    return lambda ages: np.full(np.shape(ages), cost)


@dataclass(frozen=True, eq=False)
class RepairForecast(Table):
    """The expected `repairs` and their `cost` for each asset in service, and for all together.

    The total number falls between `fewest` and `most` with about the probability asked for.
    """

    total_repairs: float
    fewest: int
    most: int
    total_cost: float = field(metadata=MONEY)
    id: Any
    age: FloatArray = field(metadata=TIME)
    repairs: FloatArray
    cost: FloatArray = field(metadata=MONEY)


def forecast_repairs(
    fit: RepairFit,
    repair_cost: float | RepairCosts,
    period: float = 1.0,
    *,
    replace_from: float = np.inf,
    level: float = 0.95,
) -> RepairForecast:
    """The repairs of the assets in service in the coming period, from where their records end.

    Under minimal repair this is exact. Otherwise it depends on each asset's last repair, and comes
    from a Monte Carlo simulation with a fixed seed, good to a few in a thousand on the total.

    Parameters
    ----------
    fit : RepairFit
    repair_cost : float or RepairCosts
    period : float, optional
    replace_from : float, optional
        Assets of this age or more are first replaced by new ones.
    level : float, optional
        Probability of the range, which allows for chance and for the error of the fit.

    Returns
    -------
    RepairForecast

    Examples
    --------
    >>> import lccmaint as lm
    >>> fit = lm.fit_repairs(lm.RepairHistory([5, 7, 8, 9, 9.5], end=10))
    >>> round(lm.forecast_repairs(fit, 1_000).total_cost)
    1978
    """
    history, price, period = fit.history, _price(repair_cost), positive_amount("period", period)
    last = np.zeros(history.assets)
    last[history.asset] = history.time
    kept = history.in_service
    new = history.end[kept] >= replace_from
    age, last = np.where(new, 0, history.end[kept]), np.where(new, 0, last[kept])

    repairs, cost, before = np.zeros(age.size), np.zeros(age.size), fit.expected_repairs(age)
    for part in range(1, 25):
        reached = fit.expected_repairs(age + period * part / 24)
        cost += (reached - before) * price(age + period * (part - 0.5) / 24)
        repairs, before = repairs + reached - before, reached
    totals = [
        np.sum(each.expected_repairs(age + period) - each.expected_repairs(age))
        for each in fit._nearby(_STEP)
    ]
    doubt = np.sum((np.array(totals) - repairs.sum()) ** 2) / _STEP**2
    # The last repair is not known of an asset that has had none since observation began late.
    known = new | (last > 0) | (history.start[kept] == 0)
    # After very many repairs, the date of the last one makes no difference either.
    known &= repairs < 200
    if fit.q < 1 and known.any():
        paths = int(np.clip(_SIMULATED / (repairs[known] + 1).sum(), 1, 200_000))
        repairs[known], cost[known] = _simulate(fit, price, age[known], last[known], period, paths)

    total, fewest, most = float(repairs.sum()), 0, 0
    if total > 0:
        size, tail = total**2 / max(doubt, 1e-9 * total), (1 - confidence_level(level)) / 2
        fewest, most = map(int, stats.nbinom.ppf([tail, 1 - tail], size, size / (size + total)))
    columns = history.ids[kept], history.end[kept], repairs, cost
    return RepairForecast(total, fewest, most, float(cost.sum()), *columns)


def _simulate(
    fit: RepairFit, price: Any, age: FloatArray, last: FloatArray, period: float, paths: int
) -> FloatArray:
    """Each asset's mean number and cost of repairs over the period."""
    generator, asset = np.random.default_rng(0), np.repeat(np.arange(age.size), paths)
    now, virtual = age[asset], (age - (1 - fit.q) * last)[asset]
    totals = np.zeros((2, age.size))
    while asset.size:
        hazard = (virtual / fit.scale) ** fit.shape + generator.exponential(size=asset.size)
        now = now + fit.scale * hazard ** (1 / fit.shape) - virtual
        inside = now <= age[asset] + period
        asset, now = asset[inside], now[inside]
        totals += [np.bincount(asset, each, minlength=age.size) for each in (None, price(now))]
        virtual = fit.q * now
    return totals / paths


@dataclass(frozen=True, eq=False)
class RepairsByAge(Table):
    """Observed and expected repairs in bands of age, with a chi-squared test of the fit.

    The fit is `poor` if the differences are highly significant and over a tenth of the repairs.
    """

    p_value: float
    poor: bool
    from_age: FloatArray = field(metadata=TIME)
    to_age: FloatArray = field(metadata=TIME)
    observed: Any
    expected: FloatArray


def repairs_by_age(fit: RepairFit) -> RepairsByAge:
    """Check a fit against its records, in up to six bands of age with about as many repairs each.

    Parameters
    ----------
    fit : RepairFit

    Returns
    -------
    RepairsByAge

    Examples
    --------
    >>> import lccmaint as lm
    >>> import numpy as np
    >>> bathtub = np.append(np.linspace(0.1, 1, 30), np.linspace(9, 10, 30))
    >>> lm.repairs_by_age(lm.fit_repairs(lm.RepairHistory(bathtub))).poor
    True
    """
    if not isinstance(fit, RepairFit):
        raise InputError("fit must be the result of fit_repairs")
    spans = fit._stretches
    bands = int(np.clip(spans.total // 8, 1, 6))
    inner = np.quantile(spans.end[spans.repairs > 0], np.arange(1, bands) / bands)
    edges = np.unique([spans.begin.min(), *inner, spans.end.max()])
    hazards = (
        spans.virtual(edge.clip(spans.begin, spans.end), fit.q) / fit.scale for edge in edges
    )
    expected = np.diff([np.bincount(spans.asset, each**fit.shape) for each in hazards], axis=0)
    counted = [np.bincount(spans.asset, spans.repairs * (spans.end <= edge)) for edge in edges]
    observed = np.diff(counted, axis=0)
    residual, variance = observed - expected, expected.sum(axis=1)
    if fit.history.assets >= MANY_ASSETS:
        variance = np.maximum(variance, residual.var(axis=1) * residual.shape[1])
    misses, freedom = residual.sum(axis=1), edges.size - 3
    statistic = np.sum(misses**2 / variance.clip(1e-9))
    p_value = float(special.chdtrc(freedom, statistic)) if freedom > 0 else np.nan
    poor = bool(p_value < 0.001 and np.abs(misses).sum() > 0.1 * spans.total)
    totals = observed.sum(axis=1).round().astype(int), expected.sum(axis=1)
    return RepairsByAge(p_value, poor, edges[:-1], edges[1:], *totals)
