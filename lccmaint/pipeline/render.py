"""An nbconvert exporter for each format. None needs TeX, a browser, Office or the network.

Each lays out ``resources["report"]``, and adds any cautions to ``resources["notes"]``.
"""

import functools
import re
from collections.abc import Mapping
from typing import Any

from jinja2 import FileSystemLoader
from markupsafe import Markup
from nbconvert.exporters import Exporter, TemplateExporter
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers.python import PythonLexer

from lccmaint.pipeline import excel, word
from lccmaint.pipeline.pandoc import TEMPLATES
from lccmaint.pipeline.pictures import MIMES, data_url, plain_ids
from lccmaint.pipeline.typeset import typeset
from lccmaint.report.tables import as_html
from lccmaint.shipped import FONTS

Resources = dict[str, Any]
Files = Mapping[str, bytes]


@functools.cache
def _font(name: str) -> str:
    return data_url((FONTS / name).read_bytes(), "font/woff2")


def _address(file: str, pictures: Files) -> str:
    return data_url(pictures[file], MIMES[file.rpartition(".")[2]])


def _with_pictures(html: str, pictures: Files) -> Markup:
    """pandoc names a picture by its file, and the page must hold it."""
    return Markup(re.sub(r'(?<=<img src=")[\w.]+', lambda name: _address(name[0], pictures), html))


def _drawing(file: str, pictures: Files, number: int) -> Markup:
    """Our own figures go inline, where they get the page's font."""
    svg = re.sub(r"<style.*?</style>", "", pictures[file].decode(), flags=re.DOTALL)
    return Markup(plain_ids(svg, f"f{number}-").removeprefix("<svg"))


class HtmlReport(TemplateExporter):
    """One file with its fonts and figures inside, and no script."""

    def __init__(self) -> None:
        super().__init__(template_file="report.html.j2", default_preprocessors=[])
        self.register_filter("font", _font)
        self.register_filter("address", _address)
        self.register_filter("with_pictures", _with_pictures)
        self.register_filter("drawing", _drawing)
        self.register_filter("table", lambda block: Markup(as_html(block)))
        formatter = HtmlFormatter(noclasses=True, nowrap=True, style="sas")
        self.register_filter(
            "python", lambda code: Markup(highlight(code, PythonLexer(), formatter))
        )

    def _create_environment(self) -> Any:
        environment = super()._create_environment()
        environment.loader = FileSystemLoader(TEMPLATES)  # and none of the user's Jupyter folders
        environment.autoescape = environment.trim_blocks = environment.lstrip_blocks = True
        return environment

    def _preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[Any, Resources]:
        return nb, resources  # nbconvert would copy both, data files and all


class BinaryReport(Exporter):
    def __init__(self) -> None:
        super().__init__(default_preprocessors=[])

    def from_notebook_node(  # type: ignore[override]
        self, nb: NotebookNode, resources: Resources, **options: Any
    ) -> tuple[bytes, Resources]:
        return self.write(resources), resources

    def write(self, resources: Resources) -> bytes:
        raise NotImplementedError


class PdfReport(BinaryReport):
    def write(self, resources: Resources) -> bytes:
        pdf, notes = typeset(resources["report"])
        resources["notes"] += notes
        return pdf


class WordReport(BinaryReport):
    def write(self, resources: Resources) -> bytes:
        return word.document(resources["report"], resources["notes"])


class ExcelReport(BinaryReport):
    def write(self, resources: Resources) -> bytes:
        return excel.workbook(*(resources[key] for key in ("report", "job", "run", "files")))


EXPORTERS: dict[str, Any] = {
    "html": HtmlReport, "pdf": PdfReport, "docx": WordReport, "xlsx": ExcelReport,
}  # fmt: skip
