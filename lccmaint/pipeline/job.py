"""A job: one report to make. It holds all that it needs, so it can travel to another machine."""

import dataclasses
import functools
import hashlib
import importlib.metadata
import json
import platform
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from lccmaint import __version__
from lccmaint.shipped import PACKAGE

# What a result or a page can depend on.
PACKAGES = (
    "ipykernel", "ipython", "matplotlib", "nbclient", "nbconvert", "numpy", "openpyxl", "pandas",
    "papermill", "pydantic", "pypandoc-binary", "python-calamine", "pyyaml", "scipy", "typst",
)  # fmt: skip
Value = TypeVar("Value")
Printer = Callable[[str], None]
Progress = dict[str, str]  # each running study, and where in its notebook it is


class StudyError(Exception):
    """A study could not be made. `notebook` is as far as it ran."""

    def __init__(self, message: str, status: int = 1, notebook: bytes | None = None) -> None:
        super().__init__(message, status, notebook)
        self.message, self.status, self.notebook = message, status, notebook

    def __str__(self) -> str:
        return self.message


@dataclasses.dataclass(frozen=True)
class Options:
    formats: tuple[str, ...] = ("html", "pdf")
    show_code: bool = False
    date: str | None = None  # for reports whose parameters give none; today if None
    timeout: float = 1800
    attach_inputs: bool = False
    strict: bool = False
    recorded: dict[str, Any] | None = None  # the manifest of the run that verify repeats


@dataclasses.dataclass(frozen=True)
class Job:
    name: str  # of the report folder
    notebook: str  # a shipped notebook's key, or the file name of the user's own
    source: bytes  # the notebook
    given: dict[str, Any]  # what papermill injects
    described: list[dict[str, Any]]  # every parameter, with its unit and origin
    inputs: dict[str, bytes]  # the folder inputs/, in which <name>.yaml repeats the run
    software: str
    needs: tuple[str, ...] = ()  # reports whose results it reads
    borrowed: str = ""  # the caution on defaults or example values that the answer rests on
    cautions: tuple[str, ...] = ()  # for the report, which its notebook cannot know of

    @property
    def own(self) -> bool:
        """Whether the notebook is the user's."""
        return self.notebook.lower().endswith(".ipynb")

    @property
    def parameters(self) -> dict[str, Any]:
        return {row["key"]: row["value"] for row in self.described}

    @functools.cached_property
    def hashes(self) -> dict[str, str]:
        return {name: sha256(content) for name, content in sorted(self.inputs.items())}

    def fingerprint(self, options: Options) -> str:
        return fingerprint(self.hashes, source_hash(self.source), self.software, options.show_code)


def fingerprint(inputs: dict[str, str], notebook: str, software: str, show_code: bool) -> str:
    """One hash over those of the inputs, the notebook and our code. It is part of the format."""
    return sha256(json.dumps([inputs, notebook, software, show_code], sort_keys=True).encode())


def under_inputs(files: Mapping[str, Value]) -> dict[str, Value]:
    """A job's inputs or their hashes, by their paths in the report folder."""
    return {f"inputs/{name}": files[name] for name in sorted(files)}


def cell_text(notebook: bytes, kind: str) -> str:
    """The source of all the notebook's cells of this type."""
    cells = json.loads(notebook)["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == kind)


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@functools.lru_cache(maxsize=16)
def source_hash(notebook: bytes) -> str:
    """SHA-256 of the JSON list of each cell's [type, tags, source]. Outputs do not count."""
    cells = [
        [cell["cell_type"], cell.get("metadata", {}).get("tags", []), "".join(cell["source"])]
        for cell in json.loads(notebook)["cells"]
    ]
    return sha256(json.dumps(cells).encode())


@functools.cache
def software_hash() -> str:
    """SHA-256 of our code, claims and templates, since a checkout changes between versions."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*")):
        suffixes = (".py", ".yaml", ".typ", ".j2", ".css", ".lua")
        if name.endswith(suffixes) and not name.startswith("data/"):
            content = (PACKAGE / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(f"{name}\0{sha256(content)}\0".encode())
    return digest.hexdigest()


@functools.cache
def environment() -> dict[str, str]:
    return {
        "lccmaint": __version__,
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
    } | {name: importlib.metadata.version(name) for name in PACKAGES}
