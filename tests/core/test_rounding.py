"""Rows that miss one by rounding are rescaled with a note. Others are refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lccmaint as lm
from lccmaint.core.rounding import rounding_explains


def process(row):
    options = {n: {"renew": (60, {0: 1})} for n in range(len(row))}
    options[0] = {"wait": (1, dict(enumerate(row)))}
    return lm.MarkovDecisionProcess(options, discount_rate=0.03)


@pytest.mark.parametrize(
    "row",
    [
        [0.9048374, 0.08610666, 0.009055917],
        [0.333] * 3,
        [33.3 / 100] * 3,
        [0.33] * 3,
        [0.17] * 6,
        [0.666, 0.333],
        [0.9, 0.095, 0],
        np.float32([0.1, 0.2, 0.7]).tolist(),
    ],
)
def test_a_rounded_row_is_rescaled_with_a_note(row):
    rounded, exact = process(row), process(np.divide(row, sum(row)))
    assert rounded.optimum().present_value == pytest.approx(exact.optimum().present_value, 1e-13)
    (note,) = rounded.notes
    assert "'wait' in state 0" in note and f"{sum(row):.10g}" in note
    assert not exact.notes
    assert "rescaled" in lm.DiscreteRenewal(row, 1).notes[0]


@pytest.mark.parametrize(
    "row",
    [
        [0.3] * 3,
        [0.5, 0.49],
        [0.9, 0.09],
        [0.99, 0],
        [0.333, 0.333, 0.33],
        [0.9048374, 0.08610666, 0.009],
        [0.7, 0.2, 0.05],
        [0.08] * 12,
        [90, 10],
        [0, 0],
        [np.inf, 0],
    ],
)
def test_a_row_that_rounding_cannot_explain_is_refused(row):
    assert not rounding_explains(row)
    with pytest.raises(lm.InputError, match="sum to"):
        process(row)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 8), st.integers(3, 8), st.sampled_from("fg"))
def test_any_rounding_of_a_true_row_passes(seed, size, digits, kind):
    row = np.random.default_rng(seed).dirichlet(np.ones(size))
    assert rounding_explains([float(f"{x:.{digits}{kind}}") for x in row])


def test_many_rescaled_rows_give_few_notes():
    thirds = lm.MarkovDecisionProcess.from_arrays(
        np.arange(9) // 3, np.arange(9) % 3, np.ones(9), np.full((9, 3), 0.333)
    )
    assert len(thirds.notes) == 6 and "4 more of the 9 rows" in thirds.notes[-1]
