import numpy as np
import pandas as pd
import pytest
from histories import ratings
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import linalg, stats

import lccmaint as lm

BOUNDS = {"very good": 90, "good": 80, "fair": 70, "poor": 60, "very poor": 0}
STAYS = [6, 10, 4]


def fitted(seed, stays=STAYS, assets=150, visits=4, gaps=(1, 5)):
    columns = ratings(seed, stays, assets, visits, gaps)
    return lm.fit_ratings(lm.Ratings(**columns, grades=range(len(stays) + 1)))


@pytest.mark.parametrize("wide", [False, True])
def test_ontario(field_data, tmp_path, wide):
    file = field_data / "ontario_bridges.csv"
    if wide:
        table = pd.read_csv(file).pivot(index=["bridge", "site"], columns="year", values="bci")
        table.iloc[:, ::-1].to_csv(file := tmp_path / "wide.csv")
    rated = lm.read_ratings(file, BOUNDS, missing=[0])
    fit = lm.fit_ratings(rated)
    assert (rated.pairs, fit.improved, fit.pairs) == (14_448, 1_441, 14_448 - 1_441)
    assert fit.rate == pytest.approx([0.293855, 0.497451, 0.050880, 0.051427], abs=2e-6)
    assert -2 * fit.log_likelihood == pytest.approx(11217.322012, abs=1e-5)
    moves = fit.moves()
    assert moves.observed[0].tolist() == [895, 231, 408, 29, 7]
    assert moves.expected[0].round().tolist() == [871, 407, 278, 13, 1]
    assert moves.poor and moves.worst == "very good"


@pytest.mark.parametrize("assets", [40, 400])  # few gaps are taken as they are, many interpolated
def test_the_maximum_against_scipy_s_exponential(assets):
    fit = fitted(1, assets=assets, gaps=(0.02, 9))
    pairs = fit.ratings

    def log_likelihood(rates):
        generator = np.diag(rates, 1) - np.diag([*rates, 0])
        moved = linalg.expm(pairs.gap[:, None, None] * generator)
        return np.log(moved[np.arange(pairs.pairs), pairs.before, pairs.after]).sum()

    assert fit.log_likelihood == pytest.approx(log_likelihood(fit.rate), abs=1e-4)
    for change in np.vstack([np.eye(3), -np.eye(3)]):
        assert log_likelihood(fit.rate * (1 + 1e-3 * change)) < log_likelihood(fit.rate)


def test_confidence_intervals_cover_and_the_right_model_is_not_called_poor():
    fits = [fitted(seed, gaps=(2.9, 3), assets=60) for seed in range(150)]
    limits = np.array([list(fit.confidence_intervals(0.8).values()) for fit in fits])
    rates = 1 / np.array(STAYS)
    covered = ((limits[..., 0] < rates) & (rates < limits[..., 1])).mean(axis=0)
    lives = np.array([fit.mean_life(0.8) for fit in fits])
    covered = [*covered, np.mean((lives[:, 1] < 20) & (lives[:, 2] > 20))]
    assert covered == pytest.approx([0.8] * 4, abs=0.08)
    assert sum(fit.moves().poor for fit in fits) <= 1


def test_too_few_moves_for_a_test_give_no_p_value():
    grade = ["good", "good", "poor", "good", "good", "good"]
    thin = lm.fit_ratings(lm.Ratings([0, 2, 4] * 2, list("AAABBB"), grade, ["good", "poor"]))
    assert np.isnan(thin.moves().p_value) and not thin.moves().poor
    assert 0 < fitted(1).moves().p_value < 1


@given(st.floats(1e-3, 1e3))
def test_the_unit_of_time_does_not_matter(unit):
    scaled = fitted(2, np.array(STAYS) * unit, 30, gaps=(unit, 5 * unit))
    assert scaled.rate * unit == pytest.approx(fitted(2, assets=30).rate, rel=1e-5)


def test_equal_rates_and_a_tiny_probability():
    from lccmaint.fitting.ratings import transitions

    times = np.array([1e-4, 1, 40])
    found = transitions(np.full(9, 0.5), times)[:, 0, :-1]
    assert found == pytest.approx(stats.poisson.pmf(np.arange(9), times[:, None] / 2), 1e-10, 0)


def test_the_forecast_against_the_simulated_future():
    columns = ratings(3, STAYS, 20_000, 4, (5, 5))
    past = np.arange(80_000) % 4 < 2
    fit = lm.fit_ratings(lm.Ratings(**{k: v[past] for k, v in columns.items()}, grades=range(4)))
    future = np.bincount(columns["grade"][3::4])
    assert fit.forecast(10).assets[-1] == pytest.approx(future, abs=250)


def test_each_asset_is_aged_from_its_own_rating():
    rated = lm.Ratings([0, 4, 0, 1, 0, 2], list("AABBCC"), list("gggggp"), ["g", "p"])
    fit = lm.fit_ratings(rated)
    assert fit.stock(5)[0] == pytest.approx(np.exp(-fit.rate[0] * np.array([1, 4])).sum())


def test_a_last_grade_that_is_never_reached_has_a_bound():
    rated = lm.Ratings([0, 5, 0, 5, 0, 5], list("AABBCC"), list("gggppp"), list("gpf"))
    fit = lm.fit_ratings(rated)
    low, high = fit.confidence_intervals()["p"]
    assert fit.rate[1] == low == 0 and 0.2 < high < 0.4  # about 1.92 over 7 years in the grade
    assert fit.mean_life()[0] == np.inf


def test_results_print_tabulate_and_plot():
    fit = fitted(4)
    budget = lm.GradedInspection(fit.rates, inspection_cost=1, preventive_cost=9, failure_cost=90)
    for result in (fit, fit.forecast(), budget.budget(2, 2, fit.stock(), 5)):
        assert type(result).__name__ in repr(result) and len(result.to_frame())
        assert result.plot(Figure().subplots()).has_data()


@pytest.mark.parametrize(
    ("time", "grade", "message"),
    [
        ([0, 1, 1], "abc", "position 2, asset A: grade c differs from another grade"),
        ([0, 1, 2], "abx", "position 2, asset A: grade x is an unknown grade"),
        ([0, 1, 2], "cba", "best first"),
        ([0, 0, 0], "aaa", "rated twice"),
        ([0, 1, 2], "aac", "the grade 'b'"),
        ([0, 1, 2], "aaa", "fall below the grade 'a'"),
    ],
)
def test_bad_ratings(time, grade, message):
    with pytest.raises(lm.InputError, match=message):
        lm.fit_ratings(lm.Ratings(time, list("AAA"), list(grade), list("abc")))
