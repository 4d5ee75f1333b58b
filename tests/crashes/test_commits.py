"""When commits happen, what a failed one leaves, and who may read and write meanwhile."""

import errno
import json
import os
import signal
import stat
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest
import shop
from crashes import village
from properties.forms import small_buffers
from tampering import files_of

import sfc_ledger as sfc
from sfc_ledger._ledger.lifecycle import committer
from sfc_ledger._run.store import Folder
from sfc_ledger.testing import assert_consistent


@pytest.fixture
def clock(monkeypatch):
    """Commits by the clock come only when the test moves `clock.now`."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(committer, "time", clock)
    return clock


@pytest.fixture
def ctrl_c():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, earlier)


def before_write(monkeypatch, table, act):
    """Call `act` once, before the next file of a table is written."""
    write = Folder.write

    def disturbed(folder, name, data):
        if name.startswith(table):
            monkeypatch.setattr(Folder, "write", write)
            act()
        write(folder, name, data)

    monkeypatch.setattr(Folder, "write", disturbed)


def test_commits_come_each_second_then_each_thirtieth_of_the_run_then_each_minute(tmp_path, clock):
    with sfc.Ledger(shop.chart(), tmp_path) as ledger:
        moments = {0.9: False, 1.1: True, 2: False, 2.2: True, 600: True, 619: False, 622: True}
        for clock.now, commits in (moments | {7_200: True, 7_259: False, 7_261: True}).items():
            ledger.close_period()
            assert (sfc.open(tmp_path).periods == ledger.period) == commits, clock.now


def test_many_rows_are_committed_without_waiting_for_the_clock(tmp_path, clock):
    with small_buffers(30), village.start(tmp_path) as ledger:
        village.live(ledger, 12)
        assert village.check_stopped(tmp_path, audit=False) >= 6


@pytest.mark.parametrize("table", ["journal", "state", "manifest"])
@pytest.mark.parametrize("fault", [MemoryError, KeyboardInterrupt])
def test_no_commit_follows_one_that_was_cut_short(tmp_path, monkeypatch, clock, table, fault):
    def fail():
        raise fault

    with pytest.raises(sfc.UsageError, match="interrupted"), village.start(tmp_path) as ledger:
        village.live(ledger, 1)
        ledger.commit()
        village.live(ledger, 3)
        before_write(monkeypatch, table, fail)
        with pytest.raises(fault):
            ledger.commit()
    assert village.check_stopped(tmp_path, audit=False) == 1
    village.check_continues(tmp_path, 4)


@pytest.mark.parametrize("rows", [5, 30], ids=["spill", "segment"])
def test_a_write_that_fails_in_the_background_stops_the_ledger(tmp_path, monkeypatch, clock, rows):
    def fail():
        raise sfc.StorageError("the disk is full")

    with small_buffers(rows):
        ledger = village.start(tmp_path)
        village.live(ledger, 1)
        ledger.commit()
        before_write(monkeypatch, "journal", fail)
        with pytest.raises(sfc.StorageError):
            village.live(ledger, 20)
    with pytest.raises(sfc.UsageError, match="writing failed"):
        ledger.close_period()
    assert village.check_stopped(tmp_path, audit=False) == 1
    village.check_continues(tmp_path, 4)


def test_a_first_ctrl_c_waits_for_the_commit(tmp_path, monkeypatch, clock, ctrl_c):
    with village.start(tmp_path) as ledger:
        village.live(ledger, 2)
        before_write(monkeypatch, "journal", ctrl_c)
        with pytest.raises(KeyboardInterrupt):
            ledger.commit()
        assert sfc.open(tmp_path).periods == 2
        village.live(ledger, 3)
    village.check_finished(tmp_path, 3)


def test_a_second_ctrl_c_does_not_wait(tmp_path, monkeypatch, clock, ctrl_c):
    with pytest.raises(KeyboardInterrupt, match="holds 0 closed periods"), village.start(tmp_path) as ledger:
        village.live(ledger, 2)
        before_write(monkeypatch, "journal", lambda: (ctrl_c(), ctrl_c()))
        ledger.commit()
    assert village.check_stopped(tmp_path, audit=False) == 0
    village.check_continues(tmp_path, 3)


def test_a_ctrl_c_that_is_caught_during_a_spill_loses_no_row(tmp_path, monkeypatch, ctrl_c):
    with small_buffers(2), sfc.Ledger(shop.chart(), tmp_path) as ledger:
        firms = ledger.add_agents("firms", 3)
        monkeypatch.setattr(committer, "wait", lambda spills: ctrl_c())
        with pytest.raises(KeyboardInterrupt):
            ledger.post("production", firms, None, 1)
    assert [file["rows"] for file in manifest_of(tmp_path)["files"] if file["path"].startswith("journal")] == [3]


def test_a_thread_that_outlives_its_ledger_adds_no_file(tmp_path, monkeypatch, clock):
    """A second Ctrl-C can end the wait for the writing thread."""
    reopened, shutdown, pools = threading.Event(), ThreadPoolExecutor.shutdown, []

    def interrupt(pool):
        pools.append(pool)
        monkeypatch.setattr(ThreadPoolExecutor, "shutdown", shutdown)
        raise KeyboardInterrupt

    ledger = village.start(tmp_path)
    village.live(ledger, 1)
    ledger.commit()
    before_write(monkeypatch, "journal", lambda: reopened.wait(120))
    with small_buffers(2):
        ledger.post("production", [village.FIRM] * 2, None, 1)
    monkeypatch.setattr(ThreadPoolExecutor, "shutdown", interrupt)
    monkeypatch.setattr(ledger._session.committer, "rescue", lambda: None)
    with pytest.raises(KeyboardInterrupt), ledger:
        raise KeyboardInterrupt
    with village.start(tmp_path) as ledger:
        reopened.set()
        pools[0].shutdown()
        village.live(ledger, 2)
    village.check_finished(tmp_path, 2)


def manifest_of(folder):
    return json.loads((folder / "manifest.json").read_text())


def test_a_file_reaches_the_disk_before_its_name_and_its_name_before_the_manifest(tmp_path, monkeypatch, clock):
    events, replace = [], os.replace
    with sfc.Ledger(shop.chart(), tmp_path) as ledger:
        ledger.add_agents("firms", 1)
        ledger.close_period()
        monkeypatch.setattr(os, "fsync", lambda fd: events.append("folder" if is_folder(fd) else "file"))
        monkeypatch.setattr(os, "replace", lambda old, new: (events.append(new.suffix), replace(old, new)))
    assert events == ["folder", "file", ".parquet", "folder", "file", ".json", "folder"]


def is_folder(descriptor):
    return stat.S_ISDIR(os.fstat(descriptor).st_mode)


def test_a_file_system_that_cannot_flush_folders_will_do(tmp_path, monkeypatch):
    def fsync(descriptor):
        if is_folder(descriptor):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", fsync)
    village.check_continues(tmp_path, 1)


@pytest.mark.parametrize("deferred", [False, True])
def test_a_large_period_goes_to_disk_early_and_counts_only_once_it_is_closed(tmp_path, deferred):
    rows = 600_000
    with suppress(ZeroDivisionError), sfc.Ledger(shop.chart(), tmp_path, deferred=deferred) as ledger:
        bank, people = ledger.add_agents("bank", 1)[0], ledger.add_agents("households", 1_000)
        for period in range(2):
            for _ in range(4):
                ledger.post("loan", people[np.arange(rows) % 1_000], bank, units=1)
            assert village.stray_files(tmp_path) and sfc.open(tmp_path).periods == period
            if deferred:
                with pytest.raises(sfc.UnsettledError):
                    ledger.units(bank, "loans")
            ledger.settle()
            assert ledger.units(bank, "loans") == 4 * rows * (period + 1)
            ledger.close_period() if period == 0 else 1 / 0
            ledger.commit()
    books = sfc.open(tmp_path)
    assert (books.periods, len(files_of(tmp_path, "journal")), village.stray_files(tmp_path)) == (1, 2, set())
    assert books.arrow("select count(*) from journal")[0].to_pylist() == [4 * rows]


def test_a_second_writer_is_refused_until_the_first_has_closed(tmp_path, clock):
    with village.start(tmp_path) as ledger:
        village.live(ledger, 2)
        with pytest.raises(sfc.RunError, match="already holds files"):
            sfc.Ledger(shop.chart(), tmp_path)
        with pytest.raises(sfc.RunError, match="one writer at a time"):
            sfc.Ledger.reopen(tmp_path)
    village.check_continues(tmp_path, 3)


def test_a_run_can_be_read_and_audited_while_it_is_written(tmp_path):
    reading = threading.Event()

    def write(ledger):
        with ledger:
            while reading.is_set():
                village.live(ledger, ledger.period + 1)
                ledger.commit()
                time.sleep(0.05 * ledger.period)  # so that a slow reader does not face ever more files

    ledger = village.start(tmp_path)
    village.live(ledger, 1)
    early = ledger.books()
    reading.set()
    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write, ledger)
        try:
            while village.check_stopped(tmp_path) < 3:
                assert not writer.done()
        finally:
            reading.clear()
        writer.result()
    assert_consistent(early)  # its state file has been replaced since, and later files have come
    assert early.arrow("select max(period) from journal")[0].to_pylist() == [0]


@pytest.mark.parametrize("opener", [sfc.open, sfc.Ledger.reopen])
def test_a_newer_format_is_refused_by_name_and_left_alone(tmp_path, opener):
    (tmp_path / "manifest.json").write_text('{"format_version": 99, "layout": "unknown to us"}')
    with pytest.raises(sfc.RunError, match=r"format version 99.*up to 3\. Upgrade"):
        opener(tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["manifest.json"]


def test_a_damaged_run_is_not_continued(tmp_path):
    village.check_continues(tmp_path, 1)
    (journal,) = files_of(tmp_path, "journal")
    whole = journal.read_bytes()
    journal.write_bytes(whole[:-1] + b"?")
    with pytest.raises(sfc.DamagedRunError, match="has changed since it was committed"):
        sfc.Ledger.reopen(tmp_path)
    assert sfc.open(tmp_path).finished
    journal.write_bytes(whole)
    village.check_continues(tmp_path, 2)


def test_reopening_removes_no_file_but_those_of_a_killed_writer(tmp_path):
    with suppress(ZeroDivisionError), village.start(tmp_path) as ledger:
        village.live(ledger, 2)
        raise ZeroDivisionError
    others = {"my results.parquet", "journal/period000001-rank000-0123abcd.parquet"}
    for name in (*others, "journal/period000002-rank000-0123abcd.parquet"):
        (tmp_path / name).touch()
    sfc.Ledger.reopen(tmp_path).close()
    assert village.stray_files(tmp_path) == others
