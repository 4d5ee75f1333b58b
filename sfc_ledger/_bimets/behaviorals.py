"""BEHAVIORAL>: an equation with coefficients, and how they are to be estimated."""

import math
import re
from dataclasses import dataclass, field

from .._inputs.bad_rows import quoted
from .expressions import (
    PRODUCT,
    SIGN,
    SUM,
    Chain,
    Expression,
    Lag,
    Name,
    Number,
    Prefix,
    chain,
    lagged,
    names_in,
    written,
)
from .parser import checked_name, parse, parse_equation, parse_sides
from .statements import Group, Line, LineError, Statement

_MAX_PDL_LENGTH = 200
_HEADING = re.compile(r"(.*?)(?:\s+TSRANGE\b(.*))?", re.IGNORECASE | re.DOTALL)
_PDL = re.compile(r"(\S+)\s+([0-9]{1,9})\s+([0-9]{1,9})((?:\s+[NFnf]){0,2})")
_AUTO = re.compile(r"AUTO\s*\(\s*([1-9])\s*\)", re.IGNORECASE)

Restriction = tuple[Expression, Expression]


@dataclass
class Behavioral:
    variable: str
    line: int
    left: Expression
    regressors: dict[str, Expression | None]  # by coefficient, and None for the constant
    span: tuple[list[int], list[int]] | None  # the first and the last date, each as [year, period]
    pdl_lengths: dict[str, int] = field(default_factory=dict)
    restrictions: list[Restriction] = field(default_factory=list)
    instruments: list[Expression] = field(default_factory=list)
    ar: int = 0

    def lags_of(self, coefficient: str) -> list[str]:
        """The coefficient, and those that its PDL> adds."""
        return [coefficient, *(f"{coefficient}.lag{lag}" for lag in range(1, self.pdl_lengths.get(coefficient, 1)))]

    @property
    def coefficients(self) -> list[str]:
        return [name for coefficient in self.regressors for name in self.lags_of(coefficient)]

    @property
    def right(self) -> Expression:
        terms = [
            Name(name) if regressor is None else _times(Name(name), lagged(regressor, lag))
            for coefficient, regressor in self.regressors.items()
            for lag, name in enumerate(self.lags_of(coefficient))
        ]
        return chain(SUM, "+", *terms)

    @property
    def variables(self) -> set[str]:
        formulas = [self.left, *filter(None, self.regressors.values()), *self.instruments]
        return {name for formula in formulas for name in names_in(formula)}


def read_behavioral(group: Group) -> Behavioral:
    variable, span = _read_heading(group.heading)
    equation = group.required("EQ")
    left, right = parse_equation(equation.lines, variable)
    coefficients = _read_coefficients(group.required("COEFF"), variable, right)
    behavioral = Behavioral(variable, equation.line, left, _regressors(right, coefficients, equation.line), span)
    for (line,) in _entries(group, "PDL", one_a_line=True):
        _add_pdl(behavioral, line)
    for (line,) in _entries(group, "RESTRICT", one_a_line=True):
        behavioral.restrictions.append(_read_restriction(behavioral, line))
    for lines in _entries(group, "IV", one_a_line=False):
        behavioral.instruments.append(_read_instrument(behavioral, lines))
    if error := group.optional("ERROR"):
        behavioral.ar = _read_order(error)
        if behavioral.instruments:
            raise LineError(
                error.line,
                "ERROR> cannot be estimated together with IV>. Remove one of them: "
                'bimets itself passes over IV> unless it is given estTech = "IV".',
            )
    return behavioral


def _entries(group: Group, keyword: str, *, one_a_line: bool) -> list[list[Line]]:
    return [entry for statement in group.every(keyword) for entry in statement.entries(one_a_line=one_a_line)]


def _read_heading(heading: Statement) -> tuple[str, tuple[list[int], list[int]] | None]:
    found = _HEADING.fullmatch(heading.text)
    assert found is not None
    variable = checked_name(found[1], heading.line)
    if found[2] is None:
        return variable, None
    line = max(number for number, text in heading.lines if "TSRANGE" in text.upper())
    words = found[2].replace(",", " ").split()
    if len(words) != 4 or not all(re.fullmatch("0*[1-9][0-9]{0,3}", word) for word in words):
        raise LineError(line, "TSRANGE takes the first year and period, and the last, as in TSRANGE 1990 1 2019 4.")
    numbers = [int(word) for word in words]
    first, last = numbers[:2], numbers[2:]
    if first > last:
        raise LineError(line, "TSRANGE ends before it starts.")
    return variable, (first, last)


def _read_coefficients(statement: Statement, variable: str, right: Expression) -> list[str]:
    in_equation = set(names_in(right))
    coefficients = []
    for line in statement.lines:
        for word in line.text.split():
            coefficients.append(checked_name(word, line.number))
            if word == variable:
                raise LineError(line.number, f"{word} is the equation's variable, and cannot be a coefficient too.")
            if word not in in_equation:
                raise LineError(line.number, f"the equation of {variable} has no coefficient {word}.")
    if not coefficients:
        raise LineError(statement.line, "COEFF> is empty.")
    return coefficients


def _regressors(right: Expression, coefficients: list[str], line: int) -> dict[str, Expression | None]:
    regressors: dict[str, Expression | None] = {}
    for sign, term in _terms(right):
        first, regressor = _first_factor(term)
        is_linear = regressor is None or set(names_in(regressor)).isdisjoint(coefficients)
        if not (sign == "+" and isinstance(first, Name) and first.name in coefficients and is_linear):
            raise LineError(
                line,
                f"the term {quoted(f'{sign} {written(term, {}, PRODUCT)}')} is not of the form "
                "+ coefficient * regressor, with a coefficient that COEFF> lists. A TOML model may have any form.",
            )
        if first.name in regressors:
            raise LineError(line, f"the coefficient {first.name} stands in two terms. Give it one regressor.")
        regressors[first.name] = regressor
    return regressors


def _terms(expression: Expression) -> list[tuple[str, Expression]]:
    if isinstance(expression, Chain) and expression.level == SUM:
        return list(zip(("+", *expression.operators), expression.operands, strict=True))
    return [("+", expression)]


def _first_factor(term: Expression) -> tuple[Expression, Expression | None]:
    """`a * x / y` as `a` and `x / y`."""
    if not (isinstance(term, Chain) and term.operators[0] == "*"):
        return term, None
    first, *others = term.operands
    return first, Chain(PRODUCT, tuple(others), term.operators[1:]) if len(others) > 1 else others[0]


def _times(factor: Expression, other: Expression) -> Expression:
    if isinstance(other, Chain) and other.level == PRODUCT:
        return Chain(PRODUCT, (factor, *other.operands), ("*", *other.operators))
    return chain(PRODUCT, "*", factor, other)


def _add_pdl(behavioral: Behavioral, line: Line) -> None:
    found = _PDL.fullmatch(line.text)
    if found is None:
        raise LineError(
            line.number, "PDL> takes a coefficient, a degree, a length, and perhaps N and F: PDL> c3 2 8 F."
        )
    coefficient, degree, length, ends = found[1], int(found[2]), int(found[3]), set(found[4].upper().split())
    if coefficient not in behavioral.regressors:
        raise LineError(line.number, f"the equation of {behavioral.variable} has no coefficient {quoted(coefficient)}.")
    regressor = behavioral.regressors[coefficient]
    if regressor is None or not any(names_in(regressor)):
        raise LineError(line.number, f"{coefficient} is the constant, which has no lags for a PDL>.")
    if coefficient in behavioral.pdl_lengths:
        raise LineError(line.number, f"{coefficient} has a PDL> already.")
    if not degree < length <= _MAX_PDL_LENGTH:
        raise LineError(line.number, f"the length of a PDL> must be above its degree, and at most {_MAX_PDL_LENGTH}.")
    if len(ends) > degree:
        raise LineError(line.number, f"with {' and '.join(sorted(ends))}, a PDL> of degree {degree} is 0 at every lag.")
    behavioral.pdl_lengths[coefficient] = length
    names = [Name(name) for name in behavioral.lags_of(coefficient)]
    # Points lie on a polynomial of degree n if all their differences of order n + 1 are 0.
    zeros = [_difference(names[first : first + degree + 2]) for first in range(length - degree - 1)]
    if "N" in ends:
        zeros.append(names[0])
    if "F" in ends:
        zeros.append(names[-1])
    behavioral.restrictions += [(zero, Number("0")) for zero in zeros]


def _difference(names: list[Name]) -> Expression:
    """`a - b` for two names, `a - 2 * b + c` for three, and so on."""
    order = len(names) - 1
    weights = [math.comb(order, place) for place in range(order + 1)]
    terms = [
        name if weight == 1 else _times(Number(str(weight)), name) for weight, name in zip(weights, names, strict=True)
    ]
    return Chain(SUM, tuple(terms), tuple("+" if place % 2 else "-" for place in range(order)))


def _read_restriction(behavioral: Behavioral, line: Line) -> Restriction:
    left, right = parse_sides([line])
    signs, terms = zip(*_terms(left), strict=True)
    named = tuple(_restricted_term(behavioral, term, line.number) for term in terms)
    if not _is_number(right):
        raise LineError(line.number, "the right side of a restriction must be a number, as in b2 - b3 = 0.")
    return Chain(SUM, named, signs[1:]) if len(named) > 1 else named[0], right


def _restricted_term(behavioral: Behavioral, term: Expression, line: int) -> Expression:
    """A coefficient, perhaps after a number or a minus. `LAG(c3, 1)` becomes `c3.lag1`."""
    match term:
        case Prefix(level, operand) if level == SIGN:
            return Prefix(SIGN, _restricted_term(behavioral, operand, line))
        case Chain(_, (weight, operand), ("*",)) if _is_number(weight):
            return _times(weight, _restricted_term(behavioral, operand, line))
        case Name(name) | Lag(Name(name)) if name not in behavioral.regressors:
            raise LineError(line, f"the equation of {behavioral.variable} has no coefficient {name}.")
        case Name():
            return term
        case Lag(Name(name), lag):
            lags = behavioral.lags_of(name)
            if lag >= len(lags):
                raise LineError(line, f"LAG({name}, {lag}) needs a PDL> on {name} with a length of {lag + 1} or more.")
            return Name(lags[lag])
    raise LineError(line, "a restriction is a sum of coefficients, each perhaps after a number, as in b2 + 2*b3 = 1.")


def _is_number(expression: Expression) -> bool:
    if isinstance(expression, Prefix) and expression.level == SIGN:
        expression = expression.operand
    return isinstance(expression, Number)


def _read_instrument(behavioral: Behavioral, lines: list[Line]) -> Expression:
    instrument = parse(lines)
    for name in names_in(instrument):
        if name in behavioral.regressors:
            raise LineError(lines[0].number, f"an instrument cannot read the coefficient {name}.")
    return instrument


def _read_order(error: Statement) -> int:
    found = _AUTO.fullmatch(error.text)
    if found is None:
        raise LineError(error.line, f"ERROR> takes AUTO(n), with n from 1 to 9, but has {quoted(error.text)}.")
    return int(found[1])
