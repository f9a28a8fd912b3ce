"""The policies compared, the spread of their cost, and what moves the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.core.lifetime import Lifetime
from lccmaint.core.search import Optimum
from lccmaint.fitting.decision import AgeDecision
from lccmaint.fitting.own_ages import OwnAges
from lccmaint.fitting.wear import GammaProcessFit
from lccmaint.models.age import AgeReplacement
from lccmaint.records.readings import Readings
from lccmaint.report import common, fitting
from lccmaint.report.document import Report
from lccmaint.report.reading import show_reading
from lccmaint.studies.asset_study import plots

FEW_INCREMENTS = 20


@dataclass(frozen=True)
class Inspection:
    """The `best` inspection policy, and its `gain` over the best fixed age under the same wear."""

    best: Any
    reading: float
    gain: float
    agrees_with_records: bool

    @property
    def by_age(self) -> float:
        """The EAC of that fixed age."""
        return self.best.equivalent_annual_cost / (1 - self.gain)

    def is_best(self, decision: AgeDecision) -> bool:
        """Whether it beats a fixed age under both the readings' and the records' lifetime."""
        cheaper = self.best.cost_rate < decision.best.cost_rate
        return bool(self.agrees_with_records and self.gain > 1e-6 and cheaper)


def is_unsettled(decision: AgeDecision) -> bool:
    """Whether the confidence region holds both lifetimes for which an age pays and others."""
    youngest, oldest = decision.age_interval()
    return bool(np.isfinite(youngest) and np.isinf(oldest) and decision.worst_regret() > 0.01)


def by_hand(report: Report, age: float, parts: Sequence[float], eac: float, package: float) -> None:
    """`parts` are a cycle's discounted costs of failure and of planning, and its length."""
    rows = [
        ("Expected cost of a failure, discounted", parts[0], "money"),
        ("Expected cost of the planned replacement, discounted", parts[1], "money"),
        ("Expected length of the cycle, discounted", parts[2], "years.3"),
        ("Equivalent annual cost (EAC)", eac, "money"),
    ]
    report.values("cycle", rows, "One cycle with replacement at {age:years}.", age=age)
    common.agreement(report, eac, package)


def policies(
    report: Report, decision: AgeDecision, ages: Mapping[str, float], block: Optimum
) -> None:
    life, rates = Lifetime(decision.fit.lifetime), decision.policy.cost_rate
    rows: list[dict[str, Any]] = [
        {"Policy": name, "Interval": age, "Cost a year": rates(age)}
        | {"Lives that end in failure": float(life.cdf(age))}
        for name, age in ages.items()
    ]
    if np.isfinite(block.interval):
        calendar = {"Interval": block.interval, "Cost a year": block.cost_rate}
        rows.insert(1, {"Policy": "Best block interval", **calendar})
    for row in rows:
        row["EAC"] = row["Cost a year"] * plots.eac_factor(report)
    formats = {"Interval": "years", "EAC": "money", "Lives that end in failure": "percent.1"}
    table = {key: [row.get(key) for row in rows] for key in ("Policy", *formats)}
    unit = "the typical unit" if report.parameters.lifetime.covariates else "one asset"
    report.table("policies", table, f"The policies for {unit}, under the fitted lifetime.", formats)
    if np.isinf(block.interval):
        report.say("No block interval beats running to failure.")
    report.record(block=block, policies=rows)


def own_ages(
    report: Report, own: OwnAges, shown: Mapping[int, AgeDecision], pooled_age: float
) -> None:
    """Some groups' ages with their intervals, and the saving over one age for all."""
    p = report.parameters
    rows = [
        {"Group": own.label(row), "Units": int(own.units[row]), "MTTF": each.fit.mttf}
        | {"B10 life": each.fit.b10, "Best age": each.best.interval}
        | dict(zip(("From", "To"), each.age_interval(), strict=True))
        | {"EAC": each.best.equivalent_annual_cost}
        for row, each in shown.items()
    ]
    formats = dict.fromkeys(list(rows[0])[2:-1], "years") | {"EAC": "money"}
    caption = "Each group's best age, with its {p.confidence:percent} confidence interval."
    if len(rows) < own.units.size:
        caption += " These span the {count:count} groups, from the shortest life to the longest."
    caption += " All are in tables/own_ages.xlsx."
    report.table("groups", rows, caption, formats, p=p, count=own.units.size)
    report.export("own_ages", own.to_frame().replace({"optimal_age": np.inf}, np.nan))

    rules = {"Each its own age": None, "The best single age": own.one_age}
    rules |= {"The age from a fit that ignores the covariates": pooled_age}
    rules |= {"Today's age": p.current_interval} if p.current_interval else {}
    costs = [
        {"Policy": name, "Age": age, "Mean EAC": (cost := own.annual_cost(age))}
        | {"Extra cost": cost / own.annual_cost() - 1}
        for name, age in (rules | {"Run to failure": np.inf}).items()
    ]
    formats = {"Age": "years", "Mean EAC": "money", "Extra cost": "percent.1"}
    caption = "Own ages against one age for all, as a mean over the units in the records."
    report.table("one_age", costs, caption, formats)
    pooled = {"interval": pooled_age, "annual_cost": costs[2]["Mean EAC"]}
    report.record(groups=rows, one_age=costs, pooled=pooled)


def wear(report: Report, readings: Readings, wear: GammaProcessFit) -> None:
    show_reading(report, readings)
    report.say(
        "From {wear.increments:count} increments, the wear in one year has a mean of "
        "{wear.mean_rate:~number} and a standard deviation of {wear.sd_rate:~number}.",
        wear=wear,
    )
    if wear.increments < FEW_INCREMENTS:
        report.warn(
            "**The readings are too thin to rely on:** they give only {n:count} increments.",
            n=wear.increments,
        )


def inspection(
    report: Report,
    readings: Readings,
    wear: GammaProcessFit,
    best: Any,
    worn: AgeReplacement,
    decision: AgeDecision,
) -> Inspection:
    """The `best` inspection policy beside age replacement under the same wear, `worn`."""
    settings, by_age = report.parameters.readings, worn.optimum()
    lives = Lifetime(worn.lifetime).median, decision.fit.lifetime.median()
    gain, agreed = 1 - best.cost_rate / by_age.cost_rate, 0.8 < lives[0] / lives[1] < 1.25
    limit = settings.reading_at(best.limit) if gain > 1e-6 else None
    found = Inspection(best, settings.reading_at(best.limit), gain, agreed)
    caption = "The fitted wear, over the readings of {n:count} of the assets."
    shown = min(len(set(readings.asset)), plots.MOST_PATHS)
    report.figure("readings", plots.paths(report, readings, wear, limit), caption, n=shown)

    rows = [("Run to failure", np.inf, None, worn.equivalent_annual_cost(np.inf))]
    if np.isfinite(by_age.interval):
        rows.insert(0, ("Best age", by_age.interval, None, by_age.equivalent_annual_cost))
    if limit is not None:
        name = "Inspect, and replace on condition"
        rows.insert(0, (name, best.interval, limit, best.equivalent_annual_cost))
    table = dict(
        zip(("Policy", "Interval", "Reading", "EAC"), zip(*rows, strict=True), strict=True)
    )
    caption = "The policies for one asset, if the measured wear is the only cause of failure."
    report.table("condition", table, caption, {"Interval": "years", "EAC": "money"})

    medians = "The median life is {lives[0]:~years} by the readings and {lives[1]:~years} by the "
    medians += "records."
    if not agreed:
        report.warn(
            f"**The readings and the records disagree about the life.** {medians} The "
            "recommendation rests on the records alone: inspection would not prevent failures "
            "that the readings do not show.",
            lives=lives,
        )
    elif limit is not None and not found.is_best(decision):
        report.warn(
            "**Inspection may pay, but the records do not confirm it.** Under the measured wear "
            "it saves {gain:percent} over the best fixed age, yet it costs more than the "
            "recommendation does under the records' lifetime.",
            gain=gain,
        )
    verdict = (
        " Under the same wear, inspection costs {gain:percent} less than the best policy without."
        if limit is not None
        else " At {cost:money} an inspection, no inspection policy pays."
    )
    report.say(medians + verdict, lives=lives, gain=gain, cost=settings.inspection_cost)
    results = {"wear": wear, "median_life": lives[0], "inspecting": best, "reading_limit": limit}
    report.record(condition=results | {"by_age": by_age, "gain": gain})
    return found


def spread_years(life: Any, ages: Mapping[str, float]) -> float:
    """A round period of about three lives."""
    longest = max(Lifetime(life).median, *(age for age in ages.values() if age < np.inf), 0)
    return float(f"{3 * longest:.1g}")


def spread(report: Report, futures: Mapping[str, FloatArray], years: float) -> None:
    rows = [
        {"Policy": name, "Mean": x.mean(), "Standard deviation": x.std(), "Median": np.median(x)}
        | {"Exceeded 1 time in 20": np.quantile(x, 0.95)}
        for name, x in futures.items()
    ]
    caption = "Present value of one new asset's replacements in its first {x:years} (Monte Carlo)."
    report.table("spread", rows, caption, dict.fromkeys(list(rows[0])[1:], "money"), x=years)
    caption = "The probability that the cost over {x:years} exceeds an amount."
    report.figure("spread", plots.exceedance(report, futures), caption, x=years)
    report.record(spread=rows, spread_years=years)


def uncertainty(report: Report, decision: AgeDecision, swings: Sequence[Any]) -> None:
    """What the confidence region means for the cost, and the tornado chart."""
    today, factor = report.parameters.current_interval, plots.eac_factor(report)
    regret, savings = decision.worst_regret(), {}
    words = "Running to failure is best under each of these lifetimes."
    if np.isfinite(decision.age_interval()[0]):
        words = (
            "Under the least favourable of these lifetimes, the policy to {advice} costs "
            "{regret:percent.1} more than that lifetime's own optimum."
        )
    if np.isfinite(decision.best.interval):
        savings["saving_interval"] = decision.saving_interval()
        words += (
            " The confidence interval of the saving over running to failure is "
            "{saving_interval[0]:~money} to {saving_interval[1]:~money} a year."
        )
    if today:
        savings["saving_over_current_interval"] = decision.saving_interval(today)
        words += (
            " For the saving over today's age it is {saving_over_current_interval[0]:~money} to "
            "{saving_over_current_interval[1]:~money} a year."
        )
    widest = np.abs(list(savings.values())).max(initial=0)
    if regret > 10 or widest > 100 * decision.policy.cost_rate(np.inf):
        words = "These lifetimes differ so much that the records set no useful limit on the cost."
    yearly = {key: factor * np.array(ends) for key, ends in savings.items()}
    report.say(
        words, regret=regret, advice=fitting.advice(report, decision.best.interval), **yearly
    )
    caption = (
        "Tornado chart. Each cost moves by a quarter, the discount rate by two points, and each "
        "fitted parameter to its confidence limits, with any other at its likeliest value there."
    )
    report.figure("tornado", plots.tornado(report, decision, swings, eac=True), caption)
    report.record(worst_regret=regret, **savings, swings=swings)
