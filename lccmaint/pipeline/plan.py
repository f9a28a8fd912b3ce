"""From parameter files to jobs. Every mistake in them is found here, before a kernel starts."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lccmaint.errors import InputError
from lccmaint.pipeline import own, scenarios
from lccmaint.pipeline.examples import EXAMPLE_VALUES
from lccmaint.pipeline.inputs import Reader, make_job
from lccmaint.pipeline.job import Job
from lccmaint.pipeline.notebooks import Notebook, edited_copies, find_notebook
from lccmaint.pipeline.sweeps import BATCH_KEYS, Sweep, plan_sweep
from lccmaint.report import yamlfile
from lccmaint.report.schemas.base import refuse_unknown
from lccmaint.report.schemas.fields import find_file
from lccmaint.shipped import KEYS, PAPERS, PARAMS

if TYPE_CHECKING:
    from lccmaint.records.account import Account

MOST_PARAMETER_BYTES = 2_000_000
MOST_DATA_BYTES = 1_000_000_000
DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
RUN_PAPERS = "run_papers"


@dataclasses.dataclass(frozen=True)
class Plan:
    jobs: list[Job] = dataclasses.field(default_factory=list)
    files: dict[str, Path] = dataclasses.field(default_factory=dict)  # each job's parameter file
    notes: list[str] = dataclasses.field(default_factory=list)
    sweeps: list[Sweep] = dataclasses.field(default_factory=list)

    @property
    def accounts(self) -> list["Account"]:
        """Of the tables of scenarios."""
        return [sweep.account for sweep in self.sweeps if sweep.account]


@dataclasses.dataclass(frozen=True)
class FilePlan:
    jobs: list[Job]
    skipped: set[str]  # the settings that its notebook does not take
    sweep: Sweep | None = None
    papers: Sequence[str] = ()  # published studies to run with it


def find_files(paths: Sequence[Path]) -> list[Path]:
    """The files named, and those in the folders named. With none, the published studies."""
    files = []
    for path in paths or [_published()]:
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


def _published() -> Path:
    local = Path("params", "published")
    return local if local.is_dir() else PARAMS / "published"


def plan(files: Iterable[Path], settings: Mapping[str, Any], out: Path | None = None) -> Plan:
    """Validate all files, and raise one InputError that lists every mistake.

    `out` is the output folder, where a sweep's cases keep the names that they already have.
    """
    read = functools.cache(_read_data)  # scenarios share one copy of their data
    result, problems, unused = Plan(), [], {}
    taken: dict[str, Path] = {}
    files = list(files)
    for file in files:
        try:
            planned = _plan_file(file, settings, read, out, lenient=len(files) > 1)
            for job in planned.jobs:
                # Windows and macOS do not tell names apart by case.
                if job.name.lower() in taken:
                    raise InputError(
                        f"its report would be called {job.name}, like that of "
                        f"{taken[job.name.lower()]}; rename one of the two studies"
                    )
                taken[job.name.lower()] = result.files[job.name] = file
        except InputError as error:
            problems += [f"{file}: {line}" for line in str(error).splitlines()]
            continue
        if papers := [key for key in planned.papers if key not in {f.stem for f in files}]:
            return plan([*(_published() / f"{key}.yaml" for key in papers), *files], settings, out)
        result.jobs.extend(planned.jobs)
        result.sweeps.extend(filter(None, [planned.sweep]))
        unused[file.stem] = planned.skipped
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


def _plan_file(
    file: Path, settings: Mapping[str, Any], read: Reader, out: Path | None, *, lenient: bool
) -> FilePlan:
    original, values = read_parameters(file)
    notebook = find_notebook(values.pop("notebook", None), file.parent)
    schema, edits = notebook.schema, dict(notebook.edits)
    keys = [*schema.model_fields, own.EXTRA_FILES if notebook.folder else EXAMPLE_VALUES]
    batch = {key: values.pop(key) for key in BATCH_KEYS if key in values and key not in keys}
    papers = False
    if "reports" in keys and RUN_PAPERS in values:
        papers, original = str(values.pop(RUN_PAPERS)).lower() in ("true", "yes"), None
    refuse_unknown(values, [*keys, "notebook", *BATCH_KEYS])
    skipped = {key for key in settings if lenient and key.partition(".")[0] not in keys}
    settings = {key: value for key, value in settings.items() if key not in skipped}
    extra = []
    if notebook.folder:
        for source in (edits, values, settings):
            extra += own.expand(source.pop(own.EXTRA_FILES, None), notebook.folder)
        extra += [name for name in notebook.pictures if _is_file(notebook.folder / name)]
    if values and schema.has_required_keys():
        edits = {}
    values = scenarios.change(edits | values, settings, schema)
    if extra:
        values[own.EXTRA_FILES] = list(dict.fromkeys(extra))
    find = functools.partial(_find, folder=file.parent, notebook=notebook, extra=extra)
    make = functools.partial(make_job, find=find, read=read, trusted=True)
    if batch:
        sweep = plan_sweep(file, notebook, values, batch, settings, make, out)
        return FilePlan([*sweep.cases, sweep.comparison], skipped, sweep)
    job = make(file.stem, notebook, values, original=None if settings else original)
    return FilePlan([job], skipped, papers=[key for key in job.needs if papers and key in PAPERS])


def _find(text: str, folder: Path, notebook: Notebook, extra: list[str]) -> Path:
    """What the user's own notebook names is relative to that notebook."""
    defaults = (field.default for field in notebook.schema.model_fields.values())
    beside = notebook.folder and text in [*extra, *notebook.edits.values(), *defaults]
    return find_file(text, notebook.folder if notebook.folder and beside else folder)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # the name is too long
        return False


def read_parameters(file: Path) -> tuple[bytes | None, dict[str, Any]]:
    if file.name.startswith(".") or file.name.lower().startswith("index.html"):
        raise InputError("a report folder cannot take this file's name; rename the file")
    if file.suffix.lower() == ".ipynb":
        return None, {"notebook": file.name}
    if file.suffix.lower() in DATA_SUFFIXES:
        raise InputError(
            "this is a data file, and a study also needs costs. Write a parameter file with "
            "`lccmaint new asset_study` (for failure records; `lccmaint new` lists the other "
            f"studies), name {file.name} in it in place of the sample data, and run that file"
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
