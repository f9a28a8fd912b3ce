"""The command `verify`."""

import contextlib
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from lccmaint.errors import InputError
from lccmaint.pipeline import audit
from lccmaint.pipeline.attached import unpacked
from lccmaint.pipeline.folder import MANIFEST, Folder, hash_file
from lccmaint.pipeline.job import Printer, StudyError


def verify(
    path: Path, rerun: bool, notebook: Path | None, timeout: float, show: Printer, say: Printer
) -> int:
    """The exit status for a report folder or a PDF. Findings go to `show` and problems to `say`."""
    if notebook and not rerun:
        raise InputError("--notebook goes with --rerun")
    alone = path.is_file()
    with unpacked(path) if alone else contextlib.nullcontext(Folder.open(path)) as folder:
        problems = audit.check_files(folder)
        for line in problems:
            say(line)
        if not problems:
            count, kind = (
                (len(folder.hashes) - 1, "attachments") if alone else (len(folder.hashes), "files")
            )
            what, file = ("PDF", path) if alone else ("manifest", path / MANIFEST)
            show(
                f"{path}: all {count} {kind} match the manifest.\n"
                f"  Fingerprint of the run: {folder.manifest['fingerprint']}\n"
                f"  SHA-256 of the {what}: {hash_file(file)}"
            )
        if not rerun:
            if alone:
                show("  The pages have not been checked: that takes --rerun.")
            return int(bool(problems))
        try:
            recurs = _recurs(path, folder, notebook, timeout, show, say)
        except (InputError, StudyError) as error:
            say(f"{path} cannot be rerun: {str(error).replace(str(folder.path), str(path))}")
            return 1 if problems else getattr(error, "status", 2)
    return 0 if recurs and not problems else 1


def _recurs(
    path: Path, folder: Folder, notebook: Path | None, timeout: float, show: Printer, say: Printer
) -> bool:
    from lccmaint.pipeline.rerun import ABSOLUTE, RELATIVE, rerun

    job = audit.job_from(folder, notebook)
    changes = audit.environment_changes(folder, job)
    for line in changes:
        show(f"environment differs: {line}")
    found = rerun(folder, job, timeout, trusted=bool(notebook))
    for line in found.different:
        say(f"does not recur: {line}")
    verdict = (
        f"{len(found.different)} of {found.compared} values differ by more than"
        if found.different
        else f"all {found.compared} values recur within"
    )
    show(f"{path}: {verdict} the tolerance ({RELATIVE:g} relative, {ABSOLUTE:g} absolute)")
    if found.confirmed:
        show(f"Confirmed to show the recomputed results: {_listed(found.confirmed)}.")
    for reason, names in found.unconfirmed.items():
        show(f"NOT confirmed: {_listed(names)}. The reason: {reason}.")
    for line in found.false:
        say(f"does not show the recomputed results: {line}")
    if changes and (found.false or found.different):
        say("To rule out the environment as the cause, verify with the versions listed above.")
    return not (found.different or found.false)


def _listed(names: Collection[str]) -> str:
    """The pages first. Many files of one folder are counted."""
    counts = Counter(name.partition("/")[0] for name in names)
    parts = (
        f"{counts[top]} files in {top}/" if counts[top := name.partition("/")[0]] > 3 else name
        for name in sorted(names, key=lambda name: (not name.startswith("report."), name))
    )
    return ", ".join(dict.fromkeys(parts))
