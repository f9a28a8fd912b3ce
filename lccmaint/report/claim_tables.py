"""Published against computed, as a reader sees it."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from lccmaint.report.claims import Paper, count
from lccmaint.report.formats import SPACE, is_number, show, show_list
from lccmaint.report.tables import DIFFERS
from lccmaint.report.writer import Writer

Rows = Sequence[Mapping[str, Any]]
BASES = {"printed": "the paper's inputs", "inferred": "an inferred input", "check": "our own check"}


def show_paper(report: Writer, paper: Paper, claims: Rows) -> None:
    """Each of the paper's tables in its own layout, then its other values and statements."""
    places = {name: place for entry in paper.claims for name, place in entry.places().items()}
    placed = [claim for claim in claims if claim["id"] in places]
    if placed:
        report.say(
            "Each cell gives the printed value, with ours in brackets. The sign {sign} marks a "
            "difference beyond the rounding of the printed value.",
            sign=DIFFERS,
        )
    for source, group in by("source", placed):
        layout = paper.tables[source]
        rows: dict[str, dict[str, str]] = {}
        for claim in group:
            row, column = places[claim["id"]]
            rows.setdefault(row, {layout.rows: row})[column] = _cell(claim)
        if all(row.isdigit() for row in rows):
            rows = dict(sorted(rows.items(), key=lambda item: int(item[0])))
        columns = {title: 0 for claim in group for title in (layout.rows, places[claim["id"]][1])}
        table = {title: [row.get(title) for row in rows.values()] for title in columns}
        name = re.sub(r"\W+", "_", f"published {source}").lower()
        caption = "The paper's {source}. {layout.caption}"
        report.table(name, table, caption, source=source, layout=layout)
        explain(report, group)
    if others := [claim for claim in claims if claim["id"] not in places]:
        caption = f"The paper's {'other ' * bool(placed)}values and statements."
        list_claims(report, "published_statements", others, caption, basis=True)
        explain(report, others)
    for remark in paper.observations:
        report.say("**Observation on the paper's {r.source}.** {r.text}", r=remark)
    for remark in paper.left_out:
        report.say("**Not covered: the paper's {r.source}.** {r.text}", r=remark)


def _cell(claim: Mapping[str, Any]) -> str:
    mark = "" if claim["verdict"] == "reproduced" else DIFFERS + SPACE
    printed = show(claim["published"], _as_printed(claim))
    return f"{printed}{SPACE}({mark}{show(claim['computed'], _one_digit_more(claim))})"


def as_columns(claims: Rows) -> dict[str, list[Any]]:
    return {key.title(): [claim[key] for claim in claims] for key in claims[0]}


def score_in_words(items: Rows) -> str:
    """How many tables, figures and statements reproduce. Checks of our own code do not count."""
    scored = [item for item in items if item["basis"] != "check"]
    if not scored:
        checks = f"{_passed(items)} checks of our own code pass"
        return f"The paper prints no result that we can test; {checks}." if items else ""
    kinds = dict(by("kind", scored))
    parts = [
        f"{_passed(group)} {kind}{'s' * (len(group) > 1)}"
        for kind in ("table", "figure", "statement")
        if (group := kinds.get(kind))
    ]
    text = f"Reproduced in full from the paper: {show_list(parts)}."
    if unlike := [item["source"] for item in scored if item["verdict"] != "reproduced"]:
        text += f" There are differences in its {show_list(dict.fromkeys(unlike))}."
    inferred = sum(item["basis"] == "inferred" for item in scored)
    if inferred == len(scored):
        text += " This rests on an input that we inferred."
    elif inferred:
        text += f" An input that we inferred lies behind {inferred} of the {len(scored)}."
    return text


def _passed(items: Rows) -> str:
    return f"{sum(item['verdict'] == 'reproduced' for item in items)} of {len(items)}"


def show_claims(
    report: Writer, name: str, claims: Rows, *, summary: bool, dropped: bool, notes: bool
) -> None:
    """The flat list of claims that the first release's notebooks show."""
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


def list_claims(
    report: Writer, name: str, claims: Rows, caption: str, *, basis: bool = False
) -> None:
    titles = {"Source": "source", "Claim": "what", "Published": "published", "Computed": "computed"}
    titles |= {"Tolerance": "tolerance", "Verdict": "verdict"}
    columns = {title: [claim[key] for claim in claims] for title, key in titles.items()}
    if basis:
        del columns["Tolerance"]
        columns["Basis"] = [BASES[claim["basis"]] for claim in claims]
    formats = {
        "Published": [_as_printed(claim) for claim in claims],
        "Computed": [_one_digit_more(claim) for claim in claims],
        "Tolerance": [",.12g"] * len(claims),
    }
    formats = {title: each for title, each in formats.items() if title in columns}
    report.table(name, columns, "{words}", formats, words=caption)


def explain(report: Writer, claims: Rows) -> None:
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
