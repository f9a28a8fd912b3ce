"""The kinds of value that a parameter takes, each read as people type it."""

import datetime
import math
import numbers
import re
import unicodedata
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, ValidationInfo

from lccmaint.errors import InputError
from lccmaint.shipped import PARAMS

NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d{1,4})?")
EXAMPLE = "example:"
AS_PERCENT = object()  # marks a kind of number that a report shows in per cent


class Refused(str):
    """A value whose unit does not suit its key. The key's own validation gives the reason."""

    reason: str

    def __new__(cls, value: str, reason: str) -> "Refused":
        refused = super().__new__(cls, value)
        refused.reason = reason
        return refused


def read_number(value: Any) -> float:
    """A finite number from a number or its text. What is ambiguous is refused, never guessed at."""
    if isinstance(value, Refused):
        raise InputError(value.reason)
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if re.fullmatch(r"[+-]?\d{1,3}(\s\d{3})+(\.\d+)?", text):
            text = re.sub(r"\s", "", text)
        if re.fullmatch(r"[+-]?[\d.]*\d,[\d.,]+", text):
            raise InputError(
                f"{value} is ambiguous: a comma can mark thousands or decimals. Write the number "
                "without separators and with a decimal point, such as 30000 or 1.5"
            )
        # A decimal seldom ends in a zero, and a round sum with a thousands point always does.
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d\d0", text):
            raise InputError(
                f"{value} is ambiguous: a point can mark thousands or decimals. Write "
                f"{text.replace('.', '')} or {float(text):g}"
            )
        if NUMBER.fullmatch(text):
            value = float(text)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        got = "nothing" if value is None else repr(value)
        bare = ". Leave out the unit" * bool(re.fullmatch(r"'\D{0,4}[\d.]+ ?[^\d.,%]*'", got))
        raise InputError(f"must be a finite number, such as 30000 or 1.5e3; got {got}{bare}")
    return float(value)


def read_share(value: Any) -> float:
    """A number, where 5% means 0.05."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        # Decimal, so that 1.1% is the same float as 0.011.
        digits = re.sub(r"(?<=\.\d\d)0$", "", value.rstrip()[:-1].rstrip())
        return float(Decimal(repr(read_number(digits))) / 100)
    return read_number(value)


def _rate(value: Any) -> float:
    rate = read_share(value)
    if rate >= 1 and "%" not in str(value):
        raise InputError(
            f"is {rate:g} meant as {rate:g} % or {100 * rate:g} %? "
            f"For {rate:g} % write {rate:g}% or {rate / 100:g}"
        )
    if not 0 <= rate < 1:
        raise InputError(f"must be at least 0 and below 100 %; got {value}")
    return rate


def _probability(value: Any) -> float:
    share = read_share(value)
    if not 0 <= share <= 1:
        raise InputError(f"must lie between 0 and 1, such as 0.95 or 95%; got {value}")
    return share


def _whole(value: Any) -> int:
    number = read_number(value)
    if not number.is_integer() or abs(number) > 2**53:
        raise InputError(f"must be a whole number of at most 15 digits; got {value}")
    return int(number)


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | datetime.date):
        got = "nothing" if value is None else repr(value)
        raise InputError(f"must be text (put it in quotes); got {got}")
    text = re.sub(r"[\t\r\n]+", " ", str(value)).strip()
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise InputError(f"holds a control character: {text!r}")
    return text


def _date(value: Any) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value))
    except ValueError:
        raise InputError(
            f"must be a date as year-month-day, like 2025-03-31; got {value}"
        ) from None


def _report_name(name: str) -> str:
    if not re.fullmatch(r"[^./\\][^/\\]*", name):
        raise InputError(f"must be the name of a report folder, and not a path; got {name}")
    return name


def find_file(name: str, folder: Path) -> Path:
    """The file that a parameter names: relative to `folder`, or shipped if ``example:NAME``."""
    if name.startswith(EXAMPLE):
        path = PARAMS / "examples" / Path(name.removeprefix(EXAMPLE)).name
    else:
        path = folder / name.replace("\\", "/")
    if not path.is_file():
        raise InputError(f"there is no file {path} (paths are relative to the parameter file)")
    return path


def _locate(path: Path, info: ValidationInfo) -> Path:
    name = path.as_posix()
    return info.context["locate"](name) if info.context else find_file(name, Path())


def _file_name(path: Path) -> str:
    """No folder of this machine may reach a report."""
    return path.name if path.is_absolute() else path.as_posix()


Number = Annotated[float, BeforeValidator(read_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Money = NonNegative
Rate = Annotated[float, Field(ge=0, lt=1), BeforeValidator(_rate), AS_PERCENT]
Probability = Annotated[float, BeforeValidator(_probability), AS_PERCENT]
Whole = Annotated[int, BeforeValidator(_whole), Field(ge=0)]
Count = Annotated[int, BeforeValidator(_whole), Field(ge=1)]
Text = Annotated[str, BeforeValidator(_text), Field(max_length=300)]
ReportName = Annotated[Text, AfterValidator(_report_name)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
DataFile = Annotated[Path, AfterValidator(_locate), PlainSerializer(_file_name, return_type=str)]
