"""A formula of bimets as a tree that keeps its written form, and that tree as text in our language."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

# How tightly each operator binds. R and our language agree on the order.
OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER, OPERAND = range(9)

_OPERATOR_WORDS = ("and", "or", "not")


@dataclass(frozen=True, slots=True)
class Number:
    text: str


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Lag:
    operand: "Expression"
    periods: int


@dataclass(frozen=True, slots=True)
class Call:
    function: str  # as our language calls it
    arguments: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Prefix:
    level: int  # NOT, or SIGN for a minus
    operand: "Expression"


@dataclass(frozen=True, slots=True)
class Chain:
    """Operands with operators of one level between them, as in `a - b + c`."""

    level: int
    operands: tuple["Expression", ...]
    operators: tuple[str, ...]


Expression = Number | Name | Lag | Call | Prefix | Chain


def chain(level: int, operator: str, *operands: Expression) -> Expression:
    return Chain(level, operands, (operator,) * (len(operands) - 1)) if len(operands) > 1 else operands[0]


def lagged(expression: Expression, periods: int) -> Expression:
    if isinstance(expression, Lag):
        return Lag(expression.operand, expression.periods + periods)
    return Lag(expression, periods) if periods else expression


def names_in(expression: Expression, *, with_lags: bool = True) -> Iterator[str]:
    match expression:
        case Name(name):
            yield name
        case Lag(operand) if with_lags:
            yield from names_in(operand)
        case Prefix(_, operand):
            yield from names_in(operand, with_lags=with_lags)
        case Call(_, parts) | Chain(_, parts):
            for part in parts:
                yield from names_in(part, with_lags=with_lags)


def written(expression: Expression, renamed: Mapping[str, str], at_least: int = OR) -> str:
    """The text in our language, in brackets if it binds less tightly than `at_least`."""
    match expression:
        case Number(text):
            return text
        case Name(name):
            name = renamed.get(name, name)
            return f"`{name}`" if name in _OPERATOR_WORDS else name
        case Lag(operand, periods):
            return f"{written(operand, renamed, OPERAND)}[-{periods}]"
        case Call(function, (Prefix(operand=Number()) as argument,)):
            return f"{function}(({written(argument, renamed)}))"  # exp(-1) could be the lag of a variable `exp`
        case Call(function, arguments):
            return f"{function}({', '.join(written(argument, renamed) for argument in arguments)})"
        case Prefix(level, operand):
            text = (
                f"not {written(operand, renamed, OPERAND)}" if level == NOT else f"-{written(operand, renamed, POWER)}"
            )
        case Chain(level, operands, operators):
            text = written(operands[0], renamed, level + 1)
            for operator, operand in zip(operators, operands[1:], strict=True):
                text += operator if level == POWER else f" {operator} "
                text += written(operand, renamed, level + 1)
    return f"({text})" if expression.level < at_least else text
