"""The matrices in one currency, and the lines of the transactions that change each stock."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from .._errors import suggest
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .matrices import Matrices, Matrix, is_net_worth, read_matrices
from .reader import Reader


@dataclass(frozen=True)
class Accounts:
    """`changes` gives the stock that a line of the transactions changes. It is empty unless the file is a model."""

    written: Matrices
    balance_sheet: Matrix
    transactions: Matrix
    revaluations: Matrix
    changes: dict[str, str]

    @property
    def stocks(self) -> list[str]:
        return [line for line in self.balance_sheet if not is_net_worth(line)]

    def cells_as_written(self, line: str) -> list[tuple[str, Formula]]:
        """Those of a line of the transactions, each with its column. Two that fall in one column are kept apart."""
        written = self.written
        return [
            (column, _in_one_currency(part, column, written))
            for column, cell in written.cells["transactions"][line].items()
            for part in written.parts.get((line, column), [cell])
        ]

    def moves_stock(self, line: str, column: str) -> bool:
        """Whether a cell of the transactions pays for a stock. For a real one, only a holder's capital column does."""
        written = self.written
        if line not in self.changes:
            return False
        stock = self.changes[line]
        if not written.is_real(stock):
            return True
        sector, half = written.halves.get(column, (column, "capital"))
        if sector not in map(written.sector, self.balance_sheet[stock]):
            return False
        columns = self._columns_by_sector[sector]
        if len(columns) == 1:
            return True
        has_capital_column = any(written.halves.get(name, ("", ""))[1] == "capital" for name in columns)
        return half == "capital" and (column != sector or not has_capital_column)

    @cached_property
    def _columns_by_sector(self) -> dict[str, set[str]]:
        columns = defaultdict(set)
        for cells in self.transactions.values():
            for column in cells:
                columns[self.written.sector(column)].add(column)
        return columns


def read_accounts(reader: Reader) -> Accounts:
    """Raises `InputError` with all the faults that the reader has met so far."""
    written = read_matrices(reader)
    reader.refuse_faults()
    accounts = draw_up(written, reader.faults)
    reader.refuse_faults()
    return accounts


def no_accounts() -> Accounts:
    return draw_up(Matrices({"balance_sheet": {}, "transactions": {}, "revaluations": {}}), [])


def draw_up(written: Matrices, faults: list[str]) -> Accounts:
    """Adds to `faults` whatever is wrong."""
    converted = {name: _converted(matrix, written) for name, matrix in written.cells.items()}
    _add_exchange_gains(converted["revaluations"], written)
    changes = _changes(written, faults) if written.is_model else {}
    if written.is_model and (stocks := written.cells["balance_sheet"]):
        faults += [
            f"[revaluations] names {quoted(line)}, which is no line of [balance_sheet]. {suggest(line, stocks)}"
            for line in written.cells["revaluations"]
            if line not in stocks and not is_net_worth(line)
        ]
    return Accounts(written, changes=changes, **converted)


def _converted(matrix: Matrix, written: Matrices) -> Matrix:
    return {
        line: {column: _in_one_currency(cell, column, written) for column, cell in cells.items()}
        for line, cells in matrix.items()
    }


def _in_one_currency(cell: Formula, column: str, written: Matrices) -> Formula:
    rate = written.rates.get(written.sector(column))
    return cell * rate if rate else cell


def _add_exchange_gains(revaluations: Matrix, written: Matrices) -> None:
    closing_line = next(filter(is_net_worth, revaluations), None)
    for stock, cells in written.cells["balance_sheet"].items():
        line = closing_line if is_net_worth(stock) else stock
        for column, cell in cells.items():
            if line and (rate := written.rates.get(written.sector(column))):
                gains, gain = revaluations.setdefault(line, {}), cell.lagged() * rate.change()
                gains[column] = gains[column] + gain if column in gains else gain


def _changes(written: Matrices, faults: list[str]) -> dict[str, str]:
    remedy = "each stock a line of its own, or list the line under just one in [stocks]."
    if any(map(is_net_worth, written.cells["balance_sheet"])):
        advice = f"Give {remedy}"
    else:
        advice = f'If one of the two is the balancing item, rename it "Net worth". Otherwise give {remedy}'
    changes = {}
    for line, cells in written.cells["transactions"].items():
        stocks = [stock for stock, lines in written.stocks.items() if line in lines] or _inferred(cells, written)
        if len(stocks) > 1:
            faults.append(
                f"[transactions], line {quoted(line)} seems to change both {quoted(stocks[0])} and "
                f"{quoted(stocks[1])}. {advice}"
            )
        elif stocks:
            changes[line] = stocks[0]
    return changes


def _inferred(cells: dict[str, Formula], written: Matrices) -> list[str]:
    """The stocks with a variable that the same sector's cell in this line reads both now and a period back."""
    changing = {
        (written.sector(column), name)
        for column, cell in cells.items()
        for name, lag in cell.reads
        if lag == 1 and (name, 0) in cell.reads
    }
    return [
        stock
        for stock, holdings in written.cells["balance_sheet"].items()
        if stock not in written.stocks and not is_net_worth(stock)
        if any(
            (written.sector(column), name) in changing for column, cell in holdings.items() for name, _ in cell.reads
        )
    ]
