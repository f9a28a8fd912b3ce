"""Writing the output folder. A report appears whole or not at all, and nothing else is lost.

A new report is written to a folder in ``.lccmaint`` and then changes places with the old one. On
Linux that is one step. Elsewhere the old one first moves to ``.lccmaint/old/<name>``, from where
the next run puts it back if this one is killed between the two steps.
"""

import contextlib
import ctypes
import dataclasses
import filecmp
import itertools
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

import filelock

from lccmaint.errors import InputError
from lccmaint.pipeline.folder import Folder, is_litter, is_plain_file, walk
from lccmaint.pipeline.job import Printer
from lccmaint.pipeline.scratch import remove_tree

WORK = ".lccmaint"
LOCK = ".lccmaint.lock"
AT_FDCWD, RENAME_EXCHANGE = -100, 2
# Beside a report: files that it would have lost, and its successor while a viewer holds it open.
KEPT, WAITING = "{}.kept", "{}.new"
PAUSES = (0.1, 0.4, 1.0)  # seconds; a virus scanner lets go by itself


@dataclasses.dataclass
class Published:
    path: Path
    notes: list[str]
    blocked: str = ""  # why it is not in its proper place


@contextlib.contextmanager
def hold(out: Path, say: Printer) -> Iterator[None]:
    """Lock the output folder, and clear away what a killed run left in it."""
    lock = filelock.FileLock(out / LOCK)
    try:
        out.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            say(f"Another run is writing to {out}; waiting for it to finish.")
            lock.acquire()
        _recover(out)
        (out / WORK).mkdir(exist_ok=True)  # shows, before any work, that we may write here
    except OSError as error:
        lock.release()
        raise InputError(f"cannot write to the output folder {out}: {error.strerror}") from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            _recover(out)
        lock.release()


def _recover(out: Path) -> None:
    for old in (out / WORK / "old").glob("*"):
        if not os.path.lexists(out / old.name):
            old.rename(out / old.name)
    remove_tree(out / WORK)


def earlier_report(path: Path) -> Folder | None:
    """The report that a new one would replace. Anything else in its place is an InputError."""
    if not os.path.lexists(path) or (
        path.is_dir() and not path.is_symlink() and not any(path.iterdir())
    ):
        return None
    try:
        if path.is_symlink() or not path.is_dir():
            raise InputError(f"{path} is a file or a link, and not a report folder")
        return Folder.open(path)
    except InputError as error:
        raise InputError(
            f"{error}. It is left as it is: move it, or choose another --out"
        ) from None


def waiting_report(path: Path) -> Folder | None:
    """The finished report that could not take this place last time, if it is as we left it."""
    with contextlib.suppress(InputError, OSError):
        folder = earlier_report(path.with_name(WAITING.format(path.name)))
        ours = folder and folder.manifest["parameter_file"] == f"inputs/{path.name}.yaml"
        if folder and ours and not (folder.altered() or _added(folder)):
            return folder
    return None


def publish(path: Path, files: Mapping[str, bytes]) -> Published:
    """Put a report in place or, if another program holds the old one open, beside it."""
    try:
        published = Published(path, _replace(path, files))
    except PermissionError:
        if not (earlier := earlier_report(path)):
            raise
        held = ", ".join(_held_open(earlier)) or f"each file of {path}"
        beside = path.with_name(WAITING.format(path.name))
        blocked = f"cannot replace {path}. Close {held} and run the same command again"
        return Published(beside, _replace(beside, files), blocked)
    if waiting := waiting_report(path):
        with contextlib.suppress(OSError):
            waiting.path.rename(path.parent / WORK / secrets.token_hex(4))  # cleared at the end
    return published


def _replace(path: Path, files: Mapping[str, bytes]) -> list[str]:
    """Returns notes on what was kept of the old report."""
    new = path.parent / WORK / secrets.token_hex(4)
    try:
        for name, content in files.items():
            _write(new / name, content)
        earlier = earlier_report(path)
        notes = [*_carry_over(earlier, new), *_set_aside(earlier, files)] if earlier else []
        for pause in PAUSES:
            with contextlib.suppress(PermissionError):
                _swap(new, path)
                return notes
            time.sleep(pause)
        _swap(new, path)
        return notes
    finally:
        remove_tree(new)


def _added(folder: Folder) -> list[str]:
    return [name for name in folder.extra() if not is_litter(name)]


def _carry_over(earlier: Folder, new: Path) -> Iterator[str]:
    """Files that others added stay in the report folder."""
    for name in (added := _added(earlier)):
        target = new / name
        while os.path.lexists(target):
            target = target.with_name(KEPT.format(target.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(earlier.path / name, target, follow_symlinks=False)
    if added:
        yield f"kept the files that were added to the report folder: {', '.join(added)}"


def _set_aside(earlier: Folder, files: Mapping[str, bytes]) -> Iterator[str]:
    """Our files that someone edited, and pages that this run does not make again."""
    altered = earlier.altered()
    for name in earlier.hashes:
        dropped = name.startswith("report.") and name not in files
        if altered.get(name) == "changed":
            yield f"{name} was edited since the last run; your version is in {_keep(earlier, name)}"
        elif dropped and name not in altered:
            yield (
                f"the earlier {name} is for other inputs, and this --format makes no new one; it "
                f"is now in {_keep(earlier, name)}"
            )


def _keep(earlier: Folder, name: str) -> Path:
    source = earlier.path / name
    target = first = earlier.path.with_name(KEPT.format(earlier.path.name)) / name
    for number in itertools.count(2):
        if not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(source, target, follow_symlinks=False)
            break
        if is_plain_file(source) and is_plain_file(target) and filecmp.cmp(source, target, False):
            break
        target = first.with_stem(f"{first.stem}-{number}")
    return target


def _swap(new: Path, path: Path) -> None:
    if not path.exists():
        new.rename(path)
    elif not _exchange(new, path):
        old = path.parent / WORK / "old" / path.name
        old.parent.mkdir(exist_ok=True)
        path.rename(old)
        try:
            new.rename(path)
        finally:
            if not path.exists():
                old.rename(path)
        remove_tree(old)


def _held_open(folder: Folder) -> Iterator[str]:
    """Windows refuses to rename an open file, even to its own name."""
    for path in map(folder.path.joinpath, walk(folder.path)):
        try:
            path.rename(path)
        except PermissionError:
            yield str(path)


def replace_file(path: Path, content: bytes) -> None:
    draft = path.parent / WORK / path.name
    _write(draft, content)
    if is_plain_file(path):
        path.chmod(path.stat().st_mode | 0o200)  # Windows replaces no read-only file
    draft.replace(path)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, if the system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    arguments = (AT_FDCWD, os.fsencode(one), AT_FDCWD, os.fsencode(other), RENAME_EXCHANGE)
    return rename is not None and rename(*arguments) == 0
