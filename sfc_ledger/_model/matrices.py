"""A model's matrices, and the keys that say how they fit together, read from its file."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from .._errors import InputError, suggest
from .._formula.indices import Binding, for_members, free_indices
from .._formula.tree import Formula, total
from .._inputs.bad_rows import quoted
from .reader import MATRICES, Reader, about, name_of

_TOTALS = ("sum", "total", "σ", "∑")
_NET_WORTH = re.compile(r".*\bnet[ _]?(financial )?(worth|wealth)\b.*|balance", re.IGNORECASE)
_HALF = re.compile(r"(.+?)[ _]+\(?(current|capital)\)?", re.IGNORECASE)

Matrix = dict[str, dict[str, Formula]]  # by line, then by column


@dataclass
class Matrices:
    """Cells are as written, each in its own sector's currency.

    Where several cells fall in one column, `cells` has their sum, and `parts` has each of them.
    """

    cells: dict[str, Matrix] = field(default_factory=dict)  # by the matrix's name
    parts: dict[tuple[str, str], list[Formula]] = field(default_factory=dict)  # of the transactions, by line and column
    totals: dict[tuple[str, str], Formula] = field(default_factory=dict)  # the Sum column, by matrix and line
    groups: list[list[str]] = field(default_factory=list)  # of lines that sum to zero only together
    hidden: dict[str, tuple[Formula, Formula]] = field(default_factory=dict)
    stocks: dict[str, list[str]] = field(default_factory=dict)  # the lines listed as changing each
    halves: dict[str, tuple[str, str]] = field(default_factory=dict)  # a column's sector, and "current" or "capital"
    rates: dict[str, Formula] = field(default_factory=dict)  # by sector
    roles: dict[str, Any] = field(default_factory=dict)  # by line
    payers: dict[str, list[str]] = field(default_factory=dict)  # the sectors or columns that pay on a line
    foreign: list[str] = field(default_factory=list)
    is_model: bool = False  # whether the file says enough to follow each stock from period to period

    def sector(self, column: str) -> str:
        return self.halves.get(column, (column, ""))[0]

    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for matrix in self.cells.values() for line in matrix.values() for name in line))

    def sectors(self) -> list[str]:
        return list(dict.fromkeys(map(self.sector, self.columns())))

    def is_real(self, line: str) -> bool:
        """Whether a stock is nobody's liability."""
        sum_cell = self.totals.get(("balance_sheet", line))
        return any(line in group for group in self.groups) or bool(sum_cell and (sum_cell.reads or sum_cell.number))

    def formulas(self) -> Iterator[tuple[str, Formula]]:
        """Each one, with its place."""
        for name, matrix in self.cells.items():
            for line, cells in matrix.items():
                place = f"[{name}], line {quoted(line)}"
                for column, cell in cells.items():
                    yield f"{place}, sector {quoted(column)}", cell
        for (name, line), cell in self.totals.items():
            yield f"[{name}], line {quoted(line)}", cell
        for text, sides in self.hidden.items():
            for side in sides:
                yield f"hidden, {quoted(text)}", side
        for rate in self.rates.values():
            yield "[exchange_rates]", rate


def is_net_worth(line: str) -> bool:
    return bool(_NET_WORTH.fullmatch(line))


def read_matrices(reader: Reader) -> Matrices:
    """Adds to the reader's faults whatever is wrong."""
    tables = reader.file.tables
    matrices = Matrices(is_model="equations" in tables or "stocks" in tables)
    for name in MATRICES:
        matrices.cells[name] = {}
        for line, written in reader.table(name).items():
            with reader.at(f"[{name}], line {quoted(line)}"):
                _read_line(reader, matrices, name, line, written)
    for read_key in (_read_groups, _read_hidden, _read_stocks, _read_sectors, _read_rates, _read_roles, _read_payers):
        with reader.at("a name with an index"):
            read_key(reader, matrices)
    return matrices


def _read_line(reader: Reader, matrices: Matrices, matrix: str, line: str, written: object) -> None:
    """One line as it is written, which with an index in its name stands for several."""
    if not isinstance(written, Mapping):
        raise InputError('give each sector its cell, as in { Households = "Hh", Government = "-Hs" }.')
    place = f"[{matrix}], line {quoted(line)}"
    cells: dict[str, list[Formula]] = {}
    for column, cell in written.items():
        with reader.at(f"{place}, sector {quoted(column)}"):
            if name_of(column) in cells:
                raise InputError("the sector comes twice.")
            cells[name_of(column)] = _parsed_cell(reader, cell)
    names = reader.spread(line)
    if len(set(names)) < len(names) or any(name in matrices.cells[matrix] for name in names):
        raise InputError("two lines get the same name.")
    lines: dict[str, dict[str, list[Formula]]] = {name: {} for name in names}
    for column, formulas in cells.items():
        with reader.at(f"{place}, sector {quoted(column)}"):
            for name, sector, parts in _written_out(reader, line, column, formulas):
                if column.casefold() in _TOTALS:
                    matrices.totals[matrix, name] = total(parts)
                else:
                    lines[name].setdefault(sector, []).extend(parts)
    for name, columns in lines.items():
        matrices.cells[matrix][name] = {column: total(parts) for column, parts in columns.items()}
        if matrix == "transactions":
            matrices.parts |= {(name, column): parts for column, parts in columns.items() if len(parts) > 1}


def _parsed_cell(reader: Reader, written: object) -> list[Formula]:
    texts = written if isinstance(written, list | tuple) else [written]
    if any(isinstance(text, bool) or not isinstance(text, str | int | float) for text in texts):
        raise InputError('a cell is arithmetic in quotes, such as "-d(Hh)". A name with a dot needs quotes too.')
    return [reader.parser.formula(str(text)) for text in texts if str(text).strip()]


def _written_out(
    reader: Reader, line: str, column: str, formulas: list[Formula]
) -> Iterator[tuple[str, str, Sequence[Formula]]]:
    """The line, the column and the formulas of a cell, for each member of the indices that those two names bind."""
    sets = reader.sets
    indices = dict.fromkeys([*sets.indices_in(line), *sets.indices_in(column)])
    try:
        bindings = list(sets.bindings(indices, formulas))
        bound = [sets.bind_each(formula, bindings) for formula in formulas]
        for binding, parts in zip(bindings, zip(*bound, strict=True), strict=False):  # none for an empty cell
            yield sets.filled(line, binding), sets.filled(column, binding), parts
    except InputError as error:
        raise InputError(f"the cell {error}") from None


def _read_groups(reader: Reader, matrices: Matrices) -> None:
    """`sum_together` is one list of lines, or a list of such lists."""
    together = reader.file.tables.get("sum_together", [])
    groups = [together] if _is_names(together) else together
    if not (isinstance(groups, list | tuple) and all(map(_is_names, groups))):
        reader.faults.append('sum_together must be a list of lines, such as ["Fixed capital", "Net worth"].')
        return
    stocks = [*matrices.cells["balance_sheet"], *matrices.cells["revaluations"]]
    for group in groups:
        lines = dict.fromkeys(line for name in group for line in reader.spread(name_of(name)))
        if kept := [line for line in lines if _is_stock(reader, line, stocks)]:
            matrices.groups.append(kept)


def _is_names(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(name, str) for name in value)


def _is_stock(reader: Reader, line: str, stocks: list[str]) -> bool:
    """To pass over a name can only make the test stricter, so it is a fault only as a likely slip."""
    if line in stocks:
        return True
    words = f"sum_together names {quoted(line)}, which is no line of [balance_sheet]."
    if get_close_matches(line.casefold(), [known.casefold() for known in stocks], n=1):
        reader.faults.append(f"{words} {suggest(line, stocks)}")
    else:
        warnings.warn(f"{words} It is passed over.", stacklevel=2)
    return False


def _read_hidden(reader: Reader, matrices: Matrices) -> None:
    """One with an index that no sum binds stands for one for each member."""
    for text in reader.names("hidden", reader.file.tables.get("hidden", []), '["Hh = Hs"]'):
        with reader.at("hidden"):
            left, right, _ = reader.parser.identity(text)
            with about(text):
                for binding in reader.sets.bindings(free_indices(left - right), [left, right]):
                    sides = reader.sets.bind(left, binding), reader.sets.bind(right, binding)
                    matrices.hidden[text + for_members(binding)] = sides


def _entries(reader: Reader, key: str) -> Iterator[tuple[str, Any, Binding]]:
    """Those of a table whose keys may hold an index. A key without one comes last, and so replaces such a key."""
    table = reader.table(key)
    for name in sorted(table, key=lambda name: not reader.sets.indices_in(name)):
        for binding in reader.bindings_in(name):
            yield reader.sets.filled(name, binding), table[name], binding


def _spread_names(reader: Reader, place: str, written: object, example: str, binding: Binding) -> list[str]:
    return [name for each in reader.names(place, written, example) for name in reader.spread(each, binding)]


def _read_stocks(reader: Reader, matrices: Matrices) -> None:
    stocks = [line for line in matrices.cells["balance_sheet"] if not is_net_worth(line)]
    for stock, written, binding in _entries(reader, "stocks"):
        place = f"[stocks], {quoted(stock)}"
        matrices.stocks[stock] = _spread_names(reader, place, written, '["Investment", "Depreciation"]', binding)
        reader.require("[stocks]", [stock], stocks, "stock of [balance_sheet]")
        reader.require("[stocks]", matrices.stocks[stock], matrices.cells["transactions"], "line of [transactions]")


def _halves_by_name(columns: list[str], holders: set[str]) -> dict[str, tuple[str, str]]:
    """A column such as "Venture capital" that holds stocks is a whole sector, unless there is "Venture current" too."""
    halves = {column: (match[1], match[2].lower()) for column in columns if (match := _HALF.fullmatch(column))}
    named = set(halves.values())
    return {
        column: (sector, half)
        for column, (sector, half) in halves.items()
        if column not in holders or {(sector, "current"), (sector, "capital")} <= named
    }


def _read_sectors(reader: Reader, matrices: Matrices) -> None:
    columns = matrices.columns()
    matrices.halves = _halves_by_name(
        [column for column in columns if column not in reader.sets.all_members],
        holders={column for line in matrices.cells["balance_sheet"].values() for column in line},
    )
    for sector, halves, binding in _entries(reader, "sectors"):
        if not (isinstance(halves, Mapping) and halves.keys() <= {"current", "capital"}):
            reader.faults.append(
                f'[sectors], {quoted(sector)}: write {{ current = "CB current", capital = "CB capital" }}.'
            )
            continue
        named = {reader.sets.filled(name_of(column), binding): (sector, half) for half, column in halves.items()}
        reader.require("[sectors]", named, columns, "column of the matrices")
        matrices.halves |= named
    abroad = _spread_names(reader, "foreign", reader.file.tables.get("foreign", []), '["World"]', {})
    matrices.foreign = list(dict.fromkeys(map(matrices.sector, abroad)))
    reader.require("foreign", matrices.foreign, matrices.sectors(), "sector of the matrices")


def _read_rates(reader: Reader, matrices: Matrices) -> None:
    for text, written in reader.table("exchange_rates").items():
        with reader.at("[exchange_rates]"):
            rate = reader.parse(text)
            with about(text):
                bindings = reader.sets.bindings(free_indices(rate), [rate])
                rates = [(binding, reader.sets.bind(rate, binding)) for binding in bindings]
            for binding, formula in rates:
                place = f"[exchange_rates], {quoted(text)}"
                names = _spread_names(reader, place, written, '["Households N", "Firms N"]', binding)
                sectors = list(dict.fromkeys(map(matrices.sector, names)))
                reader.require("[exchange_rates]", sectors, matrices.sectors(), "sector of the matrices")
                for sector in matrices.rates.keys() & sectors:
                    reader.faults.append(f"[exchange_rates] gives {quoted(sector)} two currencies.")
                matrices.rates |= dict.fromkeys(sectors, formula)


def _read_roles(reader: Reader, matrices: Matrices) -> None:
    matrices.roles = {line: role for line, role, _ in _entries(reader, "roles")}


def _read_payers(reader: Reader, matrices: Matrices) -> None:
    lines = matrices.cells["transactions"]
    for line, written, binding in _entries(reader, "payers"):
        place = f"[payers], {quoted(line)}"
        reader.require("[payers]", [line], lines, "line of [transactions]")
        if line in lines:
            matrices.payers[line] = _spread_names(reader, place, written, '["Firms"]', binding)
            parties = [*lines[line], *map(matrices.sector, lines[line])]
            reader.require(place, matrices.payers[line], parties, "sector with a cell in that line")
