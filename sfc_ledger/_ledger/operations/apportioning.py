"""One amount shared over weights that lie on all ranks, exactly, and without sending a row for each.

Each weight takes the whole units of its share. The ranks then search for the last remainder that earns one more.
"""

from collections.abc import Callable

import numpy as np

from ..._errors import AmountError, InputError, UsageError
from ..amounts import Amounts, Ids, Integers, one_for_each, show
from ..book.book import Book
from ..mpi.communicator import Communicator
from ..splitting import Exact, divide, scaled_weights
from ..totals import integer_sums

CALL = "apportion"


def apportion(
    book: Book, communicator: Communicator, read_units: Callable[[], Integers], agents: Ids, weights: Amounts
) -> Integers:
    """Collective. This rank's parts. The amount is read here, so that a bad one on any rank is refused on all."""
    checked: list[tuple[Integers, Exact]] = []

    def announce() -> tuple[int, int, int]:
        units = read_units()
        if units.ndim:
            raise InputError(f"apportion() shares one amount, the same on every rank; found {units.size:,}.")
        ids = _distinct_own_agents(book, agents)
        whole, exponent = scaled_weights(weights)
        whole = one_for_each(whole, ids, "weights")
        checked.append((ids, whole))
        return int(units), exponent, sum(whole.tolist()) if whole.dtype == object else integer_sums(whole)[0]

    amounts, exponents, sums = zip(*communicator.each(CALL, announce), strict=True)
    for rank, other in enumerate(amounts):
        if other != amounts[0]:
            first, second = show(amounts[0], book.rules.decimals), show(other, book.rules.decimals)
            raise UsageError(f"apportion() got {first} on rank 0 and {second} on rank {rank}. Give the same amount.")
    lowest = min(exponents)
    weight_sum = sum(own << (exponent - lowest) for own, exponent in zip(sums, exponents, strict=True))
    if not weight_sum:
        raise AmountError("at least one weight must be above 0, on some rank.")

    ids, whole = checked[0]
    if shift := exponents[communicator.rank] - lowest:
        whole = whole.astype(object) << shift
    return shares_over_ranks(communicator, CALL, amounts[0], ids, whole, weight_sum)


def _distinct_own_agents(book: Book, agents: Ids) -> Integers:
    ids = np.atleast_1d(book.registry.own_ids(agents))
    ordered = np.sort(ids)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if repeated.size:
        raise InputError(f"{book.registry.describe(repeated[0])} is named twice. Add its weights up first.")
    return ids


def shares_over_ranks(
    communicator: Communicator, call: str, units: int, holders: Integers, weights: Exact, weight_sum: int
) -> Integers:
    """Collective. The largest remainders are rounded up, with ties to the lower holder and then to its earlier row."""

    def total(number: int) -> int:
        return sum(communicator.each(call, lambda: number))

    is_wide = weights.dtype == object or weight_sum >= 2**61
    divisor = np.array([weight_sum], object if is_wide else np.int64)
    parts, remainders = divide(np.array([abs(units)]), weights, divisor)
    left_over = abs(units) - total(int(parts.sum()))

    rows = np.arange(len(parts))  # those that still tie
    for values, highest in ((weight_sum - remainders, weight_sum), (holders, 2**31)):
        if left_over:
            last, left_over = _cut_off(total, np.sort(values[rows]), left_over, highest)
            parts[rows[values[rows] < last]] += 1
            rows = rows[values[rows] == last]
    parts[rows[:left_over]] += 1  # of one holder, and so on one rank
    return parts if units >= 0 else -parts


def _cut_off(total: Callable[[int], int], ordered: Exact, wanted: int, highest: int) -> tuple[int, int]:
    """Take the `wanted` lowest of all ranks' values. Returns the first not wholly taken, and how many of it are."""
    lowest = count_below = 0
    while lowest < highest and count_below < wanted:
        middle = (lowest + highest) // 2
        count = total(int(np.searchsorted(ordered, middle, "right")))
        if count > wanted:
            highest = middle
        else:
            lowest, count_below = middle + 1, count
    return lowest, wanted - count_below
