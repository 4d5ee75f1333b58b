"""A table of series held whole, whether it came from a CSV file, a workbook or a DataFrame."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._inputs import numerals
from .._inputs.bad_rows import BadRows, quoted
from .._inputs.csv_rows import Rows
from .._inputs.decimal_mark import DecimalMark, find_decimal_mark
from .._inputs.workbook import Cell


@dataclass(frozen=True)
class _Numbers:
    """Every cell as a number, with NaN where it has none. Each mask has the shape of the sheet."""

    values: NDArray[np.float64]
    unreadable: NDArray[np.bool_]
    doubtful: NDArray[np.bool_]
    dashes: NDArray[np.bool_]
    mark: DecimalMark


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` has a row for each row under the header, and `lines` says where in the file each cell stands.

    `unit` is what those numbers count: "line" or "row". `delimiter` and `decimal` bear on cells of text that are read
    as numbers. Only a layout that is known to do so may mix years, quarters and months: it has `several_frequencies`.
    """

    name: str
    headings: list[str]
    cells: NDArray[np.object_]
    lines: NDArray[np.int64]
    unit: str = "line"
    delimiter: str = ","
    decimal: str | None = None
    several_frequencies: bool = False
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.cells)

    def place(self, row: int, column: int = 0) -> str:
        return f"{self.name}, {self.unit} {self.lines[row, column]}"

    def text(self, column: int) -> list[str]:
        return [text_of(cell) for cell in self.cells[:, column]]

    def part(self, rows: NDArray[np.int64], columns: list[int]) -> "Sheet":
        chosen = np.ix_(rows, np.array(columns, np.int64))
        headings = [self.headings[column] for column in columns]
        return replace(self, headings=headings, cells=self.cells[chosen], lines=self.lines[chosen])

    def numbers(self, column: int) -> NDArray[np.float64]:
        """With NaN for a missing figure. Raises `InputError` for the cells that are no numbers."""
        numbers = self._numbers
        unreadable, doubtful = numbers.unreadable[:, column], numbers.doubtful[:, column]
        if unreadable.any() or doubtful.any():
            cells, lines, heading = self.text(column), self.lines[:, column], self.headings[column]
            misfits = unreadable & numbers.mark.misfits(pa.array(cells, pa.string()))
            bad_rows = BadRows(self.name, self.unit)
            bad_rows.add_where(doubtful, lines, lambda row: numbers.mark.why_doubtful(cells[row]), heading)
            bad_rows.add_where(misfits, lines, lambda row: numbers.mark.why_misfit(cells[row]), heading)
            bad_rows.add_where(unreadable & ~misfits, lines, lambda row: _why_no_number(cells[row]), heading)
            bad_rows.raise_if_any()
        return numbers.values[:, column].copy()

    def dashes_note(self) -> list[str]:
        """A spreadsheet writes 0 as a dash, but some tables mean by it that a figure is missing."""
        found = np.argwhere(self._numbers.dashes)
        if not len(found):
            return []
        row, column = found[0]
        return [f"A lone dash is read as 0, as in {self.place(row, column)}. Leave a missing figure empty."]

    @cached_property
    def _numbers(self) -> _Numbers:
        """All columns at once, since a call to Arrow costs as much as a thousand cells do."""
        is_text = np.array([isinstance(cell, str) for cell in self.cells.flat], bool).reshape(self.cells.shape)
        values = np.where(is_text, np.nan, self.cells).astype(np.float64)
        is_text &= self.cells != ""
        texts = pa.array(self.cells[is_text], pa.string())
        if self.decimal:
            mark = DecimalMark(self.decimal, "was asked for")
        else:
            mark = find_decimal_mark([Rows(self.lines[is_text], {"all": texts})], ["all"], self.delimiter)
        plain = numerals.plain(texts, mark.mark)
        values[is_text] = numerals.to_floats(plain)
        unreadable, doubtful, dashes = (np.zeros(self.cells.shape, bool) for _ in range(3))
        unreadable[is_text] = numerals.mask(plain.is_null()) & ~numerals.is_gap(texts)
        doubtful[is_text] = mark.doubtful(texts)
        dashes[is_text] = numerals.mask(pc.match_substring_regex(texts, numerals.DASH))
        values[np.isinf(values)] = np.nan
        return _Numbers(values, unreadable, doubtful, dashes, mark)


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return "" if np.isnan(cell) else repr(float(cell)).removesuffix(".0")


def lines_of_rows(lines: NDArray[np.int64], columns: int) -> NDArray[np.int64]:
    """`Sheet.lines`, where all cells of a row stand on one line."""
    return np.broadcast_to(lines[:, np.newaxis], (len(lines), columns))


def _why_no_number(cell: str) -> str:
    return f"{quoted(cell)} is not a number."
