"""Counterparties' legs: netted per counterparty and account, sent to their ranks, and turned into changes."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from .amounts import LIMIT, ROOM, Integers, Measured, extremes
from .balances import Change
from .journal import Batch
from .roster import Roster

_FEW_LEGS = 1_000


def net_legs(batches: Iterable[Batch]) -> Integers:
    """Rows of account, counterparty and units, with one row for each account and counterparty."""
    by_account: dict[int, list[tuple[Integers, Integers]]] = defaultdict(list)
    weights: Counter[int] = Counter()
    for batch in batches:
        if batch.rule.counterparty:
            (agents, units), weight = _legs_of(batch), batch.peak * len(batch.units)
            for account, times in batch.rule.counterparty.effects:
                by_account[account] += [(agents, units if times > 0 else -units)] * abs(times)
                weights[account] += abs(times) * weight
    rows = [np.empty((0, 3), np.int64)]
    for account, legs in by_account.items():
        agents, units = (np.concatenate(column) for column in zip(*legs, strict=True))
        if weights[account] < ROOM or np.abs(units).sum(dtype=float) < LIMIT:
            agents, units = _net(agents, units)  # legs whose sum might wrap travel one by one, to be added exactly
        rows.append(np.column_stack([np.full(len(agents), account), agents, units]))
    return np.concatenate(rows)


def _legs_of(batch: Batch) -> tuple[Integers, Integers]:
    """Netted here, where that is safe and worth it, so that it is done once for all of the accounts."""
    assert batch.counterparty is not None
    agents, units = batch.counterparty.astype(np.int64), batch.units
    if batch.peak * len(units) >= ROOM:
        return np.broadcast_to(agents, units.shape), units
    if agents.ndim == 0:
        return agents.reshape(1), np.array([sum(batch.flows.values())])
    return _net(agents, units) if len(units) > _FEW_LEGS else (agents, units)


def _net(agents: Integers, units: Integers) -> tuple[Integers, Integers]:
    lowest, highest = extremes(agents)
    if highest - lowest <= 8 * len(agents):  # dense enough to do without sorting
        distinct, positions = np.arange(lowest, highest + 1), agents - lowest
    else:
        distinct, positions = np.unique(agents, return_inverse=True)
    net = np.zeros(len(distinct), np.int64)
    np.add.at(net, positions, units)
    kept = np.flatnonzero(net != 0)
    return distinct[kept], net[kept]


def changes_from(legs: Integers, roster: Roster) -> list[Change]:
    changes = []
    for account in np.flatnonzero(np.bincount(legs[:, 0])).tolist():
        chosen = legs[:, 0] == account
        units = legs[chosen, 2]
        slots = roster.slots(legs[chosen, 1])
        changes.append(Change(account, slots, Measured(units, *extremes(units)), 1, extremes(slots)[1] + 1))
    return changes
