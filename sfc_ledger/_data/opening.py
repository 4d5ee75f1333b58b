"""Making a sheet of a CSV file or a DataFrame."""

import os
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs.bad_rows import BadRows
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_layout import DELIMITERS, NO_HEADING, Opening, Record
from .._inputs.csv_rows import RowCutter
from .._inputs.csv_text import ENCODING_HINT, CsvText, tidy
from .._inputs.text_file import UNDECODED
from .header import Row, find_header, find_ons_header, is_dated
from .sheet import Cell, Sheet, lines_of_rows


def sheet_of_csv(path: str | os.PathLike[str], format: CsvFormat) -> Sheet:
    text = CsvText(path, format.encoding)
    opening = Opening(text, format.delimiter)
    records = _first_records(opening, format.delimiter)
    rows = [record.cells for record in records]
    header, first_row = _locate(rows, str(path), f"line {records[0].line}" if records else "line 1")
    first_line = records[first_row].line if first_row < len(records) else records[header].next_line
    layout = opening.all_columns(records[header], first_line)
    bad_rows = BadRows(path)
    lines, pieces = [np.empty(0, np.int64)], [np.empty((0, layout.filled), object)]
    for piece in RowCutter(text, layout, bad_rows):
        lines.append(piece.lines)
        pieces.append(np.column_stack([cells.to_numpy(zero_copy_only=False) for cells in piece.cells.values()]))
        bad_rows.raise_if_full()
    bad_rows.raise_if_any()
    notes = []
    if UNDECODED in "".join(layout.headings):
        notes.append(f"{path}: some names of columns cannot be decoded. {ENCODING_HINT}")
    return Sheet(
        str(path),
        _tidy_headings(layout.headings),
        np.concatenate(pieces),
        lines_of_rows(np.concatenate(lines), layout.filled),
        delimiter=layout.delimiter,
        decimal=format.decimal,
        several_frequencies=find_ons_header(rows) is not None,
        notes=tuple(notes),
    )


def sheet_of_frame(frame: pd.DataFrame, name: str, format: CsvFormat) -> Sheet:
    """The index comes first, as a column for each level. Rows count from 0, as `iloc` counts them."""
    if frame.columns.nlevels > 1:
        raise InputError(f"{name} has {frame.columns.nlevels} levels of column names. Give each series one name.")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    headings = ["" if level.name is None else str(level.name) for level in levels] + list(map(str, frame.columns))
    columns = [*(level.to_series() for level in levels), *(column for _, column in frame.items())]
    cells = np.empty((len(frame), len(columns)), object)
    for position, column in enumerate(columns):
        if column.dtype.kind in "fiub":
            cells[:, position] = column.to_numpy(dtype=np.float64, na_value=np.nan)
        else:
            cells[:, position] = np.array([_cell(value) for value in column], object)
    lines = lines_of_rows(np.arange(len(frame)), len(columns))
    return Sheet(name, _tidy_headings(headings), cells, lines, unit="row", decimal=format.decimal)


def _first_records(opening: Opening, delimiter: str | None) -> list[Record]:
    """The file's first rows, cut at the delimiter that leaves most of them with a cell that is a date."""
    if delimiter:
        return opening.rows_from(1, delimiter)

    def dated(records: list[Record]) -> int:
        return sum(is_dated(record.cells) for record in records)

    cuts = [opening.rows_from(1, each) for each in DELIMITERS if opening.holds(each)] or [opening.rows_from(1, ",")]
    best = max(cuts, key=dated) if len(cuts) > 1 else cuts[0]
    if 2 * sum(len(record.cells) > 1 for record in best) > len(best) and is_dated(best[-1].cells):
        return best
    by_spaces = opening.rows_from(1, " ")
    return by_spaces if dated(by_spaces) > 2 * dated(best) else best


def _locate(rows: Sequence[Row], name: str, first_place: str) -> tuple[int, int]:
    """The header, and the first row that is read after it."""
    if found := find_ons_header(rows):
        return found
    header = find_header(rows)
    if header is None:
        raise InputError(f"{name}, {first_place} holds no names of columns. Put a row of them above the figures.")
    return header, header + 1


def _tidy_headings(headings: Sequence[str]) -> list[str]:
    tidied = [tidy(heading).strip() for heading in headings]
    return ["" if heading in NO_HEADING else heading for heading in tidied]


def _cell(value: object) -> Cell:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real | Decimal):
        return float(value)
    return tidy(str(value)).strip()
