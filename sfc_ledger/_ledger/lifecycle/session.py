"""A ledger's life on all ranks together: settling, closing periods, undoing one, and ending."""

import atexit
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import reduce
from os import PathLike
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError, LedgerError, UsageError
from ..._run.manifest import ColumnTypes, Manifest
from ..._run.store import Folder, Memory, Store
from ..agents.own_currencies import Currencies
from ..agents.registry import AgentRegistry
from ..amounts import Ids, Integers, whole_numbers
from ..book.book import Book
from ..mpi.communicator import Communicator
from ..mpi.interrupts import uninterrupted
from ..mpi.ranks import Comm, ranks_of
from ..operations import moving, retiring
from ..operations.settling import Settler
from ..own_tables import OwnColumns, merged_types
from ..rules import Rules
from . import starting
from .closing import Closer
from .committer import Committer, Forgetter
from .recording import NewAgents, Recorder, SeriesTypes
from .restoring import Restorer
from .starting import Settings

T = TypeVar("T")

_INTERRUPTED = "a call was interrupted, so the open period may be half done. Close and reopen the ledger."


class Session:
    def __init__(self, comm: "Comm | None", deferred: bool) -> None:
        self.communicator = Communicator(ranks_of(comm), self._undo_period, self._end_unfinished)
        self._comm = comm
        self._is_deferred = deferred or comm is not None
        self.stopped: str | None = None  # why no more can be posted
        self.ended = self._restored = False
        self._releases: list[Callable[[], None]] = [self.communicator.ranks.release]
        if self.communicator.size > 1:  # from here on the others wait for this rank
            atexit.register(self._leave_at_exit)

    def create(self, path: str | PathLike[str] | None, manifest: Manifest) -> None:
        with self._starting():
            self._begin(starting.create_store(path, manifest, self.communicator), manifest)

    def reopen(self, path: str | PathLike[str], settings: Settings | None) -> None:
        with self._starting():
            self._begin(*starting.reopen_store(path, settings, self.communicator))

    def branch(self, path: str | PathLike[str] | None, settings: Settings | None, history: bool) -> "Session":
        if path is not None and not history:
            raise InputError("a branch with history=False saves nothing, so do not give it a folder.")
        source, manifest = self._committed("branch")
        session, ranks = Session(self._comm, self._is_deferred), self.book.registry.chosen_ranks()
        with session._starting():
            if history:
                session._begin(
                    *starting.copy_store(source, manifest, path, settings, session.communicator), ranks=ranks
                )
            else:
                stores: list[Store] = []
                session.communicator.each(
                    "branch", lambda: stores.append(starting.state_of(source, manifest, settings))
                )
                session._begin(stores[0], manifest, source, ranks)
        return session

    def __getstate__(self) -> dict[str, object]:
        """For `pickle` and `copy.deepcopy`, which get the open period too."""
        if self.store.path or self.communicator.size > 1:
            place = f"writes to {self.store.path}" if self.store.path else "is spread over MPI ranks"
            raise UsageError(
                f"this ledger {place}, so it cannot be copied or pickled. ledger.branch() gives an independent ledger "
                "at the last closed period: in memory, or with branch(path) in a new folder."
            )
        if self.book.is_in_atomic_group:
            raise UsageError("a ledger cannot be copied or pickled inside atomic().")
        self.committer.wait_for_thread()
        return vars(self) | {"_comm": None}

    @contextmanager
    def _starting(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.leave(error)
            raise

    def _begin(
        self, store: Store, manifest: Manifest, source: Store | None = None, ranks: Integers | None = None
    ) -> None:
        """With a `source`, the agents come from there, and no period is kept. `ranks` says where each lives."""
        self.store, self.manifest, self._has_history = store, manifest, source is None
        rules, communicator = Rules(manifest.chart), self.communicator
        self.book = Book(rules, AgentRegistry(rules.sectors, communicator.rank, communicator.size), self._is_deferred)
        self._closer = Closer(self.book)
        committer_class = Committer if self._has_history else Forgetter
        self.committer = committer_class(store, manifest, communicator, self._closer.tabulate)
        self._releases.insert(0, self.committer.release)
        self.recorder = Recorder(rules, self.book.registry, self.committer)
        self.settler = Settler(communicator, self.book, self.committer.open_period)
        communicator.each("Ledger", Restorer(self.book, source or store, manifest, ranks).restore)
        self._restored = True
        if store.path and self.communicator.size == 1:
            atexit.register(self._leave_at_exit)

    @property
    def period(self) -> int:
        return self.committer.open.period

    def require_running(self) -> None:
        if self.stopped:
            raise UsageError(self.stopped)

    @contextmanager
    def collective(self, call: str) -> Iterator[None]:
        self.require_running()
        if self.book.is_in_atomic_group:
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
        could_be_refused = self.stopped or self.book.is_in_atomic_group or self.communicator.refusal
        if not self._is_deferred or (self.communicator.size == 1 and not could_be_refused):
            return [produce()]
        with self.collective(call):
            results, given = zip(*self.communicator.each(call, lambda: (produce(), arguments)), strict=True)
        for rank, other in enumerate(given):
            if other != given[0]:
                raise UsageError(f"{call}() got {given[0]!r} on rank 0 and {other!r} on rank {rank}. Give the same.")
        return list(results)

    def reading(self, call: str) -> AbstractContextManager[None]:
        """For a collective call of several exchanges that only reads. Without deferral nothing can stand in its way."""
        return self.collective(call) if self._is_deferred else nullcontext()

    def compact_journal_if_large(self) -> None:
        if self.book.needs_compacting:
            with self.collective("post"):  # no exchange, but it must not be cut in half either
                if batches := self.book.compact_journal():
                    self.committer.spill([batch.to_record_batch(self.period) for batch in batches])

    def add_local_agents(
        self, sector: str, keys: Ids, names: ArrayLike | None, attributes: OwnColumns | None, currency: object
    ) -> Integers:
        checked: list[NewAgents] = []

        def check() -> tuple[int, Integers, ColumnTypes, Currencies]:
            own_keys = np.atleast_1d(whole_numbers(keys, "key"))
            index = self.book.rules.sector(sector)
            new = self.recorder.check_new_agents(index, len(own_keys), names, attributes, currency)
            checked.append(new)
            return new.sector, own_keys, new.attribute_types, np.full(len(own_keys), new.currencies)

        heard = self.communicator.each("add_local_agents", check)
        sectors, keys_by_rank, types, currencies_by_rank = zip(*heard, strict=True)
        if len(set(sectors)) > 1:
            raise UsageError("add_local_agents() got different sectors on different ranks. Give the same on all.")
        new = checked[0]._replace(attribute_types=reduce(merged_types, types))
        ranks, places = moving.birth_ranks(keys_by_rank)
        currencies = np.empty(len(ranks), np.uint8)
        currencies[np.concatenate(places)] = np.concatenate(currencies_by_rank)
        own_ids = self.book.add_agents(new.sector, len(ranks), currencies, ranks)[places[self.communicator.rank]]
        self.recorder.record_new_agents(own_ids, new)
        return own_ids

    def retire(self, agents: Ids, heir: Ids | None) -> None:
        self.recorder.record_retirements(*retiring.retire(self.settler, agents, heir))

    def close_period(self, state: Mapping[str, OwnColumns] | None, call: str = "close_period") -> None:
        book, recorder, data = self.book, self.recorder, self.committer.open

        def prepare() -> SeriesTypes:
            recorder.keep_state(state)
            return recorder.changed_series()

        recorder.agree_on_series(self.communicator.each(call, prepare))
        self.settler.settle(call)
        if self._has_history:
            data.snapshot = self._closer.close(data.period, data.tables)
        else:
            book.close_period()
        term_types = {book.rules.account_names[one]: book.term_types(one) for one in book.rules.position_signs}
        recorder.declare_terms({account: types for account, types in term_types.items() if types})
        self.committer.close_period()

    def _undo_period(self) -> None:
        moving.undo_period(self.book, self.communicator)
        self.committer.drop_spills()
        self.recorder.undo_period()

    def commit(self, call: str) -> None:
        with self.collective(call):
            self.communicator.synchronize(call)
            self.committer.commit(queries=True)

    def snapshot(self) -> tuple[Store, Manifest]:
        """The closed periods, for reading. A stored view may name a series or attribute that began in the open one."""
        store, manifest = self._committed("books")
        if not self.ended:
            manifest.declare(self.committer.open.declared)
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
        if isinstance(store := self.store, Memory) and self.communicator.size > 1:
            for files in self.communicator.each("books", store.files.copy):
                store.files.update(files)  # in place, since the writing thread may be adding one

    def finish(self) -> None:
        with self.collective("close"):
            if any(self.communicator.each("close", self._period_has_content)):
                self.close_period(None, "close")
            self.committer.commit(finished=True)
            self._pool_memory()
            self._release("the ledger is closed. Ledger.reopen(path) continues a run.")

    def _period_has_content(self) -> bool:
        return bool(self.book.has_changes or self.committer.open.spills or self.recorder.has_series_rows)

    def leave(self, cause: BaseException | None) -> None:
        """End early, on this rank's account. The closed periods are kept."""
        if not self.ended:
            with uninterrupted():
                self.communicator.depart(cause)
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
            for release in self._releases:
                release()
