"""Cautions, sentences and tables that several studies share."""

from collections.abc import Mapping
from typing import Any

from lccmaint.report.tables import Formats
from lccmaint.report.writer import Writer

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


def sensitivity_table(
    report: Writer,
    cases: Mapping[tuple[str, float], Mapping[str, Any]],
    names: Mapping[str, str],
    caption: str,
    formats: Formats,
    name: str = "sensitivity",
) -> list[dict[str, Any]]:
    """Show what `one_at_a_time` gives, with each case's results by heading. Returns the rows."""
    rows = [
        {"Case": f"{names[key]} × {factor:g}" if key else "As given", **results}
        for (key, factor), results in cases.items()
    ]
    report.table(name, rows, caption, formats)
    return rows
