"""Series from one or more sheets, on one run of dates."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, suggest
from .._inputs.bad_rows import quoted
from .._inputs.dates import Date
from .date_column import DatedSheet
from .sheet import text_of


@dataclass(frozen=True)
class _Column:
    sheet: DatedSheet
    position: int

    def figure_at(self, date: Date) -> str:
        """A figure as it is written, and its place."""
        row = int(np.argmax(self.sheet.numbers == date.number))
        series = self.sheet.series
        return f"{text_of(series.cells[row, self.position])} in {series.place(row, self.position)}"


class Data:
    """`names` are those of the series, and `notes` say what was assumed in reading them.

    A column is judged only when it is asked for, so one that holds text and that nobody reads is no fault.
    """

    def __init__(self, sheets: Sequence[DatedSheet]) -> None:
        self.per_year = sheets[0].per_year
        self.first = Date(min(int(sheet.numbers.min()) for sheet in sheets), self.per_year)
        self.last = Date(max(int(sheet.numbers.max()) for sheet in sheets), self.per_year)
        self._columns: dict[str, list[_Column]] = defaultdict(list)
        for sheet in sheets:
            for position, heading in enumerate(sheet.series.headings):
                self._columns[heading].append(_Column(sheet, position))
        self.names = list(self._columns)
        self.date_headings = {heading for sheet in sheets for heading in sheet.date_headings}
        self.notes = [note for sheet in sheets for note in (*sheet.notes, *sheet.series.dashes_note())]

    def column(self, name: str) -> NDArray[np.float64]:
        """A new array with a value for each date from `first` to `last`, and NaN where there is no figure.

        Raises `InputError` for a cell that is no number, and where two columns of this name differ at a date.
        """
        columns = self._columns_of(name)
        joined = np.full(self.last.number - self.first.number + 1, np.nan)
        given_by = np.zeros(len(joined), np.int64)
        for number, column in enumerate(columns):
            values = column.sheet.series.numbers(column.position)
            is_given = ~np.isnan(values)
            places, values = column.sheet.numbers[is_given] - self.first.number, values[is_given]
            differing = places[~np.isnan(joined[places]) & (joined[places] != values)]
            if len(differing):
                place = int(differing.min())
                date = self.first.shifted(place)
                raise InputError(
                    f"{quoted(name)} has two different figures for {date}: {columns[given_by[place]].figure_at(date)}, "
                    f"and {column.figure_at(date)}. Rename or delete one of the two columns."
                )
            joined[places], given_by[places] = values, number
        return joined

    def source_of(self, name: str) -> str:
        """The file or files that have this series, for a message."""
        return " and ".join(dict.fromkeys(column.sheet.series.name for column in self._columns_of(name)))

    def _columns_of(self, name: str) -> list[_Column]:
        if name not in self._columns:
            raise InputError(f"the data have no series {quoted(name)}. {suggest(name, self.names)}")
        return self._columns[name]
