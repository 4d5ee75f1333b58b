"""Thrift's compact protocol, in which Parquet writes its headers."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

_STOP = b"\0"
_LONG_LIST = 15  # from this length, a list's length has bytes of its own


@lru_cache(maxsize=4096)  # the same few numbers recur in every header
def varint(number: int) -> bytes:
    """Seven bits to a byte, the lowest first. The high bit says that more follow."""
    digits = bytearray()
    while number > 0x7F:
        digits.append(number & 0x7F | 0x80)
        number >>= 7
    digits.append(number)
    return bytes(digits)


@lru_cache(maxsize=4096)
def zigzag(number: int) -> bytes:
    """A varint with the sign in its lowest bit."""
    return varint(2 * number if number >= 0 else -2 * number - 1)


class Type(NamedTuple):
    code: int
    encode: Callable[[Any], bytes]


I32 = Type(5, zigzag)
I64 = Type(6, zigzag)
BINARY = Type(8, lambda data: varint(len(data)) + data)
STRING = Type(8, lambda text: BINARY.encode(text.encode()))
STRUCT = Type(12, bytes)  # which its own `Struct` has encoded already


def list_of(element: Type) -> Type:
    def encode(values: Sequence[object]) -> bytes:
        header = bytes([min(len(values), _LONG_LIST) << 4 | element.code])
        if len(values) >= _LONG_LIST:
            header += varint(len(values))
        return header + b"".join(map(element.encode, values))

    return Type(9, encode)


class Struct:
    """Declared with each field's number and type, in rising order and at most 15 apart. Call it to encode one."""

    def __init__(self, **fields: tuple[int, Type]) -> None:
        self._fields = fields

    def __call__(self, **values: object) -> bytes:
        """A field that is None, or not given, is left out."""
        assert values.keys() <= self._fields.keys(), values
        encoded = bytearray()
        previous_number = 0
        for name, (number, field_type) in self._fields.items():
            value = values.get(name)
            if value is not None:
                encoded.append((number - previous_number) << 4 | field_type.code)
                encoded += field_type.encode(value)
                previous_number = number
        return bytes(encoded + _STOP)
