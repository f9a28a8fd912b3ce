import pytest

from lccmaint.errors import InputError
from lccmaint.studies.overhaul.parameters import Parameters

PAPER = "33,155", "70,000", "7.29", "5.831", "10.52", "m.u."


def test_the_paper_with_each_difference_pinned(run_notebook):
    run = run_notebook("overhaul")
    assert {claim["verdict"] for claim in run.claims} == {"reproduced", "differs"}
    differs = {c["id"]: c["computed"] for c in run.claims if c["verdict"] == "differs"}
    costs = [differs.pop(f"table2.model{number}.cost") for number in (2, 3)]
    assert costs == pytest.approx([35_234.7, 35_194.3], abs=0.05)
    assert differs == pytest.approx(
        {
            "table2.model3.times.1": 2.637,
            "table2.model3.age": 4.904,
            "table2.model5.times.1": 1.852,
            "table2.model5.times.2": 3.704,
            "table2.model5.age": 5.556,
            "table2.model6.times.1": 2.190,
            "table2.model6.times.2": 3.550,
            "table2.model6.age": 5.559,
            "discounting.penalty": 0.252,
        },
        abs=5e-4,
    )
    conditions = run.results["conditions"]
    assert all(row["Holds"] for row in conditions)
    numbers = {number for row in conditions for number in row["Equation"].split(", ")}
    assert numbers == {"7", "11", "12", "19", "20", "21", "22", "32"}
    # What the notes say of the printed schedules.
    printed = {row["Model"]: row for row in run.results["printed_schedules"]}
    assert printed[3]["Printed schedule"] > printed[2]["Our optimum"]
    assert max(printed[5]["Excess"], printed[6]["Excess"]) <= 0.0003
    assert "warnings" not in run.results
    assert [figure for figure in PAPER if figure not in run.text] == []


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
    assert "no credible schedule" in run.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,previous_age (months),effect\n30,,7000\n40,20,8100", "previous_age is in months"),
        ("age,previous_age,effect\n3,,7000\n4,5,8100", "row 3.*not after the previous"),
        ("age,previous_age,effect\n3,,-7000\n5,3,-8100", "no overhaul lowered the cost"),
    ],
)
def test_records_that_would_mislead_are_refused(run_notebook, tmp_path, text, message):
    (tmp_path / "overhauls.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        run_notebook("overhaul", overhaul_records="overhauls.csv")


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


def test_the_answer_rests_on_the_curve_that_the_user_gave(run_notebook):
    curve = {"ceiling": 9000, "displacement": 7, "growth_rate": 1}
    curves = {"s_curve_since_overhaul": curve, "s_curve_since_replacement": None}
    run = run_notebook("overhaul", **curves, max_overhauls=2)
    assert run.results["headline_model"] == 3
