"""From a model to its series, the verdict on its accounts, and its books."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._booking.booking import book
from .._booking.entries import booking_notes, plan_books
from .._check.verdict import Check
from .._errors import InputError
from .._estimate.estimates import Estimates
from .._formula.arrays import Floats
from .._inputs.csv_format import CsvFormat
from .._model.accounts import no_accounts
from .._model.model_file import Source
from .._model.observations import DataSources
from .._printing import printable
from .job import Job, job_of
from .leaks import find_leaks
from .path import Path, solve_path
from .replications import replicate
from .stored import run_of
from .summary import summary

if TYPE_CHECKING:
    from .._books.books import Books

Folder = str | os.PathLike[str]


class Solution:
    """The result of `solve`: the model's path, the test for leaks, and the books. Print it to see a summary.

    `series` has a row for each period from 0, and a column for each variable and parameter. Where the model has a
    start, its index is a pandas `PeriodIndex` named date. `check` is the verdict on the accounts, whose notes say what
    was assumed. `estimates` are those of the model's [estimate.NAME] tables, or None.

    `bands` is None without replications. With them it has date (or period), variable, mean, sd, q05, q25, q50, q75
    and q95, from period 1 on.
    """

    def __init__(self, job: Job, path: Path, out: Folder | None = None) -> None:
        self._job, self._path, self._out = job, path, out
        self.series: pd.DataFrame = path.frame()
        self.estimates: Estimates | None = job.estimates
        self.bands: pd.DataFrame | None = None
        check = verdict(job, path)
        self._can_book = check.ok and not job.static and bool(job.model.accounts.transactions)
        notes = list(check.notes)
        if self._can_book:
            notes += booking_notes(job.model.accounts, path.cell_from_0)
        if job.replications:
            self.bands, of_replications = replicate(job, path)
            notes += of_replications
        self.check: Check = replace(check, notes=tuple(notes))
        if out is not None:
            _ = self.books

    @cached_property
    def books(self) -> "Books | None":
        """The solution as `Books`, for statements and SQL. None if the model leaks, or has no transactions matrix.

        A model with data or replications but no matrices gets a run all the same if `out` is given, for its report.
        """
        job, path = self._job, self._path
        is_for_report = self._out is not None and self.check.ok and (path.given.has_data or job.replications)
        if not (self._can_book or is_for_report):
            return None
        baseline = None
        if job.scenarios:
            with suppress(InputError):  # the scenario stands without its baseline
                baseline = solve_path(replace(job, scenarios=[])).frame()
        accounts = job.model.accounts if self._can_book else no_accounts()  # stocks without flows would never move
        plan = plan_books(accounts, path.cell_from_0, job.model.source)
        return book(plan, run_of(job, path, self.check, baseline, self.bands), self._out)

    @cached_property
    def observed(self) -> pd.DataFrame:
        """The data of each variable that an equation defines, with the index of `series`. NaN where there are none."""
        return self._by_equation(self._path.given.observed, np.nan)

    @cached_property
    def add_factors(self) -> pd.DataFrame:
        """What `track` and the scenarios add to the right side of each equation, with the index of `series`."""
        return self._by_equation(self._path.add_factors(), 0.0)

    @cached_property
    def fit(self) -> pd.DataFrame:
        """How well the solution follows the data: a DataFrame with the columns variable, n, mean_error and rmse.

        It covers the dates from `start` on. An error is the solution less the data.
        """
        rows = []
        for name, observed in self._path.given.observed.items():
            errors = (self._path.column(name) - observed)[1:]
            errors = errors[~np.isnan(errors)]
            if len(errors):
                rows.append((name, len(errors), errors.mean(), np.sqrt((errors**2).mean())))
        return pd.DataFrame(rows, columns=["variable", "n", "mean_error", "rmse"])

    def __repr__(self) -> str:
        return printable(str(summary(self._job, self._path, self.check, self.fit, self.bands)))

    def _repr_html_(self) -> str:
        return summary(self._job, self._path, self.check, self.fit, self.bands).html()

    def _by_equation(self, series: Mapping[str, Floats], elsewhere: float) -> pd.DataFrame:
        index, names = self._job.span.index(), list(self._job.model.equations)
        nothing = np.full(len(index), elsewhere)
        return pd.DataFrame(np.column_stack([series.get(name, nothing) for name in names]), index, names)


class _StaticCheck(Check):
    def _heading(self) -> str:
        return "Not checked: a static solution is no path, since each period starts from the data."


def verdict(job: Job, path: Path) -> Check:
    """The test for leaks, with the notes on what was assumed."""
    check = _StaticCheck((), 0, job.span.last + 1) if job.static else find_leaks(path, job.tolerance)
    of_estimates = [] if job.estimates is None else job.estimates._notes
    return replace(check, notes=tuple(dict.fromkeys([*check.notes, *path.given.notes, *of_estimates, *path.notes()])))


def require_bookable(job: Job, out: Folder | None) -> None:
    if job.static and out is not None:
        raise InputError("a static solution is no path, so it has no books for --out. Give --series FILE.csv instead.")


def solve(
    model: Source,
    *,
    scenario: str | Sequence[str] | None = None,
    periods: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    tolerance: float | None = None,
    exogenous: pd.DataFrame | str | os.PathLike[str] | None = None,
    seed: int | None = None,
    steady_state: bool = False,
    format: CsvFormat | None = None,
    start: int | str | pd.Period | None = None,
    end: int | str | pd.Period | None = None,
    data: DataSources | None = None,
    static: bool = False,
    track: bool = False,
    replications: int | None = None,
) -> Solution:
    """Solve a model's equations, test its accounts, and book them: in memory, or as a run in the new folder `out`.

    `model` is a TOML file, a file of bimets, a dict of the same shape as the TOML, or the name of a shipped model, such
    as "SIM". `scenario` names one of its scenarios, or several to apply together. `parameters` replace the file's: each
    is a number, a formula or a series from period 0. `exogenous` is a file or a DataFrame of such series. With
    `steady_state`, period 0 is the stationary state. `tolerance` is the gap that passes, as a share of the largest cell
    so far (1e-10).

    `start` and `end` are the first and the last date to solve, such as 1921 or "2006Q3". `data` is a file, a DataFrame
    or a list of these, which give the exogenous series and the variables' history, and on which the model is first
    estimated. With `static`, every lag is read from the data. With `track`, each equation gets the add-factors with
    which the solution is the data. `replications` solves that many times more, with drawn residuals, for `bands`.

    Raises `InputError` for a faulty model, and `SolveError` for a period that has no solution.

    >>> round(float(sfc.solve("SIM", periods=100).series.Y[100]), 3)
    100.0
    """
    job = job_of(
        model,
        scenario=scenario,
        periods=periods,
        parameters=parameters,
        tolerance=tolerance,
        exogenous=exogenous,
        seed=seed,
        steady_state=steady_state,
        format=format,
        start=start,
        end=end,
        data=data,
        static=static,
        track=track,
        replications=replications,
    )
    require_bookable(job, out)
    return Solution(job, solve_path(job), out)
