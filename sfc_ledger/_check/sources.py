"""The series that `check` reads: a CSV file, a DataFrame, a workbook, or a file of a statistical office."""

import os
from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from .._data.labels import frequency_note, frequency_written, in_words, looks_like_date
from .._data.opening import is_plain_table, open_sheet
from .._data.sheet import Sheet
from .._errors import InputError
from .._formula.series import Floats
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_layout import ROW_NAMES
from .._inputs.csv_rows import Rows
from .._inputs.csv_table import CsvTable
from .._inputs.csv_text import tidy
from .._inputs.dates import Date, read_date
from .._inputs.headings import locate_columns, locate_twins, match_headings
from .verdict import counted


class Source(Protocol):
    name: str
    headings: list[str]
    notes: Sequence[str]

    def load(self, numeric: Collection[str], textual: Collection[str]) -> dict[str, list[str]]:
        """Take in the columns under these headings, and give the text of the second lot, and of any `ROW_NAMES`."""

    def numbers(self, headings: Collection[str]) -> dict[str, Floats]: ...

    def place(self, row: int) -> str: ...


def open_source(
    series: object, names: Sequence[str], optional: Collection[str], format: CsvFormat | None, per_year: int | None
) -> Source:
    """Raises `InputError` unless each of the names that is not optional has a column.

    `per_year` picks among the years, quarters and months of a file that has several.
    """
    if not isinstance(series, str | os.PathLike | pd.DataFrame):
        raise InputError(f"series must be a pandas DataFrame or the path of a file, not {type(series).__name__}.")
    format = format or CsvFormat()
    if not is_plain_table(series, format):
        return _Sheet(open_sheet(series, format, _Frame.name, names), names, optional, per_year)
    if isinstance(series, pd.DataFrame):
        return _Frame(series, names, optional)
    return _File(series, names, optional, format)


class _File:
    """A plain CSV file, of which only the wanted columns are held: that of a simulation may be very large."""

    notes: Sequence[str] = ()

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


class _Sheet:
    def __init__(self, sheet: Sheet, names: Sequence[str], optional: Collection[str], per_year: int | None) -> None:
        self.name, self.headings = sheet.name, sheet.headings
        self.notes: Sequence[str] = sheet.notes
        found = locate_twins(self.name, self.headings, names, optional, case_matters=True)
        self._sheet = sheet
        if sheet.several_frequencies:
            self._keep_one_frequency([places[0] for places in found.values()], per_year)

    def load(self, numeric: Collection[str], textual: Collection[str]) -> dict[str, list[str]]:
        text = {heading: self._sheet.text(self.headings.index(heading)) for heading in textual}
        if not self.headings[0] and any(row_names := self._sheet.text(0)):
            text[ROW_NAMES] = row_names
        return text

    def numbers(self, headings: Collection[str]) -> dict[str, Floats]:
        found = match_headings(self.headings, headings, case_matters=True)
        wanted = self._sheet.part(np.arange(len(self._sheet)), sorted(set().union(*found.values())))

        def equal(first: int, second: int) -> bool:
            return np.array_equal(wanted.numbers(first), wanted.numbers(second), equal_nan=True)

        positions = locate_columns(self.name, wanted.headings, headings, (), case_matters=True, equal=equal)
        return {heading: wanted.numbers(position) for heading, position in positions.items()}

    def place(self, row: int) -> str:
        return self._sheet.place(row)

    def _keep_one_frequency(self, columns: list[int], per_year: int | None) -> None:
        """The rows of the longest periods in which the wanted series have figures, unless `per_year` asks for others.

        Such a file has a row for each date of any of its series, so the rows before and after those figures go too.
        """
        sheet = self._sheet
        labels = sheet.text(0)
        frequencies = [frequency_written(label) for label in labels]
        with_figures = np.flatnonzero((sheet.cells[:, columns] != "").any(axis=1)).tolist()
        held = sorted(filter(None, {frequencies[row] for row in with_figures}))
        if not held:
            return
        chosen = per_year or held[0]
        if chosen not in held:
            wanted = counted(chosen, "period")
            raise InputError(f"{self.name} has {in_words(held)} figures, but the model has {wanted} a year.")
        if len(held) > 1:
            self.notes = [*self.notes, frequency_note(self.name, held, chosen)]
        times = {row: self._date(row, labels[row]) for row in range(len(sheet)) if frequencies[row] == chosen}
        given = sorted(times[row] for row in with_figures if row in times)
        rows = [row for row, time in times.items() if given[0] <= time <= given[-1]]
        rows += [row for row in with_figures if not looks_like_date(labels[row])]  # a mistyped date must not vanish
        self._sheet = sheet.part(np.array(sorted(rows)), list(range(len(self.headings))))

    def _date(self, row: int, label: str) -> Date:
        try:
            return read_date(label)
        except InputError as error:
            raise InputError(f"{self.place(row)}: {error}") from None


class _Frame:
    name = "series"
    notes: Sequence[str] = ()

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
