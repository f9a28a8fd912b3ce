import numpy as np
import pytest
from scipy import integrate

from lccmaint.errors import InputError
from lccmaint.studies.overhaul.parameters import CURVES, Parameters

PAPER = "33,155", "70,000", "7.29", "5.831", "10.52", "m.u."


def test_the_paper_with_each_difference_pinned(run_notebook):
    run = run_notebook("overhaul", solutions=True)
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
    assert numbers == {"7", "11", "12", "16", "17", "19", "20", "21", "22", "32"}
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
    assert list(run.results["headline"].values()) == [None, 0, 900, 900]
    assert "Never replace" in run.answer
    assert "replacement_cost = 70,000" in run.results["warnings"][0]


OWN = {"operating_cost": {"polynomial": [50, 8]}, "replacement_cost": 400}
NO_CURVES = dict.fromkeys(CURVES)


@pytest.mark.parametrize(
    ("more", "caution"),
    [
        ({"overhaul_cost": 60, "max_overhauls": 5}, "their effect is not given"),
        ({}, None),
        ({"overhaul_cost": 60, **NO_CURVES, "trial_discount_rate": None}, None),
        ({"overhaul_cost": 6, "linear_improvement": {"slope": 40}, "max_overhauls": 3}, "negative"),
    ],
)
def test_without_a_credible_curve_the_machine_is_only_replaced(run_notebook, more, caution):
    run = run_notebook("overhaul", **OWN, **more)
    assert list(run.results["headline"].values()) == pytest.approx([10, 0, 130, 130])
    assert run.answer == "Replace at 10 years, without overhauls. This costs 130 m.u. a year."
    assert [caution in each for each in run.results.get("warnings", [])] == [True] * bool(caution)
    assert [figure for figure in PAPER[:-1] if figure in run.text] == []
    assert run.claims == []


def test_the_papers_machine_borrows_its_curves_and_says_so():
    caution = Parameters.read({"overhaul_cost": 6000}).borrowed()
    assert caution == ["operating_cost", "replacement_cost", *CURVES]
    assert Parameters.read(OWN | {"linear_improvement": {"slope": 4}}).borrowed() == [
        "overhaul_cost"
    ]


def spread_inputs(seed):
    """A machine whose best life is from weeks to a century, with one curve or none."""
    generator = np.random.default_rng(seed)
    life, price = 10 ** generator.uniform([-1.3, 1], [2, 7])
    slope, share = 2 * price / life**2, generator.uniform(0.1, 1.3)
    curve = {"ceiling": share * slope * life / 2, "displacement": 6, "growth_rate": 5 / life}
    ages = life * np.array([0, 0.5, 1, generator.uniform(1.2, 5)])
    return {
        "operating_cost": [
            {"polynomial": [slope * life * generator.uniform(), slope]},
            {"table": dict(zip(ages.tolist(), slope * ages * [1, 0.8, 1, 1.2], strict=True))},
        ][generator.integers(2)],
        "replacement_cost": price,
        "overhaul_cost": price * 10 ** generator.uniform(-2, -0.3),
        "discount_rate": [0, 0.03, 0.2][generator.integers(3)],
        "max_overhauls": 5,
    } | [{CURVES[0]: {"slope": share * slope}}, {CURVES[1]: curve}, {CURVES[2]: curve}, {}][
        seed % 4
    ]


@pytest.mark.parametrize("seed", range(4))
def test_page_one_is_the_cheapest_credible_schedule(run_notebook, monkeypatch, seed):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    run = run_notebook("overhaul", **(given := spread_inputs(seed)))
    headline, text, lead = run.results["headline"], run.names["report"].text, run.names["lead"]
    chosen, age, i = run.names["best"][lead], headline["replacement_age"], given["discount_rate"]
    words = text("replace at {age:~years}|{c:~money} a year", age=age, c=headline["annual_cost"])
    assert all(part.replace("\xa0", " ") in run.answer.lower() for part in words.split("|"))
    credible = [x for x in run.results["optima"].values() if not x["negative_operating_cost"]]
    assert headline["cost_rate"] == pytest.approx(min(x["cost_rate"] for x in credible))
    assert not chosen.negative_operating_cost
    assert "agree to six significant digits" in run.text

    times, model = chosen.overhaul_times, run.names["machines"][lead]
    worth = integrate.quad(
        lambda t: model.operating_cost(t, times) * (1 + i) ** -t, 0, age, points=times, epsrel=1e-6
    )[0]
    worth += sum(given["overhaul_cost"] * (1 + i) ** -t for t in times)
    worth += given["replacement_cost"] * (1 + i) ** -age
    level = i / (1 - (1 + i) ** -age) if i else 1 / age
    assert headline["annual_cost"] == pytest.approx(worth * level, rel=1e-4)


def test_a_limit_that_binds_is_named(run_notebook):
    run = run_notebook("overhaul", **OWN | {"operating_cost": {"table": {0: 50, 5: 90}}})
    assert "last in the table" in run.results["warnings"][0]
    run = run_notebook("overhaul", **OWN, max_age=5)
    assert "The age is the greatest allowed" in run.first_page
    assert "warnings" not in run.results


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
