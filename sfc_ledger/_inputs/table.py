"""A table that is read in pieces, and the conversion of its cells to text and numbers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._errors import InputError
from . import numerals
from .bad_rows import BadRows, quoted
from .csv_rows import Rows
from .headings import unequal_twins
from .numerals import mask

MAX_CELL = 1000


class Table(ABC):
    """Rows in pieces. A cell that cannot be converted goes to `bad_rows`, and reading goes on."""

    bad_rows: BadRows
    columns: tuple[str, ...]  # the wanted ones that it has
    ignored: tuple[str, ...]  # its other ones
    shifted = False  # whether each row starts with a name for which the header has no cell
    _positions: dict[str, int]
    _twins: dict[int, str]  # the positions of further columns under a wanted heading
    size: int  # what `Rows.progress` reaches at the end

    def __iter__(self) -> Iterator[Rows]:
        """One pass, which ends by raising the bad rows as one error."""
        yield from self.scan()
        self.bad_rows.raise_if_any()

    def scan(self) -> Iterator[Rows]:
        """One pass, which raises only once there are more faults than can be reported."""
        for rows in self._pieces():
            if len(rows.lines):
                self._refuse_unequal_twins(rows)
                yield rows
            self.bad_rows.raise_if_full()

    @abstractmethod
    def _pieces(self) -> Iterator[Rows]:
        """The rows, with every cell as trimmed text and a missing one as empty text."""

    @abstractmethod
    def _plain(self, rows: Rows, column: str) -> pa.Array:
        """A column's numbers in plain form, and null for any other cell."""

    def _to_units(self, numbers: pa.Array, column: str, decimals: int) -> tuple[pa.Array, NDArray[np.bool_]]:
        return numerals.to_units(numbers, decimals, limit=10**18)

    def _refuse_no_numbers(self, rows: Rows, column: str, bad: NDArray[np.bool_]) -> None:
        empty = mask(pc.equal(rows.cells[column], ""))
        self.refuse(rows, column, bad & empty, lambda _: "the cell is empty, and needs a number.")
        self.refuse(rows, column, bad & ~empty, lambda cell: f"{quoted(cell)} is not a number.")

    def text(self, rows: Rows, column: str) -> pa.Array:
        """The cells, with null for those that are too long."""
        cells = rows.cells[column]
        if pc.max(pc.binary_length(cells)).as_py() <= MAX_CELL:
            return cells
        long = mask(pc.greater(pc.utf8_length(cells), MAX_CELL))
        self.refuse(rows, column, long, lambda cell: f"{quoted(cell)} passes the limit of {MAX_CELL:,} characters.")
        return pc.if_else(long, None, cells)

    def floats(self, rows: Rows, column: str, *, gaps: bool = False) -> NDArray[np.float64]:
        """Correctly rounded. With `gaps`, an empty cell, NA, an infinity or a spreadsheet's error becomes NaN."""
        values = numerals.to_floats(self._numbers(rows, column, numerals.is_gap if gaps else None))
        if not gaps:
            self.refuse(rows, column, np.isinf(values), lambda cell: f"{quoted(cell)} is too large.")
        return values

    def integers(self, rows: Rows, column: str, *, blanks: bool = False) -> pa.Array:
        """As int64. With `blanks`, an empty cell or NA becomes null."""
        numbers = self._numbers(rows, column, numerals.is_blank if blanks else None)
        values, rounded = numerals.to_units(numbers, 0, limit=2**63)
        large = mask(values.is_null()) & mask(numbers.is_valid())
        self.refuse(rows, column, large, lambda cell: f"{quoted(cell)} is too large for a whole number.")
        self.refuse(rows, column, rounded & ~large, lambda cell: f"{quoted(cell)} is not a whole number.")
        return values

    def units(self, rows: Rows, column: str, decimals: int, *, blanks: bool = False) -> tuple[pa.Array, int]:
        """Amounts as int64 minor units, rounded exactly and half to even; and how many had to be rounded."""
        numbers = self._numbers(rows, column, numerals.is_blank if blanks else None)
        values, rounded = self._to_units(numbers, column, decimals)
        large = mask(values.is_null()) & mask(numbers.is_valid())
        fault = f"is too large: with decimals = {decimals} in the chart, it must stay below 1e{18 - decimals}."
        self.refuse(rows, column, large, lambda cell: f"{quoted(cell)} {fault}")
        return values, int(rounded.sum())

    def refuse(self, rows: Rows, column: str, bad: NDArray[np.bool_], describe: Callable[[str], str]) -> None:
        """Note the masked cells as having one fault, each in the words that `describe` gives for its text."""
        self.bad_rows.add_where(bad, rows.lines, lambda row: describe(rows.cells[column][row].as_py()), column)

    def _refuse_unequal_twins(self, rows: Rows) -> None:
        for position, column in self._twins.items():
            pair = rows.cells[column], rows.twins[position]
            differ = mask(pc.not_equal(*pair))
            if differ.any():  # 12 and 12.0 are equal all the same
                first, second = (self._plain(Rows(rows.lines, {column: cells}), column).to_pylist() for cells in pair)
                for row in np.flatnonzero(differ):
                    if not numerals.are_equal(first[row], second[row]):
                        cells = f" here: {' and '.join(quoted(cells[row].as_py()) for cells in pair)}"
                        fault = unequal_twins(column, self._positions[column], position, cells)
                        raise InputError(f"{self.bad_rows.source}, {self.bad_rows.unit} {rows.lines[row]}: {fault}")

    def _numbers(self, rows: Rows, column: str, allowed: Callable[[pa.Array], NDArray[np.bool_]] | None) -> pa.Array:
        cells = self.text(rows, column)
        if pc.all(pc.ascii_is_decimal(cells), min_count=0).as_py():
            return cells
        numbers = self._plain(Rows(rows.lines, {column: cells}), column)
        if numbers.null_count:
            bad = mask(numbers.is_null()) & mask(cells.is_valid())
            if (bad := bad & ~allowed(cells) if allowed else bad).any():
                self._refuse_no_numbers(rows, column, bad)
        return numbers
