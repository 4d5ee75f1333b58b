"""The few of Parquet's encodings that the journal and the balances need."""

from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .thrift import varint, zigzag

PLAIN, RLE, DELTA_BINARY_PACKED, RLE_DICTIONARY = 0, 3, 5, 8
_BLOCK, _MINIBLOCKS, _MINIBLOCK = 128, 4, 32
_ODD_BLOCKS = 12  # up to one block in so many is packed by itself


def runs(counted: Iterable[tuple[int, int]], width: int) -> bytes:
    """RLE: each value, of `width` bits, with the number of times that it comes."""
    joined = ((value, sum(count for count, _ in group)) for value, group in groupby(counted, lambda run: run[1]))
    return b"".join([varint(count << 1) + value.to_bytes((width + 7) // 8, "little") for value, count in joined])


def deltas(ids: NDArray[np.int32]) -> list[Any]:
    """DELTA_BINARY_PACKED, in whole bytes, which zstd then packs. Ids mostly rise by small steps, of one byte each.

    Each call to numpy on a long array hands Python's lock to the model and back, so there are few of them.
    """
    count = len(ids) - 1
    parts: list[Any] = [varint(_BLOCK) + varint(_MINIBLOCKS) + varint(len(ids)) + zigzag(int(ids[0]))]
    if not count:
        return parts
    blocks = np.zeros((-(-count // _BLOCK), _BLOCK), np.int32)
    np.subtract(ids[1:], ids[:-1], out=blocks.reshape(-1)[:count])
    bits = np.bitwise_or.reduceat(blocks.reshape(-1), np.arange(0, blocks.size, _BLOCK)).tolist()
    wide = [block for block, used in enumerate(bits) if used >> 8]
    if len(wide) > len(blocks) // _ODD_BLOCKS:
        parts.append(_packed(blocks, int(blocks.min()), int(blocks.max())))
    else:
        narrow = _packed(blocks, 0, 255)
        for before, block in pairwise([-1, *wide]):
            own = blocks[block : block + 1]
            parts += [narrow[before + 1 : block], _packed(own, int(own.min()), int(own.max()))]
        if len(rest := narrow[max(wide, default=-1) + 1 :]):
            parts.append(rest)
    empty = -count % _BLOCK // _MINIBLOCK * _MINIBLOCK  # the places of the last miniblocks that hold nothing
    return [*parts[:-1], parts[-1].reshape(-1)[: parts[-1].size - empty * (parts[-1].shape[1] // _BLOCK)]]


def _packed(blocks: NDArray[np.int32], least: int, most: int) -> NDArray[np.uint8]:
    """Blocks of steps within these bounds, a row of bytes for each."""
    size = max(1, ((most - least).bit_length() + 7) // 8)
    head = zigzag(least) + bytes([8 * size] * _MINIBLOCKS)
    packed = np.frombuffer(bytearray(head + bytes(_BLOCK * size)) * len(blocks), np.uint8).reshape(len(blocks), -1)
    steps = blocks - least if least else blocks
    for byte in range(size):
        packed[:, len(head) + byte :: size] = steps >> 8 * byte if byte else steps
    return packed
