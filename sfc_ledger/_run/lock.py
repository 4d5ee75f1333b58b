"""The lock that gives a run one writer: `flock`, or a plain file where the file system lacks that."""

import errno
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import RunError

if TYPE_CHECKING:
    from filelock import BaseFileLock

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP)


def acquire(file: Path, shown: str) -> "BaseFileLock":
    """Lock `file`, or refuse at once. `shown` names the run in messages."""
    from filelock import Timeout  # slow to import, and only writers need it

    try:
        return _acquire(file)
    except Timeout:
        if _has_flock(file):
            raise RunError(f"{shown} is being written by another ledger. A run has one writer at a time.") from None
        raise RunError(
            f"{shown} is being written by another ledger, or was when it crashed: this file system has no flock, so "
            f"a lock outlasts its writer. If no job is writing the run, delete {file} and try again."
        ) from None
    except OSError as error:
        raise RunError(f"cannot lock {shown} for writing: {error}") from None


def _acquire(file: Path) -> "BaseFileLock":
    """Newer versions of filelock fall back to a plain file, but only after ENOSYS. Older ones report a timeout."""
    from filelock import FileLock, SoftFileLock

    was_there = file.exists()
    lock: BaseFileLock = FileLock(file, timeout=0, thread_local=False)
    try:
        lock.acquire()
    except (NotImplementedError, OSError) as error:
        says_no_flock = not isinstance(error, OSError) or error.errno in _NO_FLOCK
        if not says_no_flock and _has_flock(file):
            raise
        if not was_there:
            file.unlink(missing_ok=True)  # the attempt made it, and it would count as someone's lock
        lock = SoftFileLock(file, timeout=0, thread_local=False)
        lock.acquire()
    return lock


def _has_flock(file: Path) -> bool:
    """Windows has locks of its own, which also end with their process."""
    if sys.platform != "win32":
        import fcntl

        try:
            with file.open("rb") as opened:
                fcntl.flock(opened, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in _NO_FLOCK
    return True
