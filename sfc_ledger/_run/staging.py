"""Building a run out of sight, so that its folder appears whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._errors import RunError, StorageError


@contextmanager
def staged(out: str | os.PathLike[str]) -> Iterator[Path]:
    """A path on the same disk as `out`, in a scratch folder. What is built there becomes `out` if nothing raises."""
    target = Path(out).resolve()
    try:
        if target.exists() and (not target.is_dir() or target == Path.cwd() or any(target.iterdir())):
            raise RunError(f"{out} already exists. Choose a new folder for the run, or delete this one first.")
        home = next(parent for parent in target.parents if parent.exists())
        with tempfile.TemporaryDirectory(prefix=".sfc-run-", dir=home) as scratch:
            yield Path(scratch, "run")
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                target.rmdir()  # fails if someone has put a file there meanwhile
            Path(scratch, "run").rename(target)
    except OSError as error:
        raise StorageError(f"{out} cannot be written: {error.strerror or error}. No run was left.") from None
