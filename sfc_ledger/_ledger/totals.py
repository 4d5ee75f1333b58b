"""Sums that do not depend on the order of their terms."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._errors import AmountError, InputError
from .amounts import AnyIntegers, Floats, Ids, Integers, as_array, exact_sum, peak, whole_numbers


class Subtotals(NamedTuple):
    """One rank's exact sum for each label: its numerator times 2 to the power of the exponent."""

    numerators: list[int]
    exponent: int = 0
    is_of_floats: bool = False


def integer_sums(values: Integers, labels: AnyIntegers | None = None, groups: int = 1) -> list[int]:
    """The sum of the values with each label, as Python integers, which cannot wrap."""
    largest = peak(values)
    if labels is None or largest == 0:
        return [exact_sum(values, largest)] * groups
    if largest * values.size >= 2**63:
        high, low = integer_sums(values >> 32, labels, groups), integer_sums(values & 0xFFFF_FFFF, labels, groups)
        return [(upper << 32) + lower for upper, lower in zip(high, low, strict=True)]
    sums = np.zeros(groups, np.int64)
    np.add.at(sums, labels, values)
    return list(sums.tolist())


def _float_sums(values: Floats, labels: Integers | None, groups: int) -> Subtotals:
    """Exact sums. Each pass cuts off the leading binary digits of what is left, and adds them as integers."""
    if not np.isfinite(values).all():
        raise AmountError("the values to sum hold NaN or infinity.")
    digits = 62 - values.size.bit_length()  # so that no sum of them wraps
    numerators, exponent = [0] * groups, 1024  # no float reaches 2^1024
    while largest := float(np.abs(values).max()):
        last_digit = math.frexp(largest)[1] - digits
        with np.errstate(under="ignore"):
            leading = np.trunc(np.ldexp(values, -last_digit))
            values = values - np.ldexp(leading, last_digit)
        sums = integer_sums(leading.astype(np.int64), labels, groups)
        shift, exponent = exponent - last_digit, last_digit
        numerators = [(numerator << shift) + more for numerator, more in zip(numerators, sums, strict=True)]
    return Subtotals(numerators, exponent, is_of_floats=True)


def subtotals(values: ArrayLike, by: Ids | None = None, groups: int | None = None) -> Subtotals:
    """One rank's part of `Ledger.sum`."""
    array = np.atleast_1d(as_array(values, "values"))
    if array.dtype.kind == "O" and all(isinstance(one, int | float | np.number) for one in array):
        array = np.array(array.tolist())
    labels = _labels(by, groups, len(array))
    if not array.size:  # an empty list has no type of its own, and must not make an integer total a float
        is_float = array.dtype.kind == "f" and hasattr(values, "dtype")
        return Subtotals([0] * (groups or 1), is_of_floats=is_float)
    if array.dtype.kind == "f":
        return _float_sums(array.astype(np.float64, copy=False), labels, groups or 1)
    whole = array.astype(np.int64) if array.dtype.kind == "b" else whole_numbers(array, "the value to sum")
    return Subtotals(integer_sums(whole, labels, groups or 1))


def _labels(by: Ids | None, groups: int | None, count: int) -> Integers | None:
    if by is None and groups is None:
        return None
    if by is None or groups is None or groups < 1:
        raise InputError(
            "to sum by group, give both by=, which has each value's group counted from 0, and groups=, which says "
            "how many groups there are."
        )
    labels = np.atleast_1d(whole_numbers(by, "by"))
    if len(labels) != count:
        raise InputError(f"there are {count:,} values to sum and {len(labels):,} labels.")
    if count and not 0 <= labels.min() <= labels.max() < groups:
        raise InputError(f"labels must be from 0 to {groups - 1}; found {labels.min()} to {labels.max()}.")
    return labels


def combine(parts: list[Subtotals]) -> list[int] | list[float]:
    """Add the ranks' subtotals. A total of floats is rounded once, here."""
    exponent = min(0, *(part.exponent for part in parts))
    totals = [0] * len(parts[0].numerators)
    for part in parts:
        shift = part.exponent - exponent
        totals = [total + (more << shift) for total, more in zip(totals, part.numerators, strict=True)]
    if not any(part.is_of_floats for part in parts):
        return totals
    denominator = 1 << -exponent
    try:
        return [total / denominator for total in totals]  # Python rounds a quotient of integers correctly
    except OverflowError:
        raise AmountError("the sum is too large for a float.") from None
