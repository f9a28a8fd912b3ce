"""The command `verify`."""

from collections.abc import Callable
from pathlib import Path

from lccmaint.errors import InputError
from lccmaint.pipeline import audit
from lccmaint.pipeline.folder import MANIFEST, Folder, hash_file
from lccmaint.pipeline.job import StudyError

Printer = Callable[[str], None]


def verify(
    path: Path, rerun: bool, notebook: Path | None, timeout: float, show: Printer, say: Printer
) -> int:
    """The exit status. Findings go to `show` and problems to `say`."""
    if notebook and not rerun:
        raise InputError("--notebook goes with --rerun")
    folder = Folder.open(path)
    problems = audit.check_files(folder)
    for line in problems:
        say(line)
    if not problems:
        show(
            f"{path}: all {len(folder.hashes)} files match the manifest.\n"
            f"  Fingerprint of the run: {folder.manifest['fingerprint']}\n"
            f"  SHA-256 of the manifest: {hash_file(path / MANIFEST)}"
        )
    if rerun:
        try:
            job = audit.job_from(folder, notebook)
            for line in audit.environment_changes(folder, job):
                show(f"environment differs: {line}")
            different, count = audit.rerun(folder, job, timeout)
        except (InputError, StudyError) as error:
            say(f"{path} cannot be rerun: {error}")
            return 1 if problems else getattr(error, "status", 2)
        for line in different:
            say(f"does not recur: {line}")
        verdict = (
            f"{len(different)} of {count} values differ by more than"
            if different
            else f"all {count} values recur within"
        )
        show(
            f"{path}: {verdict} the tolerance "
            f"({audit.RELATIVE:g} relative, {audit.ABSOLUTE:g} absolute)"
        )
        problems += different
    return 1 if problems else 0
