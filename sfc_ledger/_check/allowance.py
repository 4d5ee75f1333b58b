"""The gap that the rounding of a sum's own figures can explain."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .._formula.series import Floats, Series
from .gaps import Total
from .precision import DUST, SOLVER_ERROR, Precision


def allow_rounding(
    totals: Sequence[Total], largest: Floats, series: Series, precision: Precision, runs: list[slice]
) -> tuple[list[Total], list[str]]:
    """The totals with their allowances, and the parameters without whose rounding some gap would not pass."""
    dust = np.zeros(len(largest))
    for run in runs:  # up to the next row, since an opening row may hold nothing but dust
        dust[run] = DUST * np.maximum.accumulate(np.append(largest[run], 0))[1:]
    allowed, rounded = [], set()
    for total in totals:
        plain, doubts = _allowances(total, series, precision)
        strict = total.allowing(plain + dust)
        doubts = {name: _excused(strict, name, doubt, series, runs) for name, doubt in doubts.items()}
        lenient = strict.allowing(sum(doubts.values(), np.zeros(len(dust))))
        saved = strict.failing & ~lenient.failing
        rounded |= {name for name, doubt in doubts.items() if np.any(doubt[saved] > 0)}
        allowed.append(lenient)
    return allowed, sorted(rounded)


def _allowances(total: Total, series: Series, precision: Precision) -> tuple[Floats, dict[str, Floats]]:
    """What rounding explains if no product magnifies that of a parameter, and what each parameter adds if one does."""
    plain = np.zeros(len(series.age))
    doubts: dict[str, Floats] = defaultdict(lambda: np.zeros(len(series.age)))
    for (name, lag), shift in total.figures.shifts.items():
        size = abs(shift)
        if name in precision.parameters:
            value, error = series.values[name][series.rows(lag)], series.errors[name][series.rows(lag)]
            size = np.fmin(size, error + size * SOLVER_ERROR * abs(value) / error)
            doubts[name] += abs(shift) - size
        plain += size
    return plain, {name: doubt for name, doubt in doubts.items() if np.any(doubt > 0)}


def _excused(strict: Total, name: str, doubt: Floats, series: Series, runs: list[slice]) -> Floats:
    """A rounded rate leaves a gap that grows with what it multiplies. One that opens at a stroke is not of its making.

    So the doubt counts in a run unless the sum held, far more closely, just before it first failed.
    """
    failing, gap, excused = strict.failing, abs(strict.figures.value), doubt.copy()
    shown = [series.values[name][series.rows(lag)] for other, lag in strict.sum.reads if other == name]
    for run in runs if failing.any() else ():
        row = run.start + int(np.argmax(failing[run]))
        if row > run.start and strict.tested[row - 1] and all(each[row] == each[row - 1] for each in shown):
            unexplained, most_before = gap[row] - strict.allowed[row], gap[row - 1] + strict.allowed[row - 1]
            if unexplained * doubt[row - 1] > 2 * most_before * doubt[row]:
                excused[run] = 0
    return excused
