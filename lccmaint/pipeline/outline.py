"""An executed notebook as the list of blocks that both formats lay out."""

import base64
import re
from collections.abc import Iterator, Mapping
from typing import Any

from nbconvert.filters import strip_ansi
from nbformat import NotebookNode

from lccmaint.report.blocks import EXERCISE, INTERACTIVE, LESSON, MIME, SOLUTION
from lccmaint.report.formats import escape
from lccmaint.report.tables import lay_out

Block = dict[str, Any]
PICTURES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg"}


def outline(notebook: NotebookNode, *, show_code: bool) -> tuple[str, list[Block]]:
    """The notebook's own title, and its blocks with a place for the contents after the answer."""
    blocks: list[Block] = []
    subject = ""
    omitted_level = 0
    hidden = {INTERACTIVE} if show_code else {INTERACTIVE, LESSON, EXERCISE, SOLUTION}
    for cell in notebook.cells:
        if not hidden.isdisjoint(cell.metadata.get("tags", ())):
            continue
        for block in _cell_blocks(cell, show_code):
            level = block.get("level", 0)
            if level == 1 and not subject and not any("level" in each for each in blocks):
                subject = block["title"]
            elif omitted_level and not 0 < level <= omitted_level:
                continue
            elif block["kind"] == "omit":
                start = max((n for n, each in enumerate(blocks) if "level" in each), default=None)
                if start is not None:
                    omitted_level = blocks[start]["level"]
                    del blocks[start:]
            else:
                omitted_level = 0
                blocks.append(block)
    blocks = _gather_first_page(blocks)
    blocks.append({"kind": "heading", "level": 2, "title": "Provenance", "markdown": "Provenance"})
    blocks[-1]["new_page"] = True
    sections = [n for n, block in enumerate(blocks) if 0 < block.get("level", 0) <= 2]
    answer = next((n for n, block in enumerate(blocks) if block["kind"] == "answer"), None)
    place = sections[0] if answer is None else next(n for n in sections if n > answer)
    if len(sections) > 3:
        blocks.insert(place, {"kind": "contents"})
    _number_headings(blocks)
    return subject, blocks


def _gather_first_page(blocks: list[Block]) -> list[Block]:
    """Move the first page to the place kept for it, with every caution under the answer."""
    page = [block for block in blocks if block.get("first_page")]
    if not page:
        return [block for block in blocks if block["kind"] != "place"]
    page += [block for block in blocks if block["kind"] == "warning" and block not in page]
    moved = [block in page or block["kind"] == "place" for block in blocks]
    place = next(n for n, b in enumerate(blocks) if b.get("first_page") or b["kind"] == "place")
    once = {block.get("markdown", id(block)): block for block in page}
    order = {"answer": 0, "prose": 1, "warning": 2}
    page = [each | {"first_page": True} for each in once.values()]
    page.sort(key=lambda block: order.get(block["kind"], 3))
    before = [block for block, gone in zip(blocks[:place], moved, strict=False) if not gone]
    after = [block for block, gone in zip(blocks[place:], moved[place:], strict=True) if not gone]
    return before + page + after


def _number_headings(blocks: list[Block]) -> None:
    section = subsection = 0
    for block in (block for block in blocks if block["kind"] == "heading"):
        block["depth"] = min(max(block["level"] - 1, 1), 3) if section else 1
        if block["depth"] == 1:
            section, subsection = section + 1, 0
        subsection += block["depth"] == 2
        block["number"] = (f"{section}", f"{section}.{subsection}", "")[block["depth"] - 1]


def _cell_blocks(cell: NotebookNode, show_code: bool) -> Iterator[Block]:
    if cell.cell_type == "markdown":
        yield from _markdown(cell.source)
        for data in cell.get("attachments", {}).values():
            yield from _rich(data)
    elif cell.cell_type == "code":
        folded = cell.metadata.get("jupyter", {}).get("source_hidden")
        if show_code and cell.source.strip() and not folded:
            yield {"kind": "code", "text": cell.source}
        for output in _joined(cell.outputs):
            if "data" in output:
                yield from _rich(output["data"])
            elif output["output_type"] == "error":
                yield {"kind": "printed", "text": f"{output['ename']}: {output['evalue']}"}
            elif output["name"] == "stdout":
                yield {"kind": "printed", "text": strip_ansi(output["text"]).rstrip()}
            else:
                # The rest of standard error is progress bars and the like, which differ each run.
                for warning in dict.fromkeys(re.findall(r"\w*Warning: .*", output["text"])):
                    yield {"kind": "warning", "markdown": escape(warning)}


def _joined(outputs: list[NotebookNode]) -> list[dict[str, Any]]:
    """A kernel cuts printed text into pieces by the clock."""
    joined: list[dict[str, Any]] = []
    for output in outputs:
        if joined and "name" in output and joined[-1].get("name") == output.name:
            joined[-1]["text"] += output.text
        else:
            joined.append(dict(output))
    return joined


def _markdown(source: str) -> Iterator[Block]:
    start = 0
    for match in re.finditer(r"(?ms)^(```|~~~).*?^\1|^(#{1,6}) +([^\n]+)", source):
        if match[2]:
            if text := source[start : match.start()].strip():
                yield {"kind": "prose", "markdown": text}
            title = match[3].strip()
            yield {"kind": "heading", "level": len(match[2]), "title": title, "markdown": title}
            start = match.end()
    if text := source[start:].strip("\n"):
        yield {"kind": "prose", "markdown": text}


def _rich(data: Mapping[str, Any]) -> Iterator[Block]:
    block = dict(data.get(MIME, {}))
    picture = next((kind for kind in PICTURES if kind in data), None)
    if block.get("kind") in ("table", "omit", "place"):
        yield block
    elif block.get("kind") == "caption":
        return
    elif picture:
        content = (
            data[picture].encode() if picture.endswith("xml") else base64.b64decode(data[picture])
        )
        yield {"label": "", "caption": "", "ours": bool(block)} | block | {
            "kind": "figure", "mime": picture, "suffix": PICTURES[picture], "content": content,
        }  # fmt: skip
    elif markdown := data.get("text/markdown") or data.get("text/latex"):
        yield {"kind": "prose"} | block | {"markdown": markdown}
    elif "<table" in data.get("text/html", ""):
        yield from _html_tables(data["text/html"])
    elif "text/plain" in data:
        yield {"kind": "printed", "text": strip_ansi(data["text/plain"])}


def _html_tables(page: str) -> Iterator[Block]:
    """The tables that pandas shows in a user's own notebook, as text."""
    from bs4 import BeautifulSoup

    for table in BeautifulSoup(page, "html.parser").find_all("table"):
        grid: dict[tuple[int, int], str] = {}
        lines = table.find_all("tr")
        for row, line in enumerate(lines):
            column = 0
            for cell in line.find_all(["th", "td"]):
                while (row, column) in grid:
                    column += 1
                for down in range(int(str(cell.get("rowspan", "1")))):
                    for across in range(int(str(cell.get("colspan", "1")))):
                        grid[row + down, column + across] = cell.get_text(" ", strip=True)
        if grid:
            width = 1 + max(column for _, column in grid)
            head, *rows = ([grid.get((r, c), "") for c in range(width)] for r in range(len(lines)))
            block = lay_out({str(c): [row[c] for row in rows] for c in range(width)})
            yield block | {"columns": head, "label": "", "caption": ""}
