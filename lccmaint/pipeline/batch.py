"""A batch of jobs: skip what is unchanged, build the rest, and store each as it is done."""

import contextlib
import dataclasses
import functools
import json
from collections.abc import Callable, Collection, Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lccmaint.errors import InputError
from lccmaint.pipeline import forks, scratch, store
from lccmaint.pipeline.findings import Findings
from lccmaint.pipeline.folder import MANIFEST, Folder, is_plain_file
from lccmaint.pipeline.index import write_index
from lccmaint.pipeline.job import (
    Job,
    Options,
    Printer,
    Progress,
    StudyError,
    environment,
    software_hash,
    source_hash,
    under_inputs,
)
from lccmaint.pipeline.plan import Plan, plan
from lccmaint.pipeline.sweeps import Sweep
from lccmaint.report.blocks import RESULTS_READ
from lccmaint.shipped import KEYS, notebook_path
from lccmaint.studies.comparison.parameters import refuse_unknown_results

if TYPE_CHECKING:
    from lccmaint.pipeline.workers import Workers

BEST_TO_READ = ("report.pdf", "report.html", "report.docx", "report.xlsx", "results.json")


@dataclasses.dataclass(frozen=True)
class Outcome:
    name: str
    status: int  # the exit code that it calls for
    file: Path | None = None  # the one to open, if the report was stored
    findings: Findings = dataclasses.field(default_factory=Findings)
    unchanged: bool = False
    notes: tuple[str, ...] = ()
    fault: str = ""
    partial: Path | None = None  # the notebook as far as it ran


@dataclasses.dataclass
class Batch:
    plan: Plan
    out: Path
    options: Options
    say: Printer
    tick: Callable[[Progress], None]
    jobs: int = 1
    force: bool = False
    scheduler: str | None = None
    outcomes: dict[str, Outcome] = dataclasses.field(default_factory=dict)

    def run(self) -> Generator[Outcome, None, None]:
        """Each study's outcome as it is known. Those that read other reports go last."""
        scratch.clear_abandoned()
        with store.hold(self.out, self.say), contextlib.ExitStack() as stack:
            for job in self.plan.jobs:
                store.earlier_report(self.out / job.name)
            workers = functools.cache(lambda: stack.enter_context(self._workers()))
            left = list(self.plan.jobs)
            # A wrong key in `compare` shows after a few cases, so those go before the others.
            trials = [s for s in self.plan.sweeps if s.comparison.parameters["compare"]]
            while left:
                pending = {job.name for job in left}
                later = {job.name for s in trials for job in s.cases if job.name not in s.probes}
                ready = [j for j in left if pending.isdisjoint(j.needs) and j.name not in later]
                for outcome in self._round(ready or left, workers):
                    self.outcomes[outcome.name] = outcome
                    yield outcome
                stopped = {job.name for s in trials if not self._comparable(s) for job in s.cases}
                left = [j for j in left if j.name not in self.outcomes and j.name not in stopped]
                trials = []
            index = self.out / "index.html"
            try:
                if not write_index(self.out):
                    self.say(f"{index} was not written by lccmaint, so it is left as it is.")
            except OSError as error:
                self.say(f"Cannot write {index}: {error.strerror}.")

    def _workers(self) -> contextlib.AbstractContextManager["Workers"]:
        # Imported here, so that a run with nothing to do does not load Jupyter.
        from lccmaint.pipeline import workers

        return workers.cluster(self.scheduler) if self.scheduler else workers.local(self.jobs)

    def _round(self, jobs: list[Job], workers: Callable[[], "Workers"]) -> Iterator[Outcome]:
        due = []
        for job in jobs:
            try:
                job, path = self._with_results(job), self.out / job.name
                earlier = store.earlier_report(path)
                unchanged = self._will_do(job, earlier)
                if not unchanged and forks.CAN_FORK and not self.scheduler:
                    forks.server_for(job, batch=len(self.plan.jobs) > 1)  # starts its imports
                if self.options.strict or not unchanged:
                    self._examine(job)
                if earlier and unchanged:
                    yield _stored(job, path, earlier.results(), earlier.hashes, unchanged=True)
                elif (waiting := store.waiting_report(path)) and self._will_do(job, waiting):
                    names = [*waiting.hashes, MANIFEST]
                    yield self._publish(job, {n: (waiting.path / n).read_bytes() for n in names})
                else:
                    due.append((job, self._options_for(job, earlier)))
            except InputError as error:
                failed = [self.outcomes[name].status for name in job.needs if name in self.outcomes]
                yield self._failed(job, StudyError(str(error), max(failed, default=0) or 2))
        for job, built in workers().run(due, self.tick) if due else ():
            if isinstance(built, Exception):
                yield self._failed(job, built)
            else:
                yield self._publish(job, built.files, built.notes)

    def _examine(self, job: Job) -> None:
        """Find faults in the data before a kernel starts. With --strict a doubt is one too."""
        from lccmaint.pipeline.check import examine

        doubts = [*filter(None, [job.borrowed]), *examine(job)]
        for sweep in self.plan.sweeps:
            if sweep.account and job.name in sweep.comparison.needs:
                doubts += sweep.account.cautions
        if doubts and self.options.strict:
            raise InputError("\n".join(["refused by --strict:", *doubts]))

    def _comparable(self, sweep: Sweep) -> bool:
        """Whether each result that the sweep compares is among those of its trial cases."""
        files = [self.outcomes[name].file for name in sweep.probes if name in self.outcomes]
        if len(files) < len(sweep.probes) or not all(files):
            return True  # as far as we can tell
        stored = [json.loads(file.with_name("results.json").read_bytes()) for file in files if file]
        try:
            refuse_unknown_results(sweep.comparison.parameters["compare"], stored)
        except InputError as error:
            fault = StudyError(f"{error} (the scenarios that have run are kept)", 2)
            self.outcomes[sweep.comparison.name] = self._failed(sweep.comparison, fault)
            return False
        return True

    def _will_do(self, job: Job, report: Folder | None) -> bool:
        """Whether this report is what the job would make."""
        if self.force or report is None:
            return False
        manifest, wanted = report.manifest, self.options
        return bool(
            manifest["fingerprint"] == job.fingerprint(wanted)
            # A cluster's versions are its own.
            and (self.scheduler or environment().items() <= manifest["environment"].items())
            and (job.parameters["date"] or wanted.date) in (None, manifest["date"])
            and _formats(report) >= set(wanted.formats)
            and ("pdf" not in wanted.formats or _attached(report) == wanted.attach_inputs)
            and not report.altered()
        )

    def _options_for(self, job: Job, earlier: Folder | None) -> Options:
        """While the inputs are the same, a report keeps the formats that it has."""
        wanted = self.options
        if not earlier or earlier.manifest["inputs"] != under_inputs(job.hashes):
            return wanted
        return dataclasses.replace(
            wanted,
            formats=tuple(sorted(_formats(earlier) | set(wanted.formats))),
            attach_inputs=wanted.attach_inputs if "pdf" in wanted.formats else _attached(earlier),
        )

    def _with_results(self, job: Job) -> Job:
        """Add the results that a summary or a comparison reads to its inputs."""
        inputs, problems = dict(job.inputs), []
        for name in job.needs:
            try:
                inputs[RESULTS_READ.format(name)] = self._fresh_results(
                    name, self.plan.files[job.name]
                )
            except InputError as error:
                problems.append(f"the results of {name} are {error}")
        if problems:
            more = f"; the same goes for {len(problems) - 5} more" * (len(problems) > 5)
            raise InputError("; ".join(problems[:5]) + more)
        return dataclasses.replace(job, inputs=inputs) if job.needs else job

    def _fresh_results(self, name: str, asking: Path) -> bytes:
        if name in self.outcomes:
            if not (stored := self.outcomes[name].file):
                raise InputError("missing, because that study failed")
            return stored.with_name("results.json").read_bytes()
        # A report's own inputs/ carries the results that it read.
        if is_plain_file(carried := asking.parent / RESULTS_READ.format(name)):
            return carried.read_bytes()
        if not (self.out / name / "results.json").is_file():
            raise InputError(f"missing from {self.out}: run that study first")
        try:
            folder = Folder.open(self.out / name)
        except InputError as error:
            raise InputError(f"unreadable: {error}") from None
        if cause := _stale(folder, asking.with_name(f"{name}.yaml")):
            raise InputError(f"stale, because {cause}: run that study again")
        return (folder.path / "results.json").read_bytes()

    def _publish(self, job: Job, files: dict[str, bytes], notes: Collection[str] = ()) -> Outcome:
        try:
            published = store.publish(self.out / job.name, under_inputs(job.inputs) | files)
        except (OSError, InputError) as error:
            cause = getattr(error, "strerror", None) or error
            return self._failed(job, StudyError(f"cannot write {self.out / job.name}: {cause}"))
        with contextlib.suppress(OSError):
            self._partial(job).unlink()
        outcome = _stored(job, published.path, json.loads(files["results.json"]), files)
        notes = (*notes, *published.notes, *filter(None, [published.blocked]))
        status = max(outcome.status, int(bool(published.blocked)))
        return dataclasses.replace(outcome, status=status, notes=(*notes, *outcome.notes))

    def _failed(self, job: Job, error: Exception) -> Outcome:
        if not isinstance(error, StudyError):
            error = StudyError(f"{type(error).__name__}: {error}")
        partial = None
        if error.notebook:
            with contextlib.suppress(OSError):
                store.replace_file(self._partial(job), error.notebook)
                partial = self._partial(job)
        fault = f"{self.plan.files[job.name]}: {error}"
        return Outcome(job.name, error.status, fault=fault, partial=partial)

    def _partial(self, job: Job) -> Path:
        return self.out / f"{job.name}.failed.ipynb"


def _formats(report: Folder) -> set[str]:
    return {name.removeprefix("report.") for name in BEST_TO_READ[:-1] if name in report.hashes}


def _attached(report: Folder) -> bool:
    return bool(report.manifest.get("attach_inputs"))


def _stored(
    job: Job, path: Path, results: Any, files: Collection[str], *, unchanged: bool = False
) -> Outcome:
    failed = tuple(
        "claim {id} failed: published {published}, computed {computed}".format(**claim)
        for claim in results["claims"]
        if claim["verdict"] == "failed"
    )
    file = path / next(name for name in BEST_TO_READ if name in files)
    return Outcome(job.name, int(bool(failed)), file, Findings.of(results), unchanged, failed)


def _stale(folder: Folder, parameter_file: Path) -> str | None:
    manifest = folder.manifest
    name = manifest["notebook"]["name"]
    if altered := folder.altered():
        return f"{min(altered)} is {altered[min(altered)]}"
    if manifest["software"] != software_hash():
        return "another version of lccmaint made them"
    if name in KEYS and manifest["notebook"]["sha256"] != source_hash(
        notebook_path(name).read_bytes()
    ):
        return "the notebook has changed"
    if parameter_file.is_file():
        job = plan([parameter_file], {}).jobs[-1]
        if not under_inputs(job.hashes).items() <= manifest["inputs"].items():
            return f"they were not made from {parameter_file} as it is now"
    return None
