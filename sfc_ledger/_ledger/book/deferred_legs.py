"""The counterparties' legs of deferred posts, netted for sending to their ranks."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from ..amounts import LIMIT, Integers, extremes
from .batches import JournalBatch

ACCOUNT, OWNER, UNITS = range(3)  # the columns of a table of legs
_FEW_LEGS = 1_000


def net_legs(batches: Iterable[JournalBatch]) -> Integers:
    """A table of legs, with one row for each account and counterparty.

    Legs whose sum might reach 10^18 travel one by one instead, since the posting loop takes no larger amount.
    """
    legs_by_account: dict[int, list[tuple[Integers, Integers]]] = defaultdict(list)
    bounds: Counter[int] = Counter()  # by account, a size that no sum exceeds
    for batch in batches:
        if batch.rule.counterparty:
            owners, units = _legs_of(batch)
            for account, times in batch.rule.counterparty.effects:
                legs_by_account[account] += [(owners, units if times > 0 else -units)] * abs(times)
                bounds[account] += abs(times) * batch.peak * len(batch.units)

    tables = [np.empty((0, 3), np.int64)]
    for account, legs in legs_by_account.items():
        owners = np.concatenate([owners for owners, _ in legs])
        units = np.concatenate([units for _, units in legs])
        if _can_be_netted(units, bounds[account]):
            owners, units = _netted(owners, units)
        tables.append(np.column_stack([np.full(len(owners), account), owners, units]))
    return np.concatenate(tables)


def _can_be_netted(units: Integers, bound: int) -> bool:
    return bound < LIMIT or bool(np.abs(units).sum(dtype=float) < LIMIT / 2)  # half, since floats round


def _legs_of(batch: JournalBatch) -> tuple[Integers, Integers]:
    """Netted here, where that is safe and worth it, so that it is done once for all of the accounts."""
    assert batch.counterparty is not None
    owners, units = batch.counterparty.astype(np.int64), batch.units
    if not _can_be_netted(units, batch.peak * len(units)):
        return np.broadcast_to(owners, units.shape), units
    if owners.ndim == 0:
        return owners.reshape(1), units.sum(keepdims=True)
    return _netted(owners, units) if len(units) > _FEW_LEGS else (owners, units)


def _netted(owners: Integers, units: Integers) -> tuple[Integers, Integers]:
    lowest, highest = extremes(owners)
    if highest - lowest <= 8 * len(owners):  # dense enough to do without sorting
        distinct, labels = np.arange(lowest, highest + 1), owners - lowest
    else:
        distinct, labels = np.unique(owners, return_inverse=True)
    net = np.zeros(len(distinct), np.int64)
    np.add.at(net, labels, units)
    nonzero = np.flatnonzero(net != 0)
    return distinct[nonzero], net[nonzero]
