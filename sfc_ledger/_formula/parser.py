"""Reading the text of a cell or an equation into a formula. No text is ever run as Python."""

import re
from collections.abc import Callable
from typing import NoReturn

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.csv_text import tidy
from .tree import Formula, number, variable

MAX_NESTING = 32
MAX_LENGTH = 10_000
MAX_DEPTH = 150  # of the tree, in which each factor of a product adds a level
MAX_TERMS = 20_000  # once each d(X) is written out

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|Δ|[^\W\d][\w.]*|`[^`]+`|\*\*|[<>=!]=|\S")
_OPERAND = re.compile(r"[0-9]|\.[0-9]|(?!Δ)[^\W\d]|`\s*[^`\s]")
_TYPOGRAPHY = {"−": "-", "–": "-", "×": "*", "·": "*", "**": "^", "∆": "Δ", "≤": "<=", "≥": ">=", "≠": "!="}
_ARGUMENTS = {"d": 1, "exp": 1, "log": 1, "sqrt": 1, "abs": 1, "min": 2, "max": 2, "if": 3, "normal": 2, "uniform": 2}
_ALIASES = {"D": "d", "ifelse": "if"}
_HINTS = {
    "=": " To compare, write ==.",
    "~": " Write = for R's ~.",
    "&": " Write and.",
    "|": " Write or.",
    "!": " Write not.",
    ",": " Write numbers with a decimal point.",
}

Draw = Callable[[str], Formula]  # gives the variable that holds a standard "normal" or "uniform" draw


def parse(text: str, draw: Draw | None = None) -> Formula:
    """Random draws are refused unless `draw` is given."""
    return _Parser(text, draw).up_to("")


def parse_equation(text: str, draw: Draw | None = None) -> tuple[Formula, Formula]:
    """The left side and the right side."""
    parser = _Parser(text, draw)
    return parser.up_to("="), parser.up_to("")


class _Parser:
    """Recursive descent, from the loosest operator to the tightest.

    `and`, `or` and `not` are operators only where no variable could stand, so a model may call its gold `or`.
    """

    def __init__(self, text: str, draw: Draw | None) -> None:
        self._text = text
        self._draw = draw
        if len(text) > MAX_LENGTH:
            self._refuse(f"passes the limit of {MAX_LENGTH:,} characters.")
        self._tokens = ["", *(_TYPOGRAPHY.get(token, token) for token in reversed(_TOKEN.findall(tidy(text))))]
        self._nesting = 0

    def up_to(self, end: str) -> Formula:
        formula = self._either()
        if self._tokens[-1] != end:
            self._expected('"="' if end else "an operator (+ - * / ^)")
        self._tokens.pop()
        return formula

    def _either(self) -> Formula:
        formula = self._both()
        while self._take("or"):
            formula = self._node("if", formula, number(1), self._node("!=", self._both(), number(0)))
        return formula

    def _both(self) -> Formula:
        formula = self._denial()
        while self._take("and"):
            formula = self._node("if", formula, self._node("!=", self._denial(), number(0)), number(0))
        return formula

    def _denial(self) -> Formula:
        denials = 0
        while self._tokens[-1] == "not" and (self._tokens[-2] in ("(", "Δ") or _OPERAND.match(self._tokens[-2])):
            self._tokens.pop()
            denials += 1
        formula = self._comparison()
        for _ in range(denials):
            formula = self._node("==", formula, number(0))
        return formula

    def _comparison(self) -> Formula:
        formula = self._sum()
        if sign := self._take(*COMPARISONS):
            formula = self._node(sign, formula, self._sum())
        if self._take(*COMPARISONS):
            self._refuse("chains two comparisons. Join them with and, as in a < X and X < b.")
        return formula

    def _sum(self) -> Formula:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            terms.append(self._product() if sign == "+" else -self._product())
        return self._node("sum", *terms) if len(terms) > 1 else terms[0]

    def _product(self) -> Formula:
        formula = self._signed()
        while sign := self._take("*", "/"):
            formula = self._node(sign, formula, self._signed())
        return formula

    def _signed(self) -> Formula:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            self._refuse(f"nests deeper than the limit of {MAX_NESTING}.")
        sign = self._take("+", "-")
        formula = self._signed() if sign else self._power()
        self._nesting -= 1
        return -formula if sign == "-" else formula

    def _power(self) -> Formula:
        formula = self._bounded(self._lagged().change()) if self._take("Δ") else self._lagged()
        return self._node("^", formula, self._signed()) if self._take("^") else formula

    def _lagged(self) -> Formula:
        formula = self._operand()
        if not self._take("["):
            return formula
        if not (self._take("-") and re.fullmatch("[0-9]{1,6}", self._tokens[-1])):
            self._expected("a lag such as [-1]")
        lag = int(self._tokens.pop())
        self._close("]")
        return formula.lagged(lag)

    def _operand(self) -> Formula:
        if self._take("("):
            formula = self._either()
            self._close(")")
            return formula
        if not _OPERAND.match(self._tokens[-1]):
            self._expected("a variable or a number")
        token = self._tokens.pop()
        if token[0] in ".0123456789":
            return number(float(token))
        return self._call(_ALIASES.get(token, token)) if self._take("(") else variable(token.strip("`").strip())

    def _call(self, function: str) -> Formula:
        arguments = self._arguments(function)
        if function == "d":
            return self._bounded(arguments[0].change())
        if function not in ("normal", "uniform"):
            return self._node(function, *arguments)
        if self._draw is None:
            self._refuse("draws at random, which only an equation may do. Give the draw an equation, and read that.")
        first, second = arguments
        return self._bounded(first + (second if function == "normal" else second + -first) * self._draw(function))

    def _arguments(self, function: str) -> list[Formula]:
        if function not in _ARGUMENTS:
            self._refuse(
                f"calls {quoted(function)}, but the only functions are {', '.join(_ARGUMENTS)}. "
                "A lag is written X[-1], and a product X * (Y)."
            )
        arguments = [self._either()]
        while self._take(","):
            arguments.append(self._either())
        self._close(")")
        needed, or_more = _ARGUMENTS[function], function in ("min", "max")
        if len(arguments) < needed or (len(arguments) > needed and not or_more):
            self._refuse(f"gives {function} the wrong number of arguments: {len(arguments)}, where it takes {needed}.")
        return arguments

    def _node(self, action: str, *parts: Formula) -> Formula:
        return self._bounded(Formula(action, parts))

    def _bounded(self, formula: Formula) -> Formula:
        if formula.depth > MAX_DEPTH or formula.size > MAX_TERMS:
            self._refuse(f"passes the limit of {MAX_TERMS:,} terms or of {MAX_DEPTH} operations inside one another.")
        return formula

    def _take(self, *tokens: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in tokens else None

    def _close(self, bracket: str) -> None:
        if not self._take(bracket):
            self._expected(quoted(bracket))

    def _expected(self, what: str) -> NoReturn:
        token = self._tokens[-1]
        self._refuse(f"{f'has {quoted(token)}' if token else 'ends'} where {what} should be.{_HINTS.get(token, '')}")

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{quoted(self._text)} {fault}")
