"""What would change the cheapest option: switching values, and the bars of a tornado chart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Result
from lccmaint.models.cashflow.items import Range
from lccmaint.models.cashflow.measures import ROUNDING

HIGHEST_RATE = 0.5


@dataclass(frozen=True)
class Input(Result):
    """One number of a study: the `key` of an option's item, a shared price, or a study-wide key."""

    key: str
    item: str | None = None
    option: str | None = None


@dataclass(frozen=True)
class Switch(Result):
    """At `value` in place of the `given` one, and with all else equal, `cheapest` takes over."""

    input: Input
    given: float
    value: float
    cheapest: str


@dataclass(frozen=True)
class Swing(Result):
    """The outcome with one input at its `low` and at its `high` value, and all else equal."""

    input: Input
    low: float
    high: float
    at_low: float
    at_high: float


@dataclass(frozen=True, eq=False)
class Lever:
    """An amount, and what one more unit of it adds to each option's life-cycle cost."""

    input: Input
    amount: Range
    slopes: FloatArray


def cheapest(costs: FloatArray) -> int:
    """The place of the least cost. Of costs that differ only by rounding, the first wins."""
    return int(np.argmax(costs <= costs.min() + ROUNDING * abs(costs.min())))


def amount_switches(
    levers: Sequence[Lever], costs: FloatArray, names: Sequence[str]
) -> list[Switch]:
    """The nearest switch on either side of each amount, with the least relative change first."""
    best, found = cheapest(costs), []
    for lever in levers:
        given, closing = lever.amount.likely, lever.slopes[best] - lever.slopes
        moving = np.abs(closing) > ROUNDING * np.abs(lever.slopes).max()
        for side in (1, -1):
            rivals = np.flatnonzero(moving & (side * closing > 0))
            if rivals.size:
                steps = (costs[rivals] - costs[best]) / closing[rivals]
                nearest = np.abs(steps).argmin()
                # A cost that would have to become an income is no switching value.
                if (value := float(given + steps[nearest])) * (given or 1) >= 0:
                    found.append(Switch(lever.input, given, value, names[rivals[nearest]]))
    return sorted(found, key=lambda s: abs(s.value / s.given - 1) if s.given else np.inf)


def rate_switches(
    costs_at: Callable[[float], FloatArray], given: float, names: Sequence[str]
) -> list[Switch]:
    """The nearest switch below and above the given discount rate, between zero and 50 %."""
    best, found = cheapest(costs_at(given)), []
    for end in (min(given, 0.0), max(given, HIGHEST_RATE)):
        # Closer together near the given rate, where a switch matters most.
        rates = given + (end - given) * np.linspace(0, 1, 101) ** 2
        at = next((i for i, rate in enumerate(rates) if cheapest(costs_at(rate)) != best), 0)
        if at:
            rate = optimize.bisect(
                lambda x: 0.5 - (cheapest(costs_at(x)) == best),
                rates[at - 1],
                rates[at],
                xtol=1e-11,
            )
            rival = cheapest(costs_at(rate + np.sign(end - given) * 1e-10))
            found.append(Switch(Input("discount_rate"), given, rate, names[rival]))
    return found


def period_switches(costs: FloatArray, given: int, names: Sequence[str]) -> list[Switch]:
    """The nearest shorter and longer study period with another winner; `costs` has a row each."""
    best, found = cheapest(costs[given]), []
    for periods in (range(given - 1, 0, -1), range(given + 1, len(costs))):
        for period in periods:
            if (rival := cheapest(costs[period])) != best:
                found.append(Switch(Input("study_period"), given, period, names[rival]))
                break
    return found
