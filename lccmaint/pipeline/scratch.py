"""The private folder in which a study runs. It holds users' data, so none may be left behind."""

import contextlib
import functools
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import filelock

PREFIX, LOCK = "lccmaint-", "in-use"
LONGEST_RUN = 1e6  # seconds


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder with ``inputs/`` and ``output/``. The system frees its lock if we are killed."""
    _clear_once()
    folder = Path(tempfile.mkdtemp(prefix=PREFIX))
    try:
        with filelock.FileLock(folder / LOCK):
            # Only now, since these mark a folder whose lock can be tried.
            (folder / "inputs").mkdir()
            (folder / "output").mkdir()
            yield folder
    finally:
        remove_tree(folder)


def clear_abandoned() -> None:
    """Remove the scratch folders of killed runs."""
    for folder in Path(tempfile.gettempdir()).glob(f"{PREFIX}????????"):
        with contextlib.suppress(OSError):
            if not folder.is_symlink() and _is_abandoned(folder):
                remove_tree(folder)


_clear_once = functools.cache(clear_abandoned)


def _is_abandoned(folder: Path) -> bool:
    if hasattr(os, "getuid") and folder.stat().st_uid != os.getuid():
        return False
    if not ((folder / "inputs").is_dir() and (folder / "output").is_dir()):
        # Either it is being made, or a dying kernel held its log while Windows removed the rest.
        return (folder / "kernel.log").exists()
    if not (folder / LOCK).exists():  # the first release took no lock
        age = time.time() - folder.stat().st_mtime
        return (folder / "kernel.log").exists() and age > LONGEST_RUN
    with filelock.FileLock(folder / LOCK, blocking=False):  # its Timeout is an OSError
        return True


def remove_tree(folder: Path) -> None:
    """Remove what can be, also read-only files, which Windows otherwise keeps."""
    shutil.rmtree(folder, ignore_errors=True)
    if not folder.is_dir() or folder.is_symlink():
        return
    for root, folders, files in os.walk(folder):
        for path in (Path(root, name) for name in [".", *folders, *files]):
            with contextlib.suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
    shutil.rmtree(folder, ignore_errors=True)
