"""The first page at the top of a notebook, filled in by the cells that run below it."""

import os

from lccmaint.report.blocks import MIME, NUMBERS_ONLY
from lccmaint.report.writer import Bundle, show

PARTS = ("words", "figure", "caption", "table")
WAITING = "*The answer appears here when the cells below have run.*"
OUTDATED = "**Out of date.** The parameters have changed. Choose *Run All Cells*."


class Preview:
    """Four outputs that are replaced in place. The pipeline sees them only as a place."""

    def __init__(self) -> None:
        self._words: list[str] = []
        self._cautions: list[str] = []
        self._reserved = False

    def reserve(self) -> None:
        self._reserved = True
        for part in PARTS:
            self._set(part, _markdown(WAITING) if part == "words" else {}, update=False)

    def clear(self, message: str = WAITING) -> None:
        self._words = []
        for part in PARTS:
            self._set(part, _markdown(message) if part == "words" else {})

    def add(self, kind: str, rich: Bundle) -> bool:
        """Whether the top of the notebook now shows this in full."""
        if kind in PARTS:
            self._set(kind, rich)
            return self._reserved
        text, texts = rich["text/markdown"], self._words
        if kind == "warning":
            text, texts = f"> {' '.join(text.split())}", self._cautions
        if text not in texts:
            texts.append(text)
        self._set("words", _markdown("\n\n".join([*(self._words or [WAITING]), *self._cautions])))
        return False

    def _set(self, part: str, rich: Bundle, *, update: bool = True) -> None:
        if self._reserved and not (update and os.environ.get(NUMBERS_ONLY)):
            bundle = {MIME: {"kind": "place"}, "text/plain": "", **rich}
            show(bundle, display_id=f"first-page-{part}", update=update)


def _markdown(text: str) -> Bundle:
    return {"text/markdown": text, "text/plain": text}
