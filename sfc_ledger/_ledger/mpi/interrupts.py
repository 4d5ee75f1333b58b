"""Keeping Ctrl-C from cutting a commit or a collective call in half."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


def _note_interrupt(_number: int, _frame: FrameType | None) -> None:
    """Put Python's own handler back. That tells `uninterrupted` of this Ctrl-C, and lets a second one through."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back a first Ctrl-C until the block ends. A program's own handler is left alone."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _note_interrupt)
    try:
        yield
    finally:
        was_interrupted = signal.signal(signal.SIGINT, signal.default_int_handler) is not _note_interrupt
        if was_interrupted:
            raise KeyboardInterrupt
