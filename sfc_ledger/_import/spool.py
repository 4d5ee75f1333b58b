"""Checked transactions, parked on disk so that they can be posted period by period whatever their order."""

from collections import defaultdict
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

RECORD = np.dtype(
    [(field, np.int64) for field in ("line", "amount", "quantity", "ref")]
    + [(field, np.int32) for field in ("kind", "agent", "counterparty")]
    + [(field, np.bool_) for field in ("has_quantity", "has_ref")]
)
ROWS_AT_ONCE = 200_000

Records = NDArray[np.void]


class Spool:
    def __init__(self, file: BinaryIO) -> None:
        self.count = 0
        self._file = file
        self._stretches: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by period: first record, and how many

    @property
    def periods(self) -> list[int]:
        return sorted(self._stretches)

    def append(self, periods: NDArray[np.int64], records: Records) -> None:
        """All appending comes before any reading."""
        order = np.argsort(periods, kind="stable")
        self._file.write(records.take(order).tobytes())
        distinct, counts = np.unique(periods, return_counts=True)
        for period, count in zip(distinct.tolist(), counts.tolist(), strict=True):
            self._stretches[period].append((self.count, count))
            self.count += count

    def everything(self) -> Iterator[Records]:
        for first in range(0, self.count, ROWS_AT_ONCE):
            yield np.frombuffer(self._read(first, ROWS_AT_ONCE), RECORD)

    def period(self, period: int) -> Iterator[Records]:
        """A period's records in the order of the file, in pieces of bounded size."""
        piece = bytearray()
        for first, count in self._stretches.get(period, ()):
            piece += self._read(first, count)
            if len(piece) >= ROWS_AT_ONCE * RECORD.itemsize:
                yield np.frombuffer(piece, RECORD)
                piece = bytearray()
        if piece:
            yield np.frombuffer(piece, RECORD)

    def _read(self, first: int, count: int) -> bytes:
        self._file.seek(first * RECORD.itemsize)
        return self._file.read(count * RECORD.itemsize)
