"""A report's blocks to PDF/A with Typst. Text reaches Typst as data, never as its markup."""

import datetime
import functools
import json
import re
import tempfile
from pathlib import Path
from typing import Any

import typst

from lccmaint.pipeline.job import StudyError
from lccmaint.shipped import FONTS

TEMPLATES = Path(__file__).parent / "templates"
LINE = 112  # about as many characters of a table fit across the page
GUTTER = 2.6
NO_GLYPH = re.compile(r"could not be displayed|\.notdef")
# Whatever is not Latin, Greek, Cyrillic, punctuation or mathematics.
FOREIGN = re.compile("[^\n\t -~\u00a0-\u024f\u0300-\u04ff\u1e00-\u1eff\u2010-\u22ff]")


def column_widths(table: dict[str, Any]) -> dict[str, Any]:
    """Share the line out as a browser would: words stay whole, and long text wraps first."""
    least, most = [], []
    for number, heading in enumerate(table["columns"]):
        cells = [row[number] for row in table["rows"]]
        words = [word for text in cells for word in text.split(" ")]
        # Headings are bold, and so a little wider.
        longest = max([1.1 * len(word) for word in heading.split(" ")] + list(map(len, words)))
        least.append(min(longest, 34) + GUTTER)
        most.append(max([1.1 * len(heading), *map(len, cells)]) + GUTTER)
    spare = LINE - sum(least)
    if spare <= 0:
        return {"widths": least, "scale": LINE / sum(least), "share": 1}
    if sum(most) <= LINE:
        return {"widths": most, "scale": 1, "share": min(1, max(0.6, 1.25 * sum(most) / LINE))}
    widths, wanting = list(least), sorted(range(len(most)), key=lambda n: most[n] - least[n])
    for done, n in enumerate(wanting):
        weights = [(most[m] - least[m]) ** 0.5 for m in wanting[done:]]
        extra = min(most[n] - least[n], spare * weights[0] / sum(weights))
        widths[n] += extra
        spare -= extra
    return {"widths": widths, "scale": 1, "share": 1}


@functools.cache
def _fonts(*, system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=system, font_paths=[FONTS])


def typeset(report: dict[str, Any]) -> tuple[bytes, list[str]]:
    """The PDF, and cautions about letters that the shipped fonts lack."""
    moment = datetime.datetime.fromisoformat(report["date"]).replace(tzinfo=datetime.UTC)
    texts, pictures, blocks = {}, {}, []
    for number, block in enumerate(report["blocks"]):
        block = {key: value for key, value in block.items() if key not in ("html", "markdown")}
        if block["kind"] == "figure":
            block["file"] = f"{number}.{block['suffix']}"
            content = block.pop("content")
            if block["suffix"] == "svg":
                texts[block["file"]] = content.decode()
            else:
                pictures[block["file"]] = content
        elif block["kind"] == "table":
            block |= column_widths(block)
        blocks.append(block)
    texts["report.json"] = json.dumps(report | {"blocks": blocks}, ensure_ascii=False)
    # Typst checks the letters of the text for PDF/A, so it is told those of the figures too.
    drawn = "".join(text for name, text in texts.items() if name.endswith(".svg"))
    letters = "".join(sorted(set(re.findall(r"[^\0-~]", drawn))))

    def compile_with(*, system: bool, spell: bool = False) -> bytes:
        def fit(text: str) -> str:
            return FOREIGN.sub(lambda m: f"[U+{ord(m[0]):04X}]", text) if spell else text

        with tempfile.TemporaryDirectory(prefix="lccmaint-") as root:
            files = {name: fit(text).encode("utf-8", "replace") for name, text in texts.items()}
            files["report.typ"] = (TEMPLATES / "report.typ").read_bytes()
            for name, content in (files | pictures).items():
                Path(root, name).write_bytes(content)
            return typst.compile(
                Path(root, "report.typ"),
                root=Path(root),
                font_paths=_fonts(system=system),
                sys_inputs={"letters": fit(letters)},
                pdf_standards=["a-2u"],
                timestamp=moment,
            )

    attempts = [
        ({"system": False}, ""),
        (
            {"system": True},
            "some letters are set in a font of this system, "
            "so another machine may give another PDF",
        ),
        (
            {"system": False, "spell": True},
            "no font here has some of the letters, so the PDF shows their codes, such as "
            "[U+6C34]; install a font that has them (Noto Sans) and use --force",
        ),
    ]
    for settings, note in attempts:
        try:
            return compile_with(**settings), [note] if note else []
        except typst.TypstError as error:
            failure = str(error)
            if not NO_GLYPH.search(failure):
                break
    raise StudyError(f"the PDF cannot be typeset: {failure}")
