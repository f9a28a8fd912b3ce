"""Notebook 01's first page, and the sentences and tables of its method."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lccmaint.core.checks import FloatArray
from lccmaint.models.stepwise import METHODS, Steps
from lccmaint.report import common
from lccmaint.report.document import Report
from lccmaint.report.quantities import Quantity

Choice = tuple[float, float]  # an interval, and its EAC
HEADINGS = {
    "age": ("Alternative 1", "Alternative 2", "Equation 17"),
    "block": ("Alternative 1", "Alternative 2", "Equation 29"),
}
STEPS = {
    "cycle_present_value": ("2. Present value of a cycle", "money"),
    "cycle_length": ("3. Length of a cycle", "years.3"),
    "recovery_factor": ("3. Capital recovery factor", "number.5"),
    "cycle_annual_cost": ("3. EAC of the cycles", "money"),
    "investment_annual_cost": ("4. EAC of what was set aside", "money"),
    "annual_cost": ("5. Total EAC", "money"),
}
MAIN_INPUTS = "lifetime", "preventive_cost", "failure_cost", "discount_rate"


def net_costs(report: Report, life: Any, planned: float, failure: float, first: float) -> None:
    report.say(
        "Here $C_p$ = {planned:money}, $C_f$ = {failure:money} and $I_0$ = {first:money}.",
        planned=planned,
        failure=failure,
        first=first,
    )
    common.caution_on_lifetime(report, life)
    p = report.parameters
    common.caution_on_costs(report, p.preventive_cost, p.failure_cost)


def answer(
    report: Report,
    by_age: Choice,
    by_calendar: Choice,
    never: float,
    first_purchase: float,
    longest: float,
    chart: Axes,
) -> None:
    p = report.parameters
    (age, cost), (interval, block_cost) = by_age, by_calendar
    later = cost - p.discount_rate * first_purchase
    report.record(
        headline={
            "interval": Quantity(age, "years", "Best replacement age"),
            "annual_cost": Quantity(cost, "money", "Equivalent annual cost", objective=True),
            "block_interval": Quantity(interval, "years", "Best calendar interval"),
            "block_annual_cost": Quantity(block_cost, "money", "EAC on that calendar"),
        },
        run_to_failure_annual_cost=Quantity(never, "money", "EAC of running to failure"),
        annual_cost_without_first_purchase=Quantity(later, "money", "EAC without first purchase"),
    )
    words = _advice(age, cost, interval, never)
    if never - cost >= 1e-3 * never:
        words = common.telling_apart(report, words, cost, never)
    notes = common.annual_cost_basis(report, p.discount_rate, first_purchase=True)
    if later < cost:
        notes += report.text(" Without it, the EAC is {later:~money}.", later=later)
    if p.assets > 1:
        words += " For all {p.assets:count} assets, the cost is {total:~money} a year."
    if p.minimum_reliability and age >= longest * (1 - 1e-9):
        notes += report.text(
            " The minimum reliability of {x:percent} sets this age, and not the cost alone.",
            x=p.minimum_reliability,
        )
    values = {"age": age, "cost": cost, "interval": interval, "block_cost": block_cost}
    with report.first_page(*MAIN_INPUTS):
        report.answer(words, never=never, total=p.assets * cost, p=p, **values)
        report.say("{notes}", notes=notes)
        report.figure("answer", chart, "Equivalent annual cost of one asset under each policy.")


def _advice(age: float, cost: float, interval: float, never: float) -> str:
    if np.isinf(age):
        return (
            "**Run to failure:** no planned replacement age pays. This costs "
            "**{cost:~money} a year** for each asset."
        )
    words = (
        "**Replace at an age of {age:~years}**, or at failure if that comes first. This costs "
        "**{cost:~money} a year** for each asset"
    )
    if 0 <= never - cost < 1e-3 * never:
        return words + ". The saving is below 0.1 %, so running to failure is as good in practice."
    words += ", against {never:~money} for running to failure. "
    if np.isinf(interval):
        return words + "Replacing on a fixed calendar, whatever the age, does not pay."
    return words + "The best fixed calendar, every {interval:~years}, costs {block_cost:~money}."


def factors(report: Report, time: float, worth: float, recovery: float) -> None:
    rate = report.parameters.discount_rate
    rows = [
        ("Present worth, (P/F, i, t)", worth, "number.5"),
        ("Capital recovery, (A/P, i, t)", recovery, "number.5"),
        ("Present value of 1 a year for t years, (P/A, i, t)", 1 / recovery, "number.3"),
        ("Present value of 1 a year for ever, 1/i", 1 / rate if rate else np.inf, "number.3"),
    ]
    caption = "The factors at i = {rate:percent} and t = {time:years}."
    report.values("factors", rows, caption, rate=rate, time=time)


def sampling(report: Report, grid: Any, time_scale: float) -> None:
    """Whether the paper's sampled density holds, and whether its steps are fine enough."""
    verdict = "so we follow the paper" if grid.sampled else "so we take differences"
    report.say(f"Here the sampled density sums to {{x:.4f}}, {verdict}.", x=grid.sample_sum)
    if time_scale < 3 * grid.step:
        report.warn(
            "**A step of {step:years} is too coarse for this asset**, so the paper's stepwise "
            "tables and figures mislead: raise `steps_per_year`. The answer does not use them.",
            step=grid.step,
        )


def undiscounted_age(
    report: Report, times: FloatArray, chances: FloatArray, steps: Steps, best: Steps
) -> None:
    at, failed = steps.at(times.size - 1), chances.sum()
    mean_failed = times @ chances / failed if failed > 1e-12 else None
    rows = [
        ("Reliability, R(T)", 1 - failed, "number.4"),
        ("Mean life of those that fail, M(T)", mean_failed, "years.3"),
        ("Expected cycle length, E(L)", at.cycle_length, "years.3"),
        ("Expected cycle cost", at.cycle_present_value, "money"),
        ("Cost per year, c(T)", at.annual_cost, "money"),
        ("Best age without discounting", best.interval, "years"),
    ]
    caption = "Equations 5 to 7 at T = {age:years}, without discounting or the first purchase."
    report.values("age_undiscounted", rows, caption, age=at.interval)
    report.record(age_undiscounted=best)


def undiscounted_block(
    report: Report, interval: float, failures: FloatArray, steps: Steps, best: Steps
) -> None:
    n, assets = _place(steps.interval, interval), report.parameters.assets
    cost = steps.annual_cost[n]
    rows = [
        ("Expected failures of one asset, H(T)", failures[n], "number.4"),
        ("Cost per year of one asset", cost, "money"),
        *[(f"Cost per year with m = {assets:,}", assets * cost, "money")] * (assets > 1),
        ("Best interval without discounting", best.interval, "years"),
    ]
    caption = "Equations 18 to 21 at T = {x:years}, without discounting or the first purchase."
    report.values("block_undiscounted", rows, caption, x=interval)
    report.record(block_undiscounted=best)


def by_year(
    report: Report,
    times: FloatArray,
    chances: FloatArray,
    reliability: FloatArray,
    cash: FloatArray,
    worth: FloatArray,
) -> None:
    columns = {"Year": times, "f(t)": chances, "R(t)": reliability, "Expected cost": cash}
    columns |= {"Discount factor": worth, "Present value": worth * cash}
    columns["Running total"] = np.cumsum(worth * cash)
    formats = dict.fromkeys(["Expected cost", "Present value", "Running total"], "money.2")
    formats |= {"f(t)": "number.6", "R(t)": "number.6", "Discount factor": "number.4"}
    caption = "One cycle's expected costs before the planned replacement."
    common.table_by_year(report, "age_by_year", columns, caption, formats)


def steps(
    report: Report,
    policy: str,
    found: Sequence[Steps],
    interval: float,
    by_hand: Sequence[float] = (),
) -> None:
    table: dict[str, list[Any]] = {"Step": [label for label, _ in STEPS.values()]}
    specs = [spec for _, spec in STEPS.values()]
    n = _place(found[0].interval, interval)
    for heading, each in zip(HEADINGS[policy], found, strict=True):
        table[heading] = [getattr(each, key)[n] for key in STEPS]
    if by_hand:
        specs.append("money")
        for column, value in zip(table.values(), ["Total EAC, by hand", *by_hand], strict=True):
            column.append(value)
    formats = dict.fromkeys(HEADINGS[policy], tuple(specs))
    caption = "The steps of {policy} replacement at T = {x:years}."
    report.table(f"{policy}_steps", table, caption, formats, x=interval, policy=policy)
    if by_hand:
        common.agreement(report, by_hand, [each.annual_cost[n] for each in found])


def optima(
    report: Report, policy: str, found: Sequence[Steps], times: FloatArray, extra: FloatArray
) -> None:
    """The paper's Table 1 or 2, whose last column is `extra` at the optimum."""
    table, key, label = ("table1", "reliability", "R(T) (%)")
    if policy == "block":
        table, key, label = ("table2", "failures", "H(T)")
    rate, rows = report.parameters.discount_rate, []
    for heading, method, best in zip(HEADINGS[policy], METHODS, found, strict=True):
        last = extra[_place(times, best.interval)] if best.interval < np.inf else None
        row = {
            "interval": Quantity(best.interval, "years"),
            "annual_cost": Quantity(best.annual_cost, "money"),
            "present_value": Quantity(best.annual_cost / rate if rate else None, "money"),
            key: Quantity(last, "number"),
        }
        for name, quantity in row.items():
            report.claim(f"{table}.{method}.{name}", quantity.value)
        report.record(**{f"{table}_{method}": row})
        cells = [heading, *(quantity.value for quantity in row.values())]
        rows.append(dict(zip(["Method", "Optimum", "EAC", "CW", label], cells, strict=True)))
    caption = "Stepwise optima of {policy} replacement, laid out as the paper's Table {number}."
    formats = {"Optimum": "years", "EAC": "money", "CW": "money"}
    report.table(table, rows, caption, formats, number=table[-1], policy=policy)


def equation_28(report: Report, cost: float) -> None:
    report.say(
        "At this interval, equation 28 with the first purchase gives an EAC of {x:money}. {remark}",
        x=cost,
        remark="It discounts more steeply, so it cannot be compared with the answer's EAC."
        * bool(report.parameters.discount_rate),
    )
    report.record(equation_28_annual_cost=Quantity(cost, "money"))


def discount_factors(report: Report, time: float, *, continuous: float, yearly: float) -> None:
    if yearly == 1:
        report.say("Nothing is discounted here, so the two ways of discounting are the same.")
        return
    pairs = [(continuous, yearly), (1 / (1 - continuous), 1 / (1 - yearly))]
    gaps = [first / second - 1 if second else None for first, second in pairs]
    names = "One payment (equation 30)", "Endless cycles (equation 31)"
    rows = [
        {"Factor": name, "Continuous": pair[0], "Yearly": pair[1], "Difference": gap}
        for name, pair, gap in zip(names, pairs, gaps, strict=True)
    ]
    formats = {"Continuous": "number.4", "Yearly": "number.4", "Difference": "percent.1"}
    report.table("approximations", rows, "Both factors at t = {t:years}.", formats, t=time)
    report.record(equation_30_error=gaps[0], equation_31_error=gaps[1])


def convolutions(
    report: Report,
    with_h: float,
    with_f: float,
    interval: float,
    first: Sequence[float],
    every: Sequence[float],
) -> None:
    """The first and all failures within `interval`, for the life as given and a wider one."""
    shares = [max(0, 1 - a / b) if b > 1e-9 else 0 for a, b in zip(first, every, strict=True)]
    words = "With $f$ in place of $h$, and on cost alone, the best of those intervals "
    words += "stays at {f:years}." if with_f == with_h else "moves from {h:years} to {f:years}."
    report.say(
        words + " Within {interval:years}, repeat failures are {shares[0]:percent.2} of all "
        "failures, and {shares[1]:percent.2} for a life with three times the spread.",
        f=with_f,
        h=with_h,
        interval=interval,
        shares=shares,
    )
    report.claim("convolutions.optimum", with_f == with_h)
    report.claim("convolutions.spread", shares[1] > shares[0] + 1e-6)


def grids(
    report: Report,
    settings: Sequence[Mapping[str, Any]],
    found: Mapping[str, Sequence[Steps]],
    exact: Sequence[float],
    true: Sequence[FloatArray],
) -> None:
    """Each policy's optimum on two grids and in continuous time, with the `true` EAC of each."""
    rate, rows = report.parameters.discount_rate, []
    labels = [f"Steps a year: {each['steps_per_year']}" for each in settings] + ["Continuous time"]
    for (name, stepwise), interval, costs in zip(found.items(), exact, true, strict=True):
        choices = [(each.interval, each.annual_cost) for each in stepwise] + [(interval, costs[-1])]
        rows += [
            {"Policy": name, "Grid": label, "Optimum": optimum, "EAC": cost}
            | {"CW": cost / rate if rate else None, "True EAC": true_cost}
            for label, (optimum, cost), true_cost in zip(labels, choices, costs, strict=True)
        ]
    formats = {"Optimum": "years.3", "EAC": "money", "CW": "money", "True EAC": "money"}
    caption = "Each grid's optimum, with its EAC on that grid and its true EAC in continuous time."
    report.table("grid", rows, caption, formats)
    misstated = found["Age"][0].annual_cost / true[0][0] - 1
    lost = max(true[0][0] / true[0][-1] - 1, 0)
    error = "is within 0.05 % of the true one"
    if abs(misstated) >= 5e-4:
        error = f"is {{size:percent.1}} too {'high' if misstated > 0 else 'low'}"
    loss = "{lost:percent.2} more than" if lost >= 5e-5 else "practically the same as"
    report.say(
        f"For age replacement, the cost on the coarser grid {error}. Following that grid's advice "
        f"costs {loss} the exact optimum.",
        size=abs(misstated),
        lost=lost,
    )
    report.record(grid=rows, grid_cost_error=misstated, grid_decision_loss=lost)


def sensitivity(
    report: Report,
    life: Any,
    singly: Mapping[tuple[str, float], Sequence[float]],
    together: Sequence[Sequence[float]],
) -> None:
    names = {
        "spread": "Spread of the life",
        "failure": "Cost of a failure",
        "rate": "Discount rate",
    }
    cases = {case: dict(zip(HEADINGS["age"], ages, strict=True)) for case, ages in singly.items()}
    caption = "The best whole-step age on cost alone, with one input scaled."
    if life.dist.name not in ("norm", "gamma"):
        caption += " The wider lives are gamma distributions with the same mean."
    formats = dict.fromkeys(HEADINGS["age"], "years")
    rows = common.sensitivity_table(report, cases, names, caption, formats)
    agree = [len(set(ages)) == 1 for (key, _), ages in singly.items() if key]
    split = sum(len(set(ages)) > 1 for ages in together)
    words = "With one input scaled, the three methods agree in {same} of {cases} cases. "
    if split:
        words += (
            "They disagree in **{split}** of all {total} combinations; there, trust equation 17."
        )
    else:
        words += "They agree in all {total} combinations."
    report.say(words, same=sum(agree), cases=len(agree), split=split, total=len(together))
    report.claim("sensitivity", all(agree))
    report.record(sensitivity=rows, combinations=len(together), combinations_that_disagree=split)


def monthly_check(report: Report, *optima: Sequence[Steps]) -> None:
    """`optima` are yearly and monthly for age replacement, and then for block replacement."""
    for policy, yearly, monthly in zip(HEADINGS, optima[::2], optima[1::2], strict=True):
        moves = [abs(a.interval - b.interval) for a, b in zip(yearly, monthly, strict=True)]
        report.claim(f"monthly.{policy}", max(moves) <= 0.5)


def mixed_factors(report: Report, worth: float) -> None:
    cost = worth * report.parameters.discount_rate
    report.say(
        "**The third row of the paper's Table 2.** With failures discounted continuously and "
        "planned replacements by whole years, the EAC is {cost:money.2} and the CW {cw:money.2}.",
        cost=cost,
        cw=worth,
    )
    report.record(table2_mixed_factors={"annual_cost": cost, "present_value": worth})


def _place(times: FloatArray, time: float) -> int:
    return int(np.abs(times - time).argmin())
