"""Reading a Parquet file's columns into numpy."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import DTypeLike, NDArray

from .batches import ROW_GROUP


def read_batches(
    data: bytes, labels: Sequence[str] = (), columns: Sequence[str] | None = None
) -> Iterator[pa.RecordBatch]:
    """A file's rows in Arrow batches of bounded size, with `labels` as dictionaries. There is at least one."""
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=list(labels))
    yield from file.iter_batches(ROW_GROUP, columns=columns, use_threads=False)
    if not file.metadata.num_rows:
        yield pa.RecordBatch.from_pylist([], file.schema_arrow)


def to_numpy(column: pa.Array) -> NDArray[Any]:
    """An Arrow array's values. Money comes as minor units, and a NULL integer as 0."""
    is_exact = pa.types.is_decimal(column.type) or pa.types.is_signed_integer(column.type)
    if not is_exact or not len(column):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    word_bits = min(column.type.bit_width, 64)  # of a wider decimal, the low word holds all 18 digits
    words_per_value = column.type.bit_width // word_bits
    words = np.frombuffer(column.buffers()[1], f"int{word_bits}", (column.offset + len(column)) * words_per_value)
    values = words[column.offset * words_per_value :: words_per_value]
    return np.where(is_present(column), values, 0) if column.null_count else values


def is_present(column: pa.Array) -> NDArray[np.bool_]:
    if not column.null_count:
        return np.ones(len(column), bool)
    bits = np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), bitorder="little")
    return bits[column.offset : column.offset + len(column)].view(bool)


def by_label(column: pa.DictionaryArray, number_of: Mapping[str, int], dtype: DTypeLike = np.int64) -> NDArray[Any]:
    """A dictionary column with each label replaced by its number."""
    numbers: NDArray[Any] = np.array([number_of[label] for label in column.dictionary.to_pylist()], dtype)
    return numbers.take(to_numpy(column.indices))
