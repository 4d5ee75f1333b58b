"""Writing the report's files: whole or not at all, and over nothing unless asked."""

import secrets
from collections.abc import Iterable
from pathlib import Path

from .._errors import InputError


def require_free(paths: Iterable[Path], replace: bool) -> None:
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
        if path.exists() and not replace:
            raise InputError(
                f"{path} already exists. Choose another name, or give --replace (in Python, replace=True)."
            )
        require_folder(path.parent)


def require_folder(folder: Path) -> None:
    """It exists or can be made, as far as its name tells."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"nothing can be written in {folder}: {nearest} is a file.")


def replace_file(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".sfc-report-{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
