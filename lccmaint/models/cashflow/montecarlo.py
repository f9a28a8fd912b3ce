"""Random life-cycle costs, from amounts given as ranges and from items that fail at random."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.display import Table
from lccmaint.models.cashflow.items import Entry, Range
from lccmaint.models.cashflow.measures import ROUNDING
from lccmaint.models.cashflow.streams import RandomItem, Stream


@dataclass(frozen=True, eq=False)
class Draws(Table):
    """Random life-cycle `costs`: a row for each of the `options`, and a column for each draw."""

    options: tuple[str, ...]
    costs: FloatArray = field(repr=False)

    @property
    def chance_cheapest(self) -> dict[str, float]:
        """The share of draws in which each option costs least. A tie is shared out equally."""
        least = self.costs.min(axis=0)
        wins = self.costs <= least + ROUNDING * np.abs(least)
        return dict(zip(self.options, (wins / wins.sum(axis=0)).mean(axis=1).tolist(), strict=True))

    def _columns(self) -> dict[str, Any]:
        low, high = np.percentile(self.costs, [5, 95], axis=1)
        return {
            "option": self.options,
            "chance_cheapest": list(self.chance_cheapest.values()),
            "mean": self.costs.mean(axis=1),
            "sd": self.costs.std(axis=1),
            "percentile_5": low,
            "percentile_95": high,
        }


def draw_costs(
    options: Sequence[str],
    worth: Mapping[Stream, float],
    random: Mapping[Entry, RandomItem],
    draws: int,
    seed: int,
) -> Draws:
    """Draw one input at a time, so that memory holds little but the totals."""
    generator = np.random.default_rng(seed)

    def draw(amount: Range) -> Any:
        if amount.min == amount.max:
            return amount.likely
        return generator.triangular(amount.min, amount.likely, amount.max, draws)

    prices = {s.entry.shared: s.entry.price for s in worth if s.entry.shared is not None}
    shared = {name: draw(price) for name, price in prices.items()}
    costs, entry, lives = np.zeros((len(options), draws)), None, {}
    for stream, value in worth.items():
        if stream.entry is not entry:
            entry = stream.entry
            lives = random[entry].simulate(draws, generator) if entry in random else {}
        is_shared = stream.key == "quantity" and entry.shared is not None
        price = shared[entry.shared or ""] if is_shared else draw(stream.price)
        costs[options.index(entry.option)] += draw(stream.amount) * (
            price * lives.get(stream.key, value)
        )
    return Draws(tuple(options), costs)
