import numpy as np
import pytest
from scipy import stats

import lccmaint as lm
from lccmaint.models.risk import ReplacementRisk

CYLINDER = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81).first_passage(100)
COSTS = {"preventive_cost": 30_000, "failure_cost": 100_000, "discount_rate": 0.05}


def test_the_cylinder_in_whole_years():
    curve = ReplacementRisk(CYLINDER, **COSTS).curve()
    assert list(curve.mean) == [*range(1, 76), np.inf]
    assert (curve.mean[13], curve.sd[13]) == pytest.approx((35_807.37, 6_787.23), abs=0.005)
    assert (curve.mean[75], curve.sd[75]) == pytest.approx((88_410.45, 5_322.36), abs=0.005)
    assert (curve.cheapest(), curve.cheapest(1), curve.least_certain()) == (13, 12, 15)


def test_a_short_range_is_extended_to_the_cheapest_age():
    assert ReplacementRisk(CYLINDER, **COSTS).curve(9).cheapest() == 13


@pytest.mark.parametrize(
    ("life", "whole_years"),
    [
        (stats.weibull_min(3, scale=0.5), False),  # several failures a year
        (stats.norm(6.9, 0.1), False),  # the best age lies between two whole years
        (stats.expon(scale=6), False),  # half a year's delay is much of a life
        (stats.weibull_min(3, scale=20), True),
    ],
)
def test_whole_years_are_kept_only_where_they_are_fine_enough(life, whole_years):
    risk = ReplacementRisk(life, **COSTS)
    assert risk.whole_years == whole_years
    least = risk.continuous.present_value(risk.continuous.optimum().interval)
    assert risk.continuous.present_value(risk.curve().cheapest()) <= 1.01 * least


def test_too_few_histories_leave_a_budgets_interval_open():
    risk = ReplacementRisk(CYLINDER, **COSTS)
    budget = risk.budget(13, 0.99, histories=100)
    low, high = budget.confidence_interval()
    assert 0 < low <= budget.amount < high == np.inf
    assert np.isnan(risk.budget(13, most_cycles=1).confidence_interval()).all()


def test_a_budget_limits_its_work():
    risk = ReplacementRisk(CYLINDER, **COSTS)
    assert risk.budget(13, histories=2000).costs.size == 2000
    assert 1000 < risk.budget(13, histories=10**7, most_cycles=1e5).costs.size < 5000
    assert risk.budget(13, 0.99, histories=10**7, most_cycles=5e4).costs.size == 5000
    hourly = ReplacementRisk(stats.expon(scale=1e-4), **COSTS).budget(np.inf)
    mean, variance = 1e9 / np.log(1.05), 1e14 / np.log(1.05**2)  # the paper's section 6.2
    assert hourly.simulated is None
    assert hourly.amount == pytest.approx(stats.norm.ppf(0.95, mean, variance**0.5))
