"""What a user's own notebook takes: the keys of its parameters cell, and the files beside it."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any
from urllib.parse import unquote

from pydantic import TypeAdapter, ValidationError

from lccmaint.errors import InputError
from lccmaint.report.schemas.base import Study, parameter, refuse_unknown
from lccmaint.report.schemas.fields import NUMBER, read_share
from lccmaint.report.yamlfile import Unquoted

EXTRA_FILES = "extra_files"
MOST_FILES = 1000
PICTURE = re.compile(r"""!\[[^\]]*\]\(\s*(?:<([^>]+)>|([^)\s]+))|<img[^>]*\ssrc=["']?([^"'>]+)""")
CODE = (".py", ".pyc", ".pyw", ".pyd", ".so", ".ipy", ".ipynb")
Locate = Callable[[str], Path]


class Computed(str):
    """The source of a default that only the kernel can evaluate."""


class OwnSchema:
    """Stands in for a `Study` class, whose own methods would clash with the user's names.

    Each key takes the kind of value that its default is. One named like a key of the title block
    also fills that block if its value suits it.
    """

    def __init__(self, defaults: dict[str, Any], heading: str) -> None:
        self.defaults, self.heading = defaults, heading
        declared = {key: parameter(value, key) for key, value in defaults.items()}
        self.model_fields = Study.model_fields | declared

    def has_required_keys(self) -> bool:
        return False

    def read(self, values: Mapping[str, Any], locate: Locate | None = None) -> Study:
        """The title block."""
        refuse_unknown(values, self.model_fields)
        block = {key: value for key, value in values.items() if key not in self.defaults}
        for key in self.defaults.keys() & Study.model_fields.keys():
            value = values.get(key, self.defaults[key])
            try:
                if not isinstance(value, Computed) and Study.read({key: value}, locate):
                    block[key] = value
            except InputError:
                pass
        return Study.read({"title": self.heading} | block, locate)

    def given(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values of the notebook's own keys, each of its default's kind."""
        found, problems = {}, []
        for key in (key for key in self.defaults if key in values):
            default = self.defaults[key]
            if default is None and key in Study.model_fields and values[key] is not None:
                default = ""
            try:
                found[key] = _like(default, values[key])
            except InputError as error:
                problems.append(f"{key}: {error}")
        if problems:
            raise InputError("\n".join(problems))
        return found

    def describe(self, block: Study, given: Mapping[str, Any]) -> list[dict[str, Any]]:
        """As `Study.describe`. A key that the title block could not use is listed beside it."""
        rows = block.describe(given.keys())
        for key, default in self.defaults.items():
            if key in block.model_fields_set and not isinstance(default, Computed):
                continue
            value = given.get(key, default)
            rows.append(
                {"key": f"{key} (in the notebook)" if key in Study.model_fields else key}
                | {"meaning": key, "value": value, "words": str(value), "unit": "", "used": True}
                | {"origin": "given" if key in given else "default", "reason": ""}
            )
        return rows


def _like(default: Any, value: Any) -> Any:
    if type(default) in (int, float):
        return _numeric(value)
    if type(default) not in (bool, str):
        return _as_written(value)
    try:
        return type(default)(TypeAdapter(type(default)).validate_python(value))
    except ValidationError:
        wanted = "true or false" if isinstance(default, bool) else "text"
        raise InputError(f"must be {wanted}; got {'nothing' if value is None else value}") from None


def _numeric(value: Any) -> int | float:
    whole = type(value) is int or (isinstance(value, str) and re.fullmatch(r"[+-]?\d+", value))
    return int(value) if whole else read_share(value)


def _as_written(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_written(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_written(item) for item in value]
    if not isinstance(value, Unquoted):
        return value
    if NUMBER.fullmatch(value.replace(",", "").rstrip("% ")):
        return _numeric(value)
    return {"true": True, "false": False}.get(value.lower(), str(value))


def names_in(value: Any, key: str) -> list[str]:
    """A key's one name, or list of names."""
    names = [value] if isinstance(value, str) else value or []
    if not isinstance(names, list | tuple) or not all(isinstance(n, str) and n for n in names):
        raise InputError(f"{key}: must be a name, or a list of names; got {value}")
    return [str(name) for name in names]


def is_inside(name: str) -> bool:
    """Whether a path stays below the folder that it is relative to."""
    path = PurePosixPath(name.replace("\\", "/"))
    return not (path.is_absolute() or PureWindowsPath(name).drive or ".." in path.parts)


def is_code(name: str) -> bool:
    return name.lower().rstrip(". ").endswith(CODE)


def pictures_in(markdown: str) -> list[str]:
    names = ("".join(groups).strip() for groups in PICTURE.findall(markdown))
    return [name for name in map(unquote, names) if is_inside(name) and ":" not in name]


def expand(entries: Any, folder: Path) -> list[str]:
    """The files that `extra_files` names, one by one, relative to the notebook's folder."""
    found: list[str] = []
    for entry in names_in(entries, EXTRA_FILES):
        if not is_inside(entry):
            raise InputError(
                f"{EXTRA_FILES}: {entry} is outside the notebook's folder. Copy it there, or "
                "give its path as the value of a parameter"
            )
        files = [path.relative_to(folder).as_posix() for path in _matches(entry, folder)]
        if not files:
            raise InputError(
                f"{EXTRA_FILES}: there is no file {folder / entry} (these paths are relative to "
                "the notebook)"
            )
        found += files
        if len(found) > MOST_FILES:
            raise InputError(f"{EXTRA_FILES}: {entry} makes more than {MOST_FILES:,} files")
    return found


def _matches(entry: str, folder: Path) -> Iterator[Path]:
    """A file, a module by its name, all in a folder, or those that fit a pattern."""
    entry = entry.replace("\\", "/")
    named = [path for path in (folder / entry, folder / f"{entry}.py") if path.exists()]
    for match in named[:1] or sorted(folder.glob(re.sub(r"\*+", "*", entry))):
        for path in [match, *sorted(match.rglob("*"))]:
            hidden = any(
                part.startswith((".", "__pycache__")) for part in path.relative_to(match).parts
            )
            if path.is_file() and not hidden:
                yield path
