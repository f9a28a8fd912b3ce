"""Copy the published studies' PDFs from reports/ to reports/published/, which is committed.

A PDF is copied only if its numbers have changed, so that rewording a notebook adds no megabytes to
the history. With --all, as for a release, each is copied and the README's picture is redrawn.
"""

import io
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from lccmaint.report.claims import count
from lccmaint.shipped import PARAMS, ROOT

PUBLISHED = ROOT / "reports" / "published"
NUMBERS = PUBLISHED / "numbers.json"
PICTURE = ROOT / "docs" / "report.png"


def numbers(folder: Path) -> dict[str, Any]:
    """What a committed PDF must still be right about: its headline and its verdicts."""
    stored = json.loads((folder / "results.json").read_bytes())
    headline = stored["results"]["headline"].items()
    rounded = {key: f"{x:.4g}" if isinstance(x, float) else x for key, x in headline}
    return {"headline": rounded, "verdicts": count(stored["claims"])}


def draw_picture() -> None:
    from PIL import Image, ImageOps
    from pypdf import PdfReader

    pdf = PUBLISHED / "discounted_replacement.pdf"
    texts = [page.extract_text() for page in PdfReader(pdf).pages]
    last = next(number for number, text in enumerate(texts, 1) if "The paper's Table 2." in text)
    pages = []
    for number in map(str, (1, last)):
        command = ["pdftoppm", "-png", "-r", "90", "-f", number, "-l", number, str(pdf)]
        picture = subprocess.run(command, capture_output=True, check=True).stdout
        pages.append(ImageOps.expand(Image.open(io.BytesIO(picture)), 2, "#d5dce3"))
    sheet = Image.new("RGB", (2 * pages[0].width, pages[0].height))
    for place, page in enumerate(pages):
        sheet.paste(page, (place * page.width, 0))
    sheet.quantize(128).save(PICTURE, optimize=True)


def publish(*, everything: bool) -> None:
    before = {} if everything else json.loads(NUMBERS.read_bytes())
    names = sorted(study.stem for study in (PARAMS / "published").glob("*.yaml"))
    now = {name: numbers(ROOT / "reports" / name) for name in names}
    for name in names:
        if now[name] != before.get(name):
            print(
                shutil.copyfile(ROOT / "reports" / name / "report.pdf", PUBLISHED / f"{name}.pdf")
            )
    NUMBERS.write_bytes(json.dumps(now, indent=1).encode() + b"\n")
    if everything:
        draw_picture()


if __name__ == "__main__":
    publish(everything="--all" in sys.argv)
