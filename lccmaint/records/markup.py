"""What python-calamine does not tell of a sheet: errors, number formats, merged cells and size.

The size is needed before it reads, since it fills the whole rectangle that a sheet spans. The
sheets are searched and not parsed, which takes a fraction of the time.
"""

import html
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

from lccmaint.records.files import Range, letters_of

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].|([^ -~]|\$)')

# Only a row of an .ods sheet with one of these needs a look at its cells.
_ODS_SIGNS = [
    re.compile(pattern)
    for pattern in (
        rb"-spanned=",
        rb'"error"',
        rb'"currency"',
        rb'columns-repeated="\d\d+"(?!/></table:table-row>)',
        rb'"float"[^>]*><text:p>(?:0\d|[-\d., ]*[^-\d., <])',
    )
]


@dataclass
class Markup:
    """Rows and columns count from 0. `height` and `width` may be 0 for a sheet of modest size."""

    height: int = 0
    width: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    negative: dict[tuple[int, int], float] = field(default_factory=dict)
    marks: dict[tuple[int, str], list[int]] = field(default_factory=lambda: defaultdict(list))
    merged: list[Range] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def mark_of(number_format: str) -> str:
    """The unit that a number format shows, or its zeros if it only pads a whole number."""
    if re.fullmatch("00+", first := number_format.split(";")[0]):
        return first
    digits = _LITERAL.sub("", first).lower().replace("general", "")
    if re.search("[ymdhs@]", digits):
        return ""
    mark = "".join("".join(parts) for parts in _LITERAL.findall(first)).strip(" \xa0()-.,")
    # A comma after the digits shows 15000 as 15 k, and the value itself is not in thousands.
    return (
        re.sub(r"(?i)\b(k|t|m|tsd|mio)\b\.?|^[kTM]", "", mark).strip()
        if re.search(r"[0#],+ *$", digits)
        else mark
    )


def of_archive(archive: ZipFile) -> list[Markup]:
    """For each sheet of an .xlsx, .xlsb or .ods file, in order."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def read(name: str) -> bytes:
        return archive.read(parts[name.lower()]) if name.lower() in parts else b""

    if "content.xml" in parts:
        return [_ods(sheet) for sheet in read("content.xml").split(b"<table:table ")[1:]]
    binary = "xl/workbook.bin" in parts
    links = ElementTree.fromstring(read(f"xl/_rels/workbook.{'bin' if binary else 'xml'}.rels"))
    paths = {
        link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/")
        for link in links
    }
    if binary:
        marks = _xlsb_marks(read("xl/styles.bin"))
        ids = [
            _wide(body, 8) for kind, body in _xlsb_records(read("xl/workbook.bin")) if kind == 156
        ]
        return [_xlsb(read(paths[each]), marks) for each in ids]
    styles = ElementTree.fromstring(read("xl/styles.xml") or b"<none/>")
    codes = {e.get("numFmtId"): e.get("formatCode", "") for e in styles.iterfind("{*}numFmts/*")}
    marks = [mark_of(codes.get(e.get("numFmtId"), "")) for e in styles.iterfind("{*}cellXfs/*")]
    sheets = ElementTree.fromstring(read("xl/workbook.xml")).iterfind("{*}sheets/*")
    ids = [value for sheet in sheets for key, value in sheet.items() if key.endswith("}id")]
    return [_xlsx(read(paths.get(each, "")), marks) for each in ids]


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _xlsx(xml: bytes, marks: list[str]) -> Markup:
    if b"<sheetData>" not in xml or b"<c>" in xml or xml.count(b"<c ") != xml.count(b'<c r="'):
        xml = _addressed(xml)
    found, cell = Markup(), rb'<c r="([A-Z]+)(\d+)"'

    def search(pattern: bytes) -> Iterator[tuple[int, int, bytes]]:
        matches = re.findall(cell + pattern, xml)
        return ((int(row) - 1, _column(letters), rest) for letters, row, rest in matches)

    if re.search(rb'<c r="(?:[A-Z]{2,}\d+|[A-Z]\d{7,})"[^>/]*>', xml):
        places = re.findall(cell + rb"[^>/]*><(?!/)", xml) or [(b"A", b"1")]
        found.reach(max(int(p[1]) for p in places) - 1, max(_column(p[0]) for p in places))
    if b't="e"' in xml:
        for row, column, inner in search(rb'[^>]* t="e"[^>/]*>((?s:.*?))</c>'):
            value = re.search(rb"<v>([^<]*)", inner)
            found.errors[row, column] = value[1].decode() if value else "#N/A"
    if b"</f>" in xml:  # a formula that was never calculated stays its text
        uncalculated = (
            rb'(?![^>]*t="str")[^>]*>\s*<f[^>]*>([^<]*)(?:</f>)?\s*(?:<v ?/>|<v></v>)?\s*</c>'
        )
        for row, column, formula in search(uncalculated):
            found.errors[row, column] = "=" + html.unescape(formula.decode())
    if b"<v>-" in xml:
        found.negative = {(r, c): float(v) for r, c, v in search(rb"[^>]*><v>(-[\d.]+)</v>")}
    if telling := "|".join(str(style) for style, mark in enumerate(marks) if mark):
        for row, column, style in search(rb'[^>]*? s="(%b)"[^>/]*>' % telling.encode()):
            found.marks[column, marks[int(style)]].append(row)
    return found


def _addressed(xml: bytes) -> bytes:
    """The sheet as Excel writes it: no prefixes, and each cell's address as its first attribute."""
    row, column = 0, -1

    def rewrite(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        rest = tag[2].replace(b"'", b'"')
        given = re.search(rb'\sr="([A-Z]*)(\d+)"', rest)
        if tag[1] == b"row":
            row, column = int(given[2]) if given else row + 1, -1
            return tag[0]
        column = _column(given[1]) if given else column + 1
        rest = rest.replace(given[0], b"") if given else rest
        return b'<c r="%b%d"%b>' % (
            letters_of(column).encode(),
            int(given[2]) if given else row,
            rest,
        )

    return re.sub(rb"<(row|c)\b([^>]*)>", rewrite, re.sub(rb"(</?)\w+:", rb"\1", xml))


def _ods(xml: bytes) -> Markup:
    xml = xml[: xml.find(b"</table:table-row>", xml.rfind(b"value-type"))]
    signs = [sign.search for sign in _ODS_SIGNS if sign.search(xml)]
    found, row, width = Markup(), 0, 0
    for line in xml.split(b"<table:table-row")[1:]:
        if line[:1] not in b" >/":  # a group of rows
            continue
        repeats = _attribute(line[: line.find(b">")], b"rows-repeated")
        if len(line) > 20 * width:
            width = max(width, line.count(b"-cell") // 2)
        if signs and any(sign(line) for sign in signs):
            _ods_row(found, line, range(row, row + min(repeats, 100_000)))
        row += repeats
    found.reach(row - 1, width - 1)
    return found


def _ods_row(found: Markup, line: bytes, rows: range) -> None:
    column = 0
    for cell in re.split(rb"<table:(?:covered-)?table-cell\b", line)[1:]:
        attributes, _, inner = cell.partition(b">")
        first, column = column, column + _attribute(attributes, b"columns-repeated")
        if b"value-type" not in attributes:
            continue
        found.reach(rows[0], column - 1)
        down, right = (_attribute(attributes, way + b"-spanned") for way in (b"rows", b"columns"))
        if down * right > 1:
            found.merged.append(((rows[0], first), (rows[0] + down - 1, first + right - 1)))
        text = re.sub(rb"(?s)<office:annotation.*annotation>|<[^>]*>", b"", inner)
        shown = html.unescape(text.decode())
        mark = re.search(rb'"(float|currency)"', attributes) and _shown_mark(shown)
        for each in range(first, min(column, first + 20)):
            if b'"error"' in attributes:
                found.errors |= {(row, each): shown for row in rows}
            elif mark:
                found.marks[each, mark] += rows


def _attribute(attributes: bytes, name: bytes) -> int:
    given = name in attributes and re.search(name + rb'="(\d+)"', attributes)
    return int(given[1]) if given else 1


def _shown_mark(shown: str) -> str:
    if re.fullmatch(r"0\d+", shown):
        return "0" * len(shown)
    digits = r"[-(]?\d[\d\s.,'’]*(E[-+]\d+)?\)?"
    return re.sub(digits, "", shown).strip(" \xa0-()") if re.search(r"\d", shown) else ""


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and body of each record ([MS-XLSB] 2.1.4): both type and size take 7 bits a byte."""
    at = 0
    while at < len(data):
        numbers = []
        for _ in range(2):
            value, shift = data[at] & 127, 7
            while data[at] > 127:
                at += 1
                value, shift = value | (data[at] & 127) << shift, shift + 7
            at += 1
            numbers.append(value)
        yield numbers[0], data[at : (at := at + numbers[1])]


def _wide(body: bytes, at: int) -> str:
    (size,) = struct.unpack_from("<I", body, at)
    return body[at + 4 : at + 4 + 2 * size].decode("utf-16-le")


def _xlsb_marks(styles: bytes) -> list[str]:
    codes: dict[bytes, str] = {}
    marks: list[str] = []
    for kind, body in _xlsb_records(styles):
        if kind == 44:  # a number format
            codes[body[:2]] = _wide(body, 2)
        elif kind == 617:  # the cells' styles follow those of the named styles
            marks = []
        elif kind == 47:
            marks.append(mark_of(codes.get(body[2:4], "")))
    return marks


def _xlsb(data: bytes, marks: list[str]) -> Markup:
    found, row, telling = Markup(), 0, {style: mark for style, mark in enumerate(marks) if mark}
    for kind, body in _xlsb_records(data):
        if kind == 0:
            (row,) = struct.unpack_from("<I", body)
        elif 2 <= kind <= 11:  # a cell with a value
            column, style = struct.unpack_from("<IH", body)
            if column >= 2**14:
                raise ValueError("a cell beyond the last column")
            if row >= found.height or column >= found.width:
                found.reach(row, column)
            if kind in (3, 11):
                found.errors[row, column] = _ERRORS.get(body[8], "#N/A")
            elif style in telling:
                found.marks[column, telling[style]].append(row)
        elif kind == 176:
            top, bottom, left, right = struct.unpack("<4I", body)
            found.merged.append(((top, left), (bottom, right)))
    return found


def of_xls(data: bytes) -> list[Markup]:
    """For each sheet of an .xls file, in order. The format itself keeps a sheet small."""
    stream = _workbook_stream(data)

    def records(at: int) -> Iterator[tuple[int, bytes]]:
        while (head := struct.unpack_from("<HH", stream, at))[0] != 0x0A:
            yield head[0], stream[at + 4 : (at := at + 4 + head[1])]

    codes, marks, starts = {}, [], []
    for kind, body in records(0):
        if kind == 0x2F:
            return []  # encrypted, as calamine will say
        if kind == 0x41E:
            codes[body[:2]] = body[5:].decode("utf-16-le" if body[4:5] == b"\1" else "latin-1")
        elif kind == 0xE0:
            marks.append(mark_of(codes.get(body[2:4], "")))
        elif kind == 0x85:
            starts.append(struct.unpack_from("<I", body)[0])
    sheets = [Markup() for _ in starts]
    for found, start in zip(sheets, starts, strict=True):
        for kind, body in records(start):
            if kind not in (0x06, 0xBD, 0x203, 0x205, 0x27E):  # formulas, numbers and errors
                continue
            row, first = struct.unpack_from("<HH", body)
            if kind == 0x205 and body[7]:
                found.errors[row, first] = _ERRORS.get(body[6], "#N/A")
            elif kind == 0x06 and body[6] == 2 and body[12:14] == b"\xff\xff":
                found.errors[row, first] = _ERRORS.get(body[8], "#N/A")
            for column, at in enumerate(range(4, len(body) - 2 if kind == 0xBD else 5, 6), first):
                if mark := marks[body[at] + 256 * body[at + 1]]:
                    found.marks[column, mark].append(row)
    return sheets


def _workbook_stream(data: bytes) -> bytes:
    """The workbook inside a compound file ([MS-CFB]), whose sectors are chained by a table."""
    size = 1 << data[30]

    def numbers(raw: bytes) -> tuple[int, ...]:
        return struct.unpack(f"<{len(raw) // 4}I", raw)

    def sector(number: int) -> bytes:
        return data[(number + 1) * size : (number + 2) * size]

    def chain(start: int, table: tuple[int, ...]) -> Iterator[int]:
        for _ in table:  # a damaged chain may loop
            if start >= len(table):
                return
            yield start
            start = table[start]

    def stream(start: int) -> bytes:
        return b"".join(map(sector, chain(start, table)))

    directory, _, cutoff, small_table, _, more, count, *tables = numbers(data[48:512])
    for _ in range(min(count, len(data) // size)):
        *listed, more = numbers(sector(more))
        tables += listed
    table = numbers(b"".join(map(sector, tables[: len(data) // size**2 * 4 + 8])))
    entries = list(struct.iter_unpack("<64s52xII4x", stream(directory)))
    names = [name.decode("utf-16-le", "replace").partition("\0")[0].lower() for name, *_ in entries]
    _, start, length = entries[names.index("workbook" if "workbook" in names else "book")]
    if length >= cutoff:
        return stream(start)
    small = stream(entries[0][1])
    return b"".join(small[64 * n : 64 * n + 64] for n in chain(start, numbers(stream(small_table))))
