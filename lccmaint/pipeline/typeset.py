"""A report's blocks to PDF/A with Typst. Text reaches Typst as data, never as its markup."""

import datetime
import functools
import json
import mimetypes
import re
from collections.abc import Mapping
from typing import Any

import typst

from lccmaint.pipeline.cells import Block, placeholder
from lccmaint.pipeline.job import StudyError
from lccmaint.pipeline.pandoc import TEMPLATES
from lccmaint.pipeline.scratch import scratch_folder
from lccmaint.pipeline.widths import fitted
from lccmaint.shipped import FONTS

NO_GLYPH = re.compile(r"could not be displayed|\.notdef|private use|disallowed codepoint")
# Whatever is not Latin, Greek, Cyrillic, punctuation or mathematics.
FOREIGN = re.compile("[^\n\t -~\u00a0-\u024f\u0300-\u04ff\u1e00-\u1eff\u2010-\u22ff]")
SYSTEM_FONT = (
    "some letters are set in a font of this system, so another machine may give another PDF"
)
NO_FONT = (
    "no font here has some of the letters, so the PDF shows their codes, such as [U+6C34]; "
    "install a font that has them (Noto Sans) and use --force"
)
# Not the system's table, which differs from one machine to the next.
TYPES = mimetypes.MimeTypes()
UNUSED = ("html", "markdown", "page", "tree", "pictures", "words")


@functools.cache
def _fonts(*, system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=system, font_paths=[FONTS])


def _compile(files: Mapping[str, bytes], *, system: bool = False, **options: Any) -> Any:
    """Typeset ``main.typ``, which can read only the other files given."""
    with scratch_folder() as root:
        for name, content in files.items():
            (root / name).write_bytes(content)
        fonts = _fonts(system=system)
        return typst.compile(root / "main.typ", root=root, font_paths=fonts, **options)


def as_png(svg: bytes, width: float) -> bytes | None:
    """A drawing of this width in points, for Word. None if it cannot be read."""
    page = "#set page(width: auto, height: auto, margin: 0pt, fill: none)\n"
    source = f'{page}#set text(font: "Source Sans 3")\n#image("a.svg", width: {width}pt)'
    foreign = bool(FOREIGN.search(svg.decode(errors="replace").replace("\r", "")))
    try:
        files = {"main.typ": source.encode(), "a.svg": svg}
        return _compile(files, system=foreign, format="png", ppi=220)
    except typst.TypstError:
        return None


def typeset(report: dict[str, Any]) -> tuple[bytes, list[str]]:
    """The PDF, and cautions about what it could not show."""
    try:
        return _with_any_font(report, report["blocks"])
    except typst.TypstError:
        broken = _broken(report, report["blocks"])
    what = "a part that cannot be typeset"
    blocks = [
        block | placeholder(what, block.get("words", block.get("caption", ""))[:2000])
        if any(block is each for each in broken)
        else block
        for block in report["blocks"]
    ]
    caution = f"The PDF lacks {what}. A placeholder marks its place: see the HTML."
    try:
        pdf, notes = _with_any_font(report, [{"kind": "warning", "text": caution}, *blocks])
    except typst.TypstError as error:
        raise StudyError(f"the PDF cannot be typeset: {error}") from None
    return pdf, [*notes, caution]


def _broken(report: dict[str, Any], blocks: list[Block]) -> list[Block]:
    """The blocks that Typst refuses, found by halving."""
    try:
        _pdf(report | {"attachments": {}, "logo": None}, blocks, spell=True)
    except typst.TypstError:
        half = len(blocks) // 2
        return _broken(report, blocks[:half]) + _broken(report, blocks[half:]) if half else blocks
    return []


def _with_any_font(report: dict[str, Any], blocks: list[Block]) -> tuple[bytes, list[str]]:
    for system, notes in [(False, []), (True, [SYSTEM_FONT])]:
        try:
            return _pdf(report, blocks, system=system), notes
        except typst.TypstError as error:
            if not system and not NO_GLYPH.search(str(error)):
                raise
    return _pdf(report, blocks, spell=True), [NO_FONT]


def _pdf(
    report: dict[str, Any], blocks: list[Block], *, system: bool = False, spell: bool = False
) -> bytes:
    """With `spell`, letters that our fonts may lack are replaced by their codes."""

    def fit(text: str) -> str:
        return FOREIGN.sub(lambda m: f"[U+{ord(m[0]):04X}]", text) if spell else text

    def as_json(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    files = {"main.typ": (TEMPLATES / "report.typ").read_bytes(), **report["pictures"]}
    # Typst checks the letters of the text for PDF/A, so it is told those of the figures too.
    letters: set[str] = set()
    for name in (name for name in report["pictures"] if name.endswith(".svg")):
        drawing = fit(files[name].decode("utf-8-sig", "replace").replace("\r", ""))
        files[name] = drawing.encode()
        letters.update(re.findall(r"[^\0-~]", drawing))
    attached = []
    for number, (name, content) in enumerate(report["attachments"].items()):
        files[f"{number}.attached"] = content
        attached.append([name, TYPES.guess_type(name)[0] or "application/octet-stream"])
    laid_out = [
        {key: value for key, value in part.items() if key not in UNUSED}
        for block in blocks
        for part in (fitted(block) if block["kind"] == "table" else [block])
    ]
    data = {key: value for key, value in report.items() if key not in ("pictures", "attachments")}
    data |= {"blocks": laid_out, "letters": "".join(sorted(letters))}
    files["report.json"] = fit(as_json(data)).encode("utf-8", "replace")
    files["attached.json"] = as_json(attached).encode("utf-8", "replace")
    return _compile(
        files,
        system=system,
        pdf_standards=["a-3u" if attached else "a-2u"],
        timestamp=datetime.datetime.fromisoformat(report["date"]).replace(tzinfo=datetime.UTC),
    )
