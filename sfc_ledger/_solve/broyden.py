"""Solving one simultaneous block in all replications at once, by Broyden's method.

The guesses start from the central solution, and move by its Jacobian, which each step corrects for each replication.
The steps are kept in place of a matrix each, as in Kelley's *Iterative Methods for Linear and Nonlinear Equations*.
"""

from typing import NamedTuple

import numpy as np

from .._formula.arrays import Floats, Mask, Reader, value_of
from .._formula.scalars import ARITHMETIC_FAULTS
from .._formula.tree import Formula, Read, internal, total, variable
from .._model.equations import Equation
from .jacobian import Inverse
from .newton import Simultaneous
from .residuals import ACCEPTED

_MOST_STEPS = 40
_MOST_REMEMBERED = 20_000_000  # figures of past steps
_AIM = ACCEPTED / 4
_PROBE = 1e-7  # the share by which the equations are changed, to see whether they settle the guesses


class _Central(NamedTuple):
    """What the central solution shows. Each array is one column, with a row for each guess."""

    inverse: Inverse
    noise: Floats  # that rounding may leave in the residuals
    scales: Floats  # of the residuals
    sizes: Floats  # of the guesses


class BlockOfArrays:
    """Guesses and residuals have a row for each guessed variable, and a column for each replication."""

    def __init__(self, guessed: list[Equation], computed: list[Equation], system: Simultaneous) -> None:
        self._guessed, self._system = guessed, system
        self._unknowns = {(equation.name, 0) for equation in guessed + computed}
        self._known_parts: dict[Read, Formula] = {}
        self._steps = [((equation.name, 0), self._folded(equation.formula)) for equation in computed]
        self._formulas = [self._folded(equation.formula) for equation in guessed]
        self._has_formula = np.array([[equation.explicit is not None] for equation in guessed])
        self._values: dict[Read, Floats | float] = {}
        self._minds_rounding = not self._has_formula.all()  # which is slow to bound, and seldom matters

    def solve(self, read: Reader, is_alive: Mask) -> tuple[dict[Read, Floats | float], Mask]:
        """The block's variables, and where they are a solution. The slots must hold the central solution."""
        try:
            central = self._central(len(is_alive))
        except ARITHMETIC_FAULTS:
            return {}, np.zeros_like(is_alive)
        self._values = {name: value_of(part, read) for name, part in self._known_parts.items()}
        start = np.array([np.broadcast_to(read((equation.name, 0)), len(is_alive)) for equation in self._guessed])
        guesses, _ = self._search(central, start, np.zeros_like(central.scales), _AIM, is_alive)
        is_solved = self._is_determined(central, guesses, is_alive) if self._system.jacobian.has_branches else is_alive
        residuals = self._residuals(guesses)
        found = {name: self._values[name] for name in self._unknowns}
        largest = self._largest_terms(lambda name: found[name] if name in found else read(name), len(is_alive))
        is_solved = is_solved & (abs(residuals) <= ACCEPTED * largest + central.noise).all(axis=0)
        if not self._minds_rounding and (is_alive & ~is_solved).any():
            self._minds_rounding = True
            return self.solve(read, is_alive)
        return found, is_solved

    def _folded(self, formula: Formula) -> Formula:
        """With a name for each part that reads nothing of the block, so that it is worked out once a period."""
        if self._unknowns.isdisjoint(formula.reads):
            name = internal(f"part {len(self._known_parts)}")
            self._known_parts[name, 0] = formula
            return variable(name)
        parts = list(formula.parts)
        known = [part for part in parts if self._unknowns.isdisjoint(part.reads)]
        if formula.action == "sum" and len(known) > 1:
            parts = [total(known), *(part for part in parts if not self._unknowns.isdisjoint(part.reads))]
        return Formula(formula.action, tuple(map(self._folded, parts))) if parts else formula

    def _central(self, count: int) -> _Central:
        residuals = self._system.residuals
        noise = np.zeros((len(self._guessed), 1))
        if self._minds_rounding:
            noise[:, 0] = residuals.noise(list(range(len(noise))))
        scales = np.maximum(np.array(residuals.scales())[:, None], noise / ACCEPTED)
        sizes = np.where(self._has_formula, scales, abs(np.array(residuals.guesses()))[:, None])
        return _Central(
            self._system.jacobian.inverse(count), noise, np.where(scales, scales, 1.0), np.where(sizes, sizes, 1.0)
        )

    def _is_determined(self, central: _Central, guesses: Floats, is_alive: Mask) -> Mask:
        """A replication may have taken other branches than the central solution, on which the block settles nothing.

        Where it does settle the guesses, a small move of theirs makes up for any small change in the equations.
        """
        irregular = 2 + np.sin(1 + np.arange(len(guesses)) ** 2)[:, None]
        moved, is_met = self._search(central, guesses, _PROBE * central.scales * irregular, _PROBE / 100, is_alive)
        return np.asarray(is_met & (abs(moved - guesses) < _PROBE**0.5 * central.sizes).all(axis=0))

    def _search(
        self, central: _Central, guesses: Floats, wanted: Floats, aim: float, is_alive: Mask
    ) -> tuple[Floats, Mask]:
        """Guesses whose residuals are the `wanted` ones, within `aim` of their scales; and where that is so."""
        steps: list[Floats] = []  # in units of the guesses' sizes
        squares: list[Floats] = []  # of each step's length
        for _ in range(_MOST_STEPS):
            gaps = self._residuals(guesses) - wanted
            worst = (abs(gaps) / central.scales).max(axis=0)
            is_moving = is_alive & (worst > aim)
            if not is_moving.any():
                break
            if (len(steps) + 1) * guesses.size > _MOST_REMEMBERED:
                steps, squares = [], []
            step = -central.inverse(np.where(is_moving, gaps, 0)) / central.sizes
            for earlier, later, square in zip(steps, steps[1:], squares, strict=False):
                step += later * (_products(earlier, step) / square)
            if steps:
                step /= 1 - _products(steps[-1], step) / squares[-1]
            guesses = guesses + step * central.sizes
            steps.append(step)
            squares.append(np.maximum(_products(step, step), np.finfo(float).tiny))
        return guesses, worst <= aim

    def _residuals(self, guesses: Floats) -> Floats:
        """It keeps the guesses, and all that is computed from them."""
        values, read = self._values, self._values.__getitem__
        values |= {(equation.name, 0): row for equation, row in zip(self._guessed, guesses, strict=True)}
        for name, formula in self._steps:
            values[name] = value_of(formula, read)
        results = np.empty_like(guesses)
        for row, formula in enumerate(self._formulas):
            results[row] = value_of(formula, read)
        return np.subtract(results, guesses, out=results, where=self._has_formula)

    def _largest_terms(self, read: Reader, count: int) -> Floats:
        largest = np.zeros((len(self._guessed), count))
        for row, equation in zip(largest, self._guessed, strict=True):
            for _, term in equation.formula.terms():
                np.maximum(row, np.abs(value_of(term, read)), out=row)
        return largest


def _products(first: Floats, second: Floats) -> Floats:
    """The inner product of each pair of columns."""
    return np.asarray(np.einsum("ij,ij->j", first, second))
