"""The few of Parquet's encodings that the journal and the balances need."""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .thrift import varint, zigzag

PLAIN, RLE, DELTA_BINARY_PACKED, RLE_DICTIONARY = 0, 3, 5, 8
_BLOCK, _MINIBLOCKS = 128, 4
_MOST_STRETCHES = 64


def runs(counted: Iterable[tuple[int, int]], width: int) -> bytes:
    """RLE: each value, of `width` bits, with the number of times that it comes."""
    joined = ((value, sum(count for count, _ in group)) for value, group in groupby(counted, lambda run: run[1]))
    return b"".join([varint(count << 1) + value.to_bytes((width + 7) // 8, "little") for value, count in joined])


def deltas(ids: NDArray[np.int32]) -> Iterator[Any]:
    """DELTA_BINARY_PACKED, in whole bytes, which zstd then packs. Ids mostly rise by small steps, of one byte each."""
    yield varint(_BLOCK) + varint(_MINIBLOCKS) + varint(len(ids)) + zigzag(int(ids[0]))
    count = len(ids) - 1
    blocks = np.zeros((-(-count // _BLOCK), _BLOCK), np.int32)
    np.subtract(ids[1:], ids[:-1], out=blocks.reshape(-1)[:count])
    is_narrow = np.bitwise_or.reduceat(blocks.reshape(-1), np.arange(0, blocks.size, _BLOCK)) >> 8 == 0
    edges = (np.flatnonzero(is_narrow[1:] != is_narrow[:-1]) + 1).tolist()
    for start, end in pairwise([0, *edges * (len(edges) < _MOST_STRETCHES), len(blocks)] if count else ()):
        stretch = blocks[start:end]
        least, most = (0, 255) if is_narrow[start:end].all() else (int(stretch.min()), int(stretch.max()))
        size = max(1, ((most - least).bit_length() + 7) // 8)
        head = zigzag(least) + bytes([8 * size] * _MINIBLOCKS)
        packed = np.empty((len(stretch), len(head) + _BLOCK * size), np.uint8)
        packed[:, : len(head)] = np.frombuffer(head, np.uint8)
        steps = stretch - least if least else stretch
        for byte in range(size):
            packed[:, len(head) + byte :: size] = steps >> 8 * byte if byte else steps
        spare = (end == len(blocks)) * (-count % _BLOCK // (_BLOCK // _MINIBLOCKS))  # miniblocks that hold nothing
        yield packed.reshape(-1)[: packed.size - spare * size * _BLOCK // _MINIBLOCKS]
