"""Checked transactions, parked on disk so that they can be posted period by period whatever their order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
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
        self._stretches: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by key: first record, and how many

    def append(self, keys: NDArray[np.int64], records: Records) -> None:
        """`keys` tell the records' periods apart. All appending comes before any reading."""
        order = np.argsort(keys, kind="stable")
        self._file.write(records.take(order).tobytes())
        distinct, counts = np.unique(keys, return_counts=True)
        for key, count in zip(distinct.tolist(), counts.tolist(), strict=True):
            self._stretches[key].append((self.count, count))
            self.count += count

    def everything(self) -> Iterator[Records]:
        for first in range(0, self.count, ROWS_AT_ONCE):
            yield np.frombuffer(self._read(first, ROWS_AT_ONCE), RECORD)

    def period(self, keys: Iterable[int]) -> Iterator[Records]:
        """The records of a period, which has these keys, in pieces of bounded size."""
        piece = bytearray()
        for first, count in (stretch for key in keys for stretch in self._stretches.get(key, ())):
            piece += self._read(first, count)
            if len(piece) >= ROWS_AT_ONCE * RECORD.itemsize:
                yield np.frombuffer(piece, RECORD)
                piece = bytearray()
        if piece:
            yield np.frombuffer(piece, RECORD)

    def _read(self, first: int, count: int) -> bytes:
        self._file.seek(first * RECORD.itemsize)
        return self._file.read(count * RECORD.itemsize)
