"""Units of time and money as people write them, in a heading, a cell or a parameter."""

import re
import unicodedata
from functools import lru_cache

CALENDAR_UNITS_PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_UNIT_SPELLINGS = {
    "years": "year yr yrs y jahre jahren jaar jaren ans années años anos anni år lata vuotta лет",
    "months": "month mo mos mth mths mnths monate monaten maanden mois meses mesi månader måneder "
    "miesiące miesiącach kuukautta месяцев месяцах мес",
    "weeks": "week wk wks wochen weken semaines semanas settimane veckor",
    "days": "day d tage tagen dagen jours días dias giorni dagar dage dni дней",
    "hours": "hour hr hrs h stunden betriebsstunden uren heures horas timmar godziny часов",
    "minutes": "minute mins",
    "kilometres": "kilometre kilometer kilometers km kms км",
    "miles": "mile mi mileage",
    "cycles": "cycle",
}
UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in (unit, *words.split())}
_ODD_UNITS = re.compile(
    r"\b(0{3}s?|10+|k|thousands?|millions?|quarters|decades|seconds|shifts|starts|operations"
    r"|revolutions|landings|flights|trips|tonnes|tons|kilo(hours|cycles))\b"
)
# The currencies that a sign or a name can stand for.
_CURRENCIES = {
    "€": "eur",
    "$": "usd aud cad nzd sgd hkd mxn brl clp",
    "£": "gbp egp",
    "¥": "jpy cny",
    "₹": "inr",
    "₽": "rub",
    "₩": "krw",
    "euro": "eur",
    "euros": "eur",
    "dollars": "usd aud cad nzd sgd hkd",
    "francs": "chf xof xaf",
    "franken": "chf",
    "fr": "chf",
    "kr": "sek nok dkk isk",
    "kronor": "sek",
    "kroner": "nok dkk",
    "pounds": "gbp egp",
    "yen": "jpy",
    "円": "jpy",
    "元": "cny",
    "zł": "pln",
    "kč": "czk",
    "руб": "rub",
    "rmb": "cny",
}
_CODES = {*" ".join(_CURRENCIES.values()).split(), "huf", "ron", "zar", "aed", "thb", "idr", "myr"}
_NAMES = "|".join(sorted(_CODES | {name for name in _CURRENCIES if name.isalpha()}))
_CURRENCY_NAME = re.compile(rf"\b[ktm]?({_NAMES})\b")
MONEY_SCALES = {"": 1.0, "thousands": 1e3, "millions": 1e6}
_SCALE_NAMES = {
    "thousands": re.compile(
        rf"\b(1?000s?|x1 ?000|k|thousands?|tsd|tausend|milliers|тыс|tys|[kt]({_NAMES}))\b"
    ),
    "millions": re.compile(rf"\b(m(?! u$)|mn|mio|mln|million(s|en|es)?|млн|m({_NAMES}))\b"),
}


@lru_cache(maxsize=4096)
def word(text: str) -> str:
    """The text as a key: its letters and digits in lower case, with one space between words."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.findall(r"[^\W_]+", folded)) or folded.strip()


def unit_in(heading: str) -> str | None:
    """The unit that a heading names, as in "Age (years)", "AgeMonths" or "Operating hours"."""
    words = word(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)).split()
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
    """The scale and the currency in a text such as "Cost (k€)". Either may be empty."""
    words = word(re.sub(r"\bT(?=€)|千(?=[円元])", " k ", text))
    scale = next((scale for scale, pattern in _SCALE_NAMES.items() if pattern.search(words)), "")
    if name := _CURRENCY_NAME.search(words):
        return scale, name[1].upper() if name[1] in _CODES else name[1]
    return scale, next((sign for sign in text if unicodedata.category(sign) == "Sc"), "")


def is_money_unit(text: str) -> bool:
    """Whether the text is a currency and nothing more, such as €, kEUR or "Mio. CHF"."""
    rest = " ".join(re.findall(r"\w+", text.casefold()))
    for pattern in (_CURRENCY_NAME, *_SCALE_NAMES.values()):
        rest = pattern.sub("", rest)
    return bool(money_unit(text)[1]) and rest.strip() in ("", "t", "us", "千円", "千元")


def same_currency(*currencies: str) -> bool:
    """Whether these signs and codes can all mean one currency, as $ and CAD can."""
    meanings = [set(_CURRENCIES.get(each, each.lower()).split()) for each in currencies if each]
    return not meanings or bool(set.intersection(*meanings))
