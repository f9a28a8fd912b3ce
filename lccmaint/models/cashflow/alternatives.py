"""Life-cycle costing of mutually exclusive options over one study period.

An amount A at year-0 prices that is paid at time t has the present value

    A · (1 + e)^t / (1 + d)^t,

with the real escalation e and the real discount rate d; either may change by year. An option's
life-cycle cost (LCC) adds these over the study period, less the residual values at its end. The
measures follow NIST's BLCC program.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lccmaint.core import checks
from lccmaint.core.checks import FloatArray
from lccmaint.core.fixed import Fixed
from lccmaint.core.plotting import Axes, axes
from lccmaint.errors import InputError
from lccmaint.models.cashflow import sensitivity
from lccmaint.models.cashflow.items import CostItem, entries, named
from lccmaint.models.cashflow.measures import ROUNDING, Measures, Payback
from lccmaint.models.cashflow.montecarlo import Draws, draw_costs
from lccmaint.models.cashflow.rates import Rates, by_year, compound, real_rates, years_of
from lccmaint.models.cashflow.sensitivity import Input, Lever, Swing, Switch
from lccmaint.models.cashflow.streams import RandomItem, Stream, certain_streams
from lccmaint.models.cashflow.tables import Columns

MOST_DRAWS = 1_000_000


class Alternatives(Fixed):
    """Options compared by their life-cycle cost (LCC) over one study period.

    Parameters
    ----------
    options : mapping
        ``{option: {name: item}}``, where an item is a `CostItem` or a dict of its arguments. The
        first option is the base case.
    study_period : int
        The number of years compared.
    discount_rate : float or mapping
        The real rate, or bands of rates as ``{first year: rate}``.
    timing : {"end_of_year", "mid_year"}, optional
        At mid-year, the costs with ``every=1`` are paid half a year earlier.
    prices : mapping, optional
        Prices that items share, by name: a number, a `Range`, or a dict with an ``amount`` and an
        ``escalation``. The Monte Carlo draws each once for all options.
    nominal_discount_rate : float or mapping, optional
        In place of `discount_rate`: the rate including `inflation`.
    inflation : float, optional
        General inflation, which turns nominal rates into real ones.

    Attributes
    ----------
    cheapest : str
        The option with the least LCC; of equal ones, the first.
    real_rates : array
        The real discount rate of years 1, 2, ..., as far as it changes.
    discount_factors : array
        For the end of years 0 to `study_period`.
    longest_period : int
        The longest study period that `switching_values` tries.

    Examples
    --------
    >>> heating = Alternatives(
    ...     {
    ...         "Boiler": {"Unit": {"amount": 20_000, "life": 15},
    ...                    "Fuel": {"amount": 4000, "every": 1, "escalation": 0.02}},
    ...         "Heat pump": {"Unit": {"amount": 42_000, "life": 20},
    ...                       "Power": {"amount": 2100, "every": 1}},
    ...     },
    ...     study_period=40,
    ...     discount_rate=0.035,
    ... )
    >>> heating.cheapest, round(heating.measures().net_savings)
    ('Heat pump', 49734)
    """

    def __init__(
        self,
        options: Mapping[str, Mapping[str, CostItem | Mapping[str, Any]]],
        *,
        study_period: int,
        discount_rate: Rates | None = None,
        timing: Literal["end_of_year", "mid_year"] = "end_of_year",
        prices: Mapping[str, Any] | None = None,
        nominal_discount_rate: Rates | None = None,
        inflation: float | None = None,
    ) -> None:
        if discount_rate is None and nominal_discount_rate is None:
            raise InputError("give a discount_rate, or a nominal_discount_rate and inflation")
        if timing not in ("end_of_year", "mid_year"):
            raise InputError(f"timing must be end_of_year or mid_year, not {timing}")
        if inflation is not None:
            inflation = checks.single("inflation", by_year("inflation", inflation).squeeze())
        self.study_period = period = years_of("study_period", study_period)
        self.discount_rate, self.nominal_discount_rate = discount_rate, nominal_discount_rate
        self.timing, self.inflation = timing, inflation
        self.real_rates = real_rates(
            "discount_rate", discount_rate, nominal_discount_rate, inflation
        )
        self.discount_factors = 1 / compound(self.real_rates, np.arange(period + 1))
        self.longest_period = years = max(period, min(max(2 * period, 30), 200))
        self.entries = tuple(entries(options, prices or {}, period, inflation))
        self.options = tuple(options)
        self._random, streams = {}, list[Stream]()
        for entry in self.entries:
            with named(f"{entry.option}, {entry.name}"):
                if compound(entry.escalation, years) > 1e100:
                    raise InputError("its escalation compounds beyond any meaningful amount")
                if entry.item.lifetime is None:
                    streams += certain_streams(entry, years, timing == "mid_year")
                else:
                    self._random[entry] = RandomItem(entry, self.real_rates, period, years)
                    streams += self._random[entry].streams()
        self.streams = tuple(streams)
        self._add_up()
        self.cheapest = self.options[sensitivity.cheapest(self._costs)]

    @property
    def uncertain(self) -> bool:
        """Whether any amount is a range, or any item fails at random."""
        ranges = (x for stream in self.streams for x in (stream.amount, stream.price))
        return bool(self._random) or any(x.min < x.max for x in ranges)

    def life_cycle_costs(self) -> dict[str, float]:
        """Each option's LCC, with ranges at their likely values and failures as expected."""
        return dict(zip(self.options, self._costs.tolist(), strict=True))

    def measures(self, option: str | None = None) -> Measures:
        """LCC, equivalent annual cost, net savings, SIR, AIRR and paybacks of one option.

        Parameters
        ----------
        option : str, optional
            By default the cheapest. It is compared with the base case.
        """
        at, factors = self._place(option), self.discount_factors
        added = float(self._invested[at] - self._invested[0])
        net = float(self._costs[0] - self._costs[at])
        noise = ROUNDING * np.abs(self._worth[[0, at]]).sum()
        saved = net + added if abs(net + added) > noise else 0.0
        sir = saved / added if added > noise else np.nan
        return Measures(
            self.options[at],
            life_cycle_cost=float(self._costs[at]),
            equivalent_annual_cost=float(self._costs[at] / factors[1:].sum()),
            net_savings=net,
            added_investment=added,
            operating_savings=saved,
            sir=sir,
            airr=float((sir / factors[-1]) ** (1 / self.study_period) - 1) if sir > 0 else np.nan,
            simple_payback=Payback.of(self._cash[0], self._cash[at]),
            discounted_payback=Payback.of(self._worth[0], self._worth[at]),
        )

    def cash_flows(self, option: str | None = None) -> Columns:
        """One option's costs by year in constant prices, and their present values.

        The last year is net of residual values. With `inflation`, a further column gives the
        costs in current prices.

        Parameters
        ----------
        option : str, optional
            By default the cheapest.
        """
        at = self._place(option)
        columns = {"year": np.arange(self.study_period + 1), "cost": self._cash[at].copy()}
        if self.inflation is not None:
            columns["nominal_cost"] = self._nominal[at].copy()
        worth = self._worth[at].copy()
        return Columns(columns | {"present_value": worth, "cumulative": worth.cumsum()})

    def breakdown(self) -> Columns:
        """Each item's present value, which is its `costs` plus a negative `residual_value`."""
        totals = {entry: np.zeros(2) for entry in self.entries}
        for stream, worth in self._unit_worth.items():
            left = stream.residual[self.study_period] * self.discount_factors[-1]
            totals[stream.entry] += stream.likely * np.array([worth - left, left])
        costs, residual = np.reshape(list(totals.values()), (-1, 2)).T
        labels = {"option": "option", "item": "name", "category": "category", "kind": "kind"}
        return Columns(
            {name: [getattr(entry, key) for entry in totals] for name, key in labels.items()}
            | {"costs": costs, "residual_value": residual, "present_value": costs + residual}
        )

    def replacements(self) -> Columns:
        """For each item with a lifetime: its planned age, expected replacements, and their spread.

        `cost_sd` is the standard deviation of the item's present value.
        """
        items = list(self._random.values())
        counts = np.reshape([np.sum(item.counts(), axis=1) for item in items], (-1, 2))
        return Columns(
            {
                "option": [item.entry.option for item in items],
                "item": [item.entry.name for item in items],
                "replace_at": np.array([item.replace_at for item in items]),
                "planned": counts[:, 1],
                "failures": counts[:, 0],
                "failures_sd": np.array([item.failures_sd() for item in items]),
                "cost_sd": np.array([item.cost_sd() for item in items]),
            }
        )

    def switching_values(self) -> list[Switch]:
        """The discount rates, study periods and amounts at which another option becomes cheapest.

        One input moves at a time, and planned replacement ages stay as they are. Bands of rates
        move together, and the first band's real rate is reported. Amounts come in order of the
        relative change that they need.
        """
        rate, names = float(self.real_rates[0]), self.options
        return [
            *sensitivity.rate_switches(self._costs_at, rate, names),
            *sensitivity.period_switches(self._by_period.T, self.study_period, names),
            *sensitivity.amount_switches(self._levers, self._costs, names),
        ]

    def tornado(self, change: float = 0.2, rate_change: float = 0.01) -> list[Swing]:
        """How each input moves the cheapest option's lead over the runner-up, widest swing first.

        With a single option the outcome is its LCC.

        Parameters
        ----------
        change : float, optional
            The share by which an amount without a range goes down and up.
        rate_change : float, optional
            What is taken off and added to the discount rate.
        """
        change, step = checks.amount("change", change), checks.amount("rate_change", rate_change)
        weights, best = np.zeros(len(self.options)), self._place(None)
        weights[best] = -1
        weights[next((i for i in self._costs.argsort(kind="stable") if i != best), best)] = 1
        rates = (self.real_rates[0] + np.array([-step, step])).tolist()
        ends = [float(weights @ self._costs_at(rate)) for rate in rates]
        swings, lead = [Swing(Input("discount_rate"), *rates, *ends)], float(weights @ self._costs)
        for lever in self._levers:
            low, likely, high = vars(lever.amount).values()
            if low == high:
                low, high = sorted([likely * (1 - change), likely * (1 + change)])
            slope = float(weights @ lever.slopes)
            outcomes = (lead + slope * (value - likely) for value in (low, high))
            swings.append(Swing(lever.input, low, high, *outcomes))
        swings = [swing for swing in swings if swing.at_low != swing.at_high]
        return sorted(swings, key=lambda swing: -abs(swing.at_high - swing.at_low))

    def simulate(self, draws: int = 10_000, *, seed: int = 0) -> Draws:
        """A Monte Carlo simulation of the ranges and lifetimes, with each option's chance to win.

        Shared prices are drawn once for all options, and everything else independently.

        Parameters
        ----------
        draws : int, optional
            How many times to draw every uncertain input.
        seed : int, optional
            The same seed gives the same draws.
        """
        if (draws := checks.whole_number("draws", draws)) > MOST_DRAWS:
            raise InputError(f"draws must be at most {MOST_DRAWS:,}")
        seed = checks.whole_number("seed", seed, least=0)
        return draw_costs(self.options, self._unit_worth, self._random, draws, seed)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each option's cumulative present value by year.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current axes.
        """
        ax = axes(ax, "Year", "Cumulative present value")
        for name, worth in zip(self.options, self._worth, strict=True):
            ax.plot(worth.cumsum(), label=name)
        return ax

    def _add_up(self) -> None:
        """Each option's payments by year and by time, and its LCC for every study period."""
        period, rates, count = self.study_period, self.real_rates, len(self.options)
        factors = 1 / compound(rates, np.arange(self.longest_period + 1))
        self._unit_worth: dict[Stream, float] = {}
        self._by_period, self._invested = np.zeros((count, factors.size)), np.zeros(count)
        payments = [(np.zeros(1), np.zeros(1), np.zeros(1, int))]
        for stream in self.streams:
            at, worth = self._place(stream.entry.option), stream.by_period(rates, factors)
            self._unit_worth[stream] = float(worth[period])
            self._by_period[at] += stream.likely * worth
            self._invested[at] += (
                stream.likely * worth[period] * (stream.entry.kind == "investment")
            )
            times, units = stream.within(period)
            paid = stream.likely * np.append(units, stream.residual[period])
            payments.append((np.append(times, period), paid, np.full(paid.size, at)))
        times, paid, owner = map(np.concatenate, zip(*payments, strict=True))
        self._times, when = np.unique(times, return_inverse=True)
        self._paid = np.zeros((count, self._times.size))
        np.add.at(self._paid, (owner, when), paid)
        self._costs = self._by_period[:, period]
        self._cash, self._worth, self._nominal = (
            np.array(
                [
                    np.bincount(np.ceil(self._times).astype(int), row * weight, period + 1)
                    for row in self._paid
                ]
            )
            for weight in (
                1.0,
                1 / compound(rates, self._times),
                (1 + (self.inflation or 0)) ** self._times,
            )
        )

    def _costs_at(self, rate: float) -> FloatArray:
        """The LCCs when the first year's discount rate is this, and the others move with it."""
        rates = self.real_rates + (rate - self.real_rates[0])
        return self._paid @ (1 / compound(rates, self._times))

    @cached_property
    def _levers(self) -> list[Lever]:
        levers: dict[Input, Lever] = {}
        for stream, worth in self._unit_worth.items():
            entry, parts = stream.entry, []
            if getattr(entry.item, stream.key) is not None:
                parts.append(
                    (Input(stream.key, entry.name, entry.option), stream.amount, stream.price)
                )
            if stream.key == "quantity":
                owner = (entry.name, entry.option) if entry.shared is None else (entry.shared,)
                parts.append((Input("price", *owner), stream.price, stream.amount))
            for name, amount, other in parts:
                lever = levers.setdefault(name, Lever(name, amount, np.zeros(len(self.options))))
                lever.slopes[self._place(entry.option)] += other.likely * worth
        return list(levers.values())

    def _place(self, option: str | None) -> int:
        if option is not None and option not in self.options:
            raise InputError(f"there is no option {option}: choose from {', '.join(self.options)}")
        return self.options.index(self.cheapest if option is None else option)
