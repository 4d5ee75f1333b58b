"""What a run's folder may already hold: a run to continue, one that must be left alone, or one with no month."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import sfc_ledger as sfc

from ..economies import model_of_run

_MANIFEST, _LOCK = "manifest.json", ".lock"


class Earlier(NamedTuple):
    """The run that a folder holds."""

    settings: dict[str, Any]
    periods: int


def holds_files(out: Path) -> bool:
    """A lock and a draft of the manifest are what a start leaves that is killed at once."""
    return out.is_dir() and any(entry.name not in (_LOCK, _MANIFEST + ".tmp") for entry in out.iterdir())


def run_to_resume(out: Path) -> Earlier:
    books = sfc.open(out)
    if model_of_run(books.settings) is None:
        raise sfc.InputError(f"{out} is not a run of this model, so it cannot be resumed.")
    return Earlier(dict(books.settings), books.periods)


def run_to_replace(out: Path) -> Earlier | None:
    """A run of this model with no committed month holds nothing, and may be replaced. Any other run is refused."""
    if not (out / _MANIFEST).is_file():
        return None
    try:
        books = sfc.open(out)
    except sfc.LedgerError:
        books = None
    if books is None or model_of_run(books.settings) is None:
        raise sfc.RunError(f"{out} already holds files, which are never overwritten. Choose another folder.")
    if books.periods:
        raise sfc.RunError(
            f"{out} already holds a run, with {books.periods:,} of its {books.settings['months']:,} months done. "
            "Choose another folder, or add --resume (in Python, resume=True) to continue an unfinished run. "
            "In Python, a run without `out` stays in memory, and can be repeated at will."
        )
    return Earlier(dict(books.settings), 0)


def discard_empty_run(out: Path) -> None:
    """Reopening proves that nobody is still writing its first month, and clears away uncommitted files."""
    with sfc.Ledger.reopen(out) as ledger:
        if ledger.period:
            raise sfc.RunError(f"another process has just written a run to {out}. Choose another folder.")
    (out / _MANIFEST).unlink()
    for folder in sorted(out.glob("*/**/"), reverse=True):
        with suppress(OSError):
            folder.rmdir()
