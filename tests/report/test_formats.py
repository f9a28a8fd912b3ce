import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lccmaint.report.formats import Template, show, show_setting
from lccmaint.report.tables import lay_out


@pytest.mark.parametrize(
    ("value", "spec", "currency", "text"),
    [
        (71716.4, "money", "€", "€71,716"),
        (-12.5, "money", "CHF", "−CHF 12.50"),
        (0.00123456, "money", "$", "$0.001235"),
        (8.3891, "money", "kr", "kr 8.39"),
        (2500, "money", "kroner", "2,500 kroner"),
        (12.208, "years", "", "12.2 years"),
        (12.25, "years", "", "12.25 years"),
        (1.0, "years", "", "1 year"),
        (math.inf, "years", "", "never"),
        (0.05, "percent", "", "5 %"),
        (0.0225, "percent", "", "2.25 %"),
        (0.04471234, "percent", "", "4.5 %"),
        (0.99971234, "percent", "", "99.97 %"),
        (-1e-9, "number.2", "", "0.00"),
        (3.14159e-8, "number", "", "3.14e-08"),
        (np.array(1234567), "count", "", "1,234,567"),
        (np.True_, "", "", "yes"),
        (math.nan, "money", "€", "–"),
    ],
)
def test_show(value, spec, currency, text):
    assert show(value, spec, currency).replace("\xa0", " ") == text


@given(st.floats(1e-4, 1e12), st.sampled_from(["money", "number", "years"]))
def test_a_shown_number_is_the_number(value, spec):
    assert float(show(value, spec, unit=False).replace(",", "")) == pytest.approx(value, rel=6e-3)


def test_an_input_is_not_rounded():
    assert show_setting({"distribution": "gamma", "shape": 1.23456789}) == "gamma, shape 1.23456789"


def test_a_table_of_numbers_keeps_its_pairs_apart():
    assert show_setting({"0.0": 120_000.0, "2.5": 150_000.0}) == "0: 120,000; 2.5: 150,000"


def test_a_value_is_neither_markup_nor_a_template():
    values = {"name": "1. *{x}*", "items": [1, 2, 3]}
    filled = Template("", markdown=True).vformat("**{name}** {items}", (), values)
    assert filled == r"**1\. \*\{x\}\*** 1, 2 and 3"


def test_a_column_shares_its_decimals_and_puts_the_unit_in_its_heading():
    columns = {"Name": ["a", "b"], "Age": [3.14159, math.inf], "Cost": [1500.2, 20]}
    table = lay_out(columns, {"Age": "years", "Cost": "money"}, "€")
    assert table["columns"] == ["Name", "Age (years)", "Cost (€)"]
    assert table["rows"] == [["a", "3.14", "1,500"], ["b", "never", "20"]]
    assert table["align"] == ["left", "right", "right"]


def test_a_message_keeps_its_options_as_code_and_nothing_else_as_markup():
    text = Template("", markdown=True).format("{x:message}", x="*a* in `as_of`; ``<b>")
    assert text == r"\*a\* in `as_of`; \`\`\<b\>"
