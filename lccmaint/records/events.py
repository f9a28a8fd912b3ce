"""What the words and flags in a column of events mean: failed, censored, left or interval."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from lccmaint.errors import InputError
from lccmaint.records.cells import PLACEHOLDER, Cells
from lccmaint.records.headings import quoted, typed
from lccmaint.records.table import Table
from lccmaint.records.units import word

_MEANINGS = {
    "failed": "failed, failure, fail, f, broken, exact",
    "censored": "censored, right, right censored, suspended, suspension, s, c, running, working, "
    "in service, operating, survived, active, unfailed, not failed",
    "left": "left, left censored",
    "interval": "interval, interval censored",
}
_WORDS = {key: kind for kind, words in _MEANINGS.items() for key in words.split(", ")}
YES, NO = ("1", "1 0", "1 00", "yes", "y", "true"), ("0", "0 0", "0 00", "no", "n", "false")
_SURVIVAL_HEADING = re.compile("cens|susp|running|service|activ|surviv|alive|working|operating")
_PLAIN_HEADING = re.compile(r"(is |has )?(event|failed|failure|censored|suspended)")
_OPPOSITE = {"failed": "censored", "censored": "failed"}


def kinds_of(table: Table, names: list[str], events: Mapping[Any, str]) -> Any:
    """Each row's meaning in the first of these columns. The others may not contradict it."""
    name = names[0]
    table.text(name)
    column, kinds = _read(table, name, events)
    unknown = (kinds == "")[column.index]
    if unknown.any():
        _refuse_unknown(table, name, column, unknown)
    for other in names[1:]:
        table.text(other)
        cells, theirs = _read(table, other, {})
        agree = (theirs == "censored")[cells.index] == (kinds == "censored")[column.index]
        table.require(
            (theirs == "")[cells.index] | agree,
            other,
            f"contradicts the column {quoted([table.heading(name)])}. Leave one of them unread, as "
            f"in `columns: {{{name}: null}}`",
        )
    read = dict(zip(column.texts, kinds, strict=True))
    _note(table, read)
    flags = {text: kind for text, kind in read.items() if _key(text) in YES + NO}
    stated = any(_key(str(text)) in YES + NO for text in events)
    heading = table.heading(name)
    by_hand = table.options.columns.get(name) and not _PLAIN_HEADING.fullmatch(word(heading))
    if flags and by_hand and not stated:
        failures = (kinds == "failed")[column.index].sum()
        meant = " and ".join(f"{text} as {kind}" for text, kind in flags.items())
        table.caution(
            f"The column {quoted([heading])} of {table.file} was read with {meant}, which "
            f"makes {failures:,} of {len(table):,} rows failures",
            f"If it is the other way round, set {_as_option(_reversed(flags))}; "
            f"if not, confirm it with {_as_option(flags)}.",
        )
    return kinds[column.index]


def kinds_of_modes(table: Table, name: str, events: Mapping[Any, str]) -> Any:
    """Each row's meaning where only its mode of failure tells: no mode means no failure."""
    meanings = _WORDS | dict.fromkeys(("", "ok", *NO), "censored") | _stated(events)
    column = table.cells(name)
    read = {
        text: meanings.get(_key(text), "censored" if PLACEHOLDER.fullmatch(text) else "failed")
        for text in column.texts
    }
    _note(table, read)
    return np.array([read[text] for text in column.texts])[column.index]


def doubt_all_failed(table: Table) -> None:
    """An unread column that may tell the failures from the rest after all."""
    for source in table.unread():
        keys = set(map(_key, source.cells.texts[:20]))
        known = keys <= {"", "x", *YES, *NO} or "censored" in map(_WORDS.get, keys - {"s", "c"})
        if len(keys) > 1 and (known or (len(keys) == 2 and table.options.columns.get("time"))):
            table.caution(
                f"Every row of {table.file} counts as a failure, but the unread column "
                f"{quoted([source.heading])} may give a status ({quoted(source.cells.texts, 4)})",
                f"If so, set `columns: {{event: {typed(source.heading)}}}`.",
                "status",
            )
            return


def _note(table: Table, read: Mapping[str, str]) -> None:
    pairs = [f"{quoted([text]) or 'an empty cell'} as {kind}" for text, kind in read.items()]
    table.note(f"Events are read as follows: {', '.join(pairs[:12])}.")


def _reversed(meanings: Mapping[str, str]) -> dict[str, str]:
    return {text: _OPPOSITE[kind] for text, kind in meanings.items()}


def _as_option(meanings: Mapping[str, str]) -> str:
    return f"`events: {{{', '.join(f'{typed(text)}: {kind}' for text, kind in meanings.items())}}}`"


def _refuse_unknown(table: Table, name: str, column: Cells, unknown: Any) -> None:
    texts = list(dict.fromkeys(column.take(unknown).texts))[:6]
    if all(_key(text) in YES + NO for text in texts):
        one_way = {text: "failed" if _key(text) in YES else "censored" for text in texts}
        advice = (
            "under this heading. Which value means failed? "
            f"Set {_as_option(one_way)} or {_as_option(_reversed(one_way))}"
        )
    else:
        advice = "word. Say whether each word means failed or censored, as in " + _as_option(
            {text: "censored" if at or not text else "failed" for at, text in enumerate(texts)}
        )
    table.require(~unknown, name, f"is not a known event {advice}")


def _stated(events: Mapping[Any, str]) -> dict[str, str]:
    meanings: dict[str, str] = {}
    for text, kind in events.items():
        if kind not in _MEANINGS:
            raise InputError(f"`events`: {text!r} must mean {', '.join(_MEANINGS)}, not {kind!r}.")
        key = _key(str(text))
        meanings |= dict.fromkeys(next((g for g in (YES, NO) if key in g), (key,)), kind)
    return meanings


def _read(table: Table, name: str, events: Mapping[Any, str]) -> tuple[Cells, Any]:
    """The column's cells, and the meaning of each distinct one where it is known."""
    meanings, stated = dict(_WORDS), _stated(events)
    yes = "censored" if name == "censored" else "failed"
    # The meaning of one flag settles the other. Under a heading such as "In service", nothing does.
    told = stated.get("1") or _OPPOSITE.get(stated.get("0", ""))
    if told in _OPPOSITE and len(events) == 1:
        meanings |= dict.fromkeys(YES, told) | dict.fromkeys(NO, _OPPOSITE[told])
    elif name != "event" or not _SURVIVAL_HEADING.search(word(table.heading(name))):
        meanings |= dict.fromkeys(YES, yes) | dict.fromkeys(NO, _OPPOSITE[yes])
    meanings |= stated
    # `missing: [0]` is meant for a column of values, and must not blank the flag 0.
    raw, blanked = table.cells(name, raw=True), table.cells(name)
    pairs = zip(raw.texts, blanked.texts, strict=True)
    texts = [text if _key(text) in meanings else other for text, other in pairs]
    return Cells(raw.index, [*texts]), np.array([meanings.get(_key(text), "") for text in texts])


def _key(text: str) -> str:
    """The cell as a word. A sign or a question mark is part of its meaning: -1 is not 1."""
    return text if text.startswith(("-", "−", ".", ",")) or "?" in text else word(text)
