import numpy as np
import pytest
from scipy import integrate, stats

from lccmaint import ShockProcess
from lccmaint.errors import InputError


def test_exponential_damage_is_a_race_between_two_poisson_counts():
    process = ShockProcess(shock_rate=2, mean_damage=5, sd_damage=5)
    times, levels = np.array([0.01, 3, 200]), np.array([1e-3, 30, 2000])
    expected = stats.skellam.sf(0, 2 * times[:, None], levels / 5)
    assert process.exceedance(times, levels) == pytest.approx(expected, rel=1e-8)
    assert process.exceedance(0, 1) == 0


def test_the_moments_are_those_of_the_distribution():
    process = ShockProcess(shock_rate=3, mean_damage=5, sd_damage=2)
    levels = np.linspace(1e-9, 200, 4001)
    tail = process.exceedance(1, levels)
    mean, square = integrate.simpson([tail, 2 * levels * tail], x=levels)
    assert (mean, square - mean**2) == pytest.approx((process.mean_rate, process.sd_rate**2))


def test_bad_input():
    with pytest.raises(InputError, match="sd_damage"):
        ShockProcess(shock_rate=1, mean_damage=1, sd_damage=0)
