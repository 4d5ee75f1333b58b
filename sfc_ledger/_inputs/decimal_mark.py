"""Telling whether a file writes a decimal point or a decimal comma."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .bad_rows import quoted
from .csv_rows import Rows
from .numerals import mask, plain

_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class DecimalMark:
    """The mark, why it is taken to be that, and the separators that are still in doubt in a cell such as 1,234."""

    mark: str
    reason: str
    doubted: str = ""

    def doubtful(self, cells: pa.Array) -> NDArray[np.bool_]:
        if not self.doubted:
            return np.zeros(len(cells), bool)
        return mask(pc.match_substring_regex(cells, rf"^[-+−(]?[1-9]\d{{0,2}}[{self.doubted}]\d{{3}}[-)]?$"))

    @staticmethod
    def why_doubtful(cell: str) -> str:
        return (
            f"{quoted(cell)} is ambiguous: its separator may mark decimals or thousands. "
            'Name the decimal mark with --decimal "." or --decimal ",".'
        )

    def misfits(self, cells: pa.Array) -> NDArray[np.bool_]:
        """Which cells would be numbers with the other mark."""
        return mask(plain(cells, "," if self.mark == "." else ".").is_valid())

    def why_misfit(self, cell: str) -> str:
        return (
            f"{quoted(cell)} is not a number with a decimal {_NAMES[self.mark]}, which {self.reason}. "
            "Use one decimal mark throughout; --decimal names it."
        )


def find_decimal_mark(pieces: Iterable[Rows], columns: Sequence[str], delimiter: str) -> DecimalMark:
    """Read until some numbers make sense with one mark only, as 0,5 and 1,234.5 do and 1,234 does not.

    Between commas, 1.234 is what every program writes for a fraction, so it is never silently read as thousands.
    """
    commas = False
    for rows in pieces:
        cells = pa.concat_arrays([rows.cells[column] for column in columns])
        marked = np.flatnonzero(mask(pc.match_substring_regex(cells, "[.,]")))
        cells = cells.take(marked)
        with_point, with_comma = (mask(plain(cells, mark).is_valid()) for mark in ".,")
        witnesses = {".": with_point & ~with_comma, ",": with_comma & ~with_point}
        mark = max(witnesses, key=lambda mark: int(witnesses[mark].sum()))
        if witnesses[mark].any():
            first = int(witnesses[mark].argmax())
            reason = (
                f"is the mark that line {rows.lines[marked[first] % len(rows.lines)]} has in "
                f"{quoted(cells[first].as_py())}"
            )
            return DecimalMark(mark, reason, doubted="." if mark == delimiter else "")
        commas |= bool((with_comma & mask(pc.match_substring(cells, ","))).any())
    return DecimalMark(".", "is the default", doubted="" if delimiter == "," and not commas else ".,")
