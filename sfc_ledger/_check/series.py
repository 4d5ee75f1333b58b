"""Testing a model's series against its matrices."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._inputs.csv_format import CsvFormat
from .figures import Figures, Floats, as_rounded, exact
from .identities import ZeroSum, read_matrices
from .variables import Variables, from_file, from_frame
from .verdict import Check, Gap

_DUST = 1e-12  # of the largest cell so far: what float arithmetic leaves in a variable that should be 0


def check(
    matrices: str | os.PathLike[str] | Mapping[str, Any],
    series: pd.DataFrame | str | os.PathLike[str],
    *,
    tolerance: float | None = None,
    format: CsvFormat | None = None,
) -> Check:
    """Test that every line and every sector of a model's matrices sums to zero in every period.

    `matrices` is a TOML file, or a dict of the same shape. `series` is a DataFrame or a CSV file, with a row for each
    period and a column for each variable; flows are tested from its second row. `tolerance` is the largest gap that
    passes, in the units of the series. Without it, each sum is allowed what the rounding of its own figures can
    explain. A NaN that enters a sum is a fault.

    The result has `ok` and `findings`, and prints as a report. Raises `InputError` if either input cannot be read.
    """
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance must be a finite number, 0 or more, but it is {tolerance}.")
    sums = read_matrices(matrices)
    variables = _read(series, sums, format)
    with np.errstate(all="ignore"):
        totals = _totals(sums, variables, tolerance)
    found = [gap for each, total in zip(sums, totals, strict=True) if (gap := _first_gap(each, total, variables))]
    found.sort(key=lambda pair: pair[0])
    return Check(tuple(gap for _, gap in found), len(sums), len(variables.periods))


def _read(series: object, sums: list[ZeroSum], format: CsvFormat | None) -> Variables:
    names = list(dict.fromkeys(name for each in sums for cell in each.cells for name, _ in cell.reads))
    if isinstance(series, pd.DataFrame):
        source, variables = "series", from_frame(series, names)
    elif isinstance(series, str | os.PathLike):
        source, variables = str(series), from_file(series, names, format)
    else:
        raise InputError(f"series must be a pandas DataFrame or the path of a CSV file, not {type(series).__name__}.")
    needed = 1 + max(each.first_row for each in sums)
    if len(variables.periods) < needed:
        raise InputError(
            f"{source} has too few rows of data: {len(variables.periods)}, where these matrices need {needed} or more."
        )
    return variables


def _totals(sums: list[ZeroSum], variables: Variables, tolerance: float | None) -> list[Figures]:
    """Each sum, with the largest gap that passes as its error."""
    periods = len(variables.periods)
    series = {name: exact(values) for name, values in variables.values.items()}
    if tolerance is None:
        series = as_rounded(variables.values)
    largest: Floats = np.zeros(periods)
    totals = []
    for each in sums:
        total = exact(np.zeros(periods))
        for cell in each.cells:
            figures = cell.evaluate(series, periods)
            total += figures
            size = np.nan_to_num(abs(figures.value), posinf=0)
            size[: each.first_row] = 0
            largest = np.maximum(largest, size)
        totals.append(total)
    slack = _DUST * np.maximum.accumulate(largest) if tolerance is None else tolerance
    return [Figures(total.value, total.error + slack) for total in totals]


def _first_gap(each: ZeroSum, total: Figures, variables: Variables) -> tuple[int, Gap] | None:
    passes = np.isfinite(total.value) & (abs(total.value) <= total.error)
    failing = each.first_row + np.flatnonzero(~passes[each.first_row :])
    if not len(failing):
        return None
    row = int(failing[0])
    reads = dict.fromkeys(read for cell in each.cells for read in cell.reads)
    missing = tuple(
        f"{name}[-{lag}]" if lag else name for name, lag in reads if not np.isfinite(variables.values[name][row - lag])
    )
    periods = tuple(variables.periods[later] for later in failing)
    gap, allowed = float(total.value[row]), float(total.error[row])
    return row, Gap(each.matrix, each.line, each.sector, periods[0], gap, allowed, periods, missing)
