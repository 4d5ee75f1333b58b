"""Posting a plan as an ordinary run, together with the series that it was made from."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._database.relations import quote_text
from .._inputs.dates import Calendar
from .._ledger.ledger import Ledger
from .._run.figure import Figure
from .._run.manifest import LeakTest
from .._run.staging import staged
from .plan import Plan
from .rounding import Units, rounded_periods

if TYPE_CHECKING:
    from .._books.books import Books

_CLEARING = """-- A sector's payments and receipts do not cancel.
select period, agent, account, 0 as expected, balance as found from balance_sheet where account = {} and balance <> 0"""
_SERIES = "select period, variable, value from {} order by variable <> {}, lower(variable), variable, period"
_MOST_SINGLE_POSTS = 16  # of one kind. For more, one post of arrays is quicker

Records = Callable[[int], Iterator[tuple[str, Mapping[str, Any]]]]  # the tables to record in a period, with their rows


@dataclass
class Run:
    """All that a run holds beside its postings. Each of the `series` has a row for each period from 0."""

    last_period: int
    calendar: Calendar | None
    periods_per_year: int
    settings: dict[str, Any]
    series: dict[str, pd.DataFrame]  # each becomes a table of period, variable and value
    figures: list[Figure] = field(default_factory=list)
    records: Records = lambda period: iter(())
    leak_test: LeakTest | None = None


def menu_of_series(table: str, baseline: str | None, first: str, caption: str) -> Figure:
    """A figure in which the reader picks a variable, starting with `first`."""
    return Figure(
        title="Variables",
        caption=caption,
        menu=True,
        sql=_SERIES.format(table, quote_text(first)),
        baseline=_SERIES.format(baseline, quote_text(first)) if baseline else "",
    )


def book(plan: Plan, run: Run, out: str | os.PathLike[str] | None) -> "Books":
    """In memory, or in the new folder `out`, which appears whole or not at all."""
    from .._books.open_runs import open as open_books

    if out is None:
        return _post(plan, run, None).books()
    with staged(out) as folder:
        _post(plan, run, folder)
    return open_books(Path(out))


@dataclass
class _Batch:
    """The entries of one kind, with their `places` in the plan."""

    kind: str
    places: list[int]
    agents: list[int]
    counterparties: list[int] | None

    def post(self, ledger: Ledger, units: Units) -> None:
        if len(self.places) > _MOST_SINGLE_POSTS:
            ledger.post(self.kind, self.agents, self.counterparties, units=units[self.places])
            return
        for row, place in enumerate(self.places):
            counterparty = self.counterparties[row] if self.counterparties else None
            ledger.post(self.kind, self.agents[row], counterparty, units=int(units[place]))


def _batches(plan: Plan, ids: Mapping[str, int]) -> Iterator[_Batch]:
    by_kind = defaultdict(list)
    for place, entry in enumerate(plan.entries):
        by_kind[entry.kind].append(place)
    for kind, places in by_kind.items():
        entries = [plan.entries[place] for place in places]
        counterparties = [ids[entry.counterparty] for entry in entries if entry.counterparty is not None]
        yield _Batch(kind, places, [ids[entry.agent] for entry in entries], counterparties or None)


def _post(plan: Plan, run: Run, path: Path | None) -> Ledger:
    start = str(run.calendar.origin) if run.calendar else None
    with Ledger(
        plan.chart, path, settings=run.settings, periods_per_year=run.periods_per_year, warm_up=1, start=start
    ) as ledger:
        ledger._session.manifest.leak_test = run.leak_test
        agents = {name: ledger.add_agent(name, name=name) for name in plan.chart.sectors}
        ledger.add_audit("audit_clearing", _CLEARING.format(quote_text(plan.clearing)), by_period=True)
        for figure in run.figures:
            ledger.add_figure(figure)
        tables = {name: (np.array(frame.columns, object), frame.to_numpy()) for name, frame in run.series.items()}
        batches = list(_batches(plan, agents))
        for period, units in enumerate(rounded_periods(plan, run.last_period)):
            for batch in batches:
                batch.post(ledger, units)
            for name, (variables, rows) in tables.items():
                ledger.record(name, {"variable": variables, "value": rows[period]})
            for name, columns in run.records(period):
                ledger.record(name, columns)
            ledger.close_period()
    return ledger
