"""`init`: a working folder with the notebooks and parameter files."""

from pathlib import Path

from lccmaint.errors import InputError
from lccmaint.shipped import NOTEBOOKS, PARAMS, ROOT


def copy_starter(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files written, and those that were there with other content and are left alone."""
    written, kept = [], []
    try:
        for source in sorted([*NOTEBOOKS.glob("*.ipynb"), *PARAMS.glob("*/*.*")]):
            target = folder / source.relative_to(ROOT)
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(source.read_bytes())
                written.append(target)
            elif target.read_bytes() != source.read_bytes():
                kept.append(target)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return written, kept
