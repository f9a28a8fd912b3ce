"""The sentences, tables and claims of notebook 05's two-vehicle illustration."""

from collections.abc import Sequence

import numpy as np

from lccmaint.core.checks import FloatArray
from lccmaint.models.fleet.usage import Usage
from lccmaint.report.document import Report
from lccmaint.studies.fleet import plots
from lccmaint.studies.fleet.wording import by_row

SHAPES = "convex", "linear", "concave"
KINDS = {
    "annual": "Annual usage",
    "even": "Cumulative usage, even ages",
    "uneven": "Cumulative usage, any ages",
}
HEADINGS = {
    "age1": "Age A", "age2": "Age B", "u1": "Usage A", "u2": "Usage B", "q": "Random",
    "total1": "Total A", "total2": "Total B", "total_random": "Total, random",
    "level1": "Level A", "level2": "Level B",
}  # fmt: skip


def _totals(usage: Usage) -> dict[str, FloatArray]:
    """Cumulative usage by age, from age 0."""
    first, second = np.pad(usage.cumulative, ((0, 0), (1, 0)))
    random = usage.annual.mean() * np.arange(first.size)
    return {"total1": first, "total2": second, "total_random": random}


def histories(report: Report, even: Usage, uneven: Usage) -> None:
    """The thesis's Tables 3 and 4."""
    for name, usage, gap in [("table3", even, 2), ("table4", uneven, 1)]:
        ages = (np.arange(4) + np.array([[0], [gap]])) % 4 + 1
        annual = np.take_along_axis(usage.annual, ages - 1, axis=1)
        by_period = dict(zip(HEADINGS, [*ages, *annual, annual.mean(axis=0)], strict=False))
        totals = _totals(usage)
        table = {"Period": usage.ages} | {HEADINGS[key]: x for key, x in by_period.items()}
        table |= {"Age": usage.ages} | {HEADINGS[key]: x[1:] for key, x in totals.items()}
        report.table(name, table, "Bought {gap:years} apart: usage by period and by age.", gap=gap)
        for key, values in (by_period | totals).items():
            report.claim(f"{name}.{key}", by_row(values, first=int(key in by_period)))


def level_lives(report: Report, even: Usage, uneven: Usage, level: FloatArray) -> None:
    """The thesis's Table 5."""
    totals = _totals(uneven) | {"level1": level[0], "level2": level[1]}
    table = {"Age": np.arange(5)} | {HEADINGS[key]: values for key, values in totals.items()}
    report.table("table5", table, "Uneven ages, with the level lives.")
    for key, values in totals.items():
        report.claim(f"table5.{key}", by_row(values, first=0))
    ax = plots.two_vehicles(report, even, uneven)
    report.figure("two_vehicles", ax, "Cumulative usage of two vehicles.")


def concave_case(report: Report, usage: Usage, paid: Sequence[float], extra: FloatArray) -> None:
    """`paid` is under newest first and random use, and `extra` their discounted gap by age."""
    p, wins = report.parameters, bool(paid[0] < paid[1] * (1 - 1e-12))
    words = (
        "Take the two vehicles a year apart, a standard of {p.pair_age_standard:years} and a cap "
        "of {p.pair_cost_cap:number}. Discounted O&M per vehicle is **{paid[0]:,.6g}** under "
        "newest first and **{paid[1]:,.6g}** under random use. "
    )
    if wins:
        words += (
            "**Newest first wins, so this is a counterexample.** It starts dearer, as both "
            "begin at the higher usage, and that costs {loss:number}. But once A has passed the "
            "cap, its further usage is free, and it spares B. The later years save {gain:number}."
        )
    else:
        words += (
            "Newest first does not win with these inputs: its dearer years cost {loss:number}, and "
            "its cheaper years save {gain:number}."
        )
    report.say(words, p=p, paid=paid, loss=extra.clip(min=0).sum(), gain=-extra.clip(max=0).sum())
    caption = "A capped cost: the two lives, and what newest first adds at each age."
    report.figure("concave_case", plots.capped_cost(report, usage, extra), caption)
    found = {"newest_first": paid[0], "random": paid[1], "newest_first_wins": wins}
    report.record(concave_case=found | {"extra_cost_by_age": extra})


def all_cases(
    report: Report, cheaper: Sequence[Sequence[str]], fleets: Sequence[Usage], singly: Sequence[str]
) -> None:
    """The thesis's Table 12. `singly` is each fleet's own verdict for a concave cumulative cost."""
    rows = []
    for (key, label), verdicts in zip(KINDS.items(), cheaper, strict=True):
        by_shape = dict(zip(SHAPES, verdicts, strict=True))
        report.claim(f"table12.{key}", by_shape)
        rows.append({"Cost depends on": label} | {k.title(): x for k, x in by_shape.items()})
    caption = "The practice that never costs more. Where it depends, each sometimes wins."
    report.table("table12", rows, caption)
    upsets = [
        x.ages.size for x, verdict in zip(fleets, singly, strict=True) if verdict == "depends"
    ]
    words = "Some concave cost favours newest first in {count} of these {total} fleets"
    words += ", the shortest with a standard of {shortest:years}." if upsets else "."
    report.say(words, count=len(upsets), total=len(fleets), shortest=min(upsets, default=None))
    tried = {"fleets_tried": len(fleets), "standards_with_a_win": upsets}
    report.record(cheaper_practice=rows, concave_case=report.results["concave_case"] | tried)
