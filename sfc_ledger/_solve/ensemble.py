"""Solving one period of all replications together, with an array in each slot."""

from contextlib import suppress
from functools import reduce

import numpy as np

from .._formula.arrays import Floats, Mask, value_of
from .._formula.scalars import ARITHMETIC_FAULTS
from .._formula.tree import COMPARISONS, Read
from .._model.equations import Equation
from .blocks import Block
from .jacobian import Inverse
from .newton import Simultaneous
from .period import PeriodSolver, UnsolvedError
from .residuals import ACCEPTED
from .slots import Slots

_MOST_STEPS = 40
_AIM = ACCEPTED / 100
_MOST_REMEMBERED = 20_000_000  # figures of the steps that Broyden's method keeps


class Ensemble:
    """A slot that is the same in all replications holds one number. `is_alive` is false for those that have failed.

    A block's guesses start from the solution without residuals, and move by that solution's Jacobian, which Broyden's
    method corrects for each replication. The few that do not converge so are solved one by one, as a solution is.
    """

    def __init__(self, slots: Slots, count: int) -> None:
        self._slots, self._count = slots, count
        self._central: Floats = np.zeros(0)
        self._values: dict[Read, Floats | float] = {}
        self.is_alive: Mask = np.ones(count, bool)

    def begin(self, central: Floats) -> None:
        """`central` has the period's figures in the solution without residuals."""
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
        start = np.array([self.column((name, 0)) for name in block.guessed])
        noise = np.array(system.residuals.noise(list(range(len(guessed)))))
        scales = np.maximum(system.residuals.scales(), noise / _AIM)
        guesses = start
        with suppress(*ARITHMETIC_FAULTS):
            guesses = self._broyden(guessed, computed, system.jacobian.inverse(), start, np.where(scales, scales, 1.0))
        residuals = self._residuals(guessed, computed, guesses)
        is_solved = (abs(residuals) <= ACCEPTED * self._scales(guessed) + noise[:, None]).all(axis=0)
        is_solved &= self._is_determined(guessed + computed, system, is_solved)
        if not (alone := np.flatnonzero(self.is_alive & ~is_solved)).size:
            return
        found = np.array([self.column((name, 0)) for name in block.names])
        reads = self._arrays_read(guessed + computed)
        for one in alone.tolist():
            self._load(one, [read for read in reads if read[1] or read[0] not in block.names])
            try:
                solver.solve_block(block, system)
                found[:, one] = [self._slots.read((name, 0)) for name in block.names]
            except UnsolvedError:
                self.is_alive[one] = False
        self._values |= {(name, 0): values for name, values in zip(block.names, found, strict=True)}

    def _broyden(
        self, guessed: list[Equation], computed: list[Equation], inverse: Inverse, guesses: Floats, scales: Floats
    ) -> Floats:
        """A column for each replication. It keeps the steps in place of a matrix each, as Kelley (1995) does."""
        weights = np.where([one.explicit is None for one in guessed], abs(guesses[:, 0]), scales)
        weights = 1 / np.where(weights, weights, 1.0)[:, None] ** 2
        steps: list[Floats] = []
        lengths: list[Floats] = []  # the square of each step's
        for _ in range(_MOST_STEPS):
            residuals = self._residuals(guessed, computed, guesses)
            is_moving = self.is_alive & (abs(residuals) > _AIM * scales[:, None]).any(axis=0)
            if not is_moving.any():
                break
            if (len(steps) + 1) * guesses.size > _MOST_REMEMBERED:
                steps, lengths = [], []
            step = -inverse(np.where(is_moving, residuals, 0))
            for earlier, later, length in zip(steps, steps[1:], lengths, strict=False):
                step += later * ((earlier * step * weights).sum(axis=0) / length)
            if steps:
                step /= 1 - (steps[-1] * step * weights).sum(axis=0) / lengths[-1]
            guesses = guesses + step
            length = (step * step * weights).sum(axis=0)
            steps.append(step)
            lengths.append(np.where(length, length, 1.0))
        return guesses

    def _residuals(self, guessed: list[Equation], computed: list[Equation], guesses: Floats) -> Floats:
        """It leaves the guesses, and all that is computed from them, in the slots."""
        for equation, values in zip(guessed, guesses, strict=True):
            self.put((equation.name, 0), values)
        for equation in computed:
            self.put((equation.name, 0), value_of(equation.formula, self.read))
        residuals = np.empty_like(guesses)
        for row, equation in enumerate(guessed):
            residuals[row] = value_of(equation.formula, self.read) - (0 if equation.explicit is None else guesses[row])
        return residuals

    def _scales(self, guessed: list[Equation]) -> Floats:
        """For each guess, the largest term of its equation."""
        sizes = ([np.abs(value_of(term, self.read)) for _, term in equation.formula.terms()] for equation in guessed)
        return np.array([reduce(np.maximum, terms, np.zeros(self._count)) for terms in sizes])

    def _is_determined(self, equations: list[Equation], system: Simultaneous, is_solved: Mask) -> Mask:
        """A replication may have taken other branches than the solution did. One is tested for each set of branches."""
        branches = []
        for node in (node for equation in equations for node in equation.formula.nodes()):
            if node.action in COMPARISONS:
                branches.append(value_of(node, self.read) == 1)
            elif node.action in ("min", "max"):
                chosen = value_of(node, self.read)
                branches += [value_of(part, self.read) == chosen for part in node.parts]
        is_determined, solved = np.ones(self._count, bool), np.flatnonzero(is_solved & self.is_alive)
        if not branches or not len(solved):
            return is_determined
        patterns = np.array([np.broadcast_to(branch, self._count)[solved] for branch in branches]).T
        _, examples, groups = np.unique(patterns, axis=0, return_index=True, return_inverse=True)
        reads = self._arrays_read(equations)
        for group, example in enumerate(examples.tolist()):
            self._load(int(solved[example]), reads)
            if system.jacobian.is_singular():
                is_determined[solved[groups.reshape(-1) == group]] = False
        return is_determined

    def _arrays_read(self, equations: list[Equation]) -> list[Read]:
        """What these equations read that differs among the replications."""
        reads = dict.fromkeys(read for equation in equations for read in equation.formula.reads)
        return [read for read in reads if np.ndim(self.read(read))]

    def _load(self, replication: int, reads: list[Read]) -> None:
        """Put one replication's figures for these reads in the slots, over those of the central solution."""
        figures = self._central.copy()
        for read in reads:
            figures[self._slots.place(read)] = self.column(read)[replication]
        self._slots.load(figures)
