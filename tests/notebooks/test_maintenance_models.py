import pytest

from lccmaint.errors import InputError
from lccmaint.report import yamlfile
from lccmaint.shipped import PARAMS
from lccmaint.studies.maintenance_models.parameters import BRIDGE_DECK, Parameters

KEY = "maintenance_models"
WEIBULL = {"distribution": "weibull", "shape": 3, "scale": 20}


def optimum(run, key, criterion):
    best = run.results["optima"][key][criterion]
    return best["interval"], best["cost_rate"]


def test_the_published_study(run_notebook):
    run = run_notebook(KEY)
    assert [claim["verdict"] for claim in run.claims] == ["reproduced"] * 4
    assert "warnings" not in run.results
    assert optimum(run, "delay_time", "average") == pytest.approx((0.71072, 1495.400), rel=1e-5)
    assert optimum(run, "condition", "average") == pytest.approx((12.76, 2464.6), rel=3e-4)

    checks = run.results["simulation"]
    assert len(checks) > 40
    assert all(abs(row["gap"]) < 4 for row in checks)
    assert 0.6 < sum(row["gap"] ** 2 for row in checks) / len(checks) < 1.8

    cost = {row["policy"]: row["cost_rate"] for row in run.results["comparison"]}
    assert len(cost) == 10
    assert min(cost, key=cost.get) == "Age replacement"
    assert max(cost["Block replacement"], cost["Age, at an opportunity"]) < cost["Run to failure"]
    assert cost["Best schedule, hidden failure"] < cost["Periodic inspection, hidden failure"]
    assert "replace at an age of 12.9 years" in run.text

    ages = [row["best_age"] for row in run.results["learning_lifetime"]]
    assert ages[:-1] == sorted(ages[:-1]), "each survival lengthens the interval"
    assert ages[-1] < ages[-2], "and the failure shortens it"
    actions = [row["best_actions"] for row in run.results["learning_transitions"]]
    assert (actions[0].split(",")[0], actions[-1].split(",")[0]) == ("wait if good", "seal if good")


def test_chosen_sections_give_the_reference_values(run_notebook):
    run = run_notebook(
        KEY,
        sections=["replacement", "inspection"],
        lifetime=WEIBULL,
        currency="$",
        inspection_ages=[1.14948],
    )
    expected = {
        ("age", "average"): (12.07539, 3827.644),
        ("age", "discounted"): (13.02470, 2989.420),
        ("minimal_repair", "discounted"): (11.35464, 3371.089),
        ("periodic", "average"): (1.14948, 6483.193),
    }
    for (key, criterion), values in expected.items():
        assert optimum(run, key, criterion) == pytest.approx(values, rel=1e-6, abs=5e-6)
    periodic = run.names["policies"].model("periodic")
    assert run.results["own_schedule_cost_rate"] == pytest.approx(periodic.cost_rate(1.14948))
    assert list(run.results["optima"]) == [
        "age",
        "block",
        "minimal_repair",
        "periodic",
        "sequential",
    ]
    assert run.claims == []
    assert not [word for word in ("€", "cylinder", "12.9", "Shocks") if word in run.text]


def test_without_ageing_the_answer_is_to_run_to_failure(run_notebook):
    # Minimal repair of this asset tends to cost nothing, which must not pass for the answer.
    lifetime = {"distribution": "weibull", "shape": 0.5, "scale": 5}
    run = run_notebook(KEY, sections="replacement", lifetime=lifetime, discount_rate=0)
    assert "**act only on failure**, at **€10,000 a year**" in run.text
    assert run.results["headline"] == {"age_interval": None, "age_cost_rate": pytest.approx(10_000)}
    assert all(row["agrees"] for row in run.results["simulation"])


def test_the_pavement_example(run_notebook):
    values = yamlfile.load((PARAMS / "examples" / "road_pavement.yaml").read_text("utf-8"))
    run = run_notebook(values.pop("notebook"), **values)
    plans = run.results["constrained"]
    assert (plans["budget"]["cost_rate"], plans["floor"]["condition"]) == pytest.approx((5600, 85))
    assert all(row["agrees"] for row in run.results["simulation"])
    assert run.results["comparison"] == []
    assert run.results["headline"]["floor_cost_rate"] == plans["floor"]["cost_rate"]
    assert "bridge deck" not in run.text


LEAKY = BRIDGE_DECK | {
    "closed": {"condition": 0, "actions": {"replace": {"cost": 1, "to": {"good": 0.9}}}}
}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sections": "condition", "control_limit": 120}, "limit 120 is above failure_level 100"),
        (
            {"sections": "decision_process", "decision_process": {"states": LEAKY}},
            "'replace' in state 'closed' has probabilities that sum to 0.9",
        ),
        (
            {
                "sections": "decision_process",
                "decision_process": {"states": BRIDGE_DECK, "budget": 9},
            },
            "the least that would do is 2,123.1",
        ),
    ],
)
def test_what_a_model_refuses_stops_the_study(run_notebook, values, message):
    with pytest.raises(InputError, match=message):
        run_notebook(KEY, **values)


def surveyed(**changes):
    surveys = {"action": "wait", "prior_weight": 5, "moves": [{}]} | changes
    return {"decision_process": {"states": BRIDGE_DECK, "surveys": surveys}}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sections": ["replacment"]}, "did you mean replacement"),
        ({"sections": ["condition"], "lifetime": WEIBULL}, "needs a lifetime with distribution"),
        (surveyed(prior_weight=0), "the prior is improper"),
        (surveyed(action="weit"), "did you mean wait"),
        (
            {
                "decision_process": {
                    "states": {"a": {"actions": {"b": {"cost": 0, "to": {}}}}},
                    "budget": 1,
                }
            },
            "state a has no condition",
        ),
    ],
)
def test_bad_parameters(values, message):
    with pytest.raises(InputError, match=message):
        Parameters.read(values)


def test_a_section_that_the_inputs_do_not_allow_is_left_out_unless_asked_for():
    study = Parameters.read({"lifetime": WEIBULL})
    assert (study.wants("replacement"), study.wants("condition")) == (True, False)


def test_the_seed_moves_the_simulation_and_not_the_formula(run_notebook):
    first, second = (
        run_notebook("maintenance_models", sections=["delay_time"], seed=seed).results["simulation"]
        for seed in (0, 1)
    )
    assert first[0]["formula"] == second[0]["formula"]
    assert first[0]["simulated"] != second[0]["simulated"]
