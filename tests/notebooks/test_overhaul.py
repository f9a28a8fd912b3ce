import pytest

from lccmaint.errors import InputError
from lccmaint.report.schemas.overhaul import Parameters

PAPER = "33,155", "70,000", "7.29", "5.831", "10.52", "m.u."


def test_records_pick_the_curve_that_made_them(run_notebook):
    run = run_notebook(
        "overhaul",
        currency="€",
        operating_cost={"table": {0: 120_000, 6: 215_000, 15: 410_000, 30: 980_000}},
        replacement_cost=1.9e6,
        overhaul_cost=210_000,
        overhaul_records="example:compressor_overhauls_simulated.csv",
        discount_rate="6%",
        max_overhauls=6,
    )
    assert run.results["headline_model"] == 3
    assert run.results["improvement"]["S-shaped since overhaul"] == pytest.approx(
        {"ceiling": 95_000, "displacement": 9, "growth_rate": 0.42}, rel=0.25
    )
    assert run.claims == []
    assert [figure for figure in PAPER if figure in run.text] == []


def test_a_cost_that_never_rises_gives_never_replace(run_notebook):
    run = run_notebook("overhaul", operating_cost=[900])
    assert run.results["headline"] == {"replacement_age": None, "overhauls": 0, "cost_rate": 900}
    assert "Never replace" in run.text
    assert "still the paper's" in run.results["warnings"][0]


def test_an_edge_and_a_negative_cost_are_both_flagged(run_notebook):
    run = run_notebook(
        "overhaul",
        linear_improvement={"slope": 15_000},
        s_curve_since_overhaul=None,
        s_curve_since_replacement=None,
        max_age=9,
        max_overhauls=5,
    )
    negative, edge = run.results["warnings"]
    assert "model 1 and model 4" in negative
    assert "at the edge" in edge


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"operating_cost": {}}, "either polynomial or table"),
        ({"operating_cost": {"table": {0: 1, 4: 9}}, "max_age": 5}, "table ends at 4"),
        (
            {
                "overhaul_records": "example:compressor_overhauls_simulated.csv",
                "linear_improvement": {"slope": 1},
            },
            "would be replaced by the fit",
        ),
    ],
)
def test_mistakes_are_caught_before_a_run(values, message):
    with pytest.raises(InputError, match=message):
        Parameters.read(values)
