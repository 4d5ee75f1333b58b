"""What a caller may give as runs, brought to one form: a list of runs for each name."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .._audit.findings import Audit
from .._books.books import Books
from .._books.open_runs import open as open_books
from .._errors import InputError

Views = Mapping[str, pd.DataFrame | Audit]
Run = Books | str | PathLike[str] | Views
GivenRuns = Books | str | PathLike[str] | Iterable[Books | str | PathLike[str]] | Mapping[str, Run | Sequence[Run]]


def ensembles_of(runs: GivenRuns) -> dict[str, list[Books | Views]]:
    ensembles: dict[str, list[Books | Views]]
    if isinstance(runs, Mapping):
        ensembles = {str(name): [_opened(run) for run in _listed(members)] for name, members in runs.items()}
    else:
        opened = [_opened(run) for run in _listed(runs)]
        names = short_names([run.path if isinstance(run, Books) else None for run in opened])
        ensembles = {name: [run] for name, run in zip(names, opened, strict=True)}
    if not ensembles or not all(ensembles.values()):
        raise InputError("a report needs at least one run, and so does each ensemble in it.")
    return ensembles


def _listed(runs: Any) -> list[Any]:
    is_one = isinstance(runs, str | Mapping | pd.DataFrame) or not isinstance(runs, Iterable)
    return [runs] if is_one else list(runs)


def _opened(run: Any) -> Books | Views:
    if isinstance(run, str | PathLike):
        return open_books(run)
    if isinstance(run, Books):
        return run
    if isinstance(run, Mapping) and all(
        isinstance(part, pd.DataFrame) or (name == "audit" and isinstance(part, Audit)) for name, part in run.items()
    ):
        return run
    raise InputError(
        "a run is a folder, the Books from sfc.open or ledger.books(), or a dict of DataFrames by view name; "
        f"found {type(run).__name__}."
    )


def short_names(folders: Sequence[Path | None]) -> list[str]:
    """Each folder without what all have in common: runs/zero/seed-1 beside runs/total/seed-1 is `zero`."""
    paths = [folder.resolve() for folder in folders if folder]
    if repeated := [path for path in paths if paths.count(path) > 1]:
        raise InputError(f"{repeated[0]} is given twice.")
    parts = [list(path.parts) for path in paths]
    for end in (0, -1):
        while len({path[end] for path in parts}) == 1 and min(map(len, parts)) > 1:
            for path in parts:
                path.pop(end)
    names = iter("/".join(path) for path in parts)
    return [next(names) if folder else f"run {place}" for place, folder in enumerate(folders, 1)]
