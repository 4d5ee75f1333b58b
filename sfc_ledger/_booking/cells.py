"""The cells of a line with their figures, and what their signs and sums show."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._formula.arrays import Floats
from .._formula.tree import Formula
from .._model.matrices import Matrices
from .plan import BySector

Evaluate = Callable[[Formula], Floats]  # gives a cell's value in each period from 0

_CANCELLED = 1e-9  # what may be left of cells that cancel, as a share of the largest so far


class Cell(NamedTuple):
    column: str
    sector: str
    formula: Formula
    values: Floats


def cells_of(
    written: Iterable[tuple[str, Formula]], matrices: Matrices, evaluate: Evaluate, first_period: int = 1
) -> list[Cell]:
    """From each column and its formula. Figures before the `first_period` are 0."""
    cells = []
    for column, formula in written:
        values = evaluate(formula).copy()
        values[:first_period] = 0
        cells.append(Cell(column, matrices.sector(column), formula, values))
    return cells


def figures_of(cells: Sequence[Cell]) -> Floats:
    """With a row for each cell, and a column for each period."""
    return np.array([cell.values for cell in cells])


def by_sector(cells: Iterable[Cell]) -> BySector:
    summed: BySector = {}
    for cell in cells:
        summed[cell.sector] = summed[cell.sector] + cell.values if cell.sector in summed else cell.values
    return summed


def groups(cells: Sequence[Cell]) -> Iterator[range]:
    """The places of the cells as they were written, cut wherever they have cancelled in every period."""
    figures, first = figures_of(cells), 0
    while first < len(cells):
        rest = figures[first:]
        largest_so_far = np.maximum.accumulate(np.maximum.accumulate(abs(rest), axis=0), axis=1)
        has_cancelled = np.asarray((abs(rest.cumsum(axis=0)) <= _CANCELLED * largest_so_far).all(axis=1))
        has_cancelled[0] = False  # a group has two cells at least, even if its first is 0
        has_cancelled[-1] = True
        count = int(has_cancelled.argmax()) + 1
        yield range(first, first + count)
        first += count


def written_sign(formula: Formula) -> int:
    """−1 for `-T` or `-r * L`, +1 for `T`, and 0 for `a - b`, which shows no direction."""
    if formula.action == "negate":
        return -written_sign(formula.parts[0])
    if formula.action == "sum":
        signs = set(map(written_sign, formula.parts))
        return signs.pop() if len(signs) == 1 else 0
    if formula.action in ("*", "/"):
        return (written_sign(formula.parts[0]) or 1) * (written_sign(formula.parts[1]) or 1)
    return 1


def first_sign(values: Floats) -> int:
    """That of the first figure that is not 0."""
    moving = np.flatnonzero(values)
    return int(np.sign(values[moving[0]])) if len(moving) else 0
