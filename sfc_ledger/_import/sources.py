"""Opening an imported table, and finding the chart's names in its cells."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from .._errors import suggest
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_rows import Rows
from .._inputs.csv_table import CsvTable
from .._inputs.csv_text import tidy
from .._inputs.parquet_table import ParquetTable, is_parquet
from .._inputs.table import Table

UNKNOWN = -1


def open_table(
    path: str | os.PathLike[str], columns: Mapping[str, type], optional: Collection[str], format: CsvFormat | None
) -> Table:
    if is_parquet(path):
        return ParquetTable(path, columns, optional)
    return CsvTable(path, columns, optional=optional, format=format)


def chart_codes(table: Table, rows: Rows, column: str, known: Iterable[str]) -> NDArray[np.int32]:
    """Each cell's position among the chart's kinds or sectors, or `UNKNOWN`. Case counts only between two of them."""
    names = list(known)
    exact = {tidy(name): code for code, name in enumerate(names)}
    rivals = Counter(name.casefold() for name in exact)
    loose = {name.casefold(): code for name, code in exact.items() if rivals[name.casefold()] == 1}
    cells = rows.cells[column].dictionary_encode()
    spellings = map(tidy, cells.dictionary.to_pylist())
    distinct = np.array([exact.get(cell, loose.get(cell.casefold(), UNKNOWN)) for cell in spellings], np.int32)
    codes: NDArray[np.int32] = distinct[cells.indices.to_numpy()]
    table.refuse(
        rows, column, codes == UNKNOWN, lambda cell: f"the chart has no {column} {quoted(cell)}. {suggest(cell, names)}"
    )
    return codes
