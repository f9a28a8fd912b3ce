"""Reading a report folder, which may come from a stranger: no link is followed, nothing is run."""

import dataclasses
import hashlib
import json
import os
import re
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline.provenance import FORMAT, MANIFEST

MOST_BYTES = 200_000_000  # of a file that is read whole
TEXTS = ("title", "date", "fingerprint", "parameter_file", "software")
TABLES = ("notebook", "environment", "inputs", "outputs")


def is_plain_file(path: Path) -> bool:
    """Not a link, which could lead anywhere, nor a pipe or device, which could never end."""
    try:
        return stat.S_ISREG(path.lstat().st_mode)
    except (FileNotFoundError, NotADirectoryError):
        return False


def is_litter(name: str) -> bool:
    """What Finder, Explorer or Office leaves behind in a folder that someone has looked at."""
    pattern = r"\.DS_Store|(eh)?Thumbs\.db|desktop\.ini|\._.+|~\$.+|\.~lock\..+#"
    return bool(re.fullmatch(pattern, name.rpartition("/")[2], re.IGNORECASE))


def walk(folder: Path, prefix: str = "") -> Iterator[str]:
    """Every entry below the folder that is not itself a real folder."""
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.is_dir(follow_symlinks=False):
            yield from walk(Path(entry), f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name


def _read_json(folder: Path, name: str) -> dict[str, Any]:
    path = folder / name
    if not is_plain_file(path):
        raise InputError(f"{folder} is not a report folder of lccmaint: it has no file {name}")
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{path} is too large to have been written by lccmaint")
    try:
        content = json.loads(path.read_bytes())
        version = content["format"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged, or was not written by lccmaint") from None
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{path} has format {version}, newer than the format {FORMAT} that this lccmaint "
            "reads: upgrade lccmaint"
        )
    if version != FORMAT:
        raise InputError(f"{path} is damaged: its format is {version!r}")
    return content


@dataclasses.dataclass(frozen=True)
class Folder:
    path: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, path: Path) -> "Folder":
        if not path.is_dir():
            raise InputError(f"{path}: there is no such file or folder")
        if not is_plain_file(path / MANIFEST) and (inner := sorted(path.glob(f"*/{MANIFEST}"))):
            raise InputError(f"{path} is not a report folder, but holds some: {inner[0].parent}")
        manifest = _read_json(path, MANIFEST)
        sound = (
            manifest.get("tool") == "lccmaint"
            and all(isinstance(manifest.get(key), str) for key in TEXTS)
            and all(isinstance(manifest.get(key), dict) for key in TABLES)
            and all(isinstance(text, str) for key in TABLES for text in manifest[key].values())
            and manifest["notebook"].keys() >= {"name", "sha256"}
            and isinstance(manifest.get("pandoc", ""), str)
            and "results.json" in manifest["outputs"]
            and manifest["parameter_file"] in manifest["inputs"]
        )
        if not sound:
            raise InputError(f"{path / MANIFEST} is damaged, or was not written by lccmaint")
        return cls(path, manifest)

    @property
    def hashes(self) -> dict[str, str]:
        return self.manifest["inputs"] | self.manifest["outputs"]

    def results(self) -> dict[str, Any]:
        content = _read_json(self.path, "results.json")
        claims = content.get("claims")
        if not (
            all(isinstance(content.get(key), dict) for key in ("parameters", "results"))
            and isinstance(claims, list)
            and all(
                isinstance(c, dict) and c.keys() >= {"id", "computed", "verdict"} for c in claims
            )
        ):
            raise InputError(f"{self.path / 'results.json'} is damaged")
        return content

    def read(self, name: str) -> bytes:
        """The content of a listed file that is not among the `altered`."""
        if (self.path / name).stat().st_size > MOST_BYTES:
            raise InputError(f"{name} is too large to have been written by lccmaint")
        return (self.path / name).read_bytes()

    def extra(self) -> list[str]:
        known = {MANIFEST, *self.hashes}
        return [name for name in walk(self.path) if name not in known]

    def altered(self) -> dict[str, str]:
        """The listed files that are `missing` or `changed`."""
        # Only what the walk finds is opened, so a name in the manifest cannot lead outside.
        present = set(walk(self.path))
        found = {}
        for name, digest in self.hashes.items():
            if name not in present:
                found[name] = "missing"
            elif not is_plain_file(self.path / name) or hash_file(self.path / name) != digest:
                found[name] = "changed"
        return found


def hash_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
