import numpy as np
import pytest

from lccmaint.core.quadrature import Antiderivative
from lccmaint.core.search import Optimum, minimise

GRID = np.geomspace(0.1, 10, 41)


@pytest.mark.parametrize("best", [1e-12, 0.37, 1e14])
def test_a_valley_is_followed_beyond_the_grid(best):
    found = minimise(lambda k: k / best + best / k, GRID)
    assert (found.interval / best, found.cost_rate) == pytest.approx((1, 2), rel=1e-6)


def test_a_deep_valley_between_grid_points_beats_a_wide_one():
    def cost(k):
        return np.minimum(2 + (k - 0.5) ** 2, 1.9 + 3 * np.abs(k - 5.3))

    assert GRID[cost(GRID).argmin()] < 1
    assert minimise(cost, GRID).interval == pytest.approx(5.3)


def test_the_ends():
    assert minimise(lambda k: 1 + 1 / k, GRID, never=1) == Optimum(np.inf, 1)
    assert minimise(lambda k: 1 + k, GRID).interval == 0
    assert minimise(lambda k: 1 + 1 / k, GRID, bounded=True).interval == 10


def test_a_cost_that_is_no_number_is_refused():
    with pytest.raises(ValueError, match="not a number"):
        minimise(lambda k: np.where(k > 5, np.nan, k), GRID)
    with pytest.raises(ValueError, match="no interval has a finite cost"):
        minimise(lambda k: k * np.inf, GRID)


def test_a_noisy_cost_ends_in_an_error():
    with pytest.raises(ValueError, match="too much noise"):
        minimise(lambda k: 1 + np.log(k) ** 2 + 1e-6 * np.sin(1e13 * k), GRID)


def test_an_antiderivative_finds_a_jump_and_an_infinite_slope():
    limits = np.array([0, 1e-4, 0.7, 0.72, 3])
    integral = Antiderivative(lambda t: np.sqrt(t) + (t > 0.71), [0, 3])
    exact = limits**1.5 / 1.5 + np.maximum(limits - 0.71, 0)
    assert integral(limits) == pytest.approx(exact, rel=1e-10)
