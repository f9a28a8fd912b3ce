"""Notebook 09's answer and its cautions."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from lccmaint.models.cashflow.alternatives import Alternatives
from lccmaint.models.cashflow.measures import Measures, Payback
from lccmaint.models.cashflow.montecarlo import Draws
from lccmaint.models.cashflow.sensitivity import Input, Switch
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity
from lccmaint.studies.alternatives.parameters import rates_in_words

MAIN_INPUTS = "study_period", "discount_rate", "nominal_discount_rate", "inflation", "items"


def answer(
    report: Report,
    model: Alternatives,
    measures: Mapping[str, Measures],
    switches: Sequence[Switch],
    drawn: Draws | None,
    chart: Axes,
) -> None:
    best = measures[model.cheapest]
    report.record(
        headline={
            "cheapest": Quantity(best.option, "", "Cheapest option"),
            "life_cycle_cost": Quantity(
                best.life_cycle_cost, "money", "Life-cycle cost", objective=True
            ),
            "net_savings": Quantity(best.net_savings, "money", "Net savings on the base case"),
            "annual_cost": Quantity(best.equivalent_annual_cost, "money", "Equivalent annual cost"),
        }
    )
    others = sorted(
        (x for x in measures.values() if x is not best), key=lambda x: x.life_cycle_cost
    )
    lead = others[0].life_cycle_cost - best.life_cycle_cost if others else np.inf
    tied = lead <= 1e-9 * abs(best.life_cycle_cost)
    words = "**{best.option} costs least over {years:years}**, with a life-cycle cost of "
    if tied:
        words = "**{best.option} and {next.option} cost the same over {years:years}:** "
    elif not others:
        words = "Over {years:years}, {best.option} has a life-cycle cost of "
    words += "**{best.life_cycle_cost:~money}**, or {best.equivalent_annual_cost:~money} a year."
    if best.option != model.options[0]:
        words += " It saves **{best.net_savings:~money}** on the base case, {base}{payback}."
    elif others:
        words += " It is the base case, and no other option saves anything."
    if others and not tied and others[0].option != model.options[0]:
        words += " The next cheapest, {next.option}, costs {lead:~money} more."
    notes = [_basis(report, model), *_robustness(report, model, switches, drawn)]
    single = [key for key in MAIN_INPUTS if not isinstance(getattr(report.parameters, key), dict)]
    with report.first_page(*single):
        report.answer(
            words,
            best=best,
            next=others[0] if others else None,
            years=model.study_period,
            base=model.options[0],
            payback=_payback(best.discounted_payback),
            lead=lead,
        )
        report.say("{notes}", notes=" ".join(notes))
        caption = (
            "Cumulative present value of costs. Residual values are credited in the last year."
        )
        report.figure("answer", chart, caption)
    if drawn and others:
        _caution_on_skew(report, best.option, drawn)


def _payback(payback: Payback) -> str:
    if payback.regained_in:
        return f", and stays ahead of it from year {payback.regained_in}"
    return f", with a discounted payback in year {payback.year:.0f}" * bool(payback.year)


def _basis(report: Report, model: Alternatives) -> str:
    p = report.parameters
    nominal = p.discount_rate is None
    words = (
        f"Costs are present values at a {'nominal' if nominal else 'real'} discount rate of "
        f"{{rate}}{', with yearly costs paid at mid-year' * (p.timing == 'mid_year')}. The cost "
        "a year is the equivalent annual cost (EAC), with the first purchase included."
    )
    if any(x.item.lifetime is not None and x.item.amount is None for x in model.entries):
        words += " An item that fails at random is first bought at its planned cost."
    return report.text(
        words, rate=rates_in_words(p.nominal_discount_rate if nominal else p.discount_rate)
    )


def _robustness(
    report: Report, model: Alternatives, switches: Sequence[Switch], drawn: Draws | None
) -> list[str]:
    notes = []
    if drawn and len(model.options) > 1:
        notes.append(
            report.text(
                "In a Monte Carlo simulation of the uncertain inputs, {name} is cheapest in "
                "{chance:percent.1} of {draws:count} draws.",
                name=model.cheapest,
                chance=drawn.chance_cheapest[model.cheapest],
                draws=drawn.costs.shape[1],
            )
        )
    if rates := [each for each in switches if each.input.key == "discount_rate"]:
        nearest = min(rates, key=lambda each: abs(each.value - each.given))
        notes.append(
            report.text(
                "{x.cheapest} takes over if the real discount rate {moves} "
                "{x.value:percent.1}{bands}.",
                x=nearest,
                moves="rises to" if nearest.value > nearest.given else "falls to",
                bands=" in the first band" * (model.real_rates.size > 1),
            )
        )
    if amounts := [each for each in near(switches) if each.input.item is not None and each.given]:
        nearest = amounts[0]
        notes.append(
            report.text(
                "The amount closest to changing the answer is {what}: {x.cheapest} takes over if "
                "that amount is {change:percent} {side}.",
                what=label(nearest.input),
                x=nearest,
                change=abs(nearest.value / nearest.given - 1),
                side="larger" if abs(nearest.value) > abs(nearest.given) else "smaller",
            )
        )
    return notes


def near(switches: Sequence[Switch]) -> list[Switch]:
    """Without the amounts that would have to grow more than tenfold."""
    return [x for x in switches if x.input.item is None or not 0 < 10 * abs(x.given) < abs(x.value)]


def label(of: Input) -> str:
    """An input as a reader knows it."""
    if of.item is None:
        return {"discount_rate": "Real discount rate", "study_period": "Study period"}[of.key]
    words = {"amount": "", "preventive_cost": " planned cost"}.get(of.key, f" {of.key}")
    return of.item + words.replace("_", " ") + f" ({of.option})" * (of.option is not None)


def _caution_on_skew(report: Report, name: str, drawn: Draws) -> None:
    """The likely value of a lopsided range is not its mean, and can pick another winner."""
    gaps = drawn.costs[drawn.options.index(name)] - drawn.costs
    clear = gaps.mean(axis=1) - 3 * gaps.std(axis=1) / gaps.shape[1] ** 0.5
    if clear.max() > 1e-9 * np.abs(drawn.costs).mean():
        rival = int(np.argmax(np.where(clear > 0, gaps.mean(axis=1), -np.inf)))
        report.warn(
            "**Over the whole of the ranges, {rival} costs {gap:~money} less on average.** The "
            "answer counts each range at its likely value, and some ranges are lopsided.",
            rival=drawn.options[rival],
            gap=gaps[rival].mean(),
        )
