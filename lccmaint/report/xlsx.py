"""Writing a workbook: typed cells, formulas with their values, and the same bytes twice.

openpyxl stores either a formula or its value, and stamps each file with the time.
"""

import dataclasses
import functools
import io
import math
import re
import textwrap
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
RELATIONS = f"{SCHEMAS}/officeDocument/2006/relationships"
MOST_LETTERS = 32_767
# Font, fill and border, as numbered in `_styles`, and the alignment.
LOOKS = {
    "": (0, 0, 0, 'vertical="top"'),
    "right": (0, 0, 0, 'vertical="top" horizontal="right" indent="1"'),
    "wrapped": (0, 0, 0, 'vertical="top" wrapText="1"'),
    "title": (1, 0, 0, 'vertical="top"'),
    "bold": (2, 0, 0, 'vertical="top"'),
    "heading": (2, 0, 1, 'wrapText="1"'),
    "heading right": (2, 0, 1, 'wrapText="1" horizontal="right" indent="1"'),
    "input": (3, 2, 0, 'vertical="top" horizontal="right" indent="1"'),
}
TALL = ("title", "wrapped", "heading", "heading right")
_SPECIAL = re.compile(r'[&<>"\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)')
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "_": "_x005F_", "\r": "&#13;"}


class Cell(NamedTuple):
    """A value with more to it. Any other value in a row is a plain cell."""

    value: Any
    format: str = "General"
    look: str = ""
    formula: str = ""


@dataclasses.dataclass
class Grid:
    """One sheet. `frozen` rows stay in view."""

    name: str
    rows: Iterable[Sequence[Any]]
    widths: Sequence[float]
    frozen: int = 0


@functools.cache
def letters(column: int) -> str:
    """The name of a column, counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def sheet_name(wanted: str, taken: Collection[str]) -> str:
    """The nearest name that Excel allows and that no other sheet has."""
    stem = re.sub(r"[\s\0-\x1f\[\]:*?/\\'\"{}\U00010000-\U0010ffff]+", " ", wanted).strip()
    used = {"", "history", *map(str.lower, taken)}
    names = (f"{stem[:26]} ({n})" if n > 1 else stem[:31] for n in range(1, len(used) + 2))
    return next(name.strip() for name in names if name.strip().lower() not in used)


def zipped(parts: Mapping[str, str | bytes | Iterator[str]]) -> bytes:
    """An Office file, with nothing in it that depends on the clock or the system."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            if isinstance(part, str | bytes):
                archive.writestr(entry, part, zipfile.ZIP_DEFLATED, 3)
                continue
            # In pieces, so that a long sheet is never whole in memory.
            entry.compress_type, entry._compresslevel = zipfile.ZIP_DEFLATED, 1  # type: ignore
            with io.TextIOWrapper(archive.open(entry, "w"), "utf-8", newline="") as stream:
                stream.writelines(part)
    return content.getvalue()


def workbook_bytes(grids: Sequence[Grid]) -> bytes:
    styles = {("General", ""): 0}
    sheets = {f"worksheets/sheet{n}.xml": _sheet(grid, styles) for n, grid in enumerate(grids, 1)}
    names = "".join(
        f'<sheet name="{_escape(grid.name)}" sheetId="{n}" r:id="rId{n}"/>'
        for n, grid in enumerate(grids, 1)
    )
    kinds = dict.fromkeys(sheets, "worksheet") | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="application/'
        f'vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in (kinds | {"workbook.xml": "sheet.main"}).items()
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types"><Default '
        'Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATIONS}"><bookViews><workbookView/>'
        f'</bookViews><sheets>{names}</sheets><calcPr fullCalcOnLoad="1"/></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(kinds),
    }
    pieces = {f"xl/{name}": sheet for name, sheet in sheets.items()}
    pieces["xl/styles.xml"] = map(_styles, [styles])  # lazily: writing the sheets fills them in
    whole = {name: HEAD + part for name, part in parts.items()}
    return zipped(whole | {name: chain([HEAD], part) for name, part in pieces.items()})


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda match: _ESCAPES.get(match[0], "\ufffd"), text)


def _relations(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{RELATIONS}/{kind}" Target="{name}"/>'
        for n, (name, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(grid: Grid, styles: dict[tuple[str, str], int]) -> Iterator[str]:
    pane = f'<pane ySplit="{grid.frozen}" topLeftCell="A{grid.frozen + 1}" state="frozen"/>'
    columns = "".join(
        f'<col min="{n}" max="{n}" width="{width:.0f}" customWidth="1"/>'
        for n, width in enumerate(grid.widths or [12], 1)
    )
    yield (
        f'<worksheet {MAIN}><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><sheetViews>'
        f'<sheetView workbookViewId="0">{pane * bool(grid.frozen)}</sheetView></sheetViews>'
        f"<cols>{columns}</cols><sheetData>"
    )
    names: list[str] = []
    for count, row in enumerate(grid.rows, 1):
        number = str(count)
        names += map(letters, range(len(names), len(row)))
        cells = [
            f'<c r="{name}{number}"><v>{cell!r}</v></c>'
            if type(cell) in (int, float) and cell - cell == 0  # most cells of a long list
            else _cell(name + number, cell, styles)
            for name, cell in zip(names, row, strict=False)
            if cell is not None
        ]
        height = _height(row, grid.widths) if Cell in map(type, row) else ""
        yield f'<row r="{number}"{height}>{"".join(cells)}</row>'
    yield '</sheetData><pageSetup orientation="landscape" fitToHeight="0"/></worksheet>'


def _height(row: Sequence[Any], widths: Sequence[float]) -> str:
    """Room for a title or for wrapped text, which not every viewer makes by itself."""
    lines = [
        1.4 if cell.look == "title" else len(textwrap.wrap(cell.value, max(1, int(width) - 2)))
        for cell, width in zip(row, widths, strict=False)
        if type(cell) is Cell and cell.look in TALL and isinstance(cell.value, str)
    ]
    most = max(lines, default=1)
    return f' ht="{min(15 * most, 400):.0f}" customHeight="1"' if most > 1 else ""


def _cell(place: str, value: Any, styles: dict[tuple[str, str], int]) -> str:
    start, formula = f'<c r="{place}"', ""
    if isinstance(value, Cell):
        start += f' s="{styles.setdefault((value.format, value.look), len(styles))}"'
        formula = value.formula and f"<f>{_escape(value.formula)}</f>"
        value = value.value
    if isinstance(value, bool):
        return f'{start} t="b">{formula}<v>{value:d}</v></c>'
    if isinstance(value, int | float) and math.isfinite(value):
        return f"{start}>{formula}<v>{value}</v></c>"
    if value is None or isinstance(value, float):
        return f"{start}>{formula}</c>"
    text = _escape(str(value)[:MOST_LETTERS])
    if formula:
        return f'{start} t="str">{formula}<v>{text}</v></c>'
    return f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _styles(styles: Collection[tuple[str, str]]) -> str:
    codes = dict.fromkeys(code for code, _ in styles if code != "General")
    numbers = {code: n for n, code in enumerate(codes, 164)}  # lower numbers are Excel's own
    formats = "".join(
        f'<numFmt numFmtId="{n}" formatCode="{_escape(code)}"/>' for code, n in numbers.items()
    )
    fonts = "".join(
        f'<font>{"<b/>" * bold}<sz val="{size}"/><color rgb="FF{colour}"/>'
        '<name val="Calibri"/></font>'
        for bold, size, colour in [
            (False, 11, "000000"), (True, 14, "0B5A8C"), (True, 11, "0B5A8C"), (False, 11, "0000FF")
        ]
    )  # fmt: skip
    looks = "".join(
        '<xf numFmtId="{}" fontId="{}" fillId="{}" borderId="{}" xfId="0" applyNumberFormat="1" '
        'applyAlignment="1"><alignment {}/></xf>'.format(numbers.get(code, 0), *LOOKS[look])
        for code, look in styles
    )
    return (
        f"<styleSheet {MAIN}>{formats and f'<numFmts>{formats}</numFmts>'}<fonts>{fonts}</fonts>"
        '<fills><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill>'
        '<fill><patternFill patternType="solid"><fgColor rgb="FFFFF6D9"/></patternFill></fill>'
        '</fills><borders><border/><border><left/><right/><top/><bottom style="thin">'
        '<color rgb="FF0B5A8C"/></bottom></border></borders>'
        '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f'<cellXfs>{looks}</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/>'
        "</cellStyles></styleSheet>"
    )
