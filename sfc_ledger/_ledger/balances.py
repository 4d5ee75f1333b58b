"""One rank's balances, and the judgement of every change to them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import AmountError, LedgerError, OverdraftError, carrying
from .amounts import LIMIT, ROOM, Integers, extremes, largest_gap, more_rows, range_rule, show
from .roster import Roster
from .rules import Rules


class Change(NamedTuple):
    """Add `times` × `units` to an account. `slots` is one slot for all of the units, or one for each."""

    account: int
    slots: Integers
    units: Integers
    times: int
    peak: int  # no entry of `units` is larger in magnitude


class Balances:
    """Minor units by account and slot, signed as a modeller expects."""

    def __init__(self, rules: Rules, roster: Roster) -> None:
        self._rules, self._roster = rules, roster
        self._table = np.zeros((len(rules.accounts), 64), np.int64)
        self.cells = [row.data for row in self._table]  # for reading and writing one balance at a time
        self.lenient = False  # while true, overdrafts pass, and `overdrafts` finds them afterwards

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"cells": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, cells=[row.data for row in state["_table"]])

    @property
    def table(self) -> Integers:
        return self._table[:, : self._roster.slot_count]

    def make_room(self) -> bool:
        """Give a slot to each of the roster's agents on this rank. Returns whether the balances had to move."""
        accounts, capacity = self._table.shape
        if self._roster.slot_count > capacity:
            larger = np.zeros((accounts, max(self._roster.slot_count, capacity * 3 // 2)), np.int64)
            used = self._table.any(axis=1)  # the rest stay untouched pages, which take no memory
            larger[used, :capacity] = self._table[used]
            self._table = larger
            self.cells[:] = [row.data for row in larger]
        return self._roster.slot_count > capacity

    def read(self, account: int, slots: Integers) -> Integers:
        return np.asarray(self._table[account].take(slots))

    def apply(self, changes: Sequence[Change]) -> None:
        """Make the changes if their net effect is allowed. Otherwise raise, with nothing changed."""
        self.add(changes)
        for account in dict.fromkeys(change.account for change in changes):
            own = [change for change in changes if change.account == account]
            if self._may_have_wrapped(own) or not self._allowed(account, own):
                self.add(changes, sign=-1)
                if refusal := self._refusal(account, own):
                    raise refusal
                self.add(changes)

    def add(self, changes: Iterable[Change], sign: int = 1) -> None:
        """Add without judging. int64 wraps around, so adding with the other sign restores any balance exactly."""
        for account, slots, units, times, _ in changes:
            row, factor = self._table[account], times * sign
            if slots.ndim == 0:
                slots, units = slots.reshape(1), units.sum(keepdims=True)
            if factor == -1:
                np.subtract.at(row, slots, units)
            else:
                np.add.at(row, slots, units if factor == 1 else units * factor)

    @staticmethod
    def _may_have_wrapped(changes: list[Change]) -> bool:
        return sum(abs(change.times) * change.peak * change.units.size for change in changes) >= ROOM

    def _allowed(self, account: int, changes: list[Change]) -> bool:
        may_overdraw = self._rules.may_overdraw[account]
        row = self._table[account, : self._roster.slot_count]
        for change in changes:
            after = row if len(row) <= 4 * change.slots.size else row.take(change.slots)
            lowest, highest = extremes(after)
            if lowest <= -LIMIT or highest >= LIMIT:
                return False
            if lowest < 0 and not all(may_overdraw) and not self.lenient:
                overdrawn = np.flatnonzero(row < 0) if after is row else change.slots[after < 0]
                if not np.take(may_overdraw, self._roster.sectors_of(self._roster.agents_in(overdrawn))).all():
                    return False
        return True

    def _refusal(self, account: int, changes: list[Change]) -> LedgerError | None:
        """Judge the changes before they are made, in Python's unbounded integers. Slow, and seldom needed."""
        every_slot = np.concatenate([np.broadcast_to(change.slots, change.units.shape) for change in changes])
        slots, positions = np.unique(every_slot, return_inverse=True)
        net = np.zeros(len(slots), object)
        np.add.at(net, positions, np.concatenate([change.units.astype(object) * change.times for change in changes]))
        before, agents = self.read(account, slots).astype(object), self._roster.agents_in(slots)
        too_large = np.abs(before + net) >= LIMIT
        overdrawn = (before + net < 0) & self._guarded(account, agents) & (not self.lenient)
        failing = np.flatnonzero(too_large | overdrawn)
        if not failing.size:
            return None
        first, decimals = failing[0], self._rules.decimals
        verb = "debited" if (net[first] > 0) == self._rules.raised_by_debit(account) else "credited"
        facts = (
            f"{self._roster.describe(agents[first])} has {show(before[first], decimals)} in "
            f"{self._rules.accounts[account]}, {show(abs(net[first]), decimals)} was {verb}"
        )
        others = more_rows(len(failing), len(slots), "agents")
        if overdrawn[first]:
            left = show(before[first] + net[first], decimals)
            message = f"{facts}. That would leave {left}, and the chart allows it no overdraft.{others}"
            return self._overdraft(message, account, agents[overdrawn], (before + net)[overdrawn])
        return AmountError(f"{facts}; {range_rule(decimals)}{others}")

    def _guarded(self, account: int, agents: Integers) -> NDArray[np.bool_]:
        return ~np.take(self._rules.may_overdraw[account], self._roster.sectors_of(agents))

    def _overdraft(self, message: str, account: int, agents: Integers, left: NDArray[Any]) -> OverdraftError:
        left = np.maximum(left, -LIMIT).astype(np.int64)
        if left.min() < left[0]:
            message += largest_gap(left, self._rules.decimals, lambda row: self._roster.describe(agents[row]))
        return carrying(OverdraftError(message), account=self._rules.accounts[account], agents=agents, balances=left)

    def overdrafts(self) -> Iterator[OverdraftError]:
        """The balances that stand below 0 against the chart, by account."""
        for account, may_overdraw in enumerate(self._rules.may_overdraw):
            if not all(may_overdraw):
                agents = self._roster.agents_in(np.flatnonzero(self.table[account] < 0))
                if (agents := agents[self._guarded(account, agents)]).size:
                    left = self.read(account, self._roster.slots(agents))
                    message = (
                        f"{self._roster.describe(agents[0])} has {show(left[0], self._rules.decimals)} in "
                        f"{self._rules.accounts[account]}, and the chart allows it no overdraft."
                    )
                    yield self._overdraft(message, account, agents, left)
