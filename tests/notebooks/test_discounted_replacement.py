import math
import re

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from spread import seeds

from lccmaint.errors import InputError
from lccmaint.report.formats import show
from lccmaint.studies.discounted_replacement.parameters import Parameters

KEY = "discounted_replacement"
PAPER = "€", "30,000", "71,7", "73,376", "73,197", "3,586", "3,669", "third row"
OTHER = {"title": "Pumps", "currency": "CHF", "preventive_cost": 410, "failure_cost": 2900}


def best_age(life, rate, planned=410, failure=2900, first=410, running=lambda age: 0):
    """The best age and its annual cost, i times the present value, by plain quadrature."""

    def annual(age):
        t = np.linspace(0, age, 1001)
        worth, alive = (1 + rate) ** -t, life.sf(t)
        cycle = integrate.simpson(worth * (failure * life.pdf(t) + running(t) * alive), x=t)
        cost = (cycle + planned * worth[-1] * alive[-1]) / integrate.simpson(worth * alive, x=t)
        return cost * (rate / math.log1p(rate) if rate else 1) + rate * first

    found = optimize.minimize_scalar(annual, bounds=(0.1, life.mean() * 1.5), method="bounded")
    return pytest.approx((found.x, found.fun), rel=1e-4)


def headline(run):
    return run.results["headline"]["interval"], run.results["headline"]["annual_cost"]


def assert_own(run):
    assert run.claims == []
    assert [figure for figure in PAPER if figure in run.text] == []
    assert not re.search(r"\b(nan|inf|None)\b", run.text)


def test_the_paper_reproduces_but_for_the_third_row_of_table_2(run_notebook):
    run = run_notebook(KEY, solutions=True)
    others = {c["id"]: (c["verdict"], round(c["computed"], 1)) for c in run.claims}
    assert {name: claim for name, claim in others.items() if claim[0] != "reproduced"} == {
        "table2.formula.annual_cost": ("differs", 3599.6),
        "table2.formula.present_value": ("differs", 71_992.4),
    }
    assert len(run.claims) == 2 * 3 * 4 + 5
    assert run.results["table2_mixed_factors"]["present_value"] == pytest.approx(73_196.53)
    assert headline(run) == pytest.approx((12.208, 0.05 * 69_699.8), abs=0.003)
    assert run.results["combinations_that_disagree"] > 0  # as the claim's note says
    assert re.findall(r"^Figure (\d+)\.", run.text, re.M) == [str(n) for n in range(1, 15)]
    assert "warnings" not in run.results
    assert "by hand and the package agree" in run.text
    assert "1 of 2 tables and 5 of 5 statements" in run.first_page
    assert run.results["equation_30_error"] == pytest.approx(math.exp(-0.6) * 1.05**12 - 1)
    assert [figure for figure in PAPER if figure not in run.text] == []


@pytest.mark.parametrize(
    ("lifetime", "life", "rate"),
    [
        ({"distribution": "normal", "mean": 40, "sd": 0.3}, stats.norm(40, 0.3), 0.02),
        ({"distribution": "weibull", "shape": 2.5, "scale": 9}, stats.weibull_min(2.5, 0, 9), 0),
        ({"distribution": "lognormal", "median": 22, "sigma": 0.3}, stats.lognorm(0.3, 0, 22), 0.1),
        ({"distribution": "gamma", "mean": 12, "sd": 4}, stats.gamma(9, 0, 4 / 3), 0.035),
    ],
    ids=["normal", "weibull", "lognormal", "gamma"],
)
def test_other_lives_rates_and_money_leave_nothing_of_the_paper(run_notebook, lifetime, life, rate):
    run = run_notebook(KEY, **OTHER, lifetime=lifetime, discount_rate=rate)
    assert headline(run) == best_age(life, rate)
    assert ("so we take differences" in run.text) != run.names["age"].sampled
    assert ("Nothing is discounted" in run.first_page) == (rate == 0)
    assert_own(run)


def test_an_exponential_life_is_run_to_failure(run_notebook):
    life = {"distribution": "exponential", "mean": 2}
    run = run_notebook(KEY, **OTHER, lifetime=life, discount_rate=0, assets=300)
    assert headline(run) == (None, pytest.approx(1450))
    assert run.results["headline"]["block_interval"] is None
    assert "Run to failure" in run.answer
    assert "CHF 435,000" in run.text
    assert "too coarse" in run.results["warnings"][0]
    assert_own(run)


def test_each_extension_enters_the_cost(run_notebook):
    extensions = {"initial_cost": 150, "salvage_value": 60, "demolition_cost": 25}
    extensions |= {"operating_cost": 12, "operating_cost_growth": 3, "steps_per_year": 4}
    run = run_notebook(KEY, **OTHER, **extensions)
    expected = best_age(stats.norm(15, 1.5), 0.05, 375, 2925, 150, lambda age: 12 + 3 * age)
    assert headline(run) == expected
    assert run.results["table1_formula"]["annual_cost"] == pytest.approx(headline(run)[1], rel=0.01)
    assert_own(run)


def test_a_minimum_reliability_sets_the_age_and_the_stepwise_one_is_explained(run_notebook):
    life = {"distribution": "lognormal", "mean": 28, "sd": 6}
    run = run_notebook(KEY, failure_cost=70_000, lifetime=life, minimum_reliability="95%")
    assert run.names["life"].sf(headline(run)[0]) == pytest.approx(0.95)
    assert run.results["table1_ending"]["interval"] == 18
    assert "sets this age" in run.text


def test_the_lifetime_can_come_from_records(run_notebook, tmp_path):
    lives = 14 * np.random.default_rng(0).weibull(3, 150)
    rows = "".join(f"{min(age, 16):.4f},{int(age < 16)}\n" for age in lives)
    (tmp_path / "simulated.csv").write_text("time,event\n" + rows, encoding="utf-8")
    run = run_notebook(KEY, **OTHER, lifetime={"records": "simulated.csv"})
    data = stats.CensoredData.right_censored(lives.clip(max=16), lives >= 16)
    assert headline(run) == best_age(stats.weibull_min(*stats.weibull_min.fit(data, floc=0)), 0.05)
    assert run.results["fitted_lifetimes"][0]["units"] == 150
    assert_own(run)


@pytest.mark.parametrize(
    "values", [{"salvage_value": 30_000}, {"minimum_reliability": 1}, {"steps_per_year": 365}]
)
def test_mistakes_are_caught_before_a_run(values):
    with pytest.raises(InputError, match=next(iter(values))):
        Parameters.read(values)


def test_a_saving_of_next_to_nothing_is_called_so(run_notebook):
    life = {"distribution": "weibull", "shape": 4, "scale": 240}
    run = run_notebook("discounted_replacement", lifetime=life, discount_rate=0.04)
    assert "running to failure is as good in practice" in run.text
    assert "The median life is 219 years" in run.text


def test_a_forgotten_cost_is_named_under_the_answer(run_notebook):
    life = {"distribution": "weibull", "shape": 3, "scale": 14}
    run = run_notebook(KEY, preventive_cost=900, lifetime=life)
    assert "failure_cost = €100,000; discount_rate = 5 %." in run.first_page
    assert headline(run) == best_age(stats.weibull_min(3, 0, 14), 0.05, 900, 100_000, 900)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_first_page_is_true_for_widely_spread_inputs(run_notebook, monkeypatch, seed):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1" * (seed % 3))
    rng = np.random.default_rng(seed)
    shape, scale = rng.choice([0.7, 1.2, 2.5, 6]), 10 ** rng.uniform(-1.3, 2.5)
    planned, rate = 10 ** rng.uniform(1, 7), rng.choice([0, 0.01, 0.05, 0.2])
    failure = planned * rng.choice([0.5, 1.2, 4, 60])
    run = run_notebook(
        KEY,
        preventive_cost=planned,
        failure_cost=failure,
        discount_rate=rate,
        lifetime={"distribution": "weibull", "shape": shape, "scale": scale},
        minimum_reliability=(floor := rng.choice([0, 0, 0, 0.9])),
    )
    age, cost = headline(run)[0] or np.inf, headline(run)[1]
    said = [show(cost, spec, "€") for spec in ("~money", "money", "money.2")]
    assert any(f"costs {text} a year" in run.answer for text in said)
    assert (
        "Run to failure" if age == np.inf else " ".join(show(age, "~years").split())
    ) in run.answer
    rivals = [row["True EAC"] for row in run.results["grid"]]
    assert floor or min(*rivals, run.results["run_to_failure_annual_cost"]) >= cost * (1 - 1e-6)
    assert not re.search(r"\b(nan|inf|None)\b|disagree in \*\*0|differ by [1-9]", run.text)

    lives = scale * rng.weibull(shape, 400_000)
    lengths, paid = lives.clip(max=age), np.where(lives < age, failure, planned)
    spread = -np.expm1(-np.log1p(rate) * lengths) / rate if rate else lengths
    paid = paid * (1 + rate) ** -lengths
    ratio = paid.mean() / spread.mean()
    error = np.std(paid - ratio * spread) / spread.mean() / math.sqrt(lives.size)
    assert cost == pytest.approx(ratio + rate * planned, abs=5 * error, rel=1e-4)
