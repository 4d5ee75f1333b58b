"""What a caller may give as runs, brought to one form: a list of runs for each name."""

from collections import Counter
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
        ensembles = {name: [run] for name, run in zip(_names(opened), opened, strict=True)}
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


def _names(runs: list[Books | Views]) -> list[str]:
    """Each run's folder, and its region if it has one. So several regions of one run can be compared."""
    folders = [run.path.resolve() if isinstance(run, Books) and run.path else None for run in runs]
    readings = [str(run._reading) if isinstance(run, Books) and not run._reading.is_default else "" for run in runs]
    for (folder, _), count in Counter(zip(folders, readings, strict=True)).items():
        if folder and count > 1:
            raise InputError(f"{folder} is given twice.")
    distinct = list(dict.fromkeys(filter(None, folders)))
    short = dict(zip(distinct, short_names(distinct), strict=True))
    names = [short[folder] if folder else f"run {place}" for place, folder in enumerate(folders, 1)]
    return [f"{name} ({reading})" if reading else name for name, reading in zip(names, readings, strict=True)]


def short_names(folders: Sequence[Path]) -> list[str]:
    """Each folder without what all have in common: runs/zero/seed-1 beside runs/total/seed-1 is `zero`."""
    paths = [folder.resolve() for folder in folders]
    if repeated := [path for path in paths if paths.count(path) > 1]:
        raise InputError(f"{repeated[0]} is given twice.")
    parts = [list(path.parts) for path in paths]
    for end in (0, -1):
        while len({path[end] for path in parts}) == 1 and min(map(len, parts)) > 1:
            for path in parts:
                path.pop(end)
    return ["/".join(path) for path in parts]
