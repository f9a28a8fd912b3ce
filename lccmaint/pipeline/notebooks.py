"""Which notebook a parameter file names, and the schema that its keys are held to."""

import ast
import contextlib
import dataclasses
import functools
import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline.job import cell_text, source_hash
from lccmaint.pipeline.own import EXTRA_FILES, Computed, OwnSchema, pictures_in
from lccmaint.report.blocks import SOLUTION
from lccmaint.report.given import assignments
from lccmaint.report.schemas import released_schema, schema_for
from lccmaint.report.schemas.base import Study
from lccmaint.shipped import FROZEN, KEYS, notebook_path


@dataclasses.dataclass(frozen=True)
class Notebook:
    name: str
    source: bytes
    schema: Any  # a subclass of `Study`, or an `OwnSchema`
    # The rest is for a user's own notebook.
    folder: Path | None = None
    edits: dict[str, Any] = dataclasses.field(default_factory=dict)  # to a copy of one of ours
    pictures: tuple[str, ...] = ()  # that its Markdown shows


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


def for_students(source: bytes) -> bytes:
    """The notebook without the solutions to its exercises."""
    notebook = json.loads(source)
    notebook["cells"] = [
        cell for cell in notebook["cells"] if SOLUTION not in cell["metadata"].get("tags", ())
    ]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def edited_copies(keys: Collection[str]) -> Iterator[str]:
    """Someone who has edited a notebook that `init` gave them may expect its key to run it."""
    for installed in (notebook_path(key) for key in KEYS if key in keys):
        copy = Path("notebooks", installed.name)
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            theirs, ours = source_hash(copy.read_bytes()), installed.read_bytes()
            if theirs != source_hash(ours) and theirs != source_hash(for_students(ours)):
                yield (
                    f"{copy} differs from the installed notebook, which is the one that runs. To "
                    "run your copy, give its path as `notebook:`."
                )


def own_notebook(path: Path) -> Notebook:
    """A copy of a shipped notebook keeps its schema. Any other takes its parameters cell's keys."""
    try:
        source = path.read_bytes()
        code, prose = cell_text(source, "code"), cell_text(source, "markdown")
        defaults = declared_values(source)
    except OSError as error:
        raise InputError(f"notebook: cannot read {path}: {error.strerror}") from None
    except SyntaxError as error:
        raise InputError(
            f"notebook: line {error.lineno} of the parameters cell of {path} is not valid Python: "
            f"{error.msg}"
        ) from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"notebook: {path} is not a Jupyter notebook of format 4") from None
    edits = {EXTRA_FILES: defaults.pop(EXTRA_FILES)} if EXTRA_FILES in defaults else {}
    schema: Any = _shipped_schema(code)
    if schema is None:
        heading = re.search(r"^# (.{1,300})", prose, re.MULTILINE)
        schema = OwnSchema(defaults, heading[1] if heading else path.stem)
    else:
        fields = schema.model_fields
        edits |= {k: v for k, v in defaults.items() if k not in fields or v != fields[k].default}
    if computed := [key for key, value in edits.items() if isinstance(value, Computed)]:
        raise InputError(
            f"notebook: {computed[0]} is checked before the notebook runs, so give it a plain "
            f"value, such as 0.05, in the parameters cell of {path}"
        )
    return Notebook(path.name, source, schema, path.parent, edits, tuple(pictures_in(prose)))


def declared_values(source: bytes) -> dict[str, Any]:
    """The names that the parameters cell sets. Nothing is evaluated."""
    cells = json.loads(source)["cells"]
    cell = next((cell for cell in cells if "parameters" in cell["metadata"].get("tags", ())), None)
    text = "".join(cell["source"]) if cell and cell["cell_type"] == "code" else ""
    found = {}
    for key, node in assignments(re.sub(r"(?m)^[%!]", "#", text)).items():
        try:
            json.dumps(value := ast.literal_eval(node), allow_nan=False)
        except (ValueError, TypeError):
            value = Computed(ast.unparse(node))
        if not key.startswith("_"):
            found[key] = value
    return found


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
