"""Positions, terms and banks on disk: each period stores what it changed, and `reopen` plays those changes back."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._run.batches import RecordBatch
from ..._run.columns import by_label, is_present, to_numpy
from ..._run.manifest import Manifest, terms_table
from ..._run.store import Store
from ..amounts import Integers
from ..bookkeeper import Bookkeeper
from ..restoring import stored_batches
from . import keys, terms
from .banks import NO_BANK
from .table import ABSENT, DESCRIBED, MOVED, PositionTable


def closing_changes(keeper: Bookkeeper, period: int) -> Iterator[tuple[str, RecordBatch]]:
    """The rows to store, by table. From here on the period counts as closed."""
    for account, table in keeper.register.tables.items():
        name, real = keeper.rules.accounts[account], keeper.rules.is_real(account)
        marked = np.flatnonzero(table.marks)
        if (rows := marked[table.marks[marked] & MOVED > 0]).size:
            values = {"account": name, "amount": table.units[rows], "quantity": table.quantities[rows]}
            yield "positions", RecordBatch(len(rows), _key_columns(table, rows, period, real) | values)
        if (rows := marked[(table.marks[marked] & DESCRIBED > 0) & table.is_open(marked)]).size and table.terms:
            given = {term: terms.with_nones(column[rows], table.types[term]) for term, column in table.terms.items()}
            yield terms_table(name), RecordBatch(len(rows), _key_columns(table, rows, period, real) | given)
        keeper.register.close_period(account, bool(marked.size))
    for register in keeper.banks.values():
        slots = register.close_period()
        banks = register.bank_of[slots]
        for chosen, column in ((banks != NO_BANK, banks[banks != NO_BANK]), (banks == NO_BANK, None)):
            if chosen.any():
                agents = keeper.roster.agents_in(slots[chosen])
                yield (
                    "banks",
                    RecordBatch(
                        len(agents), {"period": period, "account": register.name, "agent": agents, "bank": column}
                    ),
                )


def _key_columns(table: PositionTable, rows: Integers, period: int, real: bool) -> dict[str, Any]:
    agents, others = (party.astype(np.int32) for party in keys.parties_of(table.pairs[rows]))
    return {"period": period, "agent": agents, "counterparty": None if real else others, "ref": table.refs[rows]}


def restore(keeper: Bookkeeper, store: Store, manifest: Manifest) -> None:
    _restore_amounts(keeper, store, manifest)
    for account, table in keeper.register.tables.items():
        name = keeper.rules.accounts[account]
        table.retype(manifest.terms.get(name, {}))
        for batch in stored_batches(store, manifest, terms_table(name)):
            _restore_terms(table, batch)
        keeper.register.close_period(account, True)
    _restore_banks(keeper, store, manifest)


def _keys_of(batch: Any) -> tuple[Integers, Integers]:
    others = np.where(is_present(batch["counterparty"]), to_numpy(batch["counterparty"]), keys.NOBODY)
    return keys.pairs_of(to_numpy(batch["agent"]), others), to_numpy(batch["ref"])


def _restore_amounts(keeper: Bookkeeper, store: Store, manifest: Manifest) -> None:
    for batch in stored_batches(store, manifest, "positions", ("account",)):
        (pairs, refs), accounts = _keys_of(batch), by_label(batch["account"], keeper.rules.account_index)
        own = keeper.roster.owns(to_numpy(batch["agent"]))
        for account in np.unique(accounts[own]).tolist():
            table, chosen = keeper.register.tables[account], own & (accounts == account)
            rows, labels = table.rows_for(pairs[chosen], refs[chosen])
            table.units[rows[labels]] = to_numpy(batch["amount"])[chosen]  # of several for one key, the last stands
            table.quantities[rows[labels]] = to_numpy(batch["quantity"])[chosen]
            table.tidy()


def _restore_terms(table: PositionTable, batch: Any) -> None:
    rows = table.find(*_keys_of(batch))
    found = rows != ABSENT
    table.clear_terms(rows[found])
    for name, column in table.terms.items():
        if name in batch.schema.names:
            missing = np.array(terms.MISSING[table.types[name]], column.dtype)
            values = np.full(len(rows), missing)
            values[is_present(batch[name])] = to_numpy(batch[name].drop_null())
            column[rows[found]] = values[found]


def _restore_banks(keeper: Bookkeeper, store: Store, manifest: Manifest) -> None:
    roster = keeper.roster
    bank_of = {account: np.full(roster.slot_count, NO_BANK) for account in keeper.banks}
    banks = {account: np.empty(0, np.int64) for account in keeper.banks}
    for batch in stored_batches(store, manifest, "banks", ("account",)):
        agents, accounts = to_numpy(batch["agent"]), by_label(batch["account"], keeper.rules.account_index)
        named = np.where(is_present(batch["bank"]), to_numpy(batch["bank"]), NO_BANK)
        for account in np.unique(accounts).tolist():
            own = (accounts == account) & roster.owns(agents)
            bank_of[account][roster.slots(agents[own])] = named[own]
            banks[account] = np.union1d(banks[account], agents[(accounts == account) & (agents == named)])
    for account, register in keeper.banks.items():
        register.restore(bank_of[account], banks[account][~roster.has_retired(banks[account])])
