"""The few of Parquet's encodings that the large tables need."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .thrift import varint, zigzag

_BLOCK = 128  # steps from one id to the next
_MINIBLOCKS = 4
_MINIBLOCK = _BLOCK // _MINIBLOCKS
_MOST_WIDE_BLOCKS = 1 / 12  # up to this share, it pays to pack each by itself and the others in one byte a step


class Run(NamedTuple):
    value: int
    length: int


def plain_int32(number: int) -> bytes:
    return number.to_bytes(4, "little", signed=True)


def with_length(data: bytes) -> bytes:
    """As PLAIN stores text, and as a page stores its definition levels."""
    return plain_int32(len(data)) + data


def run_lengths(runs: Iterable[Run], bit_width: int) -> bytes:
    """RLE. Neighbouring runs of one value become one."""
    encoded = []
    for value, alike in groupby(runs, lambda run: run.value):
        length = sum(run.length for run in alike)
        encoded.append(varint(length << 1) + value.to_bytes(_bytes_for(bit_width), "little"))
    return b"".join(encoded)


def deltas(ids: NDArray[np.int32]) -> bytes:
    """DELTA_BINARY_PACKED, in whole bytes, which zstd then packs. Ids mostly rise by small steps, of one byte each.

    Each call to numpy on a long array hands Python's lock to the model and back, so there are few of them.
    """
    header = varint(_BLOCK) + varint(_MINIBLOCKS) + varint(len(ids)) + zigzag(int(ids[0]))
    steps = ids[1:] - ids[:-1]
    in_full_blocks = len(steps) - len(steps) % _BLOCK
    full_blocks = _full_blocks(steps[:in_full_blocks].reshape(-1, _BLOCK))
    return b"".join([header, *full_blocks, _single_block(steps[in_full_blocks:])])


def _full_blocks(blocks: NDArray[np.int32]) -> list[bytes | memoryview]:
    if not len(blocks):
        return []
    bits_used = np.bitwise_or.reduce(blocks, axis=1)
    wide_blocks = np.flatnonzero(bits_used >> 8).tolist()  # those with a step below 0 or above 255
    if len(wide_blocks) > _MOST_WIDE_BLOCKS * len(blocks):
        return [_packed(blocks, int(blocks.min()), int(blocks.max())).data]
    narrow = _packed(blocks, 0, 255)
    parts: list[bytes | memoryview] = []
    start = 0
    for wide in wide_blocks:
        parts += [narrow[start:wide].data, _single_block(blocks[wide])]
        start = wide + 1
    return [*parts, narrow[start:].data]


def _packed(blocks: NDArray[np.int32], least: int, most: int) -> NDArray[np.uint8]:
    """Blocks of steps within these bounds, as a row of bytes for each."""
    step_size = _bytes_for((most - least).bit_length())
    header = _block_header(least, step_size, _MINIBLOCKS)
    empty_rows = bytearray(header + bytes(_BLOCK * step_size)) * len(blocks)
    packed = np.frombuffer(empty_rows, np.uint8).reshape(len(blocks), -1)
    above_least = blocks - least if least else blocks
    for byte in range(step_size):
        packed[:, len(header) + byte :: step_size] = above_least >> 8 * byte if byte else above_least
    return packed


def _single_block(steps: NDArray[np.int32]) -> bytes:
    """Up to a block of steps. The last block of a page holds only the miniblocks that it needs."""
    if not len(steps):
        return b""
    least, most = int(steps.min()), int(steps.max())
    step_size = _bytes_for((most - least).bit_length())
    miniblocks = (len(steps) + _MINIBLOCK - 1) // _MINIBLOCK
    low_bytes = (steps - least).view(np.uint8).reshape(-1, 4)[:, :step_size].tobytes()
    return _block_header(least, step_size, miniblocks) + low_bytes.ljust(miniblocks * _MINIBLOCK * step_size, b"\0")


def _block_header(least: int, step_size: int, miniblocks: int) -> bytes:
    """The least step, and each miniblock's width in bits, which is 0 for one that is not used."""
    return zigzag(least) + bytes([8 * step_size] * miniblocks).ljust(_MINIBLOCKS, b"\0")


def _bytes_for(bits: int) -> int:
    return max(1, (bits + 7) // 8)
