"""One model under every combination of some parameters' values."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, SolveError
from .._inputs.bad_rows import quoted
from .._model.model_file import Source
from .job import Job, job_of
from .path import solve_path
from .solution import verdict

MAX_ROWS = 50_000_000


def sweep(model: Source, values: Mapping[str, Iterable[float]], **options: Any) -> pd.DataFrame:
    """Solve a model for every combination of the parameters' `values`, with the other options of `solve` but `out`.

    The table has a column for each of those parameters, and then `period` (or `date`), `variable`, `value` and
    `consistent`, which is false for a solution that leaks. A combination that has no solution is left out, with a
    warning.

    >>> table = sfc.sweep("SIM", {"theta": [0.2, 0.25]}, periods=200)
    >>> table.query("variable == 'Y' and period == 200")["value"].round(2).tolist()
    [100.0, 80.0]
    """
    if "out" in options:
        raise InputError("a sweep gives one table, and writes no run. To book one of its points, solve that.")
    return swept(job_of(model, **options), values)[0]


def swept(job: Job, values: Mapping[str, Iterable[float]]) -> tuple[pd.DataFrame, int]:
    """The table, and the number of combinations that have no solution."""
    if job.replications:
        raise InputError("a sweep gives one path for each point, and takes no replications.")
    grid = _grid(job, values)
    if job.track:
        warnings.warn(
            "--track works out its add-factors anew for each point of the sweep, so the points differ only where the "
            "data end, or through a scenario.",
            stacklevel=3,
        )
    tables, failures = [], []
    for point in (dict(zip(grid, each, strict=True)) for each in product(*grid.values())):
        try:
            path = solve_path(replace(job, parameters=job.parameters | point))
        except SolveError as error:
            failures.append(f"with {', '.join(f'{name} = {value}' for name, value in point.items())}: {error}")
            continue
        series = path.frame()[list(job.model.equations)]
        rows = pd.DataFrame(
            {
                series.index.name: series.index[np.tile(np.arange(len(series)), series.shape[1])],
                "variable": series.columns.repeat(len(series)),
                "value": series.to_numpy().T.reshape(-1),
            }
        )
        if len(rows) * math.prod(map(len, grid.values())) > MAX_ROWS:
            raise InputError(f"the sweep would pass the limit of {MAX_ROWS:,} rows. Give fewer values or periods.")
        tables.append(rows.assign(**point, consistent=verdict(job, path).ok)[[*grid, *_columns(job)]])
    if not tables:
        raise SolveError(f"no combination has a solution. The first fails {failures[0]}")
    if failures:
        warnings.warn(
            f"{len(failures):,} of the combinations have no solution. The first fails {failures[0]}", stacklevel=3
        )
    return pd.concat(tables, ignore_index=True), len(failures)


def _columns(job: Job) -> list[str]:
    return ["date" if job.span.calendar else "period", "variable", "value", "consistent"]


def _grid(job: Job, values: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    if not isinstance(values, Mapping) or not values:
        raise InputError(f'a sweep needs values for a parameter, as in {{"G": [20, 25]}}; found {values!r:.60}.')
    grid = {}
    for name, given in values.items():
        if name in _columns(job) or name in job.parameters:
            reason = "the table has a column of that name" if name in _columns(job) else "it is also set"
            raise InputError(f"{quoted(name)} cannot be swept, since {reason}.")
        try:
            grid[name] = list(dict.fromkeys(map(float, [] if isinstance(given, str) else given)))
        except (TypeError, ValueError):
            grid[name] = []
        if not grid[name]:
            raise InputError(f"the values of {quoted(name)} must be a list of numbers; found {given!r:.60}.")
    return grid
