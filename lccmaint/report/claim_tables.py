"""Published against computed, as a reader sees it."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lccmaint.report.claims import count
from lccmaint.report.formats import is_number

if TYPE_CHECKING:
    from lccmaint.report.document import Report

Rows = Sequence[Mapping[str, Any]]


def show_claims(
    report: "Report", name: str, claims: Rows, *, summary: bool, dropped: bool, notes: bool
) -> None:
    if dropped:
        report.say(
            "Some inputs are not the paper's, so the claims that depend on them drop out."
            if claims
            else "The inputs are not the paper's, so none of its published values applies."
        )
    if not claims:
        return
    if summary:
        rows = [{"Source": source, **tally(group)} for source, group in by("source", claims)]
        report.table(f"{name}_summary", rows, "Claims by source and verdict.")
    else:
        report.say(
            "Claims checked: {total}. Reproduced: **{reproduced}**; known to differ: "
            "**{differs}**; failed: **{failed}**.",
            total=len(claims),
            **count(claims),
        )
        list_claims(report, name, claims, "Published against computed.")
    if notes:
        explain(report, claims)


def tally(claims: Rows) -> dict[str, int]:
    return {"Claims": len(claims)} | {key.title(): n for key, n in count(claims).items()}


def list_claims(report: "Report", name: str, claims: Rows, caption: str) -> None:
    titles = {"Source": "source", "Claim": "what", "Published": "published", "Computed": "computed"}
    titles |= {"Tolerance": "tolerance", "Verdict": "verdict"}
    columns = {title: [claim[key] for claim in claims] for title, key in titles.items()}
    formats = {
        "Published": [_as_printed(claim) for claim in claims],
        "Computed": [_one_digit_more(claim) for claim in claims],
        "Tolerance": [",.12g"] * len(claims),
    }
    report.table(name, columns, "{words}", formats, words=caption)


def explain(report: "Report", claims: Rows) -> None:
    """Each note once, with the sources that it is about."""
    for note, group in by("note", claims):
        if note:
            differs = any(claim["verdict"] != "reproduced" for claim in group)
            report.say(
                "**On the paper's {sources}{verdict}.** {note}",
                sources=[source for source, _ in by("source", group)],
                verdict=": not reproduced" if differs else "",
                note=note,
            )


def _as_printed(claim: Mapping[str, Any]) -> str:
    """A tolerance of half the last digit tells of the zeros that a float has lost."""
    for places in range(1, 10):
        if math.isclose(claim["tolerance"] or 0, 0.5 / 10**places):
            exact = round(claim["published"], places) == claim["published"]
            return f"number.{places}" if exact else ",.12g"
    return ",.12g"


def _one_digit_more(claim: Mapping[str, Any]) -> str:
    value, tolerance = claim["computed"], claim["tolerance"]
    if not is_number(value) or (not tolerance and math.isclose(value, round(value))):
        return "number.0"
    places = max(tolerance < 5, math.ceil(-math.log10(tolerance))) if tolerance else 3
    return f"number.{places:d}"


def by(key: str, claims: Rows) -> list[tuple[str, Rows]]:
    groups = defaultdict(list)
    for claim in claims:
        groups[claim[key]].append(claim)
    return list(groups.items())
