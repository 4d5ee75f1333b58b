"""A formula as a function of one list of numbers. It is built from closures, so no text is ever run."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import reduce

from .tree import Formula, Read

Values = list[float]
Function = Callable[[Values], float]
ARITHMETIC_FAULTS = (ZeroDivisionError, ValueError, OverflowError)

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "negate": operator.neg,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "abs": abs,
    "tanh": math.tanh,
    "sign": lambda x: float((x > 0) - (x < 0)),
}
_FOLDS: dict[str, Callable[[float, float], float]] = {"sum": operator.add, "min": min, "max": max}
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
# Most operands are variables or numbers, and reading them in place saves half of the time.
_ON_VARIABLES: dict[str, Callable[[int, int], Function]] = {
    "+": lambda i, j: lambda v: v[i] + v[j],
    "-": lambda i, j: lambda v: v[i] - v[j],
    "*": lambda i, j: lambda v: v[i] * v[j],
    "/": lambda i, j: lambda v: v[i] / v[j],
}
_ON_FUNCTION_AND_VARIABLE: dict[str, Callable[[Function, int], Function]] = {
    "+": lambda a, j: lambda v: a(v) + v[j],
    "-": lambda a, j: lambda v: a(v) - v[j],
    "*": lambda a, j: lambda v: a(v) * v[j],
    "/": lambda a, j: lambda v: a(v) / v[j],
}
_ON_VARIABLE_AND_FUNCTION: dict[str, Callable[[int, Function], Function]] = {
    "+": lambda i, b: lambda v: v[i] + b(v),
    "-": lambda i, b: lambda v: v[i] - b(v),
    "*": lambda i, b: lambda v: v[i] * b(v),
    "/": lambda i, b: lambda v: v[i] / b(v),
}
_LONGEST_CHAIN = 6  # of terms that are added by calls within calls

_Operand = Function | int  # an int is a place in the list


class Compiler:
    """`place_of` gives the place of a variable in the list, and `place_of_number` that of a constant."""

    def __init__(self, place_of: Callable[[Read], int], place_of_number: Callable[[float], int]) -> None:
        self._place_of, self._place_of_number = place_of, place_of_number
        self._compiled: dict[int, tuple[Formula, _Operand]] = {}  # by id. Holding the formula keeps its id its own

    def function(self, formula: Formula) -> Function:
        """The function raises one of the `ARITHMETIC_FAULTS` where the formula has no value."""
        return _as_function(self._operand(formula))

    def largest_term(self, formula: Formula) -> Function:
        """The size of the largest of the terms that the formula adds up."""
        terms = [term for _, term in formula.terms()]
        simple = [term for term in terms if _is_simple_product(term)]
        if len(simple) <= _LONGEST_CHAIN:
            functions = [self.function(term) for term in terms]
            return lambda v: max([abs(function(v)) for function in functions])
        products, others = self._products(simple), [self.function(one) for one in terms if not _is_simple_product(one)]
        return lambda v: max(map(abs, [*products(v), *[function(v) for function in others]]))

    def _products(self, products: Sequence[Formula]) -> Callable[[Values], Iterator[float]]:
        """Those of a long sum, such as a row of an input-output table, with no call for each."""
        factors = ([one.parts[side] for one in products] for side in (0, 1))
        left, right = (operator.itemgetter(*[self._place_of((one.name, one.lag)) for one in each]) for each in factors)
        return lambda v: map(operator.mul, left(v), right(v))

    def _operand(self, formula: Formula) -> _Operand:
        if formula.action == "variable":
            return self._place_of((formula.name, formula.lag))
        if formula.action == "number":
            return self._place_of_number(formula.number)
        if id(formula) not in self._compiled:  # an equation, its terms and its slopes share most of their parts
            self._compiled[id(formula)] = formula, self._node(formula)
        return self._compiled[id(formula)][1]

    def _node(self, formula: Formula) -> _Operand:
        action, parts = formula.action, formula.parts
        if action in _OPERATORS:
            return _operation(action, self._operand(parts[0]), self._operand(parts[1]))
        if action == "sum" and len(parts) <= _LONGEST_CHAIN:
            result = self._operand(parts[0])
            for part in parts[1:]:
                sign, term = ("-", part.parts[0]) if part.action == "negate" else ("+", part)
                result = _operation(sign, result, self._operand(term))
            return result
        if action == "sum" and all(map(_is_simple_product, parts)):
            products = self._products(parts)
            return lambda v: reduce(operator.add, products(v))
        functions = [self.function(part) for part in parts]
        if action in _FOLDS:
            fold = _FOLDS[action]
            return lambda v: reduce(fold, [function(v) for function in functions])
        if action == "if":
            condition, yes, no = functions
            return lambda v: yes(v) if condition(v) else no(v)
        outer, inner = _FUNCTIONS[action], functions[0]
        return lambda v: outer(inner(v))


def _is_simple_product(term: Formula) -> bool:
    return term.action == "*" and term.parts[0].action == term.parts[1].action == "variable"


def _operation(sign: str, left: _Operand, right: _Operand) -> Function:
    if sign in _ON_VARIABLES:
        if isinstance(left, int):
            if isinstance(right, int):
                return _ON_VARIABLES[sign](left, right)
            return _ON_VARIABLE_AND_FUNCTION[sign](left, right)
        if isinstance(right, int):
            return _ON_FUNCTION_AND_VARIABLE[sign](left, right)
    return _OPERATORS[sign](_as_function(left), _as_function(right))


def _as_function(operand: _Operand) -> Function:
    return operator.itemgetter(operand) if isinstance(operand, int) else operand
