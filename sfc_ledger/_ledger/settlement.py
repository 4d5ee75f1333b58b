"""Counterparties' legs: netted per counterparty and account, sent to their ranks, and turned into changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from .amounts import ROOM, Integers, extremes, peak
from .balances import Change
from .journal import Batch
from .roster import Roster


def net_legs(batches: Iterable[Batch]) -> Integers:
    """Rows of account, counterparty and units, with one row for each account and counterparty."""
    by_account: dict[int, list[tuple[Batch, int]]] = defaultdict(list)
    for batch in batches:
        for account, times in batch.rule.counterparty.effects if batch.rule.counterparty else ():
            by_account[account].append((batch, times))
    rows = [np.empty((0, 3), np.int64)]
    for account, legs in by_account.items():
        fits = sum(abs(times) * batch.peak * len(batch.units) for batch, times in legs) < ROOM
        agents, units = (np.concatenate(column) for column in zip(*_spell_out(legs, fits), strict=True))
        if fits:  # legs whose sum might wrap travel one by one, for their owner to add exactly
            agents, units = _net(agents, units)
        rows.append(np.column_stack([np.full(len(agents), account), agents, units]))
    return np.concatenate(rows)


def _spell_out(legs: list[tuple[Batch, int]], may_add: bool) -> Iterator[tuple[Integers, Integers]]:
    for batch, times in legs:
        assert batch.counterparty is not None
        units = batch.units.sum(keepdims=True) if may_add and batch.counterparty.ndim == 0 else batch.units
        leg = np.full(len(units), batch.counterparty, np.int64), units if times > 0 else -units
        yield from [leg] * abs(times)


def _net(agents: Integers, units: Integers) -> tuple[Integers, Integers]:
    lowest, highest = extremes(agents)
    if highest - lowest <= 8 * len(agents):  # dense enough to do without sorting
        distinct, positions = np.arange(lowest, highest + 1), agents - lowest
    else:
        distinct, positions = np.unique(agents, return_inverse=True)
    net = np.zeros(len(distinct), np.int64)
    np.add.at(net, positions, units)
    return distinct[net != 0], net[net != 0]


def changes_from(legs: Integers, roster: Roster) -> list[Change]:
    changes = []
    for account in np.flatnonzero(np.bincount(legs[:, 0])).tolist():
        chosen = legs[:, 0] == account
        units = legs[chosen, 2]
        changes.append(Change(account, roster.slots(legs[chosen, 1]), units, 1, peak(units)))
    return changes
