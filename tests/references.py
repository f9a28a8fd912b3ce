"""Awkward lifetimes, and answers for them that share no code with the package."""

import numpy as np
from scipy import integrate, special, stats


class TwoModes(stats.rv_continuous):
    """Three in ten fail near 4 and the rest near 20, so the cost has two valleys."""

    def _cdf(self, t):
        return 0.3 * special.ndtr((t - 4) / 0.3) + 0.7 * special.ndtr(t - 20)

    def _sf(self, t):
        return 0.3 * special.ndtr((4 - t) / 0.3) + 0.7 * special.ndtr(20 - t)

    def _pdf(self, t):
        bumps = np.exp(-(((t - 4) / 0.3) ** 2) / 2) + 0.7 * np.exp(-((t - 20) ** 2) / 2)
        return bumps / np.sqrt(2 * np.pi)

    def _stats(self):
        return 15.2, None, None, None

    def _ppf(self, share):
        early = 4 + 0.3 * special.ndtri(share / 0.3)
        return np.where(share < 0.3, early, 20 + special.ndtri((share - 0.3) / 0.7))


AWKWARD = {
    "hazard rises, then falls": stats.lognorm(0.8, scale=10),
    "very narrow": stats.norm(15, 0.05),
    "infinite density at zero": stats.gamma(0.7, scale=2),
    "bathtub": stats.exponweib(0.1, 5, scale=30),
    "no failure before 5": stats.weibull_min(0.8, loc=5, scale=10),
    "bounded": stats.uniform(2, 10),
    "heavy tail": stats.fisk(3, scale=10),
    "two modes": TwoModes(a=0)(),
}
WEIBULL = stats.weibull_min(3, scale=20)
COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000}


def quad(function, lower, upper, points=None):
    options = {"epsabs": 0, "epsrel": 1e-11, "limit": 200, "points": points}
    return integrate.quad(function, lower, upper, **options)[0]


def gamma_renewals(shape, scale, times, r=0.0):
    """The n-th failure of a gamma lifetime is gamma too, and discounting only tilts it."""
    shapes = shape * np.arange(1, 40 + (3 * np.max(times) / scale + 60) / shape)
    reached = special.gammainc(shapes, np.multiply.outer(times, 1 / scale + r)[..., None])
    return reached @ (1 + r * scale) ** -shapes


def assert_moments(sample, mean, sd):
    """Within four standard errors of the sample's mean and variance."""
    squares = (sample - sample.mean()) ** 2
    assert abs(sample.mean() - mean) < 4 * sample.std() / np.sqrt(sample.size)
    assert abs(squares.mean() - sd**2) < 4 * squares.std() / np.sqrt(sample.size)
