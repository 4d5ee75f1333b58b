"""This rank's positions in every account that has them: their terms, and their passage from period to period."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, OverdraftError
from ..._run.manifest import ColumnTypes
from ..agents.registry import AgentRegistry
from ..amounts import Array, Integers
from ..rules import KindRule, Rules
from .columns import Rows
from .position_table import ABSENT, PositionTable
from .records import CarriedPositions, PositionChanges, PositionRows
from .refusals import Wording
from .terms import GivenTerms, are_equal
from .undo import UndoLog


class _Description(NamedTuple):
    """Terms that have been checked against one account's positions."""

    values: dict[str, Array]
    types: ColumnTypes


class _Opening(NamedTuple):
    positions: PositionRows
    types: ColumnTypes


class PositionBook:
    def __init__(self, rules: Rules, registry: AgentRegistry, undo_log: UndoLog, can_undo_period: bool) -> None:
        self._rules = rules
        self._registry = registry
        self._undo_log = undo_log
        self._can_undo_period = can_undo_period
        self._openings = dict.fromkeys(rules.position_signs, _Opening(PositionRows.none(), {}))
        self._moved_accounts: set[int] = set()  # in which positions have come or gone with their agents this period
        self.tables = {
            account: PositionTable(rules.is_real(account), 2 * len(rules.sectors)) for account in rules.position_signs
        }
        self.agreed_types: dict[int, ColumnTypes] = {account: {} for account in self.tables}  # of terms, on all ranks

    def table(self, account: int) -> PositionTable:
        if account not in self.tables:
            raise InputError(
                f'"{self._rules.accounts[account]}" is not kept by position. In the chart, give it positions = '
                '"debtor" or "holder", as Chart.banking() does for loans, securities and real assets.'
            )
        return self.tables[account]

    def units(self, account: int, keys: Rows) -> Integers:
        table = self.tables[account]
        found = table.find(keys)
        return np.where(found == ABSENT, 0, table.units.array[found])

    def standing_overdrafts(self) -> Iterator[OverdraftError]:
        for account, table in self.tables.items():
            rows = np.flatnonzero((table.units.array < 0) | (table.quantities.array < 0))
            if rows.size:
                wording = Wording(self._rules, self._registry, account)
                yield wording.standing_position_overdraft(table.read(table.in_key_order(rows)))

    # Terms

    def describe(self, rule: KindRule, count: int, given: GivenTerms) -> None:
        """Give their terms to the positions that a post of `count` rows has just named, or raise with none changed."""
        checked = {account: self._checked(account, count, given) for account, _ in rule.positions}
        for account, description in checked.items():
            for same_account in self._rules.in_all_currencies(account):  # they are stored in one table
                self.tables[same_account].terms.widen(description.types, self._undo_log)
            self.tables[account].describe(0, count, description.values, self._undo_log)

    def _checked(self, account: int, count: int, given: GivenTerms) -> _Description:
        table = self.tables[account]
        if not given.columns:
            return _Description({}, table.terms.types)
        values, types = table.terms.fitted(given)
        for same_account in self._rules.in_all_currencies(account):
            self._require_exact(self.tables[same_account], types)
        if self._rules.currencies and "currency" in map(str.lower, values):
            raise InputError('"currency" cannot name a term: a position has its currency already.')
        for name, column in values.items():
            if column.ndim:
                self._require_one_value_each(account, table.located(0, count), name, column)
        return _Description({name: column if column.ndim else column[()] for name, column in values.items()}, types)

    def _require_one_value_each(self, account: int, rows: Integers, name: str, values: Array) -> None:
        table = self.tables[account]
        distinct, labels = np.unique(rows, return_inverse=True)
        last_given = np.empty(len(distinct), values.dtype)
        last_given[labels] = values
        contradicted = rows[table.are_open(rows) & ~are_equal(values, last_given[labels])]
        if contradicted.size:
            raise Wording(self._rules, self._registry, account).two_terms_refusal(name, table.read(contradicted[:1]))

    def _require_exact(self, table: PositionTable, types: ColumnTypes) -> None:
        if table.terms.turning_to_floats(types):
            table.terms.require_exact(types, table.are_open(slice(table.count)))

    def agree_on_types(self, account: int, types: ColumnTypes) -> None:
        table = self.tables[account]
        self._require_exact(table, types)
        table.terms.widen(types, self._undo_log)
        self.agreed_types[account] = types

    # Moving between ranks

    def to_carry(self, agents: Integers) -> dict[int, CarriedPositions]:
        carried = {account: table.to_carry(agents) for account, table in self.tables.items() if table.count}
        return {account: own for account, own in carried.items() if own.rows.size}

    def give_up(self, agents: Integers) -> None:
        for account, table in self.tables.items():
            if table.count and table.give_up(agents):
                self._moved_accounts.add(account)

    def take_in(self, carried: dict[int, CarriedPositions]) -> None:
        """The ranks have just settled, so their terms have the same types."""
        for account, own in carried.items():
            self.tables[account].take_in(own)
            self._moved_accounts.add(account)

    # Periods

    def load(self, account: int, positions: PositionRows, types: ColumnTypes) -> None:
        self.tables[account].load(positions, types)
        self.agreed_types[account] = types
        if self._can_undo_period:
            self._openings[account] = _Opening(positions, types)

    def close_period(self) -> dict[int, PositionChanges]:
        changes = {}
        for account, table in self.tables.items():
            if changed := table.take_changes():
                changes[account] = changed
            has_moves = account in self._moved_accounts
            if has_moves and not changed:
                table.compact()
            types = self.agreed_types[account] = table.terms.types
            if self._can_undo_period and (changed or has_moves or types != self._openings[account].types):
                self._openings[account] = _Opening(table.read(table.open_rows()), types)
        self._moved_accounts.clear()
        return changes

    def openings(self) -> dict[int, PositionRows]:
        return {account: opening.positions for account, opening in self._openings.items()}

    def undo_period(self, openings: dict[int, PositionRows]) -> None:
        for account, positions in openings.items():
            self.load(account, positions, self._openings[account].types)
