"""Cautions, sentences and tables that several studies share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lccmaint.report.tables import Formats
from lccmaint.report.writer import Writer

MOST_ROWS = 25
LONGEST_LIFE = 200  # years; beyond it, the unit is probably not years


def caution_on_costs(report: Writer, preventive_cost: float, failure_cost: float) -> None:
    if failure_cost < preventive_cost:
        report.warn(
            "**A failure costs less than a planned replacement.** The cost of a failure should "
            "include its replacement."
        )


def caution_on_lifetime(report: Writer, life: Any) -> None:
    if life.median() > LONGEST_LIFE:
        report.warn(
            "**The median life is {median:~years}.** If the lifetime is in hours, days or "
            "kilometres, give its unit or convert it to years: the discount rate is per year.",
            median=life.median(),
        )
    if life.cdf(0) > 1e-4:
        report.warn(
            "**This lifetime is negative with a probability of {share:percent}.** The distribution "
            "is truncated at zero, which lengthens the mean life.",
            share=life.cdf(0),
        )


def annual_cost_basis(report: Writer, discount_rate: float, *, first_purchase: bool) -> str:
    """The sentence on page 1 that says what a cost per year means."""
    if not discount_rate:
        return (
            "Nothing is discounted, so the equivalent annual cost (EAC) is the long-run average, "
            "to which the first purchase adds nothing."
        )
    return report.text(
        "Costs per year are equivalent annual costs (EAC) at a real discount rate of "
        "{rate:percent}, with the first purchase {verb}.",
        rate=discount_rate,
        verb="included" if first_purchase else "excluded",
    )


def telling_apart(report: Writer, template: str, first: float, second: float) -> str:
    """`template` with its ``~money`` made as precise as it takes for two amounts to differ."""
    for spec in ("~money", "money", "money.2"):
        if len({report.text(f"{{x:{spec}}}", x=x) for x in (first, second)}) > 1:
            return template.replace("~money", spec)
    return template


def table_by_year(
    report: Writer, name: str, columns: Mapping[str, Any], caption: str, formats: Formats
) -> None:
    """A calculation by hand. If it is long, only its first and last rows are printed."""
    count = len(next(iter(columns.values())))
    if count > MOST_ROWS:
        report.export(f"{name}_in_full", columns)
        columns = {title: [*values[:5], *values[-10:]] for title, values in columns.items()}
        caption += f" The first 5 and last 10 of {count:,} rows; tables/{name}_in_full.csv has all."
    report.table(name, columns, caption, formats)


def agreement(report: Writer, by_hand: ArrayLike, package: ArrayLike) -> None:
    """Say how closely a calculation in plain NumPy and the package agree."""
    ours, theirs = np.asarray(by_hand, float), np.asarray(package, float)
    gap = np.abs(ours - theirs).max() / max(np.abs(theirs).max(), 1e-300)
    if gap < 1e-6:
        report.say("The calculation by hand and the package agree to six significant digits.")
    else:
        report.say("The calculation by hand and the package differ by {x:percent}.", x=gap)


def sensitivity_table(
    report: Writer,
    cases: Mapping[tuple[str, float], Mapping[str, Any]],
    names: Mapping[Any, str],
    caption: str,
    formats: Formats,
    name: str = "sensitivity",
) -> list[dict[str, Any]]:
    """Show what `one_at_a_time` gives, with each case's results by heading. Returns the rows.

    `names` has a name for each input, or a whole label for an (input, factor).
    """
    rows = [
        {"Case": (names.get((key, x)) or f"{names[key]} × {x:g}") if key else "As given", **results}
        for (key, x), results in cases.items()
    ]
    report.table(name, rows, caption, formats)
    return rows
