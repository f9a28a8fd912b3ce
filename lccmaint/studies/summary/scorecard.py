"""Notebook 06's first page, and its account of what reproduces, differs or is left out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lccmaint.report import claim_tables
from lccmaint.report.claims import score_items
from lccmaint.report.document import Report
from lccmaint.report.formats import MISSING, show_setting
from lccmaint.report.quantities import Quantity
from lccmaint.studies.summary import plots
from lccmaint.studies.summary.cylinder import Cylinder
from lccmaint.studies.summary.reports import Stored

Studies = Mapping[str, Stored]
Items = Sequence[Mapping[str, Any]]
KINDS = "table", "figure", "statement"


def _items(study: Stored, *, checks: bool = False) -> Items:
    """A report of the first release stores no scorecard, so its items come from its claims."""
    items = study["scorecard"]["items"] if "scorecard" in study else score_items(study["claims"])
    return [item for item in items if (item["basis"] == "check") == checks]


def _reproduced(items: Items) -> int:
    return sum(item["verdict"] == "reproduced" for item in items)


def _share(items: Items) -> str:
    return f"{_reproduced(items)} of {len(items)}" if items else MISSING


def _row(name: str, items: Items) -> dict[str, str]:
    kinds = {f"{kind.title()}s": [each for each in items if each["kind"] == kind] for kind in KINDS}
    return {"Report": name} | {title: _share(group) for title, group in kinds.items()}


def first_page(
    report: Report, studies: Studies, cylinder: Cylinder | None, regret: float | None
) -> None:
    by_study = {name: _items(study) for name, study in studies.items()}
    items = [item for each in by_study.values() for item in each]
    values = claim_tables.tally([claim for study in studies.values() for claim in study["claims"]])
    inferred = _reproduced([item for item in items if item["basis"] == "inferred"])
    headline = {
        "items": Quantity(len(items), "count", "Tables, figures and statements"),
        "items_reproduced": Quantity(_reproduced(items), "count", "Reproduced in full"),
        "items_inferred": Quantity(inferred, "count", "Of those, with an inferred input"),
    }
    cells = {key.lower(): Quantity(n, "count", f"{key} (values)") for key, n in values.items()}
    report.record(headline=headline | cells)
    words = "**No published value applies**, because no study has its paper's inputs. "
    if items:
        words = (
            "Of the {total} tables, figures and statements that we can test, **{same} are "
            "reproduced in full**, {inferred} of them with an input that we inferred. "
        )
        words += "In {differs} we get another value, and say why. " * bool(values["Differs"])
        words += "**{failed} failed.** " * bool(values["Failed"])
    if cylinder and np.isinf(cylinder.ages).all():
        words += "Papers 1 to 3 agree that the asset which they share should run to failure."
    elif cylinder:
        words += (
            "For the asset that papers 1 to 3 share, their best replacement ages are "
            "{ages:~years}. On one cost basis, none costs more than **{regret:percent}** above the "
            "best."
        )
    counts = {key: sum(x["verdict"] == key for x in items) for key in ("differs", "failed")}
    counts |= {"total": len(items), "same": _reproduced(items), "inferred": inferred}
    with report.first_page():
        report.answer(words, ages=cylinder and cylinder.ages, regret=regret, **counts)
        if items:
            caption = "Each paper's tables, figures and statements, by verdict."
            caption += " A paper with no bar prints none to test." * (not all(by_study.values()))
            report.figure("answer", plots.verdicts(report, by_study), caption)
            rows = [_row(name, each) for name, each in by_study.items()]
            report.table("score", rows, "Reproduced in full.")
    for name, study in studies.items():
        for caution in study["results"].get("warnings", ()):
            report.warn("**{name}:** {caution}", name=name, caution=caution)


def by_paper(report: Report, studies: Studies) -> None:
    rows = []
    for name, study in studies.items():
        items = _items(study)
        rows.append(
            {"Report": name}
            | {"The paper's inputs": _share([x for x in items if x["basis"] == "printed"])}
            | {"An inferred input": _share([x for x in items if x["basis"] == "inferred"])}
            | {"Our own checks": _share(_items(study, checks=True))}
            | {"Redrawn, with no values to compare": "; ".join(_remarks(study, "redrawn")) or None}
        )
    report.table("scorecard", rows, "What is reproduced in full, by what it rests on.")
    every = [
        {"Report": name.partition(",")[0], "Source": item["source"], "What": item["what"]}
        | {"Values that agree": f"{item['agree']} of {item['values']}"}
        | {"Basis": claim_tables.BASES[item["basis"]], "Verdict": item["verdict"]}
        for name, study in studies.items()
        for item in [*_items(study), *_items(study, checks=True)]
    ]
    if every:
        report.table("items", every, "Every table, figure and statement, named as in its paper.")
    counts = [{"Report": name} | claim_tables.tally(x["claims"]) for name, x in studies.items()]
    report.record(scorecard=counts)


def differences(report: Report, studies: Studies) -> None:
    differing = {
        name: found
        for name, study in studies.items()
        if (found := [claim for claim in study["claims"] if claim["verdict"] != "reproduced"])
    }
    for number, (name, found) in enumerate(differing.items(), 1):
        claim_tables.list_claims(report, f"differences_{number}", found, f"{name}: what differs.")
        claim_tables.explain(report, found)
    if not differing:
        report.say("No published value that applies to these studies differs or has failed.")
    report.record(
        discrepancies={name: [claim["id"] for claim in found] for name, found in differing.items()}
    )


def assumptions(report: Report, studies: Studies) -> None:
    assumed = [
        {"Report": name, "Input": row["meaning"].partition(";")[0]}
        | {"Value": row.get("words") or show_setting(row["value"]), "Reason": row["reason"]}
        for name, study in studies.items()
        for row in study["assumptions"]
    ]
    if assumed:
        report.table("assumptions", assumed, "Inputs that are ours and not the papers'.")
    else:
        report.say("No input of these studies is our assumption.")
    readings = [
        {"Report": name, "Source": "; ".join(key for key, _ in claim_tables.by("source", group))}
        | {"Reading or tolerance": note}
        for name, study in studies.items()
        for note, group in claim_tables.by("note", study["claims"])
        if note and all(claim["verdict"] == "reproduced" for claim in group)
    ]
    if readings:
        report.table("readings", readings, "Reproduced values that rest on a choice of ours.")


def left_out(report: Report, studies: Studies) -> None:
    captions = {
        "left_out": "Parts of the papers that no notebook covers.",
        "observations": "Statements that are too loose to test, and are not scored.",
    }
    tables = {
        key: [
            {"Report": name, "Source": remark["source"], "Remark": remark["text"]}
            for name, study in studies.items()
            for remark in _remarks(study, key)
        ]
        for key in captions
    }
    if report.section(any(tables.values())):
        for key, rows in tables.items():
            if rows:
                report.table(key, rows, captions[key])


def _remarks(study: Stored, key: str) -> list[Any]:
    return study.get("scorecard", {}).get(key, [])
