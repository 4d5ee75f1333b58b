"""The changes of an atomic group that its journal rows do not show, and how to take each back."""

from collections.abc import Callable

Undo = Callable[[], None]


class UndoLog:
    """Groups nest. Outside any group nothing is recorded."""

    def __init__(self) -> None:
        self._entries: list[Undo] = []
        self._group_starts: list[int] = []
        self.is_recording = False

    def begin_group(self) -> None:
        self._group_starts.append(len(self._entries))
        self.is_recording = True

    def record(self, undo: Undo) -> None:
        if self.is_recording:
            self._entries.append(undo)

    def undo_group(self) -> None:
        while len(self._entries) > self._group_starts[-1]:
            self._entries.pop()()

    def end_group(self) -> None:
        self._group_starts.pop()
        if not self._group_starts:
            self._entries.clear()
            self.is_recording = False
