"""One rank's balances: minor units by account and slot, signed as a modeller expects."""

from typing import NamedTuple

import numpy as np

from ..agents.placement import SlotChanges
from ..agents.registry import AgentRegistry
from ..amounts import Integers, extremes
from ..rules import Rules
from .columns import LimitedColumn
from .records import Holders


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
        self._opening_agents = np.zeros(0, np.int32)  # whose stocks those are, in order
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
        """Set balances that an earlier period, or another rank, had."""
        column = self.column(account)
        column.array[slots] = units
        column.end = max(column.end, extremes(slots)[1] + 1)

    def rearrange(self, changes: SlotChanges) -> None:
        """After a move. Agents shift only to lower slots, so each column's end still holds."""
        self.make_room()
        for column in self.columns.values():
            changes.apply(column.array, 0)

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

    def take_holders(self) -> list[Holders]:
        """Every balance that is not 0. It also restarts the flows, and leaves unused pages of memory unwritten."""
        found = []
        for account, column in self.columns.items():
            slots = (column.array[: column.end] != 0).nonzero()[0]
            found.append(Holders(account, slots, column.array.take(slots)))
            if account >= self._rules.stock_count:
                column.array[slots] = 0
        return found

    def remember_opening(self) -> None:
        self._openings.clear()
        self._opening_agents = self._registry.active.agents
        for account, column in self.columns.items():
            if account < self._rules.stock_count:
                slots = self.slots_in_use(account)
                self._openings[account] = _Opening(slots, column.array[slots].copy())

    def openings(self) -> dict[int, tuple[Integers, Integers]]:
        """By account, the agents that had a stock on this rank when the period opened, and their units."""
        held = {account: np.flatnonzero(opening.units) for account, opening in self._openings.items()}
        return {
            account: (self._opening_agents[rows].astype(np.int64), self._openings[account].units[rows])
            for account, rows in held.items()
        }

    def clear(self) -> None:
        for account, column in self.columns.items():
            column.array[self.slots_in_use(account)] = 0

    def undo_period(self) -> None:
        """Where nobody has moved since the opening."""
        self.clear()
        for account, opening in self._openings.items():
            self.columns[account].array[opening.slots] = opening.units
