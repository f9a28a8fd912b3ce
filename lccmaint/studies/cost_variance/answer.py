"""Notebook 02's first page: the advice on an asset, on a dike or on both, and its cautions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lccmaint.models.risk import Budget, ReplacementRisk, RiskCurve
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity
from lccmaint.studies.cost_variance import plots

MAIN_INPUTS = "lifetime", "preventive_cost", "failure_cost", "dike", "discount_rate"
Part = tuple[str, dict[str, Quantity]]  # sentences, and their values for the headline


def advice(report: Report, age: float) -> str:
    return report.text("replace at {k:~years}", k=age) if age < np.inf else "run to failure"


def policy_in_words(report: Report, age: float) -> str:
    words = "with a planned age of {k:~years}" if age < np.inf else "when running to failure"
    return report.text(words, k=age)


def answer(report: Report, found: Mapping[str, Any]) -> None:
    """`found` holds the results for the ``asset``, its ``resistance`` and the ``dike``."""
    p = report.parameters
    # The examples of the published study stay off its first page.
    shown = {key: x for key, x in found.items() if p.own or key == "asset"}
    headline: dict[str, Quantity] = {}
    words, values, notes = "", {}, []
    if "asset" in shown:
        risk, curve, budget, exact = shown["asset"]
        words, headline = _asset(report, risk, curve, budget)
        values = {key: each.value for key, each in headline.items()}
        values["never"] = p.discount_rate * curve.mean[np.inf]
        notes = _notes(report, risk, curve, exact)
        chart = plots.answer(report, curve), "Present value of all future costs, by planned age."
    if "resistance" in shown:
        values["design"], values["built"] = shown["resistance"]
        words += (
            " For a new design, **choose a resistance of {design.resistance:~number}**: with its "
            "purchase it costs {design.equivalent_annual_cost:~money} a year, against "
            "{built.equivalent_annual_cost:~money} for the present design."
        )
        headline["resistance"] = Quantity(values["design"].resistance, "number", "Best resistance")
    if "dike" in shown:
        values["today"], values["raised"], designs = shown["dike"]
        more, results = _dike(values["raised"], alone=not words)
        words, headline = f"{words} {more}".lstrip(), headline | results
        notes.append("The dike's cost includes raising it, but not its original construction.")
        if "asset" not in shown:
            chart = plots.dike(report, designs), "Building cost against discounted flood damage."
    purchase = "asset" in shown and p.initial_cost > 0
    basis = common.annual_cost_basis(report, p.discount_rate, first_purchase=purchase)
    report.record(headline=headline)
    inputs = [key for key in MAIN_INPUTS if key not in p.unused() and (p.own or key != "dike")]
    with report.first_page(*inputs):
        report.answer(words, p=p, **values)
        report.say("{notes}", notes=" ".join([basis, *notes]))
        report.figure("answer", *chart)
    if "asset" in shown:
        _cautions(report, risk, curve, budget)


def _asset(report: Report, risk: ReplacementRisk, curve: RiskCurve, budget: Budget) -> Part:
    age, careful = curve.cheapest(), curve.cheapest(report.parameters.risk_aversion)
    mean, never = curve.mean[age], curve.mean[np.inf]
    chosen = {"interval": age, "present_value": mean, "present_value_sd": curve.sd[age]}
    report.record(
        cylinder=chosen | {"equivalent_average_cost": risk.at(age).equivalent_average_cost()},
        run_to_failure={"present_value": never, "present_value_sd": curve.sd[np.inf]},
        whole_years=risk.whole_years,
    )
    headline = {
        "interval": Quantity(age, "years", "Best replacement age"),
        "annual_cost": Quantity(risk.discount_rate * mean, "money", "EAC", objective=True),
        "present_value": Quantity(mean, "money", "Expected present value"),
        "present_value_sd": Quantity(curve.sd[age], "money", "Its standard deviation"),
        "budget": Quantity(budget.amount, "money", "Budget"),
        "risk_averse_interval": Quantity(careful, "years", "Risk-averse age"),
    }
    if age == np.inf:
        words = (
            "**Run to failure:** no planned age pays. This costs **{annual_cost:~money} a year**"
        )
    else:
        words = (
            "**Replace at an age of {interval:~years}**, or at failure if that comes first. This "
            "costs **{annual_cost:~money} a year**, "
        )
        close = never - mean < 1e-3 * never
        words += "within 0.1 % of" if close else "against {never:~money} for"
        words += " running to failure"
        costs = risk.discount_rate * mean, risk.discount_rate * never
        words = words if close else common.telling_apart(report, words, *costs)
    return (
        words + ". The expected present value is {present_value:~money}, with a standard deviation "
        "of {present_value_sd:~money}, and a budget of **{budget:~money}** covers "
        "{p.confidence:percent} of futures."
    ), headline


def _dike(best: Any, *, alone: bool) -> Part:
    cost = best.equivalent_annual_cost
    headline = {
        "rise": Quantity(best.rise, "number", "Rise of the dike (m)"),
        "annual_cost" if alone else "dike_annual_cost": Quantity(
            cost, "money", "EAC of the dike", objective=alone
        ),
        "dike_present_value": Quantity(best.present_value, "money", "Present value of the dike"),
    }
    if not best.rise:
        return (
            "**Leave the dike as it is:** no rise saves what it costs. Floods are expected to cost "
            "**{raised.equivalent_annual_cost:~money} a year**."
        ), headline
    size = ".2f" if best.rise > 0.1 else ".2g"
    return (
        f"**Raise the dike by {{raised.rise:{size}}} m**, for {{raised.building_cost:~money}}. The "
        "works and the remaining floods cost **{raised.equivalent_annual_cost:~money} a year**, "
        "against {today.equivalent_annual_cost:~money} for floods at today's height. The yearly "
        "probability of a flood falls to {raised.flood_probability:percent}."
    ), headline


def _notes(report: Report, risk: ReplacementRisk, curve: RiskCurve, exact: Any) -> list[str]:
    """The time basis and the risk-averse choice, under the answer."""
    p, age = report.parameters, exact.interval
    mean, sd = risk.continuous.present_value(age), risk.continuous.present_value_sd(age)
    report.record(continuous={"interval": age, "present_value": mean, "present_value_sd": sd})
    notes = ["The present value is the paper's measure, the expected discounted cost."] * (
        not p.own
    )
    if risk.whole_years:
        words = (
            "Failures are counted at the end of their year; in continuous time it is best to "
            "{what}, at {cost:~money} a year."
        )
        notes.append(report.text(words, what=advice(report, age), cost=p.discount_rate * mean))
    careful = curve.cheapest(p.risk_aversion)
    if advice(report, careful) != advice(report, curve.cheapest()):
        words = (
            "A risk-averse owner would {what}, for {cost:~money} a year and a standard deviation "
            "of {sd:~money}."
        )
        cost, what = p.discount_rate * curve.mean[careful], advice(report, careful)
        notes.append(report.text(words, what=what, cost=cost, sd=curve.sd[careful]))
    return notes


def _cautions(report: Report, risk: ReplacementRisk, curve: RiskCurve, budget: Budget) -> None:
    p = report.parameters
    common.caution_on_lifetime(report, risk.lifetime)
    common.caution_on_costs(report, p.preventive_cost, p.failure_cost)
    if curve.mean[np.inf] - p.initial_cost < 1e-6 * p.failure_cost:
        report.warn("**Discounting hides nearly all the cost.** Check that the life is in years.")
    if not risk.whole_years:
        report.warn(
            "**The paper's whole years are too coarse for this asset**, so all costs are computed "
            "in continuous time."
        )
    if p.max_interval and p.max_interval < curve.cheapest() < np.inf:
        report.warn(
            "**The best age lies beyond the {years:years} that you asked to compare**, so longer "
            "ages were added. Raise `max_interval` or leave it out.",
            years=p.max_interval,
        )
    if budget.simulated is None:
        report.warn(
            "**The budget is a normal approximation**, because there are too many replacements to "
            "simulate. It is too low if rare, costly failures drive the risk."
        )
    elif "histories" in p.model_fields_set and budget.costs.size < p.histories:
        report.warn(
            "**Only {done:count} of the {asked:count} histories were simulated**, to keep the run "
            "short. The budget's 95 % confidence interval is {ends[0]:money} to {ends[1]:money}.",
            done=budget.costs.size,
            asked=p.histories,
            ends=budget.confidence_interval(),
        )
