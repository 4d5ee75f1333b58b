"""Reading a formula of bimets, which is R's arithmetic with a few functions of time."""

import math
import re
from typing import NamedTuple, NoReturn

from .._inputs.bad_rows import quoted
from .expressions import (
    AND,
    COMPARISON,
    NOT,
    OR,
    POWER,
    PRODUCT,
    SIGN,
    SUM,
    Call,
    Chain,
    Expression,
    Name,
    Number,
    Prefix,
    lagged,
)
from .statements import NAME, Line, LineError

PI = Number(repr(math.pi))
PI_IS_A_NUMBER = "pi is the number 3.14159… in bimets. Give a variable or a coefficient another name."
CHANGES = ("d", "dlog", "pct")

_MAX_NESTING = 100
_MAX_PERIODS = 9_999

_FUNCTIONS = {
    "TSLAG": "lag",
    "TSDELTA": "d",
    "TSDELTALOG": "dlog",
    "TSDELTAP": "pct",
    "MOVAVG": "movavg",
    "MOVSUM": "movsum",
    "LOG": "log",
    "EXP": "exp",
    "ABS": "abs",
}
_OLDER_NAMES = {"LAG": "TSLAG", "LEAD": "TSLEAD", "DEL": "TSDELTA", "MAVE": "MOVAVG", "MTOT": "MOVSUM"}
_LEFT_SIDES = (*CHANGES, "log", "exp")

_FORTRAN_COMPARISONS = {".EQ.": "==", ".NE.": "!=", ".GE.": ">=", ".LE.": "<=", ".GT.": ">", ".LT.": "<"}
_SPELLINGS = {"|": "or", "&": "and", "**": "^", **_FORTRAN_COMPARISONS}
_LEVELS = {
    "|": OR,
    "&": AND,
    **dict.fromkeys(["<", "<=", ">", ">=", "==", "!=", *_FORTRAN_COMPARISONS], COMPARISON),
    **dict.fromkeys(["+", "-"], SUM),
    **dict.fromkeys(["*", "/"], PRODUCT),
    **dict.fromkeys(["^", "**"], POWER),
}
_FORTRAN = r"\.(?i:EQ|NE|GE|LE|GT|LT)\."
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+(?:(?!{_FORTRAN})\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME})"
    rf"|(?P<sign>{_FORTRAN}|[<>=!]=|\*\*|&&|\|\||\S)"
)
_HINTS = {
    "=": " To compare, write ==.",
    "&&": " Write &.",
    "||": " Write |.",
    "[": " A lag is written TSLAG(x, 1).",
    ",": " Write numbers with a decimal point.",
    ".": " A name has only letters, digits and _.",
}


class _Token(NamedTuple):
    kind: str | None  # "number", "name" or "sign", and None at the end
    text: str
    line: int


def parse(lines: list[Line]) -> Expression:
    return _Parser(lines).up_to("")


def parse_sides(lines: list[Line]) -> tuple[Expression, Expression]:
    parser = _Parser(lines)
    return parser.up_to("="), parser.up_to("")


def parse_equation(lines: list[Line], variable: str) -> tuple[Expression, Expression]:
    """Both sides of an EQ>, whose left side must be the variable or one function of it."""
    left, right = parse_sides(lines)
    inner = left.arguments[0] if isinstance(left, Call) and left.function in _LEFT_SIDES else left
    if inner != Name(variable):
        raise LineError(
            lines[0].number,
            f"the left side must be {variable}, or LOG, EXP, TSDELTA, TSDELTAP or TSDELTALOG of {variable}.",
        )
    return left, right


def checked_name(text: str, line: int) -> str:
    """The name of an equation or of a coefficient."""
    if text == "pi":
        raise LineError(line, PI_IS_A_NUMBER)
    if not re.fullmatch(NAME, text):
        raise LineError(line, f"expected one name, of letters, digits and _, but found {quoted(text)}.")
    return text


class _Parser:
    """Precedence climbing, by R's rules: `-a^b` is `-(a^b)`, `a^b^c` is `a^(b^c)`, and `!a > b` is `!(a > b)`."""

    def __init__(self, lines: list[Line]) -> None:
        tokens = [
            _Token(found.lastgroup, found[0].upper() if found.lastgroup == "sign" else found[0], number)
            for number, text in lines
            for found in _TOKEN.finditer(text)
        ]
        self._tokens = [_Token(None, "", lines[-1].number), *reversed(tokens)]
        self._nesting = 0

    def up_to(self, end: str) -> Expression:
        expression = self._expression(OR)
        if not self._take(end):
            self._expected('"="' if end else "an operator")
        return expression

    def _expression(self, at_least: int) -> Expression:
        self._nesting += 1
        if self._nesting > _MAX_NESTING:
            self._refuse("the formula is nested too deeply. Give a part of it an identity of its own.")
        expression = self._operand()
        while (level := self._next_level()) >= at_least:
            expression = self._chain(expression, level)
        self._nesting -= 1
        return expression

    def _chain(self, first: Expression, level: int) -> Chain:
        operands, operators = [first], list[str]()
        while self._next_level() == level:
            if operators and level == COMPARISON:
                self._refuse("two comparisons are chained. Join them with &, as in a < x & x < b.")
            operator = self._tokens.pop().text
            operators.append(_SPELLINGS.get(operator, operator))
            operands.append(self._expression(POWER if level == POWER else level + 1))
        return Chain(level, tuple(operands), tuple(operators))

    def _operand(self) -> Expression:
        token = self._tokens[-1]
        if token.kind not in ("number", "name") and token.text not in ("(", "+", "-", "!"):
            self._expected("a variable or a number")
        self._tokens.pop()
        if token.kind == "number":
            return Number(token.text)
        if token.kind == "name":
            if self._take("("):
                return self._call(token)
            return PI if token.text == "pi" else Name(token.text)
        if token.text == "(":
            expression = self._expression(OR)
            self._close()
            return expression
        if token.text == "+":
            return self._expression(SIGN)
        level = NOT if token.text == "!" else SIGN
        return Prefix(level, self._expression(level))

    def _call(self, name: _Token) -> Expression:
        function = _our_function(name)
        operand = self._expression(OR)
        if function in ("log", "exp", "abs"):
            if self._take(","):
                self._refuse(f"{name.text} takes one argument.")
            self._close()
            return Call(function, (operand,))
        if operand is PI:
            raise LineError(name.line, PI_IS_A_NUMBER)
        periods = self._periods(name, function) if self._take(",") else 1
        self._close()
        if function == "lag":
            return lagged(operand, periods)
        if function in CHANGES and periods == 1:
            return Call(function, (operand,))
        return Call(function, (operand, Number(str(periods))))

    def _periods(self, name: _Token, function: str) -> int:
        argument = self._expression(OR)
        if function == "lag" and isinstance(argument, Prefix) and isinstance(argument.operand, Number):
            _refuse_lead(name.line, f"{name.text} by a negative number")
        least = 0 if function == "lag" else 1
        periods = float(argument.text) if isinstance(argument, Number) else math.nan
        if not (periods.is_integer() and least <= periods <= _MAX_PERIODS):
            raise LineError(
                name.line, f"the periods of {name.text} must be a whole number from {least} to {_MAX_PERIODS:,}."
            )
        return int(periods)

    def _next_level(self) -> int:
        return _LEVELS.get(self._tokens[-1].text, -1)

    def _take(self, text: str) -> bool:
        if self._tokens[-1].text != text:
            return False
        self._tokens.pop()
        return True

    def _close(self) -> None:
        if not self._take(")"):
            self._expected('")"')

    def _expected(self, what: str) -> NoReturn:
        text = self._tokens[-1].text
        found = f"has {quoted(text)}" if text else "ends"
        self._refuse(f"the formula {found} where {what} should be.{_HINTS.get(text, '')}")

    def _refuse(self, fault: str) -> NoReturn:
        raise LineError(self._tokens[-1].line, fault)


def _our_function(name: _Token) -> str:
    function = _OLDER_NAMES.get(name.text.upper(), name.text.upper())
    if function == "TSLEAD":
        _refuse_lead(name.line, name.text)
    if function not in _FUNCTIONS:
        raise LineError(
            name.line,
            f"{name.text}() is not a function of bimets, which has {', '.join(_FUNCTIONS)}. "
            f"If it is a series, its lag is written TSLAG({name.text}, 1), and a product {name.text} * (...).",
        )
    return _FUNCTIONS[function]


def _refuse_lead(line: int, what: str) -> NoReturn:
    raise LineError(
        line, f"{what} is a lead. Periods are solved one after another, so an equation cannot read a later one."
    )
