"""Whether a column of money is in the study's unit. Nothing is ever converted."""

import re
from typing import TYPE_CHECKING

from lccmaint.errors import InputError
from lccmaint.records import cells
from lccmaint.records.headings import quoted, typed
from lccmaint.records.units import is_money_unit, money_unit, same_currency

if TYPE_CHECKING:
    from lccmaint.records.table import Table

_ALSO_WORDS = re.compile(r"(?i)[ktm]?(cad|ron|fr|kr|rub|nok|zar|pounds|franken)\.?")
_BRACKETED_CODE = re.compile(r"[(\[](?!VAT|NET|EST|GST|NPV|AVG|MAX|MIN)([A-Z]{3})[)\]]")
_THOUSANDS = re.compile(r"(?i)\b(in|en|x|×) ?(thousands|millions|milliers|tausend|1[ .,']?000s?)\b")


def check_unit(table: "Table", name: str, currency: str) -> None:
    """Refuse a column that is itself marked with another unit, and doubt one that is near such."""
    source, (our_scale, ours) = table.source(name), money_unit(currency)
    heading = quoted([source.heading])
    own = [source.heading, *set(cells.bare_numbers(table.cells(name).values)[1]) - {""}]
    if is_marked(source.above):
        own.append(source.above)
    scales, signs = zip(*map(money_unit, own), strict=True)
    scale, sign = max(scales), max(signs)
    stated = scale or any(map(is_marked, (source.heading, source.above)))
    if not same_currency(ours, *signs) or (stated and scale != our_scale):
        unit = {"thousands": "k", "millions": "M", "": ""}[scale] + (sign or ours or "€")
        raise InputError(
            f"{table.file}, column {heading} is marked with another unit of money ({unit}) than "
            f"the study's `currency`, which is {quoted([currency]) or 'not set'}. Nothing is "
            f"converted: set `currency: {typed(unit)}`, and give all other amounts in that unit."
        )
    near = {
        f"the number format of {heading} shows {quoted([mark])}": mark
        for mark in sorted(source.marks)
    }
    code = _BRACKETED_CODE.search(source.heading)
    if code and not sign and ours and code[1] not in currency:
        near[f"{heading} says {code[1]}"] = f"{code[1]} ¤"
    if not stated:
        near |= {f"the file says {quoted([text])}": text for text in table.surroundings}
        for other in table.unread():
            marks = set(other.cells.texts) - {""}
            if 0 < len(marks) < 20 and all(map(is_money_unit, marks)):
                near |= {f"{quoted([other.heading])} says {mark}": mark for mark in sorted(marks)}
    for evidence, text in near.items():
        scale, sign = _unit_in_sentence(text)
        if (scale and scale != our_scale) or not same_currency(ours, sign):
            table.caution(
                f"The amounts in {table.file} were taken as "
                f"{currency or 'they stand'}, but {evidence}",
                "Nothing is converted: write the file's unit as `currency`, and give all other "
                "amounts in it.",
                "currency",
            )
            break
    if source.merged:
        table.caution(
            f"In {table.file}, an amount under {heading} is merged over several cells",
            "Each was given the whole amount. If they share it, give each its own part.",
            "layout",
        )


def is_marked(text: str) -> bool:
    """Whether a heading names a currency or a scale of money."""
    return any(_unit_in_sentence(text))


def _unit_in_sentence(text: str) -> tuple[str, str]:
    """As `money_unit`, but a stray k or m is no scale unless it stands by the currency."""
    words = re.sub(r"[()\[\],:;：]", " ", text).split()
    # CAD, Ron and Fr are also a drawing, a name and a day, unless "in" or a bracket precedes them.
    words = [
        w
        for w in words
        if not _ALSO_WORDS.fullmatch(w) or re.search(rf"(\b[ie]n |[(\[]){w}|^{w}$", text)
    ]
    runs = (" ".join(words[at : at + size]) for size in (3, 2, 1) for at in range(len(words)))
    found = [money_unit(run) for run in runs if is_money_unit(run)] if money_unit(text)[1] else []
    scale, sign = max(found, default=("", ""))
    if said := _THOUSANDS.search(text):
        scale = money_unit(said[0])[0] or "thousands"
    return scale, sign
