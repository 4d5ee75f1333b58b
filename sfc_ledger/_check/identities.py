"""A model's matrices, read into the list of sums that must come to zero."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from .._errors import InputError, suggest
from .._inputs.bad_rows import MAX_REPORTED, quoted
from .._inputs.csv_text import tidy
from .._inputs.toml_file import read_toml
from .formula import Formula, parse

_FIRST_ROW = {"balance_sheet": 0, "transactions": 1}  # the first row of the series is the opening state

_Matrix = dict[str, dict[str, Formula]]


@dataclass(frozen=True)
class ZeroSum:
    """A line of a matrix, or a sector's column in it."""

    matrix: str
    line: str | None
    sector: str | None
    cells: tuple[Formula, ...]

    @property
    def first_row(self) -> int:
        return max(_FIRST_ROW[self.matrix], *(cell.reach for cell in self.cells))


def read_matrices(matrices: str | os.PathLike[str] | Mapping[str, Any]) -> list[ZeroSum]:
    """Raises one `InputError` that lists every fault."""
    source, tables = ("matrices", matrices) if isinstance(matrices, Mapping) else (matrices, read_toml(matrices))
    keys = [*_FIRST_ROW, "sum_together"]
    faults = [f"the key {quoted(key)} is unknown. {suggest(key, keys)}" for key in tables if key not in keys]
    parsed = {name: _matrix(name, tables.get(name, {}), faults) for name in _FIRST_ROW}
    groups = _groups(tables.get("sum_together", []), parsed["balance_sheet"], faults)
    sums = [
        *_sums("balance_sheet", parsed["balance_sheet"], groups),
        *_sums("transactions", parsed["transactions"], []),
    ]
    if not faults and not any(cell.reads for each in sums for cell in each.cells):
        faults.append("there is nothing to test: no cell under [balance_sheet] or [transactions] names a variable.")
    if faults:
        raise InputError(f"{source}: " + "\n  ".join(faults[:MAX_REPORTED]))
    return sums


def _matrix(name: str, lines: object, faults: list[str]) -> _Matrix:
    if not isinstance(lines, Mapping):
        faults.append(f"{name} must be a table, headed [{name}].")
        return {}
    matrix: _Matrix = {}
    for line, cells in lines.items():
        place = f"[{name}], line {quoted(line)}"
        if line == "sum_together":
            faults.append(f"sum_together must stand at the top of the file, above [{name}].")
        elif not isinstance(cells, Mapping):
            faults.append(f'{place}: give each sector its cell, as in {{ Households = "Hh", Government = "-Hs" }}.')
        elif _name(line) in matrix:
            faults.append(f"{place} comes twice.")
        else:
            matrix[_name(line)] = _line(place, cells, faults)
    return matrix


def _line(place: str, cells: Mapping[Any, object], faults: list[str]) -> dict[str, Formula]:
    line = {}
    for sector, cell in cells.items():
        try:
            if isinstance(cell, bool) or not isinstance(cell, str | int | float):
                raise InputError(
                    'a cell is arithmetic in quotes, such as "-d(Hh)". A name with a dot needs quotes too.'
                )
            if _name(sector) in line:
                raise InputError("the sector comes twice.")
            if str(cell).strip():
                line[_name(sector)] = parse(str(cell))
        except InputError as error:
            faults.append(f"{place}, sector {quoted(sector)}: {error}")
    return line


def _groups(together: object, balance_sheet: _Matrix, faults: list[str]) -> list[list[str]]:
    """`sum_together` is one list of lines, or a list of such lists."""
    nested = isinstance(together, list | tuple) and all(isinstance(group, list | tuple) for group in together)
    groups: Any = together if nested else [together]
    if not all(isinstance(group, list | tuple) and all(isinstance(line, str) for line in group) for group in groups):
        faults.append('sum_together must be a list of lines, such as ["Fixed capital", "Net worth"].')
        return []
    names = [list(dict.fromkeys(map(_name, group))) for group in groups]
    unknown = [line for group in names for line in group if line not in balance_sheet]
    for line in unknown:  # to pass over a name can only make the test stricter, so it is a fault only as a likely slip
        words = f"sum_together names {quoted(line)}, which is no line of [balance_sheet]."
        if get_close_matches(line.casefold(), [known.casefold() for known in balance_sheet], n=1):
            faults.append(f"{words} {suggest(line, balance_sheet)}")
        else:
            warnings.warn(f"{words} It is passed over.", stacklevel=2)
    return [known for group in names if (known := [line for line in group if line not in unknown])]


def _sums(name: str, matrix: _Matrix, groups: list[list[str]]) -> list[ZeroSum]:
    grouped = {line for group in groups for line in group}
    sums = [
        ZeroSum(name, " + ".join(group), None, tuple(cell for line in group for cell in matrix[line].values()))
        for group in [[line] for line in matrix if line not in grouped] + groups
    ]
    columns: dict[str, list[Formula]] = {}
    for cells in matrix.values():
        for sector, cell in cells.items():
            columns.setdefault(sector, []).append(cell)
    sums += [ZeroSum(name, None, sector, tuple(cells)) for sector, cells in columns.items()]
    return [each for each in sums if each.cells]


def _name(key: object) -> str:
    return tidy(str(key)).strip()
