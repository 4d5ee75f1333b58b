"""A village that something happens to: python -m crashes.victim FATE FOLDER [ARGUMENT]..."""

import itertools
import os
import resource
import shutil
import signal
import sys
import time
from pathlib import Path

from crashes import village

import sfc_ledger as sfc
from sfc_ledger._ledger.lifecycle import committer
from sfc_ledger._ledger.mpi import communicator

comm = None
if "PMI_RANK" in os.environ:
    from mpi4py.MPI import COMM_WORLD as comm


def kill_at(step):
    """SIGKILL this process at its step-th file operation: as a draft is synced, renamed, or a file removed."""
    steps = itertools.count(1)

    def deadly(operation):
        def operate(*arguments, **options):
            if next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            return operation(*arguments, **options)

        return operate

    os.fsync, os.unlink = deadly(os.fsync), deadly(os.unlink)  # a file is synced before its rename, its folder after


def killed_in_commit(folder, rank, step):
    """Commit period 0, then be killed while closing the run with periods 1 and 2."""
    committer.SHORTEST_WAIT = 3_600
    with village.start(folder, comm) as ledger:
        village.live(ledger, 1)
        ledger.commit()
        village.live(ledger, 3)
        if ledger.rank == int(rank):
            kill_at(int(step))


def killed_at_every_step(folder):
    """One child for each step, until one survives. Forking saves the imports."""
    sfc.Ledger, __import__("filelock"), __import__("pandas")
    for step in itertools.count(1):
        if not (child := os.fork()):
            killed_in_commit(Path(folder, f"{step:02}"), 0, step)
            os._exit(0)
        if (status := os.waitpid(child, 0)[1]) != signal.SIGKILL:
            sys.exit(os.waitstatus_to_exitcode(status))


def endless(folder):
    """Say who we are, then commit as often as can be: by the clock, in the background, and in spills."""
    from properties.forms import small_buffers

    committer.SHORTEST_WAIT = 0.05
    with small_buffers(12), village.start(folder, comm) as ledger:
        os.write(1, f"{ledger.rank} {os.getpid()} {ledger.period}\n".encode())
        village.live(ledger, 100_000)


def failing(folder, how):
    """In period 3 the last rank fails, with none of the closed periods committed yet."""
    committer.SHORTEST_WAIT = 3_600
    communicator.PATIENCE = 0.2 if how == "others_busy" else 200

    def fail(ledger):
        if ledger.period == 1 and how == "others_busy":
            ledger.commit()
        if ledger.period == 3 and ledger.rank == ledger.size - 1:
            if how == "exit":
                sys.exit(0)
            raise ZeroDivisionError("no workers")
        if ledger.period == 3 and how == "others_busy":
            comm.recv(source=ledger.size - 1)

    if how in ("exit", "no_with"):
        village.live(village.start(folder, comm), 5, before_closing=fail)
    else:
        with village.start(folder, comm) as ledger:
            village.live(ledger, 5, before_closing=fail)


def bad_start(folder):
    communicator.PATIENCE = 200
    sfc.Ledger(village.shop.chart() if comm.rank == 0 else "chart.toml", folder, comm=comm)


def waiting(folder):
    """Wait in period 3 for a Ctrl-C: rank 0 in the model's own code, and the others in a call of the ledger."""
    committer.SHORTEST_WAIT, communicator.PATIENCE = 3_600, 200
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background inherits "ignore"

    def wait(ledger):
        if ledger.period == 3 and ledger.rank == 0:
            print("waiting", flush=True)
            for _ in range(4_000):
                time.sleep(0.05)

    with village.start(folder, comm) as ledger:
        village.live(ledger, 5, before_closing=wait)


def out_of_space(folder, copy=None):
    """Run until the disk is full. Without a small disk, the last rank gets a limit on the size of its files."""

    def commit(ledger):
        if ledger.period <= 2 or ledger.period % 2 == 0:
            ledger.commit()
        if ledger.period == 2 and not copy and ledger.rank == ledger.size - 1:
            resource.setrlimit(resource.RLIMIT_FSIZE, (3_000, 3_000))

    try:
        with village.start(folder, comm) as ledger:
            village.live(ledger, 1_000, people=2_000, before_closing=commit)
    except sfc.StorageError as error:
        os.write(1, f"rank {ledger.rank}: {error}\n".encode())
    if copy and ledger.rank == 0:
        shutil.copytree(folder, copy)  # the small disk vanishes with this process


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
