"""Kill a rank of a model, or fill its disk, at random moments, and resume it on a random number of ranks.

The models are the market economy, and `wanderers.py`, whose agents move between the ranks.

After each fault the folder must audit clean, and each run must end at the digest of an unbroken one. It mounts a tmpfs
of its own, so run it as root, or under `unshare -rm`. The seed fixes the faults; where they hit depends on the machine.
"""

import argparse
import os
import random
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
import warnings
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path

import sfc_ledger as sfc

SCRIPTS = Path(sysconfig.get_path("scripts"))
PATIENCE = 600  # seconds, after which a job counts as hanging


def market(folder: Path, firms: int, months: int) -> list[str | Path]:
    how = ["--resume"] if (folder / "manifest.json").exists() else ["market", f"--firms={firms}", f"--months={months}"]
    return [SCRIPTS / "sfc-sim", "run", *how, "--out", folder]


def wanderers(folder: Path, firms: int, months: int) -> list[str | Path]:
    """It has no firms, and two people in the place of each."""
    return [sys.executable, Path(__file__).with_name("wanderers.py"), folder, str(2 * firms), str(months)]


MODELS = {"market": market, "wanderers": wanderers}


def start(program: list[str | Path], ranks: int) -> subprocess.Popen[str]:
    words = [SCRIPTS / "mpiexec", "-n", str(ranks), *program]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def ranks_under(process: int) -> list[int]:
    """The leaves of a process's tree."""
    children = [int(word) for word in Path(f"/proc/{process}/task/{process}/children").read_text().split()]
    return [leaf for child in children for leaf in ranks_under(child)] or [process]


def fill(disk: Path, spare: int) -> None:
    with (disk / "ballast").open("wb") as ballast, suppress(OSError):  # the job may have taken some of the room
        while (room := shutil.disk_usage(disk).free - spare) > 4096:
            os.posix_fallocate(ballast.fileno(), ballast.seek(0, os.SEEK_END), room // 2)


def files_in(folder: Path) -> set[str]:
    return {name for _, _, names in os.walk(folder) for name in names}


def strike(job: subprocess.Popen[str], disk: Path, draw: random.Random) -> str | None:
    """One in ten hits the start, and the others follow some file's writing. Returns None if the job ended well."""
    fault, victim, spare = draw.choice(["kill", "full disk"]), draw.randrange(6), draw.randrange(3_000_000)
    files, delay = (0, draw.uniform(0.1, 1.5)) if draw.random() < 0.1 else (draw.randint(1, 80), draw.expovariate(20))
    old, seen = files_in(disk), set[str]()
    while len(seen) < files and job.poll() is None:
        time.sleep(0.005)
        seen |= files_in(disk) - old
    time.sleep(delay)
    if fault == "full disk":
        fill(disk, spare)
    elif job.poll() is None:
        with suppress(FileNotFoundError, ProcessLookupError):  # it has just ended
            ranks = ranks_under(job.pid)
            os.kill(ranks[victim % len(ranks)], signal.SIGKILL)
    printed, _ = job.communicate(timeout=PATIENCE)
    (disk / "ballast").unlink(missing_ok=True)
    if job.returncode and ("Traceback" in printed or (fault == "full disk" and "No space left" not in printed)):
        sys.exit(f"After a {fault} the job said:\n{printed}")
    return fault if job.returncode else None


def finish(job: subprocess.Popen[str]) -> None:
    printed, _ = job.communicate(timeout=PATIENCE)
    if job.returncode:
        sys.exit(printed)


def audited(folder: Path) -> sfc.Books | None:
    if not (folder / "manifest.json").exists():
        return None
    if not (audit := (books := sfc.open(folder)).audit()).ok:
        sys.exit(str(audit))
    return books


def soak(disk: Path, model: str, count: int, seed: int, firms: int, months: int) -> None:
    folder, draw, faults, runs = disk / "run", random.Random(seed), Counter[str](), 0
    program = partial(MODELS[model], folder, firms, months)
    finish(start(program(), 2))
    unbroken = sfc.open(folder).digest()
    while faults.total() < count:
        shutil.rmtree(folder)
        books, story = None, []
        while not (books and books.finished):
            job, before = start(program(), ranks := draw.randint(1, 3)), books.periods if books else 0
            fault = strike(job, disk, draw) if faults.total() < count else finish(job)
            books = audited(folder)
            if (periods := books.periods if books else 0) < before:
                sys.exit(f"The run had {before} months, and now has {periods}.")
            faults.update([fault] if fault else [])
            story.append(f"{fault or 'end'} on {ranks} at {periods}")
        if books.digest() != unbroken:
            sys.exit(f"The digest differs after: {', '.join(story)}")
        runs += 1
        print(f"{faults.total():4}", ", ".join(story), flush=True)
    shutil.rmtree(folder)
    print(f"{model}: {dict(faults)} in {runs} runs. Each audited clean, and each run ended at {unbroken[:12]}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"faults": 200, "seed": 1, "firms": 1_000, "months": 96}.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"default: {default}")
    parser.add_argument("--model", choices=MODELS, help="default: each in turn")
    given = parser.parse_args()
    warnings.filterwarnings("ignore", ".* is unfinished")
    with tempfile.TemporaryDirectory() as disk:
        room = 50_000_000 + 1_000 * given.firms * given.months
        subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={room}", "tmpfs", disk], check=True)
        try:
            for model in [given.model] if given.model else MODELS:
                soak(Path(disk), model, given.faults, given.seed, given.firms, given.months)
        finally:
            subprocess.run(["umount", "--lazy", disk], check=True)


if __name__ == "__main__":
    main()
