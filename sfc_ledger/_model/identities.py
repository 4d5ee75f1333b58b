"""The sums that must come to zero in a model's accounts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from .._formula.tree import Formula, Read
from .accounts import Accounts
from .matrices import Matrix, is_net_worth


@dataclass(frozen=True)
class ZeroSum:
    """A line of a matrix, a sector's column in it, a sector's stock from period to period, or a hidden equation."""

    matrix: str
    line: str | None
    sector: str | None
    cells: tuple[Formula, ...]

    @property
    def reads(self) -> list[Read]:
        return list(dict.fromkeys(read for cell in self.cells for read in cell.reads))

    @property
    def is_flow(self) -> bool:
        return self.matrix != "balance_sheet"

    @property
    def reach(self) -> int:
        return max(cell.reach for cell in self.cells)


def zero_sums(accounts: Accounts) -> list[ZeroSum]:
    written = accounts.written
    sums = [
        *_lines("balance_sheet", accounts.balance_sheet, written.groups, accounts),
        *_columns("balance_sheet", accounts.balance_sheet),
        *_lines("transactions", accounts.transactions, [], accounts),
        *_columns("transactions", accounts.transactions),
        *_revaluations(accounts),
        *(_stocks(accounts) if written.is_model and accounts.transactions else ()),
        *(ZeroSum("hidden", text, None, (left, -right)) for text, (left, right) in written.hidden.items()),
    ]
    return [each for each in sums if each.cells]


def _lines(name: str, matrix: Matrix, groups: list[list[str]], accounts: Accounts) -> Iterator[ZeroSum]:
    """A line comes to its cell in the Sum column. Without one it comes to zero, alone or with its group."""
    grouped = {line for group in groups for line in group}
    for line, cells in matrix.items():
        if total := accounts.written.totals.get((name, line)):
            yield ZeroSum(name, line, None, (*cells.values(), -total))
        elif line not in grouped:
            yield ZeroSum(name, line, None, tuple(cells.values()))
    for group in groups:
        lines = [line for line in group if line in matrix]
        if any((name, line) not in accounts.written.totals for line in lines):
            yield ZeroSum(name, " + ".join(lines), None, tuple(c for line in lines for c in matrix[line].values()))


def _columns(name: str, matrix: Matrix) -> list[ZeroSum]:
    columns = defaultdict(list)
    for cells in matrix.values():
        for sector, cell in cells.items():
            columns[sector].append(cell)
    return [ZeroSum(name, None, sector, tuple(cells)) for sector, cells in columns.items()]


def _revaluations(accounts: Accounts) -> list[ZeroSum]:
    """A gain on a real asset is nobody's loss, and a sector's gains cancel only against a line for net worth."""
    name, matrix, written = "revaluations", accounts.revaluations, accounts.written
    real = [line for line in matrix if written.is_real(line) or is_net_worth(line)]
    if any(map(is_net_worth, matrix)):
        return [*_lines(name, matrix, [real], accounts), *_columns(name, matrix)]
    tested = {line: cells for line, cells in matrix.items() if line not in real or (name, line) in written.totals}
    return list(_lines(name, tested, [], accounts))


def _stocks(accounts: Accounts) -> Iterator[ZeroSum]:
    """Change = transactions + revaluations. A purchase is a use of funds, so its cell has the other sign already."""
    for stock in accounts.stocks:
        terms = list(accounts.balance_sheet[stock].items())
        terms += [(column, -cell.lagged()) for column, cell in terms]
        terms += [(column, -cell) for column, cell in accounts.revaluations.get(stock, {}).items()]
        for line in [line for line, changed in accounts.changes.items() if changed == stock]:
            terms += [each for each in accounts.transactions[line].items() if accounts.moves_stock(line, each[0])]
        sectors = defaultdict(list)
        for column, cell in terms:
            sectors[accounts.written.sector(column)].append(cell)
        yield from (ZeroSum("stocks", stock, sector, tuple(cells)) for sector, cells in sectors.items())
