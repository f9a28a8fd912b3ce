"""A PDF that carries its inputs, as a report folder. It may come from a stranger."""

import contextlib
import dataclasses
import io
import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline.folder import MANIFEST, Folder
from lccmaint.pipeline.job import sha256
from lccmaint.pipeline.scratch import scratch_folder

MOST_BYTES = 500_000_000
MOST_FILES = 10_000


def read_pdf(content: bytes) -> Any:
    """A pypdf reader, which limits what a stream may unpack to. Its log is silenced."""
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    return PdfReader(io.BytesIO(content))


@contextlib.contextmanager
def unpacked(path: Path) -> Iterator[Folder]:
    """A temporary folder with the attachments, and the PDF itself as report.pdf."""
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{path} is larger than the {MOST_BYTES:,} bytes allowed")
    pdf = path.read_bytes()
    if not pdf.startswith(b"%PDF"):
        raise InputError(f"{path} is neither a report folder nor a PDF")
    files = _attachments(path, pdf)
    if MANIFEST not in files:
        raise InputError(
            f"{path} does not carry its inputs, so it cannot be checked alone. Verify its report "
            "folder, or ask for a PDF made with --attach-inputs"
        )
    with scratch_folder() as scratch:
        root = scratch / "output"
        try:
            for place, content in [*files.items(), ("report.pdf", pdf)]:
                (root / place).parent.mkdir(parents=True, exist_ok=True)
                with (root / place).open("xb") as stream:
                    stream.write(content)
            folder = Folder.open(root)
        except OSError as error:
            raise InputError(f"{path}: cannot unpack {place}: {error.strerror}") from None
        except InputError as error:
            raise InputError(str(error).replace(str(root), str(path))) from None
        outputs = folder.manifest["outputs"] | {"report.pdf": sha256(pdf)}
        yield dataclasses.replace(folder, manifest=folder.manifest | {"outputs": outputs})


def _attachments(path: Path, pdf: bytes) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    size = 0
    try:
        for attachment in read_pdf(pdf).attachment_list:
            name = attachment.name
            if name in files or not _stays_inside(name):
                raise InputError(f"{path} has an attachment that lccmaint never writes: {name}")
            files[name] = attachment.content
            size += len(files[name])
            if size > MOST_BYTES or len(files) > MOST_FILES:
                raise InputError(f"{path} has more or larger attachments than are allowed")
    except InputError:
        raise
    except Exception as error:  # a damaged PDF can make pypdf raise anything
        raise InputError(f"{path} cannot be read as a PDF: {error}") from None
    return files


def _stays_inside(name: str) -> bool:
    barred = "\\\0" + ":" * (os.name == "nt")
    # Windows drops the dots and spaces at the end of a name.
    return all(part.strip(". ") for part in name.split("/")) and not set(barred) & set(name)
