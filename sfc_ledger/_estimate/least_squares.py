"""Making a sum of squares least, to full precision. It knows nothing of equations or dates."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from .._formula.arrays import Floats

DEPENDENT = 1e-11  # a singular value below this share of the largest means that columns depend on each other exactly
_POLISHING_STEPS = 500
_AT_MINIMUM = 1e-6  # the share of the residuals that a further step may still explain


@dataclass(frozen=True)
class Problem:
    """`size` is that of the figures whose differences the residuals are, so that a perfect fit is known for one."""

    residuals: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Floats]
    size: float

    def sum_of_squares(self, at: Floats) -> float:
        residuals = self.residuals(at)
        return float(residuals @ residuals)

    def in_units_of(self, unit: float) -> "Problem":
        return Problem(lambda at: self.residuals(at) / unit, lambda at: self.jacobian(at) / unit, self.size / unit)

    def is_defined(self, at: Floats) -> bool:
        return bool(np.isfinite(self.residuals(at)).all() and np.isfinite(self.jacobian(at)).all())

    def most_promising(self, starts: Floats, count: int) -> list[Floats]:
        """The rows of `starts` with the least sums of squares."""
        return list(starts[np.argsort([self.sum_of_squares(start) for start in starts])[:count]])  # NaN sorts last

    def step(self, at: Floats) -> tuple[Floats, float]:
        """That of Gauss and Newton, and the length of what it would take off the residuals."""
        jacobian, lengths = unit_columns(self.jacobian(at))
        step = np.linalg.lstsq(jacobian, -self.residuals(at), rcond=DEPENDENT / 10)[0]
        return step / lengths, float(np.linalg.norm(jacobian @ step))

    def is_least(self, at: Floats) -> bool:
        return self.step(at)[1] <= _AT_MINIMUM * math.sqrt(self.sum_of_squares(at)) + 1e-12 * self.size


def unit_columns(matrix: Floats) -> tuple[Floats, Floats]:
    """Each column divided by its length, so that the units of the data play no part; and those lengths."""
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    return matrix / lengths, lengths


def dependent_columns(matrix: Floats) -> list[int]:
    """Those that take part in an exact linear dependence."""
    if not matrix.shape[1]:
        return []
    square = np.linalg.qr(unit_columns(matrix)[0], mode="r")
    _, sizes, directions = np.linalg.svd(square)
    rank = int((sizes > DEPENDENT * sizes[0]).sum())
    return [int(column) for column in np.flatnonzero((abs(directions[rank:]) > 1e-6).any(axis=0))]


def polished(problem: Problem, at: Floats) -> Floats:
    """Take steps for as long as they shrink. For a linear problem, the first step is the whole answer.

    Near the minimum the sum of squares is too flat to judge by, so it would stop a search at half of the digits.
    """
    step, length = problem.step(at)
    for _ in range(_POLISHING_STEPS):
        if not problem.is_defined(at + step):
            break
        next_step, next_length = problem.step(at + step)
        if not next_length < length:
            break
        at, step, length = at + step, next_step, next_length
    return at


def searched(problem: Problem, starts: Iterable[Floats]) -> Floats | None:
    """The lowest of the minima that these starts lead to. One that settles every coefficient comes first."""
    from scipy.optimize import least_squares

    best, best_rank = None, (True, np.inf)
    for start in starts:
        if not problem.is_defined(start):
            continue
        scaled = problem.in_units_of(math.sqrt(problem.sum_of_squares(start)) or 1.0)
        try:
            found = least_squares(
                scaled.residuals,
                start,
                scaled.jacobian,
                x_scale="jac",
                ftol=1e-14,
                xtol=1e-14,
                gtol=None,
                max_nfev=1_000,
            ).x
        except ValueError:  # a slope became infinite on the way
            continue
        if not problem.is_defined(found):
            continue
        found = polished(problem, found)
        is_unsettled, squares = bool(dependent_columns(problem.jacobian(found))), problem.sum_of_squares(found)
        if problem.is_least(found) and (is_unsettled, squares * (1 + 1e-9)) < best_rank:
            best, best_rank = found, (is_unsettled, squares)
    return best
