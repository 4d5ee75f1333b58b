"""Statements as CSV and as Excel sheets, in which a name stays text whatever it starts with."""

import re
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from .._errors import require
from .labels import rewritten

if TYPE_CHECKING:
    import pandas as pd

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")  # XML cannot hold them, and CSV leaves \r unquoted
_WIDEST = 60  # characters in a column


def as_spreadsheet_text(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "{=")) else text


def _legible(text: str) -> str:
    return _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], text)


def as_cell(text: str) -> str:
    return as_spreadsheet_text(_legible(text))


def write_csv(statement: "pd.DataFrame", target: Any, options: dict[str, Any]) -> Any:
    frame, options = rewritten(statement, options, as_cell)
    mark = options.get("decimal", ".")  # pandas would give a Decimal an exponent, and ignore the mark
    frame = frame.map(lambda value: f"{value:f}".replace(".", mark) if isinstance(value, Decimal) else value)
    return frame.to_csv(target, **options)


def write_sheet(statement: "pd.DataFrame", target: Any, options: dict[str, Any]) -> None:
    import pandas as pd

    if isinstance(target, pd.ExcelWriter):
        _fill(statement, target, options)
        return
    opening = {name: options.pop(name, None) for name in ("engine", "engine_kwargs", "storage_options")}
    if opening["engine"] is None and not str(target).endswith(".ods"):
        opening["engine"] = require("openpyxl", "excel").__name__
    with pd.ExcelWriter(target, **opening) as writer:
        _fill(statement, writer, options)


def _fill(statement: "pd.DataFrame", writer: Any, options: dict[str, Any]) -> None:
    """Only openpyxl lets a cell's type be set afterwards. With another engine, names get the apostrophe."""
    names: set[str] = set()

    def noted(text: str) -> str:
        names.add(legible := _legible(text))
        return legible

    frame, options = rewritten(statement, options, noted if writer.engine == "openpyxl" else as_cell)
    frame.map(lambda value: float(value) if isinstance(value, Decimal) else value).to_excel(writer, **options)
    if writer.engine == "openpyxl":
        sheet = writer.sheets[options.get("sheet_name", "Sheet1")]
        top, left = options.get("startrow", 0) + 1, options.get("startcol", 0) + 1
        labels = frame.index.nlevels if options.get("index", True) else 0
        bottom, right = top + frame.columns.nlevels + len(frame), left + labels + frame.shape[1] - 1
        for column in sheet.iter_cols(left, right, top, min(bottom, sheet.max_row)):
            _finish(column, names, statement.attrs.get("decimals", 2))


def _finish(column: Any, names: set[str], decimals: int) -> None:
    """Make names text, and show the figures as they print."""
    from openpyxl.utils import get_column_letter

    width = 8
    for cell in column:
        if cell.value in names:
            cell.data_type, cell.quotePrefix = "s", as_spreadsheet_text(cell.value) != cell.value
        elif isinstance(cell.value, float):
            cell.number_format = f"#,##0.{'0' * decimals}".rstrip(".")
        width = max(width, len(f"{cell.value:,.{decimals}f}" if isinstance(cell.value, float) else str(cell.value)))
    column[0].parent.column_dimensions[get_column_letter(column[0].column)].width = min(width + 2, _WIDEST)
