import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import optimize, special, stats

import lccmaint as lm
from lccmaint.models.design import Dike, InitialResistance

PRICES = {"fixed_cost": 15_000, "resistance_cost": 150, "failure_surcharge": 70_000}


@given(st.floats(-5, -0.5), st.floats(5, 10), st.floats(0, 8), st.floats(0.005, 0.2))
def test_no_rise_on_a_grid_beats_the_best(chance, damage, fixed, rate):
    floods = {"flood_probability": 10**chance, "flood_cost": 10**damage, "halving_height": 0.4}
    dike = Dike(**floods, cost_per_metre=3e6, fixed_cost=10**fixed, discount_rate=rate)
    rises = np.linspace(0, 10, 2001)
    totals = (
        (rises > 0) * 10**fixed + 3e6 * rises + 10 ** (chance + damage) / 2 ** (rises / 0.4) / rate
    )
    assert totals.min() * (1 - 1e-3) <= dike.optimum().present_value <= totals.min() * (1 + 1e-12)


def test_a_dikes_floods_are_a_geometric_renewal_process():
    dike = Dike(
        flood_probability=0.2, flood_cost=9, halving_height=1, cost_per_metre=1, discount_rate=0.04
    )
    floods = lm.DiscreteRenewal(stats.geom.pmf(np.arange(1, 400), 0.1), 9, discount_rate=0.04)
    assert dike.design(1).present_value == pytest.approx(1 + floods.present_value())
    assert dike.design(1).present_value_sd == pytest.approx(floods.present_value_sd())


def test_the_best_resistance_against_brute_force():
    r, times = np.log(1.05), np.linspace(0, 45, 4501)
    levels = np.arange(140, 185, 0.5)[:, None]
    failed = special.gammaincc(times * (100 / 15 / 1.81) ** 2, levels * (100 / 15) / 1.81**2)
    failures = np.cumsum(np.diff(failed) * np.exp(-r * (times[1:] - 0.005)), axis=1)
    planned, price = ((1 - failed) * np.exp(-r * times))[:, 1:], 15_000 + 150 * levels
    totals = price + ((price + 70_000) * failures + price * planned) / (1 - failures - planned)
    row, column = np.unravel_index(totals.argmin(), totals.shape)

    wear = lm.GammaProcess(mean_rate=100 / 15, sd_rate=1.81)
    best = InitialResistance(wear, **PRICES, discount_rate=0.05).optimum()
    assert best.resistance == pytest.approx(levels[row, 0], abs=0.5)
    assert best.interval == pytest.approx(times[column + 1], abs=0.08)
    assert best.present_value == pytest.approx(totals.min(), rel=1e-5)


def test_almost_certain_wear_gives_the_design_for_a_known_life():
    known = optimize.minimize_scalar(
        lambda level: (15_000 + 150 * level) / (1 - 1.05 ** (-level / 5)), bounds=(10, 500)
    )
    wear = lm.GammaProcess(mean_rate=5, sd_rate=0.002)
    best = InitialResistance(wear, **PRICES, discount_rate=0.05).optimum()
    assert (best.resistance, best.present_value) == pytest.approx((known.x, known.fun), rel=3e-3)


def test_the_plots_ring_the_optimum():
    floods = {"flood_probability": 0.01, "flood_cost": 2e8, "halving_height": 0.4}
    wear = lm.GammaProcess(mean_rate=5, sd_rate=2)
    for model in (
        Dike(**floods, cost_per_metre=3e6, discount_rate=0.03),
        InitialResistance(wear, **PRICES, discount_rate=0.05),
    ):
        curve, ring = model.plot(Figure().subplots()).lines
        assert ring.get_ydata()[0] == pytest.approx(curve.get_ydata().min(), rel=1e-3)
