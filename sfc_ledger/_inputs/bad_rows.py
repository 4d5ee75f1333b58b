"""Collecting the bad rows of a file, so that one error reports them all, and a fault that repeats only once."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError

MAX_REPORTED = 50
_MAX_EXAMPLES = 6
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_PARTICULARS = re.compile(rf"{_QUOTED}|-?\d[\d.,]*")


@dataclass
class _Fault:
    """The rows that are wrong in one way: how many they are, and the line and the words of the earliest few."""

    column: str | None
    count: int = 0
    examples: list[tuple[int, str]] = field(default_factory=list)

    def describe(self, unit: str) -> str:
        (line, words), *others = self.examples
        place = f"{unit} {line}" if self.column is None else f'{unit} {line}, column "{self.column}"'
        if not others:
            return f"{place}: {words}"
        places = [f"{unit} {line}{_subject(other) * (_subject(other) != _subject(words))}" for line, other in others]
        listing = ", ".join(places) + (", …" if self.count > len(self.examples) else ".")
        return f"{place}: {words}\n    This fault is in {self.count:,} rows. The others: {listing}"


class BadRows:
    """The faults found so far in one file. `unit` is "line" for text, and "row" for a table that has no lines.

    Two faults of a column are the same if their words differ only in numbers and quoted text.
    """

    def __init__(self, source: object, unit: str = "line") -> None:
        self.source = source
        self.unit = unit
        self._faults: dict[tuple[str | None, str], _Fault] = {}
        self._is_bad = np.zeros(0, bool)  # by line

    def __len__(self) -> int:
        return int(np.count_nonzero(self._is_bad))

    @property
    def full(self) -> bool:
        return len(self._faults) > MAX_REPORTED

    def add(self, line: int, fault: str, column: str | None = None) -> None:
        self.add_all(np.array([line]), lambda _: fault, column)

    def add_where(
        self,
        bad: NDArray[np.bool_],
        lines: NDArray[np.int64],
        describe: Callable[[int], str],
        column: str | None,
    ) -> None:
        """Add the rows of a mask, which share a fault, in the words that `describe` gives for a position."""
        positions = np.flatnonzero(bad)
        self.add_all(lines[positions], lambda row: describe(int(positions[row])), column)

    def add_all(
        self,
        lines: NDArray[np.int64],
        describe: Callable[[int], str],
        column: str | None,
        *,
        same_as: str | None = None,
    ) -> None:
        """Add rows that share a fault. `same_as` names it, where its words do not tell which others are the same."""
        if not len(lines):
            return
        examples = [(int(lines[row]), describe(int(row))) for row in np.argsort(lines, kind="stable")[:_MAX_EXAMPLES]]
        words = same_as if same_as is not None else _PARTICULARS.sub("", examples[0][1])
        fault = self._faults.setdefault((column, words), _Fault(column))
        fault.count += len(lines)
        fault.examples = sorted(fault.examples + examples)[:_MAX_EXAMPLES]
        if (last := int(lines.max())) >= len(self._is_bad):
            self._is_bad = np.pad(self._is_bad, (0, 2 * last + 1 - len(self._is_bad)))
        self._is_bad[lines] = True

    def raise_if_full(self) -> None:
        if self.full:
            self.raise_if_any()

    def raise_if_any(self) -> None:
        earliest = sorted(self._faults.values(), key=lambda fault: fault.examples[0][0])[:MAX_REPORTED]
        faults, rows = [fault.describe(self.unit) for fault in earliest], len(self)
        if len(faults) == rows == 1:
            raise InputError(f"{self.source}, {faults[0]}")
        if self.full:
            heading = f"{self.source} has more than {MAX_REPORTED} different faults. The first are:"
        else:
            heading = f"{self.source} has {rows:,} bad row{'s' if rows > 1 else ''}:"
        if faults:
            raise InputError("\n  ".join([heading, *faults]))


def _subject(fault: str) -> str:
    """The cell or the name that a fault speaks of, in brackets."""
    return f" ({match[0]})" if (match := re.search(_QUOTED, fault)) else ""


_AS_JSON = json.JSONEncoder(ensure_ascii=False)


def quoted(cell: object, width: int = 60) -> str:
    """A user's text for a message: in quotes, cut short, and with control characters spelled out."""
    text = str(cell)
    return _AS_JSON.encode(text if len(text) <= width else f"{text[:width]}…")
