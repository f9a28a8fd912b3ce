"""`init`: a working folder with the notebooks, the parameter files and a README."""

from collections.abc import Iterator
from pathlib import Path

from lccmaint.errors import InputError
from lccmaint.pipeline.notebooks import for_students
from lccmaint.shipped import NOTEBOOKS, PARAMS, ROOT, STUDIES, notebook_path

README = """\
# Life-cycle cost studies

This folder was made by `lccmaint init`. Everything in it is yours to change.

| to | run |
| --- | --- |
| make a first report, and open `reports/index.html` | `lccmaint run params/examples/street_lights.yaml` |
| start a study of your own | `lccmaint new KEY my_study.yaml` |
| see how your data files are read | `lccmaint check my_study.yaml` |
| make its report, also for Word and Excel | `lccmaint run my_study.yaml --format pdf,docx,xlsx` |
| recompute a report that you were given | `lccmaint verify FOLDER --rerun` |
| work through a notebook (needs the `lab` extra) | `jupyter lab notebooks` |

`params/published` holds the papers' own inputs. `params/examples` holds other cases, whose data is
simulated. `lccmaint run --help` lists the options.

| question | KEY | notebook |
| --- | --- | --- |
{studies}
"""  # noqa: E501


def copy_starter(folder: Path, *, student: bool = False) -> tuple[list[Path], list[Path]]:
    """The files written, and those that were there with other content and are left alone."""
    written, kept = [], []
    try:
        for name, content in _files(student):
            target = folder / name
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content)
                written.append(target)
            elif target.read_bytes() != content:
                kept.append(target)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return written, kept


def _files(student: bool) -> Iterator[tuple[Path, bytes]]:
    rows = (
        f"| {study.question} | `{key}` | `notebooks/{notebook_path(key).name}` |"
        for key, study in STUDIES.items()
    )
    yield Path("README.md"), README.format(studies="\n".join(rows)).encode()
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        source = path.read_bytes()
        yield path.relative_to(ROOT), for_students(source) if student else source
    for path in sorted(PARAMS.glob("*/*.*")):
        yield path.relative_to(ROOT), path.read_bytes()
