"""A batch of jobs: skip what is unchanged, build the rest, and store each as it is done."""

import contextlib
import dataclasses
import functools
import json
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lccmaint.errors import InputError
from lccmaint.pipeline import forks, store
from lccmaint.pipeline.folder import Folder, is_plain_file
from lccmaint.pipeline.index import write_index
from lccmaint.pipeline.job import Job, Options, StudyError, environment, software_hash, source_hash
from lccmaint.pipeline.plan import Plan, plan
from lccmaint.report.blocks import RESULTS_READ
from lccmaint.report.claims import verdicts_in_words
from lccmaint.shipped import KEYS, notebook_path

if TYPE_CHECKING:
    from lccmaint.pipeline.build import Built
    from lccmaint.pipeline.workers import Workers


@dataclasses.dataclass(frozen=True)
class Outcome:
    name: str
    status: int  # the exit code that it calls for
    line: str
    notes: tuple[str, ...] = ()
    stored: bool = False


@dataclasses.dataclass
class Batch:
    plan: Plan
    out: Path
    options: Options
    say: Callable[[str], None]
    jobs: int = 1
    force: bool = False
    scheduler: str | None = None
    outcomes: dict[str, Outcome] = dataclasses.field(default_factory=dict)

    def run(self) -> Generator[Outcome, None, None]:
        """Each study's outcome as it is known. Those that read other reports go last."""
        with store.hold(self.out, self.say), contextlib.ExitStack() as stack:
            for job in self.plan.jobs:
                store.earlier_report(self.out / job.name)
            workers = functools.cache(lambda: stack.enter_context(self._workers()))
            left = list(self.plan.jobs)
            while left:
                pending = {job.name for job in left}
                ready = [job for job in left if pending.isdisjoint(job.needs)] or left
                for outcome in self._round(ready, workers):
                    self.outcomes[outcome.name] = outcome
                    yield outcome
                left = [job for job in left if job.name not in self.outcomes]
            try:
                if not write_index(self.out):
                    self.say(f"{self.out / 'index.html'} is not ours, so it is left as it is.")
            except OSError as error:
                self.say(f"Cannot write {self.out / 'index.html'}: {error.strerror}.")

    def _workers(self) -> contextlib.AbstractContextManager["Workers"]:
        from lccmaint.pipeline import (
            workers,  # loads Jupyter, which a run with nothing to do spares
        )

        return workers.cluster(self.scheduler) if self.scheduler else workers.local(self.jobs)

    def _round(self, jobs: list[Job], workers: Callable[[], "Workers"]) -> Iterator[Outcome]:
        due = []
        for job in jobs:
            try:
                job = self._with_results(job)
                earlier = self._unchanged(job)
                if self.options.strict or not earlier:
                    self._examine(job)
                if forks.CAN_FORK and not (earlier or self.scheduler):
                    forks.server_for(job, batch=bool(due))
                if earlier:
                    yield self._stored(job, earlier.results(), earlier.hashes, "; unchanged")
                else:
                    due.append(job)
            except InputError as error:
                failed = [self.outcomes[name].status for name in job.needs if name in self.outcomes]
                yield self._failed(job, StudyError(str(error), max(failed, default=0) or 2))
        for job, built in workers().run(due, self.options) if due else ():
            yield (
                self._failed(job, built)
                if isinstance(built, Exception)
                else self._publish(job, built)
            )

    def _examine(self, job: Job) -> None:
        """Find faults in the data before a kernel starts. With --strict a doubt is one too."""
        from lccmaint.pipeline.check import examine

        doubts = [*filter(None, [job.borrowed]), *examine(job)]
        if doubts and self.options.strict:
            raise InputError("\n  ".join(["refused by --strict:", *doubts]))

    def _unchanged(self, job: Job) -> Folder | None:
        earlier = None if self.force else store.earlier_report(self.out / job.name)
        if earlier is None:
            return None
        same = (
            earlier.manifest["fingerprint"] == job.fingerprint(self.options)
            # A cluster's versions are its own.
            and (self.scheduler or earlier.manifest["environment"] == environment())
            and (job.parameters["date"] or self.options.date) in (None, earlier.manifest["date"])
            and all(f"report.{kind}" in earlier.hashes for kind in self.options.formats)
            and (
                "pdf" not in self.options.formats
                or earlier.manifest.get("attach_inputs", False) == self.options.attach_inputs
            )
            and not earlier.altered()
        )
        return earlier if same else None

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
            raise InputError("; ".join(problems))
        return dataclasses.replace(job, inputs=inputs) if job.needs else job

    def _fresh_results(self, name: str, asking: Path) -> bytes:
        if name in self.outcomes:
            if not self.outcomes[name].stored:
                raise InputError("missing, because that study failed")
            return (self.out / name / "results.json").read_bytes()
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

    def _publish(self, job: Job, built: "Built") -> Outcome:
        inputs = {f"inputs/{name}": content for name, content in job.inputs.items()}
        try:
            kept = store.publish(self.out / job.name, inputs | built.files)
            self._partial(job).unlink(missing_ok=True)
        except (OSError, InputError) as error:
            cause = getattr(error, "strerror", None) or error
            return self._failed(job, StudyError(f"cannot write {self.out / job.name}: {cause}"))
        notes = built.notes + ([f"kept files that are not ours: {', '.join(kept)}"] if kept else [])
        return self._stored(job, json.loads(built.files["results.json"]), built.files, "", notes)

    def _stored(self, job: Job, results: Any, files: Any, remark: str, notes: Any = ()) -> Outcome:
        claims = results["claims"]
        failed = [
            "claim {id} failed: published {published}, computed {computed}".format(**claim)
            for claim in claims
            if claim["verdict"] == "failed"
        ]
        best = next(name for name in ("report.pdf", "report.html", "results.json") if name in files)
        if cautions := len(results["results"].get("warnings") or ()):
            remark = f"; {cautions} caution{'s' * (cautions > 1)}{remark}"
        line = f"{verdicts_in_words(claims)}{remark} -> {self.out / job.name / best}"
        return Outcome(job.name, int(bool(failed)), line, (*notes, *failed), stored=True)

    def _failed(self, job: Job, error: Exception) -> Outcome:
        if not isinstance(error, StudyError):
            error = StudyError(f"{type(error).__name__}: {error}")
        line = f"FAILED: {self.plan.files[job.name]}: {error}"
        if error.notebook:
            with contextlib.suppress(OSError):
                store.replace_file(self._partial(job), error.notebook)
                line += f" (partial notebook: {self._partial(job)})"
        return Outcome(job.name, error.status, line)

    def _partial(self, job: Job) -> Path:
        return self.out / f"{job.name}.failed.ipynb"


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
        if any(
            manifest["inputs"].get(f"inputs/{name}") != digest
            for name, digest in job.hashes.items()
        ):
            return f"they were not made from {parameter_file} as it is now"
    return None
