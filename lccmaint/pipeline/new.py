"""`new`: a commented parameter file, made from a study's schema and its notebook's example."""

import itertools
import math
import re
import textwrap
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from lccmaint.errors import InputError
from lccmaint.pipeline.examples import EXAMPLE_VALUES, caution_on_examples
from lccmaint.pipeline.notebooks import Notebook, declared_values, find_notebook
from lccmaint.pipeline.plan import RUN_PAPERS, read_parameters
from lccmaint.report.schemas.base import Keys, Study, refuse_unknown
from lccmaint.report.schemas.fields import EXAMPLE, find_file
from lccmaint.report.schemas.table_options import TableOptions
from lccmaint.report.schemas.words import key_in_words
from lccmaint.shipped import KEYS, PARAMS, STUDIES

WIDTH = 96
HOW_TO_WRITE = (
    "Write amounts without separators (30000), rates as 4%, times in years and dates as "
    "2025-03-31. The path of a data file is relative to this file."
)
FOR_A_PAPER = (
    "As it stands, this file repeats the paper. For each input of yours, remove the # before its "
    "key and change the value. The report then names each of the paper's values that it still "
    "rests on."
)
FOR_OWN_DATA = (
    "The values are a simulated example: replace them with yours. To use an optional key, remove "
    "the # before it."
)


def list_studies() -> str:
    width = max(map(len, KEYS))
    lines = [f"  {key:{width}}  {study.question}" for key, study in STUDIES.items()]
    return "\n".join(["The studies:", *lines, "Write a file for one with: lccmaint new KEY [FILE]"])


def write_study(key: str, file: Path | None) -> str:
    """Write the file and its sample data, and say what to do next."""
    key = next((k for k in KEYS if key.isdecimal() and STUDIES[k].number == int(key)), key)
    refuse_unknown([key], KEYS, "study")
    file = file or Path(key)
    if file.is_dir():
        file /= key
    if file.suffix.lower() not in (".yaml", ".yml"):
        file = file.with_name(f"{file.name}.yaml")
    if file.exists() or file.is_symlink():
        raise InputError(f"{file} exists already and is left as it is; give another file name")
    data: dict[Path, bytes] = {}
    text = "\n".join(_lines(find_notebook(key, Path()), file.parent, data)) + "\n"
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        for path, content in (data | {file: text.encode()}).items():
            if not path.exists():
                path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None
    samples = f", with the simulated sample data {', '.join(p.name for p in data)}" * bool(data)
    name = f'"{file}"' if " " in str(file) else file
    return f"Wrote {file}{samples}. Put in your own values, and then:\n  lccmaint run {name}"


def _lines(notebook: Notebook, folder: Path, data: dict[Path, bytes]) -> Iterator[str]:
    """The file. `data` receives the sample files that it names."""
    schema, study = notebook.schema, STUDIES[notebook.name]
    example = declared_values(notebook.source)
    parsed = schema.read(example, Path)
    live = []
    if schema.has_required_keys():
        live = [k for k in example if k != "title" and getattr(parsed, k) != schema.default(k)]
    yield from _comment(study.question + f" ({study.paper})" * bool(study.paper))
    if live or study.paper:
        yield from ["##", *_comment(f"{FOR_OWN_DATA if live else FOR_A_PAPER} {HOW_TO_WRITE}")]
    yield f"notebook: {notebook.name}"
    if parsed.reports_needed():
        yield from ["", *_comment("Run the five published studies first"), f"{RUN_PAPERS}: true"]
    shown = parsed.model_dump(mode="json")
    if marked := [key for key in live if caution_on_examples(notebook, [key], shown, {})]:
        note = "While a value under one of these keys is still the example's, the report says so"
        yield from ["", *_comment(note), *_entry(EXAMPLE_VALUES, marked)]
    others = _other_examples(notebook.name)
    keys = [key for key in schema.model_fields if key not in Study.model_fields]
    for key in ["title", "currency", *sorted(keys, key=lambda key: key not in live)]:
        value = example.get(key, shown[key])
        remark = ""
        if key in live:
            value = _with_files(value, folder, data)
        elif value in (None, [], {}) and key in others:
            value, remark = others[key], ". For example:"
        if isinstance(value, float) and key_in_words(parsed, key, "").endswith("%"):
            value = f"{100 * value:.12g}%"
        yield from ["", *_comment(_meaning(schema, key) + remark)]
        yield from (line if key in live else f"# {line}" for line in _entry(key, value))
    rest = [key for key in Study.model_fields if key not in ("title", "currency")]
    yield from ["", *_comment(f"For the title block: {', '.join(rest)}")]
    if any(issubclass(g, TableOptions) for f in schema.model_fields.values() for g in _groups(f)):
        yield from _comment(
            f"Beside the name of a data file: {', '.join(TableOptions.model_fields)}"
        )


def _comment(text: str) -> list[str]:
    """Two signs mark a remark, and one a line that can be switched on."""
    return textwrap.wrap(text, WIDTH, initial_indent="## ", subsequent_indent="## ")


def _meaning(schema: type[Study], key: str) -> str:
    declared = schema.declared(key)
    text = declared["meaning"] + f" ({declared['unit']})" * bool(declared["unit"])
    inner = [name for group in _groups(schema.model_fields[key]) for name in group.model_fields]
    if inner := [name for name in dict.fromkeys(inner) if name not in TableOptions.model_fields]:
        text += f". Keys: {', '.join(inner)}"
    return text


def _groups(kind: Any) -> Iterator[type[Keys]]:
    """The groups of keys that a field or a type can hold."""
    kind = getattr(kind, "annotation", kind)
    if isinstance(kind, type) and not typing.get_args(kind) and issubclass(kind, Keys):
        yield kind
    for part in typing.get_args(kind):
        yield from _groups(part)


def _entry(key: str, value: Any, indent: str = "") -> list[str]:
    """On one line if that fits, so that one # switches it off."""
    line = f"{indent}{_flow(key)}: {_flow(value)}"
    if len(line) <= WIDTH or not isinstance(value, dict | list):
        return [line]
    if isinstance(value, dict):
        inner = (line for name, item in value.items() for line in _entry(name, item, indent + "  "))
    elif all(isinstance(item, dict) for item in value):
        inner = (f"{indent}  - {_flow(item)}" for item in value)
    else:
        return [line]
    return [f"{indent}{_flow(key)}:", *inner]


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(k)}: {_flow(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, str) and re.fullmatch(r"[\w.%/-]+(:[\w.]+)?|-?[\d.]+ ?%", value):
        return value  # our reader takes a date or a number for what the key wants
    value = str(value) if isinstance(value, str) else value
    listed = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, width=math.inf)
    return listed[1:-2]


def _with_files(value: Any, folder: Path, data: dict[Path, bytes]) -> Any:
    """The value, with a copy in `folder` for each ``example:`` file."""
    if isinstance(value, dict):
        return {key: _with_files(item, folder, data) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_files(item, folder, data) for item in value]
    if not (isinstance(value, str) and value.startswith(EXAMPLE)):
        return value
    source = find_file(value, folder)
    content, path = source.read_bytes(), folder / source.name
    for number in itertools.count(2):
        if not path.exists() or (path.is_file() and path.read_bytes() == content):
            break
        path = folder / source.with_stem(f"{source.stem}_{number}").name
    data[path] = content
    return path.name


def _other_examples(key: str) -> dict[str, Any]:
    """Values from the shipped parameter files, for keys that the notebook's example leaves out."""

    def shipped(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: shipped(item) for name, item in value.items()}
        is_file = isinstance(value, str) and value in names
        return EXAMPLE + value if is_file else value

    names = {path.name for path in (PARAMS / "examples").iterdir()}
    found: dict[str, Any] = {}
    for file in sorted((PARAMS / "examples").glob("*.yaml")):
        if (values := read_parameters(file)[1]).get("notebook") == key:
            found = {k: shipped(v) for k, v in values.items() if v} | found
    return found
