"""A table whose first column and header label its figures, such as an input-output table. Labels are text."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from .._data.opening import headed_by, sheet_of_frame, sheet_of_layout, top_rows, whole_worksheet
from .._data.sheet import Sheet
from .._errors import InputError, suggest
from .._formula.arrays import Floats
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_layout import DELIMITERS, Opening, Record
from .._inputs.csv_text import CsvText, tidy
from .._inputs.workbook import workbook_at

_FIGURE = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_YEAR = re.compile(r"(1[89]|2[01])\d\d")


class LabelledTable:
    """Only the rows and columns that are asked for are judged, so spare ones may hold anything."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self.name = sheet, sheet.name
        self.rows = _places(tidy(label).strip() for label in sheet.text(0))
        self.columns = _places(["", *sheet.headings[1:]])

    @classmethod
    def of_file(cls, path: Path, format: CsvFormat) -> "LabelledTable":
        """A CSV file, a workbook, or FILE#SHEET."""
        if workbook := workbook_at(path):
            whole = whole_worksheet(workbook, format)
            row = _first_full_row(top_rows(whole))
            sheet = headed_by(whole, row, row + 1)
        else:
            sheet = _sheet_of_csv(path, format)
        table = cls(sheet)
        if table._is_headed_by_figures():
            raise InputError(
                f"{table.name} has figures in its first row, that of {quoted(sheet.headings[0])}. Put a row of "
                "headings above it. If these numbers are the headings, leave the cell in the corner empty."
            )
        return table

    @classmethod
    def of_pandas(cls, table: "pd.DataFrame | pd.Series[float]") -> "LabelledTable":
        """The index has the labels of the rows. If it only counts them, a first column of text has."""
        name = f"the {type(table).__name__}"
        if table.index.nlevels > (2 if isinstance(table, pd.Series) else 1) or not table.index.is_unique:
            raise InputError(f"{name} must have one label for each row, and none twice.")
        if isinstance(table, pd.Series):
            table = table.unstack() if table.index.nlevels == 2 else table.to_frame("(values)")
        if table.columns.size and isinstance(table.index, pd.RangeIndex) and table.iloc[:, 0].dtype.kind == "O":
            table = table.set_index(table.columns[0])
        return cls(sheet_of_frame(table, name, CsvFormat()))

    def row_labels(self) -> list[str]:
        return [label for label, places in self.rows.items() for _ in places]

    def figures(self, rows: list[str], columns: list[str]) -> Floats:
        """With NaN for a blank cell."""
        row_places = np.array([self._place(label, self.rows, "row") for label in rows], np.int64)
        column_places = [self._place(label, self.columns, "column") for label in columns]
        part = self._sheet.part(row_places, column_places)
        return np.array([part.numbers(column) for column in range(len(columns))]).reshape(len(columns), len(rows)).T

    def why_absent(self, row: str | None, column: str | None) -> str:
        """A sentence on a figure that the table does not give."""
        for label, places, noun in ((row, self.rows, "row"), (column, self.columns, "column")):
            if label is not None and label not in places:
                return (
                    f"{self.name} has no {noun} {quoted(label)}. Labels are matched as text. {suggest(label, places)}"
                )
        return f"Its cell in {self.name} holds no figure. If that means 0, write 0."

    def _is_headed_by_figures(self) -> bool:
        """Numbers may head columns as years do, or as the codes that the rows have too."""
        if not self._sheet.headings[0] or not self.columns or self.columns.keys() & self.rows.keys():
            return False
        return all(map(_is_figure, self.columns))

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


def _sheet_of_csv(path: Path, format: CsvFormat) -> Sheet:
    text = CsvText(path, format.encoding)
    opening = Opening(text, format.delimiter)
    records = _cut([opening.rows_from(1, delimiter) for delimiter in format.delimiter or DELIMITERS])
    rows = [record.cells for record in records]
    if not records:
        raise InputError(f"{path} is empty.")
    place = _first_full_row(rows)
    header = records[place]
    if place and _lacks_only_the_corner(rows[place - 1], rows[place:]):
        header = replace(records[place - 1], cells=["", *rows[place - 1]])
    sheet = sheet_of_layout(text, opening.all_columns(header, header.next_line), format)
    first_column = int((sheet.cells != "").any(axis=0).argmax())  # a saved sheet need not start in column A
    return sheet.part(np.arange(len(sheet)), list(range(first_column, len(sheet.headings))))


def _cut(by_delimiter: Sequence[list[Record]]) -> list[Record]:
    """At the first delimiter that most rows have. A semicolon in a few labels is none."""
    counts = [sum(record.filled > 1 for record in records) for records in by_delimiter]
    return next(records for records, count in zip(by_delimiter, counts, strict=True) if 3 * count >= 2 * max(counts))


def _first_full_row(rows: Sequence[list[str]]) -> int:
    """It is as wide as the table, and so no title."""
    width = _usual_width(rows)
    return next(place for place, row in enumerate(rows) if _width(row) >= width)


def _lacks_only_the_corner(header: list[str], rows: Sequence[list[str]]) -> bool:
    """R's write.table puts no cell above the labels of the rows."""
    if len(header) != _usual_width(rows) - 1 or not all(header) or not rows[0][0]:
        return False
    labels, first_row = {row[0] for row in rows}, rows[0][1:]
    if labels.issuperset(header):
        return True
    return not labels.intersection(first_row) and all(map(_is_figure, first_row))


def _is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell)) and not _YEAR.fullmatch(cell)


def _width(row: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell), default=0)


def _usual_width(rows: Sequence[list[str]]) -> int:
    """That of most rows, but for titles and notes, which fill one cell."""
    widths = Counter(width for width in map(_width, rows) if width > 1)
    if widths.total() < 2:
        return 1
    return max(widths, key=lambda width: (widths[width], width))
