"""Reading the cells of one sheet of an Excel workbook."""

import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InputError, require, suggest
from .bad_rows import quoted
from .csv_text import tidy
from .text_file import open_file

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_CELLS = 20_000_000

Cell = str | float  # a true number, unlike text, leaves no doubt of its decimal mark

_DAMAGE = (zipfile.BadZipFile, zlib.error, SyntaxError, KeyError, IndexError, ValueError, TypeError, OSError, EOFError)


@dataclass(frozen=True)
class SheetAddress:
    """A workbook, and the sheet that FILE#SHEET names."""

    path: str
    sheet: str | None

    def __str__(self) -> str:
        return self.path if self.sheet is None else f"{self.path}#{self.sheet}"


def workbook_at(path: str | os.PathLike[str]) -> SheetAddress | None:
    """None unless the path is that of a workbook. A file whose own name holds a # comes first."""
    written = os.fspath(path)
    if Path(written).exists():
        return SheetAddress(written, None) if _is_workbook(written) else None
    for mark in re.finditer("#", written):
        file, sheet = written[: mark.start()], written[mark.end() :]
        if _is_workbook(file):
            return SheetAddress(file, sheet)
        if Path(file).is_file():
            raise InputError(f"{file} is no .xlsx workbook, so it has no sheet {quoted(sheet)}.")
    return None


def read_workbook(address: SheetAddress) -> dict[int, list[Cell]]:
    """The rows that hold something, by their numbers. A date is given as text, and an empty cell as ""."""
    try:
        _refuse_too_large(address.path)
        rows, suspects = _stored_values(address)
        if suspects:
            _refuse_formulas(address, suspects)
    except _DAMAGE as error:
        raise InputError(f"{address.path} is damaged, or is no .xlsx workbook: {error}.") from None
    return rows


def refuse_too_many_cells(name: object, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name} spans more than the limit of {MAX_CELLS:,} cells. Keep only the series you need.")


def _is_workbook(path: str) -> bool:
    if not Path(path).is_file():
        return False
    with open_file(path) as file:
        return file.read(4) == b"PK\x03\x04" and Path(path).suffix.lower() in (".xlsx", ".xlsm")


def _refuse_too_large(path: str) -> None:
    """By the sizes that the archive declares, past which zipfile never unpacks."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to {size / 2**20:,.0f} MiB, and the limit is {MAX_UNPACKED_BYTES // 2**20} MiB. "
            "Save the sheet that you need as CSV."
        )


def _stored_values(address: SheetAddress) -> tuple[dict[int, list[Cell]], set[tuple[int, int]]]:
    """The rows, and the places of the cells that might be formulas which were never worked out."""
    placeholders = (None, 0) if _awaits_calculation(address.path) else (None,)
    rows, suspects, count = {}, set(), 0
    with _opened(address, formulas=False) as sheet:
        for number, cells in enumerate(sheet.iter_rows(), 1):
            count += max(1, len(cells))
            refuse_too_many_cells(address, count)
            row = [_cell(cell.value) for cell in cells]
            while row and row[-1] == "":
                row.pop()
            if row:
                rows[number] = row
            for column, cell in enumerate(cells, 1):
                is_written = hasattr(cell, "row")  # and not one with which openpyxl fills a gap
                if is_written and cell.data_type == "n" and cell.value in placeholders:
                    suspects.add((number, column))
    return rows, suspects


def _awaits_calculation(path: str) -> bool:
    """XlsxWriter stores 0 for each formula, and asks the spreadsheet to work all out when the file is opened."""
    with zipfile.ZipFile(path) as archive:
        return bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))


def _refuse_formulas(address: SheetAddress, suspects: set[tuple[int, int]]) -> None:
    with _opened(address, formulas=True) as sheet:
        for cells in sheet.iter_rows():
            for cell in cells:
                if cell.data_type == "f" and (cell.row, cell.column) in suspects:
                    raise InputError(
                        f"{address}, cell {cell.coordinate} holds a formula with no stored value. Open the workbook "
                        "in a spreadsheet, have it recalculate, and save it."
                    )


@contextmanager
def _opened(address: SheetAddress, *, formulas: bool) -> Iterator["Worksheet"]:
    openpyxl = require("openpyxl", "data")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions, which are not read
        workbook = openpyxl.load_workbook(address.path, read_only=True, data_only=not formulas, keep_links=False)
        with closing(workbook):
            sheet = workbook[_chosen(address, [sheet.title for sheet in workbook.worksheets])]
            sheet.reset_dimensions()  # some programs state too small a size, which would cut the table short
            yield sheet


def _chosen(address: SheetAddress, titles: list[str]) -> str:
    if address.sheet is None:
        if len(titles) > 1:
            listed = ", ".join(map(quoted, titles[:20])) + (", ..." if len(titles) > 20 else "")
            raise InputError(
                f'{address.path} has {len(titles)} sheets: {listed}. Choose one, as in "{address.path}#{titles[0]}".'
            )
        return titles[0]
    for title in titles:
        if tidy(title).strip().casefold() == tidy(address.sheet).strip().casefold():
            return title
    raise InputError(f"{address.path} has no sheet {quoted(address.sheet)}. {suggest(address.sheet, titles)}")


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return tidy(str(value)).strip()
