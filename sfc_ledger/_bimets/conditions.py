"""What can be told about IF> conditions without data: that one of them always holds, or that two never hold together.

Each comparison sets a quantity against a threshold: `x` against 2 in `x > 2`, and `a - b` against 0 in `a > b`. It
is enough to try each quantity at its thresholds and beside them. Quantities are taken to be independent, which adds
cases that cannot occur but leaves none out. So a yes is certain, and a no means "not shown".
"""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .expressions import AND, COMPARISON, NOT, OR, SIGN, SUM, Chain, Expression, Number, Prefix, chain

_MAX_CASES = 1_000
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}

_Case = dict[Expression, float]


class _Comparison(NamedTuple):
    quantity: Expression
    sign: str
    threshold: float


def one_always_holds(conditions: list[Expression]) -> bool:
    return _always(chain(OR, "or", *conditions))


def never_together(first: Expression, second: Expression) -> bool:
    return _always(Prefix(NOT, chain(AND, "and", first, second)))


def _always(condition: Expression) -> bool:
    trials: dict[Expression, set[float]] = defaultdict(set)
    for quantity, _, threshold in _comparisons(condition):
        trials[quantity] |= {math.nextafter(threshold, -math.inf), threshold, math.nextafter(threshold, math.inf)}
    if math.prod(map(len, trials.values())) > _MAX_CASES:
        return False
    cases = (dict(zip(trials, values, strict=True)) for values in itertools.product(*trials.values()))
    return all(_holds(condition, case) for case in cases)


def _comparisons(condition: Expression) -> Iterator[_Comparison]:
    if isinstance(condition, Prefix) and condition.level == NOT:
        yield from _comparisons(condition.operand)
    elif isinstance(condition, Chain) and condition.level in (AND, OR):
        for operand in condition.operands:
            yield from _comparisons(operand)
    else:
        yield _as_comparison(condition)


def _holds(condition: Expression, case: _Case) -> bool:
    if isinstance(condition, Prefix) and condition.level == NOT:
        return not _holds(condition.operand, case)
    if isinstance(condition, Chain) and condition.level in (AND, OR):
        joined = all if condition.level == AND else any
        return joined(_holds(operand, case) for operand in condition.operands)
    quantity, sign, threshold = _as_comparison(condition)
    return bool(_COMPARE[sign](case[quantity], threshold))


def _as_comparison(condition: Expression) -> _Comparison:
    if not (isinstance(condition, Chain) and condition.level == COMPARISON):
        return _Comparison(condition, "!=", 0)
    (left, right), (sign,) = condition.operands, condition.operators
    if (threshold := _constant(right)) is not None:
        return _Comparison(left, sign, threshold)
    if (threshold := _constant(left)) is not None:
        return _Comparison(right, _MIRRORED[sign], threshold)
    if repr(left) > repr(right):  # so that `a > b` and `b >= a` have one quantity
        left, sign, right = right, _MIRRORED[sign], left
    return _Comparison(chain(SUM, "-", left, right), sign, 0)


def _constant(expression: Expression) -> float | None:
    match expression:
        case Number(text):
            return float(text)
        case Prefix(level, Number(text)) if level == SIGN:
            return -float(text)
    return None
