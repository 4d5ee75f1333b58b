"""Arrays of integers that the posting loop reads and writes one item at a time. Compiled with `columns.pxd`."""

import numpy as np

from ..amounts import AnyIntegers, Integers


class Column:
    """One array under two names: numpy works on `array`, and loops index `at`, which is much faster for one item."""

    def __init__(self, array: Integers) -> None:
        self.hold(array)

    def hold(self, array: Integers) -> None:
        self.array = array
        self.at = array.data

    def grow(self, capacity: int, kept: int) -> None:
        """Keep the first items, and follow them with zeros. Pages of memory that are never written take up none."""
        grown = np.zeros(capacity, np.int64)
        grown[:kept] = self.array[:kept]
        self.hold(grown)

    def __reduce__(self) -> tuple[object, ...]:
        return Column, (self.array,)


class LimitedColumn(Column):
    """Balances, or the amounts or quantities of positions: minor units that the posting loop keeps within limits."""

    def __init__(self, array: Integers, may_be_negative: bytes, end: int = 0) -> None:
        self.hold(array)
        self.may_be_negative = may_be_negative  # 1 or 0, by the status of the agent whose item it is
        self.end = end  # all items from here on are 0

    def __reduce__(self) -> tuple[object, ...]:
        return LimitedColumn, (self.array, self.may_be_negative, self.end)


class Rows:
    """A post as the loop reads it. `slot` is the agent's, and a column that was not given holds zeros."""

    def __init__(
        self, agent: Column, slot: Column, counterparty: Column, units: Column, quantity: Column, ref: Column
    ) -> None:
        self.agent = agent
        self.slot = slot
        self.counterparty = counterparty
        self.units = units
        self.quantity = quantity
        self.ref = ref
        self.has_quantity = False


def zeros(count: int) -> Column:
    return Column(np.zeros(count, np.int64))


def column_of(values: AnyIntegers | None, count: int) -> Column:
    """A column with a value for each of `count` rows. One value, or 0 for None, is repeated without being copied."""
    if values is None or not values.ndim:
        value = np.array([0 if values is None else values], np.int64)
        return Column(np.ndarray((count,), np.int64, value, strides=(0,)))
    is_usable = values.dtype == np.int64 and values.flags.behaved  # aligned and writable, as a C view must be
    return Column(values if is_usable else values.astype(np.int64))


def key_rows(agents: Integers, counterparties: Integers, refs: Integers) -> Rows:
    """Rows that only name positions."""
    count = len(agents)
    absent = column_of(None, count)
    return Rows(
        column_of(agents, count), absent, column_of(counterparties, count), absent, absent, column_of(refs, count)
    )
