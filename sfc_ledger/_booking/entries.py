"""From a model's matrices to a chart, and to the entries that each period books.

The matrices do not say what anyone pays with, so all pay in an account `clearing`, which is 0 at every close.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._chart.chart import Chart
from .._chart.proof import MATRIX_LINES
from .._database.catalog import free_name
from .._errors import ChartError, InputError
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted
from .._model.accounts import Accounts
from .cells import Cell, Evaluate, by_sector, cells_of, figures_of, first_sign, groups, written_sign
from .directions import SALES, Directions
from .payments import Payment, between_sides, groups_with_both_sides, has_both_sides, largest, through_hub
from .plan import BySector, Entry, Plan
from .roles import STOCK_ROLES, directed_lines, role_of_line, stock_movers
from .roles import require_roles as require_roles

_Pair = tuple[str, str]  # the account that is debited, and the one that is credited


def plan_books(accounts: Accounts, evaluate: Evaluate, source: str) -> Plan:
    try:
        with np.errstate(all="ignore"):
            return _Planner(accounts, evaluate).plan()
    except ChartError as error:
        advice = ""
        if "depreciation" in accounts.written.roles.values():
            advice = '\nDepreciation needs its line in [stocks], under a real asset with the role "fixed_capital".'
        raise InputError(f"{source} cannot be booked, since {error}{advice}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def booking_notes(accounts: Accounts, evaluate: Evaluate) -> list[str]:
    """What the books will have to assume about who pays whom. It warns where an input-output table would be a guess."""
    lines = directed_lines(accounts, evaluate)
    directions = Directions(accounts.written, lines)
    for line, cells in lines.items():
        pays = directions.pays(line)
        if accounts.written.roles.get(line) == "intermediate" and _is_many_to_many(cells, pays):
            warnings.warn(
                f"The line {quoted(line)} has several sellers and several buyers, so it does not say who buys from "
                "whom. The books spread each purchase in proportion to sales. For a true input-output table, give "
                "each seller a line of its own.",
                stacklevel=2,
            )
    return directions.notes


def _is_many_to_many(cells: Sequence[Cell], pays: Sequence[bool]) -> bool:
    for group in groups_with_both_sides(cells, pays):
        sides = list(zip(cells[group], pays[group], strict=True))
        buyers = {cell.sector for cell, is_payer in sides if is_payer}
        sellers = {cell.sector for cell, is_payer in sides if not is_payer}
        if len(buyers) > 1 and len(sellers) > 1:
            return True
    return False


class _Planner:
    def __init__(self, accounts: Accounts, evaluate: Evaluate) -> None:
        self._accounts, self._written, self._evaluate = accounts, accounts.written, evaluate
        self._largest = 0.0
        self._entries: list[Entry] = []
        self._chart_accounts: dict[str, dict[str, Any]] = {}
        self._kinds: dict[str, dict[str, Any]] = {}
        self._stock_accounts = {stock: self._stock_account(stock) for stock in accounts.stocks}
        self._clearing = self._account("clearing", "financial")
        self._gains, self._opening = self._account("gains", "revaluation"), self._account("opening", "net_worth")
        self._levels = {stock: by_sector(self._cells(accounts.balance_sheet[stock], 0)) for stock in accounts.stocks}
        self._hubs = {stock: largest(levels) for stock, levels in self._levels.items() if levels}
        self._directed = directed_lines(accounts, evaluate)
        self._directions = Directions(self._written, self._directed)

    def plan(self) -> Plan:
        for line in self._accounts.transactions:
            self._transactions(line)
        for stock in self._hubs:
            first = {sector: np.append(level[0], 0 * level[1:]) for sector, level in self._levels[stock].items()}
            self._other_change(f"{stock} (opening)", stock, self._opening, first)
            if stock in self._accounts.revaluations:
                gains = by_sector(self._cells(self._accounts.revaluations[stock]))
                self._other_change(f"{stock} (revaluation)", stock, self._gains, gains)
        real = set(filter(self._written.is_real, self._levels))
        return Plan(self._chart(), self._entries, self._levels, self._hubs, real, self._clearing)

    def _chart(self) -> Chart:
        if self._largest >= 1e17:
            raise InputError(f"its figures reach {self._largest:.1g}, and books hold 17 digits. Solve fewer periods.")
        content = {
            "decimals": int(np.clip(15 - len(str(int(self._largest))), 0, 6)),
            "sectors": tuple(self._written.sectors()) or ("Economy",),
            "foreign": tuple(self._written.foreign),
            "accounts": self._chart_accounts,
            "kinds": self._kinds,
        }
        return Chart.model_validate(content)

    def _cells(self, written: Mapping[str, Formula], first: int = 1) -> list[Cell]:
        return self._measured(cells_of(written.items(), self._written, self._evaluate, first))

    def _measured(self, cells: list[Cell]) -> list[Cell]:
        self._largest = max(self._largest, float(abs(figures_of(cells)).max(initial=0)))
        return cells

    def _stock_account(self, stock: str) -> str:
        role = self._written.roles.get(stock)
        return self._account(
            f"{stock} (stock)" if stock in MATRIX_LINES else stock,
            "real" if self._written.is_real(stock) else "financial",
            role if role in STOCK_ROLES else None,
        )

    def _account(self, name: str, type: str, role: str | None = None) -> str:
        name = free_name(name, self._chart_accounts)
        self._chart_accounts[name] = {"type": type, "role": role, "overdraft": True}
        return name

    def _kind(self, line: str, agent: _Pair, counterparty: _Pair | None = None) -> str:
        is_taken = line in self._chart_accounts or line in MATRIX_LINES
        name = free_name(f"{line} (flow)" if is_taken else line, self._kinds)
        sides = {"agent": agent, "counterparty": counterparty}
        self._kinds[name] = {party: {"debit": pair[0], "credit": pair[1]} for party, pair in sides.items() if pair}
        return name

    def _other_change(self, name: str, stock: str, other: str, gains: BySector) -> None:
        account = self._stock_accounts[stock]
        if self._written.is_real(stock):
            kind = self._kind(name, (account, other))
            self._entries += [Entry(kind, sector, None, values, stock=stock) for sector, values in gains.items()]
        else:
            self._with_hub(self._kind(name, (account, other), (other, account)), stock, gains, is_paid=False)

    def _with_hub(self, kind: str, stock: str, gains: BySector, is_paid: bool) -> None:
        hub = self._hubs[stock]
        for sector, amounts in gains.items():
            if sector != hub:
                self._entries.append(Entry(kind, sector, hub, amounts, is_paid, stock, is_mirrored=True))

    def _pay(self, kind: str, payments: Iterable[Payment]) -> None:
        self._entries += [Entry(kind, *payment, is_paid=True) for payment in payments]

    def _transactions(self, line: str) -> None:
        sum_cell = self._written.totals.get(("transactions", line))
        if sum_cell and (sum_cell.reads or sum_cell.number):
            raise InputError(f"[transactions], line {quoted(line)} has a Sum. To be booked, its cells must cancel.")
        role, movers = role_of_line(self._accounts, line), stock_movers(self._accounts, line)
        if not movers:
            self._payments(line, role)
            return
        cells, stock = self._cells(self._accounts.transactions[line]), self._accounts.changes[line]
        if len(movers) < len(cells):
            self._real_asset(line, role, cells, movers)
            return
        _require_no_role(line, role, stock)
        account = self._stock_accounts[stock]
        kind = self._kind(line, (account, self._clearing), (self._clearing, account))
        self._with_hub(kind, stock, {sector: -values for sector, values in by_sector(cells).items()}, is_paid=True)

    def _payments(self, line: str, role: str | None) -> None:
        paid = self._account(f"{line} paid", "expense", role)
        received = self._account(f"{line} received", "income", "output" if role in SALES else None)
        kind = self._kind(line, (paid, self._clearing), (self._clearing, received))
        if line not in self._directed:
            cells = self._cells(self._accounts.transactions[line])
            for group in groups(cells):
                self._pay(kind, through_hub(by_sector(cells[place] for place in group)))
            return
        cells, pays = self._measured(self._directed[line]), self._directions.pays(line)
        for part in groups_with_both_sides(cells, pays):
            if not has_both_sides(pays[part]) and figures_of(cells[part]).any():
                raise InputError(
                    f"[transactions], line {quoted(line)} needs a payer and a payee. Name only its payers in [payers]."
                )
            self._pay(kind, between_sides(cells[part], pays[part]))

    def _real_asset(self, line: str, role: str | None, cells: list[Cell], movers: list[str]) -> None:
        stock = self._accounts.changes[line]
        account = self._stock_accounts[stock]
        stock_role = self._chart_accounts[account]["role"]
        parts = [[cells[place] for place in group] for group in groups(cells)]
        is_internal = all(len({cell.sector for cell in part}) == 1 for part in parts)
        moving = [cell for cell in cells if cell.column in movers]
        if is_internal and (role or (stock_role != "inventories" and _is_wear(moving))):
            paid = self._account(f"{line} paid", "expense", role or ("depreciation" if stock_role else None))
            kind = self._kind(line, (paid, account))
            self._entries += [Entry(kind, cell.sector, None, cell.values, stock=stock, gain=-1) for cell in moving]
            return
        _require_no_role(line, role, stock)
        received = self._account(f"{line} received", "income", "output" if stock_role else None)
        if is_internal:
            kind = self._kind(line, (account, received))
            self._entries += [Entry(kind, cell.sector, None, -cell.values, stock=stock) for cell in moving]
            return
        kind, passed_on = self._kind(line, (account, self._clearing), (self._clearing, received)), None
        for part in parts:
            sellers = by_sector(cell for cell in part if cell.column not in movers)
            hub = largest(sellers or by_sector(part))
            buyers = [cell for cell in part if cell.column in movers]
            self._entries += [Entry(kind, cell.sector, hub, -cell.values, True, stock) for cell in buyers]
            if len(sellers) > 1:  # the largest seller takes all of the price, and passes on the others' parts
                sides = (received, self._clearing), (self._clearing, received)
                passed_on = passed_on or self._kind(f"{line} (passed on)", *sides)
                self._pay(passed_on, through_hub(sellers, hub))


def _is_wear(cells: Sequence[Cell]) -> bool:
    """Whether a line within one sector uses its asset up. A purchase is a use of funds, and has a minus sign."""
    signs = [first_sign(cell.values) for cell in cells]
    return any(signs) and min(signs) >= 0 and all(written_sign(cell.formula) >= 0 for cell in cells)


def _require_no_role(line: str, role: str | None, stock: str) -> None:
    if role:
        raise InputError(f"[roles], {quoted(line)}: the line pays for {quoted(stock)}, so it cannot be {quoted(role)}.")
