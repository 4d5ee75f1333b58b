"""A cell as a linear function of the series that may move."""

from collections.abc import Container, Iterator

import numpy as np

from .._formula.arrays import Floats, Reader, value_of
from .._formula.tree import Formula, Read


class NotLinearError(Exception):
    """`names` are the series in the part of the cell that is not linear."""

    def __init__(self, part: Formula, unknowns: Container[str]) -> None:
        self.names = list(dict.fromkeys(name for name, _ in part.reads if name in unknowns))


def coefficients(
    formula: Formula, unknowns: Container[str], read: Reader, factor: Floats | float = 1.0
) -> Iterator[tuple[Read, Floats | float]]:
    """What multiplies an unknown, for each place in which one stands. The caller must silence numpy's warnings."""
    action, parts = formula.action, formula.parts
    if action == "variable":
        if formula.name in unknowns:
            yield (formula.name, formula.lag), factor
        return
    moves = [any(name in unknowns for name, _ in part.reads) for part in parts]
    if not any(moves):
        return
    if action == "sum":
        factors = [(part, factor) for part in parts]
    elif action == "negate":
        factors = [(parts[0], -factor)]
    elif action == "*" and not all(moves):
        moving, fixed = parts if moves[0] else parts[::-1]
        factors = [(moving, factor * value_of(fixed, read))]
    elif action == "/" and not moves[1]:
        factors = [(parts[0], np.divide(factor, value_of(parts[1], read)))]
    elif action == "if" and not moves[0]:
        holds = value_of(parts[0], read) != 0
        for branch, is_taken in ((parts[1], holds), (parts[2], np.logical_not(holds))):
            for unknown, coefficient in coefficients(branch, unknowns, read, factor):
                yield unknown, np.where(is_taken, coefficient, 0.0)
        return
    else:
        raise NotLinearError(formula, unknowns)
    for part, its_factor in factors:
        yield from coefficients(part, unknowns, read, its_factor)
