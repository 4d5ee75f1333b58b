"""The firms' queues of accepted orders, arranged so that a month's work does not grow with their length.

A firm starts the oldest order that fits. Among orders that need the same number of workers that is always the first, so
a queue is kept as one first-in, first-out lane for each need, and only the heads of the lanes are ever searched.
"""

import numpy as np

from ..arrays import Ints, Table

_MONTHS_A_WORD = 64


class Queues:
    """An order is named by its firm's position and the month in which it arrived."""

    def __init__(self, largest_need: Ints, months: int) -> None:
        firms, lanes = len(largest_need), int((largest_need + 1).sum())
        self.length = np.zeros(firms, np.int64)
        self._largest_need = largest_need
        self._first_lane = (largest_need + 1).cumsum() - (largest_need + 1)
        # A head is its order's arrival followed by the bits of its need, so the least head is the oldest order.
        self._need_bits = int(largest_need.max(initial=0)).bit_length()
        self._empty = months << self._need_bits
        self._head = np.full(lanes + 1, self._empty, np.min_scalar_type(self._empty))
        self._tail = np.zeros(lanes, np.min_scalar_type(months))
        self._behind = np.zeros(months * firms, self._tail.dtype)  # the next arrival in an order's lane, or 0
        self._waiting = np.zeros((months // _MONTHS_A_WORD + 1, firms), np.int64)  # a bit an order, for `state`

    def join(self, month: int, firms: Ints, need: Ints) -> None:
        lanes = self._first_lane[firms] + need
        occupied = self._head[lanes] != self._empty
        first, later = np.flatnonzero(~occupied), np.flatnonzero(occupied)
        self._head[lanes[first]] = (month << self._need_bits) | need[first]
        self._behind[self._tail[lanes[later]].astype(np.int64) * len(self.length) + firms[later]] = month
        self._tail[lanes] = month
        self._count(month, firms, +1)

    def take(self, room: Ints) -> tuple[Ints, Ints]:
        """Go through each queue oldest first, and take every order that fits in what is left of the firm's `room`.

        Lowers `room`, and returns the firms and arrivals of the orders taken.
        """
        firms = np.flatnonzero((self.length > 0) & (room >= 0))
        taken, arrivals = [firms[:0]], [firms[:0]]
        while len(firms):
            firms, arrival, need = self._oldest_that_fits(firms, room[firms])
            self._leave(firms, arrival, need)
            room[firms] -= need
            taken.append(firms)
            arrivals.append(arrival)
            firms = firms[self.length[firms] > 0]
        return np.concatenate(taken), np.concatenate(arrivals)

    def state(self, months: int) -> Table:
        """Which orders of the first `months` wait, as columns with a value for each firm."""
        return {f"waiting_{word}": self._waiting[word] for word in range(months // _MONTHS_A_WORD + 1)}

    @staticmethod
    def waiting_since(month: int, state: Table) -> Ints:
        """The firms whose order of `month` waits in a saved `state`."""
        word, bit = divmod(month, _MONTHS_A_WORD)
        return np.flatnonzero((state[f"waiting_{word}"] >> bit) & 1)

    def _oldest_that_fits(self, firms: Ints, room: Ints) -> tuple[Ints, Ints, Ints]:
        bounds = np.empty(2 * len(firms), np.int64)
        bounds[0::2] = first = self._first_lane[firms]
        bounds[1::2] = first + np.minimum(room, self._largest_need[firms]) + 1
        heads = np.minimum.reduceat(self._head[: bounds[-1] + 1], bounds)[0::2]
        found = np.flatnonzero(heads != self._empty)
        oldest = heads[found].astype(np.int64)
        return firms[found], oldest >> self._need_bits, oldest & ((1 << self._need_bits) - 1)

    def _leave(self, firms: Ints, arrival: Ints, need: Ints) -> None:
        behind = self._behind[arrival * len(self.length) + firms].astype(np.int64)
        self._head[self._first_lane[firms] + need] = np.where(behind, (behind << self._need_bits) | need, self._empty)
        self._count(arrival, firms, -1)

    def _count(self, arrival: int | Ints, firms: Ints, change: int) -> None:
        self.length[firms] += change
        words = arrival // _MONTHS_A_WORD * len(self.length) + firms
        self._waiting.reshape(-1)[words] ^= np.int64(1) << (arrival & (_MONTHS_A_WORD - 1))
