"""Parameter values that carry their unit, such as €30000 or 18 months.

A key's declared unit says which it may take. The value becomes a plain number in the study's
money or in years before its own validation sees it.
"""

import re
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

from lccmaint.errors import InputError
from lccmaint.records.units import (
    CALENDAR_UNITS_PER_YEAR,
    MONEY_SCALES,
    UNITS,
    is_money_unit,
    money_unit,
    same_currency,
    word,
)
from lccmaint.report.schemas.fields import Refused, read_number

# The currency of the study that is being validated, and then those that its values have named.
CURRENCIES: ContextVar[list[str] | None] = ContextVar("currencies", default=None)
_MEASURE = re.compile(
    r"([-+−]?)([^-+−\d.]*?)\s*([-+−]?[\d.](?:[\d.,_\s]*\d)?(?:[eE][-+]?\d+)?)\s*(\D*)"
)
_YEARLY = re.compile(r"\s*(/|per |an? )\s*(year|yr|y|a|annum)$|\s*p\.a\.$")


def convert(value: Any, unit: str) -> Any:
    """The value, or each one in it, in the key's declared `unit`."""
    if isinstance(value, list | tuple):
        return type(value)(convert(item, unit) for item in value)
    if isinstance(value, Mapping) and unit.startswith("money"):
        return {key: convert(item, unit) for key, item in value.items()}
    try:
        if unit.startswith("money"):
            return _in_money(value, yearly=unit.endswith("a year"))
        return in_years(value) if unit == "years" else value
    except InputError as error:
        return Refused(value, str(error))


def split(value: Any) -> tuple[str, str]:
    """The number in a text and its unit. The unit is empty for anything else."""
    found = isinstance(value, str) and _MEASURE.fullmatch(value.strip())
    return (found[1] + found[3], f"{found[2]} {found[4]}".strip()) if found else ("", "")


def in_years(value: Any, usage_per_year: float | None = None) -> Any:
    """A time in years. Hours, kilometres and cycles need `usage_per_year`."""
    number, mark = split(value)
    if not (unit := UNITS.get(word(mark))):
        return value
    if per_year := CALENDAR_UNITS_PER_YEAR.get(unit, usage_per_year):
        return _number(number, value) / per_year
    raise InputError(
        f"is in years, and {value} depends on how much the asset is used. Divide it by the {unit} "
        "of one year"
    )


def _in_money(value: Any, *, yearly: bool) -> Any:
    number, mark = split(_YEARLY.sub("", value) if yearly and isinstance(value, str) else value)
    if not (is_money_unit(mark) or mark in ("k", "K")):
        return number if number and not mark and _YEARLY.search(value) else value
    currencies = CURRENCIES.get() or [""]
    (scale, sign), (our_scale, ours) = money_unit(mark), money_unit(currencies[0])
    if our_scale and not sign:
        raise InputError(
            f"{value} is ambiguous in a study in {currencies[0]}. Write a plain number"
        )
    unknown = sign and currencies[0] and not ours and sign not in currencies[0]
    if unknown or not same_currency(sign, ours, *currencies[1:]):
        named = next(filter(None, currencies))
        raise InputError(
            f"{value} is not in the study's currency, {named}, and nothing is converted. Give all "
            f"amounts in one currency and name it, as in `currency: {sign}`"
        )
    currencies += [sign] * (not ours)
    return float(f"{_number(number, value) * MONEY_SCALES[scale] / MONEY_SCALES[our_scale]:.15g}")


def _number(text: str, value: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise InputError(
            f"{value} is ambiguous: a point can mark thousands or decimals. Write "
            f"{value.replace(text, text.replace('.', ''))} or {value.replace(text, text + '0')}"
        )
    # Beside a unit, 30,000 could still be thirty.
    return read_number(text)
