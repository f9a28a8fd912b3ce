"""Notebook 05's first page: which standard to advise, and what the two practices cost."""

from collections.abc import Mapping, Sequence

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.models.fleet import FleetOptimum
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity
from lccmaint.studies.fleet import plots

WORTHWHILE = 1e-3  # a smaller share of the cost does not change the advice
MAIN_INPUTS = "size", "mean_usage", "purchase_price", "operating_cost", "discount_rate"


def choose(by_aec: FleetOptimum, levelled: FleetOptimum, misled: float) -> FleetOptimum:
    """The thesis's optimum, unless its real cost, `misled`, is clearly above the levelled one's."""
    return levelled if misled - levelled.annual_cost > WORTHWHILE * _size(misled) else by_aec


def first_page(
    report: Report,
    best: FleetOptimum,
    newest: FleetOptimum,
    random: FleetOptimum,
    levelled: FleetOptimum,
    misled: float,
    bills: Sequence[float],
    standards: FloatArray,
    costs: Mapping[str, FloatArray],
) -> None:
    p = report.parameters
    premium = (newest.annual_cost - random.annual_cost) / _size(random.annual_cost)
    report.record(
        headline={
            "age_standard": Quantity(best.age_standard, "years", "Best age standard"),
            "annual_cost": Quantity(best.annual_cost, "money", "EAC per vehicle", objective=True),
            "at_edge": Quantity(best.at_edge, "number", "At the edge of the allowed ages"),
        },
        newest_first=newest,
        random=random,
        newest_first_premium=Quantity(premium, "percent"),
    )
    words = "**Replace at {best.age_standard:years}**, for "
    if best.age_standard == np.inf:
        words = "**Never replace** on grounds of cost, as a vehicle gets no dearer to run. That is "
    words += "**{best.annual_cost:~money} a year** per vehicle"
    words += ", if crews take the newest vehicle first. " if p.ranked else ". "
    if p.ranked:
        words += common.telling_apart(report, _practices(best, random, bills), *bills)
    notes = common.annual_cost_basis(report, p.discount_rate, first_purchase=True)
    notes += " They are net of revenue, so a negative one is a profit." * bool(p.revenue)
    if "operating_cost" in p.borrowed():
        notes += " The thesis's operating cost is added to yours; operating_cost: [] leaves it out."
    if best is newest:
        notes += " The measure is the thesis's annual equivalent cost per vehicle (AEC/V)."
    curves = {"Newest first": costs["newest_first" if best is newest else "levelled"]}
    curves |= {"Random": costs["random"]} if p.ranked else {}
    with report.first_page(*(key for key in MAIN_INPUTS if key in p.rests_on())):
        report.answer(words, best=best, random=random, bills=bills)
        report.say("{notes}", notes=notes)
        contradicted = premium * (bills[0] - bills[1]) < -1e-9
        if best is not newest or _distorted(newest, misled) or contradicted:
            _criterion(report, best, newest, levelled, misled, premium)
        chart = plots.by_standard(report, standards, curves, best)
        report.figure("answer", chart, "Equivalent annual cost per vehicle, by age standard.")
    _edges(report, best, random)


def _practices(best: FleetOptimum, random: FleetOptimum, bills: Sequence[float]) -> str:
    """Compare the practices, and claim a saving only where the fleet's own bill bears it out."""
    gap, extra = best.annual_cost - random.annual_cost, bills[0] - bills[1]
    if abs(extra) < 0.5 or abs(extra) < 1e-9 * abs(bills[0]):
        return (
            "The fleet's yearly usage bill, {bills[0]:~money}, is the same if they pick at random."
        )
    amounts = "{bills[0]:~money} against {bills[1]:~money} for random use"
    if extra < 0:
        return f"That practice has the lower yearly usage bill for the fleet: {amounts}."
    words = f"That practice has the higher yearly usage bill for the fleet: {amounts}."
    if gap > 5e-5 * _size(random.annual_cost):
        policy = "never" if random.age_standard == np.inf else "at {random.age_standard:years}"
        words += f" With random use, replace {policy}, for {{random.annual_cost:~money}} a vehicle."
    return words


def _criterion(
    report: Report,
    best: FleetOptimum,
    newest: FleetOptimum,
    levelled: FleetOptimum,
    misled: float,
    premium: float,
) -> None:
    words = (
        "AEC/V discounts from each vehicle's purchase, so it overstates costs that young vehicles "
        "run up. "
    )
    if best is not newest:
        words = (
            "The answer counts usage costs as the level yearly bill that they are. The thesis's "
            "measure, AEC/V, weighs them more on young vehicles. It would choose "
            "{newest.age_standard:years}, which really costs {misled:~money}."
        )
    elif _distorted(newest, misled):
        words += "Corrected for that, this standard costs {misled:~money}"
        same = levelled.age_standard == newest.age_standard
        words += " and is still the best." if same else ", within 0.1 % of the least."
    else:
        words += "Its gap of {gap:percent} between the practices comes from that."
    report.say(words, newest=newest, misled=misled, gap=abs(premium))


def _edges(report: Report, best: FleetOptimum, random: FleetOptimum) -> None:
    p = report.parameters
    for name, found in [("", best), *[(" under random use", random)] * p.ranked]:
        if found.at_edge and (found.age_standard > 1 or p.max_age == 1):
            key = "max_age" if found.age_standard == p.max_age else "min_age"
            report.warn(
                "**The best standard{name}, {found.age_standard:years}, is at the edge of the "
                "allowed ages.** A better one may lie beyond: change {key}{default}.",
                name=name,
                found=found,
                key=key,
                default="" if key in p.model_fields_set else ", which is now the thesis's default",
            )


def _distorted(by_aec: FleetOptimum, misled: float) -> bool:
    """Whether AEC/V clearly misstates the real cost of its own optimum."""
    return abs(misled - by_aec.annual_cost) > WORTHWHILE * _size(misled)


def _size(cost: float) -> float:
    return abs(cost) or 1.0
