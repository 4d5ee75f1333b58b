"""A model's solved series, with all that it was given."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from .._errors import SolveError, listed
from .._formula.arrays import Floats, value_of
from .._formula.series import Series
from .._formula.tree import Formula, Read
from .._model.equations import Equation
from .given import Given, add_factor, given_for
from .job import Job
from .shocks import Regime
from .solver import Solver
from .stationary import stationary_state


class _Columns(Mapping[str, Floats]):
    """A constant becomes a column only when it is asked for, since a model may have many thousands."""

    def __init__(self, values: Mapping[str, Floats | float], rows: int) -> None:
        self._values, self._rows = values, rows

    def __getitem__(self, name: str) -> Floats:
        value = self._values[name]
        return np.full(self._rows, value) if isinstance(value, float) else value

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


class Path:
    """`table`, `series` and `cell` have a row for each of the `periods`, of which some may come before period 0."""

    def __init__(self, solver: Solver, table: Floats) -> None:
        self.solver, self.table = solver, table
        self.given: Given = solver.given
        self.periods = np.arange(len(table)) - self.given.origin
        self._values = self.given.values | dict(zip(solver.names, np.ascontiguousarray(table.T), strict=True))
        self.series = Series(_Columns(self._values, len(table)), np.arange(len(table)))
        self._cells: dict[int, tuple[Formula, Floats]] = {}  # by id. Holding the formula keeps its id its own

    @property
    def equations_in_order(self) -> list[Equation]:
        return self.solver.of(Regime()).in_order()

    def cell(self, formula: Formula) -> Floats:
        """Do not change the array. Most cells stand in two sums and in the books, so it is kept."""
        if id(formula) not in self._cells:
            with np.errstate(all="ignore"):
                value = value_of(formula, self._read)
            self._cells[id(formula)] = (
                formula,
                value if isinstance(value, np.ndarray) and value.ndim else np.full(len(self.periods), value),
            )
        return self._cells[id(formula)][1]

    def _read(self, read: Read) -> Floats | float:
        value = self._values[read[0]]
        return value if isinstance(value, float) else self.series.read(read)

    def cell_from_0(self, formula: Formula) -> Floats:
        return self.cell(formula)[self.given.origin :]

    def column(self, name: str) -> Floats:
        """From period 0."""
        return self.series.values[name][self.given.origin :]

    def frame(self) -> pd.DataFrame:
        names, index = self.given.shown(), self.given.span.index()
        values = np.column_stack([self.column(name) for name in names])
        return pd.DataFrame(values, index[: len(values)], names)

    def add_factors(self) -> dict[str, Floats]:
        """From period 0, for the equations that have any."""
        return {
            name: self.column(add_factor(name)) for name in self.given.equations if add_factor(name) in self._values
        }

    def notes(self) -> Iterator[str]:
        gaps = {name: np.flatnonzero(np.isnan(self.column(name)[1:])) + 1 for name in sorted(self.given.unread)}
        if described := [self._gaps_in_words(name, periods) for name, periods in gaps.items() if len(periods)]:
            yield f"These divide by zero. Nothing reads them, so they are left without a value: {listed(described)}."

    def _gaps_in_words(self, name: str, periods: np.ndarray) -> str:
        later = f" and {len(periods) - 1:,} more" if len(periods) > 1 else ""
        return f"{name} in {self.given.span.named(int(periods[0]))}{later}"


def solve_path(job: Job, on_failure: Callable[[Path], None] | None = None) -> Path:
    """If a period has no solution, `on_failure` gets the periods before it."""
    solver = Solver(given_for(job))
    table, given = solver.table(), solver.given
    if job.steady_state:
        table[: given.origin + 1, : len(given.equations)] = stationary_state(solver, table)
    try:
        solver.run(table, given.shocks.regimes, static=job.static)
    except SolveError as error:
        if on_failure:
            on_failure(Path(solver, table[: given.origin + solver.periods_solved + 1]))
        if job.estimates is not None and job.estimates._notes:  # an estimate on a short span may be the cause
            error.args = ("\nNote: ".join([str(error), *job.estimates._notes]),)
        raise
    return Path(solver, table)
