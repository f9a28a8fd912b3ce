"""nbconvert exporters for the two formats. Neither needs TeX, a browser or the network."""

import base64
import functools
import importlib.util
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader
from markupsafe import Markup
from nbconvert.exporters import Exporter, TemplateExporter
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers.python import PythonLexer

from lccmaint.pipeline.job import StudyError
from lccmaint.pipeline.outline import Block
from lccmaint.pipeline.typeset import TEMPLATES, typeset
from lccmaint.report.tables import as_html
from lccmaint.shipped import FONTS

Resources = dict[str, Any]


def convert_markdown(blocks: list[Block]) -> None:
    """Give each block of Markdown its `html` and `typst`, in one call of pandoc."""
    prose = [block for block in blocks if "markdown" in block]
    # The bundled pandoc, by path: pypandoc itself would prefer a newer one on the system.
    package = importlib.util.find_spec("pypandoc")
    assert package and package.origin
    pandoc = (
        Path(package.origin).parent
        / "files"
        / ("pandoc.exe" if sys.platform == "win32" else "pandoc")
    )
    done = subprocess.run(
        [pandoc, "lua", "-E", TEMPLATES / "markdown.lua"],
        input=json.dumps([block["markdown"] for block in prose]).encode(),
        capture_output=True,
    )
    if done.returncode:
        raise StudyError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()}")
    converted = json.loads(done.stdout)
    if converted["unreadable"]:
        raise StudyError(f"this formula cannot be typeset: {converted['unreadable'][0].strip()}")
    for block, text in zip(prose, converted["texts"], strict=True):
        block.update(text)


def _data_url(content: bytes, mime: str) -> str:
    return f"data:{mime};base64,{base64.b64encode(content).decode()}"


@functools.cache
def _font(name: str) -> str:
    return _data_url((FONTS / name).read_bytes(), "font/woff2")


def _picture(block: Block, number: int) -> Markup:
    """Our own figures go inline, where they get the page's font. Any other is an inert image."""
    if not block["ours"]:
        return Markup('<img alt="Figure" src="{}">').format(
            _data_url(block["content"], block["mime"])
        )

    def own_ids(tag: re.Match[str]) -> str:
        text = re.sub(r'^<g id="[^"]*"', "<g", tag[0])
        return re.sub(r'( id="|href="#|url\(#)', rf"\1f{number}-", text)

    svg = re.sub(r"<style.*?</style>", "", block["content"].decode(), flags=re.DOTALL)
    return Markup(re.sub(r"<[^>]+>", own_ids, svg))


class HtmlReport(TemplateExporter):
    """One file with its fonts and figures inside, and no script."""

    def __init__(self) -> None:
        super().__init__(template_file="report.html.j2", default_preprocessors=[])
        self.register_filter("font", _font)
        self.register_filter("picture", _picture)
        self.register_filter("table", lambda block: Markup(as_html(block)))
        formatter = HtmlFormatter(noclasses=True, nowrap=True)
        self.register_filter(
            "python", lambda code: Markup(highlight(code, PythonLexer(), formatter))
        )

    def _create_environment(self) -> Any:
        environment = super()._create_environment()
        environment.loader = FileSystemLoader(TEMPLATES)  # and none of the user's Jupyter folders
        environment.autoescape = environment.trim_blocks = environment.lstrip_blocks = True
        return environment


class PdfReport(Exporter):
    """PDF/A, typeset by Typst. Any cautions are left in ``resources["notes"]``."""

    def __init__(self) -> None:
        super().__init__(default_preprocessors=[])

    def from_notebook_node(  # type: ignore[override]
        self, nb: NotebookNode, resources: Resources | None = None, **options: Any
    ) -> tuple[bytes, Resources]:
        resources = self._init_resources(resources)
        pdf, resources["notes"] = typeset(resources["report"])
        return pdf, resources
