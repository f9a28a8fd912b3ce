"""Answers from 30-digit arithmetic or a series, which share no code with any library under test."""

from dataclasses import dataclass
from functools import cached_property

import mpmath as mp
import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse, special
from scipy.sparse.linalg import spsolve

mp.mp.dps = 30
Array = NDArray[np.float64]


@dataclass
class WeibullAge:
    """Age replacement at a planned cost of one and the continuous rate r."""

    shape: float
    scale: float
    failure_cost: float
    r: float

    def cost(self, age: float) -> float:
        failures, planned, length = self._cycle(mp.mpf(age) / self.scale)
        return float((self.failure_cost * failures + planned) / length / self.scale)

    @cached_property
    def least(self) -> float:
        """The hazard is monotone, so the first-order condition has one root or none."""

        def condition(log_age: float) -> float:
            age = mp.exp(log_age)
            failures, _, length = self._cycle(age)
            gain = self.shape * age ** (self.shape - 1) * length - failures
            return float(mp.log(gain * self._loss))

        last = np.log(self._last)
        if self.shape <= 1 or condition(last) < 0:
            return self.cost(np.inf)
        root = optimize.brentq(condition, -20 / self.shape, last, xtol=1e-9)
        return self.cost(self.scale * np.exp(root))

    @property
    def _loss(self) -> float:
        """What a failure adds to the cost of a cycle."""
        return self.failure_cost - 1

    @property
    def _last(self) -> float:
        """The age, in units of the scale, that e^-60 survive."""
        return 60 ** (1 / self.shape)

    def _cycle(self, age: mp.mpf) -> tuple[mp.mpf, mp.mpf, mp.mpf]:
        age, r = min(age, mp.mpf(self._last)), mp.mpf(self.r) * self.scale

        def alive(t: mp.mpf) -> mp.mpf:
            return mp.exp(-r * t - t**self.shape)

        length = mp.quad(alive, [0, 1, age] if age > 1 else [0, age])
        return 1 - r * length - alive(age), alive(age), length


class WeibullRepair(WeibullAge):
    """The same with minimal repair, whose discounted repairs are an incomplete gamma function."""

    @property
    def _loss(self) -> float:
        return self.failure_cost

    @property
    def _last(self) -> float:
        return 1e12

    def cost(self, age: float) -> float:
        if age == np.inf and not self.r:
            return 0.0 if self.shape < 1 else np.inf
        return super().cost(age)

    def _cycle(self, age: mp.mpf) -> tuple[mp.mpf, mp.mpf, mp.mpf]:
        r = mp.mpf(self.r) * self.scale
        if not r:
            return age**self.shape, mp.mpf(1), age
        repairs = self.shape * mp.gammainc(self.shape, 0, r * age) / r**self.shape
        return repairs, mp.exp(-r * age), -mp.expm1(-r * age) / r


def gamma_renewals(shape: float, scale: float, times: Array) -> Array:
    """The n-th failure of a gamma lifetime has a gamma distribution too."""
    shapes = shape * np.arange(1, (2 * times.max() / scale + 100) / shape)
    return special.gammainc(shapes, times[:, None] / scale).sum(axis=1)


def weibull_fit(time: Array, event: Array, entry: Array) -> Array:
    """Shape and scale at the root of the profile score, summed in extended precision."""
    time, entry = time.astype(np.longdouble), entry[entry > 0].astype(np.longdouble)

    def exposure(shape: float, moment: int = 0) -> float:
        return time**shape @ np.log(time) ** moment - entry**shape @ np.log(entry) ** moment

    def score(shape: float) -> float:
        return 1 / shape + np.log(time[event]).mean() - exposure(shape, 1) / exposure(shape)

    shape = optimize.brentq(score, 0.5, 20, xtol=1e-15)
    return np.array([shape, (exposure(shape) / event.sum()) ** (1 / shape)], dtype=float)


def decision_values(
    costs: Array, transitions: sparse.csr_array, alpha: float, near: Array
) -> Array:
    """The fixed point of the Bellman equation, from residuals in extended precision."""
    values, rows = near.astype(np.longdouble), np.arange(near.size)
    for _ in range(50):
        each = (costs + alpha * (transitions.astype(np.longdouble) @ values)).reshape(near.size, -1)
        residual = each.min(axis=1) - values
        if np.abs(residual).max() < 50 * np.finfo(np.longdouble).eps * np.abs(values).max():
            return values.astype(float)
        chosen = transitions[rows * each.shape[1] + each.argmin(axis=1)]
        system = sparse.eye_array(near.size) - alpha * chosen
        values += spsolve(system.tocsc(), residual.astype(float))
    raise ArithmeticError("the Bellman equation did not settle")
