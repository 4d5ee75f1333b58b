"""What a rank stores about a period that closes: its transactions and their sums, and its balances and theirs.

A small economy's period is only noted, and many are made into tables together, since each call to numpy takes longer
than the work in it.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._run.columns import Piece
from .amounts import Integers
from .bookkeeper import Bookkeeper
from .flows import NO_SECTOR, Tally, summed
from .journal import ROW_WIDTH, sorted_rows
from .roster import Active

_FEW_BALANCES = 20_000

Tables = Iterator[tuple[str, Piece]]


class Note(NamedTuple):
    period: int
    rows: "array[int]"  # single posts
    tally: Tally  # of the others
    active: Active
    accounts: tuple[int, ...]
    balances: Integers  # by account and agent. A large economy's have no account

    @property
    def size(self) -> int:
        return len(self.rows) // ROW_WIDTH + self.balances.size


class Closer:
    def __init__(self, keeper: Bookkeeper) -> None:
        self._keeper, self._rules, self._roster = keeper, keeper.rules, keeper.roster
        self._sectors = np.array([*self._rules.sectors, None], object)
        self._accounts = np.array(self._rules.accounts, object)
        self._kinds = np.array([rule.name for rule in self._rules.by_code], object)

    def close(self, period: int, tables: dict[str, list[Piece]]) -> Note:
        """Empty the open journal, and start the flows at 0. What is not added to `tables` is in the note."""
        keeper, active, first_flow = self._keeper, self._roster.active, self._rules.stock_count
        rows = keeper.balances.rows
        tables["journal"] = [batch.piece(period) for batch in keeper.take_journal()]
        if len(rows) * len(active.agents) <= _FEW_BALANCES:
            slots = active.below(self._roster.count)
            accounts, balances = tuple(rows), np.array([row[slots] for row in rows.values()], np.int64)
            for account in accounts:
                if account >= first_flow:
                    rows[account][slots] = 0
        else:
            accounts, balances = (), np.empty(0, np.int64)
            for account, slots in keeper.balances.in_use():
                for table, piece in self._balances(
                    np.array([period]), [account], rows[account][slots][None, None], active
                ):
                    tables[table].append(piece)
                    if table == "totals" and account >= first_flow:
                        rows[account][slots] = 0
        return Note(period, keeper.journal.take_rows(), keeper.journal.take_tally(), active, accounts, balances)

    def forget(self) -> None:
        """Close a period of which nothing is kept."""
        self._keeper.clear_journal()
        for account, slots in self._keeper.balances.in_use():
            if account >= self._rules.stock_count:
                self._keeper.balances.rows[account][slots] = 0

    def tabulate(self, notes: Sequence[Note]) -> Tables:
        yield from self._journal(notes)
        for _, group in groupby(notes, lambda note: (id(note.active), note.accounts)):
            alike = list(group)
            periods, balances = np.array([note.period for note in alike]), np.array([note.balances for note in alike])
            yield from self._balances(periods, alike[0].accounts, balances, alike[0].active)

    def _journal(self, notes: Sequence[Note]) -> Tables:
        sectors_of = self._roster.sectors_of
        periods = np.repeat([note.period for note in notes], [len(note.rows) // ROW_WIDTH for note in notes])
        flows = [(note.period, *key, units) for note in notes for key, (units, _) in note.tally.items()]
        yield "flows", self._flows(*np.array(flows, object).reshape(-1, 5).T)
        for batch, places in sorted_rows(self._rules, b"".join(note.rows for note in notes)):
            yield "journal", batch.piece(periods[places])
            theirs = NO_SECTOR if batch.counterparty is None else sectors_of(batch.counterparty)
            period, *sums = summed(self._roster, periods[places], sectors_of(batch.agent), theirs, batch.units)
            yield "flows", self._flows(period, np.full(len(period), batch.rule.code), *sums)

    def _flows(self, *columns: NDArray[Any]) -> Piece:
        period, kind, sector, other = (column.astype(np.int64) for column in columns[:4])
        names = {
            "kind": self._kinds[kind],
            "sector": self._sectors[sector],
            "counterparty_sector": self._sectors[other],
        }
        return Piece(len(period), {"period": period, "rank": self._roster.rank, **names, "amount": columns[4]})

    def _balances(self, periods: Integers, accounts: Sequence[int], balances: Integers, active: Active) -> Tables:
        """`balances` are by period, account and agent, and may end before the agents do. Nothing comes of all zeros."""
        if not balances.size:
            return
        totals, held = self._by_sector(balances, active)
        for place, account in enumerate(accounts):
            if account >= self._rules.stock_count:
                continue
            own = balances[:, place].ravel()
            cells = np.flatnonzero(own != 0)
            when, who = np.divmod(cells, balances.shape[2]) if len(periods) > 1 else (0, cells)
            columns = {"period": periods[when], "agent": active.agents[who], "balance": own[cells]}
            yield "balances", Piece(len(cells), {"account": self._accounts[account], **columns})
        if held.any():
            is_stock = np.array(accounts)[:, None] < self._rules.stock_count
            when, which, sector = chosen = np.nonzero((totals != 0) | (held & is_stock))
            names = {"sector": self._sectors[sector], "account": self._accounts[np.array(accounts)[which]]}
            columns = {"period": periods[when], "rank": self._roster.rank, **names, "total": totals[chosen]}
            yield "totals", Piece(len(when), columns)

    def _by_sector(self, balances: Integers, active: Active) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """Each sector's total, and whether any of its agents has a balance. They mostly come in long stretches."""
        starts = active.starts[active.starts < balances.shape[2]]
        peaks = np.maximum(
            np.maximum.reduceat(balances, starts, axis=2), -np.minimum.reduceat(balances, starts, axis=2)
        )
        if (peaks @ np.diff(starts, append=balances.shape[2]).astype(float)).max() < 2**62:
            sums = np.add.reduceat(balances, starts, axis=2)
        else:
            high, low = (np.add.reduceat(half, starts, axis=2).astype(object) for half in np.divmod(balances, 2**32))
            sums = high * 2**32 + low
        shape, sectors = (len(self._rules.sectors), *balances.shape[1::-1]), active.sectors[: len(starts)]
        totals, held = np.zeros(shape, sums.dtype), np.zeros(shape, np.int64)
        np.add.at(totals, sectors, sums.T)
        np.maximum.at(held, sectors, peaks.T)
        return totals.T, held.T > 0
