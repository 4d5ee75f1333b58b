"""The journal summed by kind and by the two parties' sectors, as it is posted."""

from typing import NamedTuple

import numpy as np

from ..agents.registry import AgentRegistry
from ..amounts import AnyIntegers, Integers, exact_sum, extremes
from ..splitting import Exact, sums_by

NO_SECTOR = -1  # of an internal kind's counterparty
Flows = dict[tuple[int, int], int]  # minor units, by the sectors of the agent and the counterparty
FlowsByKind = dict[tuple[int, int, int], int]  # the same, with the kind's code first


class SectorSums(NamedTuple):
    """A row for each period and pair of sectors that occurs."""

    period: Integers
    sector: Integers
    counterparty_sector: Integers
    units: Exact


def add_flows(total: FlowsByKind, kind_code: int, flows: Flows) -> None:
    for (sector, counterparty_sector), units in flows.items():
        key = kind_code, sector, counterparty_sector
        total[key] = total.get(key, 0) + units


def sectors_of_party(registry: AgentRegistry, agents: AnyIntegers | None) -> int | AnyIntegers:
    """One sector if all of the agents share it, or else each one's."""
    if agents is None:
        return NO_SECTOR
    sectors = registry.sectors_of(agents)
    first, last = extremes(sectors)
    return first if first == last else sectors


def flows_of(
    sector_count: int, sectors: int | AnyIntegers, counterparty_sectors: int | AnyIntegers, units: Integers, peak: int
) -> Flows:
    """No amount is larger in size than `peak`."""
    if isinstance(sectors, int) and isinstance(counterparty_sectors, int):
        return {(sectors, counterparty_sectors): exact_sum(units, peak)}
    sums = sector_sums(sector_count, 0, sectors, counterparty_sectors, units)
    pairs = zip(sums.sector.tolist(), sums.counterparty_sector.tolist(), strict=True)
    return dict(zip(pairs, sums.units.tolist(), strict=True))


def sector_sums(
    sector_count: int,
    periods: int | Integers,
    sectors: int | AnyIntegers,
    counterparty_sectors: int | AnyIntegers,
    units: Integers,
) -> SectorSums:
    width = sector_count + 1  # with NO_SECTOR
    numbered = (np.asarray(periods, np.int64) * width + sectors) * width + counterparty_sectors + 1
    groups = np.broadcast_to(np.asarray(numbered, np.int64), units.shape)
    lowest, highest = extremes(groups)
    if highest - lowest <= 8 * len(groups) + 1024:  # dense enough to do without sorting
        labels = groups - lowest
        present = np.flatnonzero(np.bincount(labels))
        distinct, totals = present + lowest, sums_by(units, labels, highest - lowest + 1)[present]
    else:
        distinct, labels = np.unique(groups, return_inverse=True)
        totals = sums_by(units, labels, len(distinct))
    return SectorSums(distinct // width**2, distinct // width % width, distinct % width - 1, totals)
