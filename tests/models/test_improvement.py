from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lccmaint import LinearImprovement, SShapedImprovement
from lccmaint.errors import InputError

AGES = np.array([0.7, 1.2, 1.9, 2.4, 3.1, 3.9, 4.6, 5.5])
PREVIOUS = np.array([0, 0, 0, 1.2, 0, 1.9, 0.7, 3.9])


def test_a_line_is_fitted_to_the_time_between_overhauls():
    fitted = LinearImprovement.fit([1, 3], [10, 25], previous_ages=[0, 1])
    assert fitted.slope == pytest.approx((1 * 10 + 2 * 25) / (1 + 4))


@given(st.floats(2, 30), st.floats(0.6, 2), st.sampled_from([1e-3, 1, 8760]), st.booleans())
def test_an_s_curve_is_recovered_on_either_clock_and_in_any_unit(alpha, beta, unit, cumulative):
    def curve(time):
        return 9000 * np.exp(-alpha * np.exp(-beta * time))

    effects = (
        curve(AGES) - (PREVIOUS > 0) * curve(PREVIOUS) if cumulative else curve(AGES - PREVIOUS)
    )
    fitted = SShapedImprovement.fit(
        AGES * unit,
        effects / unit,
        PREVIOUS * unit,
        since="replacement" if cumulative else "overhaul",
    )
    assert astuple(fitted) == pytest.approx((9000 / unit, alpha, beta / unit), rel=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LinearImprovement(-1), "slope"),
        (lambda: SShapedImprovement(1, 0, 1), "displacement"),
        (lambda: LinearImprovement.fit([1, 2], [5]), "one length"),
        (lambda: LinearImprovement.fit([1, 2], [-5, -9]), "positive reductions"),
        (lambda: LinearImprovement.fit([1, 2], [5, 9], [0, 2]), "previous_ages"),
        (lambda: SShapedImprovement.fit([1, 2], [5, 9]), "3 or more"),
        (lambda: SShapedImprovement.fit([1, 2, 3], [5, 6, 5], [0, 1, 2]), "three different"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
