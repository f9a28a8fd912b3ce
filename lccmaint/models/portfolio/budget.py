"""Planned replacements that fit a yearly budget, and a bound on how good any such plan can be.

Each asset i takes one option k, the year of its next replacement, at the extra cost c_ik. That
uses u_iky of the budget B_y of year y. This is an integer programme. For any prices λ >= 0 on the
years' money, no plan that fits costs less than

    L(λ) = Σ_i min_k (c_ik + u_ik · λ) - B · λ.

The best prices come from a smoothed L, whose choices are then rounded to a plan that fits. With
many assets that is nearly optimal. A small register goes to branch and bound as well.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Table
from lccmaint.core.plotting import Axes, axes
from lccmaint.errors import InputError

_MOST_ENTRIES = 40_000_000
_SMALL = 300  # options in all


@dataclass(frozen=True, eq=False)
class Plan(Table):
    """Planned replacements within a budget, as `Portfolio.plan` returns them.

    Attributes
    ----------
    next_replacement : array
        The years until each asset's next planned replacement.
    spending, unlimited_spending : array
        Each year's planned spending under the plan, and at the optimal ages.
    extra_cost : float
        The expected present value that the limit adds.
    least_extra_cost : float
        No plan that fits can add less than this.
    """

    next_replacement: FloatArray
    spending: FloatArray
    unlimited_spending: FloatArray
    extra_cost: float
    least_extra_cost: float

    def plot(self, ax: "Axes | None" = None) -> Axes:
        """Draw each year's planned spending without the limit and under the plan.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. It is returned.
        """
        ax, years = axes(ax, "Year", "Planned spending"), self._columns()["year"]
        ax.bar(years - 0.2, self.unlimited_spending, 0.4, label="Without a limit")
        ax.bar(years + 0.2, self.spending, 0.4, label="The plan")
        return ax

    def _columns(self) -> dict[str, Any]:
        years = {"year": np.arange(1, self.spending.size + 1)}
        return years | {"spending": self.spending, "unlimited_spending": self.unlimited_spending}


def fit_to_budget(
    due: FloatArray,
    times: FloatArray,
    costs: FloatArray,
    interval: FloatArray,
    price: FloatArray,
    budget: FloatArray,
) -> Plan:
    """Choose one of each row's `times`. The last lies after the period, and so always fits."""
    moving = due < budget.size
    times, costs, price = times[moving], costs[moving], price[moving]
    usage = _usage(times, interval[moving], price)
    first_row = np.arange(len(times)) * times.shape[1]

    def spending(choice: Any) -> FloatArray:
        return usage[first_row + choice].sum(axis=0)

    choice, bound = costs.argmin(axis=1), 0.0
    wanted = spending(choice)
    if (wanted > budget).any():
        entries = usage.tocoo()
        costs.flat[entries.row[entries.data > budget[entries.col]]] = np.inf
        prices, shares = _prices(costs, usage, price, budget)
        priced = costs + (usage @ prices).reshape(costs.shape)
        bound = max(priced.min(axis=1).sum() - budget @ prices, 0.0)
        choice = _round(costs, priced, shares, usage, price, budget)
        if costs.size <= _SMALL and (found := _branch_and_bound(costs, usage, budget)):
            bound = max(bound, found[1])
            if (spending(found[0]) <= budget).all():
                choice = min(choice, found[0], key=lambda c: costs.flat[first_row + c].sum())
    planned = due.copy()
    planned[moving] = times.flat[first_row + choice]
    extra = float(costs.flat[first_row + choice].sum())
    return Plan(planned, spending(choice), wanted, extra, min(float(bound), extra))


def _usage(times: FloatArray, interval: FloatArray, price: FloatArray) -> Any:
    """What each option (row) spends in each year (column), with its repeats."""
    options = times.shape[1]
    repeats = np.ceil((options - 1 - times) / interval[:, None]).clip(0).astype(np.int32).ravel()
    if repeats.sum() > _MOST_ENTRIES:
        raise InputError(
            f"a budget for {options - 1} years leaves {repeats.sum():,} dates to choose "
            f"from, and the limit is {_MOST_ENTRIES:,}. Plan for fewer years"
        )
    starts = np.append(0, np.cumsum(repeats))
    date = np.arange(starts[-1], dtype=float) - np.repeat(starts[:-1], repeats)
    date *= np.repeat(np.repeat(interval, options), repeats)
    date += np.repeat(times.ravel(), repeats)
    year = np.minimum(date, options - 2).astype(np.int32)
    amounts = np.repeat(np.repeat(price, options), repeats)
    usage = sparse.csr_array((amounts, year, starts), shape=(times.size, options - 1))
    usage.sum_duplicates()
    return usage


def _prices(
    costs: FloatArray, usage: Any, price: FloatArray, budget: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The prices that maximise L, and each asset's shares of its options at those prices."""
    unit = price.sum() / budget.size

    def smoothed(prices: FloatArray, softness: float) -> tuple[float, FloatArray]:
        priced = costs + (usage @ prices).reshape(costs.shape)
        least = priced.min(axis=1)
        weights = np.exp(((least[:, None] - priced) / (softness * price[:, None])).clip(-60))
        total = weights.sum(axis=1)
        value = least.sum() - softness * price @ np.log(total) - budget @ prices
        return value, weights / total[:, None]

    def loss(prices: FloatArray, softness: float) -> tuple[float, FloatArray]:
        value, shares = smoothed(prices, softness)
        return -value / unit, (budget - shares.ravel() @ usage) / unit

    prices = np.zeros(budget.size)
    for softness in (3e-2, 3e-3, 3e-4):
        prices = optimize.minimize(
            loss,
            prices,
            args=(softness,),
            jac=True,
            bounds=optimize.Bounds(0, np.inf),
            options={"maxfun": 60, "gtol": 1e-4, "ftol": 1e-12, "maxcor": 30},
        ).x
    return prices, smoothed(prices, softness)[1]


def _round(
    costs: FloatArray,
    priced: FloatArray,
    shares: FloatArray,
    usage: Any,
    price: FloatArray,
    budget: FloatArray,
) -> Any:
    """Give each asset an option drawn from its shares, or the next best, then use what is left."""
    size, options = costs.shape
    # Assets that are settled go first, and then dear ones: cheap ones fill the gaps best.
    order = np.lexsort((-price, shares.max(axis=1) < 0.99))
    draws = np.empty(size)
    draws[order] = (0.5 + np.arange(size) * (np.sqrt(5) - 1) / 2) % 1
    drawn = (np.cumsum(shares, axis=1) < draws[:, None]).sum(axis=1).clip(max=options - 1)
    preference = priced.copy()
    preference[np.arange(size), drawn] = -np.inf

    choice, left = np.full(size, options - 1), budget.copy()
    urgent = np.argsort((costs[np.arange(size), drawn] - costs[:, -1]) / price, kind="stable")
    for ranking, sequence in ((preference, order), (costs, urgent), (costs, urgent)):
        for assets in np.array_split(sequence, size // 200 + 1):
            rows = (assets[:, None] * options + np.arange(options)).ravel()
            blocks = usage[rows].toarray().reshape(assets.size, options, -1)
            choice[assets] = _choose_in_turn(blocks, ranking[assets], choice[assets], left)
    return choice


def _choose_in_turn(uses: FloatArray, ranking: FloatArray, current: Any, left: FloatArray) -> Any:
    """Move each asset in turn to its best-ranked option that fits, and take that from `left`.

    All choices are guessed at once. They stand as far as the first that the earlier ones alter.
    """
    rows = np.arange(current.size)
    changes, choice, start = uses - uses[rows, current][:, None], current.copy(), 0

    def best(part: slice, room: FloatArray) -> Any:
        return np.where((changes[part] <= room).all(axis=2), ranking[part], np.inf).argmin(axis=1)

    width = rows.size
    while start < rows.size:
        part = slice(start, start + width)
        guess = best(part, left)
        taken = changes[rows[part], guess]
        checked = best(part, (left - taken.cumsum(axis=0) + taken)[:, None])
        count = min(int(np.append(checked != guess, True).argmax()) + 1, guess.size)
        done = rows[start : start + count]
        choice[done] = checked[:count]
        left -= changes[done, choice[done]].sum(axis=0)
        start, width = start + count, 2 * count + 4
    return choice


def _branch_and_bound(
    costs: FloatArray, usage: Any, budget: FloatArray
) -> tuple[Any, float] | None:
    """The best plan that a limited search finds, and its bound on all plans."""
    size, options = costs.shape
    allowed, money = np.isfinite(costs).ravel(), usage.max()
    result = optimize.milp(
        np.where(allowed, costs.ravel(), 0) / money * 1e3,
        integrality=1,
        bounds=optimize.Bounds(0, allowed),
        constraints=[
            optimize.LinearConstraint(sparse.kron(sparse.eye(size), np.ones(options)), 1, 1),
            optimize.LinearConstraint(usage.T / money, ub=budget / money),
        ],
        options={"node_limit": 200},
    )
    if result.x is None:
        return None
    return result.x.reshape(costs.shape).argmax(axis=1), result.mip_dual_bound * money / 1e3
