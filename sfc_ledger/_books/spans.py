"""The first and the last period of a statement, from the numbers or the dates that a user gives."""

import operator
import sys
from datetime import date
from typing import TYPE_CHECKING, SupportsIndex, TypeAlias

from .._database.run_dates import RunDates
from .._errors import InputError
from .._inputs.bad_rows import quoted

if TYPE_CHECKING:
    import pandas as pd

Period: TypeAlias = "int | str | date | pd.Period"
Periods: TypeAlias = "Period | range | tuple[Period, Period] | None"


def span_of(given: Periods, count: int, dates: RunDates | None) -> tuple[int, int]:
    """`count` is the number of the run's periods."""
    if not count:
        raise InputError("the run has no closed period yet.")
    if given is None:
        return 0, count - 1
    opening, closing = _ends(given)
    first = _periods(opening, count, dates)[0]
    last = _periods(closing, count, dates)[-1]
    for end, period in ((opening, first), (closing, last)):
        if not 0 <= period < count:
            raise InputError(_not_in_run(end, period, count, dates))
    if first > last:
        name = dates.label if dates and _is_date(opening) else str
        raise InputError(f"the first period, {name(first)}, comes after the last, {name(last)}.")
    return first, last


def _ends(given: Periods) -> tuple[object, object]:
    ends: tuple[object, ...] = (given, given)
    if isinstance(given, range):
        ends = (given[0], given[-1]) if given and given.step == 1 else ()
    elif isinstance(given, tuple):
        ends = given
    if len(ends) != 2 or not all(_is_date(end) or _whole_number(end) is not None for end in ends):
        raise InputError(
            "a period is a whole number, a range of them or a pair (first, last). In a run with dates it may be a "
            f'label such as "2006Q2", or a pair of labels; found {given!r:.60}.'
        )
    return ends[0], ends[1]


def _is_date(end: object) -> bool:
    pandas = sys.modules.get("pandas")
    return isinstance(end, str | date) or (pandas is not None and isinstance(end, pandas.Period))


def _whole_number(end: object) -> int | None:
    try:
        return operator.index(end) if isinstance(end, SupportsIndex) else None
    except TypeError:  # an array
        return None


def _periods(end: object, count: int, dates: RunDates | None) -> range:
    """Those that one end of a span covers. They may lie outside the run."""
    number = _whole_number(end)
    if number is not None:
        period = number + count if number < 0 else number
        return range(period, period + 1)
    if dates is None:
        raise InputError(
            f"the run has no dates, so a period is a whole number, a range of them or a pair (first, last); found "
            f'{end!r:.60}. A ledger gets dates from Ledger(..., start="2006Q2").'
        )
    _require_calendar_year(end)
    return dates.periods_in(end)


def _require_calendar_year(end: object) -> None:
    """pandas prints the first quarter of a fiscal year as it prints that of a calendar year."""
    frequency = str(getattr(end, "freqstr", ""))
    if frequency.startswith(("Q-", "Y-", "A-")) and not frequency.endswith("-DEC"):
        raise InputError(f"{end!r} is of a fiscal year, and the run follows the calendar. Give its start_time.")


def _not_in_run(end: object, period: int, count: int, dates: RunDates | None) -> str:
    if dates is None:
        return f"the run has no period {end}: its periods are 0 to {count - 1}."
    whole_run = f"{dates.label(0)} to {dates.label(count - 1)}"
    if not _is_date(end):
        advice = f'A number is always a period, and a date goes in quotes, as in "{dates.label(0)}".'
        return f"the run has no period {end}: its periods are 0 to {count - 1}, or {whole_run}. {advice}"
    part = f", which is part of {quoted(str(end))}" if len(dates.periods_in(end)) > 1 else ""
    return f"the run has no period {dates.label(period)}{part}: its periods are {whole_run}."
