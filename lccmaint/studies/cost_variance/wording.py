"""Notebook 02's sentences and tables on the method. Its first page is in `answer`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

from lccmaint.core.checks import FloatArray
from lccmaint.errors import InputError
from lccmaint.models.risk import Budget, RiskCurve
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.studies.cost_variance import plots
from lccmaint.studies.cost_variance.answer import advice, answer, policy_in_words

__all__ = ["advice", "answer"]

MOMENTS = {"Mean": "money", "Standard deviation": "money"}
LIMITS = {"5": "Mean (5)", "12": "√Variance (12)", "14": "Mean (14)", "15": "√Variance (15)"}
Pair = tuple[float, float]


def curves(report: Report, curve: RiskCurve) -> None:
    """The paper's two figures."""
    best, riskiest = curve.cheapest(), curve.least_certain()
    ax = plots.by_interval(report, curve.mean, best, "Expected cost ({currency})", valley=True)
    caption = "Expected discounted cost by planned age, as in the paper's Figure 1."
    report.figure("expected_cost", ax, caption)
    ax = plots.by_interval(
        report, curve.sd, riskiest, "Standard deviation ({currency})", valley=False
    )
    caption = "Standard deviation of the discounted cost, as in the paper's Figure 2."
    report.figure("standard_deviation", ax, caption)
    report.say(
        "The expected cost is least if we {cheapest}. It is least certain if we {riskiest}.",
        cheapest=advice(report, best),
        riskiest=advice(report, riskiest),
    )
    report.claim("cylinder.least_cost", best)
    report.claim("cylinder.greatest_sd", riskiest)
    report.export("by_interval", curve.to_frame())
    report.record(greatest_sd={"interval": riskiest, "present_value_sd": curve.sd[riskiest]})


def by_year(
    report: Report, best: float, years: FloatArray, *parts: FloatArray, worth: FloatArray
) -> None:
    failed, planned, paid = parts
    columns = {"Year": years, "Ends by failure": failed, "Ends as planned": planned}
    columns |= {"Expected cost": paid, "Discount factor": worth, "Discounted": worth * paid}
    formats = dict(zip(columns, ["count", *["number.5"] * 2, "money.2", "number.4"], strict=False))
    caption = f"One cycle {policy_in_words(report, best)}, year by year."
    common.table_by_year(report, "by_year", columns, caption, formats | {"Discounted": "money.2"})


def by_hand(report: Report, mean: float, variance: float, cycle: Any) -> None:
    ours = cycle.initial_cost + mean, max(variance, 0) ** 0.5
    package = cycle.present_value(), cycle.present_value_sd()
    methods = {"Equations 4, 10 and 11 by hand": ours, "The package": package}
    _moments(report, "by_hand", methods, "The discounted cost, with any first purchase.")
    common.agreement(report, ours, package)


def criteria(report: Report, best: float, cycle: Any, count: Any) -> None:
    rows = [
        ("Discounted cost, with any first purchase", cycle.present_value(), "money"),
        ("Equivalent annual cost (EAC)", cycle.equivalent_annual_cost(), "money"),
        ("The paper's equivalent average cost", cycle.equivalent_average_cost(), "money"),
    ]
    caption = "The paper's criteria {policy}."
    try:
        rows.append(("Average cost a year (equation 2)", cycle.average_cost(), "money"))
        rows.append(("Replacements a year", count.average_cost(), "number"))
        rows.append(("Their variance a year (equation 8)", count.average_variance(), "number"))
        root = cycle.average_variance() ** 0.5
        rows.append(("Root of the cost's variance a year (equation 7)", root, "money"))
    except InputError:
        caption += " The life's tail is too long to compute the other undiscounted values."
    report.values("criteria", rows, caption, policy=policy_in_words(report, best))


def simulation(report: Report, cycle: Any, sampled: Any, costs: FloatArray) -> None:
    methods = {
        "Equations 4 and 11": (cycle.present_value(), cycle.present_value_sd()),
        "The same, from simulated cycles": (sampled.present_value(), sampled.present_value_sd()),
        "Simulated histories": (costs.mean(), costs.std()),
    }
    caption = report.text(
        "Discounted cost of the recommended policy. The mean of the {n:count} histories has a "
        "standard error of {error:money}.",
        n=costs.size,
        error=costs.std() / costs.size**0.5,
    )
    report.record(simulation=_moments(report, "simulation", methods, caption))


def limits(report: Report, best: float, scaled: Mapping[float, Sequence[float]]) -> None:
    """`scaled` holds the left sides of equations 5, 12, 14 and 15 by rate, and at 0 the right."""
    averages, nearest = (dict(zip(LIMITS, scaled[rate], strict=True)) for rate in (0, 1e-9))
    report.claim("limit", {n: abs(nearest[n] - x) <= 1e-6 * x for n, x in averages.items()})
    report.record(limits=averages)
    rows = [
        {"Rate": report.text("{x:percent}", x=rate) if rate else "Averages"}
        | dict(zip(LIMITS.values(), np.power(row, [1, 0.5, 1, 0.5]), strict=True))
        for rate, row in scaled.items()
        if rate != 1e-9
    ]
    caption = "The four limits, a year and without the first purchase, {policy}."
    formats = dict.fromkeys(LIMITS.values(), "money")
    report.table("limits", rows, caption, formats, policy=policy_in_words(report, best))


def normal_limit(report: Report, count: Any, exact: Mapping[int, tuple[Any, FloatArray]]) -> None:
    """`exact` holds, by horizon, numbers m of renewals and the probability of at least m."""
    rows = []
    for years, (numbers, at_least) in exact.items():
        chances = -np.diff(at_least, append=0)
        mean, limit = numbers @ chances, years * count.average_cost()
        variance = years * count.average_variance()
        normal = stats.norm.sf(numbers - 0.5, limit, variance**0.5)
        rows.append(
            {"Horizon": years, "Exact mean": mean, "Limit of the mean": limit}
            | {"Exact variance": (numbers - mean) ** 2 @ chances, "Limit of the variance": variance}
            | {"Largest gap": np.abs(at_least - normal).max()}
        )
    caption = (
        "The number of failures when the asset runs to failure. The last column is the largest gap "
        "between the exact and the normal distribution functions."
    )
    formats = dict.fromkeys(rows[0], "number.2") | {"Horizon": "years", "Largest gap": "number.3"}
    report.table("normal_limit", rows, caption, formats)
    report.record(normal_limit=rows)
    holds = {"distribution": all(np.diff([row["Largest gap"] for row in rows]) < 0)}
    for name in "mean", "variance":
        gaps = [abs(row[f"Exact {name}"] / row[f"Limit of the {name}"] - 1) for row in rows]
        holds[name] = all(np.diff(gaps) < 0) and gaps[-1] < 0.01
    report.claim("normal_count", holds)


def budgets(report: Report, curve: RiskCurve, found: Mapping[float, Budget]) -> None:
    rows = [
        {"Planned age": age, "Mean": curve.mean[age], "Standard deviation": curve.sd[age]}
        | {"Normal budget": budget.normal, "Simulated budget": budget.simulated}
        for age, budget in sorted(found.items())
    ]
    formats = dict.fromkeys(rows[0], "money") | {"Planned age": "years"}
    caption = "Budgets at a confidence of {x:percent}."
    report.table("budgets", rows, caption, formats, x=report.parameters.confidence)
    report.record(budgets=rows)


def percentiles(report: Report, best: float, cycle: Any, budget: Budget) -> None:
    mean, sd, costs = cycle.present_value(), cycle.present_value_sd(), budget.costs
    levels = np.array(sorted({0.05, 0.5, 0.9, 0.99, budget.confidence}))
    normal, simulated = mean + stats.norm.ppf(levels) * sd, np.quantile(costs, levels)
    table = {"Confidence": levels, "Normal budget": normal, "Simulated budget": simulated}
    table["Futures that the normal budget covers"] = np.array([_covers(x, costs) for x in normal])
    formats = dict(zip(table, ["percent", "money", "money", "percent.1"], strict=True))
    what = advice(report, best)
    report.table("percentiles", table, "Percentiles if we {what}.", formats, what=what)
    ax = plots.overrun(report, costs, mean, sd, budget.amount)
    report.figure("shortfall", ax, "How often a budget falls short if we {what}.", what=what)
    # A percentile that is next to nothing has no relative error to speak of.
    pairs = zip(normal, simulated, strict=True)
    errors = np.array([x / y - 1 if y > 0.01 * mean else 0 for x, y in pairs])
    worst, bounds = np.abs(errors).argmax(), budget.confidence_interval()
    words = (
        "The normal approximation is furthest off at a confidence of {level:percent}, where it is "
        "**{size:percent.0} too {side}**. "
    )
    report.say(
        words
        * bool(abs(errors[worst]) > 0.02)
        + "The simulated {budget.confidence:percent} budget is {budget.amount:money} (95 % "
        "confidence interval {bounds[0]:money} to {bounds[1]:money}).",
        level=levels[worst],
        size=abs(errors[worst]),
        side="low" if errors[worst] < 0 else "high",
        budget=budget,
        bounds=bounds,
    )
    report.record(percentiles=table, budget_bounds=bounds)


def low_rate(report: Report, rate: float, budget: Budget) -> None:
    if budget.costs.size and rate < report.parameters.discount_rate:
        covered = _covers(budget.normal, budget.costs)
        report.say(
            "At a rate of {rate:percent}, more cycles count, and the normal {x:percent} budget is "
            "enough in {covered:percent.1} of futures.",
            rate=rate,
            x=budget.confidence,
            covered=covered,
        )
        report.record(normal_coverage_at_low_rate=covered)


def within_horizon(report: Report, bounded: Any) -> None:
    report.say(
        "Within {years:years}, the discounted cost has a mean of {x.mean:money} and a standard "
        "deviation of {x.sd:money}, with any first purchase.",
        years=report.parameters.horizon,
        x=bounded,
    )
    report.record(within_horizon=bounded)


def horizon(report: Report, reached: Mapping[float, tuple[FloatArray, FloatArray]]) -> None:
    years, rate = report.parameters.horizon, report.parameters.discount_rate
    rows = [
        {"Rate": each, "Share of the mean": mean[years], "Share of the deviation": sd[years]}
        | {f"Years to {x} %": np.argmax(mean >= x / 100) or None for x in (90, 99)}
        for each, (mean, sd) in reached.items()
    ]
    caption = (
        "The share of all future costs that falls within {years:years} under the recommended "
        "policy, and the horizons that hold most of the mean."
    )
    formats = dict(zip(rows[0], ["percent", "percent.1", "percent.1"], strict=False))
    report.table("horizon", rows, caption, formats, years=years)
    caption = "The bounded values as shares of the unbounded ones, at a rate of {rate:percent}."
    report.figure("horizon", plots.horizon_shares(report, *reached[rate]), caption, rate=rate)
    report.record(horizon=rows)


def resistance(report: Report, best: Any, built: Any, designs: Any, simulated: Any) -> None:
    report.say(
        "The best resistance is **{best.resistance:~number}**, at a price of {best.price:~money}. "
        "That design should {what}, for a present value of {best.present_value:money} with the "
        "first purchase. The present resistance of {built.resistance:number} costs "
        "{built.present_value:money} on the same terms.",
        best=best,
        built=built,
        what=advice(report, best.interval).replace("replace", "be replaced"),
    )
    caption = "The cost of each design, when it is replaced at its own best age."
    report.figure("resistance", plots.resistance(report, designs, best), caption)
    scale = best.present_value - best.price
    mean, error = (
        scale * x / (simulated.formula or 1)
        for x in (simulated.simulated, simulated.standard_error)
    )
    words = "A simulation of the best design gives {x:money} (standard error {error:money})."
    report.say(words, x=best.price + mean, error=error)
    least = best.present_value <= designs.present_value.min()
    report.claim("resistance", bool(least and simulated.agrees))
    report.record(resistance=best)


def floods(report: Report, general: Mapping[str, Any], closed: Mapping[str, Pair]) -> None:
    methods = {}
    for name, time in {"flood": "whole years", "poisson": "continuous time"}.items():
        ours = general[name].present_value(), general[name].present_value_variance()
        agree = np.isclose(ours, closed[name], rtol=1e-9, atol=0)
        report.claim(name, {"mean": agree[0], "variance": agree[1]})
        report.record(**{name: {"present_value": ours[0], "present_value_variance": ours[1]}})
        for method, (mean, variance) in ("General equations", ours), ("Closed form", closed[name]):
            methods[f"{method}, {time}"] = mean, variance**0.5
    _moments(report, "floods", methods, "Discounted flood damage at today's height.")


def dike(report: Report, today: Any, best: Any, designs: Any) -> None:
    rows = [
        {"Design": name, "Rise (m)": each.rise, "Return period": 1 / each.flood_probability}
        | {"Building cost": each.building_cost, "Total": each.present_value}
        | {"Standard deviation": each.present_value_sd}
        for name, each in (("As it is", today), ("Cheapest", best))
    ]
    formats = dict(zip(rows[0], ["", "number.2", "years.0", *["money"] * 3], strict=True))
    report.table("dike", rows, "The dike today and at its best height, in present values.", formats)
    if report.parameters.has_asset:  # otherwise this is the figure of the first page
        caption = "Building cost against discounted flood damage."
        report.figure("dike", plots.dike(report, designs), caption)
    kept = "rise", "flood_probability", "building_cost", "present_value"
    report.record(dike={key: getattr(best, key) for key in kept})


def spread(report: Report, curve: RiskCurve, ends: Sequence[float]) -> None:
    report.say(
        "The cheapest age ({best:years}) and the least certain ({riskiest:years}) both hold while "
        "the standard deviation of a year's wear lies between **{ends[0]:.4g} and {ends[1]:.4g}**. "
        "We used {used:number}, and searched from half to twice that.",
        best=curve.cheapest(),
        riskiest=curve.least_certain(),
        ends=ends,
        used=report.parameters.lifetime.sd_rate,
    )
    report.record(sd_rate_range=ends)


def sensitivity(report: Report, found: Mapping[tuple[str, float], RiskCurve]) -> None:
    cases = {
        case: {"Cheapest age": age, "Mean": curve.mean[age], "Standard deviation": curve.sd[age]}
        for case, curve in found.items()
        for age in [curve.cheapest()]
    }
    names = {"failure": "Cost of a failure", "rate": "Discount rate"}
    caption = "The cheapest age and its present value, with one input scaled."
    formats = MOMENTS | {"Cheapest age": "years"}
    report.record(sensitivity=common.sensitivity_table(report, cases, names, caption, formats))


def _covers(amount: float, costs: FloatArray) -> float:
    return float(np.mean(costs <= amount * (1 + 1e-8)))


def _moments(report: Report, name: str, methods: Mapping[str, Pair], caption: str) -> Any:
    means, deviations = zip(*methods.values(), strict=True)
    table = {"Method": list(methods), "Mean": means, "Standard deviation": deviations}
    report.table(name, table, "{words}", MOMENTS, words=caption)
    return table
