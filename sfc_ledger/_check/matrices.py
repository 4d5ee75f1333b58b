"""A model's matrices, and the keys that say how they fit together, read from its file."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from .._errors import InputError, suggest
from .._formula.parser import parse, parse_equation
from .._formula.tree import Formula
from .._inputs.bad_rows import MAX_REPORTED, quoted
from .._inputs.csv_text import tidy

MATRICES = ("balance_sheet", "transactions", "revaluations")

_ACCOUNTING_KEYS = ("sum_together", "hidden", "stocks", "sectors", "exchange_rates")
_SOLVING_KEYS = ("periods", "equations", "seed", "parameters", "initial", "scenarios", "roles")
_TOP_KEYS = ("sum_together", "hidden", "equations")
_TOTALS = ("sum", "total", "σ", "∑")
_NET_WORTH = re.compile(r".*\bnet[ _]?(financial )?(worth|wealth)\b.*|balance", re.IGNORECASE)
_HALF = re.compile(r"(.+?)[ _]+\(?(current|capital)\)?", re.IGNORECASE)

Matrix = dict[str, dict[str, Formula]]  # by line, then by column


@dataclass
class Matrices:
    """Cells are as written, each in its own sector's currency."""

    cells: dict[str, Matrix] = field(default_factory=dict)  # by the matrix's name
    totals: dict[tuple[str, str], Formula] = field(default_factory=dict)  # the Sum column, by matrix and line
    groups: list[list[str]] = field(default_factory=list)  # of lines that sum to zero only together
    hidden: dict[str, tuple[Formula, Formula]] = field(default_factory=dict)
    stocks: dict[str, list[str]] = field(default_factory=dict)  # the lines listed as changing each
    halves: dict[str, tuple[str, str]] = field(default_factory=dict)  # a column's sector, and "current" or "capital"
    rates: dict[str, Formula] = field(default_factory=dict)  # by sector
    is_model: bool = False  # whether the file says enough to follow each stock from period to period

    def sector(self, column: str) -> str:
        return self.halves.get(column, (column, ""))[0]

    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for matrix in self.cells.values() for line in matrix.values() for name in line))

    def sectors(self) -> list[str]:
        return list(dict.fromkeys(map(self.sector, self.columns())))

    def is_real(self, line: str) -> bool:
        """Whether a stock is nobody's liability."""
        total = self.totals.get(("balance_sheet", line))
        return any(line in group for group in self.groups) or bool(total and (total.reads or total.number))


def is_net_worth(line: str) -> bool:
    return bool(_NET_WORTH.fullmatch(line))


def name_of(key: object) -> str:
    return tidy(str(key)).strip()


def table_of(tables: Mapping[str, Any], key: str, faults: list[str]) -> dict[str, Any]:
    """One table of the file, without the keys that TOML put there only because they were written too low."""
    table = tables.get(key, {})
    if not isinstance(table, Mapping):
        faults.append(f"{key} must be a table, headed [{key}].")
        return {}
    faults += [f"{name} must stand at the top of the file, above [{key}]." for name in table if name in _TOP_KEYS]
    names = [name_of(name) for name in table]
    if len(set(names)) < len(names):
        faults.append(f"[{key}], line {quoted(max(names, key=names.count))} comes twice.")
    return {name: value for name, value in zip(names, table.values(), strict=True) if name not in _TOP_KEYS}


def refuse(source: object, faults: list[str]) -> None:
    if faults:
        raise InputError(f"{source}: " + "\n  ".join(list(dict.fromkeys(faults))[:MAX_REPORTED]))


def read_matrices(tables: Mapping[str, Any], faults: list[str]) -> Matrices:
    """Adds to `faults` whatever is wrong."""
    keys = [*MATRICES, *_ACCOUNTING_KEYS, *_SOLVING_KEYS]
    faults += [f"the key {quoted(key)} is unknown. {suggest(key, keys)}" for key in tables if key not in keys]
    reader = _Reader(tables, faults)
    for name in MATRICES:
        reader.matrix(name)
    reader.groups()
    reader.hidden()
    reader.stocks()
    reader.sectors()
    reader.rates()
    return reader.found


def _is_names(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)


class _Reader:
    def __init__(self, tables: Mapping[str, Any], faults: list[str]) -> None:
        self.found = Matrices(is_model="equations" in tables or "stocks" in tables)
        self._tables = tables
        self._faults = faults

    def matrix(self, name: str) -> None:
        matrix = self.found.cells[name] = {}
        for line, written in self._table(name).items():
            cells = self._line(f"[{name}], line {quoted(line)}", written)
            for column in [column for column in cells if column.casefold() in _TOTALS]:
                self.found.totals[name, line] = cells.pop(column)
            matrix[line] = cells

    def _line(self, place: str, written: object) -> dict[str, Formula]:
        if not isinstance(written, Mapping):
            self._fault(f'{place}: give each sector its cell, as in {{ Households = "Hh", Government = "-Hs" }}.')
            return {}
        cells = {}
        for sector, cell in written.items():
            try:
                if isinstance(cell, bool) or not isinstance(cell, str | int | float):
                    raise InputError(
                        'a cell is arithmetic in quotes, such as "-d(Hh)". A name with a dot needs quotes too.'
                    )
                if name_of(sector) in cells:
                    raise InputError("the sector comes twice.")
                if str(cell).strip():
                    cells[name_of(sector)] = parse(str(cell))
            except InputError as error:
                self._fault(f"{place}, sector {quoted(sector)}: {error}")
        return cells

    def groups(self) -> None:
        """`sum_together` is one list of lines, or a list of such lists."""
        together = self._tables.get("sum_together", [])
        groups = [together] if _is_names(together) else together
        if not (isinstance(groups, list | tuple) and all(map(_is_names, groups))):
            self._fault('sum_together must be a list of lines, such as ["Fixed capital", "Net worth"].')
            return
        kept = ([line for line in dict.fromkeys(map(name_of, group)) if self._is_stock(line)] for group in groups)
        self.found.groups = [group for group in kept if group]

    def _is_stock(self, line: str) -> bool:
        """To pass over a name can only make the test stricter, so it is a fault only as a likely slip."""
        lines = [*self.found.cells["balance_sheet"], *self.found.cells["revaluations"]]
        if line in lines:
            return True
        words = f"sum_together names {quoted(line)}, which is no line of [balance_sheet]."
        if get_close_matches(line.casefold(), [known.casefold() for known in lines], n=1):
            self._fault(f"{words} {suggest(line, lines)}")
        else:
            warnings.warn(f"{words} It is passed over.", stacklevel=2)
        return False

    def hidden(self) -> None:
        for text in self._names("hidden", self._tables.get("hidden", []), '["Hh = Hs"]'):
            try:
                self.found.hidden[text] = parse_equation(text)
            except InputError as error:
                self._fault(f"hidden: {error}")

    def stocks(self) -> None:
        stocks = [line for line in self.found.cells["balance_sheet"] if not is_net_worth(line)]
        for stock, written in self._table("stocks").items():
            lines = self._names(f"[stocks], {quoted(stock)}", written, '["Investment", "Depreciation"]')
            self._require("[stocks]", [stock], stocks, "stock of [balance_sheet]")
            self._require("[stocks]", lines, self.found.cells["transactions"], "line of [transactions]")
            self.found.stocks[stock] = lines

    def sectors(self) -> None:
        holders = {column for line in self.found.cells["balance_sheet"].values() for column in line}
        for column in self.found.columns():
            if column not in holders and (half := _HALF.fullmatch(column)):
                self.found.halves[column] = half[1], half[2].lower()
        for sector, halves in self._table("sectors").items():
            if not (isinstance(halves, Mapping) and halves.keys() <= {"current", "capital"}):
                self._fault(f'[sectors], {quoted(sector)}: write {{ current = "CB current", capital = "CB capital" }}.')
                continue
            self._require("[sectors]", map(name_of, halves.values()), self.found.columns(), "column of the matrices")
            self.found.halves |= {name_of(column): (sector, half) for half, column in halves.items()}

    def rates(self) -> None:
        for text, written in self._table("exchange_rates").items():
            names = self._names(f"[exchange_rates], {quoted(text)}", written, '["Households N", "Firms N"]')
            sectors = list(dict.fromkeys(map(self.found.sector, names)))
            self._require("[exchange_rates]", sectors, self.found.sectors(), "sector of the matrices")
            for sector in self.found.rates.keys() & sectors:
                self._fault(f"[exchange_rates] gives {quoted(sector)} two currencies.")
            try:
                self.found.rates |= dict.fromkeys(sectors, parse(text))
            except InputError as error:
                self._fault(f"[exchange_rates]: {error}")

    def _table(self, key: str) -> dict[str, Any]:
        return table_of(self._tables, key, self._faults)

    def _names(self, place: str, written: Any, example: str) -> list[str]:
        names = [written] if isinstance(written, str) else written
        if _is_names(names):
            return list(dict.fromkeys(map(name_of, names)))
        self._fault(f"{place} must be a list, such as {example}.")
        return []

    def _require(self, place: str, names: Iterable[str], known: Iterable[str], what: str) -> None:
        for name in names:
            if name not in known:
                self._fault(f"{place} names {quoted(name)}, which is no {what}. {suggest(name, known)}")

    def _fault(self, fault: str) -> None:
        self._faults.append(fault)
