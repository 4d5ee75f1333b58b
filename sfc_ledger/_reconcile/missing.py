"""Refusing figures that the sums need and that cannot be had."""

from collections.abc import Iterator

import numpy as np

from .._errors import InputError, listed
from .._formula.arrays import lacking
from .._inputs.bad_rows import quoted
from .figures import FigureSet
from .statistics import Statistics
from .wording import place_of


def require_values(statistics: Statistics, figures: FigureSet, advice: str) -> None:
    """Every cell must have a value on these figures, at each date at which its sum is tested."""
    holes = sorted(set(_holes(statistics, figures)))
    if holes:
        row = holes[0][0]
        if figures.periods[row] < 0:
            later = figures.span.named(1 - int(figures.periods[row]))
            advice = f"A cell looks back beyond the opening period. Give a later start, such as --start {later}."
        raise missing_figures(statistics, holes, advice)
    for each in statistics.sums:
        for cell in each.cells:
            has_no_value = figures.tested(each) & ~np.isfinite(figures.cell(cell))
            if has_no_value.any():
                raise InputError(
                    f"{statistics.source}, {figures.date(int(has_no_value.argmax()))}, {place_of(each)}: "
                    "a cell divides by zero, overflows or has no real value."
                )


def missing_figures(statistics: Statistics, holes: list[tuple[int, str]], advice: str) -> InputError:
    """`holes` are rows and names, the earliest first."""
    date, (row, name) = statistics.published.date, holes[0]
    lines = [f"{statistics.source}: {quoted(name)} has no figure for {date(row)}. {statistics.why_missing(name, row)}"]
    rows_of: dict[str, list[int]] = {}
    for row, name in holes[1:]:
        rows_of.setdefault(name, []).append(row)
    others = [
        f"{name} in {date(rows[0])}" + (f" and {len(rows) - 1:,} later" if rows[1:] else "")
        for name, rows in rows_of.items()
    ]
    if others:
        lines.append(f"The same goes for {listed(others, 8)}.")
    return InputError("\n  ".join([*lines, advice]))


def _holes(statistics: Statistics, figures: FigureSet) -> Iterator[tuple[int, str]]:
    for each in statistics.sums:
        for cell in each.cells:
            for (name, lag), rows in lacking(cell, figures.series.read).items():
                yield from ((row - lag, name) for row in np.flatnonzero(rows & figures.tested(each)).tolist())
