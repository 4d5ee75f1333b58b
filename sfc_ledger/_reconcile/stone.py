"""Stone's method: moving the published figures as little as their reliabilities allow, until all sums hold."""

from collections.abc import Sequence

import numpy as np

from .._check.gaps import Total
from .._errors import InputError, listed
from .._formula.arrays import Floats, Mask
from .constraints import Constraints, constraints_of
from .figures import FigureSet
from .least_moves import least_moves, undetermined
from .missing import missing_figures, require_values
from .statistics import Statistics
from .wording import amount, place_of

_DUST = 1e-14  # what float arithmetic leaves in a sum, as a share of its figures
_MOST_NAMED = 8
_FREE_THEM = 'Under a percentage a 0 stays 0, like a "fixed" figure. Let one of their series move, under [reliability].'


def reconciled_figures(statistics: Statistics) -> tuple[FigureSet, list[str]]:
    """The figures, and notes. Raises `InputError` where there is no single answer."""
    constraints = constraints_of(statistics)
    matrix, is_missing = constraints.matrix, np.isnan(constraints.figures)
    is_unknown = np.bincount(matrix.indices, minlength=len(is_missing)) > 0
    start = np.where(is_unknown & is_missing, 0, constraints.figures)
    at_start = statistics.published.replacing(constraints.by_name(start))
    _require_coefficients(statistics, constraints)
    require_values(statistics, at_start, "It cannot be worked out from the sums. Give a figure, or other dates.")
    notes = _require_determined(statistics, constraints, is_unknown)

    totals = at_start.totals(statistics.sums)
    gaps = _stacked([np.where(total.tested, total.figures.value, 0) for total in totals])
    _refuse_immovable(statistics, totals, _failing(totals) & (np.diff(matrix.indptr) == 0))
    is_consistent = (abs(gaps) <= _stacked([total.allowed for total in totals]) / 100).all()
    if is_consistent and not (is_unknown & is_missing).any():
        return at_start, notes
    figures = _without_dust(constraints, start, start + least_moves(matrix, gaps, constraints.sds))
    result = statistics.published.replacing(constraints.by_name(figures))
    _refuse_remainder(statistics, result.totals(statistics.sums))
    return result, notes


def _stacked(by_sum: Sequence[Floats]) -> Floats:
    """In the order of the constraints' rows."""
    return np.column_stack(by_sum).ravel()


def _failing(totals: Sequence[Total]) -> Mask:
    return np.column_stack([total.failing for total in totals]).ravel()


def _without_dust(constraints: Constraints, start: Floats, moved: Floats) -> Floats:
    """A figure that only float arithmetic has moved stays as it was, and one that is all but 0 becomes 0."""
    sizes, dust = abs(constraints.matrix), np.zeros(len(start))
    of_sums, entries = sizes @ np.nan_to_num(np.maximum(abs(start), abs(moved))), sizes.tocoo()
    np.maximum.at(dust, entries.col, _DUST * of_sums[entries.row] / entries.data)
    return np.where(abs(moved - start) <= dust, start, np.where(abs(moved) <= dust, 0, moved))


def _require_coefficients(statistics: Statistics, constraints: Constraints) -> None:
    """A fixed series that multiplies another cannot be filled in, even where some other cell would give it."""
    if not np.isfinite(constraints.matrix.data).all():
        is_free = np.isinf(constraints.sds) & np.isnan(constraints.figures)
        filled = constraints.by_name(np.where(is_free, 0, constraints.figures))
        movable = {name: filled[name] for name, one in statistics.reliabilities.items() if one.share or one.amount}
        advice = "It multiplies another series, so it cannot be worked out from the sums."
        require_values(statistics, statistics.published.replacing(movable), advice)


def _require_determined(statistics: Statistics, constraints: Constraints, is_unknown: Mask) -> list[str]:
    """Free figures that were published need not be determined, since they can stay near what was published."""
    is_loose = undetermined(constraints.matrix, is_unknown & np.isinf(constraints.sds))
    holes = [constraints.figure(column) for column in np.flatnonzero(is_loose & np.isnan(constraints.figures)).tolist()]
    names = list(dict.fromkeys(constraints.figure(column)[0] for column in np.flatnonzero(is_loose).tolist()))
    if holes:
        advice = "The sums do not determine it, since other missing or free figures could make up for any value."
        if rivals := [name for name in names if name not in {name for name, _ in holes}]:
            advice += f" Those that are free are in {listed(rivals, _MOST_NAMED)}."
        advice += " Give a figure, or other dates with --start and --end."
        raise missing_figures(statistics, [(row, name) for name, row in holes], advice)
    if not names:
        return []
    return [
        "The sums do not say how these free series share a gap, so it is spread among them. "
        f"A reliability would settle it: {listed(names, _MOST_NAMED)}."
    ]


def _refuse_immovable(statistics: Statistics, totals: Sequence[Total], is_stuck: Mask) -> None:
    if is_stuck.any():
        count = int(is_stuck.sum())
        heading = f"Nothing may move in {'this sum' if count == 1 else f'these {count:,} sums'}:"
        raise _contradiction(statistics, totals, is_stuck, heading, "is out by")


def _refuse_remainder(statistics: Statistics, totals: Sequence[Total]) -> None:
    if (is_left := _failing(totals)).any():
        heading = "Each sum has a figure that may move, but they cannot all hold at once. The nearest result leaves:"
        raise _contradiction(statistics, totals, is_left, heading, "out by")


def _contradiction(
    statistics: Statistics, totals: Sequence[Total], fails: Mask, heading: str, words: str
) -> InputError:
    """It names each sum at the date of its largest gap, the largest first."""
    worst = []
    for total, rows in zip(totals, fails.reshape(-1, len(totals)).T, strict=True):
        if rows.any():
            row = int(np.where(rows, abs(total.figures.value), -1).argmax())
            gap, others = float(total.figures.value[row]), int(rows.sum()) - 1
            line = f"{statistics.published.date(row)}, {place_of(total.sum)} {words} {amount(gap)}"
            worst.append((abs(gap), line + (f", and fails at {others:,} more dates." if others else ".")))
    lines = [line for _, line in sorted(worst, key=lambda pair: -pair[0])]
    if lines[_MOST_NAMED:]:
        lines[_MOST_NAMED:] = [f"… and {len(lines) - _MOST_NAMED:,} more lines and sectors."]
    opening = f"{statistics.source}: fixed figures contradict each other. {heading}"
    return InputError("\n  ".join([opening, *lines, _FREE_THEM]))
