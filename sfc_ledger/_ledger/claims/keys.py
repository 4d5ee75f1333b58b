"""A position's key as two columns of integers: the pair of its parties, and its ref."""

from typing import Any

import numpy as np

from ..amounts import Integers

NOBODY = -1  # the counterparty of a real position
PAIR_SHIFT = 32


def pairs_of(agents: Any, counterparties: Any) -> Integers:
    """Integers that sort by agent, and then by counterparty."""
    return np.asarray((np.asarray(agents, np.int64) << PAIR_SHIFT) + counterparties + 1)


def parties_of(pairs: Integers) -> tuple[Integers, Integers]:
    return pairs >> PAIR_SHIFT, (pairs & (2**PAIR_SHIFT - 1)) - 1


def key_order(pairs: Integers, refs: Integers) -> Integers:
    """A stable sort, which costs one pass where the keys are in order already."""
    order = np.argsort(pairs, kind="stable")
    pairs, sorted_refs = pairs[order], refs[order]
    if ((pairs[1:] == pairs[:-1]) & (sorted_refs[1:] < sorted_refs[:-1])).any():
        return order[np.lexsort((sorted_refs, pairs))]
    return order


def distinct(pairs: Integers, refs: Integers) -> tuple[Integers, Integers, Integers]:
    """The distinct keys in order, and the number among them of each given one."""
    order = key_order(pairs, refs)
    pairs, refs = pairs[order], refs[order]
    first = np.ones(len(order), bool)
    first[1:] = (pairs[1:] != pairs[:-1]) | (refs[1:] != refs[:-1])
    labels = np.empty(len(order), np.int64)
    labels[order] = first.cumsum() - 1
    return pairs[first], refs[first], labels


def places(all_pairs: Integers, all_refs: Integers, pairs: Integers, refs: Integers) -> Integers:
    """For each key, the first of the sorted rows that is not below it."""
    low, high = np.searchsorted(all_pairs, pairs, "left"), np.searchsorted(all_pairs, pairs, "right")
    searching = np.flatnonzero(low < high)
    while searching.size:
        middle = (low[searching] + high[searching]) >> 1
        below = all_refs[middle] < refs[searching]
        low[searching[below]] = middle[below] + 1
        high[searching[~below]] = middle[~below]
        searching = searching[low[searching] < high[searching]]
    return low


def spans(starts: Integers, ends: Integers) -> Integers:
    """All of the rows from each start up to its end."""
    lengths = ends - starts
    return np.asarray(np.arange(lengths.sum()) + np.repeat(starts - (lengths.cumsum() - lengths), lengths))
