"""Finding a model's variables, its runs and its time among the columns of a table."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError, suggest
from .._formula.series import Floats
from .._formula.tree import PERIOD
from .._inputs.bad_rows import quoted
from .._inputs.csv_format import CsvFormat
from .._inputs.csv_layout import ROW_NAMES
from .._inputs.headings import fold, match_headings
from .clocks import Clock, counts_evenly, holds_dates, is_ambiguous, is_time_name, named_clocks, read_clock
from .sources import Source, open_source
from .timeline import Rows, Timeline, arrange, split_runs, tells_apart
from .verdict import RunLabel

_RUN_NAMES = ("run", "[runnumber]", "runnumber", "runid", "scenario", "seed", "replication")
_NO_TIME = re.compile(r"[-–—]*|[(\[]\D*[)\]]")


@dataclass(frozen=True)
class Variables:
    """`values` are in the order of the timeline, with NaN for an infinity, which a division could make vanish."""

    source: Source
    values: dict[str, Floats]
    timeline: Timeline
    notes: tuple[str, ...]

    def jump(self, row: int) -> str:
        periods = self.timeline.periods
        return (
            f"{self.source.place(self.timeline.order[row])}: period {periods[row]} follows period {periods[row - 1]}."
        )


def read_variables(
    series: object,
    names: Sequence[str],
    *,
    optional: Collection[str] = (),
    by: Sequence[str] = (),
    format: CsvFormat | None = None,
    per_year: int | None = None,
) -> Variables:
    source = open_source(series, names, {*optional, PERIOD}, format, per_year)
    headings = _headings(source, names)
    run_headings = _run_headings(source, by, headings.values())
    others = [heading for heading in source.headings[:1] if heading and heading not in headings.values()]
    times = [name for name in source.headings if is_time_name(name) and not (is_ambiguous(name) and name in names)]
    times = [name for name in times if name not in run_headings]
    text = source.load(headings.values(), dict.fromkeys([*run_headings, *times, *others]))
    order = format.date_order if format else None
    _refuse_time_as_variable(source, headings, named_clocks({name: text[name] for name in times}, order))
    numbers = source.numbers(set(headings.values()))
    if not len(kept := _rows_of_data(numbers, text, times)):
        raise InputError(f"{source.name} has too few rows of data: 0.")
    text = {name: [cells[row] for row in kept] for name, cells in text.items()}
    keys = {heading: text[heading] for heading in run_headings if by or _names_runs(text[heading])}
    _refuse_blank_runs(source, keys, kept)
    clocks = named_clocks({name: text[name] for name in times}, order)
    unnamed = [
        read_clock(name, text[name], order)
        for name in [*others, ROW_NAMES]
        if name in text and name not in run_headings
    ]
    runs = split_runs(list(keys.values()), len(kept))
    timeline = _timeline(runs, clocks, unnamed, [heading for name, heading in headings.items() if name != PERIOD])
    timeline = replace(timeline, order=kept[timeline.order])
    values = {name: _finite(numbers[heading])[timeline.order] for name, heading in headings.items()}
    if PERIOD in names and PERIOD not in values:
        values[PERIOD] = timeline.age.astype(float)
    return Variables(source, values, timeline, (*source.notes, *_spellings(headings), *timeline.notes))


def _headings(source: Source, names: Sequence[str]) -> dict[str, str]:
    """The heading of each variable that has a column."""
    found = {}
    for name, positions in match_headings(source.headings, names, case_matters=True).items():
        found[name], *rivals = dict.fromkeys(source.headings[position] for position in positions)
        if rivals:
            raise InputError(
                f"{source.name}: there is no column {quoted(name)}, and both {quoted(found[name])} and "
                f"{quoted(rivals[0])} could be meant. Spell it as the file does."
            )
    return found


def _run_headings(source: Source, by: Sequence[str], variables: Collection[str]) -> list[str]:
    if not by:
        return [heading for heading in source.headings if fold(heading) in _RUN_NAMES and heading not in variables]
    found = _headings(source, by)
    for name in by:
        if name not in found:
            raise InputError(f"{source.name}: --by names no column: {quoted(name)}. {suggest(name, source.headings)}")
    return list(found.values())


def _rows_of_data(numbers: Mapping[str, Floats], text: Mapping[str, list[str]], times: Sequence[str]) -> Rows:
    """All but those with no figure and no time, such as a row of units under the header."""
    count = max([0, *map(len, numbers.values()), *map(len, text.values())])
    is_empty = np.all([np.full(count, bool(times)), *(np.nan_to_num(each) == 0 for each in numbers.values())], axis=0)
    spare = [row for row in np.flatnonzero(is_empty) if all(_NO_TIME.fullmatch(text[name][row]) for name in times)]
    return np.delete(np.arange(count), spare)


def _refuse_blank_runs(source: Source, keys: Mapping[str, Sequence[str]], rows: Rows) -> None:
    """A spreadsheet with merged cells names each run only in its first row."""
    for heading, cells in keys.items():
        if "" in cells:
            place = source.place(rows[cells.index("")])
            raise InputError(f"{place}: the column {quoted(heading)} is empty. Name the run in each of its rows.")


def _names_runs(cells: Sequence[str]) -> bool:
    """A column that never changes names no run, and nor does one that always does, such as a seed for each step."""
    return 1 < len(set(cells)) < len(cells)


def _refuse_time_as_variable(source: Source, headings: Mapping[str, str], clocks: Sequence[Clock]) -> None:
    for name, heading in headings.items():
        means_time = is_time_name(name) and not is_ambiguous(name)  # the trend `time` may be read from TIME
        if name != heading and not means_time and any(clock.heading == heading for clock in clocks):
            raise InputError(
                f"{source.name}: there is no column {quoted(name)}. The column {quoted(heading)} is the time.\n"
                f"  The columns are {quoted(', '.join(source.headings), 300)}."
            )


def _timeline(runs: dict[RunLabel, Rows], named: list[Clock], unnamed: list[Clock], read: Collection[str]) -> Timeline:
    """By the best column that is named as time is, or else by the first column or the row names.

    A column that the model has `read`, as it may a trend called `time`, is the clock only if there is no other.
    """
    distinct = [clock for clock in named if tells_apart(clock, runs)]
    moving = [clock for clock in named if len(set(clock.labels)) > 1]
    if best := next(iter([*distinct, *moving]), None):
        if best.heading in read:
            others = [clock for clock in moving if clock.heading not in read and clock.times is not None]
            others += [clock for clock in unnamed if holds_dates(clock)]
            best = next((clock for clock in others if tells_apart(clock, runs)), best)
        return arrange(runs, best, dated=True)
    for clock in unnamed:
        is_row_number = clock.heading == ROW_NAMES and all(isinstance(label, int) for label in clock.labels)
        if is_row_number and len(runs) > 1:
            break  # it counts through all runs, in whatever order their rows were mixed
        if clock.heading == ROW_NAMES or counts_evenly(clock):
            return arrange(runs, clock, dated=False)
    return arrange(runs, None, dated=False)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _spellings(headings: Mapping[str, str]) -> list[str]:
    pairs = [f"{quoted(name)} from {quoted(heading)}" for name, heading in headings.items() if name != heading]
    if not pairs:
        return []
    return [f"The file spells some names otherwise. Make sure that it is right to read {', '.join(pairs)}."]
