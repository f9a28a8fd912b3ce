"""Claims: what a paper printed, beside what we compute.

The printed values live in ``studies/<key>/published.yaml``, which only this module reads. Numbers
there are kept as printed, because the last digit sets the tolerance.
"""

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from lccmaint.report import yamlfile
from lccmaint.report.export import plain
from lccmaint.report.formats import is_number, show_list
from lccmaint.report.schemas.base import Keys, Study
from lccmaint.report.schemas.fields import NUMBER

VERDICTS = ("reproduced", "differs", "failed")


@dataclasses.dataclass(frozen=True)
class Claim:
    id: str
    source: str
    what: str
    published: float | bool | str
    computed: float | bool | str | None
    tolerance: float | None
    verdict: str
    note: str
    basis: str = "printed"


def _value(printed: str) -> float | bool | str:
    if NUMBER.fullmatch(printed):
        return int(printed) if printed.lstrip("-").isdigit() else float(printed)
    return {"true": True, "false": False}.get(printed, printed)


def _half_unit(printed: str) -> float:
    return float(Decimal(5).scaleb(int(Decimal(printed).as_tuple().exponent) - 1))


def _agrees(computed: Any, printed: str, tolerance: float | None = None) -> bool:
    value = _value(printed)
    if not is_number(value):
        return type(computed) is type(value) and computed == value
    if not is_number(computed):
        return False
    allowed = _half_unit(printed) if tolerance is None else tolerance
    return abs(computed - value) <= allowed + 4 * math.ulp(float(value))


class Entry(Keys):
    """One printed value or statement, or a column of them by row.

    Its `basis` is ``printed`` if the paper gives every input, ``inferred`` if we had to supply
    one, and ``check`` if it only tests our own code, or repeats an input. A `row` and a `column`
    place it in the paper's own table.
    """

    id: str
    source: str
    what: str
    published: str | dict[str, str]
    relation: Literal["equals", "at_most", "at_least"] = "equals"
    exact: bool = False
    rounded_to: float | None = None
    tolerance: float | None = None
    differs: str | dict[str, str] | None = None
    note: str = ""
    depends: list[str] | None = None
    basis: Literal["printed", "inferred", "check"] = "printed"
    row: str = ""
    column: str = ""

    @model_validator(mode="after")
    def _explained(self) -> Self:
        if (self.tolerance is not None or self.differs is not None) and not self.note:
            raise ValueError(f"claim {self.id}: a wider tolerance or a difference needs a note")
        return self

    def judge(self, computed: Any) -> list[Claim]:
        computed = plain(computed)
        if isinstance(self.published, str):
            return [self._judge(self.id, self.what, self.published, computed, self.differs)]
        pinned = self.differs if isinstance(self.differs, dict) else {}
        return [
            self._judge(
                f"{self.id}.{row}",
                self.what.replace("{row}", row),
                printed,
                (computed or {}).get(row),
                pinned.get(row),
            )
            for row, printed in self.published.items()
        ]

    def _judge(self, name: str, what: str, printed: str, computed: Any, pinned: Any) -> Claim:
        value = _value(printed)
        tolerance = None
        if is_number(value):
            tolerance = self.tolerance or (self.rounded_to or 0) / 2 or _half_unit(printed)
            tolerance = 0.0 if self.exact or self.relation != "equals" else tolerance
        agrees = _agrees(computed, printed, tolerance)
        if self.relation != "equals" and is_number(computed):
            agrees = computed <= value if self.relation == "at_most" else computed >= value
        # A known discrepancy excuses our pinned value and no other.
        known = pinned is not None and _agrees(computed, pinned)
        verdict = "reproduced" if agrees else "differs" if known else "failed"
        note = self.note if pinned is not None or self.tolerance or not self.differs else ""
        if computed is None:
            note = "The notebook computed no finite value for this claim."
        return Claim(name, self.source, what, value, computed, tolerance, verdict, note, self.basis)

    def title(self) -> str:
        """What it is about, with all of its rows named."""
        rows = [] if isinstance(self.published, str) else list(self.published)
        return self.what.replace("{row}", show_list(rows))

    def places(self) -> dict[str, tuple[str, str]]:
        """The row and column of each of its claims, by id. None has one if it has no column."""
        if not self.column:
            return {}
        if isinstance(self.published, str):
            return {self.id: (self.row, self.column)}
        return {f"{self.id}.{row}": (row, self.column) for row in self.published}


class Layout(Keys):
    """One of the paper's tables: what it shows, and the heading of its first column."""

    caption: str
    rows: str


class Remark(Keys):
    source: str
    text: str


class Paper(Keys):
    """A paper's claims, and what else the scorecard says of it.

    `ignores` lists the keys that no claim depends on. `redrawn` lists the figures that we draw
    again and have no numbers to compare with. An observation is a statement too loose to test.
    """

    ignores: list[str] = []  # noqa: RUF012 (pydantic copies defaults)
    tables: dict[str, Layout] = {}  # noqa: RUF012
    claims: list[Entry] = []  # noqa: RUF012
    redrawn: list[str] = []  # noqa: RUF012
    observations: list[Remark] = []  # noqa: RUF012
    left_out: list[Remark] = []  # noqa: RUF012


@functools.cache
def read_paper(path: Path) -> Paper:
    text = path.read_text(encoding="utf-8") if path.is_file() else "{}"
    return Paper.model_validate(yamlfile.load(text))


class Ledger:
    """The claims that apply to one run, and the verdicts so far."""

    def __init__(self, path: Path, parameters: Study, *, dropped: bool = False) -> None:
        self.paper = paper = read_paper(path)
        keys = type(parameters).model_fields.keys() - Study.model_fields.keys()
        changed = parameters.changed()
        self.entries = {entry.id: entry for entry in paper.claims}
        self.applicable = []
        for entry in paper.claims:
            if unknown := {*paper.ignores, *(entry.depends or ())} - keys:
                raise KeyError(f"claim {entry.id} names keys that do not exist: {unknown}")
            depends = keys - set(paper.ignores) if entry.depends is None else entry.depends
            if changed.isdisjoint(depends) and not dropped:
                self.applicable.append(entry.id)
        # A claim that applies has failed until the notebook makes it.
        self.judged = {name: self.entries[name].judge(None) for name in self.applicable}

    def applies(self, prefix: str) -> bool:
        names = [name for name in self.entries if f"{name}.".startswith(f"{prefix}.") or not prefix]
        if prefix and not names:
            raise KeyError(f"no published claim is called {prefix}")
        return bool(names) and all(name in self.applicable for name in names)

    def judge(self, name: str, computed: Any) -> list[Claim]:
        entry = self.entries[name]
        if name in self.applicable:
            self.judged[name] = entry.judge(computed)
        return self.judged.get(name, [])

    def claims(self) -> list[Claim]:
        """In the paper's order."""
        return [claim for claims in self.judged.values() for claim in claims]

    def rows(self) -> list[dict[str, Any]]:
        """The claims, as results.json stores them."""
        return [vars(claim) for claim in self.claims()]

    def items(self) -> list[dict[str, Any]]:
        entries = [self.entries[name] for name in self.applicable]
        titles = {source: layout.caption for source, layout in self.paper.tables.items()}
        return score_items(
            [
                vars(claim) | {"what": titles.get(entry.source) or entry.title()}
                for entry in entries
                for claim in self.judged[entry.id]
            ]
        )

    def scorecard(self) -> dict[str, Any]:
        remarks = self.paper.model_dump(include={"redrawn", "observations", "left_out"})
        return {"items": self.items(), **remarks}


def score_items(claims: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """One verdict for each table, figure and statement, however many values it holds."""
    groups: dict[tuple[str, str, str], list[Mapping[str, Any]]] = {}
    for claim in claims:
        kind = claim["source"].split()[0].lower()
        kind, what = (kind, "") if kind in ("table", "figure") else ("statement", claim["what"])
        groups.setdefault((kind, claim["source"], what), []).append({"basis": "printed", **claim})
    items = []
    for (kind, source, _), group in groups.items():
        counted = [claim for claim in group if claim["basis"] != "check"] or group
        inferred = any(claim["basis"] == "inferred" for claim in counted)
        items.append(
            {
                "kind": kind,
                "source": source,
                "what": group[0]["what"].rstrip("."),
                "basis": "inferred" if inferred else counted[0]["basis"],
                "values": len(counted),
                "agree": count(counted)["reproduced"],
                "verdict": max((claim["verdict"] for claim in group), key=VERDICTS.index),
            }
        )
    return items


def count(claims: Sequence[Mapping[str, Any]]) -> dict[str, int]:
    return {verdict: sum(claim["verdict"] == verdict for claim in claims) for verdict in VERDICTS}


def verdicts_in_words(claims: Sequence[Mapping[str, Any]]) -> str:
    words = ", ".join(f"{number} {verdict}" for verdict, number in count(claims).items())
    return words if claims else "no claims apply"
