"""What every notebook's first page gets from `Report`."""

import pytest
from IPython.core.interactiveshell import InteractiveShell

import lccmaint as lm
from lccmaint.report.formats import show
from lccmaint.report.schemas import schema_for

SCHEMA = schema_for("discounted_replacement")
OWN = {"preventive_cost": 900, "failure_cost": 4000, "discount_rate": "3%"}
LIFE = {"distribution": "weibull", "shape": 3, "scale": 14}


@pytest.mark.parametrize(
    ("given", "borrowed"),
    [
        ({}, []),
        ({"title": "Mine", "steps_per_year": 12, "failure_cost": 100_000}, []),
        ({"preventive_cost": 900, "lifetime": LIFE}, ["failure_cost", "discount_rate"]),
        (OWN, ["lifetime"]),
        (OWN | {"lifetime": LIFE}, []),
        (OWN | {"lifetime": LIFE, "failure_cost": 100_000}, []),
    ],
)
def test_only_an_own_study_borrows_and_only_what_it_does_not_give(given, borrowed):
    assert SCHEMA.read(given).borrowed() == borrowed


def test_inputs_are_put_into_words():
    process = {"distribution": "gamma_process", "mean_rate": 100 / 15, "sd_rate": 1.81}
    p = SCHEMA.read({"lifetime": process | {"failure_level": 100}, "operating_cost": 12.5})
    words = {row["key"]: row["words"].replace("\xa0", " ") for row in p.describe(())}
    assert words["lifetime"] == (
        "Gamma process: wear of 6.67 a year (standard deviation 1.81), failure at 100"
    )
    assert (words["discount_rate"], words["operating_cost"]) == ("5 %", "€12.50 a year")


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (694_706, "~money", "€695,000"),
        (2554.2, "~money", "€2,554"),
        (-10_159.4, "~money", "−€10,200"),
        (7.89, "~years", "7.9 years"),
        (11.96, "~years", "12 years"),
        (0.2141, "~years", "0.21 years"),
        (265.4, "~years", "265 years"),
        (float("inf"), "~years", "never"),
    ],
)
def test_a_sentence_rounds(value, spec, text):
    assert show(value, spec, "€").replace("\xa0", " ") == text


def test_results_keep_their_units():
    report = lm.Report({})
    report.record(headline={"age": lm.Quantity(7.5, "years", "Best age"), "note": "x"})
    assert report.results == {"headline": {"age": 7.5, "note": "x"}}
    assert report._units == {
        "headline.age": {"unit": "years", "label": "Best age", "objective": False}
    }


@pytest.fixture
def cell(monkeypatch):
    """Run a cell in IPython, and return what it showed."""
    shown = []
    for module in ("writer", "staleness"):
        monkeypatch.setattr(f"lccmaint.report.{module}.display", lambda x, **_: shown.append(x))
    shell = InteractiveShell(user_ns={})
    monkeypatch.setattr("lccmaint.report.staleness.get_ipython", lambda: shell)

    def run(source):
        shown.clear()
        assert shell.run_cell(source).success
        return " ".join(data["text/plain"] for data in shown)

    return run


def test_a_result_of_earlier_parameters_is_never_shown_in_silence(cell):
    start = "report = lm.Report(globals(), study)\np = report.parameters\nreport.reserve_answer()"
    cell("import lccmaint as lm\nfrom lccmaint.studies import discounted_replacement as study")
    cell("failure_cost = 100_000\nlifetime = {'distribution': 'normal', 'mean': 15, 'sd': 1}")
    cell(start)
    cell("cost = 2 * p.failure_cost")
    assert "Out of date" not in cell("doubled = [x for x in (cost, cost)]")
    assert "Out of date" in cell("failure_cost = 5")  # the answer at the top
    assert "`cost` was computed" in cell("doubled = 2 * cost")
    cell(start)
    assert "`doubled` was computed" in cell("doubled")
    assert not cell("cost = 2 * p.failure_cost\ndoubled = 2 * cost")
    assert not cell("doubled")
    cell("lifetime['sd'] = 2")
    assert "Out of date" in cell("doubled")
