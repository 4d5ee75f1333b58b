"""Reading a CSV file whose rows have names, and whose columns are not all known beforehand."""

import os
from collections.abc import Sequence

import pandas as pd

from .._errors import InputError
from .bad_rows import quoted
from .csv_file import read_csv
from .csv_format import CsvFormat
from .csv_layout import ROW_NAMES
from .csv_table import CsvTable
from .csv_text import tidy


def read_matrix(
    path: str | os.PathLike[str], columns: Sequence[str], *, format: CsvFormat | None = None
) -> pd.DataFrame:
    """Read a table of numbers, such as an input-output table, with all of its columns.

    `columns` are one or more of its headings, by which the header is found. The first column names the rows, and is the
    index, unless it holds numbers under a heading. Refusals are those of `read_csv`.
    """
    known: dict[str, type] = dict.fromkeys(columns, float)
    table = CsvTable(path, {ROW_NAMES: str, **known}, optional=[ROW_NAMES], format=format)
    others = [tidy(heading).strip() for heading in table.ignored]
    if repeated := [heading for heading in others if others.count(heading) > 1]:
        raise InputError(f"{path} has two columns headed {quoted(repeated[0])}.")
    label = ROW_NAMES if ROW_NAMES in table.columns else None
    if label and not table.shifted and table.headings[0]:
        others.pop(0)
    if others and not label:
        cells = read_csv(path, {others[0]: str, **known}, format=format)[others[0]]
        if cells.isin(others).all() or not cells.str.fullmatch(r"[-+−\d.,% ]*([eE][-+]?\d+)?").all():
            label = others.pop(0)
    numbers = dict.fromkeys(others, float) | known
    frame = read_csv(path, ({label: str} if label else {}) | numbers, optional=[ROW_NAMES], format=format)
    names = pd.Index([tidy(name).strip() for name in frame[label]]) if label else pd.RangeIndex(len(frame))
    return frame[list(numbers)].set_axis(names)
