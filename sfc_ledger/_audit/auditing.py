"""Running the audits: the files against the manifest, then every `audit_*` view and the user's own rules."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from decimal import Context, Decimal
from os import PathLike
from typing import Any

from .._database.catalog import Catalog
from .._database.database import Database
from .._database.run_tables import RunTables
from .._errors import DamagedRunError, QueryError
from .._inputs.text_file import read_text
from .._run.integrity import file_faults
from .._run.manifest import Manifest
from .._run.schemas import description_of
from .._run.store import Store
from .findings import Audit, Finding
from .replay import CLEARED_AUDITS, cleared_windows

KEPT = 1_000  # findings of each audit
WINDOW_ROWS = 1_000_000  # of the journal and the balances, taken at a time by audits whose memory grows with the rows
FILES = "audit_files"
_SHARED = ("sector_flows", "sector_balances")


def audit(
    store: Store, manifest: Manifest, rule_files: Iterable[str | PathLike[str]], database: Database | None = None
) -> Audit:
    """A `database` that the caller lends is left narrowed to the last periods."""
    rules = {str(path): read_text(path) for path in rule_files}
    auditor = _Auditor(manifest)
    views = {
        name: entry.description
        for name, entry in Catalog(manifest).entries.items()
        if entry.group == "audits" and (_applies(entry.builtin, manifest) if entry.builtin else manifest.periods)
    }
    if auditor.check_files(store):
        try:
            with ThreadPoolExecutor(1) as thread, ExitStack() as opened:
                cleared = thread.submit(cleared_windows, store, manifest, auditor.windows)
                database = database or opened.enter_context(closing(Database(RunTables(store, manifest))))
                auditor.check_views(database, list(views), rules, cleared)
        except DamagedRunError as error:
            auditor.add(FILES, [Finding(audit=FILES, detail=str(error))])
    descriptions = {FILES: "A file is missing, cut short, changed or not in the manifest."}
    descriptions |= views | {path: description_of(sql) for path, sql in rules.items()}
    return Audit(
        findings=[finding for name in descriptions for finding in auditor.findings[name]],
        counts={name: auditor.counts[name] for name in descriptions if name in auditor.counts},
        descriptions=descriptions,
        skipped=[name for name in descriptions if name not in auditor.counts],
        periods=manifest.periods,
        finished=manifest.finished,
    )


def _applies(builtin: str, manifest: Manifest) -> bool:
    """An audit of something that the run does not have could not fail, so it is not counted."""
    accounts = manifest.chart.accounts.values()
    if builtin in ("audit_positions", "audit_position_balances"):
        return any(account.positions for account in accounts)
    return builtin != "audit_banks" or any(account.cleared_by for account in accounts)


class _Auditor:
    def __init__(self, manifest: Manifest) -> None:
        self.manifest, self.windows = manifest, list(_windows(manifest))
        self.findings: dict[str, list[Finding]] = defaultdict(list)
        self.counts: Counter[str] = Counter()

    def add(self, name: str, findings: list[Finding], count: int | None = None) -> None:
        self.counts[name] += len(findings) if count is None else count
        self.findings[name] = (self.findings[name] + findings)[:KEPT]

    def check_files(self, store: Store) -> bool:
        """Returns whether queries can still run."""
        faults = list(file_faults(store, self.manifest))
        self.add(FILES, [])
        for file, detail, expected, found, _ in faults:
            period, rank = (file.first_period, file.rank) if file else (None, None)
            row = {"period": period, "rank": rank, "expected": expected, "found": found, "detail": detail}
            self.add(FILES, [_finding(FILES, row)])
        return all(fault.readable for fault in faults)

    def check_views(
        self, database: Database, names: list[str], rules: dict[str, str], cleared: Future[set[tuple[int, int]]]
    ) -> None:
        for view in _SHARED:
            try:
                database.compute_once(view)
            except QueryError as error:
                raise DamagedRunError(f"the run's files cannot be read: {error}") from None
        for path, sql in rules.items():
            try:
                self._collect(database, path, sql)
            except QueryError as error:
                raise QueryError(f"{path}: {error}") from None
        stored, clearable = self.manifest.audits, set(map(database.catalog.name_of, CLEARED_AUDITS))
        windowed = [name for name in names if name in clearable or (name in stored and stored[name].by_period)]
        for name in names:
            self.add(name, [])
            if name not in windowed:
                self._check_view(database, name)
        for first, last in self.windows:
            due = [name for name in windowed if name not in clearable or (first, last) not in cleared.result()]
            if due:
                database.narrow(first - 1, last)
            end = last + (last == self.manifest.periods - 1)  # a finished run may have added agents after its last
            for name in due:
                if not self._check_view(database, name, f"where period between {first} and {end} or period is null"):
                    windowed.remove(name)

    def _check_view(self, database: Database, name: str, where: str = "") -> bool:
        """Returns whether the view could be run. One that cannot has not passed, so that is a finding."""
        try:
            self._collect(database, name, f"select * from {name} {where}")
        except QueryError as error:
            self.add(name, [Finding(audit=name, detail=f"the audit could not run: {error}")])
            return False
        return True

    def _collect(self, database: Database, name: str, sql: str) -> None:
        """Count a query's rows, and keep the earliest."""
        self.add(name, [])
        earliest = None
        with database.result(sql) as result:
            for batch in result.to_arrow_reader(100_000):
                self.counts[name] += batch.num_rows
                earliest = _earliest(batch, earliest)
        self.add(name, [_finding(name, row) for row in earliest.to_pylist()] if earliest else [], 0)


def _earliest(batch: Any, so_far: Any) -> Any:
    import pyarrow as pa

    rows = pa.Table.from_batches([*(so_far.to_batches() if so_far else []), batch])
    keys = [(key, "ascending") for key in ("period", "agent", "account") if rows.column_names.count(key) == 1]
    return (rows.sort_by(keys) if keys else rows).slice(0, KEPT)


def _windows(manifest: Manifest) -> Iterator[tuple[int, int]]:
    """Runs of periods that end where files end, and hold about WINDOW_ROWS rows."""
    rows: Counter[int] = Counter()
    for file in manifest.files_of("journal") + manifest.files_of("balances"):
        rows[file.last_period] += file.rows
    first = held = 0
    for last in sorted(last for last in rows if last < manifest.periods - 1):
        held += rows[last]
        if held >= WINDOW_ROWS:
            yield first, last
            first, held = last + 1, 0
    yield first, manifest.periods - 1


def _finding(name: str, row: dict[str, Any]) -> Finding:
    known = {key: row.pop(key, None) for key in ("period", "agent", "rank", "account", "expected", "found", "gap")}
    if known["gap"] is None:
        known["gap"] = _gap(known["expected"], known["found"])
    words = [str(value) if key in ("detail", "fault") else f"{key} {value}" for key, value in row.items()]
    return Finding(audit=name, **known, detail=", ".join(words))


def _gap(expected: Any, found: Any) -> Any:
    types = {type(expected), type(found)}
    if not types <= {int, float, Decimal}:
        return None
    if float in types:
        return float(found) - float(expected)
    return Context(prec=60).subtract(found, expected) if Decimal in types else found - expected
