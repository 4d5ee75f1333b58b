"""Full disks, Ctrl-C and exceptions, in real processes and under a real mpiexec."""

import shutil
import signal
import subprocess

import pytest
from crashes import village

import sfc_ledger as sfc


def on_a_small_disk(folder):
    """Words that run a command with a tmpfs of 400 kB on `folder`, in a mount namespace of its own."""
    words = ["unshare", "-Urm", "sh", "-c", 'mount -t tmpfs -o size=400k none "$0" && exec "$@"', str(folder)]
    if not shutil.which("unshare") or subprocess.run([*words, "true"], capture_output=True).returncode:
        pytest.skip("mounting a tmpfs is not allowed here")
    return words


@pytest.mark.parametrize(("ranks", "cause"), [(2, "No space left on device"), (2, "File too large")])
def test_a_full_disk_stops_every_rank_at_the_last_commit(tmp_path, ranks, cause):
    disk, run = tmp_path / "disk", tmp_path / "run"
    disk.mkdir()
    if cause == "File too large":
        process = village.launch(ranks, "victim", "out_of_space", run)
    else:
        process = village.launch(ranks, "victim", "out_of_space", disk, run, prefix=on_a_small_disk(disk))
    output, status = village.finish(process)
    assert status == 0 and output.count(f"{cause}. The run stays as it was at its last commit") == ranks, output
    periods = village.check_stopped(run, people=2_000)
    assert periods >= 2
    village.check_continues(run, periods + 1, people=2_000)


@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_keeps_the_closed_periods_and_says_how_to_continue(tmp_path, ranks):
    process = village.launch(ranks, "victim", "waiting", tmp_path)
    assert process.stdout.readline() == "waiting\n"
    process.send_signal(signal.SIGINT)
    output, _ = village.finish(process)
    assert f"holds 3 closed periods. To continue the run: sfc.Ledger.reopen({str(tmp_path)!r})" in output
    assert village.check_stopped(tmp_path, audit=False) == 3
    village.check_continues(tmp_path, 4)


@pytest.mark.parametrize(
    ("ranks", "how", "words", "periods"),
    [
        (2, "in_with", "RankError: rank 1 stopped: ZeroDivisionError: no workers", 3),
        (2, "no_with", "RankError: rank 1 stopped: ZeroDivisionError: no workers", 3),
        (2, "exit", "RankError: rank 1 stopped: it ended with the ledger open", 3),
        (2, "others_busy", "rank 1 stopped, so all ranks are ended: ZeroDivisionError: no workers", 1),
        (1, "no_with", "ZeroDivisionError: no workers", 3),
    ],
)
def test_a_failure_on_one_rank_ends_the_job_and_names_its_cause(tmp_path, ranks, how, words, periods):
    output, status = village.finish(village.launch(ranks, "victim", "failing", tmp_path, how))
    assert status != 0 and words in output, output
    assert village.check_stopped(tmp_path, audit=False) == periods
    village.check_continues(tmp_path, 4)


def test_a_rank_that_fails_to_make_its_ledger_does_not_hang_the_others(tmp_path):
    output, status = village.finish(village.launch(2, "victim", "bad_start", tmp_path / "run"))
    assert status != 0 and "rank 1 stopped" in output and "a ledger needs a Chart" in output, output
    with pytest.raises(sfc.RunError, match="does not exist"):
        sfc.open(tmp_path / "run")
