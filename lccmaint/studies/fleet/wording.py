"""The sentences, tables and claims of notebook 05's method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.models.fleet import FleetOptimum
from lccmaint.models.fleet.practices import CostPerUsage
from lccmaint.models.fleet.simulation import FleetSimulation
from lccmaint.models.fleet.usage import Demand, Usage
from lccmaint.records.cells import unit_in
from lccmaint.records.usage import UsageRecords
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.reading import show_reading
from lccmaint.studies.fleet import plots

Costs = Mapping[str, FloatArray]  # by practice or criterion, for each allowed standard


def by_row(values: ArrayLike, first: int = 1) -> dict[int, Any]:
    """A column as a claim takes it."""
    return dict(enumerate(np.asarray(values).tolist(), first))


def inputs(report: Report, demand: Demand) -> None:
    p = report.parameters
    most = demand.full_time_usage if p.ranked else demand.mean_usage
    if p.uses_usage and unit_in(p.usage_unit) == "hours" and most > 366 * 24:
        raise InputError(
            "the fleet cannot deliver this usage: a vehicle that is never idle would have to work "
            f"{most:,.0f} hours a year. Give mean_usage and full_time_usage"
        )
    report.inputs()
    if p.ranked:
        report.say(
            "These inputs amount to an offered load of {x.offered_load:number} vehicles and a mean "
            "usage of {x.mean_usage:number} {unit} a year. A vehicle that is never idle would do "
            "{x.full_time_usage:number}, and {x.rejected_share:percent.1} of requests find no "
            "vehicle free.",
            x=demand,
            unit=p.usage_unit,
        )
        report.record(demand={key: x for key, x in vars(demand).items() if key != "utilisation"})


def usage_by_age(
    report: Report,
    by_hand: FloatArray,
    utilisation: FloatArray,
    model: Usage,
    records: UsageRecords | None,
) -> None:
    p = report.parameters
    common.agreement(report, by_hand, utilisation)
    caption = "Usage by age from the model, not from records."
    caption += " The data of the thesis's Figure 1 is unpublished." * (not p.own)
    comparable = not records or records.unit in (None, unit_in(p.usage_unit))
    if records:
        show_reading(report, records)
        report.record(observed_usage=records.by_age)
        caption = "Usage by age in {records.account.file}."
        if not comparable:
            report.warn(
                "**The usage records are in {records.unit} and the study in {unit}.** The figure "
                "of usage by age therefore leaves the model out.",
                records=records,
                unit=p.usage_unit,
            )
    ax = plots.observed_usage(report, model if comparable else None, records)
    report.figure("usage_by_age", ax, caption, records=records)


def simulation(
    report: Report, formula: Demand, runs: Mapping[str, FleetSimulation], *, scaled: bool
) -> None:
    busy, load = formula.utilisation, formula.offered_load
    caption = "Simulation against equation 4, for {n:count} vehicles at a load of {load:number}."
    caption += " The fleet is scaled down, to keep the simulation short." * scaled
    report.figure(
        "simulation", plots.simulated(report, busy, runs), caption, n=busy.size, load=load
    )
    rows: list[dict[str, Any]] = [
        {"Case": "Formula", "Newest busy": busy[0], "Oldest busy": busy[-1]}
        | {"Rejected": formula.rejected_share}
    ]
    for name, run in runs.items():
        gap = np.abs(run.utilisation - (busy.mean() if name == "Random" else busy)).max()
        error = run.standard_error.max()
        rows.append(
            {"Case": name, "Newest busy": run.utilisation[0], "Oldest busy": run.utilisation[-1]}
            | {"Rejected": run.rejected_share, "Largest gap": gap, "Standard error": error}
            | {"Agrees": bool(gap <= 4 * error)}
        )
    report.table(
        "simulation",
        rows,
        "Simulations of {requests:count} requests, the last three under newest first. A case "
        "agrees with the formula if each vehicle's utilisation is within four standard errors.",
        dict.fromkeys(list(rows[1])[1:-1], "percent.1"),
        requests=run.arrival.size,
    )
    report.record(simulation={"vehicles": busy.size, "offered_load": load, "cases": rows})


def by_year(
    report: Report,
    usage: FloatArray,
    running: FloatArray,
    worth: FloatArray,
    present_value: float,
    by_hand: float,
    package: float,
) -> None:
    p = report.parameters
    columns: dict[str, Any] = {"Age": np.arange(1, usage.size + 1)}
    if p.uses_usage:
        columns |= {f"Usage ({p.usage_unit})": usage, "Cumulative usage": np.cumsum(usage)}
    columns |= {"Running cost": running, "Discount factor": worth, "Present value": worth * running}
    formats = {"Running cost": "money", "Discount factor": "number.4", "Present value": "money"}
    common.table_by_year(report, "life_by_year", columns, "The mean vehicle's life.", formats)
    report.say(
        "With the purchase and the salvage, its present value is {pv:money}, and AEC/V is "
        "{aec:money}.",
        pv=present_value,
        aec=by_hand,
    )
    common.agreement(report, by_hand, package)


def real_bill(
    report: Report,
    newest: FleetOptimum,
    levelled: FleetOptimum,
    misled: float,
    standard: int,
    bills: Sequence[float],
) -> None:
    if not report.section(report.parameters.ranked):
        return
    words = "Here levelling changes nothing."
    if not np.isclose(misled, newest.annual_cost, rtol=1e-9):
        words = (
            "At the standard that AEC/V picks, {newest.age_standard:years}, it gives "
            "{newest.annual_cost:money} and the levelled EAC {misled:money}. The least levelled "
            "EAC is {levelled.annual_cost:money}, at {levelled.age_standard:years}."
        )
        report.record(newest_first_levelled=levelled)
    report.say(
        words + " With a standard of {standard:years}, the whole fleet's usage costs "
        "{bills[0]:money} a year under newest first, and {bills[1]:money} under random use.",
        newest=newest,
        levelled=levelled,
        misled=misled,
        standard=standard,
        bills=bills,
    )
    report.record(
        usage_bill={"age_standard": standard, "newest_first": bills[0], "random": bills[1]}
    )


def standards(report: Report, ages: FloatArray, costs: Costs) -> None:
    p = report.parameters
    shown = {"EAC": costs["newest_first"]}
    if p.ranked:
        shown = {"Random": costs["random"], "Newest first": costs["newest_first"]}
        if not np.allclose(costs["levelled"], costs["newest_first"], rtol=1e-9):
            shown["Newest first, levelled"] = costs["levelled"]
    caption = "Annual cost per vehicle, by age standard."
    report.table(
        "annual_cost", {"Age standard": ages} | shown, caption, dict.fromkeys(shown, "money")
    )
    report.record(age_standards=ages, annual_costs=dict(costs))


def cohorts(report: Report, as_given: float, even: float) -> None:
    report.say(
        "With the cohorts given and their standard of {standard:years}, AEC/V under newest first "
        "is {as_given:money}. With evenly spread ages it would be {even:money}.",
        standard=len(report.parameters.cohorts),
        as_given=as_given,
        even=even,
    )
    report.record(present_cohorts={"as_given": as_given, "even": even})


def life(report: Report, name: str, practice: str, usage: Usage, running: FloatArray) -> None:
    """The thesis's Table 6, 8 or 10."""
    p = report.parameters
    columns = usage.mean(usage.annual), usage.mean(usage.cumulative), running
    cost = "O&M less revenue" if p.revenue else "O&M cost"
    headings = "Age", f"Annual usage ({p.usage_unit})", "Cumulative usage", cost
    report.table(
        name,
        dict(zip(headings, [usage.ages, *columns], strict=True)),
        "The mean vehicle's life under {practice}, with a standard of {standard:years}.",
        {cost: "money"},
        practice=practice,
        standard=usage.ages.size,
    )
    for key, values in zip(["annual", "cumulative", "cost"], columns, strict=True):
        report.claim(f"{name}.{key}", by_row(values))


def static_shortcut(
    report: Report, longest: Usage, cut: Usage, correct: Usage, ages: FloatArray, costs: Costs
) -> None:
    p, half = report.parameters, cut.ages.size
    work, job = (p.size * usage.mean(usage.annual).mean() for usage in (cut, correct))
    excess, picked = work / job - 1, costs["static"].argmin()
    words = "Cut to {half:years}, the table has the fleet do {work:number} {unit} a year"
    words += ", {excess:percent.1} more than its job. " if excess >= 5e-4 else ". "
    words += "The shortcut picks {age:years}"
    if picked == costs["newest_first"].argmin():
        words += ", as the right calculation happens to."
    else:
        words += ". That standard's true AEC/V is {real:money}, against {least:money} at the best."
    report.say(
        words,
        half=half,
        work=work,
        unit=p.usage_unit,
        excess=excess,
        age=ages[picked],
        real=costs["newest_first"][picked],
        least=costs["newest_first"].min(),
    )
    ax = plots.cut_short(report, longest, cut, correct)
    report.figure("static_and_dynamic", ax, "The wrong and the right usage for a shorter standard.")
    curves = {"Worked out again": costs["newest_first"], "Cut short": costs["static"]}
    caption = "AEC/V under newest first, rightly and by the shortcut."
    report.figure("annual_cost", plots.by_standard(report, ages, curves), caption)
    found = {"age_standard": ages[picked], "cut_to": half}
    report.record(static_shortcut=found | {"fleet_usage": work, "excess_usage": excess})
    report.claim("static.excess", 100 * excess)
    report.claim("static.usage", work)


def cost_per_usage(
    report: Report, found: CostPerUsage, half: int, ages: Any, costs: Costs, mean_usage: float
) -> None:
    criteria = {
        "Present value per unit, one life": found.one_life[ages - 1],
        "Present value per unit, two lives": found.two_lives[ages - 1],
        "Cost per unit, equal horizons": found.equal_horizon[ages - 1],
        "AEC/V per unit, usage worked out again": costs["newest_first"] / mean_usage,
    }
    rows = [
        {"Criterion": name, "Picks": ages[values.argmin()], "Its value": values.min()}
        | {"True AEC/V": costs["newest_first"][values.argmin()]}
        for name, values in criteria.items()
    ]
    report.table(
        "cost_per_usage",
        rows,
        "The standard that each criterion picks. The first three take one fixed curve of usage "
        "against age. Values are in {currency} per unit of usage ({unit}).",
        {"Picks": "years", "True AEC/V": "money"},
        unit=report.parameters.usage_unit,
    )
    one, two = (report.text("{x:money}", x=x[half - 1]) for x in (found.one_life, found.two_lives))
    if one != two:
        report.say(
            "The same standard of {half:years} costs {one} a unit counted over one life, and {two} "
            "counted over two.",
            half=half,
            one=one,
            two=two,
        )
    report.record(cost_per_usage={"picks": rows, "by_age_standard": found})


def sensitivity(
    report: Report, varied: Mapping[tuple[str, float], Sequence[FleetOptimum]], *, levelled: bool
) -> None:
    p = report.parameters
    names = {("price", 1.25): "Price, salvage +25 %", ("wear", 1.25): "Cost of usage +25 %"}
    names |= {("load", 0.5): "Half the load", ("load", 2): "Twice the load"}
    names |= {("rate", p.discount_rate + 0.05): "Discount +5 points", ("rate", 0): "No discounting"}
    cost = "Its levelled EAC" if levelled else "Its AEC/V"
    standard = "Newest first" if p.ranked else "Best standard"
    cases = {
        case: {standard: newest.age_standard, cost: newest.annual_cost}
        | ({"Random": random.age_standard, "Random AEC/V": random.annual_cost} if p.ranked else {})
        | {"At an edge": newest.at_edge or random.at_edge}
        for case, (newest, random) in varied.items()
        if p.discount_rate or case != ("rate", 0)
    }
    formats = {standard: "years", cost: "money"}
    formats |= {"Random": "years", "Random AEC/V": "money"} if p.ranked else {}
    caption = "The best standard when one input changes."
    caption += " The mean usage stays the same." * p.ranked
    report.record(sensitivity=common.sensitivity_table(report, cases, names, caption, formats))


def implied_load(report: Report, demands: Sequence[Demand], lives: Sequence[Usage]) -> None:
    """The load and the odometer at age 11, at both ends of the rounding of the mean usage."""
    loads = [demand.offered_load for demand in demands]
    totals = [usage.cumulative[0, 10] for usage in lives]
    report.say(
        "The thesis prints no load, but it follows from two numbers that it does print: "
        "{full:number} miles a year for a vehicle that is never idle, and the mean usage. Allowing "
        "for the rounding of the mean, the load lies between {loads[0]:number.4} and "
        "{loads[1]:number.4}; we take {taken:number}. Over that range, the cumulative usage at age "
        "11 runs from {totals[0]:number.1} to {totals[1]:number.1} miles.",
        full=demands[0].full_time_usage,
        loads=loads,
        taken=report.parameters.demand()["offered_load"],
        totals=totals,
    )
    report.record(implied_load=loads, implied_usage_at_11=totals)


def claims(
    report: Report,
    ages: Any,
    costs: Costs,
    equal: FloatArray,
    newest: FleetOptimum,
    random: FleetOptimum,
) -> None:
    """`equal` and `newest` are for equal fractional cohorts, as in the thesis."""
    report.claim("table7.cost", by_row(costs["random"], ages[0]))
    report.claim("table9.cost", by_row(costs["static"], ages[0]))
    report.claim("table11.cost", by_row(equal, ages[0]))
    report.claim("random.age_standard", random.age_standard)
    report.claim("newest.age_standard", newest.age_standard)
    report.claim("newest.half_standard", by_row(equal, ages[0])[10])
    report.claim("newest.premium", 100 * (newest.annual_cost / random.annual_cost - 1))
    report.record(equal_cohorts={"annual_costs": equal, "optimum": newest})
