"""A column of cells, and numbers and dates as people type them."""

import calendar
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lccmaint.records.units import UNITS, is_money_unit, money_unit, odd_unit, unit_in, word

__all__ = ["money_unit", "odd_unit", "unit_in", "word"]  # first released from this module

# A workbook's numbers stay floats, because unlike text they are never ambiguous.
Cell = str | float


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    if group == ",":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


NUMBER = {".": _number_pattern(r"\.", ","), ",": _number_pattern(",", ".")}
_MARKED = re.compile(r"([-+(]?) ?([^-+(\d.,][^-+(\d]*?)? ?([-(]?[.,]?\d(?:.*\d)?)(.*)")
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}

YEAR = re.compile(r"(1[6-9]|20)\d\d(\.0)?")
DAY_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's calendar
_CLOCK = re.compile(
    r",?[ T]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    r" ?(?:Z|UTC|GMT|(?-i:[A-Z]{2,3}T))? ?(?:([-+])(\d\d?):?(\d\d)?)?$",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4})")
_PLAIN_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
PLACEHOLDER = re.compile(
    r"(?i)[-–—−?.*/_=+\s]+|#+|#[^\W\d].*|n\W?[ad]\W?|nan|nat|null|none|unknown|tb[cd]"
)
LETTERS = re.compile(r"[^\W\d_]+")
_NINES = str.maketrans("012345678", "9" * 9)
_IN_VALUES = {*UNITS, "e", "t", "z", "am", "pm", "utc", "gmt", "cet", "cest"}
_MONTHS = {name.lower() for name in (*calendar.month_name, *calendar.month_abbr)}


@dataclass(frozen=True, eq=False)
class Cells:
    """A column as its distinct cells and an index into them, so that each is parsed once."""

    index: NDArray[Any]
    values: list[Cell]

    @cached_property
    def texts(self) -> list[str]:
        """The distinct cells as text."""
        return list(map(str, self.values))

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        """Which rows are not empty."""
        return self.test(bool) if "" in self.values else np.ones(self.index.size, bool)

    @cached_property
    def shapes(self) -> "Cells":
        """Each cell's `shape`."""
        codes: dict[Cell, int] = {}
        rough = "\0".join(self.texts).translate(_NINES).split("\0")
        known = {text: codes.setdefault(shape(text), len(codes)) for text in dict.fromkeys(rough)}
        return Cells(np.array([known[text] for text in rough], int)[self.index], list(codes))

    def __getitem__(self, row: Any) -> str:
        return str(self.values[self.index[row]])

    def test(self, holds: Callable[[Any], Any]) -> NDArray[np.bool_]:
        """For each row, whether its cell passes."""
        return np.fromiter(map(holds, self.values), bool, len(self.values))[self.index]

    def take(self, rows: Any) -> "Cells":
        """These rows, with only the cells that they hold."""
        index = self.index[rows]
        held = np.bincount(index, minlength=len(self.values)) > 0
        if held.all():
            return Cells(index, self.values)
        return Cells((np.cumsum(held) - 1)[index], list(compress(self.values, held.tolist())))


def is_value(cell: Cell) -> bool:
    """Whether a cell looks like a number or a date, and not like a name or a sentence."""
    if not isinstance(cell, str):
        return True
    if cell.isalpha() or cell.isdigit():
        return cell.isdigit()
    numbers, words = re.findall(r"\d+", cell), LETTERS.findall(cell.lower())
    if not numbers or not words:
        return bool(numbers)
    if len(numbers) > 1 and _MONTHS.intersection(words):
        return len(words) < 4
    return is_money_unit(split_mark(cell)[1]) or (cell[0].isdigit() and set(words) <= _IN_VALUES)


def holds_values(texts: list[str]) -> bool:
    """Whether at least half of the filled cells are numbers or dates."""
    filled = [text for text in texts if text]
    return bool(filled) and 2 * sum(map(is_value, filled)) >= len(filled)


def shape(text: str) -> str:
    """The pattern of a cell's letters and digits: P01 and Q7 have one shape, and Total another."""
    return re.sub(r"\d+", "9", LETTERS.sub("a", text))


def split_mark(text: str) -> tuple[str, str]:
    """A number and the unit beside it. Accountants' (3500) and 3500- become -3500."""
    if not (found := _MARKED.fullmatch(text)):
        return text, ""
    sign, before, number, after = found.groups("")
    after = re.sub(r"^[.,][-–—]+", "", after)  # 1200.– is a round amount
    opened = (sign + number).count("(")
    if opened != after.count(")"):
        return text, ""
    if opened or "-" in (after.strip()[:1], after[-1:]):
        sign, number = "-" + sign.strip("("), number.lstrip("(")
    return sign + number, f"{before} {after.replace(')', '').strip('- ')}".strip()


def bare_numbers(values: list[Cell]) -> tuple[list[str], list[str]]:
    """Each cell as a plain number, and the currency or unit of time taken off it.

    A workbook's true number gives "", and what is no number stays as it is.
    """
    texts = [cell if isinstance(cell, str) else "" for cell in values]
    marks, joined = [""] * len(texts), "\n".join(texts) + "\n"
    joined = re.sub(r"[eE](?<=\d.)(?=[-+]?\d)", "", joined)  # an exponent is no unit
    if "-\n" in joined or joined.encode(errors="replace").translate(None, b"-+0123456789.,\n"):
        for at, text in enumerate(map(tidy_number, texts)):
            number, mark = split_mark(text)
            known = not mark or word(mark) in UNITS or is_money_unit(mark)
            texts[at], marks[at] = (number, mark) if known else (text, "")
    return texts, marks


def matcher(texts: list[str]) -> Callable[[Cell], bool]:
    """A test for the cells that are one of these texts, in any letter case or as a number."""

    def key(cell: Cell) -> Any:
        text = unicodedata.normalize("NFKC", str(cell)).casefold()
        if re.fullmatch(r"-?(0|[1-9]\d{0,14})([.,]\d\d?|\.\d{4,})?|0[.,]\d+", text):
            return float(text.replace(",", "."))
        return " ".join(text.split())

    keys = set(map(key, texts))
    return lambda cell: key(cell) in keys


def tidy_number(text: str) -> str:
    """The text with full-width digits, odd spaces and a typeset minus made plain."""
    if text.isascii() or re.search("[²³¹⁰-₉]", text):  # 10³ must not become 103
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def to_numbers(texts: list[str], decimal: str) -> NDArray[np.float64]:
    """The value of each text, or NaN where it is not a number with this decimal mark."""
    # Digits without separators, the usual case, are read several times faster.
    if (
        not "".join(texts)
        .encode(errors="replace")
        .translate(None, b"+-0123456789eE" + decimal.encode())
    ):
        with suppress(ValueError):
            return np.array([text.replace(",", ".") or "nan" for text in texts], dtype=float)
    matches, plain = NUMBER[decimal].fullmatch, _TO_PLAIN[decimal]
    return np.array([float(text.translate(plain)) if matches(text) else np.nan for text in texts])


def roughly(values: list[Cell]) -> NDArray[np.float64]:
    """Each cell's number or NaN, for a check and never for a result: 1.234 may be misread."""
    texts = bare_numbers(values)[0]
    typed = to_numbers(texts, evident_mark(texts) or ".")
    return np.fmax(typed, [cell if isinstance(cell, float) else np.nan for cell in values])


def reads_as(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    return [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]


def evident_mark(texts: list[str]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    readings = (reads_as(text) for text in texts if "." in text or "," in text)
    return next((marks[0] for marks in readings if len(marks) == 1), None)


def date_order(text: str) -> str | None:
    """ "day-first" or "month-first" if this date can only be read in that order."""
    found = _YEAR_LAST.match(text)
    if not found:
        return None
    if int(found[3]) > 12:
        return "month-first" if int(found[1]) <= 12 else None
    return "day-first" if int(found[1]) > 12 or found[2] == "." else None


def to_date(text: str, date_format: str | None) -> datetime:
    """The date in a cell. Raises `ValueError` with what is wrong, worded to follow the cell."""
    if date_format == "serial" and YEAR.fullmatch(text):
        raise ValueError("could be a year or a day count. Write it like 2020-04-23")
    if date_format == "serial" and re.fullmatch(r"\d{1,5}([.,]\d+)?", text):
        return DAY_ZERO + timedelta(float(text.replace(",", ".")))
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        raise ValueError(
            "is a number. If it is a spreadsheet's day count, set `date_format: serial`"
        )
    if "%" not in (date_format or ""):
        with suppress(ValueError, OverflowError):
            return _without_zone(datetime.fromisoformat(text))
    day, hours = text, 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
        day, hours = text[: clock.start()], hour + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
        if clock[5]:
            hours -= int(f"{clock[5]}1") * (int(clock[6]) + int(clock[7] or 0) / 60)
    if (found := _YEAR_LAST.fullmatch(day)) and "%" not in (date_format or ""):
        first, second = int(found[1]), int(found[3])
        if date_format not in ("day-first", "month-first") and first != second:
            raise ValueError(
                "could have the day or the month first. "
                "Set `date_format: day-first` or `date_format: month-first`"
            )
        month, number = (first, second) if date_format == "month-first" else (second, first)
        try:
            return datetime(int(found[4]), month, number) + timedelta(hours=hours)
        except (ValueError, OverflowError):
            raise ValueError(f"is not a date when read {date_format or 'either way'}") from None
    if date_format and "%" in date_format:
        try:
            return _without_zone(datetime.strptime(text, date_format))
        except (ValueError, re.error):
            pass  # a workbook's true dates come in ISO form, whatever its typed ones look like
        with suppress(ValueError, OverflowError):
            return _without_zone(datetime.fromisoformat(text))
    for pattern in _PLAIN_FORMATS:
        with suppress(ValueError, OverflowError):
            return datetime.strptime(word(day), pattern) + timedelta(hours=hours)
    raise ValueError(
        "is not a date with a day and a four-digit year. Write it like 2020-04-23, or describe "
        'it, as in `date_format: "%d/%m/%y"` or `"%Y-%m"`'
    )


def _without_zone(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
