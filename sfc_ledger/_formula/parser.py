"""Reading the text of a cell or an equation into a formula. No text is ever run as Python."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.csv_text import tidy
from .._inputs.dates import frequency_shown
from .calendar_terms import calendar_term
from .functions import ALIASES, FUNCTIONS, applied, drawn
from .tree import COMPARISONS, Formula, call, internal, number, total, variable

MAX_NESTING = 32
MAX_LENGTH = 10_000
MAX_DEPTH = 150  # of the tree, in which each factor of a product adds a level
MAX_TERMS = 20_000  # once each d(X) is written out

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(_NUMBER + r"""|Δ|[^\W\d][\w.]*|`[^`]+`|"[^"]*"|'[^']*'|\*\*|[<>=!]=|\S""")
_NAME = re.compile(r"(?!Δ)[^\W\d]|`\s*[^`\s]")
_STARTS_NUMBER = re.compile(r"[0-9]|\.[0-9]")
_LAG = re.compile("[0-9]{1,6}")
_TYPOGRAPHY = {"−": "-", "–": "-", "×": "*", "·": "*", "**": "^", "∆": "Δ", "≤": "<=", "≥": ">=", "≠": "!="}
_END = ""
_LOOKAHEAD = 5
_HINTS = {
    "=": " To compare, write ==.",
    "~": " Write = for R's ~.",
    "&": " Write and.",
    "|": " Write or.",
    "!": " Write not.",
    ",": " Write numbers with a decimal point.",
}


class DoubtfulCall(NamedTuple):
    """A call such as `exp(-1)`, which could as well be a lag if the model has a variable `exp`."""

    function: str
    lag: int
    text: str

    def both_meanings(self) -> str:
        return (
            f"Write {self.function}[-{self.lag}] for the lag of the variable, "
            f"or {self.function}(-{self.lag}.0) for the function."
        )


class Sides(NamedTuple):
    """An equation as it is written. `unknown` is the `P` of `P: demand = supply`."""

    left: Formula
    right: Formula
    unknown: Formula | None = None


@dataclass
class Parser:
    """Reads the formulas of one file, and keeps its `doubtful_calls` until all of the file's names are known."""

    doubtful_calls: list[DoubtfulCall] = field(default_factory=list)

    def formula(self, text: str) -> Formula:
        return _Reading(text, self.doubtful_calls, may_draw=False).up_to(_END)

    def identity(self, text: str) -> Sides:
        """An equation that is tested, and not solved."""
        reading = _Reading(text, self.doubtful_calls, may_draw=False)
        return Sides(reading.up_to("="), reading.up_to(_END))

    def equation(self, text: str) -> Sides:
        """Its random draws are read as the internal variables "normal 1", "uniform 2" and so on."""
        reading = _Reading(text, self.doubtful_calls, may_draw=True)
        unknown = reading.unknown()
        return Sides(reading.up_to("="), reading.up_to(_END), unknown)


class _Reading:
    """Recursive descent through one text, from the loosest operator to the tightest.

    `and`, `or`, `not` and `else` are operators only where no variable could stand, so a model may call its gold `or`.
    """

    def __init__(self, text: str, doubtful_calls: list[DoubtfulCall], may_draw: bool) -> None:
        self._text = text
        self._doubtful_calls = doubtful_calls
        self._may_draw = may_draw
        if len(text) > MAX_LENGTH:
            self._refuse(f"passes the limit of {MAX_LENGTH:,} characters.")
        tokens = [_TYPOGRAPHY.get(token, token) for token in _TOKEN.findall(tidy(text))]
        self._tokens = [_END] * _LOOKAHEAD + tokens[::-1]  # the next token is the last of the list
        self._nesting = 0
        self._draws = 0
        self._open_branches = 0  # of R's if and else, in which braces may stand for brackets
        self._open_sums: list[Formula] = []

    def unknown(self) -> Formula | None:
        if ":" not in self._tokens:
            return None
        unknown = self._lagged()
        if unknown.action not in ("variable", "indexed") or unknown.lag or not self._take(":"):
            self._refuse('must have just the name of a variable before ":", as in P: demand = supply.')
        return unknown

    def up_to(self, end: str) -> Formula:
        formula = self._either()
        if self._tokens[-1] != end:
            self._expected('"="' if end else "an operator (+ - * / ^)")
        self._tokens.pop()
        return formula

    def _either(self) -> Formula:
        formula = self._both()
        while self._take("or"):
            formula = self._bounded(call("if", formula, number(1), call("!=", self._both(), number(0))))
        return formula

    def _both(self) -> Formula:
        formula = self._denial()
        while self._take("and"):
            formula = self._bounded(call("if", formula, call("!=", self._denial(), number(0)), number(0)))
        return formula

    def _denial(self) -> Formula:
        denials = 0
        while self._tokens[-1] == "not" and self._starts_operand(self._tokens[-2]):
            self._tokens.pop()
            denials += 1
        formula = self._comparison()
        for _ in range(denials):
            formula = self._bounded(call("==", formula, number(0)))
        return formula

    @staticmethod
    def _starts_operand(token: str) -> bool:
        return token in ("(", "Δ") or bool(_NAME.match(token) or _STARTS_NUMBER.match(token))

    def _comparison(self) -> Formula:
        formula = self._sum()
        if self._tokens[-1] in COMPARISONS:
            formula = self._bounded(call(self._tokens.pop(), formula, self._sum()))
        if self._tokens[-1] in COMPARISONS:
            self._refuse("chains two comparisons. Join them with and, as in a < X and X < b.")
        return formula

    def _sum(self) -> Formula:
        terms = [self._product()]
        while self._tokens[-1] in ("+", "-"):
            sign = self._tokens.pop()
            terms.append(self._product() if sign == "+" else -self._product())
        return terms[0] if len(terms) == 1 else self._bounded(total(terms))

    def _product(self) -> Formula:
        formula = self._signed()
        while self._tokens[-1] in ("*", "/"):
            formula = self._bounded(call(self._tokens.pop(), formula, self._signed()))
        return formula

    def _signed(self) -> Formula:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            self._refuse(f"nests deeper than the limit of {MAX_NESTING}.")
        if self._tokens[-1] in ("+", "-"):
            formula = self._signed() if self._tokens.pop() == "+" else -self._signed()
        else:
            formula = self._power()
        self._nesting -= 1
        return formula

    def _power(self) -> Formula:
        formula = self._bounded(self._lagged().change()) if self._take("Δ") else self._lagged()
        return self._bounded(call("^", formula, self._signed())) if self._take("^") else formula

    def _lagged(self) -> Formula:
        formula = self._operand()
        if not self._take("["):
            return formula
        self._refuse_lead("]")
        if not (self._take("-") and _LAG.fullmatch(self._tokens[-1])):
            self._expected("a lag such as [-1]")
        lag = int(self._tokens.pop())
        self._close("]")
        return formula.lagged(lag)

    def _operand(self) -> Formula:
        token = self._tokens[-1]
        if token == "(" or (token == "{" and self._open_branches):
            self._tokens.pop()
            formula = self._either()
            self._close(")" if token == "(" else "}")
            return formula
        if _STARTS_NUMBER.match(token):
            return number(float(self._tokens.pop()))
        if not _NAME.match(token):
            self._expected("a variable or a number")
        self._tokens.pop()
        if self._take("("):
            return self._lag_or_call(token)
        name = token.strip("`").strip()
        if self._tokens[-1] == "[" and (_NAME.match(self._tokens[-2]) or _is_text(self._tokens[-2])):
            return self._indexed(name)
        return variable(name)

    def _indexed(self, name: str) -> Formula:
        self._tokens.pop()
        subscripts = [self._subscript()]
        while self._take(","):
            subscripts.append(self._subscript())
        self._close("]")
        formula = Formula("indexed", tuple(subscripts), name=name)
        if not self._take("("):
            return formula
        lag = self._lag_in_round_brackets()
        if lag is None:
            self._expected("a lag such as (-1)")
        del self._tokens[-3:]
        return formula.lagged(lag)

    def _subscript(self) -> Formula:
        token = self._tokens[-1]
        if _is_text(token):
            return Formula("member", name=self._tokens.pop()[1:-1].strip())
        if not _NAME.match(token):
            self._expected('an index, or a member in "quotes"')
        return Formula("index", name=self._tokens.pop())

    def _lag_or_call(self, token: str) -> Formula:
        """What follows `name(`."""
        function, lag = ALIASES.get(token, token), self._lag_in_round_brackets()
        if lag is not None and (function == "d" or function not in FUNCTIONS):
            del self._tokens[-3:]
            return variable(token.strip("`").strip(), lag)
        if function not in FUNCTIONS and token.lower() in FUNCTIONS:
            self._refuse(f"calls {quoted(token)}, but functions are in lower case. Write {token.lower()}.")
        if function == "d" or function not in FUNCTIONS:
            self._refuse_lead(")")
        if function not in FUNCTIONS:
            self._refuse(
                f"calls {quoted(token)}, but the only functions are {', '.join(FUNCTIONS)}. "
                "A lag is written X[-1] or X(-1), and a product X * (Y)."
            )
        if lag is not None:
            if not FUNCTIONS[function].allows(1) or function in ("observed", "during", "since"):
                self._refuse(f"calls the function {token} with just -{lag}. For a lag, write {token}[-{lag}].")
            self._doubtful_calls.append(DoubtfulCall(token, lag, self._text))
        return self._bounded(self._call(function))

    def _lag_in_round_brackets(self) -> int | None:
        """The 1 of `X(-1)`, where the next tokens are those after its opening bracket."""
        bracket, digits, sign = self._tokens[-3:]
        return int(digits) if sign == "-" and bracket == ")" and _LAG.fullmatch(digits) else None

    def _refuse_lead(self, bracket: str) -> None:
        ahead = self._tokens[-3:-1] if self._tokens[-1] == "+" else self._tokens[-2:]
        if ahead[0] == bracket and _LAG.fullmatch(ahead[1]) and int(ahead[1]):
            self._refuse(
                "has a lead: it reads a later period. Models are solved forward in time, so a formula can read only "
                "this period and earlier ones, by a lag such as [-1]."
            )

    def _call(self, function: str) -> Formula:
        if function in ("during", "since", "season"):
            return variable(calendar_term(function, self._dates(function)))
        if function == "sum":
            return self._sum_over()
        arguments = [self._either()]
        while self._take(","):
            arguments.append(self._either())
        self._close(")")
        if function == "if" and len(arguments) == 1 and self._tokens[-1] != _END:
            return self._branches(arguments[0])
        self._require_count(function, len(arguments))
        if function in ("normal", "uniform"):
            return drawn(function, arguments, self._draw(function))
        if function in ("movavg", "movsum") and arguments[0].extent()[0] * arguments[1].number > 10 * MAX_TERMS:
            self._refuse_size()
        try:
            return applied(function, arguments)
        except InputError as error:
            self._refuse(str(error))

    def _branches(self, condition: Formula) -> Formula:
        """The rest of R's `if (c) {a} else {b}`."""
        self._open_branches += 1
        yes = self._either()
        self._close("else")
        no = self._either()
        self._open_branches -= 1
        return call("if", condition, yes, no)

    def _dates(self, function: str) -> list[str]:
        dates: list[str] = []
        while not self._take(")"):
            if dates:
                self._close(",")
            token = self._tokens[-1]
            if not (_is_text(token) or token.isdecimal()):
                self._expected('a date in quotes, such as "2008Q4",')
            dates.append(self._tokens.pop().strip("\"'").strip())
            try:
                frequency_shown(dates[-1])
            except InputError as error:
                self._refuse(f"cannot be read: {error}")
        self._require_count(function, len(dates))
        return dates

    def _sum_over(self) -> Formula:
        if not _NAME.match(self._tokens[-1]) or self._tokens[-2] != ",":
            self._refuse("must give sum an index and a formula, as in sum(i, X[i]).")
        index = self._subscript()
        self._tokens.pop()
        self._open_sums.append(index)
        term = self._either()
        self._open_sums.pop()
        self._close(")")
        return Formula("sum over", (term,), name=index.name)

    def _draw(self, distribution: str) -> Formula:
        """Within a sum, each term has a draw of its own."""
        if not self._may_draw:
            self._refuse("draws at random, which only an equation may do. Give the draw an equation, and read that.")
        self._draws += 1
        name = internal(f"{distribution} {self._draws}")
        return Formula("indexed", tuple(self._open_sums), name=name) if self._open_sums else variable(name)

    def _require_count(self, function: str, count: int) -> None:
        arity = FUNCTIONS[function]
        if not arity.allows(count):
            self._refuse(f"gives {function} the wrong number of arguments: {count}, where it takes {arity}.")

    def _bounded(self, formula: Formula) -> Formula:
        size, depth = formula.extent()
        if depth > MAX_DEPTH or size > MAX_TERMS:
            self._refuse_size()
        return formula

    def _refuse_size(self) -> NoReturn:
        self._refuse(f"passes the limit of {MAX_TERMS:,} terms or of {MAX_DEPTH} operations inside one another.")

    def _take(self, token: str) -> bool:
        if self._tokens[-1] == token:
            self._tokens.pop()
            return True
        return False

    def _close(self, token: str) -> None:
        if not self._take(token):
            self._expected(quoted(token))

    def _expected(self, what: str) -> NoReturn:
        token = self._tokens[-1]
        found = f"has {quoted(token)}" if token else "ends"
        self._refuse(f"{found} where {what} should be.{_HINTS.get(token, '')}")

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{quoted(self._text)} {fault}")


def _is_text(token: str) -> bool:
    return len(token) > 1 and token[0] in "\"'"
