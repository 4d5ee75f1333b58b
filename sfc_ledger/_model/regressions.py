"""What the tables [estimate.NAME] ask for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._errors import InputError, suggest
from .._formula.functions import MAX_LAG
from .._formula.indices import family_of
from .._formula.tree import Formula, total, variable
from .._inputs.bad_rows import quoted
from .equations import Equation
from .file_keys import ESTIMATE_KEYS
from .keys import Key, widest_first
from .reader import Reader, about, count_of, finite, name_of


@dataclass(frozen=True)
class Regression:
    """`guesses` has the first guess of each coefficient that was given one. Each restriction must come to 0."""

    equation: Equation
    coefficients: list[str]
    guesses: dict[str, float]
    first: object | None
    last: object | None
    restrictions: dict[str, Formula]
    instruments: dict[str, Formula]
    rhos: list[str]  # the coefficients of the autoregression

    @property
    def place(self) -> str:
        return f"[estimate.{self.equation.name}]"

    def with_autoregression(self) -> Equation:
        """The equation with its lagged errors on the right, so that its residual is the innovation."""
        errors = [variable(rho) * self.equation.residual.lagged(lag) for lag, rho in enumerate(self.rhos, 1)]
        return replace(self.equation, right=total([self.equation.right, *errors]))


def read_regressions(reader: Reader, equations: Mapping[str, Equation]) -> dict[str, Regression]:
    regressions: dict[str, Regression] = {}
    for key, table in widest_first(reader, reader.table("estimate")):
        with reader.at(f"[estimate.{key.text}]"):
            for equation in _equations_under(key, equations):
                regressions[equation.name] = _regression(reader, equation, table)
    owners: dict[str, Regression] = {}
    for regression in regressions.values():
        with reader.at(regression.place):
            for coefficient in [*regression.coefficients, *regression.rhos]:
                if coefficient in equations:
                    raise InputError(f"{quoted(coefficient)} is no coefficient: {equations[coefficient]} defines it.")
                if owners.setdefault(coefficient, regression) is not regression:
                    raise InputError(
                        f"{quoted(coefficient)} is also estimated in {owners[coefficient].place}. Each equation "
                        "is estimated alone: rename one, or list it once to use that estimate in both."
                    )
    return regressions


def _equations_under(key: Key, equations: Mapping[str, Equation]) -> list[Equation]:
    """`C` and `C[i]` stand for the members of an indexed equation, but not for one that has its own equation."""
    if key.text in equations:
        return [equations[key.text]]
    names = key.names_under({}) if key.subscripts else [name for name in equations if family_of(name) == key.text]
    found = [equations[name] for name in names if name in equations]
    if not found:
        raise InputError(f"no equation defines {quoted(key.text)}. {suggest(key.text, equations)}")
    return [equation for equation in found if equation.binding] or found


def _coefficients_under(reader: Reader, text: str, equation: Equation) -> Iterator[str]:
    """In an indexed equation, `a` and `a[i]` stand for the members of `a` that it reads."""
    key, read = Key(reader, text), dict.fromkeys(name for name, _ in equation.residual.reads)
    names = [text]
    if text not in read:
        names = key.names_under(equation.binding) if key.subscripts else [one for one in read if family_of(one) == text]
    for name in names or [text]:
        if name not in read:
            raise InputError(f"the coefficient {quoted(name)} is not in {equation}.")
        yield name


def _bound(reader: Reader, text: object, formula: Formula, equation: Equation) -> Formula:
    """A restriction or an instrument may use the indices of its equation."""
    with about(text):
        reader.sets.bindings((), [formula])  # refuses one that is too large
        return reader.sets.bind(formula, equation.binding)


def _regression(reader: Reader, equation: Equation, table: Any) -> Regression:
    if not isinstance(table, Mapping) or not table.get("coefficients"):
        raise InputError('list what is to be estimated, as in coefficients = ["a1", "a2"].')
    for key in table:
        if key not in ESTIMATE_KEYS:
            raise InputError(f"the key {quoted(key)} is unknown. {suggest(key, ESTIMATE_KEYS)}")
    place, written = f"[estimate.{equation.name}]", table["coefficients"]
    first_guesses = (
        {name_of(name): finite(one) for name, one in written.items()} if isinstance(written, Mapping) else {}
    )
    listed = list(first_guesses) or reader.names(f"{place}, coefficients", written, '["a1", "a2"]')
    coefficients = {name: text for text in listed for name in _coefficients_under(reader, text, equation)}
    if equation.draws:
        raise InputError(f"{equation} draws at random, so it cannot be estimated. --replications draws its residuals.")
    order = count_of(table.get("ar", 0))
    if order is None or order > MAX_LAG:
        raise InputError(f"ar is the order of the autoregression, such as 1; found {table['ar']!r:.60}.")
    instruments = table.get("instruments", [])
    if not isinstance(instruments, list | tuple) or ("instruments" in table and not instruments):
        raise InputError('instruments must be a list, such as ["1", "g", "p[-1]"].')
    if order and instruments:
        raise InputError("ar cannot be combined with instruments. Give one of them.")
    restrictions = {}
    for text in reader.names(f"{place}, restrictions", table.get("restrictions", []), '["a2 + a3 = 1"]'):
        sides = reader.parser.identity(text)
        restrictions[text] = _bound(reader, text, sides.left - sides.right, equation)
    return Regression(
        equation,
        list(coefficients),
        {name: first_guesses[text] for name, text in coefficients.items() if text in first_guesses},
        table.get("from"),
        table.get("to"),
        restrictions,
        {str(one): _bound(reader, one, reader.parse(one), equation) for one in instruments},
        [f"{equation.name}.rho{lag}" for lag in range(1, order + 1)],
    )
