"""A table as the text of its cells, which each output format then lays out."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any

from lccmaint.report.formats import MISSING, NAMED, decimals_for, is_number, show

# Verdicts that must catch the eye in a long table. report.typ does the same.
ALERTS, ALERT = ("differs", "failed"), ";color:#b34700;font-weight:600"
DIFFERS = "≠"
NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[-+][0-9]+)?")  # as Python writes one
Formats = Mapping[str, str | Sequence[str]]


def lay_out(
    columns: Mapping[str, Sequence[Any]], formats: Formats | None = None, currency: str = ""
) -> dict[str, Any]:
    """Headings, alignment and rows of text. A column has one format, or one for each row."""
    formats = formats or {}
    if unknown := formats.keys() - columns.keys():
        raise KeyError(f"formats for columns that the table lacks: {sorted(unknown)}")
    headings, align, cells = [], [], []
    for name, values in columns.items():
        spec = formats.get(name, "")
        if isinstance(spec, str):
            if (kind := NAMED.fullmatch(spec)) and not kind[2]:
                spec = f"{kind[1]}.{decimals_for(values, kind[1])}"
            unit = {"money": currency, "years": "years"}.get(spec.lstrip("~").split(".")[0])
            name = f"{name} ({unit})" if unit and not name.endswith(")") else name
            texts = [show(value, spec, unit=False) for value in values]
        else:
            texts = [show(value, each, currency) for value, each in zip(values, spec, strict=True)]
        numeric = any(map(is_number, values)) or all(
            re.fullmatch(rf"[−-]?[\d,.]+(\s%|\s\([≠\s−\d,.]+\))?|{MISSING}|yes|no", text)
            for text in texts
        )
        headings.append(name)
        align.append("right" if numeric else "left")
        cells.append(texts)
    rows = [list(row) for row in zip(*cells, strict=True)]
    table = {"kind": "table", "columns": headings, "align": align, "rows": rows}
    # A CSV file cannot tell a name such as "1001" from a number, and the workbook must.
    named = [n for n, values in enumerate(columns.values()) if any(map(_passes_for_number, values))]
    return table | {"text_columns": named} if named else table


def _passes_for_number(value: Any) -> bool:
    return isinstance(value, str) and bool(NUMBER.fullmatch(value))


def is_alert(cell: str, heading: str) -> bool:
    return (heading == "Verdict" and cell in ALERTS) or DIFFERS in cell


def as_html(table: Mapping[str, Any]) -> str:
    def row(tag: str, number: int, cells: Sequence[str]) -> str:
        parts = []
        for column, cell in enumerate(cells):
            style = table["align"][column] + ALERT * is_alert(cell, table["columns"][column])
            if fill := table.get("fills", {}).get(f"{number},{column}"):
                style += f";background:{fill}"
            parts.append(f'<{tag} style="text-align:{style}">{html.escape(cell)}</{tag}>')
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(f"{row('td', n, cells)}\n" for n, cells in enumerate(table["rows"]))
    head = f"<thead>{row('th', -1, table['columns'])}</thead>" * any(table["columns"])
    return f"<table>{head}\n<tbody>\n{body}</tbody></table>"


def as_text(table: Mapping[str, Any]) -> str:
    return "\n".join(" | ".join(cells) for cells in [table["columns"], *table["rows"]])
