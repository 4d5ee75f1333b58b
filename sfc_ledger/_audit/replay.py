"""A quick way to clear periods for the two audits that look at every agent.

SQL has to hash tens of millions of rows to find that all is well. Adding the journal into an array takes a fraction of
that time, and is exact but for a gap of a whole multiple of 2**64 units, far beyond any balance. It can
only clear periods: at any doubt the views run, and they make the findings.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .._chart.legs import legs_of, with_reserved
from .._chart.parts import STOCK_TYPES
from .._errors import LedgerError
from .._run.columns import read_batches, to_numpy
from .._run.manifest import Manifest, StoredFile
from .._run.store import Store

CLEARED_AUDITS = ("audit_balances", "audit_agents")
_MOST_CELLS, _CELLS_A_ROW = 20_000_000, 8  # periods × accounts × agents; beyond both the array is too sparse to pay


class _DoubtError(Exception):
    pass


def cleared_windows(store: Store, manifest: Manifest, windows: list[tuple[int, int]]) -> set[tuple[int, int]]:
    """Those of the runs of periods in which CLEARED_AUDITS would find nothing."""
    cleared, replay = set(), None
    for window in windows:
        try:
            replay = replay or _Replay(store, manifest)
            replay.require_sound(*window)
        except (_DoubtError, LedgerError, pa.ArrowException, OSError, LookupError, TypeError, ValueError):
            continue  # a damaged file can fail in many ways
        cleared.add(window)
    return cleared


def _require(condition: Any) -> None:
    if not condition:
        raise _DoubtError


class _Replay:
    def __init__(self, store: Store, manifest: Manifest) -> None:
        self._store, self._manifest = store, manifest
        accounts, kinds = with_reserved(manifest.chart.accounts, manifest.chart.kinds)
        stocks = [name for name, account in accounts.items() if account.type in STOCK_TYPES]
        self._stocks = {name: place for place, name in enumerate(stocks)}
        self._legs = {name: list(legs_of(kind, accounts)) for name, kind in kinds.items()}
        count = sum(file.rows for file in manifest.files_of("agents"))
        self._entered, self._retired = self._periods_of("agents", count), self._periods_of("retirements", count)

    def _periods_of(self, table: str, count: int) -> NDArray[np.int64]:
        """By agent, the period of its one row in the table, or else a period that never comes."""
        periods, rows = np.full(count, 2**31), 0
        for file in self._manifest.files_of(table):
            for batch in read_batches(self._store.read(file.path), columns=["period", "agent"]):
                agents = self._values(batch, "agent")
                _require((agents >= 0).all())
                periods[agents], rows = self._values(batch, "period"), rows + len(agents)
        _require(np.count_nonzero(periods < 2**31) == rows)
        return periods

    def require_sound(self, first: int, last: int) -> None:
        shape = (len(self._stocks), last - first + 1, len(self._entered))
        rows = sum(file.rows for file in self._files("journal", first, last))
        _require(np.prod(shape, dtype=float) <= max(_MOST_CELLS, _CELLS_A_ROW * rows))
        gaps = np.zeros(shape, np.int64).reshape(shape[0], shape[1] * shape[2])
        steady = (self._entered < max(first, 1)) & (self._retired > last)
        for kind, periods, batch in self._rows("journal", "kind", ["counterparty", "amount"], first, last):
            parties = {leg.party for leg in self._legs[kind]}
            _require("counterparty" in parties or batch["counterparty"].null_count == batch.num_rows)
            starts, amounts = (periods - first) * shape[2], self._values(batch, "amount")
            for party in parties:
                cells = starts + self._living(batch, party, periods, periods, steady)
                for leg in self._legs[kind]:
                    if leg.party == party and leg.account in self._stocks:
                        (np.add if leg.sign > 0 else np.subtract).at(gaps[self._stocks[leg.account]], cells, amounts)
        for sign, lag in ((np.subtract, 0), (np.add, 1)):  # a balance closes its period, and opens the next
            for account, periods, batch in self._rows("balances", "account", ["balance"], first - lag, last - lag):
                cells = (periods + lag - first) * shape[2] + self._living(batch, "agent", periods, periods + 1, steady)
                sign.at(gaps[self._stocks[account]], cells, self._values(batch, "balance"))
        _require(not gaps.any())

    def _files(self, table: str, first: int, last: int) -> list[StoredFile]:
        return [
            file for file in self._manifest.files_of(table) if file.first_period <= last and file.last_period >= first
        ]

    def _living(self, batch: Any, party: str, since: Any, until: Any, steady: NDArray[np.bool_]) -> NDArray[Any]:
        agents = self._values(batch, party)
        lowest, highest = agents.min(), agents.max()
        _require(0 <= lowest <= highest < len(steady))
        if not (
            steady[lowest : highest + 1].all() if highest - lowest < 64 * len(agents) else steady.take(agents).all()
        ):
            _require(((self._entered[agents] <= since) & (until <= self._retired[agents])).all())
        return agents

    def _values(self, batch: Any, name: str) -> NDArray[Any]:
        column = batch[name]
        is_money = pa.types.is_decimal(column.type) and column.type.precision == 18
        _require(column.type.scale == self._manifest.chart.decimals if is_money else column.type == pa.int32())
        _require(len(column) and is_money == (name in ("amount", "balance")) and not column.null_count)
        return to_numpy(column) if is_money or name == "period" else to_numpy(column).astype(np.intp)

    def _rows(self, table: str, label: str, more: list[str], first: int, last: int) -> Iterator[tuple[str, Any, Any]]:
        """The rows of these periods, in batches of one label each, with their period or periods."""
        for file in self._files(table, first, last):
            for batch in read_batches(self._store.read(file.path), [label], ["period", label, "agent", *more]):
                _require(not batch[label].null_count)
                periods, codes = self._values(batch, "period"), to_numpy(batch[label].indices)
                names, lowest, highest = batch[label].dictionary.to_pylist(), periods.min(), periods.max()
                if highest < first or lowest > last:
                    continue
                if lowest == highest and codes.min() == codes.max():
                    yield names[codes[0]], int(lowest), batch
                    continue
                within = (first <= periods) & (periods <= last)
                for code, name in enumerate(names):
                    if (rows := np.flatnonzero(within & (codes == code))).size:
                        whole = rows[-1] - rows[0] + 1 == rows.size
                        part = batch.slice(rows[0], rows.size) if whole else batch.take(rows)
                        yield name, (periods[rows[0] : rows[-1] + 1] if whole else periods[rows]).astype(np.intp), part
