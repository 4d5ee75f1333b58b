"""From a model's matrices to a chart, and to the entries that each period books.

The matrices do not say what anyone pays with, so all pay in an account `clearing`, which is 0 at every close.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._chart.chart import Chart
from .._chart.parts import ROLE_TYPES
from .._chart.proof import MATRIX_LINES
from .._check.accounts import Accounts
from .._database.catalog import free_name
from .._errors import ChartError, InputError, suggest
from .._formula.series import Floats, Series
from .._formula.tree import Formula
from .._inputs.bad_rows import quoted

_STOCK_ROLES = ("fixed_capital", "inventories")
_SALES = ("consumption", "government_consumption", "intermediate")  # the payee of such a line has output

Cells = dict[str, Floats]  # by column, or by sector


class Entry(NamedTuple):
    """One transaction a period. `gain` is what each unit of it adds to the agent's `stock`."""

    kind: str
    agent: str
    counterparty: str | None
    amounts: Floats
    is_paid: bool = False  # whether the agent pays its counterparty through the clearing
    stock: str | None = None
    gain: int = 1
    is_mirrored: bool = False  # whether the counterparty's stock falls by as much


@dataclass
class Plan:
    chart: Chart
    entries: list[Entry]
    levels: dict[str, Cells]  # of each stock, by sector
    hubs: dict[str, str]  # the sector with the largest position in each stock, with which the others deal
    real: set[str]
    clearing: str


def require_roles(accounts: Accounts, roles: Mapping[str, Any], source: str) -> None:
    real = [stock for stock in accounts.stocks if accounts.written.is_real(stock)]
    for name, role in roles.items():
        place = f"{source}: [roles], {quoted(name)}"
        if not isinstance(role, str) or role not in ROLE_TYPES or role == "output":
            hint = suggest(role, [one for one in ROLE_TYPES if one != "output"])
            hint = 'Give the real asset the role "fixed_capital".' if role == "investment" else hint
            raise InputError(f"{place}: {quoted(role)} is no role of a line. {hint}")
        known, noun = (real, "real asset") if role in _STOCK_ROLES else (list(accounts.transactions), "transaction")
        if name not in known:
            raise InputError(
                f"{place}: {quoted(role)} is the role of a {noun}, and this is none. {suggest(name, known)}"
            )


def plan_books(accounts: Accounts, roles: Mapping[str, str], series: Series, source: str) -> Plan:
    planner = _Planner(accounts, roles, series)
    try:
        with np.errstate(all="ignore"):
            return planner.plan()
    except ChartError as error:
        advice = '\nDepreciation needs its line in [stocks], under a real asset with the role "fixed_capital".'
        raise InputError(
            f"{source} cannot be booked, since {error}" + advice * ("depreciation" in roles.values())
        ) from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


@dataclass
class _Planner:
    accounts: Accounts
    roles: Mapping[str, str]
    series: Series
    largest: float = 0.0
    entries: list[Entry] = field(default_factory=list)
    chart_accounts: dict[str, dict[str, Any]] = field(default_factory=dict)
    kinds: dict[str, dict[str, Any]] = field(default_factory=dict)
    hubs: dict[str, str] = field(default_factory=dict)
    stock_accounts: dict[str, str] = field(default_factory=dict)

    def plan(self) -> Plan:
        accounts = self.accounts
        for stock in accounts.stocks:
            role = self.roles[stock] if self.roles.get(stock) in _STOCK_ROLES else None
            name = f"{stock} (stock)" if stock in MATRIX_LINES else stock
            self.stock_accounts[stock] = self._account(name, "real" if self._is_real(stock) else "financial", role)
        self.clearing = self._account("clearing", "financial")
        gains, opening = self._account("gains", "revaluation"), self._account("opening", "net_worth")
        levels = {stock: self._by_sector(self._values(accounts.balance_sheet[stock], 0)) for stock in accounts.stocks}
        self.hubs = {stock: _largest(cells) for stock, cells in levels.items() if cells}
        for line in accounts.transactions:
            self._transactions(line)
        for stock in self.hubs:
            first = {sector: np.where(self.series.age, 0, level) for sector, level in levels[stock].items()}
            self._other_change(f"{stock} (opening)", stock, opening, first)
            if stock in accounts.revaluations:
                cells = self._by_sector(self._values(accounts.revaluations[stock]))
                self._other_change(f"{stock} (revaluation)", stock, gains, cells)
        if self.largest >= 1e17:
            raise InputError(f"its figures reach {self.largest:.1g}, and books hold 17 digits. Solve fewer periods.")
        decimals = int(np.clip(15 - len(str(int(self.largest))), 0, 6))
        sectors = tuple(accounts.written.sectors())
        content = {"decimals": decimals, "sectors": sectors, "accounts": self.chart_accounts, "kinds": self.kinds}
        return Plan(
            Chart.model_validate(content),
            self.entries,
            levels,
            self.hubs,
            set(filter(self._is_real, levels)),
            self.clearing,
        )

    def _is_real(self, stock: str) -> bool:
        return self.accounts.written.is_real(stock)

    def _values(self, cells: Mapping[str, Formula], first: int = 1) -> Cells:
        values = {
            name: np.where(self.series.age < first, 0, self.series.evaluate(cell).value) for name, cell in cells.items()
        }
        self.largest = max([self.largest, *(float(abs(one).max()) for one in values.values())])
        return values

    def _by_sector(self, cells: Cells) -> Cells:
        summed: Cells = {}
        for column, values in cells.items():
            sector = self.accounts.written.sector(column)
            summed[sector] = summed.get(sector, 0) + values
        return summed

    def _account(self, name: str, type: str, role: str | None = None) -> str:
        name = free_name(name, self.chart_accounts)
        self.chart_accounts[name] = {"type": type, "role": role, "overdraft": True}
        return name

    def _kind(self, line: str, agent: tuple[str, str], counterparty: tuple[str, str] | None = None) -> str:
        name = free_name(f"{line} (flow)" if line in [*self.chart_accounts, *MATRIX_LINES] else line, self.kinds)
        sides = {"agent": agent, "counterparty": counterparty}
        self.kinds[name] = {party: {"debit": pair[0], "credit": pair[1]} for party, pair in sides.items() if pair}
        return name

    def _other_change(self, name: str, stock: str, other: str, cells: Cells) -> None:
        account = self.stock_accounts[stock]
        if self._is_real(stock):
            kind = self._kind(name, (account, other))
            self.entries += [Entry(kind, sector, None, values, stock=stock) for sector, values in cells.items()]
        else:
            self._with_hub(self._kind(name, (account, other), (other, account)), stock, cells, is_paid=False)

    def _with_hub(self, kind: str, stock: str, gains: Cells, is_paid: bool) -> None:
        hub = self.hubs[stock]
        self.entries += [Entry(kind, name, hub, gains[name], is_paid, stock, 1, True) for name in gains if name != hub]

    def _transactions(self, line: str) -> None:
        accounts, cells = self.accounts, self._values(self.accounts.transactions[line])
        if (total := accounts.written.totals.get(("transactions", line))) and (total.reads or total.number):
            raise InputError(f"[transactions], line {quoted(line)} has a Sum. To be booked, its cells must cancel.")
        role = None if self.roles.get(line) in _STOCK_ROLES else self.roles.get(line)
        movers = [
            column for column in cells if accounts.moves_stock(line, column) and accounts.changes[line] in self.hubs
        ]
        if not movers:
            paid = self._account(f"{line} paid", "expense", role)
            received = self._account(f"{line} received", "income", "output" if role in _SALES else None)
            kind = self._kind(line, (paid, self.clearing), (self.clearing, received))
            for group in _groups(cells):
                self._payments(kind, self._by_sector(group))
        elif len(movers) < len(cells):
            self._real_asset(line, role, cells, movers)
        else:
            stock = accounts.changes[line]
            _require_no_role(line, role, stock)
            account = self.stock_accounts[stock]
            kind = self._kind(line, (account, self.clearing), (self.clearing, account))
            self._with_hub(kind, stock, {name: -one for name, one in self._by_sector(cells).items()}, is_paid=True)

    def _payments(self, kind: str, cells: Cells, hub: str | None = None) -> None:
        hub = hub or _largest(cells)
        for sector, values in cells.items():
            if sector != hub:
                pays = values.sum() < 0
                self.entries.append(Entry(kind, *((sector, hub, -values) if pays else (hub, sector, values)), True))

    def _real_asset(self, line: str, role: str | None, cells: Cells, movers: list[str]) -> None:
        stock, sector_of = self.accounts.changes[line], self.accounts.written.sector
        account, stock_role = self.stock_accounts[stock], self.chart_accounts[self.stock_accounts[stock]]["role"]
        groups = list(_groups(cells))
        is_internal = all(len(set(map(sector_of, group))) == 1 for group in groups)
        falls = np.array([cells[column] for column in movers])
        if is_internal and (role or (stock_role != "inventories" and falls.any() and (falls >= 0).all())):
            paid = self._account(f"{line} paid", "expense", role or ("depreciation" if stock_role else None))
            kind = self._kind(line, (paid, account))
            self.entries += [Entry(kind, sector_of(one), None, cells[one], stock=stock, gain=-1) for one in movers]
            return
        _require_no_role(line, role, stock)
        received = self._account(f"{line} received", "income", "output" if stock_role else None)
        if is_internal:
            kind = self._kind(line, (account, received))
            self.entries += [Entry(kind, sector_of(one), None, -cells[one], stock=stock) for one in movers]
            return
        kind, passed_on = self._kind(line, (account, self.clearing), (self.clearing, received)), None
        for group in groups:
            sellers = self._by_sector({column: one for column, one in group.items() if column not in movers})
            hub = _largest(sellers or self._by_sector(group))
            self.entries += [
                Entry(kind, sector_of(one), hub, -group[one], True, stock) for one in group if one in movers
            ]
            if len(sellers) > 1:  # the largest seller takes all of the price, and passes on the others' parts
                sides = (received, self.clearing), (self.clearing, received)
                passed_on = passed_on or self._kind(f"{line} (passed on)", *sides)
                self._payments(passed_on, sellers, hub)


def _require_no_role(line: str, role: str | None, stock: str) -> None:
    if role:
        raise InputError(f"[roles], {quoted(line)}: the line pays for {quoted(stock)}, so it cannot be {quoted(role)}.")


def _largest(cells: Cells) -> str:
    """Of two that mirror each other, the negative one, which is an asset's issuer."""
    sizes = {name: float(abs(values).sum()) for name, values in cells.items()}
    return min(
        (name for name in cells if sizes[name] >= max(sizes.values()) * (1 - 1e-9)), key=lambda name: cells[name].sum()
    )


def _groups(cells: Cells) -> Iterator[Cells]:
    """The cells as they were written, cut wherever they have cancelled in every period."""
    group: Cells = {}
    for column, values in cells.items():
        group[column] = values
        parts = np.array(list(group.values()))
        if len(group) > 1 and (abs(parts.sum(axis=0)) <= 1e-9 * np.maximum.accumulate(abs(parts).max(axis=0))).all():
            yield group
            group = {}
    if group:
        yield group
