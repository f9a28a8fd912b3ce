from fractions import Fraction

import numpy as np
import pytest

import lccmaint as lm


@pytest.mark.parametrize("rate", [0, 1e-18, 1e-9, 0.05, 4])
def test_the_factors_against_a_sum_of_payments(rate):
    worth = [(1 + Fraction(rate)) ** -n for n in range(1, 13)]
    assert lm.present_worth(rate, 12) == pytest.approx(float(worth[-1]), rel=1e-14)
    assert lm.capital_recovery(rate, 12) == pytest.approx(float(1 / sum(worth)), rel=1e-14)


def test_for_ever():
    assert lm.capital_recovery([0, 0.05], np.inf) == pytest.approx([0, 0.05])
    assert lm.present_worth([0, 0.05], np.inf) == pytest.approx([1, 0])
    assert lm.capitalised_worth(3, 0.05) == pytest.approx(60)
    with pytest.raises(ValueError, match="rate must be greater than zero"):
        lm.capitalised_worth(3, 0)


@pytest.mark.parametrize("rate", [-0.01, np.nan, None, "5%"])
def test_what_is_no_rate_is_refused(rate):
    with pytest.raises(ValueError, match="rate must be"):
        lm.present_worth(rate, 1)


@pytest.mark.parametrize("factor", [lm.present_worth, lm.capital_recovery, lm.capitalised_worth])
def test_arrays_that_do_not_fit_are_named(factor):
    with pytest.raises(ValueError, match="rate has shape"):
        factor([0.1, 0.2], [1, 2, 3])
