"""`verify` and `diff`: what was altered, whether the numbers recur, and what a change did."""

import dataclasses
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline.folder import MANIFEST, Folder, is_litter
from lccmaint.pipeline.inputs import make_job
from lccmaint.pipeline.job import Job, environment, fingerprint, software_hash, source_hash
from lccmaint.pipeline.likeness import RELATIVE
from lccmaint.pipeline.notebooks import find_notebook, own_notebook, released_notebook
from lccmaint.pipeline.plan import read_parameters
from lccmaint.report.blocks import RESULTS_READ
from lccmaint.report.export import flatten
from lccmaint.report.formats import is_number

ABSENT = "(absent)"


def check_files(folder: Folder) -> list[str]:
    found = folder.altered() | {name: "extra" for name in folder.extra() if not is_litter(name)}
    if shows_code(folder.manifest) is None:
        found[f"{MANIFEST} (its fingerprint does not follow from its hashes)"] = "changed"
    return [f"{state}: {name}" for name, state in sorted(found.items())]


def shows_code(manifest: dict[str, Any]) -> bool | None:
    """Whether the run had --show-code, by its fingerprint. None if that fits neither."""
    inputs = {name.removeprefix("inputs/"): digest for name, digest in manifest["inputs"].items()}
    parts = (inputs, manifest["notebook"]["sha256"], manifest["software"])
    choices = {fingerprint(*parts, shown): shown for shown in (False, True)}
    return choices.get(manifest["fingerprint"])


def job_from(folder: Folder, notebook_file: Path | None) -> Job:
    """The job that made this folder, from files inside ``inputs/`` alone."""
    altered = folder.altered()
    inputs = {
        name.removeprefix("inputs/")
        for name in folder.manifest["inputs"]
        if name.startswith("inputs/")
    }
    if spoilt := sorted(altered.keys() & folder.manifest["inputs"].keys()):
        raise InputError(f"{spoilt[0]} is {altered[spoilt[0]]}")
    root = folder.path / "inputs"

    def find(name: str) -> Path:
        name = name.replace("\\", "/").replace("example:", "examples/", 1)
        if name not in inputs:
            raise InputError(f"{name} is not among the folder's own inputs, so it is not read")
        return root / name

    file = find(folder.manifest["parameter_file"].removeprefix("inputs/"))
    original, values = read_parameters(file)
    name = values.pop("notebook", None)
    if notebook_file:
        notebook = own_notebook(notebook_file)
        if (copy := folder.manifest["notebook"]["name"]) in inputs and copy.endswith(".ipynb"):
            # The trusted copy may have been renamed.
            notebook = dataclasses.replace(notebook, name=copy)
    elif str(name).lower().endswith(".ipynb"):
        raise InputError(
            f"it was made with a user's own notebook, {name}, and verify runs no code from a "
            "report folder. Read that notebook, and if you trust it, name it with --notebook"
        )
    else:
        # The notebook that made the folder, if we still have it, gives back all of its results.
        made_with = released_notebook(name, folder.manifest["notebook"]["sha256"])
        notebook = made_with or find_notebook(name, root)
    job = make_job(file.stem, notebook, values, find, Path.read_bytes, original)
    carried = {place: find(place).read_bytes() for place in map(RESULTS_READ.format, job.needs)}
    return dataclasses.replace(job, inputs=job.inputs | carried)


def environment_changes(folder: Folder, job: Job) -> list[str]:
    now = {"software": software_hash(), "notebook": {"sha256": source_hash(job.source)}}
    return list(changes(_setting(folder.manifest), _setting(now | {"environment": environment()})))


def differences(one: Folder, other: Folder) -> dict[str, list[str]]:
    """By heading, what differs between two reports."""
    first, second = one.results(), other.results()
    data = [
        {
            name: digest[:12]
            for name, digest in folder.manifest["inputs"].items()
            if name != folder.manifest["parameter_file"]
        }
        for folder in (one, other)
    ]
    parameters = [
        flatten({"notebook": each.get("notebook"), **each["parameters"]})
        for each in (first, second)
    ]
    verdicts = [
        {str(claim["id"]): claim["verdict"] for claim in each["claims"]} for each in (first, second)
    ]
    claims = [
        f"{count} apply to {folder.path} alone"
        for folder, mine in zip((one, other), verdicts, strict=True)
        if (count := len(mine) - len(verdicts[0].keys() & verdicts[1].keys()))
    ]
    shared = [{key: each[key] for key in verdicts[0] if key in verdicts[1]} for each in verdicts]
    return {
        "Altered since the run": [
            f"{f.path}: {line}" for f in (one, other) for line in check_files(f)
        ],
        "Parameters": list(changes(*parameters)),
        "Data files": list(changes(*data)),
        "Software": list(changes(_setting(one.manifest), _setting(other.manifest))),
        "Results": _fold(
            list(changes(flatten(first["results"]), flatten(second["results"]), relative=RELATIVE))
        ),
        "Claims": claims + list(changes(*shared)),
    }


def _setting(manifest: dict[str, Any]) -> dict[str, str]:
    hashes = {
        "code of lccmaint": manifest["software"],
        "notebook source": manifest["notebook"]["sha256"],
    }
    return manifest["environment"] | {key: digest[:12] for key, digest in hashes.items()}


def changes(
    before: dict[str, Any], after: dict[str, Any], *, relative: float = 0, absolute: float = 0
) -> Iterator[str]:
    for key in before | after:
        old, new = before.get(key, ABSENT), after.get(key, ABSENT)
        if is_number(old) and is_number(new):
            if not math.isclose(old, new, rel_tol=relative, abs_tol=absolute):
                share = f" ({100 * (new - old) / abs(old):+.3g} %)" if old else ""
                yield f"{key}: {old:,.10g} -> {new:,.10g}{share}"
        elif old != new or isinstance(old, bool) != isinstance(new, bool):
            yield f"{key}: {'null' if old is None else old} -> {'null' if new is None else new}"


def _fold(lines: list[str], most: int = 4) -> list[str]:
    """A list of results in which many entries changed is cut to its first few."""
    groups: dict[str, list[str]] = {}
    for line in lines:
        groups.setdefault(line.partition(": ")[0].partition("[")[0], []).append(line)
    return [
        line
        for name, group in groups.items()
        for line in (
            group
            if len(group) <= most + 1
            else [*group[:most], f"{name}: and {len(group) - most} more"]
        )
    ]
