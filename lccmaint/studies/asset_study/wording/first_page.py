"""Page 1: the recommendation, how sure it is, and the cautions on it."""

from typing import Any

import numpy as np

from lccmaint.fitting.decision import AgeDecision
from lccmaint.fitting.own_ages import OwnAges
from lccmaint.records.lifetimes import Records
from lccmaint.report import common, fitting
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity
from lccmaint.studies.asset_study import plots
from lccmaint.studies.asset_study.wording.policy import Inspection, is_unsettled

MAIN_INPUTS = "lifetime", "preventive_cost", "failure_cost", "discount_rate"
MOST_NAMED = 4


def answer(
    report: Report,
    records: Records,
    decision: AgeDecision,
    own: OwnAges | None,
    inspection: Inspection | None,
) -> None:
    """With covariates, `decision` is for the typical unit and the costs are means over `own`."""
    p, age = report.parameters, decision.best.interval
    price: Any = own.annual_cost if own else decision.policy.equivalent_annual_cost
    cost = own.annual_cost() if own else decision.best.equivalent_annual_cost
    never = cost if np.isinf(age) and not own else max(price(np.inf), cost)
    today = max(price(p.current_interval), cost) if p.current_interval else None
    _record(report, decision, cost, never, today, own, inspection)

    inspect = inspection is not None and inspection.is_best(decision)
    words = _own_ages(own) if own else _one_age(records, age, cost, never, inspect)
    if today:
        words += " Today's age of {p.current_interval:~years} costs {today:~money}."
    total = p.assets * ((today or never) - cost)
    if p.assets > 1 and total > 1e-3 * p.assets * cost:
        words += " For all {p.assets:count} assets, the best "
        words += "ages save" if own else "age saves" if np.isfinite(age) else "policy saves"
        words += " {total:~money} a year over " + ("today's." if today else "running to failure.")
    if _cautions(report, decision, own):
        words += " **This is provisional:** see the cautions."
    values: dict[str, Any] = {"age": age, "cost": cost, "never": never, "today": today}
    values |= {"total": total}
    values |= {"usage": age * (records.unit.per_year or 1), "unit": records.unit.name}
    if own:
        ages, single = own.best.interval, own.annual_cost(own.one_age)
        named = [
            report.text("{x:~years} for {group}", x=x, group=own.label(row))
            for row, x in enumerate(ages[: MOST_NAMED + 1])
        ]
        values |= {"named": "; ".join(named), "ages": np.sort(ages[np.isfinite(ages)])}
        values |= {"oldest": ages[np.isfinite(ages)].max(initial=0), "saved": single - cost}
        values |= {"one": own.one_age, "share": 1 - cost / single}
        values |= {"left": own.units[np.isinf(ages)].sum() / own.units.sum()}
    basis = common.annual_cost_basis(report, p.discount_rate, first_purchase=False)
    with report.first_page(*MAIN_INPUTS):
        report.answer(words, p=p, inspection=inspection, **values)
        report.say("{sure} {basis}", sure=_confidence(report, records, decision, own), basis=basis)
        if own:
            report.figure("answer", plots.own_ages(report, own), "The best replacement ages.")
        else:
            chart = plots.cost_curve(report, decision, p.current_interval, eac=True)
            report.figure("answer", chart, "EAC of one asset, with its confidence band.")


def _one_age(records: Records, age: float, cost: float, never: float, inspect: bool) -> str:
    at = "{age:~years}" + (" ({usage:~number} {unit})" if records.unit.per_year else "")
    if inspect:
        words = (
            "**Inspect every {inspection.best.interval:~years}, and replace once the reading has "
            "reached {inspection.reading:~number}.** By the wear in the readings, this costs "
            "{inspection.best.equivalent_annual_cost:~money} a year for each asset, "
            "against {inspection.by_age:~money} for the best fixed age under that wear.\n\n"
            "Without inspections, the failure records say to "
        )
        if np.isinf(age):
            return words + "**run to failure**, for **{cost:~money} a year**."
        return (
            f"{words}**replace at an age of {at}**. That costs **{{cost:~money}} a year**, "
            "against {never:~money} for running to failure."
        )
    if np.isinf(age):
        return (
            "**Run to failure:** no planned replacement age pays. This costs "
            "**{cost:~money} a year** for each asset."
        )
    words = (
        f"**Replace at an age of {at}**, or at failure if that comes first. This costs "
        "**{cost:~money} a year** for each asset"
    )
    if never - cost < 1e-3 * never:
        return words + ". The saving is below 0.1 %, so running to failure is as good in practice."
    return words + ", against {never:~money} for running to failure."


def _own_ages(own: OwnAges) -> str:
    never = np.isinf(own.best.interval)
    if never.all():
        return (
            "**Run to failure:** no planned replacement age pays for any group of assets. This "
            "costs **{cost:~money} a year** for the average asset."
        )
    if never.size <= MOST_NAMED:
        words = "**Replace each group at its own age: {named}.**"
    elif (~never).sum() == 1:
        words = "**Replace only the shortest-lived group, at {oldest:~years}.**"
    else:
        words = "**Replace each asset at its own age, from {ages[0]:~years} to {oldest:~years}.**"
        words += " The other {left:percent} should run to failure." * bool(never.any())
    words += " This costs **{cost:~money} a year** for the average asset"
    rule = "running all to failure"
    if np.isfinite(own.one_age):
        rule = "the best single age for all, {one:~years}"
    if own.annual_cost(own.one_age) < 1.001 * own.annual_cost():
        return f"{words}. That is less than 0.1 % cheaper than {rule}."
    return f"{words}, which saves {{saved:~money}} ({{share:percent}}) over {rule}."


def _confidence(
    report: Report, records: Records, decision: AgeDecision, own: OwnAges | None
) -> str:
    typical = own.fit.design.in_words(own.fit.typical) if own else ""
    p, sample = report.parameters, records.sample
    (youngest, oldest), flat = decision.age_interval(), decision.near_optimal()
    words = "This rests on {sample.failures:count} failure" + "s" * (sample.failures > 1)
    words += " among {sample.units:count} unit" + "s" * (sample.units > 1) + ". "
    sure = "With {p.confidence:percent} confidence, "
    if typical:
        words += "The typical unit has {typical}. "
        sure += "for that unit "
    if decision.fit.distribution == "exponential":
        words += (
            "An exponential life does not wear out, so under it no planned age pays, whatever the "
            "records. Only the other families can show whether one does."
        )
    elif np.isinf(youngest):
        words += sure + "no planned age pays."
    elif np.isinf(oldest):
        words += sure + "the best age is {youngest:~years} or more."
    else:
        words += (
            "The {p.confidence:percent} confidence interval of the "
            + "typical unit's " * bool(typical)
            + "best age is {youngest:~years} to {oldest:~years}."
        )
    if np.isfinite(decision.best.interval) and not typical:
        end = "to {flat[1]:~years}" if np.isfinite(flat[1]) else "up"
        words += f" Any age from {{flat[0]:~years}} {end} costs within 1 % of the best age."
    if p.current_interval and youngest <= p.current_interval <= oldest and not typical:
        words += " The records cannot rule out that today's age is the best."
    limits = {"youngest": youngest, "oldest": oldest, "flat": flat}
    return report.text(words, p=p, sample=sample, typical=typical, **limits)


def _cautions(report: Report, decision: AgeDecision, own: OwnAges | None) -> bool:
    """Warn of what weakens the recommendation. Returns whether it is provisional."""
    p, fit, age = report.parameters, decision.fit, decision.best.interval
    sample, regret = fit.sample, decision.worst_regret()
    whose = "typical unit's " * bool(own)
    common.caution_on_costs(report, p.preventive_cost, p.failure_cost)
    if is_unsettled(decision):
        report.warn(
            "**The records do not settle whether planned replacement pays.** They allow lifetimes "
            "for which it does, and others for which it does not."
        )
    elif regret > 0.1:
        report.warn(
            f"**The records leave the {whose}best age uncertain.** Within the confidence region, "
            "the recommendation could cost {excess} more than the true optimum.",
            excess=report.text("{x:percent}", x=regret) if regret < 10 else "many times",
        )
    oldest, ages = (own.fit.sample.oldest, own.best.interval) if own else (sample.oldest, age)
    if beyond := bool(np.any((oldest < ages) & np.isfinite(ages))):
        report.warn(
            ("**Some best ages lie" if own else "**The optimum lies")
            + " beyond the oldest age observed**, {x:years}. That is an extrapolation, so fit "
            "again as the assets grow older.",
            x=oldest,
        )
    if age < sample.entry.min():
        report.warn(
            f"**The {whose}optimum lies below the youngest age observed**, {{x:years}}, so it is "
            "an extrapolation.",
            x=sample.entry.min(),
        )
    thin = sample.failures < fitting.FEW_FAILURES
    unseen = fit.lifetime.sf(sample.oldest) > 0.5
    return bool(is_unsettled(decision) or thin or beyond or unseen or fit.goodness_of_fit().poor)


def _record(
    report: Report,
    decision: AgeDecision,
    cost: float,
    never: float,
    today: float | None,
    own: OwnAges | None,
    inspection: Inspection | None,
) -> None:
    """The keys that say `cost_rate` or `saving` hold r times the present value, and not the EAC."""
    rate = 1 / plots.eac_factor(report)
    label = "Best replacement age" + " of the typical unit" * bool(own)
    headline = {
        "interval": Quantity(decision.best.interval, "years", label),
        "cost_rate": Quantity(rate * cost, "money", "Continuous cost rate"),
        "saving": Quantity(rate * (never - cost), "money", "Saving in cost rate"),
        "annual_cost": Quantity(cost, "money", "Equivalent annual cost", not inspection),
    }
    if own:
        saving = own.annual_cost(own.one_age) - cost
        headline["one_age"] = Quantity(own.one_age, "years", "Best single age for all")
        headline["saving_over_one_age"] = Quantity(saving, "money", "Saving over one age")
    if inspection:
        best = inspection.best if inspection.is_best(decision) else None
        least = best.equivalent_annual_cost if best else cost
        headline |= {
            "inspection_interval": Quantity(best and best.interval, "years", "Inspection interval"),
            "reading_limit": Quantity(best and inspection.reading, "number", "Replace at reading"),
            "least_annual_cost": Quantity(least, "money", "EAC of the best policy", True),
        }
    report.record(
        headline=headline,
        run_to_failure_cost_rate=rate * never,
        run_to_failure_annual_cost=Quantity(never, "money", "EAC of running to failure"),
        current_cost_rate=today and rate * today,
        current_annual_cost=Quantity(today, "money", "EAC at today's age"),
        saving_over_current=today and rate * (today - cost),
        optimal_age_interval=decision.age_interval(),
        within_one_percent=decision.near_optimal(),
    )
