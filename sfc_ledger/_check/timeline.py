"""Sorting a table's rows into runs, and each run's rows into the order of time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._inputs.bad_rows import quoted
from .clocks import Clock, label_of, odd_labels
from .verdict import Label, RunLabel

Rows = NDArray[np.int64]


@dataclass(frozen=True)
class Timeline:
    """`order` lists the table's rows run by run, oldest first. All else refers to the rows in that order.

    `jumps` are the rows that are not one period after the row before, or that stand beside a mistyped label.
    `dated` says whether a column that is surely the time has set the order.
    """

    order: Rows
    periods: list[Label]
    runs: dict[RunLabel, slice]
    dated: bool = True
    jumps: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def age(self) -> Rows:
        return np.concatenate([np.arange(run.stop - run.start) for run in self.runs.values()])


def split_runs(keys: Sequence[Sequence[str]], rows: int) -> dict[RunLabel, Rows]:
    """The rows of each run, which may be interleaved, as NetLogo writes runs that go in parallel."""
    runs: dict[RunLabel, list[int]] = defaultdict(list)
    for row, cells in enumerate(zip(*keys, strict=True)):
        runs[tuple(map(label_of, cells)) if len(cells) > 1 else label_of(cells[0])].append(row)
    return {label: np.array(found) for label, found in runs.items()} if len(runs) > 1 else {None: np.arange(rows)}


def tells_apart(clock: Clock, runs: dict[RunLabel, Rows]) -> bool:
    return all(len({clock.labels[row] for row in rows}) == len(rows) for rows in runs.values())


def arrange(runs: dict[RunLabel, Rows], clock: Clock | None, *, dated: bool) -> Timeline:
    """Without a clock, or with one that cannot be read or that repeats itself, each run keeps the table's order."""
    times = clock.times if clock else None
    as_given = np.concatenate(list(runs.values()))
    if clock and times is not None and tells_apart(clock, runs):
        runs = {label: rows[np.argsort(times[rows], kind="stable")] for label, rows in runs.items()}
    order = np.concatenate(list(runs.values()))
    ends = np.cumsum([len(rows) for rows in runs.values()]).tolist()
    slices = {label: slice(end - len(runs[label]), end) for label, end in zip(runs, ends, strict=True)}
    if clock is None:
        return Timeline(order, [age for rows in runs.values() for age in range(len(rows))], slices, dated=False)
    periods = [clock.labels[row] for row in order]
    if times is None:
        note = f"The labels under {quoted(clock.heading)} cannot be read as periods, so the rows keep their order."
        odd, starts = odd_labels(periods), {run.start for run in slices.values()}
        jumps = [row for row in range(len(periods)) if row not in starts and odd & {periods[row - 1], periods[row]}]
        return Timeline(order, periods, slices, dated=False, jumps=tuple(jumps), notes=(note,))
    notes = () if np.array_equal(order, as_given) else (f"The rows were put in the order of {quoted(clock.heading)}.",)
    uneven = set((1 + np.flatnonzero(abs(np.diff(times[order]) - 1) > 0.25)).tolist()) - set(ends)
    return Timeline(order, periods, slices, dated, tuple(sorted(uneven)), notes)
