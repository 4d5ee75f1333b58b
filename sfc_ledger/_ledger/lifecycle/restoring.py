"""Loading what a run stored with its last commit: agents, balances, positions, banks and the model's state.

Each period stores what it changed of positions, terms and banks, so those are played back from the start.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import groupby

import numpy as np
import pyarrow as pa

from ..._chart.currencies import RATE_LIMIT, RATE_SCALE
from ..._errors import DamagedRunError, InputError, UnknownNameError, suggest
from ..._run.columns import by_label, is_present, read_batches, to_numpy
from ..._run.manifest import STATE, Manifest, StoredFile, terms_table
from ..._run.store import Store
from ..agents.banks import NO_BANK
from ..agents.registry import NO_HEIR, AgentRegistry
from ..amounts import Array, Integers, Mask
from ..book import terms
from ..book.book import Book
from ..book.keys import NOBODY
from ..book.rates import BASE
from ..book.records import PositionRows
from ..book.replay import PositionReplay

Columns = dict[str, Array]


class Restorer:
    """Fills an empty book with all agents, and with what this rank's had at the end of the last period.

    A run does not store where its agents lived. They are dealt in turn, unless `ranks` has each one's rank.
    """

    def __init__(self, book: Book, store: Store, manifest: Manifest, ranks: Integers | None) -> None:
        self._ranks = ranks
        self._book = book
        self._rules = book.rules
        self._registry = book.registry
        self._store = store
        self._manifest = manifest

    def restore(self) -> None:
        self._restore_agents()
        self._restore_rates()
        self._restore_balances()
        self._restore_positions()
        self._restore_banks()
        self._book.open_period()

    def _batches(self, table: str, labels: tuple[str, ...] = (), since: int = 0) -> Iterator[pa.RecordBatch]:
        for file in self._manifest.files_of(table):
            if file.last_period >= since:
                yield from self._read(file, labels)

    def _read(self, file: StoredFile, labels: tuple[str, ...]) -> Iterator[pa.RecordBatch]:
        if self._rules.currencies and file.table != "retirements":
            labels += ("own_currency" if file.table == "agents" else "currency",)
        return read_batches(self._store.read(file.path), labels)

    def _currencies(self, batch: pa.RecordBatch, column: str = "currency") -> Integers:
        if not self._rules.currencies:
            return np.zeros(batch.num_rows, np.int64)
        return by_label(batch[column], {name: number for number, name in enumerate(self._rules.currencies)})

    def _accounts(self, batch: pa.RecordBatch) -> Integers:
        return np.asarray(by_label(batch["account"], self._rules.account_index) + self._currencies(batch))

    def _restore_rates(self) -> None:
        last = self._manifest.periods - 1
        for batch in self._batches("rates", since=last):
            is_last = to_numpy(batch["period"]) == last
            currencies, rates = self._currencies(batch)[is_last], to_numpy(batch["rate"])[is_last]
            if ((rates <= 0) | (rates >= RATE_LIMIT) | ((currencies == BASE) & (rates != RATE_SCALE))).any():
                raise DamagedRunError("the run's last period has an impossible rate. `sfc-ledger audit` lists it.")
            self._book.rates.update(dict(zip(currencies.tolist(), rates.tolist(), strict=True)))

    def _restore_agents(self) -> None:
        sectors = np.full(sum(file.rows for file in self._manifest.files_of("agents")), -1, np.int16)
        currencies = np.zeros(len(sectors), np.uint8)
        sector_index = {name: index for index, name in enumerate(self._rules.sectors)}
        for batch in self._batches("agents", ("sector",)):
            sectors.put(to_numpy(batch["agent"]), by_label(batch["sector"], sector_index), mode="clip")
            currencies.put(to_numpy(batch["agent"]), self._currencies(batch, "own_currency"), mode="clip")
        if (sectors < 0).any():
            raise DamagedRunError(f"the run's list of agents lacks agent {np.argmin(sectors)}.")
        ranks = None if self._ranks is None else self._ranks[: len(sectors)]
        self._book.add_agents(sectors, len(sectors), currencies, ranks)
        for batch in self._batches("retirements"):
            self._registry.retire(to_numpy(batch["agent"]), _ids(batch["heir"], NO_HEIR))

    def _restore_balances(self) -> None:
        last = self._manifest.periods - 1
        for batch in self._batches("balances", ("account",), since=last):
            agents, balances = to_numpy(batch["agent"]), to_numpy(batch["balance"])
            accounts = self._accounts(batch)
            wanted = self._registry.owns(agents) & (to_numpy(batch["period"]) == last)
            for account in np.unique(accounts[wanted]).tolist():
                chosen = wanted & (accounts == account)
                if self._rules.currency_of(account) not in self._book.rates.by_currency:
                    raise DamagedRunError(f"the run's last period lacks the rate for {self._rules.accounts[account]}.")
                self._book.load_balances(account, agents[chosen], balances[chosen])

    def _restore_positions(self) -> None:
        rules = self._rules
        types = {
            account: self._manifest.terms.get(rules.account_names[account], {}) for account in rules.position_signs
        }
        replays = {account: PositionReplay(rules.is_real(account), types[account]) for account in types}
        for rows in self._oldest_first("positions", self._own_amounts, ("account",)):
            stored = PositionRows(rows["agent"], rows["counterparty"], rows["ref"], rows["units"], rows["quantity"], {})
            for account in np.unique(rows["account"]).tolist():
                replays[account].set_amounts(stored.take(rows["account"] == account))
        for account, replay in replays.items():
            kept = {name: term_type for name, term_type in types[account].items() if term_type != "null"}
            own_terms = partial(self._own_terms, kept, rules.currency_of(account))
            for rows in self._oldest_first(terms_table(rules.account_names[account]), own_terms):
                replay.set_terms(rows["agent"], rows["counterparty"], rows["ref"], {name: rows[name] for name in kept})
            self._book.load_positions(account, replay.open_positions(), types[account])

    def _own_amounts(self, batch: pa.RecordBatch) -> Columns:
        columns = _keys(batch) | {
            "account": self._accounts(batch),
            "units": to_numpy(batch["amount"]),
            "quantity": to_numpy(batch["quantity"]),
        }
        return _take(columns, self._registry.owns(columns["agent"]))

    def _own_terms(self, types: Mapping[str, str], currency: int, batch: pa.RecordBatch) -> Columns:
        columns = _keys(batch) | {name: _term(batch, name, term_type) for name, term_type in types.items()}
        return _take(columns, self._registry.owns(columns["agent"]) & (self._currencies(batch) == currency))

    def _restore_banks(self) -> None:
        registry, cleared = self._registry, self._rules.clearings
        bank_of = {account: np.full(registry.slot_count, NO_BANK) for account in cleared}
        banks = {account: np.empty(0, np.int64) for account in cleared}
        for rows in self._oldest_first("banks", self._own_choices_and_all_banks, ("account",)):
            agents, named, accounts = rows["agent"], rows["bank"], rows["account"]
            for account in np.unique(accounts).tolist():
                own = (accounts == account) & registry.owns(agents)
                bank_of[account][registry.slots(agents[own])] = named[own]
                banks[account] = np.union1d(banks[account], agents[(accounts == account) & (agents == named)])
        for account in cleared:
            living_banks = banks[account][~registry.has_retired(banks[account])]
            self._book.bank_register(account).restore(bank_of[account], living_banks)

    def _own_choices_and_all_banks(self, batch: pa.RecordBatch) -> Columns:
        agents, banks = to_numpy(batch["agent"]), _ids(batch["bank"], NO_BANK)
        accounts = self._accounts(batch)
        columns = {"period": to_numpy(batch["period"]), "agent": agents, "bank": banks, "account": accounts}
        return _take(columns, self._registry.owns(agents) | (agents == banks))

    def _oldest_first(
        self, table: str, wanted: Callable[[pa.RecordBatch], Columns], labels: tuple[str, ...] = ()
    ) -> Iterator[Columns]:
        """The wanted rows, with each agent's in the order of their periods.

        An agent that has moved has rows in several ranks' files of one commit, so those are merged.
        """
        by_first_period = sorted(self._manifest.files_of(table), key=lambda file: file.first_period)
        for _, group in groupby(by_first_period, lambda file: file.first_period):
            files = list(group)
            parts = (wanted(batch) for file in files for batch in self._read(file, labels))
            yield from parts if len(files) == 1 else [_merged_by_period(list(parts))]


def _merged_by_period(parts: list[Columns]) -> Columns:
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return _take(columns, np.argsort(columns["period"], kind="stable"))


def _take(columns: Columns, rows: Integers | Mask) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def _ids(column: pa.Array, if_null: int) -> Integers:
    return np.where(is_present(column), to_numpy(column), if_null)


def _keys(batch: pa.RecordBatch) -> Columns:
    columns = {name: to_numpy(batch[name]) for name in ("period", "agent", "ref")}
    return columns | {"counterparty": _ids(batch["counterparty"], NOBODY)}


def _term(batch: pa.RecordBatch, name: str, term_type: str) -> Array:
    """As the book keeps it. A file from before the term was first given lacks its column."""
    values = np.full(batch.num_rows, terms.MISSING[term_type], terms.DTYPES[term_type])
    if name in batch.schema.names:
        values[is_present(batch[name])] = to_numpy(batch[name].drop_null())
    return values


def read_state(store: Store, manifest: Manifest, registry: AgentRegistry, table: str) -> dict[str, Array]:
    files = manifest.files_of(STATE + table)
    if not files:
        saved = {file.table.removeprefix(STATE) for file in manifest.files if file.table.startswith(STATE)}
        raise UnknownNameError(f'no state "{table}" was saved with the last period. {suggest(table, sorted(saved))}')
    parts: dict[str, list[Array]] = {}
    for file in [file for file in files if file.rows] or files[:1]:
        for batch in read_batches(store.read(file.path)):
            own = registry.owns(to_numpy(batch["agent"])) if "agent" in batch.schema.names else slice(None)
            for name in batch.schema.names:
                column = batch[name]  # numpy has no missing integer, so those with NULLs come back as floats
                values = column.to_numpy(zero_copy_only=False) if column.null_count else to_numpy(column)
                parts.setdefault(name, []).append(values[own])
    if len({len(chunks) for chunks in parts.values()}) > 1:
        raise InputError(f'the ranks saved the state "{table}" with different columns, so its rows do not line up.')
    columns = {name: np.concatenate(chunks) for name, chunks in parts.items()}
    order = np.argsort(columns["agent"], kind="stable") if "agent" in columns else slice(None)
    return {name: column[order] for name, column in columns.items()}
