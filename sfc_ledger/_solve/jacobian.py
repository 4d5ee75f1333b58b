"""The exact slopes of a block's equations: for Newton's steps, and to tell whether the block has just one solution."""

import math
from collections.abc import Callable
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from .._formula.arrays import Floats
from .._formula.derivative import KINK_SIDE, slopes
from .._formula.scalars import ARITHMETIC_FAULTS, Values
from .._formula.tree import COMPARISONS
from .._model.equations import Equation
from .slots import Slots

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

# A block is undetermined if this change in its slopes moves its determinant by a tenth or more. Unlike a singular
# value, that share does not depend on the units of any variable or equation.
_NUDGE, _MOVED = 1e-10, 0.1
_MOST_DENSE = 200  # the equations for which a dense matrix is quicker
_MOST_DENSE_ONCE = 600  # if its slopes never change. Importing SciPy takes longer than one such matrix

Inverse = Callable[[Floats], Floats]  # from the guesses' residuals, in one column or many, to the step that undoes them


def has_scipy() -> bool:
    return find_spec("scipy") is not None


class Jacobian:
    """It has a slope for each place in which an equation of the block reads a variable of the block."""

    def __init__(self, guessed: list[Equation], computed: list[Equation], slots: Slots) -> None:
        equations = [*guessed, *computed]
        numbers = {(one.name, 0): number for number, one in enumerate(equations)}
        entries = [
            (numbers[one.name, 0], numbers[read], slope)
            for one in [*computed, *guessed]
            for read, slope in slopes(one.formula, numbers)
        ]
        self._guesses, self._size, self._values = len(guessed), len(equations), slots.values
        self._rows, self._columns = [entry[0] for entry in entries], [entry[1] for entry in entries]
        self._explicit = [number for number, one in enumerate(equations) if one.explicit is not None]
        self._functions = [slots.function(slope) for _, _, slope in entries]
        read_by_slopes = {name for _, _, slope in entries for name, _ in slope.reads}
        self._kink_side = slots.place((KINK_SIDE, 0)) if KINK_SIDE in read_by_slopes else None
        self._equations = equations
        self._is_constant = read_by_slopes.isdisjoint(slots.columns)
        self._nudges = [1 + _NUDGE * math.sin(1 + place * place) for place in range(len(entries))]
        self._sound_slopes: Values | None = None  # the latest that were found to settle the block
        most_dense = _MOST_DENSE_ONCE if self._is_constant else _MOST_DENSE
        self._is_small = self._size <= most_dense
        self._is_sparse = not self._is_small and self._guesses > 1 and has_scipy()

    @cached_property
    def has_branches(self) -> bool:
        actions = {node.action for equation in self._equations for node in equation.formula.nodes()}
        return not actions.isdisjoint([*COMPARISONS, "if", "min", "max", "abs", "sign"])

    def inverse(self, columns: int = 1) -> Inverse:
        """At the values in the slots, for residuals in so many `columns`. Raises `ValueError` if there is none."""
        count, found = self._guesses, self._slopes()
        if not self._is_sparse:
            matrix = np.linalg.inv(self._whole(found) if self._is_small else self._reduced(found))[:count, :count]
            return lambda residuals: matrix @ residuals
        factors = self._factors(found)

        def solved(residuals: Floats) -> Floats:
            of_computed = np.zeros((self._size - count, *residuals.shape[1:]))
            return np.asarray(factors.solve(np.concatenate([residuals, of_computed]))[:count], np.float64)

        if columns < count or count > _MOST_DENSE:
            return solved
        matrix = solved(np.eye(count))
        return lambda residuals: matrix @ residuals

    def is_singular(self) -> bool:
        """Whether the guesses could move from the values in the slots with no effect, to either side of any kink."""
        if self._is_constant and self._sound_slopes is not None:
            return False
        if self._is_singular_on_this_side():
            return True
        if self._kink_side is None:
            return False
        self._values[self._kink_side] = 1.0
        try:
            return self._is_singular_on_this_side()
        finally:
            self._values[self._kink_side] = 0.0

    def _is_singular_on_this_side(self) -> bool:
        try:
            found = self._slopes()
        except ARITHMETIC_FAULTS:  # a slope is infinite, as that of a root at 0 is
            return False
        if found == self._sound_slopes:
            return False
        nudged = [slope * nudge for slope, nudge in zip(found, self._nudges, strict=True)]
        before = self._log_determinant(found)
        if before == -math.inf or abs(self._log_determinant(nudged) - before) > _MOVED:
            return True
        self._sound_slopes = found
        return False

    def _slopes(self) -> Values:
        values = self._values
        return [function(values) for function in self._functions]

    def _log_determinant(self, found: Values) -> float:
        if self._guesses == 1:
            slope = self._slope_of_one_guess(found)
            return math.log(abs(slope)) if slope else -math.inf
        with np.errstate(all="ignore"):
            if not self._is_sparse:
                return float(np.linalg.slogdet(self._whole(found) if self._is_small else self._reduced(found))[1])
            try:
                return float(np.log(abs(self._factors(found).U.diagonal())).sum())
            except ValueError:
                return -math.inf

    def _slope_of_one_guess(self, found: Values) -> float:
        """As `_reduced`, without the cost of numpy. Most blocks have one guess, and are tested in every period."""
        moves, slope_of_residual = [1.0] + [0.0] * self._size, -1.0 if 0 in self._explicit[:1] else 0.0
        for row, column, slope in zip(self._rows, self._columns, found, strict=True):
            if row:
                moves[row] += slope * moves[column]
            else:
                slope_of_residual += slope * moves[column]
        return slope_of_residual

    def _reduced(self, found: Values) -> Floats:
        """The slopes of the guesses' residuals in the guesses, by the chain rule through the computed variables."""
        count = self._guesses
        moves, matrix = np.eye(self._size, count), np.zeros((count, count))
        for row, column, slope in zip(self._rows, self._columns, found, strict=True):
            (matrix if row < count else moves)[row] += slope * moves[column]
        own = [number for number in self._explicit if number < count]
        matrix[own, own] -= 1
        return matrix

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of each slope, and then of the −1 with which a variable enters its own equation."""
        return np.array(self._rows + self._explicit, np.int64), np.array(self._columns + self._explicit, np.int64)

    def _entries(self, found: Values) -> Floats:
        return np.concatenate([found, np.full(len(self._explicit), -1.0)])

    def _whole(self, found: Values) -> Floats:
        """With a row and a column for each variable of the block."""
        (rows, columns), size = self._cells, self._size
        return np.bincount(rows * size + columns, self._entries(found), size * size).reshape(size, size).astype(float)

    def _factors(self, found: Values) -> "SuperLU[np.float64]":
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        try:
            return splu(csc_array((self._entries(found), self._cells), shape=(self._size, self._size)))
        except RuntimeError as error:
            raise ValueError("the matrix is singular") from error
