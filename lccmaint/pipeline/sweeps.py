"""A parameter file's scenarios as jobs, and the job that compares them."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lccmaint.errors import InputError
from lccmaint.pipeline import scenarios
from lccmaint.pipeline.job import Job, sha256
from lccmaint.pipeline.notebooks import Notebook, find_notebook
from lccmaint.pipeline.own import OwnSchema
from lccmaint.report.schemas.base import Keys, Study
from lccmaint.report.schemas.fields import NUMBER
from lccmaint.report.schemas.words import key_in_words, label, lowered, value_in_words
from lccmaint.shipped import COMPARISON

if TYPE_CHECKING:
    from lccmaint.records.account import Account

BATCH_KEYS = ("sweep", "scenarios", "compare")
# A case's path holds its name twice, and Windows allows 260 characters in all.
LONGEST_NAME = 56
Make = Callable[[str, Notebook, Mapping[str, Any]], Job]


@dataclasses.dataclass(frozen=True)
class Sweep:
    cases: list[Job]
    comparison: Job
    probes: list[str]  # the cases that, between them, show which results there are
    account: "Account | None"  # of the table of scenarios


def plan_sweep(
    file: Path,
    notebook: Notebook,
    values: Mapping[str, Any],
    batch: Mapping[str, Any],
    settings: Mapping[str, Any],
    make: Make,
    out: Path | None,
) -> Sweep:
    if batch.get("sweep") is None and batch.get("scenarios") is None:
        raise InputError(f"{min(batch)}: there is no sweep and no table of scenarios to compare")
    table, account = scenarios.read_scenarios(batch.get("scenarios"), file.parent, notebook.schema)
    cases = scenarios.expand(batch.get("sweep"), table)
    axes = list(batch.get("sweep") or ())
    varied = list(dict.fromkeys(key for changes in cases.values() for key in changes))
    if both := settings.keys() & varied:
        raise InputError(f"--set {min(both)}: the sweep or the scenarios already vary it")
    jobs, rows = [], []
    labels: dict[str, str] = {}
    kinds: dict[str, list[str]] = {}
    for text, changes in cases.items():
        name = _released_name(file.stem, text)
        if not (out and len(name) < 250 and (out / name).is_dir()):
            name = folder_name(file.stem, text, axes)
        try:
            case = scenarios.change(values, changes, notebook.schema)
            inputs = _in_words(notebook, case, varied)
            labels |= {key: words[0] for key, words in inputs.items()}
            own_name = re.split(rf"(?:^|, ){re.escape(axes[0])} ", text)[0] if axes else text
            parts = [f"{lowered(inputs[key][0])} {inputs[key][1]}" for key in axes]
            swept = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
            words = ", with ".join(filter(None, [own_name, swept]))
            if "title" not in changes:
                case["title"] = f"{case.get('title', file.stem)}: {words}"[:300]
            jobs.append(make(name, notebook, case))
        except InputError as error:
            raise InputError(f"scenario '{text}': {error}") from None
        rows.append(
            {"label": text[:300], "report": name, "name": own_name[:300], "words": words[:300]}
            | {"inputs": [inputs[key][1][:300] for key in varied]}
        )
        kinds.setdefault(repr({k: _kind(v) for k, v in changes.items()}), []).append(name)
    title_keys = {key: jobs[0].parameters[key] for key in Study.model_fields if key in values}
    title_keys |= {key: values[key] for key in ("title", "logo") if key in values}
    changed = {key.partition(".")[0] for key in varied} | Study.model_fields.keys()
    comparison = {"currency": jobs[0].parameters["currency"], **title_keys}
    comparison |= {"cases": rows, "varied": varied, "labels": labels}
    comparison["compare"] = batch.get("compare") or []
    comparison["shared"] = {
        row["meaning"].partition(";")[0].partition(", and how")[0]: row["words"][:300]
        for row in jobs[0].described
        if row["key"] not in changed and row["origin"] == "given" and row["value"] is not None
    }
    if account:
        comparison |= {"cautions": account.cautions, "notes": account.notes}
        comparison["left_out"] = [row._asdict() for row in account.left_out]
    closing = make(file.stem, find_notebook(COMPARISON, file.parent), comparison)
    probes = [name for names in kinds.values() for name in (names[0], names[-1])]
    return Sweep(jobs, closing, probes, account)


def folder_name(stem: str, text: str, keys: list[str] | None = None) -> str:
    """A name that is safe on every system and stays put when other scenarios come and go."""
    if len(name := _released_name(stem, text)) <= LONGEST_NAME:
        return name
    mark = sha256(f"{stem}--{text}".encode())[:8]
    for key in keys or ():
        text = re.sub(rf"(^|, ){re.escape(key)} ", " ", text)
    return f"{f'{stem[:20]}--{_slug(text)}'[: LONGEST_NAME - 9]}-{mark}"


def _released_name(stem: str, text: str) -> str:
    """The first release's name. A report that is there under it is not moved."""
    slug = _slug(text)
    if len(slug) > 70 or not re.fullmatch(r"[\w.%]+(,? [\w.%]+)*", text, re.ASCII):
        slug = f"{slug[:60]}-{sha256(text.encode())[:8]}".lstrip("-")
    return f"{stem}--{slug}"


def _slug(text: str) -> str:
    return re.sub(r"[^\w.]+", "-", text.replace("%", "pc"), flags=re.ASCII).strip("-.")


def _kind(value: Any) -> Any:
    """Cases that differ only in numbers other than zero are of one kind."""
    number = NUMBER.fullmatch(str(value).rstrip("% "))
    return bool(float(number[0])) if number else value


def _in_words(
    notebook: Notebook, values: Mapping[str, Any], keys: list[str]
) -> dict[str, tuple[str, str]]:
    """For each key, such as ``lifetime.mean``, what it means and its value as a reader sees it."""
    schema = notebook.schema
    known = {key: value for key, value in values.items() if key in schema.model_fields}
    study = schema.read(known, Path)
    root = (
        dict(study) | schema.defaults | schema.given(known)
        if isinstance(schema, OwnSchema)
        else study
    )
    found = {}
    for key in keys:
        group, names, words = root, [], ""
        for step in key.split("."):
            if isinstance(group, Keys) and step in type(group).model_fields:
                names.append(label(group, step).partition(", ")[0])
                words, group = key_in_words(group, step, study.currency), getattr(group, step)
            else:
                names.append(step if names else step.replace("_", " ").capitalize())
                group = group.get(step) if isinstance(group, Mapping) else None
                words = value_in_words(group, "", study.currency)
        found[key] = ": ".join([names[0], *map(lowered, names[1:])])[:300], words
    return found
