"""Hidden folders for files on their way in. A lock tells those in use from those abandoned."""

import errno
import os
import platform
import re
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_NAME = re.compile(r"\.metapop-[0-9a-f]{8,}")
_LOCK = "lock"
_DAY = 86_400

# Tells whether a scratch folder has files that are still wanted when its lock is given up.
Wanted = Callable[[Path], bool]


def is_scratch(path: Path) -> bool:
    return bool(_NAME.fullmatch(path.name)) and not path.is_symlink()


@contextmanager
def new_scratch(folder: Path, wanted: Wanted) -> Iterator[Path]:
    """Yield a scratch folder that nobody else will remove, and remove the abandoned ones."""
    for other in filter(is_scratch, list(folder.glob(".metapop-*"))):
        with suppress(OSError), held(other, wanted, patience=_DAY):  # it may be another user's
            pass
    while True:  # until it is locked, another write may take it for abandoned
        # Not mkdtemp: on Windows, files keep its owner-only access when they move out.
        scratch = folder / f".metapop-{secrets.token_hex(6)}"
        with held(scratch, wanted, patience=0) as mine:
            if mine:
                yield scratch
                return


def renew(scratch: Path) -> None:
    """Show that the folder is still in use, or fail if somebody has removed it."""
    os.utime(scratch / _LOCK)


@contextmanager
def held(scratch: Path, wanted: Wanted, patience: float) -> Iterator[bool]:
    """Take the folder unless it is in use, tell whether that worked, and if so remove it after.

    Some file systems have no locks, or none that other machines see. There a folder counts as
    in use for `patience` seconds after it was made or renewed.
    """
    path, lock, mine = scratch / _LOCK, None, False
    try:
        with suppress(FileExistsError):
            scratch.mkdir(parents=True)
        with suppress(FileNotFoundError):  # its last holder has just removed it
            lock = os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
            mine = _take(lock, path, patience)
        yield mine
    finally:
        if lock is not None and sys.platform == "win32":  # which cannot remove an open file
            os.close(lock)
            lock = None
        try:
            if mine and not wanted(scratch):
                shutil.rmtree(scratch, ignore_errors=True)
        finally:
            if lock is not None:
                os.close(lock)


def _take(lock: int, path: Path, patience: float) -> bool:
    """The system lets go of a lock when its process ends, however that comes about."""
    machine, has_locks = platform.node().encode("ascii", "replace") or b"?", True
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        has_locks = False
    state, maker = os.fstat(lock), os.read(lock, 1000)
    if not os.path.samestat(state, path.stat()):
        return False
    if not maker:
        with suppress(OSError):  # on a full disk, abandoned folders must still go
            os.write(lock, machine)
        return True
    return (has_locks and maker == machine) or time.time() - state.st_mtime >= patience
