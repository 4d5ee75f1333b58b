"""Working a formula out for many dates, or many replications, at once. What has no value becomes NaN or infinite."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from .tree import Formula, Read

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Reader = Callable[[Read], Floats | float]  # gives a variable's values at a lag

ARITHMETIC: dict[str, np.ufunc] = {"sum": np.add, "*": np.multiply, "/": np.divide}
FUNCTIONS: dict[str, np.ufunc] = {
    "negate": np.negative,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "tanh": np.tanh,
    "sign": np.sign,
}
OPERATORS: dict[str, np.ufunc] = {
    "^": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


def evaluate(formula: Formula, read: Reader, length: int) -> Floats:
    """An array that is not to be changed, since it may be one that `read` gave."""
    with np.errstate(all="ignore"):
        return np.broadcast_to(value_of(formula, read), length)


def value_of(formula: Formula, read: Reader) -> Floats | float:
    """As `evaluate`, but a constant stays one number, and the caller must silence numpy's warnings."""
    action = formula.action
    if action == "variable":
        return read((formula.name, formula.lag))
    if action == "number":
        return formula.number
    if action == "sum":
        total = value_of(formula.parts[0], read)
        for term in formula.parts[1:]:
            total = total - value_of(term.parts[0], read) if term.action == "negate" else total + value_of(term, read)
        return total
    if action == "*":
        return value_of(formula.parts[0], read) * value_of(formula.parts[1], read)
    parts = [value_of(part, read) for part in formula.parts]
    if action == "/":
        quotient: Floats = np.divide(parts[0], parts[1])
        return quotient
    if action in ("negate", "log", "sqrt", "abs"):  # these keep what has no value so
        applied: Floats = FUNCTIONS[action](parts[0])
        return applied
    if action == "if":
        condition, yes, no = parts
        return np.where(np.isfinite(condition), np.where(condition, yes, no), np.nan)
    result: Floats | float = FUNCTIONS[action](parts[0]) if action in FUNCTIONS else reduce(OPERATORS[action], parts)
    for part in parts:  # or else NaN < 1 would be 0, and exp(-1 / 0) too
        result = result + 0 * part
    return result


def lacking(formula: Formula, read: Reader) -> dict[Read, Mask]:
    """For each variable that has no figure somewhere, the rows in which the formula reads it all the same.

    Of an `if`, only the branch that is taken counts.
    """
    found: dict[Read, Mask] = {}

    def visit(node: Formula, is_read: Mask) -> None:
        if node.action == "variable":
            key = (node.name, node.lag)
            absent = is_read & np.isnan(read(key))
            if absent.any():
                found[key] = found.get(key, absent) | absent
        elif node.action == "if":
            condition, yes, no = node.parts
            holds = value_of(condition, read)
            visit(condition, is_read)
            visit(yes, is_read & np.isfinite(holds) & (holds != 0))
            visit(no, is_read & (holds == 0))
        else:
            for part in node.parts:
                visit(part, is_read)

    with np.errstate(all="ignore"):
        visit(formula, np.array(True))
    return found


def shifted(values: Floats, lag: int) -> Floats:
    """Each row's value of `lag` rows earlier, and NaN where that would be before the first row."""
    if not lag:
        return values
    return np.concatenate([np.full(min(lag, len(values)), np.nan), values[:-lag]])


def magnitude(formula: Formula, read: Reader, magnitude_of: Reader) -> tuple[Floats | float, Floats | float]:
    """Its value, and the size of the figures that the value was made from, in the value's own units.

    Rounding leaves an error of about 1e-16 of that size, which for `a - b` may be far more than 1e-16 of the value.
    `magnitude_of` gives that size for each variable. A condition counts as exact.
    """
    action = formula.action
    if action == "variable":
        return read((formula.name, formula.lag)), magnitude_of((formula.name, formula.lag))
    if action == "number":
        return formula.number, abs(formula.number)
    values, sizes = zip(*(magnitude(part, read, magnitude_of) for part in formula.parts), strict=True)
    if action == "if":
        return np.where(values[0], values[1], values[2]), np.where(values[0], sizes[1], sizes[2])

    def apply(arguments: list[Floats | float]) -> Floats:
        if action in FUNCTIONS:
            return np.asarray(FUNCTIONS[action](arguments[0]), np.float64)
        return np.asarray(reduce((ARITHMETIC | OPERATORS)[action], arguments), np.float64)

    value = apply(list(values))
    if action in ("sum", "negate", "abs"):
        return value, reduce(np.add, sizes)
    size = np.abs(value)
    if action in ("*", "/", "^", "min", "max", "exp", "log", "sqrt", "tanh"):
        for place, part_size in enumerate(sizes):
            nudged = [*values[:place], values[place] + _NUDGE * part_size, *values[place + 1 :]]
            size = np.fmax(size, np.abs(apply(nudged) - value) / _NUDGE)
    return value, size


_NUDGE = 1e-14  # small enough to stand for rounding, and large enough to be seen through it
