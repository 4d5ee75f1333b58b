"""The arithmetic in a matrix's cell, parsed into steps for a stack and never evaluated as Python."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.csv_text import tidy
from .figures import Figures, exact

MAX_NESTING = 32
MAX_LENGTH = 10_000

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|Δ|[^\W\d][\w.]*|`[^`]+`|\*\*|\S")
_TYPOGRAPHY = {"−": "-", "–": "-", "×": "*", "·": "*", "**": "^", "∆": "Δ"}
_OPERATORS: dict[str, Callable[[Figures, Figures], Figures]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


@dataclass(frozen=True)
class Formula:
    """`steps` are in postfix order. `reads` holds each variable with each lag at which it is used."""

    steps: tuple[tuple[str, str], ...]
    reads: tuple[tuple[str, int], ...]
    reach: int  # how many periods it looks back

    def evaluate(self, series: Mapping[str, Figures], periods: int) -> Figures:
        stack: list[Figures] = []
        for action, argument in self.steps:
            match action:
                case "number":
                    stack.append(exact(np.full(periods, float(argument))))
                case "variable":
                    stack.append(series[argument])
                case "negate":
                    stack[-1] = -stack[-1]
                case "lag":
                    stack[-1] = stack[-1].lagged(int(argument))
                case "change":
                    stack[-1] = stack[-1] - stack[-1].lagged(1)
                case _:
                    stack[-2:] = [_OPERATORS[action](*stack[-2:])]
        return stack[0]


def parse(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise InputError(f"{quoted(text)} passes the limit of {MAX_LENGTH:,} characters.")
    return _Parser(text).formula()


_Reads = list[tuple[str, int]]


class _Parser:
    """Recursive descent. Each rule appends its steps, and returns what it reads; a number reads the name ""."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = ["", *(_TYPOGRAPHY.get(token, token) for token in reversed(_TOKEN.findall(tidy(text))))]
        self._steps: list[tuple[str, str]] = []
        self._depth = 0

    def formula(self) -> Formula:
        reads = self._sum()
        if self._tokens[-1]:
            self._expected("an operator (+ - * / ^)")
        variables = tuple(dict.fromkeys(read for read in reads if read[0]))
        return Formula(tuple(self._steps), variables, max(lag for _, lag in reads))

    def _sum(self) -> _Reads:
        reads = self._product()
        while sign := self._take("+", "-"):
            reads += self._product()
            self._steps.append((sign, ""))
        return reads

    def _product(self) -> _Reads:
        reads = self._signed()
        while sign := self._take("*", "/"):
            reads += self._signed()
            self._steps.append((sign, ""))
        return reads

    def _signed(self) -> _Reads:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(f"{quoted(self._text)} nests deeper than the limit of {MAX_NESTING}.")
        sign = self._take("+", "-")
        reads = self._signed() if sign else self._power()
        if sign == "-":
            self._steps.append(("negate", ""))
        self._depth -= 1
        return reads

    def _power(self) -> _Reads:
        reads = self._change(self._lagged()) if self._take("Δ") else self._lagged()
        if self._take("^"):
            reads += self._signed()
            self._steps.append(("^", ""))
        return reads

    def _lagged(self) -> _Reads:
        reads = self._operand()
        if not self._take("["):
            return reads
        if not (self._take("-") and re.fullmatch("[0-9]{1,6}", self._tokens[-1])):
            self._expected("a lag such as [-1]")
        lag = self._tokens.pop()
        self._close("]")
        self._steps.append(("lag", lag))
        return [(name, earlier + int(lag)) for name, earlier in reads]

    def _operand(self) -> _Reads:
        if self._take("("):
            return self._bracketed()
        if not re.match(r"[0-9]|\.[0-9]|(?!Δ)[^\W\d]|`\s*[^`\s]", self._tokens[-1]):
            self._expected("a variable or a number")
        token = self._tokens.pop()
        if token[0] in ".0123456789":
            self._steps.append(("number", token))
            return [("", 0)]
        if not self._take("("):
            self._steps.append(("variable", name := token.strip("`").strip()))
            return [(name, 0)]
        if token not in ("d", "D"):
            raise InputError(
                f"{quoted(self._text)} calls {quoted(token)}, but the only function is d(X), the change in X. "
                "A lag is written X[-1], and a product X * (Y)."
            )
        return self._change(self._bracketed())

    def _bracketed(self) -> _Reads:
        reads = self._sum()
        self._close(")")
        return reads

    def _change(self, reads: _Reads) -> _Reads:
        self._steps.append(("change", ""))
        return list(dict.fromkeys(reads + [(name, lag + 1) for name, lag in reads]))

    def _take(self, *tokens: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in tokens else None

    def _close(self, bracket: str) -> None:
        if not self._take(bracket):
            self._expected(quoted(bracket))

    def _expected(self, what: str) -> NoReturn:
        found = f"has {quoted(self._tokens[-1])}" if self._tokens[-1] else "ends"
        raise InputError(f"{quoted(self._text)} {found} where {what} should be.")
