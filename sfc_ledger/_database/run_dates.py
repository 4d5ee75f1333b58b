"""The date of each period of a run, and the periods that a date covers.

A ledger with `start` has years, quarters or months. An imported log may also have half-years, weeks or days.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.calendar_labels import DAY_FIRST, DAYS, HALVES, WEEKS, Moment, moment_of, parts_of
from .._inputs.dates import Date, read_moment
from .._inputs.period_labels import UNITS
from .._run.manifest import Manifest

_DAYS_IN = {DAYS: 1, WEEKS: 7}


@dataclass(frozen=True)
class RunDates:
    """`origin` is the day that stands for period 0: its first, or for a week the day by which the import names it."""

    origin: date
    per_year: int

    def days(self, count: int) -> NDArray[np.datetime64]:
        """The day that stands for each of the first periods. Unlike Python's dates, they go on after the year 9999."""
        periods = np.arange(count)
        if self.per_year in _DAYS_IN:
            return np.datetime64(self.origin, "D") + periods * _DAYS_IN[self.per_year]
        months = np.datetime64(self.origin, "M") + periods * (12 // self.per_year)
        return months.astype("datetime64[D]")

    def label(self, period: int) -> str:
        """Such as 2006, 2006H1, 2006Q2, 2006-04, or for a week or a day 2006-04-13."""
        if self.per_year in _DAYS_IN:
            return str(np.datetime64(self.origin, "D") + period * _DAYS_IN[self.per_year])
        dated = Date.containing(self.origin, self.per_year).shifted(period)
        return f"{dated.year}H{dated.season}" if self.per_year == HALVES else str(dated)

    def periods_in(self, written: object) -> range:
        """The periods of a date, whether or not the run has them: four for a year in a quarterly run.

        A day means the period that it falls in. Any other date that is shorter than a period is refused.
        """
        day, frequency = _moment(written)
        if frequency != DAYS and frequency > self.per_year:
            raise InputError(
                f"{quoted(str(written))} is a {UNITS[frequency]}, but a period of this run is a "
                f"{UNITS[self.per_year]}, such as {self.label(0)}."
            )
        if self.per_year not in _DAYS_IN:
            first = Date.containing(day, self.per_year).number - Date.containing(self.origin, self.per_year).number
            return range(first, first + (1 if frequency == DAYS else self.per_year // frequency))
        periods = self._dated_within(*_first_and_last_day(day, frequency))
        if not periods:  # a log may name its weeks by their first days, or by their last
            raise InputError(
                f"no week of this run is dated {day}. The nearest are {self.label(periods.start - 1)} and "
                f"{self.label(periods.start)}."
            )
        return periods

    def _dated_within(self, first_day: date, last_day: date) -> range:
        length = _DAYS_IN[self.per_year]
        before = ((first_day - self.origin).days - 1) // length
        last = (last_day - self.origin).days // length
        return range(before + 1, last + 1)


def dates_of(manifest: Manifest) -> RunDates | None:
    """None for a run that has no dates."""
    origin = manifest.calendar.origin.first_day if manifest.calendar else manifest.imported_start
    return None if origin is None else RunDates(origin, manifest.periods_per_year)


def _moment(written: object) -> Moment:
    """Any date that a ledger can start at, or else a half-year or a week."""
    parts = parts_of(str(written))
    moment = moment_of(parts, DAY_FIRST) if parts else None
    return moment if moment and moment.frequency in (HALVES, WEEKS) else read_moment(written)


def _first_and_last_day(day: date, frequency: int) -> tuple[date, date]:
    if frequency == DAYS:
        return day, day
    if frequency == WEEKS:  # which is given by its Thursday
        return day - timedelta(3), day + timedelta(3)
    month_after = np.datetime64(day, "M") + 12 // frequency
    return day, (month_after - np.timedelta64(1, "D")).item()
