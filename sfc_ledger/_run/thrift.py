"""Thrift's compact protocol, in which Parquet writes its headers. A struct is a dict by field number."""

from typing import Any


class Long(int):
    """An i64. A plain int is an i32."""


_TYPES: dict[type, int] = {int: 5, Long: 6, bytes: 8, list: 9, dict: 12}


def varint(number: int) -> bytes:
    digits = bytearray()
    while number > 127:
        digits.append(number & 127 | 128)
        number >>= 7
    return bytes([*digits, number])


def zigzag(number: int) -> bytes:
    return varint(2 * number if number >= 0 else -2 * number - 1)


def encode(value: Any) -> bytes:
    """Fields are in rising order, at most 15 apart. Those that are None are left out."""
    if isinstance(value, int):
        return zigzag(value)
    if isinstance(value, bytes):
        return varint(len(value)) + value
    if isinstance(value, list):
        kind = _TYPES[type(value[0]) if value else dict]
        head = bytes([len(value) << 4 | kind]) if len(value) < 15 else bytes([0xF0 | kind]) + varint(len(value))
        return head + b"".join(map(encode, value))
    parts, previous = [], 0
    for number, field in value.items():
        if field is not None:
            parts += [bytes([(number - previous) << 4 | _TYPES[type(field)]]), encode(field)]
            previous = number
    return b"".join([*parts, b"\0"])
