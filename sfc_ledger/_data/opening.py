"""Making a sheet of a CSV file, a workbook or a DataFrame."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs.bad_rows import BadRows
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_layout import DELIMITERS, MAX_HEADER_LINE, NO_HEADING, Layout, Opening, Record
from .._inputs.csv_rows import RowCutter
from .._inputs.csv_text import ENCODING_HINT, CsvText, tidy
from .._inputs.text_file import UNDECODED
from .._inputs.workbook import Cell, SheetAddress, read_workbook, refuse_too_many_cells, workbook_at
from .header import ONS, Header, find_header, find_office_header, is_dated
from .sdmx import VALUE, is_sdmx, spread
from .sheet import Sheet, lines_of_rows, text_of

DataSource = str | os.PathLike[str] | pd.DataFrame

_NO_HEADER = "holds no names of columns. Put a row of them above the figures."


def open_sheet(source: DataSource, format: CsvFormat, frame_name: str, names: Collection[str] = ()) -> Sheet:
    """The source with a column for each series. `names` are some that it may have, and help to find its header."""
    if isinstance(source, pd.DataFrame):
        sheet = sheet_of_frame(source, frame_name, format)
    elif workbook := workbook_at(source):
        sheet = _sheet_of_workbook(workbook, format, names)
    else:
        sheet = _sheet_of_csv(source, format)
    return spread(sheet) if is_sdmx(sheet.headings) and VALUE not in names else sheet


def is_plain_table(source: DataSource, format: CsvFormat) -> bool:
    """Whether it is neither a workbook nor in the layout of a statistical office."""
    if isinstance(source, pd.DataFrame):
        return not is_sdmx(list(map(str, source.columns)))
    if workbook_at(source):
        return False
    opening = Opening(CsvText(source, format.encoding), format.delimiter)
    return not find_office_header([record.cells for record in _first_records(opening, format.delimiter)])


def _sheet_of_csv(path: str | os.PathLike[str], format: CsvFormat) -> Sheet:
    text = CsvText(path, format.encoding)
    opening = Opening(text, format.delimiter)
    records = _first_records(opening, format.delimiter)
    if not records:
        raise InputError(f"{path} is empty.")
    header = find_header([record.cells for record in records])
    if header is None:
        raise InputError(f"{path}, line {records[0].line} {_NO_HEADER}")
    layout = opening.all_columns(records[header.row], records[header.first_row - 1].next_line)
    return _as_office_means_it(sheet_of_layout(text, layout, format), header)


def sheet_of_layout(text: CsvText, layout: Layout, format: CsvFormat) -> Sheet:
    """All columns of a CSV file, once its header is found."""
    bad_rows = BadRows(text.path)
    lines, pieces = [np.empty(0, np.int64)], [np.empty((0, layout.filled), object)]
    for piece in RowCutter(text, layout, bad_rows):
        lines.append(piece.lines)
        pieces.append(np.column_stack([cells.to_numpy(zero_copy_only=False) for cells in piece.cells.values()]))
        bad_rows.raise_if_full()
    bad_rows.raise_if_any()
    notes = []
    if UNDECODED in "".join(layout.headings):
        notes.append(f"{text.path}: some names of columns cannot be decoded. {ENCODING_HINT}")
    return Sheet(
        str(text.path),
        _tidy_headings(layout.headings),
        np.concatenate(pieces),
        lines_of_rows(np.concatenate(lines), layout.filled),
        delimiter=layout.delimiter,
        decimal=format.decimal,
        notes=tuple(notes),
    )


def _sheet_of_workbook(address: SheetAddress, format: CsvFormat, names: Collection[str]) -> Sheet:
    whole = whole_worksheet(address, format)
    header = find_header(top_rows(whole), names)
    if header is None:
        raise InputError(f"{whole.place(0)} {_NO_HEADER}")
    return _as_office_means_it(headed_by(whole, header.row, header.first_row), header)


def whole_worksheet(address: SheetAddress, format: CsvFormat) -> Sheet:
    """Every row that holds something, titles and header included. It has no headings yet."""
    rows = read_workbook(address)
    if not rows:
        raise InputError(f"{address} is empty.")
    width = max(map(len, rows.values()))
    refuse_too_many_cells(address, width * len(rows))
    cells = np.array([row + [""] * (width - len(row)) for row in rows.values()], object)
    cells = cells[:, (cells != "").any(axis=0).argmax() :]  # a table need not start in column A
    lines = lines_of_rows(np.array(list(rows)), cells.shape[1])
    return Sheet(str(address), [], cells, lines, unit="row", decimal=format.decimal)


def top_rows(whole: Sheet) -> list[list[str]]:
    """Those in which a header is sought."""
    return [[text_of(cell) for cell in row] for row in whole.cells[:MAX_HEADER_LINE]]


def headed_by(whole: Sheet, header_row: int, first_row: int) -> Sheet:
    headings = _tidy_headings([text_of(cell) for cell in whole.cells[header_row]])
    return replace(whole, headings=headings, cells=whole.cells[first_row:], lines=whole.lines[first_row:])


def _as_office_means_it(sheet: Sheet, header: Header) -> Sheet:
    """The ONS heads its dates with CDID, which is what the rest of that row holds."""
    if header.office != ONS:
        return sheet
    return replace(sheet, headings=["date", *sheet.headings[1:]], several_frequencies=True)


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


def _tidy_headings(headings: Sequence[str]) -> list[str]:
    tidied = [tidy(heading).strip() for heading in headings]
    return ["" if heading in NO_HEADING else heading for heading in tidied]


def _cell(value: object) -> Cell:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real | Decimal):
        return float(value)
    return tidy(str(value)).strip()
