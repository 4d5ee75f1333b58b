"""Testing sums on the columns of a table, with an allowance for their rounding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError
from .._formula.series import Series
from .._formula.tree import PERIOD, is_internal
from .._model.identities import ZeroSum
from .allowance import allow_rounding
from .gaps import Mask, Total, add_up, find_gaps
from .precision import PLACEHOLDER, judge
from .variables import Variables
from .verdict import Check, counted

_JUMP = (
    "A lag cannot reach across that. Give one row for each period. If the file holds several runs, name the column "
    "that tells them apart with --by. If these rows are successive periods after all, number them 0, 1, 2 and so on."
)


def names_in(sums: Sequence[ZeroSum]) -> list[str]:
    return list(dict.fromkeys(name for each in sums for name, _ in each.reads))


@dataclass(frozen=True)
class Trial:
    """`has_opening` says whether the first row of a run is only its opening state."""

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
        precision = judge({name: values[name] for name in values if name != PERIOD and not is_internal(name)}, runs)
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
        names = names_in([each for each in self.sums if each.is_flow])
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
