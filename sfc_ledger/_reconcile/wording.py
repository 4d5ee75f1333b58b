"""How sums, amounts and tables read in a message or in the summary."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._check.verdict import Gap
from .._inputs.bad_rows import quoted
from .._model.identities import ZeroSum


def place_of(each: ZeroSum | Gap) -> str:
    if each.matrix == "hidden":
        return f"hidden equation {quoted(each.line)}"
    if each.matrix == "stocks":
        return f"stock {quoted(each.line)} of {quoted(each.sector)}, against its flows"
    part = f"line {quoted(each.line)}" if each.sector is None else f"sector {quoted(each.sector)}"
    return f"{each.matrix.replace('_', ' ')}, {part}"


def amount(value: float) -> str:
    if np.isnan(value):
        return ""
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e15 else f"{value + 0.0:.4g}"


def table(rows: Sequence[Sequence[str]], text_columns: int) -> Iterator[str]:
    """Indented lines, with the first columns to the left and the figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [
            cell.ljust(width) if place < text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        yield ("  " + "  ".join(cells)).rstrip()
