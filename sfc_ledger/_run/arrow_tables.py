"""From record batches to Arrow tables.

The arrays are built from buffers because `pyarrow.array` imports pandas, which a writing ledger has no use for.
"""

from collections.abc import Mapping, Sequence
from typing import SupportsInt, cast

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from .._chart.currencies import RATE_DECIMALS
from .batches import NEVER_NULL, Chunk, RecordBatch, base_type, chunks_of, joined


def to_arrow(batches: Sequence[RecordBatch], types: Mapping[str, str], decimals: int = 0) -> pa.Table:
    """A table with a column for each of `types`. Those of the type "money" hold minor units."""
    fields, arrays = [], []
    for name, column_type in types.items():
        array = _array(chunks_of(batches, name), base_type(column_type), decimals)
        fields.append(pa.field(name, array.type, nullable=column_type not in NEVER_NULL))
        arrays.append(array)
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields))


def _array(chunks: list[Chunk], column_type: str, decimals: int) -> pa.Array:
    match column_type:
        case "label":
            return _labels(chunks)
        case "text":
            return _texts(_python_values(chunks))
        case "float":
            return _floats(chunks)
        case "boolean":
            return _booleans(_python_values(chunks))
        case "wide_money":
            return _decimals(_python_values(chunks), pa.decimal128(38, decimals))
        case "rate":
            return _decimals(_python_values(chunks), pa.decimal128(18, RATE_DECIMALS))
        case "id":
            return _integers(chunks, np.int32)
        case _:
            return _integers(chunks, np.int64)


def _integers(chunks: list[Chunk], dtype: type[np.signedinteger]) -> pa.Array:
    filled, present = [], []
    for rows, values in chunks:
        if isinstance(values, np.ndarray) and values.dtype == object:
            has_value = np.not_equal(values, np.array(None))
            filled.append(Chunk(rows, np.where(has_value, values, 0)))
            present.append(Chunk(rows, has_value))
        else:
            filled.append(Chunk(rows, 0 if values is None else values))
            present.append(Chunk(rows, values is not None))
    has_nulls = any(chunk.values is not True for chunk in present)
    return _from_values(
        pa.from_numpy_dtype(dtype), joined(filled, dtype), joined(present, np.bool_) if has_nulls else None
    )


def _floats(chunks: list[Chunk]) -> pa.Array:
    values = joined(chunks, np.float64)  # numpy makes a NaN of None
    return _from_values(pa.float64(), values, present=~np.isnan(values))


def _booleans(values: list[object]) -> pa.Array:
    present = [value is not None for value in values]
    return pa.Array.from_buffers(pa.bool_(), len(values), [_bitmap(present), _bitmap(np.array(values, bool))])


def _decimals(minor_units: list[object], arrow_type: pa.DataType) -> pa.Array:
    data = b"".join([int(cast(SupportsInt, units)).to_bytes(16, "little", signed=True) for units in minor_units])
    return pa.Array.from_buffers(arrow_type, len(minor_units), [None, pa.py_buffer(data)])


def _labels(chunks: list[Chunk]) -> pa.DictionaryArray:
    codes: dict[object, int] = {}
    coded = [Chunk(rows, codes.setdefault(label, len(codes))) for rows, label in chunks]
    return pa.DictionaryArray.from_arrays(_integers(coded, np.int32), _texts(list(codes)), safe=False)


def _texts(texts: list[object]) -> pa.Array:
    utf8_of = {text: b"" if text is None else str(text).encode() for text in set(texts)}
    encoded = [utf8_of[text] for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    present = [text is not None for text in texts]
    buffers = [_bitmap(present), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


def _python_values(chunks: list[Chunk]) -> list[object]:
    all_values: list[object] = []
    for chunk in chunks:
        values = chunk.values.tolist() if isinstance(chunk.values, np.ndarray | np.generic) else chunk.values
        all_values += values if isinstance(values, list) else [values] * chunk.rows
    return all_values


def _from_values(arrow_type: pa.DataType, values: NDArray[np.generic], present: ArrayLike | None = None) -> pa.Array:
    validity = None if present is None else _bitmap(present)
    return pa.Array.from_buffers(arrow_type, len(values), [validity, pa.py_buffer(values)])


def _bitmap(flags: ArrayLike) -> pa.Buffer:
    return pa.py_buffer(np.packbits(np.asarray(flags, bool), bitorder="little"))
