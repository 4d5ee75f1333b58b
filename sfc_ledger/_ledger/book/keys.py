"""A position's key is its agent, its counterparty and its ref. These functions sort and compare arrays of keys."""

import numpy as np

from ..amounts import AnyIntegers, Integers

NOBODY = -1  # the counterparty of a real position
_PAIR_SHIFT = 32


def pairs_of(agents: AnyIntegers, counterparties: AnyIntegers | int) -> Integers:
    """One integer for two parties, which sorts by agent and then by counterparty."""
    return np.asarray((np.asarray(agents, np.int64) << _PAIR_SHIFT) + counterparties + 1)


def key_order(pairs: Integers, refs: Integers) -> Integers:
    """A stable sort, which costs one pass where the keys are in order already."""
    order = np.argsort(pairs, kind="stable")
    pairs, refs = pairs[order], refs[order]
    refs_are_out_of_order = ((pairs[1:] == pairs[:-1]) & (refs[1:] < refs[:-1])).any()
    return order[np.lexsort((refs, pairs))] if refs_are_out_of_order else order


def has_repeats(pairs: Integers, refs: Integers) -> bool:
    order = key_order(pairs, refs)
    pairs, refs = pairs[order], refs[order]
    return bool(((pairs[1:] == pairs[:-1]) & (refs[1:] == refs[:-1])).any())
