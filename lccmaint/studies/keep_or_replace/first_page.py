"""Notebook 10's answer and its cautions."""

import numpy as np
from matplotlib.axes import Axes

from lccmaint.models.cashflow.keep_or_replace import KeepOrReplace, Plan
from lccmaint.models.cashflow.tables import Columns
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity

MAIN_INPUTS = "existing", "new", "escalation", "horizon"


def answer(
    report: Report, model: KeepOrReplace, best: Plan, textbook: Plan, timing: Columns, chart: Axes
) -> None:
    p, drifts = report.parameters, any(vars(model.escalation).values())
    by_worth = bool(np.isfinite(best.present_value) and (p.existing or p.horizon or drifts))
    report.record(
        headline={
            "keep_years": Quantity(best.keep_years, "years", "Keep the existing asset for"),
            "economic_life": Quantity(model.economic_life, "years", "Economic life of a new asset"),
            "annual_cost": Quantity(model.annual_cost, "money", "EAC of a new asset", not by_worth),
            "present_value": Quantity(best.present_value, "money", "Present value", by_worth),
        }
    )
    today = " at today's prices" * drifts
    if best.keep_years is None:
        words = (
            f"**The economic life is {{life:years}}**{today}, at a cost of **{{cost:~money}} a "
            "year**."
        )
        if best.lives[0] != model.economic_life:
            why = " and ".join(["this escalation"] * drifts + ["this horizon"] * bool(p.horizon))
            words += f" With {why}, the first asset is best kept for **{{best.lives[0]:years}}**."
    else:
        words = (
            f"**{_advice(best.keep_years, p.horizon)}** A new asset costs **{{cost:~money}} a "
            f"year**{today}, over its economic life of {{life:years}}."
        )
        if best.keep_years and p.existing.lifetime:
            words = words.replace(".** ", "**, unless it fails first. ", 1)
    if np.isfinite(best.present_value):
        span = "over {p.horizon:years}" if p.horizon else "with no end date"
        words += f" The best plan has a present value of {{best.present_value:~money}}, {span}."
    notes = [
        _early_or_late(
            report, timing, best.lives[0] if best.keep_years is None else best.keep_years
        )
    ]
    notes += [
        f"The textbook comparison of annual costs {x}"
        for x in [difference(report, best, textbook)]
        if x
    ]
    if np.prod(1 - model.annual_costs()["failure_chance"][: model.economic_life]) < 0.01:
        notes.append(
            "Hardly any new asset reaches its economic life: in effect, it runs to failure."
        )
    notes.append(_basis(report, model))
    caption = "The new asset's equivalent annual cost by the life for which it is kept."
    if p.existing:
        caption = "The extra cost of replacing in any other year, in present value."
    with report.first_page(*MAIN_INPUTS):
        report.answer(words, best=best, life=model.economic_life, cost=model.annual_cost, p=p)
        report.say("{notes}", notes=" ".join(filter(None, notes)))
        report.figure("answer", chart, caption)
    _cautions(report, model, best)


def difference(report: Report, best: Plan, textbook: Plan) -> str:
    """What the textbook rule would do instead, or nothing if it costs no more."""
    if not textbook.present_value > best.present_value + 1e-9 * abs(best.present_value):
        return ""
    words = "would give later assets other lives"
    if best.lives[:1] != textbook.lives[:1]:
        words = "would keep the next asset for {theirs[0]:years} in place of {ours[0]}"
    if textbook.keep_years != best.keep_years:
        words = (
            "would keep the existing asset for {x:years}"
            if textbook.keep_years
            else "would replace it now"
        )
    extra = textbook.present_value - best.present_value
    return report.text(
        words + ", and cost {extra:~money} more in all.",
        x=textbook.keep_years,
        theirs=textbook.lives,
        ours=best.lives,
        extra=extra,
    )


def _advice(keep: int, horizon: int | None) -> str:
    if not keep:
        return "Replace the existing asset now."
    years = "1 more year" if keep == 1 else f"{keep} more years"
    end = "until the horizon, and buy no other" if keep == horizon else "and then replace it"
    return f"Keep the existing asset for {years}, {end}."


def _early_or_late(report: Report, timing: Columns, year: int) -> str:
    extra = dict(zip(timing["year"].tolist(), timing["extra_cost"].tolist(), strict=True))
    parts = [
        report.text("a year {side} costs {x:~money} more", side=side, x=extra[year + step])
        for step, side in ((-1, "earlier"), (1, "later"))
        if year + step in extra
    ]
    return f"Replacing {', and '.join(parts)}, in present value." if parts else ""


def _basis(report: Report, model: KeepOrReplace) -> str:
    if model.discount_rate:
        return common.annual_cost_basis(report, model.discount_rate, first_purchase=True)
    return (
        "Nothing is discounted, so the equivalent annual cost (EAC) is the average over a life, "
        "with the purchase included."
    )


def _cautions(report: Report, model: KeepOrReplace, best: Plan) -> None:
    p = report.parameters
    if p.new.max_life is None and model.economic_life == model.new.years:
        report.warn(
            "**The economic life is the last year of the new asset's lists.** A longer life may "
            "cost less: extend the lists, or give `max_life`."
        )
    old = model.existing
    if old and old.max_life is None and best.keep_years == old.years != p.horizon:
        report.warn(
            "**The existing asset is kept to the last year of its lists.** Keeping it longer may "
            "cost less: extend the lists, or give `max_life`."
        )
    if model.new.by_year("resale").max() > model.new.price:
        report.warn("**The new asset resells for more than its price.** Check its `resale`.")
    for name, asset in (("new", p.new), ("existing", p.existing)):
        if asset and p.leaves_out_price(asset):
            report.warn(
                "**The {name} asset's cost of a failure is below the price of a new one**, so it "
                "is taken as a cost on top of that price. Give the whole cost, {total:money}, to "
                "confirm. If a failure can be repaired, count it as a running cost.",
                name=name,
                total=asset.failure_cost + p.new.price,
            )
    if p.new.lifetime and (early := model.annual_costs()["failure_chance"][0]) > 0.15:
        report.warn(
            "**A new asset fails in its first year with a probability of {x:percent.0}.** This "
            "study allows one failure a year, so it understates the cost. For so short a life, "
            "use the study `discounted_replacement`.",
            x=early,
        )
