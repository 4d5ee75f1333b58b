"""Becoming a run's one writer: from a notebook, without flock, behind a cache, and as Windows would have it."""

import errno
import fcntl
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import shop
from crashes import village

import sfc_ledger as sfc
from sfc_ledger._ledger.lifecycle import shared_folder
from sfc_ledger._run import durable, store

IN_MEMORY = r"as in a notebook, give no path: sfc\.Ledger\(chart\) keeps it in memory"


def test_a_cell_that_runs_twice_is_offered_the_ledger_in_memory(tmp_path):
    with village.start(tmp_path) as first:
        village.live(first, 2)
        for again in (lambda: sfc.Ledger(shop.chart(), tmp_path), lambda: sfc.Ledger.reopen(tmp_path)):
            with pytest.raises(sfc.RunError, match=f"(?s)earlier ledger of this process.*{IN_MEMORY}"):
                again()
    with pytest.raises(sfc.RunError, match=f"(?s)Ledger.reopen.*{IN_MEMORY}"):
        sfc.Ledger(shop.chart(), tmp_path)
    village.check_finished(tmp_path, 2)


def test_a_ledger_whose_folder_was_deleted_cannot_spoil_the_next_run_there(tmp_path):
    first = village.start(tmp_path / "run")
    village.live(first, 3)
    shutil.rmtree(tmp_path / "run")
    with village.start(tmp_path / "run") as second:
        village.live(second, 2)
        with pytest.raises(sfc.StorageError):
            first.close()
        with pytest.raises(sfc.RunError, match="one writer at a time"):
            sfc.Ledger.reopen(tmp_path / "run")
    village.check_finished(tmp_path / "run", 2)


@pytest.mark.filterwarnings("ignore:.*flock")
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP], ids=errno.errorcode.get)
def test_without_flock_a_crashed_writers_lock_is_named_with_the_way_out(tmp_path, monkeypatch, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", flock)
    run, crashed = tmp_path / "run", tmp_path / "crashed"
    with village.start(run) as ledger:
        village.live(ledger, 2)
        ledger.commit()
        shutil.copytree(run, crashed)  # the lock too
    village.check_continues(run, 3)
    with pytest.raises(sfc.RunError, match=f"no flock.* delete {crashed / '.lock'}"):
        sfc.Ledger.reopen(crashed)
    (crashed / ".lock").unlink()
    village.check_continues(crashed, 3)


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(shared_folder, "time", clock)
    return clock


def test_a_rank_waits_out_a_cache_of_missing_names(tmp_path, clock, monkeypatch, capsys):
    """For 30 s the folder is listed but cannot be looked up. `.ci/cluster` has a file system that does so."""
    folder, lexists, read_bytes = store.Folder(tmp_path), os.path.lexists, Path.read_bytes
    mark = folder.leave_mark()
    monkeypatch.setattr(os.path, "lexists", lambda path: lexists(path) and (clock.now > 30 or path != folder.path))
    monkeypatch.setattr(Path, "read_bytes", lambda path: read_bytes(path if clock.now > 30 else path / "missing"))
    shared_folder._await_mark(folder, mark, os.uname().nodename, 1)
    assert 30 < clock.now <= 31 and capsys.readouterr().err.count("rank 1 waits up to 65 s") == 1


@pytest.mark.parametrize(("host", "seconds"), [(os.uname().nodename, 5), ("another machine", 65)], ids=["here", "away"])
def test_a_folder_that_never_appears_is_refused_in_the_end(tmp_path, clock, host, seconds):
    with pytest.raises(sfc.RunError, match="All ranks need one shared folder"):
        shared_folder._await_mark(store.Folder(tmp_path / "run"), b"mark", host, 1)
    assert seconds < clock.now <= seconds + 1


def test_a_commit_waits_a_moment_for_a_reader_of_the_manifest_as_windows_needs(tmp_path, monkeypatch):
    refusals, replace = [], Path.replace

    def replace_unless_open(draft, target):
        if target.name == "manifest.json" and refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(durable, "_RETRY_PAUSES", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", replace_unless_open)
    with pytest.raises(sfc.StorageError, match="Access is denied"), village.start(tmp_path) as ledger:
        for periods, times in ((1, 3), (2, 99)):
            village.live(ledger, periods)
            refusals += [PermissionError(errno.EACCES, "Access is denied")] * times
            ledger.commit()
    assert village.check_stopped(tmp_path, audit=False) == 1
