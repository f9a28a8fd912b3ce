"""From parameter files to jobs. Every mistake in them is found here, before a kernel starts."""

import dataclasses
import functools
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import yaml

from lccmaint.errors import InputError
from lccmaint.pipeline import scenarios
from lccmaint.pipeline.job import Job, software_hash
from lccmaint.pipeline.notebooks import Notebook, edited_copies, find_notebook
from lccmaint.report import yamlfile
from lccmaint.report.schemas.base import Study, refuse_unknown
from lccmaint.report.schemas.fields import EXAMPLE, find_file
from lccmaint.shipped import KEYS, PAPERS, PARAMS

MOST_PARAMETER_BYTES = 2_000_000
MOST_DATA_BYTES = 1_000_000_000
BATCH_KEYS = ("sweep", "scenarios", "compare")
Reader = Callable[[Path], bytes]


@dataclasses.dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    files: dict[str, Path]  # each job's parameter file
    notes: list[str]


def find_files(paths: Sequence[Path]) -> list[Path]:
    """The files named, and those in the folders named. With none, the published studies."""
    local = Path("params", "published")
    files = []
    for path in paths or [local if local.is_dir() else PARAMS / "published"]:
        if path.is_dir():
            found = [
                f
                for f in path.iterdir()
                if f.suffix.lower() in (".yaml", ".yml") and f.name[0] != "."
            ]
            if not found:
                raise InputError(f"{path}: this folder holds no .yaml parameter file")
            files += sorted(found, key=lambda f: (KEYS.index(f.stem) if f.stem in KEYS else 99, f))
        else:
            files.append(path)
    return list({file.resolve(): file for file in files}.values())


def plan(files: Iterable[Path], settings: Mapping[str, Any]) -> Plan:
    """Validate all files, and raise one InputError that lists every mistake."""
    read = functools.cache(_read_data)  # scenarios share one copy of their data
    result, problems, unused = Plan([], {}, []), [], {}
    taken: dict[str, Path] = {}
    files = list(files)
    for file in files:
        try:
            jobs, skipped = plan_file(file, settings, read, lenient=len(files) > 1)
            for job in jobs:
                # Windows and macOS do not tell names apart by case.
                if job.name.lower() in taken:
                    raise InputError(
                        f"its report would be called {job.name}, like that of "
                        f"{taken[job.name.lower()]}; rename one of the two studies"
                    )
                taken[job.name.lower()] = result.files[job.name] = file
            result.jobs.extend(jobs)
            unused[file.stem] = skipped
        except InputError as error:
            problems += [f"{file}: {line}" for line in str(error).splitlines()]
    for key in settings:
        without = [name for name, skipped in unused.items() if key in skipped]
        if len(without) == len(files):
            problems += [f"--set {key}: none of these studies takes this key{_hint(key, result)}"]
        elif without:
            result.notes.append(f"--set {key} does not apply to {', '.join(without)}")
    if problems:
        raise InputError("\n".join(problems))
    result.notes.extend(edited_copies({job.notebook for job in result.jobs}))
    return result


def _hint(key: str, result: Plan) -> str:
    try:
        refuse_unknown([key], sorted({name for job in result.jobs for name in job.parameters}))
    except InputError as error:
        return f" ({error})"
    return ""


def plan_file(
    file: Path, settings: Mapping[str, Any], read: Reader, *, lenient: bool = False
) -> tuple[list[Job], set[str]]:
    """The file's jobs, and the settings that were passed over because its notebook lacks them."""
    original, values = read_parameters(file)
    notebook = find_notebook(values.pop("notebook", None), file.parent)
    fields = notebook.schema.model_fields
    batch = {key: values.pop(key) for key in BATCH_KEYS if key in values and key not in fields}
    refuse_unknown(values, [*fields, "notebook", *BATCH_KEYS])
    skipped = {key for key in settings if lenient and key.partition(".")[0] not in fields}
    settings = {key: value for key, value in settings.items() if key not in skipped}
    edits = {} if values and notebook.schema.has_required_keys() else notebook.edits
    values = scenarios.change(edits | values, settings, notebook.schema)
    find = functools.partial(_find, folder=file.parent, notebook=notebook)
    if not batch:
        as_is = None if settings else original
        return [make_job(file.stem, notebook, values, find, read, as_is)], skipped
    if batch.get("sweep") is None and batch.get("scenarios") is None:
        raise InputError(f"{min(batch)}: there is no sweep and no table of scenarios to compare")
    cases = scenarios.expand(batch.get("sweep"), batch.get("scenarios"), file.parent)
    jobs, rows = [], []
    for label, changes in cases.items():
        if both := changes.keys() & settings.keys():
            raise InputError(f"--set {min(both)}: the sweep or the scenarios already vary it")
        name = scenarios.folder_name(file.stem, label)
        try:
            case = scenarios.change(values, changes, notebook.schema)
            if "title" not in changes:
                case["title"] = f"{case.get('title', file.stem)}: {label}"[:300]
            jobs.append(make_job(name, notebook, case, find, read))
        except InputError as error:
            raise InputError(f"scenario '{label}': {error}") from None
        rows.append({"label": label[:300], "report": name})
    shared = {key: values[key] for key in Study.model_fields if key in values}
    comparison = {"currency": jobs[0].parameters["currency"], **shared, "cases": rows}
    comparison["varied"] = list(dict.fromkeys(key for changes in cases.values() for key in changes))
    comparison["compare"] = batch.get("compare") or []
    last = make_job(file.stem, find_notebook("comparison", file.parent), comparison, find, read)
    return [*jobs, last], skipped


def make_job(
    name: str,
    notebook: Notebook,
    values: Mapping[str, Any],
    find: Callable[[str], Path],
    read: Reader,
    original: bytes | None = None,
) -> Job:
    """Validate, and gather the inputs. `original` is the file itself, if it says just this."""
    own_name = f"{name}.yaml"
    staged: dict[str, Path] = {}
    moved = []

    def locate(text: str) -> Path:
        path = find(text)
        if text.startswith(EXAMPLE):
            staged[f"examples/{path.name}"] = path
            return Path(text)
        wanted = PurePosixPath(text.replace("\\", "/"))
        outside = wanted.is_absolute() or PureWindowsPath(text).drive or ".." in wanted.parts
        place = wanted.name if outside else str(wanted)
        # Matplotlib would obey a file of that name beside the kernel.
        reserved = (own_name, notebook.name, "matplotlibrc")
        while place in reserved or staged.setdefault(place, path) != path:
            place = f"_{place}"
        if place != text:
            moved.append(text)
        return Path(place)

    parameters = notebook.schema.read(values, locate)
    if not notebook.typed:
        files = {
            key: locate(value).as_posix()
            for key, value in parameters
            if key not in Study.model_fields and _is_file(value, find)
        }
        values = {**values, **{k: v for k, v in files.items() if v != getattr(parameters, k)}}
        parameters = notebook.schema.read(values)
    given = json.loads(parameters.model_dump_json(exclude_unset=True))
    inputs = {place: read(path) for place, path in staged.items()}
    if notebook.folder:
        inputs[notebook.name] = notebook.source
    if original is None or moved or notebook.folder:
        text = yaml.dump(
            {"notebook": notebook.name, **given},
            Dumper=_Dumper,
            sort_keys=False,
            allow_unicode=True,
        )
        original = text.encode()
    inputs[own_name] = original
    if "title" not in values and notebook.name in PAPERS and parameters.own:
        # The default title names the paper's asset, and this is another.
        parameters = parameters.model_copy(update={"title": name})
    described = parameters.describe(values.keys())
    needs = tuple(parameters.reports_needed())
    borrowed = " ".join(parameters.borrowed_in_words() or ())
    software = software_hash()
    return Job(
        name, notebook.name, notebook.source, given, described, inputs, software, needs, borrowed
    )


class _Dumper(yaml.SafeDumper):
    """Quotes any text that our own reader could take for a number."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        style = "'" if data[:1] in "0123456789+-." else None
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Dumper.add_representer(str, _Dumper.represent_str)


def _find(text: str, folder: Path, notebook: Notebook) -> Path:
    """A default of the user's own notebook is relative to that notebook."""
    defaults = [
        *notebook.edits.values(),
        *(f.default for f in notebook.schema.model_fields.values()),
    ]
    return find_file(text, notebook.folder if notebook.folder and text in defaults else folder)


def _is_file(value: Any, find: Callable[[str], Path]) -> bool:
    try:
        return isinstance(value, str) and bool(find(value))
    except (InputError, OSError):
        return False


def read_parameters(file: Path) -> tuple[bytes | None, dict[str, Any]]:
    if file.name.startswith(".") or file.name.lower().startswith("index.html"):
        raise InputError("a report folder cannot take this file's name; rename the file")
    if file.suffix.lower() == ".ipynb":
        return None, {"notebook": file.name}
    if file.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls"):
        raise InputError(
            "this is a data file. Name it in a parameter file, as in `lifetime: {records: FILE}`"
        )
    try:
        with file.open("rb") as stream:
            content = stream.read(MOST_PARAMETER_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MOST_PARAMETER_BYTES:
        raise InputError(f"a parameter file may hold at most {MOST_PARAMETER_BYTES:,} bytes")
    values = yamlfile.load(yamlfile.decode(content))
    if not isinstance(values, dict):
        raise InputError("must hold lines of `key: value`, such as `notebook: fleet`")
    return content, values


def _read_data(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_DATA_BYTES:
            raise InputError(f"{path} is larger than the {MOST_DATA_BYTES:,} bytes allowed")
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. If another program has it open, close it"
        ) from None
