"""Fitting a table across a printed page, for the PDF and for Word."""

from typing import Any

from lccmaint.report.formats import SPACE

LINE = 112  # about as many characters of a table fit across the page
GUTTER = 2.6
SMALLEST = 0.8  # of the type, below which a table is cut into parts
Table = dict[str, Any]


def fitted(table: Table, line: float = LINE) -> list[Table]:
    """The table in parts that are legible, each with `widths`, `scale` and `share` of the line."""
    least = _extents(table)[0]
    if sum(least) > line:
        # Our value, in brackets, goes under the printed one.
        rows = [[cell.replace(f"{SPACE}(", "\n(") for cell in row] for row in table["rows"]]
        table = table | {"rows": rows}
        least = _extents(table)[0]
    room = line / SMALLEST - least[0]
    goal = sum(least[1:]) / -(-sum(least[1:]) // room) if len(least) > 1 else 0
    groups: list[list[int]] = [[]]
    for column in range(1, len(least)):
        used = sum(least[n] for n in groups[-1])
        if used >= goal or used + least[column] > room:
            groups.append([])
        groups[-1].append(column)
    parts = [_columns(table, [0, *group]) for group in groups]
    for part in parts[1:]:
        part |= {"label": "", "caption": f"{table['label'] or 'The table above'}, further columns."}
    return [part | _widths(*_extents(part), line) for part in parts]


def _columns(table: Table, kept: list[int]) -> Table:
    fills = table.get("fills", {})
    return table | {
        "columns": [table["columns"][n] for n in kept],
        "align": [table["align"][n] for n in kept],
        "rows": [[row[n] for n in kept] for row in table["rows"]],
        "fills": {
            f"{row},{kept.index(int(column))}": colour
            for (row, _, column), colour in ((key.partition(","), fills[key]) for key in fills)
            if int(column) in kept
        },
    }


def _extents(table: Table) -> tuple[list[float], list[float]]:
    """The width of each column with every line broken, and with none."""
    least, most = [], []
    for number, heading in enumerate(table["columns"]):
        lines = [text for row in table["rows"] for text in row[number].split("\n")]
        words = [len(word) for text in lines for word in text.split(" ")]
        # Headings are bold, and so a little wider.
        longest = max([1.1 * len(word) for word in heading.split(" ")] + words)
        least.append(min(longest, 34) + GUTTER)
        most.append(max([1.1 * len(heading), *map(len, lines)]) + GUTTER)
    return least, most


def _widths(least: list[float], most: list[float], line: float) -> dict[str, Any]:
    """Share the line out as a browser would: words stay whole, and long text wraps first."""
    spare = line - sum(least)
    if spare <= 0:
        return {"widths": least, "scale": line / sum(least), "share": 1}
    if sum(most) <= line:
        return {"widths": most, "scale": 1, "share": min(1, max(0.6, 1.25 * sum(most) / line))}
    widths, wanting = list(least), sorted(range(len(most)), key=lambda n: most[n] - least[n])
    for done, n in enumerate(wanting):
        weights = [(most[m] - least[m]) ** 0.5 for m in wanting[done:]]
        extra = min(most[n] - least[n], spare * weights[0] / sum(weights))
        widths[n] += extra
        spare -= extra
    return {"widths": widths, "scale": 1, "share": 1}
