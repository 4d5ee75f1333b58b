"""The journal and the balances summed by sector, as the views `journal_flows` and `summed_balances` give them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .._chart.chart import Chart
from .._run.arrow_tables import to_arrow
from .._run.batches import RecordBatch

_FLOW_TYPES = {"period": "id", "kind": "text", "sector": "text", "counterparty_sector": "text", "amount": "wide_money"}
_BALANCE_TYPES = {"period": "id", "sector": "text", "account": "text", "balance": "wide_money"}

Periods = int | NDArray[np.intp]
Sectors = NDArray[np.int16]  # by their place in the chart
Integers = NDArray[np.int64]


class Sums(NamedTuple):
    """Of some periods. One key may have several rows."""

    journal_flows: pa.Table
    summed_balances: pa.Table


class SectorSums:
    def __init__(self, chart: Chart) -> None:
        self._decimals = chart.decimals
        self._names = np.array([*chart.sectors, None], object)  # the last stands for no counterparty
        self._flows: list[RecordBatch] = []
        self._balances: list[RecordBatch] = []

    def add_flows(self, kind: str, periods: Periods, own: Sectors, theirs: Sectors | None, amounts: Integers) -> None:
        if theirs is None:
            theirs = np.full_like(own, len(self._names) - 1)
        (period, sector, counterparty_sector), totals = _totals_by([periods, own, theirs], amounts)
        names = {"kind": kind, "sector": self._names[sector], "counterparty_sector": self._names[counterparty_sector]}
        self._flows.append(RecordBatch(len(totals), {"period": period, **names, "amount": totals}))

    def add_balances(self, account: str, periods: Periods, sectors: Sectors, balances: Integers) -> None:
        (period, sector), totals = _totals_by([periods, sectors], balances)
        columns = {"period": period, "sector": self._names[sector], "account": account, "balance": totals}
        self._balances.append(RecordBatch(len(totals), columns))

    def tables(self) -> Sums:
        return Sums(
            journal_flows=to_arrow(self._flows, _FLOW_TYPES, self._decimals),
            summed_balances=to_arrow(self._balances, _BALANCE_TYPES, self._decimals),
        )


def _totals_by(keys: list[Periods | Sectors], units: Integers) -> tuple[list[Integers], NDArray[np.object_]]:
    """The distinct rows of some columns of keys, and the exact total of each.

    Rows with the same keys mostly come in long stretches. So those are summed first, and only they are sorted. The high
    and the low 32 bits are summed apart, which cannot overflow.
    """
    starts = _starts_of_stretches(keys, len(units))
    high, low = np.add.reduceat(units >> 32, starts), np.add.reduceat(units & 0xFFFF_FFFF, starts)
    stretch_keys = [np.broadcast_to(column, units.shape)[starts] for column in keys]
    order = np.lexsort(stretch_keys)
    sorted_keys = [column[order] for column in stretch_keys]
    firsts = _starts_of_stretches(list(sorted_keys), len(order))
    high, low = np.add.reduceat(high[order], firsts), np.add.reduceat(low[order], firsts)
    return [column[firsts] for column in sorted_keys], high.astype(object) * 2**32 + low.astype(object)


def _starts_of_stretches(keys: list[Periods | Sectors], rows: int) -> NDArray[np.intp]:
    is_start = np.zeros(rows, bool)
    is_start[0] = True
    for column in keys:
        if isinstance(column, np.ndarray):
            is_start[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(is_start)
