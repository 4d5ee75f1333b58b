"""A file that a second thread is to write."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from .manifest import StoredFile


class PendingFile:
    """A copy or a pickle of one waits for the file, and holds only the result."""

    def __init__(self, thread: ThreadPoolExecutor, write: Callable[[], StoredFile]) -> None:
        self._write: Callable[[], StoredFile] | None = write
        self.future = thread.submit(self._write_once)

    def _write_once(self) -> StoredFile:
        write, self._write = self._write, None  # so that its rows are freed once they are written
        assert write is not None
        return write()

    def result(self) -> StoredFile:
        return self.future.result()

    def take_over(self) -> StoredFile:
        """The file, written here and now if the thread has not begun it."""
        return self._write_once() if self.future.cancel() else self.result()

    def __getstate__(self) -> StoredFile:
        return self.result()

    def __setstate__(self, file: StoredFile) -> None:
        self.future = Future()
        self.future.set_result(file)
