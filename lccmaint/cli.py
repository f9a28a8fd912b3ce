"""The command line. Exit 0: done. 1: a check failed or a notebook raised. 2: bad input.

Each command imports what it needs when it runs, so that help and validation answer at once.
"""

import atexit
import datetime
import gc
import io
import os
import re
import signal
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from lccmaint import __version__
from lccmaint.errors import InputError
from lccmaint.pipeline import FORMATS

PATH = click.Path(path_type=Path, readable=False)
INTERRUPTED = 130
set_option = click.option(
    "--set", "settings", multiple=True, metavar="KEY=VALUE", help="Override a parameter."
)
timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=1800,
    show_default=True,
    metavar="SECONDS",
    help="Stop a notebook that runs longer.",
)


def show(text: str, *, err: bool = False) -> None:
    """Print, with no control character that a file or a report could send to the terminal."""
    click.echo(re.sub(r"[\0-\t\v-\x1f\x7f-\x9f]", lambda m: ascii(m[0])[1:-1], text), err=err)


def say(text: str) -> None:
    show(text, err=True)


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        # JupyterLab brings this optional checker of web addresses, which jsonschema would take a
        # second to load. No notebook format needs it.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
        # Collecting the garbage of Jupyter's modules would hold up the exit by a third of a second.
        atexit.register(gc.freeze)
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            return super().invoke(ctx)
        except InputError as error:
            say(str(error))
            ctx.exit(2)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            say(f"{error.filename or 'lccmaint'}: {error.strerror or error}")
            ctx.exit(1)
        except KeyboardInterrupt:
            say("Interrupted. Finished reports are kept; run the same command again to resume.")
            ctx.exit(INTERRUPTED)
        finally:
            signal.signal(signal.SIGTERM, before)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lccmaint")
def main() -> None:
    """When to inspect, overhaul or replace an asset, and what it costs."""


def _formats(context: click.Context, option: click.Parameter, text: str) -> tuple[str, ...]:
    formats = {word.strip() for word in text.lower().split(",")}
    if "both" in formats:
        formats = formats - {"both"} | {"html", "pdf"}
    if formats != {"none"} and not formats <= set(FORMATS):
        raise click.BadParameter(
            f"{text}: give one or more of {', '.join(FORMATS)}, such as pdf,docx; "
            "or both (html and pdf); or none"
        )
    return tuple(sorted(formats - {"none"}))


def _date(
    context: click.Context, option: click.Parameter, day: datetime.datetime | None
) -> str | None:
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    if day is None and re.fullmatch(r"\d{1,11}", epoch):
        day = datetime.datetime.fromtimestamp(int(epoch), datetime.UTC)
    return day.date().isoformat() if day else None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@main.command()
@click.argument("params", nargs=-1, type=PATH)
@click.option(
    "--out", type=PATH, default="reports", show_default=True, help="Folder for the reports."
)
@set_option
@click.option(
    "--jobs",
    type=click.IntRange(1),
    default=_cores,
    metavar="N",
    help="Studies at a time; one a core if left out.",
)
@click.option("--show-code", is_flag=True, help="Show the code and the exercises.")
@click.option(
    "--format",
    "formats",
    default="html,pdf",
    show_default=True,
    callback=_formats,
    metavar="LIST",
    help="Any of html, pdf, docx and xlsx, with commas; both for html,pdf; none for numbers only.",
)
@click.option(
    "--attach-inputs",
    is_flag=True,
    help="Put the parameters, data and results inside the PDF, so that it can be verified alone.",
)
@click.option(
    "--strict",
    is_flag=True,
    help="Refuse a study that rests on a paper's default, or whose data raise a caution.",
)
@click.option(
    "--date",
    type=click.DateTime(["%Y-%m-%d"]),
    callback=_date,
    metavar="YYYY-MM-DD",
    help="Date for reports whose file gives none; today if left out.",
)
@click.option("--force", is_flag=True, help="Also run studies that have not changed.")
@timeout_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
def run(
    params: tuple[Path, ...],
    out: Path,
    settings: tuple[str, ...],
    jobs: int,
    force: bool,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Make a report from each parameter file.

    PARAMS are parameter files, folders of them, or notebooks. With none, the published studies
    run: those in ./params/published if there is such a folder, or else those that ship.
    """
    if options["attach_inputs"] and "pdf" not in options["formats"]:
        raise InputError("--attach-inputs puts them inside the PDF, so add pdf to --format")
    notebooks = any(path.suffix.lower() == ".ipynb" for path in params)
    if (force or not out.exists()) and not (scheduler or notebooks):  # there is work for certain
        from lccmaint.pipeline.forks import start_early

        start_early()

    from lccmaint.pipeline.batch import Batch
    from lccmaint.pipeline.job import Options
    from lccmaint.pipeline.plan import find_files, plan
    from lccmaint.pipeline.scenarios import read_settings
    from lccmaint.pipeline.terminal import Meter, show_outcomes

    planned = plan(find_files(params), read_settings(settings), out)
    for note in planned.notes:
        say(note)
    with closing(Meter(len(planned.jobs), say)) as meter:
        batch = Batch(planned, out, Options(**options), say, meter.tick, jobs, force, scheduler)
        with closing(batch.run()) as outcomes:
            for outcome in outcomes:
                meter.done(outcome.name)
    show_outcomes(planned, batch.outcomes, show, say)
    sys.exit(max(outcome.status for outcome in batch.outcomes.values()))


@main.command()
@click.argument("key", required=False)
@click.argument("file", required=False, type=PATH)
def new(key: str | None, file: Path | None) -> None:
    """Write a commented parameter file for a study, or list the studies.

    FILE is KEY.yaml if left out. Sample data is written beside it, and nothing is overwritten.
    """
    from lccmaint.pipeline.new import list_studies, write_study

    show(list_studies() if key is None else write_study(key, file))


@main.command()
@click.argument("params", nargs=-1, required=True, type=PATH)
@set_option
@click.option("--strict", is_flag=True, help="Treat each caution as an error.")
def check(params: tuple[Path, ...], settings: tuple[str, ...], strict: bool) -> None:
    """Validate parameter files, read their data, and show what was read.

    Nothing is computed and nothing is written.
    """
    from lccmaint.pipeline.check import check
    from lccmaint.pipeline.plan import find_files
    from lccmaint.pipeline.scenarios import read_settings

    check(find_files(params), read_settings(settings), show, strict=strict)


@main.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--student", is_flag=True, help="Leave out the solutions to the exercises.")
def init(folder: Path, student: bool) -> None:
    """Make a working folder with the notebooks and parameter files."""
    from lccmaint.pipeline.starter import copy_starter

    written, kept = copy_starter(folder, student=student)
    for path in kept:
        say(f"{path} is there already and differs from the installed copy, so it is left as it is.")
    show(
        f"Wrote {len(written)} files to {folder}. Start with its README.md, or in it try:\n"
        "  lccmaint run params/examples/street_lights.yaml"
    )


@main.command()
@click.argument("path", metavar="REPORT", type=PATH)
@click.option("--rerun", is_flag=True, help="Also recompute from inputs/ and compare each result.")
@click.option(
    "--notebook", type=PATH, metavar="FILE", help="Rerun with this notebook, which you trust."
)
@timeout_option
def verify(path: Path, rerun: bool, notebook: Path | None, timeout: float) -> None:
    """Check that a report is as it was written. No code in it is run.

    REPORT is a report folder, or a PDF that was made with --attach-inputs.
    """
    from lccmaint.pipeline.verify import verify

    sys.exit(verify(path, rerun, notebook, timeout, show, say))


@main.command()
@click.argument("first", metavar="A", type=PATH)
@click.argument("second", metavar="B", type=PATH)
def diff(first: Path, second: Path) -> None:
    """Show which inputs changed from report folder A to B, and what that did to the results."""
    from lccmaint.pipeline.audit import differences
    from lccmaint.pipeline.folder import Folder

    found = differences(Folder.open(first), Folder.open(second))
    for heading, lines in found.items():
        if lines:
            show("\n  ".join([heading, *lines]))
    if not found["Results"]:
        show("The results are the same." if any(found.values()) else "No differences.")
