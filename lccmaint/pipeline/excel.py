"""report.xlsx: the answer, the inputs, a study's live formulas and every table, as typed cells."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lccmaint.pipeline import provenance
from lccmaint.pipeline.cells import Block
from lccmaint.pipeline.job import Job
from lccmaint.report.export import flatten
from lccmaint.report.schemas.title_block import TitleBlock
from lccmaint.report.tables import NUMBER
from lccmaint.report.workbook import FORMULAS, OWN_SHEETS, headings, number_format, paragraph
from lccmaint.report.xlsx import Cell, Grid, sheet_name, workbook_bytes

Rows = list[list[Any]]
Path = tuple[Any, ...]  # the keys that lead to a single value among the parameters
# A number as a report shows it, between its units.
SHOWN = re.compile(r"[−-]?(\D*?)(\d[\d,]*)(?:\.(\d+))?(\D*)")


def workbook(
    report: dict[str, Any], job: Job, run: dict[str, Any], files: Mapping[str, bytes]
) -> bytes:
    declared = json.loads(files.get(FORMULAS, '{"inputs": [], "sheets": []}'))
    inputs, cells = _inputs(job, list(map(tuple, declared["inputs"])))
    sheets = [(_live(sheet, cells), sheet["rows"][0][0][0]) for sheet in declared["sheets"]]
    listed = [(grid.name, f"Live formulas: {title}") for grid, title in sheets]
    grids = [grid for grid, _ in sheets]
    for name, caption, rows in _tables(report["blocks"], files):
        name = sheet_name(name, [*OWN_SHEETS, *(grid.name for grid in grids)])
        grids.append(Grid(name, [[Cell(caption, look="bold")], *rows], _widths(rows), frozen=2))
        listed.append((name, caption))
    origin = [
        [Cell("Provenance", look="title")],
        *paragraph(f"Environment: {provenance.versions(run)}."),
        *paragraph(f"To repeat the run: {run['command']}"),
        [],
        headings(["What", "SHA-256"], right=[]),
        *provenance.hashes(run),
    ]
    answer = _answer(report, json.loads(files["results.json"]), listed)
    return workbook_bytes([answer, inputs, *grids, Grid("Provenance", origin, [48, 72])])


def _answer(report: dict[str, Any], stored: dict[str, Any], sheets: list[tuple[str, str]]) -> Grid:
    rows: Rows = [[Cell(report["title"], look="title")]]
    facts = [["Study", report["subject"]], ["Organisation", report["organisation"]]]
    rows += [pair for pair in [*facts, *report["details"], *report["sign_off"]] if pair[1]]
    rows.append(["Run", report["fingerprint"]])
    answered = False
    for block in report["blocks"]:
        answered |= block["kind"] == "answer"
        beside = answered and block.get("first_page") and block["kind"] == "prose"
        if beside or block["kind"] in ("answer", "warning"):
            text = block.get("text", block.get("words"))
            text = "Caution: " * (block["kind"] == "warning") + text
            rows += [[], *paragraph(text, "bold" * (block["kind"] == "answer"))]
    if headline := stored["results"].get("headline"):
        rows += [[], headings(["Headline", "Value", "Unit"])]
        for key, value in flatten(headline, "headline").items():
            about = stored.get("units", {}).get(key.partition("[")[0], {})
            unit, name = about.get("unit", ""), key.removeprefix("headline.").replace("_", " ")
            value = {"years": "never"}.get(unit, "–") if value is None else value
            words = {"money": stored["parameters"].get("currency"), "years": "years"}
            cell = Cell(value, number_format([value], unit), "right")
            unit = words.get(unit.partition(".")[0])
            rows.append([about.get("label") or name.capitalize(), cell, Cell(unit, look="right")])
    rows += [[], headings(["Sheet", "Holds"], right=[])]
    rows += [["Inputs", "Every parameter of the run"], *map(list, sheets)]
    return Grid("Answer", rows, [44, 18, 10, 48])


def _leaves(value: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*path, key))
    elif value is not None:
        yield path, value


def _inputs(job: Job, live: list[Path]) -> tuple[Grid, list[str]]:
    """The sheet, and the address of each cell that formulas refer to."""
    note = "The values are a record of the run: changing one changes nothing else in this workbook."
    if live:
        note = (
            "Change a shaded cell, and the sheets of live formulas follow. The other inputs, the "
            "answer and the numbered tables are a record of the run: run the study again for those."
        )
    rows: Rows = [[Cell("Inputs", look="title")], *paragraph(note), []]
    rows.append(headings(["Input", "Value", "Unit", "Origin", "Key"], right=[1]))
    frozen, places, needed = len(rows), {}, {path[0] for path in live}
    for row in job.described:
        if row["key"] in TitleBlock.model_fields or not (row["used"] or row["key"] in needed):
            continue
        for path, value in _leaves(row["value"], (row["key"],)):
            steps = [
                f"item {n + 1}" if isinstance(n, int) else n.replace("_", " ") for n in path[1:]
            ]
            label = ": ".join([row["meaning"].partition(";")[0], *steps])
            percent = "%" in row["words"] and not steps
            cell = Cell(value, _as_typed(value, percent), "input" if path in live else "right")
            unit = None if isinstance(value, str) or isinstance(row["value"], dict) else row["unit"]
            key = "".join(f"[{n}]" if isinstance(n, int) else f".{n}" for n in path)[1:]
            rows.append([Cell(label, look="wrapped"), cell, unit or None, row["origin"], key])
            places[path] = f"Inputs!$B${len(rows)}"
    return Grid("Inputs", rows, [56, 16, 14, 10, 36], frozen), [places[path] for path in live]


def _as_typed(value: Any, percent: bool) -> str:
    """A format that hides no digit of an input, and few of what may be typed in its place."""
    if percent:
        return "0.00##%"
    return "#,##0.00##" if isinstance(value, float) and abs(value) >= 1000 else "General"


def _live(sheet: dict[str, Any], inputs: list[str]) -> Grid:
    def resolved(formula: str) -> str:
        return re.sub(r'"[^"]*"|\{(\d+)\}', lambda m: inputs[int(m[1])] if m[1] else m[0], formula)

    rows = [
        [Cell(*cell)._replace(formula=resolved(cell[3])) for cell in row] for row in sheet["rows"]
    ]
    return Grid(sheet["name"], rows, [36] + [15] * (max(map(len, rows)) - 1))


def _tables(blocks: Sequence[Block], files: Mapping[str, bytes]) -> Iterator[tuple[str, str, Rows]]:
    """The name, caption and rows of those in the report, then of the lists too long to print."""
    left = [name for name in files if re.fullmatch(r"tables/.+\.csv", name)]
    end = next(n for n, block in enumerate(blocks) if block.get("last"))
    for block in (block for block in blocks[:end] if block["kind"] == "table"):
        file = f"tables/{block.get('name')}.csv"
        left = [name for name in left if name != file]
        if block.get("name") == "main_inputs":
            continue
        exact = _read(files[file])[1:] if file in files else []
        if list(map(len, exact)) != list(map(len, block["rows"])):
            exact = block["rows"]
        texts = block.get("text_columns", ()) if "name" in block else ()
        looks = ["right" if side == "right" else "wrapped" for side in block["align"]]
        right = [n for n, look in enumerate(looks) if look == "right"]
        rows: Rows = [headings(block["columns"], right)]
        rows += [
            [_typed("" if n in texts else raw[n], text, looks[n]) for n, text in enumerate(shown)]
            for raw, shown in zip(exact, block["rows"], strict=True)
        ]
        name = f"{block['label']} {block.get('name', '').replace('_', ' ')}".strip() or "Table"
        yield name, ". ".join(filter(None, [block["label"], block["caption"]])), rows
    for file in left:
        if (twin := f"{file[:-4]}.xlsx") in files:
            from python_calamine import CalamineWorkbook

            sheet = CalamineWorkbook.from_filelike(io.BytesIO(files[twin])).get_sheet_by_index(0)
            rows = [[None if cell == "" else cell for cell in row] for row in sheet.to_python()]
        else:
            rows = [[_number(cell, cell) for cell in row] for row in _read(files[file])]
        if rows:
            name = file[len("tables/") : -4].replace("_", " ").capitalize()
            yield name, f"The whole of {file}", [headings(map(str, rows[0])), *rows[1:]]


def _read(content: bytes) -> list[list[str]]:
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig", "replace"))))


def _number(text: str, otherwise: Any) -> Any:
    return float(text) if NUMBER.fullmatch(text) else otherwise


def _typed(exact: str, shown: str, look: str) -> Cell:
    """The unrounded number, in a format that shows it as the report does."""
    if (value := _number(exact, None)) is None:
        return Cell(shown, look=look)
    if not (parts := SHOWN.fullmatch(shown)):
        return Cell(value, look="right")
    before, whole, decimals, after = parts.groups("")
    digits = ("#,##0" if "," in whole else "0") + "." * bool(decimals) + "0" * len(decimals)
    before, unit = ("".join(f"\\{letter}" for letter in text) for text in (before, after))
    return Cell(value, before + digits + ("%" if after.endswith("%") else unit), "right")


def _widths(rows: Rows) -> list[float]:
    def width(cell: Any) -> int:
        value = cell.value if isinstance(cell, Cell) else cell
        return len(value) if isinstance(value, str) else 14

    columns = zip(*rows[:200], strict=False)
    return [
        2 + min(60, max(10, width(name) // 2 + 3, *map(width, cells))) for name, *cells in columns
    ]
