"""A CSV file or a DataFrame of series, behind one face."""

import os
from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from .._errors import InputError
from .._formula.series import Floats
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_layout import ROW_NAMES
from .._inputs.csv_rows import Rows
from .._inputs.csv_table import CsvTable
from .._inputs.csv_text import tidy
from .._inputs.headings import locate_columns, locate_twins


class Source(Protocol):
    name: str
    headings: list[str]

    def load(self, numeric: Collection[str], textual: Collection[str]) -> dict[str, list[str]]:
        """Take in the columns under these headings, and give the text of the second lot, and of any `ROW_NAMES`."""

    def numbers(self, headings: Collection[str]) -> dict[str, Floats]: ...

    def place(self, row: int) -> str: ...


def open_source(series: object, names: Sequence[str], optional: Collection[str], format: CsvFormat | None) -> Source:
    """Raises `InputError` unless each of the names that is not optional has a column."""
    if isinstance(series, pd.DataFrame):
        return _Frame(series, names, optional)
    if isinstance(series, str | os.PathLike):
        return _File(series, names, optional, format)
    raise InputError(f"series must be a pandas DataFrame or the path of a CSV file, not {type(series).__name__}.")


class _File:
    def __init__(
        self, path: str | os.PathLike[str], names: Sequence[str], optional: Collection[str], format: CsvFormat | None
    ) -> None:
        self.name, self._format = str(path), format
        self._table = CsvTable(path, dict.fromkeys(names, float), optional=optional, case_matters=True, format=format)
        self.headings = [tidy(heading).strip() for heading in self._table.headings]
        self._pieces: list[Rows] = []

    def load(self, numeric: Collection[str], textual: Collection[str]) -> dict[str, list[str]]:
        columns: dict[str, type] = dict.fromkeys([*textual, ROW_NAMES], str) | dict.fromkeys(numeric, float)
        self._table = CsvTable(self.name, columns, optional=[ROW_NAMES], case_matters=True, format=self._format)
        self._pieces = list(self._table)
        return {
            heading: [cell for rows in self._pieces for cell in rows.cells[heading].to_pylist()]
            for heading in [*textual, ROW_NAMES]
            if heading in self._table.columns
        }

    def numbers(self, headings: Collection[str]) -> dict[str, Floats]:
        pieces = {name: [self._table.floats(rows, name, gaps=True) for rows in self._pieces] for name in headings}
        self._table.bad_rows.raise_if_any()
        return {name: np.concatenate([np.empty(0), *pieces[name]]) for name in headings}

    def place(self, row: int) -> str:
        return f"{self.name}, line {np.concatenate([rows.lines for rows in self._pieces])[row]}"


class _Frame:
    name = "series"

    def __init__(self, frame: pd.DataFrame, names: Sequence[str], optional: Collection[str]) -> None:
        levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
        self._frame = frame.copy().reset_index(levels) if levels else frame
        self.headings = [tidy(str(heading)).strip() for heading in self._frame.columns]
        self._row_names = (self._frame.iloc[:, 0] if self.headings[:1] == [""] else frame.index).tolist()
        locate_twins(self.name, self.headings, names, optional, case_matters=True)

    def load(self, numeric: Collection[str], textual: Collection[str]) -> dict[str, list[str]]:
        columns = {heading: column.tolist() for heading, column in self._columns(textual).items()}
        return {name: list(map(str, cells)) for name, cells in {**columns, ROW_NAMES: self._row_names}.items()}

    def numbers(self, headings: Collection[str]) -> dict[str, Floats]:
        return {heading: _floats(column, heading) for heading, column in self._columns(headings).items()}

    def place(self, row: int) -> str:
        return f"series, row {row}"

    def _columns(self, headings: Collection[str]) -> dict[str, "pd.Series[float]"]:
        def equal(first: int, second: int) -> bool:
            one, other = self._frame.iloc[:, first], self._frame.iloc[:, second]
            return bool(((one == other).fillna(False) | (one.isna() & other.isna())).all())

        positions = locate_columns(self.name, self.headings, headings, (), case_matters=True, equal=equal)
        return {heading: self._frame.iloc[:, position] for heading, position in positions.items()}


def _floats(column: "pd.Series[float]", name: str) -> Floats:
    try:
        if column.dtype.kind in "mMc":
            raise TypeError(f"its type is {column.dtype}")
        return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan), np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"series: the column {quoted(name)} does not hold numbers: {error}.") from None
