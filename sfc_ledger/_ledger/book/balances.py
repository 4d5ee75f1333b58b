"""One rank's balances: minor units by account and slot, signed as a modeller expects."""

from typing import NamedTuple

import numpy as np

from ..agents.registry import AgentRegistry
from ..amounts import Integers, extremes
from ..rules import Rules
from .columns import LimitedColumn


class _Opening(NamedTuple):
    slots: Integers | slice
    units: Integers


class Balances:
    """An account has a column from its first use, and costs nothing until then."""

    def __init__(self, rules: Rules, registry: AgentRegistry) -> None:
        self._rules = rules
        self._registry = registry
        self._capacity = 64
        self._openings: dict[int, _Opening] = {}  # the stocks at the start of the period, where that can be undone
        self.columns: dict[int, LimitedColumn] = {}  # by account

    def column(self, account: int) -> LimitedColumn:
        if account not in self.columns:
            by_status = bytes(self._rules.may_overdraw[account] * 2)  # the living, and then the retired
            self.columns[account] = LimitedColumn(np.zeros(self._capacity, np.int64), by_status)
        return self.columns[account]

    def make_room(self) -> None:
        """Give a slot to each of this rank's agents."""
        if self._registry.slot_count > self._capacity:
            self._capacity = max(self._registry.slot_count, self._capacity * 3 // 2)
            for column in self.columns.values():
                column.grow(self._capacity, column.end)

    def load(self, account: int, slots: Integers, units: Integers) -> None:
        """Set balances that an earlier period had."""
        column = self.column(account)
        column.array[slots] = units
        column.end = max(column.end, extremes(slots)[1] + 1)

    def read(self, account: int, slots: Integers) -> Integers:
        if account not in self.columns:
            return np.zeros(slots.shape, np.int64)
        return np.asarray(self.columns[account].array.take(slots))

    def by_slot(self, account: int) -> Integers:
        """A view that cannot be written to."""
        count = self._registry.slot_count
        view = self.columns[account].array[:count] if account in self.columns else np.zeros(count, np.int64)
        view.flags.writeable = False
        return view

    def slots_in_use(self, account: int) -> Integers | slice:
        """Those of the active agents that may hold a balance."""
        return self._registry.active.slots_below(self.columns[account].end)

    def restart_flows(self) -> None:
        active, stock_count = self._registry.active, self._rules.stock_count
        for account, column in self.columns.items():
            if account >= stock_count:
                column.array[active.slots_below(column.end)] = 0

    def remember_opening(self) -> None:
        self._openings.clear()
        for account, column in self.columns.items():
            if account < self._rules.stock_count:
                slots = self.slots_in_use(account)
                self._openings[account] = _Opening(slots, column.array[slots].copy())

    def undo_period(self) -> None:
        for account, column in self.columns.items():
            column.array[self.slots_in_use(account)] = 0
            if opening := self._openings.get(account):
                column.array[opening.slots] = opening.units
