"""Words, numbers, dates and units as people type them."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

CALENDAR_UNITS_PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_UNIT_SPELLINGS = {
    "years": "year yr yrs y jahre jahren jaar jaren ans années años",
    "months": "month mo mos mth mths mnths monate monaten maanden mois meses",
    "weeks": "week wk wks wochen weken",
    "days": "day d tage tagen dagen jours días",
    "hours": "hour hr hrs h stunden betriebsstunden uren heures horas",
    "minutes": "minute mins",
    "kilometres": "kilometre kilometer kilometers km kms",
    "miles": "mile mi mileage",
    "cycles": "cycle",
}
UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in (unit, *words.split())}
_ODD_UNITS = re.compile(
    r"\b(0{3}s?|10+|k|thousands?|millions?|quarters|decades|seconds|shifts|starts|operations"
    r"|revolutions|landings|flights|trips|tonnes|tons)\b"
)
_MONEY_SCALES = {
    "thousands": re.compile(r"\b(1?000s?|k|thousands?|[kt](eur|usd|gbp|chf|sek|nok|dkk))\b"),
    "millions": re.compile(r"\b(m(?! u$)|mn|mio|mln|millions?|m(eur|usd|gbp|chf|sek|nok|dkk))\b"),
}
_SIGNS = {"$": "usd", "€": "eur", "£": "gbp", "¥": "jpy", "₹": "inr"}


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    if group == ",":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    return re.compile(rf"[-+]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


NUMBER = {".": _number_pattern(r"\.", ","), ",": _number_pattern(",", ".")}
CURRENCY = re.compile(r"^([$€£¥₹]) ?| ?([$€£¥₹])$")
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}

YEAR = re.compile(r"(1[6-9]|20)\d\d(\.0)?")
_CLOCK = re.compile(r"[ T]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?$", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4})")
_PLAIN_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")


def word(text: str) -> str:
    """The text as a key: its letters and digits in lower case, with one space between words."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.findall(r"[^\W_]+", folded)) or folded.strip()


def unit_in(heading: str) -> str | None:
    """The unit that a heading names, as in "Age (years)", "age_h" or "Operating hours"."""
    words = word(heading).split()
    found = [
        UNITS[part] for part in words if part in UNITS and (len(part) > 1 or part == words[-1])
    ]
    return found[-1] if found else None


def odd_unit(heading: str) -> bool:
    """Whether a heading has a unit that we cannot take, as in "Age (starts)" or "1000 km"."""
    if _ODD_UNITS.search(word(heading)):
        return True
    return bool(re.search(r"[(\[].*\w.*[)\]]", heading)) and unit_in(heading) is None


def money_unit(text: str) -> tuple[str, str]:
    """The scale and the currency sign in a heading such as "Cost (k€)". Either may be empty."""
    words = word(text)
    scales = (scale for scale, pattern in _MONEY_SCALES.items() if pattern.search(words))
    signs = (s for s, code in _SIGNS.items() if s in text or re.search(rf"\b[ktm]?{code}\b", words))
    return next(scales, ""), next(signs, "")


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
        return datetime(1899, 12, 30) + timedelta(float(text.replace(",", ".")))
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        raise ValueError(
            "is a number. If it is a spreadsheet's day count, set `date_format: serial`"
        )
    if not any(map(str.isdigit, text)):
        raise ValueError("is not a date. Leave the cell empty where there is none")
    day, hours = text, 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
        day, hours = text[: clock.start()], hour + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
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
        except ValueError:
            raise ValueError(f"is not a date when read {date_format or 'either way'}") from None
    if date_format and "%" in date_format:
        try:
            return _without_zone(datetime.strptime(text, date_format))
        except (ValueError, re.error):
            pass  # a workbook's true dates come in ISO form, whatever its typed ones look like
    try:
        return _without_zone(datetime.fromisoformat(text))
    except ValueError:
        for pattern in _PLAIN_FORMATS:
            try:
                return datetime.strptime(word(day), pattern) + timedelta(hours=hours)
            except ValueError:
                continue
    raise ValueError(
        "is not a date with a day and a four-digit year. Write it like 2020-04-23, or describe "
        'it, as in `date_format: "%d/%m/%y"` or `"%Y-%m"`'
    )


def _without_zone(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
