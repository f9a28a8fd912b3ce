"""From a text file or a workbook to rows of cells, whatever its encoding or separator.

A file may be read in several ways: with each separator, or from each sheet. This module offers
them all as `Grid`s, and `headings` picks the one that holds the wanted columns.
"""

import codecs
import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.records.cells import Cell

MAX_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000
HEAD_ROWS = 100
UNDECODED = re.compile("[\udc80-\udcff]")

Range = tuple[tuple[int, int], tuple[int, int]]  # the first and the last (row, column), from 0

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
    """One way to read a file. `head` is its first rows, and `rows()` yields them all.

    `tidy` turns what `rows()` yields into cells. `marks` gives, for a column and a unit that a
    number format shows in it, the rows that have that format.
    """

    form: str
    head: list[list[Cell]]
    rows: Callable[[], Iterator[list[Any]]]
    delimiter: str | None = None
    sheet: str | None = None
    hidden: bool = False
    tidy: Callable[[Any], Cell] = str.strip
    merged: Sequence[Range] = ()
    marks: Mapping[tuple[int, str], list[int]] = field(default_factory=dict)


def open_grids(
    path: Path, *, sheets: Collection[str], encoding: str | None, delimiter: str | None
) -> list[Grid]:
    """Every way to read the file. Its content decides its type."""
    data = _read_bytes(path)
    if data.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
        from lccmaint.records.workbooks import open_sheets

        return open_sheets(path.name, data, sheets)
    grids = _splits(path.name, data, encoding, delimiter)
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods"):
        raise damaged(path.name)
    if sheets:
        raise InputError(f"{path.name} is a text file, which has no sheets: remove `sheet`.")
    return grids


def damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, is locked with a password, or is not a workbook. "
        "Save it again as .xlsx or CSV, without a password."
    )


def too_long(name: str, rows: int) -> InputError:
    return InputError(
        f"{name} has {rows:,} rows, and the limit is {MAX_ROWS:,}. "
        "Merge equal records with a `count` column, or split the file."
    )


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
    if re.match(
        r"(?is)\W*(<(\?xml|!doctype|html|head|meta|body|style|div|table)\b|MIME-Version:)", text
    ):
        kind = (
            "an XML file"
            if "<?xml" in text[:99] and "<html" not in text[:999]
            else "a web page (HTML)"
        )
        raise InputError(
            f"{name} is {kind}, whatever its name says. Open it in a spreadsheet program, and save "
            "it as .xlsx or CSV."
        )
    text = text.replace("\0", "").lstrip("\ufeff").rstrip("\x1a")
    if (lines := max(text.count("\n"), text.count("\r"))) > MAX_ROWS + 1:
        raise too_long(name, lines)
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

    start = text[:100_000]
    likely = [separator for separator in _SEPARATORS if separator in start]
    # A single column with decimal commas is read by a separator that it does not have.
    likely = [",", ";"] if likely == [","] else likely or [","]
    return [
        Grid(
            f"text separated by {_SEPARATORS.get(separator, repr(separator))} ({encoding})",
            [list(map(str.strip, row)) for row in islice(rows(separator, False), HEAD_ROWS)],
            partial(rows, separator),
            delimiter=separator,
        )
        for separator in ([delimiter] if delimiter else likely)
    ]


def letters_of(column: int) -> str:
    """The letters of a column, which counts from 0."""
    return (letters_of(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)
