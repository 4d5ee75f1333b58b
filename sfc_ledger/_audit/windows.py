"""Taking a long run some periods at a time, so that an audit's memory does not grow with it."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .._run.manifest import Manifest

WINDOW_ROWS = 1_000_000  # of the journal and the balances


class Window(NamedTuple):
    """The periods from `first` to `last`, both included."""

    first: int
    last: int

    @property
    def periods(self) -> range:
        return range(self.first, self.last + 1)


def windows_of(manifest: Manifest) -> Iterator[Window]:
    """Windows that end where files end, hold about WINDOW_ROWS rows each, and cover the run."""
    rows_ending_in: Counter[int] = Counter()
    for file in manifest.files_of("journal") + manifest.files_of("balances"):
        rows_ending_in[file.last_period] += file.rows
    last_period = manifest.periods - 1
    first = rows = 0
    for period in sorted(rows_ending_in):
        rows += rows_ending_in[period]
        if rows >= WINDOW_ROWS and period < last_period:
            yield Window(first, period)
            first, rows = period + 1, 0
    yield Window(first, last_period)
