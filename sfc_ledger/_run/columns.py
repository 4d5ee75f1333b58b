"""From numpy columns to Parquet bytes and back.

Arrow arrays are built from buffers because `pyarrow.array` imports pandas, which a writing ledger has no use for.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from .batches import NEVER_NULL, ROW_GROUP, SEARCHED, Part, RecordBatch, joined, memory, row_groups
from .large_tables import large_parquet


def to_parquet(pieces: Sequence[RecordBatch], types: Mapping[str, str], decimals: int, order: str | None = None) -> Any:
    """A Parquet file in a buffer. A large table has an `order`: the label by which its pieces are sorted."""
    if order:
        return large_parquet(row_groups(sorted(pieces, key=lambda piece: piece.columns[order]), order), types, decimals)
    sink = pa.BufferOutputStream()
    ids = [name for name in ("agent", "counterparty") if types.get(name, "").startswith("id")]
    with pq.ParquetWriter(
        sink,
        _table([], types, decimals).schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name, kind in types.items() if kind == "label"],
        column_encoding=dict.fromkeys(ids, "DELTA_BINARY_PACKED"),
        write_statistics=[name for name in types if name in SEARCHED],
        store_schema=False,
        data_page_version="1.0",  # fastparquet misreads the newer pages, which pyarrow 27 writes unasked
    ) as writer:
        for group in row_groups(pieces, None):
            writer.write_table(_table(group, types, decimals), ROW_GROUP)
    return sink.getvalue()


def to_arrow(pieces: Sequence[RecordBatch], types: Mapping[str, str]) -> Any:
    """An Arrow table of rows that hold no money."""
    return pa.concat_tables([_table(group, types, 0) for group in [[], *row_groups(pieces, None)]])


def _table(group: list[RecordBatch], types: Mapping[str, str], decimals: int) -> Any:
    columns = {name: _column(group, name, kind, decimals) for name, kind in types.items()}
    fields = [pa.field(name, column.type, types[name] not in NEVER_NULL) for name, column in columns.items()]
    return pa.Table.from_arrays(list(columns.values()), schema=pa.schema(fields))


def _column(group: list[RecordBatch], name: str, kind: str, decimals: int) -> Any:
    """This runs beside the model, so it avoids numpy's copies: each would pass Python's lock back and forth."""
    parts = [(piece.rows, piece.columns.get(name)) for piece in group]
    if kind == "label":
        return _labels(parts)
    if kind in ("text", "wide_money", "float", "boolean"):
        return _rare_column(parts, kind, decimals)
    dtype = np.int32 if kind.startswith("id") else np.int64
    arrow_type = pa.from_numpy_dtype(dtype)
    return pa.chunked_array([_integers(arrow_type, dtype, *part) for part in joined(parts, dtype)], arrow_type)


def _integers(arrow_type: Any, dtype: Any, rows: int, values: Any) -> Any:
    if values is None:
        return pa.nulls(rows, arrow_type)
    if isinstance(values, np.ndarray) and values.dtype == object:
        present = [value is not None for value in values.tolist()]
        return _array(arrow_type, rows, np.where(present, values, 0).astype(dtype), _bits(present))
    return _array(arrow_type, rows, memory(values, rows, dtype))


def _array(arrow_type: Any, rows: int, values: Any, present: Any = None) -> Any:
    return pa.Array.from_buffers(arrow_type, rows, [present, pa.py_buffer(values)])


def _labels(parts: list[Part]) -> Any:
    codes: dict[str, int] = {}
    data = b"".join(memory(codes.setdefault(label, len(codes)), rows, np.int32) for rows, label in parts)
    return pa.DictionaryArray.from_arrays(_array(pa.int32(), len(data) // 4, data), _texts(list(codes)), safe=False)


def _rare_column(parts: list[Part], kind: str, decimals: int) -> Any:
    dtype: Any = np.float64 if kind == "float" else object
    filled = [np.full(rows, np.nan if one is None and kind == "float" else one, dtype) for rows, one in parts]
    values = np.concatenate([np.empty(0, dtype), *filled])
    if kind == "text":
        return _texts(values.tolist())
    if kind == "float":
        return _array(pa.float64(), len(values), values, _bits(~np.isnan(values)))
    if kind == "boolean":
        return _array(pa.bool_(), len(values), _bits(values), _bits([value is not None for value in values]))
    words = b"".join(int(units).to_bytes(16, "little", signed=True) for units in values)
    return _array(pa.decimal128(38, decimals), len(values), words)


def _bits(flags: Any) -> Any:
    return pa.py_buffer(np.packbits(np.asarray(flags, bool), bitorder="little"))


def _texts(texts: list[Any]) -> Any:
    distinct = {text: b"" if text is None else str(text).encode() for text in set(texts)}
    encoded = list(map(distinct.__getitem__, texts))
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
