"""Finding the chart's kinds and sectors in the cells of an imported table."""

from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._errors import suggest
from .._inputs.bad_rows import MAX_REPORTED, quoted
from .._inputs.csv_rows import Rows
from .._inputs.csv_text import tidy
from .._inputs.numerals import mask
from .._inputs.table import Table

UNKNOWN = -1


def codes_of(cells: pa.Array, known: Iterable[str]) -> NDArray[np.int32]:
    """Each cell's position among the chart's kinds or sectors, or `UNKNOWN`. Case counts only between two of them."""
    exact = {tidy(name): code for code, name in enumerate(known)}
    rivals = Counter(name.casefold() for name in exact)
    loose = {name.casefold(): code for name, code in exact.items() if rivals[name.casefold()] == 1}
    encoded = cells.dictionary_encode()
    spellings = map(tidy, encoded.dictionary.to_pylist())
    distinct = np.array([exact.get(cell, loose.get(cell.casefold(), UNKNOWN)) for cell in spellings], np.int32)
    return np.asarray(distinct[encoded.indices.to_numpy()])


def chart_codes(table: Table, rows: Rows, column: str, noun: str, known: Collection[str]) -> NDArray[np.int32]:
    """The codes of a column. Each spelling that the chart lacks is a fault of its own."""
    codes = codes_of(rows.cells[column], known)
    unknown = rows.cells[column].filter(codes == UNKNOWN).unique()
    for cell in unknown[: MAX_REPORTED + 1].to_pylist():
        fault = f"the chart has no {noun} {quoted(cell)}. {suggest(cell, known)}"
        lines = rows.lines[mask(pc.equal(rows.cells[column], cell))]
        table.bad_rows.add_all(lines, lambda _: fault, column, same_as=fault)  # noqa: B023
    return codes
