"""Telling which column of a table is its time, and how many periods lie between two of its labels."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._data.labels import looks_like_date
from .._formula.series import Floats
from .._inputs.calendar_labels import DAY_FIRST, MONTH_FIRST, moment_of, parts_of
from .._inputs.dates import COMPACT_SPELLINGS
from .._inputs.headings import fold
from .._inputs.period_labels import LabelError, read_periods
from .verdict import Label

# In order of preference. A column under one of the last two names may as well be taxes or capital.
_NAMES = (
    *("period", "[step]", "time", "date", "year", "quarter", "month", "step", "tick", "timeperiod", "timestep"),
    *("periods", "years", "steps", "ticks", "dateid", "dateid01", "obs", "qdate", "mdate", "qtr"),
    *("observationdate", "iteration", "t", "k"),
)
_PARTS_OF_YEAR = {"month": (12, "{}-{:02}"), "quarter": (4, "{}Q{}"), "qtr": (4, "{}Q{}")}


@dataclass(frozen=True)
class Clock:
    """Each row's label, and its time counted in periods. `times` is None if the labels cannot be read."""

    heading: str
    labels: list[Label]
    times: Floats | None


def is_time_name(heading: str) -> bool:
    return fold(heading) in _NAMES


def is_ambiguous(heading: str) -> bool:
    return fold(heading) in _NAMES[-2:]


def read_clock(heading: str, cells: Sequence[str], date_order: str | None = None) -> Clock:
    distinct = list(dict.fromkeys(cells))
    times, labels = _times(distinct, date_order), dict(zip(distinct, map(label_of, distinct), strict=True))
    return Clock(heading, [labels[cell] for cell in cells], np.array([times[c] for c in cells]) if times else None)


def named_clocks(columns: Mapping[str, Sequence[str]], date_order: str | None) -> list[Clock]:
    """The columns that are named as time is, best first. A year and its quarter or month make one."""
    headings = sorted(filter(is_time_name, columns), key=lambda heading: _NAMES.index(fold(heading)))
    clocks = [read_clock(heading, columns[heading], date_order) for heading in headings]
    for place, year in enumerate(clocks):
        if fold(year.heading) == "year" and (joined := _with_part_of_year(year, columns)):
            clocks[place] = joined
    return [clock for clock in clocks if not is_ambiguous(clock.heading) or counts_evenly(clock)]


def counts_evenly(clock: Clock) -> bool:
    """Whether its values go up as time does: mostly by one, or always by the same."""
    if clock.times is None:
        return False
    steps = np.diff(np.unique(clock.times))
    if all(isinstance(label, int) for label in clock.labels):
        return bool(len(steps) and 2 * np.sum(steps == 1) >= len(steps)) or (len(steps) > 2 and np.ptp(steps) == 0)
    return _number(str(clock.labels[0])) is None or (len(steps) > 2 and bool(np.ptp(steps) < 0.02))


def holds_dates(clock: Clock) -> bool:
    return counts_evenly(clock) and all(looks_like_date(str(label)) for label in clock.labels)


def odd_labels(labels: Sequence[Label]) -> set[Label]:
    """In a column of mostly numbers, say, or quarters: the labels that are something else, such as "Total"."""
    kinds = {label: _kind(str(label)) for label in set(labels)}
    usual, count = Counter(kinds[label] for label in labels).most_common(1)[0]
    if usual is None or 2 * count <= len(labels):
        return set()
    return {label for label, kind in kinds.items() if kind != usual}


def label_of(cell: str) -> Label:
    text = re.sub(r"[.,]0+$", "", cell)
    return int(text) if text.removeprefix("-").isdecimal() and len(text) < 19 else cell


def _with_part_of_year(year: Clock, columns: Mapping[str, Sequence[str]]) -> Clock | None:
    by_name = {fold(heading): cells for heading, cells in columns.items()}
    for name, (count, form) in _PARTS_OF_YEAR.items():
        parts = [label_of(cell.lstrip("QqMm")) for cell in by_name.get(name, ())]
        if len(set(parts)) > 1 and all(part in range(1, count + 1) for part in parts):
            return read_clock(year.heading, [form.format(*pair) for pair in zip(year.labels, parts, strict=True)])
    return None


def _kind(label: str) -> int | None:
    """The periods a year of a date, 0 for a number, and None for anything else."""
    if parts := parts_of(label):
        moment = moment_of(parts, DAY_FIRST) or moment_of(parts, MONTH_FIRST)
        return moment.frequency if moment else None
    return None if _number(label) is None else 0


def _times(labels: list[str], date_order: str | None) -> dict[str, float] | None:
    whole = [str(label_of(label)) for label in labels]
    for pattern, usual in COMPACT_SPELLINGS.items():
        if all(re.fullmatch(pattern, label) for label in whole):
            whole = [re.sub(pattern, usual, label) for label in whole]
            break
    readings = []
    for order in [date_order] if date_order else [DAY_FIRST, MONTH_FIRST]:  # the one that leaves fewest gaps wins
        with suppress(LabelError):
            numbers = read_periods(whole, date_order=order).numbers
            readings.append([float(numbers[label]) for label in whole])
    times = min(readings, key=lambda reading: np.ptp(reading or [0])) if readings else _fractions(labels)
    return dict(zip(labels, times, strict=True)) if times else None


def _fractions(labels: list[str]) -> list[float] | None:
    """Times such as 2020.25, in units of their usual step."""
    numbers = [number for label in labels if (number := _number(label)) is not None]
    if len(numbers) < len(labels) or len(set(numbers)) < 2:
        return None
    steps = np.sort(np.diff(np.unique(numbers)))
    return [float(number / steps[(len(steps) - 1) // 2]) for number in numbers]


def _number(label: str) -> float | None:
    plain = label.replace(",", ".")
    return float(plain) if re.fullmatch(r"-?\d{1,18}\.?\d*([eE][-+]?\d\d?)?", plain) else None
