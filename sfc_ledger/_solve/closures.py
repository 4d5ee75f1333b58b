"""A formula as a function of one list of numbers. It is built from closures, so no text is ever run."""

import math
import operator
from collections.abc import Callable
from functools import reduce

from .._formula.tree import Formula, Read

Slots = list[float]
Function = Callable[[Slots], float]
FAULTS = (ZeroDivisionError, ValueError, OverflowError)

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "negate": operator.neg,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "abs": abs,
}
_OPERATORS: dict[str, Callable[[Function, Function], Function]] = {
    "+": lambda a, b: lambda v: a(v) + b(v),
    "-": lambda a, b: lambda v: a(v) - b(v),
    "*": lambda a, b: lambda v: a(v) * b(v),
    "/": lambda a, b: lambda v: a(v) / b(v),
    "^": lambda a, b: lambda v: math.pow(a(v), b(v)),
    "<": lambda a, b: lambda v: 1.0 if a(v) < b(v) else 0.0,
    "<=": lambda a, b: lambda v: 1.0 if a(v) <= b(v) else 0.0,
    ">": lambda a, b: lambda v: 1.0 if a(v) > b(v) else 0.0,
    ">=": lambda a, b: lambda v: 1.0 if a(v) >= b(v) else 0.0,
    "==": lambda a, b: lambda v: 1.0 if a(v) == b(v) else 0.0,
    "!=": lambda a, b: lambda v: 1.0 if a(v) != b(v) else 0.0,
}
_LONGEST_CHAIN = 4  # of terms that are added by calls within calls


def function_of(formula: Formula, slot_of: Callable[[Read], int]) -> Function:
    action, number = formula.action, formula.number
    if action == "number":
        return lambda _: number
    if action == "variable":
        return operator.itemgetter(slot_of((formula.name, formula.lag)))
    if action == "sum" and len(formula.parts) <= _LONGEST_CHAIN:
        total = function_of(formula.parts[0], slot_of)
        for part in formula.parts[1:]:
            sign, term = ("-", part.parts[0]) if part.action == "negate" else ("+", part)
            total = _OPERATORS[sign](total, function_of(term, slot_of))
        return total
    parts = [function_of(part, slot_of) for part in formula.parts]
    if action in ("sum", "min", "max"):
        combine: Callable[[float, float], float] = {"sum": operator.add, "min": min, "max": max}[action]  # type: ignore[assignment]
        return lambda v: reduce(combine, [part(v) for part in parts])
    if action == "if":
        condition, yes, no = parts
        return lambda v: yes(v) if condition(v) else no(v)
    if action in _FUNCTIONS:
        function, (argument,) = _FUNCTIONS[action], parts
        return lambda v: function(argument(v))
    return _OPERATORS[action](*parts)
