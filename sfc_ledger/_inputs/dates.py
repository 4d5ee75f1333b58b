"""Years, quarters and months, and the calendar that gives each period of a run its date.

This module does not import pandas, so a ledger with a calendar starts as quickly as one without.
"""

import re
from dataclasses import dataclass
from datetime import date
from numbers import Real

from .._errors import InputError
from .bad_rows import quoted
from .calendar_labels import DAY_FIRST, DAYS, MONTH_FIRST, MONTHS, QUARTERS, YEARS, Moment, moment_of, parts_of

FREQUENCIES = {YEARS: "yearly", QUARTERS: "quarterly", MONTHS: "monthly"}
UNITS = {YEARS: "year", QUARTERS: "quarter", MONTHS: "month"}

_YEAR = r"((?:1[89]|2[01])\d\d)"
COMPACT_SPELLINGS = {  # labels that would pass for plain numbers, and their usual spellings
    _YEAR + r"[-.,:_]?([1-4])": r"\1Q\2",
    _YEAR + r"[.:_]?(0[1-9]|1[0-2])": r"\1-\2",
    _YEAR + r"(0[1-9]|1[0-2])([0-3]\d)": r"\1-\2-\3",
}
_EXAMPLES = 'Write a year, a quarter or a month, such as 2006, "2006Q3" or "2024-01".'


@dataclass(frozen=True, order=True)
class Date:
    """One year, quarter or month. `number` counts them from the start of the year 0."""

    number: int
    per_year: int

    @classmethod
    def containing(cls, day: date, per_year: int) -> "Date":
        return cls(day.year * per_year + (day.month - 1) * per_year // 12, per_year)

    @property
    def year(self) -> int:
        return self.number // self.per_year

    @property
    def season(self) -> int:
        """The quarter or the month within its year, from 1."""
        return self.number % self.per_year + 1

    @property
    def first_day(self) -> date:
        return date(self.year, (self.season - 1) * 12 // self.per_year + 1, 1)

    def shifted(self, periods: int) -> "Date":
        return Date(self.number + periods, self.per_year)

    def __str__(self) -> str:
        if self.per_year == QUARTERS:
            return f"{self.year}Q{self.season}"
        if self.per_year == MONTHS:
            return f"{self.year}-{self.season:02}"
        return str(self.year)


@dataclass(frozen=True)
class Calendar:
    """The dates of a run. `origin` is the date of period 0."""

    origin: Date

    @property
    def per_year(self) -> int:
        return self.origin.per_year

    def date(self, period: int) -> Date:
        return self.origin.shifted(period)

    def label(self, period: int) -> str:
        return str(self.date(period))

    def period(self, written: object, *, last: bool = False) -> int:
        """The period of a date. A bare year means its first quarter or month, or with `last` its last."""
        return read_date(written, self.per_year, last=last).number - self.origin.number


def frequency_shown(written: object) -> int | None:
    """4 for a quarter and 12 for a month. A bare year or a day may stand in a run of any frequency, and shows none."""
    frequency = read_moment(written).frequency
    return frequency if frequency in (QUARTERS, MONTHS) else None


def read_date(written: object, per_year: int | None = None, *, last: bool = False) -> Date:
    """A date as a user gives it, in any spelling that input files may use. Raises `InputError`.

    Where `per_year` is known, a day means the period that it falls in, and a bare year means its first quarter or
    month, or with `last` its last. Otherwise the frequency is the one that the spelling shows.
    """
    day, frequency = read_moment(written)
    if frequency == DAYS and per_year is None:
        raise InputError(f"{quoted(str(written))} is a day, which does not say how long a period is. {_EXAMPLES}")
    per_year = per_year or frequency
    if per_year not in FREQUENCIES:
        raise InputError(f"a calendar has 1, 4 or 12 periods a year, and not {per_year}.")
    if frequency not in (YEARS, DAYS, per_year):
        raise InputError(
            f"{quoted(str(written))} is a {UNITS[frequency]}, but the periods are {FREQUENCIES[per_year]}."
        )
    if frequency == YEARS and last:
        day = date(day.year, 12, 31)
    return Date.containing(day, per_year)


def read_moment(written: object) -> Moment:
    """The first day of a year, a quarter, a month or a day as a user gives it, and which of these it is."""
    text = str(written).strip()
    if isinstance(written, Real) and not isinstance(written, bool) and not re.fullmatch(r"\d+(\.0)?", text):
        raise InputError(f"{text} is no date, and a fraction of a year can mean several things. {_EXAMPLES}")
    if year := re.fullmatch(r"([1-9]\d{3})(\.0+)?", text):
        return Moment(date(int(year[1]), 1, 1), YEARS)
    for pattern, usual in COMPACT_SPELLINGS.items():
        if compact := re.fullmatch(pattern, text):
            text = compact.expand(usual)
            break
    parts = parts_of(text)
    readings = {moment_of(parts, order) for order in (DAY_FIRST, MONTH_FIRST)} if parts else set()
    moments = [moment for moment in readings if moment and moment.frequency in (DAYS, *FREQUENCIES)]
    if len(moments) > 1:
        raise InputError(f"{quoted(text)} could be day-first or month-first. {_EXAMPLES}")
    if not moments:
        raise InputError(f"{quoted(str(written))} is no date. {_EXAMPLES}")
    return moments[0]
