"""`Report`: how a notebook speaks. Each call shows something now, and stores it for the folder."""

import dataclasses
import html
import os
import re
from collections import ChainMap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from IPython.display import display

from lccmaint.report import claim_tables, export, figures, tables
from lccmaint.report.blocks import MIME, NUMBERS_ONLY, OUTPUT_FOLDER
from lccmaint.report.claims import Claim, Ledger
from lccmaint.report.formats import Template, show_setting
from lccmaint.report.given import read_parameters
from lccmaint.report.schemas import schema_for
from lccmaint.report.schemas.base import Study


class Report:
    """Prose, numbered tables and figures, results and claims of one notebook.

    Every text is a template. ``{best.interval:years}`` is looked up among the keyword arguments
    and then the notebook's variables, and its value is shown as typed, never as markup.
    """

    def __init__(self, namespace: Mapping[str, Any], notebook: str | None = None) -> None:
        """Validate the parameters among `namespace`, which is the notebook's ``globals()``."""
        parameters, self._given = read_parameters(
            schema_for(notebook) if notebook else Study, namespace
        )
        self.parameters: Any = parameters
        self.results: dict[str, Any] = {}
        self._namespace = namespace
        self._ledger = Ledger(notebook, parameters)
        self._numbers: dict[str, list[str]] = {"Table": [], "Figure": []}
        figures.use_style()
        self._store_results()

    def text(self, template: str, /, **values: Any) -> str:
        """The filled template as plain text, for a label or a table cell."""
        return self._fill(template, values, markdown=False)

    def say(self, template: str, /, **values: Any) -> None:
        """A paragraph of Markdown."""
        self._prose("prose", template, values)

    def answer(self, template: str, /, **values: Any) -> None:
        """The answer, set off so that a manager can stop there."""
        self._prose("answer", template, values)

    def warn(self, template: str, /, **values: Any) -> None:
        """A caution that the reader must not miss. It is also kept in the results."""
        self._prose("warning", template, values)
        text = re.sub(r"\s+", " ", self.text(template.replace("**", ""), **values)).strip()
        if text not in self.results.setdefault("warnings", []):
            self.record(warnings=[*self.results["warnings"], text])

    def section(self, wanted: bool) -> bool:
        """Pass `wanted` on. If false, the report drops the heading above and all under it."""
        if not wanted:
            self._show({"kind": "omit"}, "This section is not part of this study.")
        return wanted

    def table(
        self,
        name: str,
        data: Any,
        caption: str,
        formats: tables.Formats | None = None,
        **values: Any,
    ) -> None:
        """A numbered table, from a DataFrame (without its index), columns, or a list of rows."""
        columns = _columns(data)
        table = tables.lay_out(columns, formats, self.parameters.currency)
        table |= {"label": self._label("Table", name), "caption": self.text(caption, **values)}
        heading = f"<p><b>{table['label']}.</b> {html.escape(table['caption'])}</p>"
        page = f'<div class="tex2jax_ignore mathjax_ignore">{heading}{tables.as_html(table)}</div>'
        text = f"{table['label']}. {table['caption']}\n{tables.as_text(table)}"
        self._show(table, text, {"text/html": page})
        self._store(f"tables/{name}.csv", export.csv_bytes(columns))

    def values(
        self, name: str, rows: Sequence[tuple[str, Any, str]], caption: str, **values: Any
    ) -> None:
        """A table of single values, each given as (label, value, format)."""
        labels, numbers, formats = zip(*rows, strict=True)
        self.table(
            name, {"Quantity": labels, "Value": numbers}, caption, {"Value": formats}, **values
        )

    def inputs(self, *keys: str, name: str = "inputs", caption: str = "Inputs.") -> None:
        """A table of the parameters named, or of all that are set, with where each came from."""
        rows = [
            row
            for row in self.parameters.describe(self._given)
            if row["key"] in keys
            or not (keys or row["key"] in Study.model_fields or row["value"] is None)
        ]
        columns = {
            "Input": [row["meaning"] for row in rows],
            "Value": [show_setting(row["value"]) for row in rows],
            "Unit": [row["unit"] for row in rows],
            "Origin": [row["origin"] for row in rows],
        }
        self.table(name, columns, caption)
        for row in rows:
            if row["reason"]:
                self.say("**Assumed:** {row[meaning]}. {row[reason]}", row=row)

    def axes(
        self,
        x: str = "",
        y: str = "",
        *,
        rows: int = 1,
        columns: int = 1,
        height: float = 2.7,
        **options: Any,
    ) -> Any:
        """Matplotlib axes with these labels, or a flat array of them for several panels."""
        x, y = self.text(x), self.text(y)
        return figures.new_axes(x, y, rows=rows, columns=columns, height=height, **options)

    def figure(self, name: str, drawing: Any, caption: str, **values: Any) -> None:
        """A numbered figure, from a matplotlib figure or any of its axes."""
        block = {"label": self._label("Figure", name), "caption": self.text(caption, **values)}
        if os.environ.get(NUMBERS_ONLY):
            return
        figure = drawing.figure
        figures.finish(figure)
        svg = figures.as_svg(figure)
        self._show(block | {"kind": "figure"}, figures.digest(figure), {"image/svg+xml": svg})
        words = self._fill("**{label}.** {caption}", block, markdown=True)
        self._show(
            {"kind": "caption"}, "{label}. {caption}".format(**block), {"text/markdown": words}
        )
        self._store(f"figures/{name}.svg", svg.encode())

    def export(self, name: str, data: Any) -> None:
        """Store a list too long to print as ``tables/<name>.csv`` and ``tables/<name>.xlsx``."""
        if os.environ.get(OUTPUT_FOLDER):
            columns = _columns(data)
            self._store(f"tables/{name}.csv", export.csv_bytes(columns))
            self._store(f"tables/{name}.xlsx", export.xlsx_bytes(columns))

    def record(self, **results: Any) -> None:
        """Keep unrounded numbers for results.json."""
        self.results |= export.plain(results)
        self._store_results()

    def applies(self, prefix: str = "") -> bool:
        """Whether the inputs are the paper's for every claim under this id, or for all claims."""
        return self._ledger.applies(prefix)

    def claim(self, name: str, computed: Any) -> list[Claim]:
        """Set our value beside the published one. With other inputs the claim drops out."""
        claims = self._ledger.judge(name, computed)
        self._store_results()
        return claims

    def claims(self, *, summary: bool = False, notes: bool = True, name: str = "claims") -> None:
        """Published against computed: every claim or their count by source, and their notes."""
        dropped = len(self._ledger.entries) > len(self._ledger.applicable)
        rows = [dataclasses.asdict(claim) for claim in self._ledger.claims(final=True)]
        claim_tables.show_claims(self, name, rows, summary=summary, dropped=dropped, notes=notes)

    def _fill(self, template: str, values: Mapping[str, Any], *, markdown: bool) -> str:
        currency = self.parameters.currency
        names = ChainMap(dict(values), {"currency": currency or "money"}, dict(self._namespace))
        return Template(currency, markdown=markdown).vformat(template, (), names)

    def _prose(self, kind: str, template: str, values: Mapping[str, Any]) -> None:
        markdown = self._fill(template, values, markdown=True)
        self._show({"kind": kind}, self.text(template, **values), {"text/markdown": markdown})

    def _show(self, block: dict[str, Any], text: str, rich: dict[str, str] | None = None) -> None:
        display({MIME: block, "text/plain": text, **(rich or {})}, raw=True)

    def _label(self, kind: str, name: str) -> str:
        """Numbered by name, so that a cell run twice in JupyterLab keeps its number."""
        if name not in self._numbers[kind]:
            self._numbers[kind].append(name)
        return f"{kind} {self._numbers[kind].index(name) + 1}"

    def _store_results(self) -> None:
        if os.environ.get(OUTPUT_FOLDER):
            content = {"results": self.results, "claims": self._ledger.claims(final=True)}
            self._store("results.json", export.json_bytes(content))

    def _store(self, name: str, content: bytes) -> None:
        if not re.fullmatch(r"(\w+/)?[\w-][\w.-]*", name):
            raise ValueError(f"{name}: name a table or figure with letters, digits, _ and -")
        if folder := os.environ.get(OUTPUT_FOLDER):
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)


def _columns(data: Any) -> dict[str, list[Any]]:
    if not hasattr(data, "items"):
        data = {key: [row.get(key) for row in data] for key in {k: 0 for row in data for k in row}}
    return {
        str(name): column.tolist() if hasattr(column, "tolist") else list(column)
        for name, column in data.items()
    }
