"""Numbers and users' text, as a reader sees them.

A format is ``money``, ``years``, ``percent``, ``number`` or ``count``, with an optional number of
decimals (``money.2``), or any of Python's own (``,.3f``). A leading ``~`` rounds for a sentence:
``~money`` gives 695,000 for 694,706, and ``~years`` 7.9 for 7.89.
"""

import math
import numbers
import re
import string
from collections.abc import Iterable, Mapping
from typing import Any

NAMED = re.compile(r"(money|years|percent|number|count|)(?:\.(\d+))?")
SIGNIFICANT = {"money": 4, "years": 3, "percent": 2, "number": 4, "": 4}
MISSING = "–"
SPACE = "\u00a0"  # keeps a number and its unit on one line


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _unwrap(value: Any) -> Any:
    return value.item() if getattr(value, "shape", None) == () else value


def decimals_for(values: Iterable[Any], kind: str) -> int:
    """Decimals that give a typical one of the values a meaningful number of digits."""
    scale = 100 if kind == "percent" else 1
    sizes = sorted(
        abs(scale * v) for v in map(_unwrap, values) if is_number(v) and 0 < abs(v) < math.inf
    )
    if kind == "count" or not sizes:
        return 0
    places = SIGNIFICANT[kind] - 1 - math.floor(math.log10(sizes[len(sizes) // 2]))
    if kind == "percent" and sizes[-1] != 100:
        # 99.97 % is not 100 %.
        places = max(places, 1, math.ceil(-math.log10(abs(100 - sizes[-1]))))
    places = max(0, min(places, 4 if kind == "percent" else 9))
    if kind == "money" and places:
        # Not 8.389, which half the world reads as thousands.
        typical = sizes[len(sizes) // 2]
        places = places if typical < 1 else 2 if typical < 100 else 0
    # A short exact value, such as a typed 2.25 %, is shown in full.
    tried = range(max(places, 3 * (kind in ("percent", "years"))))
    exact = (p for p in tried if all(abs(s - round(s, p)) <= 1e-12 * s for s in sizes))
    fewer = next(exact, places)
    return places if kind == "money" and fewer else fewer


def show(value: Any, spec: str = "", currency: str = "", *, unit: bool = True) -> str:
    """One value as text. `unit` is False in a table, whose heading carries the unit."""
    value = _unwrap(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or str(value) in ("<NA>", "NaT") or (is_number(value) and math.isnan(value)):
        return MISSING
    if not is_number(value):
        return str(value)
    if spec.startswith("~"):
        value, spec = _rounded(value, spec[1:])
    if not (named := NAMED.fullmatch(spec)):
        return format(value, spec).replace("-", "−")
    kind = named[1]
    if math.isinf(value):
        return "never" if kind == "years" else "∞" if value > 0 else "−∞"
    places = int(named[2]) if named[2] else decimals_for([value], kind)
    size = abs(value) * (100 if kind == "percent" else 1)
    far = size >= 1e15 or (not named[2] and kind in ("", "number", "years") and 0 < size < 1e-6)
    digits = f"{size:.3g}" if far else f"{size:,.{places}f}"
    sign = "−" if value < 0 and digits.strip("0.") else ""
    if kind == "percent":
        return f"{sign}{digits}{SPACE}%"
    if kind == "years" and unit:
        return f"{sign}{digits}{SPACE}year{'' if digits == '1' else 's'}"
    if kind == "money" and unit and currency:
        if len(currency) > 3 and currency.islower():
            return f"{sign}{digits}{SPACE}{currency}"
        return f"{sign}{currency}{SPACE if currency[-1].isalpha() else ''}{digits}"
    return sign + digits


def _rounded(value: float, kind: str) -> tuple[float, str]:
    """No more digits than an estimate supports, and the format that shows just those."""
    size = abs(value)
    if size in (0, math.inf):
        return value, kind
    if kind == "years" and 1e-6 <= size < 100:
        value = round(value, 1) if size >= 1 else float(f"{value:.2g}")
        return value, f"years.{len(f'{value:.9f}'.rstrip('0').partition('.')[2])}"
    small = kind == "money" and size < 10_000
    return (value if small or kind == "percent" else float(f"{value:.3g}")), kind


def show_list(values: Iterable[Any], spec: str = "", currency: str = "") -> str:
    """Values as a sentence lists them: 1, 2 and 3 years."""
    *others, last = [show(item, spec, currency) for item in values] or ["none"]
    if last.endswith(f"{SPACE}years"):
        others = [re.sub(f"{SPACE}years?$", "", each) for each in others]
    return f"{', '.join(others)} and {last}" if others else last


def show_setting(value: Any) -> str:
    """A parameter's value, close to how it was typed and not rounded to look better."""
    if (
        isinstance(value, Mapping)
        and value
        and all(re.fullmatch(r"[\d.]+", str(key)) for key in value)
    ):
        return "; ".join(f"{str(k).removesuffix('.0')}: {_nested(v)}" for k, v in value.items())
    if isinstance(value, Mapping):
        pairs = (f"{key} {_nested(item)}" for key, item in value.items() if item is not None)
        return ", ".join(pairs).removeprefix("distribution ") or MISSING
    if isinstance(value, list | tuple):
        return "; ".join(map(_nested, value)) or MISSING
    if is_number(value):
        return f"{value:,}" if isinstance(value, int) else f"{value:,.12g}"
    return show(value) or MISSING


def _nested(value: Any) -> str:
    text = show_setting(value)
    return f"({text})" if value and isinstance(value, Mapping | list | tuple) else text


def escape(text: str) -> str:
    """Text that Markdown shows as typed."""
    text = re.sub(r"[\\`*_{}\[\]<>#$&@~^|!]", r"\\\g<0>", re.sub(r"[ \t\r\n]+", " ", text))
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", text)


class Template(string.Formatter):
    """Fills ``{name:format}`` fields. A value is never read as markup or as another template.

    The format ``message`` is for one of our own messages, which names options between backticks.
    """

    def __init__(self, currency: str, *, markdown: bool) -> None:
        self.currency = currency
        self.markdown = markdown

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "message" and self.markdown:
            # Nothing inside a code span is read as markup, so the options may stay in theirs.
            parts = re.split(r"(`[^`\s][^`\r\n]*`)(?!`)", value)
            return "".join(part if n % 2 else escape(part) for n, part in enumerate(parts))
        if isinstance(value, list | tuple):
            text = show_list(value, format_spec, self.currency)
        else:
            text = show(value, format_spec, self.currency)
        return escape(text) if self.markdown else text
