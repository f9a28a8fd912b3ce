"""Write docs/parameters.md from the schemas. A test fails if the page is out of date."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import yaml

from lccmaint.report.schemas import schema_for
from lccmaint.report.schemas.base import Study
from lccmaint.report.schemas.lifetime import FORMS
from lccmaint.report.schemas.records import RecordsLifetime, TableOptions
from lccmaint.shipped import KEYS, ROOT, notebook_path

PAGE = ROOT / "docs" / "parameters.md"
INTRODUCTION = """\
# Parameter reference

<!-- Written by `make docs` from each study's parameters.py. Edit those, not this page. -->

A key left out takes its default. For a paper's notebook the defaults are the paper's inputs, and
one marked † is our assumption. [Your own numbers](own-numbers.md) says how values are written, and
covers `notebook`, `sweep`, `scenarios`, `compare`, `example_values` and `run_papers`. For
`extra_files`, see [your own notebooks](own-notebooks.md).
"""
LIFETIME = """\
## Lifetime

`{distribution: weibull, shape: 3, scale: 20}`, in years. `mean` and `sd` are those of the life
itself, never of its logarithm. A normal life is truncated at zero. A life in hours or kilometres
takes its `unit` and `usage_per_year`.
"""
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
BOUNDS |= {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
WORDS = {"integer": "whole number", "string": "text", "boolean": "true or false", "path": "file"}
Schema = dict[str, Any]


def heading(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", " ", name).capitalize()


def kind(schema: Schema) -> str:
    """What a key takes, in words."""
    if "$ref" in schema:
        name = heading(schema["$ref"].rpartition("/")[2]).replace("Distribution", "Lifetime")
        return f"[{name.lower()}](#{name.lower().replace(' ', '-')})"
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(kind(each) for each in choices if each.get("type") != "null")
    if "enum" in schema:
        return ", ".join(f"`{word}`" for word in schema["enum"])
    match schema.get("type"):
        case None:
            return "[lifetime](#lifetime)"
        case "array":
            items = schema.get("prefixItems") or [schema["items"]]
            return f"list of ({', '.join(map(kind, items))})"
        case "object":
            return f"names, each with ({kind(schema['additionalProperties'])})"
    word = schema.get("format", schema["type"])
    limits = [f"{sign} {schema[key]:,.10g}" for key, sign in BOUNDS.items() if key in schema]
    return f"{WORDS.get(word, word)} {', '.join(limits)}".strip()


def table(schema: Schema, skip: Iterable[str] = ()) -> Iterator[str]:
    yield "| key | meaning | takes | default |\n| --- | --- | --- | --- |"
    for key, field in schema["properties"].items():
        if key in skip:
            continue
        if key in schema.get("required", ()):
            default = "required"
        elif field.get("default") is None:
            default = "–"
        else:
            text = yaml.safe_dump(
                [field["default"]],
                default_flow_style=True,
                sort_keys=False,
                width=10**6,
                allow_unicode=True,
            ).strip()[1:-1]
            default = f"`{text}`" if len(text) < 110 else "as in the notebook"
        unit = f" ({field['unit']})" if field.get("unit") else ""
        mark = " †" if field.get("assumed") else ""
        meaning = field.get("description", "") + unit
        yield f"| `{key}` | {meaning} | {kind(field)} | {default}{mark} |"


def group(name: str, schema: Schema, level: str) -> Iterator[str]:
    reads_table = schema["properties"].keys() >= TableOptions.model_fields.keys()
    yield f"\n{level} {heading(name)}\n"
    if summary := schema.get("description"):
        yield f"{' '.join(summary.replace('``', '`').split())}\n"
    yield from table(schema, TableOptions.model_fields if reads_table else ())
    if reads_table:
        yield "\nIt also takes the [table options](#table-options)."


def lines() -> Iterator[str]:
    yield INTRODUCTION
    yield "## Every notebook\n"
    yield from table(Study.model_json_schema())
    seen = {"Distribution", "RecordsLifetime"}
    for key in KEYS:
        schema = schema_for(key).model_json_schema()
        path = notebook_path(key)
        yield f"\n## `{key}`\n\nNotebook [{path.stem}](../notebooks/{path.name}).\n"
        yield from table(schema, Study.model_fields)
        for name, inner in schema.get("$defs", {}).items():
            if name not in seen:
                seen.add(name)
                yield from group(name, inner, "###")
    yield f"\n{LIFETIME}\n| distribution | keys |\n| --- | --- |"
    for name, forms in FORMS.items():
        keys = (", ".join(f"`{key}`" for key in form) for form in forms)
        yield f"| `{name}` | {'; or '.join(keys)} |"
    yield from group("RecordsLifetime", RecordsLifetime.model_json_schema(), "###")
    yield "\n## Table options\n"
    yield "They say how to read a file: see [reading data files](records.md).\n"
    yield from table(TableOptions.model_json_schema())


def page() -> str:
    return "\n".join(lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_bytes(page().encode())
