"""Parquet for the journal and the balances, which are nearly all of a run.

Most of their columns have one value, or none, for thousands of rows. pyarrow spends as long on each of those rows as on
any other, which is two thirds of its time; here they cost nothing. The numbers in braces are those of parquet.thrift.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .._version import __version__
from . import encodings, thrift
from .batches import NEVER_NULL, SEARCHED, Part, RecordBatch, joined, memory
from .encodings import DELTA_BINARY_PACKED, PLAIN, RLE, RLE_DICTIONARY
from .thrift import Long

_MAGIC = b"PAR1"
_PHYSICAL = {"id": 1, "integer": 2, "money": 2, "label": 6}  # INT32, INT64 and BYTE_ARRAY
_UNCOMPRESSED, _ZSTD = 0, 6
_WORTH_PACKING = 500  # bytes


class _Values(NamedTuple):
    encoding: int
    data: list[Any]
    dictionary: list[bytes]
    extremes: tuple[Any, Any] | None = None


def large_parquet(groups: Iterable[list[RecordBatch]], types: Mapping[str, str], decimals: int) -> bytes:
    """Each group of pieces is a row group, with one page for each column."""
    chunks, size, row_groups, codec = [_MAGIC], len(_MAGIC), [], pa.Codec("zstd", 1)
    for group in groups:
        columns: list[dict[int, Any]] = []
        for name, kind in types.items():
            pages, facts = _chunk([(piece.rows, piece.columns.get(name)) for piece in group], name, kind, size, codec)
            columns.append({2: Long(size), 3: facts})
            chunks += pages
            size += facts[7]
        row_groups.append({1: columns, 2: Long(sum(column[3][6] for column in columns)), 3: columns[0][3][5]})
    schema = [{4: b"schema", 5: len(types)}, *(_field(name, kind, decimals) for name, kind in types.items())]
    rows, writer = Long(sum(group[3] for group in row_groups)), f"sfc-ledger version {__version__}".encode()
    footer = thrift.encode({1: 2, 2: schema, 3: rows, 4: row_groups, 6: writer, 7: [{1: {}}] * len(types)})
    return b"".join([*chunks, footer, len(footer).to_bytes(4, "little"), _MAGIC])


def _field(name: str, kind: str, decimals: int) -> dict[int, Any]:
    meanings = {"money": {6: 5, 7: decimals, 8: 18, 10: {5: {1: decimals, 2: 18}}}, "label": {6: 0, 10: {1: {}}}}
    plain = kind.removesuffix(" or null")
    return {1: _PHYSICAL[plain], 3: int(kind not in NEVER_NULL), 4: name.encode(), **meanings.get(plain, {})}


def _chunk(parts: list[Part], name: str, kind: str, offset: int, codec: Any) -> tuple[list[Any], dict[int, Any]]:
    """A column's pages in one row group, and its ColumnMetaData."""
    plain, rows = kind.removesuffix(" or null"), sum(count for count, _ in parts)
    present = [part for part in parts if part[1] is not None]
    values, levels = _encoded(present, plain, name in SEARCHED), b""
    if kind not in NEVER_NULL:
        levels = encodings.runs(((count, int(one is not None)) for count, one in parts), 1)
        levels = len(levels).to_bytes(4, "little") + levels
    contents = [(2, {7: {1: len(values.dictionary), 2: PLAIN}}, values.dictionary)] * bool(values.dictionary)
    contents.append((0, {5: {1: rows, 2: values.encoding, 3: RLE, 4: RLE}}, [levels, *values.data]))
    pages, unpacked, bodies = [], 0, [b"".join(data) for _, _, data in contents]
    is_packed = sum(map(len, bodies)) > _WORTH_PACKING
    for (page_type, header, _), body in zip(contents, bodies, strict=True):
        packed = codec.compress(body, asbytes=True) if is_packed else body
        pages += [thrift.encode({1: page_type, 2: len(body), 3: len(packed), **header}), packed]
        unpacked += len(pages[-2]) + len(body)
    statistics: dict[int, Any] = {3: Long(rows - sum(count for count, _ in present))}
    if values.extremes:
        least, most = (one.encode() if plain == "label" else _plain_id(one) for one in values.extremes)
        statistics |= {5: most, 6: least}
    return pages, {
        1: _PHYSICAL[plain],
        2: sorted({RLE, values.encoding, *[PLAIN] * bool(values.dictionary)}),
        3: [name.encode()],
        4: _ZSTD if is_packed else _UNCOMPRESSED,
        5: Long(rows),
        6: Long(unpacked),
        7: Long(sum(map(len, pages))),
        9: Long(offset + sum(map(len, pages[:-2]))),
        11: Long(offset) if values.dictionary else None,
        12: statistics,
    }


def _encoded(parts: list[Part], kind: str, is_searched: bool) -> _Values:
    if not parts:
        return _Values(PLAIN, [], [])
    if kind in ("integer", "money"):  # older readers refuse or misread the denser encodings of 64 bits
        return _Values(PLAIN, [memory(one, count, np.int64) for count, one in joined(parts, np.int64)], [])
    if not any(getattr(one, "ndim", 0) for _, one in parts):
        codes: dict[Any, int] = {}
        counted = [(count, codes.setdefault(one if kind == "label" else int(one), len(codes))) for count, one in parts]
        width = max(1, (len(codes) - 1).bit_length())
        words = [_plain_id(len(one.encode())) + one.encode() if kind == "label" else _plain_id(one) for one in codes]
        extremes = (min(codes), max(codes)) if is_searched else None
        return _Values(RLE_DICTIONARY, [bytes([width]), encodings.runs(counted, width)], words, extremes)
    ids = np.frombuffer(b"".join([memory(one, count, np.int32) for count, one in joined(parts, np.int32)]), np.int32)
    return _Values(DELTA_BINARY_PACKED, encodings.deltas(ids), [], (ids.min(), ids.max()) if is_searched else None)


def _plain_id(number: int) -> bytes:
    return int(number).to_bytes(4, "little", signed=True)
