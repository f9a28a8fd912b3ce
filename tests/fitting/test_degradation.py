import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import lccmaint as lm
from lccmaint.errors import InputError
from lccmaint.records.readings import read_readings
from lccmaint.records.table import ReadOptions


def wear(assets):
    """Uneven spans, and growth with a mean of 2 and a standard deviation of 1 in a unit of time."""
    generator = np.random.default_rng(1)
    spans = generator.uniform(0.3, 3, (assets, 5))
    rises = generator.gamma(4 * spans, 0.5)
    rows = np.array([spans.cumsum(1), rises.cumsum(1), np.indices(spans.shape)[0]]).reshape(3, -1)
    return spans.ravel(), rises.ravel(), generator.permutation(rows, axis=1)


def test_lasers(field_data):
    data = pd.read_csv(field_data / "gaaslaser.csv")
    fit = lm.fit_gamma_process(data.hours, data.increase, data.unit)
    assert [float(f"{x:.6g}") for x in (fit.mean_rate, fit.sd_rate)] == [0.00203791, 0.0120119]
    read = read_readings(
        field_data / "gaaslaser.csv", ReadOptions(), failure_level=10, usage_per_year=1000
    )
    yearly = lm.fit_gamma_process(read.time, read.level, read.asset)
    assert (yearly.mean_rate, yearly.sd_rate**2) == approx(
        (2.03791, 1000 * fit.sd_rate**2), rel=1e-5
    )


def test_the_maximum_is_that_of_a_plain_search():
    spans, rises, rows = wear(6)

    def loss(logs):
        mean, sd = np.exp(logs)
        return -stats.gamma.logpdf(rises, (mean / sd) ** 2 * spans, scale=sd**2 / mean).sum()

    found = optimize.minimize(loss, [0, 0])
    fit = lm.fit_gamma_process(*rows)
    assert [fit.process.mean_rate, fit.process.sd_rate] == approx(np.exp(found.x), rel=1e-5)
    assert (fit.log_likelihood, fit.increments) == (approx(-found.fun), 30)


@pytest.mark.parametrize("method", ["likelihood", "moments"])
def test_both_methods_recover_the_process(method):
    fit = lm.fit_gamma_process(*wear(2000)[2], method=method)
    assert (fit.mean_rate, fit.sd_rate) == approx((2, 1), rel=0.03)


def test_moments_allow_readings_that_fall_back():
    fit = lm.fit_gamma_process([1, 2, 3, 4], [2, 1, 4, 4], method="moments")
    assert (fit.mean_rate, fit.sd_rate) == approx((1, np.std([2, -1, 3, 0], ddof=1)))


@pytest.mark.parametrize(
    ("time", "level", "message"),
    [
        ([1, 2, 3, 4], [2, 1, 4, 5], "does not rise at position 1.*moments"),
        ([1, 2, 2, 4], [1, 2, 3, 4], "repeated"),
        ([0, 1, 2], [0, 1, 3], "3 or more readings"),
        ([1, 2, 3], [2, 4, 6], "exactly one rate"),
        ([1, 2, 3], [2, 4], "one length"),
    ],
)
def test_bad_input(time, level, message):
    with pytest.raises(InputError, match=message):
        lm.fit_gamma_process(time, level)


def test_a_wall_that_thins(save):
    path = save("Wall\nTag;Age (months);Reading (mm)\n007;24;9,5\n7;12;9,75\n007;12;9,9\n")
    readings = read_readings(path, ReadOptions(), failure_level=6, new_level=10)
    assert readings.asset.tolist() == ["007", "7", "007"]
    assert (readings.time.tolist(), readings.level) == ([2, 1, 1], approx([0.5, 0.25, 0.1]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,2\na,2,2", "row 3, column 'level': '2' is no nearer to failure"),
        ("a,1,2\nb,1,2\na,1,3", "row 4, column 'age': '1' is repeated"),
        ("a,-1,2", "negative age"),
        (",1,2", "should name the asset"),
    ],
)
def test_bad_readings(save, rows, message):
    with pytest.raises(InputError, match=message):
        read_readings(save("id,age,level\n" + rows), ReadOptions(), failure_level=9)


def test_readings_of_new_assets_must_be_near_the_new_level(save):
    path = save("id,age,level\na,0,0.3\na,1,0.4\na,2,0.45")
    with pytest.raises(InputError, match=r"at age 0 average 0\.3, but `new_level` is 0\."):
        read_readings(path, ReadOptions(), failure_level=0.9)
    readings = read_readings(path, ReadOptions(), failure_level=0.9, new_level=0.3)
    assert readings.level == pytest.approx([0, 0.1, 0.15])
