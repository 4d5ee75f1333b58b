"""Placing the `from` and `to` of a shock among the model's periods."""

import re

from .._errors import InputError
from .._inputs.dates import COMPACT_SPELLINGS, frequency_shown
from .._model.reader import count_of
from .._model.scenarios import Shock
from .._model.span import Span
from .exogenous import Exogenous

_LIKELY_YEARS = range(1800, 2201)


def periods_of(shock: Shock, span: Span, exogenous: Exogenous | None) -> tuple[int, int | None]:
    """The first and the last. An `InputError` does not say which shock it is about."""
    first = _period(shock.first, span, exogenous, is_last=False)
    last = None if shock.last is None else _period(shock.last, span, exogenous, is_last=True)
    if last is not None and last < first:
        raise InputError(f'"to" cannot come first: the shock is from {shock.first} to {shock.last}.')
    return first, last


def _period(written: object, span: Span, exogenous: Exogenous | None, is_last: bool) -> int:
    number = count_of(written)
    if span.calendar:
        if number is not None and number < 1_000:
            raise InputError(
                f"the model has a start, so from and to are dates, such as {span.label(1)}; found {number}."
            )
        return span.calendar.period(written, last=is_last)
    dates = exogenous.calendar if exogenous else None
    if dates and (number is None or _is_date(number, span) or 0 <= number - dates.origin.year <= span.last):
        if dates.period(written, last=True) < 0:
            raise InputError(
                f"{written} comes before period 0, which is {dates.origin}, the first of the exogenous rows."
            )
        return max(dates.period(written, last=is_last), 0)
    if exogenous and (number is None or (number > span.last and _is_date(number, span))):
        labelled = exogenous.period_labelled(written)
        if labelled is not None:
            return labelled
    if number is None:
        try:
            frequency_shown(written)
        except InputError:
            raise InputError(f"from and to are whole periods, from 0; found {written!r:.60}.") from None
    elif is_last or number <= span.last or not _is_date(number, span):
        return number
    raise InputError(
        f"{written} looks like a date, but the model has none to place it by. "
        "Give the model a start, or give the number of the period."
    )


def _is_date(number: int, span: Span) -> bool:
    """Whether it looks like a year, or like 202401 or 20241 in a run that is not so long."""
    is_compact = any(re.fullmatch(pattern, str(number)) for pattern in COMPACT_SPELLINGS)
    return number in _LIKELY_YEARS or (is_compact and number > span.last)
