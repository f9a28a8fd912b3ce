"""A model answers for the inputs that it was built with, or says that it cannot change."""

import numpy as np
import pytest
from references import COSTS, WEIBULL
from scipy import stats

import lccmaint as lm
from lccmaint.core.fixed import Fixed


def test_every_model_is_fixed_or_frozen():
    classes = [getattr(lm, name) for name in lm.__all__ if name[0].isupper()]
    classes = [each for each in classes if each.__module__.split(".")[1] in ("core", "models")]
    assert len(classes) > 20
    for each in classes:
        assert issubclass(each, Fixed) or each.__dataclass_params__.frozen, each


def test_an_input_cannot_be_changed():
    policy = lm.AgeReplacement(WEIBULL, **COSTS, discount_rate=[0.05, 0.1])
    with pytest.raises(AttributeError, match="discount_rate cannot be changed"):
        policy.discount_rate = 0.1
    with pytest.raises(ValueError, match="read-only"):
        policy.discount_rate[0] = 0.1


def test_the_callers_arrays_stay_the_callers():
    scale = np.array([20.0, 30.0])
    assets = lm.Portfolio(stats.weibull_min(3, scale=scale), age=[1, 2], **COSTS)
    costs, best = assets.cost_rate(12), assets.optimum()
    ages = best.interval.copy()
    scale *= 2
    best.interval[:] = 0
    assert assets.cost_rate(12) == pytest.approx(costs)
    assert assets.due() == pytest.approx(ages - [1, 2])


def test_a_masked_entry_is_not_read():
    with pytest.raises(ValueError, match=r"interval .* position 1"):
        lm.AgeReplacement(WEIBULL, **COSTS).cost_rate(np.ma.array([5, 9], mask=[False, True]))
