"""Writing a file out of sight, so that it appears whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._errors import InputError, StorageError


@contextmanager
def drafted(target: Path, replace: bool) -> Iterator[Path]:
    """A path in a scratch folder beside `target`. The file written there becomes `target` if nothing raises."""
    try:
        _require_free(target, replace)
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".sfc-export-", dir=target.resolve().parent) as scratch:
            yield (draft := Path(scratch, target.name))
            _require_free(target, replace)
            draft.replace(target.resolve())
    except OSError as error:
        raise StorageError(f"{target} cannot be written: {error.strerror or error}.") from None


def _require_free(target: Path, replace: bool) -> None:
    if target.exists() and not target.is_file():
        raise InputError(f"{target} is a folder or a device. Name a file.")
    if target.exists() and not replace:
        raise InputError(f"{target} already exists. Choose another name, or ask to replace it (--replace).")
