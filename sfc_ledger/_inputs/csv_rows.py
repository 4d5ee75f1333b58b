"""Cutting the text of a CSV file into cells, with the line number of each row.

Arrow cuts a block in which every line is one regular row. Any other block goes through Python's csv module, which is
slower but tells on which line each row starts.
"""

import csv
import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from .bad_rows import BadRows, quoted
from .csv_layout import Layout
from .csv_text import CsvText

_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Rows:
    """Some rows of a table: their line numbers, and an Arrow array for each wanted column."""

    lines: NDArray[np.int64]
    cells: dict[str, pa.Array]
    progress: int = 0  # how far into the file they end
    twins: dict[int, pa.Array] = field(default_factory=dict)  # by position: further columns under a wanted heading


class RowCutter:
    """One pass over a file. Empty rows are left out, and malformed ones go to `bad_rows`."""

    def __init__(self, text: CsvText, layout: Layout, bad_rows: BadRows) -> None:
        self._blocks = text.blocks()
        self._layout = layout
        self._bad_rows = bad_rows
        self._line = layout.first_line
        self._progress = 0
        self._pending: deque[str] = deque()

    def __iter__(self) -> Iterator[Rows]:
        for count, (block, progress) in enumerate(self._blocks):
            self._progress = progress
            body = block if count else block.split("\n", self._line - 1)[-1]
            if (rows := self._cut_regular(body)) is not None:
                yield rows
                continue
            self._pending.extend(body.split("\n")[:-1])
            while self._pending:
                yield self._cut_irregular()

    def _cut_regular(self, block: str) -> Rows | None:
        layout = self._layout
        if layout.delimiter == " " or ('"' in block and not _has_plain_quotes(block, layout.delimiter)):
            return None
        names = [str(position) for position in range(layout.width)]
        raw = block.encode()
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(raw),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(raw) + 1),
                pyarrow.csv.ParseOptions(delimiter=layout.delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        columns = [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]
        lengths = [pc.binary_length(column).to_numpy() for column in columns]
        if any(length.any() for length in lengths[layout.filled :]):
            return None
        lines = self._line + np.arange(len(table))
        self._line += len(table)
        if (kept := reduce(np.add, lengths) > 0).all():
            return self._rows(lines, columns.__getitem__)
        return self._rows(lines[kept], lambda position: columns[position].filter(kept))

    def _cut_irregular(self) -> Rows:
        reader = csv.reader(self._lines(), delimiter=self._layout.delimiter, skipinitialspace=True, strict=True)
        lines: list[int] = []
        rows: list[list[str]] = []
        misshapen: dict[int, list[tuple[int, list[str]]]] = defaultdict(list)  # by the number of cells
        for _ in range(_ROWS_AT_ONCE):
            if not self._pending:
                break
            line, row = self._line, self._next_row(reader)
            if not "".join(row).strip():
                continue
            if self._fits(row):
                lines.append(line)
                rows.append(row)
            else:
                misshapen[len(row)].append((line, row))
        for alike in misshapen.values():
            self._refuse_misshapen(alike)
        return self._rows(
            np.array(lines, np.int64),
            lambda position: pc.utf8_trim_whitespace(pa.array([row[position] for row in rows], pa.string())),
        )

    def _rows(self, lines: NDArray[np.int64], column: Callable[[int], pa.Array]) -> Rows:
        cells = {name: column(position) for name, position in self._layout.positions.items()}
        return Rows(lines, cells, self._progress, {position: column(position) for position in self._layout.twins})

    def _lines(self) -> Iterator[str]:
        """The pending lines, and those of the next block if a quoted cell runs on into it."""
        while True:
            if not self._pending:
                block, self._progress = next(self._blocks, ("", self._progress))
                if not block:
                    return
                self._pending.extend(block.split("\n")[:-1])
            self._line += 1
            yield self._pending.popleft() + "\n"

    def _next_row(self, reader: Iterator[list[str]]) -> list[str]:
        """The next row, or no cells if its quotes are at fault."""
        line = self._line
        try:
            row = next(reader)
        except csv.Error as error:
            self._bad_rows.add(line, _explain(error))
            return []
        if self._line - line > 1 and self._swallows_a_row(row):
            self._bad_rows.add(line, "a quote opens here and swallows the next row. Delete it, or close it.")
            return []
        return row

    def _swallows_a_row(self, row: list[str]) -> bool:
        layout = self._layout
        return any(
            "\n" in row[position] and row[position].count(layout.delimiter) >= max(1, layout.filled - 1)
            for position in layout.positions.values()
            if position < len(row)
        )

    def _fits(self, row: list[str]) -> bool:
        layout = self._layout
        return layout.filled <= len(row) <= layout.width and not "".join(row[layout.filled :]).strip()

    def _refuse_misshapen(self, alike: list[tuple[int, list[str]]]) -> None:
        delimiter, columns, cells = self._layout.delimiter, self._layout.filled, len(alike[0][1])
        fault = f"has {cells} cell{'s' if cells > 1 else ''}, but the table has {columns} columns."
        if cells > columns:
            fault += (
                " The row is longer than the header. "
                f"Put quotes round a cell with {quoted(delimiter)}, and give every column a heading, row names too."
            )
        lines = np.array([line for line, _ in alike])
        self._bad_rows.add_all(lines, lambda row: f"{quoted(delimiter.join(alike[row][1]))} {fault}", None)


def _has_plain_quotes(block: str, delimiter: str) -> bool:
    """Whether quotes only ever enclose a whole cell on one line, which both parsers read alike."""
    delimiter = re.escape(delimiter)
    cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{delimiter}]*)'
    return bool(pc.match_substring_regex(pa.scalar(block), rf"\A(?:{cell}[\n{delimiter}])*\z").as_py())


def _explain(error: csv.Error) -> str:
    if "field limit" in str(error):
        return f"a quote is never closed, or a cell passes the limit of {csv.field_size_limit():,} characters."
    return 'a quote is never closed, or text follows it. Double the quotes within a quoted cell: "The ""Big"" Bank".'
