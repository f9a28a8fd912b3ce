"""The tables in a notebook's HTML output, such as those of pandas, as tables of our own."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from bs4 import BeautifulSoup, Tag
from PIL import ImageColor

from lccmaint.report.tables import lay_out

CUT = "\0"
MOST_SPAN = 1000


def split_tables(page: str) -> Iterator[dict[str, Any]]:
    """Blocks for each table of plain text, and for the HTML around them."""
    soup = BeautifulSoup(page.replace(CUT, ""), "html.parser")
    colours = _colours("".join(style.extract().string or "" for style in soup.find_all("style")))
    tables = []
    for table in soup.find_all("table"):
        simple = not table.find(["table", "img", "script", "iframe"])
        if simple and table.find(["th", "td"]) and not table.find_parent("table"):
            tables.append(_table(table, colours))
            table.replace_with(CUT)
    for number, part in enumerate(str(soup).split(CUT)):
        if re.sub(r"</?div\b[^>]*>", "", part).strip():
            yield {"kind": "prose", "page": part}
        yield from tables[number : number + 1]


def _colours(css: str) -> dict[str, str]:
    """By id, a pale shade of the background that a pandas Styler gives a cell."""
    found: dict[str, str] = {}
    for selectors, colour in re.findall(r"([^{}]+)\{[^{}]*?background(?:-color)?:\s*([^;}]+)", css):
        with contextlib.suppress(ValueError):
            shade = (round(170 + part / 3) for part in ImageColor.getrgb(colour.strip())[:3])
            tint = "#" + bytes(shade).hex()
            found |= dict.fromkeys(re.findall(r"#([\w-]+)\s*(?:,|$)", selectors), tint)
    return found


def _span(cell: Tag, name: str) -> range:
    count = str(cell.get(name, ""))
    return range(min(max(int(count), 1), MOST_SPAN) if count.isdecimal() else 1)


def _table(table: Tag, colours: dict[str, str]) -> dict[str, Any]:
    lines = table.find_all("tr") or [table]
    grid: dict[tuple[int, int], str] = {}
    heads, fills = 0, {}
    for row, line in enumerate(lines):
        heads += row == heads and (line.find_parent("thead") is not None or not line.find("td"))
        column = 0
        for cell in line.find_all(["th", "td"]):
            while (row, column) in grid:
                column += 1
            if row >= heads and (colour := colours.get(str(cell.get("id")))):
                fills[f"{row - heads},{column}"] = colour
            text = " ".join(cell.get_text(" ").split())
            for down in _span(cell, "rowspan"):
                for across in _span(cell, "colspan"):
                    # A heading stands over each of its columns, but a value is there only once.
                    grid[row + down, column + across] = text if row < heads or not across else ""
    width = 1 + max(column for _, column in grid)
    columns = [[grid.get((row, n), "") for row in range(len(lines))] for n in range(width)]
    names = [" / ".join(filter(None, dict.fromkeys(column[:heads]))) for column in columns]
    block = lay_out({str(n): column[heads:] for n, column in enumerate(columns)})
    caption = table.caption.get_text(" ", strip=True) if table.caption else ""
    return block | {"columns": names, "label": "", "caption": caption, "fills": fills}
