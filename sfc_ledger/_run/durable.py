"""File operations that survive a crash, or a reader on Windows."""

import errno
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_RETRY_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0) if sys.platform == "win32" else ()  # seconds

T = TypeVar("T")


def with_retries(operation: Callable[[], T]) -> T:
    """Windows refuses to replace or remove a file while a reader has it open, or to open one meanwhile."""
    for pause in _RETRY_PAUSES:
        with suppress(PermissionError):
            return operation()
        time.sleep(pause)
    return operation()


def write_and_sync(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def rename_and_sync(source: Path, target: Path) -> None:
    with_retries(lambda: source.replace(target))
    _sync_folder(target.parent)


def make_folders(root: Path, relative: Path) -> None:
    """Make each missing folder from `root` down to `root / relative`."""
    folder = root
    for name in relative.parts:
        folder = folder / name
        with suppress(FileExistsError):  # exist_ok would ask a cache that may not know the folder yet
            folder.mkdir()
        _sync_folder(folder.parent)


def _sync_folder(folder: Path) -> None:
    with suppress(PermissionError):  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network file systems cannot flush a folder
                raise
        finally:
            os.close(descriptor)
