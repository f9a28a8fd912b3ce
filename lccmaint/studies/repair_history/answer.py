"""Notebook 11's first page."""

import numpy as np
from matplotlib.axes import Axes

from lccmaint.fitting.mean_cumulative import TrendTest
from lccmaint.fitting.repair_plan import RepairForecast, ReplacementAge
from lccmaint.fitting.repairs import RepairComparison, RepairFit
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.formats import show
from lccmaint.report.quantities import Quantity

FAR_OFF = 2  # times the greatest age observed
NAMES = {
    "minimal": "As bad as old (power law)",
    "kijima": "In between (Kijima I)",
    "renewal": "As good as new (renewal)",
}
_EFFECTS = {
    "minimal": "The data support repairs that leave an asset as bad as old (minimal repair), and "
    "reject as good as new.",
    "renewal": "The data support repairs that leave an asset as good as new, and reject as bad as "
    "old.",
    "kijima": "Repairs lie between as good as new and as bad as old: each undoes about "
    "{undone:percent.0} of the ageing since the last one (Kijima I).",
    "undecided": "The data cannot tell whether a repair leaves an asset as good as new or as bad "
    "as old, so we assume as bad as old.",
    "clustered": "Repairs come in clusters, from repeat visits or a few bad assets, which hides "
    "what one achieves. We follow the trend with age, as if it left an asset as bad as old.",
}


def effect_of_a_repair(report: Report, found: RepairComparison, fit: RepairFit) -> str:
    if report.parameters.repair_model != "best":
        return f"The model of a repair is the one asked for: {NAMES[fit.model]}."
    words = _EFFECTS[found.supported]
    if fit.q < 1 and fit.shape < 1:
        words += (
            " Repairs come in clusters, which repeat visits or a few bad assets would also cause."
        )
    return report.text(words, undone=1 - fit.q)


def answer(
    report: Report,
    trend: TrendTest,
    found: RepairComparison,
    fit: RepairFit,
    best: ReplacementAge,
    forecast: RepairForecast,
    chart: Axes,
) -> None:
    p, advised = report.parameters, best.interval < np.inf
    past = int(np.sum(forecast.age >= best.interval))
    report.record(
        headline={
            "interval": Quantity(best.interval, "years", "Replacement age"),
            "annual_cost": Quantity(
                best.equivalent_annual_cost, "money", "Equivalent annual cost", objective=True
            ),
            "wear": best.more_often or best.dearer,
            "repair_model": fit.model,
            "assets_past_age": Quantity(past, "count", "Assets past that age"),
            "repairs_next_year": Quantity(forecast.total_repairs, "number", "Repairs next year"),
            "cost_next_year": Quantity(forecast.total_cost, "money", "Cost of repairs next year"),
        },
        replacement_age=best,
    )
    words = _advice(fit, best) + _stock(forecast, past if advised else None)
    inputs = ["work_orders", "replacement_cost", "repair_cost", "discount_rate"]
    if fit.history.cost is not None:
        inputs.remove("repair_cost")
    with report.first_page(*inputs):
        low = show(best.lower, "~years", unit=False)
        report.answer(
            words, low=low, best=best, p=p, forecast=forecast, past=past, n=forecast.id.size
        )
        report.say(
            "{evidence} {effect} {basis}",
            evidence=_evidence(report, fit, best),
            effect=effect_of_a_repair(report, found, fit),
            basis=common.annual_cost_basis(report, p.discount_rate, first_purchase=False),
        )
        caption = "Mean cumulative repairs per asset, with the confidence band and the fit."
        if advised:
            caption = "Cost per year of one asset, by the age at which it is replaced."
        report.figure("answer", chart, caption)
    _cautions(report, trend, found, fit, best)


def _advice(fit: RepairFit, best: ReplacementAge) -> str:
    cost = "{best.equivalent_annual_cost:~money} a year per asset."
    if best.interval < np.inf:
        limits = "{low} to {best.upper:~years}"
        if best.upper == np.inf:
            limits = "from {best.lower:~years}, with no upper limit" if best.lower else "unbounded"
        lead = "Stop repairing and replace at an age of"
        if best.interval > FAR_OFF * fit.history.end.max():
            lead = (
                "Keep repairing for now: at the present trend, replacement pays only at an age of"
            )
        return (
            f"**{lead} {{best.interval:~years}}** ({{p.confidence:percent}} confidence interval "
            f"{limits}), which costs {cost}"
        )
    if best.more_often or best.dearer:
        return (
            "**Keep repairing: there is wear, but too little for a replacement to pay at any "
            f"age.** Repairs cost {cost}"
        )
    if fit.q == 0 and fit.shape > 1:
        return (
            "**No replacement age is recommended: a repair leaves an asset as good as new, so "
            f"there is no evidence of wear that a replacement would undo.** Repairs cost {cost}"
        )
    return (
        "**The work orders show no evidence of wear, so no replacement age is recommended.** At "
        f"the average rate so far, repairs cost {cost}"
    )


def _stock(forecast: RepairForecast, past: int | None) -> str:
    assets = forecast.id.size
    if not assets:
        return " No asset is still in service."
    repairs = "{forecast.total_repairs:" + ("count}" if forecast.total_repairs >= 10 else ".2g}")
    expected = f"about {repairs} repairs next year, costing {{forecast.total_cost:~money}}."
    if past is None:
        which = "{n:count} assets" if assets > 1 else "asset"
        return f" For the {which} in service, expect {expected}"
    if assets == 1:
        stock = f" The asset is {'already' if past else 'not yet'} past that age."
    else:
        some = "{past:count} are" if past > 1 else "one is" if past else "none is"
        stock = f" Of the {{n:count}} assets in service, {some} past that age."
    return f"{stock} If nothing is replaced, expect {expected}"


def _evidence(report: Report, fit: RepairFit, best: ReplacementAge) -> str:
    low, high = fit.confidence_intervals(report.parameters.confidence)["shape"]
    shape = " (shape {shape:.2f}, confidence interval {low:.2f} to {high:.2f})"
    words = f"The rate of repairs shows no significant trend with age{shape}"
    if fit.q == 0:
        words = "The rate of repairs depends on the time since the last one, and not on age"
    elif best.more_often or high < 1:
        words = f"Repairs grow {'more' if best.more_often else 'less'} frequent with age{shape}"
    if best.dearer:
        words += f", {'and' if best.more_often else 'but'} each repair costs more as the asset ages"
    words += "."
    unit = fit.history.unit
    if unit.per_year and best.interval < np.inf:
        words = "In the unit of the records, the age is {age:~number} {unit.name}. " + words
    age = best.interval * (unit.per_year or 1)
    return report.text(words, shape=fit.shape, low=low, high=high, age=age, unit=unit)


def _cautions(
    report: Report, trend: TrendTest, found: RepairComparison, fit: RepairFit, best: ReplacementAge
) -> None:
    oldest, p = fit.history.end.max(), report.parameters
    if oldest < best.interval < np.inf:
        report.warn(
            "**The recommended age lies beyond the records, which end at {oldest:~years}.** It "
            "assumes that the trend goes on. Run the study again as the assets age.",
            oldest=oldest,
        )
    if oldest < 1 and fit.q > 0 and fit.history.in_service.any():
        report.warn(
            "**The records end at an age of {oldest:~years}, so next year's figures carry the "
            "trend far beyond them.** Check the unit of the ages.",
            oldest=oldest,
        )
    doubtful = found.supported == "undecided" and "renewal" in found.fits and not best.dearer
    if doubtful and best.interval < np.inf:
        report.warn(
            "**The records do not rule out that a repair leaves an asset as good as new.** If it "
            "does, a replacement gains nothing. Judge by what the repairs involve."
        )
    rising = trend.statistic > 0 and trend.p_value < (1 - p.confidence) / 5
    if rising and best.interval == np.inf and not best.more_often:
        report.warn(
            "**The trend test finds repairs growing more frequent, though the fitted model does "
            "not.** The assets may differ, or wear may set in late. Look at the cumulative repairs."
        )
