"""Loading what a run stored with its last commit: agents, balances and the model's state."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import DamagedRunError, InputError, UnknownNameError, suggest
from .._run.columns import by_label, is_present, read_batches, to_numpy
from .._run.manifest import STATE, Manifest
from .._run.store import Store
from .bookkeeper import Bookkeeper
from .roster import Roster


def stored_batches(
    store: Store, manifest: Manifest, table: str, labels: tuple[str, ...] = (), since: int = 0
) -> Iterator[Any]:
    for file in manifest.files_of(table):
        if file.last_period >= since:
            yield from read_batches(store.read(file.path), labels=labels)


def restore(keeper: Bookkeeper, store: Store, manifest: Manifest) -> None:
    """Load the agents, and this rank's balances at the end of the last period."""
    roster, rules = keeper.roster, keeper.rules
    sectors = np.full(sum(file.rows for file in manifest.files_of("agents")), -1, np.int16)
    sector_index = {name: index for index, name in enumerate(rules.sectors)}
    for batch in stored_batches(store, manifest, "agents", ("sector",)):
        sectors.put(to_numpy(batch["agent"]), by_label(batch["sector"], sector_index), mode="clip")
    if (sectors < 0).any():
        raise DamagedRunError(f"the run's list of agents lacks agent {np.argmin(sectors)}.")
    roster.add(sectors, len(sectors))
    keeper.balances.make_room()
    for batch in stored_batches(store, manifest, "retirements"):
        roster.retire(to_numpy(batch["agent"]), np.where(is_present(batch["heir"]), to_numpy(batch["heir"]), -1))
    last = manifest.periods - 1
    for batch in stored_batches(store, manifest, "balances", ("account",), since=last):
        agents = to_numpy(batch["agent"])
        own = roster.owns(agents) & (to_numpy(batch["period"]) == last)
        accounts = by_label(batch["account"], rules.account_index)
        for account in np.unique(accounts[own]).tolist():
            chosen = own & (accounts == account)
            keeper.balances.load(account, roster.slots(agents[chosen]), to_numpy(batch["balance"])[chosen])


def read_state(store: Store, manifest: Manifest, roster: Roster, table: str) -> dict[str, NDArray[Any]]:
    files = manifest.files_of(STATE + table)
    if not files:
        saved = {file.table.removeprefix(STATE) for file in manifest.files if file.table.startswith(STATE)}
        raise UnknownNameError(f'no state "{table}" was saved with the last period. {suggest(table, sorted(saved))}')
    parts: dict[str, list[NDArray[Any]]] = {}
    for file in [file for file in files if file.rows] or files[:1]:
        for batch in read_batches(store.read(file.path)):
            own = roster.owns(to_numpy(batch["agent"])) if "agent" in batch.schema.names else slice(None)
            for name in batch.schema.names:
                column = batch[name]  # numpy has no missing integer, so those with NULLs come back as floats
                values = column.to_numpy(zero_copy_only=False) if column.null_count else to_numpy(column)
                parts.setdefault(name, []).append(values[own])
    if len({len(chunks) for chunks in parts.values()}) > 1:
        raise InputError(f'the ranks saved the state "{table}" with different columns, so its rows do not line up.')
    columns = {name: np.concatenate(chunks) for name, chunks in parts.items()}
    order = np.argsort(columns["agent"], kind="stable") if "agent" in columns else slice(None)
    return {name: column[order] for name, column in columns.items()}
