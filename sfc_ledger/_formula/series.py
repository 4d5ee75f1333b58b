"""Working out a formula for all periods at once, with a bound on what the rounding of its variables can do to it."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from itertools import product

import numpy as np
from numpy.typing import NDArray

from .arrays import FUNCTIONS, OPERATORS
from .arrays import Floats as Floats
from .tree import Formula, Read

FLOAT_ERROR = 4 * float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Figures:
    """A value for each period, and how far rounding may have moved it.

    `shifts` holds what the rounding of each figure that was read does to the value, with its sign. So a figure that
    enters a sum once with + and once with − excuses nothing. `rest` bounds all other error.
    """

    value: Floats
    rest: Floats
    shifts: Mapping[Read, Floats] = field(default_factory=dict)

    @property
    def error(self) -> Floats:
        return sum((abs(shift) for shift in self.shifts.values()), self.rest)

    def __neg__(self) -> "Figures":
        return Figures(-self.value, self.rest, self._scaled(-1.0))

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(self.value + other.value, self.rest + other.rest, _merged(self.shifts, other.shifts))

    def __mul__(self, other: "Figures") -> "Figures":
        rest = abs(self.value) * other.rest + abs(other.value) * self.rest + self.error * other.error
        return Figures(self.value * other.value, rest, _merged(self._scaled(other.value), other._scaled(self.value)))

    def __truediv__(self, other: "Figures") -> "Figures":
        curvature = other.error**2 / np.maximum(abs(other.value) - other.error, 0)
        inverse = Figures(1 / other.value, (other.rest + curvature) / other.value**2, other._scaled(-(other.value**-2)))
        quotient = self * inverse
        return Figures(self.value / other.value, quotient.rest, quotient.shifts)

    def _scaled(self, factor: Floats | float) -> dict[Read, Floats]:
        return {read: shift * factor for read, shift in self.shifts.items()}


def _merged(first: Mapping[Read, Floats], second: Mapping[Read, Floats]) -> dict[Read, Floats]:
    return {**first, **{read: first[read] + shift if read in first else shift for read, shift in second.items()}}


def _through(function: Callable[..., NDArray[np.generic]]) -> Callable[..., Figures]:
    """Any other function, whose error is found by trying the ends of each argument's range."""

    def apply(*arguments: Figures) -> Figures:
        value = function(*(each.value for each in arguments)).astype(float)
        value[np.isnan(sum(each.value for each in arguments))] = np.nan  # or else NaN^0 would be 1, and NaN < 1 be 0
        corners = product(*((each.value - each.error, each.value + each.error) for each in arguments))
        return Figures(value, reduce(np.fmax, (abs(function(*at) - value) for at in corners), np.zeros(len(value))))

    return apply


def _chosen(condition: Figures, yes: Figures, no: Figures) -> Figures:
    """Where rounding may have decided the condition, either branch may be the true one."""
    holds = condition.value != 0
    value = np.where(np.isnan(condition.value), np.nan, np.where(holds, yes.value, no.value))
    in_doubt = (condition.error > 0) & (condition.error >= abs(condition.value))
    other_branch = np.where(in_doubt, np.nan_to_num(abs(yes.value - no.value) + yes.error + no.error), 0)
    shifts = {
        read: np.where(holds, yes.shifts.get(read, 0), no.shifts.get(read, 0)) for read in {**yes.shifts, **no.shifts}
    }
    return Figures(value, np.where(holds, yes.rest, no.rest) + other_branch, shifts)


_FUNCTIONS: dict[str, Callable[..., Figures]] = {
    **{name: _through(function) for name, function in FUNCTIONS.items()},
    "negate": Figures.__neg__,
    "if": _chosen,
}
_OPERATORS: dict[str, Callable[[Figures, Figures], Figures]] = {
    **{name: _through(function) for name, function in OPERATORS.items()},
    "sum": operator.add,
    "*": operator.mul,
    "/": operator.truediv,
}


@dataclass(frozen=True)
class Series:
    """The variables of one run, or of several end to end. `age` counts each row's place in its run from 0.

    `errors` holds how far each figure may be off. A variable that is not in it is exact.
    """

    values: Mapping[str, Floats]
    age: NDArray[np.int64]
    errors: Mapping[str, Floats] = field(default_factory=dict)

    def rows(self, lag: int) -> NDArray[np.int64]:
        """The row that each row reads at this lag. A lag before a run's first row reads that row."""
        return np.arange(len(self.age)) - np.minimum(self.age, lag)

    def evaluate(self, formula: Formula) -> Figures:
        """Call it under `np.errstate(all="ignore")`: what has no value becomes NaN or an infinity."""
        if formula.action == "number":
            return Figures(np.full(len(self.age), formula.number), np.zeros(len(self.age)))
        if formula.action == "variable":
            return self._read(formula.name, formula.lag)
        parts = map(self.evaluate, formula.parts)
        if formula.action in _FUNCTIONS:
            return _FUNCTIONS[formula.action](*parts)
        return reduce(_OPERATORS[formula.action], parts)

    def read(self, read: Read) -> Floats:
        """A variable's values at a lag. With it, `arrays.evaluate` gives a formula's value alone, and sooner."""
        name, lag = read
        return self.values[name][self.rows(lag)] if lag else self.values[name]

    def _read(self, name: str, lag: int) -> Figures:
        value = self.read((name, lag))
        shifts = {(name, lag): self.errors[name][self.rows(lag)]} if name in self.errors else {}
        return Figures(value, np.where(value == np.rint(value), 0, FLOAT_ERROR * abs(value)), shifts)
