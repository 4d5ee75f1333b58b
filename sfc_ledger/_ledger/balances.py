"""One rank's balances, and the judgement of every change to them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import AmountError, LedgerError, OverdraftError, carrying
from .amounts import LIMIT, ROOM, Integers, Measured, extremes, largest_gap, least, more_rows, range_rule, show
from .roster import Roster
from .rules import Rules

SINGLE_LIMIT = LIMIT // 2  # single posts leave any balance beyond this to the array path
_EVERY_SLOT = 2**62


class Change(NamedTuple):
    """Add `times` × `units` to an account. `slots` is one slot for all of the units, or one for each."""

    account: int
    slots: Integers
    units: Measured
    times: int
    end: int  # all of the slots are below it
    sector: int | None = None  # of all of the slots, where that is known

    @property
    def weight(self) -> int:
        """No balance changes by more."""
        values, lowest, highest = self.units
        return abs(self.times) * max(-lowest, highest) * values.size


class Balances:
    """Minor units by account and slot, signed as a modeller expects. An account costs nothing until it is used."""

    def __init__(self, rules: Rules, roster: Roster) -> None:
        self._rules, self._roster, self._capacity = rules, roster, 64
        self.rows: dict[int, Integers] = {}  # by account
        self.ends: dict[int, int] = {}  # the slot from which each row is all 0
        self._slack: dict[int, int] = {}  # what can surely be added to any balance of a row
        self.lenient = False  # while true, overdrafts pass, and `overdrafts` finds them afterwards

    def row(self, account: int, end: int = _EVERY_SLOT) -> Integers:
        """For changing the slots below `end`. Pages of memory that are never written take up none."""
        if account not in self.rows:
            self.rows[account], self.ends[account] = np.zeros(self._capacity, np.int64), end
            self._slack[account] = LIMIT - SINGLE_LIMIT
        elif end > self.ends[account]:
            self.ends[account] = end
        return self.rows[account]

    def load(self, account: int, slots: Integers | slice, units: Integers) -> None:
        """Set balances that an earlier period had."""
        self.row(account, slots.stop if isinstance(slots, slice) else extremes(slots)[1] + 1)[slots] = units
        self._slack[account] = 0

    def make_room(self) -> bool:
        """Give a slot to each of the roster's agents on this rank. Returns whether the balances had to move."""
        if self._roster.slot_count <= self._capacity:
            return False
        self._capacity = max(self._roster.slot_count, self._capacity * 3 // 2)
        for account, row in self.rows.items():
            self.rows[account], kept = np.zeros(self._capacity, np.int64), row[: self.ends[account]]
            self.rows[account][: len(kept)] = kept
        return True

    def read(self, account: int, slots: Integers) -> Integers:
        row = self.rows.get(account)
        return np.zeros(slots.shape, np.int64) if row is None else np.asarray(row.take(slots))

    def of_all(self, account: int) -> Integers:
        """To be read only."""
        count = self._roster.slot_count
        return self.rows[account][:count] if account in self.rows else np.zeros(count, np.int64)

    def in_use(self) -> Iterator[tuple[int, Integers | slice]]:
        """Each account that may have balances, with the slots that may hold them."""
        below = self._roster.active.below
        return ((account, below(end)) for account, end in self.ends.items())

    def restart_flows(self) -> None:
        below = self._roster.active.below
        for account, end in self.ends.items():
            if account >= self._rules.stock_count:
                self.rows[account][below(end)] = 0

    def stocks_of(self, slots: Integers) -> dict[int, Integers]:
        used = sorted(account for account in self.rows if account < self._rules.stock_count)
        return {account: units for account in used if (units := self.read(account, slots)).any()}

    def apply(self, changes: Sequence[Change]) -> None:
        """Make the changes if their net effect is allowed. Otherwise raise, with nothing changed."""
        self.add(changes)
        doubtful = {change.account: None for change in changes if self._is_in_doubt(change)}
        for account in dict.fromkeys(change.account for change in changes) if doubtful else ():
            own = [change for change in changes if change.account == account]
            if account in doubtful and not self._allowed(account, own):
                self.add(changes, sign=-1)
                if refusal := self._refusal(account, own):
                    raise refusal
                self.add(changes)

    def add(self, changes: Iterable[Change], sign: int = 1) -> None:
        """Add without judging. int64 wraps around, so adding with the other sign restores any balance exactly."""
        for change in changes:
            account, slots, (units, _, _), times, end, _ = change
            row, factor = self.row(account, end), times * sign
            self._slack[account] -= change.weight
            if slots.ndim == 0:
                slots, units = slots.reshape(1), np.add.reduce(units, keepdims=True)
            if factor == -1:
                np.subtract.at(row, slots, units)
            else:
                np.add.at(row, slots, units if factor == 1 else units * factor)

    def _is_in_doubt(self, change: Change) -> bool:
        """Most changes can neither reach the limit nor overdraw, and need no look at the balances."""
        account, slots, (_, lowest, highest), times, _, sector = change
        if self._slack[account] <= 0:
            return True
        may_overdraw = self._rules.may_overdraw[account]
        if (lowest >= 0 if times > 0 else highest <= 0) or (
            all(may_overdraw) if sector is None else may_overdraw[sector]
        ):
            return False
        return least(self.rows[account].take(slots)) < 0

    def _allowed(self, account: int, changes: list[Change]) -> bool:
        if sum(change.weight for change in changes) >= ROOM:  # it may have wrapped
            return False
        may_overdraw = self._rules.may_overdraw[account]
        row = self.of_all(account)[: self.ends[account]]
        for change in changes:
            after = row if len(row) <= 4 * change.slots.size else row.take(change.slots)
            lowest, highest = extremes(after)
            if lowest <= -LIMIT or highest >= LIMIT:
                return False
            if lowest < 0 and not all(may_overdraw) and not self.lenient:
                overdrawn = np.flatnonzero(row < 0) if after is row else change.slots[after < 0]
                if not np.take(may_overdraw, self._roster.sectors_of(self._roster.agents_in(overdrawn))).all():
                    return False
            if after is row:
                self._slack[account] = LIMIT - max(SINGLE_LIMIT, -lowest, highest)
        return True

    def _refusal(self, account: int, changes: list[Change]) -> LedgerError | None:
        """Judge the changes before they are made, in Python's unbounded integers. Slow, and seldom needed."""
        every_slot = np.concatenate([np.broadcast_to(change.slots, change.units.values.shape) for change in changes])
        slots, positions = np.unique(every_slot, return_inverse=True)
        net = np.zeros(len(slots), object)
        np.add.at(
            net, positions, np.concatenate([change.units.values.astype(object) * change.times for change in changes])
        )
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
            if account in self.rows and not all(may_overdraw):
                agents = self._roster.agents_in(np.flatnonzero(self.of_all(account) < 0))
                if (agents := agents[self._guarded(account, agents)]).size:
                    left = self.read(account, self._roster.slots(agents))
                    message = (
                        f"{self._roster.describe(agents[0])} has {show(left[0], self._rules.decimals)} in "
                        f"{self._rules.accounts[account]}, and the chart allows it no overdraft."
                    )
                    yield self._overdraft(message, account, agents, left)
