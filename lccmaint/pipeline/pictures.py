"""The pictures of one report, each checked and kept under a file name made from its content."""

import base64
import binascii
import io
import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

from lccmaint.pipeline.job import sha256

MIMES = {"svg": "image/svg+xml", "png": "image/png", "jpg": "image/jpeg"}
POINTS = {"pt": 1, "in": 72, "cm": 28.35, "mm": 2.835}  # any other unit is a pixel
PIXEL = 0.75
Picture = dict[str, Any]  # its file, and its width and height in points


class Pictures:
    """`local` holds the files that a notebook can name by their path."""

    def __init__(self, local: Mapping[str, bytes]) -> None:
        self.files: dict[str, bytes] = {}
        self._local = local

    def add(self, content: bytes) -> Picture | None:
        """None if it is no picture that we can read."""
        if not (found := _as_svg(content) or _as_bitmap(content)):
            return None
        content, suffix, width, height = found
        file = f"{sha256(content)[:16]}.{suffix}"
        self.files[file] = content
        return {"file": file, "width": round(width, 2), "height": round(height, 2)}

    def find(self, source: str) -> Picture | None:
        """The picture in a ``data:`` address or a local file. Nothing is fetched."""
        if data := re.fullmatch(r"(?s)data:[^,]*?(;base64)?,(.*)", source):
            try:
                content = unquote_to_bytes(data[2])
                return self.add(base64.b64decode(content) if data[1] else content)
            except binascii.Error:
                return None
        name = str(PurePosixPath(unquote(source).replace("\\", "/")))
        return self.add(self._local[name]) if name in self._local else None


def data_url(content: bytes, mime: str) -> str:
    return f"data:{mime};base64,{base64.b64encode(content).decode()}"


def plain_ids(svg: str, prefix: str = "") -> str:
    """A drawing of ours with its ids numbered, which matplotlib makes from unrounded numbers."""
    numbers: dict[str, int] = {}

    def renumber(found: re.Match[str]) -> str:
        return f"{found[1]}{prefix}{numbers.setdefault(found[2], len(numbers))}"

    def in_tag(tag: re.Match[str]) -> str:
        text = re.sub(r'^<g id="[^"]*"', "<g", tag[0])
        return re.sub(r'( id="|href="#|url\(#)([\w.-]+)', renumber, text)

    return re.sub(r"<[^>]+>", in_tag, svg)


def _as_svg(content: bytes) -> tuple[bytes, str, float, float] | None:
    tag = re.search(rb"<svg\b[^>]*>", content[:5000])
    if not tag or not content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return None
    text = tag[0].decode(errors="replace")
    sizes = [
        float(size[1]) * POINTS.get(size[2], PIXEL)
        for name in ("width", "height")
        if (size := re.search(rf"""\s{name}=["'](\d+\.?\d*)([a-z]*)["']""", text))
    ]
    if len(sizes) < 2 and (box := re.search(r"""viewBox=["']([^"']*)""", text)):
        sizes = [PIXEL * float(size) for size in re.findall(r"\d+\.?\d*", box[1])[2:]]
    width, height = sizes if len(sizes) == 2 and all(sizes) else (225, 112.5)
    if "xmlns=" not in text:  # as inside a web page
        content = content.replace(b"<svg", b'<svg xmlns="http://www.w3.org/2000/svg"', 1)
    return content, "svg", width, height


def _as_bitmap(content: bytes) -> tuple[bytes, str, float, float] | None:
    from PIL import Image, ImageOps

    try:
        image = Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "GIF", "WEBP", "BMP"])
        upright = ImageOps.exif_transpose(image)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    # PDF/A has no use for CMYK without a profile, nor Word for the rarer formats.
    suffix = "jpg" if image.format == "JPEG" else "png"
    if image.format not in ("PNG", "JPEG") or image.mode == "CMYK" or upright.size != image.size:
        converted = io.BytesIO()
        mode, kind = ("RGB", "JPEG") if suffix == "jpg" else ("RGBA", "PNG")
        upright.convert(mode).save(converted, kind, quality=90)
        content = converted.getvalue()
    return content, suffix, PIXEL * upright.width, PIXEL * upright.height
