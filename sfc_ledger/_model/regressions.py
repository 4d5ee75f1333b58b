"""What the tables [estimate.NAME] ask for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._errors import InputError, suggest
from .._formula.functions import MAX_LAG
from .._formula.tree import Formula, total, variable
from .._inputs.bad_rows import quoted
from .equations import Equation
from .reader import Reader, count_of, finite, name_of

_KEYS = ("coefficients", "from", "to", "restrictions", "instruments", "ar")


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
    owners: dict[str, str] = {}
    for name, table in reader.table("estimate").items():
        with reader.at(f"[estimate.{name}]"):
            if name not in equations:
                raise InputError(f"no equation defines {quoted(name)}. {suggest(name, equations)}")
            regression = regressions[name] = _regression(reader, equations[name], table)
            for coefficient in [*regression.coefficients, *regression.rhos]:
                if coefficient in equations:
                    raise InputError(f"{quoted(coefficient)} is no coefficient: {equations[coefficient]} defines it.")
                if owners.setdefault(coefficient, name) != name:
                    raise InputError(
                        f"{quoted(coefficient)} is also estimated in [estimate.{owners[coefficient]}]. Each equation "
                        "is estimated alone: rename one, or list it once to use that estimate in both."
                    )
    return regressions


def _regression(reader: Reader, equation: Equation, table: Any) -> Regression:
    if not isinstance(table, Mapping) or not table.get("coefficients"):
        raise InputError('list what is to be estimated, as in coefficients = ["a1", "a2"].')
    for key in table:
        if key not in _KEYS:
            raise InputError(f"the key {quoted(key)} is unknown. {suggest(key, _KEYS)}")
    place, written = f"[estimate.{equation.name}]", table["coefficients"]
    guesses = {name_of(name): finite(one) for name, one in written.items()} if isinstance(written, Mapping) else {}
    coefficients = list(guesses) or reader.names(f"{place}, coefficients", written, '["a1", "a2"]')
    read = {name for name, _ in equation.residual.reads}
    for coefficient in coefficients:
        if coefficient not in read:
            raise InputError(f"the coefficient {quoted(coefficient)} is not in {equation}.")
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
        restrictions[text] = reader.sets.each(sides.left - sides.right)
    return Regression(
        equation,
        coefficients,
        guesses,
        table.get("from"),
        table.get("to"),
        restrictions,
        {str(one): reader.formula(one) for one in instruments},
        [f"{equation.name}.rho{lag}" for lag in range(1, order + 1)],
    )
