"""The journal summed by kind and by the two parties' sectors, as it is posted."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .amounts import Integers, exact_sum, extremes
from .roster import Roster
from .splitting import sums_by

NO_SECTOR = -1  # of an internal kind's counterparty
Flows = dict[tuple[int, int], int]  # minor units, by the sectors of the agent and the counterparty


class Tally(dict[tuple[int, int, int], tuple[int, int]]):
    """By kind and sectors: minor units, and how many batches they are from."""

    def add(self, kind: int, flows: Flows, sign: int = 1) -> None:
        for sectors, units in flows.items():
            total, count = self.pop(key := (kind, *sectors), (0, 0))
            if count + sign:
                self[key] = total + sign * units, count + sign


def flows_of(
    roster: Roster,
    agents: NDArray[Any],
    others: NDArray[Any] | None,
    units: Integers,
    largest: int,
    known: Sequence[Any] = (None, None),
) -> Flows:
    """`known` has each party's sector, where all of its agents are known to share one."""
    own = _sectors(roster, agents) if known[0] is None else known[0]
    theirs = NO_SECTOR if others is None else _sectors(roster, others) if known[1] is None else known[1]
    if type(own) is int and type(theirs) is int:
        return {(own, theirs): exact_sum(units, largest)}
    _, *sectors, totals = (column.tolist() for column in summed(roster, 0, own, theirs, units))
    return dict(zip(zip(*sectors, strict=True), totals, strict=True))


def _sectors(roster: Roster, agents: NDArray[Any]) -> Any:
    first, last = extremes(sectors := roster.sectors_of(agents))
    return first if first == last else sectors


def summed(roster: Roster, periods: Any, own: Any, theirs: Any, units: Integers) -> tuple[NDArray[Any], ...]:
    """Columns of period, sector, counterparty's sector and total, with a row for each of these that occurs."""
    width = len(roster.sectors) + 1
    keys = np.broadcast_to((np.asarray(periods, np.int64) * width + own) * width + theirs + 1, units.shape)
    if np.ndim(periods):
        distinct, labels = np.unique(keys, return_inverse=True)
        totals = sums_by(units, labels, len(distinct))
    else:
        distinct = np.flatnonzero(np.bincount(keys))
        totals = sums_by(units, keys, distinct[-1] + 1)[distinct]
    return distinct // width**2, distinct // width % width, distinct % width - 1, totals
