"""The sentences and tables of notebook 11's method."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from lccmaint.core.search import Optimum
from lccmaint.fitting.mean_cumulative import FEW_ASSETS, MeanCumulative, TrendTest
from lccmaint.fitting.repair_costs import RepairCosts
from lccmaint.fitting.repair_plan import RepairForecast, RepairsByAge, ReplacementAge
from lccmaint.fitting.repairs import RepairComparison, RepairFit
from lccmaint.records.history import RepairHistory
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.formats import show
from lccmaint.report.quantities import Quantity
from lccmaint.report.reading import show_reading
from lccmaint.studies.repair_history.answer import NAMES, answer, effect_of_a_repair

__all__ = ["answer"]
OLDEST_LISTED = 10
FEW_REPAIRS = 10
CLOCKWORK = 12  # a Weibull shape that failures hardly ever show


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def records(report: Report, history: RepairHistory) -> None:
    for file in report.parameters.files():
        show_reading(report, file)
    rows = [
        ("Assets", history.assets, "count"),
        ("Never repaired while observed", history.assets - np.unique(history.asset).size, "count"),
        ("First observed when already in use", np.count_nonzero(history.start), "count"),
        ("Still in service", history.in_service.sum(), "count"),
        ("Repairs", history.repairs, "count"),
        ("Time under observation, all assets", (history.end - history.start).sum(), "~years"),
        ("Greatest age observed", history.end.max(), "~years"),
    ]
    report.values("records", rows, "The repair history.")
    report.record(assets=history.assets, repairs=history.repairs)
    if history.repairs < FEW_REPAIRS:
        report.warn(
            "**There are only {n:count} repairs.** With so few, the tests can miss real wear, and "
            "the confidence intervals are rough.",
            n=history.repairs,
        )


def mean_cumulative(
    report: Report, by_hand: float, counts: MeanCumulative, costs: MeanCumulative | None
) -> None:
    common.agreement(report, by_hand, counts.mean[-1])
    first, last = counts.age[[0, -1]]
    ages = [x for x in MaxNLocator(7).tick_values(0, last) if first <= x < last] + [last]
    columns: dict[str, Any] = {"Age": ages, "Assets observed": counts.at(ages).observed}
    formats = {"Age": "years", "Assets observed": "count"}
    for name, curve, spec in (("Repairs", counts, "number.2"), ("Cost", costs, "money")):
        if curve is not None:
            at = curve.at(ages)
            new = {name: at.mean, f"{name}, low": at.lower, f"{name}, high": at.upper}
            columns, formats = columns | new, formats | dict.fromkeys(new, spec)
            report.export(f"mean_cumulative_{curve.of}", curve.to_frame().iloc[_thinned(curve)])
    caption = "The MCF per asset, with {p.confidence:percent} confidence limits."
    if report.parameters.history().assets < FEW_ASSETS:
        caption += " With so few assets, the limits assume that repairs form a Poisson process."
    report.table("mean_cumulative", columns, caption, formats, p=report.parameters)


def _thinned(curve: MeanCumulative) -> Any:
    """At most 2,000 of the steps, which is more than any chart can show."""
    return np.unique(np.linspace(0, curve.age.size - 1, 2000).round().astype(int))


def trend(report: Report, test: TrendTest) -> None:
    verdict = "no significant trend"
    if test.p_value < 1 - report.parameters.confidence:
        verdict = f"repairs growing {'more' if test.statistic > 0 else 'less'} frequent"
    words = "Here $U$ = {u:.2f} ({p}): within each asset's own record, the test finds {verdict}."
    report.say(words, u=test.statistic, p=p_value(test.p_value), verdict=verdict)
    report.record(trend_test=test)


def parameters(report: Report, fit: RepairFit, name: str) -> None:
    intervals = fit.confidence_intervals(report.parameters.confidence)
    labels = {"shape": "Shape, β", "scale": "Scale, η (years)", "q": "Ageing left by a repair, q"}
    rows = [
        {"Parameter": labels[key], "Estimate": getattr(fit, key), "Low": low, "High": high}
        for key, (low, high) in intervals.items()
    ]
    formats = dict.fromkeys(["Estimate", "Low", "High"], ["~number"] * len(rows))
    caption = "{model}: estimates and {p.confidence:percent} confidence limits."
    report.table(name, rows, caption, formats, model=NAMES[fit.model], p=report.parameters)
    found = {key: getattr(fit, key) for key in ("shape", "scale", "q", "log_likelihood")}
    report.record(**{name: found | {"confidence_intervals": intervals}})


def comparison(report: Report, found: RepairComparison, fit: RepairFit) -> None:
    if len(found.fits) > 1:
        frame = found.to_frame()
        frame["model"] = [NAMES[model] for model in found.fits]
        frame.columns = ["Model", "Shape", "Scale", "q", "Log-likelihood", "p-value"]
        frame["p-value"] = ["< 0.001" if x < 0.001 else show(x, ".2g") for x in frame["p-value"]]
        formats = {"Scale": "years", "Log-likelihood": "number.2"}
        caption = "The three models. A small p-value rejects a model in favour of Kijima I."
        if fit.history.start.any():
            caption += " Where records begin late, the tests start at the asset's first repair."
        report.table("models", frame, caption, formats | {"Shape": "number.2", "q": "number.3"})
    else:
        report.say(
            "Here only the power law is fitted. The others need the times between repairs, and "
            "too few are known, or too many repairs share their age with another."
        )
    report.say("{effect}", effect=effect_of_a_repair(report, found, fit))
    if fit.model != "minimal":
        parameters(report, fit, fit.model)
    report.record(supported=found.supported, log_likelihoods=found.log_likelihoods)
    if found.supported in NAMES and found.supported != fit.model != "kijima":
        report.warn(
            "**The data reject the model that `repair_model` asks for.** They support this one: "
            "{model}.",
            model=NAMES[found.supported],
        )
    if fit.shape > CLOCKWORK and fit.q < 1:
        report.warn(
            "**The orders come at nearly fixed intervals.** If they are planned services and not "
            "repairs of failures, leave them out with `events` or `where`."
        )


def check(report: Report, bands: RepairsByAge) -> None:
    columns = {"From age": bands.from_age, "To age": bands.to_age}
    columns |= {"Repairs observed": bands.observed, "Repairs expected": bands.expected}
    formats = {"From age": "years", "To age": "years", "Repairs expected": "number.1"}
    test = "" if np.isnan(bands.p_value) else f" (chi-squared test, {p_value(bands.p_value)})"
    caption = "Observed and expected repairs by age{test}."
    report.table("fit_by_age", columns, caption, formats, test=test)
    report.record(fit_p_value=bands.p_value, poor_fit=bands.poor)
    if bands.poor:
        worst = np.argmax((bands.observed - bands.expected) ** 2 / bands.expected)
        report.warn(
            "**The model fits the repairs poorly.** Between the ages of {a:.3g} and {b:.3g} years "
            "there were {seen:count} repairs, where it expects {due:count}. Wear may set in more "
            "suddenly, or follow early faults, or the assets may be of several types.",
            a=bands.from_age[worst],
            b=bands.to_age[worst],
            seen=bands.observed[worst],
            due=bands.expected[worst],
        )


def costs(report: Report, price: RepairCosts | float) -> None:
    p = report.parameters
    if not isinstance(price, RepairCosts):
        report.say("The orders have no costs, so each repair counts at {x:money}.", x=price)
        mean = price
    else:
        ages, mean = np.quantile(price.history.time, [0.1, 0.9]), price.cost
        words = "A repair costs {mean:~money} on average, with no significant trend{test}."
        if np.isnan(price.p_value):  # too few costs, or all alike, so no trend was tested
            words = "A repair costs {mean:~money} on average."
        elif price.slope:
            words = (
                f"The mean cost of a repair {'rises' if price.slope > 0 else 'falls'} from "
                "{costs[0]:~money} at an age of {ages[0]:~years} to {costs[1]:~money} at "
                "{ages[1]:~years}{test}. The {form} curve fits better, and is used."
            )
        test = f" ({p_value(price.p_value)})"
        report.say(words, mean=mean, ages=ages, costs=price(ages), test=test, form=price.form)
        keys = "form", "cost", "age", "slope", "p_value"
        report.record(repair_cost={key: getattr(price, key) for key in keys})
        if p.repair_cost is not None:
            report.warn(
                "**The `repair_cost` of {x:money} is not used, because the orders have their own "
                "costs.** To use it, set `columns: {{cost: null}}` for the work orders.",
                x=p.repair_cost,
            )
    if mean >= p.replacement_cost:
        report.warn(
            "**A repair costs as much as a replacement, or more.** Check that both are in the same "
            "unit. If so, a failed asset is better replaced than repaired, which is the question "
            "of the study `asset_study`."
        )


def by_model(report: Report, optima: Mapping[str, Optimum], true: Any, fit: RepairFit) -> None:
    """Each model's best age, with the `true` cost of that age under the model of `fit`."""
    if len(optima) < 2:
        return
    columns = {"Model assumed": [NAMES[model] for model in optima]}
    columns |= {"Its best age": [best.interval for best in optima.values()], "EAC": true}
    caption = "The age that each model would choose, all priced with the model in use: {model}."
    formats = {"Its best age": "years", "EAC": "money"}
    report.table("age_by_model", columns, caption, formats, model=NAMES[fit.model])


def next_year(
    report: Report, best: ReplacementAge, kept: RepairForecast, renewed: RepairForecast
) -> None:
    if not kept.id.size:
        report.say("No asset is still in service, so no repairs are expected.")
        return
    p, past = report.parameters, kept.age >= best.interval
    plans = {"Nothing is replaced": (kept, 0)}
    if past.any():
        plans["Assets past the age are replaced now"] = renewed, past.sum()
    rows = [
        {"Plan": plan, "Repairs": found.total_repairs, "Fewest": found.fewest, "Most": found.most}
        | {"Their cost": found.total_cost, "Replacements": replaced * p.replacement_cost}
        for plan, (found, replaced) in plans.items()
    ]
    formats = {"Repairs": "number.1", "Their cost": "~money", "Replacements": "money"}
    caption = "Next year's expected repairs, with a {p.confidence:percent} range, and the costs."
    report.table("next_year", rows, caption, formats, p=p)
    order = np.argsort(-kept.age, kind="stable")
    columns = {"Asset": kept.id, "Age": kept.age}
    if best.interval < np.inf:
        columns |= {"Past the age": past, "Due in": (best.interval - kept.age).clip(0)}
    columns |= {"Repairs next year": kept.repairs, "Their cost": kept.cost}
    report.export("assets", {name: column[order] for name, column in columns.items()})
    formats = {"Age": "years.1", "Due in": "years.1", "Repairs next year": "number.1"}
    report.table(
        "oldest_assets",
        {name: column[order[:OLDEST_LISTED]] for name, column in columns.items()},
        "The oldest assets in service. All are listed in tables/assets.csv.",
        {name: spec for name, spec in formats.items() if name in columns}
        | {"Their cost": "~money"},
    )
    report.record(
        after_replacement={
            "repairs_next_year": Quantity(renewed.total_repairs, "number"),
            "cost_next_year": Quantity(renewed.total_cost, "money"),
        }
    )


def sensitivity(report: Report, cases: Mapping[tuple[str, float], Optimum]) -> None:
    rows = {
        case: {"Best age": best.interval, "EAC": best.equivalent_annual_cost}
        for case, best in cases.items()
    }
    names = {"replacement": "Cost of a replacement", "rate": "Discount rate"}
    caption = "The best age with one input scaled. Halving the cost of repairs moves the age as "
    caption += "doubling that of a replacement does."
    formats = {"Best age": "years", "EAC": "money"}
    report.record(sensitivity=common.sensitivity_table(report, rows, names, caption, formats))


def age(report: Report, best: ReplacementAge, repairs: float | None) -> None:
    """`repairs` are those expected up to the recommended age, if there is one."""
    words = "Here they do neither, so no age is recommended."
    if repairs is not None:
        words = (
            "The least EAC is {best.equivalent_annual_cost:money}, at an age of "
            "{best.interval:years}. By then an asset has had about {repairs:~number} repairs."
        )
        if best.never < np.inf:
            words += " Repairing for ever would have an EAC of {best.never:money}."
    elif best.more_often or best.dearer:
        words = "Here they do, but no age has a lower EAC than repairing for ever."
    report.say(words, best=best, repairs=repairs)
