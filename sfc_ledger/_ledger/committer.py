"""When closed periods go to disk, and how the ranks commit them together.

Each rank writes its own files, in a second thread while the model goes on. Then rank 0 replaces the manifest.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import numpy as np

from .._run.columns import Piece
from .._run.manifest import STATE, Manifest, StoredFile
from .._run.segments import PeriodData, SegmentWriter
from .._run.store import MANIFEST, Folder, Store
from .team import Team

SEGMENT_ROWS = 2_000_000  # a rank's rows, of all tables, that fill a commit
SHORTEST_WAIT, LONGEST_WAIT = 1.0, 60.0  # seconds between commits, where rows come slowly
WAIT_SHARE = 1 / 30  # of the time so far: a long run loses little of its work, and still has few files


def _keep_freed_memory() -> None:
    """glibc hands freed memory back to the system until it has seen one large block freed, so show it one.

    Otherwise each commit's arrays are paged in afresh, which costs a tenth of a run's time. The block is never touched.
    """
    np.empty(30 * 2**20, np.uint8)


class _Job:
    """The files of one commit, being written in the background."""

    def __init__(self, thread: ThreadPoolExecutor, tasks: list[Callable[[], StoredFile]], periods: int) -> None:
        self.periods = periods  # closed when it began
        self._work = [(task, thread.submit(task)) for task in tasks]

    def done(self) -> bool:
        return all(file.done() for _, file in self._work)

    def files(self) -> list[StoredFile]:
        """Rather than wait for the thread, take over what it has not begun, from the far end."""
        return [task() if file.cancel() else file.result() for task, file in reversed(self._work)][::-1]


class Committer:
    def __init__(self, store: Store, manifest: Manifest, team: Team) -> None:
        self.store, self.manifest, self._team = store, manifest, team
        self.open = PeriodData(manifest.periods)
        self.cut_short = False  # a commit failed and took its periods with it, so a later one would leave a gap
        self._waiting: list[PeriodData] = []
        self._waiting_rows = 0
        self._job: _Job | None = None
        self._writer = SegmentWriter(store, team.rank, manifest)
        self._thread = ThreadPoolExecutor(1, "sfc-ledger-writer")
        self._began = self._last_start = time.monotonic()
        _keep_freed_memory()

    def spill(self, pieces: list[Piece]) -> None:
        """Write part of a large open period now, to bound memory. It is committed with its period."""
        wait(self.open.spills)
        period, types = self.open.period, self.manifest.columns_of("journal")
        self.open.spills.append(self._thread.submit(self._writer.write_table, "journal", pieces, types, period, period))

    def drop_spills(self) -> None:
        for spill in self.open.spills:
            if not spill.exception():
                self.store.remove(spill.result().path)
        self.open.spills.clear()

    def close_period(self) -> None:
        """Collective. Take over the open period, and commit if enough rows or time have gone by on any rank."""
        self._waiting.append(self.open)
        self._waiting_rows += self.open.rows()
        self.open = PeriodData(self.open.period + 1)
        reports = self._team.each("close_period", self._progress)
        if len(self._waiting) > 1:
            self._waiting[-2].state = {}  # only the latest is saved, and now all ranks have a later one
        full, overdue, writing = (any(flags) for flags in zip(*reports, strict=True))
        if overdue:
            self.commit()
        elif full or (self._job and not writing):
            with self._committing():
                self._finish_job()
                if full:
                    self._job = _Job(self._thread, self._writer.tasks(self._take_waiting()), self.open.period)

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
            self._publish(self._team.each("commit", job.files), job.periods)

    def commit(self, finished: bool = False) -> None:
        """Collective. Commit every closed period now. A finished run also keeps the open period's agents."""
        periods = min(self._team.each("commit", lambda: self.open.period))  # they differ if a rank failed in closing

        def write() -> list[StoredFile]:
            closed = [data for data in self._take_waiting() if data.period < periods]
            return self._writer.write(closed) + self._writer.write([self.open] if finished else [])

        with self._committing():
            self._finish_job()
            self._publish(self._team.each("commit", write), periods, finished)

    def rescue(self) -> None:
        """Collective. After a failure, commit the closed periods, unless a commit is what failed."""
        self.drop_spills()
        if not any(self._team.each("commit", lambda: self.cut_short)):
            self.commit()

    def _publish(self, files_by_rank: list[list[StoredFile]], periods: int, finished: bool = False) -> None:
        manifest = self.manifest
        outdated = {file.path for file in manifest.files if file.table.startswith(STATE) and periods > manifest.periods}
        kept = [file for file in manifest.files if file.path not in outdated]
        manifest.files, manifest.periods = kept + [file for files in files_by_rank for file in files], periods
        self._team.each("commit", lambda: self._replace_manifest(outdated, finished))

    def _replace_manifest(self, outdated: set[str], finished: bool) -> None:
        if self._team.rank == 0 and outdated:
            self.store.write(MANIFEST, self.manifest.to_json())  # still unfinished, so a crash may leave the old state
            for path in outdated:
                self.store.remove(path)
        self.manifest.finished = finished
        if self._team.rank == 0 and (finished or not outdated):
            self.store.write(MANIFEST, self.manifest.to_json())

    def release(self) -> None:
        try:
            self._thread.shutdown()
        finally:
            self.store.unlock()
