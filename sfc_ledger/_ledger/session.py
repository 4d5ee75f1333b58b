"""A ledger's life on all ranks together: settling, closing periods, undoing one, and ending."""

import atexit
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from typing import Any, TypeVar

import numpy as np

from .._errors import InputError, LedgerError, UsageError
from .._run.batches import RecordBatch
from .._run.manifest import SERIES, ColumnTypes, Declared, Manifest
from .._run.store import Folder, Memory, Store
from . import restoring, retirement, settlement, starting
from .bookkeeper import Bookkeeper
from .claims import storing
from .claims.inheriting import NO_HEIR
from .closing import Closer
from .committer import Committer, Forgetter
from .own_tables import merged_types, own_piece, require_name
from .ranks import ranks_of
from .roster import Roster
from .rules import Rules
from .settler import Settler
from .team import Team, uninterrupted

T = TypeVar("T")

SPILL_ROWS = 1_000_000  # an open period's journal goes to disk in parts of this size
_INTERRUPTED = "a call was interrupted, so the open period may be half done. Close and reopen the ledger."


class Session:
    def __init__(self, comm: Any, deferred: bool) -> None:
        self.team = Team(ranks_of(comm), self._undo_period, self._end_unfinished)
        self.comm, self.deferred = comm, deferred or comm is not None
        self._opening: list[Any] = []  # the stocks at the start of the open period, where that can be undone
        self.stopped: str | None = None  # why no more can be posted
        self.ended = self._restored = False
        self._closers: list[Callable[[], None]] = [self.team.ranks.release]
        if self.team.size > 1:  # from here on the others wait for this rank
            atexit.register(self._leave_at_exit)

    def create(self, path: str | PathLike[str] | None, manifest: Manifest) -> None:
        with self._starting():
            self._begin(starting.create_store(path, manifest, self.team), manifest)

    def reopen(self, path: str | PathLike[str], settings: Any) -> None:
        with self._starting():
            self._begin(*starting.reopen_store(path, settings, self.team))

    def branch(self, path: str | PathLike[str] | None, settings: Any, history: bool) -> "Session":
        if path is not None and not history:
            raise InputError("a branch without history writes nothing, so it takes no folder.")
        source, manifest = self._committed("branch")
        session = Session(self.comm, self.deferred)
        with session._starting():
            if history:
                session._begin(*starting.copy_store(source, manifest, path, settings, session.team))
            else:
                stores: list[Store] = []
                session.team.each("branch", lambda: stores.append(starting.state_of(source, manifest, settings)))
                session._begin(stores[0], manifest, source)
        return session

    def __getstate__(self) -> dict[str, Any]:
        """For `pickle` and `copy.deepcopy`, which get the open period too."""
        if self.store.path or self.team.size > 1:
            place = f"writes to {self.store.path}" if self.store.path else "is spread over MPI ranks"
            raise UsageError(
                f"this ledger {place}, so it cannot be copied or pickled. ledger.branch() gives an independent ledger "
                "at the last closed period: in memory, or with branch(path) in a new folder."
            )
        if self.keeper.depth:
            raise UsageError("a ledger cannot be copied or pickled inside atomic().")
        self.committer.wait_for_thread()
        return vars(self) | {"comm": None}

    @contextmanager
    def _starting(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.leave(error)
            raise

    def _begin(self, store: Store, manifest: Manifest, source: Store | None = None) -> None:
        """With a `source`, the agents come from there, and no period is kept."""
        self.store, self.manifest, self._has_history = store, manifest, source is None
        self.rules = Rules(manifest.chart)
        self.roster = Roster(self.rules.sectors, self.team.rank, self.team.size)
        self.keeper = Bookkeeper(self.rules, self.roster, self.deferred)
        self._closer = Closer(self.keeper)
        self.committer = (Forgetter if source else Committer)(store, manifest, self.team, self._closer.tabulate)
        self._closers.insert(0, self.committer.release)
        self._agreed_series = manifest.series
        self.settler = Settler(self.team, self.keeper, self.committer)

        def restore() -> None:
            restoring.restore(self.keeper, source or store, manifest)
            storing.restore(self.keeper, source or store, manifest)

        self.team.each("Ledger", restore)
        self._restored = True
        self._remember_opening()
        if store.path and self.team.size == 1:
            atexit.register(self._leave_at_exit)

    @property
    def period(self) -> int:
        return self.committer.open.period

    @property
    def declared(self) -> Declared:
        return self.committer.open.declared

    def declare(self, **changes: Any) -> None:
        self.committer.open.declared = self.declared._replace(**changes)

    def require_running(self) -> None:
        if self.stopped:
            raise UsageError(self.stopped)

    @contextmanager
    def collective(self, call: str) -> Iterator[None]:
        self.require_running()
        if self.keeper.depth:
            raise UsageError(f"{call}() involves every rank and cannot be undone, so it is refused inside atomic().")
        with uninterrupted():
            try:
                yield
            except BaseException as error:
                if self.committer.cut_short and isinstance(error, LedgerError):  # raised on all ranks
                    self._release("the ledger has stopped, because writing failed. Reopen the run to continue.")
                elif self.committer.cut_short or isinstance(error, KeyboardInterrupt | MemoryError):
                    self.stopped = self.stopped or _INTERRUPTED
                raise

    def each(self, call: str, produce: Callable[[], T], arguments: object = None) -> list[T]:
        """A collective call that only reads. Its `arguments` must be equal on all ranks."""
        if not self.deferred:
            return [produce()]
        with self.collective(call):
            results, given = zip(*self.team.each(call, lambda: (produce(), arguments)), strict=True)
        for rank, other in enumerate(given):
            if other != given[0]:
                raise UsageError(f"{call}() got {given[0]!r} on rank 0 and {other!r} on rank {rank}. Give the same.")
        return list(results)

    def tidy_journal(self) -> None:
        """Keep the open journal's memory small. Rows of an atomic group may yet be undone, so they stay."""
        keeper = self.keeper
        if keeper.depth:
            return
        with self.collective("post"):  # no exchange, but it must not be cut in half either
            keeper.journal.batch_rows()
            if keeper.journal.batched_rows >= SPILL_ROWS:
                if unsettled := keeper.unsettled:
                    self.settler.spilled_legs.append(settlement.net_legs(keeper.take_unsettled()))
                self.committer.spill([batch.piece(self.period) for batch in keeper.take_journal()])
                keeper.unsettled = unsettled

    def retire(self, agents: Any, heir: Any) -> None:
        leaving, heirs = retirement.retire(self.settler, agents, heir)
        own, alone = self.roster.owns(leaving), heirs == NO_HEIR
        self._retired.append(leaving)
        for chosen, heir_column in ((own & alone, None), (own & ~alone, heirs[own & ~alone])):
            columns = {"period": self.period, "agent": leaving[chosen], "heir": heir_column}
            self.committer.open.tables["retirements"].append(RecordBatch(int(chosen.sum()), columns))

    def close_period(self, state: Any, call: str = "close_period") -> None:
        data, keeper = self.committer.open, self.keeper

        def prepare() -> dict[str, ColumnTypes]:
            self._keep_state(state)
            return {name: one for name, one in self.declared.series.items() if one != self._agreed_series.get(name)}

        self._agree_on_series(self.team.each(call, prepare))
        self.settler.settle(call)
        if self._has_history:
            data.snapshot = self._closer.close(data.period, data.tables)
        else:
            keeper.clear_journal()
            keeper.balances.restart_flows()
        for table, piece in storing.closing_changes(keeper, data.period):
            data.tables[table].append(piece)
        if terms := {self.rules.accounts[account]: types for account, types in keeper.register.agreed.items() if types}:
            self.declare(terms=terms)
        self._remember_opening()
        self.committer.close_period()

    def _keep_state(self, state: Any) -> None:
        self.committer.open.state = {}
        if state is not None and not isinstance(state, Mapping):
            raise InputError(f"state must be a dict of tables, each a dict of columns; found {state!r:.60}.")
        for name, columns in (state or {}).items():
            require_name(name, "table of state")
            piece, types = own_piece(columns)
            if "agent" in types:
                self._require_own(name, piece.columns["agent"])
            if types and ("agent" in types or self.team.rank == 0):
                self.committer.open.state[name] = piece, {n: "text" if t == "null" else t for n, t in types.items()}

    def _require_own(self, table: str, agents: Any) -> None:
        """If every rank saved every agent's row, each would come back once for each rank."""
        try:
            self.roster.own_slots_of(agents)
        except LedgerError as error:
            raise type(error)(f'in the state "{table}", {error}') from None

    def _agree_on_series(self, changes_by_rank: list[dict[str, ColumnTypes]]) -> None:
        """Any rank may have recorded new columns. A clash is refused now, while it can spoil no closed period."""
        if any(changes_by_rank):
            series = dict(self._agreed_series)
            for changes in changes_by_rank:
                for name, types in changes.items():
                    try:
                        series[name] = merged_types(series.get(name, {}), types)
                    except InputError as error:
                        raise InputError(f'the ranks disagree about the series "{name}": {error}') from None
            self._agreed_series = series
            self.declare(series=series)

    def _remember_opening(self) -> None:
        self._retired: list[Any] = []
        self._successions = self.roster.successions
        self.keeper.amended = False
        self.roster.sift()
        if self.deferred:
            balances = self.keeper.balances
            self._opening.clear()
            stocks = ((account, slots) for account, slots in balances.in_use() if account < self.rules.stock_count)
            self._opening += [(account, slots, balances.rows[account][slots].copy()) for account, slots in stocks]

    def _undo_period(self) -> None:
        """Back to the period's opening balances. Agents added since then stay, as the model holds their ids."""
        balances = self.keeper.balances
        for account, slots in balances.in_use():
            balances.rows[account][slots] = 0
        for opening in self._opening:
            balances.load(*opening)
        self.keeper.clear_journal()
        self.settler.spilled_legs = []
        self.committer.drop_spills()
        self.roster.reinstate(np.concatenate([np.empty(0, np.int64), *self._retired]))
        self._retired, self.keeper.amended, self.roster.successions = [], False, self._successions
        self.keeper.register.undo_period()
        for banks in self.keeper.banks.values():
            banks.undo_period()
        tables = self.committer.open.tables
        for name in set(tables) - {"agents"}:
            del tables[name]
        self.declare(series=self._agreed_series)

    def commit(self, call: str) -> None:
        with self.collective(call):
            self.team.each(call, lambda: None)
            self.committer.commit(queries=True)

    def snapshot(self) -> tuple[Store, Manifest]:
        """The closed periods, for reading. A stored view may name a series or attribute that began in the open one."""
        store, manifest = self._committed("books")
        if not self.ended:
            manifest.declare(self.declared)
        return store, manifest

    def _committed(self, call: str) -> tuple[Store, Manifest]:
        if not self._has_history:
            raise UsageError(f"this ledger is a branch without history, so it has nothing for {call}() to read.")
        if not self.ended:
            with self.collective(call):
                self.commit(call)
                self._pool_memory()
        if isinstance(self.store, Memory):
            return Memory(dict(self.store.files)), self.manifest.copy_of()
        return self.store, self.store.manifest() if self.ended else self.manifest.copy_of()

    def _pool_memory(self) -> None:
        if isinstance(store := self.store, Memory) and self.team.size > 1:
            for files in self.team.each("books", store.files.copy):
                store.files.update(files)  # in place, since the writing thread may be adding one

    def finish(self) -> None:
        with self.collective("close"):
            if any(self.team.each("close", self._period_has_content)):
                self.close_period(None, "close")
            self.committer.commit(finished=True)
            self._pool_memory()
            self._release("the ledger is closed. Ledger.reopen(path) continues a run.")

    def _period_has_content(self) -> bool:
        data, journal = self.committer.open, self.keeper.journal
        posted = journal.batches or journal.rows or data.spills or self.keeper.amended
        return bool(posted or any(name.startswith(SERIES) for name in data.tables))

    def leave(self, cause: BaseException | None) -> None:
        """End early, on this rank's account. The closed periods are kept."""
        if not self.ended:
            with uninterrupted():
                self.team.depart(cause)
        if isinstance(cause, KeyboardInterrupt) and self._restored and isinstance(self.store, Folder):
            with suppress(LedgerError):
                cause.add_note(starting.how_to_continue(self.store))

    def _leave_at_exit(self) -> None:
        with suppress(LedgerError):
            self.leave(getattr(sys, "last_value", None))

    def _end_unfinished(self) -> None:
        try:
            if self._restored:
                self.committer.rescue()
                self._pool_memory()
        finally:
            self._release("the ledger has stopped after an error. Ledger.reopen(path) continues a run.")

    def _release(self, reason: str) -> None:
        if not self.ended:
            self.ended, self.stopped = True, reason
            atexit.unregister(self._leave_at_exit)
            for close in self._closers:
                close()
