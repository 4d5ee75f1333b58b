"""SIGKILL leaves whole periods that audit clean, and the run goes on from them to an unbroken run's digest."""

import os
import random
import signal
import time

import pytest
from crashes import village
from properties.effort import EFFORT

import sfc_ledger as sfc

# A rank writes eight files, each with a step before and after its rename; rank 0 then replaces the manifest, removes
# the old state and replaces the manifest again.
SOME_STEPS = [(1, 2), (0, 17), (0, 19)]
ALL_STEPS = [(1, step) for step in range(1, 17)] + [(0, step) for step in range(1, 22)]


def test_a_kill_at_each_step_of_a_commit(tmp_path):
    output, status = village.finish(village.launch(1, "victim", "killed_at_every_step", tmp_path))
    assert status == 0, output
    *killed, survivor = sorted(tmp_path.iterdir())
    village.check_finished(survivor, 3)
    states = [(books.periods, books.finished) for books in map(sfc.open, killed)]
    assert states == sorted(states) and set(states) == {(1, False), (3, False), (3, True)}
    commit = states.index((3, False))
    for step, folder in enumerate(killed):
        if not sfc.open(folder).finished:
            village.check_stopped(folder, audit=EFFORT > 1 or step in (0, commit - 1, commit))
        village.check_continues(folder, 4)


@pytest.mark.parametrize(("rank", "step"), ALL_STEPS if EFFORT > 1 else SOME_STEPS)
def test_a_kill_of_either_rank_within_a_commit(tmp_path, rank, step):
    output, status = village.finish(village.launch(2, "victim", "killed_in_commit", tmp_path, rank, step))
    assert status != 0, output
    assert village.check_stopped(tmp_path) == (3 if rank == 0 and step >= 18 else 1)
    village.check_continues(tmp_path, 4)


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, process.communicate()
        time.sleep(0.005)


@pytest.mark.parametrize("seed", range(EFFORT))
def test_kills_at_random_moments_each_resumed_on_another_number_of_ranks(tmp_path, seed):
    draw, periods = random.Random(seed), 0
    for ranks in draw.sample([1, 2, 3], 3):
        process = village.launch(ranks, "victim", "endless", tmp_path)
        try:
            started = sorted(tuple(map(int, process.stdout.readline().split())) for _ in range(ranks))
            assert [(rank, period) for rank, _, period in started] == [(rank, periods) for rank in range(ranks)]
            with pytest.raises(sfc.RunError, match="one writer at a time"):
                sfc.Ledger.reopen(tmp_path)
            wait_for(lambda: sfc.open(tmp_path).periods > periods, process)  # noqa: B023
            seen = sfc.open(tmp_path).periods
            time.sleep(draw.uniform(0, 0.1))  # any moment will do
            os.kill(draw.choice(started)[1], signal.SIGKILL)
        except BaseException:
            process.terminate()
            raise
        village.finish(process)
        periods = village.check_stopped(tmp_path)
        assert periods >= seen
    village.check_continues(tmp_path, periods + 1)
