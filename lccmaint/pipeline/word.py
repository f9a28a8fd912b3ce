"""report.docx: the same blocks as the PDF, written by pandoc and then given our styles."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader

from lccmaint.pipeline import pandoc
from lccmaint.pipeline.cells import Block, placeholder
from lccmaint.pipeline.scratch import scratch_folder
from lccmaint.pipeline.typeset import as_png
from lccmaint.pipeline.widths import fitted
from lccmaint.report.tables import is_alert
from lccmaint.report.xlsx import RELATIONS, zipped

Node = dict[str, Any]  # an element of pandoc's tree
PLAIN: list[Any] = ["", [], []]  # no id, classes or attributes
LINE = 468  # points
LETTERS = 94  # of a table across that line, even where Calibri is replaced by a wider font
# Twentieths of a point.
PAPERS = {"A4": (11906, 16838), "Letter": (12240, 15840)}
PARTS: Any = Environment(
    loader=FileSystemLoader(pandoc.TEMPLATES), autoescape=True, trim_blocks=True
)


def document(report: dict[str, Any], notes: list[str]) -> bytes:
    parts: Any = PARTS.get_template("word.xml.j2").module
    blocks = report["blocks"]
    version = json.loads(next(b["tree"] for b in blocks if "tree" in b))["pandoc-api-version"]
    body = [*_title_block(report), *(n for b in blocks for n in _nodes(b, blocks, parts))]
    with scratch_folder() as folder:
        body = _with_bitmaps(body, report["pictures"], folder, notes)
        tree = {"pandoc-api-version": version, "meta": {}, "blocks": body}
        # The data folder is the empty one, so that no reference.docx of the user's is taken up.
        content = pandoc.run(["-f", "json", "-t", "docx", "-o", "-", "--data-dir=."], tree, folder)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}

    def change(name: str, pattern: str, new: str) -> None:
        files[name] = re.sub(pattern, lambda _: new, files[name].decode(), count=1).encode()

    section = parts.section(*PAPERS[report["paper"]], 20 * LINE)
    change("word/document.xml", r"(?s)<w:sectPr>.*</w:sectPr>|<w:sectPr ?/>", section)
    change("word/numbering.xml", "(?=<w:num )", parts.heading_numbers())
    change("word/settings.xml", "(?=<w:rsids>)", parts.compatibility())
    link = f'<Relationship Id="footer" Type="{RELATIONS}/footer" Target="footer1.xml"/>'
    change("word/_rels/document.xml.rels", "(?=</Relationships>)", link)
    change("[Content_Types].xml", "(?=</Types>)", parts.footer_type())
    own = {
        "word/styles.xml": parts.styles(),
        "word/footer1.xml": parts.footer(report),
        "docProps/core.xml": parts.properties(report),
    }
    return zipped(files | {name: text.encode("utf-8", "replace") for name, text in own.items()})


def _node(kind: str, content: Any = None) -> Node:
    return {"t": kind} if content is None else {"t": kind, "c": content}


def _words(text: str, style: str = "") -> list[Node]:
    lines = [node for line in text.split("\n") for node in (_node("LineBreak"), _node("Str", line))]
    return [_node("Span", [_style(style), lines[1:]])] if style else lines[1:]


def _style(name: str) -> list[Any]:
    return ["", [], [["custom-style", name]]]


def _paragraph(style: str, inlines: list[Node]) -> Node:
    return _node("Div", [_style(style), [_node("Para", inlines)]])


def _image(picture: dict[str, Any], width: float, alt: str) -> Node:
    return _node(
        "Image", [["", [], [["width", f"{width:.0f}pt"]]], _words(alt), [picture["file"], ""]]
    )


def _title_block(report: dict[str, Any]) -> Iterator[Node]:
    if logo := report["logo"]:
        yield _paragraph("Logo", [_image(logo, logo["width"], "Logo")])
    for style, key in [
        ("Organisation", "organisation"),
        ("Subtitle", "subject"),
        ("Title", "title"),
    ]:
        if report[key]:
            yield _paragraph(style, _words(report[key]))
    yield _paragraph("Date", _words("  ·  ".join(": ".join(pair) for pair in report["details"])))
    if report["sign_off"]:
        roles, names = zip(*report["sign_off"], strict=True)
        rows = [names, ["Signature and date\n"] * len(roles)]
        shape = {"widths": [1] * len(roles), "align": ["left"] * len(roles), "share": 1, "scale": 1}
        yield _table({"columns": roles, "rows": rows, **shape})


def _nodes(block: Block, blocks: list[Block], parts: Any) -> Iterator[Node]:
    kind = block["kind"]
    tree = json.loads(block["tree"])["blocks"] if "tree" in block else []
    if kind == "heading":
        title = tree[0]["c"] if tree and tree[0]["t"] == "Para" else _words(block["title"])
        name = f"section-{block['number']}" if block["number"] else ""
        yield _node("Header", [block["depth"], [name, [], []], title])
    elif kind == "contents":
        listed = [each for each in blocks if each["kind"] == "heading" and each["number"]]
        yield _node("RawBlock", ["openxml", parts.contents(listed)])
    elif kind == "table":
        for part in fitted(block, LETTERS):
            yield from _caption(part, "Table Caption", parts)
            yield _table(part)
            yield _paragraph("After Table", _words(" "))
    elif kind == "figure":
        width = min(block["width"], LINE, 560 * block["width"] / block["height"])
        yield _paragraph("Figure", [_image(block, width, block["caption"] or "Figure")])
        yield from _caption(block, "caption", parts)
    elif kind in ("code", "printed"):
        yield _node("CodeBlock", [PLAIN, block["text"]])
    elif kind == "hashes":
        for name, digest in block["rows"]:
            yield _paragraph("Table Text", [*_words(f"{name}\n"), _node("Code", [PLAIN, digest])])
    elif kind == "prose":
        yield from tree
    else:
        content = [_node("Para", _words(block["text"]))] if "text" in block else tree
        yield _node("Div", [_style("Answer" if kind == "answer" else "Caution"), content])


def _caption(block: Block, style: str, parts: Any) -> Iterator[Node]:
    """Its number is a field, so that Word can renumber it and refer to it."""
    label = block["label"] and [
        _node("RawInline", ["openxml", parts.label(*block["label"].split())])
    ]
    if label or block["caption"]:
        yield _paragraph(style, [*label, *_words(block["caption"])])


def _table(table: dict[str, Any]) -> Node:
    style = "Table Text" if table["scale"] > 0.95 else "Table Small"
    default = _node("AlignDefault")

    def row(cells: list[str]) -> list[Any]:
        texts = [
            _words(cell, "Alert" if is_alert(cell, name) else "")
            for cell, name in zip(cells, table["columns"], strict=True)
        ]
        return [PLAIN, [[PLAIN, default, 1, 1, [_paragraph(style, text)]] for text in texts]]

    share = table["share"] / sum(table["widths"])
    columns = [
        [_node(f"Align{side.title()}"), _node("ColWidth", share * width)]
        for side, width in zip(table["align"], table["widths"], strict=True)
    ]
    head = [row(table["columns"])] if any(table["columns"]) else []
    body = [PLAIN, 0, [], list(map(row, table["rows"]))]
    return _node("Table", [PLAIN, [None, []], columns, [PLAIN, head], [body], [PLAIN, []]])


def _with_bitmaps(tree: Any, pictures: dict[str, bytes], folder: Path, notes: list[str]) -> Any:
    """Put each picture in `folder`. Drawings become PNG, which every version of Word shows."""
    if isinstance(tree, list):
        return [_with_bitmaps(item, pictures, folder, notes) for item in tree]
    if not isinstance(tree, dict) or "c" not in tree:
        return tree
    if tree["t"] != "Image":
        return tree | {"c": _with_bitmaps(tree["c"], pictures, folder, notes)}
    attributes, alt, (file, _) = tree["c"]
    content: bytes | None = pictures[file]
    if file.endswith(".svg"):
        width = float(dict(attributes[2])["width"].removesuffix("pt"))
        file, content = f"{file}.png", as_png(pictures[file], width)
    if content is None:
        notes.append("The Word file lacks a drawing that cannot be read; a placeholder marks it.")
        return _words(placeholder("a drawing that cannot be read")["text"], "Alert")[0]
    (folder / file).write_bytes(content)
    return _node("Image", [attributes, alt, [file, ""]])
