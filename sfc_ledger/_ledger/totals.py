"""Sums that do not depend on the order of their terms."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._errors import AmountError, InputError
from .amounts import AnyIntegers, Floats, Ids, Integers, as_array, exact_sum, peak, whole_numbers

Subtotals = list[int] | list[Fraction]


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


def _float_sums(values: Floats, labels: Integers | None, groups: int) -> list[Fraction]:
    """Exact sums: a float is an integer times a power of two, so add the integers that share a power."""
    if not np.isfinite(values).all():
        raise AmountError("the values to sum hold NaN or infinity.")
    fractions, exponents = np.frexp(values)
    lowest = int(exponents.min())
    span = int(exponents.max()) - lowest + 1
    cells = exponents - lowest if labels is None else labels * span + (exponents - lowest)
    sums = integer_sums((fractions * 2.0**53).astype(np.int64), cells, groups * span)
    unit = Fraction(2) ** (lowest - 53)
    return [unit * sum(sums[start + power] << power for power in range(span)) for start in range(0, len(sums), span)]


def subtotals(values: ArrayLike, by: Ids | None = None, groups: int | None = None) -> Subtotals:
    """One rank's part of `Ledger.sum`: integers for whole numbers, fractions for floats."""
    array = np.atleast_1d(as_array(values, "values"))
    if array.dtype.kind == "O" and all(isinstance(one, int | float | np.number) for one in array):
        array = np.array(array.tolist())
    labels = _labels(by, groups, len(array))
    if not array.size:  # an empty list has no type of its own, and must not make an integer total a float
        is_float = array.dtype.kind == "f" and hasattr(values, "dtype")
        return [Fraction(0)] * (groups or 1) if is_float else [0] * (groups or 1)
    if array.dtype.kind == "f":
        return _float_sums(array.astype(np.float64, copy=False), labels, groups or 1)
    whole = array.astype(np.int64) if array.dtype.kind == "b" else whole_numbers(array, "the value to sum")
    return integer_sums(whole, labels, groups or 1)


def _labels(by: Ids | None, groups: int | None, count: int) -> Integers | None:
    if by is None and groups is None:
        return None
    if by is None or groups is None or groups < 1:
        raise InputError("give `by`, a label for each value, together with `groups`, the number of labels.")
    labels = np.atleast_1d(whole_numbers(by, "by"))
    if len(labels) != count:
        raise InputError(f"there are {count:,} values to sum and {len(labels):,} labels.")
    if count and not 0 <= labels.min() <= labels.max() < groups:
        raise InputError(f"labels must be from 0 to {groups - 1}; found {labels.min()} to {labels.max()}.")
    return labels


def combine(parts: list[Subtotals]) -> list[int | float]:
    """Add the ranks' subtotals. A total of floats is rounded once, here."""
    totals = [sum(subtotals) for subtotals in zip(*parts, strict=True)]
    try:
        return totals if type(totals[0]) is int else [float(total) for total in totals]
    except OverflowError:
        raise AmountError("the sum is too large for a float.") from None
