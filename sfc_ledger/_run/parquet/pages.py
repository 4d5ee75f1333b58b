"""One column of one row group, as the contents of its pages."""

from typing import NamedTuple

import numpy as np

from ..batches import NEVER_NULL, Chunk, base_type, joined, raw_bytes
from .encodings import Run, deltas, plain_int32, run_lengths, with_length
from .metadata import Encoding


class Pages(NamedTuple):
    encoding: Encoding
    data: bytes  # which rows are NULL, in a column that may have such, and then the values of the others
    dictionary: tuple[bytes, ...] = ()  # the entries of a dictionary page, if there is one
    least: bytes | None = None
    most: bytes | None = None


def encode_column(chunks: list[Chunk], column_type: str) -> Pages:
    """A chunk is NULL as a whole, or not at all."""
    levels = b"" if column_type in NEVER_NULL else _definition_levels(chunks)
    present = [chunk for chunk in chunks if chunk.values is not None]
    if not present:
        return Pages(Encoding.PLAIN, levels)
    if base_type(column_type) in ("integer", "money"):  # older readers refuse or misread denser encodings of 64 bits
        return Pages(Encoding.PLAIN, raw_bytes(present, np.int64, prefix=levels))
    if column_type == "label":
        return _label_pages(present)
    if all(chunk.is_constant for chunk in present):
        return _constant_id_pages(present, levels)
    ids = joined(present, np.int32)
    least, most = plain_int32(int(ids.min())), plain_int32(int(ids.max()))
    return Pages(Encoding.DELTA_BINARY_PACKED, levels + deltas(ids), least=least, most=most)


def _definition_levels(chunks: list[Chunk]) -> bytes:
    """1 for a row with a value, and 0 for a NULL."""
    runs = [Run(int(chunk.values is not None), chunk.rows) for chunk in chunks]
    return with_length(run_lengths(runs, bit_width=1))


def _label_pages(chunks: list[Chunk]) -> Pages:
    labels = [str(chunk.values).encode() for chunk in chunks]
    dictionary, codes = _dictionary_coded([with_length(label) for label in labels], chunks)
    return Pages(Encoding.RLE_DICTIONARY, codes, dictionary, min(labels), max(labels))


def _constant_id_pages(chunks: list[Chunk], levels: bytes) -> Pages:
    ids: list[int] = np.array([chunk.values for chunk in chunks], np.int32).tolist()
    dictionary, codes = _dictionary_coded([plain_int32(one) for one in ids], chunks)
    return Pages(Encoding.RLE_DICTIONARY, levels + codes, dictionary, plain_int32(min(ids)), plain_int32(max(ids)))


def _dictionary_coded(values: list[bytes], chunks: list[Chunk]) -> tuple[tuple[bytes, ...], bytes]:
    """From each chunk's one value, the distinct values and every row's place among them."""
    code_of: dict[bytes, int] = {}
    runs = [
        Run(code_of.setdefault(value, len(code_of)), chunk.rows) for value, chunk in zip(values, chunks, strict=True)
    ]
    bit_width = max(1, (len(code_of) - 1).bit_length())
    return tuple(code_of), bytes([bit_width]) + run_lengths(runs, bit_width)
