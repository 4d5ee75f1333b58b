"""What stands in for the posting loop on a long column, where no compiler was at hand. It can only accept."""

import numpy as np

from ..agents.registry import AgentRegistry
from ..amounts import LIMIT, ROOM, Integers, extremes, peak
from .columns import LimitedColumn


def add_within_limits(
    column: LimitedColumn, items: Integers, owners: Integers, amounts: Integers, sign: int, registry: AgentRegistry
) -> bool:
    """Add the amounts if that surely breaks no limit. Otherwise change nothing, and leave them to the loop."""
    could_wrap = peak(amounts) * len(amounts) >= ROOM and np.abs(amounts).sum(dtype=float) >= LIMIT
    if could_wrap:
        return False
    is_one_item = items.strides == (0,)
    if is_one_item:
        items, owners, amounts = items[:1], owners[:1], amounts.sum(keepdims=True)

    before = column.array.take(items)
    (np.add if sign > 0 else np.subtract).at(column.array, items, amounts)
    after = column.array.take(items)

    lowest, highest = extremes(after)
    is_accepted = lowest > -LIMIT and highest < LIMIT
    if is_accepted and lowest < 0 and not all(column.may_be_negative):
        statuses = registry.statuses.take(owners[after < 0])
        is_accepted = bool(np.frombuffer(column.may_be_negative, bool).take(statuses).all())
    if is_accepted:
        column.end = max(column.end, int(items.max()) + 1)
    else:
        column.array[items] = before
    return is_accepted
