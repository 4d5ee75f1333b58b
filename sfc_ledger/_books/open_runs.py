"""Opening a run folder, or several together."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, overload

from .._errors import InputError
from .._run.store import Folder
from .books import Books
from .several_runs import Runs

Place = str | os.PathLike[str]


@overload
def open(path: Place) -> Books: ...  # type: ignore[overload-overlap]  # a str is an Iterable[str] too
@overload
def open(path: Mapping[str, Place | Books] | Iterable[Place | Books]) -> Runs: ...
def open(path: Any) -> Books | Runs:
    """The books of the run in a folder, up to its last commit. Nothing in the folder is run or changed.

    A list of folders, or a dict of them by name, opens them together: every view then starts with a `run` column.

    >>> with sfc.Ledger(sfc.Chart.standard(), "runs/empty") as ledger:
    ...     ledger.close_period()
    >>> sfc.open("runs/empty").periods
    1
    """
    if isinstance(path, str | bytes | os.PathLike) or not isinstance(path, Iterable):
        return _open_one(path)
    if isinstance(path, Mapping):
        return Runs({name: _as_books(run) for name, run in path.items()})
    runs = [_as_books(run) for run in path]
    return Runs(dict(zip(_names(runs), runs, strict=True)))


def _open_one(path: object) -> Books:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a run is given by the path of its folder; found {path!r:.60}.")
    folder = Folder(path)
    books = Books(folder, folder.manifest())
    if not books.finished:  # its figures could be taken for the whole
        books._caveat = (
            f"{folder.shown} is unfinished, and holds {books.periods:,} periods so far. "
            "If your ledger is still open, close it first or use ledger.books()."
        )
    return books


def _as_books(run: object) -> Books:
    return run if isinstance(run, Books) else _open_one(run)


def _names(runs: list[Books]) -> list[str]:
    """Each folder's name as it was given, with as many of its parents as it takes to tell them all apart."""
    folders = [books._store for books in runs if isinstance(books._store, Folder)]
    if len(folders) < len(runs):
        raise InputError('a run in memory has no folder to name it. Give a dict, as in {"base": books}.')
    for place, count in Counter(folder.path for folder in folders).items():
        if count > 1:
            has_regions = any(books._reading.region for books in runs)
            advice = ' To compare its regions, name them in a dict, as in {"DE": germany}.' if has_regions else ""
            raise InputError(f"the run in {place} is given {count} times.{advice}")
    paths = [Path(os.path.abspath(folder.shown)).parts for folder in folders]  # noqa: PTH100  # a link keeps its name
    for depth in range(1, max(map(len, paths), default=0) + 1):
        names = [Path(*parts[-depth:]).as_posix() for parts in paths]
        if len(set(names)) == len(names):
            return names
    return [folder.path.as_posix() for folder in folders]
