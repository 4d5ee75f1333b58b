"""Running the audits: the files against the manifest, then every `audit_*` view and the user's own rules."""

from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from decimal import Context, Decimal
from os import PathLike
from typing import Any, NamedTuple

import pyarrow as pa

from .._database.catalog import Catalog
from .._database.database import Database
from .._database.run_tables import RunTables
from .._errors import DamagedRunError, QueryError
from .._inputs.text_file import read_text
from .._run.integrity import FileFault, file_faults, stray_files
from .._run.manifest import Manifest
from .._run.schemas import description_of
from .._run.store import Store
from .crew import Alone, Crew, own_share
from .findings import Audit, Finding
from .replay import CLEARED_AUDITS, cleared_windows

KEPT = 1_000  # findings of each audit
WINDOW_ROWS = 1_000_000  # of the journal and the balances, taken at a time by audits whose memory grows with the rows
FILES = "audit_files"
_CALL = "audit"
# The views that sum the large tables: the one that the statements read for each, and the column that is summed.
_SUMS = {"journal_flows": ("sector_flows", "amount"), "summed_balances": ("sector_balances", "balance")}


class _Result(NamedTuple):
    """Of one audit, for the periods from `first`."""

    name: str
    first: int
    rows: int
    findings: list[Finding]
    has_run: bool = True


def audit(
    store: Store, manifest: Manifest, rule_files: Iterable[str | PathLike[str]], crew: Crew | None = None
) -> Audit:
    """Each of the `crew` takes some of the files, the periods and the audits, and all get the same verdict."""
    crew = crew or Alone()
    rules = crew.each(_CALL, lambda: {str(path): read_text(path) for path in rule_files})[0]
    views = {
        name: entry.description
        for name, entry in Catalog(manifest).entries.items()
        if entry.group == "audits" and (_applies(entry.builtin, manifest) if entry.builtin else manifest.periods)
    }
    faults = _file_faults(store, manifest, crew)
    results = [_Result(FILES, 0, len(faults), [_file_finding(fault) for fault in faults[:KEPT]])]
    try:
        if all(fault.readable for fault in faults):
            results += _Auditor(store, manifest, crew, list(views), rules).results()
    except DamagedRunError as error:
        results.append(_Result(FILES, 1, 1, [Finding(audit=FILES, detail=str(error))]))
    descriptions = {FILES: "A file is missing, cut short, changed or not in the manifest."}
    descriptions |= views | {path: description_of(sql) for path, sql in rules.items()}
    by_name = {name: own for name in descriptions if (own := _until_failure(results, name))}
    findings = [one for own in by_name.values() for one in [one for part in own for one in part.findings][:KEPT]]
    return Audit(
        findings=[_with_date(finding, manifest) for finding in findings],
        counts={name: sum(part.rows for part in own) for name, own in by_name.items()},
        descriptions=descriptions,
        skipped=[name for name in descriptions if name not in by_name],
        periods=manifest.periods,
        finished=manifest.finished,
    )


def _with_date(finding: Finding, manifest: Manifest) -> Finding:
    """In a run with a calendar, the detail begins with the period's date."""
    calendar = manifest.calendar
    if calendar is None or not isinstance(finding.period, int):
        return finding
    words = [f"date {calendar.label(finding.period)}", finding.detail]
    return replace(finding, detail=", ".join(filter(None, words)))


def _until_failure(results: list[_Result], name: str) -> list[_Result]:
    """An audit's results in the order of their periods, up to the first for which it could not run."""
    own = sorted((one for one in results if one.name == name), key=lambda one: one.first)
    return own[: next((place + 1 for place, one in enumerate(own) if not one.has_run), None)]


def _applies(builtin: str, manifest: Manifest) -> bool:
    """An audit of something that the run does not have could not fail, so it is not counted."""
    accounts = manifest.chart.accounts.values()
    if builtin in ("audit_positions", "audit_position_balances"):
        return any(account.positions for account in accounts)
    if builtin == "audit_flows":
        return manifest.has_flows
    return builtin != "audit_banks" or any(account.cleared_by for account in accounts)


def _file_faults(store: Store, manifest: Manifest, crew: Crew) -> list[FileFault]:
    def own() -> list[FileFault]:
        faults = list(file_faults(store, manifest, own_share(crew, manifest.files, lambda file: file.bytes)))
        return faults + list(stray_files(store, manifest) if crew.rank == 0 else ())

    places = {file.path: place for place, file in enumerate(manifest.files)}
    found = (fault for faults in crew.each(_CALL, own) for fault in faults)
    return sorted(found, key=lambda fault: places[fault.file.path] if fault.file else len(places))


def _file_finding(fault: FileFault) -> Finding:
    period, rank = (fault.file.first_period, fault.file.rank) if fault.file else (None, None)
    row = {"period": period, "rank": rank, "expected": fault.expected, "found": fault.found, "detail": fault.detail}
    return _finding(FILES, row)


class _Auditor:
    """The audits read sums that are made here from the journal and the balances, and never the stored ones."""

    def __init__(self, store: Store, manifest: Manifest, crew: Crew, names: list[str], rules: dict[str, str]) -> None:
        self._store, self._manifest, self._crew, self._names, self._rules = store, manifest, crew, names, rules
        self._windows = own_share(crew, list(_windows(manifest)), lambda _: 1)

    def results(self) -> list[_Result]:
        with ThreadPoolExecutor(1) as thread, ExitStack() as opened:
            cleared = thread.submit(cleared_windows, self._store, self._manifest, self._windows)

            def own_sums() -> dict[str, Any]:
                self._database = opened.enter_context(closing(Database(RunTables(self._store, self._manifest))))
                return self._own_sums()

            sums = self._crew.each(_CALL, own_sums)
            return [one for own in self._crew.each(_CALL, lambda: list(self._check(sums, cleared))) for one in own]

    def _own_sums(self) -> dict[str, Any]:
        files = self._manifest.files_of("journal") + self._manifest.files_of("balances")
        self._database.narrow({file.path for file in own_share(self._crew, files, lambda file: file.rows)})
        sums = {}
        for view in _SUMS:
            try:
                with self._database.result(f"from {self._database.catalog.name_of(view)}") as result:
                    sums[view] = result.to_arrow_table()
            except QueryError as error:
                raise DamagedRunError(f"the run's files cannot be read: {error}") from None
        return sums

    def _check(self, sums: list[dict[str, Any]], cleared: Future[set[tuple[int, int]]]) -> Iterator[_Result]:
        database, stored, last_period = self._database, self._manifest.audits, self._manifest.periods - 1
        database.narrow(None)
        for view, (read_as, column) in _SUMS.items():
            rows = pa.concat_tables([own[view] for own in sums])
            for name in (view, read_as):
                database.replace(
                    name, rows, f"select * exclude ({column}), sum({column}) as {column} from {{}} group by all"
                )
        clearable = set(map(database.catalog.name_of, CLEARED_AUDITS))
        windowed = [name for name in self._names if name in clearable or (name in stored and stored[name].by_period)]
        whole = [*self._rules, *(name for name in self._names if name not in windowed)]
        for name in whole[self._crew.rank :: self._crew.size]:
            try:
                yield self._collect(name, 0, self._rules[name]) if name in self._rules else self._check_view(name, 0)
            except QueryError as error:
                raise QueryError(f"{name}: {error}") from None
        yield from (_Result(name, -1, 0, []) for name in windowed)
        for first, last in self._windows:
            if due := [name for name in windowed if name not in clearable or (first, last) not in cleared.result()]:
                database.narrow(range(first - 1, last + 1))
            end = last + (last == last_period)  # a finished run may have added agents after its last
            for name in due:
                yield (
                    result := self._check_view(name, first, f"where period between {first} and {end} or period is null")
                )
                if not result.has_run:
                    windowed.remove(name)

    def _check_view(self, name: str, first: int, where: str = "") -> _Result:
        """A view that cannot be run has not passed, so that is a finding."""
        try:
            return self._collect(name, first, f"select * from {name} {where}")
        except QueryError as error:
            return _Result(name, first, 1, [Finding(audit=name, detail=f"the audit could not run: {error}")], False)

    def _collect(self, name: str, first: int, sql: str) -> _Result:
        """Count a query's rows, and keep the earliest."""
        count, earliest = 0, None
        with self._database.result(sql) as result:
            for batch in result.to_arrow_reader(100_000):
                count, earliest = count + batch.num_rows, _earliest(batch, earliest)
        return _Result(name, first, count, [_finding(name, row) for row in earliest.to_pylist()] if earliest else [])


def _earliest(batch: Any, so_far: Any) -> Any:
    rows = pa.Table.from_batches([*(so_far.to_batches() if so_far else []), batch])
    others = [field.name for field in rows.schema if pa.types.is_integer(field.type) or field.type == pa.string()]
    names = dict.fromkeys(["period", "agent", "account", *others])  # the others make the order the same on any ranks
    keys = [(key, "ascending") for key in names if rows.column_names.count(key) == 1]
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
