"""The periods and the years of an imported run, from the numbers or the labels in its file."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from .._errors import InputError
from .._inputs.bad_rows import quoted
from .._inputs.calendar_labels import DAY_FIRST, MONTHS, QUARTERS, moment_of, parts_of
from .._inputs.period_labels import UNITS, LabelError, Periods, read_periods
from .period_column import PeriodColumn

MAX_IDLE_PERIODS = 10_000

_YEAR = r"((?:1[7-9]|2[0-2])\d\d)"
_PACKED = [  # labels that are written as one number: the pattern, the label, and the periods per year that it goes with
    (rf"{_YEAR}(\d\d)", r"\1-\2", [MONTHS]),
    (rf"{_YEAR}(\d)", r"\1Q\2", [QUARTERS]),
    (rf"{_YEAR}(\d\d)(\d\d)", r"\1-\2-\3", list(UNITS)),
]


class Period(NamedTuple):
    original: int | str  # what the file calls it
    keys: Sequence[int]  # those of its rows in the spool


@dataclass(frozen=True)
class Timeline:
    periods: Sequence[Period]
    per_year: int
    renumbered: bool = True
    warm_up: int = 0
    year_starts: list[int] = field(default_factory=list)
    start: date | None = None  # the day that stands for period 0
    notes: Sequence[str] = ()
    calendar: str | None = None  # how the periods lie in the calendar, in a sentence


def timeline_of(column: PeriodColumn, renumber: bool, per_year: int | None, date_order: str | None) -> Timeline:
    """`per_year` is None where the user has not given it."""
    source = column.table.bad_rows.source
    numbers = sorted(number for number in column.first_lines if isinstance(number, int))
    if not column.first_lines:
        raise InputError(f"{source} has a header, but no transactions.")
    if column.keys:
        originals: dict[str, int | str] = {str(original): original for original in column.first_lines}
        periods = _read(column, originals, per_year, date_order)
        return _on_calendar(source, periods, {label: Period(label, [key]) for label, key in column.keys.items()})
    if renumber and (packed := _unpacked(numbers, per_year)):
        periods = _read(column, packed, per_year, date_order)
        return _on_calendar(source, periods, {label: Period(number, [number]) for label, number in packed.items()})
    if renumber and per_year is None:
        _refuse_packed(source, numbers)
    counted = 1 if per_year is None else per_year
    if renumber:
        return Timeline([Period(n, [n]) for n in numbers], counted, notes=list(_closed_gaps(numbers)))
    return _as_numbered(source, numbers, counted)


def _read(
    column: PeriodColumn, originals: Mapping[str, int | str], per_year: int | None, date_order: str | None
) -> Periods:
    try:
        return read_periods(list(originals), per_year=per_year, date_order=date_order)
    except LabelError as error:
        bad_rows, original = column.table.bad_rows, originals[error.label]
        place = f'{bad_rows.source}, {bad_rows.unit} {column.first_lines[original]}, column "{column.heading}"'
        raise InputError(f"{place}: {quoted(original)} {error.fault}") from None


def _unpacked(numbers: list[int], per_year: int | None) -> dict[str, int]:
    """The label of each number, if most are like 202401. One that is not in the calendar is then a fault."""
    for pattern, template, frequencies in _PACKED:
        if per_year in frequencies:
            labels = {re.sub(f"^{pattern}$", template, str(number)): number for number in numbers}
            sound = sum(bool((parts := parts_of(label)) and moment_of(parts, DAY_FIRST)) for label in labels)
            if 2 * sound >= len(labels):
                return labels
    return {}


def _refuse_packed(source: object, numbers: list[int]) -> None:
    """Merely counted, each month or quarter would be booked as a year."""
    for per_year in (MONTHS, QUARTERS):
        if len(numbers) > 1 and (labels := _unpacked(numbers, per_year)):
            label, number = next(iter(labels.items()))
            raise InputError(
                f"{source}: the period {number} may mean {label}. Say how many periods make a year: with "
                f"--periods-per-year {per_year} they follow the calendar, and with 1 each counts as a year."
            )


def _as_numbered(source: object, numbers: list[int], per_year: int) -> Timeline:
    first, last = numbers[0], numbers[-1]
    if first < 0 or last + 1 - len(numbers) > MAX_IDLE_PERIODS:
        months = ", and --periods-per-year 12 if they are months" if _unpacked(numbers, MONTHS) else ""
        raise InputError(
            f"{source} has periods from {first} to {last}, but a run counts them from 0, and an import may leave at "
            f"most {MAX_IDLE_PERIODS:,} of them empty. Pass --renumber to count the file's periods from 0{months}."
        )
    periods = [Period(number, [number]) for number in range(last + 1)]
    return Timeline(periods, per_year, False, warm_up=int(first == 1), notes=list(_late_start(first, per_year)))


def _late_start(first: int, per_year: int) -> Iterator[str]:
    if first == 1:
        span = f": it is periods 1 to {per_year}" if per_year > 1 else ""
        yield f"The periods begin at 1, and so does the first year{span}. Period 0 is empty, and is in no year."
    elif first > 1:
        years = f", and years begin at periods 0, {per_year} and so on" if per_year > 1 else ""
        yield f"Periods 0 to {first - 1} are empty{years}. --renumber would count the file's periods from 0."


def _closed_gaps(numbers: list[int]) -> Iterator[str]:
    if _unpacked(numbers, MONTHS):
        yield (
            "The periods look like months, but were read as plain numbers. To read them as months of the calendar, "
            "add --periods-per-year 12."
        )
    elif len({later - earlier for earlier, later in pairwise(numbers)}) > 1:
        earlier, later = max(pairwise(numbers), key=lambda pair: pair[1] - pair[0])
        yield (
            f"The file's periods are unevenly spaced, and --renumber closes the gaps between them: {later} comes "
            f"right after {earlier}."
        )


def _on_calendar(source: object, calendar: Periods, labelled: Mapping[str, Period]) -> Timeline:
    assert calendar.per_year
    found: dict[int, list[Period]] = defaultdict(list)
    for label, period in labelled.items():
        found[calendar.numbers[label]].append(period)
    span = range(min(found), max(found) + 1)
    if len(span) - len(found) > MAX_IDLE_PERIODS:
        raise InputError(
            f"{source} has periods from {found[span[0]][0].original} to {found[span[-1]][0].original}, but an import "
            f"may leave at most {MAX_IDLE_PERIODS:,} {calendar.unit}s empty. If no year is mistyped, put dates into "
            "longer periods with --periods-per-year."
        )
    periods = list(_named(calendar, span, found))
    years = [calendar.day(number).year for number in span]
    return Timeline(
        periods,
        calendar.per_year,
        year_starts=[period for period in range(1, len(span)) if years[period] != years[period - 1]],
        start=calendar.day(span[0]),
        notes=[*calendar.assumed],
        calendar=(
            f"A period is a {calendar.unit}, period 0 is {periods[0].original}, and year 1 is {years[0]}. "
            "The view imported_periods has each period's label."
        ),
    )


def _named(calendar: Periods, span: range, found: Mapping[int, list[Period]]) -> Iterator[Period]:
    """A period keeps the file's label, unless some period has several, as a month has dates."""
    single = all(len(periods) == 1 for periods in found.values())
    as_number = isinstance(found[span[0]][0].original, int)
    for number in span:
        periods, usual = found.get(number, []), calendar.label(number)
        original = periods[0].original if single and periods else usual
        keys = [key for period in periods for key in period.keys]
        yield Period(int(re.sub(r"\D", "", str(original))) if as_number else str(original), keys)
