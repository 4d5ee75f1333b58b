"""The dates over which an equation is estimated."""

from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._formula.arrays import Mask, lacking
from .._formula.tree import Formula, Read, observed_variable
from .._inputs.bad_rows import quoted
from .._inputs.dates import Calendar
from .._model.baseline import Baseline
from .._model.reader import count_of
from .._model.regressions import Regression


class Sample(NamedTuple):
    """The `rows` of the baseline that are used, and a note if a hole in the data cut them short."""

    rows: slice
    note: str | None = None


def choose_sample(regression: Regression, baseline: Baseline, calendar: Calendar) -> Sample:
    """By default it is the longest span without a hole that ends with the last complete row."""
    holes = _holes(regression, baseline)
    periods = baseline.periods
    is_complete = np.ones(len(periods), bool)
    for rows in holes.values():
        is_complete &= ~rows

    def hole_at(period: int) -> str:
        """Why a row is not complete."""
        row = int(np.clip(period + baseline.origin, 0, len(periods) - 1))
        name, lag = next((read for read, rows in holes.items() if rows[row]), (regression.equation.name, 0))
        name, date = observed_variable(name) or name, calendar.date(period - lag)
        why = baseline.observations.why_missing(name, date) if baseline.observations else ""
        if baseline.observations and name not in baseline.observations:
            is_defined = name in baseline.model.equations  # no date is to blame
            return f"{why} An estimate reads data alone: derive it under [series] too." if is_defined else why
        read_for = f", which is read for {calendar.label(period)}" if lag else ""
        return f"{quoted(name)} has no figure for {date}{read_for}. {why}"

    def is_usable(period: int) -> bool:
        return periods[0] <= period <= periods[-1] and bool(is_complete[period + baseline.origin])

    first, last = _period(regression.first, calendar, False), _period(regression.last, calendar, True)
    if last is None:
        if not is_complete.any():
            middle = int(periods[len(periods) // 2])
            raise InputError(f"no date has all that {regression.equation} reads. {hole_at(middle)}")
        last = int(periods[is_complete][-1])
        last = last if first is None else max(first, last)
    note = None
    if first is None:
        if not is_usable(last):
            raise InputError(f"{regression.equation} cannot be estimated up to {calendar.label(last)}. {hole_at(last)}")
        first = last
        while is_usable(first - 1):
            first -= 1
        if is_complete[: max(first + baseline.origin, 0)].any():
            note = f"{regression.place} begins in {calendar.label(first)}, after a hole: {hole_at(first - 1)}"
    if last < first:
        raise InputError(f'"to", {calendar.label(last)}, comes before "from", {calendar.label(first)}.')
    for period in range(first, last + 1):
        if not is_usable(period):
            span = f"{calendar.label(first)} to {calendar.label(last)}"
            raise InputError(f"{regression.equation} cannot be estimated from {span}. {hole_at(period)}")
    return Sample(slice(first + baseline.origin, last + baseline.origin + 1), note)


def _holes(regression: Regression, baseline: Baseline) -> dict[Read, Mask]:
    """For each series that is read, the rows for which it has no figure."""
    own = {*regression.coefficients, *regression.rhos}
    formulas: list[Formula] = [regression.with_autoregression().residual, *regression.instruments.values()]
    holes: dict[Read, Mask] = {}
    for formula in formulas:
        for read, rows in lacking(formula, lambda read: 1.0 if read[0] in own else baseline.read(read)).items():
            holes[read] = holes.get(read, rows) | rows
    return holes


def _period(written: object, calendar: Calendar, is_last: bool) -> int | None:
    """A date, or bimets' pair of a year and a period within it."""
    if not isinstance(written, list | tuple):
        return None if written is None else calendar.period(written, last=is_last)
    season = count_of(written[-1]) if len(written) == 2 else None
    if not season or season > calendar.per_year:
        raise InputError(f"{list(written)} is no year and period of data with {calendar.per_year} periods a year.")
    return calendar.period(written[0]) + season - 1
