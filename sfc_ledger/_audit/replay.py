"""A quick way through the journal and the balances, for periods in which all is well.

SQL has to hash tens of millions of rows to sum them by sector, and again to find that each agent's balances are right.
Adding the journal into an array takes a fraction of that time, and is exact but for a gap of a whole multiple of 2**64
units, far beyond any balance. The replay can only accept: at any doubt the views run, and they make the findings.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .._chart.legs import legs_of, with_reserved
from .._chart.parts import STOCK_TYPES
from .._errors import LedgerError
from .._run.columns import by_label, read_batches, to_numpy
from .._run.manifest import Manifest, StoredFile
from .._run.store import Store
from .sums import SectorSums, Sums
from .windows import Window

REPLAYED_AUDITS = ("audit_balances", "audit_agents")
_NEVER = 2**31  # a period that no run reaches
# The array has a cell for each account, period and agent. Beyond both of these limits it is too sparse to pay:
_MOST_CELLS = 20_000_000
_MOST_CELLS_A_ROW = 8

Ids = NDArray[np.intp]


class _DoubtError(Exception):
    pass


def _require(condition: object) -> None:
    if not condition:
        raise _DoubtError


def replay(store: Store, manifest: Manifest, windows: list[Window], currency: str | None = None) -> dict[Window, Sums]:
    """The sums of those windows in which REPLAYED_AUDITS would find nothing, in one `currency` if the run has any."""
    sound, agents = {}, None
    for window in windows:
        try:
            agents = agents or _Agents(store, manifest)
            sound[window] = _Replay(store, manifest, agents, window, currency).sums()
        except (_DoubtError, LedgerError, pa.ArrowException, OSError, LookupError, TypeError, ValueError):
            continue  # a damaged file can fail in many ways
    return sound


def _values(batch: pa.RecordBatch, name: str) -> NDArray[Any]:
    _require(not batch[name].null_count)
    return to_numpy(batch[name])


class _Agents:
    """By id: each agent's sector, the period in which it entered, and the one in which it retired."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.count = manifest.rows_of("agents")
        self.sector = np.zeros(self.count, np.int16)
        self.entered = np.full(self.count, _NEVER)
        self.retired = np.full(self.count, _NEVER)
        number_of = {sector: number for number, sector in enumerate(manifest.chart.sectors)}
        for file in manifest.files_of("agents"):
            for batch in read_batches(store.read(file.path), ["sector"], ["period", "agent", "sector"]):
                _require(not batch["sector"].null_count)
                self.entered[self._ids(batch)] = _values(batch, "period")
                self.sector[self._ids(batch)] = by_label(batch["sector"], number_of)
        for file in manifest.files_of("retirements"):
            for batch in read_batches(store.read(file.path), columns=["period", "agent"]):
                self.retired[self._ids(batch)] = _values(batch, "period")
        _require((self.entered < _NEVER).all())
        _require((np.diff(self.entered) >= 0).all())
        _require(np.count_nonzero(self.retired < _NEVER) == manifest.rows_of("retirements"))

    @staticmethod
    def _ids(batch: pa.RecordBatch) -> NDArray[np.int32]:
        ids = _values(batch, "agent")
        _require((ids >= 0).all())
        return ids


class _Rows(NamedTuple):
    """Rows of one kind, or of one account."""

    label: str
    periods: int | Ids  # one for all the rows, or one for each
    batch: pa.RecordBatch


class _Replay:
    """Of one window. Each agent's opening balances, plus its postings, less its closing balances, must leave 0."""

    def __init__(self, store: Store, manifest: Manifest, agents: _Agents, window: Window, currency: str | None) -> None:
        self._currency = currency
        self._store, self._manifest, self._agents, self._window = store, manifest, agents, window
        accounts, kinds = with_reserved(manifest.chart.accounts, manifest.chart.kinds, manifest.chart.currencies)
        self._legs = {name: list(legs_of(kind, accounts)) for name, kind in kinds.items()}
        stocks = [name for name, account in accounts.items() if account.type in STOCK_TYPES]
        cells = len(window.periods) * agents.count
        journal_rows = sum(file.rows for file in self._files("journal", window))
        _require(len(stocks) * cells <= max(_MOST_CELLS, _MOST_CELLS_A_ROW * journal_rows))
        self._gaps = {account: np.zeros(cells, np.int64) for account in stocks}
        self._is_stored = {account: np.zeros(cells, bool) for account in stocks}
        self._lives_throughout = (agents.entered < max(window.first, 1)) & (agents.retired > window.last)
        self._sums = SectorSums(manifest.chart)

    def sums(self) -> Sums:
        window = self._window
        for rows in self._read("balances", "account", ["balance"], Window(window.first - 1, window.last - 1)):
            self._add_opening_balances(rows)
        for rows in self._read("journal", "kind", ["counterparty", "amount"], window):
            self._add_transactions(rows)
        closing_balances = 0
        for rows in self._read("balances", "account", ["balance"], window):
            self._subtract_closing_balances(rows)
            closing_balances += rows.batch.num_rows
        none_is_stored_twice = closing_balances == sum(map(np.count_nonzero, self._is_stored.values()))
        _require(none_is_stored_twice)
        _require(not any(gaps.any() for gaps in self._gaps.values()))
        return self._sums.tables()

    def _add_opening_balances(self, rows: _Rows) -> None:
        agents = self._living(rows, "agent", until=rows.periods + 1)
        np.add.at(self._gaps[rows.label], self._cells(rows.periods + 1, agents), _values(rows.batch, "balance"))

    def _add_transactions(self, rows: _Rows) -> None:
        legs = self._legs[rows.label]
        amounts = np.ascontiguousarray(_values(rows.batch, "amount"))
        parties = {party: self._living(rows, party, until=rows.periods) for party in {leg.party for leg in legs}}
        _require("counterparty" in parties or rows.batch["counterparty"].null_count == rows.batch.num_rows)
        cells = {party: self._cells(rows.periods, agents) for party, agents in parties.items()}
        for leg in legs:
            if leg.account in self._gaps:
                add_or_subtract = np.add if leg.sign > 0 else np.subtract
                add_or_subtract.at(self._gaps[leg.account], cells[leg.party], amounts)
        sectors = {party: self._agents.sector.take(agents) for party, agents in parties.items()}
        self._sums.add_flows(rows.label, rows.periods, sectors["agent"], sectors.get("counterparty"), amounts)

    def _subtract_closing_balances(self, rows: _Rows) -> None:
        agents = self._living(rows, "agent", until=rows.periods + 1)
        cells = self._cells(rows.periods, agents)
        balances = np.ascontiguousarray(_values(rows.batch, "balance"))
        np.subtract.at(self._gaps[rows.label], cells, balances)
        self._is_stored[rows.label][cells] = True
        self._sums.add_balances(rows.label, rows.periods, self._agents.sector.take(agents), balances)

    def _cells(self, periods: int | Ids, agents: Ids) -> Ids:
        if len(self._window.periods) == 1:
            return agents
        return (periods - self._window.first) * self._agents.count + agents

    def _living(self, rows: _Rows, party: str, until: int | Ids) -> Ids:
        """A party's ids. Each must have entered by its row's period, and not have retired before `until`."""
        stored_ids = _values(rows.batch, party)
        lowest, highest = int(stored_ids.min()), int(stored_ids.max())
        _require(lowest >= 0 and highest < self._agents.count)
        ids = stored_ids.astype(np.intp)
        are_close_together = highest - lowest < 64 * len(ids)
        if self._lives_throughout[slice(lowest, highest + 1) if are_close_together else ids].all():
            return ids
        _require((self._agents.entered[ids] <= rows.periods).all())
        _require((self._agents.retired[ids] >= until).all())
        return ids

    def _files(self, table: str, window: Window) -> list[StoredFile]:
        files = self._manifest.files_of(table)
        return [file for file in files if file.first_period <= window.last and file.last_period >= window.first]

    def _read(self, table: str, label: str, more_columns: list[str], window: Window) -> Iterator[_Rows]:
        labels = [label] if self._currency is None else [label, "currency"]
        for file in self._files(table, window):
            data = self._store.read(file.path)
            for batch in read_batches(data, labels=labels, columns=["period", *labels, "agent", *more_columns]):
                if self._currency is not None:
                    batch = _in_currency(batch, self._currency)
                if batch.num_rows:
                    yield from _split_by_label(batch, label, window)


def _in_currency(batch: pa.RecordBatch, currency: str) -> pa.RecordBatch:
    _require(not batch["currency"].null_count)
    is_wanted = np.array([name == currency for name in batch["currency"].dictionary.to_pylist()], bool)
    return batch.take(np.flatnonzero(is_wanted.take(to_numpy(batch["currency"].indices))))


def _split_by_label(batch: pa.RecordBatch, label: str, window: Window) -> Iterator[_Rows]:
    """Those of a batch's rows that lie in the window."""
    _require(not batch[label].null_count)
    periods, codes = _values(batch, "period"), to_numpy(batch[label].indices)
    names = batch[label].dictionary.to_pylist()
    earliest, latest = int(periods.min()), int(periods.max())
    if latest < window.first or earliest > window.last:
        return
    if earliest == latest and codes.min() == codes.max():
        yield _Rows(names[codes[0]], earliest, batch)
        return
    in_window = (periods >= window.first) & (periods <= window.last)
    for code, name in enumerate(names):
        rows = np.flatnonzero(in_window & (codes == code))
        if not len(rows):
            continue
        are_neighbours = rows[-1] - rows[0] + 1 == len(rows)
        part = batch.slice(rows[0], len(rows)) if are_neighbours else batch.take(rows)
        yield _Rows(name, earliest if earliest == latest else to_numpy(part["period"]).astype(np.intp), part)
