"""Reading the column of periods, whose meaning is known only once all of it has been seen."""

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._inputs.bad_rows import quoted
from .._inputs.calendar_labels import DAY_FIRST, MONTH_FIRST, moment_of, parts_of
from .._inputs.csv_rows import Rows
from .._inputs.numerals import mask
from .._inputs.period_labels import NO_PERIOD
from .._inputs.table import Table

_NUMERIC = r"^[-+−–—(]?[\d.,'’ ]*([eE][-+]?\d+)?[-)]?$"
_DATE_AND_TIME = r"^(\d+[-/.]\d+[-/.]\d+)[T ]\d\d?:\d\d[\d:.,+ -]*([AaPp][Mm]|Z|UTC)?$"


class PeriodColumn:
    """Each row gets a key: its plain number, or else the number of its label in the order in which they are met.

    Without a `heading`, the file is a mere list, and all of it is period 0.
    """

    def __init__(self, table: Table, heading: str | None) -> None:
        self.keys: dict[str, int] = {}  # by label
        self.first_lines: dict[str | int, int] = {}  # by label or plain number
        self.table, self.heading = table, heading or ""

    def take(self, rows: Rows) -> NDArray[np.int64]:
        if not self.heading:
            self.first_lines.setdefault(0, int(rows.lines[0]))
            return np.zeros(len(rows.lines), np.int64)
        cells = rows.cells[self.heading]
        if pc.all(pc.ascii_is_decimal(cells)).as_py():
            return self._numbers(rows)
        numeric = mask(pc.match_substring_regex(cells, _NUMERIC)) & ~mask(pc.match_substring_regex(cells, r"\..*\."))
        keys = np.zeros(len(cells), np.int64)
        for chosen, read in ((numeric, self._numbers), (~numeric, self._labels)):
            if chosen.any():
                keys[chosen] = read(Rows(rows.lines[chosen], {self.heading: cells.filter(chosen)}))
        return keys

    def _numbers(self, rows: Rows) -> NDArray[np.int64]:
        numbers = self.table.integers(rows, self.heading)
        distinct, firsts = np.unique(numbers.drop_null().to_numpy(), return_index=True)
        lines = rows.lines[mask(numbers.is_valid())][firsts]
        for number, line in zip(distinct.tolist(), lines.tolist(), strict=True):
            self.first_lines.setdefault(number, line)
        return np.asarray(numbers.fill_null(0).to_numpy())

    def _labels(self, rows: Rows) -> NDArray[np.int64]:
        """Times of day go first, or a log's every row would have a label of its own."""
        encoded = pc.replace_substring_regex(rows.cells[self.heading], _DATE_AND_TIME, r"\1").dictionary_encode()
        labels, indices = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        faults = np.array([None if label in self.keys else _fault(label) for label in labels])
        for fault in dict.fromkeys(filter(None, faults)):
            bad = (faults == fault)[indices]
            self.table.refuse(rows, self.heading, bad, lambda cell: f"{quoted(cell)} {fault}")  # noqa: B023
        lines = rows.lines[np.unique(indices, return_index=True)[1]].tolist()
        for label, line, fault in zip(labels, lines, faults, strict=True):
            if not fault and label not in self.keys:
                self.keys[label], self.first_lines[label] = len(self.keys), line
        return np.asarray(np.array([self.keys.get(label, 0) for label in labels], np.int64)[indices])


def _fault(label: str) -> str | None:
    if not (parts := parts_of(label)):
        return NO_PERIOD
    return None if moment_of(parts, DAY_FIRST) or moment_of(parts, MONTH_FIRST) else "is not in the calendar."
