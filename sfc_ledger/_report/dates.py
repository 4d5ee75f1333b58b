"""Dates on the axes of a report, and runs that begin at different dates on one axis."""

from collections.abc import Sequence
from dataclasses import replace

from .._database.run_dates import RunDates
from .._inputs.calendar_labels import DAYS, WEEKS
from .look import Spec
from .plots import Card, Number, Plot, Position, Series

_FARTHEST = 1_000_000  # a number beyond it is taken for no period
_PIXELS_FOR_A_LETTER = 7
_WIDTHS = (200, 280, 420, 600, 900)  # of a plot, in pixels. Each has ticks of its own


def common_dates(runs: Sequence[RunDates | None]) -> RunDates | None:
    """The first run's dates, if the periods of all of the others can be given in them."""
    first = runs[0]
    return first if first and all(one and periods_between(first, one) is not None for one in runs) else None


def periods_between(first: RunDates, other: RunDates) -> int | None:
    """The period of `first` that is period 0 of `other`. None if their periods do not coincide."""
    if first.per_year != other.per_year:
        return None
    if first.per_year in (DAYS, WEEKS):
        periods, rest = divmod((other.origin - first.origin).days, 7 if first.per_year == WEEKS else 1)
    else:
        months = 12 * (other.origin.year - first.origin.year) + other.origin.month - first.origin.month
        periods, rest = divmod(months, 12 // first.per_year)
    return None if rest else periods


def is_by_period(plot: Plot) -> bool:
    return plot.x_name == "period" and all(isinstance(x, int) and abs(x) < _FARTHEST for x in plot.x)


def moved(card: Card, periods: int) -> Card:
    """The card with all that it has by period so many periods later."""
    if not periods or not all(map(is_by_period, card.plots)):
        return card

    def later(values: dict[Position, Number]) -> dict[Position, Number]:
        return {x if isinstance(x, str) else x + periods: value for x, value in values.items()}

    def series(one: Series) -> Series:
        return replace(one, values=later(one.values), low=later(one.low), high=later(one.high))

    def plot(one: Plot) -> Plot:
        return replace(one, x=list(later(dict.fromkeys(one.x, 0))), series=list(map(series, one.series)))

    return replace(card, plots=list(map(plot, card.plots)), observed=card.observed and plot(card.observed))


def date_ticks(dates: RunDates, first: int, last: int) -> Spec:
    """For an axis of these periods: as many round dates as there is room for, at any width."""
    room = _PIXELS_FOR_A_LETTER * len(dates.label(last)) + 22
    choices = {width: _round_periods(dates, first, last, max(2, width // room)) for width in _WIDTHS}
    ticks = str(choices[_WIDTHS[0]])
    for width in _WIDTHS[1:]:
        ticks = f"width >= {width} ? {choices[width]} : {ticks}"
    periods = sorted({period for choice in choices.values() for period in choice})
    labels = [dates.label(period) for period in periods]  # only digits, Q, H and hyphens
    return {"values": {"expr": ticks}, "labelExpr": f"{labels}[indexof({periods}, datum.value)]", "labelFlush": False}


def _round_periods(dates: RunDates, first: int, last: int, most: int) -> list[int]:
    """Even steps, such as each quarter or each fifth year. They are no more than `most`, if that leaves two."""
    per_year = dates.per_year
    if per_year in (DAYS, WEEKS):
        return list(range(first, last + 1, (last - first) // most + 1))
    within_a_year = [step for step in (1, 3, 6) if step < per_year == 12] or [1, 2][: per_year // 2]
    years = [per_year * round_number * 10**power for power in range(7) for round_number in (1, 2, 5)]
    since_year_0 = dates.origin.year * per_year + (dates.origin.month - 1) * per_year // 12
    choices = [range(first + -(first + since_year_0) % step, last + 1, step) for step in within_a_year + years]
    readable = [choice for choice in choices if len(choice) >= 2] or choices[:1]  # one date gives no scale
    return list(next((choice for choice in readable if len(choice) <= most), readable[-1]))
