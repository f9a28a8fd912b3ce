"""Parameter values with their unit, and YAML's merge keys."""

import pytest
from pytest import approx

from lccmaint.errors import InputError
from lccmaint.report import yamlfile
from lccmaint.report.reading import doubtful_amounts
from lccmaint.report.schemas import schema_for

ASSETS = "asset_register: 'example:waterworks_register.csv'\n"


def read(text, key="discounted_replacement"):
    return schema_for(key).read(yamlfile.load(text))


@pytest.mark.parametrize(
    ("currency", "value", "amount"),
    [
        ("€", "€30000", 30_000),
        ("€", "30 000 EUR", 30_000),
        ("EUR", "€ 1.5e3", 1500),
        ("€", "30k", 30_000),
        ("€", "€1.2M", 1_200_000),
        ("k€", "€30000", 30),
        ("k€", "42.5 k€", 42.5),
        ("CAD", "$900", 900),
        ("CHF", "CHF 900", 900),
    ],
)
def test_amounts(currency, value, amount):
    assert read(f"currency: {currency}\nfailure_cost: {value}").failure_cost == amount


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("failure_cost: $30000", r"failure_cost: \$30000 is not in the study's currency, €"),
        ("failure_cost: €42.375", "Write €42375 or €42.3750"),
        ("failure_cost: €30,000", "a comma can mark thousands or decimals"),
        ("failure_cost: 18 months", "Leave out the unit"),
        ("currency: k€\nfailure_cost: 30k", "ambiguous in a study in k€"),
        ("lifetime: {distribution: weibull, shape: 3 months, scale: 2}", "lifetime.shape"),
        ("lifetime: {distribution: weibull, shape: 3, scale: 9000 hours}", "Add `usage_per_year`"),
        ("lifetime: {distribution: normal, mean: 18 months, sd: 3}", "give a unit to each"),
        ("lifetime: {distribution: normal, mean: 90 km, sd: 3 h, usage_per_year: 9}", "one unit"),
        ("lifetime: {distribution: exponential, mean: 9 h, usage_per_year: 9 km}", "one unit"),
        ("lifetime: {distribution: exponential, mean: 9 years, usage_per_year: 9}", "remove"),
    ],
)
def test_what_is_ambiguous_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "keys",
    [
        "mean: 18 months, sd: 0.25 years",
        "mean: 547.875e0 days, sd: 3 mo",
        "mean: 18, sd: 3, unit: months",
        "mean: 9000 hours, sd: 1500 h, usage_per_year: 6000",
        "mean: 30 000 km, sd: 5000 km, usage_per_year: 20000 km",
        "mean: 9000, sd: 1500, unit: hours, usage_per_year: 6000",
        "mean: 9000, sd: 1500, usage_per_year: 6000",
    ],
)
def test_lifetimes(keys):
    life = read(f"lifetime: {{distribution: normal, {keys}}}").lifetime.build()
    assert (life.mean(), life.std()) == approx((1.5, 0.25))


def test_a_log_logistic_lifetime():
    life = read("lifetime: {distribution: Log-logistic, shape: 3, scale: 24 months}").lifetime
    assert life.build().median() == approx(2)


def test_units_reach_lists_and_groups_and_merge_keys_work():
    study = read(
        ASSETS + "currency: £\nhorizon: 24 months\nbudget: [£5000 a year, 6k]\nclasses:\n"
        "  a: &a {lifetime: {distribution: exponential, mean: 9}, preventive_cost: £70}\n"
        "  b: &b {<<: *a, preventive_cost: 80, failure_cost: 90}\n"
        "  c: {failure_cost: 99, <<: [*a, *b]}",
        "portfolio",
    )
    costs = [(each.preventive_cost, each.failure_cost) for each in study.classes.values()]
    assert (study.horizon, study.budget) == (2, [5000, 6000])
    assert costs == [(70, None), (80, 90), (70, 99)]
    with pytest.raises(InputError, match="line 1: << merges a group"):
        yamlfile.load("<<: 3")


def test_without_a_currency_two_may_not_be_mixed():
    with pytest.raises(InputError, match=r"\$6 is not in the study's currency, €"):
        read(ASSETS + "budget: [€5, $6]", "portfolio")


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("failure_cost: 42.375", 1),
        ("failure_cost: 42.38", 0),
        ("failure_cost: 42.375\ncurrency: k€", 0),
    ],
)
def test_a_point_that_may_mark_thousands(text, doubted):
    assert len(doubtful_amounts(read(text))) == doubted
