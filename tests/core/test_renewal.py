import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import WEIBULL, gamma_renewals
from scipy import special, stats

import lccmaint as lm
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.renewal import RenewalFunction


@given(st.floats(0.3, 300), st.sampled_from([1e-6, 2, 1e9]), st.sampled_from([0, 0.02, 1.5]))
def test_gamma_lifetimes_at_any_scale(shape, scale, r_times_mean):
    mean = shape * scale
    times, r = mean * np.array([0, 1e-4, 0.3, 1, 1.97, 6.25, 30]), r_times_mean / max(mean, 1)
    ours = lm.renewal_function(stats.gamma(shape, scale=scale), times, np.expm1(r))
    assert ours == pytest.approx(gamma_renewals(shape, scale, times, r), rel=1e-8, abs=1e-30)


def test_a_very_narrow_lifetime_climbs_in_steps():
    times, n = np.linspace(0, 160, 641), np.arange(1, 13)
    exact = special.ndtr((times[:, None] - 15 * n) / (0.05 * np.sqrt(n))).sum(axis=1)
    assert lm.renewal_function(stats.norm(15, 0.05), times) == pytest.approx(exact, abs=1e-6)


def test_a_lifetime_with_corners():
    times = np.linspace(0, 2, 41)
    exact = np.expm1(times) - np.where(times > 1, (times - 1) * np.exp(times - 1), 0)
    assert lm.renewal_function(stats.uniform(), times) == pytest.approx(exact, rel=1e-6)


def test_late_times_follow_the_asymptote():
    times, mean = np.array([500, 1e5, 1e12]), WEIBULL.mean()
    line = times / mean + (WEIBULL.var() / mean**2 - 1) / 2
    assert lm.renewal_function(WEIBULL, times) == pytest.approx(line, rel=1e-8)


def test_the_density_of_two_exponential_stages():
    times = np.array([0.1, 1, 7])
    density = RenewalFunction(Lifetime(stats.gamma(2))).density(times)
    assert density == pytest.approx(-np.expm1(-2 * times) / 2)


def test_lifetimes_times_and_rates_broadcast():
    ours = lm.renewal_function(stats.gamma([2, 5]), [[3], [9]], [0, 0.1])
    exact = [gamma_renewals(2, 1, [3, 9]), gamma_renewals(5, 1, [3, 9], np.log(1.1))]
    assert ours == pytest.approx(np.transpose(exact), rel=1e-8)
    assert lm.renewal_function(WEIBULL, []).shape == (0,)


def test_what_cannot_be_resolved_is_refused():
    with pytest.raises(ValueError, match="cannot be found to 1e-06"):
        lm.renewal_function(stats.norm(1, 1e-7), 3)
    with pytest.raises(ValueError, match="times must be zero or more"):
        lm.renewal_function(WEIBULL, -1)
