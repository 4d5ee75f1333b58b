"""How each column of a large table is compressed. That takes more of a run's time than any other part of saving."""

from typing import NamedTuple

import pyarrow as pa

from .metadata import CompressionCodec


class Compression(NamedTuple):
    codec: CompressionCodec
    level: int | None = None  # zstd's levels below 0 are its fastest

    def apply(self, data: bytes) -> bytes:
        if self.codec == CompressionCodec.UNCOMPRESSED:
            return data
        compressor = pa.Codec(self.codec.name.lower(), self.level)
        return bytes(compressor.compress(data, asbytes=True))


_NONE = Compression(CompressionCodec.UNCOMPRESSED)
_SNAPPY = Compression(CompressionCodec.SNAPPY)

# On money, Snappy takes less than half of zstd's time, and half as much disk again. So the two longest columns get it,
# and with the rest in zstd the paper's full run stays within 150 MB.
_BY_COLUMN = {
    "amount": _SNAPPY,
    "balance": _SNAPPY,
    "quantity": Compression(CompressionCodec.ZSTD, -2),
    "ref": Compression(CompressionCodec.ZSTD, -4),
}
_OTHERWISE = Compression(CompressionCodec.ZSTD, 1)

_TINY = 500  # bytes
_SAMPLE = 4096  # bytes
_LEAST_SAVING = 0.05


def usual_compression(column: str) -> Compression:
    return _BY_COLUMN.get(column, _OTHERWISE)


def compression_for(column: str, page: bytes) -> Compression:
    """A page stays as it is if it is tiny, or if a sample of it hardly shrinks, as with ids drawn at random."""
    if len(page) <= _TINY:
        return _NONE
    middle = max(0, (len(page) - _SAMPLE) // 2)
    sample = page[middle : middle + _SAMPLE]
    saving = 1 - len(_SNAPPY.apply(sample)) / len(sample)
    return usual_compression(column) if saving >= _LEAST_SAVING else _NONE
