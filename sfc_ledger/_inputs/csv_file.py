"""Reading a whole CSV file into a DataFrame."""

import os
from collections.abc import Callable, Collection, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from .._errors import InputError
from .csv_format import CsvFormat
from .csv_rows import Rows
from .csv_table import CsvTable

_ARROW_TYPES = {int: pa.int64(), float: pa.float64(), str: pa.string()}


def read_csv(
    path: str | os.PathLike[str],
    columns: Mapping[str, type],
    *,
    optional: Collection[str] = (),
    by_position: bool = False,
    format: CsvFormat | None = None,
) -> pd.DataFrame:
    """Read some columns of a CSV file, however it was saved, into a DataFrame whose index is the line number.

    `columns` maps each name to `int`, `float` or `str`. Headings match whatever their order, letter case and spaces,
    and other columns are ignored. A column named in `optional` may be absent, and is then absent from the result. With
    `by_position`, the file has just these columns in this order, under any headings.

    Every number must be there and be finite. Raises one `InputError` that names the line and column of each bad cell,
    or the option of `format` that settles an ambiguous file.

    >>> from pathlib import Path
    >>> _ = Path("firms.csv").write_text("Name;Workers;Town\\nMill;12;Leeds\\n")
    >>> sfc.read_csv("firms.csv", {"name": str, "workers": int}).to_dict("records")
    [{'name': 'Mill', 'workers': 12}]
    """
    if not columns or any(kind not in _ARROW_TYPES for kind in columns.values()):
        raise InputError(f"columns must map one name or more to int, float or str, but it is {columns!r}.")
    table = CsvTable(path, columns, optional=optional, by_position=by_position, format=format)
    convert: dict[type, Callable[[Rows, str], object]] = {int: table.integers, float: table.floats, str: table.text}
    lines = [np.empty(0, np.int64)]
    pieces: dict[str, list[pa.Array]] = {name: [] for name in table.columns}
    for rows in table:
        lines.append(rows.lines)
        for name in table.columns:
            pieces[name].append(convert[columns[name]](rows, name))
    arrays = {name: pa.chunked_array(pieces[name], _ARROW_TYPES[columns[name]]) for name in table.columns}
    frame: pd.DataFrame = pa.table(arrays).to_pandas()
    return frame.set_axis(pd.Index(np.concatenate(lines), name="line"))
