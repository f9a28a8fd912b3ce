import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from policy_checks import RATES, assert_simulated, decades
from scipy import stats

from lccmaint import BlockReplacement, GroupReplacement
from lccmaint.errors import InputError
from lccmaint.models.simulated import Simulator


def part(shape, scale, preventive_cost=1000, discount_rate=0):
    life = stats.weibull_min(shape, scale=scale)
    return BlockReplacement(
        life, preventive_cost=preventive_cost, failure_cost=20_000, discount_rate=discount_rate
    )


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_identical_components_share_the_set_up_equally(unit):
    group = GroupReplacement({name: part(3, 10 * unit) for name in "abcd"}, setup_cost=4000)
    best, alone = group.optimum(), part(3, 10, preventive_cost=2000).optimum()
    assert best.multiples == dict.fromkeys("abcd", 1)
    assert best.interval / unit == pytest.approx(alone.interval, rel=1e-5)
    assert best.cost_rate * unit == pytest.approx(4 * alone.cost_rate)
    assert best.cost_rate < sum(each.cost_rate for each in group.separately().values())


def test_against_simulation_with_a_long_lived_and_an_ageless_component():
    parts = {"seal": (3, 5), "rod": (4, 200), "fuse": (1, 30)}
    group = GroupReplacement(
        {name: part(*life, discount_rate=0.01) for name, life in parts.items()}, setup_cost=2000
    )
    best = group.optimum()
    assert best.multiples["rod"] > 20
    assert best.multiples["fuse"] == np.inf
    assert_simulated(Simulator().group(group, best.interval, best.multiples), best.cost_rate)


@settings(max_examples=8)
@given(
    st.lists(st.tuples(decades(1, 15), decades(3, 30)), min_size=2, max_size=3),
    decades(50, 3e4),
    RATES,
)
def test_the_optimum_is_global(lives, setup_cost, rate):
    parts = {str(n): part(*life, discount_rate=rate) for n, life in enumerate(lives)}
    intervals = np.geomspace(0.2, 40, 400)
    dense = setup_cost * (np.log1p(rate) / ((1 + rate) ** intervals - 1) if rate else 1 / intervals)
    for each in parts.values():
        spans = np.outer(np.arange(1, 41), intervals)
        dense += each.cost_rate(np.where(spans > 100, np.inf, spans)).min(axis=0)
    group = GroupReplacement(parts, setup_cost=setup_cost)
    best = group.optimum()
    assert best.cost_rate <= dense.min() * (1 + 1e-8)
    assert group.cost_rate(best.interval, best.multiples) == pytest.approx(best.cost_rate)


def test_a_dear_set_up_means_no_visits():
    best = GroupReplacement({"seal": part(3, 5)}, setup_cost=1e6).optimum()
    assert (best.interval, best.multiples) == (np.inf, {"seal": np.inf})


def test_bad_input():
    with pytest.raises(InputError, match="components must be a dict"):
        GroupReplacement([part(2, 1)], setup_cost=1)
    with pytest.raises(InputError, match="one discount_rate"):
        GroupReplacement({"a": part(2, 1), "b": part(2, 1, discount_rate=0.1)}, setup_cost=1)
    with pytest.raises(InputError, match="whole number"):
        GroupReplacement({"a": part(2, 1)}, setup_cost=1).cost_rate(1, {"a": 1.5})


def test_a_narrow_life_can_be_best_replaced_after_its_second_wave_of_failures():
    def narrow(mean, sd, preventive_cost, failure_cost):
        life = stats.norm(mean, sd)
        return BlockReplacement(life, preventive_cost=preventive_cost, failure_cost=failure_cost)

    parts = {"lamp": narrow(10, 0.1, 2000, 20_000), "cable": narrow(14, 0.3, 1000, 500_000)}
    best = GroupReplacement(parts, setup_cost=60_000).optimum()
    lamp = parts["lamp"].cost_rate(best.interval * np.append(np.arange(1, 13), np.inf))
    assert best.multiples == {"lamp": lamp.argmin() + 1, "cable": 1} == {"lamp": 3, "cable": 1}
    assert best.cost_rate == pytest.approx(6285.0088, abs=1e-4)
