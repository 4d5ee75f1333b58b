"""A CSV file as a table that is read in pieces. Every CSV that the product takes goes through here."""

import os
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._errors import InputError
from .bad_rows import BadRows, quoted
from .csv_format import CsvFormat
from .csv_layout import Opening
from .csv_rows import RowCutter, Rows
from .csv_text import ENCODING_HINT, CsvText
from .decimal_mark import DecimalMark, find_decimal_mark
from .headings import CaseMatters
from .numerals import mask, plain
from .table import Table
from .text_file import UNDECODED


class CsvTable(Table):
    """`columns` gives `str` for a column of text, and `int` or `float` for one of numbers."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        columns: Mapping[str, type],
        *,
        optional: Collection[str] = (),
        by_position: bool = False,
        case_matters: CaseMatters = False,
        format: CsvFormat | None = None,
    ) -> None:
        self._format = format or CsvFormat()
        self._text = CsvText(path, self._format.encoding)
        opening = Opening(self._text, self._format.delimiter)
        self._layout = opening.by_position(columns) if by_position else opening.by_name(columns, optional, case_matters)
        self.columns = tuple(self._layout.positions)
        self._positions, self._twins = self._layout.positions, self._layout.twins
        self.ignored, self.shifted = self._layout.ignored, self._layout.shifted
        self.headings = self._layout.headings
        self.size = Path(path).stat().st_size
        self.bad_rows = BadRows(path)
        self._numeric = [column for column in self.columns if columns[column] is not str]

    def _pieces(self) -> Iterator[Rows]:
        for rows in RowCutter(self._text, self._layout, self.bad_rows):
            self._refuse_undecoded(rows)
            yield rows

    def _plain(self, rows: Rows, column: str) -> pa.Array:
        cells = rows.cells[column]
        if (doubtful := self._decimal.doubtful(cells)).any():
            row = int(doubtful.argmax())
            fault = self._decimal.why_doubtful(cells[row].as_py())
            raise InputError(f'{self._text.path}, line {rows.lines[row]}, column "{column}": {fault}')
        return plain(cells, self._decimal.mark)

    def _refuse_no_numbers(self, rows: Rows, column: str, bad: NDArray[np.bool_]) -> None:
        misfits = bad & self._decimal.misfits(rows.cells[column])
        self.refuse(rows, column, misfits, self._decimal.why_misfit)
        super()._refuse_no_numbers(rows, column, bad & ~misfits)

    @cached_property
    def _decimal(self) -> DecimalMark:
        if self._format.decimal:
            return DecimalMark(self._format.decimal, "was asked for")
        pieces = RowCutter(self._text, self._layout, BadRows(self._text.path))  # the main pass reports bad rows
        return find_decimal_mark(pieces, self._numeric or self.columns, self._layout.delimiter)

    def _refuse_undecoded(self, rows: Rows) -> None:
        for column, cells in rows.cells.items():
            if pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
                continue
            if (undecoded := mask(pc.match_substring(cells, UNDECODED))).any():
                row = int(undecoded.argmax())
                raise InputError(
                    f'{self._text.path}, line {rows.lines[row]}, column "{column}": {quoted(cells[row].as_py())} is '
                    f"not valid in the encoding {self._text.encoding.upper()}. {ENCODING_HINT}"
                )
