"""A table whose first column and header label its figures, such as an input-output table. Labels are text."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._data.sheet import Sheet, lines_of_rows
from .._errors import InputError, suggest
from .._formula.arrays import Floats
from .._inputs.bad_rows import BadRows, quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_layout import DELIMITERS, Opening, Record
from .._inputs.csv_rows import RowCutter
from .._inputs.csv_text import CsvText, tidy


class LabelledTable:
    """Only the rows and columns that are asked for are judged, so spare ones may hold anything."""

    def __init__(self, path: str | os.PathLike[str], format: CsvFormat | None) -> None:
        self._sheet = _sheet_of(path, format or CsvFormat())
        self.name = self._sheet.name
        self.rows = _places(tidy(label).strip() for label in self._sheet.text(0))
        self.columns = _places(["", *self._sheet.headings[1:]])

    def row_labels(self) -> list[str]:
        return [label for label, places in self.rows.items() for _ in places]

    def figures(self, rows: list[str], columns: list[str]) -> Floats:
        """With NaN for a blank cell."""
        row_places = np.array([self._place(label, self.rows, "row") for label in rows], np.int64)
        column_places = [self._place(label, self.columns, "column") for label in columns]
        part = self._sheet.part(row_places, column_places)
        return np.array([part.numbers(column) for column in range(len(columns))]).reshape(len(columns), len(rows)).T

    def _place(self, label: str, places: dict[str, list[int]], noun: str) -> int:
        if label not in places:
            raise InputError(f"{self.name} has no {noun} {quoted(label)}. {suggest(label, places)}")
        if len(places[label]) > 1:
            raise InputError(f"{self.name} has {len(places[label])} {noun}s called {quoted(label)}.")
        return places[label][0]


def _places(labels: Iterable[str]) -> dict[str, list[int]]:
    places = defaultdict(list)
    for place, label in enumerate(labels):
        if label:
            places[label].append(place)
    return dict(places)


def _sheet_of(path: str | os.PathLike[str], format: CsvFormat) -> Sheet:
    text = CsvText(path, format.encoding)
    opening = Opening(text, format.delimiter)
    cuts = [opening.rows_from(1, delimiter) for delimiter in format.delimiter or DELIMITERS]
    records = next((cut for cut in cuts if _usual_width(cut) > 1), cuts[-1])
    header = _header(records, str(path))
    layout = opening.all_columns(header, header.next_line)
    bad_rows = BadRows(path)
    lines, pieces = [np.empty(0, np.int64)], [np.empty((0, layout.filled), object)]
    for piece in RowCutter(text, layout, bad_rows):
        lines.append(piece.lines)
        pieces.append(np.column_stack([cells.to_numpy(zero_copy_only=False) for cells in piece.cells.values()]))
    bad_rows.raise_if_any()
    return Sheet(
        str(path),
        [tidy(heading).strip() for heading in layout.headings],
        np.concatenate(pieces),
        lines_of_rows(np.concatenate(lines), layout.filled),
        delimiter=layout.delimiter,
        decimal=format.decimal,
    )


def _usual_width(records: list[Record]) -> int:
    return Counter(record.filled for record in records).most_common(1)[0][0] if records else 0


def _header(records: list[Record], name: str) -> Record:
    """The first row that is as wide as the table, and so no title. R leaves out the cell in the corner."""
    width = _usual_width(records)
    for record in records:
        if record.filled >= width:
            return record
        if record.filled == width - 1 > 1:
            return replace(record, cells=["", *record.cells])
    raise InputError(f"{name} is empty.")
