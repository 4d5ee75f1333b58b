"""From numpy columns to Parquet bytes and back.

Arrow arrays are built from buffers because `pyarrow.array` imports pandas, which a writing ledger has no use for.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, repeat
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

ROW_GROUP = 122_880  # DuckDB's own size, and its unit of parallel work
_SMALL_PART, _OBJECT = 1_000, np.dtype(object)
_OWN_GROUP = 16_384  # from this size a row group ends with its label, so that a query can skip whole kinds

# The types of columns are "id" (32 bits), "integer", "money", "wide_money", "float", "boolean", "text", and "label",
# which is text with one value for a whole piece. These three are never NULL, unless they end in " or null":
_NEVER_NULL = ("id", "label", "money")
_SEARCHED = ("period", "kind", "agent", "counterparty")  # statistics cost time, and let a filter skip row groups
_PYARROW = int(pa.__version__.partition(".")[0])
# From version 23 pyarrow can be asked for one page in a row group, which packs 7% better.
_WHOLE_PAGES = {"max_rows_per_page": ROW_GROUP} if _PYARROW >= 23 else {}


class Piece(NamedTuple):
    """Some rows of a table. A column is an array, one value for all of the rows, or None (or absent) for NULL."""

    rows: int
    columns: Mapping[str, Any]


def to_parquet(pieces: Sequence[Piece], types: Mapping[str, str], decimals: int, order: str | None = None) -> Any:
    """A Parquet file in a buffer. `order` names a label by which the pieces are sorted."""
    if order:
        pieces = sorted(pieces, key=lambda piece: piece.columns[order])
    sink = pa.BufferOutputStream()
    # 64-bit columns stay PLAIN, since older readers refuse or misread the denser encodings of them. So does the period:
    # it repeats for thousands of rows, which zstd packs faster than any encoding does.
    ids = [name for name, kind in types.items() if kind.removesuffix(" or null") == "id" and name != "period"]
    with pq.ParquetWriter(
        sink,
        _table([], types, decimals).schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name, kind in types.items() if kind == "label"],
        column_encoding=dict.fromkeys(ids, "DELTA_BINARY_PACKED"),
        write_statistics=[name for name in types if name in _SEARCHED],
        store_decimal_as_integer=True,
        store_schema=False,
        write_batch_size=16_384,
        **_WHOLE_PAGES,
    ) as writer:
        for group in _row_groups(pieces, order):
            writer.write_table(_table(group, types, decimals), ROW_GROUP)
    return sink.getvalue()


def to_arrow(pieces: Sequence[Piece], types: Mapping[str, str]) -> Any:
    """An Arrow table of rows that hold no money."""
    return pa.concat_tables([_table(group, types, 0) for group in [[], *_row_groups(pieces, None)]])


def _row_groups(pieces: Iterable[Piece], order: str | None) -> Iterator[list[Piece]]:
    group: list[Piece] = []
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


def _part(piece: Piece, start: int, rows: int) -> Piece:
    return Piece(
        rows, {name: one[start : start + rows] if np.ndim(one) else one for name, one in piece.columns.items()}
    )


def _table(group: list[Piece], types: Mapping[str, str], decimals: int) -> Any:
    columns = {name: _column(group, name, kind, decimals) for name, kind in types.items()}
    fields = [pa.field(name, column.type, types[name] not in _NEVER_NULL) for name, column in columns.items()]
    return pa.Table.from_arrays(list(columns.values()), schema=pa.schema(fields))


def _column(group: list[Piece], name: str, kind: str, decimals: int) -> Any:
    """This runs beside the model, so it avoids numpy's copies: each would pass Python's lock back and forth."""
    parts = [(piece.rows, piece.columns.get(name)) for piece in group]
    if kind == "label":
        return _labels(parts)
    if kind in ("text", "wide_money", "float", "boolean"):
        return _rare_column(parts, kind, decimals)
    dtype = np.int32 if kind.startswith("id") else np.int64
    arrow_type = pa.decimal64(18, decimals) if kind.startswith("money") else pa.from_numpy_dtype(dtype)
    column = pa.chunked_array([_integers(arrow_type, dtype, *part) for part in _joined(parts, dtype)], arrow_type)
    if _PYARROW < 22 and kind.startswith("money"):  # it writes the same bytes, but only from the wider type
        return column.cast(pa.decimal128(18, decimals))
    return column


def _joined(parts: list[tuple[int, Any]], dtype: Any) -> Iterator[tuple[int, Any]]:
    """Neighbouring small parts as one, since Arrow takes longer over a chunk than over a hundred rows."""

    def shape(part: tuple[int, Any]) -> object:
        return None if part[0] > _SMALL_PART else (part[1] is None, getattr(part[1], "dtype", None) == _OBJECT)

    for key, group in groupby(parts, shape):
        rows, columns = zip(*group, strict=True)
        if key == (True, False):
            yield sum(rows), None
        elif key == (False, False) and len(rows) > 1:
            yield sum(rows), np.frombuffer(b"".join(map(_memory, columns, rows, repeat(dtype))), dtype)
        else:
            yield from zip(rows, columns, strict=True)


def _integers(arrow_type: Any, dtype: Any, rows: int, values: Any) -> Any:
    if values is None:
        return pa.nulls(rows, arrow_type)
    if isinstance(values, np.ndarray) and values.dtype == object:
        present = [value is not None for value in values.tolist()]
        return _array(arrow_type, rows, np.where(present, values, 0).astype(dtype), _bits(present))
    return _array(arrow_type, rows, _memory(values, rows, dtype))


def _memory(values: Any, rows: int, dtype: Any) -> Any:
    array = np.asarray(values, dtype, order="C")
    return array if array.ndim else array.tobytes() * rows


def _array(arrow_type: Any, rows: int, memory: Any, present: Any = None) -> Any:
    return pa.Array.from_buffers(arrow_type, rows, [present, pa.py_buffer(memory)])


def _labels(parts: list[tuple[int, Any]]) -> Any:
    codes: dict[str, int] = {}
    memory = b"".join(_memory(codes.setdefault(label, len(codes)), rows, np.int32) for rows, label in parts)
    return pa.DictionaryArray.from_arrays(_array(pa.int32(), len(memory) // 4, memory), _texts(list(codes)), safe=False)


def _rare_column(parts: list[tuple[int, Any]], kind: str, decimals: int) -> Any:
    """The types that the journal and the balances do not have."""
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
