"""Solving a model period by period."""

import numpy as np

from .._errors import InputError, SolveError
from .._formula.arrays import Floats
from .diagnosis import Diagnosis
from .given import Given
from .period import PeriodSolver, UnsolvedError
from .shocks import Regime
from .slots import Slots


class Solver:
    """It fills a table that has a column for each of the `names`, and the rows of `given`.

    `periods_solved` says how far the latest run came.
    """

    def __init__(self, given: Given) -> None:
        self.given = given
        self.names = [name for name, value in given.values.items() if not isinstance(value, float)]
        constants = {name: value for name, value in given.values.items() if isinstance(value, float)}
        reads = (read for equation in given.equations.values() for read in equation.formula.reads)
        self.slots = Slots(self.names, constants, reads)
        self.periods_solved = 0
        self._by_regime: dict[Regime, PeriodSolver] = {}

    def table(self) -> Floats:
        """A new one, of all that is given."""
        return np.column_stack([self.given.values[name] for name in self.names])

    def of(self, regime: Regime) -> PeriodSolver:
        if regime not in self._by_regime:
            equations = regime.applied_to(self.given.equations)
            unread = self.given.unread.difference(target for target, _ in regime.targets)
            try:
                self._by_regime[regime] = PeriodSolver(equations, self.slots, unread, self.given.has_data)
            except InputError as error:
                raise InputError(f"{self.given.model.source}: {error}") from None
        return self._by_regime[regime]

    def run(self, table: Floats, regimes: dict[int, Regime], *, static: bool = False, test_blocks: bool = True) -> None:
        """With `static`, lags read the table as it was given, and not the solution."""
        origin, usual = self.given.origin, Regime()
        past = table.copy() if static else table
        count = len(self.given.equations)
        has_gaps = self.given.has_data or bool(np.isnan(table[:, count:]).any() or np.isnan(table[:origin]).any())
        for row in range(origin + 1, len(table)):
            self.periods_solved = row - origin - 1
            solver = self.of(regimes.get(row - origin, usual))
            if has_gaps:
                self._run_with_gaps(solver, table, past, row, test_blocks)
            else:
                table[row, :count] = table[row - 1, :count]
                self.slots.load(self.slots.figures(table[row], past, row), may_have_gaps=False)
                table[row, solver.places] = self.step(solver, row - origin, test_blocks)
        self.periods_solved = len(table) - origin - 1

    def _run_with_gaps(self, solver: PeriodSolver, table: Floats, past: Floats, row: int, test_blocks: bool) -> None:
        """The first guesses are the data, and where these lack or lead nowhere, the values of the period before."""
        places, now = solver.places, table[row].copy()
        before = np.nan_to_num(table[row - 1, places])
        from_data = np.where(np.isnan(now[places]), before, now[places])
        for guesses in (from_data, before):
            now[places] = guesses
            self.slots.load(self.slots.figures(now, past, row))
            try:
                table[row, places] = self.step(solver, row - self.given.origin, test_blocks)
                return
            except SolveError:
                if np.array_equal(guesses, before):
                    raise

    def step(self, solver: PeriodSolver, period: int, test_blocks: bool = True) -> list[float]:
        """The period's variables, from the slots as they are loaded."""
        try:
            return solver.solve(test_blocks)
        except UnsolvedError as failure:
            reason = Diagnosis(failure, solver.equations, self.slots, self.given, period)
            raise SolveError(f"{self.given.model.source}, {self.given.span.named(period)}: {reason}") from None
