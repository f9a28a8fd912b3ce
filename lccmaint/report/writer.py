"""Prose, tables and figures. Each call shows something now, and stores it for the report folder."""

import base64
import html
import os
import re
from collections import ChainMap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from IPython.display import display

from lccmaint.report import export, figures, tables
from lccmaint.report.blocks import MIME, NUMBERS_ONLY, OUTPUT_FOLDER
from lccmaint.report.formats import Template
from lccmaint.report.quantities import separate

Bundle = dict[str, Any]


class Writer:
    """The part of `Report` that knows nothing of parameters or claims."""

    def __init__(self, namespace: Mapping[str, Any], currency: str) -> None:
        self.results: dict[str, Any] = {}
        self._units: dict[str, Any] = {}
        self._namespace, self._currency = namespace, currency
        self._numbers: dict[str, list[str]] = {"Table": [], "Figure": []}

    def text(self, template: str, /, **values: Any) -> str:
        """The filled template as plain text, for a label or a table cell.

        Parameters
        ----------
        template : str
            Markdown with fields such as ``{cost:money}``.
        **values
            Values for the fields, beside the notebook's variables.
        """
        return self._fill(template, values, markdown=False)

    def say(self, template: str, /, **values: Any) -> None:
        """A paragraph of Markdown.

        Parameters
        ----------
        template : str
            Markdown with fields such as ``{cost:money}``.
        **values
            Values for the fields, beside the notebook's variables.
        """
        self._prose("prose", template, values)

    def warn(self, template: str, /, **values: Any) -> None:
        """A caution. It goes on the first page, if there is one, and into the results.

        Parameters
        ----------
        template : str
            Markdown with fields such as ``{cost:money}``.
        **values
            Values for the fields, beside the notebook's variables.
        """
        text, earlier = self._plain(template, values), self.results.get("warnings", [])
        if text not in earlier:
            self.record(warnings=[*earlier, text])
        elif os.environ.get(OUTPUT_FOLDER):
            return  # A report gives it once. In JupyterLab the cell is being run again.
        self._prose("warning", template, values)

    def section(self, wanted: bool) -> bool:
        """Pass `wanted` on. If false, the report drops the heading above and all under it.

        Parameters
        ----------
        wanted : bool
            Whether the section belongs to this study.
        """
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
        """A numbered table, from a DataFrame (without its index), columns, or a list of rows.

        Parameters
        ----------
        name : str
            Its file name in the report folder: letters, digits, _ and -.
        data : DataFrame, mapping of columns, or list of rows
            A DataFrame's index is left out.
        caption : str
            A template.
        formats : mapping, optional
            For each column's heading, a format such as ``money.2``, or one for each row.
        **values
            Values for the fields, beside the notebook's variables.
        """
        columns = _columns(data)
        table = tables.lay_out(columns, formats, self._currency)
        table |= {"label": self._label("Table", name), "caption": self.text(caption, **values)}
        table["name"] = name
        label = f"{table['label']}. " if table["label"] else ""
        heading = f"<p><b>{label}</b>{html.escape(table['caption'])}</p>"
        page = f'<div class="tex2jax_ignore mathjax_ignore">{heading}{tables.as_html(table)}</div>'
        text = f"{label}{table['caption']}\n{tables.as_text(table)}"
        self._show(table, text, {"text/html": page})
        self._store(f"tables/{name}.csv", export.csv_bytes(columns))

    def values(
        self, name: str, rows: Sequence[tuple[str, Any, str]], caption: str, **values: Any
    ) -> None:
        """A table of single values, each given as (label, value, format).

        Parameters
        ----------
        name : str
            Its file name in the report folder: letters, digits, _ and -.
        rows : sequence of tuple
            Each row's label, value and format.
        caption : str
            A template.
        **values
            Values for the fields, beside the notebook's variables.
        """
        labels, numbers, formats = zip(*rows, strict=True)
        self.table(
            name, {"Quantity": labels, "Value": numbers}, caption, {"Value": formats}, **values
        )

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
        """Matplotlib axes with these labels, or a flat array of them for several panels.

        Parameters
        ----------
        x, y : str, optional
            Templates for the labels of the axes.
        rows, columns : int, optional
            The grid of panels.
        height : float, optional
            In inches.
        **options
            Passed to matplotlib's ``subplots``.
        """
        x, y = self.text(x), self.text(y)
        return figures.new_axes(x, y, rows=rows, columns=columns, height=height, **options)

    def figure(self, name: str, drawing: Any, caption: str, **values: Any) -> None:
        """A numbered figure, from a matplotlib figure or any of its axes.

        Parameters
        ----------
        name : str
            Its file name in the report folder: letters, digits, _ and -.
        drawing : matplotlib figure or axes
            What to show.
        caption : str
            A template.
        **values
            Values for the fields, beside the notebook's variables.
        """
        block = {"label": self._label("Figure", name), "caption": self.text(caption, **values)}
        if os.environ.get(NUMBERS_ONLY):
            return
        figure = drawing.figure
        figures.finish(figure)
        pictures: Bundle = {}
        if os.environ.get(OUTPUT_FOLDER):
            pictures["image/svg+xml"] = svg = figures.as_svg(figure)
            self._store(f"figures/{name}.svg", svg.encode())
            # JupyterLab hides the SVG of an untrusted notebook, and then shows this text.
            text = f"[To see this figure, trust the notebook or open figures/{name}.svg]"
        else:
            pictures["image/png"] = base64.b64encode(figures.as_png(figure)).decode()
            text = f"[{block['label'] or 'Figure'}]"
        self._show(block | {"kind": "figure", "digest": figures.digest(figure)}, text, pictures)
        words = "**{label}.** {caption}" if block["label"] else "{caption}"
        markdown = self._fill(words, block, markdown=True)
        self._show({"kind": "caption"}, self._plain(words, block), {"text/markdown": markdown})

    def export(self, name: str, data: Any) -> None:
        """Store a list too long to print as ``tables/<name>.csv`` and ``tables/<name>.xlsx``.

        Parameters
        ----------
        name : str
            Its file name in the report folder: letters, digits, _ and -.
        data : DataFrame, mapping of columns, or list of rows
            A DataFrame's index is left out.
        """
        if os.environ.get(OUTPUT_FOLDER):
            columns = _columns(data)
            self._store(f"tables/{name}.csv", export.csv_bytes(columns))
            self._store(f"tables/{name}.xlsx", export.xlsx_bytes(columns))

    def record(self, **results: Any) -> None:
        """Keep unrounded numbers for results.json. A `Quantity` among them keeps its unit too.

        Parameters
        ----------
        **results
            Numbers, text, arrays, results, or mappings of these. A sweep compares `headline`.
        """
        self.results |= export.plain(separate(results, self._units))
        self._store_results()

    def _fill(self, template: str, values: Mapping[str, Any], *, markdown: bool) -> str:
        currency = {"currency": self._currency or "money"}
        names = ChainMap(dict(values), currency, dict(self._namespace))
        return Template(self._currency, markdown=markdown).vformat(template, (), names)

    def _plain(self, template: str, values: Mapping[str, Any]) -> str:
        return re.sub(r"\s+", " ", self.text(template.replace("**", ""), **values)).strip()

    def _prose(self, kind: str, template: str, values: Mapping[str, Any]) -> None:
        markdown = self._fill(template, values, markdown=True)
        self._show({"kind": kind}, self.text(template, **values), {"text/markdown": markdown})

    def _show(self, block: dict[str, Any], text: str, rich: Bundle | None = None) -> None:
        show({MIME: block, "text/plain": text, **(rich or {})})

    def _label(self, kind: str, name: str) -> str:
        """Numbered by name, so that a cell run twice in JupyterLab keeps its number."""
        if name not in self._numbers[kind]:
            self._numbers[kind].append(name)
        return f"{kind} {self._numbers[kind].index(name) + 1}"

    def _store_results(self) -> None:
        """`Report` writes results.json."""

    def _store(self, name: str, content: bytes) -> None:
        if not re.fullmatch(r"(\w+/)?[\w-][\w.-]*", name):
            raise ValueError(f"{name}: name a table or figure with letters, digits, _ and -")
        if folder := os.environ.get(OUTPUT_FOLDER):
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.unlink(missing_ok=True)  # some file systems flush a file that is truncated
            path.write_bytes(content)


def show(bundle: Bundle, **options: Any) -> None:
    """The one way out to the notebook. `options` are those of IPython's `display`."""
    size = {"image/png": {"width": figures.SCREEN_WIDTH}} if "image/png" in bundle else {}
    display(bundle, raw=True, metadata=size, **options)


def _columns(data: Any) -> dict[str, list[Any]]:
    if not hasattr(data, "items"):
        data = {key: [row.get(key) for row in data] for key in {k: 0 for row in data for k in row}}
    return {
        str(name): column.tolist() if hasattr(column, "tolist") else list(column)
        for name, column in data.items()
    }
