"""A model that uses all that a crash could lose: new and retired agents, a series, and state that drives its posts."""

import functools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import shop
from commands import SCRIPTS

import sfc_ledger as sfc

BANK, FIRM = 0, 1


def start(path, comm=None):
    """A new run, or the one in the folder."""
    if path and Path(path, "manifest.json").exists():
        return sfc.Ledger.reopen(path, comm=comm)
    return sfc.Ledger(shop.chart(), path, comm=comm)


def live(ledger, months, people=9, before_closing=lambda ledger: None):
    """Go on until `months` periods are closed."""
    if ledger.period == 0:
        for sector, count in (("bank", 1), ("firms", 1), ("households", people)):
            ledger.add_agents(sector, count)
    saved = ledger.state("wants") if ledger.period else {"agent": ledger.local(ledger.agents("households"))}
    own, wants = saved["agent"], saved.get("want", saved["agent"])
    while ledger.period < months:
        born = ledger.local(ledger.add_agents("households", 1))
        own, wants = np.append(own, born), (np.append(wants, born) * 48_271 + 11) % 1_000_003
        ledger.post("loan", own, BANK, units=2 * wants + 2)
        ledger.post("purchase", own, FIRM, units=wants + 1, ref=ledger.period)
        oldest, heir = ledger.agents("households")[:2]
        ledger.retire(oldest, heir)
        own, wants = own[own != oldest], wants[own != oldest]
        ledger.record("wants", {"agent": own, "want": wants})
        before_closing(ledger)
        ledger.close_period(state={"wants": {"agent": own, "want": wants}})


@functools.cache
def digest(months, people=9):
    """Of an unbroken run on one rank."""
    with start(None) as ledger:
        if months:
            live(ledger, months, people)
    return ledger.books().digest()


def check_stopped(path, people=9, audit=True):
    """The folder holds an unfinished run of whole periods, equal to an unbroken one's. Returns their number."""
    books = sfc.open(path)
    assert not books.finished
    assert books.digest() == digest(books.periods, people)
    if audit:
        verdict = books.audit()
        assert verdict.ok and "unfinished" in str(verdict), verdict
    return books.periods


def check_continues(path, months, people=9):
    with start(path) as ledger:
        live(ledger, months, people)
    check_finished(path, months, people)


def check_finished(path, months, people=9):
    books = sfc.open(path)
    assert (books.finished, books.periods, books.digest()) == (True, months, digest(months, people))
    assert stray_files(path) == set()


def stray_files(path):
    manifest = Path(path, "manifest.json").read_text()
    names = {file.relative_to(path).as_posix() for file in Path(path).rglob("*") if file.is_file()}
    return {name for name in names - {"manifest.json", ".lock"} if f'"{name}"' not in manifest}


def launch(ranks, module, *arguments, prefix=()):
    """Start one of the programs in this folder, under mpiexec if on several ranks."""
    launcher = [SCRIPTS / "mpiexec", "-n", ranks] if ranks > 1 else []
    words = [*prefix, *launcher, sys.executable, "-P", "-m", f"crashes.{module}", *arguments]
    paths = os.pathsep.join(filter(None, [str(Path(shop.__file__).parent), os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        list(map(str, words)),
        env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """All that it printed, and its exit status. The time limit is only there to end a hang."""
    with process:
        try:
            return "".join(process.communicate(timeout=240)), process.returncode
        finally:
            process.terminate()
