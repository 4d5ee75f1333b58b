"""Turning the labels of a file's periods into numbers that count the periods."""

import math
import re
from calendar import monthrange
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from .._errors import InputError
from .bad_rows import quoted
from .calendar_labels import (
    DAY_FIRST,
    DAYS,
    HALVES,
    MONTH_FIRST,
    MONTHS,
    QUARTERS,
    WEEKS,
    YEARS,
    Moment,
    moment_of,
    parts_of,
)

UNITS = {DAYS: "day", WEEKS: "week", MONTHS: "month", QUARTERS: "quarter", HALVES: "half-year", YEARS: "year"}
NO_PERIOD = "is not a number, nor a period such as 2020Q3, 2024-01 or 2024-01-31."

_NUMBER = re.compile(r"[-+]?\d{1,19}([.,]0{0,2})?|\d(\.\d{1,18})?[eE]\+?[01]?\d", re.ASCII)


class LabelError(InputError):
    """`label` is the first that cannot be read. The message names it, and the caller adds its place."""

    def __init__(self, label: str, fault: str) -> None:
        super().__init__(f"{quoted(label)} {fault}")
        self.label, self.fault = label, fault


@dataclass(frozen=True)
class Periods:
    """`numbers` has a number for each distinct label. The next period has the next number, so a gap is a missing one.

    `per_year` is 1, 2, 4, 12, 52 or 365, or None for plain numbers, which are kept as they are. `assumed` has a
    sentence for each thing that the labels left open and that the user should be told.
    """

    numbers: dict[str, int]
    per_year: int | None = None
    assumed: tuple[str, ...] = ()
    weekday: int = 0  # for weeks: the remainder by 7 of the ordinal of the day that names each

    @property
    def unit(self) -> str:
        return UNITS[self.per_year] if self.per_year else "period"

    def day(self, number: int) -> date:
        """The day that stands for a period of the calendar."""
        assert self.per_year
        if self.per_year in (DAYS, WEEKS):
            return date.fromordinal(number if self.per_year == DAYS else 7 * number + self.weekday)
        year, part = divmod(number, self.per_year)
        return date(year, part * (12 // self.per_year) + 1, 1)

    def label(self, number: int) -> str:
        """The usual spelling of any period, such as one that the file skips."""
        if self.per_year is None:
            return str(number)
        if self.per_year in (DAYS, WEEKS):
            return self.day(number).isoformat()
        year, part = divmod(number, self.per_year)
        return str(year) + {MONTHS: "-{:02}", QUARTERS: "Q{}", HALVES: "H{}", YEARS: ""}[self.per_year].format(part + 1)


def read_periods(labels: Sequence[str], *, per_year: int | None = None, date_order: str | None = None) -> Periods:
    """Number the labels of one column, which may come in any order and may repeat. Raises `LabelError`.

    They are all whole numbers, or all quarters, months or dates. The spacing of dates tells their frequency, unless
    `per_year` gives it: each date then falls in its month, say. `date_order` settles a date such as 01/02/2024.
    """
    distinct = list(dict.fromkeys(labels))
    parts = {label: found for label in distinct if (found := parts_of(label))}
    numbers = {label: _whole_number(label) for label in distinct if label not in parts}
    if not parts:
        return Periods(numbers)
    order, assumed = _date_order(parts, date_order)
    moments = {label: _moment(label, found, order) for label, found in parts.items()}
    _refuse_mixture({label: UNITS[moments[label].frequency] if label in parts else "number" for label in distinct})
    periods = _on_calendar(moments, per_year)
    return replace(periods, assumed=(*assumed, *_centuries(parts, moments), *periods.assumed))


def _whole_number(label: str) -> int:
    if _NUMBER.fullmatch(label.strip()) and (value := Decimal(label.replace(",", "."))) == int(value):
        return int(value)
    raise LabelError(label, NO_PERIOD.replace("a number", "a whole number"))


def _moment(label: str, parts: dict[str, str], order: str) -> Moment:
    if moment := moment_of(parts, order):
        return moment
    raise LabelError(label, f"is not in the calendar{f', if dates are {order}' if 'first' in parts else ''}.")


def _date_order(parts: dict[str, dict[str, str]], given: str | None) -> tuple[str, list[str]]:
    """One date such as 31/01/2024 settles the order for the whole column, but 31/01/24 might start with its year."""
    doubtful = {label: found for label, found in parts.items() if "first" in found}
    if given or not doubtful:
        return given or DAY_FIRST, []
    way = f"Write dates as 2024-01-31, or pass --date-order {DAY_FIRST} or --date-order {MONTH_FIRST}."
    for label, found in doubtful.items():
        if len(found["year"]) == 2:
            raise LabelError(label, f"could be day-first, month-first or year-first. {way}")
    for label, found in doubtful.items():
        orders = [order for order in (DAY_FIRST, MONTH_FIRST) if moment_of(found, order)]
        if len(orders) == 1:
            return orders[0], [f"Dates are read {orders[0]}, as {quoted(label)} must be."]
    for label, found in doubtful.items():
        if moment_of(found, DAY_FIRST) != moment_of(found, MONTH_FIRST):
            raise LabelError(label, f"could be day-first or month-first. {way}")
    return DAY_FIRST, []


def _centuries(parts: dict[str, dict[str, str]], moments: dict[str, Moment]) -> list[str]:
    short = [label for label, found in parts.items() if len(found["year"]) == 2]
    years = sorted({moments[label].day.year for label in short})
    if len(years) > 1:
        gap, before_gap = max((later - earlier, earlier) for earlier, later in pairwise(years))
        if gap > 100 - (years[-1] - years[0]):  # 48, 49, 50 and 51 are not 1950, 1951, 2048 and 2049
            label = next(label for label in short if moments[label].day.year > before_gap)
            raise LabelError(label, "could be in either of two centuries. Write its year with four digits.")
    return [
        f"{quoted(label)} is taken to be in {moments[label].day.year}: a year of two digits is from 1950 to 2049."
        for label in short[:1]
    ]


def _refuse_mixture(units: dict[str, str]) -> None:
    usual = Counter(units.values()).most_common(1)[0][0]
    example = next(label for label, unit in units.items() if unit == usual)
    for label, unit in units.items():
        if unit != usual:
            raise LabelError(label, f"is a {unit}, but {quoted(example)} is a {usual}. Write all periods in one way.")


def _on_calendar(moments: dict[str, Moment], per_year: int | None) -> Periods:
    label, (first, written) = next(iter(moments.items()))
    days = {moment.day for moment in moments.values()}
    if per_year is not None and per_year not in (allowed := list(UNITS) if written == DAYS else [written]):
        choices = " or ".join(map(str, sorted(allowed)))
        raise LabelError(label, f"is a {UNITS[written]}, so --periods-per-year can be {choices}, but not {per_year}.")
    frequency = per_year or (_spacing(days) if written == DAYS else written)
    weekday = first.toordinal() % 7 if _are_weekly(days) else 4  # or else from Monday to Sunday, named by the Thursday
    numbers = {label: _number(moment.day, frequency, weekday) for label, moment in moments.items()}
    guess = f"Going by the spacing of the dates, a period is a {UNITS[frequency]}. --periods-per-year can set it."
    return Periods(numbers, frequency, (guess,) if written == DAYS and not per_year else (), weekday)


def _number(day: date, frequency: int, weekday: int) -> int:
    if frequency in (DAYS, WEEKS):
        return day.toordinal() if frequency == DAYS else (day.toordinal() - weekday + 3) // 7
    return day.year * frequency + (day.month - 1) // (12 // frequency)


def _spacing(days: set[date]) -> int:
    """The longest period of which each date marks another one."""
    months = {12 * day.year + day.month for day in days}
    if len(months) == len(days) and _mark_months(days):
        first = min(months)
        step = math.gcd(*(month - first for month in months)) or 1
        return next(frequency for frequency in (YEARS, HALVES, QUARTERS, MONTHS) if step % (12 // frequency) == 0)
    return WEEKS if len(days) > 1 and _are_weekly(days) else DAYS


def _mark_months(days: set[date]) -> bool:
    """Whether all are the same day of their months, or the first or the last, give or take a long weekend."""
    return (
        len({day.day for day in days}) == 1
        or all(day.day <= 4 for day in days)
        or all(monthrange(day.year, day.month)[1] - day.day < 4 for day in days)
    )


def _are_weekly(days: set[date]) -> bool:
    return len({day.weekday() for day in days}) == 1
