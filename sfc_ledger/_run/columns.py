"""From numpy columns to Parquet bytes and back.

Arrow arrays are built from buffers because `pyarrow.array` imports pandas, which a writing ledger has no use for.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

ROW_GROUP = 122_880  # DuckDB's own size, and its unit of parallel work
_OWN_GROUP = 16_384  # from this size a row group ends with its label, so that a query can skip whole kinds

_DTYPES: dict[str, Any] = {
    "id": np.int32,
    "label": np.int32,  # text with one value for a whole piece, written through a dictionary
    "integer": np.int64,
    "money": np.int64,
    "id or null": np.int32,
    "money or null": np.int64,
    "float": np.float64,
    "boolean": np.bool_,
    "text": object,
    "wide_money": object,
}
_NEVER_NULL = ("id", "label", "money")
_ENCODINGS = {"id": "DELTA_BINARY_PACKED", "integer": "DELTA_BINARY_PACKED", "money": "BYTE_STREAM_SPLIT"}
_SEARCHED = ("period", "kind", "agent", "counterparty")  # statistics cost time, and let a filter skip row groups


class Piece(NamedTuple):
    """Some rows of a table. A column is an array, one value for all of the rows, or None (or absent) for NULL."""

    rows: int
    columns: Mapping[str, Any]


def to_parquet(pieces: Sequence[Piece], types: Mapping[str, str], decimals: int, order: str | None = None) -> Any:
    """A Parquet file in a buffer. `order` names a label by which the pieces are sorted."""
    if order:
        pieces = sorted(pieces, key=lambda piece: piece.columns[order])
    sink = pa.BufferOutputStream()
    # A period repeats for thousands of rows, which zstd packs faster than any encoding does.
    encodings = {
        name: _ENCODINGS.get(kind.removesuffix(" or null")) for name, kind in types.items() if name != "period"
    }
    with pq.ParquetWriter(
        sink,
        _table([], types, decimals).schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name, kind in types.items() if kind == "label"],
        column_encoding={name: encoding for name, encoding in encodings.items() if encoding},
        write_statistics=[name for name in types if name in _SEARCHED],
        max_rows_per_page=ROW_GROUP,
        store_decimal_as_integer=True,
        store_schema=False,
        write_batch_size=16_384,
    ) as writer:
        for group in _row_groups(pieces, order):
            writer.write_table(_table(group, types, decimals), ROW_GROUP)
    return sink.getvalue()


def to_arrow(pieces: Sequence[Piece], types: Mapping[str, str]) -> Any:
    """An Arrow table of rows that hold no money."""
    return pa.concat_tables([_table(group, types, 0) for group in [[], *_row_groups(pieces, None)]])


class _Span(NamedTuple):
    columns: Mapping[str, Any]
    source: slice
    target: slice


def _row_groups(pieces: Iterable[Piece], order: str | None) -> Iterator[list[_Span]]:
    group: list[_Span] = []
    filled = 0
    for piece in pieces:
        start = 0
        while start < piece.rows:
            new_label = order and filled >= _OWN_GROUP and group[-1].columns[order] != piece.columns[order]
            if filled == ROW_GROUP or new_label:
                yield group
                group, filled = [], 0
            rows = min(piece.rows - start, ROW_GROUP - filled)
            group.append(_Span(piece.columns, slice(start, start + rows), slice(filled, filled + rows)))
            start, filled = start + rows, filled + rows
    if group:
        yield group


def _table(group: list[_Span], types: Mapping[str, str], decimals: int) -> Any:
    columns = {name: _column(group, name, kind, decimals) for name, kind in types.items()}
    fields = [pa.field(name, column.type, types[name] not in _NEVER_NULL) for name, column in columns.items()]
    return pa.Table.from_arrays(list(columns.values()), schema=pa.schema(fields))


def _column(group: list[_Span], name: str, kind: str, decimals: int) -> Any:
    count = group[-1].target.stop if group else 0
    values, present = np.empty(count, _DTYPES[kind]), np.ones(count, bool)
    labels: dict[str, int] = {}
    for columns, source, target in group:
        value = columns.get(name)
        if value is None:
            present[target] = False
        elif kind == "label":
            values[target] = labels.setdefault(value, len(labels))
        else:
            values[target] = value[source] if isinstance(value, np.ndarray) and value.ndim else value
    if kind == "text":
        return _texts(values.tolist())
    if kind == "float":
        present &= ~np.isnan(values)
    arrow_type, data = _layout(values, kind, decimals)
    array = pa.Array.from_buffers(arrow_type, count, [None if present.all() else _bits(present), data])
    return pa.DictionaryArray.from_arrays(array, _texts(list(labels)), safe=False) if kind == "label" else array


def _layout(values: NDArray[Any], kind: str, decimals: int) -> tuple[Any, Any]:
    if kind == "boolean":
        return pa.bool_(), _bits(values)
    if kind == "wide_money":
        words = b"".join(units.to_bytes(16, "little", signed=True) for units in values)
        return pa.decimal128(38, decimals), pa.py_buffer(words)
    return pa.decimal64(18, decimals) if kind.startswith("money") else pa.from_numpy_dtype(values.dtype), pa.py_buffer(
        values
    )


def _bits(flags: Any) -> Any:
    return pa.py_buffer(np.packbits(np.asarray(flags, bool), bitorder="little"))


def _texts(texts: list[Any]) -> Any:
    encoded = [b"" if text is None else str(text).encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [_bits([text is not None for text in texts]), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


def read_batches(data: bytes, labels: Sequence[str] = (), columns: Sequence[str] | None = None) -> Iterator[Any]:
    """A file's rows in Arrow batches of bounded size, with `labels` as dictionaries. There is at least one."""
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=list(labels))
    yield from file.iter_batches(ROW_GROUP, columns=columns, use_threads=False)
    if not file.metadata.num_rows:
        yield pa.RecordBatch.from_pylist([], file.schema_arrow)


def to_numpy(column: Any) -> NDArray[Any]:
    """An Arrow array's values. Money comes as minor units, and a NULL integer as 0."""
    if len(column) and (pa.types.is_decimal(column.type) or pa.types.is_signed_integer(column.type)):
        bits = min(column.type.bit_width, 64)  # of a wider decimal, the low word holds all 18 digits
        words = column.type.bit_width // bits
        values = np.frombuffer(column.buffers()[1], f"int{bits}", (column.offset + len(column)) * words)
        values = values[column.offset * words :: words]
        return np.where(is_present(column), values, 0) if column.null_count else values
    return np.asarray(column.to_numpy(zero_copy_only=False))


def is_present(column: Any) -> NDArray[np.bool_]:
    if not column.null_count:
        return np.ones(len(column), bool)
    bits = np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), bitorder="little")
    return bits[column.offset : column.offset + len(column)].view(bool)


def by_label(column: Any, number_of: Mapping[str, int], dtype: Any = np.int64) -> NDArray[Any]:
    """A dictionary column with each label replaced by its number."""
    numbers: NDArray[Any] = np.array([number_of[label] for label in column.dictionary.to_pylist()], dtype)
    return numbers.take(to_numpy(column.indices))
