"""One account's positions on this rank, and the index that finds them. Compiled with `position_table.pxd`."""

import numpy as np
from numpy.typing import NDArray

from ..._run.manifest import ColumnTypes
from ..amounts import Integers, Mask, among
from . import keys
from .columns import LimitedColumn, Rows, key_rows, zeros
from .keys import NOBODY
from .records import CarriedPositions, PositionChanges, PositionRows
from .terms import TermColumns, TermValues
from .undo import UndoLog

ABSENT = -1
_NO_ROW = -1  # ends a chain
_MOVED = 1  # marks a row whose amount or quantity the open period has changed
_DESCRIBED = 2  # and one whose terms it has
_FEW_AGENTS = 64  # whose positions are found through the index, and not by a scan
SMALLEST_CAPACITY = 64


class Chains:
    """A hash index. Each bucket has a chain of rows: `first` has its latest row, and `following` each row's next."""

    def __init__(self, capacity: int) -> None:
        buckets = 1 << (capacity // 3).bit_length()
        self.mask = buckets - 1
        self.first = np.full(buckets, _NO_ROW, np.int32).data
        self.following = np.empty(capacity, np.int32).data

    def link(self, bucket: int, row: int) -> None:
        self.following[row] = self.first[bucket & self.mask]
        self.first[bucket & self.mask] = row


class PositionTable:
    """A position keeps its row until the period ends, even if it is closed, with an amount and a quantity of 0."""

    def __init__(self, is_real: bool, status_count: int) -> None:
        self.is_real = is_real
        self.count = 0
        self.agents = zeros(0)
        self.counterparties = zeros(0)
        self.refs = zeros(0)
        self.units = LimitedColumn(np.zeros(0, np.int64), bytes(status_count))
        self.quantities = LimitedColumn(np.zeros(0, np.int64), bytes(status_count))
        self.terms = TermColumns()
        self.load(PositionRows.none(), {})

    def __reduce__(self) -> tuple[object, ...]:
        state = self.read(np.arange(self.count)), self.terms.types, self._marks[: self.count]
        return PositionTable, (self.is_real, len(self.units.may_be_negative)), state

    def __setstate__(self, state: tuple[PositionRows, ColumnTypes, bytearray]) -> None:
        positions, types, marks = state
        self.load(positions, types)
        self._marks[: self.count] = marks
        self._count_when_sorted = 0

    def load(self, positions: PositionRows, types: ColumnTypes) -> None:
        """Hold a copy of just these positions, which are in the order of their keys."""
        self.agents.hold(positions.agent)
        self.counterparties.hold(positions.counterparty)
        self.refs.hold(positions.ref)
        self.units.hold(positions.units)
        self.quantities.hold(positions.quantity)
        self.terms.load(positions.terms, types)
        self.count = self._count_when_sorted = len(positions.agent)
        self._marks: bytearray = bytearray(self.count)
        self.found = zeros(0)  # for each row of the latest post, the row of its position
        self._found_closed: list[int] = []  # those that were closed before it, if there are terms
        self._grow(self.count + max(SMALLEST_CAPACITY, self.count // 8))

    def _grow(self, capacity: int) -> None:
        for column in (self.agents, self.counterparties, self.refs, self.units, self.quantities):
            column.grow(capacity, self.count)
        self.terms.grow(capacity)
        self._marks = self._marks.ljust(capacity, b"\0")
        self._by_key = Chains(capacity)
        self._by_agent = Chains(capacity)
        self._indexed = 0  # the number of rows in the chains, which are filled on first need
        self._latest = _NO_ROW

    # Finding rows

    def _index_new_rows(self) -> None:
        for row in range(self._indexed, self.count):
            agent = self.agents.at[row]
            self._by_key.link(_hash(agent, self.counterparties.at[row], self.refs.at[row]), row)
            self._by_agent.link(agent, row)
        self._indexed = self.count

    def _has_key(self, row: int, agent: int, counterparty: int, ref: int) -> bool:
        return self.agents.at[row] == agent and self.refs.at[row] == ref and self.counterparties.at[row] == counterparty

    def _find(self, agent: int, counterparty: int, ref: int) -> int:
        row = self._latest + 1  # models mostly post in the order in which they have read their positions
        if row >= self.count or not self._has_key(row, agent, counterparty, ref):
            if self._indexed < self.count:
                self._index_new_rows()
            row = self._by_key.first[_hash(agent, counterparty, ref) & self._by_key.mask]
            while row != _NO_ROW and not self._has_key(row, agent, counterparty, ref):
                row = self._by_key.following[row]
        self._latest = row
        return row

    def _append(self, agent: int, counterparty: int, ref: int) -> int:
        row = self.count
        if row == len(self._marks):
            self._grow(2 * row)
        self.agents.at[row] = agent
        self.counterparties.at[row] = counterparty
        self.refs.at[row] = ref
        self.count = row + 1
        return row

    def locate(self, rows: Rows, start: int, end: int) -> None:
        """Put in `found`, for each row of a post, the row of its position, which is made if need be."""
        if len(self.found.at) < end:
            self.found = zeros(end)
        if self._found_closed:
            self._found_closed = []
        has_terms = bool(self.terms.columns)
        for row in range(start, end):
            agent, ref = rows.agent.at[row], rows.ref.at[row]
            counterparty = NOBODY if self.is_real else rows.counterparty.at[row]
            found = self._find(agent, counterparty, ref)
            if found == _NO_ROW:
                found = self._append(agent, counterparty, ref)
            if has_terms and not self._is_open(found):
                self._found_closed.append(found)
            self.found.at[row] = found

    def located(self, start: int, end: int) -> Integers:
        """What `locate` last found."""
        return self.found.array[start:end]

    def find(self, rows: Rows) -> Integers:
        """For each row, the row of its position, or ABSENT."""
        count = len(rows.agent.at)
        found = zeros(count)
        for row in range(count):
            counterparty = NOBODY if self.is_real else rows.counterparty.at[row]
            found.at[row] = self._find(rows.agent.at[row], counterparty, rows.ref.at[row])
        return found.array

    def _is_open(self, row: int) -> bool:
        return self.units.at[row] != 0 or self.quantities.at[row] != 0

    def are_open(self, rows: Integers | slice) -> Mask:
        return np.asarray((self.units.array[rows] | self.quantities.array[rows]) != 0)

    def open_rows(self, agents: Integers | None = None) -> Integers:
        """The open positions in the order of their keys: all of them, or those of some agents."""
        if agents is not None and agents.size <= _FEW_AGENTS:
            return self._open_rows_of(set(agents.ravel().tolist()))
        chosen = self.are_open(slice(self.count))
        if agents is not None:
            chosen &= np.isin(self.agents.array[: self.count], agents)
        return self.in_key_order(np.flatnonzero(chosen))

    def _open_rows_of(self, agents: set[int]) -> Integers:
        self._index_new_rows()
        keyed_rows = []
        for agent in agents:
            row = self._by_agent.first[agent & self._by_agent.mask]
            while row != _NO_ROW:
                if self.agents.at[row] == agent and self._is_open(row):
                    keyed_rows.append((agent, self.counterparties.at[row], self.refs.at[row], row))
                row = self._by_agent.following[row]
        keyed_rows.sort()
        return np.array([row for _, _, _, row in keyed_rows], np.int64)

    def open_rows_with(self, parties: Integers, or_agent: bool) -> Integers:
        """The open positions whose counterparty is one of the parties, `or_agent` is, in the order of their keys."""
        chosen = among(self.counterparties.array[: self.count], parties)
        if or_agent:
            chosen |= among(self.agents.array[: self.count], parties)
        rows = np.flatnonzero(chosen)
        return self.in_key_order(rows[self.are_open(rows)])

    def in_key_order(self, rows: Integers) -> Integers:
        if len(rows) < 2 or rows.max() < self._count_when_sorted:
            return rows
        pairs = keys.pairs_of(self.agents.array[rows], self.counterparties.array[rows])
        return rows[keys.key_order(pairs, self.refs.array[rows])]

    def read(self, rows: Integers) -> PositionRows:
        return PositionRows(
            self.agents.array[rows],
            self.counterparties.array[rows],
            self.refs.array[rows],
            self.units.array[rows],
            self.quantities.array[rows],
            self.terms.read(rows),
        )

    # After a post has been accepted

    def mark_moved(self, rows: Rows, start: int, end: int) -> None:
        for row in range(start, end):
            if rows.units.at[row] != 0 or (rows.has_quantity and rows.quantity.at[row] != 0):
                self._marks[self.found.at[row]] |= _MOVED

    def describe(self, start: int, end: int, given: TermValues | None, undo_log: UndoLog) -> None:
        """A position that the latest post has opened begins without terms. Then all that it named take the given."""
        if self._found_closed:
            self.terms.clear(self._found_closed[0] if len(self._found_closed) == 1 else self._found_closed, undo_log)
            for found in self._found_closed:
                self._marks[found] |= _DESCRIBED
        if given:
            is_one_row = end - start == 1  # numpy sets one item much faster than a list of one
            self.terms.write(self.found.at[start] if is_one_row else self.located(start, end).copy(), given, undo_log)
            for row in range(start, end):
                self._marks[self.found.at[row]] |= _DESCRIBED

    # Moving between ranks

    def _all_rows_of(self, agents: Integers) -> Integers:
        self._index_new_rows()
        rows = []
        for agent in agents.tolist():
            row = self._by_agent.first[agent & self._by_agent.mask]
            while row != _NO_ROW:
                if self.agents.at[row] == agent:
                    rows.append(row)
                row = self._by_agent.following[row]
        return np.array(rows, np.int64)

    def to_carry(self, agents: Integers) -> CarriedPositions:
        rows = self._all_rows_of(agents)
        marks = np.frombuffer(self._marks, np.uint8)[rows]
        matters = self.are_open(rows) | (marks != 0)
        return CarriedPositions(self.read(rows[matters]), marks[matters])

    def give_up(self, agents: Integers) -> bool:
        """Leave their rows as if they had been closed long ago. Returns whether they had any."""
        rows = self._all_rows_of(agents)
        self.units.array[rows] = 0
        self.quantities.array[rows] = 0
        np.frombuffer(self._marks, np.uint8)[rows] = 0
        return bool(rows.size)

    def put(self, positions: PositionRows) -> Integers:
        """Set positions outright. Of two for one key the last stands. Returns their rows."""
        self.locate(key_rows(positions.agent, positions.counterparty, positions.ref), 0, positions.size)
        rows = self.located(0, positions.size)
        self.units.array[rows] = positions.units
        self.quantities.array[rows] = positions.quantity
        self.terms.write(rows, positions.terms, UndoLog())
        return rows

    def take_in(self, carried: CarriedPositions) -> None:
        rows = self.put(carried.rows)
        np.frombuffer(self._marks, np.uint8)[rows] = carried.marks

    # Between periods

    def take_changes(self) -> PositionChanges | None:
        """What the period has changed, if anything. Rows may move now."""
        marks: NDArray[np.uint8] = np.frombuffer(self._marks, np.uint8)
        marked = self.in_key_order(np.flatnonzero(marks))
        if not marked.size:
            return None
        moved = marked[marks[marked] & _MOVED != 0]
        described = marked[marks[marked] & _DESCRIBED != 0]
        changes = PositionChanges(self.read(moved), self.read(described[self.are_open(described)]))
        marks[marked] = 0
        self.compact()
        return changes

    def compact(self) -> None:
        """Drop the closed rows and sort the others, once many are closed or out of order."""
        closed = self.count - np.count_nonzero(self.are_open(slice(self.count)))
        unsorted = self.count - self._count_when_sorted
        if closed + unsorted > max(SMALLEST_CAPACITY, self.count // 4):
            self.load(self.read(self.open_rows()), self.terms.types)


def _hash(agent: int, counterparty: int, ref: int) -> int:
    """Each factor is below 2^31 and each multiplier below 2^30, so the sum fits 63 bits."""
    short_ref = (ref ^ (ref >> 31)) & 0x7FFF_FFFF
    mixed = agent * 0x3779_B97F + (counterparty + 1) * 0x1CE4_E5B9 + short_ref * 0x1331_11EB
    return mixed ^ (mixed >> 29)
