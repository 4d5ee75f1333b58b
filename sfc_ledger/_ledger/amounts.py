"""Amounts as exact integers of minor units: rounding them once, keeping them in range, and showing them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeGuard, TypeVar, Union

import numpy as np
from numpy.typing import NDArray

from .._errors import AmountError, InputError

if TYPE_CHECKING:
    import pandas as pd

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
AnyIntegers = NDArray[np.signedinteger]  # of any width
Array = NDArray[Any]  # whose type of item is known only when the program runs

Id: TypeAlias = int | np.integer
ManyIds: TypeAlias = Union[Sequence[Id], Array, "pd.Series", "pd.Index"]
Ids: TypeAlias = Id | ManyIds
"""One whole number or many: agents, refs or minor units."""
Amount: TypeAlias = float | np.number | Decimal | Fraction | str
ManyAmounts: TypeAlias = Union[Sequence[float | np.number | Decimal | Fraction], list[str], Array, "pd.Series"]
Amounts: TypeAlias = Amount | ManyAmounts
"""One amount in currency units, or many."""

_Item = TypeVar("_Item", bound=np.generic)

LIMIT = 10**18  # an amount or a balance has at most 18 digits
ROOM = 2**63 - LIMIT  # so this much can be added to any balance without wrapping
_EXACT = Context(prec=60, rounding=ROUND_HALF_EVEN)
_INT64 = np.dtype(np.int64)
_FEW = 24  # numbers, which Python compares in less time than it takes to ask numpy
INTEGER_TYPES = frozenset({int, np.int64, np.int32})


class Measured(NamedTuple):
    """Minor units, with the least and the greatest of them."""

    values: Integers
    lowest: int
    highest: int


def as_array(values: object, what: str) -> Array:
    """A scalar or a sequence as an array of 0 or 1 dimensions, with no value changed on the way."""
    if type(values) is np.ndarray:
        array = values
    elif isinstance(values, list | tuple | range):
        types = set(map(type, values))
        plain = len(types) <= 1 and all(issubclass(one, float | int | np.number) for one in types)
        array = np.array(values, dtype=None if plain else object)
        if array.dtype.kind == "f" and types == {int}:  # numpy turns ints near 2**63 into floats
            array = np.array(values, dtype=object)
    elif isinstance(values, str):
        array = np.array(values, object)  # numpy's own strings drop a final NUL
    elif isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise InputError(f"{what} has masked values. Leave those rows out.")
    else:
        array = np.asarray(values)
    if array.ndim > 1:
        raise InputError(f"{what} has the shape {array.shape}; it must be a scalar or have one dimension.")
    return array


def is_whole_number(value: object) -> TypeGuard[int | np.integer]:
    """Python counts a boolean as an integer, and numpy a span of time."""
    return isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64)


def as_floats(values: object, what: str) -> Floats:
    """Weights or factors. numpy would read a date or a span of time as its number of ticks."""
    array = as_array(values, what)
    items = array.ravel().tolist() if array.dtype == object else ()
    if array.dtype.kind not in "mM" and not any(isinstance(item, np.timedelta64 | np.datetime64) for item in items):
        with suppress(TypeError, ValueError, OverflowError):
            return array.astype(np.float64)
    raise AmountError(f"{what} must be numbers; found {values!r:.60}.")


def to_units(values: object, decimals: int, what: str = "amount") -> Integers:
    return rounded(values, decimals, what).values


def rounded(values: object, decimals: int, what: str = "amount") -> Measured:
    """Round currency amounts to a new array of minor units: floats by `rint`, all else exactly, half to even."""
    scale = 10**decimals
    if type(values) is float and abs(values * scale) < LIMIT:
        units = round(values * scale)
        return Measured(np.array(units, np.int64), units, units)
    array = as_array(values, what)
    if array.dtype.kind == "f":
        with np.errstate(over="ignore"):
            scaled = np.asarray(np.multiply(array, float(scale), dtype=np.float64))
        np.rint(scaled, out=scaled)
        lowest, highest = (np.minimum.reduce(scaled, None), np.maximum.reduce(scaled, None)) if array.size else (0, 0)
        if not -1e18 < lowest <= highest < 1e18:
            raise _out_of_range(array, ~(np.abs(scaled) < LIMIT), decimals, what)
        return Measured(scaled.astype(np.int64), int(lowest), int(highest))
    if array.dtype.kind in "iu":
        lowest, highest = extremes(array)
        if max(-lowest, highest) * scale >= LIMIT:
            raise _out_of_range(array, np.abs(array.astype(object)) >= LIMIT // scale, decimals, what)
        scaled = np.asarray(np.multiply(array, scale, dtype=np.int64, casting="unsafe"))
        return Measured(scaled, lowest * scale, highest * scale)
    items = array.ravel().tolist() if array.dtype.kind in "OUT" else list(array.ravel())
    places = (f"{what} in row {row}" if array.ndim else what for row in range(array.size))
    each = [_one_to_units(item, decimals, place) for item, place in zip(items, places, strict=True)]
    return Measured(np.array(each, np.int64).reshape(array.shape), min(each, default=0), max(each, default=0))


def _one_to_units(value: object, decimals: int, what: str) -> int:
    if isinstance(value, float | np.floating):
        return int(to_units(np.float64(value), decimals, what))
    if not is_whole_number(value) and not isinstance(value, Decimal | Fraction | str):
        raise AmountError(f"the {what} is {value!r:.60}, which is not a number.")
    units: int
    if isinstance(value, Fraction):
        units = round(value * 10**decimals)
    else:
        try:
            number = Decimal(int(value) if isinstance(value, np.integer) else value)
        except InvalidOperation:
            raise AmountError(f"the {what} is {value!r:.60}, which is not a number.") from None
        if not number.is_finite():
            raise AmountError(f"the {what} is {value}; it must be finite.")
        step = Decimal((0, (1,), -decimals))
        fits = not number or number.adjusted() < 20
        units = int(number.quantize(step, context=_EXACT).scaleb(decimals, _EXACT)) if fits else LIMIT
    if abs(units) >= LIMIT:
        raise AmountError(f"the {what} is {value!s:.60}; {range_rule(decimals)}")
    return units


def _out_of_range(array: Array, bad: Mask, decimals: int, what: str) -> AmountError:
    rows = np.flatnonzero(bad)
    value = array.ravel()[rows[0]]
    place = f" in row {rows[0]}" if array.ndim else ""
    rule = range_rule(decimals) if math.isfinite(value) else "it must be finite."
    return AmountError(f"the {what}{place} is {value}; {rule}{more_rows(len(rows), array.size)}")


def range_rule(decimals: int) -> str:
    return f"amounts and balances have 18 digits, so at {decimals} decimals they stay below 10^{18 - decimals}."


def more_rows(failing: int, rows: int, noun: str = "rows") -> str:
    if failing < 2:
        return ""
    return f"\n{failing - 1:,} more of the {rows:,} {noun} {'fails' if failing == 2 else 'fail'} too."


def largest_gap(gaps: Integers, decimals: int, describe: Callable[[int], str]) -> str:
    row = int(np.abs(gaps).argmax())
    return f" The largest gap is {show(gaps[row], decimals)}, for {describe(row)}."


def whole_numbers(values: object, what: str) -> Integers:
    """Ids, references or minor units as int64. The result may be the caller's own array."""
    if type(values) is np.ndarray and values.dtype is _INT64 and values.ndim < 2:
        return values
    array = as_array(values, what)
    if array.dtype.kind == "i" or not array.size or (array.dtype.kind == "u" and array.max() < 2**63):
        return array.astype(np.int64, copy=False)
    for row, value in enumerate(array.ravel().tolist() if array.dtype.kind not in "mM" else array.ravel()):
        if not is_whole_number(value) or not -(2**63) <= value < 2**63:
            place = f" in row {row}" if array.ndim else ""
            hint = " For a mask, pass ids[mask]." if isinstance(value, bool | np.bool_) else ""
            if isinstance(value, str) and what in ("agent", "counterparty", "heir"):
                hint = " Use the ids that add_agent and add_agents return, not names."
            raise InputError(f"{what}{place} is {value!r:.60}; it must be a 64-bit integer.{hint}")
    return array.astype(np.int64)


def given_units(values: object, decimals: int) -> Measured:
    """A checked copy of amounts that are in minor units already."""
    units = whole_numbers(values, "units")
    lowest, highest = extremes(units)
    if max(-lowest, highest) >= LIMIT:
        raise _out_of_range(units, (units >= LIMIT) | (units <= -LIMIT), decimals, "number of units")
    return Measured(units.copy(), lowest, highest)


def one_for_each(values: NDArray[_Item], agents: Integers, what: str) -> NDArray[_Item]:
    if values.size not in (1, agents.size):
        raise InputError(f"there are {agents.size:,} agents and {values.size:,} {what}.")
    return np.broadcast_to(values, agents.shape)


def among(values: AnyIntegers, choices: AnyIntegers) -> Mask:
    """As `np.isin`, which takes long to start."""
    if choices.size == 1:
        return np.asarray(values == choices.item())
    if values.size * choices.size <= _FEW**2:
        return np.asarray((values[..., np.newaxis] == choices).any(axis=-1))
    return np.isin(values, choices)


def peak(values: Array) -> int:
    """The largest magnitude among integers."""
    lowest, highest = extremes(values)
    return max(-lowest, highest)


def extremes(values: Array) -> tuple[int, int]:
    """The least and the greatest of some integers, or 0 for none. Each post asks, and `min()` has a slow wrapper."""
    if values.size > _FEW:
        return int(np.minimum.reduce(values, None)), int(np.maximum.reduce(values, None))
    items = values.ravel().tolist() or [0]
    return min(items), max(items)


def exact_sum(values: Integers, largest: int) -> int:
    """As a Python integer, which cannot wrap. No value is larger in magnitude than `largest`."""
    if values.size <= _FEW:
        return int(sum(values.tolist()))
    if largest * values.size >= 2**63:
        return (int((values >> 32).sum()) << 32) + int((values & 0xFFFF_FFFF).sum())
    return int(np.add.reduce(values))


def to_decimal(units: int, decimals: int) -> Decimal:
    return Decimal(int(units)).scaleb(-decimals, _EXACT)


def show(units: int, decimals: int) -> str:
    """An exact amount for a message, with no more zeros than two decimals need."""
    whole, point, fraction = f"{to_decimal(units, decimals):,f}".partition(".")
    return whole + point + fraction[:2] + fraction[2:].rstrip("0")
