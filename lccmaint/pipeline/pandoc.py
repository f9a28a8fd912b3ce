"""Finding a pandoc that runs on this machine, and converting a report's prose with it."""

import functools
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lccmaint.pipeline.job import StudyError

TEMPLATES = Path(__file__).parent / "templates"
OLDEST = (3, 6)


class Pandoc(NamedTuple):
    path: Path
    described: str  # for the manifest, so without the path


def bundled() -> Path | None:
    """By path, because pypandoc itself would prefer a newer one on the system."""
    package = importlib.util.find_spec("pypandoc")
    name = "pandoc.exe" if sys.platform == "win32" else "pandoc"
    return Path(package.origin).parent / "files" / name if package and package.origin else None


@functools.cache
def find() -> Pandoc:
    """The bundled pandoc, or one on PATH where that cannot run, as on Apple Silicon."""
    # Windows would look in the working folder first, which may be a stranger's report.
    folders = [each for each in os.get_exec_path() if Path(each).is_absolute()]
    others = [(shutil.which(Path(folder, "pandoc.exe" if os.name == "nt" else "pandoc")), "on PATH")
              for folder in folders]  # fmt: skip
    old = ""
    for path, origin in [(bundled(), "bundled"), *others]:
        if path and (version := _version(Path(path))):
            if tuple(map(int, version.split("."))) >= OLDEST:
                return Pandoc(Path(path), f"{version} ({origin})")
            old = f" (the one there is {version})"
    raise StudyError(
        "the bundled pandoc does not run on this machine, and there is no pandoc "
        f"{OLDEST[0]}.{OLDEST[1]} or later on PATH{old}. Install one with `brew install pandoc` or "
        "`conda install -c conda-forge pandoc`, or from https://pandoc.org/installing.html. "
        "`--format none` needs no pandoc"
    )


def _version(path: Path) -> str | None:
    try:
        done = subprocess.run([path, "--version"], capture_output=True, timeout=120)
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.match(rb"pandoc\S* (\d+(\.\d+)+)", done.stdout)
    return found[1].decode() if found and not done.returncode else None


def run(words: Sequence[Any], data: Any, folder: Path | None = None) -> bytes:
    """What pandoc writes when it is given `data` as JSON."""
    done = subprocess.run(
        [find().path, *words],
        input=json.dumps(data, ensure_ascii=False).encode("utf-8", "replace"),
        capture_output=True,
        cwd=folder,
    )
    if done.returncode:
        raise StudyError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def convert(blocks: Sequence[dict[str, Any]], formats: Sequence[str]) -> None:
    """Give each block of Markdown or HTML its form in each format, and a list of what it `lacks`.

    The forms are ``html``, ``typst`` and, for Word, pandoc's own ``tree``.
    """
    prose = [block for block in blocks if "markdown" in block or "page" in block]
    keys = ("markdown", "page", "jupyter", "pictures")
    request = {
        "wanted": dict.fromkeys(formats, True),
        "texts": [{key: block[key] for key in keys if key in block} for block in prose],
    }
    converted = json.loads(run(["lua", "-E", TEMPLATES / "markdown.lua"], request))
    for block, forms in zip(prose, converted, strict=True):
        block.update(forms)
