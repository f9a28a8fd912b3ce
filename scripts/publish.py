"""Copy the published studies' PDFs from reports/ to reports/published/, which is committed.

Also redraws the README's picture, two pages of the first report, if pdftoppm is there.
"""

import io
import shutil
import subprocess
from pathlib import Path

from PIL import Image, ImageOps
from pypdf import PdfReader

from lccmaint.shipped import PARAMS, ROOT

PUBLISHED = ROOT / "reports" / "published"
PICTURE = ROOT / "docs" / "report.png"


def draw_page(pdf: Path, number: int) -> Image.Image:
    command = ["pdftoppm", "-png", "-r", "90", "-f", str(number), "-l", str(number), str(pdf)]
    page = Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))
    return ImageOps.expand(page, 2, "#d5dce3")


PUBLISHED.mkdir(exist_ok=True)
for study in sorted((PARAMS / "published").glob("*.yaml")):
    print(
        shutil.copyfile(
            ROOT / "reports" / study.stem / "report.pdf", PUBLISHED / f"{study.stem}.pdf"
        )
    )

if shutil.which("pdftoppm"):
    pdf = PUBLISHED / "discounted_replacement.pdf"
    texts = [page.extract_text() for page in PdfReader(pdf).pages]
    chart = next(number for number, text in enumerate(texts, 1) if "Figure 11." in text)
    pages = [draw_page(pdf, number) for number in (1, chart)]
    sheet = Image.new("RGB", (2 * pages[0].width, pages[0].height))
    for place, page in enumerate(pages):
        sheet.paste(page, (place * page.width, 0))
    sheet.quantize(128).save(PICTURE, optimize=True)
else:
    print(f"{PICTURE} is left as it is: pdftoppm is not installed")
