"""Whether a file of a report shows what a rerun's does. The file may come from a stranger.

Another processor changes the last digits of a result, and so the bytes. Files are therefore
compared piece by piece, with the tolerance of the results on each number in them.
"""

import html
import io
import itertools
import json
import math
import re
import zipfile
from collections.abc import Callable, Iterator

from lccmaint.pipeline.attached import read_pdf
from lccmaint.pipeline.pictures import plain_ids

# An optimum's place is only as sharp as the square root of the arithmetic, about 1e-8.
RELATIVE = 1e-6
# For results that are zero but for rounding, such as the residual of an equation.
ABSOLUTE = 1e-9
NUMBER = re.compile(r"([-−]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+−]?[0-9]+)?)")
# What a PDF derives from its own unrounded content.
DERIVED = re.compile(r'<xmpMM:\w+ID>[^<]*|/(Length|Size) \d+|"results.json": "\w+"')
MOST_UNPACKED = 1_000_000_000
Reader = Callable[[str, bytes], Iterator[str]]


def difference(name: str, stored: bytes, again: bytes, read: Reader) -> str | None:
    """The first difference in words, or None. `read` is `everything` or `words`."""
    if stored == again:
        return None
    try:
        for old, new in itertools.zip_longest(read(name, stored), read(name, again), fillvalue=""):
            if old != new and (found := _in_text(old, new)):
                return found
    except Exception:  # a damaged file can make its reader raise anything
        return "it cannot be read"
    return None


def mentions(name: str, content: bytes, text: str) -> bool:
    """Whether the text is among the words of the file."""
    try:
        return any(text in piece for piece in words(name, content))
    except Exception:
        return False


def everything(name: str, content: bytes) -> Iterator[str]:
    """All that the file holds, unpacked."""
    if name.endswith(".pdf"):
        yield from _pdf_objects(content)
    elif name.endswith((".docx", ".xlsx")):
        yield from itertools.chain.from_iterable(_parts(content))
    elif name.endswith(".ipynb"):
        from lccmaint.pipeline.cells import joined

        for cell in json.loads(content)["cells"]:
            outputs = [
                each | {"text": "".join(each.get("text", ""))} for each in cell.get("outputs", ())
            ]
            yield plain_ids(json.dumps([cell["source"], joined(outputs)]).replace('\\"', '"'))
    else:
        text = content.decode("utf-8-sig", "surrogateescape")
        yield plain_ids(text) if name.endswith(".svg") else text


def words(name: str, content: bytes) -> Iterator[str]:
    """The words and numbers that the file shows. These do not vary with package versions."""
    if name.endswith(".pdf"):
        text = " ".join(page.extract_text() for page in read_pdf(content).pages)
    elif name.endswith(".docx"):
        text = _without_tags("".join(xml for part, xml in _parts(content) if part.endswith(".xml")))
    elif name.endswith((".html", ".svg")):
        text = _without_tags(content.decode(errors="replace"))
    elif name.endswith(".ipynb"):
        cells = json.loads(content)["cells"]
        outputs = (each.get("data", {}) for cell in cells for each in cell.get("outputs", ()))
        texts = [*(cell["source"] for cell in cells), *(d.get("text/plain", "") for d in outputs)]
        text = " ".join(map("".join, texts))
    else:
        yield from everything(name, content)
        return
    yield " ".join(text.split())


def _without_tags(markup: str) -> str:
    return html.unescape(re.sub(r"<style>[^<]*|<[^<>]*>", " ", markup))


def _parts(content: bytes) -> Iterator[tuple[str, str]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED:
            raise ValueError("too large")
        for entry in archive.infolist():
            yield entry.filename, archive.read(entry).decode(errors="surrogateescape")


def _pdf_objects(content: bytes) -> Iterator[str]:
    from pypdf.generic import DictionaryObject

    pdf = read_pdf(content)
    yield str(pdf.trailer.raw_get("/Root").idnum)
    numbers = {number for table in pdf.xref.values() for number in table} | set(pdf.xref_objStm)
    for number in sorted(numbers - {0}):
        item, written = pdf.get_object(number), io.BytesIO()
        if hasattr(item, "get_data"):
            written.write(item.get_data())
            item = DictionaryObject(item)
        item.write_to_stream(written)
        yield DERIVED.sub("", written.getvalue().decode("latin-1"))


def _in_text(old: str, new: str) -> str | None:
    before, after = NUMBER.split(old), NUMBER.split(new)
    for place, (one, other) in enumerate(itertools.zip_longest(before, after)):
        if one == other or (place % 2 and one and other and _close(one, other)):
            continue
        pairs = zip(one or "", other or "", strict=False)
        same = sum(1 for _ in itertools.takewhile(lambda pair: pair[0] == pair[1], pairs))
        quoted = []
        for text, parts in ((old, before), (new, after)):
            start = sum(map(len, parts[:place])) + same
            quoted.append(" ".join(text[max(0, start - 25) : start + 25].split()))
        return "it has '{}' where the rerun has '{}'".format(*quoted)
    return None


def _close(*numbers: str) -> bool:
    one, other = (float(text.replace("−", "-")) for text in numbers)
    return math.isfinite(one) and math.isclose(one, other, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
