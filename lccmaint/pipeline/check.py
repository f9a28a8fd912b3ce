"""Reading a study's data without a kernel: for `lccmaint check`, and before every run."""

import contextlib
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationInfo, field_validator

from lccmaint.errors import InputError
from lccmaint.pipeline.job import Job
from lccmaint.pipeline.notebooks import find_notebook
from lccmaint.pipeline.own import OwnSchema
from lccmaint.pipeline.plan import plan, read_parameters
from lccmaint.pipeline.scenarios import change
from lccmaint.pipeline.scratch import scratch_folder
from lccmaint.report.reading import doubtful_amounts
from lccmaint.report.schemas.fields import EXAMPLE, find_file
from lccmaint.report.schemas.table_options import data_readers

if TYPE_CHECKING:
    from lccmaint.records.account import Account

MOST_LISTED = 8
_MOST_REMEMBERED = 64
_readings: dict[Any, "list[Account] | str"] = {}


@dataclass
class _Reading:
    """What a job's files hold, and what is wrong or in doubt."""

    accounts: list["Account"] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    amounts: list[str] = field(default_factory=list)

    @property
    def cautions(self) -> list[str]:
        on_files = [text for each in self.accounts for text in each.cautions]
        return list(dict.fromkeys(self.amounts + on_files))


def examine(job: Job) -> list[str]:
    """Read the job's data files, and return the cautions on them.

    Raises one InputError with a line for each problem. Jobs that read the same files in the same
    way, as the cases of a sweep do, share one reading.
    """
    findings = _read(job)
    if findings.problems:
        raise InputError("\n".join(findings.problems))
    return findings.cautions


def check(
    files: Sequence[Path],
    settings: Mapping[str, Any],
    echo: Callable[[str], Any],
    *,
    strict: bool = False,
) -> None:
    """Validate each parameter file, read its data, and `echo` what was understood.

    Raises one InputError with all problems of all files. With `strict`, a caution is a problem.
    """
    problems: list[str] = []
    for file in files:
        try:
            planned = plan([file], settings)
        except InputError as error:
            known = str(error).splitlines()
            further = [
                f"{file}: {text}"
                for text in _further_problems(file, settings)
                if not any(text in line for line in known)
            ]
            problems += known + further
            continue
        jobs = planned.jobs
        found = [_read(job) for job in jobs]
        found.append(_Reading(planned.accounts))
        cases = "".join(f", scenarios: {len(sweep.cases):,}" for sweep in planned.sweeps)
        echo(f"{file}: the parameters are valid ({jobs[0 if cases else -1].notebook}{cases}).")
        for note in planned.notes:
            echo(_wrapped(note, 2))
        for account in {id(each): each for f in found for each in f.accounts}.values():
            echo("\n".join(_describe(account)))
        cautions = [text for f in found for text in f.cautions] + [job.borrowed for job in jobs]
        cautions = list(dict.fromkeys(filter(None, cautions)))
        for caution in cautions:
            echo("\n" + _wrapped(f"Caution: {caution}", 2))
        if faults := [text for f in found for text in f.problems]:
            echo("  Its data has problems, which are listed at the end.")
        faults += cautions if strict else []
        problems += [f"{file}: {text}" for text in dict.fromkeys(faults)]
        echo("")
    if problems:
        raise InputError("\n".join(problems))


def _further_problems(file: Path, settings: Mapping[str, Any]) -> list[str]:
    """What a first mistake hides: those in other keys, and in the files that valid keys name."""
    try:
        values = read_parameters(file)[1]
        schema = find_notebook(values.get("notebook"), file.parent).schema
        values = change(
            {k: v for k, v in values.items() if k in schema.model_fields}, settings, schema
        )
    except InputError:
        return []
    if isinstance(schema, OwnSchema):
        return []
    problems, valid = [], {}

    def keep(value: Any, info: ValidationInfo) -> Any:
        valid[str(info.field_name)] = value
        return value

    watched: Any = type("Parameters", (schema,), {"_keep": field_validator("*")(keep)})
    try:
        watched.read(values, partial(find_file, folder=file.parent))
    except InputError as error:
        lines = str(error).splitlines()
        # A sweep, a table of scenarios or a misspelt key may be meant to supply a required one.
        problems += [line for line in lines if not re.match(r"\w+: is required", line)]
    study = schema.model_construct(**dict.fromkeys(schema.model_fields) | valid)
    readers = []
    with contextlib.suppress(TypeError, AttributeError):  # its own code may need the faulty key
        readers = list(data_readers(study))
    for reader in readers:
        try:
            if reader.group is not study or valid.keys() >= set(reader.keys or schema.model_fields):
                reader.accounts()
        except InputError as error:
            problems += str(error).splitlines()
    return list(dict.fromkeys(problems))


def _read(job: Job) -> _Reading:
    findings = _Reading()
    with scratch_folder() as scratch:
        folder, data = scratch / "inputs", set()

        def stage(name: str) -> Path:
            path = folder / name
            if name in job.inputs and not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(job.inputs[name])
            return path

        def locate(name: str) -> Path:
            data.add(name := name.replace(EXAMPLE, "examples/", 1))
            return folder / name

        stage(job.notebook)
        schema = find_notebook(job.notebook, folder).schema
        if isinstance(schema, OwnSchema):  # a user's own notebook reads its files itself
            return findings
        given = {key: value for key, value in job.given.items() if key in schema.model_fields}
        parameters = schema.read(given, locate)
        findings.amounts = doubtful_amounts(parameters)
        content = frozenset((name, job.hashes.get(name)) for name in data)
        for reader in data_readers(parameters):
            if (key := (reader.identity(), content)) not in _readings:
                if len(_readings) >= _MOST_REMEMBERED:
                    del _readings[next(iter(_readings))]
                for name in data:
                    stage(name)
                try:
                    _readings[key] = reader.accounts()
                except InputError as error:
                    _readings[key] = str(error)
            if isinstance(result := _readings[key], str):
                findings.problems += [x for x in result.splitlines() if x not in findings.problems]
            else:
                findings.accounts += result
    return findings


def _describe(account: "Account") -> Iterator[str]:
    yield f"\n  {account.file}"
    yield from (_wrapped(note, 4) for note in account.notes if not note.startswith("Columns used"))
    yield from _aligned([("column", "heading in the file", "holds"), *account.columns])
    yield from _aligned([[column.name for column in account.columns], *account.first_rows])
    if left := account.left_out:
        rows = [
            (f"{x.sheet} {x.row}".strip(), x.reason, x.content[:60]) for x in left[:MOST_LISTED]
        ]
        yield from _aligned([("row left out", "reason", "content"), *rows])
        if len(left) > MOST_LISTED:
            yield f"    and {len(left) - MOST_LISTED:,} more, which the report lists"


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    rows = [[_printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield ""
    for row in (rows[0], ["-" * width for width in widths], *rows[1:]):
        yield "    " + "  ".join(map(str.ljust, row, widths)).rstrip()


def _wrapped(text: str, indent: int) -> str:
    # An option that is to be copied must stay on one line.
    parts = _printable(text).split("`")
    parts[1::2] = [part.replace(" ", "\0") for part in parts[1::2]]
    wrapper = textwrap.TextWrapper(
        100, " " * indent, " " * (indent + 2), break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill("`".join(parts)).replace("\0", " ")


def _printable(text: str) -> str:
    """A file's text cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
