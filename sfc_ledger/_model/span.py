"""The periods that a job covers, and their dates, from the keys of the file and the flags that replace them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.calendar_labels import MONTHS, QUARTERS, YEARS
from .._inputs.dates import FREQUENCIES, Calendar, Date, frequency_shown, read_date
from .reader import count_of

MAX_PERIODS = 100_000
DEFAULT_PERIODS = 100

_PANDAS_FREQUENCIES = {YEARS: "Y", QUARTERS: "Q", MONTHS: "M"}


@dataclass(frozen=True)
class Span:
    """Periods 0 to `last`. There is a `calendar` if the model has a start."""

    last: int
    calendar: Calendar | None
    periods_per_year: int = 1

    def label(self, period: int) -> int | str:
        """A period's date, or else its number. A year is a number too."""
        if self.calendar is None:
            return period
        date = self.calendar.date(period)
        return date.year if date.per_year == YEARS else str(date)

    def named(self, period: int) -> str:
        """As a sentence says it: "period 3", or "2006Q2"."""
        return f"period {period}" if self.calendar is None else self.calendar.label(period)

    def index(self) -> "pd.Index[Any]":
        if self.calendar is None:
            return pd.RangeIndex(self.last + 1, name="period")
        return date_index(self.calendar, np.arange(self.last + 1))


def date_index(calendar: Calendar, periods: NDArray[np.int64]) -> pd.PeriodIndex:
    ordinals = calendar.origin.number - 1970 * calendar.per_year + periods  # pandas counts from 1970
    return pd.PeriodIndex.from_ordinals(ordinals, freq=_PANDAS_FREQUENCIES[calendar.per_year], name="date")  # type: ignore[attr-defined, no-any-return, unused-ignore]


@dataclass(frozen=True)
class Timing:
    """What was asked for, before the data have shown their frequency and their last date."""

    start: object | None
    end: object | None
    periods: object | None
    periods_per_year: int | None

    @classmethod
    def of(
        cls, tables: Mapping[str, Any], start: object = None, end: object = None, periods: object = None
    ) -> "Timing":
        if end is None and periods is None:
            end, periods = tables.get("end"), tables.get("periods")
        if end is not None and periods is not None:
            raise InputError("give end or periods, and not both.")
        per_year = tables.get("periods_per_year")
        if per_year is not None and not count_of(per_year):
            raise InputError(f"periods_per_year must be a whole number, such as 4; found {per_year!r:.60}.")
        return cls(tables.get("start") if start is None else start, end, periods, count_of(per_year))

    def frequency(self) -> int | None:
        """The one that start, end or periods_per_year shows."""
        shown = {"periods_per_year": self.periods_per_year}
        for key, written in {"start": self.start, "end": self.end}.items():
            try:
                shown[key] = None if written is None else frequency_shown(written)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
        known = {key: per_year for key, per_year in shown.items() if per_year}
        if len(set(known.values())) > 1:
            dates = {"start": f'start, "{self.start}",', "end": f'end, "{self.end}",'}
            listing = ", and ".join(f"{dates.get(key, key)} shows {per_year}" for key, per_year in known.items())
            raise InputError(f"the model must have one number of periods a year, but {listing}.")
        return next(iter(known.values()), None)

    def calendar(self, data_per_year: int | None = None) -> Calendar | None:
        if self.start is None:
            return None
        per_year = self.frequency() or data_per_year
        if per_year is not None and per_year not in FREQUENCIES:
            raise InputError(f"with a start, periods_per_year can be 1, 4 or 12, and not {per_year}.")
        return Calendar(read_date(self.start, per_year).shifted(-1))

    def span(self, last_of_data: Date | None = None) -> Span:
        """Without end or periods, a model with data ends with them."""
        calendar = self.calendar(last_of_data.per_year if last_of_data else None)
        if calendar is None:
            if self.end is not None:
                raise InputError("end is a date, so it needs a start. Without dates, give periods.")
            return Span(self._count(), None, self.periods_per_year or 1)
        if self.periods is not None or (self.end is None and last_of_data is None):
            last = self._count()
        else:
            last = calendar.period(self.end if self.end is not None else last_of_data, last=True)
        if last < 1:
            what = "the end" if self.end is not None else "no end is given, and the last date of the data"
            raise InputError(f"{what}, {calendar.label(last)}, comes before the start, {calendar.label(1)}.")
        if calendar.date(last).year > 9999 or last > MAX_PERIODS:
            raise InputError(f"the model may run for {MAX_PERIODS:,} periods, and up to the year 9999.")
        return Span(last, calendar, calendar.per_year)

    def _count(self) -> int:
        count = count_of(DEFAULT_PERIODS if self.periods is None else self.periods)
        if not count or count > MAX_PERIODS:
            raise InputError(
                f"periods must be a whole number from 1 to the limit of {MAX_PERIODS:,}; found {self.periods!r:.60}."
            )
        return count
