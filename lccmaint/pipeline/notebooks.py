"""Which notebook a parameter file names, and the schema that its keys are held to."""

import ast
import contextlib
import dataclasses
import functools
import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, create_model

from lccmaint.errors import InputError
from lccmaint.pipeline.job import source_hash
from lccmaint.report.given import assignments
from lccmaint.report.schemas import released_schema, schema_for
from lccmaint.report.schemas.base import Study, parameter
from lccmaint.report.schemas.fields import NUMBER, read_share
from lccmaint.report.yamlfile import Unquoted
from lccmaint.shipped import FROZEN, KEYS, notebook_path


@dataclasses.dataclass(frozen=True)
class Notebook:
    name: str
    source: bytes
    schema: type[Study]
    folder: Path | None = None  # of the user's own notebook
    edits: dict[str, Any] = dataclasses.field(default_factory=dict)  # made in its parameters cell
    typed: bool = True  # whether the schema is one of ours, which knows its data files


def find_notebook(name: Any, folder: Path) -> Notebook:
    if not isinstance(name, str):
        raise InputError(
            f"notebook: is required; choose from {', '.join(KEYS)}, or give the path of an .ipynb"
        )
    if name.lower().endswith(".ipynb"):
        return own_notebook(folder / name.replace("\\", "/"))
    return _shipped(str(name))


@functools.cache
def _shipped(key: str) -> Notebook:
    schema = schema_for(key)
    return Notebook(key, notebook_path(key).read_bytes(), schema)


def edited_copies(keys: Collection[str]) -> Iterator[str]:
    """Someone who has edited a notebook that `init` gave them may expect its key to run it."""
    for installed in (notebook_path(key) for key in KEYS if key in keys):
        copy = Path("notebooks", installed.name)
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            if source_hash(copy.read_bytes()) != source_hash(installed.read_bytes()):
                yield (
                    f"{copy} differs from the installed notebook, which is the one that runs. To "
                    "run your copy, give its path as `notebook:`."
                )


def own_notebook(path: Path) -> Notebook:
    """A copy of a shipped notebook keeps its schema. Any other takes its parameters cell's keys."""
    try:
        source = path.read_bytes()
        cells = [
            (cell["cell_type"], cell["metadata"].get("tags", ()), "".join(cell["source"]))
            for cell in json.loads(source)["cells"]
        ]
    except OSError as error:
        raise InputError(f"notebook: cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"notebook: {path} is not a Jupyter notebook of format 4") from None
    declared = next((text for kind, tags, text in cells if "parameters" in tags), "")
    try:
        defaults = {key: ast.literal_eval(node) for key, node in assignments(declared).items()}
        json.dumps(defaults, allow_nan=False)
    except (SyntaxError, ValueError, TypeError):
        raise InputError(
            f"notebook: the parameters cell of {path} may only give plain values to names, such "
            "as cost = 30_000; compute in a later cell"
        ) from None
    code = "\n".join(text for kind, _, text in cells if kind == "code")
    if schema := _shipped_schema(code):
        fields = schema.model_fields
        edits = {k: v for k, v in defaults.items() if k not in fields or v != fields[k].default}
        return Notebook(path.name, source, schema, path.parent, edits)
    prose = "\n".join(text for kind, _, text in cells if kind == "markdown")
    heading = re.search(r"^# (.{1,300})", prose, re.MULTILINE)
    defaults = {"title": heading[1] if heading else path.stem} | defaults
    return Notebook(path.name, source, _schema_like(defaults), path.parent, typed=False)


def _shipped_schema(code: str) -> type[Study] | None:
    """The schema of the study that the notebook hands to `Report`, if it hands one."""
    if match := re.search(r"""Report\(globals\(\), ["'](\w+)["']\)""", code):
        return released_schema(match[1])
    match = re.search(r"from lccmaint\.studies import (\w+) as study\b", code)
    return schema_for(match[1]) if match and "Report(globals(), study)" in code else None


def released_notebook(key: str, sha256: str) -> Notebook | None:
    """The notebook with this key and hash, if an earlier release shipped it."""
    for path in (FROZEN / "notebooks").glob("*.ipynb"):
        if path.stem.partition("_")[2] == key and source_hash(path.read_bytes()) == sha256:
            return Notebook(key, path.read_bytes(), released_schema(key))
    return None


def _schema_like(defaults: dict[str, Any]) -> type[Study]:
    """Each key takes the kind of value that its default is."""
    kinds: dict[type, Any] = {bool: bool, int: _Numeric, float: _Numeric, str: str}
    fields: dict[str, Any] = {
        key: (
            Study.model_fields[key].annotation
            if key in Study.model_fields
            else kinds.get(type(value), _Anything),
            parameter(value, key),
        )
        for key, value in defaults.items()
        if not key.startswith("_")
    }
    return create_model("Parameters", __base__=Study, **fields)


def _numeric(value: Any) -> int | float:
    whole = type(value) is int or (isinstance(value, str) and re.fullmatch(r"[+-]?\d+", value))
    return int(value) if whole else read_share(value)


def _as_written(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_written(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_written(item) for item in value]
    if not isinstance(value, Unquoted):
        return value
    if NUMBER.fullmatch(value.replace(",", "").rstrip("% ")):
        return _numeric(value)
    return {"true": True, "false": False}.get(value.lower(), str(value))


_Numeric = Annotated[Any, BeforeValidator(_numeric)]
_Anything = Annotated[Any, BeforeValidator(_as_written)]
