"""Solving one period of all replications together, with an array in each slot."""

import numpy as np

from .._formula.arrays import Floats, Mask, value_of
from .._formula.tree import Read
from .blocks import Block
from .broyden import BlockOfArrays
from .newton import Simultaneous
from .period import PeriodSolver, UnsolvedError
from .slots import Slots


class Ensemble:
    """A slot that is the same in all replications holds one number. `is_alive` is false for those that have failed.

    A block's guesses start from the central solution, which is the one without residuals. The few replications that do
    not converge together with the others are solved one by one, as that solution was.
    """

    def __init__(self, slots: Slots, count: int) -> None:
        self._slots, self._count = slots, count
        self._central: Floats = np.zeros(0)
        self._values: dict[Read, Floats | float] = {}
        self._together: dict[Simultaneous, BlockOfArrays] = {}
        self.is_alive: Mask = np.ones(count, bool)

    def begin(self, central: Floats) -> None:
        """`central` has the period's figures in the central solution."""
        self._central = central
        self._values = dict(zip(self._slots.varying, central, strict=True))

    def read(self, read: Read) -> Floats | float:
        return self._values[read] if read in self._values else np.float64(self._slots.read(read))

    def column(self, read: Read) -> Floats:
        return np.broadcast_to(self.read(read), self._count)

    def put(self, read: Read, values: Floats | float) -> None:
        self._values[read] = values

    def solve(self, solver: PeriodSolver) -> None:
        for block, stage in solver.stages:
            if isinstance(stage, Simultaneous):
                self._solve_block(solver, block, stage)
                continue
            name = block.computed[0]
            values = value_of(solver.equations[name].formula, self.read)
            if name not in solver.unread:
                self.is_alive &= np.isfinite(values)
            self.put((name, 0), np.where(np.isfinite(values), values, np.nan))

    def _solve_block(self, solver: PeriodSolver, block: Block, system: Simultaneous) -> None:
        guessed, computed = ([solver.equations[name] for name in names] for names in block)
        self._slots.load(self._central)
        if system not in self._together:
            self._together[system] = BlockOfArrays(guessed, computed, system)
        values, is_solved = self._together[system].solve(self.read, self.is_alive)
        self._values |= values
        alone = np.flatnonzero(self.is_alive & ~is_solved)
        if not len(alone):
            return
        found = np.array([self.column((name, 0)) for name in block.names])
        unknowns = {(name, 0) for name in block.names}
        reads = dict.fromkeys(read for equation in guessed + computed for read in equation.formula.reads)
        inputs = [read for read in reads if read not in unknowns and np.ndim(self.read(read))]
        places = [self._slots.place(read) for read in inputs]
        rows = np.array([self.column(read)[alone] for read in inputs]).reshape(len(inputs), len(alone)).T
        for replication, row in zip(alone.tolist(), rows, strict=True):
            figures = self._central.copy()
            figures[places] = row
            self._slots.load(figures)
            try:
                solver.solve_block(block, system)
                found[:, replication] = [self._slots.read((name, 0)) for name in block.names]
            except UnsolvedError:
                self.is_alive[replication] = False
        self._values |= {(name, 0): values for name, values in zip(block.names, found, strict=True)}
