"""A model as its file gives it: equations, values, scenarios and accounts, with every name accounted for."""

import math
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

from .._check.accounts import Accounts, draw_up
from .._check.matrices import read_matrices, refuse, table_of
from .._errors import InputError, suggest
from .._formula.parser import parse
from .._formula.tree import PERIOD, Formula, number
from .._inputs.bad_rows import MAX_REPORTED, quoted
from .._inputs.text_file import read_text
from .._inputs.toml_file import read_toml
from .equations import Equation, read_equations

MAX_LAG = 1_000

Source = str | os.PathLike[str] | Mapping[str, Any]
Value = Formula | tuple[float, ...]  # worked out once, or a series from period 0


class Shock(NamedTuple):
    parameter: str
    first: int
    last: int | None
    value: Formula


@dataclass(frozen=True)
class Model:
    name: str
    source: str  # for messages
    periods: Any
    seed: Any
    equations: dict[str, Equation]
    parameters: dict[str, Value]
    initial: dict[str, Formula]
    scenarios: dict[str, list[Shock]]
    accounts: Accounts
    roles: dict[str, Any]

    def formulas(self) -> Iterator[tuple[str, Formula]]:
        """Each one that is worked out in every period, with its place."""
        written = self.accounts.written
        yield from ((str(equation), equation.formula) for equation in self.equations.values())
        for name, matrix in written.cells.items():
            for line, cells in matrix.items():
                for column, cell in cells.items():
                    yield f"[{name}], line {quoted(line)}, sector {quoted(column)}", cell
        yield from ((f"[{name}], line {quoted(line)}", cell) for (name, line), cell in written.totals.items())
        yield from ((f"hidden, {quoted(text)}", side) for text, sides in written.hidden.items() for side in sides)
        yield from (("[exchange_rates]", rate) for rate in written.rates.values())

    def draws(self) -> dict[str, str]:
        return {name: kind for equation in self.equations.values() for name, kind in equation.draws.items()}

    def given_names(self) -> list[str]:
        """What no equation defines: the parameters, and any other name that a formula reads."""
        read = (name for _, formula in self.formulas() for name, _ in formula.reads)
        defined = {*self.equations, *self.draws(), PERIOD}
        return [name for name in dict.fromkeys([*self.parameters, *read]) if name not in defined]

    def require_known(self, parameters: Collection[str]) -> None:
        names = [*self.equations, *parameters]
        known, faults = {*names, *self.draws(), PERIOD}, list[str]()
        for place, formula in self.formulas():
            for name, lag in formula.reads:
                if name not in known and len(faults) < MAX_REPORTED:
                    faults.append(
                        f"{place}: {quoted(name)} has no equation and is no parameter. {suggest(name, names)}"
                    )
                if lag > MAX_LAG:
                    faults.append(f"{place}: it looks back {lag:,} periods, and the limit is {MAX_LAG:,}.")
        refuse(self.source, faults)


def shipped_models() -> dict[str, Path]:
    """From the smallest to the largest."""
    files = Path(__file__).with_name("models").glob("*.toml")
    return {file.stem: file for file in sorted(files, key=lambda file: file.stat().st_size)}


def locate(model: str | os.PathLike[str]) -> Path:
    """A file comes before a shipped model of the same name."""
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"a model is a file, the name of a shipped model or a dict; found {model!r:.60}.")
    if Path(model).is_file() or not re.fullmatch(r"\w+", name := os.fspath(model)):
        return Path(model)
    if name.upper() not in (shipped := shipped_models()):
        raise InputError(
            f"there is no file {quoted(name)}, and no shipped model of that name. {suggest(name, shipped)}"
        )
    return shipped[name.upper()]


def read_model(model: Source) -> Model:
    if isinstance(model, Mapping):
        name, source, tables, lines = "model", "model", model, []
    else:
        path = locate(model)
        name, source, tables = path.stem, os.fspath(model), read_toml(path)
        lines = read_text(path, essence=lambda _: "").split("\n")
    faults: list[str] = []
    written = read_matrices(tables, faults)
    equations = read_equations(tables.get("equations"), lines, faults)
    refuse(source, faults)
    parameters = read_values("[parameters]", table_of(tables, "parameters", faults), faults)
    initial = read_values("[initial]", table_of(tables, "initial", faults), faults)
    faults += _misplaced(equations, parameters, initial)
    scenarios = {name: _shocks(name, one, faults) for name, one in table_of(tables, "scenarios", faults).items()}
    accounts, roles = draw_up(written, faults), table_of(tables, "roles", faults)
    refuse(source, faults)
    opening = {name: value for name, value in initial.items() if isinstance(value, Formula)}
    periods, seed = tables.get("periods"), tables.get("seed")
    return Model(name, source, periods, seed, equations, parameters, opening, scenarios, accounts, roles)


def _misplaced(
    equations: dict[str, Equation], parameters: dict[str, Value], initial: dict[str, Value]
) -> Iterator[str]:
    for name in parameters:
        if name in equations:
            yield (
                f"{quoted(name)} is defined twice: in [parameters], and on {equations[name]}. "
                "A variable's value in period 0 belongs in [initial]."
            )
        elif name == PERIOD:
            yield '[parameters] sets "period", which is the number of the period. Choose another name.'
        elif name == "periods":
            yield "periods must stand at the top of the file, above [parameters]."
    for name, value in initial.items():
        if name not in equations:
            advice = "It has its value in [parameters]." if name in parameters else suggest(name, equations)
            yield f"[initial] sets {quoted(name)}, which no equation defines. {advice}"
        elif not isinstance(value, Formula):
            yield f"[initial], {quoted(name)}: give one value. A lag before period 0 reads period 0."


def read_values(place: str, table: Mapping[str, Any], faults: list[str]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name, written in table.items():
        try:
            is_series = isinstance(written, Iterable) and not isinstance(written, str | Mapping)
            values[name] = tuple(map(_finite, written)) if is_series else _formula(written)
            if values[name] == ():
                raise InputError("the series is empty.")
        except InputError as error:
            faults.append(f"{place}, {quoted(name)}: {error}")
    return values


def _formula(written: object) -> Formula:
    return parse(written) if isinstance(written, str) else number(_finite(written))


def _finite(written: Any) -> float:
    if isinstance(written, Mapping):
        raise InputError('a name with a dot needs "quotes", and a shock belongs under [scenarios.NAME].')
    if isinstance(written, bool) or not isinstance(written, Real) or not abs(written) < 1e308:  # type: ignore[operator]
        raise InputError(f"{written!r:.60} is not a finite number.")
    return float(written)


def is_count(value: object, highest: float = math.inf) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) <= highest


def _shocks(scenario: str, written: object, faults: list[str]) -> list[Shock]:
    example = "{ from = 10, to = 19, value = 25 }"
    if not isinstance(written, Mapping):
        faults.append(f"[scenarios], {quoted(scenario)}: head it [scenarios.NAME], and write G = {example} below.")
        return []
    shocks = []
    for name, given in written.items():
        for shock in given if isinstance(given, list | tuple) else [given]:
            try:
                if not isinstance(shock, Mapping) or not {"from", "value"} <= set(shock) <= {"from", "to", "value"}:
                    raise InputError(f'write {example}, or a list of these. Only "to" may be left out.')
                first, last = shock["from"], shock.get("to")
                if not is_count(first) or not (last is None or (is_count(last) and last >= first)):
                    raise InputError('"from" and "to" must be periods, 0 or more, and "to" cannot come first.')
                shocks.append(Shock(name, first, last, _formula(shock["value"])))
            except InputError as error:
                faults.append(f"[scenarios.{scenario}], {quoted(name)}: {error}")
    return shocks
