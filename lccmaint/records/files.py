"""From a CSV, TSV or xlsx file to rows of cells, whatever its encoding or separator.

A file may be read in several ways: with each separator, or from each sheet. This module offers
them all as `Grid`s, and `table` picks the one that holds the wanted columns.
"""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError

MAX_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 5_000_000
HEAD_ROWS = 100
UNDECODED = re.compile("[\udc80-\udcff]")

# A workbook's numbers stay floats, because unlike text they are never ambiguous.
Cell = str | float

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_LETTER = rb"[\x8a\x8c\x8e\x9a\x9c\x9e\xc0-\xff]"
_SYMBOL = rb"[\x80\x85\x91-\x94\x96\x97\xa0\xa3\xa7\xa9\xab\xae\xb0\xb2\xb5\xba\xbb]"
# Western text has an accent here and there among plain letters. Other scripts have runs of them.
_WESTERN = re.compile(
    rb"(?<=[A-Za-z])%b{1,2}(?!%b)|(?<![\x80-\xff])%b(?![\x80-\xff])|(?<!%b)%b"
    % (_LETTER, _LETTER, _LETTER, _LETTER, _SYMBOL)
)


@dataclass(frozen=True)
class Grid:
    """One way to read a file. `head` is its first rows, and `rows()` yields them all."""

    form: str
    head: list[list[Cell]]
    rows: Callable[[], Iterator[list[Cell]]]
    delimiter: str | None = None
    sheet: str | None = None


def open_grids(
    path: Path, *, sheet: str | None, encoding: str | None, delimiter: str | None
) -> list[Grid]:
    """Every way to read the file that the options leave open. Its content decides its type."""
    data = _read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path.name}: the workbook is locked with a password, or is in the old .xls format. "
            "Save it as .xlsx without a password, or as CSV."
        )
    if data.startswith(b"PK\x03\x04"):
        return _sheets(path.name, data, sheet)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        raise _damaged(path.name)
    if sheet is not None:
        raise InputError(f"{path.name} is a text file, which has no sheets: remove `sheet`.")
    return _splits(path.name, data, encoding, delimiter)


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"{path.name} is {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
                "Remove the columns that are not needed, or split the file."
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be read ({error.strerror}). "
            "If another program has it locked, close it there."
        ) from None
    if not data.strip():
        raise InputError(f"{path.name} is empty.")
    return data


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text and its encoding. Bytes of an unknown code page are kept, to match `UNDECODED`."""
    marked = next((code for mark, code in _MARKS.items() if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        return data.decode("utf-8", "surrogateescape"), "UTF-8"
    encoding = marked or encoding
    if encoding is None:
        even, odd = data[:400:2].count(0), data[1:400:2].count(0)
        if abs(even - odd) > len(data[:400]) / 5:
            encoding = "UTF-16-BE" if even > odd else "UTF-16-LE"
    if encoding is not None:
        try:
            return data.decode(encoding), encoding
        except LookupError:
            raise InputError(f"`encoding`: {encoding!r} is unknown. Try cp1252.") from None
        except UnicodeError:
            raise InputError(
                f"{name} is not valid {encoding} text: it is damaged, or `encoding` is wrong."
            ) from None
    text = data.decode("utf-8", "surrogateescape")
    if text.isascii() or not UNDECODED.search(text):
        return text, "UTF-8"
    if UNDECODED.sub("", text).isascii() and _WESTERN.sub(b"", data).isascii():
        return data.decode("cp1252"), "Windows-1252, assumed: set `encoding` if accents look wrong"
    return text, "an unknown encoding"


def _splits(name: str, data: bytes, encoding: str | None, delimiter: str | None) -> list[Grid]:
    text, encoding = _decode(name, data, encoding)
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 20 or text.startswith("%PDF"):
        raise InputError(f"{name} is not a table. Save it as CSV or .xlsx.")
    text = text.replace("\0", "").lstrip("\ufeff").rstrip("\x1a")
    if (lines := max(text.count("\n"), text.count("\r"))) > MAX_ROWS + 1:
        raise InputError(
            f"{name} has {lines:,} rows, and the limit is {MAX_ROWS:,}. "
            "Merge equal records with a `count` column, or split the file."
        )
    if delimiter is None and (declared := re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)):
        delimiter = declared[1]
    delimiter = "\t" if delimiter in ("tab", r"\t") else delimiter
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"`delimiter` must be one character or the word tab, not {delimiter!r}.")
    data = text.encode("utf-8", "surrogateescape")

    def rows(separator: str, strict: bool = True) -> Iterator[list[Any]]:
        stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", "surrogateescape", newline="")
        count = 0
        try:
            for row in csv.reader(
                stream, delimiter=separator, skipinitialspace=True, strict=strict
            ):
                count += 1
                yield row
        except csv.Error:
            if strict:
                raise InputError(
                    f"{name}, row {count + 1}: a quotation mark opens a cell but does not close it."
                ) from None

    return [
        Grid(
            f"text separated by {_SEPARATORS.get(separator, repr(separator))} ({encoding})",
            list(islice(rows(separator, strict=False), HEAD_ROWS)),
            partial(rows, separator),
            delimiter=separator,
        )
        for separator in ([delimiter] if delimiter else _SEPARATORS)
    ]


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, or is not an .xlsx workbook. Save it again as .xlsx or as CSV."
    )


def _sheets(name: str, data: bytes, wanted: str | None) -> list[Grid]:
    import openpyxl

    @cache
    def book(results: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)

    def cells(title: str, results: bool, first_row: int = 1) -> Iterator[Any]:
        sheet = book(results)[title]
        sheet.reset_dimensions()  # some exporters state a wrong size, which would cut rows off
        return sheet.iter_rows(min_row=first_row)

    def rows(title: str) -> Iterator[list[Cell]]:
        results = None  # a second pass, which only a sheet with formulas pays for
        try:
            for number, row in enumerate(cells(title, False), 1):
                if results is None and any(cell.data_type == "f" for cell in row):
                    results = cells(title, True, number)
                if results is not None:
                    # A formula that was never calculated stays its text, and not an empty cell.
                    row = [
                        typed if result.value is None and result.data_type == "n" else result
                        for typed, result in zip(row, next(results), strict=True)
                    ]
                if number > MAX_ROWS:
                    raise InputError(f"{name} has more rows than the limit, {MAX_ROWS:,}.")
                yield [_cell(cell) for cell in row]
        except InputError:
            raise
        except Exception as error:  # openpyxl lets the errors of zip, XML and its own through
            raise _damaged(name) from error

    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist())
        sheets = book(False).worksheets if unpacked <= MAX_UNPACKED_BYTES else None
    except Exception as error:
        raise _damaged(name) from error
    if sheets is None:
        raise InputError(
            f"{name} unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save the one sheet as CSV."
        )
    if wanted is None:
        titles = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        titles = [s.title for s in sheets if s.title.strip().lower() == str(wanted).strip().lower()]
    if not titles:
        known = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"{name}: set `sheet` to one of its sheets, which are {known}.")
    return [
        Grid(
            f"sheet {title!r} of a workbook",
            list(islice(rows(title), HEAD_ROWS)),
            partial(rows, title),
            sheet=title,
        )
        for title in titles
    ]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):  # as it is shown: the id 007 may be 7 in the format 000
        shown = cell.number_format
        return str(value).zfill(0 if shown.strip("0") else len(shown))
    return value if isinstance(value, float) else str(value)
