"""Testing a model's series against its matrices."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._formula.series import Series
from .._formula.tree import PERIOD
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.dates import frequency_shown
from .._inputs.headings import offer
from .._inputs.toml_file import read_toml
from .accounts import draw_up
from .allowance import allow_rounding
from .gaps import Mask, Total, add_up, find_gaps, require_tolerance
from .identities import ZeroSum, zero_sums
from .matrices import read_matrices, refuse
from .precision import PLACEHOLDER, judge
from .variables import Variables, read_variables
from .verdict import Check, counted

_JUMP = (
    "A lag cannot reach across that. Give one row for each period. If the file holds several runs, name the column "
    "that tells them apart with --by. If these rows are successive periods after all, number them 0, 1, 2 and so on."
)


def check(
    matrices: str | os.PathLike[str] | Mapping[str, Any],
    series: pd.DataFrame | str | os.PathLike[str],
    *,
    tolerance: float | None = None,
    format: CsvFormat | None = None,
    by: str | Sequence[str] = (),
) -> Check:
    """Test that every line and every sector of a model's matrices sums to zero in every period.

    `matrices` is a TOML file, or a dict of the same shape. `series` is a DataFrame, a CSV file or a workbook, with a
    row for each period and a column for each variable, or a file as a statistical office publishes it. `by` names the
    column or columns that tell its runs apart, unless they have a usual name such as `run`. `tolerance` is the largest
    gap that passes, in the units of the series. Without it, each sum is allowed what the rounding of its own figures
    can explain. A NaN that enters a sum is a fault.

    The result has `ok` and `findings`, and prints as a report. Raises `InputError` if either input cannot be read.
    """
    require_tolerance(tolerance)
    source, tables = ("matrices", matrices) if isinstance(matrices, Mapping) else (matrices, read_toml(matrices))
    sums, has_opening = _read_sums(source, tables)
    needed = _names([each for each in sums if each.matrix != "hidden"]) or _names(sums)
    optional = set(_names(sums)) - set(needed)
    by = [by] if isinstance(by, str) else by or ()
    variables = read_variables(
        series, _names(sums), optional=optional, by=by, format=format, per_year=_frequency(tables)
    )
    untested = [each for each in sums if any(name not in variables.values for name, _ in each.reads)]
    if untested and "equations" not in tables:  # a model's own file may well speak of more than its series hold
        _refuse_untested(untested[0], variables)
    trial = _Trial([each for each in sums if each not in untested], variables, tolerance, has_opening)
    with np.errstate(all="ignore"):
        result = trial.verdict()
    notes = (f"The hidden equation {quoted(each.line)} is not tested, for want of a column." for each in untested)
    return replace(result, notes=(*result.notes, *notes))


def _frequency(tables: Mapping[str, Any]) -> int | None:
    """The periods a year, if the file shows them."""
    shown = [frequency_shown(tables[key]) for key in ("start", "end") if key in tables]
    return next((each for each in [*shown, tables.get("periods_per_year")] if isinstance(each, int)), None)


def _refuse_untested(hidden: ZeroSum, variables: Variables) -> None:
    name = next(name for name, _ in hidden.reads if name not in variables.values)
    spare = [heading for heading in variables.source.headings if heading not in variables.values]
    raise InputError(
        f"{variables.source.name}: there is no column {quoted(name)}, which the hidden equation {quoted(hidden.line)} "
        f"reads.{offer(name, spare)} Add the column, or take the equation out of `hidden`."
    )


def _read_sums(source: object, tables: Mapping[str, Any]) -> tuple[list[ZeroSum], bool]:
    """The sums, and whether the first row of a run is only its opening state."""
    faults: list[str] = []
    written = read_matrices(tables, faults)
    refuse(source, faults)
    sums = zero_sums(draw_up(written, faults))
    if not set(_names(sums)) - {PERIOD}:
        faults.append("there is nothing to test: no cell under [balance_sheet] or [transactions] names a variable.")
    refuse(source, faults)
    return sums, written.is_model or any(each.reach for each in sums if each.is_flow)


def _names(sums: Sequence[ZeroSum]) -> list[str]:
    return list(dict.fromkeys(name for each in sums for name, _ in each.reads))


@dataclass(frozen=True)
class _Trial:
    sums: list[ZeroSum]
    variables: Variables
    tolerance: float | None
    has_opening: bool

    def verdict(self) -> Check:
        timeline = self.variables.timeline
        self._require_rows()
        series, totals, precision, notes = self._measure()
        self._refuse_jumps(totals)
        self._refuse_reversal(totals)
        if timeline.jumps and any(each.reach for each in self.sums):
            notes.append(f"{self.variables.jump(timeline.jumps[0])} Each row is taken for one period all the same.")
        findings = find_gaps(totals, series, timeline.periods, timeline.runs)
        periods = int(series.age.max()) + 1
        return Check(findings, len(self.sums), periods, len(timeline.runs), precision, (*self.variables.notes, *notes))

    def _measure(self) -> tuple[Series, list[Total], str, list[str]]:
        """The series, the totals with their allowances, what these rest on, and notes."""
        values, timeline = self.variables.values, self.variables.timeline
        flows = self._rows_with_flows()

        def tested(each: ZeroSum) -> Mask:
            return (series.age >= each.reach) & (flows if each.is_flow else True)

        if self.tolerance is not None:
            series = Series(values, timeline.age)
            totals = [total.allowing(self.tolerance) for total in add_up(self.sums, series, tested)[0]]
            return series, totals, f"any gap up to {self.tolerance:g} passes", []
        runs = list(timeline.runs.values())
        precision = judge({name: values[name] for name in values if name != PERIOD}, runs)
        series = Series(values, timeline.age, precision.errors)
        totals, rounded = allow_rounding(*add_up(self.sums, series, tested), series, precision, runs)
        notes = []
        if rounded:
            notes.append(
                f"Some gaps pass only if the rounding of the table has changed {' or '.join(rounded)}. "
                "Write more digits, or give --tolerance, to be sure."
            )
        if any(_looks_like_rounding_to_units(total, series) for total in totals):
            notes.append("Whole numbers are taken to be exact. If they are rounded, give --tolerance.")
        return series, totals, precision.words, notes

    def _rows_with_flows(self) -> Mask:
        """A first row has flows only if no flow needs a lag, and none of them is left without a value."""
        names = _names([each for each in self.sums if each.is_flow])
        sizes = [abs(self.variables.values[name]) for name in names]
        blank = np.any([np.isnan(each) | (each == PLACEHOLDER) for each in sizes], axis=0)
        age = self.variables.timeline.age
        return np.asarray((age > 0) | ~((self.has_opening | blank) & (age.max() > 0)))

    def _require_rows(self) -> None:
        rows = int(self.variables.timeline.age.max()) + 1
        needed = 1 + max(max(each.reach, self.has_opening and each.is_flow) for each in self.sums)
        if rows < needed:
            where = " in each run" if len(self.variables.timeline.runs) > 1 else ""
            raise InputError(
                f"{self.variables.source.name} has too few rows of data: {counted(rows, 'row')}{where}, "
                f"where these matrices need {needed} or more."
            )

    def _refuse_jumps(self, totals: Sequence[Total]) -> None:
        """A sum that fails where it looks back across a missing or repeated period shows no leak."""
        spoilt = [(total.sum.reach, failing) for total in totals if (failing := total.failing).any()]
        for row in self.variables.timeline.jumps:
            if any(failing[row : row + reach].any() for reach, failing in spoilt):
                raise InputError(f"{self.variables.jump(row)} {_JUMP}")

    def _refuse_reversal(self, totals: Sequence[Total]) -> None:
        timeline = self.variables.timeline
        if timeline.dated or not any(total.sum.reach and total.failing.any() for total in totals):
            return
        rows = np.concatenate([np.arange(run.start, run.stop)[::-1] for run in timeline.runs.values()])
        backwards = replace(self.variables, values={name: each[rows] for name, each in self.variables.values.items()})
        if not any(total.failing.any() for total in replace(self, variables=backwards)._measure()[1]):
            raise InputError(
                f"{self.variables.source.name}: the rows seem to be newest first, since the sums hold only from the "
                'last row upwards. Put the oldest first, or number the periods in a column "period".'
            )


def _looks_like_rounding_to_units(total: Total, series: Series) -> bool:
    gaps = abs(total.figures.value[total.failing])
    if not (len(gaps) and gaps.min() <= len(total.sum.reads) / 2):
        return False
    return all(np.all(np.nan_to_num(series.values[name]) % 1 == 0) for name, _ in total.sum.reads)
