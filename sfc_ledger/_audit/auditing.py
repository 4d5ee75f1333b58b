"""Running the audits: first the files against the manifest, and then the queries."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

from .._database.catalog import Catalog, Entry
from .._database.reading import AS_POSTED
from .._errors import DamagedRunError
from .._inputs.text_file import read_text
from .._run.contents import FileFault
from .._run.integrity import file_faults, listing_faults
from .._run.manifest import Manifest
from .._run.schemas import description_of
from .._run.store import Store
from .findings import KEPT, Audit, Finding, Result, finding_from
from .queries import run_queries
from .sharing import CALL, Communicator, OneRank, own_share

FILES = "audit_files"
_FILES_DESCRIPTION = "A file is missing, cut short, changed, not of its table's form or not in the manifest."


def audit(
    store: Store, manifest: Manifest, rule_files: Iterable[str | PathLike[str]], ranks: Communicator | None = None
) -> Audit:
    """Each of the `ranks` takes some of the files, the periods and the audits, and all get the same verdict."""
    ranks = ranks or OneRank()
    rules = ranks.each(CALL, lambda: {str(path): read_text(path) for path in rule_files})[0]
    catalog = Catalog(manifest, readings=[AS_POSTED])
    views = {name: entry.description for name, entry in catalog.entries.items() if _is_due(entry, manifest)}

    faults = _file_faults(store, manifest, ranks)
    results = [Result(FILES, total=len(faults), findings=[_file_finding(fault) for fault in faults[:KEPT]])]
    if all(fault.readable for fault in faults):
        try:
            results += run_queries(store, manifest, ranks, list(views), rules)
        except DamagedRunError as error:
            results.append(Result(FILES, total=1, findings=[Finding(audit=FILES, detail=str(error))]))

    # Every run is searched for bequests, in case its retirements were lost. With neither, the audit is not counted.
    retirements = catalog.name_of("audit_retirements")
    if not manifest.files_of("retirements") and not any(one.total for one in results if one.audit == retirements):
        del views[retirements]
    descriptions = {FILES: _FILES_DESCRIPTION} | views | {path: description_of(sql) for path, sql in rules.items()}
    return _verdict(results, descriptions, manifest)


def _is_due(entry: Entry, manifest: Manifest) -> bool:
    """An audit of something that the run does not have could not fail, so it is not counted."""
    if entry.group != "audits":
        return False
    accounts = manifest.chart.accounts.values()
    match entry.builtin:
        case None:  # the model's own
            return manifest.periods > 0
        case "audit_positions" | "audit_position_balances":
            return any(account.positions for account in accounts) or bool(
                manifest.terms or manifest.files_of("positions")
            )
        case "audit_banks":
            return any(account.cleared_by for account in accounts) or bool(manifest.files_of("banks"))
        case "audit_flows":
            return manifest.has_flows
        case _:
            return True


def _file_faults(store: Store, manifest: Manifest, ranks: Communicator) -> list[FileFault]:
    """In the order of the manifest's files, on any number of ranks."""

    def own_faults() -> list[FileFault]:
        faults = list(file_faults(store, manifest, own_share(ranks, manifest.files, weight=lambda file: file.bytes)))
        if ranks.rank == 0:
            faults += listing_faults(store, manifest)
        return faults

    places = {file.path: place for place, file in enumerate(manifest.files)}
    found = [fault for faults in ranks.each(CALL, own_faults) for fault in faults]
    return sorted(found, key=lambda fault: places[fault.file.path] if fault.file else len(manifest.files))


def _file_finding(fault: FileFault) -> Finding:
    row: dict[str, object] = {"expected": fault.expected, "found": fault.found, "detail": fault.detail}
    if fault.file:
        row |= {"period": fault.file.first_period, "rank": fault.file.rank}
    return finding_from(FILES, row)


def _verdict(results: list[Result], descriptions: dict[str, str], manifest: Manifest) -> Audit:
    findings: list[Finding] = []
    counts = {}
    for name in descriptions:
        own = _until_failure([result for result in results if result.audit == name])
        if own:
            counts[name] = sum(result.total for result in own)
            findings += [finding for result in own for finding in result.findings][:KEPT]
    return Audit(
        findings=[_with_date(finding, manifest) for finding in findings],
        counts=counts,
        descriptions=descriptions,
        skipped=[name for name in descriptions if name not in counts],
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


def _until_failure(results: list[Result]) -> list[Result]:
    """An audit's results in the order of their periods, up to the first for which it could not run."""
    kept = []
    for result in sorted(results, key=lambda result: result.first_period):
        kept.append(result)
        if not result.has_run:
            break
    return kept
