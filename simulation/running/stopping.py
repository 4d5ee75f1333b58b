"""Ctrl-C, SIGTERM and SIGUSR1, as a wish to stop that all ranks honour at the end of the same month."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Open MPI answers the first two by killing its ranks within a second, but passes the third on. Windows lacks it.
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGUSR1") if hasattr(signal, name)]


class Stopped(KeyboardInterrupt):
    """The run was stopped on request, and its closed months are saved."""


@contextmanager
def stop_requests(*, patient: bool) -> Iterator[list[int]]:
    """A list that gathers the signals. A second Ctrl-C interrupts at once, unless `patient`: launchers repeat them."""
    received: list[int] = []

    def note(number: int, _frame: object) -> None:
        if received and number == signal.SIGINT and not patient:
            raise KeyboardInterrupt
        received.append(number)

    numbers = _SIGNALS if threading.current_thread() is threading.main_thread() else []
    earlier = {number: signal.signal(number, note) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler or signal.SIG_DFL)
