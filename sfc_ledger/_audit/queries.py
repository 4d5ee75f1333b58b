"""The audits that are queries: every `audit_*` view, and the user's own rules.

They read sums that are made here from the journal and the balances, and never the stored ones.
"""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace

import pyarrow as pa

from .._database.database import Database
from .._database.each_currency import CURRENCY_AUDIT
from .._database.reading import Reading
from .._database.run_tables import RunTables
from .._errors import DamagedRunError, QueryError
from .._run.manifest import Manifest
from .._run.store import Store
from .findings import KEPT, Finding, Result, finding_from
from .replay import REPLAYED_AUDITS, replay
from .sharing import CALL, Communicator, own_share
from .sums import Sums
from .terms import terms_audit
from .windows import Window, windows_of


def run_queries(
    store: Store, manifest: Manifest, ranks: Communicator, views: list[str], rules: Mapping[str, str]
) -> list[Result]:
    """Each rank takes some of the windows and some of the audits, and all get every result.

    With currencies, the library's audits judge one currency's books at a time, as if the run had no other. Rules and
    the model's own audits read them all, side by side.
    """
    if not manifest.chart.currencies:
        return _run_on(RunTables(store, manifest), ranks, views, rules)
    tables = RunTables(store, manifest.model_copy(update={"has_flows": False}))  # an audit trusts no stored sum
    by_currency = [view for view in views if tables.catalog.entries[view].builtin not in (None, CURRENCY_AUDIT)]
    results = _run_on(tables, ranks, [view for view in views if view not in by_currency], rules)
    for currency in manifest.chart.currencies:
        own_books = RunTables(store, manifest, reading=Reading(audited=currency))
        results += [_naming(currency, result) for result in _run_on(own_books, ranks, by_currency, {})]
    return results


def _naming(currency: str, result: Result) -> Result:
    def named(finding: Finding) -> Finding:
        return replace(finding, detail=", ".join(filter(None, [f"currency {currency}", finding.detail])))

    return result._replace(findings=[named(finding) for finding in result.findings])


def _run_on(tables: RunTables, ranks: Communicator, views: list[str], rules: Mapping[str, str]) -> list[Result]:
    windows = own_share(ranks, list(windows_of(tables.manifest)), weight=lambda _: 1)
    with ExitStack() as stack:
        auditor = _Auditor(tables, windows, stack)
        sums = [one for own in ranks.each(CALL, auditor.sum_windows) for one in own]

        def own_results() -> list[Result]:
            auditor.use_sums(sums)
            return [*auditor.check_whole_run(views, rules, ranks), *auditor.check_windows(views)]

        return [result for own in ranks.each(CALL, own_results) for result in own]


class _Auditor:
    """One rank's part. Its database is opened on first use, and closed with `stack`."""

    def __init__(self, tables: RunTables, windows: list[Window], stack: ExitStack) -> None:
        self._tables, self._manifest, self._windows, self._stack = tables, tables.manifest, windows, stack
        self._has_one_currency = bool(tables.reading.audited) or not tables.manifest.chart.currencies

    def sum_windows(self) -> list[Sums]:
        self._database = self._stack.enter_context(closing(Database(self._tables)))
        if not self._has_one_currency:  # so its views make their own sums
            self._replayed: dict[Window, Sums] = {}
            return []
        self._replayed = replay(self._tables.store, self._manifest, self._windows, self._tables.reading.audited)
        return [self._replayed.get(window) or self._sum_in_sql(window) for window in self._windows]

    def _sum_in_sql(self, window: Window) -> Sums:
        self._database.narrow(window.periods)
        tables = []
        for view in Sums._fields:
            try:
                with self._database.result(f"from {self._database.catalog.name_of(view)}") as result:
                    tables.append(result.to_arrow_table())
            except QueryError as error:
                raise DamagedRunError(f"the run's files cannot be read: {error}") from None
        return Sums(*tables)

    def use_sums(self, sums: list[Sums]) -> None:
        """Put them in the place of the views that sum the large tables, and of those that read the stored sums."""
        if not self._has_one_currency:
            return
        self._database.narrow(None)
        self._replace(["journal_flows", "sector_flows"], [one.journal_flows for one in sums], "amount")
        self._replace(["summed_balances", "sector_balances"], [one.summed_balances for one in sums], "balance")

    def _replace(self, views: list[str], tables: list[pa.Table], column: str) -> None:
        rows = pa.concat_tables(tables, promote_options="permissive")
        query = f"select * exclude ({column}), sum({column}) as {column} from {{}} group by all"
        for view in views:
            self._database.replace(view, rows, query)

    def _is_replayed(self, view: str) -> bool:
        return self._database.catalog.entries[view].builtin in REPLAYED_AUDITS

    def _goes_by_window(self, view: str) -> bool:
        stored = self._manifest.audits.get(view)
        return self._is_replayed(view) or (stored is not None and stored.by_period)

    def check_whole_run(self, views: list[str], rules: Mapping[str, str], ranks: Communicator) -> Iterator[Result]:
        catalog = self._database.catalog
        names = [*rules, *(view for view in views if not self._goes_by_window(view))]
        for name in names[ranks.rank :: ranks.size]:
            if name in rules:
                yield self._check_rule(name, rules[name])
                continue
            yield self._check(name, f"select * from {name}")
            if name == catalog.name_of("audit_positions"):
                for account in self._manifest.terms:
                    yield self._check(name, catalog.on_builtins(terms_audit(account)))

    def check_windows(self, views: list[str]) -> Iterator[Result]:
        views = [view for view in views if self._goes_by_window(view)]
        yield from (Result(view, first_period=-1) for view in views)  # so that each counts as run
        for window in self._windows:
            due = [view for view in views if not (self._is_replayed(view) and window in self._replayed)]
            if due:
                self._database.narrow(range(window.first - 1, window.last + 1))
            is_last = window.last == self._manifest.periods - 1
            end = window.last + 1 if is_last else window.last  # a finished run may have added agents after its last
            for view in due:
                query = f"select * from {view} where period between {window.first} and {end} or period is null"
                result = self._check(view, query)
                yield result._replace(first_period=window.first)
                if not result.has_run:
                    views.remove(view)

    def _check_rule(self, name: str, query: str) -> Result:
        try:
            return self._collect(name, query)
        except QueryError as error:
            raise QueryError(f"{name}: {error}") from None

    def _check(self, name: str, query: str) -> Result:
        """An audit that cannot be run has not passed, so that is a finding."""
        try:
            return self._collect(name, query)
        except QueryError as error:
            finding = Finding(audit=name, detail=f"the audit could not run: {error}")
            return Result(name, total=1, findings=[finding], has_run=False)

    def _collect(self, name: str, query: str) -> Result:
        """Count a query's rows, and keep the earliest."""
        total = 0
        earliest: list[pa.RecordBatch] = []
        with self._database.result(query) as result:
            for batch in result.to_arrow_reader(100_000):
                total += batch.num_rows
                earliest = _earliest_of([*earliest, batch])
        rows = [row for batch in earliest for row in batch.to_pylist()]
        return Result(name, total=total, findings=[finding_from(name, row) for row in rows])


def _earliest_of(batches: list[pa.RecordBatch]) -> list[pa.RecordBatch]:
    rows = pa.Table.from_batches(batches)
    others = [field.name for field in rows.schema if pa.types.is_integer(field.type) or field.type == pa.string()]
    names = dict.fromkeys(["period", "agent", "account", *others])  # the others make the order the same on any ranks
    keys = [(name, "ascending") for name in names if rows.column_names.count(name) == 1]
    in_order = rows.sort_by(keys) if keys else rows
    return list(in_order.slice(0, KEPT).to_batches())
