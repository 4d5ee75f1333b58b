"""Running a study's members, one to a core, and skipping what is already done."""

import json
import multiprocessing
import shutil
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice

import pyarrow.parquet as pq

import sfc_ledger as sfc

from .._resuming import require_same_inputs, require_same_scenario
from .._running import Job
from .._setup import prepare
from .plan import Member

_SETTINGS = b"settings"


def is_done(member: Member) -> bool:
    """Also refuses a member that cannot run, or whose place holds a run with other settings."""
    if member.series_file.exists():
        stored = json.loads(pq.read_schema(member.series_file).metadata[_SETTINGS])
        require_same_scenario(stored, member.scenario, member.folder)
        require_same_inputs(stored, prepare(member.scenario, None, member.csv_format), member.folder)
        if not member.keep_books or (member.folder.is_dir() and sfc.open(member.folder).finished):
            return True
    _job(member).prepare()
    return False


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
    return Job("regular", member.folder, member.scenario.model_dump(), resume=True, csv_format=member.csv_format)


def _run_member(member: Member) -> None:
    try:
        _job(member).run()
    except sfc.InputError as error:
        raise sfc.InputError(f"{member.folder}: {error}") from error
    books = sfc.open(member.folder)
    series = books.arrow("select * from economy order by month")
    partial = member.folder.with_suffix(".partial")
    pq.write_table(series.replace_schema_metadata({_SETTINGS: json.dumps(dict(books.settings))}), partial)
    partial.replace(member.series_file)
    if not member.keep_books:
        shutil.rmtree(member.folder.rename(partial))  # renamed first, so that no half of a run is ever left in place
