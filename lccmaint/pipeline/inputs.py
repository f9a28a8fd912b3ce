"""One set of values to a job: validated, with a copy of each file that it needs."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from lccmaint.errors import InputError
from lccmaint.pipeline import own
from lccmaint.pipeline.examples import EXAMPLE_VALUES, caution_on_examples
from lccmaint.pipeline.job import Job, software_hash
from lccmaint.pipeline.notebooks import Notebook
from lccmaint.report.schemas.base import Study
from lccmaint.report.schemas.fields import EXAMPLE
from lccmaint.shipped import PAPERS

Reader = Callable[[Path], bytes]


class Staging:
    """Gives each file that a study names its place in ``inputs/``."""

    def __init__(self, find: own.Locate, reserved: tuple[str, ...]) -> None:
        self.find = find
        # Matplotlib would obey a file of that name beside the kernel.
        self.reserved = (*reserved, "matplotlibrc")
        self.files: dict[str, Path] = {}
        self.moved = False

    def locate(self, text: str) -> Path:
        path = self.find(text)
        if text.startswith(EXAMPLE):
            self.files[f"examples/{path.name}"] = path
            return Path(text)
        wanted = PurePosixPath(text.replace("\\", "/"))
        place = str(wanted) if own.is_inside(text) else wanted.name
        while place in self.reserved or self.files.setdefault(place, path) != path:
            place = f"_{place}"
        self.moved |= place != text
        return Path(place)

    def is_file(self, value: Any) -> bool:
        try:
            return type(value) is str and bool(self.find(value))
        except (InputError, OSError, ValueError):
            return False


def make_job(
    name: str,
    notebook: Notebook,
    values: Mapping[str, Any],
    find: own.Locate,
    read: Reader,
    original: bytes | None = None,
    *,
    trusted: bool = False,
) -> Job:
    """Validate, and gather the inputs. `original` is the file itself, if it says just this.

    Unless the files that `find` gives are `trusted`, code comes from beside the notebook instead.
    """
    values, staging = dict(values), Staging(find, (f"{name}.yaml", notebook.name))
    examples = own.names_in(values.pop(EXAMPLE_VALUES, None), EXAMPLE_VALUES)
    listed = values.pop(own.EXTRA_FILES, None) if notebook.folder else None
    extra = own.names_in(listed, own.EXTRA_FILES)
    extra = [staging.locate(file).as_posix() for file in extra if file not in staging.reserved]
    if isinstance(notebook.schema, own.OwnSchema):
        parameters, given, described = _read_own(notebook.schema, values, staging)
    else:
        parameters = notebook.schema.read(values, staging.locate)
        given = json.loads(parameters.model_dump_json(exclude_unset=True))
        if "title" not in values and notebook.name in PAPERS and parameters.own:
            # The default title names the paper's asset, and this is another.
            parameters = parameters.model_copy(update={"title": name})
        described = parameters.describe(values.keys())
    if notebook.folder and not trusted:
        _use_trusted_code(staging.files, notebook.folder)
    inputs = {place: read(path) for place, path in staging.files.items()}
    caution = caution_on_examples(notebook, examples, given, inputs)
    if notebook.folder:
        inputs[notebook.name] = notebook.source
    if original is None or staging.moved or notebook.folder:
        more = {own.EXTRA_FILES: extra, EXAMPLE_VALUES: examples}
        keys = {"notebook": notebook.name, **given, **{k: v for k, v in more.items() if v}}
        original = yaml.dump(keys, Dumper=_Dumper, sort_keys=False, allow_unicode=True).encode()
    return Job(
        name,
        notebook.name,
        notebook.source,
        given,
        described,
        inputs | {f"{name}.yaml": original},
        software_hash(),
        needs=tuple(parameters.reports_needed()),
        borrowed=caution or " ".join(parameters.borrowed_in_words() or ()),
        cautions=(caution,) if caution else (),
    )


def _read_own(
    schema: own.OwnSchema, values: Mapping[str, Any], staging: Staging
) -> tuple[Study, dict[str, Any], list[dict[str, Any]]]:
    """The title block, what to inject and each key described. Text that names a file is one."""
    block = schema.read(values, staging.locate)
    dumped = json.loads(block.model_dump_json())
    given = {key: dumped[key] for key in values if key in dumped} | schema.given(values)
    for key, value in (schema.defaults | given).items():
        in_title_block = key in block.model_fields_set and key != "logo"
        if not in_title_block and staging.is_file(value):
            place = staging.locate(value).as_posix()
            given |= {key: place} if place != value else {}
    return block, given, schema.describe(block, given)


def _use_trusted_code(files: dict[str, Path], folder: Path) -> None:
    for place in filter(own.is_code, files):
        if not (folder / place).is_file() or (folder / place).samefile(files[place]):
            raise InputError(
                f"its notebook uses the code in {place}, and verify runs no code from a report "
                "folder. Read that file, and if you trust it, put it and the notebook in a folder "
                "of your own, and name that notebook with --notebook"
            )
        files[place] = folder / place


class _Dumper(yaml.SafeDumper):
    """Quotes any text that our own reader could take for a number."""

    def represent_str(self, data: str) -> yaml.ScalarNode:
        style = "'" if data[:1] in "0123456789+-." else None
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Dumper.add_representer(str, _Dumper.represent_str)
