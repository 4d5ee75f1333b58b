"""Parameters' series from --exogenous: a file or a DataFrame with a row for each period."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._check.clocks import is_ambiguous, is_time_name, named_clocks
from .._check.variables import Variables, read_variables
from .._check.verdict import Label
from .._errors import InputError
from .._formula.arrays import Floats
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.dates import FREQUENCIES, Calendar, Date, read_date
from .._inputs.period_labels import LabelError, read_periods
from .._model.baseline import Overlay
from .._model.model import Model
from .._model.span import Span

_FIRST_YEAR = 1_000  # a smaller label is the number of a period


@dataclass(frozen=True)
class Exogenous:
    """The first row is the period `first`. There is a `calendar` if the rows are years, quarters or months.

    `per_year` is what their labels show, which may also be half-years, weeks or days.
    `unused` has the columns of variables that an equation defines, and that are read with a lag.
    """

    found: Variables
    first: int
    calendar: Calendar | None
    per_year: int | None
    series: dict[str, Overlay]
    unused: dict[str, Floats]
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.found.source.name

    def period_labelled(self, label: object) -> int | None:
        labels = [str(one) for one in self.found.timeline.periods]
        return self.first + labels.index(str(label)) if str(label) in labels else None

    def why_missing(self, period: int) -> str:
        rows = self.found.timeline.order
        if period < self.first:
            return f"{self.name} begins with period {self.first}. Add a row, or give it a value in [parameters]."
        return f"Its cell is empty in {self.found.source.place(rows[min(period - self.first, len(rows) - 1)])}."


def read_exogenous(table: object, model: Model, span: Span, format: CsvFormat | None) -> Exogenous:
    per_year = span.periods_per_year if span.calendar or span.periods_per_year > 1 else None
    names = model.given_names
    found = read_variables(table, names, optional=names, format=format, per_year=per_year)
    source, labels = found.source, found.timeline.periods
    variables = [name for name in source.headings if name in model.equations and not is_time_name(name)]
    twins = {name.casefold() for name in variables}  # a variable's column cannot serve a parameter in another case
    values = {
        name: one for name, one in found.values.items() if name in source.headings or name.casefold() not in twins
    }
    if not values:
        raise InputError(f"{source.name} has no column for a parameter. Those are {quoted(', '.join(names), 300)}.")
    _require_one_row_a_period(found)
    first, calendar = _place_in_time(found, span)
    date_order = format.date_order if format else None
    if calendar is None and span.calendar is None:
        calendar = _calendar_beside(found, first, date_order)
    if calendar and per_year not in (None, calendar.per_year):
        raise InputError(
            f"{source.name} is {FREQUENCIES[calendar.per_year]}, but the model has {per_year} periods a year."
        )
    note = (
        f"{source.name} gives {', '.join(values)} for periods {span.label(first)} to "
        f"{span.label(first + len(labels) - 1)}, and the last value holds."
    )
    if labels[0] != first and not (span.calendar and calendar):
        note += f" Period 0 is its first row, {labels[0]}."
    notes = [note, *found.notes]
    used = {name.casefold() for name in values}
    if ignored := [name for name in source.headings if name and name.casefold() not in used and not is_time_name(name)]:
        notes.append(f"These of its columns are no parameters, and are ignored: {quoted(', '.join(ignored), 200)}.")
    series = {name: Overlay(first, one) for name, one in values.items()}
    unused = _lagged_variables(table, found, model, ignored, format, per_year)
    shown = calendar.per_year if calendar else _frequency_of(labels, date_order)
    return Exogenous(found, first, calendar, shown, series, unused, tuple(notes))


def _require_one_row_a_period(found: Variables) -> None:
    source, timeline = found.source, found.timeline
    if len(timeline.runs) > 1:
        raise InputError(f"{source.name} holds {len(timeline.runs):,} runs. Give the rows of one.")
    if timeline.jumps:
        raise InputError(f"{found.jump(timeline.jumps[0])} Give one row for each period.")
    times = [name for name in source.headings if is_time_name(name) and not is_ambiguous(name)]
    times = [name for name in times if name not in found.values]
    if times and not timeline.dated:
        cells = source.load((), times[:1])[times[0]]
        labels = [cells[row] for row in timeline.order]
        if len(set(labels)) < len(labels):
            repeated = max(labels, key=labels.count)
            raise InputError(f"{source.name} has {times[0]} {repeated} more than once. Give one row for each period.")


def _place_in_time(found: Variables, span: Span) -> tuple[int, Calendar | None]:
    """The period of the first row, and the calendar that the rows show."""
    source, timeline = found.source, found.timeline
    label = timeline.periods[0]
    if isinstance(label, int) and label < _FIRST_YEAR:
        if timeline.dated:
            return label, None
        if label and source.headings[0] and source.headings[0] not in found.values and _counts_rows(found):
            raise InputError(
                f"{source.name}: the column {quoted(source.headings[0])} counts from {label}, so it is not clear which "
                'row is period 0. If it gives the periods, head it "period". If not, take it out.'
            )
        return 0, None
    date = _first_date(timeline.periods, span.calendar)
    if date is None:
        if span.calendar:
            raise InputError(
                f"the rows of {source.name} are not {FREQUENCIES[span.periods_per_year]}, as the model is."
            )
        return 0, None
    if span.calendar is None or span.calendar.per_year != date.per_year:
        return 0, Calendar(date)
    return date.number - span.calendar.origin.number, span.calendar


def _calendar_beside(found: Variables, first: int, date_order: str | None) -> Calendar | None:
    """That of a column of dates, where another column numbers the periods."""
    headings = [name for name in found.source.headings if is_time_name(name) and not is_ambiguous(name)]
    if len(headings) < 2:
        return None
    for clock in named_clocks(found.source.load((), headings), date_order):
        if date := _first_date([clock.labels[row] for row in found.timeline.order], None):
            return Calendar(date.shifted(-first))
    return None


def _frequency_of(labels: Sequence[Label], date_order: str | None) -> int | None:
    try:
        return read_periods(list(map(str, labels)), date_order=date_order).per_year
    except LabelError:
        return None


def _counts_rows(found: Variables) -> bool:
    """Whether the labels of the periods are those of the first column, and not row names."""
    heading = found.source.headings[0]
    cell: str = found.source.load((), [heading])[heading][found.timeline.order[0]]
    return cell.removesuffix(".0") == str(found.timeline.periods[0])


def _first_date(labels: Sequence[Label], calendar: Calendar | None) -> Date | None:
    """If the labels are successive years, quarters or months."""
    for per_year in sorted(FREQUENCIES, key=lambda per_year: not calendar or per_year != calendar.per_year):
        for read in (read_date, _fraction_of_year):
            with suppress(InputError, ValueError):
                dates = [read(label, per_year) for label in labels]
                if all(date == dates[0].shifted(row) for row, date in enumerate(dates)):
                    return dates[0]
    return None


def _fraction_of_year(label: Label, per_year: int) -> Date:
    """As R's time series have them: 2020.25 is the second quarter."""
    count = float(str(label).replace(",", ".")) * per_year
    if abs(count - round(count)) > 0.05 or not _FIRST_YEAR <= count / per_year < 10_000:
        raise ValueError(label)
    return Date(round(count), per_year)


def _lagged_variables(
    table: object, found: Variables, model: Model, ignored: list[str], format: CsvFormat | None, per_year: int | None
) -> dict[str, Floats]:
    headings = {heading.casefold() for heading in ignored}
    names = [name for name in model.equations if model.reaches.get(name) and name.casefold() in headings]
    names = [name for name in names if name in ignored or model.equations.keys().isdisjoint(_twins(name, ignored))]
    if not names:
        return {}
    with_them = read_variables(table, [*found.values, *names], format=format, per_year=per_year)
    return {name: with_them.values[name] for name in names}


def _twins(name: str, headings: list[str]) -> list[str]:
    return [heading for heading in headings if heading.casefold() == name.casefold()]


def refuse_dropped_history(exogenous: Exogenous, name: str, used: Floats) -> None:
    """`used` has the variable's values in the periods that its lags read, up to period 0.

    A whole column that agrees with them is harmless, as in the series of an earlier run.
    """
    figures = exogenous.unused[name]
    periods = exogenous.first + np.arange(len(figures))
    is_given = ~np.isnan(figures)
    is_read = is_given & (periods <= 0) & (periods > -len(used))
    differs = not np.allclose(figures[is_read], used[periods[is_read] - 1], rtol=1e-9, atol=0)
    is_history = (is_given & (periods > 0)).any() and not is_given[-1]
    if differs or is_history:
        raise InputError(
            f"{exogenous.name} has figures of {quoted(name)} that a lag would read, but --exogenous gives parameters "
            "alone. To solve on from that history, give the file as --data, with --start and --end. To do without it, "
            "take the column out."
        )
