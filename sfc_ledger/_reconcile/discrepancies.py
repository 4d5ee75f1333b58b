"""Accounts that can be booked as they were published, since a sector and a line `Discrepancy` take up their gaps."""

from dataclasses import replace

from .._check.verdict import Gap
from .._database.catalog import free_name
from .._formula.tree import Formula, total
from .._model.accounts import Accounts
from .._model.identities import ZeroSum, zero_sums
from .._model.matrices import Matrix
from .figures import FigureSet

DISCREPANCY = "Discrepancy"


def is_booked(each: ZeroSum | Gap, accounts: Accounts) -> bool:
    """Books derive net worth, and know nothing of a hidden equation or a Sum. So they hold only the other sums."""
    if each.matrix in ("transactions", "stocks"):
        return True
    is_line_of_stock = each.matrix != "hidden" and each.line in accounts.stocks
    return is_line_of_stock and not accounts.written.is_real(each.line or "")


def discrepancy_sector(accounts: Accounts) -> str:
    return free_name(DISCREPANCY, {*accounts.written.columns(), *accounts.written.sectors()})


def with_discrepancies(accounts: Accounts, figures: FigureSet) -> Accounts:
    """Each step closes one kind of gap, and leaves closed those before it."""
    closer = _Closer(accounts, figures)
    closer.close_lines()
    closer.close_columns()
    closer.close_stocks()
    return closer.accounts()


class _Closer:
    """Cells are added both as written, in their sector's currency, and in the one currency of the books."""

    def __init__(self, accounts: Accounts, figures: FigureSet) -> None:
        self._original, self._figures, self._sector = accounts, figures, discrepancy_sector(accounts)
        self._written = {name: _copy(matrix) for name, matrix in accounts.written.cells.items()}
        self._parts = dict(accounts.written.parts)
        self._converted = {name: _copy(getattr(accounts, name)) for name in self._written}

    def accounts(self) -> Accounts:
        written = replace(self._original.written, cells=self._written, parts=self._parts)
        return Accounts(written, changes=self._original.changes, **self._converted)

    def close_lines(self) -> None:
        for each in self._failing("balance_sheet", "transactions"):
            if each.line is None:
                continue
            if each.matrix == "transactions" and self._is_wear(each.line):
                self._close_within_sectors(each.line)
            else:
                self._add(each.matrix, each.line, self._sector, -total(each.cells))

    def close_columns(self) -> None:
        line = free_name(DISCREPANCY, self._converted["transactions"])
        for each in self._failing("transactions"):
            if each.sector is not None:
                cells = [cells[each.sector] for cells in self._written["transactions"].values() if each.sector in cells]
                self._add("transactions", line, each.sector, -total(cells))

    def close_stocks(self) -> None:
        """The lines of a financial stock now sum to zero, and so its unexplained changes close its revaluations too."""
        for each in self._failing("stocks"):
            assert each.line and each.sector
            cells = self._converted["revaluations"].setdefault(each.line, {})
            _add_to(cells, each.sector, total(each.cells))

    def _failing(self, *matrices: str) -> list[ZeroSum]:
        accounts = self.accounts()
        totals = self._figures.totals(zero_sums(accounts))
        sums = [one.sum for one in totals if one.sum.matrix in matrices and one.failing.any()]
        return [each for each in sums if is_booked(each, accounts)]

    def _is_wear(self, line: str) -> bool:
        return line in self._original.changes and line in self._original.written.roles

    def _close_within_sectors(self, line: str) -> None:
        """Depreciation is paid to nobody, so a sector's charge beyond its asset's loss goes on a line of its own."""
        accounts, cells = self._original, self._original.written.cells["transactions"][line]
        own_line = free_name(f"{line} (discrepancy)", self._converted["transactions"])
        charged = {
            accounts.written.sector(column): column for column in cells if not accounts.moves_stock(line, column)
        }
        for sector, column in charged.items():
            gap = total(cell for other, cell in cells.items() if accounts.written.sector(other) == sector)
            self._add("transactions", line, column, -gap)
            self._add("transactions", own_line, column, gap)
        if charged:
            self._add(
                "transactions", own_line, self._sector, -total(self._converted["transactions"][own_line].values())
            )

    def _add(self, matrix: str, line: str, column: str, cell: Formula) -> None:
        written = self._original.written
        rate = written.rates.get(written.sector(column))
        _add_to(self._written[matrix].setdefault(line, {}), column, cell)
        _add_to(self._converted[matrix].setdefault(line, {}), column, cell * rate if rate else cell)
        self._parts.pop((line, column), None)


def _add_to(cells: dict[str, Formula], column: str, cell: Formula) -> None:
    cells[column] = cells[column] + cell if column in cells else cell


def _copy(matrix: Matrix) -> Matrix:
    return {line: dict(cells) for line, cells in matrix.items()}
