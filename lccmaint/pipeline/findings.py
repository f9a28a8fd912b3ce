"""What a report found, in the few sentences that the terminal and the index show."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

from lccmaint.report.claims import verdicts_in_words
from lccmaint.report.formats import is_number, show

MOST_VALUES = 4


@dataclasses.dataclass(frozen=True)
class Findings:
    answer: str = ""
    score: str = ""  # what it reproduces of its paper
    verdicts: str = ""  # the count of its claims, if it has no score or one of them failed
    cautions: tuple[str, ...] = ()

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> Self:
        """From results.json, which may be an earlier release's or a user's own notebook's."""
        results, claims, card = stored["results"], stored["claims"], stored.get("scorecard")
        score = str(card.get("words", "")) if isinstance(card, dict) else ""
        counted = claims and (not score or any(claim["verdict"] == "failed" for claim in claims))
        cautions = results.get("warnings")
        return cls(
            str(stored.get("answer") or _headline(results.get("headline"))),
            score,
            verdicts_in_words(claims) if counted else "",
            tuple(map(str, cautions)) if isinstance(cautions, list) else (),
        )


def _headline(values: Any) -> str:
    """The values as they are stored, for a report that words no answer."""
    pairs = values.items() if isinstance(values, dict) else ()
    parts = [
        f"{key.replace('_', ' ')} {show(value)}"
        for key, value in pairs
        if is_number(value) or isinstance(value, str)
    ]
    return f"Results: {'; '.join(parts[:MOST_VALUES])}." if parts else ""
