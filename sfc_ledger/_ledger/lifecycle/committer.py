"""When closed periods go to disk, and how the ranks commit them together.

Each rank writes its own files, in a second thread while the model goes on. Then rank 0 replaces the manifest.
"""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from ..._run.batches import RecordBatch
from ..._run.listing import ManifestWriter
from ..._run.manifest import Declared, Manifest, StoredFile
from ..._run.pending import PendingFile
from ..._run.segments import PeriodData, SegmentWriter, Tabulate
from ..._run.store import Folder, Memory, Store
from ..mpi.communicator import Communicator

SEGMENT_ROWS = 2_000_000  # a rank's rows, of all tables, that fill a commit
SHORTEST_WAIT, LONGEST_WAIT = 1.0, 60.0  # seconds between commits, where rows come slowly
WAIT_SHARE = 1 / 30  # of the time so far: a long run loses little of its work, and still has few files
_THREAD_NAME = "sfc-ledger-writer"


class _Job(NamedTuple):
    """The files of one commit, being written in the background."""

    pending: list[PendingFile]
    periods: int  # closed when it began
    declared: Declared

    def done(self) -> bool:
        return all(file.future.done() for file in self.pending)

    def files(self) -> list[StoredFile]:
        """Rather than wait for the thread, take over what it has not begun, from the far end."""
        return [file.take_over() for file in reversed(self.pending)][::-1]


class Committer:
    def __init__(self, store: Store, manifest: Manifest, communicator: Communicator, tabulate: Tabulate) -> None:
        self.store, self.manifest, self._communicator = store, manifest, communicator
        self.open = PeriodData(manifest.periods, manifest.declared())
        self.cut_short = False  # a commit failed and took its periods with it, so a later one would leave a gap
        self._waiting: list[PeriodData] = []
        self._waiting_rows = 0
        self._job: _Job | None = None
        self._writer = SegmentWriter(store, communicator.rank, manifest.chart, tabulate, manifest.has_flows)
        self._listing = ManifestWriter(store, manifest, writes=communicator.rank == 0)
        self._thread = ThreadPoolExecutor(1, _THREAD_NAME)
        self._began = self._last_start = time.monotonic()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_thread": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _thread=ThreadPoolExecutor(1, _THREAD_NAME))

    def open_period(self) -> int:
        return self.open.period

    def wait_for_thread(self) -> None:
        wait([file.future for file in [*self.open.spills, *(self._job.pending if self._job else ())]])

    def spill(self, batches: list[RecordBatch]) -> None:
        """Write part of a large open period now, to bound memory. It is committed with its period."""
        wait([file.future for file in self.open.spills])
        types = self.manifest.columns_of("journal")
        write = partial(self._writer.write_table, "journal", batches, types, *[self.open.period] * 2)
        self.open.spills.append(PendingFile(self._thread, write))

    def drop_spills(self) -> None:
        for spill in self.open.spills:
            if not spill.future.exception():
                self.store.remove(spill.result().path)
        self.open.spills.clear()

    def close_period(self) -> None:
        """Collective. Take over the open period, and commit if enough rows or time have gone by on any rank."""
        self._waiting.append(self.open)
        self._waiting_rows += self.open.rows()
        self.open = PeriodData(self.open.period + 1, self.open.declared)
        reports = self._communicator.each("close_period", self._progress)
        if len(self._waiting) > 1:
            self._waiting[-2].state = {}  # only the latest is saved, and now all ranks have a later one
        full, overdue, writing = (any(flags) for flags in zip(*reports, strict=True))
        if overdue:
            self.commit()
        elif full or (self._job and not writing):
            with self._committing():
                self._finish_job()
                if full:
                    pending = [PendingFile(self._thread, task) for task in self._writer.tasks(self._take_waiting())]
                    self._job = _Job(pending, self.open.period, self.open.declared)

    @contextmanager
    def _committing(self) -> Iterator[None]:
        self.cut_short = True
        yield
        self.cut_short = False

    def _progress(self) -> tuple[bool, bool, bool]:
        now = time.monotonic()
        allowed = min(max(SHORTEST_WAIT, (now - self._began) * WAIT_SHARE), LONGEST_WAIT)
        overdue = isinstance(self.store, Folder) and now - self._last_start > allowed
        full = self._waiting_rows >= SEGMENT_ROWS or bool(self._waiting[-1].spills)
        return full, overdue, self._job is not None and not self._job.done()

    def _take_waiting(self) -> list[PeriodData]:
        periods, self._waiting, self._waiting_rows = self._waiting, [], 0
        self._last_start = time.monotonic()
        return periods

    def _finish_job(self) -> None:
        if job := self._job:
            self._job = None
            self._publish(self._communicator.each("commit", job.files), job.periods, job.declared)

    def commit(self, *, queries: bool = False, finished: bool = False) -> None:
        """Collective. Commit every closed period now.

        Nothing of the open period is kept, but for its stored `queries` and figures, and a finished run's agents.
        """
        periods = min(
            self._communicator.each("commit", lambda: self.open.period)
        )  # they differ if a rank failed in closing
        with self._committing():
            self._finish_job()
            closed = [data for data in self._take_waiting() if data.period < periods]
            declared, latest = closed[-1].declared if closed else self.manifest.declared(), self.open.declared
            if queries:
                declared = declared._replace(views=latest.views, audits=latest.audits, figures=latest.figures)
            last = [self.open] if finished else []
            files = self._communicator.each("commit", lambda: self._writer.write(closed) + self._writer.write(last))
            self._publish(files, periods, latest if finished else declared, finished)

    def rescue(self) -> None:
        """Collective. After a failure, commit the closed periods, unless a commit is what failed."""
        self.drop_spills()
        if not any(self._communicator.each("commit", lambda: self.cut_short)):
            self.commit()

    def _publish(
        self, files_by_rank: list[list[StoredFile]], periods: int, declared: Declared, finished: bool = False
    ) -> None:
        manifest, files = self.manifest, [file for files in files_by_rank for file in files]
        manifest.declare(declared)
        outdated = self._listing.add(files, replace_state=periods > manifest.periods)
        manifest.periods = periods
        self._share_state_in_memory(files)
        self._communicator.each("commit", lambda: self._replace_manifest(outdated, finished))

    def _share_state_in_memory(self, files: list[StoredFile]) -> None:
        """A rank reads its agents' state from every rank's file, and without a folder it has only its own."""
        store, communicator, state = self.store, self._communicator, [file for file in files if file.is_state]
        if state and isinstance(store, Memory) and communicator.size > 1:
            own = {file.path: store.read(file.path) for file in state if file.rank == communicator.rank}
            for shared in communicator.each("commit", lambda: own):
                store.files.update(shared)

    def _replace_manifest(self, outdated: list[str], finished: bool) -> None:
        if outdated:
            self._listing.write()  # still unfinished, so a crash may leave the old state
            for path in outdated if self._communicator.rank == 0 or isinstance(self.store, Memory) else ():
                self.store.remove(path)
        self.manifest.finished = finished
        if finished or not outdated:
            self._listing.write()

    def release(self) -> None:
        try:
            self._thread.shutdown()
        finally:
            self.store.unlock()


class Forgetter(Committer):
    """For a branch without history."""

    def spill(self, batches: list[RecordBatch]) -> None:
        pass

    def close_period(self) -> None:
        self.open = PeriodData(self.open.period + 1, self.open.declared)

    def commit(self, *, queries: bool = False, finished: bool = False) -> None:
        pass
