"""What Jupyter shows of a cell, as blocks. What only a browser can show becomes a placeholder."""

import base64
import html
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode

from lccmaint.pipeline.pictures import PIXEL, Pictures, data_url
from lccmaint.report.blocks import MIME
from lccmaint.report.formats import escape

Block = dict[str, Any]
WIDGET = "application/vnd.jupyter.widget-view+json"
WIDGET_STATE = "application/vnd.jupyter.widget-state+json"
PICTURE_TYPES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp")
ANSI = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
WARNING = re.compile(r"(?m)^(?:\S.*:\d+: )(\w*Warning: .*)\n?(?:  .*\n?)?")
# Their timings differ on each run.
PROGRESS_BAR = re.compile(r"(?m)^.*\[\d+:\d\d.*(/s|s/\w+).*\] *$\n?")
FENCED = r"^ {0,3}(?P<fence>```|~~~).*?^ {0,3}(?P=fence)"
# What MathJax takes for a formula, except for amounts such as "$5 and $10". Code is passed over.
FORMULA = re.compile(
    rf"{FENCED}|(?P<ticks>`+).+?(?P=ticks)"
    r"|\$\$(?P<display>.+?)\$\$|\\\\\[(?P<bracketed>.+?)\\\\\]|\\\\\((?P<inline>.+?)\\\\\)"
    r"|(?P<environment>\\begin\{(?P<name>[a-zA-Z]+\*?)\}.*?\\end\{(?P=name)\})|\\."
    r"|\$(?P<dollars>(?=\S)(?:\\.|[^$`\\\n]|\n(?!\n))+?(?<=\S)| [^$`\n]+? )\$(?!\d)"
    r"|(?P<amount>\$(?=\d))",
    re.MULTILINE | re.DOTALL,
)
SOURCE = re.compile(
    r"""!\[[^\]]*\]\(\s*(?:<([^>]+)>|([^\s)]+))|\bsrc\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))"""
    r"|^ {0,3}\[[^\]]+\]:\s*(\S+)",
    re.MULTILINE | re.IGNORECASE,
)


def placeholder(what: str, detail: str = "") -> Block:
    detail = detail and f" ({detail})"
    return {"kind": "missing", "text": f"[Not shown: {what}{detail}]", "lacks": [what]}


class Cells:
    """Turns the cells of one executed notebook into blocks."""

    def __init__(self, notebook: NotebookNode, pictures: Pictures, *, show_code: bool) -> None:
        self._pictures, self._show_code = pictures, show_code
        self._widgets = notebook.metadata.get("widgets", {}).get(WIDGET_STATE, {}).get("state", {})

    def blocks(self, cell: NotebookNode) -> Iterator[Block]:
        if cell.cell_type == "markdown":
            yield from self._markdown(cell.source, cell.get("attachments", {}))
        elif cell.cell_type == "code":
            folded = cell.metadata.get("jupyter", {}).get("source_hidden")
            if self._show_code and cell.source.strip() and not folded:
                yield {"kind": "code", "text": cell.source}
            yield from self._outputs(cell.outputs)
        else:
            yield from _printed(cell.source)

    def _outputs(self, outputs: Iterable[Mapping[str, Any]]) -> Iterator[Block]:
        for output in joined(outputs):
            if "data" in output:
                yield from self._rich(output["data"], output.get("metadata", {}))
            elif output["output_type"] == "error":
                if output["ename"] != "SystemExit":
                    yield from _printed(f"{output['ename']}: {output['evalue']}")
            elif output["name"] == "stdout":
                yield from _printed(output["text"])
            else:
                text = _as_on_screen(output["text"])
                for warning in dict.fromkeys(WARNING.findall(text)):
                    yield {"kind": "warning", "markdown": escape(warning)}
                yield from _printed(PROGRESS_BAR.sub("", WARNING.sub("", text)))

    def _rich(self, data: Mapping[str, Any], metadata: Mapping[str, Any]) -> Iterator[Block]:
        ours = dict(data.get(MIME, {}))
        picture = next((kind for kind in PICTURE_TYPES if kind in data), None)
        # Such as application/vnd.plotly.v1+json.
        special = next((kind for kind in data if not kind.startswith(("text/", "image/"))), "")
        if ours.get("kind") in ("table", "omit", "place"):
            yield ours
        elif ours.get("kind") == "caption":
            return
        elif picture:
            yield self._figure(_decoded(data, picture), ours, metadata.get(picture, metadata))
        elif ours and "text/markdown" in data:
            yield ours | {"markdown": data["text/markdown"]}
        elif WIDGET in data:
            yield from self._widget(data[WIDGET].get("model_id"), ())
        elif special == "application/json":
            yield from _printed(json.dumps(data[special], indent=1, ensure_ascii=False))
        elif re.search("plotly|vega|bokeh|holoviews", special):
            yield placeholder("an interactive chart", "save it as a picture and display that")
        elif "text/html" in data:
            from lccmaint.pipeline.html_tables import split_tables

            for block in split_tables(_tidied(data["text/html"])):
                yield block | {"pictures": self._named_in(block.get("page", ""), {})}
        elif markdown := data.get("text/markdown") or data.get("text/latex"):
            yield from self._markdown(markdown, {})
        elif special:
            yield placeholder("a script" if "javascript" in special else f"output of {special}")
        else:
            yield from _printed(data.get("text/plain", ""))

    def _figure(self, content: bytes, ours: Block, size: Mapping[str, Any]) -> Block:
        if not (picture := self._pictures.add(content)):
            return placeholder("a picture that cannot be read")
        if not ours and isinstance(pixels := size.get("width"), int | float) and pixels > 0:
            scale = PIXEL * pixels / picture["width"]
            picture |= {side: scale * picture[side] for side in ("width", "height")}
        drawn = bool(ours) and picture["file"].endswith(".svg")
        return {"label": "", "caption": ""} | ours | picture | {"kind": "figure", "ours": drawn}

    def _widget(self, key: str, around: tuple[str, ...]) -> Iterator[Block]:
        """A widget's outputs and text as the run left them. Its controls cannot be shown."""
        model = {} if key in around else self._widgets.get(key, {})
        name, state = model.get("model_name", "").removesuffix("Model"), model.get("state", {})
        if name == "Output":
            yield from self._outputs(state.get("outputs", ()))
        elif name in ("HTML", "HTMLMath", "Label"):
            yield from self._rich(
                {f"text/{'plain' if name == 'Label' else 'html'}": state["value"]}, {}
            )
        elif "children" in state:
            for child in state["children"]:
                yield from self._widget(child.removeprefix("IPY_MODEL_"), (*around, key))
        else:
            facts = [name, state.get("description"), state.get("value")]
            detail = ", ".join(str(fact)[:60] for fact in facts if fact not in (None, ""))
            yield placeholder("an interactive widget", detail)

    def _markdown(self, source: str, attachments: Mapping[str, Any]) -> Iterator[Block]:
        source = FORMULA.sub(_on_one_line, _tidied(source))
        start = 0
        parts: list[Block] = []
        pattern = rf"(?ms){FENCED}|^(?P<marks>#{{1,6}}) +(?P<title>[^\n]+)"
        for match in re.finditer(pattern, source):
            if match["marks"]:
                title = re.sub(r"\s+#+$", "", match["title"].strip())
                parts.append({"kind": "prose", "markdown": source[start : match.start()]})
                parts.append({"kind": "heading", "level": len(match["marks"]), "title": title})
                # Alone, a title such as "1. Costs" would be read as a list.
                parts[-1]["markdown"] = re.sub(r"^(\d+)([.)])", r"\1\\\2", title)
                start = match.end()
        for part in [*parts, {"kind": "prose", "markdown": source[start:]}]:
            if (text := part["markdown"]).strip():
                yield part | {"jupyter": True, "pictures": self._named_in(text, attachments)}

    def _named_in(self, text: str, attachments: Mapping[str, Any]) -> dict[str, Any]:
        """The pictures that a text names, under each spelling that pandoc may give the name."""
        found: dict[str, Any] = {}
        for source in (html.unescape("".join(groups)) for groups in SOURCE.findall(text)):
            name = source.removeprefix("attachment:")
            bundle = next((b for k, b in attachments.items() if name in (k, quote(k))), None)
            if bundle and name != source:
                picture = self._pictures.add(_decoded(bundle, next(iter(bundle))))
            else:
                picture = self._pictures.find(source)
            if picture:
                found |= {source: picture, source.replace(" ", "%20"): picture}
        return found


def _tidied(text: str) -> str:
    """Without comments. An SVG in HTML becomes a picture like any other, in which nothing runs."""

    def replace(match: re.Match[str]) -> str:
        if match["svg"]:
            return f'<img src="{data_url(match[0].encode(), "image/svg+xml")}">'
        return "" if match["comment"] else match[0]

    parts = rf"{FENCED}|`[^`\n]+`|(?P<comment><!--.*?-->)|(?P<svg><svg\b.*?</svg>)"
    return re.sub(f"(?ms){parts}", replace, text)


def joined(outputs: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """A kernel cuts printed text into pieces by the clock, and mixes its two streams by it."""
    merged: list[dict[str, Any]] = []
    streams: dict[str, dict[str, Any]] = {}
    for output in outputs:
        if "name" not in output:
            merged.append(dict(output))
            streams = {}
        elif output["name"] in streams:
            streams[output["name"]]["text"] += output["text"]
        else:
            streams[output["name"]] = dict(output)
            place = len(merged) - (output["name"] == "stdout" and len(streams) > 1)
            merged.insert(place, streams[output["name"]])
    return merged


def _decoded(bundle: Mapping[str, Any], kind: str) -> bytes:
    text = bundle[kind]
    try:
        return text.encode() if text.lstrip().startswith("<") else base64.b64decode(text)
    except ValueError:
        return b""


def _on_one_line(match: re.Match[str]) -> str:
    """Markdown would take a line of a formula for a list or a heading, which Jupyter prevents."""
    display = match["display"] or match["bracketed"] or match["environment"]
    if not (tex := display or match["inline"] or match["dollars"]):
        return "&#36;" if match["amount"] else match[0]
    tex = " ".join(re.sub(r"(?<!\\)%.*\n|(?<=\n)[ \t]*>", " ", tex).split())
    return f"$${tex}$$" if display else f"${tex}$"


def _as_on_screen(text: str) -> str:
    """Colours dropped, and backspaces and carriage returns carried out."""
    lines = []
    for line in ANSI.sub("", text).split("\n"):
        shown: list[str] = []
        place = 0
        for piece in re.split(r"([\r\b])", line):
            if piece == "\r":
                place = 0
            elif piece == "\b":
                place = max(0, place - 1)
                del shown[place : place + 1]
            else:
                shown[place : place + len(piece)] = piece
                place += len(piece)
        lines.append(re.sub(r"[\0-\x1f\x7f-\x9f]", "", "".join(shown).expandtabs()))
    return "\n".join(lines)


def _printed(text: str) -> Iterator[Block]:
    if text := _as_on_screen(text).rstrip():
        yield {"kind": "printed", "text": text}
