"""Writing the output folder. A report appears whole or not at all, and nothing else is lost.

A new report is written to ``.lccmaint/new/<name>`` and then changes places with the old one. On
Linux that is one step. Elsewhere the old one first moves to ``.lccmaint/old/<name>``, from where
the next run puts it back if this one is killed between the two steps.
"""

import contextlib
import ctypes
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import filelock

from lccmaint.errors import InputError
from lccmaint.pipeline.folder import Folder

WORK = ".lccmaint"
LOCK = ".lccmaint.lock"
AT_FDCWD, RENAME_EXCHANGE = -100, 2


@contextlib.contextmanager
def hold(out: Path, say: Callable[[str], None]) -> Iterator[None]:
    """Have the output folder to ourselves, cleared of what a killed run left."""
    lock = filelock.FileLock(out / LOCK)
    try:
        out.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            say(f"Another run is writing to {out}; waiting for it to finish.")
            lock.acquire()
        _recover(out)
        (out / WORK).mkdir()  # also shows, before any work is done, that we may write here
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
    if (out / WORK).exists():
        shutil.rmtree(out / WORK)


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


def publish(path: Path, files: Mapping[str, bytes]) -> list[str]:
    """Put a report in place. Files that others added to the old one are kept, and returned."""
    new, old = (path.parent / WORK / stage / path.name for stage in ("new", "old"))
    try:
        for name, content in files.items():
            _write(new / name, content)
        earlier = earlier_report(path)
        kept = earlier.extra() if earlier else []
        for name in kept:
            target = new / name
            while os.path.lexists(target):
                target = target.with_name(f"{target.name}.kept")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path / name, target, follow_symlinks=False)
        if not path.exists():
            new.rename(path)
        elif not _exchange(new, path):
            old.parent.mkdir(exist_ok=True)
            path.rename(old)
            try:
                new.rename(path)
            finally:
                if not path.exists():
                    old.rename(path)
            shutil.rmtree(old, ignore_errors=True)
    finally:
        shutil.rmtree(new, ignore_errors=True)
    return kept


def replace_file(path: Path, content: bytes) -> None:
    draft = path.parent / WORK / path.name
    _write(draft, content)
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
