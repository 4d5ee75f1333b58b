"""Numbers as people write them, and their exact values. Everything here works on Arrow arrays of text."""

from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

PLAIN = r"^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
DASH = r"^[-−–—]$"
_BLANK = r"|NA|N/A|n/a|#N/A|<NA>|NaN|nan|NULL|null|None|missing|\."
_NOT_PUBLISHED = r"ND|:|\.\.\.?|…"  # as the Fed, Eurostat and most other offices mark a missing figure
_EXACT = Context(prec=2000, rounding=ROUND_HALF_EVEN)


def plain(cells: pa.Array, decimal: str) -> pa.Array:
    """Each number with a decimal point, a leading minus and no separators; null where a cell is not a number."""
    if decimal == "." and pc.all(pc.match_substring_regex(cells, PLAIN), min_count=0).as_py():
        return cells
    cells = pc.replace_substring(dashes_as_zeros(cells), "−", "-")
    cells = pc.replace_substring_regex(cells, r"^\((.*)\)$|^(.*)-$", r"-\1\2")
    valid = pc.match_substring_regex(cells, _pattern(decimal))
    cells = pc.replace_substring_regex(cells, rf"[+ '’{_other(decimal)}]", "")
    return pc.if_else(valid, pc.replace_substring(cells, ",", "."), None)


def dashes_as_zeros(cells: pa.Array) -> pa.Array:
    """Excel's accounting format writes 0 as a lone dash."""
    return pc.replace_substring_regex(cells, DASH, "0")


def are_equal(first: str | None, second: str | None) -> bool:
    """Whether both are plain numbers, of exactly one value."""
    try:
        return first is not None and second is not None and Decimal(first) == Decimal(second)
    except InvalidOperation:
        return False


def _pattern(decimal: str) -> str:
    other = f"[{_other(decimal)}]"
    grouped = [rf"[1-9]\d{{0,2}}({separator}\d{{3}})+" for separator in (other, " ", "['’]")]
    indian = rf"[1-9]\d?({other}\d\d)+{other}\d{{3}}"
    ungrouped = rf"(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][-+]?\d+)?"
    return rf"^[-+]?({ungrouped}|({'|'.join([*grouped, indian])})([{decimal}]\d*)?)$"


def _other(decimal: str) -> str:
    return "," if decimal == "." else "."


def mask(flags: pa.Array) -> NDArray[np.bool_]:
    """An Arrow array of booleans as a numpy one, with null as false."""
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))


def is_blank(cells: pa.Array) -> NDArray[np.bool_]:
    """The cells that are empty, or hold what R, Julia, pandas or Stata write for an empty one."""
    return mask(pc.match_substring_regex(cells, f"^({_BLANK})$"))


def is_gap(cells: pa.Array) -> NDArray[np.bool_]:
    """The cells that are blank, not published, infinite, or hold a spreadsheet's error such as #DIV/0!."""
    gap = f"^({_BLANK}|{_NOT_PUBLISHED}|[-+]?(NaN|Inf|Infinity)|#.*)$"
    return mask(pc.match_substring_regex(cells, gap, ignore_case=True))


def to_floats(numbers: pa.Array) -> NDArray[np.float64]:
    """Correctly rounded, with NaN for null."""
    return np.asarray(numbers.cast(pa.float64()).to_numpy(zero_copy_only=False))


def to_units(numbers: pa.Array, decimals: int, limit: int) -> tuple[pa.Array, NDArray[np.bool_]]:
    """Plain numbers times 10**decimals, rounded half to even, as int64; and which of them had to be rounded.

    The result is null where the number is null, or where it would reach `limit`, which is 10**18 or more.
    """
    if decimals == 0 and pc.all(pc.and_(pc.ascii_is_decimal(numbers), _is_short(numbers)), min_count=0).as_py():
        return numbers.cast(pa.int64()), np.zeros(len(numbers), bool)
    usual = pc.match_substring_regex(numbers, rf"^-?\d{{1,{17 - decimals}}}(\.\d{{1,20}})?$")
    exact = pc.if_else(usual, numbers, "0").fill_null("0").cast(pa.decimal128(38, 20))
    nearest = pc.round(exact, decimals, round_mode="half_to_even")
    units = nearest.cast(pa.decimal128(38, decimals)).view(pa.decimal128(38, 0)).cast(pa.int64())
    values, rounded, null = units.to_numpy().copy(), mask(pc.not_equal(exact, nearest)), mask(numbers.is_null())
    unusual = np.flatnonzero(mask(pc.invert(usual)))
    for position, number in zip(unusual, numbers.take(unusual).to_pylist(), strict=True):
        value, rounded[position] = _one_to_units(number, decimals, limit)
        values[position], null[position] = value or 0, value is None
    return pa.array(values, mask=null), rounded


def _is_short(numbers: pa.Array) -> pa.Array:
    return pc.less_equal(pc.binary_length(numbers), 18)


def _one_to_units(number: str, decimals: int, limit: int) -> tuple[int | None, bool]:
    try:
        exact = Decimal(number)
        if exact and exact.adjusted() > 19:
            return None, False
        scaled = exact.scaleb(decimals, _EXACT)
    except InvalidOperation:  # an exponent of 19 digits or more
        return None, False
    units = int(scaled.to_integral_value(ROUND_HALF_EVEN))
    return units if abs(units) < limit else None, units != scaled
