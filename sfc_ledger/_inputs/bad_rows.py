"""Collecting the bad rows of a file, so that one error reports them all."""

import json
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError

MAX_REPORTED = 50


class BadRows:
    """The faults found so far in one file. `unit` is "line" for text, and "row" for a table that has no lines."""

    def __init__(self, source: object, unit: str = "line") -> None:
        self.source = source
        self.unit = unit
        self._faults: dict[int, list[str]] = {}

    def __len__(self) -> int:
        return len(self._faults)

    @property
    def full(self) -> bool:
        return len(self) > MAX_REPORTED

    def add(self, line: int, fault: str, column: str | None = None) -> None:
        place = f"{self.unit} {line}" if column is None else f'{self.unit} {line}, column "{column}"'
        self._faults.setdefault(int(line), []).append(f"{place}: {fault}")

    def add_where(
        self, bad: NDArray[np.bool_], lines: NDArray[np.int64], describe: Callable[[int], str], column: str | None
    ) -> None:
        """Add the rows of a mask, in words that `describe` gives for a position, but no more than can be reported."""
        for position in np.flatnonzero(bad)[: MAX_REPORTED + 1]:
            self.add(lines[position], describe(int(position)), column)

    def raise_if_full(self) -> None:
        if self.full:
            self.raise_if_any()

    def raise_if_any(self) -> None:
        faults = [fault for line in sorted(self._faults)[:MAX_REPORTED] for fault in self._faults[line]]
        if len(faults) == 1:
            raise InputError(f"{self.source}, {faults[0]}")
        if self.full:
            heading = f"{self.source} has more than {MAX_REPORTED} bad rows. The first are:"
        else:
            heading = f"{self.source} has {len(self)} bad row{'s' if len(self) > 1 else ''}:"
        if faults:
            raise InputError("\n  ".join([heading, *faults]))


def quoted(cell: object, width: int = 60) -> str:
    """A user's text for a message: in quotes, cut short, and with control characters spelled out."""
    text = str(cell)
    return json.dumps(text if len(text) <= width else f"{text[:width]}…", ensure_ascii=False)
