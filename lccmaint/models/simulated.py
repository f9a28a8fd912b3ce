"""Each policy played out with random numbers, as a check on its formula.

A simulation reads a model's inputs and shares none of its code. It draws independent renewal
cycles and divides their mean discounted cost by their mean discounted length ∫ e^(−rt) dt, which
estimates the cost rate. Intervals must be finite.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray

_PROPOSALS, _DRAWS = 50_000, 500


@dataclass(frozen=True)
class Estimate:
    """A simulated cost rate, and what one more failure in all its cycles would have added."""

    cost_rate: float
    standard_error: float
    one_failure: float = 0.0


class Simulator:
    """Seeded simulations of `cycles` renewal cycles each."""

    def __init__(self, cycles: int = 50_000, seed: int = 0) -> None:
        self.cycles = cycles
        self.random = np.random.default_rng(seed)

    def age(self, model: Any, interval: float) -> Estimate:
        """Age replacement, at once or at the next opportunity."""
        return _ratio(model, *self._age(model, interval, self._draw(model.lifetime)))

    def block(self, model: Any, interval: float) -> Estimate:
        """Block replacement, at once or at the next opportunity."""

        def after(last: FloatArray, _: Any) -> FloatArray:
            return last + self._draw(model.lifetime, len(last))

        return _ratio(model, *self._block(model, interval, after))

    def minimal_repair(self, model: Any, interval: float) -> Estimate:
        """Block replacement whose repairs leave the age as it was."""

        def after(last: FloatArray, _: Any) -> FloatArray:
            return model.lifetime.isf(model.lifetime.sf(last) * self.random.random(len(last)))

        return _ratio(model, *self._block(model, interval, after))

    def group(self, model: Any, interval: float, multiples: Mapping[str, float]) -> Estimate:
        """Components replaced at multiples of one interval, and a set-up at each."""
        visit = np.full(2, float(interval))
        parts = [_ratio(model, model.setup_cost * _worth(model, visit), visit)]
        for name, part in model.components.items():
            simulate = self.block if np.isfinite(multiples[name]) else self.age
            parts.append(simulate(part, multiples[name] * interval))
        return _total(parts)

    def inspection(self, model: Any, times: ArrayLike) -> Estimate:
        """Inspection for a hidden failure at the given ages, and on at the last spacing."""
        life, ages = self._draw(model.lifetime), np.append(0.0, times)
        spacing = ages[-1] - ages[-2]
        listed = np.searchsorted(ages[1:-1], life)
        further = np.ceil((life - ages[-1]) / spacing).clip(0)
        end = ages[listed + 1] + spacing * further
        paid = np.cumsum(_worth(model, ages[1:]))[listed]
        paid += _worth(model, ages[-1]) * _visits(model, spacing, further)
        cost = (
            model.inspection_cost * paid
            + model.failure_cost * _worth(model, end)
            + model.downtime_cost * (_span(model, end) - _span(model, life))
        )
        return _ratio(model, cost, end)

    def inspect_and_replace(self, model: Any, interval: float, inspections: int) -> Estimate:
        """Even inspection for a hidden failure, with replacement at the last inspection."""
        life, spacing = self._draw(model.lifetime), interval / inspections
        return _inspected(model, spacing, np.minimum(np.ceil(life / spacing), inspections), life)

    def separately(self, model: Any, ages: Mapping[str, float]) -> Estimate:
        """Components that are each replaced at an age of their own."""
        return _total([self.age(part, ages[name]) for name, part in model.components.items()])

    def delay_time(self, model: Any, interval: float) -> Estimate:
        """Defects that arise at random and fail unless an inspection comes first."""
        defects = self.random.poisson(model.defect_rate * interval, self.cycles)
        cycle = np.repeat(np.arange(self.cycles), defects)
        fails = self.random.uniform(0, interval, len(cycle)) + self._draw(model.delay, len(cycle))
        each = np.where(fails <= interval, model.failure_cost, model.repair_cost)
        each = each * _worth(model, np.minimum(fails, interval))
        end = np.full(self.cycles, float(interval))
        cost = np.bincount(cycle, each, self.cycles) + model.inspection_cost * _worth(model, end)
        return _ratio(model, cost, end)

    def condition_based(self, model: Any, interval: float, limit: float) -> Estimate:
        """Inspection of a gamma or shock process, with renewal at the limit."""
        process, level = model.process, model.failure_level
        if hasattr(process, "shock_rate"):
            return _inspected(model, interval, *self._shocks(process, level, interval, limit))
        rates = np.full(self.cycles, process.mean_rate)
        passages = self._wear(rates, process.sd_rate / process.mean_rate, level, interval, limit)
        return _inspected(model, interval, *passages)

    def markov_inspection(self, model: Any, interval: float, limit: Any) -> Estimate:
        """Inspection of a finite-state process, with renewal from the limit state on."""
        names = list(model.rates)
        rates = np.array([[row.get(name, 0.0) for name in names] for row in model.rates.values()])
        state, clock = np.zeros(self.cycles, int), np.zeros(self.cycles)
        marginal = np.full(self.cycles, 0.0 if limit == names[0] else np.inf)
        while (going := np.flatnonzero(state < len(names) - 1)).size:
            waits = self.random.exponential(size=(len(going), len(names)))
            with np.errstate(divide="ignore"):
                waits /= rates[state[going]]
            state[going] = waits.argmin(axis=1)
            clock[going] += waits.min(axis=1)
            over = state >= names.index(limit)
            marginal[over] = np.minimum(marginal, clock)[over]
        return _inspected(model, interval, np.maximum(np.ceil(marginal / interval), 1), clock)

    def decisions(
        self,
        options: Mapping[Any, Mapping[Any, tuple[float, Mapping[Any, float]]]],
        probabilities: Mapping[Any, Mapping[Any, float]],
        discount_rate: float = 0.0,
        periods: int = 1000,
    ) -> Estimate:
        """A decision process from its first state, taking each action with a given probability.

        Discounting is a chance 1 − α each period of starting afresh. Each of 400 assets is
        followed for twice `periods`, and the first half is left out.
        """
        names = list(options)
        pairs = [(state, action) for state in names for action in options[state]]
        costs = np.array([options[state][action][0] for state, action in pairs])
        take = [[probabilities.get(s, {}).get(a, 0) * (s == n) for s, a in pairs] for n in names]
        move = [[options[s][a][1].get(name, 0) for name in names] for s, a in pairs]
        take_below, move_below = np.cumsum(take, axis=1)[:, :-1], np.cumsum(move, axis=1)[:, :-1]
        state, total = np.zeros(400, int), np.zeros(400)
        for period in range(2 * periods):
            choice, chance, restart = self.random.random((3, len(state), 1))
            pair = (choice >= take_below[state]).sum(axis=1)
            total += costs[pair] * (period >= periods)
            state = (chance >= move_below[pair]).sum(axis=1)
            state[restart[:, 0] > 1 / (1 + discount_rate)] = 0
        annualising = np.log1p(discount_rate) * (1 + 1 / discount_rate) if discount_rate else 1
        return _mean(total / periods * annualising)

    def weibull_belief(
        self, model: Any, interval: float, *, belief: Any, block: bool = False
    ) -> Estimate:
        """Age or block replacement, averaged over shapes and scales drawn from the posterior."""
        shapes, scales = (
            self._draw(prior, _PROPOSALS) for prior in (belief.shape_prior, belief.scale_prior)
        )
        likelihood = np.zeros(_PROPOSALS)
        with np.errstate(over="ignore"):
            for age in np.append(belief.failures, belief.survivals):
                likelihood -= (age / scales) ** shapes
        for age in belief.failures:
            likelihood += np.log(shapes) + shapes * np.log(age / scales)
        drawn, effective = self._resample(likelihood)

        def after(last: FloatArray, going: Any) -> FloatArray:
            return last + scales[drawn[going]] * self.random.weibull(shapes[drawn[going]])

        if block:
            return _mean_ratio(model, *self._block(model, interval, after), effective)
        lives = after(np.zeros(self.cycles), slice(None))
        return _mean_ratio(model, *self._age(model, interval, lives), effective)

    def rate_belief(
        self,
        model: Any,
        interval: float,
        *,
        belief: Any,
        failure_level: float,
        times: ArrayLike,
        readings: ArrayLike,
    ) -> Estimate:
        """Age replacement, averaged over rates of wear drawn to match one unit's readings."""
        rates = self._draw(belief.mean_rate_prior, _PROPOSALS)
        scales, (level, likelihood) = rates * belief.variation**2, np.zeros((2, _PROPOSALS))
        shapes = np.diff(times, prepend=0) / belief.variation**2
        for shape, reading in zip(shapes, np.asarray(readings), strict=True):
            if error := belief.measurement_sd:
                # Drawing the true level near its reading wastes fewer draws than the reverse.
                if error < np.median(scales) * np.sqrt(shape) and shape > 1:
                    rise = (self.random.normal(reading, error, _PROPOSALS) - level).clip(1e-300)
                    likelihood += (shape - 1) * np.log(rise) - shape * np.log(scales)
                    likelihood -= rise / scales
                else:
                    rise = self.random.gamma(shape, scales)
                    likelihood -= ((level + rise - reading) / error) ** 2 / 2
            else:
                rise = reading - level
                likelihood -= shape * np.log(scales) + rise / scales
            level += rise
        drawn, effective = self._resample(likelihood)
        lives = self._wear(rates[drawn], belief.variation, failure_level, interval, 0)[1]
        return _mean_ratio(model, *self._age(model, interval, lives), effective)

    def _resample(self, log_likelihood: FloatArray) -> tuple[Any, float]:
        """A prior draw for each cycle, chosen by likelihood, and what number they are worth."""
        weights = np.exp(log_likelihood - log_likelihood.max())
        weights /= weights.sum()
        drawn = self.random.choice(len(weights), _DRAWS, p=weights)
        return drawn[np.arange(self.cycles) % _DRAWS], 1 / (1 / _DRAWS + weights @ weights)

    def _draw(self, distribution: Any, count: int | None = None) -> FloatArray:
        values = np.zeros(self.cycles if count is None else count)
        if distribution.sf(0) < 0.5:
            return distribution.isf(distribution.sf(0) * self.random.random(len(values)))
        # A life is positive, so one that is not is drawn again.
        while (again := values <= 0).any():
            values[again] = distribution.rvs(size=again.sum(), random_state=self.random)
        return values

    def _age(self, model: Any, interval: float, life: FloatArray) -> tuple[FloatArray, FloatArray]:
        planned = self._planned(model, interval)
        end = np.minimum(life, planned)
        cost = np.where(life <= planned, model.failure_cost, model.preventive_cost)
        return cost * _worth(model, end), end

    def _planned(self, model: Any, interval: float) -> FloatArray:
        wait = 1 / getattr(model, "opportunity_rate", np.inf)
        return interval + self.random.exponential(wait, self.cycles)

    def _block(
        self, model: Any, interval: float, after: Callable[[FloatArray, Any], FloatArray]
    ) -> tuple[FloatArray, FloatArray]:
        end = self._planned(model, interval)
        cost = model.preventive_cost * _worth(model, end)
        going, last = np.arange(self.cycles), np.zeros(self.cycles)
        while going.size:
            last = after(last, going)
            within = last <= end[going]
            going, last = going[within], last[within]
            cost[going] += model.failure_cost * _worth(model, last)
        return cost, end

    def _wear(
        self,
        rates: FloatArray,
        variation: float,
        failure_level: float,
        interval: float,
        limit: float,
    ) -> tuple[FloatArray, FloatArray]:
        """The first inspection to find the limit passed, and any earlier time of failure."""
        shape, scales = interval / variation**2, rates * variation**2
        visits, before, level = np.zeros((3, self.cycles))
        going = np.arange(self.cycles)
        while going.size:
            before[going] = level[going]
            level[going] += self.random.gamma(shape, scales[going])
            visits[going] += 1
            going = going[level[going] < limit]

        # Halve the last interval again and again: between two levels the path is a beta bridge.
        failed = level >= failure_level
        low, high, start = before[failed], level[failed], visits[failed] - 1
        for width in 0.5 ** np.arange(1, 25):
            middle = low + (high - low) * self.random.beta(shape * width, shape * width, len(low))
            early = middle >= failure_level
            low, high = np.where(early, low, middle), np.where(early, middle, high)
            start += width * ~early
        failure = np.full(self.cycles, np.inf)
        failure[failed] = start * interval
        return visits, failure

    def _shocks(
        self, process: Any, failure_level: float, interval: float, limit: float
    ) -> tuple[FloatArray, FloatArray]:
        shape = (process.mean_damage / process.sd_damage) ** 2
        clock, level, marginal = np.zeros((3, self.cycles))
        while (going := np.flatnonzero(level < failure_level)).size:
            clock[going] += self.random.exponential(1 / process.shock_rate, len(going))
            marginal = np.where(level < limit, clock, marginal)
            level[going] += self.random.gamma(shape, process.mean_damage / shape, len(going))
        return np.maximum(np.ceil(marginal / interval), 1), clock


def _inspected(model: Any, interval: float, visits: FloatArray, failure: FloatArray) -> Estimate:
    """Cycles that end at inspection number `visits`, unless a failure is noticed first."""
    end = visits * interval
    failed = failure <= end
    if model.downtime_cost is None:
        end, visits, cost = np.minimum(end, failure), visits - failed, 0.0
    else:
        cost = model.downtime_cost * (_span(model, end) - _span(model, np.minimum(end, failure)))
    renewal = np.where(failed, model.failure_cost, model.preventive_cost) * _worth(model, end)
    return _ratio(
        model, cost + renewal + model.inspection_cost * _visits(model, interval, visits), end
    )


def _worth(model: Any, time: FloatArray) -> FloatArray:
    return (1.0 + model.discount_rate) ** -time


def _span(model: Any, time: FloatArray) -> FloatArray:
    rate = np.log1p(model.discount_rate)
    return -np.expm1(-rate * time) / rate if rate else time


def _visits(model: Any, interval: float, count: FloatArray) -> FloatArray:
    """The worth of one unit paid at the end of each of so many intervals."""
    one = np.array(interval)
    return _worth(model, one) * _span(model, count * one) / _span(model, one)


def _mean_ratio(model: Any, cost: FloatArray, end: FloatArray, effective: float) -> Estimate:
    """The mean over the draws of each one's cost rate."""
    draw, length = np.arange(len(cost)) % _DRAWS, _span(model, end)
    total = np.bincount(draw, length)
    rates = np.bincount(draw, cost) / total
    # A ratio of a few dozen cycles is biased; this takes out the first-order term.
    rates += np.bincount(draw, (cost - rates[draw] * length) * length) / total**2
    return Estimate(float(rates.mean()), float(rates.std(ddof=1) / np.sqrt(effective)))


def _ratio(model: Any, cost: FloatArray, end: FloatArray) -> Estimate:
    length = _span(model, end)
    rate = cost.mean() / length.mean()
    error = _mean((cost - rate * length) / length.mean()).standard_error
    return Estimate(float(rate), error, getattr(model, "failure_cost", 0) / float(length.sum()))


def _mean(values: FloatArray) -> Estimate:
    return Estimate(float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values))))


def _total(parts: list[Estimate]) -> Estimate:
    """The sum of independent estimates."""
    rates, errors, failures = np.transpose([astuple(part) for part in parts])
    return Estimate(float(rates.sum()), float(np.linalg.norm(errors)), float(failures.sum()))
