"""What a rank stores about a period that closes: its journal, balances, positions and banks, and their sums.

A small economy's period is only kept as a snapshot, and many are made into tables together, since each call to numpy
takes longer than the work in it.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple, cast

import numpy as np

from ..._run.batches import RecordBatch, Values
from ..._run.manifest import terms_table
from ..agents.banks import NO_BANK
from ..agents.registry import ActiveAgents
from ..amounts import AnyIntegers, Integers, Mask, peak
from ..book import terms
from ..book.batches import batches_of
from ..book.book import Book
from ..book.flows import FlowsByKind, SectorSums, sector_sums, sectors_of_party
from ..book.records import Holders, PositionChanges, PositionRows
from ..splitting import Exact, sums_by

_FEW_BALANCES = 20_000  # which wait in a snapshot
_MANY_BALANCES = 400_000  # beyond which accounts are read one by one, where they lie

Tables = Iterator[tuple[str, RecordBatch]]  # batches, each with the name of its table


class Snapshot(NamedTuple):
    """What is yet to be made into tables."""

    period: int
    buffered: Integers  # the journal's short posts, as a `RowBuffer` has them
    flows: FlowsByKind  # of its other posts
    active: ActiveAgents
    accounts: tuple[int, ...]  # none for a large economy, whose balances are in tables already
    balances: Integers  # by account and agent
    rates: Mapping[int, int]  # by currency

    @property
    def size(self) -> int:
        return len(self.buffered) + self.balances.size


class Closer:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._rules = book.rules
        self._registry = book.registry
        self._sector_names = np.array([*self._rules.sectors, None], object)  # the last is for NO_SECTOR
        self._account_names = np.array(self._rules.account_names, object)
        self._currency_names = np.array(self._rules.currencies or [None], object)
        self._kind_names = np.array([rule.name for rule in self._rules.by_code], object)

    def close(self, period: int, tables: dict[str, list[RecordBatch]]) -> Snapshot:
        """Close the book's period. What is not added to `tables` is in the snapshot."""
        book, active = self._book, self._registry.active
        accounts = book.accounts_in_use()
        rows: list[tuple[str, RecordBatch]] = []
        are_few = len(accounts) * len(active.agents) <= _FEW_BALANCES
        are_sparse = not are_few and self._rules.currency_count > 1  # most agents hold nothing in most currencies
        if are_few:
            balances = book.active_units_table()
        else:
            rows += () if are_sparse else self._many_balances(period, accounts, active)
            accounts, balances = (), np.empty(0, np.int64)

        rates = book.rates.by_currency
        if self._registry.rank == 0:
            rows += self._rates(period, rates)
        closed = book.close_period(with_holders=are_sparse)
        rows += self._sparse_balances(period, closed.holders, rates)
        rows += [("journal", batch.to_record_batch(period)) for batch in closed.journal.batches]
        for account, changes in closed.positions.items():
            rows += self._positions(period, account, changes)
        for account, slots in closed.new_banks.items():
            rows += self._banks(period, account, slots)
        for table, batch in rows:
            tables[table].append(batch)
        return Snapshot(period, closed.journal.buffered, closed.journal.flows, active, accounts, balances, rates)

    def tabulate(self, snapshots: Sequence[Snapshot]) -> Tables:
        yield "flows", self._flows_of_batches(snapshots)
        yield from self._buffered_rows(snapshots)
        for _, group in groupby(snapshots, lambda snapshot: (id(snapshot.active), snapshot.accounts)):
            alike = list(group)
            periods = np.array([snapshot.period for snapshot in alike])
            balances = np.array([snapshot.balances for snapshot in alike])
            yield from self._balances(
                periods, alike[0].accounts, balances, alike[0].active, [one.rates for one in alike]
            )

    def _currencies_of(self, indices: int | Integers) -> Values:
        """Of accounts, or of kinds' codes. A chart without currencies stores no such column."""
        return cast(Values, self._currency_names[indices % self._rules.currency_count])

    def _rates(self, period: int, rates: Mapping[int, int]) -> Tables:
        for currency, name in enumerate(self._rules.currencies):
            if currency in rates:
                yield "rates", RecordBatch(1, {"period": period, "currency": name, "rate": rates[currency]})

    # The journal

    def _flows_of_batches(self, snapshots: Sequence[Snapshot]) -> RecordBatch:
        rows = [(one.period, *key, units) for one in snapshots for key, units in one.flows.items()]
        table = np.array(rows, object).reshape(-1, 5)  # of Python's integers, since a sum may not fit 64 bits
        period, kind, sector, counterparty_sector = table[:, :4].astype(np.int64).T
        return self._flows(kind, SectorSums(period, sector, counterparty_sector, table[:, 4]))

    def _buffered_rows(self, snapshots: Sequence[Snapshot]) -> Tables:
        registry = self._registry
        periods = np.repeat([one.period for one in snapshots], [len(one.buffered) for one in snapshots])
        for batch, rows in batches_of(self._rules, np.concatenate([one.buffered for one in snapshots])):
            yield "journal", batch.to_record_batch(periods[rows])
            sectors = sectors_of_party(registry, batch.agent), sectors_of_party(registry, batch.counterparty)
            sums = sector_sums(len(registry.sectors), periods[rows], *sectors, batch.units)
            yield "flows", self._flows(np.full(len(sums.period), batch.rule.code), sums)

    def _flows(self, kinds: Integers, sums: SectorSums) -> RecordBatch:
        columns = {
            "period": sums.period,
            "rank": self._registry.rank,
            "kind": self._kind_names[kinds],
            "sector": self._sector_names[sums.sector],
            "counterparty_sector": self._sector_names[sums.counterparty_sector],
            "amount": sums.units,
            "currency": self._currencies_of(kinds),
        }
        return RecordBatch(len(kinds), columns)

    # Balances

    def _many_balances(self, period: int, accounts: tuple[int, ...], active: ActiveAgents) -> Tables:
        periods, rates = np.array([period]), [self._book.rates.by_currency]
        if len(accounts) * len(active.agents) <= _MANY_BALANCES:
            yield from self._balances(periods, accounts, self._book.active_units_table()[np.newaxis], active, rates)
        else:
            for account in accounts:
                yield from self._balances(
                    periods, [account], self._book.active_units(account).reshape(1, 1, -1), active, rates
                )

    def _balances(
        self,
        periods: Integers,
        accounts: Sequence[int],
        balances: Integers,
        active: ActiveAgents,
        rates: Sequence[Mapping[int, int]],
    ) -> Tables:
        """`balances` are by period, account and agent, and may end before the agents do. Zeros are not stored."""
        if not balances.size:
            return
        is_stock = np.array(accounts) < self._rules.stock_count
        for place in np.flatnonzero(is_stock).tolist():
            own = balances[:, place].ravel()
            held = np.flatnonzero(own != 0)
            when, who = np.divmod(held, balances.shape[2]) if len(periods) > 1 else (0, held)
            columns = {"period": periods[when], "agent": active.agents[who], "balance": own[held]}
            yield "balances", RecordBatch(len(held), self._account_columns(accounts[place]) | columns)

        totals, has_holder = _totals_by_sector(balances, active, len(self._rules.sectors))
        yield "totals", self._totals(periods, accounts, totals, has_holder, rates)

    def _sparse_balances(self, period: int, holders: list[Holders], rates: Mapping[int, int]) -> Tables:
        if not holders:
            return
        registry, sector_count = self._registry, len(self._rules.sectors)
        totals, has_holder = (
            np.zeros((1, len(holders), sector_count), object),
            np.zeros((1, len(holders), sector_count), bool),
        )
        for place, (account, slots, units) in enumerate(holders):
            agents = registry.agents_in(slots)
            sectors, sums = _summed_stretches(registry.sectors_of(agents), units)
            totals[0, place] = sums_by(sums, sectors, sector_count).tolist()
            if account < self._rules.stock_count:
                has_holder[0, place].put(sectors, True)
                columns = {"period": period, "agent": agents.astype(np.int32), "balance": units}
                yield "balances", RecordBatch(len(units), self._account_columns(account) | columns)
        yield "totals", self._totals(np.array([period]), [one.account for one in holders], totals, has_holder, [rates])

    def _totals(
        self,
        periods: Integers,
        accounts: Sequence[int],
        totals: Exact,
        has_holder: Mask,
        rates: Sequence[Mapping[int, int]],
    ) -> RecordBatch:
        """The arrays are by period, account and sector. A stock that anyone holds has a row, even if its total is 0."""
        is_stock = np.array(accounts) < self._rules.stock_count
        when, which, sector = stored = np.nonzero((totals != 0) | (has_holder & is_stock[:, np.newaxis]))
        columns = {
            "period": periods[when],
            "rank": self._registry.rank,
            "sector": self._sector_names[sector],
            "account": self._account_names[np.array(accounts)[which]],
            "total": totals[stored],
        }
        if self._rules.currencies:
            currencies = np.array(accounts)[which] % self._rules.currency_count
            held_rates = [
                rates[one][currency] for one, currency in zip(when.tolist(), currencies.tolist(), strict=True)
            ]
            columns |= {"currency": self._currencies_of(currencies), "rate": np.array(held_rates, np.int64)}
        return RecordBatch(len(sector), columns)

    def _account_columns(self, account: int) -> dict[str, Values]:
        return {"account": self._rules.account_names[account], "currency": self._currencies_of(account)}

    # Positions and banks, of which a period stores only what it has changed

    def _positions(self, period: int, account: int, changes: PositionChanges) -> Tables:
        name, (moved, described) = self._rules.account_names[account], changes
        if moved.size:
            values = {"account": name, "amount": moved.units, "quantity": moved.quantity}
            yield "positions", RecordBatch(moved.size, self._keys(period, account, moved) | values)
        if described.size and described.terms:
            types = self._book.term_types(account)
            given = {term: terms.with_nones(column, types[term]) for term, column in described.terms.items()}
            yield terms_table(name), RecordBatch(described.size, self._keys(period, account, described) | given)

    def _keys(self, period: int, account: int, positions: PositionRows) -> dict[str, Values]:
        return {
            "period": period,
            "agent": positions.agent.astype(np.int32),
            "counterparty": None if self._rules.is_real(account) else positions.counterparty.astype(np.int32),
            "ref": positions.ref,
            **({"currency": self._currencies_of(account)} if self._rules.currencies else {}),
        }

    def _banks(self, period: int, account: int, slots: Integers) -> Tables:
        if not slots.size:
            return
        agents, banks = self._registry.agents_in(slots), self._book.bank_register(account).bank_of[slots]
        has_bank = banks != NO_BANK
        for chosen, column in ((agents[has_bank], banks[has_bank]), (agents[~has_bank], None)):
            columns = {"period": period, **self._account_columns(account), "agent": chosen, "bank": column}
            yield "banks", RecordBatch(len(chosen), columns)


def _summed_stretches(sectors: AnyIntegers, units: Integers) -> tuple[Integers, Integers]:
    """Fewer rows with the same total for each sector, since its agents mostly come in long stretches."""
    could_wrap = peak(units) * len(units) >= 2**63
    if could_wrap or not len(units):
        return sectors.astype(np.int64), units
    starts = np.concatenate([[0], (sectors[1:] != sectors[:-1]).nonzero()[0] + 1])
    return sectors[starts].astype(np.int64), np.add.reduceat(units, starts)


def _totals_by_sector(balances: Integers, active: ActiveAgents, sector_count: int) -> tuple[Exact, Mask]:
    """By period, account and sector: the total, and whether any agent has a balance.

    A sector's agents mostly come in long stretches. Each stretch is summed, and then the stretches by sector.
    """
    period_count, account_count, agent_count = balances.shape
    shape, flat = (period_count, account_count, sector_count), balances.reshape(-1)
    stretch_starts = active.starts[active.starts < agent_count]
    lines = np.arange(period_count * account_count)[:, np.newaxis]  # one for each period and account
    starts = (lines * agent_count + stretch_starts).ravel()
    cells = (lines * sector_count + active.sectors[: len(stretch_starts)]).ravel()

    peaks = np.maximum(np.maximum.reduceat(flat, starts), -np.minimum.reduceat(flat, starts))
    bounds = peaks * np.diff(starts, append=flat.size).astype(float)
    bound = bounds.reshape(len(lines), -1).sum(axis=1).max()
    if bound < 2**62:
        sums = np.add.reduceat(flat, starts)
    else:
        high_halves = np.add.reduceat(flat >> 32, starts).astype(object)
        low_halves = np.add.reduceat(flat & 0xFFFF_FFFF, starts).astype(object)
        sums = high_halves * 2**32 + low_halves

    totals, has_holder = np.zeros(shape, sums.dtype), np.zeros(shape, bool)
    np.add.at(totals.reshape(-1), cells, sums)
    has_holder.reshape(-1)[cells[peaks != 0]] = True
    return totals, has_holder
