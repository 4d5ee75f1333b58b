"""One account's positions on this rank, as columns that can be searched by key."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._run.manifest import ColumnTypes
from ..amounts import Integers
from . import keys, terms

ABSENT = -1
MOVED, DESCRIBED = 1, 2  # marks of what the open period has changed: the amount or quantity, and the terms
_SHORTEST_TAIL = 1024


class PositionTable:
    """The rows are sorted by key, but for a tail of new ones, which a dict finds until it is merged in.

    A merge moves rows, so a row's number holds only until the next call that looks a key up. A closed position keeps
    its row, with amount and quantity 0, at least until the period ends.
    """

    def __init__(self) -> None:
        self.count = self._sorted = 0
        self.pairs, self.refs, self.units, self.quantities = (np.zeros(0, np.int64) for _ in range(4))
        self.marks = np.zeros(0, np.int8)
        self.types: ColumnTypes = {}
        self.terms: dict[str, NDArray[Any]] = {}
        self._tail: dict[tuple[int, int], int] | None = {}  # None when it has grown too long to index
        self._view()

    def _view(self) -> None:
        """Cells read and write one item several times as fast as numpy does."""
        self._pair_cells, self._ref_cells = self.pairs.data, self.refs.data
        self.cells = self.units.data, self.quantities.data, self.marks.data
        self.term_cells = {name: one if one.dtype == object else one.data for name, one in self.terms.items()}
        self._buckets: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | dict.fromkeys(("_pair_cells", "_ref_cells", "cells", "term_cells", "_buckets"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._view()

    def _rebuild(self, rows: Integers | slice, count: int, room: int) -> None:
        """Keep these rows, in this order, with room for more after them."""

        def rebuilt(column: NDArray[Any], blank: Any = 0) -> NDArray[Any]:
            result = np.empty(count + room, column.dtype)
            result[:count], result[count:] = column[rows], blank
            return result

        self.pairs, self.refs, self.marks = rebuilt(self.pairs), rebuilt(self.refs), rebuilt(self.marks)
        self.units, self.quantities = rebuilt(self.units), rebuilt(self.quantities)
        self.terms = {name: rebuilt(column, terms.MISSING[self.types[name]]) for name, column in self.terms.items()}
        self.count = count
        self._view()

    @property
    def _longest_tail(self) -> int:
        return max(_SHORTEST_TAIL, self._sorted // 16)

    def _merged_order(self) -> Integers:
        head, tail = slice(self._sorted), slice(self._sorted, self.count)
        new = self._sorted + keys.key_order(self.pairs[tail], self.refs[tail])
        places = keys.places(self.pairs[head], self.refs[head], self.pairs[new], self.refs[new])
        return np.insert(np.arange(self._sorted), places, new)

    def _keep(self, rows: Integers) -> None:
        self._sorted, self._tail = len(rows), {}
        self._rebuild(rows, len(rows), self._longest_tail)

    def merge(self) -> None:
        if self._sorted < self.count:
            self._keep(self._merged_order())

    def is_open(self, rows: Integers | slice) -> NDArray[np.bool_]:
        return np.asarray((self.units[rows] | self.quantities[rows]) != 0)

    def tidy(self) -> None:
        """At a period's end: forget what has changed, and drop the closed rows once they are many."""
        self.marks[:] = 0
        if np.count_nonzero(self.is_open(slice(self.count))) < self.count - self.count // 8:
            order = self._merged_order()
            self._keep(order[self.is_open(order)])

    def become(self, other: "PositionTable") -> None:
        vars(self).update(vars(other), _tail=None if other._tail is None else dict(other._tail))
        self._rebuild(slice(self.count), self.count, 0)

    # Finding rows

    def find(self, pairs: Integers, refs: Integers) -> Integers:
        """Each key's row, or ABSENT. Keys in order are found fastest."""
        if self._tail is None or len(pairs) > self._longest_tail // 4:
            self.merge()
        rows = keys.places(self.pairs[: self._sorted], self.refs[: self._sorted], pairs, refs)
        inside = np.flatnonzero(rows < self._sorted)
        found = np.zeros(len(rows), bool)
        found[inside] = (self.pairs[rows[inside]] == pairs[inside]) & (self.refs[rows[inside]] == refs[inside])
        if tail := self._tail:
            others = zip(pairs[~found].tolist(), refs[~found].tolist(), strict=True)
            rows[~found] = [tail.get(key, ABSENT) for key in others]
        else:
            rows[~found] = ABSENT
        return rows

    def rows_for(self, pairs: Integers, refs: Integers) -> tuple[Integers, Integers]:
        """The rows of the distinct keys, which are made where need be, and the number among them of each given key."""
        pairs, refs, labels = keys.distinct(pairs, refs)
        rows = self.find(pairs, refs)
        if (new := np.flatnonzero(rows == ABSENT)).size:
            start, end = self.count, self.count + len(new)
            if end > len(self.pairs):
                self._rebuild(slice(start), start, len(new) + self._longest_tail)
            self.pairs[start:end], self.refs[start:end], self.count = pairs[new], refs[new], end
            rows[new] = np.arange(start, end)
            if self._tail is None or end - self._sorted > self._longest_tail or len(new) > self._longest_tail // 4:
                self._tail = None
            else:
                added = zip(pairs[new].tolist(), refs[new].tolist(), strict=True)
                self._tail.update(zip(added, range(start, end), strict=True))
        return rows, labels

    def row_for(self, pair: int, ref: int) -> int:
        """`rows_for`, for one key and without numpy."""
        if self._tail is None:
            self.merge()
        tail: Any = self._tail
        row: int | None = tail.get((pair, ref))
        if row is not None:
            return row
        lowest, highest, shift, starts = self._buckets or self._index()
        pairs, refs = self._pair_cells, self._ref_cells
        if lowest <= pair <= highest:
            bucket = (pair - lowest) >> shift
            end = starts[bucket + 1]
            row = bisect_left(pairs, pair, starts[bucket], end)
            if row < end and pairs[row] == pair:
                if refs[row] == ref:
                    return row
                end = bisect_right(pairs, pair, row, end)
                row = bisect_left(refs, ref, row, end)
                if row < end and refs[row] == ref:
                    return row
        row = self.count
        if row == len(pairs):  # there is room for the longest tail, so it is time to merge
            self._keep(self._merged_order())
            return self.row_for(pair, ref)
        pairs[row], refs[row], tail[pair, ref], self.count = pair, ref, row, row + 1
        return row

    def _index(self) -> Any:
        """Where each stretch of pairs begins among the sorted rows, which spares a search most of its steps."""
        pairs = self.pairs[: self._sorted]
        lowest, highest = (int(pairs[0]), int(pairs[-1])) if len(pairs) else (1, 0)
        shift = ((highest - lowest + 1) // (len(pairs) // 4 + 1)).bit_length()
        starts = np.append(0, np.bincount((pairs - lowest) >> shift).cumsum())
        self._buckets = lowest, highest, shift, starts.data
        return self._buckets

    def open_rows(self, agents: Integers | None = None) -> Integers:
        """The open positions in order of key: all of them, or those of some agents, who are distinct and in order."""
        if agents is None or self._tail is None:
            self.merge()
        if agents is None:
            return np.flatnonzero(self.is_open(slice(self.count)))
        head, firsts = self.pairs[: self._sorted], keys.pairs_of(agents, keys.NOBODY)
        rows = keys.spans(np.searchsorted(head, firsts), np.searchsorted(head, firsts + 2**keys.PAIR_SHIFT))
        if self._sorted < self.count:
            in_tail = np.flatnonzero(np.isin(self.pairs[self._sorted : self.count] >> keys.PAIR_SHIFT, agents))
            rows = np.concatenate([rows, self._sorted + in_tail])
            rows = rows[keys.key_order(self.pairs[rows], self.refs[rows])]
        return np.asarray(rows[self.is_open(rows)])

    # Terms

    def require_exact(self, types: ColumnTypes) -> None:
        """Refuse to turn a column of whole numbers into floats, if that would change an open position's."""
        for name, kind in self.types.items():
            if (kind, types[name]) == ("integer", "float"):
                held = self.terms[name][: self.count][self.is_open(slice(self.count))]
                terms.require_exact_as_floats(name, terms.large_numbers(held))

    def retype(self, types: ColumnTypes) -> None:
        """Have just these columns of terms. One that has had no value yet needs no memory."""
        if list(types.items()) == list(self.types.items()):
            return
        columns = {}
        for name, kind in types.items():
            if kind != "null" and name not in self.terms:
                columns[name] = np.full(len(self.pairs), terms.MISSING[kind], terms.DTYPES[kind])
            elif kind != "null":
                before = self.types[name]
                columns[name] = self.terms[name] if before == kind else terms.converted(self.terms[name], before, kind)
        self.types, self.terms = types, columns
        self._view()

    def clear_terms(self, rows: Integers) -> None:
        for name, column in self.terms.items():
            column[rows] = terms.MISSING[self.types[name]]
