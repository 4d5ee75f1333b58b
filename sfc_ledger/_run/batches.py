"""Rows as the ledger hands them over for writing, and their arrangement in row groups."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

ROW_GROUP = 122_880  # DuckDB's own size, and its unit of parallel work
_ROWS_FOR_OWN_GROUP = 16_384  # from this size a row group ends with its label, so that a query can skip whole kinds

# The types of columns are "id" (32 bits), "integer", "money", "wide_money", "rate", "float", "boolean", "text",
# and "label", which is text with one value for a whole batch.
# These three are never NULL, unless they end in " or null":
NEVER_NULL = ("id", "label", "money")
SEARCHED = ("period", "kind", "agent", "counterparty")  # statistics cost time, and let a filter skip row groups

Scalar = TypeVar("Scalar", bound=np.generic)
Values: TypeAlias = NDArray[np.generic] | np.generic | int | float | str | None
"""A column of a batch: an array, one value for all of the rows, or None where all are NULL."""


class RecordBatch(NamedTuple):
    """Some rows of a table. A column that is absent is NULL."""

    rows: int
    columns: Mapping[str, Any]  # each is `Values`

    def slice(self, start: int, rows: int) -> "RecordBatch":
        if rows == self.rows:
            return self
        columns = dict(self.columns)
        for name, values in self.columns.items():
            if isinstance(values, np.ndarray) and values.ndim:
                columns[name] = values[start : start + rows]
        return RecordBatch(rows, columns)


class Chunk(NamedTuple):
    """One column of one batch."""

    rows: int
    values: Values

    @property
    def is_constant(self) -> bool:
        return not (isinstance(self.values, np.ndarray) and self.values.ndim)


def base_type(column_type: str) -> str:
    return column_type.removesuffix(" or null")


def chunks_of(batches: Iterable[RecordBatch], column: str) -> list[Chunk]:
    return [Chunk(batch.rows, batch.columns.get(column)) for batch in batches]


def raw_bytes(chunks: Sequence[Chunk], dtype: DTypeLike, prefix: bytes = b"") -> bytes:
    """The values of chunks without NULLs, end to end.

    Writing runs beside the model, and each copy by numpy would pass Python's lock back and forth. Joining bytes is one
    call however many chunks there are.
    """
    parts: list[bytes | memoryview] = [prefix]
    for rows, values in chunks:
        array = np.asarray(values, dtype, order="C")
        parts.append(array.data if array.ndim else array.tobytes() * rows)
    return b"".join(parts)


def joined(chunks: Sequence[Chunk], dtype: type[Scalar]) -> NDArray[Scalar]:
    return np.frombuffer(raw_bytes(chunks, dtype), dtype)


def row_groups(batches: Iterable[RecordBatch], sorted_by: str | None = None) -> Iterator[list[RecordBatch]]:
    """The batches in groups of up to ROW_GROUP rows. A batch that does not fit is cut."""
    group: list[RecordBatch] = []
    filled = 0
    for batch in batches:
        starts_new_label = sorted_by and group and batch.columns[sorted_by] != group[-1].columns[sorted_by]
        if starts_new_label and filled >= _ROWS_FOR_OWN_GROUP:
            yield group
            group, filled = [], 0
        start = 0
        while start < batch.rows:
            rows = min(batch.rows - start, ROW_GROUP - filled)
            group.append(batch.slice(start, rows))
            start += rows
            filled += rows
            if filled == ROW_GROUP:
                yield group
                group, filled = [], 0
    if group:
        yield group
