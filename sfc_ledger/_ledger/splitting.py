"""Amounts shared in proportion to weights, by largest remainder, so that the parts sum to them exactly."""

import numpy as np

from .._errors import AmountError, InputError
from .amounts import Amounts, Array, Ids, Integers, as_array, as_floats, extremes, peak, whole_numbers

Exact = Array  # int64, or Python's integers where that could wrap


def split_units(totals: Integers, weights: Amounts, by: Ids | None) -> Integers:
    """A caller's amounts over its weights. `by` gives each weight's amount."""
    whole, _ = scaled_weights(weights)
    if by is None:
        if totals.ndim:
            raise InputError(
                "to split several amounts at once, give by=. It says which amount each weight shares in, "
                "counted from 0."
            )
        if not whole.any():
            raise AmountError("at least one weight must be above 0.")
        return split(totals.reshape(1), whole, np.zeros(len(whole), np.int64))
    totals, labels = np.atleast_1d(totals), np.atleast_1d(whole_numbers(by, "by"))
    if len(labels) != len(whole):
        raise InputError(f"there are {len(whole):,} weights, and by has {len(labels):,} entries.")
    lowest, highest = extremes(labels)
    if labels.size and (lowest < 0 or highest >= len(totals)):
        raise InputError(
            f"by= says which of the {len(totals):,} amounts each weight shares in, so it must be from 0 to "
            f"{len(totals) - 1}; found {lowest} to {highest}."
        )
    if (lost := np.flatnonzero((totals != 0) & (sums_by(whole, labels, len(totals)) == 0))).size:
        raise AmountError(f"amount {lost[0]} has no weight above 0, so nobody would get it.")
    return split(totals, whole, labels)


def split(totals: Integers, weights: Exact, labels: Integers) -> Integers:
    """Each weight's share of the total that its label names. Ties favour the earlier weight."""
    sizes = np.abs(totals)
    parts, remainders = divide(sizes[labels], weights, sums_by(weights, labels, len(totals))[labels])
    left = sizes - sums_by(parts, labels, len(totals)).astype(np.int64)
    rows = np.flatnonzero(remainders > 0)
    rows = rows[np.argsort(-remainders[rows], kind="stable")]
    rows = rows[np.argsort(labels[rows], kind="stable")]
    counts = np.bincount(labels[rows], minlength=len(totals))
    places = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
    parts[rows[places < np.repeat(left, counts)]] += 1
    return parts * np.sign(totals)[labels]


def sums_by(values: Exact, labels: Integers, groups: int) -> Exact:
    wide = values.dtype == object or (peak(values) * len(values) >= 2**61 and np.abs(values).sum(dtype=float) >= 2**61)
    sums = np.zeros(groups, object if wide else np.int64)
    np.add.at(sums, labels, values.astype(object) if wide else values)
    return sums


def divide(totals: Integers, weights: Exact, divisors: Exact) -> tuple[Integers, Exact]:
    """The quotients and remainders of total × weight ÷ divisor, for totals from 0 up and weights up to the divisor.

    The product seldom fits 64 bits. But floats give the quotient to 51 bits, and what is then left over does fit, so
    int64 finds it exactly though it wraps on the way.
    """
    divisors = np.maximum(divisors, 1)
    if divisors.dtype == object or peak(totals) * peak(weights) >= 2**112:
        products = totals.astype(object) * weights
        return (products // divisors).astype(np.int64), products % divisors
    quotients = (totals * (weights / divisors)).astype(np.int64)
    corrections, remainders = np.divmod(totals * weights - quotients * divisors, divisors)
    return quotients + corrections, remainders


def scaled_weights(weights: Amounts) -> tuple[Exact, int]:
    """Integers and an exponent. Each weight is exactly its integer times 2 to that power."""
    array = np.atleast_1d(as_array(weights, "weights"))
    floats = as_floats(array, "weights")
    if not (np.isfinite(floats) & (floats >= 0)).all():
        raise AmountError("weights must be finite and not negative, and at least one must be above 0.")
    if array.dtype.kind in "ib":
        return array.astype(np.int64), 0
    if ((floats < 2**53) & (floats == np.rint(floats))).all():
        return floats.astype(np.int64), 0
    fractions, exponents = np.frexp(floats)
    shifts = (exponents - exponents.min()).astype(object)
    whole = (fractions * 2.0**53).astype(np.int64).astype(object) << shifts
    return np.asarray(whole), int(exponents.min()) - 53
