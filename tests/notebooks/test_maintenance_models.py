from pathlib import Path

import numpy as np
import pytest
from spread import seeds

from lccmaint.errors import InputError
from lccmaint.report import yamlfile
from lccmaint.report.formats import show
from lccmaint.shipped import PARAMS
from lccmaint.studies.maintenance_models.answer import SITUATIONS
from lccmaint.studies.maintenance_models.parameters import BRIDGE_DECK, EXAMPLES, Parameters

KEY = "maintenance_models"
WEIBULL = {"distribution": "weibull", "shape": 3, "scale": 20}
CASES = Path(__file__).parents[1] / "cases" / "answers"
OWN = {"lifetime": WEIBULL, "preventive_cost": 900, "failure_cost": 4000, "discount_rate": 0.04}


@pytest.fixture
def quick(run_notebook, monkeypatch):
    """Run a parameter file or the values given, without drawing."""
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")

    def study(path=None, **values):
        values = (yamlfile.load(path.read_text("utf-8")) if path else {}) | values
        return run_notebook(values.pop("notebook", KEY), **values)

    return study


def optimum(run, key, criterion):
    best = run.results["optima"][key][criterion]
    return best["interval"], best["cost_rate"]


def test_the_published_study(run_notebook):
    run = run_notebook(KEY, solutions=True)
    assert [claim["verdict"] for claim in run.claims] == ["reproduced"] * 4
    assert "warnings" not in run.results
    assert optimum(run, "delay_time", "average") == pytest.approx((0.71072, 1495.400), rel=1e-5)
    assert optimum(run, "condition", "average") == pytest.approx((12.76, 2464.6), rel=3e-4)

    checks = run.results["simulation"]
    assert len(checks) > 40
    assert all(abs(row["gap"]) < 4 for row in checks)
    assert 0.6 < sum(row["gap"] ** 2 for row in checks) / len(checks) < 1.8

    cost = {row["policy"]: row["cost_rate"] for row in run.results["comparison"]}
    assert len(cost) == 11
    assert min(cost, key=cost.get) == "Age replacement"
    assert max(cost["Block replacement"], cost["Age, at an opportunity"]) < cost["Run to failure"]
    assert cost["Best schedule, hidden failure"] < cost["Periodic inspection, hidden failure"]
    assert "replace at an age of 12.9 years" in run.answer
    assert "by hand and the package agree" in run.text
    assert "12.5 years" in run.names["valley"](200_000).texts[0].get_text().replace("\xa0", " ")
    process = run.results["optima"]["decision_process"]["discounted"]
    assert run.names["value"]["good"] == pytest.approx(process["present_value"][0]), "exercise 3"

    ages = [row["best_age"] for row in run.results["learning_lifetime"]]
    assert ages[:-1] == sorted(ages[:-1]), "each survival lengthens the interval"
    assert ages[-1] < ages[-2], "and the failure shortens it"
    actions = [row["best_actions"] for row in run.results["learning_transitions"]]
    assert (actions[0].split(",")[0], actions[-1].split(",")[0]) == ("wait if good", "seal if good")


def test_chosen_sections_give_the_reference_values(quick):
    run = quick(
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
    periodic = run.names["found"].model("periodic")
    assert run.results["own_schedule_cost_rate"] == pytest.approx(periodic.cost_rate(1.14948))
    assert list(run.results["optima"]) == [
        "age",
        "block",
        "minimal_repair",
        "periodic",
        "sequential",
        "inspect_and_replace",
    ]
    assert run.claims == []
    assert not [word for word in ("€", "cylinder", "12.9", "Shocks") if word in run.text]


def test_without_ageing_the_answer_is_to_run_to_failure(quick):
    # Minimal repair of this asset tends to cost nothing, which must not pass for the answer.
    lifetime = {"distribution": "weibull", "shape": 0.5, "scale": 5}
    run = quick(sections="replacement", lifetime=lifetime, discount_rate=0)
    assert run.answer.startswith("Run to failure. This costs €10,000 a year")
    assert "Give minimal_repair_cost" in run.first_page
    headline = run.results["headline"]
    assert (headline["age_interval"], headline["age_cost_rate"]) == (None, pytest.approx(10_000))
    assert all(row["agrees"] for row in run.results["simulation"])


def test_the_pavement_example(quick):
    run = quick(PARAMS / "examples" / "road_pavement.yaml")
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
def test_what_a_model_refuses_stops_the_study(quick, values, message):
    with pytest.raises(InputError, match=message):
        quick(**values)


def surveyed(**changes):
    surveys = {"action": "wait", "prior_weight": 5, "moves": [{}]} | changes
    return {"decision_process": {"states": BRIDGE_DECK, "surveys": surveys}}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sections": ["replacment"]}, "did you mean replacement"),
        ({"sections": ["condition"], "lifetime": WEIBULL}, "needs a lifetime with distribution"),
        ({"sections": ["inspection"], "downtime_cost": None}, "needs a value for downtime_cost"),
        ({"lifetime": WEIBULL, "failure_cost": None}, "lifetime: needs a value for failure_cost"),
        (dict.fromkeys(["lifetime", *EXAMPLES]), "every model is switched off"),
        (surveyed(prior_weight=0), "the prior is improper"),
        (surveyed(action="weit"), "unknown surveys.action weit"),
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


def test_the_seed_moves_the_simulation_and_not_the_formula(quick):
    first, second = (
        quick(sections=["delay_time"], seed=seed).results["simulation"] for seed in (0, 1)
    )
    assert first[0]["formula"] == second[0]["formula"]
    assert first[0]["simulated"] != second[0]["simulated"]


def test_the_answer_is_about_the_users_decision_process(quick):
    run = quick(CASES / "own-model-only.yaml")
    assert run.answer.startswith("Wait if grade1; renew if grade2 or grade3.")
    assert list(run.results["optima"]) == ["decision_process"]
    assert "warnings" not in run.results


def test_rounded_probabilities_are_rescaled_with_a_note(quick):
    run = quick(CASES / "rounded-probabilities.yaml")
    assert run.results["headline"]["present_value"] == pytest.approx(199.0981, abs=5e-5)
    assert "0.999999977" in run.text


def test_a_hidden_failure_is_met_by_planned_replacement(quick):
    run = quick(CASES / "hidden-failure.yaml")
    headline = run.results["headline"]
    assert headline["hidden_interval"] == pytest.approx(12.13, abs=0.005)
    assert headline["inspect_and_replace_cost_rate"] == pytest.approx(1981, abs=0.5)
    assert "first inspection, after 12.1 years, whatever it shows" in run.answer


@pytest.mark.parametrize("sections", [None, ["replacement", "inspection"], ["inspection"]])
def test_leaving_an_asset_failed_is_never_advised_on_a_default(quick, sections):
    run = quick(CASES / "long-life.yaml", sections=sections)
    assert "leave it failed" not in run.text
    assert not [key for key in run.results["headline"] if "hidden" in key or "periodic" in key]
    assert ("No advice is given for hidden failures" in run.first_page) == bool(sections)


def test_it_is_advised_with_a_caution_on_the_users_own_figures(quick):
    run = quick(CASES / "long-life.yaml", inspection_cost=500, downtime_cost=20_000)
    assert "leave it failed" in run.answer and "Check that downtime_cost" in run.first_page


def test_an_example_cannot_make_a_study_fail(quick):
    assert "12.8 years" in quick(CASES / "zero-rate.yaml", inspection_cost=None).answer
    run = quick(CASES / "zero-rate.yaml", sections=["decision_process"])
    assert "decision_process = 4 states" in run.first_page and "infeasible" in run.first_page


def test_run_to_failure_has_one_price(quick):
    run = quick(CASES / "cheap-failure-03.yaml")
    assert run.answer.startswith("Run to failure") and "never, never" not in run.text
    checked = {row["policy"]: row["formula"] for row in run.results["simulation"]}
    assert checked["Age replacement"] == pytest.approx(run.results["comparison"][0]["cost_rate"])


def example(key, **changes):
    value = Parameters.model_fields[key].default
    return {key: value | changes}


PUBLISHED = yamlfile.load((PARAMS / "published" / f"{KEY}.yaml").read_text("utf-8"))
del PUBLISHED["notebook"]
GROUP, SHOCKS = example("group", setup_cost=1), example("shocks", shock_rate=2)


@pytest.mark.parametrize(
    ("values", "sections", "borrowed"),
    [
        (OWN, "replacement", ""),
        (OWN | {"inspection_cost": 9}, "replacement inspection", "downtime_cost"),
        (OWN | {"opportunity_rate": 2}, "replacement opportunity", ""),
        (OWN | GROUP, "replacement group", ""),
        (OWN | {"sections": ["replacement", "group"]}, "replacement", ""),
        (GROUP | {"failure_cost": 5}, "group", "discount_rate"),
        (SHOCKS | {"failure_cost": 5}, "shocks", "preventive_cost discount_rate inspection_cost"),
        (example("delay_time"), "delay_time", "discount_rate"),
        ({"sections": ["delay_time"], "discount_rate": 0.01}, "delay_time", "delay_time"),
        (PUBLISHED | GROUP, "group", ""),
        (PUBLISHED | {"discount_rate": 0}, "replacement inspection opportunity condition", ""),
        (OWN | {"preventive_cost": None}, "inspection", "inspection_cost downtime_cost"),
    ],
)
def test_what_runs_and_what_it_borrows(values, sections, borrowed):
    study = Parameters.read(values)
    assert (study.chosen(), study.borrowed()) == (sections.split(), borrowed.split())


def spread_inputs(random, subject):
    def between(low, high):
        return float(10 ** random.uniform(low, high))

    scale, price = between(-1.5, 2.6), between(1, 7)

    def life():
        shape, size = between(-0.15, 0.9), scale * between(-0.3, 0.3)
        return [
            {"distribution": "weibull", "shape": shape, "scale": size},
            {"distribution": "lognormal", "median": size, "sigma": 1 / shape},
            {"distribution": "normal", "mean": size, "sd": size / (1 + shape)},
            {"distribution": "gamma_process", "mean_rate": 1 / size, "failure_level": 1}
            | {"sd_rate": size**-0.5 / (1 + shape)},
        ][random.integers(4)]

    def prices():
        return {"preventive_cost": price, "failure_cost": price * between(-0.4, 2)}

    def prior(mean):
        return {"distribution": "lognormal", "mean": mean, "sd": mean * between(-1, -0.5)}

    looking = {"inspection_cost": price * between(-3, 0)}
    watching = prices() | looking | {"downtime_cost": price / scale * between(-0.5, 3)}
    stay = float(random.uniform(0.05, 0.99))
    actions = {
        f"s{n}": {
            "wait": {
                "cost": price * n * between(-2, 0),
                "to": {f"s{n}": stay, f"s{n + 1}": 1 - stay},
            }
        }
        for n in range(3)
    } | {"s3": {}}
    renewal = {"renew": {"cost": price, "to": {"s0": 1}}}
    inputs = {
        "lifetime": watching | {"lifetime": life(), "opportunity_rate": between(-1, 2) / scale},
        "decision_process": {
            "decision_process": {
                "states": {name: {"actions": each | renewal} for name, each in actions.items()}
            }
        },
        "group": {
            "group": {
                "setup_cost": price * between(-2, 1),
                "components": {name: prices() | {"lifetime": life()} for name in "ab"},
            }
        },
        "delay_time": {
            "delay_time": looking
            | {"delay": life(), "defect_rate": between(-1, 1) / scale, "failure_cost": price}
        },
        "markov_inspection": watching
        | {
            "markov_inspection": {a: {b: between(0, 1) / scale} for a, b in ("ab", "bc", "cd")}
            | {"d": {}}
        },
        "shocks": watching
        | {
            "shocks": {
                "shock_rate": 5 / scale,
                "mean_damage": 2,
                "sd_damage": between(-0.5, 0.5),
                "failure_level": between(0.5, 1.5),
            }
        },
        "bayesian_rate": prices()
        | {
            "bayesian_rate": {
                "rate_prior": prior(1 / scale),
                "variation": scale**0.5 * between(-1, 0),
                "failure_level": 1,
                "readings": [{"age": scale / 2, "level": between(-0.5, -0.1)}],
            }
        },
        "bayesian_lifetime": prices()
        | {
            "bayesian_lifetime": {
                "shape_prior": prior(between(0.1, 0.7)),
                "scale_prior": prior(scale),
                "observations": [{"age": scale * between(-0.3, 0), "failed": True}],
            }
        },
    }
    return inputs[subject] | {"discount_rate": between(-2.3, -0.7) * bool(random.integers(4))}


SUBJECTS = ["lifetime", *sorted(EXAMPLES), "lifetime", "lifetime"]


@pytest.mark.parametrize("seed", seeds(1 + len(EXAMPLES)))
def test_the_first_page_is_right_for_any_input(quick, seed):
    subject = SUBJECTS[seed % len(SUBJECTS)]
    given = spread_inputs(np.random.default_rng(seed), subject)
    run, rate = quick(**given), given["discount_rate"]
    results, headline, found = run.results, run.results["headline"], run.names["found"]
    assert ("age" in results["optima"]) == (subject == "lifetime")
    assert not [word for word in ("rests on", "example", "nan", "uses") if word in run.first_page]
    assert run.claims == [] and all(row["agrees"] for row in results["simulation"])

    annual = rate / np.log1p(rate) if rate else 1
    priced = {
        key: annual * np.ravel(each["discounted" if rate else "average"]["cost_rate"])[0]
        for key, each in results["optima"].items()
    }
    situations = {name: each for name, each in SITUATIONS.items() if priced.keys() & set(each.keys)}
    sentences = run.answer.split("This costs ")
    assert len(sentences) == len(situations) + 1
    for n, (name, situation) in enumerate(situations.items()):
        prefix = f"{name}_" * bool(n)
        cost, interval = headline[f"{prefix}annual_cost"], headline.get(f"{prefix}interval")
        amounts = [show(cost, spec, "€") for spec in ("~money", "money", "money.2")]
        assert sentences[n + 1].startswith(tuple(amounts))
        if interval:
            assert any(show(interval, x, unit=False) in sentences[n] for x in ("~years", "years"))
        rivals = [key for key in situation.keys if key in priced and key != "minimal_repair"]
        assert cost == pytest.approx(min(priced[key] for key in rivals), rel=2e-6)
        if situation.unplanned:
            never = found.model(rivals[0]).equivalent_annual_cost(np.inf)
            assert cost <= never * (1 + 1e-6)
            assert ("against" in sentences[n + 1]) == (cost < 0.999 * never)
    cheaper = priced.get("minimal_repair", np.inf) < headline["annual_cost"] * (1 - 1e-6)
    assert cheaper == ("minimal_repair_cost" in run.first_page)
