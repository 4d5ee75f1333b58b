"""`during`, `since` and `season`. A formula reads each as a series, which is worked out once the calendar is known."""

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.dates import Calendar
from .tree import internal, spelled

_SEASON, _DURING, _SINCE = internal("season()"), internal("during("), internal("since(")
_SEPARATOR = ".."

YEAR = internal("year()")  # no formula spells this: it is what a column of dates headed "year" holds


def calendar_term(function: str, dates: list[str]) -> str:
    """The name under which a formula reads the call."""
    return internal(f"{function}({_SEPARATOR.join(dates)})")


def is_calendar_term(name: str) -> bool:
    return name.startswith((YEAR, _SEASON, _DURING, _SINCE))


def calendar_series(name: str, calendar: Calendar | None, periods: NDArray[np.int64]) -> NDArray[np.float64]:
    """The term's value in each of these periods."""
    if calendar is None:
        raise InputError(f"{spelled((name, 0))} needs dates. Give the model a start.")
    if name == YEAR:
        return ((calendar.origin.number + periods) // calendar.per_year).astype(np.float64)
    if name == _SEASON:
        return ((calendar.origin.number + periods) % calendar.per_year + 1).astype(np.float64)
    dates = name[name.index("(") + 1 : -1].split(_SEPARATOR)
    try:
        first, last = calendar.period(dates[0]), calendar.period(dates[-1], last=True)
    except InputError as error:
        raise InputError(f"{spelled((name, 0))}: {error}") from None
    if last < first:
        raise InputError(f"{spelled((name, 0))} ends before it begins.")
    holds = periods >= first if name.startswith(_SINCE) else (periods >= first) & (periods <= last)
    return holds.astype(np.float64)
