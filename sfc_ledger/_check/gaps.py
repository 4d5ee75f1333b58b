"""Adding up each sum in every period, and finding where it misses zero by more than is allowed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._formula.series import Figures, Floats, Series
from .._formula.tree import Formula, spelled
from .._model.identities import ZeroSum
from .verdict import Gap, Label, RunLabel

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Total:
    """A sum in every row, the rows in which it is tested, and the largest gap that passes in each."""

    sum: ZeroSum
    figures: Figures
    tested: Mask
    allowed: Floats

    @property
    def failing(self) -> Mask:
        gap = self.figures.value
        return np.asarray(self.tested & (~np.isfinite(gap) | (abs(gap) > self.allowed)))

    def allowing(self, more: Floats | float) -> "Total":
        return replace(self, allowed=self.allowed + more)

    def only_where(self, rows: Mask) -> "Total":
        return replace(self, tested=self.tested & rows)


def require_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance must be a finite number, 0 or more, but it is {tolerance}.")


def add_up(sums: Sequence[ZeroSum], series: Series, tested: Callable[[ZeroSum], Mask]) -> tuple[list[Total], Floats]:
    """The totals, each allowed only what float arithmetic leaves in it; and the size of each row's largest cell."""
    totals, largest = [], np.zeros(len(series.age))
    for each in sums:
        rows, figures = tested(each), series.evaluate(Formula("number"))
        for cell in map(series.evaluate, each.cells):
            figures += cell
            largest = np.maximum(largest, np.where(rows & np.isfinite(cell.value), abs(cell.value), 0))
        totals.append(Total(each, figures, rows, figures.rest))
    return totals, largest


def find_gaps(
    totals: Sequence[Total], series: Series, periods: Sequence[Label], runs: dict[RunLabel, slice]
) -> tuple[Gap, ...]:
    """One for each sum and each run in which it fails: run by run, and earliest first."""
    failing = [(total, mask) for total in totals if (mask := total.failing).any()]
    found = [
        (int(rows[0]), _gap(total, rows, series, periods, label))
        for total, mask in failing
        for label, run in runs.items()
        if len(rows := run.start + np.flatnonzero(mask[run]))
    ]
    return tuple(gap for _, gap in sorted(found, key=lambda pair: pair[0]))


def _gap(total: Total, rows: NDArray[np.int64], series: Series, periods: Sequence[Label], run: RunLabel) -> Gap:
    each, gaps, first = total.sum, total.figures.value, int(rows[0])
    sizes = np.where(np.isfinite(gaps[rows]), abs(gaps[rows]), -1)
    worst = int(rows[np.argmax(sizes >= sizes.max() - 1e-9 * abs(sizes.max()))])  # of equal gaps, the earliest
    inputs = {read: series.values[read[0]][first - min(read[1], series.age[first])] for read in each.reads}
    return Gap(
        each.matrix,
        each.line,
        each.sector,
        period=periods[first],
        gap=float(gaps[first]),
        allowed=float(total.allowed[first]),
        periods=tuple(periods[row] for row in rows),
        missing=tuple(spelled(read) for read, value in inputs.items() if not np.isfinite(value)),
        largest_gap=float(gaps[worst]),
        largest_period=periods[worst],
        run=run,
    )
