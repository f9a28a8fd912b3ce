"""A notebook's parameters, however they got there: papermill, or an edited parameters cell."""

import ast
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from lccmaint.errors import InputError
from lccmaint.report import yamlfile
from lccmaint.report.blocks import OUTPUT_FOLDER
from lccmaint.report.schemas.base import Study, refuse_unknown
from lccmaint.report.schemas.fields import find_file
from lccmaint.report.schemas.title_block import PAGE_KEYS

INJECTED = "# Parameters\n"  # how papermill opens the cell that it adds


def assignments(source: str) -> dict[str, ast.expr]:
    """The names that a cell assigns, with their expressions. Nothing is evaluated."""
    found = {}
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ):
                found[name] = value
            case ast.Assign([ast.Tuple(names)], ast.Tuple(values)):
                pairs = zip(names, values, strict=False)
                found |= {name.id: value for name, value in pairs if isinstance(name, ast.Name)}
    return found


def _papermill_file() -> Path | None:
    """The FILE of ``papermill ... -f FILE``, if that command started this kernel."""
    import psutil

    try:
        for process in psutil.Process().parents()[:2]:
            words = process.cmdline()
            if any(Path(word).stem == "papermill" for word in words[:3]):
                flags = [n for n, word in enumerate(words) if word in ("-f", "--parameters_file")]
                return Path(process.cwd(), words[flags[0] + 1]) if len(flags) == 1 else None
    except psutil.Error:
        pass
    return None


def _suits(key: str, value: Any) -> bool:
    try:
        return bool(Study.read({key: value}))
    except InputError:
        return False


def read_parameters(schema: type[Study], namespace: Mapping[str, Any]) -> Study:
    """The validated parameters. Those count as given that were injected or edited."""
    cells = [cell for cell in namespace.get("In", ()) if cell.startswith(INJECTED)]
    given = set(assignments(cells[-1])) - {"notebook"} if cells else set()
    if schema is not Study:
        refuse_unknown(sorted(given), schema.model_fields)
    taken = given if cells and schema.has_required_keys() else namespace
    keys = [key for key in schema.model_fields if key in taken and key not in PAGE_KEYS]
    values = {key: namespace[key] for key in keys}
    if schema is Study:  # a user's own notebook is free to mean something else by `date`
        values = {key: value for key, value in values.items() if _suits(key, value)}
    folder = Path()
    alone = cells and not os.environ.get(OUTPUT_FOLDER)
    if alone and (file := _papermill_file()) and file.is_file():
        # papermill reads 010 as 8 and keeps the last of two equal keys, so read the file again.
        text = yamlfile.decode(file.read_bytes())
        ours, theirs = yamlfile.load(text) or {}, yaml.safe_load(text) or {}
        values |= {
            key: ours[key] for key in values if key in ours and theirs.get(key) == values[key]
        }
        folder = file.parent
    try:
        parameters = schema.read(values, lambda name: find_file(name, folder))
    except InputError as error:
        if taken is given and "is required" in str(error):
            raise InputError(
                f"{error}\n(The values in the parameters cell are only an example.)"
            ) from None
        raise
    edited = {key for key in values if getattr(parameters, key) != schema.default(key)}
    parameters.model_fields_set.intersection_update(given | edited)
    return parameters
