"""Rows as the ledger hands them over for writing, and their arrangement in row groups."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, repeat
from typing import Any, NamedTuple

import numpy as np

ROW_GROUP = 122_880  # DuckDB's own size, and its unit of parallel work
_SMALL_PART, _OBJECT = 1_000, np.dtype(object)
_OWN_GROUP = 16_384  # from this size a row group ends with its label, so that a query can skip whole kinds

# The types of columns are "id" (32 bits), "integer", "money", "wide_money", "float", "boolean", "text", and "label",
# which is text with one value for a whole piece. These three are never NULL, unless they end in " or null":
NEVER_NULL = ("id", "label", "money")
SEARCHED = ("period", "kind", "agent", "counterparty")  # statistics cost time, and let a filter skip row groups

Part = tuple[int, Any]  # some rows of one column


class RecordBatch(NamedTuple):
    """Some rows of a table. A column is an array, one value for all of the rows, or None (or absent) for NULL."""

    rows: int
    columns: Mapping[str, Any]


def row_groups(pieces: Iterable[RecordBatch], order: str | None) -> Iterator[list[RecordBatch]]:
    group: list[RecordBatch] = []
    filled = 0
    for piece in pieces:
        start = 0
        while start < piece.rows:
            new_label = order and filled >= _OWN_GROUP and group[-1].columns[order] != piece.columns[order]
            if filled == ROW_GROUP or new_label:
                yield group
                group, filled = [], 0
            rows = min(piece.rows - start, ROW_GROUP - filled)
            group.append(piece if rows == piece.rows else _part(piece, start, rows))
            start, filled = start + rows, filled + rows
    if group:
        yield group


def _part(piece: RecordBatch, start: int, rows: int) -> RecordBatch:
    return RecordBatch(
        rows, {name: one[start : start + rows] if np.ndim(one) else one for name, one in piece.columns.items()}
    )


def joined(parts: list[Part], dtype: Any) -> Iterator[Part]:
    """Neighbouring small parts as one, since Arrow takes longer over a chunk than over a hundred rows."""

    def shape(part: Part) -> object:
        return None if part[0] > _SMALL_PART else (part[1] is None, getattr(part[1], "dtype", None) == _OBJECT)

    for key, group in groupby(parts, shape):
        rows, columns = zip(*group, strict=True)
        if key == (True, False):
            yield sum(rows), None
        elif key == (False, False) and len(rows) > 1:
            yield sum(rows), np.frombuffer(b"".join(map(memory, columns, rows, repeat(dtype))), dtype)
        else:
            yield from zip(rows, columns, strict=True)


def memory(values: Any, rows: int, dtype: Any) -> Any:
    array = np.asarray(values, dtype, order="C")
    return array if array.ndim else array.tobytes() * rows
