"""An executed notebook as the list of blocks that every format lays out."""

import re

from nbformat import NotebookNode

from lccmaint.pipeline.cells import Block, Cells
from lccmaint.pipeline.pictures import Pictures
from lccmaint.report.blocks import EXERCISE, INTERACTIVE, LESSON, SOLUTION


def outline(
    notebook: NotebookNode, pictures: Pictures, *, show_code: bool
) -> tuple[str, list[Block]]:
    """The notebook's own title, and its blocks with a place for the contents after the answer."""
    cells = Cells(notebook, pictures, show_code=show_code)
    blocks: list[Block] = []
    subject = ""
    omitted_level = 0
    hidden = {INTERACTIVE} if show_code else {INTERACTIVE, LESSON, EXERCISE, SOLUTION}
    for cell in notebook.cells:
        if not hidden.isdisjoint(cell.metadata.get("tags", ())):
            continue
        for block in cells.blocks(cell):
            level = block.get("level", 0)
            if level == 1 and not subject and not any("level" in each for each in blocks):
                subject = block["title"]
            elif omitted_level and not 0 < level <= omitted_level:
                blocks += filter(_stays, [block])
            elif block["kind"] == "omit":
                start = max((n for n, each in enumerate(blocks) if "level" in each), default=None)
                if start is not None:
                    omitted_level = blocks[start]["level"]
                    blocks[start:] = filter(_stays, blocks[start:])
            else:
                omitted_level = 0
                blocks.append(block)
    blocks = _gather_first_page(blocks)
    blocks.append({"kind": "heading", "level": 2, "title": "Provenance", "markdown": "Provenance"})
    blocks[-1]["last"] = True
    sections = [n for n, block in enumerate(blocks) if 0 < block.get("level", 0) <= 2]
    answer = next((n for n, block in enumerate(blocks) if block["kind"] == "answer"), None)
    place = sections[0] if answer is None else next(n for n in sections if n > answer)
    if first := [n for n, block in enumerate(blocks) if block.get("first_page")]:
        for block in blocks[: first[0]]:  # the question and its source
            block["first_page"] = True
    if len(sections) > 3:
        blocks.insert(place, {"kind": "contents"})
    _number_headings(blocks)
    return subject, blocks


def _stays(block: Block) -> bool:
    """Cautions and the first page outlive a section that is dropped."""
    return block["kind"] == "warning" or bool(block.get("first_page"))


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
        # The author may have typed the same number.
        typed = rf"^{re.escape(block['number'])}(\\?[.)])? +(?=\S)"
        block["markdown"] = re.sub(typed, "", block["markdown"])
