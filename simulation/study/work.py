"""Running a study's members, one to a core, and skipping what is already done."""

import multiprocessing
import shutil
import signal
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

import sfc_ledger as sfc

from ..running.job import Job
from ..running.prepared import Prepared, prepare
from ..running.resuming import policy_was_edited, require_same_inputs, require_same_scenario
from .plan import Member
from .saved import save, saved_audit, saved_settings


def is_done(member: Member) -> bool:
    """Also refuses a member that cannot run, or whose place holds a run with other settings or another policy."""
    if member.series_file.exists():
        stored = saved_settings(member)
        require_same_scenario(stored, member.scenario, member.folder)
        prepared = prepare(member.scenario, member.csv_format)
        require_same_inputs(stored, prepared, member.folder)
        _require_same_policy(stored, prepared, member)
        lacks_books = member.keep_books and not (member.folder.is_dir() and sfc.open(member.folder).finished)
        lacks_audit = member.audit and saved_audit(member) is None
        if not (lacks_books or lacks_audit):
            return True
    prepared, earlier = _job(member).prepare()
    if earlier is not None and earlier.periods:
        _require_same_policy(earlier.settings, prepared, member)
    return False


def _require_same_policy(stored: Mapping[str, Any], prepared: Prepared, member: Member) -> None:
    if policy_was_edited(stored, prepared):
        raise sfc.InputError(
            f'the source of policy "{stored["policy"]}" has changed since {member.folder} was run, so its '
            f"results are stale. Delete {member.folder.parent} to run it afresh, or choose another --out."
        )


def run_members(members: Sequence[Member], jobs: int) -> Iterator[None]:
    """Yields as each one finishes."""
    if min(jobs, len(members)) <= 1:
        yield from map(_run_member, members)
        return
    waiting = iter(members)
    running: set[Future[None]] = set()
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        # None is queued, since it would start after a Ctrl-C.
        while running := running | {_submit(pool, member) for member in islice(waiting, jobs - len(running))}:
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            try:
                yield from (future.result() for future in finished)
            except BrokenProcessPool:
                raise sfc.RunError(
                    "a worker was killed, perhaps for lack of memory. Give the command again, with fewer --jobs."
                ) from None


def _submit(pool: ProcessPoolExecutor, member: Member) -> Future[None]:
    """Ctrl-C reaches the workers too. One that starts here inherits ignoring it, except while its model runs."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return pool.submit(_run_member, member)
    finally:
        signal.signal(signal.SIGINT, handler)


def _job(member: Member) -> Job:
    """Every setting is given, so any of the economy's experiments will do as the base."""
    base = next(iter(member.scenario.experiments))
    return Job(base, member.folder, member.scenario.model_dump(), resume=True, csv_format=member.csv_format)


def _run_member(member: Member) -> None:
    """Books are also kept when the audit finds a fault in them, and when an earlier command kept them."""
    kept_before = member.series_file.exists() and member.folder.is_dir() and sfc.open(member.folder).finished
    try:
        _job(member).run()
    except sfc.InputError as error:
        raise sfc.InputError(f"{member.folder}: {error}") from error
    books = sfc.open(member.folder)
    audit = books.audit() if member.audit else None
    save(member, books, audit)
    if not (member.keep_books or kept_before) and (audit is None or audit.ok):
        # Renamed first, so that no half of a run is ever left in place.
        shutil.rmtree(member.folder.rename(member.folder.with_suffix(".partial")))
