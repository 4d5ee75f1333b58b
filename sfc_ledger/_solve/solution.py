"""From a model to its series, the verdict on its accounts, and its books."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._check.gaps import require_tolerance
from .._check.verdict import Check
from .._errors import InputError, SolveError
from .._formula.series import Series
from .._inputs.csv_format import CsvFormat
from .._printing import printable
from .._run.staging import staged
from .booking import book
from .entries import plan_books, require_roles
from .exogenous import Exogenous, read_exogenous
from .leaks import find_leaks
from .model import Model, Source, read_model
from .solver import Solver
from .stationary import stationary_state
from .summary import main_series, summary
from .values import given_values

if TYPE_CHECKING:
    from .._books.books import Books


class Solution:
    """What `solve` gives. It prints as a summary.

    `series` has a row for each period from 0, and a column for each variable and parameter. `check` is the verdict on
    the accounts, whose notes say what was assumed.
    """

    def __init__(
        self, series: pd.DataFrame, check: Check, words: Callable[[], str], book: "Callable[[], Books | None]"
    ) -> None:
        self.series, self.check = series, check
        self._words, self._book = words, book

    @cached_property
    def books(self) -> "Books | None":
        """None where the model leaks, or has no transactions matrix. In memory, they are written on first use."""
        return self._book()

    def __repr__(self) -> str:
        return printable(self._words())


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
) -> Solution:
    """Solve a model's equations, test its accounts, and book them: in memory, or as a run in the new folder `out`.

    `model` is a TOML file, a dict of the same shape, or the name of a shipped model, such as "SIM". `scenario` names
    one of its scenarios, or several to apply together. `parameters` replace the file's: each is a number, a formula or
    a series from period 0. `exogenous` is a CSV file or a DataFrame of such series. With `steady_state`, period 0 is
    the stationary state. `tolerance` is the gap that passes, as a share of the largest cell so far (1e-10).

    Raises `InputError` for a faulty model, and `SolveError` for a period that has no solution.
    """
    return job_of(model, scenario, periods, parameters, tolerance, exogenous, seed, steady_state, format).solution(out)


def job_of(
    model: Source,
    scenario: str | Sequence[str] | None = None,
    periods: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    tolerance: float | None = None,
    exogenous: object = None,
    seed: int | None = None,
    steady_state: bool = False,
    format: CsvFormat | None = None,
) -> "Job":
    require_tolerance(tolerance)
    if not isinstance(parameters, Mapping | None):
        raise InputError(f'parameters must be a dict, such as {{"G": 25}}; found {parameters!r:.60}.')
    read = read_model(model)
    require_roles(read.accounts, read.roles, read.source)
    scenarios = list(dict.fromkeys([scenario] if isinstance(scenario, str) else scenario or ()))
    scenarios = [name for name in scenarios if name != "baseline" or name in read.scenarios]
    table = None if exogenous is None else read_exogenous(exogenous, read, format)
    return Job(read, scenarios, periods, dict(parameters or {}), tolerance, table, seed, steady_state)


@dataclass(frozen=True)
class Job:
    model: Model
    scenarios: list[str]
    periods: int | None
    parameters: dict[str, Any]
    tolerance: float | None
    exogenous: Exogenous | None
    seed: int | None
    steady_state: bool

    def solved(self) -> tuple[pd.DataFrame, Check, Series]:
        model = self.model
        given = given_values(model, self.scenarios, self.periods, self.parameters, self.exogenous, self.seed)
        solver = Solver(model, [*given.parameters, *given.draws])
        opening = stationary_state(solver, given) if self.steady_state else list(given.initial.values())
        table = solver.run(opening, given.parameters | given.draws, given.periods)
        series = Series(dict(zip(solver.names, np.ascontiguousarray(table.T), strict=True)), np.arange(len(table)))
        check = find_leaks(model.accounts, series, self.tolerance)
        shown = solver.count + len(given.parameters)
        frame = pd.DataFrame(table[:, :shown], pd.RangeIndex(len(table), name="period"), solver.names[:shown])
        return frame, replace(check, notes=(*check.notes, *given.notes)), series

    def solution(
        self, out: str | os.PathLike[str] | None, solved: tuple[pd.DataFrame, Check, Series] | None = None
    ) -> Solution:
        (frame, check, series), model = solved or self.solved(), self.model
        can_book = check.ok and model.accounts.transactions
        solution = Solution(
            frame.copy(),
            check,
            lambda: summary(model, self.scenarios, self.steady_state, frame, check),
            lambda: self._books(series, frame, out) if can_book else None,
        )
        if out is not None:
            _ = solution.books
        return solution

    def _books(self, series: Series, frame: pd.DataFrame, out: str | os.PathLike[str] | None) -> "Books":
        from .._books.open_runs import open as open_books

        plan = plan_books(self.model.accounts, self.model.roles, series, self.model.source)
        tables = {"variables": frame}
        with suppress(SolveError):  # the scenario stands without its baseline
            if self.scenarios:
                tables["baseline_variables"] = replace(self, scenarios=[]).solved()[0]
        changed = {
            name: one if isinstance(one, str) else np.asarray(one, float).tolist()
            for name, one in self.parameters.items()
        }
        settings: dict[str, Any] = {
            "model": self.model.name,
            "scenario": " + ".join(self.scenarios) or None,
            "set": changed,
        }
        settings |= {
            "steady_state": self.steady_state,
            "seed": self.seed and int(self.seed),
            "tolerance": self.tolerance,
        }
        first = main_series(self.model, self.scenarios)[0]
        if out is None:
            return book(plan, tables, None, settings, first).books()
        with staged(out) as folder:
            book(plan, tables, folder, settings, first)
        return open_books(Path(out))
